"""A passing and a failing plan for every rule of the lifting programme, and what the programme costs.

The worked example is at Alfa from 42 to 50, pumping from 44, and in port from 62 to 68, pumping from 64.
"""

import pytest

from fgsp._auditing.outcome import AT_SEA, Oil
from fgsp._auditing.replay import audit
from fgsp._model.errors import InputError
from tests.auditing.cases import (
    BRAVO,
    DISCHARGE,
    LIFT,
    NAMED_LIFT,
    cargo,
    delay,
    kinds,
    outside_plan,
    plan_of,
    tiny,
)

NAMED = plan_of([NAMED_LIFT, DISCHARGE])
OSLO = {"timezone": "Europe/Oslo"}


def fleet(**own):
    return {"ships": [{"name": "Aframax-1", "tanker": "Aframax", **own}]}


def mooring(opens, closes):
    return {"mooring_from_hour": opens, "mooring_to_hour": closes}


def passage(**terms):
    return {"from": "Port", "to": "Alfa", **terms}


def light_tank(**fields):
    tanks = [{"grade": "Light", "capacity_m3": 50_000, **fields}, {"grade": "Heavy", "capacity_m3": 1}]
    return {"fpso": {"grade": "Light"}, "port": {"tanks": tanks}}


def parcels(size):
    return {"fpso": {"parcels_m3": [20_000, size], "parcel_tolerance": 0.1}}


# (changes under which the plan passes, under which it fails, the kind of violation)
LIMITS = {
    "fleet list": (fleet(), fleet(name="Gannet"), "fleet"),
    "own availability": (fleet(available_h=30), fleet(available_h=31), "late"),
    "own off-hire": (
        fleet(off_hire=[{"from_h": 68, "to_h": 99}]),
        fleet(off_hire=[{"from_h": 67, "to_h": 99}]),
        "off_hire",
    ),
    "at sea": (fleet(x_nm=240, y_nm=0), fleet(x_nm=241, y_nm=0), "late"),
    "distance to go wins": (
        fleet(x_nm=999, y_nm=0, distances_to_go=[{"to": "Alfa", "nm": 120}]),
        fleet(x_nm=120, y_nm=0, distances_to_go=[{"to": "Alfa", "nm": 121}]),
        "late",
    ),
    "bound for": (fleet(bound_for="Alfa"), fleet(bound_for="Port"), "bound_for"),
    "least transfer": (
        {"tanker": {"min_transfer_m3": 36_000.5}},
        {"tanker": {"min_transfer_m3": 36_001}},
        "min_transfer",
    ),
    "grades taken": (
        {"fpso": {"grade": "Light"}, "port": {"grades": ["Light"]}},
        {"fpso": {"grade": "Heavy"}, "port": {"grades": ["Light"]}},
        "grade",
    ),
    "no tank for it": (light_tank(), light_tank() | {"fpso": {"grade": "Medium"}}, "grade"),
    "room in its tank": (light_tank(stock_m3=14_000.5), light_tank(stock_m3=14_001), "shortfall"),
    "its tank runs dry": (
        light_tank(stock_m3=6400, consumption_m3_per_h=100),
        light_tank(stock_m3=6399, consumption_m3_per_h=100),
        "unmet_demand",
    ),
    "end stock ashore": (light_tank(end_stock_m3=36_000.5), light_tank(end_stock_m3=36_001), "end_stock"),
    "end stock offshore": (
        {"fpso": {"end_stock_m3": 99_999.5}},
        {"fpso": {"end_stock_m3": 99_999}},
        "end_stock",
    ),
    "parcel": (parcels(40_000), parcels(40_001), "parcel"),
    "no berth offshore": ({"fpso": {"berths": 1}}, {"fpso": {"berths": 0}}, "berth"),
    "mooring hours end": ({"fpso": mooring(6, 18)}, {"fpso": mooring(6, 17.999)}, "mooring_hours"),
    "mooring by night": ({"fpso": mooring(18, 6)}, {"fpso": mooring(18.001, 6)}, "mooring_hours"),
    "the start's offset": (
        {"fpso": mooring(0, 0), "start": "2027-03-01T06:00-03:00"},
        {"fpso": mooring(0, 0), "start": "2027-03-01T09:00Z"},
        "mooring_hours",
    ),
    "clocks go forward": (
        {"fpso": mooring(19, 19), "start": "2027-03-27T00:00", **OSLO},
        {"fpso": mooring(18, 18), "start": "2027-03-27T00:00", **OSLO},
        "mooring_hours",
    ),
    "passage": (
        {"passages": [passage(barred=True), passage(tanker="Aframax", toll=1)]},
        {"passages": [passage(toll=1), passage(tanker="Aframax", barred=True)]},
        "barred",
    ),
    "cargo left out": ({}, {"cargoes": [cargo()]}, "not_lifted"),
}


