"""A thin layer over GLOP: cheap to build, and warm from one solve to the next."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ortools.linear_solver import linear_solver_pb2, pywraplp

from fgsp._solvers.continuous.control import Deadline

# Presolve would lose the basis, and every result is appraised anyway. The dual simplex takes half the time.
_PARAMETERS = "use_preprocessing:false change_status_to_imprecise:false use_dual_simplex:true"
_NOTHING = 1e-9  # a dual or a reduced cost under this is noise
_GRACE_S = 0.5
_LONGEST_COUNTED_S = 60.0  # on the clock, for a solve whose deadline counts work
# As timed, for each variable and row. Building includes appraising the result.
_BUILDING_S = 2.3e-5
_SOLVING_S = 6e-7
_PIVOT_S = 8e-9


class Linear:
    """A constant plus multiples of variables, which go by their numbers."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, float], constant: float = 0.0) -> None:
        self.terms = terms
        self.constant = constant

    def add(self, other: "Linear", factor: float = 1.0) -> "Linear":
        """In place."""
        terms = self.terms
        for number, coefficient in other.terms.items():
            terms[number] = terms.get(number, 0.0) + factor * coefficient
        self.constant += factor * other.constant
        return self

    def __add__(self, other: "Linear | float") -> "Linear":
        if isinstance(other, Linear):
            return Linear(dict(self.terms), self.constant).add(other)
        return Linear(self.terms, self.constant + other)

    def __sub__(self, other: "Linear | float") -> "Linear":
        if isinstance(other, Linear):
            return Linear(dict(self.terms), self.constant).add(other, -1.0)
        return Linear(self.terms, self.constant - other)

    def __rsub__(self, other: float) -> "Linear":
        return self * -1.0 + other

    def __mul__(self, factor: float) -> "Linear":
        terms = {number: factor * each for number, each in self.terms.items()} if factor else {}
        return Linear(terms, self.constant * factor)


def total(parts: Iterable[Linear]) -> Linear:
    found = Linear({})
    for part in parts:
        found.add(part)
    return found


class _Slack(NamedTuple):
    variable: Linear
    allowance: float
    weight: float


class Program:
    def __init__(self, deadline: Deadline) -> None:
        self._glop = pywraplp.Solver.CreateSolver("GLOP")
        self._glop.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._variables: list[Any] = []
        self._rows: list[Any] = []
        self._slacks: list[_Slack] = []
        self._deadline = deadline
        self._values: list[float] = []
        self._size_solved = 0

    def variable(self, least: float = 0.0, most: float = math.inf) -> Linear:
        self._variables.append(self._glop.NumVar(least, most, ""))
        return Linear({len(self._variables) - 1: 1.0})

    def bound(self, variable: Linear, least: float, most: float) -> None:
        (number,) = variable.terms
        self._variables[number].SetBounds(least, most)

    def require(self, expression: Linear, least: float = -math.inf, most: float = math.inf) -> Any:
        """Returns the row."""
        row = self._glop.Constraint(least - expression.constant, most - expression.constant)
        for number, coefficient in expression.terms.items():
            if abs(coefficient) > 1e-13:
                row.SetCoefficient(self._variables[number], coefficient)
        self._rows.append(row)
        return row

    def limit(self, excess: Linear, allowance: float, weight: float = 1.0) -> Any:
        """A rule: `excess` is at most 0, or the allowance at a price, or anything in `least_violation`."""
        slack = self.variable(0.0, allowance)
        self._slacks.append(_Slack(slack, allowance, weight))
        return self.require(excess - slack, most=0.0)

    def above(self, expression: Linear) -> Linear:
        """A variable that is at least this and 0: its positive part, once it is minimised."""
        part = self.variable()
        self.require(expression - part, most=0.0)
        return part

    def distance(self, expression: Linear) -> Linear:
        """The size of this, once it is minimised."""
        over = self.variable()
        under = self.variable()
        self.require(expression - over + under, 0, 0)
        return over + under

    def allowances_used(self) -> Linear:
        return total(slack.variable * (slack.weight / slack.allowance) for slack in self._slacks)

    def aim(self, objective: Linear) -> None:
        goal = self._glop.Objective()
        goal.Clear()
        for number, coefficient in objective.terms.items():
            goal.SetCoefficient(self._variables[number], coefficient)
        goal.SetOffset(objective.constant)

    def solve(self) -> float:
        """The least of the objective; infinite, with the last solution kept, if there is none."""
        deadline = self._deadline
        left_s = _LONGEST_COUNTED_S if deadline.counts_work else min(deadline.left_s(), 1e6)
        self._glop.SetTimeLimit(round(1000 * (left_s + _GRACE_S)))
        status = self._glop.Solve()
        size = len(self._variables) + len(self._rows)
        deadline.work += _BUILDING_S * (size - self._size_solved)
        deadline.work += size * (_SOLVING_S + _PIVOT_S * self._glop.iterations())
        self._size_solved = size
        if status != pywraplp.Solver.OPTIMAL:
            return math.inf
        response = linear_solver_pb2.MPSolutionResponse()
        self._glop.FillSolutionResponseProto(response)
        self._values = response.variable_value[:]
        return float(response.objective_value)

    def least_violation(self) -> float:
        """Solves with every rule free to break. Returns how much they do, in allowances."""
        for slack in self._slacks:
            self.bound(slack.variable, 0.0, math.inf)
        self.aim(self.allowances_used())
        return self.solve()

    def keep_optimum(self) -> None:
        """From now on only solutions as good as the last: by complementary slackness."""
        held = [
            (variable, value)
            for variable, value in zip(self._variables, self._values, strict=True)
            if abs(variable.reduced_cost()) > _NOTHING
        ]
        tight = [(row, row.ub() if dual < 0 else row.lb()) for row in self._rows if (dual := dual_of(row))]
        for each, value in (*held, *tight):
            if math.isfinite(value):
                each.SetBounds(value, value)

    def value(self, expression: Linear) -> float:
        return expression.constant + sum(self._values[n] * each for n, each in expression.terms.items())


def dual_of(row: Any) -> float:
    """The row's dual. Only to be asked straight after a solve."""
    dual = float(row.dual_value())
    return dual if abs(dual) > _NOTHING else 0.0
