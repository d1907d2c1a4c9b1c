"""The units of time, volume and money. No figure that a plan need not use sets any of them."""

import math
from dataclasses import dataclass
from statistics import median, median_low

from cpsat_models.schedule.data import Ratio, Span
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.instance import (
    CallTerms,
    Instance,
    Lot,
    Site,
)

MOST_TIME = 2**29
MOST_MONEY = 2**27  # for one item
RATIO_ERROR = 2**-22
_MONEY_UNITS = 4e6  # in the cost to beat
_LOAD_UNITS = 1e6  # at most, in a shipload
_UNIT_H = 1e-3
_UNIT_M3 = 1.0
_STAY_H = 12  # typical
_CALLS_PER_SHIP = 10  # likewise
_BOUND_PRECISION = 10  # times finer, since rounding must take less than 0.01% off a bound


@dataclass(frozen=True)
class Purpose:
    slots: int  # at most, in all
    to_beat: float | None = None  # only schedules that cost no more are wanted
    proof: bool = False  # every valid plan must fit
    open_end: bool = False  # only the calls that start while tanks are watched
    margin_h: float = 0


def ratio(value: float) -> Ratio:
    """Rounded down, with terms small enough to multiply."""
    if value <= 0:
        return Ratio(0)
    under = 2 ** min(max(23 - math.frexp(value)[1], 0), 36)
    over = math.floor(value * under)
    common = math.gcd(over, under)
    return Ratio(over // common, under // common)


class Units:
    def __init__(self, instance: Instance, purpose: Purpose) -> None:
        self.instance = instance
        self.purpose = purpose
        self.ships = instance.ships
        lots = [Lot(fpso.grade) for fpso in instance.fpsos]
        lots += [lot for ship in self.ships for lot in ship.on_board]
        self.lots = list(dict.fromkeys([*lots, *(cargo.lot for cargo in instance.cargoes)]))
        loads = [vessels.capacity_m3 for vessels in instance.classes]
        loads += [cargo.most_m3 for cargo in instance.nominated]
        self.oil_m3 = self._all_oil_m3(max(loads, default=0))
        self.load_m3 = min(self.oil_m3, max(loads, default=1))
        precision = _BOUND_PRECISION if purpose.proof and purpose.to_beat is not None else 1
        self.hour, self.m3 = _UNIT_H / precision, max(_UNIT_M3 / precision, self.load_m3 / _LOAD_UNITS)
        self.off_m3 = len(self.lots) * self.m3 + VOLUME_TOLERANCE_M3  # a call's volume, once rounded

        self.budget = math.inf if purpose.to_beat is None else purpose.to_beat - instance.sunk_cost
        self._call_cost = self._typical_call_cost()
        scale = self._call_cost * purpose.slots if purpose.to_beat is None else self.budget
        # A proof of infeasibility counts no money, so that it cannot depend on how much can be counted.
        self.cost = math.inf if purpose.proof and purpose.to_beat is None else max(scale, 1e-3) / _MONEY_UNITS

    def time(self, hour: float) -> int:
        return math.floor(min(max(hour / self.hour, -MOST_TIME), 2 * MOST_TIME))

    def span(self, from_h: float, to_h: float) -> Span:
        return self.time(from_h - HOURS_TOLERANCE), self.time(to_h + HOURS_TOLERANCE)

    def clear_of(self, from_h: float, to_h: float) -> Span:
        return self.time(from_h + HOURS_TOLERANCE), self.time(to_h - HOURS_TOLERANCE)

    def at_least(self, volume_m3: float) -> int:
        return max(0, math.floor((min(volume_m3, 2 * self.oil_m3) - VOLUME_TOLERANCE_M3) / self.m3))

    def at_most(self, volume_m3: float) -> int:
        return math.ceil((min(volume_m3, 2 * self.oil_m3) + VOLUME_TOLERANCE_M3) / self.m3)

    def money(self, cost: float) -> int:
        return math.floor(min(max(cost / self.cost, -MOST_MONEY), MOST_MONEY))

    def price(self, cost: float) -> Ratio:
        return ratio(min(cost / self.cost, 2 * _MONEY_UNITS))

    def terms(self, site: Site) -> CallTerms:
        """The model has one set of hours for a site, so a proof needs them to be alike for all ships."""
        return site.slowest

    def _all_oil_m3(self, load_m3: float) -> float:
        oil_m3 = sum(sum(ship.on_board.values()) * ship.usable for ship in self.ships if ship.on_board)
        for site in self.instance.fpsos:
            oil_m3 += site.tanks[0].level_at(site.last_h + site.slowest.pumping_h(load_m3) + 1) + 1
        return max(oil_m3, 1.0)

    def _typical_call_cost(self) -> float:
        if not self.ships:
            return 1.0
        nm = median_low(self.instance.nm.ravel().tolist())
        ship_cost = median_low(
            ship.vessels.sailing_cost(nm + _STAY_H * ship.vessels.knots[0], 0, True, 0)
            + (ship.fixed_cost + ship.vessels.voyage_cost) / _CALLS_PER_SHIP
            for ship in self.ships
        )
        return float(abs(ship_cost) + median(site.terms.call_cost for site in self.instance.sites) + 1)