@pytest.mark.parametrize(("kept", "broken", "kind"), LIMITS.values(), ids=LIMITS)
def test_a_limit_of_the_programme(kept, broken, kind):
    assert audit(tiny(**kept), plan_of()).violations == ()
    assert kind in kinds(audit(tiny(**broken), plan_of()))


TERMS = {
    "laycan opens": ({"from_h": 44}, {"from_h": 44.001}, "laycan"),
    "laycan ends": ({"to_h": 44}, {"to_h": 43.999}, "laycan"),
    "late at a price": ({"to_h": 41, "late_cost_per_h": 0}, {"to_h": 41}, "laycan"),
    "volume": ({"volume_m3": 40_000, "tolerance": 0.1}, {"volume_m3": 40_001, "tolerance": 0.1}, "cargo"),
    "FPSO": ({"fpso": "Alfa"}, {"fpso": "Bravo"}, "cargo"),
    "types": ({"tankers": ["Aframax"]}, {"tankers": ["Other"]}, "cargo"),
    "for an outside ship": ({"outside_cost": 1}, {"outside_only": True}, "cargo"),
    "port": ({"port": "Port"}, {"port": "Other port"}, "cargo"),
    "delivery opens": ({"deliver_from_h": 64}, {"deliver_from_h": 64.001}, "delivery"),
    "delivery ends": ({"deliver_to_h": 64}, {"deliver_to_h": 63.999}, "delivery"),
}


@pytest.mark.parametrize(("kept", "broken", "kind"), TERMS.values(), ids=TERMS)
def test_a_term_of_a_cargo(kept, broken, kind):
    wider = tiny(more_fpsos=[BRAVO | {"production_m3_per_h": 0}])
    wider = wider.replace(
        ports=[*wider.ports, wider.ports[0].replace(name="Other port")],
        tankers=[*wider.tankers, wider.tankers[0].replace(name="Other")],
    )
    assert audit(wider.replace(cargoes=[cargo(**kept)]), NAMED).violations == ()
    (violation,) = audit(wider.replace(cargoes=[cargo(**broken)]), NAMED).violations
    assert (violation.kind, violation.cargo) == (kind, "L1")


def test_a_named_cargo_need_be_no_parcel_nor_the_least_lift():
    scenario = tiny(fpso={"parcels_m3": [50_000], "min_lift_m3": 50_000}, cargoes=[cargo()])
    assert audit(scenario, NAMED).valid
    assert kinds(audit(scenario, plan_of())) == {"parcel", "min_lift", "not_lifted"}


def test_a_cargo_is_lifted_once_and_discharged_whole():
    scenario = tiny(cargoes=[cargo(to_h=120)])
    again = [("Alfa", 68, 10, 82, 36_000, {"cargo": "L1"}), ("Port", 88, 10, 102, 36_000)]
    halves = [("Port", 50, 10, 64, 18_000), ("Port", 66, 10, 68, 18_000)]
    for rest, words in (([DISCHARGE, *again], "lifted already"), (halves, "only part")):
        (violation,) = audit(scenario, plan_of([NAMED_LIFT, *rest])).violations
        assert words in violation.message
    assert kinds(audit(scenario, plan_of([NAMED_LIFT]))) == {"stranded", "delivery"}


def test_lateness_is_priced_at_both_ends():
    outcome = audit(tiny(cargoes=[cargo(to_h=41, deliver_to_h=60, late_cost_per_h=100)]), NAMED)
    (told,) = outcome.cargoes
    assert (outcome.valid, outcome.costs.lateness, outcome.cost) == (True, 700, 50_700)
    assert (told.ship, told.lifted_h, told.port, told.delivered_h) == ("Aframax-1", 44, "Port", 64)
    assert (told.lift_late_h, told.delivery_late_h, told.late_cost, told.cause) == (3, 4, 700, "planned so")


