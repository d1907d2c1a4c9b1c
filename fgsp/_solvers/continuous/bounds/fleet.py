"""The fleet as classes of like ships, where they start, and how soon they can be anywhere."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Period, Scenario, Tanker, Vessel
from fgsp._solvers.common.costs import distance_matrix, fuel_cost_per_t, sailing_cost_per_h, start_distances
from fgsp._solvers.continuous.bounds.tanks import SLACK_H, SLACK_M3, Size, h_per_m3

Vector = NDArray[np.float64]

_OF_THE_START = {
    "name",
    "count",
    "start_at",
    "available_h",
    "cargo_m3",
    "cargo_grade",
    "off_hire",
    "fixed_cost",
}
_MOST_STEPS = 20_000  # of shortest paths, each over one place; past them, sailing is taken to need no time


def merged(periods: Iterable[Period]) -> list[tuple[float, float]]:
    """Sorted and disjoint, without those that are too short to be sure of."""
    spans: list[tuple[float, float]] = []
    for from_h, to_h in sorted((p.from_h, p.to_h) for p in periods if p.to_h - p.from_h > 2 * SLACK_H):
        if spans and from_h < spans[-1][1] - 2 * SLACK_H:
            spans[-1] = (spans[-1][0], max(spans[-1][1], to_h))
        else:
            spans.append((from_h, to_h))
    return spans


def shortest(legs: Vector, initial: Vector) -> Vector:
    """Dijkstra's method, from all places at once."""
    best, settled = initial.copy(), np.zeros(len(initial))
    for _ in range(len(best)):
        place = (best + settled).argmin()
        settled[place] = np.inf
        np.minimum(best, best[place] + legs[place], out=best)
    return best


@dataclass(frozen=True, eq=False)
class Start:
    """Ships that start alike: a listed ship, or all those of a type."""

    tanker: Tanker
    vessel: Vessel
    count: float  # infinite for an unlimited fleet

    @property
    def name(self) -> str:
        return self.vessel.name or self.tanker.name

    @property
    def owned(self) -> int:
        """How many there are even if the plan leaves them out."""
        return 1 if self.count == math.inf else int(self.count)

    @property
    def laden(self) -> bool:
        return bool(self.vessel.on_board)

    @cached_property
    def off_hire(self) -> list[tuple[float, float]]:
        return merged(self.vessel.off_hire or ())

    def free_h(self, hour: float = 0) -> float:
        """The first hour from then on at which it may be on a voyage."""
        hour = max(hour, self.vessel.available_h or 0)
        for from_h, to_h in self.off_hire:
            if from_h + SLACK_H < hour < to_h:
                hour = to_h
        return hour

    def hours_until(self, hour: float, off_hire: Iterable[tuple[float, float]]) -> float:
        first_h = self.vessel.available_h or 0
        off_h = sum(max(min(to_h, hour) - max(from_h, first_h), 0) for from_h, to_h in off_hire)
        return max(hour - first_h - off_h, 0.0)


@dataclass(eq=False)
class VesselClass:
    """Types that differ only in how they start. Its costs an hour are those on top of `sunk_per_h`."""

    scenario: Scenario
    tanker: Tanker
    all_oil_m3: float
    starts: list[Start] = field(default_factory=list)

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        barred = set(self.tanker.barred)
        return np.array([place.name not in barred for place in self.scenario.places])

    @cached_property
    def size(self) -> Size:
        """A capacity beyond all the oil there is would only spoil the scale."""
        on_board_m3 = max(start.vessel.cargo_m3 or 0 for start in self.starts)
        most_m3 = min(self.tanker.capacity_m3, self.all_oil_m3 + on_board_m3)
        return Size(max(self.tanker.min_transfer_m3 - SLACK_M3, 0.0), most_m3 + SLACK_M3)

    @cached_property
    def knots(self) -> Vector:
        return np.array([speed.knots for speed in self.tanker.speeds])

    @cached_property
    def _rates(self) -> tuple[Vector, float, float]:
        """Sailing in ballast and laden at each speed; alongside; and the least of any hour of a voyage."""
        scenario, tanker = self.scenario, self.tanker
        price = fuel_cost_per_t(scenario, tanker)
        sailing = np.array(
            [
                [sailing_cost_per_h(scenario, tanker, s, laden) for s in tanker.speeds]
                for laden in (False, True)
            ]
        )
        alongside = tanker.hire_per_h + tanker.transfer_fuel_t_per_h * price
        waiting = tanker.hire_per_h + tanker.idle_fuel_t_per_h * price
        return sailing, alongside, min(float(sailing.min()), alongside, waiting)

    @property
    def sunk_per_h(self) -> float:
        """What a ship on time charter costs whatever it does."""
        return self._rates[2] if self.tanker.charter == "time" else 0.0

    @property
    def alongside_per_h(self) -> float:
        return self._rates[1] - self.sunk_per_h

    @property
    def least_per_h(self) -> float:
        return self._rates[2] - self.sunk_per_h

    @cached_property
    def per_nm(self) -> Vector:
        """In ballast and laden, at each speed."""
        return (self._rates[0] - self.sunk_per_h) / self.knots


