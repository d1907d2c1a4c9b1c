"""Cases small enough to work out with a pencil, on variants of the example `tiny`.

There, Alfa is full at hour 48 and must give up 36,000 m³. A leg takes 12 h at 1,500 an hour, or 8 h at
2,500; mooring takes 2 h at each end; a m³ takes 1/6000 + 1/9000 h to pump, at 1,000 an hour.
"""

import pytest

from fgsp import audit
from fgsp._solvers.driver import dispatch
from tests.solvers.continuous.cases import quick, tiny

PER_M3 = 1000 * (1 / 6000 + 1 / 9000)
TRIP = 2 * 18_000 + 4_000


def lifts(plan):
    return [call for ship in plan.ships for call in ship.calls if call.place == "Alfa"]


def test_the_worked_example_is_proven_optimal_and_lifted_as_early_as_can_be():
    plan = quick(tiny())
    assert (plan.status, plan.stopped) == ("optimal", "finished")
    assert plan.cost == pytest.approx(50_000)
    assert 49_995 <= plan.lower_bound <= 50_000
    assert [(call.start_h, call.volume_m3) for call in lifts(plan)] == [(14, 36_000)]


def test_nothing_to_lift_costs_nothing():
    plan = quick(tiny({"production_m3_per_h": 100}))
    assert (plan.status, plan.cost, plan.ships) == ("optimal", 0, ())


def test_a_late_ship_sails_fast_out_and_slow_home():
    plan = quick(tiny(tanker={"available_h": 36}))
    assert [call.knots for call in plan.ships[0].calls] == [15, 10]
    assert plan.cost == pytest.approx(52_000)


def test_cover_past_the_horizon_is_lifted_too():
    assert quick(tiny(end_cover_h=24)).cost == pytest.approx(TRIP + 48_000 * PER_M3)


def test_a_long_horizon_takes_repeated_lifts():
    plan = quick(tiny(horizon_h=600))
    assert len(lifts(plan)) == 3
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(3 * TRIP + 276_000 * PER_M3))


def test_a_closure_is_kept_clear_of():
    plan = quick(tiny({"closed": [{"from_h": 10, "to_h": 40}]}))
    assert (lifts(plan)[0].start_h, plan.cost) == (42, pytest.approx(50_000))


def test_the_ship_leaves_late_rather_than_wait_laden_for_a_closed_port():
    plan = quick(tiny(port={"closed": [{"from_h": 0, "to_h": 60}]}))
    assert (lifts(plan)[0].start_h, plan.cost) == (42, pytest.approx(50_000))


def test_no_voyage_overlaps_a_time_off_hire():
    plan = quick(tiny(tanker={"off_hire": [{"from_h": 20, "to_h": 30}]}))
    assert plan.ships[0].calls[0].depart_h == 30
    assert plan.cost == pytest.approx(50_000)


def test_maintenance_lowers_what_must_be_lifted():
    plan = quick(tiny({"production_changes": [{"from_h": 60, "to_h": 100, "production_m3_per_h": 0}]}))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(TRIP + 16_000 * PER_M3))


def test_a_laden_ship_at_an_fpso_tops_up_before_it_discharges():
    plan = quick(tiny(tanker={"start_at": "Alfa", "cargo_m3": 45_000}))
    assert [(c.place, c.volume_m3) for c in plan.ships[0].calls] == [("Alfa", 36_000), ("Port", 81_000)]
    assert plan.status == "optimal"


def test_a_port_that_would_run_dry_is_supplied_beyond_what_the_fpso_needs():
    plan = quick(tiny(port={"capacity_m3": 200_000, "stock_m3": 60_000, "consumption_m3_per_h": 1000}))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(TRIP + 60_000 * PER_M3))


def test_a_fixed_cost_decides_the_fleet():
    base = tiny().tankers[0]
    dear = base.replace(name="Cheap by the hour", hire_per_h=500, fixed_cost=30_000)
    assert [ship.tanker for ship in quick(tiny().replace(tankers=(dear, base))).ships] == ["Aframax"]
    cheap = dear.replace(fixed_cost=10_000)
    assert [ship.tanker for ship in quick(tiny().replace(tankers=(base, cheap))).ships] == [cheap.name]


@pytest.mark.parametrize(("price", "cost", "lost_m3"), [(1, 36_000, 36_000), (2, 50_000, 0)])
def test_a_priced_shut_in_is_traded_against_freight(price, cost, lost_m3):
    scenario = tiny({"shut_in_cost_per_m3": price})
    plan = quick(scenario)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost))
    assert sum(loss.volume_m3 for loss in plan.losses) == pytest.approx(lost_m3)
    assert audit(scenario, plan).valid


def test_a_margin_is_kept_and_priced():
    plan = quick(tiny(), margin_h=36)
    assert lifts(plan)[0].start_h <= 12
    assert (plan.status, plan.margin_cost) == ("feasible", pytest.approx(2000))
    assert plan.lower_bound <= 50_000


def test_an_fpso_inside_the_margin_is_lifted_as_early_as_can_be():
    plan = quick(tiny(), margin_h=60)
    assert (plan.status, lifts(plan)[0].start_h) == ("feasible", 10)
    assert plan.notes == ("Alfa is lifted with 38.0 h to tank-top, not 60: no earlier lift was found.",)


def test_an_unreachable_fpso_gets_a_proof_and_the_plan_that_loses_least():
    plan = quick(tiny({"stock_m3": 97_000}))
    assert (plan.status, plan.lower_bound) == ("infeasible", None)
    assert plan.notes[0] == "Alfa is full at hour 6.0, but no lift there can start before hour 10.0."
    assert [(loss.place, round(loss.volume_m3)) for loss in plan.losses] == [("Alfa", 2000)]


def test_a_closure_that_is_the_bottleneck_is_named():
    plan = quick(tiny({"closed": [{"from_h": 5, "to_h": 60}]}))
    assert plan.status == "infeasible"
    assert "Bottleneck: closures (Alfa). With none, nothing is lost." in plan.notes
    assert round(plan.losses[0].volume_m3) == 7000


@pytest.mark.parametrize(
    ("alfa", "port", "note"),
    [
        ((5, 60), (150, 160), "closures (Alfa). With none"),
        ((150, 160), (0, 500), "closures (Port). With none"),
    ],
)
def test_a_closure_that_is_no_bottleneck_is_not_named_beside_one_that_is(alfa, port, note):
    alfa, port = ({"closed": [{"from_h": from_h, "to_h": to_h}]} for from_h, to_h in (alfa, port))
    plan = quick(tiny(alfa | {"production_m3_per_h": 800}, {"capacity_m3": 40_000}, port))
    assert f"Bottleneck: {note}, nothing is lost." in plan.notes


def test_too_few_ships_is_proven_and_named():
    plan = quick(tiny({"production_m3_per_h": 1200, "stock_m3": 0}, {"capacity_m3": 20_000}, horizon_h=600))
    assert plan.status == "infeasible"
    assert "Bottleneck: ships. With more of them, nothing is lost." in plan.notes


def test_no_ships_at_all():
    plan = quick(tiny(tanker={"count": 0}))
    assert (plan.status, plan.notes[0]) == (
        "infeasible",
        "Alfa is full at hour 48.0, but no ship may sail there.",
    )


def test_the_dispatcher_gives_an_audited_plan_and_claims_no_bound():
    plan = dispatch(tiny())
    assert (plan.status, plan.cost, plan.lower_bound) == ("feasible", pytest.approx(50_000), None)
