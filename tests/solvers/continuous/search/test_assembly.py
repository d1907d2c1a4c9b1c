"""The ports that are chosen for a voyage that has none. P, Q and R lie ever further from the ship and A."""

import pytest

from fgsp import audit
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from tests.solvers.continuous.cases import exported, imported, setup_of
from tests.solvers.continuous.cpsat.cases import PORT, cargo, one_field, plan_of

PLAIN = {"volume_m3": 30_000}
ONLY_NAMED = {"cargoes_only": True}
SMALL = {"max_cargo_m3": 20_000}


def named(port):
    return {"volume_m3": 15_000, "cargo": f"For {port}", "port": port}


def ports(p, q):
    return [PORT | p, PORT | {"name": "Q", "x_nm": -20} | q, PORT | {"name": "R", "x_nm": -40}]


def route(plan):
    return "".join(call.place for call in plan.ships[0].calls)


@pytest.mark.parametrize(
    ("p", "q", "on_board", "bound_for", "places"),
    [
        ({}, {}, [PLAIN], "Q", "Q"),
        (ONLY_NAMED, {}, [PLAIN], "P", "PQ"),
        (ONLY_NAMED, SMALL, [PLAIN], "P", "PR"),
        (ONLY_NAMED, {}, [named("P")], None, "P"),
        (ONLY_NAMED, {}, [named("P"), PLAIN], "P", "PQ"),
        (ONLY_NAMED, {}, [PLAIN], "A", "AQ"),
        (SMALL, {}, [PLAIN], None, "Q"),
        ({}, {}, [named("R")], "P", "PR"),
        ({}, {}, [named("R"), named("Q")], "P", "PQR"),
        ({}, SMALL, [named("R"), named("Q")], None, "RQ"),
    ],
)
def test_a_laden_ship_goes_on_to_ports_that_take_its_oil(p, q, on_board, bound_for, places):
    ship = {"name": "Ada", "tanker": "T", "x_nm": 20, "y_nm": 0, "on_board": on_board, "bound_for": bound_for}
    scenario = one_field({"stock_m3": 0}, ports=ports(p, q), ships=[ship])
    setup = setup_of(scenario)
    plan = exported(setup, dispatched(setup))
    assert route(plan) == places
    assert audit(scenario, plan).valid


@pytest.mark.parametrize("fpso", [{"min_lift_m3": 10_000}, {"parcels_m3": [10_000]}])
def test_a_laden_ship_that_is_bound_for_an_fpso_lifts_the_least_allowed(fpso):
    ship = {"name": "Ada", "tanker": "T", "x_nm": 20, "y_nm": 0, "on_board": [PLAIN], "bound_for": "A"}
    scenario = one_field({"stock_m3": 20_000} | fpso, ships=[ship])
    setup = setup_of(scenario)
    plan = exported(setup, dispatched(setup))
    assert [call.volume_m3 for call in plan.ships[0].calls] == [10_000, 40_000]
    assert audit(scenario, plan).valid


@pytest.mark.parametrize(
    ("p", "cargoes", "places"),
    [(SMALL, [], "AQ"), (ONLY_NAMED, [], "AQ"), (ONLY_NAMED, [cargo()], "AP"), ({}, [cargo(port="R")], "AR")],
)
def test_a_lift_with_no_discharge_gets_a_port_that_takes_it(p, cargoes, places):
    setup = setup_of(one_field(ports=ports(p, {}), cargoes=cargoes))
    given = plan_of([("A", 20, 30_000)])
    (ship,) = given.ships
    lift = ship.calls[0].replace(cargo="C" if cargoes else None)
    given = given.replace(ships=[ship.replace(calls=[lift])])
    assert route(exported(setup, imported(setup, given))) == places
