"""Column generation within one branch of the search."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.columns import Cut, Duals, Offer, Pool
from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.incumbent import Incumbent
from fgsp._solvers.single_visit.master.relaxation import FRACTIONAL, Relaxation, Rules, Solution

Pricer = Callable[[Duals, Array], Offer]
Enumerator = Callable[[Duals, Array, float], Pool | None]

# While the bound is further than this below the relaxation, pricing is tried halfway between them:
# always if a round takes this much work, and otherwise now and then.
_STEADY_GAP, _SLOW_PRICING = 0.02, 0.3
_MOST_SHORTFALL_RISES = 20


class Pricers(NamedTuple):
    price: Pricer
    enumerate_under_gap: Enumerator | None = None
    verify: Pricer | None = None  # asked when `price` finds nothing more for the first relaxation


@dataclass
class Branch:
    rules: Rules
    bound: float  # on those of its plans that beat the cutoff
    start: Pool  # the voyages that its relaxation begins with
    cuts: Sequence[Cut] = ()
    pool: Pool | None = None  # once enumerated, every voyage that such a plan could use
    enumeration_gap: float = math.inf  # enumeration is tried only under this gap
    depth: int = 0


class Generation:
    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        incumbent: Incumbent,
        pricers: Pricers,
        branch: Branch,
    ) -> None:
        self._problem = problem
        self._budget = budget
        self._incumbent = incumbent
        self._pricers = pricers
        self._branch = branch
        self.relaxation = Relaxation(problem, budget, branch.rules, branch.start.voyages(), branch.cuts)
        self._centre = Duals.zero(problem)  # the duals that have proven the most
        self._centre_bound = 0.0
        self.proven = -math.inf  # by the duals of the last solution
        self.pricing_work = 0.0  # of the last round

    def converge(self, after_round: Callable[[Relaxation, Duals, int], None]) -> Solution:
        """Add voyages until none pays or the branch is closed. `after_round` hears how many were found."""
        branch, relaxation, rises = self._branch, self.relaxation, 0
        rounds = itertools.count()
        while True:
            if branch.pool is None:
                relaxation.add(self._incumbent.fresh_voyages())
            solution = relaxation.solve()
            if solution.whole:
                self._incumbent.offer(solution.used.voyages())
            if len(relaxation.voyages) > 3000 + 10 * self._problem.fpsos:
                relaxation.rebuild(self.worth_keeping(solution).voyages(), list(relaxation.cuts))
            halfway = self.pricing_work > _SLOW_PRICING or next(rounds) % 4 == 3
            added = (halfway and self._price_halfway(solution)) or self._price(solution)
            after_round(relaxation, solution.duals, added)
            if branch.bound >= self._incumbent.cutoff:
                return solution
            if not added:
                if solution.shortfall < FRACTIONAL or rises == _MOST_SHORTFALL_RISES:
                    return solution
                relaxation.charge_shortfall(4)
                rises += 1

    def add_cuts(self, cuts: list[Cut], solution: Solution) -> None:
        """Add cuts, first shedding the voyages and cuts that have grown idle."""
        kept, binding = self.worth_keeping(solution), list(solution.duals.penalties)
        if (
            len(self.relaxation.voyages) > 2 * len(kept)
            or len(self.relaxation.cuts) > 1.5 * len(binding) + 50
        ):
            self.relaxation.rebuild(kept.voyages(), binding)
        self.relaxation.add_cuts(cuts)

    def worth_keeping(self, solution: Solution) -> Pool:
        cheapest = self.relaxation.cheapest(solution.duals, 200 + 5 * self._problem.fpsos)
        return Pool.joined([solution.used, cheapest])

    def _price_halfway(self, solution: Solution) -> int:
        """Early duals swing wildly. Tamer ones give better voyages, and a bound well before the end."""
        if self._branch.depth or self._branch.pool is not None or self._problem.small:
            return 0
        while self._branch.bound < (1 - _STEADY_GAP) * solution.value:
            duals, before = self._centre.midway_to(solution.duals), self._centre_bound
            offer, bound = self._ask(self._pricers.price, duals)
            added = self.relaxation.add(offer.voyages)
            if added or bound <= before or self._branch.bound >= self._incumbent.cutoff:
                return added
        return 0

    def _price(self, solution: Solution) -> int:
        branch, before = self._branch, self._budget.work
        offer, self.proven = self._ask(
            self._pricers.price if branch.pool is None else branch.pool.price, solution.duals
        )
        self._budget.spend(1e-7 * len(branch.pool or ()))
        self.pricing_work = self._budget.work - before
        added = self.relaxation.add(offer.voyages)
        first = not (branch.depth or self.relaxation.cuts) and solution.shortfall < FRACTIONAL
        if first and not added and self._pricers.verify:
            return self.relaxation.add(self._ask(self._pricers.verify, solution.duals)[0].voyages)
        return added

    def _ask(self, pricer: Pricer, duals: Duals) -> tuple[Offer, float]:
        """A pricer's offer, and the bound that it proves."""
        offer = pricer(duals, self._branch.rules.open_legs)
        bound = self._lagrangian(duals, offer.least)
        self._branch.bound = max(self._branch.bound, bound)
        if bound > self._centre_bound:
            self._centre, self._centre_bound = duals, bound
        return offer, bound

    def _lagrangian(self, duals: Duals, least: Array) -> float:
        """What the duals prove, less what the largest fleet could gain by the best voyages."""
        most, fpsos = self._branch.rules.most, self._problem.fpsos
        bound, ships = duals.value, min(fpsos, int(most[-1]))
        for vessel_class in np.argsort(least):
            count = min(ships, int(most[fpsos + vessel_class]))
            if count and least[vessel_class] < 0:
                bound, ships = bound + count * least[vessel_class], ships - count
        return float(bound)
