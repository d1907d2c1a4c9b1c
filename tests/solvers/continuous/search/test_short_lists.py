"""What only a short list gets: refitting, moves that regroup stops, and the pool."""

import random
import threading

import numpy as np
import pytest

from fgsp import audit, load_example, solve
from fgsp._solvers.continuous.search.anneal import Stage
from fgsp._solvers.continuous.search.annealer import OPTIONAL, Annealer
from fgsp._solvers.continuous.search.fleets import Fleets
from fgsp._solvers.continuous.search.moves import propose
from fgsp._solvers.continuous.search.plans.assembly import Itinerary, assemble
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.pool import Pool
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from tests import planted
from tests.solvers.continuous.cases import exported, imported, quick, setup_of, tiny

ALFA, PORT = 0, 1


def schedule_of(setup, *voyages):
    """Each voyage is the volumes of its lifts at Alfa."""
    port = {"site": PORT, "volume_m3": r.ALL_M3}
    stops = [[*({"site": ALFA, "volume_m3": m3} for m3 in lifts), port] for lifts in voyages]
    return assemble(setup, [Itinerary(v.FLEET, 0, r.NONE, own) for own in stops])


def after(setup, start, move, refit):
    annealer = Annealer(setup, start.plan, seed=1)
    annealer.chain = annealer.chain._replace(mix=np.array([move]))
    stage = {"moves": 300, "temperature": 1e-6, "least_penalty": 9, "most_penalty": 9, "refit": refit}
    assert annealer.run(r.filled(Stage, [stage]))
    return annealer.best()


def lifts_m3(setup, schedule):
    calls = [call for ship in exported(setup, schedule).ships for call in ship.calls]
    return [call.volume_m3 for call in calls if call.place == "Alfa"]


def test_refitting_cuts_a_lift_to_a_closure_and_gives_the_next_lift_the_rest():
    # Pumping can start at hour 14, at 6,000 m³ an hour, and Alfa closes from 18 until after it would be full.
    # So the first lift is at most 24,000 m³, of the 36,000 that must go.
    closed = [{"from_h": 18, "to_h": 70}]
    setup = setup_of(tiny({"closed": closed, "mooring_h": 2, "min_lift_m3": 0}))
    start = schedule_of(setup, [30_000], [6_000])
    assert not start.valid
    assert not after(setup, start, propose.CHANGE_SHIP, refit=0).valid
    refitted = after(setup, start, propose.CHANGE_SHIP, refit=1)
    assert audit(setup.instance.source, exported(setup, refitted)).valid
    first_m3, second_m3 = lifts_m3(setup, refitted)
    assert first_m3 + second_m3 == pytest.approx(36_000, abs=0.01)


def test_two_lifts_in_a_row_at_one_fpso_are_merged():
    setup = setup_of(tiny({"min_lift_m3": 0}))
    merged = after(setup, schedule_of(setup, [20_000, 16_000]), propose.SIMPLIFY, refit=0)
    assert lifts_m3(setup, merged) == [36_000]


def test_a_voyage_is_split_where_one_call_cannot_wait_for_the_other():
    # The first lift is due by hour 48. The second waits days for its oil, which costs more than a round trip.
    setup = setup_of(tiny(tanker={"capacity_m3": 150_000}, horizon_h=300))
    start = schedule_of(setup, [70_000, 80_000])
    split = after(setup, start, propose.SPLIT_VOYAGE, refit=0)
    assert (start.size, split.size) == (1, 2)
    assert split.valid
    assert split.cost < start.cost


def test_a_ship_s_voyages_are_joined_where_it_holds_both_loads():
    setup = setup_of(tiny({"min_lift_m3": 0}))
    joined = after(setup, schedule_of(setup, [20_000], [16_000]), propose.JOIN_VOYAGES, refit=0)
    assert (joined.size, joined.calls, joined.valid) == (1, 3, True)


def test_a_plan_that_fits_before_a_closure_only_within_tolerance_is_taken_in_as_it_is():
    plan = quick(tiny())
    end_h = audit(tiny(), plan).calls[0].end_h
    scenario = tiny({"closed": [{"from_h": end_h - 1e-5, "to_h": 119}]})
    assert audit(scenario, plan).valid
    assert imported(setup_of(scenario), plan).legs["start_h"][0, 0] < end_h


def test_the_pool_keeps_the_better_of_two_alike_and_both_of_two_unlike():
    setup = setup_of(tiny({"min_lift_m3": 0}))
    best, alike, unlike = (
        schedule_of(setup, *voyages) for voyages in ([[36_000]], [[36_100]], [[20_000], [16_000]])
    )
    pool = Pool(setup, random.Random(0), alike)
    pool.add(unlike)
    pool.add(best)
    assert {pool.pick().cost for _ in range(50)} == {best.cost, unlike.cost}


def cargoes_lifted(setup, schedule):
    plan = exported(setup, schedule)
    named = [call.cargo for ship in plan.ships for call in ship.calls if call.cargo]
    return named + [lift.cargo for lift in plan.outside_lifts]


def test_a_new_start_from_the_pool_neither_loses_nor_doubles_a_cargo():
    scenario = load_example("operator-8")
    setup, sizes = setup_of(scenario), set()
    pool = Pool(setup, random.Random(0), dispatched(setup))
    for seed in range(2):
        pool.add(imported(setup, quick(scenario, 0.1, seed=seed, search_only=True)))
    for make in (pool.crossed, pool.ruined) * 40:
        child = make()
        sizes.add(child.size)
        unlifted = (r.array(child.plan.voyages)["role"] == v.UNLIFTED).sum()
        lifted = cargoes_lifted(setup, child)
        assert len(set(lifted)) == len(lifted) == len(scenario.cargoes) - unlifted
    assert len(sizes) > 3


def test_every_trial_fleet_keeps_the_ship_from_outside():
    setup = setup_of(load_example("operator-8"))
    fleets = Fleets(setup, lambda: False).least_tried(dispatched(setup), 1, 99, any_ship=True)
    assert {fleet[-1] for fleet in fleets} == {OPTIONAL}


def test_no_run_outlives_a_solve_on_several_workers():
    before = threading.active_count()
    scenario, known = planted.make(3)
    plan = solve(scenario, time_limit_s=0.5, workers=3, start_from=known)
    assert plan.is_valid
    assert threading.active_count() <= before
