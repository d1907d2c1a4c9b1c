"""A passing and a failing plan for every rule."""

import pytest

from fgsp._auditing.replay import audit
from fgsp._model.errors import InputError
from tests.auditing.cases import BRAVO, DISCHARGE, LIFT, delay, kinds, plan_of, tiny, two_ships

TANKS = {"capacity_m3": 100_000, "stock_m3": 64_000}


def closed(from_h, to_h):
    return {"closed": [{"from_h": from_h, "to_h": to_h}]}


def off_hire(from_h, to_h):
    return {"off_hire": [{"from_h": from_h, "to_h": to_h}]}


def moving(m3, discharged_m3=None):
    return plan_of([("Alfa", 30, 10, 44, m3), ("Port", 70, 10, 84, discharged_m3 or m3)])


def test_the_worked_example():
    outcome = audit(tiny(), plan_of())
    assert (outcome.valid, outcome.cost, outcome.co2_t) == (True, 50_000, pytest.approx(76.944))
    (alfa,) = outcome.tanks
    assert alfa.stock == ((0, 76_000), (44, 98_000), (50, 65_000), (120, 100_000))
    assert (alfa.peak_stock_m3, alfa.min_margin_h) == (100_000, 4)


# The worked example is at Alfa from 42 to 50, where the stock falls to 65,000, and in port from 62 to 68.
SCENARIO_LIMITS = {
    "closed before": ("fpso", closed(0, 42.0001), closed(0, 42.001), "closed"),
    "closed after": ("port", closed(67.9999, 99), closed(67.999, 99), "closed"),
    "barred": ("tanker", {"barred": []}, {"barred": ["Alfa"]}, "barred"),
    "capacity": ("tanker", {"capacity_m3": 35_999.5}, {"capacity_m3": 35_999}, "overload"),
    "count": ("tanker", {"count": 1}, {"count": 0}, "fleet"),
    "available": ("tanker", {"available_h": 30.0001}, {"available_h": 30.001}, "late"),
    "off hire before": ("tanker", off_hire(0, 30), off_hire(0, 31), "off_hire"),
    "off hire after": ("tanker", off_hire(68, 99), off_hire(67, 99), "off_hire"),
    "least lift": ("fpso", {"min_lift_m3": 36_000.5}, {"min_lift_m3": 36_001}, "min_lift"),
    "earliest": ("fpso", {"earliest_h": 44.0001}, {"earliest_h": 44.001}, "window"),
    "latest": ("fpso", {"latest_h": 43.9999}, {"latest_h": 43.999}, "window"),
    "least stock": ("fpso", {"min_stock_m3": 65_000.5}, {"min_stock_m3": 65_001}, "stock"),
    "tank-top": ("fpso", {"capacity_m3": 99_999.5}, {"capacity_m3": 99_999}, "shut_in"),
    "mooring": ("fpso", {"mooring_h": 2.0001}, {"mooring_h": 2.001}, "late"),
    "no berth": ("port", {"berths": 1}, {"berths": 0}, "berth"),
    "room ashore": ("port", TANKS | {"stock_m3": 64_000.5}, TANKS | {"stock_m3": 64_001}, "shortfall"),
    "dry": (
        "port",
        TANKS | {"consumption_m3_per_h": 833},
        TANKS | {"consumption_m3_per_h": 834},
        "unmet_demand",
    ),
}


@pytest.mark.parametrize(("table", "kept", "broken", "kind"), SCENARIO_LIMITS.values(), ids=SCENARIO_LIMITS)
def test_a_limit_of_the_scenario(table, kept, broken, kind):
    assert audit(tiny(**{table: kept}), plan_of()).violations == ()
    assert kind in kinds(audit(tiny(**{table: broken}), plan_of()))


BAD_PLANS = {
    "speed": (plan_of([("Alfa", 30, 11, 44, 36_000), DISCHARGE]), "speed"),
    "no speed": (plan_of([("Alfa", 30, 0, 44, 36_000), DISCHARGE]), "speed"),
    "too soon": (plan_of([("Alfa", 31, 10, 44, 36_000), DISCHARGE]), "late"),
    "leaves while pumping": (plan_of([LIFT, ("Port", 49, 10, 70, 36_000)]), "late"),
    "before hour 0": (plan_of([("Alfa", -5, 10, 44, 36_000), DISCHARGE]), "late"),
    "starts before it leaves": (plan_of([("Alfa", 30, 10, 4, 36_000), DISCHARGE]), "late"),
    "calls swapped": (plan_of([DISCHARGE, LIFT]), "volume"),
    "negative volume": (moving(-5), "volume"),
    "discharges too much": (moving(36_000, 36_001), "volume"),
    "keeps cargo": (moving(36_000, 35_999), "stranded"),
    "ends offshore": (plan_of([LIFT]), "stranded"),
    "ends offshore, empty": (plan_of([LIFT, DISCHARGE, ("Alfa", 68, 10, 82, 0)]), "stranded"),
    "absurd volume": (moving(9e11), "overload"),
    "too little": (moving(35_999), "shut_in"),
    "no ships": (plan_of([]), "shut_in"),
}


@pytest.mark.parametrize(("plan", "kind"), BAD_PLANS.values(), ids=BAD_PLANS)
def test_a_hand_edited_plan(plan, kind):
    outcome = audit(tiny(), plan)
    assert not outcome.valid
    assert kind in kinds(outcome)


def test_a_violation_has_its_place_and_hour():
    (violation,) = audit(tiny(), moving(35_000)).violations
    assert (violation.kind, violation.place, violation.hour) == ("shut_in", "Alfa", 118)


