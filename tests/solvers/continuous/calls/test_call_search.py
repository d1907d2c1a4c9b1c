"""The call search: what it takes on, how it decodes, and that its drafts are real plans."""

import threading
from functools import partial

import numpy as np
import pytest

from fgsp import Plan, audit, load_example, replan
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous import interpreted
from fgsp._solvers.continuous.calls import anneal, runs
from fgsp._solvers.continuous.calls import records as t
from fgsp._solvers.continuous.calls.annealer import CallAnnealer, is_plain
from fgsp._solvers.continuous.calls.balance import balance
from fgsp._solvers.continuous.calls.compiled import KERNELS
from fgsp._solvers.continuous.calls.decode import decode
from fgsp._solvers.continuous.calls.export import timetable_of_draft
from fgsp._solvers.continuous.calls.runs import CallSearch
from fgsp._solvers.continuous.control import Deadline
from fgsp._solvers.continuous.retiming.retime import retime
from fgsp._solvers.continuous.routes.turns import RouteSearch
from fgsp._solvers.continuous.search import rounds
from fgsp._solvers.continuous.search.annealer import OPTIONAL
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.timetable import plan_of
from fgsp._studies import jobs
from tests.solvers.continuous.cases import quick, setup_of, tiny
from tests.solvers.continuous.test_tight import case

ALFA, PORT = 0, 1
SLOW = {"knots": 10, "fuel_t_per_h": 1}
PLAIN = ("closed-all-round", "three-closures", "via-port", "fixed-cost", "extra-port")


def annealed(setup, sites=(), speed=t.FOR_ALL, moves=0, heat=0.02, seed=0, changes=None):
    call = {"gap": t.FITS_LEAST, "speed": speed, "waits": True, "wanted_m3": t.AS_NEEDED, "moved_m3": -1}
    calls = r.filled(
        t.Call, [call | {"site": site} | (changes[k] if changes else {}) for k, site in enumerate(sites)]
    )
    cooling = {"moves": moves, "first_weight": 1, "last_weight": 40}
    cooling |= {"hot": heat * setup.voyage_cost, "cold": heat * setup.voyage_cost / 5}
    return CallAnnealer(setup).run(calls, np.full(len(setup.ships), OPTIONAL), cooling, 2, seed).strict


def planned(setup, draft, late=False):
    return plan_of(setup.instance, timetable_of_draft(setup, draft, late))


def searched(setup, batches):
    search = CallSearch(setup, Budget(Run(600, threading.Event(), None), Settings(), KERNELS))
    first = dispatched(setup)
    for _ in range(batches):
        if batch := search.next_batch(first, 0.03, lambda: True):
            batch()
    return search


@pytest.mark.parametrize(
    ("changes", "plain"),
    [
        ({}, True),
        ({"fpso": {"closed": [{"from_h": 5, "to_h": 9}]}}, True),
        ({"margin_h": 6, "format": 2}, False),
        ({"port": {"cargoes_only": True}, "format": 2}, False),
        ({"fpso": {"parcels_m3": [40_000]}}, False),
        ({"fpso": {"shut_in_cost_per_m3": 5}}, False),
        ({"fpso": {"production_changes": [{"from_h": 50, "production_m3_per_h": 0}]}}, False),
        ({"tanker": {"min_transfer_m3": 100}}, False),
        ({"tanker": {"off_hire": [{"from_h": 5, "to_h": 9}]}}, False),
    ],
)
def test_calls_are_searched_only_under_rules_that_the_search_knows(changes, plain):
    assert is_plain(setup_of(tiny(**changes))) == plain


def test_a_lift_takes_just_what_must_go_and_is_costed_as_the_audit_does():
    scenario = tiny()
    setup = setup_of(scenario)
    draft = annealed(setup, [ALFA, PORT])
    assert draft.calls["moved_m3"].tolist() == [36_000, 36_000]
    assert (draft.cost, draft.violation) == pytest.approx((50_000, 0))
    assert audit(scenario, planned(setup, draft)).valid


@pytest.mark.parametrize(("speed", "lifts_m3"), [(t.FOR_LEAST, [24_000, 12_000]), (t.FOR_ALL, [36_000, 0])])
def test_a_lift_is_cut_to_a_closure_unless_its_ship_hurries(speed, lifts_m3):
    # At the cheapest speed pumping starts at hour 14, at 6,000 m³ an hour.
    setup = setup_of(tiny({"closed": [{"from_h": 18, "to_h": 70}], "mooring_h": 2, "min_lift_m3": 0}))
    draft = annealed(setup, [ALFA, PORT, ALFA, PORT], speed)
    assert draft.calls["moved_m3"][::2].tolist() == pytest.approx(lifts_m3, abs=0.1)
    assert draft.violation == 0


