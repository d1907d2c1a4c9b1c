"""The rules of tanks as linear rows.

With a tank's events (transfers' starts and ends, changes of rate, the last hour that counts) in a fixed
order, its level is linear between them, so it is enough to limit it at each. What a transfer has moved
by an event in its middle is a product of variables; that is linearised at the timetable's values.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from fgsp._solvers.continuous.exact.appraisal import Appraisal
from fgsp._solvers.continuous.exact.lp.calls import ALLOWED_H, ALLOWED_M3, Calls, Stay
from fgsp._solvers.continuous.exact.lp.program import Linear, pressure, total
from fgsp._solvers.continuous.exact.tables import Site, Storage
from fgsp._solvers.continuous.exact.timetable import Key

EventName = tuple[Key, bool]  # a visit, and whether this is its end
_ORDER_WEIGHT = 0.05  # an order of events is no rule, so it gives way first
_NUDGE_H = 4 * ALLOWED_H
_LONGEST_SUM = 8


class _Event(NamedTuple):
    hour: float
    time: Linear
    stay: Stay | None = None  # none: a fixed hour
    name: EventName | None = None


class Levels:
    def __init__(
        self, calls: Calls, now: Appraisal, margin_h: float, nudges: Mapping[EventName, float]
    ) -> None:
        self._calls, self._program, self._tables = calls, calls.program, calls.tables
        self._now, self._margin_h, self._nudges = now, margin_h, nudges
        self._orders: list[tuple[Any, _Event, _Event]] = []
        self.linearised: list[Stay] = []  # exact only while their volumes stay
        self.margin_short = Linear({})
        self.to_tank_top: list[list[Linear]] = []  # hours at each lift, by FPSO
        for number, site in enumerate(self._tables.sites):
            for storage in site.storages:
                self._add_tank(number, site, storage)

    def nudges(self) -> dict[EventName, float]:
        """Hours by which to shift events so that those pressing against each other change places."""
        found: dict[EventName, float] = {}
        for row, early, late in self._orders:
            for event, hours in ((early, _NUDGE_H), (late, -_NUDGE_H)) if pressure(row) else ():
                if event.name:
                    found[event.name] = hours
        return found

    def _events(self, number: int, site: Site, storage: Storage) -> list[_Event]:
        hours = {*storage.hours[1:], storage.until_h}
        hours |= {self._tables.horizon_h} if storage.end_m3 is not None else set()
        events = []
        for stay, start_h in self._calls.queues.get(number, ()):
            if any(map(storage.holds, stay.moved)):
                start, end = (stay.key, False), (stay.key, True)
                end_h = start_h + site.pumping_h(stay.visit.volume_m3) + self._nudges.get(end, 0)
                start_h += self._nudges.get(start, 0)
                events.append(_Event(start_h, stay.start, stay, start))
                if site.pumping_h(1):
                    events.append(_Event(max(start_h, end_h), stay.end, stay, end))
        events += [_Event(hour, Linear({}, hour)) for hour in hours]
        return sorted(events, key=lambda event: round(event.hour, 6))

    def _keep_order(self, site: Site, events: list[_Event]) -> None:
        for early, late in pairwise(events):
            if early.stay is not late.stay and not (early.stay and late.stay and site.berths == 1):
                row = self._program.limit(early.time - late.time, ALLOWED_H / 10, _ORDER_WEIGHT / 10)
                self._orders.append((row, early, late))

    def _add_tank(self, number: int, site: Site, storage: Storage) -> None:
        program, events = self._program, self._events(number, site, storage)
        self._keep_order(site, events)
        gone, pumping, step, watched = Linear({}), dict[Key, Stay](), 0, True  # gone: taken or lost
        last_loss_h, instant, margins = self._last_loss_h(number, storage), not site.pumping_h(1), []
        for event in events:
            starting = event.stay if event.name and not event.name[1] else None
            if not event.stay:
                step = storage.step_at(event.hour)
            elif not starting:
                gone = self._shortened(gone + self._moved(storage, pumping.pop(event.stay.key)))
            level = (event.time - storage.hours[step]) * storage.rates[step] + storage.levels[step] - gone
            level -= total(self._moved_by(site, storage, stay, event) for stay in pumping.values())
            # After the last transfer in hand the level only rises, so the next event will limit it.
            if watched and (pumping or starting or not event.stay or storage.loss_price is not None):
                lost = self._loss(storage, event, level, last_loss_h)
                gone, level = gone + lost, level - lost
                row = program.limit(level - storage.limit_m3, ALLOWED_M3)
                if starting:
                    self._calls.offer_overtaking(row, starting)
            if starting and site.fpso:
                margins += self._margin(storage, event, level)
            if starting and instant:
                moved = self._moved(storage, starting)
                gone, level = self._shortened(gone + moved), level - moved
            if pumping or (event.stay and (instant or not starting)):
                program.limit(level * -1.0, ALLOWED_M3)
            if starting and not instant:
                pumping[starting.key] = starting
            if not event.stay and event.hour == self._tables.horizon_h and storage.end_m3 is not None:
                program.limit(level - storage.end_m3, ALLOWED_M3)
            watched &= bool(event.stay) or event.hour < storage.until_h
        self.to_tank_top.append(margins)

    def _shortened(self, volume: Linear) -> Linear:
        """A long sum becomes a variable, so that the rows stay sparse."""
        if len(volume.terms) <= _LONGEST_SUM:
            return volume
        variable = self._program.variable()
        self._program.require(volume - variable, 0, 0)
        return variable

    def _loss(self, storage: Storage, event: _Event, level: Linear, last_loss_h: float) -> Linear:
        """What is lost, at its price, since the event before."""
        if storage.loss_price is None or last_loss_h < event.hour <= self._tables.horizon_h:
            return Linear({})
        lost = self._program.variable()
        self._calls.cost.add(lost, storage.loss_price * self._tables.discount(event.hour - 1e-6))
        if abs(event.hour - last_loss_h) <= 2 * _NUDGE_H:
            self._program.limit(storage.limit_m3 - level + lost, ALLOWED_M3)
        return lost

    def _last_loss_h(self, number: int, storage: Storage) -> float:
        """Only a full tank loses oil: the program must not shed any just to meet an end stock."""
        horizon_h = self._tables.horizon_h
        if storage.end_m3 is None or storage.end_m3 >= storage.limit_m3:
            return float("inf")
        hours = [hour for site, hour, _ in self._now.losses if site == number and hour < horizon_h]
        return max(hours) + _NUDGE_H if hours else -1.0

    @staticmethod
    def _moved(storage: Storage, stay: Stay) -> Linear:
        return total(volume for lot, volume in stay.moved.items() if storage.holds(lot))

    def _moved_by(self, site: Site, storage: Storage, stay: Stay, event: _Event) -> Linear:
        """What a transfer in hand has moved by the event."""
        if not site.transfer_h and all(map(storage.holds, stay.moved)):
            return (event.time - stay.start) * (1 / site.h_per_m3)
        self.linearised.append(stay)
        hours = max(site.pumping_h(stay.visit.volume_m3), 1e-9)
        done = min(max((event.hour - stay.visit.start_h) / hours, 0.0), 1.0)
        rate = sum(m3 for lot, m3 in stay.visit.moved.items() if storage.holds(lot)) / hours
        ahead = event.time - stay.start - (stay.end - stay.start) * done
        return self._moved(storage, stay) * done + ahead * rate

    def _margin(self, storage: Storage, event: _Event, level: Linear) -> list[Linear]:
        """The hours to tank-top as a lift starts, if the tank fills at all."""
        rate, due_h = max(storage.rates), event.hour + self._margin_h
        if not rate:
            return []
        if self._margin_h:
            gain = storage.rates[storage.step_at(due_h)] - storage.rates[storage.step_at(event.hour)]
            growth = (event.time - event.hour) * gain + storage.untouched_m3(due_h)
            over = level + growth - storage.untouched_m3(event.hour) - storage.limit_m3
            self.margin_short.add(self._program.above(over), 1 / rate)
        return [(storage.limit_m3 - level) * (1 / rate)]
