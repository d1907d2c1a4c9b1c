"""Scenarios small enough for a pencil.

`one_field` has a port P and an FPSO A, 100 nm apart, each with 5 h alongside. The ship T sails at 10 knots
for 1,000 an hour, so a round trip costs 30,000. A is full at hour 40, and must give up 30,000 m³ by hour 100.
"""

from typing import NamedTuple

from cpsat_models.search import Limits
from fgsp import Plan, Scenario
from fgsp._solvers.continuous import timetable
from fgsp._solvers.continuous.cpsat.solve import solve_exactly
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.driver import declare_losses

LIMITS = Limits(seconds=3600, work=0.1)
PORT = {"name": "P", "x_nm": 0, "y_nm": 0, "transfer_h": 5}
FPSO = {"name": "A", "x_nm": 100, "y_nm": 0, "transfer_h": 5}
FPSO |= {"capacity_m3": 100_000, "stock_m3": 80_000, "production_m3_per_h": 500}
TANKER = {"name": "T", "capacity_m3": 60_000, "count": 1, "hire_per_h": 1000, "speeds": [{"knots": 10}]}
TWO_SPEEDS = [{"knots": 10}, {"knots": 20, "cost_per_h": 2000}]  # a fast leg costs 5,000 more


def one_field(fpso=None, port=None, tanker=None, **top):
    tables = {
        "ports": [PORT | (port or {})],
        "fpsos": [FPSO | (fpso or {})],
        "tankers": [TANKER | (tanker or {})],
    }
    return Scenario.model_validate({"horizon_h": 100} | tables | top)


def period(from_h, to_h):
    return [{"from_h": from_h, "to_h": to_h}]


def cargo(name="C", **changes):
    return {"name": name, "fpso": "A", "volume_m3": 30_000, "from_h": 20, "to_h": 30} | changes


def plan_of(*routes):
    """Each route is a list of (place, start_h, volume_m3), for a ship of type T at 10 knots."""
    return Plan(
        ships=[
            {
                "name": f"T-{number}",
                "tanker": "T",
                "calls": [
                    {"place": place, "depart_h": 0, "knots": 10, "start_h": start_h, "volume_m3": volume_m3}
                    for place, start_h, volume_m3 in route
                ],
            }
            for number, route in enumerate(routes, 1)
        ]
    )


def audited_cost(scenario, plan):
    outcome = declare_losses(scenario, plan)[1]
    assert outcome.valid, outcome.violations
    return outcome.cost


class Solved(NamedTuple):
    plan: Plan | None
    lower_bound: float | None
    infeasible: bool


def solved(scenario, incumbent=None, work=0.1, margin_h=0):
    """By CP-SAT alone."""
    instance = Instance(scenario)
    given = incumbent and timetable.timetable_of(instance, incumbent)
    found, *claims = solve_exactly(
        instance, Limits(seconds=3600, work=work), instance.preferences(margin_h), given
    )
    return Solved(None if found is None else timetable.plan_of(instance, found), *claims)
