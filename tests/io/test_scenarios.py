"""Scenarios in each format: nothing lost, units, errors and limits."""

import json
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import fgsp
from fgsp._io.examples import example_names, load_example
from fgsp._io.scenarios import load, save, scenario_data
from fgsp._io.schema import schema_text
from fgsp._model.errors import InputError
from tests.io.cases import (
    HOSTILE_NAMES,
    SCENARIO_FORMATS,
    SHARED,
    needs_shared,
    problems_of,
    tiny,
    tiny_data,
    with_every_field,
    with_format_2,
    with_programme,
)

BBL = 0.158987294928


def written(folder, data):
    (folder / "s.json").write_text(json.dumps(data))
    return folder / "s.json"


def with_key(table, key, value, instead_of):
    data = tiny_data(start="2027-01-04T00:00:00-03:00")
    record = data[table][0] if table else data
    record.pop(instead_of, None)
    record[key] = value
    return data


@pytest.mark.parametrize("suffix", SCENARIO_FORMATS)
def test_nothing_is_lost(tmp_path, suffix):
    plain = with_programme().replace(barrels=False, dates=False)
    for scenario in (
        with_programme(),
        plain,
        with_every_field(),
        load_example("norway-13"),
        tiny(fpsos=[], tankers=[]),
    ):
        save(scenario, tmp_path / f"s{suffix}")  # over the one before, which must leave no trace
        assert load(tmp_path / f"s{suffix}") == scenario


def test_the_sample_uses_every_field():
    schema = json.loads(schema_text())
    keys = {key for record in (schema, *schema["$defs"].values()) for key in record["properties"]}
    text = json.dumps(
        [scenario_data(sample()) for sample in (with_every_field, with_programme, with_format_2)]
    )
    assert {key for key in keys if f'"{key}"' not in text} == {"$schema"}


@pytest.mark.parametrize("suffix", SCENARIO_FORMATS)
def test_hostile_names_survive(tmp_path, suffix):
    data = tiny_data(name="=cmd()")
    data["fpsos"] = [
        data["fpsos"][0] | {"name": name, "closed": [{"from_h": 1, "to_h": 2}]} for name in HOSTILE_NAMES
    ]
    data["tankers"][0]["barred"] = HOSTILE_NAMES
    save(tiny(**data), tmp_path / f"s{suffix}")
    assert load(tmp_path / f"s{suffix}") == tiny(**data)


def test_the_shipped_schema_is_the_models():
    """To renew it, write `schema_text()` to the file."""
    assert (Path(fgsp.__file__).parent / "scenario.schema.json").read_text() == schema_text()


def test_every_example_says_where_it_comes_from():
    for name in example_names():
        example = load_example(name)
        assert example.name == name
        assert any(word in example.notes for word in ("assumed", "generated", "made up", "invented"))


@pytest.mark.parametrize(
    ("table", "key", "value", "field", "expected"),
    [
        ("fpsos", "capacity_bbl", 1e6, "capacity_m3", 1e6 * BBL),
        ("fpsos", "Capacity (kbbl)", 1000, "capacity_m3", 1e6 * BBL),
        ("fpsos", "capacity_MMbbl", 1, "capacity_m3", 1e6 * BBL),
        ("fpsos", "capacity", "600 kbbl", "capacity_m3", 6e5 * BBL),
        ("fpsos", "Production (bbl/d)", 24_000, "production_m3_per_h", 1000 * BBL),
        ("fpsos", "production_bopd", 24_000, "production_m3_per_h", 1000 * BBL),
        ("fpsos", "BOPD", 24_000, "production_m3_per_h", 1000 * BBL),
        ("fpsos", "Production, m³/day", 2400, "production_m3_per_h", 100),
        ("fpsos", "transfer_bbl_per_h", 40_000, "transfer_m3_per_h", 40_000 * BBL),
        ("fpsos", "transfer_days", 0.5, "transfer_h", 12),
        ("fpsos", "mooring_h", "2:30", "mooring_h", 2.5),
        ("fpsos", "x_km", 185.2, "x_nm", 100),
        ("fpsos", "shut_in_cost_per_bbl", 70, "shut_in_cost_per_m3", 70 / BBL),
        ("fpsos", "latest", "2027-01-05 06:00", "latest_h", 30),
        ("fpsos", "latest_h", "2027-01-05T06:00Z", "latest_h", 27),
        ("fpsos", "Latest (UTC)", "5 Jan 2027 6:00 pm", "latest_h", 39),
        ("tankers", "available", "2026-12-25", "available_h", 0),
        ("tankers", "Hire (USD/day)", "$48,000", "hire_per_h", 2000),
        ("tankers", "idle_fuel_t_per_day", 12, "idle_fuel_t_per_h", 0.5),
        (None, "horizon_days", 30, "horizon_h", 720),
        (None, "taxed_share", "50%", "taxed_share", 0.5),
    ],
)
def test_units_and_dates(tmp_path, table, key, value, field, expected):
    scenario = load(written(tmp_path, with_key(table, key, value, field)))
    assert getattr(getattr(scenario, table)[0] if table else scenario, field) == pytest.approx(
        expected, rel=1e-14
    )


