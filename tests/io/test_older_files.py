"""Files from before the lifting programme, with columns and sheets of the user's own named like its."""

from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Alignment

from fgsp import InputError, audit
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import load, save
from fgsp._reporting.schedule import save_plan
from tests.io.cases import (
    add_columns,
    problems_of,
    programme_plan,
    read_rows,
    replanned,
    tiny,
    with_every_field,
    with_programme,
    write_rows,
)

SAMPLES = Path(__file__).parent / "format1"
CARGOES = "name,fpso,volume_m3,from_h,to_h\nL1,Alfa,9000,1,2\n"


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("tankers", {"Charter": "Bareboat to 2029"}),
        ("tankers", {"Chartered": "yes", "Voyage cost": 40_000}),
        ("fpsos", {"Grade": "Tupi", "Parcel size": 950_000}),
        ("fpsos", {"Berths": "tandem", "Mooring from": "bow"}),
        ("ports", {"Mooring from": "06:00"}),
    ],
)
def test_columns_that_do_not_fit_are_ignored_as_before(tmp_path, caplog, table, cells):
    save(tiny(), tmp_path)
    add_columns(tmp_path / f"{table}.csv", cells | {"Operator": "x"})
    assert load(tmp_path) == tiny()
    assert [caplog.text.count(said) for said in ("'Operator'", "as earlier versions did")] == [1, 1]


def test_the_single_visit_rules_still_pass_over_a_grade(tmp_path):
    save(scenario := tiny(rules="single-visit"), tmp_path)
    add_columns(tmp_path / "fpsos.csv", {"Grade": "Tupi"})
    assert load(tmp_path) == scenario


def test_a_mapped_register_with_such_a_column(tmp_path):
    save(tiny(), tmp_path)
    add_columns(tmp_path / "fpsos.csv", {"Berths": "tandem"})
    save(tiny(fpsos=[]), path := tmp_path / "s.toml")
    path.write_text(path.read_text().replace("fpsos = []", 'fpsos = { file = "fpsos.csv" }'))
    assert load(path) == tiny()


def test_a_column_that_fits_is_read_aloud_until_it_is_saved_as_a_field(tmp_path, caplog):
    save(tiny(), tmp_path)
    add_columns(tmp_path / "fpsos.csv", {"Grade": "Tupi"})
    assert load(tmp_path).fpsos[0].grade == "Tupi"
    assert "'Grade': read as grade, which earlier versions ignored" in caplog.text
    caplog.clear()
    (tmp_path / "cargoes.csv").write_text(CARGOES)
    save(load(tmp_path), tmp_path)
    assert "read as the table 'cargoes'" in caplog.text
    caplog.clear()
    assert (load(tmp_path).fpsos[0].grade, caplog.text) == ("Tupi", "")


def test_a_slip_in_a_programme_is_still_refused(tmp_path):
    save(tiny(margin_h=6), tmp_path)
    add_columns(tmp_path / "tankers.csv", {"Charter": "tme"})
    assert "Did you mean 'time'" in problems_of(load, tmp_path)[0]
    save(tiny(), tmp_path)
    add_columns(tmp_path / "fpsos.csv", {"end_stock_bbl": "full"})
    assert "not a number" in problems_of(load, tmp_path)[0]


def test_a_table_of_ones_own_can_be_set_aside(tmp_path, caplog):
    save(tiny(), tmp_path)
    (own := tmp_path / "Cargoes.csv").write_text("Cargo,FPSO,Volume (m3),Date\nL1,Alfa,9000,March\n")
    assert "start its name with #" in problems_of(load, tmp_path)[-1]
    caplog.clear()
    own.rename(tmp_path / "# Cargoes.csv")
    assert (load(tmp_path), caplog.text) == (tiny(), "")


def test_saving_into_a_folder_empties_only_our_tables(tmp_path):
    (own := tmp_path / "ships.csv").write_text(text := "Name,IMO,Flag\nAlbatroz,9000001,BR\n")
    (tmp_path / "cargoes.csv").write_text(CARGOES)
    save(tiny(), tmp_path)
    assert (own.read_text(), load(tmp_path)) == (text, tiny())


