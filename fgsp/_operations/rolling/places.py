"""FPSOs and ports at the new start."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, floor, inf
from typing import TypeVar

import numpy as np

from fgsp._io.parsing.units import converted
from fgsp._model.base import HOURS_TOLERANCE, M3_PER_BBL, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso, Period, Port, Scenario, Transfer
from fgsp._operations.revising.outlook import INDEFINITE_H
from fgsp._operations.rolling.calls_in_hand import terms_to_keep
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.shifting import (
    M3_DIGITS,
    SECOND_H,
    periods_ahead,
    shifted,
    tidy_h,
    updated,
    whole_seconds,
)
from fgsp._operations.rolling.tanks import Storage, is_of, with_storages
from fgsp._operations.tracking.logbook import done_by

P = TypeVar("P", Fpso, Port)


def rolled_places(history: History, notes: list[str]) -> Scenario:
    """The scenario with new places and `transfers`, and nothing else changed yet."""
    transfers = list(_in_hand(history))
    storages = []
    for key, old in history.storages.items():
        storage, advanced_m3 = _rolled_storage(history, old, notes)
        storages.append(storage)
        if advanced_m3:
            own = [i for i, transfer in enumerate(transfers) if is_of(key, transfer.place, transfer.grade)]
            transfers += [] if own else [Transfer(place=key[0], grade=key[1], volume_m3=0, to_h=0)]
            index = own[0] if own else -1
            transfers[index] = transfers[index].replace(advanced_m3=advanced_m3)
    scenario = with_storages(history.scenario, storages)
    busy = _busy_until_h(history)
    fpsos = tuple(
        _lift_window(history, _rolled_place(history, f, busy[f.name]), notes) for f in scenario.fpsos
    )
    ports = tuple(_rolled_place(history, port, busy[port.name]) for port in scenario.ports)
    return updated(scenario, fpsos=fpsos, ports=ports, transfers=tuple(transfers))


def _in_hand(history: History) -> Iterator[Transfer]:
    for pumping in history.pumpings:
        place, ship, part, spans = pumping
        if (left_m3 := round(pumping.left_m3(history.to_h), M3_DIGITS)) <= 0:
            continue
        cargo = history.stowage.cargoes.get(part.cargo or "")
        lifted = cargo if cargo and place == cargo.fpso else None
        due_h = lifted.to_h if lifted else part.deliver_to_h
        fields = {
            "place": place,
            "ship": ship,
            "cargo": part.cargo,
            "grade": part.grade,
            "volume_m3": left_m3,
            "pumped_m3": max(round(part.volume_m3 - left_m3, M3_DIGITS), 0.0),
            "from_h": max(tidy_h(spans[0].from_h - history.to_h), 0.0),
            "to_h": max(tidy_h(spans[-1].to_h - history.to_h), 0.0),
            "due_h": None if due_h is None else tidy_h(due_h - history.to_h),
            "late_cost_per_h": part.late_cost_per_h,
            "owner": part.owner,
            **(terms_to_keep(lifted, part.volume_m3) if lifted else {}),
        }
        if fields["from_h"]:  # it is plain that nothing is pumped yet
            del fields["pumped_m3"]
        yield Transfer.model_validate({key: value for key, value in fields.items() if value is not None})


def _rolled_storage(history: History, old: Storage, notes: list[str]) -> tuple[Storage, float]:
    """Its stock counts the pumping in hand as done.

    If that takes it past its limit, what it produces or consumes next is counted early. Returns how much.
    """
    to_h = history.to_h
    flows = history.flows(old.key)
    display = Display.of(history.scenario)
    level_m3, _ = history.level_at(old.key, to_h)
    end_h = max([to_h, *(span.to_h for span in flows)])
    after_m3, _ = old.follow(level_m3, flows, to_h, end_h)
    name = " ".join(filter(None, old.key))
    if after_m3 < -VOLUME_TOLERANCE_M3:
        state = "is" if end_h == to_h else "would be left"
        limit = "under its minimum" if old.loads else "over its capacity"
        notes.append(f"{name} {state} {display.amount(-after_m3)} {limit}, which it must make up.")
    if any(old.level(m3) > old.top_m3 + VOLUME_TOLERANCE_M3 for _, m3 in history.readings.get(old.key, ())):
        limit = "over its capacity" if old.loads else "under its minimum"
        notes.append(f"{name} reads {limit}, and is taken to be at it.")
    left_m3 = done_by(flows, inf) - done_by(flows, to_h)
    booked_m3 = round(level_m3 - history.lost_in_hand_m3(old.key) - left_m3, M3_DIGITS)
    new, advanced_m3 = _rates_ahead(old, to_h).paused(max(-booked_m3, 0))
    stock_m3 = _rounded(old.stock(max(booked_m3 + advanced_m3, 0)), old, history)
    return new.with_fields(stock_m3=stock_m3), round(advanced_m3, M3_DIGITS)


def _rounded(stock_m3: float, storage: Storage, history: History) -> float:
    """To a barrel, or a tenth of a cubic metre.

    It is rounded away from a limit that the plan touches, or many rolls would add up to a breach.
    """
    step_m3 = M3_PER_BBL if history.scenario.barrels else 0.1
    steps = round(stock_m3 / step_m3, 2)
    room_m3, spare_m3 = _room_and_spare_m3(storage, history)

    def fitness(rounded_m3: float) -> tuple[float, float]:
        more_m3 = rounded_m3 - stock_m3
        return min(room_m3 - more_m3, spare_m3 + more_m3, VOLUME_TOLERANCE_M3), -abs(more_m3)

    rounded_m3 = max((whole * step_m3 for whole in (floor(steps), ceil(steps))), key=fitness)
    rounded_m3 = converted(round(rounded_m3 / step_m3), step_m3)  # exactly as a table's figure is read
    return min(max(rounded_m3, storage.record.min_stock_m3), storage.capacity_m3)


def _room_and_spare_m3(storage: Storage, history: History) -> tuple[float, float]:
    """How much more, and how much less, the tank could hold for the rest of the plan."""
    record = storage.record
    horizon_h = history.scenario.horizon_h
    tank = next(tank for tank in history.outcome.tanks if is_of(storage.key, tank.place, tank.grade))
    hours, stocks_m3 = zip(*tank.stock, strict=True)
    ahead_m3 = [m3 for hour, m3 in tank.stock if hour >= history.to_h] or stocks_m3[-1:]
    room_m3 = storage.capacity_m3 - max(ahead_m3)
    spare_m3 = min(ahead_m3) - record.min_stock_m3
    at_horizon_m3 = float(np.interp(horizon_h, hours, stocks_m3))
    end_m3 = record.end_stock_m3
    lost_m3 = min(tank.lost_m3, VOLUME_TOLERANCE_M3)  # a tank stops at its limit, so its stock hides this
    if storage.loads:
        return min(room_m3 - lost_m3, inf if end_m3 is None else end_m3 - at_horizon_m3), spare_m3
    return room_m3, min(spare_m3 - lost_m3, inf if end_m3 is None else at_horizon_m3 - end_m3)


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
    busy = defaultdict(list)
    for _, visit in history.visits:
        if visit.has_begun(history.to_h) and visit.end_h > history.to_h + HOURS_TOLERANCE:
            busy[visit.call.place].append(whole_seconds(visit.end_h - history.to_h))
    return busy


def _rolled_place(history: History, place: P, busy_until_h: list[float]) -> P:
    closed: tuple[Period, ...] = periods_ahead(place.closed, history.to_h)
    if (berths := place.berths) and len(busy_until_h) >= berths:
        until_h = sorted(busy_until_h)[-berths]
        if not any(period.from_h == 0 and period.to_h >= until_h - SECOND_H for period in closed):
            closed = (Period(from_h=0, to_h=until_h), *closed)
    place = updated(place, closed=closed)
    opens = place.mooring_from_hour
    closes = place.mooring_to_hour
    if history.scenario.start or opens is None or closes is None or closes - opens >= 24:
        return place
    # With no start, hour 0 is midnight by definition: so the clock itself is turned.
    opens, closes = (tidy_h((hour - history.to_h) % 24) for hour in (opens, closes))
    return updated(place, mooring_from_hour=opens, mooring_to_hour=closes)


def _lift_window(history: History, fpso: Fpso, notes: list[str]) -> Fpso:
    """`latest_h` asks for a lift, and forbids later ones. Once it has its lift, a closure does the rest."""
    latest_h = fpso.latest_h
    to_h = history.to_h
    fpso = shifted(fpso, to_h, "earliest_h", "latest_h", least_h=0.0)
    if latest_h is None:
        return fpso
    begun = {visit.has_begun(to_h) for _, visit in history.visits if visit.call.place == fpso.name}
    if latest_h >= to_h and begun != {True}:
        return fpso
    if True not in begun:
        notes.append(
            f"{fpso.name} was to be lifted by {Display.of(history.scenario).moment(latest_h)}, and was not."
        )
    closure = Period(from_h=fpso.latest_h or 0.0, to_h=INDEFINITE_H)
    return updated(fpso, latest_h=None, closed=(*fpso.closed, closure))
