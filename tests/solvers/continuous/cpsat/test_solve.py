"""Each rule on a case whose optimum is worked out beside it, and on one that it makes infeasible."""

import pytest

from cpsat_models.search import Limits
from fgsp import load_example
from fgsp._solvers.continuous.cpsat.size import is_small
from fgsp._solvers.continuous.cpsat.solve import solve_exactly
from fgsp._solvers.continuous.instance import Instance, Preferences
from tests.solvers.continuous.cpsat.cases import (
    FPSO,
    PORT,
    TANKER,
    TWO_SPEEDS,
    audited_cost,
    cargo,
    one_field,
    period,
    solved,
)

FUEL = [{"name": "oil", "price_per_t": 100}]
TWO_GRADES = [
    FPSO | {"grade": "Light"},
    FPSO | {"name": "B", "grade": "Heavy", "x_nm": 110, "stock_m3": 70_000},
]
BOTH_DUE = [FPSO | {"latest_h": 10}, FPSO | {"name": "B", "x_nm": -100, "latest_h": 10}]
DEAR = {"call_cost": 20_000}
DAYLIGHT = {"mooring_from_hour": 6, "mooring_to_hour": 8}

OPTIMA = {
    "one round trip": (one_field(), 30_000),
    "nothing to lift": (one_field({"stock_m3": 0}), 0),
    "capacity: two trips": (one_field(tanker={"capacity_m3": 20_000}), 60_000),
    # 30,000 m³ take 5 h more.
    "pumping rate": (one_field({"transfer_m3_per_h": 6000}), 35_000),
    "least lift: 8 h more": (one_field({"transfer_m3_per_h": 6000, "min_lift_m3": 48_000}), 38_000),
    "parcels: 7 h more": (one_field({"transfer_m3_per_h": 6000, "parcels_m3": [12_000, 42_000]}), 37_000),
    "least transfer: 9 h more": (
        one_field({"transfer_m3_per_h": 6000}, tanker={"min_transfer_m3": 54_000}),
        39_000,
    ),
    "end stock: 10 h more": (one_field({"transfer_m3_per_h": 6000, "end_stock_m3": 70_000}), 40_000),
    "production stops at 70: 2.5 h more": (
        one_field(
            {"transfer_m3_per_h": 6000, "production_changes": [{"from_h": 70, "production_m3_per_h": 0}]}
        ),
        32_500,
    ),
    "late ship: one fast leg": (one_field(tanker={"available_h": 34, "speeds": TWO_SPEEDS}), 35_000),
    "off hire: two fast legs": (
        one_field(tanker={"off_hire": period(22, 200), "speeds": TWO_SPEEDS}),
        40_000,
    ),
    # The lift starts at 40 at the latest, so the ship is back at 55 and waits 5 h.
    "closed port": (one_field(port={"closed": period(0, 60)}), 35_000),
    # Moored by 32 at A, the ship is back at 47, and waits until 54.
    "mooring hours": (one_field(DAYLIGHT, DAYLIGHT), 37_000),
    # There is room for all 30,000 m³ at hour 75, so the discharge starts at 70.
    "port's tank": (
        one_field(
            {"min_lift_m3": 30_000}, {"capacity_m3": 50_000, "stock_m3": 50_000, "consumption_m3_per_h": 400}
        ),
        45_000,
    ),
    "lump sums": (
        one_field(
            {"call_cost": 1},
            tanker={"fixed_cost": 100, "voyage_cost": 1000},
            passages=[{"from": "A", "to": "P", "toll": 10}],
        ),
        31_111,
    ),
    "laden fuel": (
        one_field(
            tanker={"fuel": "oil", "speeds": [{"knots": 10, "fuel_t_per_h": 1, "laden_fuel_t_per_h": 2}]},
            fuels=FUEL,
        ),
        33_000,
    ),
    "a loss is cheaper": (one_field({"shut_in_cost_per_m3": 0.9}), 27_000),
    "a trip is cheaper": (one_field({"shut_in_cost_per_m3": 1.1}), 30_000),
    # 100 h of hire, and the voyage ends in time.
    "time charter": (one_field(tanker={"charter": "time", "voyage_cost": 500}), 100_500),
    "time charter overruns by 5 h": (
        one_field(port={"closed": period(0, 100)}, tanker={"charter": "time"}),
        105_000,
    ),
    "starts laden: 5 h to discharge": (one_field(tanker={"cargo_m3": 60_000}), 35_000),
    "starts at sea": (one_field(ships=[{"name": "Ada", "tanker": "T", "x_nm": 60, "y_nm": 0}]), 24_000),
    "bound for the port": (
        one_field(ships=[{"name": "Ada", "tanker": "T", "x_nm": 60, "y_nm": 0, "bound_for": "P"}]),
        41_000,
    ),
    "turns back empty": (
        one_field(
            {"stock_m3": 0},
            tanker={"min_transfer_m3": 60_000, "fixed_cost": 7, "voyage_cost": 9},
            ships=[{"name": "Ada", "tanker": "T", "x_nm": 60, "y_nm": 0, "on_voyage": True}],
        ),
        11_000,
    ),
    "one grade at a time: 30 h and 32 h": (one_field(port=DEAR, fpsos=TWO_GRADES), 102_000),
    "two segregations: 22 h and three calls": (
        one_field(port=DEAR, fpsos=TWO_GRADES, tanker={"segregations": 2}),
        57_000,
    ),
    "two ships": (one_field(fpsos=BOTH_DUE, tanker={"count": 2}), 60_000),
    # Lifted by 30, back at 45, delivered at 50.
    "delivery window": (one_field(cargoes=[cargo(deliver_from_h=50)]), 35_000),
    "laycan missed by 4 h": (one_field(cargoes=[cargo(from_h=0, to_h=6, late_cost_per_h=50)]), 30_200),
    "outside lift": (one_field(cargoes=[cargo(outside_cost=20_000)]), 20_000),
    "partner's lift": (one_field(cargoes=[cargo(outside_only=True)]), 0),
    # Three legs of 5 h and three calls, since the direct leg is barred.
    "by way of another port": (
        one_field(
            {"stock_m3": 70_000},
            ports=[PORT, PORT | {"name": "Q", "x_nm": 50}],
            passages=[{"from": "P", "to": "A", "barred": True}],
        ),
        30_000,
    ),
    "a huge figure that no plan uses": (
        one_field(
            port={"capacity_m3": 1e9},
            tankers=[TANKER, TANKER | {"name": "Dear", "fixed_cost": 1e12, "hire_per_h": 1e9}],
        ),
        30_000,
    ),
}

