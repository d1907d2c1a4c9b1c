"""Pickup and delivery with windows, small enough to try every plan."""

import math
import random
import threading
from itertools import product

import pytest

from cpsat_models.search import Limits
from fgsp import Disturbance, Plan, Scenario, load_example, replan
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous import interpreted
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.routes.anneal import anneal_routes
from fgsp._solvers.continuous.routes.compiled import KERNELS as ROUTE_KERNELS
from fgsp._solvers.continuous.routes.partitioning import partition
from fgsp._solvers.continuous.routes.shipments import Shipments
from fgsp._solvers.continuous.routes.turns import RouteSearch
from fgsp._solvers.continuous.routes.workspace import Tables, empty_pool, sequences_of
from fgsp._solvers.continuous.timetable import plan_of, timetable_of
from tests.solvers.continuous import every_rule
from tests.solvers.continuous.cases import quick, setup_of
from tests.solvers.continuous.cpsat.cases import audited_cost

KNOTS, PER_NM, STAY_H, CAPACITY_M3 = 10, 100, 4, 50_000


def tramp(homes, cargoes):
    """On a line. A cargo is (from, to, m³, the hour its laycan opens, its outside cost). Only miles cost."""
    place = {"y_nm": 0, "transfer_h": STAY_H}
    speeds = [{"knots": KNOTS, "cost_per_h": PER_NM * KNOTS}]
    data = {"horizon_h": 500, "fpsos": [], "ports": [], "tankers": [], "cargoes": []}
    for n, x_nm in enumerate(homes):
        data["ports"].append(place | {"name": f"H{n}", "x_nm": x_nm})
        ship = {"name": f"V{n}", "count": 1, "start_at": f"H{n}"}
        data["tankers"].append(ship | {"capacity_m3": CAPACITY_M3, "speeds": speeds})
    for n, (from_nm, to_nm, m3, opens_h, outside_cost) in enumerate(cargoes):
        tank = {"capacity_m3": m3, "stock_m3": m3, "production_m3_per_h": 0}
        data["fpsos"].append(place | tank | {"name": f"L{n}", "x_nm": from_nm})
        data["ports"].append(place | {"name": f"D{n}", "x_nm": to_nm})
        cargo = {"name": f"C{n}", "fpso": f"L{n}", "port": f"D{n}", "volume_m3": m3, "from_h": opens_h}
        data["cargoes"].append(
            cargo | {"to_h": opens_h + 30, "deliver_to_h": opens_h + 90, "outside_cost": outside_cost}
        )
    return Scenario.model_validate(data)


def least_miles(x_nm, hour, waiting, aboard):
    """To lift and deliver all of these in time."""
    least = math.inf if waiting or aboard else 0
    for cargo in waiting:
        from_nm, _, m3, opens_h, _ = cargo
        start_h = max(hour + abs(from_nm - x_nm) / KNOTS, opens_h)
        if start_h <= opens_h + 30 and m3 + sum(other[2] for other in aboard) <= CAPACITY_M3:
            rest = least_miles(from_nm, start_h + STAY_H, waiting - {cargo}, aboard | {cargo})
            least = min(least, abs(from_nm - x_nm) + rest)
    for cargo in aboard:
        _, to_nm, _, opens_h, _ = cargo
        if (start_h := hour + abs(to_nm - x_nm) / KNOTS) <= opens_h + 90:
            least = min(
                least, abs(to_nm - x_nm) + least_miles(to_nm, start_h + STAY_H, waiting, aboard - {cargo})
            )
    return least


def optimum(homes, cargoes):
    def cost(carriers):
        def own(ship):
            return {cargo for cargo, carrier in zip(cargoes, carriers, strict=True) if carrier == ship}

        miles = sum(least_miles(x_nm, 0, own(ship), set()) for ship, x_nm in enumerate(homes))
        return PER_NM * miles + sum(cargo[4] for cargo in own(None))

    return min(map(cost, product([None, *range(len(homes))], repeat=len(cargoes))))


def drawn(seed):
    pick = random.Random(seed).randrange
    cargoes = [
        (pick(400), pick(400), 10_000 * pick(1, 5), pick(10, 90), 1000 * pick(15, 60)) for _ in range(5)
    ]
    return [pick(400), pick(400)], cargoes


def budget():
    return Budget(Run(600, threading.Event(), None), Settings(work_limit=9, search_only=True), KERNELS)


@pytest.mark.parametrize("seed", range(6))
def test_the_route_search_alone_finds_the_optimum(seed):
    scenario = tramp(*drawn(seed))
    setup = setup_of(scenario)
    search, timetable = RouteSearch(setup, budget()), ()
    assert search.is_ready()
    for _ in range(3):
        (timetable,) = search.turn(timetable, 1, 1) or [timetable]
    assert audited_cost(scenario, plan_of(setup.instance, timetable)) == pytest.approx(optimum(*drawn(seed)))


