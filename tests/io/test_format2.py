"""Format 2 in every kind of file, and the gate that keeps it out of older tables.

The samples must always read as they did. Add samples; never rewrite these.
"""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from fgsp import InputError, load_example
from fgsp._io.scenarios import load, save, scenario_data
from tests.io.cases import (
    SCENARIO_FORMATS,
    add_columns,
    problems_of,
    read_rows,
    tiny,
    tiny_data,
    with_format_2,
    write_rows,
)

SAMPLES = Path(__file__).parent / "format2"
OWNERS = "FPSO,Owner,Equity (%),Opening (bbl)\nAlfa,North,60,0\nAlfa,Total,40,-1000\n"


def set_format(folder, version):
    rows = read_rows(folder / "scenario.csv")
    write_rows(folder / "scenario.csv", [["format", version] if row[0] == "format" else row for row in rows])


@pytest.mark.parametrize("suffix", SCENARIO_FORMATS)
def test_the_saved_samples(suffix, caplog):
    assert load(SAMPLES / f"scenario{suffix}") == with_format_2()
    assert "ignored" not in caplog.text


@pytest.mark.parametrize("shown", [False, True])
@pytest.mark.parametrize("suffix", SCENARIO_FORMATS)
def test_round_trip(tmp_path, suffix, shown):
    scenario = with_format_2().replace(barrels=shown, dates=shown)
    save(scenario, tmp_path / f"s{suffix}", semicolons=shown)
    assert load(tmp_path / f"s{suffix}") == scenario


def test_writers_use_the_oldest_format_that_will_do():
    assert scenario_data(tiny(firm_h=24))["format"] == 2
    assert scenario_data(tiny(format=2, owners=[])) == tiny_data()


def test_a_workbook_of_format_1_keeps_its_own_columns_to_itself(tmp_path, caplog):
    book = openpyxl.load_workbook(SAMPLES.parent / "format1" / "programme.xlsx")
    book.save(plain := tmp_path / "plain.xlsx")
    own = {"ports": {"Zone": "North", "Max draft (m)": 9}, "cargoes": {"Ships": "any", "Owner": "us"}}
    for sheet, cells in own.items():
        for column, (heading, value) in enumerate(cells.items(), book[sheet].max_column + 1):
            book[sheet].cell(1, column, heading)
            book[sheet].cell(2, column, value)
    book.create_sheet("Owners").append(["FPSO", "Name", "Share"])
    book["Owners"].append(["Maricá", "us", 0.3])
    book.save(path := tmp_path / "s.xlsx")
    assert load(path) == load(plain)
    assert caplog.text.count("set 'format' to 2") == 3


def test_saying_format_2_turns_columns_and_tables_on(tmp_path):
    save(tiny(), tmp_path)
    add_columns(tmp_path / "ports.csv", {"Zone": "eu", "Max draught (ft)": 50, "Time zone": "UTC+1"})
    add_columns(tmp_path / "tankers.csv", {"Draft (m)": 16, "TPC (t/cm)": 100})
    (tmp_path / "Owners.csv").write_text(OWNERS)
    with (tmp_path / "scenario.csv").open("a") as file:
        file.write("Firm period (days),10\nEU ETS price (USD/tCO2e),98\n")
    assert load(tmp_path) == tiny()
    set_format(tmp_path, 2)
    scenario = load(tmp_path)
    [port], [tanker] = scenario.ports, scenario.tankers
    assert (port.zone, port.max_draft_m, port.timezone) == ("EU", 15.24, "UTC+01:00")
    assert (tanker.draft_m, tanker.tpc_t, scenario.firm_h, scenario.eu_ets_price_per_t) == (16, 100, 240, 98)
    assert [(owner.name, owner.share) for owner in scenario.owners] == [("North", 0.6), ("Total", 0.4)]
    assert scenario.owners[1].opening_m3 == pytest.approx(-158.9873)


def test_the_units_of_a_fuel(tmp_path):
    save(tiny(firm_h=1), tmp_path)
    add_columns(
        tmp_path / "fuels.csv",
        {"LCV (MJ/g)": 0.0491, "WtT (gCO2eq/MJ)": 18.5, "Slip (%)": 3.1, "N2O (g/kg)": 0.11},
    )
    fuel = load(tmp_path).fuels[0]
    assert (fuel.lcv_mj_per_kg, fuel.wtt_g_per_mj, fuel.slip, fuel.n2o_t_per_t) == (
        49.1,
        18.5,
        0.031,
        0.00011,
    )


def test_a_bad_value_is_named_by_its_cell(tmp_path):
    save(tiny(firm_h=1), tmp_path)
    add_columns(tmp_path / "ports.csv", {"Max draft": 15})
    problem = problems_of(load, tmp_path)[0]
    assert "'Max draft': 15 has no unit. Name it max_draft_m or max_draft_ft." in problem


@pytest.mark.parametrize(
    ("top", "mapping", "zone"),
    [
        ("format = 1", "", "other"),
        ("format = 2", "", "UK"),
        ("format = 1", ', columns = { zone = "Zone" }', "UK"),
    ],
)
def test_a_mapped_table_has_the_gate_too(tmp_path, top, mapping, zone):
    save(tiny(), tmp_path)
    add_columns(tmp_path / "fpsos.csv", {"Zone": "UK"})
    save(tiny(fpsos=[]), path := tmp_path / "s.toml")
    text = path.read_text().replace("format = 1", top)
    path.write_text(text.replace("fpsos = []", f'fpsos = {{ file = "fpsos.csv"{mapping} }}'))
    assert load(path).fpsos[0].zone == zone


def test_saving_format_2_into_a_folder_sets_the_users_owners_aside(tmp_path):
    save(tiny(), tmp_path)
    (tmp_path / "owners.csv").write_text(OWNERS)
    save(scenario := tiny(format=2, firm_h=24), tmp_path)
    assert (load(tmp_path), (tmp_path / "# owners.csv").read_text()) == (scenario, OWNERS)


def test_saving_format_1_over_format_2_leaves_nothing_of_it(tmp_path, caplog):
    shutil.copytree(SAMPLES / "scenario", folder := tmp_path / "s")
    save(tiny(), folder)
    assert (load(folder), caplog.text) == (tiny(), "")


def test_a_column_of_time_zones_has_the_gate_too(tmp_path, caplog):
    save(tiny(start="2027-01-04T00:00Z"), tmp_path)
    add_columns(tmp_path / "tankers.csv", {"Available": "2027-01-04 06:00", "Time zone": "UTC+2"})
    assert load(tmp_path).tankers[0].available_h == 6
    assert "ignored column" in caplog.text and "set 'format' to 2" in caplog.text
    set_format(tmp_path, 2)
    assert load(tmp_path).tankers[0].available_h == 4


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        (
            "call_terms",
            {"place": "Port", "max_draft_m": 12},
            r"max_draft_m: is not known\. It belongs in ports or fpsos",
        ),
        (
            "ports",
            {"name": "Port", "draft_m": 12},
            r"Did you mean 'max_draft_m'\? As it is, it belongs in tankers",
        ),
    ],
)
def test_a_figure_in_the_wrong_table_is_a_slip_only_for_one_of_its_unit(tmp_path, table, row, message):
    data = load_example("tiny").model_dump(mode="json", exclude_unset=True, by_alias=True)
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(data | {table: [row]}))
    with pytest.raises(InputError, match=message):
        load(path)
