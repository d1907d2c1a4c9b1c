"""The linear relaxation over the voyages known, solved by GLOP for its duals."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.columns import Cut, Duals, Pool
from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.data.problem import Problem, Voyage
from fgsp._solvers.single_visit.master.estimates import fewest_ships

FRACTIONAL = 1e-6
# About what a short voyage costs, in scaled money. A low price keeps the duals tame; it rises if need be.
_FIRST_SHORTFALL_COST = 64.0
_WARM = "use_preprocessing:false use_scaling:false use_dual_simplex:{}"


class Unsolved(Exception):
    """GLOP gave up on a relaxation."""


class Rules(NamedTuple):
    """The plans in one branch: bounds on the rows of the FPSOs, classes and fleet, and the legs allowed."""

    least: Array
    most: Array
    open_legs: Array

    @staticmethod
    def of(problem: Problem) -> "Rules":
        least = np.concatenate([problem.required, np.zeros(problem.classes), [fewest_ships(problem)]])
        most = np.concatenate([np.ones(problem.fpsos), problem.network.classes["count"], [problem.fpsos + 1]])
        return Rules(least.astype(int), most.astype(int), problem.open_legs)


@dataclass(frozen=True)
class Solution:
    value: float
    duals: Duals
    used: Pool  # the voyages with a share above 0
    shares: Array
    shortfall: float  # how much of the rows no voyage fills

    @property
    def whole(self) -> bool:
        return self.shortfall < FRACTIONAL and bool((self.shares > 1 - FRACTIONAL).all())


class Relaxation:
    def __init__(
        self, problem: Problem, budget: Budget, rules: Rules, voyages: Iterable[Voyage], cuts: Iterable[Cut]
    ) -> None:
        self._problem = problem
        self._budget = budget
        self.rules = rules
        self._shortfall_cost = _FIRST_SHORTFALL_COST
        self.rebuild(list(voyages), list(cuts))

    def rebuild(self, voyages: list[Voyage], cuts: list[Cut]) -> None:
        """Start afresh, which is the only way to be rid of columns and cuts."""
        glop = self._glop = pywraplp.Solver.CreateSolver("GLOP")
        self._objective = glop.Objective()
        self._rows = [glop.Constraint(least or -glop.infinity(), most) for least, most in self._bounds()]
        self._shortfalls = [glop.NumVar(0, glop.infinity(), "") for _ in np.flatnonzero(self.rules.least)]
        for row, variable in zip(np.flatnonzero(self.rules.least), self._shortfalls, strict=True):
            self._rows[row].SetCoefficient(variable, 1)
        self.charge_shortfall(1)
        self._dual_simplex = False
        self.voyages: list[Voyage] = []
        self._variables: list[Any] = []
        self._known: set[Voyage] = set()
        self.cuts: dict[Cut, Any] = {}
        self.add(voyages)
        self.add_cuts(cuts)

    def charge_shortfall(self, factor: float) -> None:
        """Multiply the price of leaving a row unfilled."""
        self._shortfall_cost *= factor
        for variable in self._shortfalls:
            self._objective.SetCoefficient(variable, self._shortfall_cost)

    def add(self, voyages: Iterable[Voyage]) -> int:
        """Add those that are new and keep to the open legs, and count them."""
        new = [voyage for voyage in dict.fromkeys(voyages) if voyage not in self._known]
        pool = Pool.of(self._problem, new).within(self.rules.open_legs)
        first = len(self.voyages)
        for voyage in pool.voyages():
            variable = self._glop.NumVar(0, self._glop.infinity(), "")
            self._objective.SetCoefficient(variable, voyage.cost)
            for row in (*voyage.stops, self._problem.fpsos + voyage.vessel_class, -1):
                self._rows[row].SetCoefficient(variable, 1)
            self._known.add(voyage)
            self.voyages.append(voyage)
            self._variables.append(variable)
        for cut in self.cuts if len(pool) else ():
            self._fill_cut(cut, pool, first)
        self._budget.spend(3e-5 * len(pool))
        self._dual_simplex = self._dual_simplex and not len(pool)
        return len(pool)

    def add_cuts(self, cuts: Iterable[Cut]) -> None:
        pool = Pool.of(self._problem, self.voyages)
        for cut in cuts:
            self.cuts[cut] = self._glop.Constraint(-self._glop.infinity(), len(cut) // 2)
            self._fill_cut(cut, pool, 0)
        self._dual_simplex = bool(self.cuts)

    def solve(self) -> Solution:
        self._budget.check()
        self._glop.SetTimeLimit(max(1, round(1000 * min(self._budget.left_s(), 1e6))))
        for settings in (_WARM.format(str(self._dual_simplex).lower()), "use_preprocessing:true"):
            self._glop.SetSolverSpecificParametersAsString(settings)
            status = self._glop.Solve()
            size = len(self.voyages) * (1 + len(self.cuts) / 100)
            self._budget.spend(size * (5e-6 + 1e-7 * self._glop.iterations()) + 5e-3)
            if status == self._glop.OPTIMAL:
                return self._solution()
            self._budget.check()
        raise Unsolved

    def cheapest(self, duals: Duals, count: int) -> Pool:
        """The voyages of least reduced cost."""
        pool = Pool.of(self._problem, self.voyages)
        return pool.take(np.argsort(pool.reduced_costs(duals), kind="stable")[:count])

    def _bounds(self) -> list[tuple[int, int]]:
        return list(zip(self.rules.least.tolist(), self.rules.most.tolist(), strict=True))

    def _fill_cut(self, cut: Cut, pool: Pool, first: int) -> None:
        for index, count in Counter(pool.hits(cut).tolist()).items():
            self.cuts[cut].SetCoefficient(self._variables[first + index], count)

    def _solution(self) -> Solution:
        shares = np.array([variable.solution_value() for variable in self._variables])
        used = np.flatnonzero(shares > FRACTIONAL / 10)
        return Solution(
            self._objective.Value(),
            self._duals(),
            Pool.of(self._problem, [self.voyages[index] for index in used]),
            shares[used],
            sum(variable.solution_value() for variable in self._shortfalls),
        )

    def _duals(self) -> Duals:
        """GLOP's prices, valued here. So a bound is true even where GLOP is a little off."""
        fpsos, rules = self._problem.fpsos, self.rules
        prices = np.array([row.dual_value() for row in self._rows])
        penalties = {cut: -price for cut, row in self.cuts.items() if (price := row.dual_value()) < -1e-9}
        value = prices @ np.where(prices > 0, rules.least, rules.most)
        value -= sum(len(cut) // 2 * penalty for cut, penalty in penalties.items())
        return Duals(prices[:fpsos], prices[fpsos:-1] + prices[-1], penalties, float(value))
