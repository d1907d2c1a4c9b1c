"""Branch, cut and price: the search that proves a plan the cheapest, or bounds how far off it is."""

import heapq
import itertools
import math
import os, time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fgsp._solve.single_visit.branching import fleet_is_fractional, split
from fgsp._solve.single_visit.columns import Cut, Duals, Offer, Pool
from fgsp._solve.single_visit.cuts import violated_cuts
from fgsp._solve.single_visit.effort import Effort
from fgsp._solve.single_visit.incumbent import Incumbent
from fgsp._solve.single_visit.integer_master import combine
from fgsp._solve.single_visit.legs import Array
from fgsp._solve.single_visit.problem import Problem, Voyage
from fgsp._solve.single_visit.relaxation import FRACTIONAL, Relaxation, Rules, Solution, Unsolved

Pricer = Callable[[Duals, Array], Offer]
Lister = Callable[[Duals, Array, float, int], Pool | None]

_POOL_FOR_CPSAT = int(os.environ.get("PC", 1500))
_ROOM = 100_000
_MOST_PRICED_CUTS = 120
_COSTLY_PRICING = 0.7
DEBUG = os.environ.get("DBG")


@dataclass
class Branch:
    rules: Rules
    bound: float
    voyages: Sequence[Voyage] = ()  # to start its relaxation with
    cuts: Sequence[Cut] = ()
    pool: Pool | None = None  # every voyage that a better plan in this branch could use, once listed
    listing_gap: float = math.inf  # listing is tried only under this gap
    depth: int = 0