def test_a_schedule_with_such_columns(tmp_path):
    path = write_rows(tmp_path / "schedule.csv", read_rows(SAMPLES / "schedule.csv"))
    add_columns(path, {"Cargo (bbl)": 5, "Cargo (t)": 4, "Contents": "crude"})
    assert load_plan(path, with_every_field()) == replanned()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_schedules_older_columns_keep_their_places(tmp_path, suffix):
    save_plan(programme_plan(), path := tmp_path / f"plan.{suffix}", with_programme(), barrels=False)
    older = list(read_rows(SAMPLES / f"schedule.{suffix}")[0])
    assert [heading.split()[0] for heading in read_rows(path)[0][:12]] == [text.split()[0] for text in older]


FIRST_RELEASE = SAMPLES / "first-release"
WITH_OWN_PARTS = ["cargoes-past", "grade+ships", "ships-some", "voyage_cost-snake"]


def with_setting(source, path, value):
    book = openpyxl.load_workbook(source)
    book["scenario"].append(["lifting_programme", value])
    book.save(path)
    return path


def without_styles(source, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for old in openpyxl.load_workbook(source):
        sheet = book.create_sheet(old.title)
        for row in old.values:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("name", WITH_OWN_PARTS)
def test_a_workbook_of_the_first_release_keeps_its_meaning_and_cost(name, caplog):
    scenario = load(FIRST_RELEASE / f"{name}.xlsx")
    assert scenario == load(FIRST_RELEASE / "base.xlsx")
    outcome = audit(scenario, load_plan(FIRST_RELEASE / "plan.json", scenario))
    assert (outcome.valid, round(outcome.cost)) == (True, 1_560_903)
    assert "set 'lifting_programme' to yes" in caplog.text


def test_such_a_workbook_can_take_up_the_programme(tmp_path):
    path = with_setting(FIRST_RELEASE / "voyage_cost-snake.xlsx", tmp_path / "s.xlsx", "yes")
    assert load(path).tankers[0].voyage_cost == 250_000


@pytest.mark.parametrize("name", WITH_OWN_PARTS)
def test_where_the_release_cannot_be_told_a_note_names_the_way_back(tmp_path, caplog, name):
    path = without_styles(FIRST_RELEASE / f"{name}.xlsx", tmp_path / "bare.xlsx")
    with suppress(InputError):
        load(path)
    [note] = [message for message in caplog.messages if "set 'lifting_programme' to no" in message]
    assert all(word.lower() in note.lower() for word in name.partition("-")[0].split("+"))
    assert load(with_setting(path, path, "no")) == load(FIRST_RELEASE / "base.xlsx")


@pytest.mark.parametrize("name", WITH_OWN_PARTS)
def test_its_own_parts_stay_its_own_in_the_next_workbook(tmp_path, name):
    scenario = load(source := FIRST_RELEASE / f"{name}.xlsx").replace(margin_h=6)
    save(scenario, tmp_path / "next.xlsx", keeping=source)
    assert load(tmp_path / "next.xlsx") == scenario
    book = openpyxl.load_workbook(tmp_path / "next.xlsx")
    kept = {*book.sheetnames, *(cell.value for sheet in book for cell in sheet[1])}
    assert kept & {"# Cargoes", "# Ships", "# voyage_cost"}


def centred(source, path):
    book = openpyxl.load_workbook(source)
    for cell in (cell for sheet in book for row in sheet for cell in row):
        cell.alignment = Alignment(horizontal="center")
    for row in book["scenario"].iter_rows(min_row=2):
        if row[0].value in ("margin_h", "barrels", "dates", "loss_discount_per_day"):
            row[1].value = None
    book.save(path)
    return path


def test_centring_a_workbook_does_not_change_its_release(tmp_path, caplog):
    later = load(centred(SAMPLES / "programme.xlsx", tmp_path / "later.xlsx"))
    assert (later.cargoes, later.ships) == (with_programme().cargoes, with_programme().ships)
    assert "lifting_programme" not in caplog.text
    assert load(centred(FIRST_RELEASE / "cargoes-past.xlsx", tmp_path / "first.xlsx")).cargoes == ()
