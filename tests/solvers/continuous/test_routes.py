"""The route search: what it takes on, how it decodes, and that its drafts are real plans."""

import random
import threading
from functools import partial

import numpy as np
import pytest

from fgsp import Plan, audit, load_example, replan
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous import interpreted
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import set_up
from fgsp._solvers.continuous.exact.retime import retime
from fgsp._solvers.continuous.plans.first_plan import dispatched
from fgsp._solvers.continuous.routes import anneal
from fgsp._solvers.continuous.routes import records as t
from fgsp._solvers.continuous.routes.annealer import RouteAnnealer, is_plain
from fgsp._solvers.continuous.routes.balance import balance
from fgsp._solvers.continuous.routes.compiled import KERNELS
from fgsp._solvers.continuous.routes.decode import decode
from fgsp._solvers.continuous.routes.export import plan_of_routes
from fgsp._solvers.continuous.routes.runs import RouteRuns
from fgsp._solvers.continuous.search import rounds
from fgsp._solvers.continuous.search.annealer import OPTIONAL
from fgsp._studies import jobs
from tests.solvers.continuous.cases import quick, tiny
from tests.solvers.continuous.test_tight import case

ALFA, PORT = 0, 1
SLOW = {"knots": 10, "fuel_t_per_h": 1}
PLAIN = ("closed-all-round", "three-closures", "via-port", "fixed-cost", "extra-port")


def annealed(setup, sites=(), speed=t.FOR_ALL, moves=0, heat=0.02, seed=0, changes=None):
    call = {"gap": t.FITS_LEAST, "speed": speed, "waits": True, "wanted_m3": t.AS_NEEDED, "moved_m3": -1}
    calls = r.filled(
        t.Call, [call | {"site": site} | (changes[k] if changes else {}) for k, site in enumerate(sites)]
    )
    course = {"moves": moves, "first_weight": 1, "last_weight": 40}
    course |= {"hot": heat * setup.voyage_cost, "cold": heat * setup.voyage_cost / 5}
    return RouteAnnealer(setup).run(calls, np.full(len(setup.ships), OPTIONAL), course, 2, seed).strict


@pytest.mark.parametrize(
    ("changes", "plain"),
    [
        ({}, True),
        ({"fpso": {"closed": [{"from_h": 5, "to_h": 9}]}}, True),
        ({"fpso": {"parcels_m3": [40_000]}}, False),
        ({"fpso": {"shut_in_cost_per_m3": 5}}, False),
        ({"fpso": {"production_changes": [{"from_h": 50, "production_m3_per_h": 0}]}}, False),
        ({"tanker": {"min_transfer_m3": 100}}, False),
        ({"tanker": {"off_hire": [{"from_h": 5, "to_h": 9}]}}, False),
    ],
)
def test_routes_are_searched_only_under_rules_that_they_know(changes, plain):
    assert is_plain(set_up(tiny(**changes))) == plain


def test_a_lift_takes_just_what_must_go_and_is_costed_as_the_audit_does():
    setup = set_up(tiny())
    routes = annealed(setup, [ALFA, PORT])
    assert routes.calls["moved_m3"].tolist() == [36_000, 36_000]
    assert (routes.cost, routes.violation) == pytest.approx((50_000, 0))
    assert audit(setup.scenario, plan_of_routes(setup, routes)).valid


@pytest.mark.parametrize(("speed", "lifts_m3"), [(t.FOR_LEAST, [24_000, 12_000]), (t.FOR_ALL, [36_000, 0])])
def test_a_lift_is_cut_to_a_closure_unless_its_ship_hurries(speed, lifts_m3):
    # At the cheapest speed pumping starts at hour 14, at 6,000 m³ an hour.
    setup = set_up(tiny({"closed": [{"from_h": 18, "to_h": 70}], "mooring_h": 2, "min_lift_m3": 0}))
    routes = annealed(setup, [ALFA, PORT, ALFA, PORT], speed)
    assert routes.calls["moved_m3"][::2].tolist() == pytest.approx(lifts_m3, abs=0.1)
    assert routes.violation == 0


