"""The fleet at the new start, and the calls that it has left to make."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from math import ceil
from typing import Any

from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Call, OutsideLift, Plan, Ship
from fgsp._model.scenario import DistanceToGo, OnBoard, Period, Scenario, Tanker, Vessel
from fgsp._operations.revising.outlook import INDEFINITE_H, is_never, period_of, periods
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.shifting import (
    M3_DIGITS,
    periods_ahead,
    shifted,
    tidy_h,
    updated,
    whole_seconds,
)
from fgsp._operations.tracking.logbook import Log, Whereabouts, idle_ships, whereabouts
from fgsp._operations.tracking.navigation import SAME_NM, Fix, Navigator
from fgsp._operations.tracking.stowage import Hold, resized, total_m3

_MOST_IDLE = 20  # of one type that are listed; more stay a number
_GRACE_H = 12  # after a voyage's planned end, for an off hire that it has run into


def with_fleet(history: History, scenario: Scenario, plan: Plan, notes: list[str]) -> Scenario:
    """`scenario` with every ship listed that is no longer as its type starts."""
    old = history.scenario
    tankers = {t.name: _tanker_ahead(t, history.to_h) for t in old.tankers}
    ships = [_vessel(history, log, tankers[log.tanker.name], plan, notes) for log in history.logs.values()]
    listed = {ship.tanker for ship in old.ships}
    newly_listed = {ship.tanker for ship in ships if ship.model_fields_set - {"name", "tanker"}} - listed
    ships = [ship for ship in ships if ship.tanker in listed | newly_listed]
    spare_types = {}
    for tanker in [tanker for tanker in tankers.values() if tanker.name in newly_listed]:
        # A type with listed ships has only those: the rest are listed too or, if many, get a new type.
        used = sum(ship.tanker == tanker.name for ship in ships)
        idle = None if tanker.count is None else tanker.count - used
        if idle is not None and idle <= _MOST_IDLE:
            spares = idle_ships(old, plan, {tanker.name: idle})
            ships += [Vessel(name=s.name, tanker=s.tanker) for s in spares if s.tanker == tanker.name]
        else:
            spare_types[tanker.name] = name = _spare_name(tanker.name, tankers)
            tankers[name] = updated(tanker, name=name, count=idle, cargo_m3=tanker.cargo_m3 if idle else 0)
        if tanker.count is not None:
            tankers[tanker.name] = updated(tanker, count=sum(ship.tanker == tanker.name for ship in ships))
    return updated(
        _with_terms_shared(scenario, spare_types), tankers=tuple(tankers.values()), ships=tuple(ships)
    )


def _with_terms_shared(scenario: Scenario, spare_types: dict[str, str]) -> Scenario:
    """Each spare type gets the cargoes, passages and call terms of the type that it was split from."""

    def allowed(rows: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(
            updated(row, tankers=(*row.tankers, *(spare_types[t] for t in row.tankers if t in spare_types)))
            for row in rows
        )

    def shared(rows: tuple[Any, ...]) -> tuple[Any, ...]:
        copies = (row.replace(tanker=spare_types[row.tanker]) for row in rows if row.tanker in spare_types)
        return (*rows, *copies)

    return updated(
        scenario,
        cargoes=allowed(scenario.cargoes),
        transfers=allowed(scenario.transfers),
        passages=shared(scenario.passages),
        call_terms=shared(scenario.call_terms),
    )


def _spare_name(name: str, taken: dict[str, Tanker]) -> str:
    stem = re.sub(r" \(spare( \d+)?\)$", "", name)[:180]
    names = (f"{stem} (spare{f' {n}' if n > 1 else ''})" for n in count(1))
    return next(name for name in names if name not in taken)


def _tanker_ahead(tanker: Tanker, by_h: float) -> Tanker:
    tanker = shifted(tanker, by_h, "available_h", least_h=0.0)
    return updated(tanker, off_hire=periods_ahead(tanker.off_hire, by_h))


def _vessel(history: History, log: Log, tanker: Tanker, plan: Plan, notes: list[str]) -> Vessel:
    """It says only what its type, as rolled, does not."""
    to_h = history.to_h
    old = log.vessel
    hold = history.ledgers[old.name].hold
    where = whereabouts(history.navigator, log, to_h)
    last = log.visits[where.done - 1] if where.done else None
    has_called = last is not None and not last.was_in_hand
    is_laden_since = bool(hold) and (last is not None or (old.available_h or 0) < to_h)
    was_on_voyage = history.stowage.lifts(last.call) if last else old.on_voyage
    on_voyage = bool(where.sailed) or is_laden_since or was_on_voyage
    free_h = _free_h(plan, old.name, where.free_h)
    off_hire = periods_ahead(
        _off_hire(history, log, free_h, notes) if on_voyage else old.off_hire or (), to_h
    )
    if free_h >= INDEFINITE_H:  # out indefinitely: the plan goes on recording that
        free_h = where.free_h
        if not hold:
            on_voyage = False
            off_hire = (Period(from_h=0, to_h=INDEFINITE_H),)
    fields = {
        "available_h": whole_seconds(free_h - to_h),
        "off_hire": off_hire,
        "bound_for": log.bound_for
        or (None if has_called or where.fix.place == old.bound_for else old.bound_for),
        "on_voyage": on_voyage,
        "engaged": bool(tanker.fixed_cost and (last or old.engaged or old.on_voyage) and not on_voyage),
    }
    usual = {"available_h": tanker.available_h, "off_hire": tanker.off_hire, "bound_for": None}
    given = {key: value for key, value in fields.items() if value != usual.get(key, False)}
    given |= _start_and_zone(history, log, where) | _eta_ahead(log, to_h)
    is_at_home = given.get("start_at") == history.scenario.home(tanker)
    if is_at_home and not where.done and not history.scenario.ships:
        del given["start_at"]
    return Vessel(name=old.name, tanker=old.tanker, **given, **_cargo(hold, tanker, to_h))


def _eta_ahead(log: Log, to_h: float) -> dict[str, Any]:
    """An ETA binds until its hour, unless another report takes its place or has the ship there already."""
    place, eta_h = log.eta or (log.vessel.reported_eta_at, log.vessel.reported_eta_h)
    begun = log.visits[: log.begun(to_h)]
    if not log.eta and any(visit.reported and visit.call.place == place for visit in begun):
        return {}
    if eta_h is None or eta_h <= to_h:
        return {}
    return {"reported_eta_at": place, "reported_eta_h": tidy_h(eta_h - to_h)}


def _start_and_zone(history: History, log: Log, where: Whereabouts) -> dict[str, Any]:
    """With the zone of its last port of call, so that the carbon schemes cover its leg as before."""
    places = history.navigator.places
    fix = where.fix
    zone = log.vessel.from_zone
    for name in (log.vessel.start_at, *(visit.call.place for visit in log.visits[: where.done])):
        if name and places[name].port_of_call:
            zone = places[name].zone
    if zone is None or all(place.zone == zone for place in places.values()):
        return _start(history.navigator, fix)
    if fix.place and places[fix.place].port_of_call:
        if places[fix.place].zone == zone or not where.sailed:
            return _start(history.navigator, fix)
        fix = replace(fix, place=None)  # it waits off the place, and its leg lasts until it moors
    return _start(history.navigator, fix) | {"from_zone": zone}


def _off_hire(history: History, log: Log, free_h: float, notes: list[str]) -> Iterator[Period]:
    """Of a ship on a voyage. If it should be off hire already, no plan could be valid: so that is put off."""
    ends = (v.end_h for v in log.visits[log.begun(history.to_h) :] if v.empties and not is_never(v.end_h))
    end_h = ceil(next(ends, free_h + _GRACE_H) + _GRACE_H)
    for period in log.vessel.off_hire or ():
        if not period.from_h <= free_h < period.to_h:
            yield period
            continue
        until = Display.of(history.scenario).moment(min(end_h, period.to_h))
        notes.append(f"{log.vessel.name} is still on a voyage, so its time off hire is put off to {until}.")
        if end_h < period.to_h:
            yield period.replace(from_h=float(end_h))


def _free_h(plan: Plan, ship: str, free_h: float) -> float:
    stops = (*periods(plan.disturbances, "delay", ship), *periods(plan.disturbances, "out", ship))
    for period in sorted(stops, key=lambda period: period.from_h):
        if period.from_h <= free_h < period.to_h:
            free_h = period.to_h
    return free_h


def _start(navigator: Navigator, fix: Fix) -> dict[str, Any]:
    if fix.place:
        return {"start_at": fix.place}
    position = {key: round(value, 10) for key, value in fix.position.items()}
    legs = zip(navigator.places, fix.miles.tolist(), navigator.direct(position).tolist(), strict=True)
    to_go = tuple(
        DistanceToGo(to=to, nm=round(nm, 7)) for to, nm, direct in legs if not abs(nm - direct) <= SAME_NM
    )
    return position | ({"distances_to_go": to_go} if to_go else {})


def _cargo(hold: Hold, tanker: Tanker, by_h: float) -> dict[str, Any]:
    grades = {part.grade for part in hold}
    given: dict[str, Any] = {"cargo_m3": round(total_m3(hold), M3_DIGITS)} if hold or tanker.cargo_m3 else {}
    if len(grades) == 1 and (grade := next(iter(grades))):
        given["cargo_grade"] = grade
    if len(hold) > 1 or any(part.cargo for part in hold) or (None in grades and tanker.cargo_grade):
        given["on_board"] = tuple(_part_ahead(part, by_h) for part in hold)
    return given


def _part_ahead(part: OnBoard, by_h: float) -> OnBoard:
    part = shifted(resized(part, round(part.volume_m3, M3_DIGITS)), by_h, "deliver_from_h", "deliver_to_h")
    is_open = (part.deliver_from_h or 0) <= 0
    return OnBoard(**part.model_dump(exclude_none=True, exclude={"deliver_from_h"} if is_open else None))


def plan_ahead(history: History, scenario: Scenario, plan: Plan) -> Plan:
    """The calls not yet begun, as planned, in the hours of the rolled `scenario`."""
    to_h = history.to_h
    lifted = history.lifted_cargoes
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    ships = []
    for name, log in history.logs.items():
        done = log.begun(to_h)
        calls = [
            _call_ahead(visit.call, to_h) for visit in log.visits[done:] if visit.call.cargo not in lifted
        ]
        if calls and (log.visits[done].depart_h < to_h or calls[0].depart_h < 0):
            free_h = scenario.particulars(tankers[log.tanker.name], name).available_h
            calls[0] = calls[0].replace(depart_h=free_h, diversions=())
        if calls or any(ship.name == name for ship in scenario.ships):
            ships.append(Ship(name=name, tanker=log.tanker.name, calls=tuple(calls)))
    outside = (
        OutsideLift(cargo=name, start_h=call.start_h, volume_m3=call.volume_m3, pinned=call.pinned)
        for name, visit in history.outside.items()
        if name not in lifted
        for call in [_call_ahead(visit.call, to_h)]
    )
    return Plan(ships=tuple(ships), outside_lifts=tuple(outside), disturbances=tuple(_pending(history, plan)))


def _call_ahead(call: Call, by_h: float) -> Call:
    diversions = tuple(shifted(diversion, by_h, "depart_h") for diversion in call.diversions)
    return updated(shifted(call, by_h, "depart_h", "start_h"), diversions=diversions)


def _pending(history: History, plan: Plan) -> Iterator[Disturbance]:
    """The recorded disturbances that the new scenario has no field for."""
    for disturbance in plan.disturbances:
        period = period_of(disturbance)
        log = history.logs.get(disturbance.target)
        if disturbance.kind in ("close", "production") or period.to_h <= history.to_h:
            continue
        if disturbance.kind in ("delay", "out") and log:
            free_h = whereabouts(history.navigator, log, history.to_h).free_h
            if period.from_h <= free_h and period.to_h < INDEFINITE_H:
                continue
        hours = (
            {"hours": period.to_h - max(period.from_h, history.to_h)} if disturbance.kind == "delay" else {}
        )
        yield shifted(disturbance, history.to_h, "from_h", "to_h", least_h=0.0).replace(**hours)
