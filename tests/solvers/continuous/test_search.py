import os
import signal
import threading

import numpy as np
import pytest
from fgsp._solvers.continuous.incumbent import Incumbent

from fgsp import Plan, audit, load_example, solve
from fgsp._solvers import driver
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous import interpreted
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.cpsat import solve as exact
from fgsp._solvers.continuous.search.anneal import Stage
from fgsp._solvers.continuous.search.annealer import Annealer
from fgsp._solvers.continuous.search.cooling import Effort, cool
from fgsp._solvers.continuous.search.plans.assembly import assemble
from fgsp._solvers.continuous.search.plans.export import plan_of
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.plans.imports import from_plan
from fgsp._solvers.continuous.search.recipes import natural_recipe
from fgsp._solvers.continuous.search.rounds import Search
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import set_up
from tests import planted
from tests.solvers.continuous.cases import quick, tiny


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


def test_huge_figures_that_no_plan_uses_set_no_scale():
    scenario = load_example("santos-6").replace(distances=())
    dear = scenario.tankers[0].replace(name="Gold", hire_per_h=1e12)
    no_route = {"from": scenario.fpsos[0].name, "to": scenario.ports[1].name, "nm": 99_999}
    odd = scenario.replace(tankers=(*scenario.tankers, dear), distances=[no_route])
    assert set_up(odd).voyage_cost == pytest.approx(set_up(scenario).voyage_cost)


def annealed(setup, moves):
    annealer = Annealer(setup, dispatched(setup).plan, seed=3)
    stage = {"moves": moves, "temperature": 0.01 * setup.voyage_cost, "least_penalty": 1, "most_penalty": 9}
    assert annealer.run(r.filled(Stage, [stage | {"compound": 0.3, "refit": 0.3}]))
    return annealer


@pytest.mark.parametrize("seed", range(25))
def test_the_search_s_own_cost_and_verdict_are_the_audit_s(seed):
    scenario, known = planted.make(seed)
    scenario = scenario.replace(loss_discount_per_day=0)  # the search smooths it
    setup = set_up(scenario)
    for schedule in (from_plan(setup, known), annealed(setup, 3000).best()):
        outcome = driver.declare_losses(scenario, plan_of(setup, schedule))[1]
        assert outcome.valid or not schedule.valid
        if schedule.valid:
            assert schedule.cost == pytest.approx(outcome.cost, rel=0.02)


def test_a_plan_whose_voyages_cross_is_taken_in_as_it_is():
    base = tiny({"production_m3_per_h": 0}, {"count": 2})
    scenario = base.replace(fpsos=(base.fpsos[0], base.fpsos[0].replace(name="Bravo")))

    def ship(number, *places):
        hours = ((0, 14), (20, 24), (30, 44))
        calls = [
            {"place": place, "depart_h": depart_h, "knots": 10, "start_h": start_h, "volume_m3": volume_m3}
            for place, (depart_h, start_h), volume_m3 in zip(places, hours, (6e3, 6e3, 12e3), strict=True)
        ]
        return {"name": f"Aframax-{number}", "tanker": "Aframax", "calls": calls}

    crossing = Plan(ships=[ship(1, "Alfa", "Bravo", "Port"), ship(2, "Bravo", "Alfa", "Port")])
    # Were one voyage decoded wholly before the other, its last lift would miss the horizon.
    setup = set_up(
        scenario.replace(fpsos=[fpso.replace(mooring_h=4) for fpso in scenario.fpsos], horizon_h=25)
    )
    schedule = from_plan(setup, crossing)
    assert schedule.valid
    assert schedule.plan.stops["lag"].any()
    assert audit(setup.scenario, plan_of(setup, schedule)).valid


def test_the_kernels_give_one_result_compiled_or_not(monkeypatch):
    setup = set_up(load_example("operator-8"))
    compiled = annealed(setup, 300).best()
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    interpreted = annealed(setup, 300).best()
    assert compiled.beats(dispatched(setup))
    assert interpreted.cost == pytest.approx(compiled.cost, rel=1e-12)
    assert np.array_equal(interpreted.legs["vessel"][:, 0], compiled.legs["vessel"][:, 0])