@pytest.mark.parametrize(("opens_h", "lift_h", "cost"), [(60, 42, 50_000), (76, 48, 60_000)])
def test_a_late_plan_puts_a_lift_off_to_save_a_wait_but_not_past_a_full_tank(opens_h, lift_h, cost):
    setup = set_up(tiny(port={"closed": [{"from_h": 0, "to_h": opens_h}]}, tanker={"speeds": [SLOW]}))
    routes = annealed(setup, [ALFA, PORT])
    early, late = (plan_of_routes(setup, routes, late) for late in (False, True))
    assert [plan.ships[0].calls[0].start_h for plan in (early, late)] == pytest.approx([14, lift_h])
    outcome = audit(setup.scenario, late)
    assert outcome.valid
    assert (outcome.cost, routes.cost) == pytest.approx((cost, cost))


def test_a_ship_does_not_wait_for_ullage_if_its_next_port_can_take_the_rest():
    tank = {"capacity_m3": 50_000, "stock_m3": 50_000, "consumption_m3_per_h": 400}
    data = tiny(port=tank).model_dump(exclude_none=True)
    data["ports"] = [*data["ports"], {"name": "Open", "x_nm": 9, "y_nm": 0}]
    setup = set_up(type(tiny()).model_validate(data))
    alone, both = annealed(setup, [ALFA, PORT]), annealed(setup, [ALFA, PORT, PORT + 1])
    assert (alone.calls["start_h"][1], both.calls["start_h"][1]) == pytest.approx((86, 34))
    assert both.violation == 0


def test_oil_left_to_overflow_is_a_violation():
    assert annealed(set_up(tiny())).violation > 0


def test_a_stay_that_takes_no_time_fits_between_closures_that_touch():
    closed = [{"from_h": 0, "to_h": 30}, {"from_h": 30, "to_h": 200}]
    setup = set_up(tiny({"closed": closed, "mooring_h": 0, "transfer_m3_per_h": None}))
    routes = annealed(setup, [ALFA, PORT])
    assert (routes.calls["start_h"][0], routes.violation) == (30, 0)
    assert audit(setup.scenario, plan_of_routes(setup, routes)).valid


def test_balancing_has_an_earlier_lift_take_what_would_be_lost(monkeypatch):
    def balanced(problem, work, calls):
        anneal.anneal_routes(problem, work, calls)
        work.course[0].first_step = 0
        decode(problem, work, 0, 1e30, 1.0)
        assert balance(problem, work, len(calls), 1e30)
        anneal._adopt(problem, work, 0)

    # Alfa is full at hour 48 and pumps again from hour 72, so the first lift must take 12,000 m³.
    setup = set_up(tiny({"closed": [{"from_h": 20, "to_h": 70}], "min_lift_m3": 0}))
    given = [{"wanted_m3": 5000}, {}, {}, {}]
    assert annealed(setup, [ALFA, PORT, ALFA, PORT], changes=given).violation > 0
    monkeypatch.setattr(KERNELS, "get", lambda _: partial(interpreted.interpret, balanced))
    routes = annealed(setup, [ALFA, PORT, ALFA, PORT], changes=given)
    assert routes.violation == 0
    assert routes.calls["moved_m3"][::2].tolist() == pytest.approx([12_000, 24_000], abs=0.1)


@pytest.mark.parametrize("name", PLAIN)
def test_no_route_ends_with_oil_on_board(name):
    setup = set_up(case(name)[0])
    for seed in range(40):
        routes = annealed(setup, moves=3000, heat=0.1, seed=seed)
        is_last = np.diff(routes.calls["ship"], append=-1) != 0
        assert (routes.calls["load_m3"][is_last] <= r.EMPTY_M3).all()


@pytest.mark.parametrize("name", PLAIN)
def test_routes_alone_retime_to_a_plan_near_the_known_one(name):
    scenario, known = case(name)
    setup, budget = set_up(scenario), Budget(Run(600, threading.Event(), None), Settings(), KERNELS)
    runs, first = RouteRuns(setup, budget, random.Random(0)), dispatched(setup)
    for _ in range(30):
        runs.next_batch(first, 0.03, lambda: True)()
    found = retime(scenario, runs.draft(np.inf)[0])
    assert audit(scenario, found).valid
    assert found.cost <= known.cost * 1.1


