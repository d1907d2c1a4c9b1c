"""The relaxations that know named cargoes are true, each by itself, and close small programmes."""

import math
from contextlib import suppress
from itertools import chain

import pytest

from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.bound import pricing
from fgsp._solvers.continuous.bound.arc_flow import BY_WHOLE_CARGO, ArcFlow
from fgsp._solvers.continuous.bound.cargo_routes import CargoRoutes
from fgsp._solvers.continuous.bound.compiled import KERNELS
from fgsp._solvers.continuous.bound.fleet import Fleet
from fgsp._solvers.continuous.bound.freight import freight_per_m3
from fgsp._solvers.continuous.bound.lp import StoppedError, Work
from fgsp._solvers.continuous.instance import Instance
from tests.solvers.continuous import every_rule
from tests.solvers.continuous.bound import cases
from tests.solvers.continuous.bound.cases import cargo, small
from tests.solvers.continuous.bound.programmes import brute_force, tiny_programme


def whole_cargo_flow(fleet, work):
    return ArcFlow(fleet, freight_per_m3(fleet), BY_WHOLE_CARGO, work)


def steps(relaxation, scenario, work_limit=0.1):
    """Each bound that it gives, with the work done by then."""
    fleet, work, found = Fleet(Instance(scenario)), Work(work_limit, lambda: False), [(0, 0)]
    own = relaxation(fleet, work)
    with suppress(StoppedError):
        for bound in chain(own.root(), own.branches()):
            if bound is not None:
                found.append((fleet.sunk_cost() + bound, work.done))
    return found


def best(relaxation, scenario, work_limit=0.1):
    return max(steps(relaxation, scenario, work_limit))[0] * (1 - 1e-7)


def test_routes_meet_the_optimum_of_tiny_programmes():
    shares = []
    for data in map(tiny_programme, range(6)):
        scenario, optimum = Scenario.model_validate(data), brute_force(data)
        assert best(whole_cargo_flow, scenario) <= optimum
        shares.append(best(CargoRoutes, scenario) / optimum)
    assert max(shares) <= 1
    assert sum(share > 0.9999 for share in shares) >= 4


@pytest.mark.parametrize("relaxation", [CargoRoutes, whole_cargo_flow])
def test_never_above_a_plan_that_uses_every_rule(relaxation):
    pairs = [pair for pair in map(every_rule.make, range(25)) if pair[0].cargoes]
    assert len(pairs) >= 8
    for scenario, plan in pairs:
        assert best(relaxation, scenario, 0.05) <= cases.valid_cost(scenario, plan)


# A leg between Port and Alfa takes 10 h and costs 10,000. A cargo of 30,000 m³ takes 3 h and 3,000 at each.
NO_OTHER_OIL = {"stock_m3": 60_000, "production_m3_per_h": 0, "min_lift_m3": 1000}
FIRST = cargo("A", 30_000, 0, 10, port="Port")
SECOND = cargo("B", 30_000, 30, 50, port="Port")
RUSHED = FIRST | {"deliver_to_h": 25}
OPTIMA = {
    "one call discharges both": (
        small(alfa=NO_OTHER_OIL, port={"call_cost": 500}, cargoes=[FIRST, SECOND]),
        32_500,
    ),
    "a window splits the voyage": (small(alfa=NO_OTHER_OIL, cargoes=[RUSHED, SECOND]), 52_000),
    "lateness is cheaper": (
        small(alfa=NO_OTHER_OIL, cargoes=[RUSHED | {"late_cost_per_h": 100}, SECOND]),
        33_800,
    ),
    "a lump sum for each voyage": (
        small(alfa=NO_OTHER_OIL, ship={"voyage_cost": 700}, cargoes=[RUSHED, SECOND]),
        53_400,
    ),
    "too little water for both": (
        small(alfa=NO_OTHER_OIL, port={"max_cargo_m3": 40_000}, cargoes=[FIRST, SECOND]),
        52_000,
    ),
    "a cargo on board at the start": (
        small(
            alfa=NO_OTHER_OIL,
            ships=[
                {
                    "name": "Anna",
                    "tanker": "Ship",
                    "start_at": "Alfa",
                    "on_board": [{"cargo": "X", "volume_m3": 60_000}],
                }
            ],
            cargoes=[SECOND],
        ),
        42_000,
    ),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_routes_reach_the_cost_without_waiting(name):
    scenario, cost = OPTIMA[name]
    assert cost * (1 - 1e-4) <= best(CargoRoutes, scenario) <= cost


def test_a_search_that_runs_out_of_labels_claims_nothing(monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_LABELS", 3)
    assert best(CargoRoutes, OPTIMA["one call discharges both"][0]) == 0


def test_the_kernel_gives_the_same_bounds_interpreted(monkeypatch):
    scenario = Scenario.model_validate(tiny_programme(1))
    KERNELS.compile()
    compiled = steps(CargoRoutes, scenario, math.inf)
    monkeypatch.setattr(KERNELS, "ready", lambda: False)
    assert steps(CargoRoutes, scenario, math.inf) == compiled
