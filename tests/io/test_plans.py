"""Plans as JSON, and the schedule that a planner edits and hands back."""

import json
import subprocess
import sys
from datetime import datetime, timedelta

import openpyxl
import pytest

from fgsp._auditing.replay import audit
from fgsp._io.plans import load_plan, plan_json
from fgsp._io.scenarios import load, save
from fgsp._reporting.schedule import save_plan
from tests.io.cases import (
    HOSTILE_NAMES,
    SHARED,
    needs_shared,
    problems_of,
    read_rows,
    replanned,
    tiny,
    tiny_plan,
    with_every_field,
    write_rows,
)

OPERATION, DEPART, SPEED, START, END, VOLUME, PINNED, EXACT = range(4, 12)
DATED = {"start": "2027-01-04T00:00:00Z"}


@pytest.fixture(params=["plan.xlsx", "plan.csv"])
def sheet(request, tmp_path):
    return tmp_path / request.param


def moved(cell, **by):
    return (cell if isinstance(cell, datetime) else datetime.fromisoformat(cell)) + timedelta(**by)


def test_json_always_has_the_contracts_keys():
    assert list(plan_json(tiny_plan())) == ["format", "status", "cost", "lower_bound", "ships"]


def test_a_reader_needs_only_ships_and_passes_over_the_rest(tmp_path):
    data = {"ships": plan_json(tiny_plan())["ships"], "status": "draft", "notes": 7, "author": {"x": 1}}
    data["ships"][0]["calls"][0] |= {"end_h": 50, "start": "Tuesday", "volume_bbl": 1}
    (tmp_path / "p.json").write_text(json.dumps(data))
    assert load_plan(tmp_path / "p.json", tiny()) == tiny_plan()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"format": 1', '"format": 2', "Upgrade fgsp"),
        (
            '"Alfa"',
            '"Alpha"',
            "ships[0].calls[0].place ('Aframax-1'): the scenario has no place 'Alpha'. Did",
        ),
        ('"Aframax"', '"Afra"', "no tanker 'Afra'"),
        ('"start_h": 44.0', '"strat_h": 44.0', "Did you mean 'start_h'"),
        ('"start_h": 44.0', '"start_h": NaN', "finite"),
    ],
)
def test_slips_in_json(tmp_path, old, new, said):
    (tmp_path / "p.json").write_text(json.dumps(plan_json(tiny_plan())).replace(old, new))
    [problem] = problems_of(load_plan, tmp_path / "p.json", tiny())
    assert said in problem


@pytest.mark.parametrize("barrels", [False, True])
@pytest.mark.parametrize("start", ["2027-01-04T00:00:00-03:00", None])
def test_an_unedited_schedule_is_the_same_plan(sheet, barrels, start):
    scenario = with_every_field().replace(start=start)
    save_plan(replanned(), sheet, scenario, barrels=barrels)
    assert load_plan(sheet, scenario) == replanned()


def test_the_schedule_shows_local_dates(sheet):
    save_plan(tiny_plan(), sheet, tiny(**DATED, timezone="America/Sao_Paulo"))
    header, lift, _ = read_rows(sheet)
    assert header[START] == "Start (America/Sao_Paulo)"
    assert [str(cell) for cell in (lift[OPERATION], lift[START], lift[END])] == [
        "lift",
        "2027-01-05 17:00:00",
        "2027-01-05 23:00:00",
    ]


def test_a_call_in_the_hour_that_the_clocks_repeat(sheet):
    scenario = tiny(start="2027-10-29T05:30:00Z", timezone="Europe/Oslo")  # hour 44 is the second 02:30
    save_plan(tiny_plan(), sheet, scenario)
    write_rows(sheet, [row[:EXACT] for row in read_rows(sheet)])
    assert load_plan(sheet, scenario) == tiny_plan()


