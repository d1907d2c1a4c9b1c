"""Actuals: reading them, and what each kind does to the rolled scenario."""

from pathlib import Path

import pytest

from fgsp import InputError, load_actuals
from tests.operations.cases import CALLS, PLAN, calls_of, plan_of, rolled, tiny

SHIP = "Aframax-1"
L1 = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "tolerance": 0.05, "from_h": 20, "to_h": 60}
NAMED = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])


def state(to_h, *actuals, scenario=None, plan=PLAN):
    new = rolled(scenario or tiny(), plan, to_h, *actuals, new_plan=False).scenario
    ship = new.particulars(new.tankers[0], SHIP)
    return new.fpsos[0].stock_m3, ship.start_at or ship.x_nm, ship.available_h, ship.cargo_m3


def stock(volume_m3, **more):
    return {"kind": "stock", "target": "Alfa", "volume_m3": volume_m3} | more


def of_ship(kind, **more):
    return {"kind": kind, "target": SHIP} | more


def test_only_15_knots_saves_the_oil_of_a_fuller_tank():
    result = rolled(tiny(), PLAN, 36, stock(97_000))
    assert (result.doing_nothing.lost_production_m3, result.outcome.valid) == (pytest.approx(3000), True)
    assert calls_of(result.plan)[0][:4] == ("Alfa", 0, 15, 6)


def test_a_late_ship_slips_if_that_does_no_harm_and_speeds_up_if_it_does():
    assert calls_of(rolled(tiny(), PLAN, 36, of_ship("eta", eta_h=44)).plan)[0][:4] == ("Alfa", 0, 10, 10)
    result = rolled(tiny(), PLAN, 36, of_ship("position", x_nm=10, y_nm=0))
    assert (result.outcome.valid, calls_of(result.plan)[0][2]) == (True, 15)


@pytest.mark.parametrize(
    ("to_h", "actuals", "expected"),
    [
        (36, [stock(90_000, at_h=30)], (93_000, 60, 0, 0)),
        (55, [stock(95_000, at_h=40)], (66_500, 70, 0, 36_000)),  # before the lift
        (46, [stock(88_000)], (64_000, "Alfa", 4, 36_000)),  # with 24,000 m³ still to pump
        (36, [stock(101_000)], (100_000, 60, 0, 0)),
        (36, [of_ship("position", x_nm=40, y_nm=0)], (94_000, 40, 0, 0)),
        (36, [of_ship("position", x_nm=20, y_nm=0, at_h=34)], (94_000, 40, 0, 0)),
        (36, [of_ship("position", place="Port")], (94_000, "Port", 0, 0)),
        (43, [of_ship("position", x_nm=100, y_nm=0)], (97_500, 100, 0, 0)),  # not moored after all
        (49, [of_ship("position", x_nm=110, y_nm=0)], (64_500, 110, 0, 36_000)),  # away early
        (36, [of_ship("eta", eta_h=45)], (94_000, 30, 0, 0)),
        (36, [of_ship("eta", at_h=45)], (94_000, 30, 0, 0)),
        (36, [of_ship("eta", eta_h=52)], (94_000, "Port", 4, 0)),
        (45, [of_ship("eta", eta_h=46, place="Alfa")], (98_500, 110, 0, 0)),
        (55, [of_ship("cargo", volume_m3=35_000)], (67_500, 70, 0, 35_000)),
        (46, [of_ship("cargo", volume_m3=6000)], (63_000, "Alfa", 5, 36_000)),  # pumping is an hour behind
        (55, [of_ship("lift", volume_m3=42_000)], (61_500, 80, 0, 42_000)),  # so it left an hour late
        (55, [of_ship("lift", at_h=47)], (67_500, 100, 0, 36_000)),
        (46, [of_ship("lift", volume_m3=0)], (99_000, "Alfa", 0, 0)),
        (41, [of_ship("lift", at_h=40)], (60_500, "Alfa", 5, 36_000)),
        (80, [of_ship("lift", volume_m3=42_000)], (74_000, "Port", 0, 0)),  # the discharge takes it all
        (80, [of_ship("lift", volume_m3=42_000), of_ship("discharge", at_h=68)], (74_000, "Port", 0, 0)),
        (80, [of_ship("discharge", volume_m3=35_900)], (80_000, "Port", 0, 0)),
        (80, [of_ship("discharge", volume_m3=30_000)], (80_000, "Port", 0, 6000)),
        (70, [of_ship("discharge", at_h=64.5), of_ship("cargo", volume_m3=9000)], (75_000, "Port", 1, 0)),
        (80, [of_ship("discharge", volume_m3=0)], (80_000, "Port", 0, 36_000)),
    ],
)
def test_an_actual_overrides_the_replay(to_h, actuals, expected):
    assert state(to_h, *actuals) == pytest.approx(expected, abs=0.01)


