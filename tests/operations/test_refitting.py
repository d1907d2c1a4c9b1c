"""Every leg to Port takes 12 h at 10 knots or 8 h at 15. Every call moors for 2 h and pumps for 8."""

import pytest

from fgsp import audit
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.refitting import restowed, retimed
from fgsp._solvers.continuous.instance import CallTerms, fleet
from fgsp.editing import Add, Move
from tests import planted
from tests.operations.editing.cases import A_ALFA, PLAN, plan_of, row, scenario, voyage, working

ROOMY = {"capacity_m3": 300_000}


def timed(plan, **changes):
    """Each call's departure, speed and start, once the plan is retimed, which must make it valid."""
    case = scenario(cargoes=[], **changes)
    new = retimed(case, plan, Kept())
    assert audit(case, new).violations == ()
    return [(call.depart_h, call.knots, call.start_h) for ship in new.ships for call in ship.calls]


@pytest.mark.parametrize("seed", range(40))
def test_a_valid_plan_stays_as_it_is(seed):
    case, plan = planted.make(seed)
    assert retimed(case, restowed(case, plan, Kept()), Kept()) == plan


@pytest.mark.parametrize(
    ("alfa", "start_h"),
    [
        ({"closed": [{"from_h": 50, "to_h": 55}]}, 57),
        ({"mooring_from_hour": 6, "mooring_to_hour": 12}, 56),  # hour 54 is 06:00
        ({"stock_m3": 30_000}, 52),  # the 60,000 m³ are there as pumping ends, at hour 60
    ],
)
def test_a_lift_is_put_back_until_its_fpso_can_take_it(alfa, start_h):
    lift, discharge = timed(plan_of(A=voyage("Alfa", 44)), alfa=ROOMY | alfa)
    assert (lift[2], discharge[2]) == (start_h, start_h + 22)


def test_a_ship_hurries_to_moor_before_nightfall():
    # At 10 knots it would moor at hour 12, and have to wait for hour 30.
    daylight = {"mooring_from_hour": 6, "mooring_to_hour": 10}
    assert timed(plan_of(A=voyage("Alfa", 5)), alfa=ROOMY | daylight)[0] == (0, 15, 10)


def test_a_ship_leaves_when_it_is_back_on_hire():
    ships = [{"name": "A", "tanker": "Aframax", "off_hire": [{"from_h": 0, "to_h": 33}]}]
    assert timed(plan_of(A=voyage("Alfa", 44)), alfa=ROOMY, ships=ships)[0] == (33, 15, 44)


@pytest.mark.parametrize(("pinned", "starts"), [(False, (44, 54)), (True, (58, 48))])
def test_a_berth_goes_to_the_first_ship_unless_the_other_is_pinned(pinned, starts):
    plan = plan_of(A=voyage("Alfa", 44, 30_000), B=voyage("Alfa", 48, 30_000, pinned=pinned))
    assert tuple(start_h for _, _, start_h in timed(plan, alfa=ROOMY)[::2]) == starts


def test_a_lift_does_not_wait_for_oil_that_a_disturbance_has_brought():
    more = [{"kind": "production", "target": "Alfa", "percent": 100, "from_h": 0}]
    plan = plan_of(A=voyage("Alfa", 44)).replace(disturbances=more)
    assert timed(plan, alfa=ROOMY | {"stock_m3": 10_000})[0] == (30, 10, 44)


def test_a_closure_without_end_moves_nothing():
    case = scenario(alfa={"closed": [{"from_h": 0, "to_h": 900_000}]})
    assert retimed(case, PLAN, Kept()) == PLAN


def test_a_limit_on_loads_that_only_the_instance_knows_reaches_an_edit(monkeypatch):
    monkeypatch.setattr(fleet, "most_on_board_m3", lambda *_: 65_000)
    after = working().apply(Add(ship="B", fpso="Bravo", start_h=190, volume_m3=10_000))
    assert [place for _, place, *_ in row(after, "B")] == ["Alfa", "Port", "Bravo", "Port"]


def test_a_term_of_a_call_that_only_the_instance_knows_reaches_an_edit(monkeypatch):
    monkeypatch.setattr(CallTerms, "pumping_h", lambda *_: 11)
    after = working().apply(Move(call=A_ALFA, start_h=30))
    assert row(after, "A")[1][2] == 30 + 11 + 12 + 2
