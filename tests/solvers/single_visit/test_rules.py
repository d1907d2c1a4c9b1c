"""Small cases worked out by hand. A leg of 100 nm takes 10 h and costs 1,000 unless a case says otherwise."""

import threading
from functools import partial

import pytest

from fgsp._model.scenario import Scenario
from fgsp._solvers import driver
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.driver import solve
from fgsp._solvers.single_visit.solver import solve_single_visit

pytestmark = pytest.mark.parametrize("pricing", ["auto", "labels", "cpsat"])


def fpso(name="Alfa", **fields):
    # Full at hour 50, and one lift from hour 0 on lasts until the horizon.
    usual = {"x_nm": 100, "y_nm": 0, "capacity_m3": 10_000, "stock_m3": 5000, "production_m3_per_h": 100}
    return {"name": name, **usual, **fields}


def tanker(name="T", **fields):
    return {"name": name, "capacity_m3": 20_000, "hire_per_h": 100, "speeds": [{"knots": 10}], **fields}


def scenario(fpsos=None, tankers=None, port=None, **fields):
    return Scenario.model_validate(
        {
            "rules": "single-visit",
            "horizon_h": 100,
            "ports": [{"name": "Port", "x_nm": 0, "y_nm": 0, **(port or {})}],
            "fpsos": fpsos or [fpso()],
            "tankers": tankers or [tanker()],
            **fields,
        }
    )


def calls(plan):
    assert plan.status in ("optimal", "feasible"), plan.notes
    return [
        (call.place, round(call.depart_h, 6), round(call.start_h, 6), round(call.volume_m3, 3))
        for ship in plan.ships
        for call in ship.calls
    ]


def test_an_arrival_exactly_at_tank_top_is_in_time(pricing):
    # 0.1 + 0.2 is a hair over 0.3 in floats.
    site = fpso(x_nm=1, mooring_h=0.2, stock_m3=9970)
    plan = solve(scenario([site]), pricing=pricing)
    assert calls(plan)[0] == ("Alfa", 0, 0.3, 10_000)


def test_a_lift_waits_until_it_lasts_and_the_ship_waits_in_port(pricing):
    # The tank takes 100 h to fill, and must last until hour 130.
    plan = solve(scenario(end_cover_h=30), pricing=pricing)
    assert calls(plan) == [("Alfa", 20, 30, 8000), ("Port", 30, 40, 8000)]
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2000))


def test_mooring_is_paid_at_the_speed_of_its_leg_and_laden_fuel_only_with_cargo(pricing):
    speeds = [{"knots": 10, "fuel_t_per_h": 1, "laden_fuel_t_per_h": 2}, {"knots": 20, "fuel_t_per_h": 3}]
    fleet = [tanker(hire_per_h=0, fuel="oil", speeds=speeds)]
    case = scenario([fpso(mooring_h=2)], fleet, fuels=[{"name": "oil", "price_per_t": 10}])
    plan = solve(case, pricing=pricing)
    # Out: 12 h at 1 t beats 7 h at 3 t. Home: 5 h at 3 t beats 10 h at 2 t.
    assert [call.knots for call in plan.ships[0].calls] == [10, 20]
    assert plan.cost == pytest.approx(270)


def test_the_whole_stay_keeps_clear_of_closures(pricing):
    site = fpso(mooring_h=1, transfer_h=5, closed=[{"from_h": 15, "to_h": 20}])
    port = {"transfer_m3_per_h": 1000, "closed": [{"from_h": 43, "to_h": 60}]}
    plan = solve(scenario([site], port=port), pricing=pricing)
    assert calls(plan) == [("Alfa", 10, 21, 7100), ("Port", 26, 60, 7100)]


def test_an_fpso_that_needs_no_lift_is_called_at_only_as_a_shortcut(pricing):
    sites = [fpso(), fpso("Bravo", x_nm=50, production_m3_per_h=0)]
    assert [place for place, *_ in calls(solve(scenario(sites), pricing=pricing))] == ["Alfa", "Port"]
    far = [{"from": "Port", "to": "Alfa", "nm": 600}, {"from": "Alfa", "to": "Port", "nm": 100}]
    plan = solve(scenario(sites, distances=far), pricing=pricing)
    assert [place for place, *_ in calls(plan)] == ["Bravo", "Alfa", "Port"]


def test_fpsos_at_one_spot_with_no_time_alongside(pricing):
    sites = [fpso(f"F{number}", stock_m3=0, production_m3_per_h=0, latest_h=50) for number in range(8)]
    plan = solve(scenario(sites), pricing=pricing)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2000))


def test_nothing_to_lift_and_nothing_to_pay(pricing):
    idle = solve(scenario([fpso(production_m3_per_h=10)]), pricing=pricing)
    assert (idle.status, idle.cost, idle.ships) == ("optimal", 0, ())
    free = solve(scenario(tankers=[tanker(hire_per_h=0)]), pricing=pricing)
    assert (free.status, free.cost, len(free.ships)) == ("optimal", 0, 1)


def test_a_prohibitive_price_does_not_blur_the_rest(pricing):
    sites = [fpso(), fpso("Bravo", x_nm=101), fpso("Idle", production_m3_per_h=0, call_cost=1e11)]
    plan = solve(scenario(sites, [tanker(), tanker("Spot", fixed_cost=1e11)]), pricing=pricing)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2020))


