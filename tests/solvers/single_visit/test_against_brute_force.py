"""The pricers and the whole solver against trying everything, on seeded random scenarios."""

import math
from unittest.mock import Mock

import numpy as np
import pytest

from fgsp._solvers.driver import solve
from fgsp._solvers.single_visit.data.columns import Duals
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.data.windows import needs_lift
from fgsp._solvers.single_visit.master import tree
from fgsp._solvers.single_visit.master.estimates import ceiling, floor
from fgsp._solvers.single_visit.pricing.cpsat_pricer import CpSatPricer
from fgsp._solvers.single_visit.pricing.label_pricer import LabelPricer
from fgsp._solvers.single_visit.pricing.route_enumeration import enumerate_routes
from tests.solvers.single_visit.brute_force import every_voyage, optimum, random_scenario

SEEDS = range(24)


def scenario_of(seed, size=5):
    return random_scenario(seed, money=(1, 1e-5, 1e5)[seed % 3], size=size)


def random_duals(problem, seed):
    rng = np.random.default_rng(seed)
    cuts = {tuple(sorted(rng.choice(problem.fpsos, size, replace=False).tolist())) for size in (3, 3, 5)}
    penalties = {cut: rng.uniform(1, 20) for cut in sorted(cuts)}
    return Duals(rng.uniform(-10, 110, problem.fpsos), rng.uniform(-10, 5, problem.classes), penalties, 0.0)


def true_reduced_costs(problem, duals):
    return {
        (vessel_class, lifted): cost / problem.money_unit
        - sum(duals.by_fpso[fpso] for fpso in lifted)
        - duals.by_class[vessel_class]
        + sum(penalty * (len(lifted & set(cut)) // 2) for cut, penalty in duals.penalties.items())
        for (vessel_class, lifted), cost in every_voyage(problem.scenario).items()
    }


def costs_of(pool):
    return {
        (one.vessel_class, frozenset(one.stops)): one.cost * pool.problem.money_unit for one in pool.voyages()
    }


def assert_solved(scenario, plan):
    best = optimum(scenario)
    if best == math.inf:
        assert (plan.status, plan.ships) == ("infeasible", ())
        assert plan.notes
    else:
        assert plan.status == "optimal"
        assert plan.cost == pytest.approx(best, rel=2e-6)
        assert plan.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("pricing", ["auto", "labels", "cpsat"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_finds_the_optimum(seed, pricing):
    scenario = scenario_of(seed)
    assert_solved(scenario, solve(scenario, pricing=pricing, workers=1 + seed % 2))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_first_estimates_bracket_the_optimum(seed):
    problem = Problem(scenario_of(seed))
    best = optimum(problem.scenario) / problem.money_unit
    assert best == math.inf or floor(problem) <= best * (1 + 1e-9) < ceiling(problem)


def test_the_random_scenarios_cover_the_cases():
    scenarios = [scenario_of(seed) for seed in SEEDS]
    feasible = [scenario for scenario in scenarios if optimum(scenario) < math.inf]
    assert 15 <= len(feasible) < len(scenarios)
    assert any(not needs_lift(scenario, fpso) for scenario in feasible for fpso in scenario.fpsos)
    assert any(tanker.barred and tanker.count for scenario in feasible for tanker in scenario.tankers)
    assert any(port.closed for scenario in feasible for port in scenario.ports)


@pytest.mark.parametrize("way", ["enumeration", "cuts", "branching", "cpsat branching"])
@pytest.mark.parametrize("seed", [10, 29, 58, 78, 147])
def test_each_way_of_closing_the_integer_gap(seed, way, monkeypatch):
    """These scenarios have fractional relaxations, so the way that is left must do the work."""
    needed = {"enumeration": "combine", "cuts": "violated_cuts"}.get(way, "split")
    spy = Mock(wraps=getattr(tree, needed))
    monkeypatch.setattr(tree, "violated_cuts", lambda *_, **__: [])
    if way != "enumeration":
        monkeypatch.setattr(LabelPricer, "every_voyage", lambda *_: None)
        monkeypatch.setattr(tree, "combine", lambda *_: -math.inf)
    monkeypatch.setattr(tree, needed, spy)
    scenario = scenario_of(seed, size=6)
    assert_solved(scenario, solve(scenario, pricing="cpsat" if "cpsat" in way else "labels", workers=1))
    assert spy.called


@pytest.mark.parametrize("seed", SEEDS)
def test_annealing_leaves_the_answer_true(seed, monkeypatch):
    monkeypatch.setattr("fgsp._solvers.single_visit.data.problem.PAPER_SIZE", 0)
    scenario = scenario_of(seed)
    assert_solved(scenario, solve(scenario, pricing="labels", workers=1 + seed % 2, seed=seed))


@pytest.mark.parametrize("pricer", [LabelPricer, CpSatPricer])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_pricer_finds_the_best_voyage_and_a_true_bound(seed, pricer, budget):
    problem = Problem(scenario_of(seed))
    duals = random_duals(problem, seed)
    truth = true_reduced_costs(problem, duals)
    pricing = pricer(problem, budget)
    offer = (pricing.price if pricer is LabelPricer else pricing.check)(duals, problem.open_legs)
    for voyage in offer.voyages:
        assert duals.reduced_cost(voyage) >= truth[voyage.vessel_class, frozenset(voyage.stops)] - 1e-7
    for (vessel_class, _), reduced in truth.items():
        assert offer.least[vessel_class] <= reduced + 1e-7
    best = min([0, *truth.values()])
    found = min([0, *map(duals.reduced_cost, offer.voyages)])
    assert (found < 0) == (best < 0)
    # After a lift of nothing, CP-SAT charges the lesser of laden and ballast fuel, which is only a bound.
    if pricer is LabelPricer or all(fpso.stock_m3 for fpso in problem.scenario.fpsos):
        assert (found, min(0, offer.least.min())) == pytest.approx((best, best), abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_labelling_misses_no_voyage_under_the_gap(seed, budget):
    problem = Problem(scenario_of(seed))
    duals = random_duals(problem, seed)
    truth, costs = true_reduced_costs(problem, duals), every_voyage(problem.scenario)
    listed = LabelPricer(problem, budget).every_voyage(duals, problem.open_legs, 20.0)
    assert costs_of(listed) == pytest.approx({key: costs[key] for key in truth if truth[key] < 20})


@pytest.mark.parametrize("seed", SEEDS)
def test_the_enumeration_holds_every_voyage(seed, budget):
    scenario = scenario_of(seed)
    assert costs_of(enumerate_routes(Problem(scenario), budget)) == pytest.approx(every_voyage(scenario))
