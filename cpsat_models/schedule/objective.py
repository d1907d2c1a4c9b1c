"""Costs, gathered from every rule."""

from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from cpsat_models.schedule.data import Ratio

Expr = Any  # a CP-SAT variable, literal or linear expression, or a whole number


def total(parts: Any) -> Expr:
    return cp_model.LinearExpr.sum(list(parts))


class Objective:
    def __init__(self, model: cp_model.CpModel) -> None:
        self._model = model
        self._lump_sums: list[Expr] = []
        self._amounts: dict[Ratio, list[Expr]] = defaultdict(list)

    def pay(self, count: Expr, cost: int) -> None:
        if cost:
            self._lump_sums.append(cost * count)

    def charge(self, amount: Expr, price: Ratio) -> None:
        if price.over > 0:
            self._amounts[price].append(amount)

    def close(self, most_cost: int | None) -> Expr:
        """The whole cost. Each price has a row of its own, so that no price sets another's precision."""
        costs = list(self._lump_sums)
        for (over, under), amounts in self._amounts.items():
            costs.append(self._model.new_int_var(0, min(2**40, 2**60 // under), ""))
            self._model.add_linear_constraint(over * total(amounts) - under * costs[-1], 0, under - 1)
        if most_cost is not None:
            self._model.add(total(costs) <= most_cost)
        return total(costs)
