"""Reports that must neither make oil nor lose it: of calls in hand, early, short, repeated or as expected."""

import pytest

from fgsp import InputError, Plan, Scenario, load, save
from tests.operations.cases import CALLS, PLAN, calls_of, plan_of, rolled, tiny

SHIP = "Aframax-1"
L1 = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "tolerance": 0.05, "from_h": 20, "to_h": 60}
NAMED = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])


def report(kind, target=SHIP, **more):
    return {"kind": kind, "target": target} | more


def oil(result):
    """In the FPSO, and on board."""
    new = result.scenario
    return new.fpsos[0].stock_m3, new.particulars(new.tankers[0], new.ships[0].name).cargo_m3


def next_day(first_h, to_h, *reports, scenario=None, plan=PLAN, **options):
    """Hours are of the first scenario, but those in the reports count from `first_h`."""
    first = rolled(scenario or tiny(), plan, first_h)
    return rolled(first.scenario, first.plan, to_h - first_h, *reports, **options)


def shuttle(*calls, fpso=(), tanker=(), **top):
    """S lies at F, 10 h from P. Each call takes 8 h. `calls` are of place, departure, start and volume."""
    stocks = {"capacity_m3": 150_000, "stock_m3": 100_000, "production_m3_per_h": 500, "grade": "A"}
    scenario = {
        "horizon_h": 100,
        "ports": [{"name": "P", "x_nm": 0, "y_nm": 0, "transfer_h": 8}],
        "fpsos": [{"name": "F", "x_nm": 100, "y_nm": 0, "transfer_h": 8} | stocks | dict(fpso)],
        "tankers": [{"name": "T", "capacity_m3": 100_000, "speeds": [{"knots": 10}]} | dict(tanker)],
        "ships": [{"name": "S", "tanker": "T", "start_at": "F"}],
    }
    keys = "place", "depart_h", "start_h", "volume_m3", "cargo"
    own = [dict(zip(keys, call, strict=False)) | {"knots": 10} for call in calls]
    plan = {"ships": [{"name": "S", "tanker": "T", "calls": own}]}
    return Scenario.model_validate(scenario | top), Plan.model_validate(plan)


# The ship moors at hour 42, and pumps 36,000 m³ from 44 to 50.
@pytest.mark.parametrize("first_h", [43, 44, 46])
@pytest.mark.parametrize(
    ("start_h", "volume_m3", "expected"),
    [
        (44, 36_000, (67_500, 36_000)),
        (None, 36_000, (67_500, 36_000)),
        (44, 90_000, (13_500, 90_000)),
        (47, 30_000, (73_500, 30_000)),
        (41, 36_000, (67_500, 36_000)),
        (None, 0, (100_000, 0)),
    ],
)
def test_a_lift_in_hand_is_booked_once_as_reported_the_next_day(first_h, start_h, volume_m3, expected):
    at_h = start_h and start_h - first_h
    lift = report("lift", place="Alfa", at_h=at_h, volume_m3=volume_m3)
    result = next_day(first_h, 55, lift, new_plan=False)
    assert oil(result) == pytest.approx(expected)
    assert result.elapsed.lifted_m3 == pytest.approx(volume_m3 - 36_000)
    assert bool(result.differences) == (volume_m3 != 36_000 or start_h not in (44, None))


def test_a_named_lift_that_had_not_begun_is_nominated_again():
    scenario = tiny(fpso={"capacity_m3": 110_000}, cargoes=[L1 | {"port": "Port"}])
    result = next_day(43, 48, report("lift", "L1", volume_m3=0), scenario=scenario, plan=NAMED)
    [cargo] = result.scenario.cargoes
    assert (cargo.name, cargo.to_h, cargo.port, result.scenario.fpsos[0].closed) == ("L1", 12, "Port", ())
    assert (result.outcome.valid, calls_of(result.plan)[0]) == (True, ("Alfa", 0, 10, 2, 36_000))


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_named_lift_that_is_undone_keeps_its_terms(tmp_path, suffix):
    terms = {
        "volume_m3": 37_000,
        "tolerance": 0.05,
        "tankers": ("Aframax",),
        "ships": (SHIP,),
        "outside_cost": 9e4,
    }
    first = rolled(tiny(cargoes=[L1 | terms], ships=[{"name": SHIP, "tanker": "Aframax"}]), NAMED, 43)
    save(first.scenario, tmp_path / f"s{suffix}")
    undone = report("lift", "L1", volume_m3=0)
    [cargo] = rolled(load(tmp_path / f"s{suffix}"), first.plan, 2, undone, new_plan=False).scenario.cargoes
    assert cargo.model_dump(include=set(terms)) == terms