def test_an_off_hire_that_a_late_ship_has_run_into_is_put_off():
    scenario = tiny(tanker={"off_hire": [{"from_h": 70, "to_h": 110}]})
    result = rolled(scenario, PLAN, 72, of_ship("discharge", volume_m3=0))
    assert (result.outcome.valid, result.scenario.ships[0].off_hire[0].from_h) == (True, 18)
    assert "put off to hour 90.0" in result.notes[0]


def test_a_lift_that_was_not_planned():
    lift = of_ship("lift", place="Alfa", at_h=100, volume_m3=30_000)
    result = rolled(tiny(), PLAN, 110, lift, of_ship("lift", at_h=44))
    assert (result.scenario.fpsos[0].stock_m3, result.scenario.ships[0].cargo_m3) == (65_000, 30_000)
    assert (result.outcome.valid, [change.kind for change in result.changes]) == (True, ["added"])


def test_a_cargo_that_another_ship_lifted_is_not_lifted_twice():
    ships = [{"name": name, "tanker": "Aframax"} for name in (SHIP, "Other")]
    scenario = tiny(cargoes=[L1], ships=ships, tanker={"count": 2})
    lift = {"kind": "lift", "target": "Other", "cargo": "L1", "at_h": 22, "volume_m3": 36_000}
    result = rolled(scenario, NAMED, 29, lift)
    assert (result.scenario.cargoes, result.outcome.valid) == ((), True)
    assert [(ship.name, len(ship.calls)) for ship in result.plan.ships] == [("Other", 1)]


@pytest.mark.parametrize("lifted_m3", [30_000, 42_000])
def test_a_discharge_that_was_only_late_delivers_what_was_lifted(lifted_m3):
    lift, late = of_ship("lift", volume_m3=lifted_m3), of_ship("discharge", at_h=68, volume_m3=36_000)
    result = rolled(tiny(), PLAN, 80, lift, late, new_plan=False)
    assert (result.elapsed.delivered_m3, result.scenario.ships[0].on_board) == (lifted_m3, ())


def test_a_discharge_is_reported_by_its_cargo():
    report, scenario = {"kind": "discharge", "target": "L1", "at_h": 69}, tiny(cargoes=[L1])
    assert state(70, report, scenario=scenario, plan=NAMED) == pytest.approx((75_000, "Port", 3, 0))
    with pytest.raises(InputError, match="no ship of the fleet carries it"):
        rolled(scenario, plan_of(), 70, report)


@pytest.mark.parametrize(
    ("parts", "delivered_m3", "left"),
    [
        ([{"cargo": "L1", "volume_m3": 36_000}], 46_000, {}),
        ([{"cargo": "L1", "volume_m3": 35_900}], 45_900, {}),
        ([{"grade": "Light", "volume_m3": 0}], 36_000, {None: 10_000}),
        ([{"cargo": "L1", "volume_m3": 35_900}, {"grade": "Light", "volume_m3": 4000}], 39_900, {None: 6000}),
    ],
)
def test_a_report_of_part_of_a_discharge_leaves_the_rest_of_it(parts, delivered_m3, left):
    laden = {"cargo_m3": 10_000, "cargo_grade": "Light", "count": 1}
    scenario = tiny(fpso={"grade": "Light"}, tanker=laden, cargoes=[L1])
    plan = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1] | {"volume_m3": 46_000})
    result = rolled(scenario, plan, 80, *(of_ship("discharge", **part) for part in parts), new_plan=False)
    hold = result.scenario.particulars(result.scenario.tankers[0], SHIP).on_board
    assert result.elapsed.delivered_m3 == pytest.approx(delivered_m3)
    assert {part.cargo: part.volume_m3 for part in hold} == pytest.approx(left)


@pytest.mark.parametrize(
    ("to_h", "actuals", "doubt"),
    [
        (51, [stock(100_000)], "as if the lift of Aframax-1, planned for hour 44.0, had not begun"),
        (40, [stock(61_000)], "as if the lift of Aframax-1, planned for hour 44.0, were over"),
        (51, [stock(100_000), of_ship("lift", volume_m3=0)], None),
        (51, [stock(80_000)], None),
    ],
)
def test_a_stock_that_is_off_by_a_whole_lift_is_doubted(to_h, actuals, doubt):
    found = rolled(tiny(), PLAN, to_h, *actuals, new_plan=False).differences[0]
    assert found.doubt is None if doubt is None else doubt in found.doubt


