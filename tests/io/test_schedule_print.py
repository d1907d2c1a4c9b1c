"""What the schedule workbook shows, and keeps, besides the calls."""

from datetime import datetime

import openpyxl
import pytest

import fgsp
from fgsp._io.plans import load_edited
from tests.auditing.cases import DISCHARGE, LIFT, NAMED_LIFT, cargo, plan_of, tiny

START = "2027-01-04T00:00Z"


def saved(tmp_path, scenario, plan):
    fgsp.save_plan(plan, tmp_path / "plan.xlsx", scenario)
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Schedule"]
    header, *rows = sheet.iter_rows(values_only=True)
    return sheet, [dict(zip(header, row, strict=True)) for row in rows]


def test_laycans_are_shown_on_landscape_a4(tmp_path):
    scenario, plan = tiny(start=START, cargoes=[cargo(deliver_to_h=96)]), plan_of([NAMED_LIFT, DISCHARGE])
    sheet, rows = saved(tmp_path, scenario, plan)
    assert [(row["Laycan from"], row["Laycan to"]) for row in rows] == [
        (datetime(2027, 1, 5, 16), datetime(2027, 1, 6)),
        (None, datetime(2027, 1, 8)),
    ]
    assert (sheet.page_setup.paperSize, sheet.page_setup.orientation) == (9, "landscape")
    assert fgsp.load_plan(tmp_path / "plan.xlsx", scenario) == plan


def test_the_end_of_pumping_follows_the_types_own_terms(tmp_path):
    terms = {"place": "Port", "tanker": "Aframax", "transfer_m3_per_h": 18_000}
    _, rows = saved(tmp_path, tiny(call_terms=[terms]), plan_of())
    assert rows[1]["End (for information)"] == 66


def test_a_call_with_no_sailing_has_no_speed_and_is_no_edit(tmp_path):
    scenario = tiny(tanker={"cargo_m3": 9000})
    plan = plan_of([("Port", 0, 15, 2, 4500), ("Port", 3, 15, 5, 4500), LIFT, DISCHARGE])
    _, rows = saved(tmp_path, scenario, plan)
    assert [row["Speed (kn)"] for row in rows] == [None, None, 10, 10]
    assert fgsp.load_plan(tmp_path / "plan.xlsx") == fgsp.load_plan(tmp_path / "plan.xlsx", scenario) == plan
    edits = load_edited(tmp_path / "plan.xlsx", scenario).calls.values()
    assert not any(edit.changed or edit.missing for edit in edits)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_present_hour_and_causes_come_back(tmp_path, name):
    plan = plan_of(at_h=35.5, causes=[{"place": "Alfa", "text": "the ship is held, then slowed"}])
    fgsp.save_plan(plan, tmp_path / name, tiny(start=START))
    assert fgsp.load_plan(tmp_path / name, tiny(start=START)) == plan
    assert fgsp.load_plan(tmp_path / name, tiny(start="2027-01-04T10:00Z")).at_h == 25.5


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan.csv"])
@pytest.mark.parametrize("price", [{"preferences_cost": 1250.5}, {"margin_cost": 0, "margin_h": 2}])
def test_the_price_of_preferences_comes_back(tmp_path, name, price):
    fgsp.save_plan(plan_of(**price), tmp_path / name, tiny(start=START))
    assert fgsp.load_plan(tmp_path / name, tiny(start=START)) == plan_of(**price)


@pytest.mark.parametrize("edit", [lambda sheet: sheet.cell(2, 7, 15), lambda sheet: sheet.delete_rows(3)])
def test_the_price_lapses_with_an_edit(tmp_path, edit):
    sheet, _ = saved(tmp_path, tiny(), plan_of(preferences_cost=1250))
    edit(sheet)
    sheet.parent.save(tmp_path / "plan.xlsx")
    assert fgsp.load_plan(tmp_path / "plan.xlsx", tiny()).preferences_cost is None


def test_two_columns_fold_away_only_to_make_room_for_laycans(tmp_path):
    def folded(scenario, plan):
        sheet, _ = saved(tmp_path, scenario, plan)
        return [sheet[f"{key}1"].value for key, one in sheet.column_dimensions.items() if one.outlineLevel]

    assert folded(tiny(cargoes=[cargo()]), plan_of([NAMED_LIFT, DISCHARGE])) == ["Voyage", "Stock after (m3)"]
    assert not folded(tiny(), plan_of())
