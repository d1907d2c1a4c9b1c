"""Scenarios in which each ship is barred from the others' FPSOs, for the real solver to schedule."""

from dataclasses import dataclass

from fgsp._model.plan import Plan
from fgsp._model.scenario import Cargo, Scenario
from fgsp._studies.dedicated.assignment import Assignment
from fgsp._studies.dedicated.estimates import FULL_LOAD, Estimates

# How much of the horizon a ship may be busy. A full ship is cheap, a slack one safe: each is tried.
_LOADS = (FULL_LOAD, 0.65, 0.4)


@dataclass(frozen=True)
class Dedication:
    scenario: Scenario  # with a tanker type for each ship that it uses, named after that ship
    types: dict[str, str]  # of each ship, in the original scenario

    def restored(self, plan: Plan) -> Plan:
        """The plan in the original scenario's names. Its audit there charges for idle ships too."""
        ships = (ship.replace(name=ship.tanker, tanker=self.types[ship.tanker]) for ship in plan.ships)
        return plan.replace(ships=tuple(ships))


def dedications(scenario: Scenario) -> list[Dedication]:
    """A few different ways to share out the FPSOs."""
    estimates = Estimates(scenario)
    found: list[Dedication] = []
    for load in _LOADS:
        dedication = _dedication(estimates, Assignment(estimates, load).best())
        if dedication.scenario.tankers and dedication not in found:
            found.append(dedication)
    return found


def _dedication(estimates: Estimates, groups: list[tuple[int, frozenset[int]]]) -> Dedication:
    scenario = estimates.scenario
    listed = {ship.name: ship for ship in scenario.ships}
    tankers, types = [], {}
    for k, kind in enumerate(estimates.classes):
        own = sorted((group for owner, group in groups if owner == k), key=sorted)
        # A ship that starts laden has to discharge, even with no FPSO of its own.
        own += [frozenset()] * ((kind.count or 0) - len(own) if kind.has_work_in_hand else 0)
        for number, group in enumerate(own, 1):
            name = kind.particulars.name or f"{kind.tanker.name}-{number}"
            others = [f.name for i, f in enumerate(scenario.fpsos) if i not in group]
            others = [other for other in others if other != kind.particulars.bound_for]
            barred = tuple(dict.fromkeys([*kind.tanker.barred, *others]))
            tankers.append(kind.tanker.model_copy(update={"name": name, "count": 1, "barred": barred}))
            types[name] = kind.tanker.name
    passages = [
        passage.replace(tanker=name)
        for passage in scenario.passages
        for name in ([n for n in types if types[n] == passage.tanker] if passage.tanker else [None])
    ]
    changes = {
        "tankers": tuple(tankers),
        "ships": tuple(listed[name].replace(tanker=name) for name in types if name in listed),
        "cargoes": tuple(_for_ships(cargo, types) for cargo in scenario.cargoes),
        "passages": tuple(passages),
        "call_terms": tuple(
            row.replace(tanker=name)
            for row in scenario.call_terms
            for name in types
            if types[name] == row.tanker
        ),
    }
    return Dedication(scenario.model_copy(update=changes), types)


def _for_ships(cargo: Cargo, types: dict[str, str]) -> Cargo:
    allowed = tuple(name for name, tanker in types.items() if tanker in cargo.tankers)
    ships = tuple(name for name in cargo.ships if name in types)
    # An empty list would allow them all.
    none_may = not any(cargo.allows(tanker, name) for name, tanker in types.items())
    outside_only = cargo.outside_only or (none_may and cargo.outside_cost is not None)
    return cargo.model_copy(update={"tankers": allowed, "ships": ships, "outside_only": outside_only})