class Fleet:
    def __init__(self, scenario: Scenario, all_oil_m3: float = math.inf) -> None:
        self.scenario = scenario
        self.index = {place.name: index for index, place in enumerate(scenario.places)}
        self.nm = distance_matrix(scenario)
        self.classes = _vessel_classes(scenario, all_oil_m3)
        self.starts = [start for vessels in self.classes for start in vessels.starts]
        self.stay_h = np.array([place.mooring_h + place.transfer_h for place in scenario.places], float)
        self.h_per_m3 = np.array([h_per_m3(place) for place in scenario.places])
        # What the tolerances can save of a call's hours.
        saved_h = 2 * HOURS_TOLERANCE + VOLUME_TOLERANCE_M3 * self.h_per_m3
        self.least_stay_h = np.maximum(self.stay_h - saved_h, 0)
        self._call_cost = np.array([place.call_cost for place in scenario.places], float)
        rows = defaultdict(list)
        for passage in scenario.passages:
            toll = np.inf if passage.barred else passage.toll
            rows[passage.tanker].append((self.index[passage.origin], self.index[passage.to], toll))
        self._passages = {tanker: np.array(table).T for tanker, table in rows.items()}
        self._steps_left = _MOST_STEPS
        self._arrivals: dict[VesselClass, Vector] = {}

    def sunk_cost(self) -> float:
        total = 0.0
        for vessels in self.classes:
            for start in vessels.starts if vessels.sunk_per_h else ():
                off_hire = ((period.from_h, period.to_h) for period in start.vessel.off_hire or ())
                total += (
                    start.owned * vessels.sunk_per_h * start.hours_until(self.scenario.horizon_h, off_hire)
                )
        return total

    def stay_cost(self, vessels: VesselClass) -> Vector:
        """Of a call at each place, whatever its volume."""
        return np.asarray(self._call_cost + self.least_stay_h * vessels.alongside_per_h)

    def tolls(self, vessels: VesselClass) -> Vector:
        """From row to column; infinite where the passage or its end is barred."""
        tolls = np.zeros_like(self.nm)
        for tanker in (None, vessels.tanker.name):
            if tanker in self._passages:
                origin, to, toll = self._passages[tanker]
                tolls[origin.astype(int), to.astype(int)] = toll
        tolls[:, ~vessels.allowed] = np.inf
        return tolls

    def first_legs(self, vessels: VesselClass, start: Start, tolls: Vector) -> tuple[Vector, Vector]:
        """The miles and the toll to each place as a ship's first call."""
        vessel = start.vessel
        if vessel.start_at is None:
            nm, toll = start_distances(self.scenario, vessel), np.where(vessels.allowed, 0.0, np.inf)
        else:
            nm, toll = self.nm[self.index[vessel.start_at]], tolls[self.index[vessel.start_at]]
        if vessel.bound_for is not None:
            toll = np.where(np.arange(len(nm)) == self.index[vessel.bound_for], toll, np.inf)
        return np.nan_to_num(nm), toll

    def arrivals_h(self, vessels: VesselClass) -> Vector:
        """No ship of the class reaches each place sooner."""
        if vessels not in self._arrivals:
            self._arrivals[vessels] = self.onward_h(vessels, vessels.starts, {})
        return self._arrivals[vessels]

    def onward_h(self, vessels: VesselClass, starts: list[Start], leaving_h: dict[int, float]) -> Vector:
        """The earliest arrivals by any way, of these ships and of ships that leave these places then."""
        self._steps_left -= len(self.nm) + len(starts) * (1 + len(self.nm) // 10)
        if self._steps_left < 0:
            first_h = min((*(start.free_h() for start in starts), *leaving_h.values()), default=np.inf)
            return np.where(vessels.allowed, first_h, np.inf)
        tolls, knots = self.tolls(vessels), vessels.knots.max()
        sailing_h = np.where(tolls < np.inf, self.nm / knots, np.inf)
        arrivals_h = np.full(len(self.nm), np.inf)
        for start in starts:
            nm, toll = self.first_legs(vessels, start, tolls)
            arrivals_h = np.minimum(arrivals_h, np.where(toll < np.inf, start.free_h() + nm / knots, np.inf))
        for place, hour in leaving_h.items():
            arrivals_h = np.minimum(arrivals_h, hour + sailing_h[place])
        return shortest(sailing_h + self.stay_h[:, None], arrivals_h)


def _vessel_classes(scenario: Scenario, all_oil_m3: float) -> list[VesselClass]:
    singled_out = {passage.tanker for passage in scenario.passages}
    singled_out |= {name for cargo in scenario.cargoes for name in cargo.tankers}
    listed = defaultdict(list)
    for ship in scenario.ships:
        listed[ship.tanker].append(ship)
    classes: dict[str, VesselClass] = {}
    for tanker in scenario.tankers:
        if tanker.count == 0:
            continue
        key = tanker.name if tanker.name in singled_out else tanker.model_dump_json(exclude=_OF_THE_START)
        starts = classes.setdefault(key, VesselClass(scenario, tanker, all_oil_m3)).starts
        for ship in listed[tanker.name]:
            alone = scenario.model_copy(update={"ships": (ship,)})  # spares a search of the fleet list
            starts.append(Start(tanker, alone.particulars(tanker, ship.name), 1))
        if not listed[tanker.name]:
            starts.append(Start(tanker, scenario.particulars(tanker), tanker.count or math.inf))
    return list(classes.values())
