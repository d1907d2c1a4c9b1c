"""The hours for which an event holds, and how it meets those of earlier news."""

from collections.abc import Iterable, Iterator
from math import inf

from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._model.scenario import Period
from fgsp._operations.rolling.shifting import updated

ENDED_BY = {"closed": "open", "off_hire": "on_hire"}
_MINUTE_H = 1 / 60  # times are shown, and so typed back, to the minute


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
            from_h = min(from_h, period.from_h)
            to_h = max(to_h, period.to_h)
    return tuple(sorted([*kept, Period(from_h=from_h, to_h=to_h)], key=lambda period: period.from_h))


def shortened(periods: Iterable[Period], event: Actual, now_h: float) -> tuple[Period, ...]:
    """Without the hours of an `open` or `on_hire` row. With no end, it stops only a period that has begun."""
    from_h, to_h = hours_of(event, now_h)
    kept = []
    for period in periods:
        begins_later = period.from_h > from_h + _MINUTE_H
        if period.to_h <= from_h or to_h <= period.from_h or (begins_later and to_h == inf):
            kept.append(period)
            continue
        if period.from_h < from_h - _MINUTE_H:
            kept.append(updated(period, to_h=from_h))
        if period.to_h > to_h + _MINUTE_H:
            kept.append(updated(period, from_h=to_h))
    return tuple(kept)


def idle_row_notes(display: Display, known: tuple[Period, ...], event: Actual, now_h: float) -> Iterator[str]:
    """For a row that leaves its target's closures or off-hire as they were, though it seems meant not to."""
    from_h, to_h = hours_of(event, now_h)
    state = "closed" if event.kind in ("closed", "open") else "off hire"
    if event.kind in ENDED_BY:
        ends_h = [
            period.to_h for period in known if period.from_h <= from_h and to_h + _MINUTE_H < period.to_h
        ]
        if ends_h:
            yield (
                f"{event.target} is still {state} after {display.moment(to_h)}, as was known before. "
                f"To end that sooner, add an '{ENDED_BY[event.kind]}' row."
            )
    elif shortened(known, event, now_h) == known:
        yield (
            f"{event.target} was not {state} at {display.moment(from_h)}, so its '{event.kind}' row changes "
            "nothing. To call off a later period, give its hours."
        )