def test_what_cannot_be_replayed_is_bad_input():
    ship = plan_of([("Alpha", 1e11, 10, 44, 5)]).ships[0]
    plan = plan_of().model_copy(update={"ships": (ship, ship.replace(tanker="Afromax", calls=()))})
    with pytest.raises(InputError) as error:
        audit(tiny(), plan)
    for part in ("2 ships named", "Did you mean 'Alfa'", "Did you mean 'Aframax'", "its hours"):
        assert part in str(error.value)


def test_a_wrong_stated_cost_is_only_a_remark():
    assert audit(tiny(), plan_of(cost=50_000)).remarks == audit(tiny(), plan_of()).remarks
    outcome = audit(tiny(), plan_of(cost=1))
    assert outcome.valid
    assert "50,000.00" in outcome.remarks[0]


def test_the_horizon_binds_lifts_but_not_discharges():
    assert audit(tiny(horizon_h=44), plan_of()).valid
    assert kinds(audit(tiny(horizon_h=43), plan_of())) == {"window"}


def test_cover_extends_the_watch_on_tank_top():
    assert audit(tiny(horizon_h=100, end_cover_h=20), plan_of()).valid
    assert audit(tiny(horizon_h=100, end_cover_h=22), plan_of()).lost_production_m3 == 1000


def test_an_fpso_with_a_latest_hour_must_be_lifted():
    idle = BRAVO | {"production_m3_per_h": 0}
    assert audit(tiny(more_fpsos=[idle]), plan_of()).valid
    assert kinds(audit(tiny(more_fpsos=[idle | {"latest_h": 90}]), plan_of())) == {"window"}


def test_berths_are_shared_end_to_end_but_not_at_once():
    scenario, plan = two_ships()
    assert audit(scenario, plan).valid
    assert "berth" in kinds(audit(two_ships(transfer_m3_per_h=8999)[0], plan))


def test_a_ship_that_starts_laden_is_on_hire_and_must_discharge():
    scenario = tiny(horizon_h=40, tanker={"cargo_m3": 9000, "available_h": 5, "start_at": "Alfa"})
    outcome = audit(scenario, plan_of([("Port", 8, 10, 22, 9000)]))
    assert (outcome.valid, outcome.cost) == (True, (23 - 5) * 1000 + 12 * 500)
    assert kinds(audit(scenario, plan_of([]))) == {"stranded"}


def test_rounding_does_not_add_up_to_lateness():
    calls, hour = [], 0
    for _ in range(50):
        for place, pumping_h in (("Alfa", 3), ("Port", 2)):
            calls.append((place, hour, 10, hour + 14 - 9e-5, 18_000))
            hour += 14 + pumping_h - 18e-5
    outcome = audit(tiny(horizon_h=1650, fpso={"stock_m3": 92_000}), plan_of(calls))
    assert outcome.valid
    assert [call.start_h for call in outcome.calls] == pytest.approx([call[3] for call in calls], abs=1e-9)


def test_production_that_changes():
    stop = {"production_changes": [{"from_h": 10, "to_h": 20, "production_m3_per_h": 0}]}
    assert audit(tiny(fpso=stop), moving(31_000)).valid
    assert audit(tiny(fpso=stop), moving(31_000)).calls[0].margin_h == 14
    assert audit(tiny(fpso=stop), moving(30_000)).lost_production_m3 == 1000


def test_consumption_that_changes():
    port = TANKS | {"consumption_changes": [{"from_h": 60, "consumption_m3_per_h": 2000}]}
    outcome = audit(tiny(port=port), plan_of())
    assert (outcome.unmet_demand_m3, outcome.violations[0].hour) == (20_000, 110)


def test_a_priced_loss_passes_as_far_as_it_is_declared():
    def declare_losses(m3):
        return moving(35_000).replace(losses=[{"place": "Alfa", "volume_m3": m3}])

    priced = tiny(fpso={"shut_in_cost_per_m3": 3})
    outcome = audit(priced, declare_losses(999.5))
    assert (outcome.valid, outcome.costs.losses) == (True, 3000)
    assert kinds(audit(priced, declare_losses(999))) == {"shut_in"}
    assert kinds(audit(tiny(), declare_losses(1000))) == {"shut_in"}


def test_waiting_costs_within_a_voyage_only():
    scenario = tiny(tanker={"idle_fuel_t_per_h": 0.1, "fixed_cost": 7})
    assert audit(scenario, plan_of(), [delay(4)]).cost == 50_007
    assert audit(scenario, plan_of(), [delay(4, at=31)]).cost == pytest.approx(50_007 + 4 * 1050)


# By hour 44 Alfa holds 98,000 m³, which take 16 h 20 min to lift.
ALL = [("Alfa", 30, 10, 44, 98_000), ("Port", 61, 15, 71, 98_000)]


def test_single_visit_pays_for_sailing_and_mooring_only():
    outcome = audit(tiny(rules="single-visit"), plan_of(ALL))
    assert (outcome.valid, outcome.cost) == (True, 14 * 1500 + 10 * 2500)


@pytest.mark.parametrize(
    ("ships", "horizon_h", "kind"),
    [
        ([[LIFT, DISCHARGE]], 120, "single_visit"),
        ([[*ALL, ("Port", 90, 10, 92, 0)]], 120, "single_visit"),
        ([ALL, [("Alfa", 70, 10, 84, 20_000), ("Port", 90, 10, 104, 20_000)]], 120, "single_visit"),
        ([ALL], 70, "window"),
        ([ALL], 245, "shut_in"),
    ],
    ids=["partial lift", "second voyage", "second lift", "home too late", "fills again"],
)
def test_single_visit_rules(ships, horizon_h, kind):
    scenario = tiny(rules="single-visit", horizon_h=horizon_h, tanker={"count": 2})
    assert kinds(audit(scenario, plan_of(*ships))) == {kind}
