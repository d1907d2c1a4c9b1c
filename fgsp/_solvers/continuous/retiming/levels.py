"""The rules of tanks as linear rows.

With a tank's events (transfers' starts and ends, changes of rate, the last hour that counts) in a fixed
order, its level is linear between them, so it is enough to limit it at each. What a transfer has moved
by an event in its middle is a product of variables; that is linearised at the timetable's values.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from fgsp._solvers.continuous.instance import Site, Tank
from fgsp._solvers.continuous.retiming.appraisal import Appraisal
from fgsp._solvers.continuous.retiming.calls import ALLOWED_H, ALLOWED_M3, Calls, Stay
from fgsp._solvers.continuous.retiming.program import Linear, dual_of, total
from fgsp._solvers.continuous.timetable import Key

EventName = tuple[Key, bool]  # a visit, and whether this is its end
_ORDER_WEIGHT = 0.05  # an order of events is no rule, so it gives way first
_NUDGE_H = 4 * ALLOWED_H
_LONGEST_SUM = 8  # terms


class _Event(NamedTuple):
    hour: float
    time: Linear
    stay: Stay | None = None  # none: a fixed hour
    name: EventName | None = None


class Levels:
    def __init__(self, calls: Calls, now: Appraisal, nudges: Mapping[EventName, float]) -> None:
        self._calls = calls
        self._program = calls.program
        self._instance = calls.instance
        self._now = now
        self._nudges = nudges
        self._orders: list[tuple[Any, _Event, _Event]] = []
        self.linearised: list[Stay] = []  # exact only while their volumes stay
        self.margin_short = Linear({})
        self.to_tank_top: list[list[Linear]] = []  # hours at each lift, by FPSO
        for number, site in enumerate(self._instance.sites):
            for tank in site.tanks:
                self._add_tank(number, site, tank)

    def nudges(self) -> dict[EventName, float]:
        """Hours by which to shift events so that those pressing against each other change places."""
        found: dict[EventName, float] = {}
        for row, early, late in self._orders:
            for event, hours in ((early, _NUDGE_H), (late, -_NUDGE_H)) if dual_of(row) else ():
                if event.name:
                    found[event.name] = hours
        return found

    def _events(self, number: int, site: Site, tank: Tank) -> list[_Event]:
        hours = {*tank.hours[1:], tank.until_h}
        hours |= {self._instance.horizon_h} if tank.has_end_stock else set()
        events = []
        for stay, start_h in self._calls.queues.get(number, ()):
            if any(tank.holds(lot.grade) for lot in stay.moved):
                start = (stay.key, False)
                end = (stay.key, True)
                end_h = start_h + stay.terms.pumping_h(stay.visit.volume_m3) + self._nudges.get(end, 0)
                start_h += self._nudges.get(start, 0)
                events.append(_Event(start_h, stay.start, stay, start))
                if stay.terms.pumping_h(1):
                    events.append(_Event(max(start_h, end_h), stay.end, stay, end))
        events += [_Event(hour, Linear({}, hour)) for hour in hours]
        return sorted(events, key=lambda event: round(event.hour, 6))

    def _keep_order(self, site: Site, events: list[_Event]) -> None:
        for early, late in pairwise(events):
            if early.stay is not late.stay and not (early.stay and late.stay and site.berths == 1):
                row = self._program.limit(early.time - late.time, ALLOWED_H / 10, _ORDER_WEIGHT / 10)
                self._orders.append((row, early, late))

    def _add_tank(self, number: int, site: Site, tank: Tank) -> None:
        program = self._program
        events = self._events(number, site, tank)
        self._keep_order(site, events)
        gone, pumping, step, watched = Linear({}), dict[Key, Stay](), 0, True  # gone: taken or lost
        last_loss_h = self._last_loss_h(number, tank)
        margins = []
        for event in events:
            starting = event.stay if event.name and not event.name[1] else None
            instant = event.stay is not None and not event.stay.terms.pumping_h(1)
            if not event.stay:
                step = tank.step_at(event.hour)
            elif not starting:
                gone = self._shortened(gone + self._moved(tank, pumping.pop(event.stay.key)))
            level = (event.time - tank.hours[step]) * tank.rates[step] + tank.levels[step] - gone
            level -= total(self._moved_by(tank, stay, event) for stay in pumping.values())
            # After the last transfer in hand the level only rises, so the next event will limit it.
            if watched and (pumping or starting or not event.stay or tank.loss_price is not None):
                lost = self._loss(tank, event, level, last_loss_h)
                gone = gone + lost
                level = level - lost
                row = program.limit(level - tank.limit_m3, ALLOWED_M3)
                if starting:
                    self._calls.offer_overtaking(row, starting)
            if starting and tank.is_fpso:
                margins += self._margin(tank, event, level)
            if starting and instant:
                moved = self._moved(tank, starting)
                gone = self._shortened(gone + moved)
                level = level - moved
            if pumping or (event.stay and (instant or not starting)):
                program.limit(level * -1.0, ALLOWED_M3)
            if starting and not instant:
                pumping[starting.key] = starting
            if not event.stay and event.hour == self._instance.horizon_h and tank.has_end_stock:
                program.limit(level - tank.end_level_m3, ALLOWED_M3)
            watched &= bool(event.stay) or event.hour < tank.until_h
        self.to_tank_top.append(margins)

    def _shortened(self, volume: Linear) -> Linear:
        """A long sum becomes a variable, so that the rows stay sparse."""
        if len(volume.terms) <= _LONGEST_SUM:
            return volume
        variable = self._program.variable()
        self._program.require(volume - variable, 0, 0)
        return variable

    def _loss(self, tank: Tank, event: _Event, level: Linear, last_loss_h: float) -> Linear:
        """What is lost, at its price, since the event before."""
        if tank.loss_price is None or last_loss_h < event.hour <= self._instance.horizon_h:
            return Linear({})
        lost = self._program.variable()
        self._calls.harm.add(lost, tank.loss_price * self._instance.discount(event.hour - 1e-6))
        if abs(event.hour - last_loss_h) <= 2 * _NUDGE_H:
            self._program.limit(tank.limit_m3 - level + lost, ALLOWED_M3)
        return lost

    def _last_loss_h(self, number: int, tank: Tank) -> float:
        """Only a full tank loses oil: the program must not shed any just to meet an end stock."""
        horizon_h = self._instance.horizon_h
        if tank.end_level_m3 >= tank.limit_m3:
            return float("inf")
        hours = [hour for hour in self._now.stocks[number].loss_hours if hour < horizon_h]
        return max(hours) + _NUDGE_H if hours else -1.0

    @staticmethod
    def _moved(tank: Tank, stay: Stay) -> Linear:
        return total(volume for lot, volume in stay.moved.items() if tank.holds(lot.grade))

    def _moved_by(self, tank: Tank, stay: Stay, event: _Event) -> Linear:
        """What a transfer in hand has moved by the event."""
        if not stay.terms.transfer_h and all(tank.holds(lot.grade) for lot in stay.moved):
            return (event.time - stay.start) * (1 / stay.terms.h_per_m3)
        self.linearised.append(stay)
        hours = max(stay.terms.pumping_h(stay.visit.volume_m3), 1e-9)
        done = min(max((event.hour - stay.visit.start_h) / hours, 0.0), 1.0)
        rate = sum(m3 for lot, m3 in stay.visit.moved.items() if tank.holds(lot.grade)) / hours
        ahead = event.time - stay.start - (stay.end - stay.start) * done
        return self._moved(tank, stay) * done + ahead * rate

    def _margin(self, tank: Tank, event: _Event, level: Linear) -> list[Linear]:
        """The hours to tank-top as a lift starts, if the tank fills at all."""
        preferences = self._calls.preferences
        # What is forgiven need not be won back, unless the site is further short than that.
        forgiven_h = 0 if self._now.stocks[tank.site.index].margin_short_h else preferences.forgiven_h
        margin_h = max(0.0, preferences.margin_h - forgiven_h)
        rate = tank.top_rate
        due_h = event.hour + margin_h
        if not rate:
            return []
        if margin_h:
            gain = tank.rates[tank.step_at(due_h)] - tank.rates[tank.step_at(event.hour)]
            growth = (event.time - event.hour) * gain + tank.level_at(due_h)
            over = level + growth - tank.level_at(event.hour) - tank.limit_m3
            self.margin_short.add(self._program.above(over), 1 / rate)
        return [(tank.limit_m3 - level) * (1 / rate)]
