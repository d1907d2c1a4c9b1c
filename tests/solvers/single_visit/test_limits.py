"""Larger scenarios: known optima, limits, Ctrl-C, repeatability and starting from a plan."""

import signal

import pytest

from fgsp._io.examples import load_example
from fgsp._model.scenario import Scenario
from fgsp._solvers.driver import solve
from fgsp._solvers.single_visit.compiled import KERNELS
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.pricing import label_pricer
from fgsp._solvers.single_visit.pricing.cpsat_pricer import CpSatPricer

# Found by enumerating every voyage with another program.
OPTIMA = {"table1-10": 3_232_155.676, "table1-25": 5_155_815.400, "cubic-25": 3_698_059.412}


@pytest.mark.parametrize("name", OPTIMA)
def test_known_optima_are_proven_and_every_bound_on_the_way_is_true(name):
    reports = []
    plan = solve(load_example(name), workers=2, on_progress=reports.append)
    assert (plan.status, plan.stopped) == ("optimal", "finished")
    assert plan.cost == pytest.approx(OPTIMA[name], rel=2e-6)
    assert max(report.bound or 0 for report in reports) <= OPTIMA[name]


def test_at_the_papers_size_cpsat_has_the_last_word_and_nothing_is_compiled(monkeypatch):
    offers, check = [], CpSatPricer.check
    monkeypatch.setattr(CpSatPricer, "check", lambda *given: offers.append(check(*given)) or offers[-1])
    monkeypatch.setattr(KERNELS, "get", lambda _: pytest.fail("compiled code was asked for"))
    assert solve(load_example("table1-10")).status == "optimal"
    assert offers[-1].voyages == []
    assert offers[-1].least.min() > -1e-5


def test_bounds_stay_true_when_the_labels_run_out_of_room(monkeypatch):
    monkeypatch.setattr(label_pricer, "_MOST_LABELS", 2000)
    plan = solve(load_example("cubic-25"), pricing="labels", workers=1, work_limit=0.5)
    assert (plan.status, plan.stopped) == ("feasible", "work limit")
    assert 0 < plan.lower_bound <= OPTIMA["cubic-25"] <= plan.cost + 1e-3


def test_a_work_limit_repeats_whether_or_not_the_code_is_compiled(monkeypatch):
    def solved():
        return solve(load_example("table1-25"), pricing="labels", workers=1, seed=3, work_limit=0.004)

    compiled = solved()
    assert (compiled.status, compiled.stopped) == ("feasible", "work limit")
    assert solved() == compiled
    monkeypatch.setattr(KERNELS, "get", lambda entry: entry)
    assert solved() == compiled


def test_with_next_to_no_time_there_is_still_a_plan_and_a_bound():
    plan = solve(load_example("table1-10"), time_limit_s=0)
    assert (plan.status, plan.stopped) == ("feasible", "time limit")
    assert 0 < plan.lower_bound <= OPTIMA["table1-10"]


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_the_best_plan(workers):
    def interrupt(progress):
        if progress.bound:
            signal.raise_signal(signal.SIGINT)

    plan = solve(load_example("cubic-50"), workers=workers, on_progress=interrupt)
    assert (plan.status, plan.stopped) == ("feasible", "interrupted")


def test_a_plan_to_start_from_is_kept_if_valid_and_harmless_if_not():
    scenario = load_example("table1-25")
    best = solve(scenario)
    assert solve(scenario, start_from=best, time_limit_s=0).cost == pytest.approx(best.cost)
    twice = best.replace(ships=(*best.ships, best.ships[0].replace(name="Again")))
    for start in (twice, solve(load_example("table1-10"))):
        assert solve(scenario, start_from=start).cost == pytest.approx(best.cost, rel=2e-6)


def test_huge_figures_that_no_plan_uses_change_neither_plan_nor_bound():
    data = load_example("table1-25").model_dump(by_alias=True, exclude_unset=True)
    spare = data["tankers"][-1] | {"name": "Spare", "hire_per_h": 1e12}
    no_route = {"from": data["fpsos"][0]["name"], "to": data["fpsos"][1]["name"], "nm": 99_999}
    huge = Scenario.model_validate(data | {"tankers": [*data["tankers"], spare], "distances": [no_route]})
    assert Problem(huge).money_unit == Problem(load_example("table1-25")).money_unit
    plan = solve(huge, pricing="labels", workers=1, work_limit=5)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(OPTIMA["table1-25"], rel=2e-6))


def test_a_failure_to_compile_is_in_the_notes(monkeypatch):
    monkeypatch.setattr(KERNELS, "get", lambda entry: entry)
    monkeypatch.setattr(type(KERNELS), "failure", "The fast search could not be compiled.")
    plan = solve(load_example("table1-25"), pricing="labels", workers=1, work_limit=0.001)
    assert (plan.status, plan.notes) == ("feasible", ("The fast search could not be compiled.",))