def test_a_cargo_lifted_off_its_terms_is_noted():
    lift = {"kind": "lift", "target": "L1", "at_h": 63, "volume_m3": 30_000}
    assert rolled(tiny(cargoes=[L1]), NAMED, 70, lift, new_plan=False).notes[:2] == (
        "L1 is 30,000 m³, where 36,000 ± 5% was nominated.",
        "The lift of L1 starts 3.0 h after its laycan.",
    )


def test_an_outside_lift_is_reported_by_its_cargo():
    scenario = tiny(cargoes=[L1 | {"outside_only": True}])
    plan = plan_of(outside_lifts=[{"cargo": "L1", "start_h": 30, "volume_m3": 36_000}])
    more = rolled(scenario, plan, 40, {"kind": "lift", "target": "L1", "volume_m3": 37_000})
    assert (more.scenario.fpsos[0].stock_m3, more.elapsed.outside_m3, more.scenario.cargoes) == (
        59_000,
        37_000,
        (),
    )
    not_yet = rolled(scenario, plan, 40, {"kind": "lift", "target": "L1", "volume_m3": 0})
    assert (not_yet.outcome.valid, not_yet.plan.outside_lifts[0].start_h) == (True, pytest.approx(2))


def test_rows_left_as_they_were_do_not_undo_a_correction():
    sheet = [actual.model_dump() for actual in rolled(tiny(), PLAN, 55, new_plan=False).expected]
    typed = [row | {"volume_m3": 42_000} if row["kind"] == "lift" else row for row in sheet]
    assert state(55, *typed) == pytest.approx((61_500, 80, 0, 42_000))


def test_a_stock_under_the_minimum_is_made_up_first():
    result = rolled(tiny(fpso={"min_stock_m3": 20_000}), plan_of(), 10, stock(19_000), new_plan=False)
    alfa = result.scenario.fpsos[0]
    assert (alfa.stock_m3, alfa.rate_steps()) == (20_000, [(0, 0), (2, 500)])
    assert "1,000 m³ under its minimum" in result.notes[0]


@pytest.mark.parametrize(
    ("volume_m3", "slip"), [(15_000, "m³ read as barrels"), (94, "in thousands"), (90_000, None)]
)
def test_a_slip_of_units_is_doubted(volume_m3, slip):
    [found] = rolled(tiny(), PLAN, 36, stock(volume_m3), new_plan=False).differences
    assert found.doubt is None if slip is None else slip in found.doubt


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        ([stock(591_000)], "over its capacity, 100,000 m³. It looks like barrels"),
        ([stock(90_000, at_h=60)], "after the time rolled to"),
        ([stock(90_000), stock(91_000)], "given twice"),
        ([stock(1, target="Port")], "no FPSO or port with tanks 'Port'"),
        ([of_ship("position", lat=1, lon=2)], "no place has lat and lon"),
        ([of_ship("cargo", volume_m3=0)], "L1 would be neither on board nor delivered"),
        ([of_ship("lift", at_h=0, volume_m3=5, cargo="L2")], "no cargo 'L2'. "),
    ],
)
def test_an_actual_that_cannot_be_is_refused(actuals, message):
    with pytest.raises(InputError, match=message):
        rolled(tiny(cargoes=[L1]), NAMED, 55, *actuals)


def test_a_saved_sheet_is_read_in_its_units_and_dates():
    scenario = tiny(start="2027-01-04T00:00:00", timezone="America/Sao_Paulo")
    actuals = load_actuals(Path(__file__).with_name("actuals.csv"), scenario, PLAN)
    assert [actual.kind for actual in actuals] == ["stock", "eta", "cargo"]
    assert (actuals[0].volume_m3, actuals[0].at_h, actuals[1].eta_h) == pytest.approx((96_982.25, 35.5, 43))


def test_every_error_of_a_sheet_is_named_with_its_row(tmp_path):
    path = tmp_path / "actuals.csv"
    path.write_text("kind,target,volume_m3\nstock,Alpha,5\nstock,alfa,\ncargo,Afromax-1,5\n")
    with pytest.raises(InputError) as error:
        load_actuals(path, tiny(), PLAN)
    first, second, third = error.value.problems
    assert "row 2" in first and "Did you mean 'Alfa'?" in first
    assert "row 3" in second and "a value is required" in second
    assert "row 4" in third and "Did you mean 'Aframax-1'?" in third
