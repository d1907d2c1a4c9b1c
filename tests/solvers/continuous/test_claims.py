"""Valid plans that the solver itself may not find. No bound or proof may rule them out."""

import pytest

from fgsp import Plan
from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.driver import declare_losses
from tests.solvers.continuous.cases import bounds_within
from tests.solvers.continuous.cpsat.cases import FPSO, cargo, one_field, solved

LADEN = {"count": None, "cargo_m3": 1000}
DUE = [FPSO | {"latest_h": 10}, FPSO | {"name": "B", "x_nm": -100, "latest_h": 10}]
SMALL_PORT = {"capacity_m3": 10_000, "stock_m3": 0, "consumption_m3_per_h": 100, "transfer_h": 0}


def plan_of(*routes):
    """Each route is a list of (place, depart_h, start_h, volume_m3)."""
    names = ("place", "depart_h", "start_h", "volume_m3")
    calls = [[dict(zip(names, call, strict=True), knots=10) for call in route] for route in routes]
    return Plan(ships=[{"name": f"T-{n}", "tanker": "T", "calls": own} for n, own in enumerate(calls, 1)])


CASES = {
    "two ships of a laden type with no count": (
        one_field(tanker=LADEN, fpsos=DUE),
        plan_of(*([(name, 0, 10, 30_000), ("P", 15, 25, 31_000)] for name in "AB")),
    ),
    "a port takes a grade for which it has no tank": (
        one_field(
            {"grade": "Heavy"},
            {"grades": ["Light", "Heavy"], "tanks": [{"grade": "Light", "capacity_m3": 9, "stock_m3": 5}]},
        ),
        plan_of([("A", 0, 10, 30_000), ("P", 15, 25, 30_000)]),
    ),
    "an outside ship moors before hour 0": (
        one_field(
            {"stock_m3": 99_500, "mooring_h": 4, "mooring_from_hour": 18, "mooring_to_hour": 6},
            cargoes=[cargo(volume_m3=50_000, from_h=0, outside_only=True)],
        ),
        Plan(ships=(), outside_lifts=[{"cargo": "C", "start_h": 1, "volume_m3": 50_000}]),
    ),
    "unmet demand puts off the hour at which a port has room": (
        one_field(
            {"production_m3_per_h": 0, "stock_m3": 0, "x_nm": 10, "transfer_h": 0},
            SMALL_PORT | {"unmet_cost_per_m3": 10},
            {"capacity_m3": 1e5, "cargo_m3": 1e5, "barred": ["A"], "available_h": 500, "hire_per_h": 0},
            horizon_h=1000,
        ),
        plan_of([("P", max(500, hour - 100), hour, 10_000) for hour in range(500, 1500, 100)]),
    ),
    "millions of m³ lost with no ship at all": (
        one_field(
            {"production_m3_per_h": 2000, "shut_in_cost_per_m3": 10},
            tanker={"count": 0},
            horizon_h=8760,
            loss_discount_per_day=0.002,
        ),
        Plan(ships=()),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_nothing_rules_it_out(name):
    scenario, plan = CASES[name]
    outcome = declare_losses(scenario, plan)[1]
    assert outcome.valid, outcome.violations
    exact = solved(scenario, work=0.3)
    bounds = bounds_within(scenario, work=0.3)
    assert not infeasibility_reasons(Instance(scenario))
    assert not exact.infeasible
    assert max(exact.lower_bound or 0, *bounds) <= outcome.cost * (1 + 1e-9)
