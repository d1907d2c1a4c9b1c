"""Workbooks as spreadsheets make them, and the lifting programme's tables as people type them."""

import json
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter

from fgsp._io.disturbances import load_disturbances
from fgsp._io.scenarios import load, save, scenario_data
from fgsp._io.starter import write_starter
from tests.io.cases import SHARED, needs_shared, problems_of, tiny, tiny_data, with_programme

BBL = 0.158987294928
SHIPS = "Ship,Type\nAlbatroz,Aframax\n"


@pytest.fixture
def book(tmp_path):
    """Adds a column to the FPSO of `tiny`, and reads the workbook."""

    def with_cells(number_format=None, merge=False, **cells):
        save(tiny(start="2027-01-04"), path := tmp_path / "s.xlsx")
        workbook = openpyxl.load_workbook(path)
        sheet = workbook["fpsos"]
        first = sheet.max_column + 1
        for at, (heading, value) in enumerate(cells.items(), first):
            sheet.cell(1, at, heading)
            cell = sheet.cell(2, at, value)
            cell.number_format = number_format or cell.number_format
        if merge:
            sheet.merge_cells(start_row=2, end_row=2, start_column=first, end_column=sheet.max_column)
        workbook.save(path)
        return load(path).fpsos[0]

    return with_cells


@pytest.fixture
def folder(tmp_path):
    def with_tables(**tables):
        save(tiny(start="2027-01-04"), tmp_path)
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return load(tmp_path)

    return with_tables


@pytest.mark.parametrize("heading", ["parcel_tolerance", "Parcel tolerance (%)"])
@pytest.mark.parametrize("number_format", ["0%", "[Blue]0.0 %"])
def test_a_percentage_is_what_the_cell_shows(book, heading, number_format):
    assert book(number_format, **{heading: 0.05}).parcel_tolerance == 0.05


def test_what_only_looks_like_a_percentage(book):
    assert book('0"%"', **{"Parcel tolerance (%)": 5}).parcel_tolerance == 0.05
    assert "shows 10%" in problems_of(lambda: book("0%", min_stock_m3=0.1))[0]


def test_a_percentage_among_disturbances(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "d.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["kind", "target", "percent"])
        sheet.write_row(1, 0, ["production", "ALFA", -0.2], workbook.add_format({"num_format": "0%"}))
    [event] = load_disturbances(tmp_path / "d.xlsx", tiny())
    assert (event.target, event.percent) == ("Alfa", -20)


def test_a_formula_counts_only_with_a_real_result(tmp_path):
    def with_result(result):
        with xlsxwriter.Workbook(tmp_path / "d.xlsx") as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, ["kind", "target", "hours"])
            sheet.write_row(1, 0, ["delay", "Aframax-1"])
            sheet.write_formula(1, 2, "=2*3", None, result)
        return load_disturbances(tmp_path / "d.xlsx", tiny())

    assert with_result(6)[0].hours == 6
    assert "row 2, column C 'hours': the cell holds a formula with no" in problems_of(with_result, 0)[0]


def test_a_cell_merged_across_columns_holds_for_each(book):
    fpso = book(merge=True, min_stock_m3=5000, min_lift_m3=None)
    assert (fpso.min_stock_m3, fpso.min_lift_m3) == (5000, 5000)
    assert book(merge=True, Remarks="ask Ana", min_lift_m3=None).min_lift_m3 == 0


@needs_shared
def test_the_reported_workbooks():
    files = SHARED / "cases/files"
    assert load(files / "percent.xlsx").taxed_share == 0.5
    assert load(files / "merged.xlsx").tankers[0].transfer_fuel_t_per_h == 9 / 24
    assert len(problems_of(load, files / "formulas.xlsx")) == 2