def test_an_outside_lift_costs_its_price_and_nothing_else():
    outcome = audit(tiny(fpso={"call_cost": 5}, cargoes=[cargo(outside_cost=70_000)]), outside_plan())
    assert (outcome.valid, outcome.cost, outcome.co2_t, outcome.calls) == (True, 70_000, 0, ())
    (lift,) = outcome.outside_lifts
    assert (lift.end_h, lift.margin_h, lift.stock_before_m3, lift.stock_after_m3) == (50, 4, 98_000, 65_000)
    assert outcome.cargoes[0].outside
    assert kinds(audit(tiny(cargoes=[cargo()]), outside_plan())) == {"cargo"}


def test_an_outside_ship_may_be_mooring_before_hour_0():
    assert audit(tiny(cargoes=[cargo(from_h=0, outside_only=True)]), outside_plan(start_h=1)).valid


def test_an_outside_lift_takes_a_berth():
    plan, cargoes = outside_plan([LIFT, DISCHARGE], start_h=45), [cargo(to_h=60, outside_only=True)]
    assert audit(tiny(fpso={"berths": 2}, cargoes=cargoes), plan).valid
    assert kinds(audit(tiny(cargoes=cargoes), plan)) == {"berth"}


def two_grades(segregations=2, **port):
    """The ship brings 9,000 m³ of Heavy along."""
    tanker = {"cargo_m3": 9000, "cargo_grade": "Heavy", "segregations": segregations}
    return tiny(fpso={"grade": "Light"}, tanker=tanker, port=port)


def test_segregations():
    plan = plan_of([LIFT, ("Port", 50, 10, 64, 45_000)])
    outcome = audit(two_grades(), plan)
    assert outcome.valid
    assert outcome.calls[0].on_board == (Oil("Heavy", None, 9000), Oil("Light", None, 36_000))
    assert kinds(audit(two_grades(1), plan)) == {"segregations"}


@pytest.mark.parametrize(
    ("contents", "kind"),
    [
        ({"Heavy": 4000, "Light": 14_000}, None),
        ({}, "contents"),
        ({"Light": 17_000}, "contents"),
        ({"Heavy": 18_000}, "volume"),
    ],
)
def test_a_part_discharge_of_two_grades_says_what_it_moves(contents, kind):
    parts = {"contents": [{"grade": grade, "volume_m3": m3} for grade, m3 in contents.items()]}
    plan = plan_of([LIFT, ("Port", 50, 10, 64, 18_000, parts), ("Port", 66, 10, 68, 27_000)])
    found = kinds(audit(two_grades(), plan))
    assert kind in found if kind else not found


def test_each_grade_goes_to_its_own_tank_and_one_that_is_full_holds_back_no_other():
    tanks = [{"grade": "Heavy", "capacity_m3": 5000}, {"grade": "Light", "capacity_m3": 40_000}]
    outcome = audit(two_grades(tanks=tanks), plan_of([LIFT, ("Port", 50, 10, 64, 45_000)]))
    ashore = {tank.grade: tank.peak_stock_m3 for tank in outcome.tanks if tank.place == "Port"}
    assert ashore == pytest.approx({"Heavy": 5000, "Light": 36_000})
    assert kinds(outcome) == {"shortfall", "stranded"}


def test_a_cargo_on_board_at_the_start_keeps_its_terms():
    def outcome(plan, **terms):
        aboard = fleet(x_nm=60, y_nm=0, on_board=[{"cargo": "L0", "volume_m3": 9000, **terms}])
        return audit(tiny(horizon_h=40, **aboard), plan)

    plan = plan_of([("Port", 0, 10, 8, 9000)])
    kept = outcome(plan, deliver_to_h=8)
    assert (kept.valid, kept.calls[0].origin, kept.calls[0].cargoes) == (True, AT_SEA, ("L0",))
    assert kinds(outcome(plan, deliver_to_h=7)) == {"delivery"}
    assert outcome(plan, deliver_to_h=7, late_cost_per_h=30).cost == kept.cost + 30
    assert kinds(outcome(plan_of([]))) == {"stranded", "delivery"}


