"""The hours for which an event holds, and how it meets those of earlier news."""

from collections.abc import Iterable
from math import inf

from fgsp._model.actual import Actual
from fgsp._model.scenario import Period


def hours_of(event: Actual, now_h: float) -> tuple[float, float]:
    """From and to. What was before the scenario's start is already part of its stocks and positions."""
    from_h = next(hour for hour in (event.from_h, event.at_h, now_h) if hour is not None)
    return max(from_h, 0.0), inf if event.to_h is None else event.to_h


def joined(periods: Iterable[Period], from_h: float, to_h: float) -> tuple[Period, ...]:
    """With one more, which takes in those that it overlaps. A forecast's stay apart, to be replaced."""
    kept = []
    for period in periods:
        if period.forecast or period.to_h < from_h or to_h < period.from_h:
            kept.append(period)
        else:
            from_h, to_h = min(from_h, period.from_h), max(to_h, period.to_h)
    return tuple(sorted([*kept, Period(from_h=from_h, to_h=to_h)], key=lambda period: period.from_h))
