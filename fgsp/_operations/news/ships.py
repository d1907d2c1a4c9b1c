"""News of ships: slowdowns, and time off hire."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import ceil, inf

from fgsp._auditing.replay import audit
from fgsp._model.actual import Actual
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Scenario, Tanker, Vessel
from fgsp._operations.news.periods import hours_of, joined, shortened
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.refitting import restowed
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.shifting import updated
from fgsp._operations.tracking.logbook import Log

# After a voyage's expected end. Going off hire on a voyage breaks a rule, so the revised one needs room.
_GRACE_H = 12


def with_slowdowns(plan: Plan, events: Iterable[Actual], now_h: float) -> Plan:
    """Each replaces the ship's earlier ones in its own hours, or news that is repeated would compound."""
    recorded = list(plan.disturbances)
    slowdowns = [event for event in events if event.kind == "slow"]
    for event in sorted(slowdowns, key=lambda event: hours_of(event, now_h)):
        from_h, to_h = hours_of(event, now_h)
        recorded = [part for old in recorded for part in _outside(old, event.target, from_h, to_h)]
        if event.percent:
            hours = {"from_h": from_h, "to_h": event.to_h}
            recorded.append(Disturbance(kind="slow", target=event.target, percent=event.percent, **hours))
    return plan.replace(disturbances=tuple(recorded)) if slowdowns else plan


def _outside(old: Disturbance, ship: str, from_h: float, to_h: float) -> Iterator[Disturbance]:
    old_from_h = old.from_h or 0.0
    old_to_h = inf if old.to_h is None else old.to_h
    if (old.kind, old.target) != ("slow", ship):
        yield old
        return
    if old_from_h < from_h:
        yield old.replace(to_h=min(old_to_h, from_h))
    if old_to_h > to_h:
        yield old.replace(from_h=max(old_from_h, to_h))


def stops_so_far(planned: History, events: Iterable[Actual]) -> Iterator[Disturbance]:
    """Time off hire that has passed, for the replay: the ship began no voyage in it."""
    for event in events:
        if event.kind == "off_hire":
            from_h, to_h = hours_of(event, planned.to_h)
            from_h = max(from_h, _voyage_end_h(planned.logs[event.target], from_h) or 0)
            if from_h < (to_h := min(to_h, planned.to_h)):
                yield Disturbance(kind="out", target=event.target, from_h=from_h, to_h=to_h)


def with_on_hire(history: History, events: Iterable[Actual]) -> History:
    logs = dict(history.logs)
    for event in (event for event in events if event.kind == "on_hire"):
        log = logs[event.target]
        off_hire = shortened(log.vessel.off_hire or (), event, history.to_h)
        logs[event.target] = replace(log, vessel=updated(log.vessel, off_hire=off_hire))
    return replace(history, logs=logs)


def with_off_hire(history: History, events: Iterable[Actual], notes: list[str]) -> History:
    """A ship that is on a voyage now goes off hire when that ends."""
    logs = dict(history.logs)
    moment = Display.of(history.scenario).moment
    for event in (event for event in events if event.kind == "off_hire"):
        log, (from_h, to_h) = logs[event.target], hours_of(event, history.to_h)
        end_h = _voyage_end_h(log, history.to_h)
        if end_h is not None and from_h < end_h and to_h > history.to_h:
            is_alongside = all(v.has_begun(history.to_h) for v in log.visits if v.end_h <= end_h)
            from_h = end_h if is_alongside else float(ceil(end_h + _GRACE_H))
            notes.append(_deferral(event.target, moment(end_h), moment(from_h) if from_h < to_h else None))
        elif from_h < history.to_h:
            from_h = max(from_h, _voyage_end_h(log, from_h) or 0)
        if from_h < to_h:
            vessel = updated(log.vessel, off_hire=joined(log.vessel.off_hire or (), from_h, to_h))
            logs[event.target] = replace(log, vessel=vessel)
    return replace(history, logs=logs)


def with_off_hire_put_off(history: History, rolled: Scenario, left: Plan, notes: list[str]) -> Scenario:
    """Known off-hire that a voyage under way now runs into, even at full speed."""
    tankers = {tanker.name: tanker for tanker in rolled.tankers}
    moment = Display.of(rolled).moment

    def put_off(ship: Vessel) -> Vessel:
        log = history.logs.get(ship.name)
        periods = rolled.particulars(tankers[ship.tanker], ship.name).off_hire
        if not (log and periods and ship.on_voyage):
            return ship
        end_h = (_voyage_end_h(log, history.to_h) or history.to_h) - history.to_h
        due_h = min(period.from_h for period in periods) + HOURS_TOLERANCE
        if end_h <= due_h or _soonest_end_h(rolled, left, ship.name, log.tanker) <= due_h:
            return ship
        from_h = float(ceil(end_h + _GRACE_H))
        ahead = [updated(period, from_h=from_h) if period.from_h < end_h else period for period in periods]
        kept = [period for period in ahead if period.from_h < period.to_h]
        notes.append(_deferral(ship.name, moment(end_h), moment(from_h) if kept == ahead else None))
        return updated(ship, off_hire=tuple(kept))

    return updated(rolled, ships=tuple(map(put_off, rolled.ships)))


def _soonest_end_h(rolled: Scenario, left: Plan, name: str, tanker: Tanker) -> float:
    """Of the ship's voyage under way, at its top speed and with no wait but for a laycan or a berth."""
    knots = max(speed.knots for speed in tanker.speeds)
    opens_h = {cargo.name: max(cargo.from_h, 0.0) for cargo in rolled.cargoes}

    def hurried(ship: Ship) -> Ship:
        calls = (
            c.replace(knots=knots, depart_h=0.0, start_h=opens_h.get(c.cargo or "", 0.0)) for c in ship.calls
        )
        return ship.replace(calls=tuple(calls)) if ship.name == name else ship

    plan = restowed(rolled, left, Kept())
    calls = audit(rolled, plan.replace(ships=tuple(map(hurried, plan.ships)))).calls
    return max((call.end_h for call in calls if (call.ship, call.voyage) == (name, 1)), default=0.0)


def _deferral(ship: str, voyage_ends: str, off_hire_starts: str | None) -> str:
    outcome = f"is put off to {off_hire_starts}" if off_hire_starts else "falls away. Give it a later end"
    return f"{ship} is on a voyage until {voyage_ends}, so its time off hire {outcome}."


def _voyage_end_h(log: Log, hour: float) -> float | None:
    """Of the voyage that the ship is on at that hour, if it is on one."""
    is_under_way = bool(log.vessel.on_board or log.vessel.on_voyage)
    last_h = None
    for visit in log.visits:
        is_under_way = is_under_way or visit.depart_h < hour or visit.has_begun(hour)
        if not is_under_way or visit.end_h == inf:
            break
        last_h = visit.end_h
        if visit.empties:
            if last_h > hour:
                break
            is_under_way = False
    return last_h if last_h is not None and last_h > hour else None
