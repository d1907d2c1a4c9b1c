"""The schedule of a lifting programme, and telling what was edited in it."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from fgsp._io.parsing.zones import zone_in_heading
from fgsp._io.plans import load_edited, load_plan, plan_json
from fgsp._model.zones import zone_named, zone_names
from fgsp._reporting.schedule import save_plan
from tests.io.cases import (
    column,
    problems_of,
    programme_plan,
    read_rows,
    tiny,
    tiny_plan,
    with_every_field,
    with_programme,
    write_rows,
)

SCENARIO, PLAN = with_programme(), programme_plan()
LIFT, DISCHARGE, MIXED, OUTSIDE = 1, 2, 3, 5  # rows


@pytest.fixture
def edit(tmp_path):
    """Writes the schedule in m³ with some cells changed; a row past the last is added."""

    def edited(row, copy_of=None, **cells):
        save_plan(PLAN, path := tmp_path / "plan.csv", SCENARIO, barrels=False)
        rows = read_rows(path)
        if row is None:
            rows.append(list(rows[copy_of]) if copy_of else [""] * len(rows[0]))
        for word, value in cells.items():
            rows[row or -1][column(rows[0], word)] = value
        return write_rows(path, rows)

    return edited


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
@pytest.mark.parametrize("style", [{}, {"barrels": False, "dates": False, "semicolons": True}])
def test_a_whole_plan_comes_back_with_no_edits(tmp_path, name, style):
    save_plan(PLAN, tmp_path / name, SCENARIO, **style)
    plan, calls, outside = load_edited(tmp_path / name, SCENARIO)
    assert plan == load_plan(tmp_path / name, SCENARIO) == PLAN
    assert [edit.changed | edit.missing for edit in (*calls.values(), *outside.values())] == [set()] * 5


def test_a_whole_plan_comes_back_without_its_scenario(tmp_path):
    save_plan(PLAN, tmp_path / "plan.csv")
    assert load_plan(tmp_path / "plan.csv") == load_plan(tmp_path / "plan.csv", SCENARIO) == PLAN


def test_the_columns_that_a_replay_fills(tmp_path):
    save_plan(tiny_plan(), tmp_path / "plan.xlsx", tiny())
    header, lift, _ = read_rows(tmp_path / "plan.xlsx")
    # 12 h at sea from hour 30; 76,000 + 44 h of 500, then 36,000 less and 6 h of production more.
    words = ("Voyage", "Arrival", "Stock before", "Stock after")
    assert [lift[column(header, word)] for word in words] == [1, 42, 98_000, 65_000]


def test_cargoes_and_grades_are_named_at_both_ends(edit):
    header, *rows = read_rows(edit(LIFT))
    named = [(row[column(header, "Cargo")], row[column(header, "Grade")]) for row in rows]
    assert named[0] == named[1] == ("L001", "Light")


@pytest.mark.parametrize(
    ("row", "cells", "key", "changed"),
    [
        (LIFT, {"Start": "2027-01-05 09:00"}, ("Albatroz", 0), {"start_h"}),
        (LIFT, {"Start": "2027-01-09 09:00"}, ("Albatroz", 1), {"start_h"}),  # its call number is stale
        (LIFT, {"Volume": 79000, "Speed": 12}, ("Albatroz", 0), {"volume_m3", "knots"}),
        (LIFT, {"Cargo": ""}, ("Albatroz", 0), {"cargo"}),
        (LIFT, {"Ship": "BIGUÁ"}, ("Biguá", 1), {"ship"}),
        (DISCHARGE, {"Place": "são sebastião"}, ("Albatroz", 1), {"place"}),
        (MIXED, {"Contents": "l000: 60000 m3"}, ("Biguá", 0), {"contents"}),
        (OUTSIDE, {"Ship": "spot-2"}, ("Spot-2", 0), {"ship"}),
    ],
)
def test_an_edited_cell_is_told(edit, row, cells, key, changed):
    calls = load_edited(edit(row, **cells), SCENARIO).calls
    assert {at: edit.changed for at, edit in calls.items() if edit.changed} == {key: changed}
    assert calls[key].where.endswith(f"row {row + 1}")


def test_a_row_given_to_a_ship_of_another_type_needs_only_the_name(edit):
    ship = load_plan(edit(LIFT, Ship="Spot-2"), SCENARIO).ships[0]
    assert (ship.name, ship.tanker, ship.calls) == ("Spot-2", "Spot", PLAN.ships[0].calls[:1])


def test_a_cargo_left_to_an_outside_ship(edit):
    edited = load_edited(edit(LIFT, Ship="outside"), SCENARIO)
    assert edited.plan.outside_lifts[0].volume_m3 == 80000.123
    assert (edited.outside_lifts["L001"].changed, edited.outside_lifts["L001"].was.ship) == (
        {"ship"},
        "Albatroz",
    )


def test_an_added_row_is_finished_only_for_a_repair(edit):
    path = edit(None, Ship="Albatroz", Place="Maricá", Start="2027-01-10", Volume=5e4)
    edited = load_edited(path, SCENARIO)
    call, told = edited.plan.ships[0].calls[2], edited.calls["Albatroz", 2]
    assert (call.start_h, call.depart_h, call.knots, told.was) == (144, 144, 10.5, None)
    assert (told.changed, told.missing) == ({"ship", "place", "start_h", "volume_m3"}, {"depart_h", "knots"})
    [problem] = problems_of(load_plan, path, SCENARIO)
    assert "fgsp repair" in problem


def test_a_row_with_only_a_ship_and_a_cargo(edit):
    call = load_edited(edit(None, Ship="Spot-1", Cargo="L001"), SCENARIO).plan.ships[2].calls[0]
    assert (call.place, call.start_h, call.volume_m3) == ("Maricá", 0, 80_000)


def test_a_copied_row_is_an_added_one(edit):
    calls = load_edited(edit(None, copy_of=LIFT, Start="2027-01-12", Cargo=""), SCENARIO).calls
    assert (calls["Albatroz", 0].was.number, calls["Albatroz", 2].was) == (1, None)


def test_an_unfinished_call_in_json(tmp_path):
    data = plan_json(tiny_plan())
    data["ships"][0]["calls"].append({"place": "ALFA", "start_h": 100, "volume_m3": 5})
    (tmp_path / "p.json").write_text(json.dumps(data))
    edited = load_edited(tmp_path / "p.json", tiny())
    assert edited.plan.ships[0].calls[2].place == "Alfa"
    assert [edit.missing for edit in edited.calls.values()] == [set(), set(), {"depart_h", "knots"}]


@pytest.mark.parametrize(
    ("row", "cells", "said"),
    [
        (LIFT, {"Ship": "Albatros"}, "Did you mean 'Albatroz'"),
        (LIFT, {"Ship": ""}, "'Ship': must not be empty"),
        (LIFT, {"Tanker": "Spot"}, "of type 'Suezmax' in the fleet list"),
        (LIFT, {"Cargo": "L009"}, "no cargo 'L009'"),
        (OUTSIDE, {"Cargo": ""}, "'Cargo': a value is required"),
        (MIXED, {"Contents": "Light: 5"}, "a volume with its unit"),
        (MIXED, {"Contents": "Lihgt: 5 m3"}, "Did you mean 'Light'"),
    ],
)
def test_slips(edit, row, cells, said):
    [problem] = problems_of(load_edited, edit(row, **cells), SCENARIO)
    assert said in problem


def test_all_keeps_its_date_when_the_start_moves(edit):
    earlier = SCENARIO.replace(start=SCENARIO.start - timedelta(hours=10))
    plan, calls, _ = load_edited(edit(LIFT), earlier)
    assert [(event.from_h, event.to_h) for event in plan.disturbances] == [(40, 50), (11, None)]
    assert plan.ships[1].calls[0].diversions[0].depart_h == 10.25
    assert not any(edit.changed for edit in calls.values())
    later = SCENARIO.replace(start=SCENARIO.start + timedelta(hours=35))
    assert [(event.from_h, event.to_h) for event in load_plan(edit(LIFT), later).disturbances] == [(0, 5)]


def test_an_older_schedules_disturbances_keep_their_dates_too():
    scenario = with_every_field().replace(start=datetime.fromisoformat("2027-01-03T00:00-03:00"))
    plan = load_plan(Path(__file__).parent / "format1/schedule.csv", scenario)
    assert [event.from_h for event in plan.disturbances] == [54, 48]


def test_every_time_zone_is_read_from_its_heading():
    noon = datetime(2027, 7, 1, 12)
    for name in zone_names().values():
        bare, zone = zone_in_heading(f"Start ({name})")
        assert (bare, zone.utcoffset(noon)) == ("Start", zone_named(name).utcoffset(noon)), name


def test_a_zone_that_was_retyped():
    assert zone_in_heading("START (AMERICA/SAO PAULO)") == ("START", zone_named("America/Sao_Paulo"))


@pytest.mark.parametrize("zone", ["CET", "Singapore", "Etc/GMT+3", "NZ-CHAT"])
def test_a_schedule_in_a_zone_with_an_odd_name(tmp_path, zone):
    scenario = tiny(start="2027-07-01", timezone=zone)
    save_plan(tiny_plan(), tmp_path / "plan.csv", scenario)
    assert load_plan(tmp_path / "plan.csv", scenario.replace(timezone="UTC")) == tiny_plan()