def test_a_time_charter_is_paid_whether_or_not_the_ship_sails():
    tanker = {"charter": "time", "count": 2, "available_h": 10, "idle_fuel_t_per_h": 0.1, "fixed_cost": 7}
    outcome = audit(tiny(tanker=tanker | {"off_hire": [{"from_h": 100, "to_h": 130}]}), plan_of())
    # Each is hired from 10 to 100. One is busy for 38 h, and burns 24 t at sea; fuel is 500 a tonne.
    assert (outcome.costs.sunk_hire, outcome.costs.hire) == (180_000, 180_007)
    assert outcome.costs.variable == pytest.approx(7 + 12_000 + (52 + 90) * 50)
    idle_t = {ship.ship: ship.fuel_t["waiting"] for ship in outcome.emissions}
    assert idle_t == pytest.approx({"Aframax-1": 5.2, "Aframax-2": 9})
    assert sum(sum(ship.co2_t.values()) for ship in outcome.emissions) == pytest.approx(outcome.co2_t)


def test_a_time_charter_runs_on_to_the_end_of_the_last_call():
    costs = audit(tiny(horizon_h=60, tanker={"charter": "time"}), plan_of()).costs
    assert (costs.sunk_hire, costs.hire) == (60_000, 68_000)


@pytest.mark.parametrize(
    ("own", "extra"), [({}, 7 + 300), ({"engaged": True}, 300), ({"on_voyage": True}, 30 * 1000)]
)
def test_what_is_paid_already_is_not_paid_again(own, extra):
    scenario = tiny(tanker={"fixed_cost": 7, "voyage_cost": 300}, **fleet(**own))
    assert audit(scenario, plan_of()).cost == 50_000 + extra


def test_a_ship_on_a_voyage_must_reach_a_port_and_may_call_there_empty():
    scenario = tiny(horizon_h=40, tanker={"min_transfer_m3": 5000}, **fleet(x_nm=60, y_nm=0, on_voyage=True))
    assert audit(scenario, plan_of([("Port", 0, 10, 8, 0)])).valid
    assert kinds(audit(scenario, plan_of([]))) == {"stranded"}


def test_tolls_go_one_way_and_an_empty_call_is_a_voyage():
    scenario = tiny(tanker={"voyage_cost": 300}, passages=[passage(toll=11)])
    outcome = audit(scenario, plan_of([LIFT, DISCHARGE, ("Port", 80, 10, 82, 0)]))
    assert (outcome.valid, outcome.costs.fees, outcome.cost) == (True, 11, 50_000 + 2000 + 600 + 11)


def test_losses_are_discounted_by_the_day_and_need_no_declaring_in_a_programme():
    scenario = tiny(horizon_h=84, fpso={"shut_in_cost_per_m3": 2}, loss_discount_per_day=0.5)
    outcome = audit(scenario, plan_of([]))
    assert (outcome.valid, outcome.cost) == (True, 2 * (12_000 * 0.5**2 + 6000 * 0.5**3))
    assert "18,000 m³" in outcome.remarks[0]
    assert audit(scenario, plan_of(), [delay(4)]).valid
    assert kinds(audit(scenario, plan_of(), [delay(5)])) == {"shut_in"}


def test_a_priced_loss_within_the_tolerance_is_paid_for_but_not_reported():
    outcome = audit(tiny(fpso={"shut_in_cost_per_m3": 100, "capacity_m3": 99_999.6}), plan_of())
    assert (outcome.valid, outcome.lost_production_m3, outcome.costs.losses) == (True, 0, pytest.approx(40))


def test_an_unknown_cargo_is_bad_input():
    with pytest.raises(InputError, match=r"call 1: no nominated cargo 'L1'. Did you mean 'L01'"):
        audit(tiny(cargoes=[cargo(name="L01")]), NAMED)


def test_messages_use_the_scenarios_units():
    scenario = tiny(cargoes=[cargo()], start="2027-03-01T00:00Z", dates=True, barrels=True)
    (violation,) = audit(scenario, plan_of()).violations
    assert violation.message == "L1, 226,433 bbl from Alfa by 03 Mar 00:00, is never lifted."


def test_a_valid_plan_near_tank_top_gets_a_warning():
    (warning,) = audit(tiny(fpso={"capacity_m3": 103_950}), plan_of()).remarks
    assert warning.startswith("Warning: Alfa is 11.9 h from tank-top")
    assert audit(tiny(fpso={"capacity_m3": 104_000}), plan_of()).remarks == ()
