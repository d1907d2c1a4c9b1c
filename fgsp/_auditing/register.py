"""A scenario's records by name, and the names in a plan that are none of them."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from fgsp._auditing.distances import Chart
from fgsp._model.base import Record
from fgsp._model.errors import suggest
from fgsp._model.plan import Plan
from fgsp._model.scenario import Cargo, Fpso, OnBoard, Passage, Port, Scenario, Tanker

_LARGEST_HOUR = 1e6
_PROGRAMME_FIELDS = frozenset(
    (
        *("ships", "cargoes", "passages", "loss_discount_per_day"),
        *("charter", "voyage_cost", "min_transfer_m3", "segregations", "cargo_grade"),
        *("grade", "grades", "tanks", "parcels_m3", "mooring_from_hour", "end_stock_m3"),
        *("call_terms", "max_cargo_m3", "max_draft_m", "cargoes_only", "zone"),
    )
)


class Register:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.chart = scenario, Chart(scenario)
        self.tankers = {tanker.name: tanker for tanker in scenario.tankers}
        self.listed = {ship.name: ship for ship in scenario.ships}
        self.listed_types = {ship.tanker for ship in scenario.ships}
        self.nominated = {cargo.name: cargo for cargo in scenario.cargoes}
        aboard = {oil.cargo: oil for ship in scenario.ships for oil in ship.on_board if oil.cargo}
        self.cargoes: dict[str, Cargo | OnBoard] = {**aboard, **self.nominated}
        grades = {fpso.name: fpso.grade for fpso in scenario.fpsos}
        self.grades = {name: oil.grade for name, oil in aboard.items()}
        self.grades |= {cargo.name: grades[cargo.fpso] for cargo in scenario.cargoes}
        self._passages = {(row.origin, row.to, row.tanker): row for row in scenario.passages}
        self._with_terms: dict[tuple[str, str], Fpso | Port] = {}
        records = (scenario, *scenario.tankers, *scenario.places)
        self.is_programme = any(map(_in_programme, records)) or any(f.berths != 1 for f in scenario.fpsos)

    def place_for(self, name: str, tanker: Tanker) -> Fpso | Port:
        """With the terms that this type has there."""
        if (name, tanker.name) not in self._with_terms:
            self._with_terms[name, tanker.name] = self.scenario.terms_at(self.chart.places[name], tanker)
        return self._with_terms[name, tanker.name]

    def passage(self, origin: str | None, to: str, tanker: Tanker) -> Passage | None:
        if origin is None:
            return None
        return self._passages.get((origin, to, tanker.name)) or self._passages.get((origin, to, None))


def _in_programme(record: Record) -> bool:
    fields = type(record).model_fields
    return any(getattr(record, name) != fields[name].default for name in _PROGRAMME_FIELDS & fields.keys())


def unreadable(register: Register, plan: Plan) -> Iterator[str]:
    """What keeps a plan from being replayed at all."""
    for name, times in Counter(ship.name for ship in plan.ships).items():
        if times > 1:
            yield f"The plan has {times} ships named '{name}'. Give each its own name."
    for ship in plan.ships:
        yield from _unknown(f"ship '{ship.name}'", "tanker type", [ship.tanker], register.tankers)
        for number, call in enumerate(ship.calls, 1):
            where = f"ship '{ship.name}', call {number}"
            places = [call.place, *(stretch.towards for stretch in call.diversions)]
            yield from _unknown(where, "place", places, register.chart.places)
            if isinstance(register.chart.places.get(call.place), Fpso):
                yield from _unknown(where, "nominated cargo", [call.cargo], register.nominated)
            else:
                yield from _unknown(where, "cargo", [part.cargo for part in call.contents], register.cargoes)
            yield from _far_off(where, call.depart_h, call.start_h, *(s.depart_h for s in call.diversions))
    for number, lift in enumerate(plan.outside_lifts, 1):
        yield from _unknown(f"outside lift {number}", "nominated cargo", [lift.cargo], register.nominated)
        yield from _far_off(f"outside lift {number}", lift.start_h)


def _unknown(where: str, noun: str, names: Sequence[str | None], known: Collection[str]) -> Iterator[str]:
    for name in names:
        if name is not None and name not in known:
            yield f"Plan, {where}: no {noun} '{name}'. {suggest(name, known)}"


def _far_off(where: str, *hours: float) -> Iterator[str]:
    if max(map(abs, hours)) > _LARGEST_HOUR:
        yield f"Plan, {where}: its hours must be within {_LARGEST_HOUR:,.0f} of the scenario's start."