@pytest.mark.parametrize("minutes", [-1, 1, 600])
def test_edits_take_effect(sheet, minutes):
    save_plan(tiny_plan(), sheet, tiny(**DATED))
    rows = read_rows(sheet)
    rows[1][START], rows[1][VOLUME], rows[1][PINNED] = moved(rows[1][START], minutes=minutes), 35_999, "Yes"
    lift = load_plan(write_rows(sheet, rows), tiny(**DATED)).ships[0].calls[0]
    assert (lift.start_h, lift.volume_m3, lift.pinned) == (pytest.approx(44 + minutes / 60), 35_999, True)


def test_calls_moved_together_keep_their_fractions_of_a_second(sheet):
    save_plan(replanned(), sheet, with_every_field())
    rows = read_rows(sheet)
    rows[1][DEPART], rows[1][START] = moved(rows[1][DEPART], hours=2), moved(rows[1][START], hours=-2)
    lift = load_plan(write_rows(sheet, rows), with_every_field()).ships[0].calls[0]
    assert (lift.depart_h, lift.start_h) == pytest.approx((32.1234567, 52.54321), abs=1e-9)


def test_csv_saved_by_a_spreadsheet_that_drops_the_seconds(tmp_path):
    save_plan(replanned(), path := tmp_path / "plan.csv", with_every_field())
    header, *rows = read_rows(path)
    for row in rows[:2]:
        row[DEPART], row[START] = (f"{moved(row[at]):%d/%m/%Y %H:%M}" for at in (DEPART, START))
        row[SPEED], row[VOLUME] = (row[at].replace(".", ",") for at in (SPEED, VOLUME))
    plan = load_plan(write_rows(path, [header, *reversed(rows)], ";", "cp1252"), with_every_field())
    assert (plan.ships, plan.losses) == (replanned().ships, replanned().losses)
    assert set(plan.disturbances) == set(replanned().disturbances)


def test_a_schedule_typed_from_nothing_goes_by_its_dates(sheet):
    rows = [
        ["Vessel", "Tanker", "Place", "Depart", "Speed", "Start", "Volume (m³)"],
        ["Aframax-1", None, "Port", "2027-01-06 02:00", 10, "2027-01-06 16:00", 36000],
        ["Aframax-1", "Aframax", "Alfa", "2027-01-05 06:00", 10, "2027-01-05 20:00", 36000],
    ]
    assert load_plan(write_rows(sheet, rows), tiny(**DATED)) == tiny_plan()
    assert "needs a scenario with a 'start'" in problems_of(load_plan, sheet, tiny())[0]


def test_hostile_names_stay_text_and_survive(sheet):
    call = tiny_plan().ships[0].calls[0]
    plan = tiny_plan(
        ships=[{"name": n, "tanker": n, "calls": [call.replace(place=n)]} for n in HOSTILE_NAMES]
    )
    save_plan(plan, sheet)
    assert load_plan(sheet) == plan
    if sheet.suffix == ".xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(sheet).active["A"]} == {"s"}
    else:
        assert not any(row[0].startswith(("=", "-", "@", "+")) for row in read_rows(sheet))


@needs_shared
@pytest.mark.parametrize("name", ["scenarios/supply-10", "scenarios/table1-10", "programme/operator-8"])
def test_a_reference_plan_stays_valid_through_a_schedule(sheet, tmp_path, name):
    scenario = load(SHARED / f"{name}.json")
    reference = f"{name}.plan.json" if name.startswith("programme") else f"plans/{name.split('/')[1]}.json"
    save_plan(load_plan(SHARED / reference), sheet, scenario, barrels=True)
    plan = load_plan(sheet, scenario)
    outcome = audit(scenario, plan)
    assert outcome.valid
    save(scenario, tmp_path / "s.json")
    save_plan(plan.replace(cost=outcome.cost), tmp_path / "p.json")
    command = [sys.executable, SHARED / "tools/check_plan.py", tmp_path / "s.json", tmp_path / "p.json"]
    assert json.loads(subprocess.check_output(command))["valid"]
