"""Tanks and transfers, as the bounds and the infeasibility checks see them.

An FPSO's oil and a port's ullage are one thing here: a level that rises by itself and that ships lower.
Every figure allows for the audit's tolerances, towards the relaxation.
"""

import math
from bisect import bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Cargo, Fpso, Place, Port, Scenario, Tank

SLACK_M3 = 2 * VOLUME_TOLERANCE_M3  # the tolerance can be had both in the ship and in the tank
SLACK_H = 100 * HOURS_TOLERANCE  # the tolerance can be had anew at every call on the way


class Size(NamedTuple):
    """The volumes that one call may move."""

    least_m3: float
    most_m3: float

    @classmethod
    def near(cls, m3: float, tolerance: float) -> "Size":
        room_m3 = m3 * tolerance + VOLUME_TOLERANCE_M3
        return cls(max(m3 - room_m3, 0.0), m3 + room_m3)

    def within(self, other: "Size") -> "Size":
        return Size(max(self.least_m3, other.least_m3), min(self.most_m3, other.most_m3))

    @property
    def possible(self) -> bool:
        return self.least_m3 <= self.most_m3


def cargo_size(cargo: Cargo) -> Size:
    return Size.near(cargo.volume_m3, cargo.tolerance)


def lift_sizes(fpso: Fpso) -> list[Size]:
    """Of a lift that is no named cargo."""
    allowed = Size(max(fpso.min_lift_m3 - VOLUME_TOLERANCE_M3, 0.0), math.inf)
    sizes = [Size.near(m3, fpso.parcel_tolerance).within(allowed) for m3 in fpso.parcels_m3] or [allowed]
    return [size for size in sizes if size.possible]


def may_go_outside(cargo: Cargo) -> bool:
    return cargo.outside_only or cargo.outside_cost is not None


def h_per_m3(place: Place) -> float:
    return 1 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0.0


def pumping_h(place: Place, m3: float) -> float:
    return place.transfer_h + (m3 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0.0)


def last_lift_h(scenario: Scenario, fpso: Fpso) -> float:
    return scenario.horizon_h if fpso.latest_h is None else min(fpso.latest_h, scenario.horizon_h)


class TankLevel:
    """One tank's level if no ship came and nothing were lost."""

    def __init__(self, scenario: Scenario, index: int, place: Fpso | Port, tank: Fpso | Port | Tank) -> None:
        self.index, self.place = index, place
        self.is_fpso = isinstance(tank, Fpso)
        self.grade = None if isinstance(tank, Port) else tank.grade
        self.pooled = isinstance(tank, Port)
        self.name = f"{place.name}'s {tank.grade} tank" if isinstance(tank, Tank) else place.name
        self.price = tank.shut_in_cost_per_m3 if isinstance(tank, Fpso) else tank.unmet_cost_per_m3
        self.min_stock_m3, self.capacity_m3 = tank.min_stock_m3, tank.capacity_m3 or 0.0
        self.limit_m3 = self.capacity_m3 - tank.min_stock_m3
        self.horizon_h = scenario.horizon_h
        self.until_h = scenario.horizon_h + scenario.end_cover_h * self.is_fpso
        self.end_stock_m3, self._kept = tank.end_stock_m3, 1 - scenario.loss_discount_per_day
        steps = tank.rate_steps()
        self.hours, self.rates = [hour for hour, _ in steps], [rate for _, rate in steps]
        self.top_rate = max(self.rates)
        grown = (rate * (later - hour) for (hour, rate), (later, _) in pairwise(steps))
        self._levels = list(accumulate(grown, initial=self._as_level(tank.stock_m3)))

    def _as_level(self, stock_m3: float) -> float:
        return stock_m3 - self.min_stock_m3 if self.is_fpso else self.capacity_m3 - stock_m3

    def takes(self, grade: str | None) -> bool:
        if isinstance(self.place, Port) and not self.place.takes(grade):
            return False
        return self.pooled or grade == self.grade

    def at(self, hour: float) -> float:
        step = max(bisect_right(self.hours, hour) - 1, 0)
        rate = self.rates[step]
        return self._levels[step] + (rate * max(hour - self.hours[step], 0.0) if rate else 0.0)

    def hour_past(self, level_m3: float) -> float:
        step = bisect_right(self._levels, level_m3) - 1
        if step < 0:
            return 0.0
        rate = self.rates[step]
        return self.hours[step] + (level_m3 - self._levels[step]) / rate if rate else math.inf

    def loss_price(self, by_h: float) -> float:
        """The least that a m³ lost before this hour can cost."""
        return math.inf if self.price is None else self.price * self._kept ** max(math.ceil(by_h / 24) - 1, 0)

    def overflow_m3(self, hour: float) -> float:
        """What must be moved by then, or be lost."""
        return self.at(min(hour, self.until_h)) - self.limit_m3 - SLACK_M3

    @property
    def end_level_m3(self) -> float:
        """The most at the horizon."""
        return math.inf if self.end_stock_m3 is None else self._as_level(self.end_stock_m3) + SLACK_M3

    @property
    def need_m3(self) -> float:
        """What must be moved or lost."""
        return max(self.overflow_m3(self.until_h), self.at(self.horizon_h) - self.end_level_m3, 0.0)

    @property
    def firm_need_m3(self) -> float:
        """What must be moved. Only a tank at its limit loses oil, so losses do not reach an end stock."""
        if self.price is None:
            return self.need_m3
        return max(min(self.at(self.horizon_h), self.limit_m3) - self.end_level_m3, 0.0)

    @property
    def most_transfer_m3(self) -> float:
        """In one call that starts by the horizon."""
        return self._with_gain_m3(self.limit_m3)

    @property
    def most_total_m3(self) -> float:
        """In all the calls that start by the horizon."""
        return self._with_gain_m3(self.at(self.horizon_h + SLACK_H))

    def _with_gain_m3(self, m3: float) -> float:
        """This, and what the tank gains while all of it is pumped."""
        kept = 1 - self.top_rate * h_per_m3(self.place)
        return (m3 + 2 * SLACK_M3 + self.top_rate * self.place.transfer_h) / kept if kept > 0 else math.inf


def tank_levels(scenario: Scenario) -> list[TankLevel]:
    """The FPSOs in their order, then the ports' tanks."""
    levels = [TankLevel(scenario, index, fpso, fpso) for index, fpso in enumerate(scenario.fpsos)]
    for index, port in enumerate(scenario.ports, len(scenario.fpsos)):
        tanks: tuple[Port | Tank, ...] = port.tanks if port.capacity_m3 is None else (port,)
        levels += [TankLevel(scenario, index, port, tank) for tank in tanks]
    return levels
