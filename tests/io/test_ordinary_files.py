"""Files as schedulers, registers and data services really write them."""

import bz2
import gzip
import lzma
import pickle
import zipfile
import zoneinfo
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fgsp._io.actuals import load_actuals
from fgsp._io.formats.grids import read_grids
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.positions import parse_angle
from fgsp._io.parsing.times import parse_date
from fgsp._io.scenarios import load, save
from fgsp._io.waves import load_waves
from fgsp._model.zones import zone_named
from tests.io.cases import problems_of, tiny, with_programme, write_rows

BASE = """
format = 2
timezone = "America/Sao_Paulo"
start = 2027-01-04 00:00:00
horizon_h = 240
ports = [{ name = "Port", lat = -23, lon = -44 }]
tankers = [{ name = "T", capacity_m3 = 1e5, speeds = [{ knots = 12 }] }]
"""
TANKS = "lat = -24, lon = -42, capacity_m3 = 2e5, stock_m3 = 1e5, production_m3_per_h = 400"
LAYCAN = ["Cargo", "FPSO", "Quantity (m3)", "Laycan from", "Laycan to"]


def sheet_of(rows):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


@pytest.fixture
def scenario_with(tmp_path):
    """A TOML scenario that takes its FPSOs or its cargoes from a sheet, or from rows as CSV."""

    def written(key, table, more=""):
        name = "t.csv" if isinstance(table, list) else "t.xlsx"
        if isinstance(table, list):
            write_rows(tmp_path / name, table)
        else:
            table.parent.save(tmp_path / name)
        mapped = {
            "fpsos": f'fpsos = {{ file = "{name}", defaults = {{ {TANKS} }}{more} }}',
            "cargoes": f'fpsos = [{{ name = "A", {TANKS} }}]\ncargoes = {{ file = "{name}"{more} }}',
        }
        (tmp_path / "s.toml").write_text(BASE + mapped[key])
        return tmp_path / "s.toml"

    return written


def names(path):
    return [fpso.name for fpso in load(path).fpsos]


@pytest.mark.parametrize(
    "foot",
    [
        ["Total", "=SUBTOTAL(9,B2:B4)"],
        ["Santos", "=SUBTOTAL(109,Units[Production])"],
        [None, "=_xlfn.AGGREGATE(9,5,B$2:B$4)"],
        ["Fleet total", "=SUM(B2:B3)"],
        ["Total", 40],
        ["Totalt", 60],
    ],
)
def test_totals_are_no_fpso_even_under_a_filter(scenario_with, foot, caplog):
    sheet = sheet_of([["FPSO", "Production (m3/h)"], ["A", 10], ["B", 20], ["C", 30], foot])
    sheet.row_dimensions[3].hidden = True
    assert names(scenario_with("fpsos", sheet)) == ["A", "B", "C"]
    assert "ignored row 5, which holds totals" in caplog.text
    assert "row 3 is hidden, but read" in caplog.text


def test_subtotals_between_groups_go_but_a_row_count_does_not(scenario_with):
    rows = [
        ["A", 10, "=SUBTOTAL(3,A$2:A2)"],
        ["North Total", "=SUBTOTAL(9,B2:B2)"],
        ["B", 5, "=SUBTOTAL(3,C2:C3)"],
    ]
    assert names(scenario_with("fpsos", sheet_of([["FPSO", "Production (m3/h)", "No"], *rows]))) == ["A", "B"]


def test_a_last_row_called_total_that_is_no_sum_is_read_aloud(scenario_with, caplog):
    assert names(scenario_with("fpsos", [["FPSO", "Production (m3/h)"], ["A", 10], ["Total", 7]])) == [
        "A",
        "Total",
    ]
    assert "'Total' is read as a name" in caplog.text


def test_a_struck_out_row_is_read_aloud(scenario_with, caplog):
    sheet = sheet_of([["FPSO"], ["A"], ["B"]])
    sheet["A3"].font = Font(strike=True)
    assert names(scenario_with("fpsos", sheet)) == ["A", "B"]
    assert "row 3 is struck out" in caplog.text


