import math
import random

import pytest

from fgsp import Scenario, audit
from fgsp._auditing.outcome import LOSS_KINDS
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.driver import declare_losses
from tests.solvers.continuous.brute_force import optimum
from tests.solvers.continuous.cases import exported, planted, quick, random_data, setup_of


@pytest.mark.parametrize("seed", range(30))
def test_the_search_and_the_audit_agree_on_a_first_plan(seed):
    scenario = Scenario.model_validate(random_data(seed))
    setup = setup_of(scenario)
    schedule = dispatched(setup)
    outcome = declare_losses(scenario, exported(setup, schedule))[1]
    assert outcome.valid == schedule.valid
    if not schedule.score.broken:
        assert {violation.kind for violation in outcome.violations} <= set(LOSS_KINDS)
        assert outcome.cost == pytest.approx(schedule.cost, rel=1e-5)


def test_most_random_scenarios_get_a_valid_plan():
    plans = [quick(Scenario.model_validate(random_data(seed)), 0.02) for seed in range(100, 120)]
    assert sum(plan.status in ("optimal", "feasible") for plan in plans) >= 16


@pytest.mark.parametrize("seed", range(15))
def test_a_scenario_cut_to_fit_a_plan_is_never_called_infeasible(seed):
    scenario, known = planted(seed)
    outcome, plan = audit(scenario, known), quick(scenario, 0.05)
    assert outcome.valid
    assert plan.status != "infeasible"
    assert (plan.lower_bound or 0) <= outcome.cost


@pytest.mark.parametrize("seed", range(8))
def test_cost_and_bound_bracket_the_optimum(seed):
    rng = random.Random(seed)

    def place(name, rate):
        where = {"name": name, "x_nm": rng.uniform(0, 150), "y_nm": rng.uniform(0, 150)}
        return where | {"mooring_h": 2, "transfer_m3_per_h": rate, "call_cost": rng.choice([0, 9000])}

    def tank():
        stock = {"capacity_m3": 100e3, "stock_m3": rng.uniform(40e3, 85e3)}
        return stock | {"production_m3_per_h": rng.uniform(200, 600), "min_lift_m3": rng.choice([0, 20e3])}

    data = {
        "horizon_h": 200,
        "ports": [place("Port", 9000)],
        "fpsos": [place(name, 6000) | tank() for name in ("Alfa", "Bravo")],
        "tankers": [
            {"name": "T", "count": 1, "capacity_m3": 80e3, "hire_per_h": 1000, "speeds": [{"knots": 12}]}
        ],
    }
    best, plan = optimum(data), quick(Scenario.model_validate(data), 0.3)
    assert best < math.inf
    assert plan.lower_bound <= best <= plan.cost * (1 + 1e-6)
    assert plan.cost <= best * 1.002
