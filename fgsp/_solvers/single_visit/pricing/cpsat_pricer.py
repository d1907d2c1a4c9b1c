"""Pricing by CP-SAT. The integer model is rounded so that it admits every true voyage at no more than
its cost, which keeps its bound true. What it finds is then checked in floats."""

import math
from functools import partial

import numpy as np

from cpsat_models.pricing import RATE_SCALE, Leg, Place, Pricing, PricingModel
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.columns import NEGLIGIBLE, Duals, Offer
from fgsp._solvers.single_visit.data.legs import LADEN_ABOVE_M3, SLACK, Array, lift_m3
from fgsp._solvers.single_visit.data.problem import Problem, Voyage

_TICKS = 2**16  # in the horizon, and in a ship's capacity
_MONEY = 2**40  # the most that one term of the objective may be
_FIRST_WORK = 0.4  # of one search


class CpSatPricer:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._budget = budget
        self._turns = list(problem.largest_first)
        self._varied: set[tuple[int, ...]] = set()
        self._per_h = _TICKS / problem.scenario.horizon_h

    def price(self, duals: Duals, open_legs: Array) -> Offer:
        """Search briefly, and longer only while that gives neither a voyage nor a proof.

        A voyage found for one class is tried for all, so the classes take turns until one has any.
        """
        least, workers = np.zeros(self._problem.classes), self._budget.settings.workers
        least[self._turns] = -math.inf
        work = _FIRST_WORK
        while unproven := [vessel_class for vessel_class in self._turns if least[vessel_class] == -math.inf]:
            for first in range(0, len(unproven), workers):
                classes = unproven[first : first + workers]
                answers = self._budget.each(partial(self._price, duals, open_legs, work), classes)
                least[classes] = [bound for _, bound in answers]
                if voyages := [voyage for found, _ in answers for voyage in found]:
                    self._turns.sort(key=lambda vessel_class: least[vessel_class] >= -4 * NEGLIGIBLE)
                    return Offer(voyages, least)
            work *= 8
        return Offer([], least)

    def check(self, duals: Duals, open_legs: Array) -> Offer:
        """One search for each class, after another pricer has found nothing."""
        least = np.zeros(self._problem.classes)
        answers = self._budget.each(partial(self._price, duals, open_legs, _FIRST_WORK), self._turns)
        least[self._turns] = [bound for _, bound in answers]
        return Offer([voyage for found, _ in answers for voyage in found], least)

    def _price(
        self, duals: Duals, open_legs: Array, work: float, vessel_class: int
    ) -> tuple[list[Voyage], float]:
        network = self._problem.network
        sailable = open_legs & np.isfinite(network.least_cost[vessel_class])
        fpsos = np.flatnonzero((sailable.any(axis=0) & sailable.any(axis=1))[: self._problem.fpsos])
        home = int(network.classes[vessel_class]["home"])
        if not (sailable[home, fpsos].any() and sailable[fpsos, home].any()):
            return [], 0.0
        sites = [home, *fpsos.tolist()]
        largest = max(1.0, np.abs(duals.by_fpso).max(), *duals.penalties.values())
        per_money = min(4 * len(sites) / NEGLIGIBLE, _MONEY / largest)
        initial = float(network.classes[vessel_class]["fixed_cost"] - duals.by_class[vessel_class])
        cutoff = np.clip((-2 * NEGLIGIBLE - initial) * per_money, -1024 * _MONEY, 1024 * _MONEY)
        model = PricingModel(
            self._pricing(vessel_class, sites, duals, sailable, per_money),
            math.floor(cutoff),
            self._budget.check,
        )
        while True:
            priced = model.solve(self._budget.limits(work))
            self._budget.spend(3 * priced.work + 1e-3 * len(sites))
            self._budget.check()
            found = [
                voyage
                for legs in priced.voyages
                if (voyage := self._check_in_floats(vessel_class, sites, legs))
            ]
            if not priced.voyages or any(duals.reduced_cost(voyage) < -NEGLIGIBLE for voyage in found):
                bound = min(-NEGLIGIBLE, priced.bound / per_money + initial)
                return found + (self._variants(found[-1]) if found else []), bound
            for legs in priced.voyages:  # they paid only through rounding
                model.exclude(legs)

    def _check_in_floats(self, vessel_class: int, sites: list[int], legs: tuple[Leg, ...]) -> Voyage | None:
        """The voyage at its true cost, if it keeps the rules unrounded."""
        stops, speeds = tuple(sites[leg.to] for leg in legs[:-1]), tuple(leg.speed for leg in legs)
        return self._problem.at_speeds(vessel_class, stops, speeds)

    def _variants(self, voyage: Voyage) -> list[Voyage]:
        """The same lifts, or all but one, by every class. They steady the duals and spare many searches."""
        problem, stops = self._problem, voyage.stops
        routes = [stops, *(stops[:index] + stops[index + 1 :] for index in range(len(stops)))]
        fresh = [route for route in routes if route and route not in self._varied]
        self._varied.update(fresh)
        return [
            one
            for route in fresh
            for vessel_class in problem.usable
            if (one := problem.voyage(vessel_class, route, rivals=4))
        ]

    def _pricing(
        self, vessel_class: int, sites: list[int], duals: Duals, sailable: Array, per_money: float
    ) -> Pricing:
        ship = self._problem.network.classes[vessel_class]
        place_of = {site: place for place, site in enumerate(sites)}
        legs = [
            Leg(
                place_of[here],
                place_of[to],
                speed,
                self._ticks(hours),
                math.floor(min(cost * per_money, _MONEY)),
            )
            for here in sites
            for to in sites
            if sailable[here, to]
            for speed, hours, cost in self._speeds(vessel_class, here, to, duals)
        ]
        penalties = [
            ([place_of[site] for site in cut if site in place_of], math.floor(penalty * per_money))
            for cut, penalty in duals.penalties.items()
        ]
        places = [self._place(site, _TICKS / (ship["capacity_m3"] + 2 * SLACK)) for site in sites]
        return Pricing(places, legs, self._ticks(ship["available_h"]), _TICKS, penalties)

    def _speeds(self, vessel_class: int, here: int, to: int, duals: Duals) -> list[tuple[int, float, float]]:
        """(speed, hours, cost less dual) of the speeds that no faster one undercuts."""
        self._budget.check()
        network, fpsos = self._problem.network, self._problem.fpsos
        origin, site = network.sites[here], network.sites[to]
        rates = ["ballast_per_h"] if lift_m3(origin, origin["opens_h"]) <= LADEN_ABOVE_M3 else []
        rates += ["laden_per_h"] if here < fpsos else []
        extra = site["call_cost"] - (duals.by_fpso[to] if to < fpsos else 0)
        speeds: list[tuple[int, float, float]] = []
        for index, speed in enumerate(
            network.speeds[vessel_class, : network.classes[vessel_class]["speeds"]]
        ):
            hours = network.nm[here, to] * speed["h_per_nm"] + site["mooring_h"]
            cost = hours * min(speed[rate] for rate in rates) + extra
            # Where the ship may be laden or not, the cost is only a bound and rules nothing out.
            undercut = speeds and len(rates) == 1 and cost >= speeds[-1][2]
            if not undercut and origin["opens_h"] + hours <= site["closes_h"] + 2 * SLACK:
                speeds.append((index, hours, cost))
        return speeds

    def _place(self, index: int, per_m3: float) -> Place:
        network = self._problem.network
        site = network.sites[index]
        closures = network.closures[site["first_closure"] : site["end_closure"]].tolist()
        return Place(
            opens=self._ticks(site["opens_h"]),
            closes=self._ticks(site["closes_h"] + 2 * SLACK),
            # Counted from the tick in which the window opens, so that no later lift is overstated.
            least_lift=math.floor(lift_m3(site, self._ticks(site["opens_h"]) / self._per_h) * per_m3),
            lift_per_time=_rate(site["m3_per_h"] * per_m3 / self._per_h),
            mooring=self._ticks(site["mooring_h"]),
            pumping=self._ticks(site["transfer_h"]),
            pumping_per_volume=_rate(site["h_per_m3"] * self._per_h / per_m3),
            closures=[
                (self._ticks(from_h + SLACK, _TICKS), self._ticks(to_h - SLACK)) for from_h, to_h in closures
            ],
        )

    def _ticks(self, hours: float, horizons: int = 2) -> int:
        """Rounded down. Hours far outside the horizon are all alike."""
        return math.floor(min(max(hours * self._per_h, -horizons * _TICKS), horizons * _TICKS))


def _rate(rate: float) -> int:
    return math.floor(min(rate, 2**10) * RATE_SCALE)
