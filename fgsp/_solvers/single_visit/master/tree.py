"""Branch, cut and price: the search that proves a plan the cheapest, or bounds how far off it is."""

import heapq
import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fgsp._model.plan import OPTIMAL_GAP
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.columns import Cut, Duals, Pool
from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.incumbent import Incumbent
from fgsp._solvers.single_visit.master.branching import split
from fgsp._solvers.single_visit.master.cuts import violated_cuts
from fgsp._solvers.single_visit.master.estimates import floor
from fgsp._solvers.single_visit.master.generation import Branch, Generation, Pricers
from fgsp._solvers.single_visit.master.integer_master import combine
from fgsp._solvers.single_visit.master.relaxation import Relaxation, Rules, Solution, Unsolved

# CP-SAT gets a enumerated pool at once if it is small, and a large one when cuts have stopped paying.
_SMALL_POOL, _SMALL_POOL_WORK = 1000, 0.2
_LARGE_POOL, _LARGE_POOL_WORK = 5000, 4.0
# Until then it looks for plans among so many of the best voyages, with this share of the work.
_SAMPLE, _SAMPLE_SHARE = 1500, 0.2
# After this much work it does so even before the relaxation is solved, if that promises much.
_LONG_WAIT = 3.0
# Cuts slow the pricers down, so before enumeration they end at this number, or this work a round.
_MOST_PRICED_CUTS, _COSTLY_PRICING = 120, 1.0
# After this much work, a plan that counts as optimal is not refined further.
_ENOUGH_WORK = 15.0


