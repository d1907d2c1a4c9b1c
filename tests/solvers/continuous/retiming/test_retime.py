import random

import pytest

from fgsp import audit
from fgsp._solvers.continuous import timetable
from fgsp._solvers.continuous.control import Deadline
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.retiming.retime import retime
from tests import planted
from tests.solvers.continuous.cpsat.cases import FPSO, TWO_SPEEDS, audited_cost, one_field, period, plan_of

ROUND_TRIP = plan_of([("A", 45, 25_000), ("P", 50, 25_000)])
TWO_TRIPS = plan_of([("A", 20, 17_321), ("P", 35, 17_318), ("A", 60, 12_000), ("P", 75, 12_003)])


def retimed_plan(scenario, plan, margin_h=0):
    """None if no valid times are found. The appraisal's cost must be the audit's."""
    instance = Instance(scenario)
    given = timetable.timetable_of(instance, plan)
    found = retime(instance, given, instance.preferences(margin_h), Deadline(60))
    if not found.valid:
        return None
    plan = timetable.plan_of(instance, found.timetable)
    assert found.cost == pytest.approx(audited_cost(scenario, plan), rel=1e-6, abs=1e-3)
    return plan


def retimed(scenario, plan, **options):
    found = retimed_plan(scenario, plan, **options)
    return audited_cost(scenario, found), [call for ship in found.ships for call in ship.calls]


def test_fixes_an_overflow_and_a_ship_that_cannot_be_there():
    cost, (lift, discharge) = retimed(one_field({"transfer_m3_per_h": 6000}), ROUND_TRIP)
    assert cost == pytest.approx(35_000)
    assert (lift.start_h, lift.volume_m3, discharge.start_h) == (10, 30_000, 30)  # the most hours to tank-top


def test_gives_none_where_no_times_will_do():
    assert retimed_plan(one_field(tanker={"available_h": 31}), ROUND_TRIP) is None
    assert retimed_plan(one_field(), plan_of([("A", 20, 30_000)])) is None


def test_speeds_up_one_whole_leg():
    cost, calls = retimed(one_field(tanker={"available_h": 31, "speeds": TWO_SPEEDS}), ROUND_TRIP)
    assert (cost, [call.knots for call in calls]) == (pytest.approx(35_000), [20, 10])


def test_moves_a_stay_to_the_other_side_of_a_closure():
    _, (lift, _) = retimed(one_field({"closed": period(20, 44)}), ROUND_TRIP)
    assert lift.start_h <= 15


def test_takes_the_next_parcel_size():
    _, (lift, _) = retimed(one_field({"parcels_m3": [25_000, 50_000]}), ROUND_TRIP)
    assert lift.volume_m3 == 50_000


def test_changes_the_order_at_a_berth():
    # Only the laden ship's oil keeps the port going, but the plan has it wait for the other.
    port = {"berths": 1, "capacity_m3": 200_000, "stock_m3": 1000, "consumption_m3_per_h": 100}
    ships = [{"name": "T-1", "tanker": "T"}, {"name": "T-2", "tanker": "T", "cargo_m3": 9000}]
    scenario = one_field(port=port, tanker={"count": 2}, ships=ships)
    _, calls = retimed(scenario, plan_of([("A", 10, 30_000), ("P", 25, 30_000)], [("P", 30, 9000)]))
    assert calls[2].start_h == 0


def test_carries_oil_over_only_if_it_must():
    scenario = one_field({"transfer_m3_per_h": 6000})
    _, calls = retimed(scenario, TWO_TRIPS)
    assert calls[0].volume_m3 == calls[1].volume_m3
    # The port has room for 1,000 m³ or so before it closes, and the lifts are of 15,000 at least.
    port = {"capacity_m3": 40_000, "stock_m3": 39_000, "closed": period(40, 90), "unmet_cost_per_m3": 0}
    port |= {"consumption_changes": [{"from_h": 40, "consumption_m3_per_h": 1000}]}
    scenario = one_field({"min_lift_m3": 15_000, "latest_h": 60}, port)
    _, calls = retimed(
        scenario, plan_of([("A", 10, 15_000), ("P", 25, 15_000), ("A", 60, 15_000), ("P", 90, 15_000)])
    )
    assert calls[1].volume_m3 <= 1000 < calls[0].volume_m3


