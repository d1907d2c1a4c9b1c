"""A working plan as the page draws it. static/types.js describes each record."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta
from itertools import pairwise
from math import ceil
from typing import Any

from fgsp._auditing.outcome import Activity, Audit, CallOutcome, OutsideLiftOutcome
from fgsp._auditing.wording import described
from fgsp._model.display import Display, date_of, zone_of
from fgsp._model.disturbance import Disturbance
from fgsp._model.places import Fpso, Period, Port, Tank
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import OUTSIDE, Change, Figures, PlannedCall, WorkingPlan
from fgsp._operations.editing.eligibility import Absence, absences
from fgsp._reporting import words
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.tables import operations
from fgsp._reporting.tables.costs import cost_parts
from fgsp._solvers.common.clock import mooring_windows
from fgsp._studies.whatif.outcome import WhatIf

Json = dict[str, Any]
_NEVER_H = 1e7  # JSON has no infinity
_CALL_FIGURES = (
    *("voyage", "origin", "nm", "knots", "depart_h", "arrive_h", "moor_h", "start_h", "end_h", "volume_m3"),
    *("cargo_m3", "margin_h", "cost", "co2_t", "stock_before_m3", "stock_after_m3"),
)


def view_of(working: WorkingPlan, disturbed: WhatIf | None = None) -> Json:
    """With `disturbed`, the calls and stocks are those of that replay of the plan."""
    scenario, outcome = working.scenario, (disturbed or working).outcome
    disturbances = tuple(
        dict.fromkeys((*working.plan.disturbances, *(disturbed.disturbances if disturbed else ())))
    )
    display, end_h = Display.of(scenario), Timeline.of(scenario, outcome).end_h
    figures = Figures.of(outcome, len(outcome.violations), working.now_h) if disturbed else working.figures
    return {
        "name": scenario.name,
        "currency": scenario.currency,
        "volume_unit": display.volume_unit,
        "units_per_m3": display.in_unit(1),
        "clock": _clock(scenario, end_h) if display.dates else None,
        "horizon_h": scenario.horizon_h,
        "end_h": end_h,
        "now_h": working.now_h,
        "firm_until_h": working.now_h + scenario.firm_h if scenario.firm_h else None,
        "ships": list(_ships(working, disturbances)),
        "places": [_place(scenario, place, end_h, disturbances) for place in scenario.places],
        "calls": list(_calls(working, outcome)),
        "cargoes": list(_cargoes(working)),
        "tray": [asdict(item) for item in working.tray],
        "tanks": list(tanks_of(scenario, outcome)),
        "faults": [] if disturbed else list(_faults(working)),
        "remarks": list(dict.fromkeys([*outcome.remarks, *working.plan.notes])),
        "figures": asdict(figures),
        "costs": cost_parts(outcome.costs),
        "carbon_t": {key: getattr(outcome, f"{key}_t") for key in ("eu_ets", "uk_ets", "fueleu_balance")},
    }


def tanks_of(scenario: Scenario, outcome: Audit) -> Iterator[Json]:
    places = {place.name: place for place in scenario.places}
    for tank in outcome.tanks:
        place = places[tank.place]
        by_grade = {own.grade: own for own in place.tanks} if isinstance(place, Port) else {}
        limits: Fpso | Port | Tank = by_grade.get(tank.grade or "", place)
        yield {
            "place": tank.place,
            "grade": tank.grade,
            "kind": _kind(place),
            "capacity_m3": limits.capacity_m3,
            "min_stock_m3": limits.min_stock_m3,
            "stock": [(_hour(hour), round(m3)) for hour, m3 in tank.stock if hour < _NEVER_H],
            "losses": [(_hour(spell.from_h), _hour(spell.to_h)) for spell in tank.spells],
        }


def listed_changes(scenario: Scenario, changes: Iterable[Change]) -> list[Json]:
    return [
        {key: row[key] for key in ("ship", "place", "cargo", "start_h", "change")}
        for row in operations.changes(Display.of(scenario), changes).rows
    ]


def _hour(hour: float) -> float:
    return round(min(hour, _NEVER_H), 3)


def _stoppages(scenario: Scenario, target: str, disturbances: Iterable[Disturbance]) -> Iterator[Absence]:
    """The periods for which disturbances stop this ship or place."""
    for one in disturbances:
        if one.target == target and one.kind in ("delay", "out", "close"):
            from_h, to_h = one.from_h or 0, _NEVER_H if one.to_h is None else one.to_h
            reason = described(one, Display.of(scenario))
            yield Absence(from_h, to_h if one.hours is None else from_h + one.hours, reason)


def _kind(place: Fpso | Port) -> str:
    return "port" if isinstance(place, Port) else "fpso"


def _place(scenario: Scenario, place: Fpso | Port, end_h: float, disturbances: Iterable[Disturbance]) -> Json:
    windows = [(0.0, 0.0), *mooring_windows(scenario, place, end_h)]
    gaps = [(_hour(from_h), _hour(to_h)) for (_, from_h), (to_h, _) in pairwise(windows) if from_h < to_h]
    closures: list[Period | Absence] = [*place.closed, *_stoppages(scenario, place.name, disturbances)]
    closed = [(period.from_h, period.to_h) for period in closures]
    return {"name": place.name, "kind": _kind(place), "closed": closed, "no_mooring": gaps}


def _clock(scenario: Scenario, end_h: float) -> Json:
    """The offsets are sent, so that the page's times never depend on the browser's rules for a zone."""
    assert scenario.start is not None

    def offset_minutes(hour: float) -> float:
        moment = date_of(scenario, hour)
        return ((moment and moment.utcoffset()) or timedelta()) / timedelta(minutes=1)

    offsets = [(0.0, offset_minutes(0))]
    for day in range(ceil(end_h / 24)):
        if (new := offset_minutes(24 * (day + 1))) != offsets[-1][1]:
            hours = (24 * day + minute / 60 for minute in range(24 * 60 + 1))
            offsets.append((next(hour for hour in hours if offset_minutes(hour) == new), new))
    return {"start_ms": scenario.start.timestamp() * 1000, "zone": str(zone_of(scenario)), "offsets": offsets}


def _ships(working: WorkingPlan, disturbances: Sequence[Disturbance]) -> Iterator[Json]:
    """Those of the fleet list first. By name, since a roll changes the list's order."""
    scenario = working.scenario
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    listed = {ship.name for ship in scenario.ships}
    ships = working.ships
    for name in sorted(ships, key=lambda name: (name not in listed, words.in_order(name))):
        tanker = tankers[ships[name]]
        yield {
            "name": name,
            "tanker": tanker.name,
            "capacity_m3": tanker.capacity_m3,
            "absences": list(absences(scenario, tanker, name)),
            "stoppages": list(_stoppages(scenario, name, disturbances)),
        }


