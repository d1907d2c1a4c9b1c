"""Each preference, its price, its rank and its note, on variants of `one_field`."""

import pytest

from fgsp import audit
from tests.solvers.continuous.cases import quick
from tests.solvers.continuous.cpsat.cases import cargo, one_field, period

PUMP = {"transfer_m3_per_h": 5000}
SHUT_PORT = {"closed": period(0, 60)}


def large_cargo(**changes):
    """Lifted at hour 10. At 30,000 m³ it is in port at hour 31; at its nominal 40,000, at 33."""
    return [cargo(volume_m3=40_000, tolerance=0.25, from_h=10, to_h=10, **changes)]


def one_lift(fpso=None, **top):
    """There is room for only one lift, so the ship waits laden for the port: 5 h after a lift at hour 40."""
    return one_field({"min_lift_m3": 30_000} | (fpso or {}), SHUT_PORT, {"capacity_m3": 40_000}, **top)


def planned(scenario):
    """The plan, and its first lift."""
    plan = quick(scenario, 0.15, search_only=True)
    assert plan.is_valid
    return plan, plan.ships[0].calls[0]


def note_with(text, plan):
    (note,) = (note for note in plan.notes if text in note)
    return note


def test_a_cargo_is_cut_to_save_pumping_unless_it_is_to_be_nominal():
    scenario = one_field(PUMP, cargoes=large_cargo())
    assert planned(scenario)[1].volume_m3 == pytest.approx(30_000)
    plan, lift = planned(scenario.replace(keep_nominal=True))
    assert (lift.volume_m3, plan.cost, plan.preferences_cost) == pytest.approx((40_000, 38_000, 2000))
    assert not plan.notes


@pytest.mark.parametrize(("buffer_h", "start_h"), [(0, 30), (6, 24), (48, 20)])
def test_a_lift_starts_its_buffer_before_the_laycan_ends_or_as_it_opens(buffer_h, start_h):
    plan, lift = planned(one_field(port=SHUT_PORT, cargoes=[cargo()], buffer_h=buffer_h))
    # The voyage runs from 10 h before the lift until hour 65.
    assert (lift.start_h, plan.cost) == pytest.approx((start_h, 1000 * (75 - start_h)))
    assert not [note for note in plan.notes if "buffer_h is" in note]


def test_a_ship_slows_down_at_a_price_rather_than_wait_laden():
    # At 8 knots the wait is 2.5 h, not 5, for 1,250 more.
    scenario = one_lift(max_laden_wait_h=3)
    speeds = [{"knots": 10}, {"knots": 8, "cost_per_h": 100}]
    plan, _ = planned(scenario.replace(tankers=[scenario.tankers[0].replace(speeds=speeds)]))
    assert [call.knots for call in plan.ships[0].calls] == [10, 8]
    assert (plan.cost, plan.preferences_cost) == pytest.approx((36_250, 1250))


def test_a_volume_that_no_ship_holds_is_kept_as_near_as_can_be_and_named():
    plan, lift = planned(
        one_field(PUMP, None, {"capacity_m3": 35_000}, cargoes=large_cargo(), keep_nominal=True)
    )
    assert lift.volume_m3 == pytest.approx(35_000)
    assert "5,000 m³ under its nominal volume" in note_with("The lift of C", plan)


@pytest.mark.parametrize("price", [None, 3, 100])
def test_nothing_is_shut_in_to_shorten_a_wait(price):
    scenario = one_lift({"shut_in_cost_per_m3": price, "latest_h": 99}, max_laden_wait_h=0)
    plan, lift = planned(scenario)
    assert (lift.start_h, plan.losses) == (pytest.approx(40), ())
    assert "A would be full and shut in" in note_with("max_laden_wait_h is 0", plan)


@pytest.mark.parametrize("price", [None, 1])
def test_nothing_is_made_late_to_keep_a_volume(price):
    cargoes = large_cargo(deliver_to_h=31, late_cost_per_h=price)
    scenario = one_field(PUMP, cargoes=cargoes, keep_nominal=True)
    plan, lift = planned(scenario)
    assert lift.volume_m3 == pytest.approx(30_000, abs=0.5)
    assert audit(scenario, plan).costs.lateness == pytest.approx(0, abs=1e-3)
    assert "late" in note_with("under its nominal volume", plan)


def test_the_margin_ranks_before_a_laden_wait():
    plan, lift = planned(one_lift(margin_h=10, max_laden_wait_h=5))
    assert lift.start_h == pytest.approx(30)
    assert "tank-top" in note_with("max_laden_wait_h is 5", plan)


def test_the_nominal_volume_ranks_before_the_buffer():
    plan, lift = planned(one_field(PUMP, cargoes=large_cargo(deliver_to_h=36), keep_nominal=True, buffer_h=5))
    assert lift.volume_m3 == pytest.approx(40_000, abs=0.5)
    assert note_with("buffer_h is 5", plan).startswith("The discharge of C")


def test_the_buffer_ranks_before_a_laden_wait():
    plan, lift = planned(one_lift(cargoes=[cargo(to_h=40)], buffer_h=10, max_laden_wait_h=5))
    assert lift.start_h == pytest.approx(30)
    assert note_with("max_laden_wait_h is 5", plan).startswith("T-1 waits 15")


def test_at_equal_cost_a_lift_is_early_and_nominal_and_its_discharge_on_arrival():
    plan, lift = planned(
        one_field(tanker={"charter": "time"}, cargoes=[cargo(volume_m3=41_234, tolerance=0.2)])
    )
    assert (lift.start_h, lift.volume_m3, plan.ships[0].calls[1].start_h) == pytest.approx((20, 41_234, 35))
