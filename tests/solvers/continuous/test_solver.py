import os
import signal
import threading

import pytest

from fgsp import Plan, load_example, solve
from fgsp._solvers import driver
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous import control as controlling
from fgsp._solvers.continuous import proofs
from fgsp._solvers.continuous.control import Controller
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.search.rounds import Search
from fgsp._solvers.continuous.search.tables.records import table
from fgsp._solvers.continuous.timetable import timetable_of
from tests.solvers.continuous.cases import quick, tiny
from tests.solvers.continuous.test_tight import case


def test_one_worker_a_seed_and_a_work_limit_repeat():
    scenario = load_example("supply-10")
    one, again, other = (quick(scenario, 0.3, seed=seed) for seed in (1, 1, 2))
    assert (one.status, one.stopped) == ("feasible", "work limit")
    assert one == again
    assert one.ships != other.ships


def test_a_small_scenario_ends_long_before_its_limit():
    plan = solve(load_example("santos-6"), time_limit_s=600)
    assert plan.stopped in ("stalled", "finished")
    assert plan.gap < 0.015


def test_ctrl_c_keeps_the_best_plan():
    def interrupt(progress):
        if progress.phase == "searching":
            os.kill(os.getpid(), signal.SIGINT)

    plan = solve(load_example("santos-25"), time_limit_s=600, on_progress=interrupt)
    assert (plan.status, plan.stopped) == ("feasible", "interrupted")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_search_beats_the_dispatcher_and_drops_a_ship_for_its_fixed_cost():
    scenario = load_example("norway-13")
    plan, baseline = quick(scenario, 2, search_only=True), driver.dispatch(scenario)
    assert plan.cost < 0.9 * baseline.cost
    assert len(plan.ships) < len(baseline.ships)


def test_a_plan_for_other_ships_and_places_is_passed_over():
    foreign = quick(load_example("santos-6"), 0.02)
    assert quick(tiny(), start_from=foreign).cost == pytest.approx(50_000)


def test_volumes_are_round_where_that_costs_nothing():
    # Pumping takes no time here, so any volume from 36,100 m³ up costs the same.
    scenario = tiny({"stock_m3": 76_100, "transfer_m3_per_h": 0}, port={"transfer_m3_per_h": 0})
    assert [call.volume_m3 % 1000 for call in quick(scenario).ships[0].calls] == [0, 0]


def test_a_margin_s_price_is_withheld_while_it_is_search_noise():
    plan = quick(load_example("santos-25"), 0.3, margin_h=24)
    assert (plan.is_valid, plan.margin_h, plan.margin_cost) == (True, 24, None)
    assert any("no price shown" in note for note in plan.notes)


def test_a_false_bound_is_withheld_and_raises_nothing():
    plan = driver.grade_plan(Plan(ships=()), 100, 150)
    assert (plan.status, plan.lower_bound, len(plan.notes)) == ("feasible", None, 1)


def test_a_fault_in_retiming_loses_no_plan(monkeypatch):
    monkeypatch.setattr("fgsp._solvers.continuous.retiming.retime.retime", lambda *_, **__: 1 / 0)
    plan = quick(tiny())
    assert plan.cost == pytest.approx(50_000)
    assert plan.notes[0].startswith("Retiming was given up")


def test_the_search_does_not_stand_still_while_cp_sat_is_loaded(monkeypatch):
    threads = []
    monkeypatch.setattr(proofs, "import_module", lambda _: threads.append(threading.current_thread()))
    assert solve(case("drydock")[0], workers=2, time_limit_s=120).is_valid
    assert len(threads) == 1
    assert threads[0] is not threading.current_thread()


def test_cp_sat_is_not_loaded_when_that_would_overrun_the_limit(monkeypatch):
    monkeypatch.setattr(proofs, "import_module", lambda _: pytest.fail("it was loaded"))
    monkeypatch.setattr(Search, "is_steady", lambda _: True)
    assert solve(case("drydock")[0], workers=1, time_limit_s=0.6).ships


def test_cp_sat_is_not_loaded_for_a_scenario_too_large_for_it(monkeypatch):
    monkeypatch.setattr(proofs, "import_module", lambda _: pytest.fail("it was loaded"))
    monkeypatch.setattr(Search, "is_steady", lambda _: True)
    assert quick(load_example("santos-25")).is_valid


def test_a_cancel_waits_for_no_long_audit(monkeypatch):
    cancel, shown = threading.Event(), []

    def round_then_cancel(search, most_s):
        results = one_round(search, min(most_s, 0.3))
        cancel.set()
        monkeypatch.setattr(controlling, "plan_of", lambda *_: pytest.fail("another plan was audited"))
        return results

    one_round = Search.round
    monkeypatch.setattr(Search, "round", round_then_cancel)
    monkeypatch.setattr(controlling, "TURNS", controlling.TURNS._replace(audit_after_cancel_s=0))
    plan = quick(load_example("santos-25"), 9, cancel=cancel, on_progress=shown.append)
    before = next(progress.plan for progress in shown if progress.phase == "searching")
    assert (plan.stopped, plan.ships) == ("interrupted", before.ships)


def test_a_tidied_plan_wins_a_tie_but_not_at_more_than_the_start_s_cost():
    scenario = tiny()
    instance, first = Instance(scenario), quick(scenario)
    timetable, (valid, rank) = timetable_of(instance, first), driver._judge(scenario, 0, first)

    def wins(from_start):
        costs, run = iter((rank.cost, rank.cost + 1e-3)), Run(9, threading.Event(), None)
        control = Controller(instance, Settings(), run, lambda _: (valid, rank._replace(cost=next(costs))))
        if from_start:
            control.start_from(timetable, first)
        else:
            control.offer(timetable)
        return control.offer(timetable, tidied=True)

    assert (wins(False), wins(True)) == (True, False)


def test_a_table_too_large_for_the_machine_is_a_lack_of_memory():
    class Entry:
        hours: float

    with pytest.raises(MemoryError):
        table(Entry, 2**57)