@pytest.mark.parametrize(
    ("table", "key", "value", "field", "said"),
    [
        ("fpsos", "capacity_Mbbl", 1, "capacity_m3", "a thousand barrels to some"),
        ("fpsos", "x_miles", 1, "x_nm", "nautical or statute"),
        ("fpsos", "capacity", 1e5, "capacity_m3", "Name it capacity_m3 or capacity_bbl"),
        ("fpsos", "production_bbl", 1, "production_m3_per_h", "not a unit that fits"),
        ("fpsos", "capacty_bbl", 1e6, "capacity_m3", "Did you mean 'capacity_bbl'"),
        ("fpsos", "capacity_bbl", 1e6, None, "gives capacity_m3 again"),
        ("fpsos", "stock_bbl", -1, "stock_m3", "as stock_m3, it must not be negative"),
        ("fpsos", "stock_m3", float("nan"), None, "must be a finite number"),
        ("fpsos", "stock_m3", True, None, "must be a number"),
        ("fpsos", "latest", "05/01/2027", None, "Write 2027-01-05 or 2027-05-01"),
        ("fpsos", "latest", 46391, None, "is not a date"),
        ("tankers", "hire_eur_per_day", 1, "hire_per_h", "is in EUR, and the rest in USD"),
        (None, "format", 3, None, "Upgrade fgsp"),
    ],
)
def test_one_slip_gives_one_error_that_names_it(tmp_path, table, key, value, field, said):
    [problem] = problems_of(load, written(tmp_path, with_key(table, key, value, field)))
    assert said in problem
    assert key in problem


def test_all_errors_in_a_workbook_come_at_once_with_their_cells(tmp_path):
    save(tiny(), path := tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(path)
    book["fpsos"]["D2"], book["fpsos"]["E2"], book["fpsos"]["G2"] = "#DIV/0!", "=1+1", 200_000
    book["fpsos"]["B2"], book["speeds"]["A3"], book["tankers"]["E2"] = "far", "Afromax", "MG0"
    book["closed"].append(["Port", datetime(2027, 1, 5), 9])
    book.save(path)
    assert sorted(
        problem.removeprefix(f"{path}, sheet ").split(":")[0] for problem in problems_of(load, path)
    ) == [
        "'closed', row 2, column B 'from_h'",
        "'fpsos', row 2, column B 'x_nm'",
        "'fpsos', row 2, column D 'mooring_h'",
        "'fpsos', row 2, column E 'transfer_m3_per_h'",
        "'fpsos', row 2, column G 'stock_m3'",
        "'speeds', row 3, column A 'tanker'",
        "'tankers', row 2, column E 'fuel'",
    ]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    save(tiny(), path := tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(path)
    book["speeds"].merge_cells("A2:A3")
    book.move_sheet(book.create_sheet("Read me"), -5)
    book.save(path)
    assert load(path) == tiny()


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("s.json", "", "empty"),
        ("s.json", '{"a": 1,}', "remove the comma|trailing comma"),
        ("s.json", '{"a": 1, "a": 2}', "given twice"),
        ("s.json", "[1]", "must be an object"),
        ("s.json", '{"ships": []}', "a plan, not a scenario"),
        ("s.json", "[" * 21 + "]" * 21, "20 levels"),
        ("s.json", "[" * 100_000, "20 levels"),
        ("s.json", "[" + "{}," * 300_000, "limit of 240,000"),
        ("s.json", " " * 17_000_000, "limit of 16 MB"),
        ("s.json", json.dumps(tiny_data(fpsos=[{}] * 1001)), "limit is 1,000"),
        ("s.toml", "a." * 50_000 + "a = 1", "20 levels"),
        ("s.toml", "a = ", "not valid TOML"),
        ("s.xlsx", "name,capacity", "not a workbook"),
        ("s.xls", "x", "Save it as .xlsx"),
        ("s.csv", "x", "Give the folder"),
    ],
    ids=lambda value: value[:20],
)
def test_files_that_are_no_scenario(tmp_path, name, content, said):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=said):
        load(tmp_path / name)


def test_workbooks_past_the_limits(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet("scenario")
        sheet.write(0, 0, "x")
        sheet.write(1_000_000, 16_000, "x")
    assert "over the limit" in problems_of(load, tmp_path / "far.xlsx")[0]
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(65 * 2**20))
    assert "unpacks to over the limit" in problems_of(load, tmp_path / "big.xlsx")[0]


def _slots(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from _slots(value)


ODD = [
    None,
    True,
    -1,
    0,
    1e300,
    10**400,
    "",
    "x",
    "1,5",
    "2027-02-30",
    "0001-01-01",
    "\ud800",
    [],
    [1],
    [{}],
    {},
    {"file": 1},
]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 500), st.sampled_from(ODD)), min_size=1, max_size=3))
def test_any_value_anywhere_is_read_or_refused(tmp_path_factory, changes):
    data = scenario_data(with_programme())
    slots = list(_slots(data))
    for index, value in changes:
        holder, key = slots[index % len(slots)]
        holder[key] = value
    path = written(tmp_path_factory.getbasetemp(), data)
    try:
        scenario = load(path)
    except InputError as error:
        assert all(problem.startswith(str(path)) for problem in error.problems)
    else:
        save(scenario, path)
        assert load(path) == scenario


@needs_shared
def test_a_solomon_instance_with_all_its_distances(tmp_path):
    command = [sys.executable, SHARED / "tools/from_vrplib.py", SHARED / "public/solomon/C201.vrp", "100"]
    (tmp_path / "s.json").write_bytes(subprocess.check_output(command))
    assert len(load(tmp_path / "s.json").distances) == 5050
