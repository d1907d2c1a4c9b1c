"""Ruin and recreate on its own, without the tree search to make up for it."""

import math

import numpy as np
import pytest

from fgsp._model.scenario import Scenario
from fgsp._solvers.single_visit.compiled import KERNELS
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.data.windows import needs_lift
from fgsp._solvers.single_visit.heuristic.annealer import Annealer
from tests.solvers.single_visit.brute_force import optimum, random_scenario


def annealed(problem, budget, turns):
    KERNELS.compile()
    annealer = Annealer(problem, budget, seed=0)
    annealer.construct()
    for _ in range(turns):
        annealer.advance(None)
    return annealer


@pytest.mark.parametrize("seed", range(24))
def test_its_filters_lose_no_plan_and_its_costs_are_true(seed, budget):
    scenario = random_scenario(seed, money=1, size=5)
    problem = Problem(scenario)
    annealer = annealed(problem, budget, turns=5)
    voyages = annealer.best()
    for voyage in voyages:
        assert problem.at_speeds(*voyage[:3]).cost == pytest.approx(voyage.cost)
    cost, best = annealer.best_cost * problem.money_unit, optimum(scenario)
    assert cost >= best * (1 - 1e-9) or best == math.inf
    # It never calls at an FPSO that needs no lift, though that may be a shortcut.
    if best < math.inf and all(needs_lift(scenario, fpso) for fpso in scenario.fpsos):
        assert cost == pytest.approx(best)
        assert sum(voyage.cost for voyage in voyages) == pytest.approx(annealer.best_cost)


def test_long_routes_are_as_short_as_those_that_the_windows_were_drawn_round(budget):
    rng, fpsos, planted = np.random.default_rng(0), [], 0.0
    for ring in range(3):  # circles through the port, each with 25 FPSOs
        turn = np.sort(rng.uniform(0, 2 * np.pi, 25))
        points = 40 * np.exp(2j * np.pi * ring / 3) * (1 - np.exp(1j * turn))
        hours = np.abs(np.diff([0, *points, 0])).cumsum()
        planted += hours[-1]
        for point, hour in zip(points, hours, strict=False):
            place = {"name": f"F{len(fpsos)}", "x_nm": point.real, "y_nm": point.imag}
            window = {"earliest_h": max(0, hour - 60), "latest_h": hour + 60}
            fpsos.append(place | window | {"capacity_m3": 10, "stock_m3": 10, "production_m3_per_h": 0})
    tanker = {"name": "T", "capacity_m3": 300, "hire_per_h": 1, "speeds": [{"knots": 1}]}
    port = {"name": "Port", "x_nm": 0, "y_nm": 0}
    problem = Problem(
        Scenario.model_validate(
            {"rules": "single-visit", "horizon_h": 400, "ports": [port], "fpsos": fpsos, "tankers": [tanker]}
        )
    )
    assert annealed(problem, budget, turns=10).best_cost * problem.money_unit <= planted * (1 + 1e-9)