@pytest.mark.parametrize("name", PLAIN)
def test_no_move_leaves_its_table_and_compiling_changes_no_result(name, monkeypatch):
    def strictly(records, index):
        assert index >= 0
        return list.__getitem__(records, index)

    setup = set_up(case(name)[0])
    compiled = annealed(setup, moves=700, heat=3)
    monkeypatch.setattr(interpreted._Records, "__getitem__", strictly)
    monkeypatch.setattr(KERNELS, "get", lambda entry: partial(interpreted.interpret, entry))
    plain = annealed(setup, moves=700, heat=3)
    assert (plain.cost, plain.violation) == pytest.approx((compiled.cost, compiled.violation), rel=1e-9)


def test_a_solve_keeps_what_only_the_route_search_found(monkeypatch):
    scenario = load_example("santos-6")
    monkeypatch.setattr(rounds, "_ROUTE_SHARE", 1)
    monkeypatch.setattr(rounds.Search, "polish", lambda _: None)
    monkeypatch.setattr(rounds.Search, "repair", lambda _: None)
    found = quick(scenario, work_limit=0.4, search_only=True)
    monkeypatch.setattr(rounds.Search, "draft", lambda *_: [])
    without = quick(scenario, work_limit=0.4, search_only=True)
    assert found.is_valid
    assert not without.is_valid or found.cost < 0.99 * without.cost


def test_a_port_with_a_tank_for_another_grade_is_not_plain_beside_a_port_with_none():
    tanks = [{"grade": grade, "capacity_m3": 1e5, "stock_m3": 1e4} for grade in "AB"]
    ports = [{"name": "Port", "x_nm": 0, "y_nm": 0, "tanks": tanks}, {"name": "Open", "x_nm": 9, "y_nm": 9}]
    data = tiny({"grade": "A"}).model_dump(exclude_none=True) | {"ports": ports}
    assert not is_plain(set_up(type(tiny()).model_validate(data)))


def test_valid_routes_are_handed_over_after_cheaper_ones_that_break_a_limit():
    setup = set_up(tiny())
    runs, valid = RouteRuns(setup, None, random.Random(0)), annealed(setup, [ALFA, PORT])
    runs._drafts += [valid, valid._replace(cost=40_000, violation=1)]
    assert [bool(runs.draft(np.inf)) for _ in range(3)] == [True, True, False]


def test_a_run_keeps_its_valid_routes_even_if_cheaper_ones_lose_only_a_drop():
    setup = set_up(tiny(horizon_h=48.002))  # Alfa is full at hour 48
    runs = RouteRuns(setup, Budget(Run(600, threading.Event(), None), Settings(), KERNELS), random.Random(0))
    runs.next_batch(dispatched(setup), 0.03, lambda: True)()
    drafts = iter(partial(runs.draft, np.inf), [])
    assert [audit(setup.scenario, draft[0]).valid for draft in drafts] == [False, True]


def test_replanning_which_reads_no_draft_spends_nothing_on_routes(monkeypatch):
    monkeypatch.setattr(RouteRuns, "next_batch", lambda *_: pytest.fail("routes were searched"))
    assert replan(load_example("santos-6"), Plan(ships=()), 0, workers=1, work_limit=0.3)


def test_a_solve_says_so_if_the_route_kernels_cannot_be_compiled(monkeypatch):
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    monkeypatch.setattr(KERNELS, "_asked", True)
    monkeypatch.setattr(KERNELS, "_reason", "the disk is full")
    plan = quick(load_example("santos-6"))
    assert plan.is_valid
    assert plan.notes[0].startswith("The route search could not be compiled")
    assert not jobs.is_compiling(tiny())
    jobs._load_solver.__wrapped__("continuous")


def test_a_fault_in_a_draft_loses_no_plan(monkeypatch):
    def draft(*_):
        monkeypatch.setattr(RouteRuns, "next_batch", lambda *_: pytest.fail("routes were searched in vain"))
        raise ZeroDivisionError

    monkeypatch.setattr(rounds.Search, "draft", draft)
    plan = quick(load_example("santos-6"))
    assert plan.is_valid
    assert plan.notes[0].startswith("The route search was given up")