@pytest.mark.parametrize(
    ("cell", "number_format", "hour"),
    [
        (time(6, 30), None, 6.5),
        (time(5, 59, 59, 999000), None, 6),
        (1, "hh:mm", 24),
        (timedelta(days=1), None, 24),
        *((text, None, 18) for text in ("18:00", "6 pm", "6:00 PM", "18h00", "18")),
    ],
)
def test_mooring_hours(book, cell, number_format, hour):
    assert book(number_format, **{"Mooring from": cell, "mooring_to_hour": cell}).mooring_from_hour == hour


def test_cells_that_are_a_millisecond_off(book):
    fpso = book(transfer_h=time(2, 30, 0, 1000), latest=datetime(2027, 1, 4, 23, 59, 59, 999000))
    assert (fpso.transfer_h, fpso.latest_h) == (2.5, 24)


@pytest.mark.parametrize(
    ("cell", "sizes"),
    [
        (6e5, [6e5]),
        ("600000; 1,000,000", [6e5, 1e6]),
        ("600,000 / 1,000,000", [6e5, 1e6]),
        ("1 MMbbl", [1e6]),
    ],
)
def test_parcel_sizes(book, cell, sizes):
    assert book(**{"Parcel sizes (bbl)": cell}).parcels_m3 == pytest.approx([size * BBL for size in sizes])


def test_parcel_sizes_with_a_comma_between_are_not_one_size(book):
    assert "ambiguous" in problems_of(lambda: book(parcels_m3="80000,150000"))[0]


def test_a_programme_in_a_schedulers_words(folder):
    scenario = folder(
        ships="Vessel,Class,Start at,Available\nAlbatroz,AFRAMAX,port,2027-01-05\n",
        off_hire="Ship,From,To\nalbatroz,2027-01-06,2027-01-07\n",
        cargoes="Cargo,FPSO,Quantity (kbbl),Tolerance,Laycan from,Laycan to,Late cost (USD/day),Port\n"
        "L001,ALFA,500,±5%,2027-01-05,2027-01-07,24000,port\n",
        tanks="Port,Grade,Capacity (m3)\nPort,Light,9\nPort,Heavy,9\n",
        consumption_changes="Port,Grade,From,Consumption (m3/d)\nPort,heavy,2027-01-05,48\n",
    )
    [ship], [cargo] = scenario.ships, scenario.cargoes
    assert (ship.tanker, ship.start_at, ship.available_h, ship.off_hire[0].to_h) == (
        "Aframax",
        "Port",
        24,
        72,
    )
    assert (cargo.fpso, cargo.tolerance, cargo.to_h, cargo.late_cost_per_h) == ("Alfa", 0.05, 72, 1000)
    assert cargo.volume_m3 == pytest.approx(5e5 * BBL)
    assert [tank.rate_steps()[-1] for tank in scenario.ports[0].tanks] == [(0, 0), (24, 2)]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"ships": SHIPS, "off_hire": "ship,from_h,to_h\nAlbatros,1,2\n"}, "Did you mean 'Albatroz'"),
        ({"off_hire": "ship,from_h,to_h\nAlbatroz,1,2\n"}, "there is no ship 'Albatroz'"),
        ({"off_hire": "from_h,to_h\n1,2\n"}, "tanker or ship: a value is required"),
        ({"ships": "name,tanker,off_hire\nA,Aframax,June\n"}, "in the table 'off_hire'"),
        ({"shps": SHIPS}, "Did you mean 'ships'"),
        ({"cargoes": "name,fpso,volume_m3,tolerance,from_h,to_h\nL,Alfa,9,5,1,2\n"}, "write 5%"),
        ({"distances": "miles,Port,Alfa\nPort,0,300\n"}, "nautical or statute"),
        ({"distances": "nm,Port,Alfa\nPort,0,300\nAlfa,0,0\n"}, "0 one way only"),
        ({"distances": "nm,Port,Alpha\nPort,0,300\n"}, "column C 'Alpha': there is no place 'Alpha'"),
    ],
)
def test_slips_in_the_programmes_tables(folder, tables, said):
    [problem] = problems_of(lambda: folder(**tables))
    assert said in problem


