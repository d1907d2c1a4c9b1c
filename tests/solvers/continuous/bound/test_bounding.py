"""The bounds are true, and reach optima that can be worked out by hand."""

import math
from itertools import count, pairwise

import numpy as np
import pytest

from fgsp._io.examples import load_example
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.bound.bounding import lower_bounds
from fgsp._solvers.continuous.bound.lp import Program, Row, Work
from fgsp._solvers.continuous.instance import Instance
from tests.solvers.continuous.bound import cases
from tests.solvers.continuous.bound.cases import cargo, small


def bounds(scenario, work_limit=1.0, best_cost=math.inf, stop=lambda: False):
    """Each once."""
    found = []
    for bound, work in lower_bounds(Instance(scenario), stop=stop, best_cost=lambda: best_cost):
        if not found or bound != found[-1]:
            found.append(bound)
        if work > work_limit:
            break
    return found


def leg(origin, to, **rest):
    return {"from": origin, "to": to} | rest


BRAVO = {"name": "Bravo", "x_nm": 100, "y_nm": 0, "production_m3_per_h": 350}  # must give up 20,000 m³
FAR = {"name": "Far", "x_nm": -50}
FUEL = {"fuels": [{"name": "oil", "price_per_t": 500}]}
TIME = {
    "charter": "time",
    "fuel": "oil",
    "idle_fuel_t_per_h": 0.2,
    "transfer_fuel_t_per_h": 0.4,
    "speeds": [{"knots": 10, "fuel_t_per_h": 1}],
}
LIGHT_AND_HEAVY = {"alfa": {"grade": "Light"}, "fpsos": [BRAVO | {"grade": "Heavy"}]}
AT_SEA = {"name": "Anna", "tanker": "Ship", "x_nm": 150, "y_nm": 0}

