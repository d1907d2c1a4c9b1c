"""Rates that change in steps, and how long work takes under them."""

from bisect import bisect_right
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from sim.events import HOURS, NEVER_H, Cause


class Interval(NamedTuple):
    from_h: float
    to_h: float
    factor: float = 0.0  # 0 stops the work
    cause: Cause | None = None


class Timeline:
    """A factor that is 1 outside its intervals. Where intervals overlap, their factors multiply."""

    __slots__ = ("causes", "edges", "factors", "intervals", "steady_from_h")

    def __init__(self, intervals: Iterable[Interval] = ()) -> None:
        # Sorted on the cause too, so that the order of the input never shows.
        self.intervals = sorted(intervals, key=lambda s: (s[:3], s.cause.kind if s.cause else ""))
        self.edges = sorted({hour for interval in self.intervals for hour in interval[:2]} | {inf})
        self.steady_from_h = max((interval.to_h for interval in self.intervals), default=-inf)
        self.factors = [1.0] * len(self.edges)  # each holds up to its edge
        self.causes: list[Cause | None] = [None] * len(self.edges)
        for from_h, to_h, factor, cause in self.intervals:
            for step in range(bisect_right(self.edges, from_h), bisect_right(self.edges, to_h)):
                if self.factors[step] and (not factor or self.causes[step] is None):
                    self.causes[step] = cause
                self.factors[step] *= factor

    def plus(self, intervals: Iterable[Interval]) -> "Timeline":
        more = list(intervals)
        return Timeline(self.intervals + more) if more else self

    def at(self, hour: float) -> tuple[float, float, Cause | None]:
        """The factor at a finite hour, until when it holds, and its cause."""
        step = bisect_right(self.edges, hour)
        return self.factors[step], self.edges[step], self.causes[step]

    def stop_within(self, from_h: float, to_h: float) -> Interval | None:
        """The first stop that a stay overlaps by more than the tolerance."""
        for interval in self.intervals:
            if interval.from_h >= to_h - HOURS:
                break
            if not interval.factor and interval.to_h > from_h + HOURS:
                return interval
        return None

    def hour_of(self, amount: float, from_h: float) -> float:
        """When the factor, taken as a rate from `from_h` on, has added up to `amount`."""
        while amount > 0 and from_h < inf:
            rate, edge, _ = self.at(from_h)
            if rate and amount <= rate * (edge - from_h):
                return from_h + amount / rate
            amount -= rate * (edge - from_h) if rate else 0.0
            from_h = edge
        return from_h


STEADY = Timeline()


def progress(hour: float, work_h: float, one: Timeline, other: Timeline = STEADY) -> list[Interval]:
    """The stretches, pauses among them, in which `work_h` hours of work at full pace get done.

    Work that is never finished ends with a pause that lasts for ever.
    """
    if one.steady_from_h <= hour and other.steady_from_h <= hour and hour + work_h < NEVER_H:
        return [Interval(hour, hour + work_h, 1.0)]
    stretches: list[Interval] = []
    while True:
        pace, edge, cause = one.at(hour + HOURS)
        second, second_edge, second_cause = other.at(hour + HOURS)
        if second < pace or cause is None:
            cause = second_cause or cause
        pace, edge = pace * second, min(edge, second_edge)
        done = pace > 0 and hour + work_h / pace <= edge + HOURS
        end = hour + work_h / pace if done else edge
        if end >= NEVER_H:
            return [*stretches, Interval(hour, inf, 0.0, cause or Cause("schedule"))]
        stretches.append(Interval(hour, end, pace, cause))
        if done:
            return stretches
        work_h -= pace * (end - hour)
        hour = end
