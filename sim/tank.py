"""A tank whose stock is piecewise linear, with exact crossings of its limits.

An FPSO and a port mirror each other, so both are kept as a `level`: what ships could move now, be
it oil above the minimum or room under the top. It drifts up to `span`, and ships draw it down.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from copy import copy
from itertools import pairwise
from math import inf
from typing import NamedTuple

from sim.events import VOLUME_M3, Loss
from sim.world import Storage

Flow = tuple[float, float, float]  # from hour, to hour, m³
_Change = tuple[float, float, float]  # hour, change in the ships' m³/h, m³ moved at once
_Point = tuple[float, float, float]  # hour, level, m³ lost since the point before
_State = tuple[float, float, float, bool]  # hour, level, the ships' m³/h, whether oil is being lost
_INSTANT_H = 1e-9


class TankName(NamedTuple):
    place: str
    grade: str | None = None  # of one of a port's tanks by grade


class Tank:
    def __init__(self, storage: Storage, loads: bool) -> None:
        self.rate, self.grade = storage.rate, storage.grade
        self._brush_m3 = 1e-6 if storage.priced else VOLUME_M3
        self.span = storage.capacity_m3 - storage.min_stock_m3
        self.watched_until_h = storage.watched_until_h
        self._zero, self._sign = (storage.min_stock_m3, 1) if loads else (storage.capacity_m3, -1)
        level = self._sign * (storage.stock_m3 - self._zero)
        self._points: list[_Point] = [(0.0, level, 0.0)]
        if level > self.span + VOLUME_M3:
            self._points.append((0.0, self.span, level - self.span))
        self._state: _State = (0.0, self._points[-1][1], 0.0, False)
        self._booked: list[_Change] = []

    def book(self, flows: list[Flow]) -> None:
        self._booked = self._with(flows)

    def busy_after(self, hour: float) -> bool:
        return bool(self._booked) and self._booked[-1][0] > hour

    def level_at(self, hour: float) -> float:
        """The level that the bookings lead to, at an hour not yet settled."""
        changes = [change for change in self._booked if change[0] <= hour]
        return self._course([*changes, (hour, 0.0, 0.0)])[1][1]

    def lowest(self, flows: list[Flow]) -> tuple[float, float]:
        """The lowest level, and its hour, once these flows have begun on top of the booked ones."""
        points, (hour, level, _, _) = self._course(self._with(flows))
        begin = flows[0][0]
        for point in points:
            if point[1] < level and point[0] >= begin:
                hour, level, _ = point
        return level, hour

    def settle(self, hour: float) -> None:
        """Make the past final, so that looking ahead never starts far back."""
        if count := bisect_left(self._booked, (hour,)):
            points, self._state = self._course(self._booked[:count])
            self._points += points
            del self._booked[:count]

    def close(self, end_h: float) -> None:
        self._booked = sorted([*self._booked, (end_h, 0.0, 0.0)])
        self.settle(inf)

    def stock(self) -> list[tuple[float, float]]:
        """(hour, m³) at each corner of the settled past."""
        return [(hour, self._zero + self._sign * level) for hour, level, _ in self._points]

    def peak_m3(self) -> float:
        """The highest stock. What an FPSO would hold after the watch does not count."""
        return max(m3 for hour, m3 in self.stock() if hour <= self.watched_until_h or self._sign < 0)

    def stock_at(self, hour: float) -> float:
        """At a settled hour, after what is moved at once then."""
        return self._zero + self._sign * self._level(
            bisect_right(self._points, (hour + _INSTANT_H, inf)), hour
        )

    def stock_before(self, hour: float) -> float:
        return self._zero + self._sign * self._level_before(hour)

    def lost(self) -> Iterator[Loss]:
        """Every drop, in stretches over which it is lost evenly."""
        for before, (hour, _, m3) in pairwise(self._points):
            if m3:
                yield Loss(before[0], hour, m3)

    def losses(self) -> list[Loss]:
        """The unbroken intervals that lose more than the tolerance."""
        joined: list[Loss] = []
        for loss in self.lost():
            if joined and joined[-1].to_h == loss.from_h:
                joined[-1] = Loss(joined[-1].from_h, loss.to_h, joined[-1].volume_m3 + loss.volume_m3)
            else:
                joined.append(loss)
        return [loss for loss in joined if loss.volume_m3 > VOLUME_M3]

    def margin_h(self, hour: float) -> float:
        """How long the tank could have been left alone from a settled hour; infinite if for ever."""
        return self.rate.hour_of(self.span - self._level_before(hour), hour) - hour

    def rerun(self, from_h: float, to_h: float, flows: list[Flow]) -> "Tank":
        """A settled tank over these hours alone, had these been all its flows."""
        tank, level, within = copy(self), self._level_before(from_h), []
        tank._points, tank._state = [(from_h, level, 0.0)], (from_h, level, 0.0, False)
        for begin, end, m3 in flows:
            first, last = max(begin, from_h), min(end, to_h)
            if first <= last:
                within.append((first, last, m3 * (last - first) / (end - begin) if end > begin else m3))
        tank.book(within)
        tank.close(to_h)
        return tank

    def is_overdrawn(self) -> bool:
        return any(level < -VOLUME_M3 for _, level, _ in self._points)

    def lost_m3(self, from_h: float, to_h: float) -> float:
        return sum(lost for _, lost in self._between(from_h, to_h))

    def after_losing(self, m3: float, hour: float) -> tuple[float, bool]:
        """Of so much more lost by a settled hour: what later losses do not offset, and if it overdraws."""
        overdrawn = False
        for level, lost in self._between(hour, inf):
            if (m3 := m3 - lost) <= 0:
                break
            overdrawn |= level - m3 < -VOLUME_M3
        return m3, overdrawn

    def _between(self, from_h: float, to_h: float) -> Iterator[tuple[float, float]]:
        """The level at each corner from one hour on, and what is lost on the way there by the other."""
        for index in range(max(bisect_left(self._points, (from_h,)), 1), len(self._points)):
            before, (after, level, lost) = self._points[index - 1][0], self._points[index]
            if before >= to_h:
                return
            share = (min(after, to_h) - max(before, from_h)) / (after - before) if after > before else 1.0
            yield level, lost * share

    def _level_before(self, hour: float) -> float:
        return self._level(bisect_left(self._points, (hour,)), hour)

    def _level(self, index: int, hour: float) -> float:
        """On the line that leads to this corner."""
        index = min(index, len(self._points) - 1)
        after, level, _ = self._points[index]
        if index and after > hour:
            before, earlier, _ = self._points[index - 1]
            level += (earlier - level) * (after - hour) / (after - before)
        return level

    def _with(self, flows: list[Flow]) -> list[_Change]:
        changes = self._booked.copy()
        settled_h = self._state[0]
        for from_h, to_h, volume in flows:
            if from_h < settled_h:
                from_h = settled_h
            if to_h - from_h > _INSTANT_H:
                rate = volume / (to_h - from_h)
                changes += (from_h, rate, 0.0), (to_h, -rate, 0.0)
            else:
                changes.append((from_h, 0.0, volume))
        changes.sort()
        return changes

    def _course(self, changes: list[_Change]) -> tuple[list[_Point], _State]:
        """The corners from the settled state through these changes."""
        hour, level, draw, losing = self._state
        span, until_h, points = self.span, self.watched_until_h, []
        for change_h, more, at_once in changes:
            while hour < change_h:
                rate, end, _ = self.rate.at(hour)
                if change_h < end:
                    end = change_h
                if hour < until_h < end:
                    end = until_h
                net = rate - draw
                after = level + net * (end - hour)
                # A brush with the limit, within the tolerance, is no loss and takes no oil away.
                losing = hour < until_h and net > 0 and after > (span if losing else span + self._brush_m3)
                if losing and level < span:
                    points.append((hour + (span - level) / net, span, 0.0))
                hour, level = end, span if losing else after
                points.append((hour, level, after - level))
            draw += more
            if at_once:
                level, losing = level - at_once, False
                points.append((hour, level, 0.0))
        return points, (hour, level, draw, losing)
