"""The lifting programme, on variants of `tiny` (see test_rules.py) and on scenarios drawn round a plan."""

import pytest

from fgsp import audit, load_example
from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
from fgsp._solvers.continuous.instance import Instance
from tests import planted
from tests.solvers.continuous.cases import quick, tiny


def cargo(name="L1", **fields):
    return {"name": name, "fpso": "Alfa", "volume_m3": 40_000, "from_h": 30, "to_h": 40} | fields


def calls(plan):
    return [call for ship in plan.ships for call in ship.calls]


@pytest.mark.parametrize("seed", range(24))
def test_a_scenario_drawn_round_a_programme_is_solved_and_bounded(seed):
    scenario, known = planted.make(seed)
    plan = quick(scenario, 0.4)
    assert plan.is_valid
    assert plan.lower_bound <= audit(scenario, known).cost * (1 + 1e-6)


def test_a_cargo_is_lifted_in_its_laycan_by_a_ship_under_its_own_name():
    plan = quick(tiny(cargoes=[cargo()], ships=[{"name": "Biguá", "tanker": "Aframax"}]))
    lift = calls(plan)[0]
    assert (plan.ships[0].name, lift.cargo, lift.volume_m3) == ("Biguá", "L1", 40_000)
    assert 30 <= lift.start_h <= 40


@pytest.mark.parametrize(("price", "outside"), [(45_000, True), (60_000, False)])
def test_a_cargo_goes_outside_the_fleet_only_if_that_is_cheaper(price, outside):
    # The fleet's own voyage costs 51,111.
    plan = quick(tiny(cargoes=[cargo(outside_cost=price)]))
    assert (bool(plan.outside_lifts), bool(plan.ships)) == (outside, not outside)


def test_a_lift_is_a_standard_parcel():
    plan = quick(tiny({"parcels_m3": [30_000, 50_000], "parcel_tolerance": 0.1}))
    assert calls(plan)[0].volume_m3 == pytest.approx(45_000, abs=0.5)


def test_mooring_waits_for_its_hours():
    plan = quick(tiny({"mooring_from_hour": 6, "mooring_to_hour": 7}))
    assert 32 <= calls(plan)[0].start_h <= 33


def test_on_time_charter_the_ship_slows_down_and_its_hire_is_sunk():
    hired = {"hire_per_h": 5000}
    assert {call.knots for call in calls(quick(tiny(tanker=hired)))} == {15}
    plan = quick(tiny(tanker=hired | {"charter": "time"}))
    assert {call.knots for call in calls(plan)} == {10}
    assert (plan.sunk_cost, plan.cost) == (600_000, pytest.approx(612_000))


def test_where_cargoes_cannot_all_be_kept_the_plan_misses_the_fewest_and_names_them():
    # One ship cannot carry both, nor be back for the second.
    both = [cargo("L1", volume_m3=30_000, to_h=31), cargo("L2", volume_m3=30_000, from_h=38, to_h=42)]
    scenario = tiny(tanker={"capacity_m3": 40_000}, cargoes=both)
    plan = quick(scenario, 0.5)
    missed = {violation.cargo for violation in audit(scenario, plan).violations} - {None}
    assert not plan.is_valid
    assert len(missed) == 1
    assert any(name in note for name in missed for note in plan.notes)


def test_the_bundled_programme_is_planned():
    plan = quick(load_example("operator-8"), 1)
    assert plan.is_valid
    assert len(plan.outside_lifts) == 5
    assert plan.variable_gap > plan.gap


@pytest.mark.parametrize("minute", range(0, 60, 10))
def test_a_closure_may_end_just_as_the_mooring_hours_do(minute):
    hours = {"mooring_from_hour": 6, "mooring_to_hour": 18, "stock_m3": 60_000}
    closed = {"closed": [{"from_h": 0, "to_h": (42 * 60 - minute) * 60 / 3600}]}
    assert quick(tiny(hours | closed, start=f"2027-03-01T00:{minute:02}:00Z"), 0.02).is_valid


def test_an_outside_ship_may_have_moored_before_the_start():
    plan = quick(tiny(cargoes=[cargo(from_h=0, to_h=1, outside_only=True)]))
    assert (plan.is_valid, plan.cost) == (True, 0)


def test_ships_on_time_charter_that_the_search_leaves_out_are_still_paid():
    shown = []
    plan = quick(
        tiny(tanker={"charter": "time", "count": 30}), on_progress=lambda now: shown.append(now.cost)
    )
    assert (plan.status, shown[-1]) == ("optimal", pytest.approx(plan.cost))


@pytest.mark.parametrize(("cargo_m3", "reasons"), [(30_000, 1), (40_000, 0)])
def test_parcels_that_fit_no_ship_are_named_where_the_cargoes_are_too_few(cargo_m3, reasons):
    scenario = tiny({"parcels_m3": [60_000]}, {"capacity_m3": 50_000}, cargoes=[cargo(volume_m3=cargo_m3)])
    assert ["parcels fit no ship" in reason for reason in infeasibility_reasons(Instance(scenario))] == [
        True
    ] * reasons