def test_decoding_only_what_a_move_reaches_scores_as_decoding_all():
    annealer = annealed(set_up(load_example("brazil-40")), 20_000)
    whole = annealer.best()
    assert annealer.best_score.cost == pytest.approx(whole.cost, rel=1e-9)
    assert annealer.best_score.lost_m3 == pytest.approx(whole.score.lost_m3, abs=1e-3)


def test_a_fault_in_retiming_loses_no_plan(monkeypatch):
    monkeypatch.setattr("fgsp._solvers.continuous.retiming.retime.retime", lambda *_, **__: 1 / 0)
    plan = quick(tiny())
    assert plan.cost == pytest.approx(50_000)
    assert plan.notes[0].startswith("Retiming was given up")


def test_the_search_does_not_stand_still_while_cp_sat_is_loaded(monkeypatch):
    threads = []
    monkeypatch.setattr(exact, "is_small", lambda _: bool(threads.append(threading.current_thread())))
    assert solve(load_example("santos-6"), workers=2, time_limit_s=120).is_valid
    assert len(threads) == 1
    assert threads[0] is not threading.current_thread()


def test_cp_sat_is_not_loaded_when_that_would_overrun_the_limit(monkeypatch):
    monkeypatch.setattr(exact, "is_small", lambda _: pytest.fail("it was loaded"))
    monkeypatch.setattr(Search, "is_steady", lambda _: True)
    assert solve(load_example("santos-6"), workers=1, time_limit_s=0.6).ships


def test_a_tidied_plan_wins_a_tie_but_not_at_more_than_the_start_s_cost():
    scenario = tiny()
    first = quick(scenario)
    valid, rank = driver._judge(scenario, 0, first)

    def wins(from_start):
        costs = iter((rank.cost, rank.cost + 1e-3))
        incumbent = Incumbent(
            lambda _: (valid, rank._replace(cost=next(costs))), Run(9, threading.Event(), None)
        )
        (incumbent.start_from if from_start else incumbent.offer)(first)
        return incumbent.offer(first, tidied=True)

    assert (wins(False), wins(True)) == (True, False)


def test_a_voyage_too_long_to_hold_is_cut_and_not_written_past_its_row():
    places = ["Alfa", *["Port"] * 40]
    calls = [
        {
            "place": place,
            "depart_h": 0,
            "knots": 10,
            "start_h": 14 + 20 * k,
            "volume_m3": 1000 if k else 40_000,
        }
        for k, place in enumerate(places)
    ]
    plan, setup = Plan(ships=[{"name": "A", "tanker": "Aframax", "calls": calls}]), set_up(tiny())
    assert from_plan(setup, plan).calls <= setup.most_stops < 41
    assert from_plan(setup.for_plans_of([plan.ships[0].calls]), plan).calls == 41


@pytest.mark.parametrize("seed", range(6))
def test_no_move_uses_a_negative_index(seed, monkeypatch):
    """Compiled, it would read or write outside the table."""

    def strictly(records, index):
        assert index >= 0
        return list.__getitem__(records, index)

    monkeypatch.setattr(interpreted._Records, "__getitem__", strictly)
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    setup = set_up(planted.make(seed)[0])
    annealer = Annealer(setup, dispatched(setup).plan, seed=seed)
    stage = {
        "moves": 300,
        "temperature": setup.voyage_cost,
        "most_penalty": 1,
        "compound": 0.85,
        "refit": 0.5,
    }
    assert annealer.run(r.filled(Stage, [stage]))


def test_a_sweep_plans_a_long_rota_of_full_cargoes():
    # Forty shiploads of 50,000 m³ must go, and a round trip takes about 42 of the 100 h between them.
    scenario = tiny(tanker={"capacity_m3": 50_000, "min_transfer_m3": 50_000}, horizon_h=4040)
    setup = set_up(scenario)
    start = dispatched(setup)
    recipe = natural_recipe(setup, start)
    budget = Budget(Run(600, threading.Event(), None), Settings(), KERNELS)
    empty = assemble(setup, [])
    swept = cool(setup, empty, recipe, Effort(40_000, chains=2), 0, budget).best
    assert recipe.foresight_h > 0
    assert (swept.valid, swept.size) == (True, 40)
    assert swept.cost == pytest.approx(40 * (40_000 + 50_000 * (1000 / 6000 + 1000 / 9000)), rel=5e-3)
