"""A user's own columns and sheets, on their way into the next tables."""

from datetime import datetime, timedelta

import openpyxl
import pytest

from fgsp._io.scenarios import load, save
from tests.io.cases import add_columns, read_rows, tiny, tiny_data

START = datetime.fromisoformat("2027-01-04T00:00Z")


def two_fpsos(start, shift_h=0, **changes):
    """Alfa has two closures, unless the first is over."""
    [alfa] = tiny_data()["fpsos"]
    closed = [{"from_h": hour - shift_h, "to_h": hour + 5 - shift_h} for hour in (10, 60) if hour > shift_h]
    fpsos = [alfa | {"closed": closed}, alfa | {"name": "Bravo"}]
    dated = {"start": start + timedelta(hours=shift_h)} if start else {}
    return tiny(fpsos=fpsos[::-1] if shift_h else fpsos, **dated, **changes)


def workbook(path, start=START):
    save(two_fpsos(start), path)
    book = openpyxl.load_workbook(path)
    own = {
        "fpsos": {
            "Zone": ["north", "south"],
            "Surveyed": [datetime(2026, 5, 1), None],
            "# IMO": ["007", "=1+1"],
        },
        "closed": {"Why": ["divers", "hose"]},
        "scenario": {"Source": [None, "budget"]},
    }
    for name, columns in own.items():
        for at, (heading, cells) in enumerate(columns.items(), book[name].max_column + 1):
            for row, cell in enumerate([heading, *cells], 1):
                book[name].cell(row, at, cell).data_type = (
                    "s" if isinstance(cell, str) else "d" if cell else "n"
                )
    book["scenario"].append(["# approved by", "the board"])
    for row in (["FPSO", "Name", "Share", "Twice", "Far"], ["Alfa", "us", 0.3, "=C2*2", "=fpsos!A2"]):
        (book["Owners"] if "Owners" in book else book.create_sheet("Owners")).append(row)
    book["Owners"]["C2"].number_format = "0%"
    book.save(path)
    return path


def column(book, sheet, heading):
    header, *rows = book[sheet].values
    return [row[header.index(heading)] for row in rows]


@pytest.mark.parametrize("start", [START, None])
def test_they_follow_their_rows(tmp_path, start):
    save(
        later := two_fpsos(start, 24),
        new := tmp_path / "new.xlsx",
        keeping=workbook(tmp_path / "old.xlsx", start),
    )
    book = openpyxl.load_workbook(new)
    assert load(new) == later
    assert column(book, "fpsos", "Zone") == ["south", "north"]
    assert column(book, "fpsos", "Surveyed") == [None, datetime(2026, 5, 1)]
    assert column(book, "fpsos", "# IMO") == ["=1+1", "007"]
    assert "f" not in {cell.data_type for row in book["fpsos"] for cell in row}
    assert column(book, "closed", "Why") == ["hose"]
    assert {("name", "tiny", "budget"), ("# approved by", "the board", None)} <= {
        row[:3] for row in book["scenario"].values
    }


def test_a_sheet_keeps_its_formats_and_the_formulas_that_stay_within_it(tmp_path, caplog):
    save(two_fpsos(START), new := tmp_path / "new.xlsx", keeping=workbook(tmp_path / "old.xlsx"))
    sheet = openpyxl.load_workbook(new)["Owners"]
    assert [cell.value for cell in sheet[2]] == ["Alfa", "us", 0.3, "=C2*2", None]
    assert sheet["C2"].number_format == "0%"
    assert "formulas that use other sheets" in caplog.text


def test_none_becomes_a_field_of_format_2_however_often_it_is_saved(tmp_path):
    scenario, old = two_fpsos(START, format=2, firm_h=24), workbook(tmp_path / "old.xlsx")
    for name in ("a.xlsx", "b", "c", "d.xlsx"):
        save(scenario, tmp_path / name, keeping=old)
        old = tmp_path / name
        assert load(old) == scenario
    book = openpyxl.load_workbook(old)
    assert column(book, "fpsos", "# Zone") == ["north", "south"]
    assert column(book, "fpsos", "# IMO") == ["007", "=1+1"]
    assert column(book, "# Owners", "Share") == [0.3]


def test_csv_cells_stay_as_they_were(tmp_path):
    save(tiny(), old := tmp_path / "old")
    add_columns(old / "fpsos.csv", cells := {"Trim": "-1.5", "Rev": "1.10", "Code": "007", "Call": "'+47 55"})
    (old / "minutes.txt").write_bytes(minutes := b'any "thing\xff')
    save(tiny(), new := tmp_path / "new", keeping=old)
    assert read_rows(new / "fpsos.csv")[1][-4:] == list(cells.values())
    assert (new / "minutes.txt").read_bytes() == minutes


def test_a_source_that_has_become_unreadable_does_not_stop_the_save(tmp_path, caplog):
    (old := tmp_path / "old.xlsx").write_text("half saved")
    save(tiny(), tmp_path / "new.xlsx", keeping=old)
    assert load(tmp_path / "new.xlsx") == tiny()
    assert "your own columns and sheets are left out" in caplog.text
