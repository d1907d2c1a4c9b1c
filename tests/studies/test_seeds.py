import pytest

from fgsp._model.plan import Plan
from fgsp._studies import seeds


def solving(monkeypatch, *results):
    def solve(scenario, seed, **settings):
        if isinstance(results[seed], Exception):
            raise results[seed]
        return results[seed]

    monkeypatch.setattr(seeds, "solve", solve)


def feasible(cost, bound, **more):
    return Plan(status="feasible", cost=cost, lower_bound=bound, ships=(), **more)


def test_the_best_plan_is_joined_to_the_best_bound(tiny, monkeypatch):
    solving(
        monkeypatch,
        feasible(120, 100),
        feasible(100, 90),
        RuntimeError("lost"),
        Plan(status="unknown", ships=()),
    )
    plan = seeds.solve_seeds(tiny, 4, workers=1)
    assert (plan.status, plan.cost, plan.lower_bound) == ("optimal", 100, 100)
    assert plan.notes == ("The solve from seed 2 failed: lost",)


def test_a_plan_that_keeps_the_margin_wins_over_a_cheaper_one(tiny, monkeypatch):
    solving(monkeypatch, feasible(100, 90), feasible(130, 90, margin_h=12, margin_cost=20))
    plan = seeds.solve_seeds(tiny, 2, workers=1, margin_h=12)
    assert (plan.cost, plan.margin_cost) == (130, pytest.approx(30))


def test_no_seed_starts_after_an_interrupt(tiny, monkeypatch):
    solving(monkeypatch, feasible(120, 90, stopped="interrupted"), feasible(100, 90))
    plan = seeds.solve_seeds(tiny, 2, workers=1)
    assert (plan.cost, plan.stopped) == (120, "interrupted")
