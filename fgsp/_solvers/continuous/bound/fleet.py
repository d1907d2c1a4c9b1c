"""The least that each class of ship pays, and how soon it can be anywhere."""

import math
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.bound.tanks import SLACK_H, SLACK_M3, Size, cargo_size, most_total_m3
from fgsp._solvers.continuous.instance import Cargo, Instance, Ship, Span, VesselClass

Vector = NDArray[np.float64]
_MOST_STEPS = 20_000  # of shortest paths, each over one place; past them, sailing is taken to need no time


def merged(periods: list[Span]) -> list[Span]:
    """Sorted and disjoint, without those that are too short to be sure of."""
    spans: list[Span] = []
    for from_h, to_h in (period for period in periods if period[1] - period[0] > 2 * SLACK_H):
        if spans and from_h < spans[-1][1] - 2 * SLACK_H:
            spans[-1] = (spans[-1][0], max(spans[-1][1], to_h))
        else:
            spans.append((from_h, to_h))
    return spans


def shortest(legs: Vector, initial: Vector) -> Vector:
    """Dijkstra's method, from all places at once."""
    best = initial.copy()
    settled = np.zeros(len(initial))
    for _ in range(len(best)):
        place = (best + settled).argmin()
        settled[place] = np.inf
        np.minimum(best, best[place] + legs[place], out=best)
    return best


def free_h(ship: Ship, hour: float = 0) -> float:
    """The first hour from then on at which it may be on a voyage."""
    hour = max(hour, ship.available_h)
    for from_h, to_h in merged(ship.off_hire):
        if from_h + SLACK_H < hour < to_h:
            hour = to_h
    return hour


def working_h(ship: Ship, until_h: float) -> float:
    """The most hours that it can spend on voyages before then."""
    first_h = ship.available_h
    off_h = sum(max(min(to_h, until_h) - max(from_h, first_h), 0) for from_h, to_h in merged(ship.off_hire))
    return max(until_h - first_h - off_h, 0.0)


class RelaxedClass:
    """A class at its least prices. They are on top of `sunk_per_h`, and none is negative."""

    def __init__(self, instance: Instance, given: VesselClass, all_oil_m3: float) -> None:
        self._instance = instance
        self.given = given
        self.index = given.index
        self.ships = given.ships
        self.allowed = given.allowed
        self.h_per_nm = given.h_per_nm
        lots = (lot for ship in given.ships for lot in ship.on_board)
        self.on_board = [instance.cargo_named[lot.cargo] for lot in lots if lot.cargo]  # at the start

        # A capacity beyond all the oil there is would only spoil the scale.
        oil_m3 = all_oil_m3 + max(ship.cargo_m3 for ship in given.ships)
        self.most_m3 = np.minimum(given.most_m3, oil_m3) + SLACK_M3  # on board at each site
        least_m3 = max(given.min_transfer_m3 - SLACK_M3, 0.0)
        self.size = Size(least_m3, float(self.most_m3[self.allowed].max(initial=SLACK_M3)))

        in_use = instance.zones.in_use
        hourly = (
            given.cost_per_nm / given.h_per_nm,
            given.alongside_per_h[in_use],
            given.waiting_per_h[in_use],
        )
        cheapest = min(float(prices.min()) for prices in hourly)
        # On time charter, work may burn less than idling does.
        self._rebate_per_h = min(cheapest, 0.0) if given.time_charter else 0.0
        self.sunk_per_h = given.sunk_per_h + self._rebate_per_h
        self.least_per_h = cheapest - self._rebate_per_h  # of any hour of a voyage
        self.per_nm = given.cost_per_nm - self._rebate_per_h * given.h_per_nm  # by load and speed

        call_cost, mooring_h, transfer_h, self.h_per_m3, _ = np.array(given.terms).T
        self.call_cost = call_cost
        self.stay_h = mooring_h + transfer_h
        saved_h = 2 * HOURS_TOLERANCE + VOLUME_TOLERANCE_M3 * self.h_per_m3  # by the tolerances
        self.least_stay_h = np.maximum(self.stay_h - saved_h, 0)

    def may_lift(self, cargo: Cargo) -> bool:
        if cargo.site is None or cargo.outside_only or cargo.name not in self.given.cargoes:
            return False
        return bool(self.allowed[cargo.site]) and cargo_size(cargo).within(self.size_at(cargo.site)).possible

    def size_at(self, site: int) -> Size:
        return self.size._replace(most_m3=min(float(self.most_m3[site]), self.size.most_m3))

    @cached_property
    def alongside_per_h(self) -> Vector:
        """By site."""
        return self._instance.zones.least_at(self.given.alongside_per_h) - self._rebate_per_h

    @cached_property
    def stay_cost(self) -> Vector:
        """Of a call at each site, whatever its volume."""
        return np.asarray(self.call_cost + self.least_stay_h * self.alongside_per_h)

    def chart(self) -> tuple[Vector, Vector]:
        """Miles and tolls to each site: from each site, then from each ship's start. Barred is infinite."""
        nm = np.vstack([self._instance.nm, *(np.nan_to_num(ship.start_nm) for ship in self.ships)])
        tolls = np.vstack([self.given.tolls(), *(ship.first_tolls for ship in self.ships)])
        tolls[:, ~self.allowed] = np.inf
        return nm, tolls

    def leg_costs(self) -> Vector:
        """The least of each leg of the chart, in ballast and laden."""
        zones = self._instance.zones
        surcharge = self.given.surcharge_per_t
        firsts = (zones.least_from(ship.start_zone, surcharge) for ship in self.ships)
        least_surcharge = np.vstack([zones.least(surcharge), *firsts])
        nm, tolls = self.chart()
        costs = []
        for per_nm, fuel_t in zip(self.per_nm, self.given.fuel_t_per_nm, strict=True):
            # What a speed above the cheapest adds is paid for apart, with the hours that it saves.
            cheapest = per_nm.argmin()
            prices = np.where(np.arange(len(per_nm)) > cheapest, per_nm[cheapest], per_nm)
            by_speed = (
                price + tonnes * least_surcharge for price, tonnes in zip(prices, fuel_t, strict=True)
            )
            costs.append(nm * reduce(np.minimum, by_speed) + tolls)
        return np.array(costs)