def test_of_ships_that_cost_the_same_the_smaller_sails(pricing):
    plan = solve(scenario(tankers=[tanker("Large", capacity_m3=90_000), tanker("Small")]), pricing=pricing)
    assert [ship.name for ship in plan.ships] == ["Small-1"]


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (
            scenario([fpso(stock_m3=9400, x_nm=200)]),
            "Alfa is full at hour 6.0; the nearest ship needs 20.0 h.",
        ),
        (scenario([fpso(latest_h=5)]), "Alfa must be lifted by hour 5.0; the nearest ship needs 10.0 h."),
        (
            scenario(horizon_h=200),
            "needs more than one lift to last until hour 200.0: use the continuous rules",
        ),
        (scenario([fpso(transfer_m3_per_h=10)]), "needs more than one lift"),
        (scenario([fpso(earliest_h=60)]), "may not be lifted before hour 60"),
        (scenario([fpso(min_lift_m3=9000, latest_h=20)]), "before it holds its minimum lift of 9,000 m³"),
        (scenario([fpso(closed=[{"from_h": 0, "to_h": 70}])]), "closures allow no lift before hour 70"),
        (scenario(tankers=[tanker(barred=["Alfa"])]), "no ship may call"),
        (scenario(tankers=[tanker(capacity_m3=5500)]), "has 6,000 m³ to lift"),
        (scenario([fpso(transfer_h=85)]), "cannot be moored at home before hour 105"),
        (scenario(port={"closed": [{"from_h": 5, "to_h": 120}]}), "as the port is closed"),
        (
            scenario([fpso(), fpso("Bravo")], [tanker(capacity_m3=10_000, count=1)]),
            "too few ships of the types that fit: with one voyage each, 1 of type T cannot lift Alfa and",
        ),
    ],
)
def test_with_no_valid_plan_it_says_why(case, reason, pricing):
    plan = solve(case, pricing=pricing)
    assert plan.status == "infeasible"
    assert reason in plan.notes[0]


TWO_SPEEDS = [{"knots": 5}, {"knots": 10, "cost_per_h": 200}]  # 2,000 or 3,000 a leg


def test_a_margin_is_kept_and_priced(pricing):
    plan = solve(scenario(tankers=[tanker(speeds=TWO_SPEEDS)]), pricing=pricing, margin_h=35)
    assert calls(plan)[0] == ("Alfa", 0, 10, 6000)
    assert (plan.status, plan.margin_cost, plan.notes) == ("feasible", pytest.approx(1000), ())


def test_an_fpso_inside_the_margin_is_lifted_as_early_as_can_be(pricing):
    plan = solve(scenario(tankers=[tanker(speeds=TWO_SPEEDS)]), pricing=pricing, margin_h=60)
    assert calls(plan)[0] == ("Alfa", 0, 10, 6000)
    assert plan.notes == ("Alfa is lifted 40.0 h before tank-top, short of the 60 h asked for.",)


def test_a_margin_that_the_fleet_cannot_keep_everywhere_is_not_refused(pricing):
    case = scenario([fpso(transfer_h=8), fpso("Bravo", transfer_h=8)], [tanker(count=1, speeds=TWO_SPEEDS)])
    plan = solve(case, pricing=pricing, margin_h=40, price_margin=False)
    assert [start_h for _, _, start_h, _ in calls(plan)[:2]] == [10, 18]
    assert plan.lower_bound is None
    assert "32.0 h before tank-top" in plan.notes[0]


def test_at_equal_cost_the_more_urgent_fpso_comes_first(pricing):
    sites = [fpso(y_nm=30), fpso("Bravo", y_nm=-30, stock_m3=7000)]
    assert calls(solve(scenario(sites), pricing=pricing))[0][0] == "Bravo"


def test_a_prohibitive_price_does_not_hide_that_there_is_no_plan(pricing):
    sites = [fpso(), fpso("Bravo"), fpso("Charlie")]
    fleet = [
        tanker(capacity_m3=10_000, count=1),
        tanker("Spot", capacity_m3=10_000, count=1, hire_per_h=1e12),
    ]
    assert solve(scenario(sites, fleet), pricing=pricing, time_limit_s=5).status == "infeasible"


def test_reasons_are_in_the_scenarios_units(pricing):
    shown = {"barrels": True, "dates": True, "start": "2027-03-01T00:00:00Z"}
    small = solve(scenario(tankers=[tanker(capacity_m3=5500)], **shown), pricing=pricing)
    assert "Alfa has 37,739 bbl to lift" in small.notes[0]
    late = solve(scenario([fpso(latest_h=5)], **shown), pricing=pricing)
    assert "Alfa must be lifted by 01 Mar 05:00" in late.notes[0]


@pytest.mark.parametrize("spare", [[], [tanker("Large", hire_per_h=200)]])
def test_a_start_that_is_valid_only_within_the_tolerances_is_kept(pricing, spare):
    start = solve(scenario(), pricing=pricing)  # it lifts 6,000 m³
    case = scenario(tankers=[tanker(capacity_m3=5999.8), *spare])
    settings, run = Settings(pricing=pricing), Run(5, threading.Event(), None)
    found = solve_single_visit(case, settings, run, start, partial(driver._judge, case, 0))
    assert (found.ships, found.infeasible, found.lower_bound) == (start.ships, False, None)
    assert "only within the audit's tolerances" in found.notes[0]
