from pytest import approx

from fgsp._model.plan import Plan
from fgsp._studies import seeds
from tests.studies.plans import feasible


def solving(monkeypatch, *results):
    def solve(scenario, seed, **settings):
        if isinstance(results[seed], Exception):
            raise results[seed]
        return results[seed]

    monkeypatch.setattr(seeds, "solve", solve)


def test_the_best_plan_is_joined_to_the_best_bound(tiny, monkeypatch):
    nothing = Plan(status="unknown", ships=())
    solving(monkeypatch, feasible(15, bound=50_000), feasible(10), RuntimeError("lost"), nothing)
    plan = seeds.solve_seeds(tiny, 4, workers=1)
    assert (plan.status, plan.cost, plan.lower_bound) == ("optimal", 50_000, 50_000)
    assert plan.notes == ("The solve from seed 2 failed: lost",)


def test_a_plan_that_keeps_the_scenarios_margin_wins_over_a_cheaper_one(tiny, monkeypatch):
    solving(monkeypatch, feasible(10), feasible(15, 30, margin_h=12, margin_cost=1000))
    plan = seeds.solve_seeds(tiny.replace(margin_h=12), 2, workers=1)
    assert (plan.cost, plan.margin_cost) == (54_000, approx(4000))
    assert seeds.solve_seeds(tiny.replace(margin_h=12), 2, workers=1, margin_h=0).cost == 50_000


def test_a_margin_has_no_price_where_the_seeds_differ_by_more(tiny, monkeypatch):
    solving(monkeypatch, *(feasible(knots, 30, margin_h=12, margin_cost=100) for knots in (10, 15)))
    plan = seeds.solve_seeds(tiny, 2, workers=1, margin_h=12)
    assert (plan.cost, plan.margin_cost) == (50_000, None)


def test_of_plans_that_are_not_valid_the_one_that_loses_least_wins(tiny, monkeypatch):
    solving(monkeypatch, *(feasible(10, start_h).replace(status="unknown") for start_h in (60, 50, 55)))
    plan = seeds.solve_seeds(tiny, 3, workers=1)
    assert (plan.status, plan.ships[0].calls[0].start_h) == ("unknown", 50)


def test_no_seed_starts_after_an_interrupt(tiny, monkeypatch):
    solving(monkeypatch, feasible(15, stopped="interrupted"), feasible(10))
    plan = seeds.solve_seeds(tiny, 2, workers=1)
    assert (plan.cost, plan.stopped) == (54_000, "interrupted")


def test_preferences_are_priced_against_the_cheapest_plan_of_any_seed(tiny, monkeypatch):
    solving(monkeypatch, feasible(10, preferences_cost=100), feasible(15, preferences_cost=5000))
    plan = seeds.solve_seeds(tiny, 2, workers=1)
    assert (plan.cost, plan.preferences_cost) == (50_000, approx(1000))
