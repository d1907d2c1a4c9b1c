"""The local clock, as the hours in which mooring may begin. The audit works out its own."""

import math
from datetime import UTC, timedelta
from functools import lru_cache
from itertools import pairwise

from fgsp._model.scenario import Place, Scenario


def mooring_windows(scenario: Scenario, place: Place, until_h: float) -> list[tuple[float, float]]:
    """Sorted (from_h, to_h), ends included, that cover hours 0 to `until_h` and a day more.

    A place without mooring hours has one window, without end.
    """
    opens, closes = place.mooring_from_hour, place.mooring_to_hour
    if opens is None or closes is None or closes - opens >= 24:
        return [(0.0, math.inf)]
    length_h, end_h = closes - opens + 24 * (closes < opens), until_h + 48
    windows: list[tuple[float, float]] = []
    for (from_h, clock), (to_h, _) in pairwise([*_clock_settings(scenario, place, end_h), (end_h, 0.0)]):
        first_h = from_h + (opens - clock) % 24 - 24
        for day in range(math.ceil((to_h - first_h) / 24)):
            begin_h = first_h + 24 * day
            # At `to_h` itself the clock has changed already.
            begin_h, stop_h = max(begin_h, from_h), min(begin_h + length_h, to_h - 1e-6)
            if windows and begin_h <= stop_h and begin_h - windows[-1][1] < 1e-5:
                windows[-1] = (windows[-1][0], stop_h)
            elif begin_h <= stop_h:
                windows.append((begin_h, stop_h))
    return windows


def _clock_settings(scenario: Scenario, place: Place, until_h: float) -> list[tuple[float, float]]:
    """(hour, time of day then) at hour 0 and at each change of the clocks."""
    if scenario.start is None:
        return [(0.0, 0.0)]
    start, zone = scenario.start.astimezone(UTC), scenario.timezone_at(place)

    @lru_cache(4)
    def offset_h(second: int) -> float:
        moment = (start + timedelta(seconds=second)).astimezone(zone)
        return (moment.utcoffset() or timedelta()).total_seconds() / 3600

    seconds = [0]
    for early, late in pairwise(range(0, math.ceil(until_h * 3600) + 86_400, 86_400)):
        if offset_h(early) != offset_h(late):
            before = offset_h(early)
            while late - early > 1:
                middle = (early + late) // 2
                early, late = (middle, late) if offset_h(middle) == before else (early, middle)
            seconds.append(late)
    utc_h = start.hour + start.minute / 60 + (start.second + start.microsecond / 1e6) / 3600
    return [(s / 3600, (utc_h + s / 3600 + offset_h(s)) % 24) for s in seconds if s / 3600 < until_h]