INFEASIBLE = {
    "late ship": one_field(tanker={"available_h": 31}),
    "no ship": one_field(tanker={"count": 0}),
    "small ship": one_field(tanker={"capacity_m3": 7000}),
    "barred": one_field(tanker={"barred": ["A"]}),
    "closed": one_field({"closed": period(12, 41)}),
    "off hire": one_field(tanker={"off_hire": period(29, 200)}),
    "earliest": one_field({"earliest_h": 41}),
    "latest": one_field({"latest_h": 9}),
    "mooring hours": one_field({"mooring_from_hour": 3, "mooring_to_hour": 4}, tanker={"available_h": 19}),
    "parcel too large": one_field({"parcels_m3": [70_000]}),
    "end stock": one_field({"end_stock_m3": 1000}, tanker={"capacity_m3": 30_000}),
    "port's tank": one_field(port={"capacity_m3": 29_000}),
    "port runs dry": one_field(port={"capacity_m3": 90_000, "stock_m3": 2400, "consumption_m3_per_h": 100}),
    "one ship for two": one_field(fpsos=BOTH_DUE),
    "laycan": one_field(cargoes=[cargo(from_h=0, to_h=9)]),
    "delivery": one_field(cargoes=[cargo(deliver_to_h=34)]),
    "one berth": one_field(cargoes=[cargo(name, to_h=24, outside_only=True) for name in "CD"]),
    "late ship, two ports": one_field(
        tanker={"available_h": 31}, ports=[PORT, PORT | {"name": "Q", "x_nm": -90}]
    ),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_finds_and_proves_the_optimum(name):
    scenario, cost = OPTIMA[name]
    found = solved(scenario, work=1)
    assert audited_cost(scenario, found.plan) == pytest.approx(cost, abs=0.01)
    assert cost * (1 - 1e-3) <= found.lower_bound <= cost
    assert not found.infeasible


@pytest.mark.parametrize("name", INFEASIBLE)
def test_proves_infeasibility(name):
    assert solved(INFEASIBLE[name]) == (None, None, True)


def test_proves_an_incumbent_optimal_and_does_not_return_it():
    scenario = load_example("tiny")
    found = solved(scenario, solved(scenario).plan)
    assert found.plan is None
    assert 50_000 * (1 - 1e-4) <= found.lower_bound <= 50_000


def test_two_calls_in_a_row_are_within_the_proof():
    # A is full at 10 and must give up 45,000 m³, but holds only 20,000: one voyage has to lift twice or more.
    scenario = one_field({"capacity_m3": 20_000, "stock_m3": 15_000, "transfer_h": 0}, {"call_cost": 90_000})
    found = solved(scenario, work=0.05)
    # From hour 0, with a first lift at 10 and a last at 60, to the end of the discharge at 75.
    assert audited_cost(scenario, found.plan) == pytest.approx(165_000)
    assert found.lower_bound is None or found.lower_bound <= 165_000


def test_keeps_the_margin_though_the_bound_ignores_it():
    # With 20 h to tank-top the ship is back at 35, and waits 25 h for the port.
    scenario = one_field(port={"closed": period(0, 60)})
    found = solved(scenario, work=0.01, margin_h=20)
    assert audited_cost(scenario, found.plan) == pytest.approx(55_000, abs=0.01)
    assert found.lower_bound <= 35_000


def test_stops_when_asked():
    assert solve_exactly(Instance(one_field()), Limits(60, lambda: True), Preferences(), None) == (
        None,
        None,
        False,
    )


def test_what_is_small():
    assert is_small(Instance(load_example("tiny")))
    assert not is_small(Instance(load_example("brazil-40")))
    assert not is_small(Instance(one_field(tanker={"capacity_m3": 100})))
