"""The set-partitioning master: choose the voyages that make the cheapest plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ortools.sat.python import cp_model

from cpsat_models.search import Limits, Verdict, search


@dataclass(frozen=True)
class Row:
    """From `least` to `most` of these columns are chosen. One listed twice counts twice."""

    columns: Sequence[int]
    least: int
    most: int
    counted: bool = False  # give the count a variable, for the search to branch on


@dataclass(frozen=True)
class Choice:
    verdict: Verdict
    columns: tuple[int, ...] | None
    bound: float  # on the cost of any choice within the cutoff
    work: float


def choose_columns(costs: Sequence[int], rows: Sequence[Row], cutoff: int | None, limits: Limits) -> Choice:
    """The cheapest choice that keeps every row and costs at most `cutoff`."""
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in costs]
    for row in rows:
        members = [chosen[column] for column in row.columns]
        if row.least == row.most == 1:
            model.add_exactly_one(members)
        elif row.counted:
            model.add(cp_model.LinearExpr.sum(members) == model.new_int_var(row.least, row.most, ""))
        elif row.least or row.most < len(members):
            model.add_linear_constraint(cp_model.LinearExpr.sum(members), row.least, row.most)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, costs))
    if cutoff is not None:
        model.proto.objective.domain.extend([min(cutoff, sum(cost for cost in costs if cost < 0)), cutoff])
    # The linear relaxation does the work. Presolve, probing and more cuts cost more than they save.
    verdict, solver = search(
        model,
        limits,
        linearization_level=2,
        cp_model_presolve=False,
        cp_model_probing_level=0,
        symmetry_level=0,
        add_lp_constraints_lazily=False,
        cut_level=0,
        use_sat_inprocessing=False,
        root_lp_iterations=100_000,
    )
    if verdict in ("infeasible", "unknown"):
        return Choice(
            verdict, None, math.inf if verdict == "infeasible" else -math.inf, solver.deterministic_time
        )
    columns = tuple(column for column, literal in enumerate(chosen) if solver.boolean_value(literal))
    return Choice(verdict, columns, solver.best_objective_bound, solver.deterministic_time)
