"""A linear program whose bounds are true whatever its solver's tolerances.

GLOP only proposes duals. The bound is the Lagrangian of those duals over all columns, worked out here.
GLOP sees only the columns that have priced out, so that it is quick and never meets a huge cost that no
plan pays. Its rows are elastic, so that it always has duals to propose.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

from fgsp._solvers.continuous.bound.fleet import Vector

_MOST_USES = 1e6  # of a column with no limit; no plan that can be written or read has as many calls
_PENALTY = 1e4  # on a unit of an elastic row, in typical voyages
_MOST_COST = 1e3 * _PENALTY  # that GLOP is shown
_TOLERANCE = 1e-8
_ROUNDING = 1e-13  # of a sum of products, as a share of their sizes
_PIVOTS_BETWEEN_POLLS = 200
_WORK_BETWEEN_POLLS = 0.002
_MOST_POLLS = 100
_LARGEST_LIMIT = 1e3  # of a row once it is scaled
_LEAST_NEW_COLUMNS = 50  # that may enter in one round
_NEARLY_ATTRACTIVE = 1e-2  # a reduced cost under which a column is kept when the LP is started afresh

Steps = Iterator[float | None]  # bounds; none is a pause, in which the caller may do other work


class StoppedError(Exception):
    """The time or the work is used up, or the solver has given up."""


@dataclass(frozen=True, eq=False)
class Row:
    """`lower` <= `weights` · x[`columns`] <= `upper`, where `upper` is not negative."""

    columns: NDArray[np.intp]
    weights: Vector
    lower: float
    upper: float

    @classmethod
    def of(cls, weights: Any, lower: float, upper: float = math.inf, columns: Any = None) -> "Row":
        """Scaled by a typical weight, which a few huge ones do not move."""
        used = np.flatnonzero(weights)
        weights = np.asarray(weights[used], float)
        scale = float(np.sort(np.abs(weights))[len(used) // 2]) if len(used) else 1.0
        scale = max(scale, lower / _LARGEST_LIMIT)
        return cls(used if columns is None else columns[used], weights / scale, lower / scale, upper / scale)


class Solution(NamedTuple):
    bound: float
    columns: NDArray[np.intp]  # those in use
    values: Vector
    feasible: bool


class Work:
    """Effort, counted so that it is the same in every run. A unit is about a second.

    The figures given to `spend` are measured seconds: for a step, and for each item in it.
    """

    def __init__(self, limit: float, stop: Callable[[], bool]) -> None:
        self.limit = limit
        self.stop = stop
        self.done = 0.0
        self._polled = -math.inf

    def spend(self, units: float) -> None:
        self.done += units
        if self.done > self._polled + _WORK_BETWEEN_POLLS:
            self._polled = self.done
            self.poll()

    def poll(self) -> None:
        if self.done > self.limit or self.stop():
            raise StoppedError


def solve_simplex(solver: Any, dual: bool, entries: int, work: Work) -> bool:
    """Goes on from the last basis, a few pivots at a time. Returns whether it reached the optimum."""
    solver.SetSolverSpecificParametersAsString(
        f"use_dual_simplex: {str(dual).lower()} "
        f"max_number_of_iterations: {_PIVOTS_BETWEEN_POLLS} "
        "use_preprocessing: false use_scaling: false change_status_to_imprecise: false"
    )
    for _ in range(_MOST_POLLS):
        status = solver.Solve()
        pivots = solver.iterations()
        work.spend(3e-4 + entries * (1.5e-7 + 3e-9 * pivots) + 2e-6 * solver.NumConstraints())
        if status == pywraplp.Solver.OPTIMAL or pivots < _PIVOTS_BETWEEN_POLLS:
            break
    return bool(status == pywraplp.Solver.OPTIMAL)


def solution_of(solver: Any) -> tuple[Vector, Vector, float]:
    """The values, the duals and the objective."""
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return np.array(response.variable_value), np.array(response.dual_value), response.objective_value


class Program:
    """Minimises `costs` · x over 0 <= x <= `upper`. No cost is negative."""

    def __init__(self, costs: Vector, upper: Vector, work: Work) -> None:
        self.costs = costs
        self.upper = upper
        self.work = work
        self._last_priced = np.full(len(costs), -np.inf)
        self._objective = costs
        self._penalty = _PENALTY
        self.solves = 0
        self.restart([], np.zeros(0, np.intp))

    def restart(self, rows: Iterable[Row], columns: NDArray[np.intp]) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self.rows: dict[Row, int] = {}
        self._constraints: list[Any] = []
        self._limits: list[tuple[float, float]] = []
        self._last_binding: dict[int, int] = {}
        self._variables: list[Any] = []
        self._column_of: list[int] = []  # of each variable; -1 for an elastic one
        self._variable_of = np.full(len(self.costs), -1)
        self.entries = 0
        self._add_columns(columns)
        for row in rows:
            self._add(row, self._new_variable(-1, self._penalty, math.inf) if row.lower > 0 else None)
        self._first_rows = len(self.rows)
        # GLOP keeps its basis over new rows or new columns, but not over both: later rows share this one.
        self._elastic = self._new_variable(-1, self._penalty, math.inf)
        self._dual_simplex = True

    def add(self, row: Row) -> None:
        """A row with only a lower or only an upper limit, which `set_limits` may change."""
        self._add(row, self._elastic if row.upper == math.inf else None)

    def _add(self, row: Row, elastic: Any) -> None:
        constraint = self._solver.Constraint(float(row.lower), float(row.upper))
        self._last_binding[len(self.rows)] = self.solves
        self.rows[row] = len(self.rows)
        self._constraints.append(constraint)
        self._limits.append((row.lower, row.upper))
        self._fill(constraint, row, self._variable_of[row.columns] >= 0)
        if elastic is not None:
            constraint.SetCoefficient(elastic, 1)

    def set_limits(self, row: Row, lower: float, upper: float) -> None:
        number = self.rows[row]
        if self._limits[number] != (lower, upper):
            self._limits[number] = (lower, upper)
            self._constraints[number].SetBounds(lower, upper)

    def recently_binding(self, row: Row, solves: int) -> bool:
        return self._last_binding[self.rows[row]] >= self.solves - solves

    def recently_priced(self, solves: int) -> NDArray[np.intp]:
        return np.flatnonzero((self._variable_of >= 0) & (self._last_priced >= self.solves - solves))

    def solve(self) -> Solution:
        return next(filter(None, self.solve_in_steps()))

    def solve_in_steps(self) -> Iterator[Solution | None]:
        """Pauses after each round of new columns, and ends with the solution."""
        while True:
            values, duals, objective = self._run()
            reduced, constant = self._lagrangian(duals)
            if not self._add_attractive(reduced):
                break
            yield None
        self.solves += 1
        self._last_binding.update(dict.fromkeys(np.flatnonzero(duals).tolist(), self.solves))
        # A plan either costs more than the ceiling, or uses each column only as often as that would pay for.
        ceiling = 2 * abs(objective) + 1
        short = np.flatnonzero(reduced < 0)
        most = np.where(self.upper[short] < math.inf, self.upper[short], _MOST_USES)
        upper = np.minimum(most, ceiling / np.maximum(self._objective[short], ceiling / np.maximum(most, 1)))
        bound = min(constant + float(reduced[short] @ upper), ceiling)
        used = np.flatnonzero(values > _TOLERANCE)
        columns = np.array(self._column_of, np.intp)[used]
        if (columns >= 0).all():
            self._last_priced[reduced < _NEARLY_ATTRACTIVE] = self.solves
        yield Solution(bound, columns[columns >= 0], values[used][columns >= 0], bool((columns >= 0).all()))

    def is_infeasible(self) -> bool:
        """With no costs, the duals are a Farkas ray if they give a bound above 0."""
        self._set_objective(np.zeros_like(self.costs), 1)
        try:
            return self.solve().bound > 0
        finally:
            self._set_objective(self.costs, _PENALTY)

    def _set_objective(self, costs: Vector, penalty: float) -> None:
        self._objective = costs
        self._penalty = penalty
        self._dual_simplex = False
        objective = self._solver.Objective()
        for variable, column in zip(self._variables, self._column_of, strict=True):
            objective.SetCoefficient(variable, min(costs[column], _MOST_COST) if column >= 0 else penalty)

    def _new_variable(self, column: int, cost: float, upper: float) -> Any:
        variable = self._solver.NumVar(0, upper, "")
        self._solver.Objective().SetCoefficient(variable, cost)
        self._variables.append(variable)
        self._column_of.append(column)
        return variable

    def _fill(self, constraint: Any, row: Row, chosen: Any) -> None:
        variables = self._variable_of[row.columns[chosen]].tolist()
        weights = row.weights[chosen].tolist()
        for variable, weight in zip(variables, weights, strict=True):
            constraint.SetCoefficient(self._variables[variable], weight)
        self.entries += len(weights)
        self.work.spend(4e-6 + 1.5e-6 * len(weights) + 3e-9 * len(row.columns))

    def _add_columns(self, columns: NDArray[np.intp]) -> None:
        first = len(self._variables)
        self._variable_of[columns] = first + np.arange(len(columns))
        for column in columns.tolist():
            self._new_variable(
                column, min(float(self._objective[column]), _MOST_COST), float(self.upper[column])
            )
        fresh = self._variable_of >= first
        for row, constraint in zip(self.rows, self._constraints, strict=True):
            if (chosen := fresh[row.columns]).any():
                self._fill(constraint, row, chosen)
        self._dual_simplex = False

    def _add_attractive(self, reduced: Vector) -> bool:
        attractive = np.flatnonzero((reduced < -_TOLERANCE) & (self._variable_of < 0))
        if len(attractive):
            best = np.argsort(reduced[attractive], kind="stable")[: _LEAST_NEW_COLUMNS + len(self.rows) // 2]
            self._add_columns(attractive[best])
        return len(attractive) > 0

    def _run(self) -> tuple[Vector, Vector, float]:
        """The values, the duals and the objective."""
        if not self._simplex():
            self._forget_basis()
            if not self._simplex():
                raise StoppedError
        self._dual_simplex = True
        return solution_of(self._solver)

    def _forget_basis(self) -> None:
        """GLOP does not recover from one that has become singular."""
        rows = list(self.rows)
        limits = self._limits
        first = self._first_rows
        self.restart(rows[:first], np.flatnonzero(self._variable_of >= 0))
        for row, (lower, upper) in zip(rows[first:], limits[first:], strict=True):
            self.add(row)
            self.set_limits(row, lower, upper)

    def _simplex(self) -> bool:
        return solve_simplex(self._solver, self._dual_simplex, self.entries, self.work)

    def _lagrangian(self, duals: Vector) -> tuple[Vector, float]:
        """The reduced costs and the constant term, each rounded down."""
        lower, upper = np.array(self._limits).reshape(-1, 2).T
        limit = np.where(duals > 0, lower, upper)
        binding = np.flatnonzero(np.isfinite(limit) & (np.abs(duals) > 1e-12))
        if not len(binding):
            return self._objective, 0.0
        every = list(self.rows)
        rows = [every[number] for number in binding.tolist()]
        columns = np.concatenate([row.columns for row in rows])
        terms = np.concatenate([row.weights for row in rows])
        terms *= np.repeat(duals[binding], [len(row.columns) for row in rows])
        paid = np.bincount(columns, terms + _ROUNDING * np.abs(terms), len(self.costs))
        constants = duals[binding] * limit[binding]
        self.work.spend(3e-4 + 1.5e-8 * (len(columns) + len(self.costs)))
        return self._objective - paid, float(constants.sum() - _ROUNDING * np.abs(constants).sum())