@pytest.mark.parametrize("seed", range(6, 9))
def test_a_solve_finds_the_optimum_and_a_true_bound(seed):
    plan, best = quick(tramp(*drawn(seed)), 0.2, search_only=True), optimum(*drawn(seed))
    assert plan.cost == pytest.approx(best)
    assert plan.lower_bound <= best


def carrying(*cargoes):
    """Ship n carries the nth of these cargoes."""
    call = {"depart_h": 0, "knots": KNOTS, "volume_m3": CAPACITY_M3}
    return Plan(
        ships=[
            {
                "name": f"V{ship}-1",
                "tanker": f"V{ship}",
                "calls": [
                    call | {"place": f"L{n}", "start_h": 20, "cargo": f"C{n}"},
                    call | {"place": f"D{n}", "start_h": 25},
                ],
            }
            for ship, n in enumerate(cargoes)
        ]
    )


def test_set_partitioning_joins_the_good_halves_of_two_plans():
    # Each ship lies where its cargo loads, to go 10 nm. In each plan two have swapped, for 200 nm more.
    homes = [0, 100, 1000, 1100]
    scenario = tramp(homes, [(x_nm, x_nm + 10, CAPACITY_M3, 20, 1e6) for x_nm in homes])
    setup, pools = setup_of(scenario), [empty_pool(64), empty_pool(64)]
    for pool, plan in zip(pools, (carrying(0, 1, 3, 2), carrying(1, 0, 2, 3)), strict=True):
        tables = Tables(
            setup, Shipments(setup.instance, timetable_of(setup.instance, plan), setup.preferences)
        )
        space = tables.workspace(tables.start, pool, 1000, 0)
        interpreted.interpret(anneal_routes, setup.problem, space)
        assert space.cooling[0].best_cost == pytest.approx(24_000)
    chosen = partition(space, pools, 24_000, Limits(60))
    lifted_at = {setup.ships[vessel].tanker: sequence[0][1] for vessel, sequence in chosen.items()}
    assert lifted_at == {"V0": 0, "V1": 1, "V2": 2, "V3": 3}
    assert partition(space, pools, 4000, Limits(60)) is None
    assert partition(space, pools[:1], 24_000, Limits(60)) is None


@pytest.mark.parametrize("seed", range(6))
def test_no_step_leaves_its_tables_and_compiling_changes_no_result(seed, monkeypatch):
    def strictly(records, index):
        assert index >= 0
        return list.__getitem__(records, index)

    monkeypatch.setattr(interpreted._Records, "__getitem__", strictly)
    scenario, known = every_rule.make(seed)
    setup = setup_of(scenario)
    tables = Tables(setup, Shipments(setup.instance, timetable_of(setup.instance, known), setup.preferences))
    spaces = [tables.workspace(tables.start, empty_pool(64), setup.voyage_cost, seed) for _ in range(2)]
    for space in spaces:
        space.cooling[0].steps = 20 if len(tables.movable) else 0
        space.cooling[0].temperature = setup.voyage_cost
    ROUTE_KERNELS.get(anneal_routes)(setup.problem, spaces[0])
    interpreted.interpret(anneal_routes, setup.problem, spaces[1])
    assert sequences_of(spaces[0].current) == sequences_of(spaces[1].current)
    assert spaces[0].cooling[0].best_cost == pytest.approx(spaces[1].cooling[0].best_cost)


def test_a_fault_in_the_route_search_loses_no_plan(monkeypatch):
    monkeypatch.setattr(RouteSearch, "turn", lambda *_: 1 / 0)
    plan = quick(load_example("santos-25"), 1)
    assert plan.is_valid
    assert plan.notes[0].startswith("The route search was given up")


def test_a_solve_says_so_if_the_route_kernels_cannot_be_compiled(monkeypatch):
    monkeypatch.setattr(ROUTE_KERNELS, "ready", lambda: False)
    monkeypatch.setattr(ROUTE_KERNELS, "_reason", "there is no compiler")
    monkeypatch.setattr(ROUTE_KERNELS, "_asked", True)
    plan = quick(tramp(*drawn(0)), search_only=True)
    assert plan.is_valid
    assert "The route search could not be compiled" in plan.notes[0]


def test_a_revision_has_the_route_search_too(monkeypatch):
    scenario, turns, turn = load_example("operator-8"), [], RouteSearch.turn
    plan = quick(scenario, 0.1, search_only=True)
    monkeypatch.setattr(RouteSearch, "turn", lambda *given: turns.append(1) or turn(*given))
    replan(
        scenario,
        plan,
        24,
        [Disturbance(kind="delay", target=plan.ships[0].name, hours=72)],
        workers=1,
        work_limit=1,
    )
    assert turns
