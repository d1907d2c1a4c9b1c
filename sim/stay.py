"""A ship's stay at a berth: how it would run from a given hour, and what stands in its way."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from sim.events import HOURS, NEVER_H, VOLUME_M3, Cause, Lot, Lots
from sim.tank import Flow, Tank
from sim.timeline import Interval, progress
from sim.world import Call, Place, Ship

_EXACT_M3 = 1e-6
_MAX_TRIES = 200


class Stay(NamedTuple):
    mooring: list[Interval]
    pumping: list[Interval]
    flows: list[Flow]  # one for each stretch of pumping that is not a pause
    volume_m3: float
    lots: Lots
    end_h: float

    def flows_of(self, tank: Tank) -> list[Flow]:
        """The part that goes to or from this tank. All lots are pumped evenly over the same hours."""
        m3 = sum(m3 for lot, m3 in self.lots.items() if tank.grade in (None, lot.grade))
        if m3 == self.volume_m3:
            return self.flows
        if not m3 or not self.volume_m3:
            return []
        return [(from_h, to_h, part * m3 / self.volume_m3) for from_h, to_h, part in self.flows]


class Obstacle(NamedTuple):
    until_h: float
    cause: Cause | None


class Visit(NamedTuple):
    """A ship that has come to move a volume."""

    ship: Ship
    call: Call
    place: Place
    tanks: tuple[Tank, ...]
    volume_m3: float
    lots: Lots

    def attempt(self, hour: float) -> Stay | Obstacle:
        """The stay if mooring can begin at this hour, or else the first thing to wait for."""
        if self.place.rough.intervals:
            workable, until_h, cause = self.place.rough.at(hour + HOURS)
            if not workable:
                return Obstacle(until_h, cause)
        if self.place.mooring_hours and (until_h := self.place.mooring_hours.next_from(hour)) > hour:
            return Obstacle(until_h, Cause("mooring_hours"))
        stay = self.stay_from(hour)
        if stay.end_h == inf:
            return Obstacle(inf, (stay.pumping or stay.mooring)[-1].cause)
        if short := [tank for tank in self.tanks if _spare_m3(tank, stay) < -VOLUME_M3]:
            if (until_h := max(self._stock_comes(tank, hour) for tank in short)) < NEVER_H:
                return Obstacle(until_h, Cause("stock"))
            stay = self._cut_to_fit(hour).stay_from(hour)
        if closure := self.place.closed.stop_within(hour, stay.end_h):
            return Obstacle(closure.to_h, closure.cause)
        return stay

    def _cut_to_fit(self, hour: float) -> "Visit":
        """As much of each lot in turn as the tanks allow now."""
        visit = self._replace(lots={})
        for lot, m3 in self.lots.items():
            visit = visit._adding(lot, visit._most_m3(lot, m3, hour))
        return visit

    def _adding(self, lot: Lot, m3: float) -> "Visit":
        lots = {**self.lots, lot: m3}
        return self._replace(volume_m3=sum(lots.values()), lots=lots)

    def _most_m3(self, lot: Lot, wanted_m3: float, hour: float) -> float:
        def fits(m3: float) -> bool:
            stay = self._adding(lot, m3).stay_from(hour)
            return all(_spare_m3(tank, stay) >= 0 for tank in self.tanks if tank.grade in (None, lot.grade))

        return wanted_m3 if fits(wanted_m3) else _boundary(fits, 0.0, wanted_m3)

    def stay_from(self, hour: float) -> Stay:
        volume_m3 = self.volume_m3
        mooring = progress(hour, self.call.mooring_h, self.ship.alongside)
        if (hour := mooring[-1].to_h) == inf:
            return Stay(mooring, [], [], 0.0, {}, inf)
        work_h = self.call.transfer_h + volume_m3 * self.call.h_per_m3
        pumping = progress(hour, work_h, self.place.pumping, self.ship.alongside)
        flows, left = [], volume_m3
        for from_h, to_h, pace, _ in pumping[:-1]:
            if pace:
                flows.append((from_h, to_h, volume_m3 * pace * (to_h - from_h) / work_h))
                left -= flows[-1][2]
        from_h, to_h, _, _ = pumping[-1]
        flows.append((from_h, to_h, left))
        return Stay(mooring, pumping, flows, volume_m3, self.lots, to_h)

    def _stock_comes(self, tank: Tank, hour: float) -> float:
        """The first hour of mooring with oil or room for the whole volume; infinite if there is none."""
        too_early = hour
        for _ in range(_MAX_TRIES):
            if hour >= NEVER_H or (stay := self.stay_from(hour)).end_h == inf:
                break
            spare, worst_h = tank.lowest(stay.flows_of(tank))
            start_h = stay.flows[0][0]
            shared = tank.busy_after(start_h)
            if spare >= -_EXACT_M3:
                if spare > _EXACT_M3 or tank.busy_after(too_early):
                    hour = _boundary(lambda h: _spare_m3(tank, self.stay_from(h)) >= 0, hour, too_early)
                    start_h = self.stay_from(hour).flows[0][0]
                # Past the end of the watch the stock runs on, but no real tank would have held it.
                return hour if tank.level_at(start_h) <= tank.span + VOLUME_M3 else inf
            if not shared and tank.level_at(start_h) >= tank.span:
                break  # waiting at a full tank brings no more
            too_early = hour
            hour += max(tank.rate.hour_of(-spare, worst_h) - worst_h, 1e-7)
        return inf


def _spare_m3(tank: Tank, stay: Stay) -> float:
    """What the tank would have left at its lowest; negative if the transfer would have to pause."""
    if stay.end_h == inf:
        return -inf
    flows = stay.flows_of(tank)
    return tank.lowest(flows)[0] if flows and stay.volume_m3 else inf


def _boundary(holds: Callable[[float], bool], good: float, bad: float) -> float:
    """By bisection, the value nearest to `bad` for which the test still holds."""
    for _ in range(48):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good