# A leg between Port and Alfa costs 10,000, and each m³ costs 0.2 to load and discharge.
OPTIMA = {
    "one voyage": (small(), 30_000),
    "nothing to do": (small(horizon_h=50), 0),
    "no FPSO": (small().replace(fpsos=[]), 0),
    "whole voyages": (small(ship={"capacity_m3": 40_000}), 50_000),
    "a whole ship's fixed cost": (small(ship={"fixed_cost": 7000, "count": None}), 37_000),
    "a lump sum a voyage": (small(ship={"voyage_cost": 3000}), 33_000),
    "a minimum lift": (small(alfa={"min_lift_m3": 70_000}), 34_000),
    "parcels": (small(alfa={"parcels_m3": [30_000, 75_000]}), 32_000),  # two small ones in one stay
    "full cargoes only": (small(ship={"min_transfer_m3": 80_000}), 36_000),
    "an end stock": (small(alfa={"end_stock_m3": 80_000}), 34_000),
    "an end stock, though shut-ins are free": (
        small(alfa={"end_stock_m3": 80_000, "shut_in_cost_per_m3": 0, "production_m3_per_h": 250}),
        24_000,
    ),
    "a cheap loss": (small(alfa={"shut_in_cost_per_m3": 0.5}), 25_000),
    "a toll one way": (small(passages=[leg("Alfa", "Port", toll=900)]), 30_900),
    "a type's own toll": (
        small(passages=[leg("Alfa", "Port", barred=True), leg("Alfa", "Port", tanker="Ship", toll=50)]),
        30_050,
    ),
    "an empty call round a barred passage": (
        small(ports=[FAR | {"call_cost": 100}], passages=[leg("Port", "Alfa", barred=True)]),
        40_100,
    ),
    "a detour that beats a listed distance": (
        small(ports=[FAR], distances=[leg("Port", "Alfa", nm=900)]),
        45_000,
    ),
    "one grade at a time": (small(**LIGHT_AND_HEAVY), 54_000),
    "two segregations": (small(**LIGHT_AND_HEAVY, ship={"segregations": 2}), 34_000),
    "a port for each grade": (
        small(**LIGHT_AND_HEAVY, ship={"segregations": 2}, port={"grades": ["Light"]}, ports=[FAR]),
        39_000,
    ),
    "a tank by grade": (
        small(
            alfa={"grade": "Light"},
            ports=[
                FAR
                | {"tanks": [{"grade": "Light", "capacity_m3": 9e4, "stock_m3": 9000, "end_stock_m3": 2e4}]}
            ],
        ),
        35_000,
    ),
    "a cargo's port": (small(ports=[FAR], cargoes=[cargo(port="Far")]), 35_000),
    # By volume two voyages would do.
    "cargoes that cannot be split": (
        small(cargoes=[cargo(name, from_h=0, to_h=200) for name in "ABC"]),
        90_000,
    ),
    "a cheap outside lift": (small(cargoes=[cargo(outside_cost=12_000)]), 12_000),
    "a dear outside lift": (small(cargoes=[cargo(outside_cost=40_000)]), 30_000),
    "a partner's lift": (small(cargoes=[cargo(volume_m3=30_000, outside_only=True)]), 24_000),
    "certain lateness": (small(cargoes=[cargo(from_h=0, to_h=4, late_cost_per_h=100)]), 30_600),
    "a call for nothing": (small(horizon_h=50, alfa={"latest_h": 40}), 20_000),
    "a laden start": (small(horizon_h=50, ship={"cargo_m3": 20_000, "start_at": "Alfa"}), 12_000),
    "a start at sea": (small(ships=[AT_SEA]), 25_000),
    "bound for a port": (small(ships=[AT_SEA | {"bound_for": "Port"}]), 45_000),
    "lump sums that are paid": (
        small(ship={"fixed_cost": 500, "voyage_cost": 70}, ships=[AT_SEA | {"on_voyage": True}]),
        25_000,
    ),
    # 200 h of hire; 20 t at sea, 4 t alongside and 34 t idle.
    "time charter": (small(ship=TIME, **FUEL), 200_000 + 58 * 500),
    "time off hire": (
        small(ship=TIME | {"off_hire": [{"from_h": 150, "to_h": 250}]}, **FUEL),
        150_000 + 48 * 500,
    ),
    # It has 5 h before the horizon, and needs 10 h at sea and 2 h to discharge.
    "hire after the horizon": (
        small(horizon_h=5, ship={"charter": "time", "cargo_m3": 20_000, "start_at": "Alfa"}),
        12_000,
    ),
    "a voyage dearer than any scale": (small(ship={"fixed_cost": 1e14}), 1e14 + 30_000),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_reaches_the_optimum_and_no_more(name):
    scenario, optimum = OPTIMA[name]
    assert optimum * (1 - 1e-4) <= bounds(scenario)[-1] <= optimum


def test_tiny_is_proven_optimal(tiny):
    assert 49_995 <= bounds(tiny, work_limit=0.05)[-1] <= 50_000


@pytest.mark.parametrize(
    "huge",
    [
        {"tankers": [{"name": "Dear", "hire_per_h": 1e12, "fixed_cost": 1e15}]},
        {"tankers": [{"name": "Vast", "capacity_m3": 1e12, "hire_per_h": 5000}]},
        {"alfa": {"shut_in_cost_per_m3": 1e12}},
        {"ports": [FAR], "distances": [leg("Far", "Alfa", nm=99_999), leg("Far", "Port", nm=99_999)]},
        {"ports": [FAR | {"call_cost": 1e15, "transfer_m3_per_h": 0.001}]},
    ],
)
def test_a_huge_figure_that_no_plan_uses_changes_nothing(huge):
    ship = {"capacity_m3": 40_000}
    assert bounds(small(ship=ship, **huge))[-1] == pytest.approx(bounds(small(ship=ship))[-1], rel=1e-6)


def test_a_loss_before_any_ship_can_come_is_paid_for():
    # 10,000 m³ are lost by hour 120, and the other 40,000 cost 28,000 to carry.
    assert 127_900 < bounds(small(alfa={"shut_in_cost_per_m3": 10, "earliest_h": 120}))[-1] <= 128_000


def test_a_discounted_loss_costs_at_least_its_days_price():
    # Nothing sails; 500 m³ an hour is lost from hour 100, on days 4 to 8.
    lost = 500 * np.array([20, 24, 24, 24, 8]) @ (0.1 * 0.9 ** np.arange(4, 9))
    assert (
        0.96 * lost < bounds(small(alfa={"shut_in_cost_per_m3": 0.1}, loss_discount_per_day=0.1))[-1] <= lost
    )


@pytest.mark.parametrize(
    ("capacity_m3", "feasible"),
    # With 10 h legs, lifts can start at hours 10, 31, 52 and so on: ten by the horizon.
    [(4900, False), (5000, True)],
)
def test_too_few_ship_hours_are_proven_infeasible(capacity_m3, feasible):
    assert (bounds(small(ship={"capacity_m3": capacity_m3}))[-1] < math.inf) == feasible


def test_no_fleet_is_proven_infeasible():
    assert bounds(small().replace(tankers=[]))[-1] == math.inf


def test_bounds_rise_and_repeat():
    scenario = load_example("santos-6")
    found = bounds(scenario, work_limit=0.3)
    assert len(found) > 3
    assert all(earlier < later for earlier, later in pairwise(found))
    assert bounds(scenario, work_limit=0.3) == found
    assert bounds(scenario, work_limit=0.3, best_cost=found[2]) == found[:3]


def test_a_stop_is_heeded_at_its_first_poll():
    polls = count()
    assert len(bounds(load_example("brazil-40"), stop=lambda: next(polls) >= 0)) == 1
    assert next(polls) <= 2  # and once more, to tell a stop from a relaxation that has given up


def test_bad_duals_only_weaken_the_bound(monkeypatch):
    # The least x + 3 y with x + y >= 2 and x <= 1 is 4.
    program, run = (
        Program(np.array([1.0, 3.0]), np.array([1.0, np.inf]), Work(9, lambda: False)),
        Program._run,
    )
    program.restart([Row.of(np.ones(2), 2)], np.arange(2))
    assert program.solve().bound == pytest.approx(4)
    for error in (-5, -0.5, 0.01, 2, 1e6):
        monkeypatch.setattr(Program, "_run", lambda self, e=error: (run(self)[0], run(self)[1] + e, 99.0))
        assert program.solve().bound <= 4


def test_a_failed_solve_is_done_again_from_scratch(monkeypatch):
    scenario, optimum = OPTIMA["a port for each grade"]
    simplex, calls = Program._simplex, count()
    monkeypatch.setattr(Program, "_simplex", lambda self: next(calls) % 2 and simplex(self))
    assert optimum * (1 - 1e-4) <= bounds(scenario)[-1] <= optimum


@pytest.mark.parametrize("planted", [cases.planted_programmes, cases.planted_tanks])
def test_never_above_a_planted_plan(planted):
    for scenario, plan in planted(range(20)):
        assert bounds(scenario, work_limit=0.04)[-1] <= cases.valid_cost(scenario, plan)


@pytest.mark.parametrize(("scenario", "plan"), cases.shared_plans())
def test_never_above_a_known_plan(scenario, plan):
    cost = cases.read(plan)["cost"]
    assert 0.4 * cost < bounds(Scenario.model_validate(cases.read(scenario)), work_limit=0.25)[-1] <= cost