@pytest.mark.parametrize(
    ("heading", "number_format", "m3_per_h", "said"),
    [
        ("Transfer (bbl/h)", '#,##0 "m³/h"', 6400, "read in the unit that the cells show"),
        ("Transfer (bbl/h)", r"0\ \m\3\/\h", 6400, "read in the unit that the cells show"),
        ("Transfer (bbl/h)", '0 "cu m/h net"', 6400, "read in the unit that the cells show"),
        ("Transfer (m3/h)", '0 "litres"', 6400, "but are read in the heading's unit"),
        ("Transfer (m3/h)", '0.0,"k"', 6400, ""),
        ("Transfer rate", '0 "m3/h"', 6400, ""),
        ("Transfer (m3/h)", '0.0, "thousand m3/h"', 6400, ""),
        ("Transfer (m3/h)", '#,##0 "m3"', 6400, ""),
        ("Transfer (m3/h)", '#,##0_);[Red](#,##0);"-"', 6400, ""),
        ("Transfer (m3/h)", '0 "t/h"', 6400, "but are read in the heading's unit"),
    ],
)
def test_a_unit_in_a_number_format(scenario_with, caplog, heading, number_format, m3_per_h, said):
    sheet = sheet_of([["FPSO", heading], ["A", 6400]])
    sheet["B2"].number_format = number_format
    assert load(scenario_with("fpsos", sheet)).fpsos[0].transfer_m3_per_h == m3_per_h
    assert said in caplog.text if said else not caplog.text


def test_a_unit_in_the_number_format_of_a_setting(tmp_path):
    save(tiny(), path := tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(path)
    next(row for row in book["scenario"] if row[0].value == "horizon_h")[1].number_format = '0 "days"'
    book.save(path)
    assert load(path).horizon_h == 24 * tiny().horizon_h


def test_where_names_what_it_matched_and_can_be_exact(scenario_with, caplog):
    rows = [["FPSO", "Status"], ["A", "In operation"], ["B", "Not in operation"], ["C", "Scrapped"]]
    assert names(scenario_with("fpsos", rows, ', where = { Status = "in operation" }')) == ["A", "B"]
    assert "'In operation' (1) and 'Not in operation' (1). To match whole cells" in caplog.text
    assert names(scenario_with("fpsos", rows, ', where_exactly = { Status = "in operation" }')) == ["A"]


def test_a_wide_register_gets_one_note(scenario_with, caplog):
    load(scenario_with("fpsos", [["FPSO", *(f"Facility {i}" for i in range(60))], ["A", *"Y" * 60]]))
    assert [message[-12:] for message in caplog.messages] == ["and 53 more."]


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("06JAN2027", "2027-01-06 00:00"),
        ("6Jan2027 0630", "2027-01-06 06:30"),
        ("06JAN2027:06:30:00", "2027-01-06 06:30"),
        ("06-Jan-2027 0630 hrs LT", "2027-01-06 06:30"),
        ("060630Z JAN 2027", "2027-01-06 06:30Z"),
        ("2027-01-06 0630Z", "2027-01-06 06:30Z"),
        ("Wed 06JAN2027T0630", "2027-01-06 06:30"),
        ("06/0630Z JAN 2027", "2027-01-06 06:30Z"),
        ("0630 hrs 6 Jan 2027", "2027-01-06 06:30"),
        ("2027JAN06", "2027-01-06 00:00"),
        ("January 6th, 2027", "2027-01-06 00:00"),
        ("2027-01-06 06:30 Europe/Oslo", "2027-01-06 06:30+01:00"),
        ("2027-01-06 06:30 (UTC-3)", "2027-01-06 06:30-03:00"),
    ],
)
def test_dates_as_shipping_writes_them(text, moment):
    assert parse_date(text, Locale()) == datetime.fromisoformat(moment)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("06JAN27", "the year in full"),
        ("2027-01-06 06:30 BRT", "zone 'BRT'"),
        ("2027-03-28 02:30 Europe/Oslo", "ambiguous"),
    ],
)
def test_dates_that_are_refused(text, said):
    with pytest.raises(ValueError, match=said):
        parse_date(text, Locale())


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [
        ("6049N", "lat", 60 + 49 / 60),
        ("00502E", "lon", 5 + 2 / 60),
        ("S2512.5", "lat", -25 - 12.5 / 60),
        ("0423015W", "lon", -42 - 30.25 / 60),
        ("005E", "lon", 5),
    ],
)
def test_packed_positions(text, axis, degrees):
    assert parse_angle(text, axis) == pytest.approx(degrees)


def test_midnight_in_a_workbook_that_counts_from_1904(scenario_with):
    sheet = sheet_of([["FPSO", "Mooring from", "Mooring to"], ["A", "0630", 1]])
    sheet.parent.epoch, sheet["C2"].number_format = CALENDAR_MAC_1904, "hh:mm"
    [fpso] = load(scenario_with("fpsos", sheet)).fpsos
    assert (fpso.mooring_from_hour, fpso.mooring_to_hour) == (6.5, 24)


