"""When a place can be called at, and by which ships."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from operator import itemgetter

from fgsp._solvers.continuous.bound.fleet import Fleet, RelaxedClass, Vector, merged
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
)
from fgsp._solvers.continuous.instance import Instance

_MOST_WINDOWS = 100_000  # past them, further mooring hours are left out
_TO_H = itemgetter(1)


def oil_name(grade: str | None) -> str:
    return grade or "oil without a grade"


class Access:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.sites = instance.sites
        self.tanks = instance.tanks
        self.show = instance.display
        self.fleet = Fleet(instance)
        self.closures = [merged(site.closed) for site in instance.sites]
        self._windows: dict[Hashable, list[tuple[float, float]]] = {}
        self._outlets: dict[str | None, list[int]] = {}
        self._onward: dict[tuple[RelaxedClass, int], Vector] = {}

    @cached_property
    def supply_m3(self) -> dict[str | None, float]:
        """The most of each grade that can be ashore by the horizon."""
        supply: dict[str | None, float] = defaultdict(float)
        for tank in self.tanks[: len(self.instance.fpsos)]:
            supply[tank.grade] += tank.level_at(tank.horizon_h)
        for ship in self.instance.ships:
            for lot, volume_m3 in ship.on_board.items():
                supply[lot.grade] += ship.count * volume_m3
        return supply

    def outlets(self, grade: str | None) -> list[int]:
        """The ports that take this grade."""
        if grade not in self._outlets:
            self._outlets[grade] = [port.index for port in self.instance.ports if port.takes(grade)]
        return self._outlets[grade]

    def passage_h(self, vessels: RelaxedClass, origin: int) -> Vector:
        """The least hours from there to each place."""
        if (vessels, origin) not in self._onward:
            self._onward[vessels, origin] = self.fleet.onward_h(vessels, [], {origin: 0.0})
        return self._onward[vessels, origin]

    def open_h(self, index: int, from_h: float, m3: float) -> float:
        """The first start of pumping from then on that closures and mooring hours allow."""
        place = self.sites[index]
        closures = self.closures[index]
        stay_h = place.quickest.mooring_h + place.quickest.pumping_h(m3)
        moor_h = from_h - place.slowest.mooring_h
        while moor_h < math.inf:
            moor_h = self._may_moor_h(index, moor_h)
            ahead = bisect_right(closures, moor_h + 2 * SLACK_H, key=_TO_H)
            if ahead == len(closures) or moor_h + stay_h <= closures[ahead][0] + SLACK_H:
                break
            moor_h = closures[ahead][1] - SLACK_H / 10
        return max(from_h, moor_h + place.quickest.mooring_h)

    def obstacle(self, index: int) -> str:
        """What `open_h` waits for, as the subject of a sentence."""
        place = self.sites[index]
        causes = ["closures"] * bool(place.closed) + ["mooring hours"] * place.has_mooring_hours
        return f"{place.name}'s {' and '.join(causes)}"

    def _may_moor_h(self, index: int, hour: float) -> float:
        place = self.sites[index]
        key = place.clock
        if not place.has_mooring_hours or hour <= SLACK_H:  # an outside ship may have moored before hour 0
            return hour
        if key not in self._windows:
            affordable = len(self._windows) * self.instance.horizon_h / 24 < _MOST_WINDOWS
            self._windows[key] = place.windows(self.instance.horizon_h) if affordable else []
        windows = self._windows[key]
        ahead = bisect_left(windows, hour - SLACK_H, key=_TO_H)
        return max(hour, windows[ahead][0] - SLACK_H / 10) if ahead < len(windows) else hour
