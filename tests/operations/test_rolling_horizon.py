"""operator-8, day after day, with noise that reaches each roll only as actuals."""

import pytest

from benchmarks.operations import DAY_H, MARGIN_H, rolled_days
from fgsp import audit, load_example, solve
from fgsp._operations.rolling.tanks import with_true_stocks


def oil_m3(scenario):
    """In tanks and ships, without what a rolled stock counts before it is produced."""
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    afloat = sum(scenario.particulars(tankers[ship.tanker], ship.name).cargo_m3 for ship in scenario.ships)
    return afloat + sum(f.stock_m3 for f in scenario.fpsos) - sum(t.advanced_m3 for t in scenario.transfers)


def produced_m3(day):
    rates = {fpso.name: fpso.production_m3_per_h for fpso in with_true_stocks(day.before).fpsos}
    noise = (d for d in day.truth.disturbances if d.kind == "production")
    return sum(rates[d.target] * (1 + d.percent / 100) * DAY_H for d in noise)


def test_oil_is_conserved_each_cargo_is_lifted_once_and_every_plan_is_valid():
    scenario, options = load_example("operator-8"), {"workers": 1, "time_limit_s": 300}
    plan = solve(scenario, margin_h=MARGIN_H, price_margin=False, work_limit=2, **options)
    lifted = []
    for day in rolled_days(scenario, plan, 60, seed=1, work_limit=0.1, **options):
        new, done = day.rolled.scenario, day.rolled.elapsed
        gone_m3 = done.delivered_m3 + done.outside_m3 + done.lost_production_m3
        assert oil_m3(new) + gone_m3 == pytest.approx(oil_m3(day.before) + produced_m3(day), abs=5)
        assert audit(new, day.rolled.plan).violations == ()
        lifted += done.cargoes
        assert sorted(lifted + [c.name for c in new.cargoes]) == sorted(c.name for c in scenario.cargoes)
    assert new.cargoes == ()
