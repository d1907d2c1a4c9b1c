from pytest import approx

from fgsp._auditing.replay import audit
from fgsp._studies import jobs
from fgsp._studies.risk.study import risk
from fgsp._studies.robust import robust
from tests.studies.plans import feasible


def test_a_margin_buys_safety_at_the_cost_worked_out(tiny):
    # 12 h more of cover is 6,000 m³ more to lift: 1 h at Alfa and 2/3 h in port, at 1,000 an hour.
    none, some = robust(tiny, [12, 0], runs=200, seed=3, workers=1, time_limit_s=2).options
    assert (none.figures.cost, some.extra_cost) == approx((50_000, 1666.7), abs=10)
    assert some.kept_margin_h >= 12 - 1e-3
    assert some.risk.shut_in.probability < none.risk.shut_in.low
    assert audit(tiny, some.figures.plan).valid
    assert some.risk.run_costs == risk(tiny, some.figures.plan, runs=200, seed=3, workers=1).run_costs
    # The longer cover's own bound, 51,667, is none for the scenario.
    assert some.figures.plan.lower_bound <= 50_000
    assert some.figures.status == "feasible"


def test_without_a_zero_margin_no_bound_is_claimed(tiny):
    (option,) = robust(tiny, [12], runs=5, workers=1, time_limit_s=2).options
    assert (option.figures.plan.lower_bound, option.figures.plan.margin_h) == (None, 12)


def test_a_margin_that_cannot_be_kept_is_named(tiny):
    # Alfa is full at hour 48 and no ship can pump there before hour 10.
    (option,) = robust(tiny, [60], runs=5, workers=1, time_limit_s=1).options
    assert option.kept_margin_h == approx(38, abs=0.1)
    assert "A lift at Alfa keeps only 38.0 h." in option.notes


def test_the_scenarios_own_margin_is_among_those_tried(tiny, monkeypatch):
    monkeypatch.setattr(jobs, "solve", lambda scenario, **options: feasible(10))
    options = robust(tiny.replace(margin_h=18), runs=1, workers=1, time_limit_s=2).options
    assert [option.margin_h for option in options] == [0, 12, 18, 24, 48]


def test_a_price_within_the_noise_of_the_search_is_not_given(tiny, monkeypatch):
    def priced(first_knots):
        def solve(scenario, margin_h, start_from, **options):
            return feasible(15, 30) if margin_h else feasible(10 if start_from else first_knots)

        monkeypatch.setattr(jobs, "solve", solve)
        return robust(tiny, [0, 12], runs=1, workers=1, time_limit_s=2).options[1]

    assert priced(10).extra_cost == approx(4000)
    # A second search saved as much as the margin seems to cost.
    assert priced(15).extra_cost is None
    assert "noise of the search" in priced(15).notes[-1]
