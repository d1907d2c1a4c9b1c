"""Day after day, with noise that reaches each roll only as actuals.

`python -m benchmarks.operations months` rolls operator-8 for 60 days.
"""

import pytest

from benchmarks.operations import MARGIN_H, rolled_days, unaccounted_m3
from fgsp import audit, load_example, solve
from tests.operations.cases import QUICK, plan_of, tiny


def test_oil_is_conserved_each_cargo_is_lifted_once_and_every_plan_is_valid():
    scenario, options = load_example("operator-8"), {"workers": 1, "time_limit_s": 300}
    plan = solve(scenario, margin_h=MARGIN_H, price_margin=False, work_limit=1, **options)
    lifted = []
    for day in rolled_days(scenario, plan, 9, seed=1, work_limit=0.4, **options):
        new = day.rolled.scenario
        assert abs(unaccounted_m3(day)) < 5
        assert audit(new, day.rolled.plan).violations == ()
        lifted += day.rolled.elapsed.cargoes
        assert sorted(lifted + [c.name for c in new.cargoes]) == sorted(c.name for c in scenario.cargoes)
    assert sorted(lifted) == ["L001", "L002", "L003"]


def test_oil_is_accounted_for_while_a_full_tank_hides_the_true_rate():
    days = list(rolled_days(tiny(fpso={"shut_in_cost_per_m3": 0}), plan_of(), 4, seed=1, **QUICK))
    assert days[-1].shut_in_m3 == pytest.approx(24 * 500, rel=0.1)
    assert [unaccounted_m3(day) for day in days] == pytest.approx([0] * 4, abs=1)
