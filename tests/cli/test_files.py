"""`fgsp example`, `init`, `check`, `convert`, `schedule` and `schema`, as a user runs them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from fgsp._cli.app import main
from fgsp._io.examples import example_names, load_example
from fgsp._io.formats.atomic import SaveError, check_writable, open_elsewhere, write_atomic
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import load, save
from fgsp._reporting.schedule import save_plan
from fgsp._studies.plausibility import implausible_figures
from fgsp._studies.summary import summarise
from tests.io.cases import problems_of, tiny, tiny_data, tiny_plan


@pytest.fixture
def fgsp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["fgsp", *line.split()])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, "".join(capsys.readouterr())

    return run


def test_examples_are_listed_and_written(fgsp):
    assert all(name in fgsp("example")[1] for name in example_names())
    assert fgsp("example tiny")[0] == fgsp("example tiny")[0] == fgsp("example tiny -o t.xlsx")[0] == 0
    assert load("tiny.json") == load("t.xlsx") == tiny()
    assert fgsp("example santos6") == (2, "error: There is no example 'santos6'. Did you mean 'santos-6'?\n")


@pytest.mark.parametrize(
    "line",
    [
        "example tiny -o mine.json",
        "init mine.toml",
        "convert s.json mine.xlsx",
        "schedule s.json p.json -o mine.csv",
    ],
)
def test_nothing_is_overwritten_unasked(fgsp, line):
    save(tiny(), "s.json")
    save_plan(tiny_plan(), "p.json")
    mine = Path(line.split()[-1])
    mine.write_text("mine")
    assert (fgsp(line)[0], mine.read_text()) == (2, "mine")
    assert fgsp(f"{line} --force")[0] == 0
    assert mine.read_bytes() != b"mine"


def test_the_starters_are_one_scenario_with_nothing_to_warn_of(fgsp, caplog):
    assert fgsp("init")[0] == fgsp("init s.toml")[0] == fgsp("init folder")[0] == 0
    assert load("scenario.xlsx") == load("s.toml") == load("folder")
    assert json.loads(fgsp("check scenario.xlsx --json")[1])["warnings"] == []
    assert caplog.text == ""


def test_check_shows_what_it_understood(fgsp):
    fgsp("example tiny")
    result = json.loads(fgsp("check tiny.json --json")[1])
    [alfa] = result["fpsos"]
    assert (alfa["tank_top_h"], alfa["to_lift_m3"], alfa["lifts"], alfa["first_ship_h"]) == (
        48,
        36_000,
        1,
        10,
    )
    # 0.36 of a round trip of 19.2 h at sea and 4 h mooring, and 10 h pumping, in 120 h.
    assert result["fleet_load"] == pytest.approx((0.36 * 23.2 + 10) / 120)
    assert "628,981" in fgsp("check tiny.json --barrels")[1]


def test_check_shows_the_programme_in_the_scenarios_units(fgsp):
    fgsp("init s.toml")
    shown = " ".join(fgsp("check s.toml")[1].split())
    assert "L001 Alfa 950,000 5% 06 Jan 00:00 08 Jan 00:00" in shown
    assert "Light Alfa, Bravo Terminal 3,530,000" in shown
    assert "Fragata Suezmax Terminal 04 Jan 12:00 480,000 bbl Heavy" in shown
    assert "L001 Alfa 151,038 5% 48.0 96.0" in " ".join(fgsp("check s.toml --m3 --hours")[1].split())


def test_check_shows_the_terms_of_a_call_the_carbon_prices_and_the_preferences(fgsp):
    data = tiny_data()
    data["ports"][0] |= {"max_cargo_m3": 40_000, "zone": "EU"}
    data["owners"] = [{"fpso": "Alfa", "name": "Norte", "share": 1, "opening_m3": -500}]
    save(tiny(**data, eu_ets_price_per_t=80, firm_h=72), "s.json")
    shown = " ".join(fgsp("check s.json")[1].split())
    for words in ("Port EU Aframax 40,000", "Alfa Norte 100.00% -500", "EU ETS 80", "first 72 h stay firm"):
        assert words in shown


def test_check_names_a_programme_that_cannot_work(fgsp):
    cargo = {"name": "L012", "fpso": "Alfa", "volume_m3": 99_000, "from_h": 20, "to_h": 24}
    save(tiny(start="2027-03-08", cargoes=[cargo]), "s.json")
    result = json.loads(fgsp("check s.json --barrels --dates --json")[1])
    assert result["valid"]
    assert all(words in result["infeasibility_reasons"][0] for words in ("L012", "bbl", "09 Mar"))
    status, shown = fgsp("check s.json")
    assert (status, "cannot work: " in shown, "no plan can keep" in shown) == (0, True, True)
    assert fgsp("check s.json --strict") == (1, shown)
    save(tiny(), "possible.json")
    assert fgsp("check possible.json --strict")[0] == 0


def test_check_warns_of_a_leg_over_land(fgsp):
    data = tiny_data()
    for place, (lat, lon) in zip((*data["ports"], *data["fpsos"]), [(56, 7.5), (56.5, 11.5)], strict=True):
        del place["x_nm"], place["y_nm"]
        place |= {"lat": lat, "lon": lon}  # either side of Jutland
    save(tiny(**data), "s.json")
    assert any("fgsp distances" in text for text in json.loads(fgsp("check s.json --json")[1])["warnings"])


def test_the_summary_follows_the_fleet_list_and_the_end_stock():
    data = tiny_data()
    data["fpsos"][0] |= {"end_stock_m3": 50_000, "parcels_m3": [30_000]}
    del data["tankers"][0]["count"]
    data["ships"] = [
        {"name": "A", "tanker": "Aframax", "x_nm": 90, "y_nm": 0, "available_h": 1},
        {"name": "B", "tanker": "Aframax"},
    ]
    ahead = summarise(tiny(**data))
    # 76,000 + 60,000 - 50,000 in parcels of 30,000; A has 30 nm to go at 15 knots, and 2 h to moor.
    assert (ahead.ships, ahead.fpsos[0].to_lift_m3, ahead.fpsos[0].lifts) == (2, 86_000, 3)
    assert ahead.fpsos[0].first_ship_h == 5


def test_every_csv_can_have_semicolons(fgsp, monkeypatch):
    save(tiny(), "s.json")
    save_plan(tiny_plan(), "p.json")
    for line in ("init a", "convert s.json b", "example tiny -o c", "schedule s.json p.json -o fuels.csv"):
        assert fgsp(f"{line} --semicolons")[0] == 0
    monkeypatch.setenv("FGSP_SEMICOLONS", "1")
    fgsp("convert s.json d")
    assert all(";" in Path(folder, "fuels.csv").read_text() for folder in "abcd.")
    assert "MGO;500;3,2060" in Path("b/fuels.csv").read_text()
    assert (load("b"), load_plan("fuels.csv", tiny())) == (tiny(), tiny_plan())


def test_tank_top_follows_changes_of_rate():
    data = tiny_data()
    data["fpsos"][0]["production_changes"] = [{"from_h": 10, "to_h": 30, "production_m3_per_h": 0}]
    [alfa] = summarise(tiny(**data)).fpsos
    assert (alfa.tank_top_h, alfa.to_lift_m3) == (68, 26_000)


@pytest.mark.parametrize(
    ("table", "fields", "said"),
    [
        ("fpsos", {"capacity_m3": 1_600_000}, "Is it in barrels?"),
        ("fpsos", {"production_m3_per_h": 12_000}, "Is it per day"),
        ("fpsos", {"stock_m3": 99_000}, "full at hour 2.0"),
        ("fpsos", {"x_nm": 3000}, "3,000 nm away"),
        ("ports", {"closed": [{"from_h": 5, "to_h": 5}]}, "no length"),
        ("tankers", {"hire_per_h": 55_000}, "Is it per day?"),
        ("tankers", {"min_transfer_m3": 200_000}, "more than it holds"),
        ("fpsos", {"parcel_tolerance": 1}, "For 1%, write the % sign"),
        ("fpsos", {"mooring_from_hour": 0.25, "mooring_to_hour": 0.75}, "Write them as 06:00"),
        ("tankers", {"barred": ["Alfa"]}, "no ship may call"),
        ("tankers", {"capacity_m3": 5_000}, "fleet looks too small"),
    ],
)
def test_unlikely_figures(table, fields, said):
    data = tiny_data()
    data[table][0] |= fields
    assert any(said in doubt for doubt in implausible_figures(tiny(**data), summarise(tiny(**data))))


def test_the_examples_raise_no_doubts():
    scenarios = map(load_example, example_names())
    assert [
        doubt for scenario in scenarios for doubt in implausible_figures(scenario, summarise(scenario))
    ] == []


def test_a_schedule_goes_out_and_comes_back_with_its_cost(fgsp):
    save(tiny(start="2027-01-04"), "s.json")
    save_plan(tiny_plan(), "p.json")
    assert fgsp("schedule s.json p.json -o p.xlsx --barrels")[0] == fgsp("audit s.json p.xlsx")[0] == 0
    assert fgsp("schedule s.json p.xlsx -o back.json")[0] == 0
    assert load_plan("back.json") == tiny_plan(status="feasible", cost=50_000)


def test_the_schema_is_printed(fgsp):
    assert json.loads(fgsp("schema")[1])["required"] == ["horizon_h", "ports", "fpsos", "tankers"]


def test_an_ignored_column_is_named_on_standard_error(tmp_path):
    save(tiny(), tmp_path)
    (tmp_path / "fuels.csv").write_text("name,kind,Supplier\x1b[2J\nMGO,MGO,x\n")
    command = [sys.executable, "-m", "fgsp", "check", tmp_path, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["valid"]
    assert done.stderr.endswith("fuels.csv: ignored column C 'Supplier [2J'.\n")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomic(path := tmp_path / "plan.json", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SaveError, match="No space left") as refusal:
        write_atomic(path, "new")
    assert refusal.value.path == path
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_paths_that_cannot_be_written(tmp_path):
    assert "does not exist" in problems_of(check_writable, tmp_path / "no/plan.json")[0]
    assert "is a folder" in problems_of(check_writable, tmp_path)[0]
    assert "read by this command" in problems_of(check_writable, tmp_path / "s", tmp_path / "s")[0]


def test_a_file_that_a_spreadsheet_has_open(tmp_path):
    assert open_elsewhere(tmp_path / "plan.xlsx") is None
    (tmp_path / "~$plan.xlsx").touch()
    assert open_elsewhere(tmp_path / "plan.xlsx") == "Excel"
