"""What tanks need and what calls may move, as the bounds and the infeasibility checks see them.

Every figure allows for the audit's tolerances, towards the relaxation.
"""

import math
from typing import NamedTuple

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.instance import Cargo, Instance, Site, Tank

SLACK_M3 = 2 * VOLUME_TOLERANCE_M3  # the tolerance can be had both in the ship and in the tank
SLACK_H = 100 * HOURS_TOLERANCE  # the tolerance can be had anew at every call on the way


class Size(NamedTuple):
    """The volumes that one call may move."""

    least_m3: float
    most_m3: float

    @classmethod
    def near(cls, least_m3: float, most_m3: float) -> "Size":
        return cls(max(least_m3 - VOLUME_TOLERANCE_M3, 0.0), most_m3 + VOLUME_TOLERANCE_M3)

    def within(self, other: "Size") -> "Size":
        return Size(max(self.least_m3, other.least_m3), min(self.most_m3, other.most_m3))

    @property
    def possible(self) -> bool:
        return self.least_m3 <= self.most_m3


def cargo_size(cargo: Cargo) -> Size:
    return Size.near(cargo.least_m3, cargo.most_m3)


def sure_m3(cargo: Cargo) -> float:
    """So much of a cargo is lifted, stays on board and is discharged, whatever the plan."""
    return cargo.least_m3 - SLACK_M3


def lift_sizes(fpso: Site) -> list[Size]:
    """Of a lift that is no named cargo."""
    allowed = Size.near(fpso.min_lift_m3, math.inf)
    sizes = [Size.near(*parcel).within(allowed) for parcel in fpso.parcels] or [allowed]
    return [size for size in sizes if size.possible]


def least_loss_price(instance: Instance, tank: Tank, by_h: float) -> float:
    """Of a m³ lost before this hour."""
    last_day_h = 24 * (math.ceil(by_h / 24) - 1)
    return math.inf if tank.loss_price is None else tank.loss_price * instance.discount(last_day_h)


def overflow_m3(tank: Tank, hour: float) -> float:
    """What must be moved by then, or be lost."""
    return tank.level_at(min(hour, tank.until_h)) - tank.limit_m3 - SLACK_M3


def need_m3(tank: Tank) -> float:
    """What must be moved or lost."""
    return max(tank.excess_m3 - SLACK_M3, tank.end_excess_m3 - SLACK_M3, 0.0)


def firm_need_m3(tank: Tank) -> float:
    """What must be moved. Only a tank at its limit loses oil, so losses do not reach an end stock."""
    if tank.loss_price is None:
        return need_m3(tank)
    return max(min(tank.level_at(tank.horizon_h), tank.limit_m3) - tank.end_level_m3 - SLACK_M3, 0.0)


def most_transfer_m3(tank: Tank) -> float:
    """In one call that starts by the horizon."""
    return _with_gain_m3(tank, tank.limit_m3)


def most_total_m3(tank: Tank) -> float:
    """In all the calls that start by the horizon."""
    return _with_gain_m3(tank, tank.level_at(tank.horizon_h + SLACK_H))


def _with_gain_m3(tank: Tank, m3: float) -> float:
    """This, and what the tank gains while all of it is pumped."""
    terms = tank.site.slowest
    kept = 1 - tank.top_rate * terms.h_per_m3
    return (m3 + 2 * SLACK_M3 + tank.top_rate * terms.transfer_h) / kept if kept > 0 else math.inf