def test_a_workbook_with_backslashes_in_its_zip(scenario_with):
    path = scenario_with("fpsos", sheet_of([["FPSO"], ["A"]]))
    with zipfile.ZipFile(book := path.with_name("t.xlsx")) as archive:
        members = {name.replace("/", "\\"): archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(book, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    assert names(path) == ["A"]


@pytest.mark.parametrize(
    ("headings", "cells", "from_h"),
    [
        (["Laycan from date", "Laycan from time"], [date(2027, 1, 5), time(6, 30)], 30.5),
        (["Laycan from", "Time"], ["05JAN2027", 630], 30.5),
        (["From time (UTC)", "From"], ["06:30", "2027-01-05"], 27.5),
        (["From", "From time"], [datetime(2027, 1, 5), timedelta(hours=24)], 48),
        (["From", "From time"], ["2027-01-05", None], 24),
        (["From", "Time zone"], [datetime(2027, 1, 5, 6), "UTC"], 27),
        (["From (dd/mm/yyyy)"], ["13/01/2027"], 216),
    ],
)
def test_a_moment_in_several_columns(scenario_with, headings, cells, from_h):
    sheet = sheet_of([[*LAYCAN[:3], *headings, "to_h"], ["K", "A", 5e4, *cells, 230]])
    assert load(scenario_with("cargoes", sheet)).cargoes[0].from_h == from_h


def test_date_and_time_in_a_noon_report(tmp_path):
    (path := tmp_path / "noon.csv").write_text(
        "Kind,Name,Date,Time,Volume (m3)\nstock,Alfa,2027-01-05,12:00,5\n"
    )
    assert load_actuals(path, tiny(start="2027-01-04T00:00Z"))[0].at_h == 36


def test_a_zone_in_a_number_format_or_a_mapped_heading(scenario_with):
    sheet = sheet_of(
        [[*LAYCAN[:4], "Ends (UTC)"], ["K", "A", 5e4, datetime(2027, 1, 5, 3), datetime(2027, 1, 6, 3)]]
    )
    sheet["D2"].number_format = 'yyyy\\-mm\\-dd\\ hh:mm\\ "UTC"'
    [cargo] = load(scenario_with("cargoes", sheet, ', columns = { to = "Ends (UTC)" }')).cargoes
    assert (cargo.from_h, cargo.to_h) == (24, 48)


def with_settings(folder, text):
    save(tiny(), folder)
    (folder / "scenario.csv").write_text(
        f"setting,value,unit\ntimezone,Asia/Singapore,\nhorizon,10,days\n{text}\n"
    )
    return folder


@pytest.mark.parametrize(
    "text",
    [
        "start,2027-03-01 06:00,UTC",
        "start,2027-03-01 03:00,UTC-3",
        "start,2027-03-01 14:00,local time",
        "Start date,2027-03-01,\nStart time,06:00,UTC",
    ],
)
def test_the_zone_of_the_start(tmp_path, text):
    assert load(with_settings(tmp_path, text)).start == datetime(2027, 3, 1, 6, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        "start,2027-03-01 06:00,BRT",
        "start (Oslo),2027-03-01 06:00,",
        "start (ship time),2027-03-01 06:00,",
        "start (UTC),2027-03-01 06:00,CET",
    ],
)
def test_a_zone_that_is_not_understood_is_refused(tmp_path, text):
    assert "is not understood" in problems_of(load, with_settings(tmp_path, text))[0]


def test_a_setting_whose_unit_contradicts_its_name_is_refused(tmp_path):
    assert "its unit says 'days'" in problems_of(load, with_settings(tmp_path, "end_cover_h,2,days"))[0]


def test_fixed_offsets(tmp_path, caplog):
    assert tiny(timezone="UTC-3", start="2027-01-04T09:00").start == datetime(2027, 1, 4, 12, tzinfo=UTC)
    save(tiny(timezone="Etc/GMT-3"), tmp_path / "s.json")
    load(tmp_path / "s.json")
    assert "'Etc/GMT-3' means UTC+3" in caplog.text


def test_the_systems_zone_files_are_not_used(tmp_path):
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia" / "Thimphu").write_bytes(
        (Path(pytest.importorskip("tzdata").__file__).parent / "zoneinfo" / "UTC").read_bytes()
    )
    zoneinfo.reset_tzpath([str(tmp_path)])
    try:
        zone = zone_named("Asia/Thimphu")
    finally:
        zoneinfo.reset_tzpath()
    assert pickle.loads(pickle.dumps(zone)).utcoffset(datetime(2027, 1, 1)) == timedelta(hours=6)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", [0, 3, 20, 27])
