"""What a program can rely on in either solver: cancelling, progress, and limits on work."""

import threading
from itertools import pairwise

import pytest

from fgsp import audit, load_example, solve
from fgsp._solvers.continuous.bound import bounding
from tests.solvers.continuous import every_rule
from tests.solvers.continuous.cases import quick

EXAMPLES = pytest.mark.parametrize("name", ["operator-8", "table1-25"])


@EXAMPLES
@pytest.mark.parametrize("workers", [1, 2])
def test_cancelling_at_the_first_plan_gives_that_plan_or_a_better_one(name, workers):
    cancel, shown = threading.Event(), []

    def watch(progress):
        if progress.plan:
            shown.append(progress.plan)
            cancel.set()

    scenario, threads = load_example(name), threading.active_count()
    plan = solve(scenario, time_limit_s=600, workers=workers, margin_h=0, on_progress=watch, cancel=cancel)
    assert (plan.is_valid, plan.stopped) == (True, "interrupted")
    assert plan.cost <= shown[0].cost * (1 + 1e-9)
    assert threading.active_count() <= threads


@EXAMPLES
def test_a_solve_that_is_cancelled_beforehand_claims_nothing_false(name):
    cancel, scenario = threading.Event(), load_example(name)
    cancel.set()
    plan = solve(scenario, time_limit_s=600, cancel=cancel)
    assert plan.stopped == "interrupted"
    assert plan.is_valid == audit(scenario, plan).valid


@EXAMPLES
def test_progress_shows_valid_plans_at_their_cost_and_ends_with_the_result(name):
    scenario, seen = load_example(name), []
    plan = quick(scenario, 0.2, margin_h=0, on_progress=seen.append)
    with_cost = [progress for progress in seen if progress.cost is not None]
    assert with_cost[0].phase != "auditing"
    assert all(progress.cost == progress.plan.cost for progress in with_cost)
    costs = [progress.cost for progress in with_cost]
    assert all(later <= cost * (1 + 1e-6) for cost, later in pairwise(costs))
    for shown in {progress.cost: progress.plan for progress in with_cost}.values():
        outcome = audit(scenario, shown)
        assert (outcome.valid, outcome.cost) == (True, pytest.approx(shown.cost))
    assert seen[-1].plan.ships == plan.ships


@pytest.mark.parametrize("name", ["operator-8", "santos-6", "santos-25"])
def test_more_work_never_gives_a_worse_plan(name):
    costs = [quick(load_example(name), work, margin_h=0, seed=1).cost for work in (0.01, 0.1, 0.6)]
    assert all(later <= cost * (1 + 1e-6) for cost, later in pairwise(costs))
    assert costs[-1] < costs[0]


@pytest.mark.parametrize("seed", range(3))
def test_one_worker_and_a_work_limit_repeat_with_every_rule_on(seed):
    scenario = every_rule.make(seed)[0].replace(buffer_h=6)
    assert quick(scenario, 0.1, seed=seed) == quick(scenario, 0.1, seed=seed, time_limit_s=999)


def test_no_bound_is_begun_after_a_cancel(monkeypatch):
    cancel, begun = threading.Event(), []
    cancel.set()
    monkeypatch.setattr(bounding, "lower_bounds", lambda *_, **__: begun.append(True) or iter(()))
    solve(load_example("operator-8"), time_limit_s=600, cancel=cancel)
    assert not begun


def test_a_cancel_before_the_margin_is_applied_keeps_a_start_that_has_it():
    scenario, cancel, shown = load_example("santos-25"), threading.Event(), []
    start = quick(scenario, 0.2, margin_h=24)

    def watch(progress):
        shown.append(progress.plan)
        if progress.phase == "searching":
            cancel.set()

    plan = quick(scenario, 5, margin_h=24, start_from=start, on_progress=watch, cancel=cancel)
    assert (plan.stopped, plan.is_valid, plan.ships) == ("interrupted", True, start.ships)
    assert all(each.ships == start.ships for each in shown if each)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_in_the_callers_progress_function_reaches_the_caller(workers):
    raised = []

    def watch(progress):
        if progress.bound and not raised:
            raised.append(True)
            raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        solve(load_example("santos-6"), workers=workers, on_progress=watch)


def test_a_part_that_fails_only_before_the_margin_is_applied_is_named(monkeypatch):
    def fail_once(*_, **__):
        monkeypatch.undo()
        raise ZeroDivisionError

    monkeypatch.setattr(bounding, "lower_bounds", fail_once)
    notes = quick(load_example("santos-6"), margin_h=6).notes
    assert any(note.startswith("The lower bound was given up") for note in notes)


def test_a_false_proof_that_no_plan_is_valid_is_reported(monkeypatch):
    monkeypatch.setattr(bounding, "lower_bounds", lambda *_, **__: iter([(float("inf"), 0)]))
    plan = quick(load_example("tiny"))
    assert (plan.status, plan.lower_bound) == ("feasible", None)
    assert "Please report this" in plan.notes[-1]
