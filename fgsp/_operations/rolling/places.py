"""FPSOs and ports at the new start."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import TypeVar

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso, Period, Port, Scenario, Transfer
from fgsp._operations.revising.outlook import INDEFINITE_H
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.shifting import (
    M3_DIGITS,
    periods_ahead,
    shifted,
    tidy_h,
    updated,
    whole_seconds,
)
from fgsp._operations.rolling.tanks import Storage, is_of, with_storages
from fgsp._operations.tracking.logbook import done_by

P = TypeVar("P", Fpso, Port)
_SECOND_H = 1.5 / 3600  # with room for rounding


def rolled_places(history: History, notes: list[str]) -> Scenario:
    """The scenario with new places and `transfers`, and nothing else changed yet."""
    transfers, storages = list(_in_hand(history)), []
    for key, old in history.storages.items():
        storage, advanced_m3 = _rolled_storage(history, old, notes)
        storages.append(storage)
        if advanced_m3:
            own = [i for i, transfer in enumerate(transfers) if is_of(key, transfer.place, transfer.grade)]
            transfers += [] if own else [Transfer(place=key[0], grade=key[1], volume_m3=0, to_h=0)]
            index = own[0] if own else -1
            transfers[index] = transfers[index].replace(advanced_m3=advanced_m3)
    scenario, busy = with_storages(history.scenario, storages), _busy_until_h(history)
    fpsos = tuple(
        _lift_window(history, _rolled_place(history, f, busy[f.name]), notes) for f in scenario.fpsos
    )
    ports = tuple(_rolled_place(history, port, busy[port.name]) for port in scenario.ports)
    return updated(scenario, fpsos=fpsos, ports=ports, transfers=tuple(transfers))


def _in_hand(history: History) -> Iterator[Transfer]:
    for pumping in history.pumpings:
        place, ship, part, spans, _ = pumping
        if (left_m3 := round(pumping.left_m3(history.to_h), M3_DIGITS)) > 0:
            from_h, to_h = (max(tidy_h(h - history.to_h), 0) for h in (spans[0].from_h, spans[-1].to_h))
            names = {"place": place, "ship": ship, "cargo": part.cargo, "grade": part.grade}
            yield Transfer.model_validate(names | {"volume_m3": left_m3, "from_h": from_h, "to_h": to_h})


def _rolled_storage(history: History, old: Storage, notes: list[str]) -> tuple[Storage, float]:
    """Its stock counts the pumping in hand as done.

    If that takes it past its limit, what it produces or consumes next is counted early. Returns how much.
    """
    to_h, flows, display = history.to_h, history.flows(old.key), Display.of(history.scenario)
    level_m3, _ = history.level_at(old.key, to_h)
    end_h = max([to_h, *(span.to_h for span in flows)])
    after_m3, lost_m3 = old.follow(level_m3, flows, to_h, end_h)
    name = " ".join(filter(None, old.key))
    if after_m3 < -VOLUME_TOLERANCE_M3:
        state = "is" if end_h == to_h else "would be left"
        limit = "under its minimum" if old.loads else "over its capacity"
        notes.append(f"{name} {state} {display.amount(-after_m3)} {limit}, which it must make up.")
    if any(old.level(m3) > old.top_m3 + VOLUME_TOLERANCE_M3 for _, m3 in history.readings.get(old.key, ())):
        limit = "over its capacity" if old.loads else "under its minimum"
        notes.append(f"{name} reads {limit}, and is taken to be at it.")
    booked_m3 = round(level_m3 - lost_m3 - done_by(flows, inf) + done_by(flows, to_h), M3_DIGITS)
    new, advanced_m3 = _rates_ahead(old, to_h).paused(max(-booked_m3, 0))
    stock_m3 = round(old.stock(max(booked_m3 + advanced_m3, 0)), M3_DIGITS)
    return new.with_fields(stock_m3=stock_m3), round(advanced_m3, M3_DIGITS)


def _rates_ahead(storage: Storage, by_h: float) -> Storage:
    rate = f"{storage.flow}_m3_per_h"
    changes = sorted(storage.changes, key=lambda change: change.from_h)
    lasting = [change for change in changes if change.to_h is None and change.from_h <= by_h]
    ahead = periods_ahead((change for change in changes if change not in lasting), by_h)
    fields = {
        f"{storage.flow}_changes": ahead,
        rate: getattr(lasting[-1] if lasting else storage.record, rate),
    }
    return Storage(storage.key, updated(storage.record, **fields))


def _busy_until_h(history: History) -> dict[str, list[float]]:
    """When each berth that is taken at the new start comes free."""
    stays = {(t.place, t.ship or t.cargo): t.to_h for t in history.scenario.transfers if t.volume_m3}
    visits = [(name, visit) for name, log in history.logs.items() for visit in log.visits]
    for name, visit in (*visits, *history.outside.items()):
        if visit.has_begun(history.to_h):
            stays[visit.call.place, name] = visit.end_h
    busy = defaultdict(list)
    for (place, _), end_h in stays.items():
        if end_h > history.to_h + HOURS_TOLERANCE:
            busy[place].append(whole_seconds(end_h - history.to_h))
    return busy


def _rolled_place(history: History, place: P, busy_until_h: list[float]) -> P:
    closed: tuple[Period, ...] = periods_ahead(place.closed, history.to_h)
    if (berths := place.berths) and len(busy_until_h) >= berths:
        until_h = sorted(busy_until_h)[-berths]
        if not any(period.from_h == 0 and period.to_h >= until_h - _SECOND_H for period in closed):
            closed = (Period(from_h=0, to_h=until_h), *closed)
    place = updated(place, closed=closed)
    opens, closes = place.mooring_from_hour, place.mooring_to_hour
    if history.scenario.start or opens is None or closes is None or closes - opens >= 24:
        return place
    # With no start, hour 0 is midnight by definition: so the clock itself is turned.
    opens, closes = (tidy_h((hour - history.to_h) % 24) for hour in (opens, closes))
    return updated(place, mooring_from_hour=opens, mooring_to_hour=closes)


def _lift_window(history: History, fpso: Fpso, notes: list[str]) -> Fpso:
    """`latest_h` asks for a lift, and forbids later ones. Once it has its lift, a closure does the rest."""
    latest_h, to_h = fpso.latest_h, history.to_h
    fpso = shifted(fpso, to_h, "earliest_h", "latest_h", least_h=0.0)
    if latest_h is None:
        return fpso
    visits = [*history.outside.values(), *(visit for log in history.logs.values() for visit in log.visits)]
    begun = {visit.has_begun(to_h) for visit in visits if visit.call.place == fpso.name}
    if latest_h >= to_h and begun != {True}:
        return fpso
    if True not in begun:
        notes.append(
            f"{fpso.name} was to be lifted by {Display.of(history.scenario).moment(latest_h)}, and was not."
        )
    closure = Period(from_h=fpso.latest_h or 0.0, to_h=INDEFINITE_H)
    return updated(fpso, latest_h=None, closed=(*fpso.closed, closure))