class Tree:
    def __init__(
        self,
        problem: Problem,
        effort: Effort,
        incumbent: Incumbent,
        pricers: Sequence[Pricer],
        lister: Lister | None,
        between_steps: Callable[[], None],
    ) -> None:
        """Pricers are asked in order until one has a voyage. The last must be exact."""
        self._problem = problem
        self._effort = effort
        self._incumbent = incumbent
        self._pricers = pricers
        self._lister = lister
        self._between_steps = between_steps
        self._tickets = itertools.count()
        self._current = Branch(Rules.of(problem), problem.floor())
        self._waiting: list[tuple[float, int, Branch]] = []
        self._closed_bound = math.inf
        self._columns = 0
        self._pricing_work = 0.0
        self._combining_work = 0.0
        self._last_call_made = False

    def log(self, *a):
        if DEBUG:
            print(
                f"{self._effort.run.elapsed_s():6.2f} cpu{time.thread_time():6.2f} w{self._effort.work:6.2f} d{self._current.depth} ub {self._incumbent.cost * self._problem.money_unit:.1f} gap {100 * (1 - self._current.bound / self._incumbent.cost):.4f}",
                *a,
            )

    @property
    def bound(self) -> float:
        """No valid plan costs less."""
        waiting = self._waiting[0][0] if self._waiting else math.inf
        return min(self._incumbent.cost, self._closed_bound, self._current.bound, waiting)

    def search(self) -> None:
        """Explore the branch with the lowest bound until none is left."""
        while True:
            children: list[Branch] = []
            with suppress(Unsolved):
                children = self._explore(self._current) if self._open(self._current) else []
            for child in children:
                heapq.heappush(self._waiting, (child.bound, next(self._tickets), child))
            if not children:
                self._closed_bound = min(self._closed_bound, self._current.bound)
            if not self._waiting:
                return
            self._current = heapq.heappop(self._waiting)[2]

    def _open(self, branch: Branch) -> bool:
        return branch.bound < self._incumbent.cutoff

    def _explore(self, branch: Branch) -> list[Branch]:
        """Raise a branch's bound as far as pays, and return its halves if it is still open."""
        if branch.pool is not None:
            branch.pool = branch.pool.within(branch.rules.open_legs)
        relaxation = Relaxation(self._problem, self._effort, branch.rules, branch.voyages, branch.cuts)
        values: list[float] = []
        while True:
            solution, proven = self._converge(branch, relaxation)
            self.log(
                "lp",
                f"{100 * (1 - solution.value / self._incumbent.cost):.4f}",
                len(relaxation.voyages),
                "cuts",
                len(relaxation.cuts),
                len(solution.duals.penalties),
                "pool",
                branch.pool and len(branch.pool),
                "pw",
                round(self._pricing_work, 2),
                np.bincount(solution.used.kinds, solution.shares).round(2),
                len(self._waiting),
            )
            if not self._open(branch) or solution.whole:
                return []
            values.append(solution.value)
            self._narrow(branch, solution.duals, proven)
            self._look_for_plans(branch, relaxation, solution.duals, proven)
            if not self._open(branch):
                return []
            cuts = self._next_cuts(branch, solution, values)
            voyages = self._worth_keeping(branch, relaxation, solution)
            if not cuts:
                halves = split(self._problem, branch.rules, solution)
                handed = replace(
                    branch, voyages=voyages, cuts=list(solution.duals.penalties), depth=branch.depth + 1
                )
                return [replace(handed, rules=rules) for rules in halves]
            if (
                len(relaxation.voyages) > 2 * len(voyages)
                or len(relaxation.cuts) > 1.5 * len(solution.duals.penalties) + 50
            ):
                relaxation.rebuild(voyages, list(solution.duals.penalties))
            relaxation.add_cuts(cuts)

    def _converge(self, branch: Branch, relaxation: Relaxation) -> tuple[Solution, float]:
        """Generate columns until none pays. Return the solution, and the bound that its duals prove."""
        raises = 0
        while True:
            self._between_steps()
            if branch.pool is None:
                relaxation.add(self._incumbent.fresh_voyages())
            solution = relaxation.solve()
            if solution.whole:
                self._incumbent.offer(solution.used.voyages())
            self._last_call(relaxation, solution.duals)
            if len(relaxation.voyages) > 3000 + 10 * self._problem.fpsos:
                relaxation.rebuild(self._worth_keeping(branch, relaxation, solution), list(relaxation.cuts))
            added, proven = self._price(branch, relaxation, solution.duals)
            if added and self._open(branch):
                continue
            if solution.shortfall < FRACTIONAL or not self._open(branch) or raises == 8:
                return solution, proven
            relaxation.charge_shortfall(8)
            raises += 1

    def _price(self, branch: Branch, relaxation: Relaxation, duals: Duals) -> tuple[bool, float]:
        proven = -math.inf
        for pricer in self._pricers if branch.pool is None else [branch.pool.price]:
            before = self._effort.work
            offer = pricer(duals, branch.rules.open_legs)
            self._pricing_work = self._effort.work - before
            proven = max(proven, self._lagrangian(branch.rules, duals, offer.least))
            branch.bound = max(branch.bound, proven)
            self._columns += len(offer.voyages)
            self._report(branch)
            if DEBUG == "2":
                self.log(
                    pricer.__name__, len(offer.voyages), offer.least.round(2), duals.value, self._pricing_work
                )
            if relaxation.add(offer.voyages):
                return True, proven
        return False, proven

    def _lagrangian(self, rules: Rules, duals: Duals, least: Array) -> float:
        """What the duals prove, less what the largest fleet could gain by the best voyages."""
        bound, ships = duals.value, min(self._problem.fpsos, int(rules.most[-1]))
        for kind in np.argsort(least):
            count = min(ships, int(rules.most[self._problem.fpsos + kind]))
            if count and least[kind] < 0:
                bound, ships = bound + count * least[kind], ships - count
        return float(bound)

    def _narrow(self, branch: Branch, duals: Duals, proven: float) -> None:
        """A better plan uses only voyages whose reduced cost is under the gap. List them if they are few."""
        gap = self._incumbent.cutoff - proven
        if branch.pool is not None:
            kept = branch.pool.reduced_costs(duals) <= gap
            if kept.mean() < 0.8 if len(kept) else False:
                branch.pool = branch.pool.take(kept)
        elif self._lister and gap < branch.listing_gap:
            self._effort.run.report(phase="listing voyages")
            pool = self._lister(duals, branch.rules.open_legs, gap + 1e-9, _ROOM)
            self.log("list", pool and len(pool))
            branch.listing_gap = 0.6 * gap
            if pool is not None:
                branch.pool = pool.cheapest_alike(self._interchangeable(branch.rules))
                self._columns += len(branch.pool)

    def _interchangeable(self, rules: Rules) -> Array:
        """A group for each kind. Kinds whose numbers are free share one."""
        fpsos = self._problem.fpsos
        free = (rules.least[fpsos:-1] == 0) & (rules.most[fpsos:-1] >= fpsos)
        return np.where(free, -1, np.arange(self._problem.kinds))

    def _look_for_plans(self, branch: Branch, relaxation: Relaxation, duals: Duals, proven: float) -> None:
        if branch.pool is not None and len(branch.pool) <= _POOL_FOR_CPSAT:
            bound = self._combine(branch.pool, branch.rules, duals, 1.0)
            branch.bound = max(branch.bound, bound)
        elif self._combining_work <= 0.15 * self._effort.work - 0.05:
            before = self._effort.work
            pool = relaxation.cheapest(duals, _POOL_FOR_CPSAT)
            self._combine(pool, Rules.of(self._problem), duals, 0.3 + 0.03 * before)
            self._combining_work += self._effort.work - before

    def _last_call(self, relaxation: Relaxation, duals: Duals) -> None:
        """Before time runs out, make what plan can be made of the voyages generated."""
        if not self._last_call_made and self._effort.share_used() > 0.8:
            self._last_call_made = True
            self._combine(relaxation.cheapest(duals, _POOL_FOR_CPSAT), Rules.of(self._problem), duals, 2.0)

    def _combine(self, pool: Pool, rules: Rules, duals: Duals, work: float) -> float:
        self._effort.run.report(phase="combining voyages")
        b = combine(pool, rules, duals, self._incumbent, self._effort, work)
        self.log("combine", len(pool), b >= self._incumbent.cutoff)
        return b

    def _next_cuts(self, branch: Branch, solution: Solution, values: list[float]) -> list[Cut]:
        """More cuts, unless they have stopped paying or are making pricing too slow."""
        gap, listed = self._incumbent.cost - solution.value, branch.pool is not None
        if len(values) > 2 and values[-1] - values[-3] < 0.08 * gap:
            return []
        if fleet_is_fractional(self._problem, solution) and branch.depth < 3 and os.environ.get("FF"):
            return []
        if not listed and (
            self._pricing_work > _COSTLY_PRICING or len(solution.duals.penalties) > _MOST_PRICED_CUTS
        ):
            return []
        return violated_cuts(solution, 60 if listed else 30, fives=listed)

    def _worth_keeping(self, branch: Branch, relaxation: Relaxation, solution: Solution) -> list[Voyage]:
        count = 200 + 5 * self._problem.fpsos
        return [*solution.used.voyages(), *relaxation.cheapest(solution.duals, count).voyages()]

    def _report(self, branch: Branch) -> None:
        phase = "branching" if branch.depth else "generating voyages"
        self._effort.run.report(
            phase=phase, columns=self._columns, bound=self.bound * self._problem.money_unit
        )