def test_a_folder_is_written_whole_or_not_at_all(tmp_path, monkeypatch, step, failure):
    save(tiny(), tmp_path)
    save(with_programme(), tmp_path)
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    replace, calls = Path.replace, iter(range(1000))

    def failing(source, destination):
        if next(calls) == step:
            assert step == 0 or problems_of(load, tmp_path)  # as a kill would leave it
            raise failure
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((ValueError, KeyboardInterrupt)):
        save(tiny(), tmp_path)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


HOURLY = "2021-03-01T00:00,1.5\n2021-03-01T01:00,2.5\n"
SITE = "latitude,longitude,utc_offset_seconds,timezone\n61.2,2,3600,Europe/Oslo\n"


@pytest.mark.parametrize(
    "data",
    [
        f"Date/Time,Hs\n{HOURLY}".encode(),
        b"YYYY MM DD hh WD WVHT\n2021 03 01 00 210 1.5\n"
        b"#YY MM DD hh mm WDIR GST WVHT\n#yr mo dy hr mn degT m/s m\n2021 03 01 01 00 210 9 2.5\n",
        (
            f"{SITE}\ntime,wave_height (m)\n2021-03-01T01:15,9\n\ntime,wave_height (m),wave_period (s)\n"
            "2021-03-01T01:00,1.5,8\n2021-03-01T02:00,2.5,8\n\ntime,wave_height_max (m)\n2021-03-01,7\n"
        ).encode(),
        b"Date,Time,Time zone,Hs\n01MAR2021,0100,UTC+1,1.5\n01MAR2021,0100,UTC,2.5 m\n",
        b"Date,Time,Hs\n2021-03-01 00:00:00,0,1.5\n2021-03-01 00:00:00,100,2.5\n",
        *(pack.compress(f"time,hs\n{HOURLY}".encode()) for pack in (gzip, bz2, lzma)),
    ],
    ids=range(8),
)
def test_wave_records(tmp_path, data):
    (tmp_path / "waves").write_bytes(data)
    record = load_waves(tmp_path / "waves")
    assert (record.start, record.step_h, list(record.height_m)) == (
        datetime(2021, 3, 1, tzinfo=UTC),
        1,
        [1.5, 2.5],
    )


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"CDF\x01\0\0", "NetCDF"),
        (b"\x89HDF\r\n\x1a\n", "NetCDF"),
        (gzip.compress(b"time,hs\n" * 99)[:-12], "Is the file whole?"),
        (f"time (PST),hs\n{HOURLY}".encode(), "zone 'PST' is not understood"),
    ],
    ids=range(4),
)
def test_wave_files_that_are_refused_for_what_they_are(tmp_path, data, said):
    (tmp_path / "waves.nc").write_bytes(data)
    assert said in problems_of(load_waves, tmp_path / "waves.nc")[0]


def test_a_day_number_beside_a_time_is_blamed_and_not_the_time(scenario_with):
    rows = [[*LAYCAN[:3], "From date", "From time", "to_h"], ["K", "A", 5e4, 46392, "06:00", 230]]
    assert "day number" in problems_of(load, scenario_with("cargoes", rows))[0]


