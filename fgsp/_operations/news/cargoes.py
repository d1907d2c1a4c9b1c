"""News of cargoes: nominations, changes of terms and cancellations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.scenario import Cargo, OnBoard, Scenario
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.shifting import shifted, updated

_NEEDED = ("fpso", "volume_m3", "from_h", "to_h")
_OF_DELIVERY = ("port", "deliver_from_h", "deliver_to_h", "late_cost_per_h", "buyer")
_NOT_YET = "If it is not, add a 'lift' row for it with a volume of 0."


@dataclass
class Programme:
    """The named cargoes after the news, in the old scenario's hours."""

    cargoes: dict[str, Cargo]  # those lifted since the old start too
    deliveries: dict[str, dict[str, Any]] = field(default_factory=dict)  # new terms of those on board
    problems: list[tuple[int, str]] = field(default_factory=list)  # by row


def new_cargoes(scenario: Scenario, events: Mapping[int, Actual]) -> tuple[Cargo, ...]:
    """Those that can be made. Reports of the same morning may be about them."""
    known = {cargo.name for cargo in scenario.cargoes}
    known |= {part.cargo for ship in scenario.ships for part in ship.on_board if part.cargo}
    known |= {transfer.cargo for transfer in scenario.transfers if transfer.cargo}
    found: dict[str, Cargo] = {}
    for event in events.values():
        if event.kind == "nominate" and event.target not in known:
            try:
                found[event.target] = _nominated(scenario, found.get(event.target), event)
            except InputError:
                continue  # `programme_after` tells why
    return tuple(found.values())


def calls_broken_off(history: History, events: Mapping[int, Actual], reports: list[Actual]) -> list[Actual]:
    """A ship that is still mooring for a cancelled cargo has not lifted it, unless a report says so."""
    cancelled = {event.target for event in events.values() if event.kind == "cancel"}
    cancelled -= {report.cargo or report.target for report in reports if report.kind == "lift"}
    mooring = (
        v.call.cargo for _, v in history.visits if v.has_begun(history.to_h) and v.start_h > history.to_h
    )
    return [Actual(kind="lift", target=cargo, volume_m3=0) for cargo in mooring if cargo in cancelled]


def programme_after(scenario: Scenario, history: History, events: Mapping[int, Actual]) -> Programme:
    """`history` is as the reports have it, with the new cargoes. Rows apply in order."""
    programme = Programme({cargo.name: cargo for cargo in history.scenario.cargoes})
    on_board = {part.cargo: part for ledger in history.ledgers.values() for part in ledger.hold if part.cargo}
    lifted = history.lifted_cargoes | on_board.keys() | {p.part.cargo for p in history.pumpings}
    for row, event in events.items():
        name = event.target
        old = programme.cargoes.get(event.target)
        try:
            if event.kind == "cancel" and name in lifted:
                raise InputError(f"{name} is lifted already, so it cannot be cancelled. {_NOT_YET}")
            if event.kind == "cancel":
                programme.cargoes.pop(name, None)
            elif event.kind == "nominate" and name in lifted:
                terms = _new_delivery(old, on_board.get(name), event)
                programme.deliveries[name] = programme.deliveries.get(name, {}) | terms
            elif event.kind == "nominate":
                programme.cargoes[name] = _still_ahead(history, _nominated(scenario, old, event), event)
        except InputError as error:
            programme.problems += [(row, problem) for problem in error.problems]
    return programme


def _nominated(scenario: Scenario, old: Cargo | None, event: Actual) -> Cargo:
    if old is None and (missing := [key for key in _NEEDED if key not in event.details]):
        raise InputError(
            f"there is no cargo '{event.target}' yet, and a new one needs {', '.join(missing)}. "
            "To change a cargo, give its name as the scenario has it."
        )
    terms = old.model_dump(exclude_unset=True) if old else {"name": event.target}
    try:
        return scenario.replace(cargoes=[terms | event.details]).cargoes[0]
    except InputError as error:
        raise InputError(*(problem.removeprefix("cargoes[0].") for problem in error.problems)) from None


def _still_ahead(history: History, cargo: Cargo, event: Actual) -> Cargo:
    if event.to_h is not None and event.to_h < history.to_h:
        end = Display.of(history.scenario).moment(event.to_h)
        raise InputError(f"its laycan would end at {end}, which has passed. Check the dates.")
    return cargo


def _new_delivery(cargo: Cargo | None, part: OnBoard | None, event: Actual) -> dict[str, Any]:
    """The terms that change, of a cargo that is lifted."""
    before = {**dict(cargo or {}), **(part.model_dump(include=set(_OF_DELIVERY)) if part else {})}
    terms = {key: value for key, value in event.details.items() if before.get(key) != value}
    if fixed := [key for key in terms if part is None or key not in _OF_DELIVERY]:
        raise InputError(
            f"{event.target} is lifted already, so its {', '.join(fixed)} cannot change. {_NOT_YET}"
        )
    opens_h, closes_h = ((before | terms).get(key) for key in ("deliver_from_h", "deliver_to_h"))
    if opens_h is not None and closes_h is not None and closes_h < opens_h:
        raise InputError(f"the delivery window would end {opens_h - closes_h:,.6g} h before it starts.")
    return terms


def cancellation_notes(history: History, programme: Programme) -> Iterator[str]:
    for ship, visit in history.visits:
        name = visit.call.cargo
        if name and name not in programme.cargoes and not visit.has_begun(history.to_h):
            when = Display.of(history.scenario).moment(visit.call.start_h)
            lifter = ship if ship in history.logs else "An outside ship"
            yield f"{lifter} was to lift {name} at {when}. That oil is now the fleet's to lift, unnamed."


def with_deliveries(rolled: Scenario, deliveries: Mapping[str, Mapping[str, Any]], to_h: float) -> Scenario:
    def changed(part: OnBoard) -> OnBoard:
        terms = deliveries.get(part.cargo or "", {})
        part = updated(part, **terms)
        part = shifted(part, to_h, *terms.keys() & {"deliver_to_h"})
        return shifted(part, to_h, *terms.keys() & {"deliver_from_h"}, least_h=0.0)

    ships = (updated(ship, on_board=tuple(map(changed, ship.on_board))) for ship in rolled.ships)
    return updated(rolled, ships=tuple(ships))
