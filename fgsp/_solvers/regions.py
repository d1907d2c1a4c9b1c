"""A very large scenario as regions that are planned one by one.

A move of the search would mostly pair places that are far apart. Regions only give the search its start,
or spare a revision the places that nothing has touched, so no bound or proof rests on them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario, Vessel
from fgsp._solvers.common.costs import distance_matrix, start_distances
from fgsp._solvers.common.job_size import least_voyages

_LARGE = 400  # voyages; a scenario that needs fewer is solved whole
_REGION = 40  # FPSOs; regions that can stand alone are not joined past this
_FEW_HOMES = 4  # a cargo is tied to the ships that may carry it if they start at no more places


class _Groups:
    """Places in disjoint sets, each with a count of its FPSOs, ports and ships."""

    def __init__(self, scenario: Scenario, homes: Iterable[str]) -> None:
        self._leader = {place.name: place.name for place in scenario.places}
        self.counts = {fpso.name: Counter(fpsos=1) for fpso in scenario.fpsos}
        self.counts |= {port.name: Counter(ports=1) for port in scenario.ports}
        for home in homes:
            self.counts[home]["ships"] += 1

    def of(self, place: str) -> str:
        while self._leader[place] != place:
            place = self._leader[place]
        return place

    def join(self, one: str, other: str) -> None:
        one = self.of(one)
        other = self.of(other)
        if one != other:
            self._leader[other] = one
            self.counts[one] += self.counts.pop(other)

    def should_join(self, one: str, other: str) -> bool:
        ours = self.counts[self.of(one)]
        theirs = self.counts[self.of(other)]
        stand_alone = all(counts[kind] for counts in (ours, theirs) for kind in ("fpsos", "ports", "ships"))
        return not stand_alone or ours["fpsos"] + theirs["fpsos"] <= _REGION


def regions_of(scenario: Scenario, plan: Plan | None = None) -> list[Scenario]:
    """None unless it is large and falls apart. No ship of the plan calls in two of them."""
    if scenario.rules != "continuous" or len(scenario.fpsos) <= _REGION:
        return []
    # Where all lifts are named cargoes, the route search does well on the whole.
    if plan is None and least_voyages(scenario) <= max(_LARGE, len(scenario.cargoes)):
        return []
    homes = _homes(scenario)
    groups = _Groups(scenario, homes.values())
    names = [place.name for place in scenario.places]
    for one, other in _ties(scenario, plan, homes):
        groups.join(one, other)
    allowed = np.array([np.isin(names, tanker.barred, invert=True) for tanker in scenario.tankers], float)
    nm = np.where(np.triu(allowed.T @ allowed, 1) > 0, distance_matrix(scenario), np.inf)
    for pair in np.argsort(nm, axis=None, kind="stable")[: np.isfinite(nm).sum()].tolist():
        one, other = (names[index] for index in divmod(pair, len(names)))
        if groups.of(one) != groups.of(other) and groups.should_join(one, other):
            groups.join(one, other)
    members = defaultdict(set)
    for name in names:
        members[groups.of(name)].add(name)
    if len(members) < 2 or not all(counts["ports"] for counts in groups.counts.values()):
        return []
    return [_region(scenario, places, homes) for places in members.values()]


def _homes(scenario: Scenario) -> dict[tuple[str, str], str]:
    """The place nearest its start, by type and name, for each listed ship and each type without one."""

    def home(vessel: Vessel) -> str:
        if vessel.at_sea:
            return (
                vessel.bound_for or scenario.places[int(np.nanargmin(start_distances(scenario, vessel)))].name
            )
        return vessel.start_at or starts[vessel.tanker]

    starts = {tanker.name: scenario.home(tanker) for tanker in scenario.tankers}
    homes = {(vessel.tanker, vessel.name): home(vessel) for vessel in scenario.ships}
    listed = {vessel.tanker for vessel in scenario.ships}
    return homes | {(tanker, ""): start for tanker, start in starts.items() if tanker not in listed}


def _ties(
    scenario: Scenario, plan: Plan | None, homes: dict[tuple[str, str], str]
) -> Iterator[tuple[str, str]]:
    """Pairs of places that must be in one region."""
    yield from ((cargo.fpso, cargo.port) for cargo in scenario.cargoes if cargo.port)
    for vessel in scenario.ships:
        bound_for = (vessel.bound_for, vessel.reported_eta_at, *(oil.port for oil in vessel.on_board))
        yield from ((homes[vessel.tanker, vessel.name], place) for place in bound_for if place)
    for ship in plan.ships if plan else ():
        home = homes.get((ship.tanker, ship.name)) or homes.get((ship.tanker, ""))
        places = [call.place for call in ship.calls] + [
            turn.towards for c in ship.calls for turn in c.diversions
        ]
        yield from ((home, place) for place in places if home)
    for cargo in scenario.cargoes:
        carriers = {home for (tanker, name), home in homes.items() if cargo.allows(tanker, name)}
        if (cargo.tankers or cargo.ships) and len(carriers) <= _FEW_HOMES:
            yield from ((cargo.fpso, home) for home in carriers)


def _region(scenario: Scenario, places: set[str], homes: dict[tuple[str, str], str]) -> Scenario:
    fleet = {key for key, home in homes.items() if home in places}
    types = {tanker for tanker, _ in fleet}
    ships = [
        vessel.model_copy(
            update={
                "start_at": None if vessel.at_sea else homes[vessel.tanker, vessel.name],
                "distances_to_go": tuple(row for row in vessel.distances_to_go if row.to in places),
            }
        )
        for vessel in scenario.ships
        if (vessel.tanker, vessel.name) in fleet
    ]
    tankers = [
        tanker.model_copy(update={"start_at": homes.get((tanker.name, "")), "count": count or tanker.count})
        for tanker in scenario.tankers
        if tanker.name in types
        for count in [sum(vessel.tanker == tanker.name for vessel in ships)]
    ]
    tables: dict[str, list[Any]] = {
        "fpsos": [fpso for fpso in scenario.fpsos if fpso.name in places],
        "ports": [port for port in scenario.ports if port.name in places],
        "tankers": tankers,
        "ships": ships,
        "cargoes": [cargo for cargo in scenario.cargoes if cargo.fpso in places],
        "owners": [owner for owner in scenario.owners if owner.fpso in places],
        "transfers": [transfer for transfer in scenario.transfers if transfer.place in places],
        "call_terms": [row for row in scenario.call_terms if row.place in places and row.tanker in types],
        "distances": [row for row in scenario.distances if {row.origin, row.to} <= places],
        "passages": [row for row in scenario.passages if {row.origin, row.to} <= places],
    }
    return scenario.model_copy(update={name: tuple(rows) for name, rows in tables.items()})


def part_in(region: Scenario, plan: Plan) -> Plan:
    """Of a plan whose ships each keep to one region."""
    places = {place.name for place in region.places}
    cargoes = {cargo.name for cargo in region.cargoes}
    listed = {vessel.name for vessel in region.ships}
    ships = [
        ship for ship in plan.ships if ship.name in listed or (ship.calls and ship.calls[0].place in places)
    ]
    targets = places | listed | {ship.name for ship in ships}
    return Plan(
        ships=tuple(ships),
        outside_lifts=tuple(lift for lift in plan.outside_lifts if lift.cargo in cargoes),
        disturbances=tuple(each for each in plan.disturbances if each.target in targets),
    )


def joined(parts: list[Plan]) -> Plan:
    return Plan(
        ships=tuple(ship for part in parts for ship in part.ships),
        outside_lifts=tuple(lift for part in parts for lift in part.outside_lifts),
    )
