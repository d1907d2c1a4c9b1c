"""Column generation within one branch of the search."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fgsp._solve.single_visit.columns import Cut, Duals, Offer, Pool
from fgsp._solve.single_visit.effort import Effort
from fgsp._solve.single_visit.incumbent import Incumbent
from fgsp._solve.single_visit.legs import Array
from fgsp._solve.single_visit.problem import Problem
from fgsp._solve.single_visit.relaxation import FRACTIONAL, Relaxation, Rules, Solution

Pricer = Callable[[Duals, Array], Offer]

_MOST_SHORTFALL_RISES = 20


@dataclass
class Branch:
    rules: Rules
    bound: float  # on those of its plans that beat the cutoff
    start: Pool  # the voyages that its relaxation begins with
    cuts: Sequence[Cut] = ()
    pool: Pool | None = None  # once listed, every voyage that such a plan could use
    listing_gap: float = math.inf  # listing is tried only under this gap
    depth: int = 0


class Generation:
    def __init__(
        self,
        problem: Problem,
        effort: Effort,
        incumbent: Incumbent,
        pricers: Sequence[Pricer],
        branch: Branch,
    ) -> None:
        """Pricers are asked in order until one has a new voyage."""
        self._problem = problem
        self._effort = effort
        self._incumbent = incumbent
        self._pricers = pricers
        self._branch = branch
        self.relaxation = Relaxation(problem, effort, branch.rules, branch.start.voyages(), branch.cuts)
        self.proven = -math.inf  # by the duals of the last solution
        self.pricing_work = 0.0  # of the last round

    def converge(self, after_round: Callable[[Relaxation, Duals, int], None]) -> Solution:
        """Add voyages until none pays or the branch is closed. `after_round` hears how many were found."""
        branch, relaxation, rises = self._branch, self.relaxation, 0
        while True:
            if branch.pool is None:
                relaxation.add(self._incumbent.fresh_voyages())
            solution = relaxation.solve()
            if solution.whole:
                self._incumbent.offer(solution.used.voyages())
            if len(relaxation.voyages) > 3000 + 10 * self._problem.fpsos:
                relaxation.rebuild(self.worth_keeping(solution).voyages(), list(relaxation.cuts))
            added = self._price(solution.duals)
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

    def _price(self, duals: Duals) -> int:
        branch, before = self._branch, self._effort.work
        self.proven, added = -math.inf, 0
        for pricer in self._pricers if branch.pool is None else [branch.pool.price]:
            offer = pricer(duals, branch.rules.open_legs)
            self.proven = max(self.proven, self._lagrangian(duals, offer.least))
            branch.bound = max(branch.bound, self.proven)
            if added := self.relaxation.add(offer.voyages):
                break
        if branch.pool is not None:
            self._effort.spend(1e-7 * len(branch.pool))
        self.pricing_work = self._effort.work - before
        return added

    def _lagrangian(self, duals: Duals, least: Array) -> float:
        """What the duals prove, less what the largest fleet could gain by the best voyages."""
        most, fpsos = self._branch.rules.most, self._problem.fpsos
        bound, ships = duals.value, min(fpsos, int(most[-1]))
        for kind in np.argsort(least):
            count = min(ships, int(most[fpsos + kind]))
            if count and least[kind] < 0:
                bound, ships = bound + count * least[kind], ships - count
        return float(bound)
