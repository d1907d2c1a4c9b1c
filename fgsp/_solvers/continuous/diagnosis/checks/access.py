"""When a place can be called at, and by which ships."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cached_property
from operator import itemgetter

from fgsp._model.display import Display
from fgsp._model.scenario import Cargo, Scenario
from fgsp._solvers.common.clock import mooring_windows
from fgsp._solvers.continuous.bounds.fleet import Fleet, Vector, VesselClass, merged
from fgsp._solvers.continuous.bounds.tanks import SLACK_H, pumping_h, tank_levels

_MOST_WINDOWS = 100_000  # past them, further mooring hours are left out
_TO_H = itemgetter(1)


def oil_name(grade: str | None) -> str:
    return grade or "oil without a grade"


class Access:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.places, self.show = scenario, scenario.places, Display.of(scenario)
        self.fleet, self.tanks = Fleet(scenario), tank_levels(scenario)
        self.closures = [merged(place.closed) for place in self.places]
        self.cargoes: dict[int, list[Cargo]] = defaultdict(list)
        for cargo in scenario.cargoes:
            self.cargoes[self.fleet.index[cargo.fpso]].append(cargo)
        self._windows: dict[tuple[float | None, float | None], list[tuple[float, float]]] = {}
        self._outlets: dict[str | None, list[int]] = {}
        self._onward: dict[tuple[VesselClass, int], Vector] = {}

    @cached_property
    def supply_m3(self) -> dict[str | None, float]:
        """The most of each grade that can be ashore by the horizon."""
        supply: dict[str | None, float] = defaultdict(float)
        for tank in self.tanks[: len(self.scenario.fpsos)]:
            supply[tank.grade] += tank.at(tank.horizon_h)
        for start in self.fleet.starts:
            for oil in start.vessel.on_board:
                supply[oil.grade] += start.count * oil.volume_m3
        return supply

    def outlets(self, grade: str | None) -> list[int]:
        """The ports that take this grade."""
        if grade not in self._outlets:
            ports = enumerate(self.scenario.ports, len(self.scenario.fpsos))
            self._outlets[grade] = [index for index, port in ports if port.takes(grade)]
        return self._outlets[grade]

    def reach_h(self, vessels: VesselClass, place: int) -> float:
        """No ship of the class is moored there sooner."""
        return float(self.fleet.arrivals_h(vessels)[place]) + self.places[place].mooring_h

    def passage_h(self, vessels: VesselClass, origin: int) -> Vector:
        """The least hours from there to each place."""
        if (vessels, origin) not in self._onward:
            self._onward[vessels, origin] = self.fleet.onward_h(vessels, [], {origin: 0.0})
        return self._onward[vessels, origin]

    def open_h(self, index: int, from_h: float, m3: float) -> float:
        """The first start of pumping from then on that closures and mooring hours allow."""
        place, closures = self.places[index], self.closures[index]
        stay_h, moor_h = place.mooring_h + pumping_h(place, m3), from_h - place.mooring_h
        while moor_h < math.inf:
            moor_h = self._may_moor_h(index, moor_h)
            ahead = bisect_right(closures, moor_h + 2 * SLACK_H, key=_TO_H)
            if ahead == len(closures) or moor_h + stay_h <= closures[ahead][0] + SLACK_H:
                break
            moor_h = closures[ahead][1] - SLACK_H / 10
        return moor_h + place.mooring_h

    def obstacle(self, index: int) -> str:
        """What `open_h` waits for, as the subject of a sentence."""
        place = self.places[index]
        causes = ["closures"] * bool(place.closed) + ["mooring hours"] * (place.mooring_from_hour is not None)
        return f"{place.name}'s {' and '.join(causes)}"

    def _may_moor_h(self, index: int, hour: float) -> float:
        place = self.places[index]
        key = (place.mooring_from_hour, place.mooring_to_hour)
        if key[0] is None or hour <= SLACK_H:  # an outside ship may have moored before hour 0
            return hour
        if key not in self._windows:
            affordable = len(self._windows) * self.scenario.horizon_h / 24 < _MOST_WINDOWS
            self._windows[key] = (
                mooring_windows(self.scenario, place, self.scenario.horizon_h) if affordable else []
            )
        windows = self._windows[key]
        ahead = bisect_left(windows, hour - SLACK_H, key=_TO_H)
        return max(hour, windows[ahead][0] - SLACK_H / 10) if ahead < len(windows) else hour