def _calls(working: WorkingPlan, outcome: Audit) -> Iterator[Json]:
    made = {(call.ship, call.call): call for call in outcome.calls}
    outside = {lift.cargo: lift for lift in outcome.outside_lifts}
    activities: dict[tuple[str, int], list[Activity]] = defaultdict(list)
    for activity in outcome.activities:
        activities[activity.ship, activity.call].append(activity)
    ports = _ports_of_lifts(working)
    for planned in working.calls.values():
        key = planned.ship, planned.index
        replayed = outside.get(planned.call.cargo or "") if planned.ship == OUTSIDE else made.get(key)
        stretches = [_stretch(a) for a in activities[key] if a.kind not in ("mooring", "pumping")]
        yield (
            _as_planned(planned)
            | _as_replayed(replayed)
            | {"stretches": stretches, "port": ports.get(planned.id)}
        )


def _as_planned(planned: PlannedCall) -> Json:
    call = planned.call
    return {
        "id": planned.id,
        "ship": planned.ship,
        "place": call.place,
        "kind": "lift" if planned.lifts else "discharge",
        "cargoes": [call.cargo] if call.cargo else [],
        "grades": [],
        "planned_h": call.start_h,
        "planned_m3": call.volume_m3,
        "volume_m3": call.volume_m3,
        "pinned": call.pinned,
        "edited": planned.edited,
        "locked": planned.locked,
    } | dict.fromkeys(("moor_h", "start_h", "end_h"), call.start_h)


def _as_replayed(call: CallOutcome | OutsideLiftOutcome | None) -> Json:
    if call is None:
        return {"made": False}
    figures = {key: getattr(call, key) for key in _CALL_FIGURES if hasattr(call, key)}
    oil = {"cargoes": call.cargoes, "grades": call.grades} if isinstance(call, CallOutcome) else {}
    return {"made": True, **figures, **oil}


def _stretch(activity: Activity) -> Json:
    hours = {"from_h": _hour(activity.from_h), "to_h": _hour(activity.to_h)}
    return {"kind": activity.kind, "cause": activity.cause, **hours}


def _ports_of_lifts(working: WorkingPlan) -> dict[str, str]:
    """Where a named cargo is delivered; for other oil, the ship's next port."""
    delivered_at = {cargo.cargo: cargo.port for cargo in working.outcome.cargoes}
    next_port: dict[str, str] = {}
    ports = {}
    for planned in reversed(list(working.calls.values())):
        if not planned.lifts:
            next_port[planned.ship] = planned.call.place
        elif port := delivered_at.get(planned.call.cargo or "") or next_port.get(planned.ship):
            ports[planned.id] = port
    return ports


def _cargoes(working: WorkingPlan) -> Iterator[Json]:
    lifts = {planned.call.cargo: id_ for id_, planned in working.calls.items()}
    for cargo in working.scenario.cargoes:
        yield cargo.model_dump(mode="json") | {"call": lifts.get(cargo.name)}


def _faults(working: WorkingPlan) -> Iterator[Json]:
    for fault in working.faults:
        yield {
            "message": fault.message,
            "call": fault.call,
            "place": fault.place,
            "hour": None if fault.hour is None else _hour(fault.hour),
            "effects": [effect.message for effect in fault.effects],
        }