def test_an_outside_lift_in_hand_is_corrected_by_its_cargo():
    scenario = tiny(cargoes=[L1 | {"outside_only": True}])
    plan = plan_of(outside_lifts=[{"cargo": "L1", "start_h": 30, "volume_m3": 36_000}])
    lift = report("lift", "L1", at_h=-2, volume_m3=37_000)
    result = next_day(32, 40, lift, scenario=scenario, plan=plan, new_plan=False)
    assert (result.scenario.fpsos[0].stock_m3, result.elapsed.outside_m3) == pytest.approx((59_000, 1000))
    assert (result.scenario.cargoes, result.elapsed.cargoes) == ((), ())


@pytest.mark.parametrize(("volume_m3", "left_m3"), [(36_000, 0), (30_000, 6000), (0, 36_000)])
def test_a_discharge_in_hand_is_corrected_the_next_day(volume_m3, left_m3):
    result = next_day(65, 80, report("discharge", volume_m3=volume_m3))
    assert (oil(result)[1], result.elapsed.delivered_m3) == pytest.approx((left_m3, -left_m3))
    assert result.outcome.valid


def test_a_call_in_hand_saved_without_what_was_pumped_is_still_booked_once():
    first = rolled(tiny(), PLAN, 46)
    older = [transfer.model_dump(exclude={"pumped_m3"}) for transfer in first.scenario.transfers]
    lift = report("lift", at_h=-2, volume_m3=36_000)
    assert oil(rolled(first.scenario.replace(transfers=older), first.plan, 9, lift)) == (67_500, 36_000)


def test_a_call_that_was_over_at_the_last_roll_cannot_be_reported_again():
    with pytest.raises(InputError, match="before the scenario's start"):
        next_day(52, 55, report("lift", place="Alfa", at_h=-8, volume_m3=36_000))


@pytest.mark.parametrize("again", [{"at_h": 44.5}, {}])
def test_a_second_row_for_one_lift_corrects_it_and_adds_none(again):
    rows = ({"at_h": 44, "volume_m3": 36_000}, again | {"volume_m3": 35_000})
    result = rolled(tiny(), PLAN, 55, *(report("lift", place="Alfa", **row) for row in rows), new_plan=False)
    assert oil(result) == (68_500, 35_000)


def test_an_early_report_that_pulls_a_lift_back_past_the_start_makes_no_oil():
    case = shuttle(("F", 0, 1, 80_000), ("P", 9, 19, 80_000))
    assert oil(rolled(*case, 30, report("discharge", "S", at_h=15, volume_m3=80_000))) == (35_000, 0)


def test_the_sounding_of_one_cargo_is_not_the_progress_of_another():
    cargoes = [L1 | {"name": name, "fpso": "F", "volume_m3": 40_000, "from_h": 0} for name in ("C0", "C1")]
    calls = ("F", 0, 0, 40_000, "C0"), ("F", 8, 8, 40_000, "C1"), ("P", 16, 26, 80_000)
    new = rolled(*shuttle(*calls, cargoes=cargoes), 12, report("cargo", "S", cargo="C0", volume_m3=38_500))
    [ship] = new.scenario.ships
    assert {part.cargo: part.volume_m3 for part in ship.on_board} == {"C0": 38_500, "C1": 40_000}
    assert ship.available_h == 4


@pytest.mark.parametrize(("starts_h", "on_board_m3"), [([7], 40_000), ([7, 15], 80_000)])
def test_a_late_lift_is_not_taken_for_the_next_one_at_the_same_place(starts_h, on_board_m3):
    case = shuttle(("F", 0, 0, 40_000), ("F", 8, 8, 40_000), ("P", 16, 26, 80_000))
    rows = (report("lift", "S", place="F", at_h=hour, volume_m3=40_000) for hour in starts_h)
    result = rolled(*case, starts_h[-1] + 1, *rows, new_plan=False)
    assert (oil(result)[1], result.scenario.ships[0].available_h) == (on_board_m3, 7)


def test_a_ship_that_is_mooring_late_for_a_named_cargo_may_say_that_it_is_empty():
    rows = report("lift", "L1", at_h=48), report("cargo", volume_m3=0)
    result = rolled(tiny(cargoes=[L1]), NAMED, 47, *rows, new_plan=False)
    assert oil(result) == (63_500, 36_000)


