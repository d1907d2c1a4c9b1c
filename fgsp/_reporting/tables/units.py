"""How each kind of value reads in a table."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fgsp._model import rounding
from fgsp._model.display import Display, date_of
from fgsp._reporting import words

_YEAR_IN_DOUBT_H = 300 * 24


class Unit(NamedTuple):
    label: str  # follows the column's title
    show: Callable[[Any], str]
    figure: bool = True  # set to the right, and never wrapped
    none: str = words.NONE


def number(label: str = "", decimals: int = 0) -> Unit:
    return Unit(label, lambda value: words.figure(value, decimals))


TEXT = Unit("", str, figure=False)
NAMES = Unit("", lambda names: ", ".join(names) or words.NONE, figure=False)
ROUTE = Unit("", words.ARROW.join, figure=False)
WORD = Unit("", str)  # a short one, among figures
COUNT = number()
HOURS = number("h", 1)
KNOTS = Unit("kn", rounding.knots)
TONNES = number("t", 1)
PERCENT = Unit("", words.percent)
CHANCE = Unit("", words.chance)


def volume(display: Display) -> Unit:
    return Unit(display.volume_unit, lambda m3: words.figure(display.in_unit(m3)))


def money(display: Display) -> Unit:
    return Unit(display.scenario.currency[:20], display.money)


def per_volume(display: Display, label: str) -> Unit:
    """Of a figure that is given per m³."""
    return Unit(label, lambda each: words.precise(each / display.in_unit(1)))


def time(display: Display) -> Unit:
    """A date, with its year where that could be in doubt, or else the bare hour."""

    def show(hour: float) -> str:
        in_doubt = display.dates and max(display.scenario.horizon_h, abs(hour)) > _YEAR_IN_DOUBT_H
        moment = date_of(display.scenario, hour) if in_doubt else None
        return f"{rounding.to_the_minute(moment):%d %b %Y %H:%M}" if moment else display.time(hour)

    return Unit("" if display.dates else "h", show)


def window(display: Display) -> Unit:
    """Of a pair of hours, either of which may be open."""
    label, show, *_ = time(display)

    def between(ends: tuple[float | None, float | None]) -> str:
        first, last = (None if hour is None else show(hour) for hour in ends)
        if first and last:
            return f"{first} to {last}"
        return f"from {first}" if first else f"by {last}" if last else words.NONE

    return Unit(label, between, figure=False)