class Tree:
    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        incumbent: Incumbent,
        pricers: Pricers,
        between_rounds: Callable[[], None],
    ) -> None:
        self._problem = problem
        self._budget = budget
        self._incumbent = incumbent
        self._pricers = pricers
        self._enumerator = pricers.enumerate_under_gap
        self._between_rounds = between_rounds
        self._current = Branch(Rules.of(problem), floor(problem), Pool.of(problem, []))
        self._waiting: list[tuple[float, int, Branch]] = []
        self._closed_bound = math.inf
        self._columns = 0
        self._sampling_work = 0.0
        self._last_call_made = False

    @property
    def bound(self) -> float:
        """No valid plan costs less."""
        waiting = self._waiting[0][0] if self._waiting else math.inf
        return min(self._incumbent.cutoff, self._closed_bound, self._current.bound, waiting)

    @property
    def optimal(self) -> bool:
        proven_share = self.bound / self._incumbent.cost if self._incumbent.cost else 1.0
        return self._incumbent.voyages is not None and proven_share > 1 - 0.99 * OPTIMAL_GAP

    def search(self) -> None:
        """Explore the branch with the lowest bound until none is left."""
        tickets = itertools.count()
        while not (self.optimal and self._budget.work > _ENOUGH_WORK):
            halves: list[Branch] = []
            with suppress(Unsolved):
                halves = self._explore(self._current) if self._open(self._current) else []
            for half in halves:
                heapq.heappush(self._waiting, (half.bound, next(tickets), half))
            if not halves:
                self._closed_bound = min(self._closed_bound, self._current.bound)
            if not self._waiting:
                return
            self._current = heapq.heappop(self._waiting)[2]

    def _open(self, branch: Branch) -> bool:
        return branch.bound < self._incumbent.cutoff

    def _explore(self, branch: Branch) -> list[Branch]:
        """Raise a branch's bound as far as pays, and return its halves if it is still open."""
        inherited = branch.pool
        branch.pool = None if inherited is None else inherited.within(branch.rules.open_legs)
        generation = Generation(self._problem, self._budget, self._incumbent, self._pricers, branch)
        values = []
        while True:
            solution = generation.converge(self._after_round)
            if not self._open(branch) or solution.whole:
                return []
            values.append(solution.value)
            self._sample(branch, generation.relaxation, solution.duals)
            self._narrow(branch, solution.duals, generation.proven)
            cuts = self._next_cuts(branch, solution, values, generation.pricing_work)
            size, work = (_SMALL_POOL, _SMALL_POOL_WORK) if cuts else (_LARGE_POOL, _LARGE_POOL_WORK)
            if branch.pool is not None and len(branch.pool) <= size:
                branch.bound = max(
                    branch.bound, self._combine(branch.pool, branch.rules, solution.duals, work)
                )
            if not self._open(branch):
                return []
            if not cuts:
                return self._halves(branch, inherited, generation.worth_keeping(solution), solution)
            generation.add_cuts(cuts, solution)

    def _halves(
        self, branch: Branch, inherited: Pool | None, start: Pool, solution: Solution
    ) -> list[Branch]:
        pool = None if branch.pool is None else branch.pool.take(np.arange(len(branch.pool)))
        if pool and inherited and len(pool) > max(_LARGE_POOL, len(inherited) // 2):
            pool = inherited  # shared, so that a large tree does not hold many large pools
        half = replace(
            branch, start=start, cuts=list(solution.duals.penalties), pool=pool, depth=branch.depth + 1
        )
        return [replace(half, rules=rules) for rules in split(self._problem, branch.rules, solution)]

    def _after_round(self, relaxation: Relaxation, duals: Duals, added: int) -> None:
        self._columns += added
        phase = "branching" if self._current.depth else "generating voyages"
        self._budget.run.report(
            phase=phase, columns=self._columns, bound=self.bound * self._problem.money_unit
        )
        if not self._last_call_made and self._budget.share_used() > 0.8:
            # Before time runs out, make what plan can be made of the voyages so far.
            self._last_call_made = True
            self._combine(
                relaxation.cheapest(duals, _SAMPLE), Rules.of(self._problem), duals, _LARGE_POOL_WORK
            )
        elif self._budget.work > _LONG_WAIT and self._incumbent.cost > 1.03 * duals.value:
            self._sample(self._current, relaxation, duals)
        self._between_rounds()

    def _sample(self, branch: Branch, relaxation: Relaxation, duals: Duals) -> None:
        """Look for a better plan, which narrows the gap and with it the pool."""
        before = self._budget.work
        if (
            branch.pool is None or len(branch.pool) > _LARGE_POOL
        ) and self._sampling_work <= _SAMPLE_SHARE * before:
            self._combine(
                relaxation.cheapest(duals, _SAMPLE), Rules.of(self._problem), duals, 0.3 + 0.03 * before
            )
            self._sampling_work += self._budget.work - before

    def _narrow(self, branch: Branch, duals: Duals, proven: float) -> None:
        """A better plan uses only voyages whose reduced cost is under the gap. Enumerate them if few."""
        gap = self._incumbent.cutoff - proven + 1e-9
        if branch.pool is not None:
            branch.pool = branch.pool.take(branch.pool.reduced_costs(duals) <= gap)
        elif self._enumerator and self._open(branch) and gap < branch.enumeration_gap:
            self._budget.run.report(phase="enumerating voyages")
            pool = self._enumerator(duals, branch.rules.open_legs, gap)
            branch.enumeration_gap = 0.6 * gap
            if pool is not None:
                branch.pool = pool.cheapest_alike(self._interchangeable(branch.rules))
                self._columns += len(branch.pool)

    def _interchangeable(self, rules: Rules) -> Array:
        """A group for each class. Classes whose numbers are free share one."""
        fpsos = self._problem.fpsos
        free = (rules.least[fpsos:-1] == 0) & (rules.most[fpsos:-1] >= fpsos)
        return np.where(free, -1, np.arange(self._problem.classes))

    def _combine(self, pool: Pool, rules: Rules, duals: Duals, work: float) -> float:
        self._budget.run.report(phase="combining voyages")
        return combine(pool, rules, duals, self._incumbent, self._budget, work)

    def _next_cuts(
        self, branch: Branch, solution: Solution, values: list[float], pricing_work: float
    ) -> list[Cut]:
        """More cuts, unless they have stopped paying or are making pricing too slow."""
        # Two rounds must close this share of the gap. Rounds are cheap once the pool is enumerated.
        share = 0.08 if branch.pool is None else 0.03
        if len(values) > 2 and values[-1] - values[-3] <= share * max(0, self._incumbent.cost - values[-1]):
            return []
        if branch.pool is not None:
            return violated_cuts(solution, 60, fives=True)
        slow = self._enumerator is not None and pricing_work > _COSTLY_PRICING
        if slow or len(solution.duals.penalties) > _MOST_PRICED_CUTS:
            return []
        return violated_cuts(solution, 30, fives=False)
