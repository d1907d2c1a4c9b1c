import os
import signal

import numpy as np
import pytest

from cpsat_models.mix import Demand, Pattern, best_mix
from cpsat_models.search import Limits
from fgsp import audit, load_example, solve
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data.problem import set_up
from fgsp._solvers.continuous.search.first_plan import dispatched
from fgsp._solvers.continuous.search.recombine import recombined
from fgsp._solvers.continuous.search.schedule import Annealer, decoded
from fgsp._solvers.driver import dispatch
from tests.solvers.continuous.cases import quick


def test_one_worker_a_seed_and_a_work_limit_repeat():
    scenario = load_example("supply-10")
    one, again, other = (quick(scenario, 0.3, seed=seed) for seed in (1, 1, 2))
    assert (one.status, one.stopped) == ("feasible", "work limit")
    assert one == again
    assert one.ships != other.ships


def test_a_small_scenario_stalls_long_before_its_limit():
    plan = solve(load_example("santos-6"), time_limit_s=600)
    assert plan.stopped == "stalled"
    assert plan.cost <= 1_550_204 * 1.002


def test_ctrl_c_keeps_the_best_plan():
    def interrupt(progress):
        if progress.phase == "searching":
            os.kill(os.getpid(), signal.SIGINT)

    plan = solve(load_example("santos-25"), time_limit_s=600, on_progress=interrupt)
    assert (plan.status, plan.stopped) == ("feasible", "interrupted")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_search_beats_the_dispatcher_and_drops_a_ship_for_its_fixed_cost():
    scenario = load_example("norway-13")
    plan, baseline = quick(scenario, 3, search_only=True), dispatch(scenario)
    assert plan.cost < 0.9 * baseline.cost
    assert len(plan.ships) < len(baseline.ships)


def test_a_given_plan_is_never_worsened():
    scenario = load_example("santos-6")
    good = quick(scenario, 0.5)
    assert quick(scenario, 0.001, start_from=good).cost <= good.cost * (1 + 1e-9)


def test_the_search_s_own_cost_is_the_audit_s():
    scenario = load_example("santos-25")
    assert dispatched(set_up(scenario)).cost == pytest.approx(
        audit(scenario, dispatch(scenario)).cost, rel=1e-8
    )


def annealed(setup, moves):
    annealer = Annealer(setup, dispatched(setup).voyages, seed=3)
    annealer.run(moves, 0.01 * setup.voyage_cost)
    return annealer


def test_the_kernels_give_one_result_compiled_or_not(monkeypatch):
    setup = set_up(load_example("supply-10"))
    compiled = annealed(setup, 400).result()
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    interpreted = annealed(setup, 400).result()
    assert compiled.cost < dispatched(setup).cost
    assert interpreted.cost == pytest.approx(compiled.cost, rel=1e-12)
    assert np.array_equal(interpreted.hulls, compiled.hulls)


def test_decoding_only_what_a_move_reaches_scores_as_decoding_all():
    setup = set_up(load_example("brazil-40"))
    annealer = annealed(setup, 30_000)
    whole = decoded(setup, annealer.best[annealer.best["count"] > 0])
    assert annealer.scores["cost"][1] == pytest.approx(whole.score.cost, rel=1e-9)
    assert annealer.scores["lost_m3"][1] == pytest.approx(whole.score.lost_m3, abs=1e-3)


def test_the_master_shares_a_ship_between_two_remainders():
    # 130 and 60 take three voyages apart, at 10 each; together, one at 10 and one at 13.
    patterns = [
        Pattern(0, (0,), 100, 10, (0,)),
        Pattern(0, (1,), 100, 10, (0,)),
        Pattern(0, (0, 1), 100, 13, (0, 0)),
    ]
    demands = {0: Demand(130, 10, 100), 1: Demand(60, 10, 100)}
    assert [use.count for use in best_mix(patterns, demands, {0: 5}, 30, Limits(60))] == [1, 0, 1]
    assert best_mix(patterns, demands, {0: 5}, 23, Limits(60)) is None


def test_recombining_lifts_the_same_oil_with_cheaper_voyages():
    setup = set_up(load_example("santos-6"))
    before = dispatched(setup)
    after = recombined(setup, before, Limits(60, work=0.25))
    assert after.voyages["estimate"].sum() < before.voyages["estimate"].sum()
    assert after.legs["volume_m3"][after.made].sum() == pytest.approx(
        before.legs["volume_m3"][before.made].sum()
    )
