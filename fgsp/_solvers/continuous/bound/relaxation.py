"""True lower bounds on the cost of any valid plan, from the quick to the strong."""

import math
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.bound.cuts import Cutter
from fgsp._solvers.continuous.bound.flows import Flows, Row, shortest_nm
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup

_MOST_COLUMNS = 150_000
_MOST_COLUMNS_TO_BRANCH = 500
_CUTS_PER_ROUND = 40
_LP_ERROR = 1e-6


def freight_bound(setup: Setup) -> float:
    """Each m³ that must go pays its share of a full ship's round trip, or its price."""
    problem, sites = setup.problem, r.array(setup.problem.sites)
    nm, fpsos = shortest_nm(setup), problem.fpso_count
    origins = np.union1d(np.arange(fpsos, len(sites)), r.array(setup.start.hulls)["site"]).astype(int)
    per_m3 = np.where(sites["priced"], sites["loss_cost_per_m3"], np.inf)[:fpsos]
    for index, kind in enumerate(r.array(problem.kinds)):
        laden = problem.paces[kind.laden_pace].laden_cost_per_nm
        ballast = min(laden, problem.paces[kind.ballast_pace].ballast_cost_per_nm)
        stay = sites["call_cost"] + (sites["mooring_h"] + sites["transfer_h"]) * kind.alongside_cost_per_h
        capacity_m3 = kind.capacity_m3 + VOLUME_TOLERANCE_M3
        ends = stay / capacity_m3 + sites["h_per_m3"] * kind.alongside_cost_per_h
        trip = nm[origins].min(axis=0) * ballast + nm[:, fpsos:].min(axis=1) * laden
        freight = (trip / capacity_m3 + ends + ends[fpsos:].min())[:fpsos]
        per_m3 = np.where(problem.allowed[index, :fpsos], np.minimum(per_m3, freight), per_m3)
    need_m3 = np.maximum(sites["need_m3"][:fpsos] - VOLUME_TOLERANCE_M3, 0)
    return float(need_m3 @ np.where(np.isfinite(per_m3), per_m3, 0)) * (1 - _LP_ERROR)


class _Program:
    """The relaxation in one of OR-Tools' solvers, scaled so that its numbers lie near 1."""

    def __init__(self, flows: Flows, backend: str) -> None:
        self.flows, self.solver = flows, pywraplp.Solver.CreateSolver(backend)
        self.unit_cost = flows.setup.voyage_cost
        self.unit_m3 = max(flows.kinds["capacity_m3"], default=1.0)
        self.columns = [self.solver.NumVar(0, math.inf, "") for _ in flows.columns]
        self.losses = [
            self.solver.NumVar(0, math.inf if priced else 0, "") for priced in flows.sites["priced"]
        ]
        costs = np.append(flows.columns["cost"], flows.sites["loss_cost_per_m3"] * self.unit_m3)
        objective = self.solver.Objective()
        for variable, cost in zip(self.columns + self.losses, costs / self.unit_cost, strict=True):
            objective.SetCoefficient(variable, cost)

    def add(self, row: Row) -> None:
        scale = np.abs(row.weights).max(initial=0) or 1.0
        constraint = self.solver.Constraint(float(row.at_least / scale), math.inf)
        used = np.flatnonzero(row.weights)
        for index, weight in zip(used.tolist(), (row.weights[used] / scale).tolist(), strict=True):
            constraint.SetCoefficient(self.columns[index], weight)
        for site, weight in row.losses:
            constraint.SetCoefficient(self.losses[site], weight * self.unit_m3 / scale)

    def make_whole(self, groups: Any) -> None:
        """The columns of each group sum to a whole number."""
        sums: dict[int, Any] = {}
        for column, group in zip(self.columns, groups.tolist(), strict=True):
            if group >= 0:
                if group not in sums:
                    sums[group] = self.solver.Constraint(0, 0)
                    sums[group].SetCoefficient(self.solver.IntVar(0, math.inf, ""), -1)
                sums[group].SetCoefficient(column, 1)

    def solve(self, stop: Callable[[], bool], parameters: Any = None) -> int:
        done = threading.Event()

        def watch() -> None:
            while not done.wait(0.05):
                if stop():
                    self.solver.InterruptSolve()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            return int(self.solver.Solve(parameters) if parameters else self.solver.Solve())
        finally:
            done.set()
            watcher.join()

    def values(self) -> tuple[Any, Any]:
        lost_m3 = np.array([loss.solution_value() for loss in self.losses]) * self.unit_m3
        return np.array([column.solution_value() for column in self.columns]), lost_m3


class Relaxation:
    """Bounds from the flows. An infinite one proves that no plan is valid."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.flows: Flows | None = None
        self.rows: list[Row] = []

    def tighten(self, stop: Callable[[], bool], rounds: int = 30) -> Iterator[float]:
        """The LP's bound after each round of cuts."""
        if 2 * len(self.setup.problem.kinds) * len(self.setup.problem.sites) ** 2 > _MOST_COLUMNS:
            return
        flows = Flows(self.setup)
        program, fresh, history = _Program(flows, "GLOP"), flows.rows(), [-math.inf] * 3
        program.solver.SetSolverSpecificParametersAsString("use_preprocessing: false use_dual_simplex: true")
        while fresh and len(history) < rounds + 3:
            for row in fresh:
                if stop():
                    return
                program.add(row)
            status = program.solve(stop)
            if status == pywraplp.Solver.INFEASIBLE:
                yield math.inf
            if status != pywraplp.Solver.OPTIMAL:
                return
            self.flows, self.rows = flows, self.rows + fresh
            history.append(program.solver.Objective().Value() * program.unit_cost)
            values = program.values()
            yield float(history[-1]) * (1 - _LP_ERROR)
            if history[-1] - history[-4] < 1e-4 * history[-1] or not len(flows.columns):
                return
            fresh = Cutter(flows, *values).cuts(_CUTS_PER_ROUND)

    def branch(self, stop: Callable[[], bool], nodes: int) -> float:
        """On small scenarios, the bound with whole legs and ships, after at most so many nodes."""
        if self.flows is None or not 0 < len(self.flows.columns) <= _MOST_COLUMNS_TO_BRANCH or stop():
            return 0.0
        program, columns = _Program(self.flows, "SCIP"), self.flows.columns
        for row in self.rows:
            program.add(row)
        program.make_whole(columns["leg"])
        # Implied by the legs, but far better to branch on.
        program.make_whole(columns["tanker"])
        program.make_whole(columns["to"])
        program.make_whole(np.where(columns["to"] >= self.flows.fpsos, columns["kind"], -1))
        program.solver.SetSolverSpecificParametersAsString(
            f"limits/totalnodes = {nodes}\nmisc/catchctrlc = FALSE\nseparating/maxroundsroot = 10\n"
            "presolving/maxrestarts = 0\n"
        )
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 2e-5)
        status = program.solve(stop, parameters)
        if status == pywraplp.Solver.INFEASIBLE:
            return math.inf
        if status not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
            return 0.0
        return float(program.solver.Objective().BestBound() * program.unit_cost * (1 - _LP_ERROR))