def test_older_tables_keep_their_meaning(folder, tmp_path):
    folder()
    (tmp_path / "tankers.csv").rename(tmp_path / "fleet.csv")
    scenario = folder(
        fleet="ship,capacity_m3,Charterer\nAframax,110000,Acme\n",
        off_hire="tanker,ship,from_h,to_h\nAframax,the old one,1,2\n",
        ships="Name,IMO,Flag\nAlbatroz,9000001,BR\n",
        tasks="Who,What\nAna,call the port\n",
    )
    assert (scenario.ships, scenario.tankers[0].name, scenario.tankers[0].off_hire[0].to_h) == (
        (),
        "Aframax",
        2,
    )


def test_older_scenarios_gain_no_keys_or_sheets(tmp_path):
    save(tiny(), tmp_path / "s.xlsx")
    assert not {"ships", "cargoes", "tanks"} & set(openpyxl.load_workbook(tmp_path / "s.xlsx").sheetnames)
    assert scenario_data(load(tmp_path / "s.xlsx")).keys() <= {*tiny_data(), "distances"}


@pytest.mark.parametrize(
    ("text", "legs"),
    [
        ("nm,Port,Alfa\nPort,0,300\nAlfa,300,0\n", [("Port", "Alfa", 300)]),
        ("Distances (km)\n;PORT;Alfa\nPort;-;\nAlfa;185,2;-\n", [("Alfa", "Port", 100)]),
        ("From/To,Port,Alfa\nPort,,300\nAlfa,310,\n", [("Port", "Alfa", 300), ("Alfa", "Port", 310)]),
        ("Alfa,Port,nm,Remarks\n300,0,Port,checked\n", [("Port", "Alfa", 300)]),
        (",Port\nAlfa,300\n", [("Alfa", "Port", 300)]),
    ],
)
def test_a_square_table_of_distances(folder, text, legs):
    assert [(leg.origin, leg.to, leg.nm) for leg in folder(distances=text).distances] == legs


def test_a_name_in_another_case_is_taken_only_where_one_fits(tmp_path):
    data = tiny_data()
    data["tankers"][0] |= {"barred": ["ALFA, port"], "fuel": "mgo"}
    (path := tmp_path / "s.json").write_text(json.dumps(data))
    assert (load(path).tankers[0].barred, load(path).tankers[0].fuel) == (("Alfa", "Port"), "MGO")
    data["fuels"].append({"name": "Mgo"})
    path.write_text(json.dumps(data))
    assert "no fuel 'mgo'" in problems_of(load, path)[0]


def test_semicolons_lose_nothing(tmp_path):
    save(with_programme(), tmp_path, semicolons=True)
    assert load(tmp_path) == with_programme()


def test_a_workbook_stays_in_barrels_and_dates(tmp_path):
    write_starter(tmp_path / "s.toml")
    save(scenario := load(tmp_path / "s.toml"), tmp_path / "s.xlsx")
    header, first = list(openpyxl.load_workbook(tmp_path / "s.xlsx")["cargoes"].values)[:2]
    cells = dict(zip(header, first, strict=True))
    assert (cells["volume_bbl"], cells["from"]) == (950_000, datetime(2027, 1, 6))
    assert load(tmp_path / "s.xlsx") == scenario


def test_the_starter_is_in_barrels_with_dropdowns_and_room_for_dates(tmp_path):
    write_starter(tmp_path / "s.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert not [cell.value for sheet in workbook for cell in sheet[3] if "m3" in str(cell.value)]
    offered = {
        rule.formula1.partition("!")[0] for rule in workbook["cargoes"].data_validations.dataValidation
    }
    assert offered == {"fpsos", "ports", '"yes,no"'}
    assert workbook["cargoes"]["C4"].number_format == "#,##0"
    dates = [cell.column for cell in workbook["off_hire"][3] if cell.value in ("from", "to")]
    wide = [size for size in workbook["off_hire"].column_dimensions.values() if size.width >= 17]
    assert [any(size.min <= at <= size.max for size in wide) for at in dates] == [True, True]