@pytest.mark.parametrize(("barrels", "size_m3"), [(False, 1000), (True, 158.987294928)])
def test_volumes_are_round_where_that_is_free(barrels, size_m3):
    scenario = one_field({"stock_m3": 80_123}, tanker={"capacity_m3": 59_876.5}, barrels=barrels)
    _, calls = retimed(scenario, TWO_TRIPS)
    assert all(call.volume_m3 / size_m3 == pytest.approx(round(call.volume_m3 / size_m3)) for call in calls)


def test_a_plan_that_saves_a_sliver_by_the_tolerance_is_made_exact():
    short = plan_of([("A", 10, 29_999.995), ("P", 29.9999992, 29_999.995)])
    _, (lift, _) = retimed(one_field({"transfer_m3_per_h": 6000}), short)
    assert lift.volume_m3 == 30_000


def test_volumes_are_not_round_at_a_cost():
    _, (lift, _) = retimed(one_field({"stock_m3": 80_123, "transfer_m3_per_h": 6000}), ROUND_TRIP)
    assert lift.volume_m3 == 30_123


@pytest.mark.parametrize(("short_h", "valid"), [(1e-5, True), (1e-3, False)])
def test_uses_the_tolerance_only_for_a_sliver(short_h, valid):
    scenario = one_field({"closed": period(15 - short_h, 200)})
    found = retimed_plan(scenario, ROUND_TRIP)
    assert (found is not None and audit(scenario, found).valid) == valid


@pytest.mark.parametrize(("margin_h", "cost"), [(0, 35_000), (20, 55_000), (99, 65_000)])
def test_margin_comes_before_cost_as_far_as_it_can_be_kept(margin_h, cost):
    scenario = one_field(port={"closed": period(0, 60)})
    plan = plan_of([("A", 40, 30_000), ("P", 60, 30_000)])
    assert retimed(scenario, plan, margin_h=margin_h)[0] == pytest.approx(cost, abs=0.01)


def test_a_pinned_call_stays():
    (ship,) = plan_of([("A", 33.3, 41_234), ("P", 70, 41_234)]).ships
    plan = ROUND_TRIP.replace(ships=[ship.replace(calls=[ship.calls[0].replace(pinned=True), ship.calls[1]])])
    _, (lift, discharge) = retimed(one_field(), plan)
    assert (lift.start_h, lift.volume_m3, lift.pinned, discharge.start_h) == (33.3, 41_234, True, 48.3)


def test_an_empty_call_says_that_it_moves_nothing():
    ports = [{"name": "P", "x_nm": 0, "y_nm": 0}, {"name": "Q", "x_nm": 50, "y_nm": 0, "grades": ["Heavy"]}]
    fpsos = [FPSO | {"grade": "Light"}, FPSO | {"name": "B", "grade": "Heavy", "stock_m3": 0}]
    plan = plan_of([("A", 10, 30_000), ("Q", 20, 0), ("P", 25, 30_000)])
    _, (_, empty, _) = retimed(one_field(ports=ports, fpsos=fpsos), plan)
    assert [(part.grade, part.volume_m3) for part in empty.contents] == [("Heavy", 0)]


@pytest.mark.parametrize("seed", range(30))
def test_recovers_a_planted_programme_from_noisy_times(seed):
    scenario, plan = planted.make(seed)
    rng = random.Random(seed)
    ships = [
        ship.replace(
            calls=[call.replace(start_h=call.start_h + rng.uniform(-0.5, 0.5)) for call in ship.calls]
        )
        for ship in plan.ships
    ]
    assert retimed(scenario, plan.replace(ships=ships))[0] <= audit(scenario, plan).cost * (1 + 1e-6)