@pytest.mark.parametrize(
    ("to_h", "place", "on_board_m3", "oil_m3", "delivered_m3"),
    [(9, "F", 60_000, (24_500, 80_000), 0), (27, "P", 20_000, (33_500, 0), 80_000)],
)
def test_a_ship_seen_where_it_should_have_left_is_still_pumping(
    to_h, place, on_board_m3, oil_m3, delivered_m3
):
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000), ("F", 26, 36, 20_000), ("P", 44, 54, 20_000))
    rows = report("position", "S", place=place), report("cargo", "S", volume_m3=on_board_m3)
    result = rolled(*case, to_h, *rows, new_plan=False)
    assert (oil(result), result.elapsed.delivered_m3) == (oil_m3, delivered_m3)
    assert result.scenario.ships[0].available_h == 2


@pytest.mark.parametrize(
    ("later", "seen"),
    [
        ((), ()),
        ((("F", 40, 50, 20_000), ("P", 58, 68, 20_000)), (report("position", "S", place="P"),)),
        ((("F", 26, 36, 20_000), ("P", 44, 54, 20_000)), (report("position", "S", x_nm=0.5, y_nm=0),)),
    ],
)
def test_oil_on_board_in_port_just_after_a_discharge_is_not_delivered_twice(later, seen):
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000), *later)
    result = rolled(*case, 27, *seen, report("cargo", "S", volume_m3=20_000), new_plan=False)
    [ship] = result.scenario.ships
    assert (oil(result)[1], result.elapsed.delivered_m3, result.notes) == (0, 80_000, ())
    assert (ship.start_at, ship.available_h) == ("P", 2)


@pytest.mark.parametrize(
    ("to_h", "place", "on_board_m3", "apart"),
    [(17, "P", 77_000, "3,000 m³ less"), (60, "P", 5000, "5,000 m³ more"), (27, "P", 300, "300 m³ more")],
)
def test_a_cargo_that_no_call_accounts_for_is_kept_with_a_note(to_h, place, on_board_m3, apart):
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000))
    rows = report("position", "S", place=place), report("cargo", "S", volume_m3=on_board_m3)
    result = rolled(*case, to_h, *rows, new_plan=False)
    assert oil(result)[1] == on_board_m3
    assert result.notes[0].startswith(f"S has {apart} on board than its calls account for.")


@pytest.mark.parametrize("sails_on", [False, True])
@pytest.mark.parametrize(("to_h", "on_board_m3"), [(36, 80_000), (45, 40_000), (60, 80_000)])
def test_much_oil_in_port_long_after_a_discharge_is_not_delivered_twice(sails_on, to_h, on_board_m3):
    later = [("F", 26, 70, 20_000), ("P", 78, 88, 20_000)] * sails_on
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000), *later)
    rows = report("position", "S", place="P"), report("cargo", "S", volume_m3=on_board_m3)
    result = rolled(*case, to_h, *rows, new_plan=False)
    assert (oil(result)[1] + result.elapsed.delivered_m3, result.notes) == (80_000, ())


def test_a_ship_overdue_in_port_is_still_pumping_however_late():
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000), ("F", 26, 70, 20_000), ("P", 78, 88, 20_000))
    rows = report("position", "S", place="P"), report("cargo", "S", volume_m3=5000)
    result = rolled(*case, 60, *rows, new_plan=False)
    assert (oil(result)[1], result.elapsed.delivered_m3, result.notes) == (0, 80_000, ())


def test_a_ship_long_overdue_at_an_fpso_is_still_loading():
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000))
    rows = report("position", "S", place="F"), report("cargo", "S", volume_m3=77_000)
    result = rolled(*case, 17, *rows, new_plan=False)
    assert (oil(result), result.notes) == ((28_500, 80_000), ())


@pytest.mark.parametrize(("to_h", "place"), [(4, "F"), (20, "P"), (27, "P"), (40, "P")])
def test_a_gauge_that_reads_just_over_the_load_adds_only_the_difference(to_h, place):
    case = shuttle(("F", 0, 0, 80_000), ("P", 8, 18, 80_000))
    rows = report("position", "S", place=place), report("cargo", "S", volume_m3=80_100)
    result = rolled(*case, to_h, *rows, new_plan=False)
    assert oil(result)[1] + result.elapsed.delivered_m3 == pytest.approx(80_100)
    assert result.notes[0].startswith("S has 100 m³ more on board")


def test_an_untouched_lift_row_does_not_undo_a_corrected_cargo():
    case = shuttle(("F", 0, 0, 80_000), ("P", 20, 30, 80_000))
    rows = report("lift", "S", place="F", at_h=0, volume_m3=80_000), report("cargo", "S", volume_m3=77_000)
    assert oil(rolled(*case, 12, *rows))[1] == 77_000