@pytest.mark.parametrize(("opens_h", "lift_h", "cost"), [(60, 42, 50_000), (76, 48, 60_000)])
def test_a_late_plan_puts_a_lift_off_to_save_a_wait_but_not_past_a_full_tank(opens_h, lift_h, cost):
    scenario = tiny(port={"closed": [{"from_h": 0, "to_h": opens_h}]}, tanker={"speeds": [SLOW]})
    setup = setup_of(scenario)
    draft = annealed(setup, [ALFA, PORT])
    early, late = (planned(setup, draft, late) for late in (False, True))
    assert [plan.ships[0].calls[0].start_h for plan in (early, late)] == pytest.approx([14, lift_h])
    outcome = audit(scenario, late)
    assert outcome.valid
    assert (outcome.cost, draft.cost) == pytest.approx((cost, cost))


def test_a_ship_does_not_wait_for_ullage_if_its_next_port_can_take_the_rest():
    tank = {"capacity_m3": 50_000, "stock_m3": 50_000, "consumption_m3_per_h": 400}
    data = tiny(port=tank).model_dump(exclude_none=True)
    data["ports"] = [*data["ports"], {"name": "Open", "x_nm": 9, "y_nm": 0}]
    setup = setup_of(type(tiny()).model_validate(data))
    alone, both = annealed(setup, [ALFA, PORT]), annealed(setup, [ALFA, PORT, PORT + 1])
    assert (alone.calls["start_h"][1], both.calls["start_h"][1]) == pytest.approx((86, 34))
    assert both.violation == 0


def test_oil_left_to_overflow_is_a_violation():
    assert annealed(setup_of(tiny())).violation > 0


def test_a_stay_that_takes_no_time_fits_between_closures_that_touch():
    closed = [{"from_h": 0, "to_h": 30}, {"from_h": 30, "to_h": 200}]
    scenario = tiny({"closed": closed, "mooring_h": 0, "transfer_m3_per_h": None})
    setup = setup_of(scenario)
    draft = annealed(setup, [ALFA, PORT])
    assert (draft.calls["start_h"][0], draft.violation) == (30, 0)
    assert audit(scenario, planned(setup, draft)).valid


def test_balancing_has_an_earlier_lift_take_what_would_be_lost(monkeypatch):
    def balanced(problem, space, calls):
        anneal.anneal_calls(problem, space, calls)
        space.cooling[0].first_step = 0
        decode(problem, space, 0, 1e30, 1.0)
        assert balance(problem, space, len(calls), 1e30)
        anneal._adopt(problem, space, 0)

    # Alfa is full at hour 48 and pumps again from hour 72, so the first lift must take 12,000 m³.
    setup = setup_of(tiny({"closed": [{"from_h": 20, "to_h": 70}], "min_lift_m3": 0}))
    given = [{"wanted_m3": 5000}, {}, {}, {}]
    assert annealed(setup, [ALFA, PORT, ALFA, PORT], changes=given).violation > 0
    monkeypatch.setattr(KERNELS, "get", lambda _: partial(interpreted.interpret, balanced))
    draft = annealed(setup, [ALFA, PORT, ALFA, PORT], changes=given)
    assert draft.violation == 0
    assert draft.calls["moved_m3"][::2].tolist() == pytest.approx([12_000, 24_000], abs=0.1)


@pytest.mark.parametrize("name", PLAIN)
def test_no_route_ends_with_oil_on_board(name):
    setup = setup_of(case(name)[0])
    for seed in range(40):
        draft = annealed(setup, moves=3000, heat=0.1, seed=seed)
        is_last = np.diff(draft.calls["ship"], append=-1) != 0
        assert (draft.calls["load_m3"][is_last] <= r.EMPTY_M3).all()


@pytest.mark.parametrize("name", PLAIN)
def test_drafts_alone_retime_to_a_plan_near_the_known_one(name):
    scenario, known = case(name)
    setup = setup_of(scenario)
    timetable = timetable_of_draft(setup, searched(setup, 35).next_draft(np.inf))
    found = retime(setup.instance, timetable, setup.preferences, Deadline(np.inf))
    assert audit(scenario, plan_of(setup.instance, found.timetable)).valid
    assert found.cost <= known.cost * 1.1


@pytest.mark.parametrize("name", PLAIN)
def test_no_move_leaves_its_table_and_compiling_changes_no_result(name, monkeypatch):
    def strictly(records, index):
        assert index >= 0
        return list.__getitem__(records, index)

    setup = setup_of(case(name)[0])
    compiled = annealed(setup, moves=700, heat=3)
    monkeypatch.setattr(interpreted._Records, "__getitem__", strictly)
    monkeypatch.setattr(KERNELS, "get", lambda entry: partial(interpreted.interpret, entry))
    plain = annealed(setup, moves=700, heat=3)
    assert (plain.cost, plain.violation) == pytest.approx((compiled.cost, compiled.violation), rel=1e-9)


def test_a_port_with_a_tank_for_another_grade_is_not_plain_beside_a_port_with_none():
    tanks = [{"grade": grade, "capacity_m3": 1e5, "stock_m3": 1e4} for grade in "AB"]
    ports = [{"name": "Port", "x_nm": 0, "y_nm": 0, "tanks": tanks}, {"name": "Open", "x_nm": 9, "y_nm": 9}]
    data = tiny({"grade": "A"}).model_dump(exclude_none=True) | {"ports": ports}
    assert not is_plain(setup_of(type(tiny()).model_validate(data)))


