"""Tanks. An FPSO's oil and a port's ullage are one thing: a level that rises, and that ships lower."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from fgsp._model import scenario as model
from fgsp._solvers.continuous.instance.cargoes import Lot

if TYPE_CHECKING:
    from fgsp._solvers.continuous.instance.sites import Site


class Tank:
    """Its level is the oil above an FPSO's minimum, or a port's ullage. What would pass the limit is lost."""

    def __init__(
        self,
        scenario: model.Scenario,
        site: "Site",
        tank: model.Fpso | model.Port | model.Tank,
        reading: tuple[float, float] | None,
    ) -> None:
        """A `reading` is an hour and a stock to start from. The level stands still until then."""
        self.site = site
        self.is_fpso = isinstance(tank, model.Fpso)
        self.pooled = isinstance(tank, model.Port)  # it holds every grade
        self.grade = None if isinstance(tank, model.Port) else tank.grade
        self.name = f"{site.name}'s {tank.grade} tank" if isinstance(tank, model.Tank) else site.name
        self.min_stock_m3 = tank.min_stock_m3
        self.capacity_m3 = tank.capacity_m3 or 0.0
        self.limit_m3 = self.capacity_m3 - self.min_stock_m3
        self.horizon_h = scenario.horizon_h
        self.until_h = scenario.horizon_h + (scenario.end_cover_h if self.is_fpso else 0)  # of losses
        self.end_stock_m3 = tank.end_stock_m3
        self.end_level_m3 = math.inf if tank.end_stock_m3 is None else self._level_of(tank.end_stock_m3)
        # None: no oil may be lost.
        self.loss_price = tank.shut_in_cost_per_m3 if isinstance(tank, model.Fpso) else tank.unmet_cost_per_m3

        self.start_h, stock_m3 = reading or (0.0, tank.stock_m3)
        steps = _steps_from(tank.rate_steps(), self.start_h)
        self.hours = [hour for hour, _ in steps]
        self.rates = [rate for _, rate in steps]
        self.top_rate = max(self.rates)
        growth = (rate * (to_h - from_h) for (from_h, rate), (to_h, _) in pairwise(steps))
        self.levels = list(accumulate(growth, initial=self._level_of(stock_m3)))

    def _level_of(self, stock_m3: float) -> float:
        return stock_m3 - self.min_stock_m3 if self.is_fpso else self.capacity_m3 - stock_m3

    def holds(self, grade: str | None) -> bool:
        return self.pooled or grade == self.grade

    def share_m3(self, moved: Mapping[Lot, float]) -> float:
        """Of what a call moves."""
        return sum(volume_m3 for lot, volume_m3 in moved.items() if self.holds(lot.grade))

    def step_at(self, hour: float) -> int:
        return max(0, bisect_right(self.hours, hour) - 1)

    def level_at(self, hour: float) -> float:
        """If nothing were ever taken or lost."""
        step = self.step_at(hour)
        rate = self.rates[step]
        return self.levels[step] + (rate * max(hour - self.hours[step], 0.0) if rate else 0.0)

    def hour_past(self, level_m3: float) -> float:
        """When `level_at` passes this."""
        step = bisect_right(self.levels, level_m3) - 1
        if step < 0:
            return 0.0
        rate = self.rates[step]
        return self.hours[step] + (level_m3 - self.levels[step]) / rate if rate else math.inf

    @property
    def has_end_stock(self) -> bool:
        return self.end_level_m3 < math.inf

    @property
    def excess_m3(self) -> float:
        """What ships must move for nothing to be lost. Negative if there is room to spare."""
        return self.level_at(self.until_h) - self.limit_m3

    @property
    def end_excess_m3(self) -> float:
        """What must go by the horizon, for the end stock."""
        return self.level_at(self.horizon_h) - self.end_level_m3

    @property
    def due_m3(self) -> float:
        """What ships must move, for nothing to be lost and for the end stock."""
        return max(self.excess_m3, self.end_excess_m3, 0.0)

    @property
    def most_lost_m3(self) -> float:
        return 0.0 if self.loss_price is None else max(0.0, self.excess_m3)


def _steps_from(steps: list[tuple[float, float]], start_h: float) -> list[tuple[float, float]]:
    if start_h <= 0:
        return steps
    rate_then = next(rate for hour, rate in reversed(steps) if hour <= start_h)
    return [(0.0, 0.0), (start_h, rate_then), *(step for step in steps if step[0] > start_h)]