@pytest.mark.parametrize("next_grade", ["A", "B"])
def test_oil_left_by_a_short_discharge_takes_room_from_the_next_lift(next_grade):
    calls = ("P", 0, 10, 100_000), ("F", 18, 28, 100_000), ("P", 36, 46, 100_000)
    case = shuttle(*calls, fpso={"grade": next_grade}, tanker={"cargo_m3": 100_000, "cargo_grade": "A"})
    result = rolled(*case, 40, report("discharge", "S", at_h=10, volume_m3=98_000))
    assert (oil(result), result.outcome.valid) == ((22_000, 100_000), True)
    assert result.notes[0] == "S has 2,000 m³ left on board after its discharge at P."


def test_a_lift_at_a_second_berth_is_counted_on_to_keep_a_tank_from_filling():
    # Alone, the first lift is slower than production, and F would fill at hour 5.
    fpso = {"berths": 2, "production_m3_per_h": 6000, "stock_m3": 145_000}
    cargo = {"name": "C", "fpso": "F", "volume_m3": 80_000, "from_h": 0, "to_h": 9, "outside_only": True}
    scenario, plan = shuttle(
        ("F", 0, 0, 40_000), ("P", 8, 18, 40_000), fpso=fpso, cargoes=[cargo], horizon_h=20
    )
    plan = plan.replace(outside_lifts=[{"cargo": "C", "start_h": 3, "volume_m3": 80_000}])
    result = rolled(scenario, plan, 1)
    assert (result.elapsed.lost_production_m3, oil(result)) == (0, (111_000, 40_000))


@pytest.mark.parametrize("barrels", [False, True])
@pytest.mark.parametrize("step_h", [0.70013, 0.70023])
def test_rounding_does_not_add_up_over_many_rolls(barrels, step_h):
    # The lift ends at the minimum, and the tank is full again at the horizon.
    scenario, plan = tiny(fpso={"min_stock_m3": 65_000}, barrels=barrels), PLAN
    for _ in range(30):
        result = rolled(scenario, plan, step_h, new_plan=False)
        scenario, plan = result.scenario, result.left
    assert scenario.fpsos[0].stock_m3 == pytest.approx(76_000 + 500 * 30 * step_h, abs=0.25)


@pytest.mark.parametrize(("barrels", "stock_m3"), [(False, 94_000.1), (True, 591_242 * 0.158987294928)])
def test_a_rolled_stock_is_rounded_in_the_scenarios_unit(barrels, stock_m3):
    result = rolled(tiny(fpso={"stock_m3": 76_000.123}, barrels=barrels), PLAN, 36, new_plan=False)
    assert result.scenario.fpsos[0].stock_m3 == pytest.approx(stock_m3, abs=1e-6)


def test_the_blank_sheet_adds_no_oil_to_a_tank_that_is_overdrawn_on_paper():
    # The lift takes 36,000 m³ from hour 2 to 10, and only 17,000 are there by then.
    scenario = tiny(fpso={"stock_m3": 12_000, "min_stock_m3": 0, "transfer_h": 8})
    first = rolled(scenario, PLAN, 3, report("lift", at_h=2, volume_m3=36_000, place="Alfa"), time_limit_s=0)
    silent = rolled(first.scenario, first.plan, 6, new_plan=False)
    told = rolled(first.scenario, first.plan, 6, *map(dict, silent.expected), new_plan=False)
    assert silent.expected[0].volume_m3 == 0
    assert (told.differences, told.scenario) == ((), silent.scenario)


def test_a_blank_sheet_is_taken_with_two_calls_at_one_place_and_instant():
    at_once = {"mooring_h": 0, "transfer_h": 0, "transfer_m3_per_h": None}
    scenario = tiny(fpso=at_once, port=at_once)
    lifts = CALLS[0] | {"volume_m3": 10_000}, CALLS[0] | {"depart_h": 44, "volume_m3": 26_000}
    discharges = CALLS[1] | {"volume_m3": 6000}, CALLS[1] | {"depart_h": 64, "volume_m3": 30_000}
    plan = plan_of(*lifts, *discharges)
    silent = rolled(scenario, plan, 70, new_plan=False)
    sheet = list(map(dict, silent.expected))
    told = rolled(scenario, plan, 70, *sheet, new_plan=False)
    assert (told.differences, told.scenario) == ((), silent.scenario)
    next(row for row in sheet if row["kind"] == "lift")["volume_m3"] = 11_000
    with pytest.raises(InputError, match="given twice"):
        rolled(scenario, plan, 70, *sheet, new_plan=False)