def test_a_valid_draft_is_handed_over_after_cheaper_ones_that_break_a_limit():
    setup = setup_of(tiny())
    search, valid = searched(setup, 0), annealed(setup, [ALFA, PORT])
    search._drafts += [valid, valid._replace(cost=40_000, violation=1)]
    assert [bool(search.next_draft(np.inf)) for _ in range(3)] == [True, True, False]


def test_a_run_keeps_its_valid_draft_even_if_cheaper_ones_lose_only_a_drop():
    scenario = tiny(horizon_h=48.002)  # Alfa is full at hour 48
    setup = setup_of(scenario)
    drafts = iter(partial(searched(setup, 2).next_draft, np.inf), None)
    assert [audit(scenario, planned(setup, draft)).valid for draft in drafts] == [False, True]


def test_a_draft_keeps_the_terms_of_each_call():
    terms = [{"place": "Alfa", "tanker": tiny().tankers[0].name, "mooring_h": 7, "call_cost": 1234}]
    scenario = tiny({"min_lift_m3": 0}, port={"max_cargo_m3": 20_000}, call_terms=terms, format=2)
    setup = setup_of(scenario)
    draft = annealed(setup, [ALFA, PORT, ALFA, PORT])
    assert draft.calls["moved_m3"][::2].tolist() == pytest.approx([20_000, 16_000])
    outcome = audit(scenario, planned(setup, draft))
    assert outcome.valid
    assert (draft.cost, draft.violation) == pytest.approx((outcome.cost, 0))


def test_a_draft_with_calls_that_move_nothing_can_be_retimed():
    setup = setup_of(tiny({"min_lift_m3": 0}))
    draft = annealed(setup, [ALFA, PORT, ALFA, PORT])
    assert draft.calls["moved_m3"][2:].tolist() == [0, 0]
    assert retime(setup.instance, timetable_of_draft(setup, draft), setup.preferences, Deadline(0)).valid


def test_a_solve_keeps_what_only_the_call_search_found(monkeypatch):
    scenario = load_example("santos-6")
    monkeypatch.setattr(runs, "SHARES", runs.SHARES._replace(calls=1))
    monkeypatch.setattr(rounds.Search, "polish", lambda _: None)
    monkeypatch.setattr(rounds.Search, "repair", lambda _: None)
    found = quick(scenario, work_limit=0.4, search_only=True)
    monkeypatch.setattr(CallSearch, "next_draft", lambda *_: None)
    without = quick(scenario, work_limit=0.4, search_only=True)
    assert found.is_valid
    assert not without.is_valid or found.cost < 0.99 * without.cost


def test_a_revision_spends_nothing_on_it(monkeypatch):
    monkeypatch.setattr(CallSearch, "next_batch", lambda *_: pytest.fail("calls were searched"))
    assert replan(load_example("santos-6"), Plan(ships=()), 0, workers=1, work_limit=0.3)


def test_a_solve_says_so_if_its_kernels_cannot_be_compiled(monkeypatch):
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    monkeypatch.setattr(KERNELS, "_asked", True)
    monkeypatch.setattr(KERNELS, "_reason", "the disk is full")
    turns, turn = [], RouteSearch.turn
    monkeypatch.setattr(RouteSearch, "turn", lambda *given: turns.append(1) or turn(*given))
    plan = quick(load_example("santos-6"))
    assert plan.is_valid
    assert turns
    assert plan.notes[0].startswith("The call search could not be compiled")
    assert not jobs.is_compiling(tiny())


def test_a_fault_in_a_draft_loses_no_plan(monkeypatch):
    def next_draft(*_):
        monkeypatch.setattr(CallSearch, "_next_run", lambda *_: pytest.fail("calls were searched in vain"))
        raise ZeroDivisionError

    monkeypatch.setattr(CallSearch, "next_draft", next_draft)
    plan = quick(load_example("santos-6"))
    assert plan.is_valid
    assert plan.notes[0].startswith("The call search was given up")


@pytest.mark.parametrize(("owner", "name"), [(CallAnnealer, "run"), (CallSearch, "_next_run")])
def test_a_fault_in_a_run_loses_no_plan(owner, name, monkeypatch):
    monkeypatch.setattr(owner, name, lambda *_: 1 / 0)
    plan = quick(load_example("santos-6"))
    assert plan.is_valid
    assert plan.notes[0].startswith("The call search was given up")


@pytest.mark.parametrize(("most_m3", "breaks_it"), [(10_000, True), (40_000, False)])
def test_a_ship_that_starts_laden_heeds_the_limit_at_its_first_call(most_m3, breaks_it):
    laden = {"cargo_m3": 40_000, "count": 1}
    setup = setup_of(tiny({"production_m3_per_h": 0}, laden, {"max_cargo_m3": most_m3}, format=2))
    assert (annealed(setup, [PORT]).violation > 0) == breaks_it