class Fleet:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        all_oil_m3 = sum(most_total_m3(fpso.tanks[0]) for fpso in instance.fpsos)
        self.classes = [RelaxedClass(instance, vessels, all_oil_m3) for vessels in instance.classes]
        self._steps_left = _MOST_STEPS
        self._arrivals: dict[RelaxedClass, Vector] = {}

    def sunk_cost(self) -> float:
        return sum(
            ship.owned * vessels.sunk_per_h * ship.hired_h(ship.available_h, self.instance.horizon_h)
            for vessels in self.classes
            for ship in vessels.ships
        )

    def arrivals_h(self, vessels: RelaxedClass) -> Vector:
        """No ship of the class reaches each site sooner."""
        if vessels not in self._arrivals:
            self._arrivals[vessels] = self.onward_h(vessels, vessels.ships, {})
        return self._arrivals[vessels]

    def moored_h(self, vessels: RelaxedClass, site: int) -> float:
        """No ship of the class is moored there sooner."""
        return float(self.arrivals_h(vessels)[site]) + vessels.given.terms[site].mooring_h

    def onward_h(self, vessels: RelaxedClass, ships: list[Ship], leaving_h: dict[int, float]) -> Vector:
        """The earliest arrivals by any way, of these ships and of ships that leave these sites then."""
        sites = len(self.instance.sites)
        self._steps_left -= sites + len(ships) * (1 + sites // 10)
        if self._steps_left < 0:
            first_h = min((*map(free_h, ships), *leaving_h.values()), default=math.inf)
            return np.where(vessels.allowed, first_h, np.inf)
        nm, tolls = vessels.chart()
        sailing_h = np.where(tolls < np.inf, nm * vessels.h_per_nm.min(), np.inf)
        departures_h = leaving_h | {sites + vessels.ships.index(ship): free_h(ship) for ship in ships}
        arrivals_h = np.full(sites, np.inf)
        for row, hour in departures_h.items():
            arrivals_h = np.minimum(arrivals_h, hour + sailing_h[row])
        return shortest(sailing_h[:sites] + vessels.stay_h[:, None], arrivals_h)