def test_a_wave_record_in_a_zip(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "era5.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("era5/swh.csv", f"valid_time,swh\n{HOURLY}")
    assert list(load_waves(path).height_m) == [1.5, 2.5]


FIGURES = ["FPSO", "Production (m3/h)", "Stock (m3)", "Remark"]
A, B, C, D = ["A", 10, 100], ["B", 20, 200], ["C", 30, 400], ["D", 5, 50]


@pytest.mark.parametrize(
    "rows",
    [
        [["Total", 65, 750], A, B, C, D],
        [A, B, C, D, ["Total", 65, 750, "as of Monday"]],
        [A, B, C, D, ["All fields", 65, None], ["Average", 16.3, 188]],
        [A, B, ["North total", 30, 300], C, D, ["South total", 35, 450], ["Grand total", 65, 750]],
        [["North total", 30, 300], A, B, ["South total", 35, 450], C, D],
        [A, B, C, D, ["合计", 65, 750]],
    ],
)
def test_totals_without_formulas_wherever_they_stand(scenario_with, rows):
    assert names(scenario_with("fpsos", [FIGURES, *rows])) == ["A", "B", "C", "D"]


@pytest.mark.parametrize(("label", "has_note"), [("Subtotal", True), ("Total E&P", False)])
def test_a_row_that_is_only_labelled_like_a_total_stays(scenario_with, caplog, label, has_note):
    assert names(scenario_with("fpsos", [FIGURES[:3], A, [label, 10, 100], B])) == ["A", label, "B"]
    assert ("is read as a name" in caplog.text) == has_note


def test_a_rounded_subtotal(scenario_with):
    sheet = sheet_of([FIGURES, A, B, ["Fleet", "=ROUND(SUBTOTAL(9,B2:B3),0)"]])
    assert names(scenario_with("fpsos", sheet)) == ["A", "B"]


def test_letters_that_are_struck_out_get_a_note(scenario_with, caplog):
    sheet = sheet_of([FIGURES[:3], A, B])
    sheet["B3"] = CellRichText(TextBlock(InlineFont(strike=True), "20"), "25")
    load(scenario_with("fpsos", sheet))
    assert "row 3 is struck out in whole or part" in caplog.text


def test_so_do_those_in_a_shared_text(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        book.add_worksheet().write_rich_string("A1", book.add_format({"font_strikeout": True}), "20", "25")
    assert read_grids(path)[0].markup().style(1, 0).struck_out


@pytest.mark.parametrize("strike", [True, False])
def test_a_rule_that_strikes_rows_out_gets_a_note(scenario_with, caplog, strike):
    sheet = sheet_of([FIGURES[:3], A, B])
    sheet.conditional_formatting.add("A2:C3", FormulaRule(["$B2>15"], font=Font(strike=strike)))
    assert names(scenario_with("fpsos", sheet)) == ["A", "B"]
    assert ("may show rows of A2:C3 as struck out" in caplog.text) == strike


@pytest.mark.parametrize(("title", "has_note"), [("Liftings, all times UTC", True), ("DRAFT LIST", False)])
def test_a_zone_in_a_title_gets_a_note(scenario_with, caplog, title, has_note):
    load(scenario_with("cargoes", [[title], LAYCAN, ["K", "A", 5e4, "2027-01-05", "2027-01-06"]]))
    assert ("row 1: the time zone 'UTC' is not read" in caplog.text) == has_note


def test_a_mapped_table_may_have_a_row_of_units(scenario_with):
    rows = [["Cargo", "FPSO", "Size", *LAYCAN[3:]], ["", "", "kbbl", "UTC", "dd/mm/yyyy UTC"]]
    rows.append(["K", "A", 500, "2027-01-05 03:00", "13/01/2027 03:00"])
    [cargo] = load(scenario_with("cargoes", rows, ', columns = { volume = "Size" }')).cargoes
    assert (round(cargo.volume_m3), cargo.from_h, cargo.to_h) == (79_494, 24, 216)


@pytest.mark.parametrize(("clock", "from_h"), [("630", 30.5), ("30", 24.5), ("06.30", 30.5)])
def test_times_that_a_spreadsheet_has_saved_as_csv(scenario_with, clock, from_h):
    rows = [[*LAYCAN[:3], "From date", "From time", "to_h"], ["K", "A", 5e4, "2027-01-05 00:00", clock, 230]]
    assert load(scenario_with("cargoes", rows)).cargoes[0].from_h == from_h


@pytest.mark.parametrize(
    ("headings", "cells"), [(["From date", "From time"], ["2027-01-05", "noon"]), (["From"], ["early Jan"])]
)
def test_a_bad_moment_is_refused_as_one(scenario_with, headings, cells):
    rows = [[*LAYCAN[:3], *headings, "to_h"], ["K", "A", 5e4, *cells, 230]]
    [problem] = problems_of(load, scenario_with("cargoes", rows))
    assert cells[-1] in problem and "is not a date" in problem


@pytest.mark.parametrize(
    ("heading", "cells", "to_h", "said"),
    [
        ("Time", ["06:00", "07:00"], 54, "read as the time of day of 'Laycan to'"),
        ("Time", ["06:00", "TBC"], 48, "'Laycan to' is read without these times"),
        ("Time", ["AM", "PM"], 48, "ignored column F 'Time'"),
        ("Time (h)", [120, 100], 48, "ignored column F 'Time (h)'"),
    ],
)
def test_a_column_called_time_may_be_the_users_own(scenario_with, caplog, heading, cells, to_h, said):
    rows = [
        [name, "A", 5e4, "2027-01-05", "2027-01-06", cell] for name, cell in zip("KL", cells, strict=True)
    ]
    assert load(scenario_with("cargoes", [[*LAYCAN, heading], *rows])).cargoes[0].to_h == to_h
    assert said in caplog.text


@pytest.mark.parametrize(("zone", "has_note"), [("AEST", True), ("UTC", False)])
def test_a_zone_in_the_title_of_a_wave_record(tmp_path, caplog, zone, has_note):
    (tmp_path / "waves.csv").write_text(f"# All times are {zone}\ntime,hs\n{HOURLY}")
    load_waves(tmp_path / "waves.csv")
    assert ("is not read above a table" in caplog.text) == has_note
