"""The units of time, volume and money. No figure that a plan need not use sets any of them."""

import math
from dataclasses import dataclass
from statistics import median, median_low

from cpsat_models.schedule.data import Ratio, Span
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.exact.tables import Lot, Tables

MOST_TIME = 2**29
MOST_MONEY = 2**27  # for one item
RATIO_ERROR = 2**-22
_MONEY_UNITS = 4e6  # in the cost to beat
_LOAD_UNITS = 1e6  # at most, in a shipload
_UNIT_H, _UNIT_M3 = 1e-3, 1.0
_BOUND_PRECISION = 10  # times finer, since rounding must take less than 0.01% off a bound


@dataclass(frozen=True)
class Purpose:
    slots: int  # at most, in all
    to_beat: float | None = None  # only schedules that cost no more are wanted
    proof: bool = False  # every valid plan must fit
    open_end: bool = False  # only the calls that start while tanks are watched
    margin_h: float = 0
    soft: frozenset[str] = frozenset()  # places whose tanks may overflow and cargoes be missed, at a price
    legs: frozenset[tuple[int, int]] | None = None  # by origin and destination; none: all
    until_h: float = 0  # calls may start at least this late


def ratio(value: float) -> Ratio:
    """Rounded down, with terms small enough to multiply."""
    if value <= 0:
        return Ratio(0)
    under = 2 ** min(max(23 - math.frexp(value)[1], 0), 36)
    over = math.floor(value * under)
    common = math.gcd(over, under)
    return Ratio(over // common, under // common)


class Units:
    def __init__(self, tables: Tables, purpose: Purpose) -> None:
        self.tables, self.purpose = tables, purpose
        self.classes = [ships for ships in tables.classes if ships.count]
        lots = [Lot(site.fpso.grade) for site in tables.sites if site.fpso]
        lots += [lot for ships in self.classes for lot in ships.on_board]
        self.lots = list(dict.fromkeys([*lots, *tables.lots.values()]))

        loads = [ships.tanker.capacity_m3 for ships in self.classes]
        loads += [cargo.volume_m3 * (1 + cargo.tolerance) for cargo in tables.cargoes.values()]
        self.oil_m3 = self._all_oil_m3(max(loads, default=0))
        self.load_m3 = min(self.oil_m3, max(loads, default=1))
        precision = _BOUND_PRECISION if purpose.proof and purpose.to_beat is not None else 1
        self.hour, self.m3 = _UNIT_H / precision, max(_UNIT_M3 / precision, self.load_m3 / _LOAD_UNITS)
        self.off_m3 = len(self.lots) * self.m3 + VOLUME_TOLERANCE_M3  # a call's volume, once rounded

        chartered = (ships for ships in self.classes if ships.time_charter)
        self.sunk_cost = sum(ships.count * ships.charter_cost(tables.horizon_h) for ships in chartered)
        self.budget = math.inf if purpose.to_beat is None else purpose.to_beat - self.sunk_cost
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

    def penalty(self, volume_m3: float) -> float:
        """For oil that may not be lost: a hundredth of a shipload is worth ten calls."""
        return 1000 * self._call_cost * volume_m3 / self.load_m3

    def _all_oil_m3(self, load_m3: float) -> float:
        oil_m3 = sum(sum(ships.on_board.values()) * ships.count for ships in self.classes if ships.on_board)
        for site in (site for site in self.tables.sites if site.fpso):
            oil_m3 += site.storages[0].untouched_m3(site.last_h + site.pumping_h(load_m3) + 1) + 1
        return max(oil_m3, 1.0)

    def _typical_call_cost(self) -> float:
        tables, sites = self.tables, range(len(self.tables.sites))
        if not self.classes:
            return 1.0
        nm = median_low(tables.nm(self.classes[0], a, b) for a in sites for b in sites)
        ship_cost = median_low(
            (nm / ships.tanker.speeds[0].knots + 12) * ships.sailing_prices[0][1]
            + (ships.tanker.fixed_cost + ships.tanker.voyage_cost) / 10
            for ships in self.classes
        )
        return abs(ship_cost) + median(site.place.call_cost for site in tables.sites) + 1
