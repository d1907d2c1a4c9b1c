"""A carbon statement as a workbook: a sheet for each table, in which every figure is a number."""

from pathlib import Path
from typing import Any

from fgsp._auditing.carbon.records import CarbonStatement
from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.formats.xlsx_out import THOUSANDS, Look, Sheet, workbook_bytes
from fgsp._io.parsing.times import date_cell
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario
from fgsp._reporting import words
from fgsp._reporting.tables import carbon
from fgsp._reporting.tables.table import Column, Row, Table

_SHEETS = {
    "Schemes": carbon.schemes,
    "Ships": carbon.ships,
    "FuelEU": carbon.fueleu,
    "Voyages": carbon.voyages,
    "Cargoes": carbon.cargoes,
    "Legs and stays": carbon.legs,
    "Fuels": carbon.fuels,
}
# By the ending of a column's key; the first that fits.
_NUMBER_FORMATS: dict[str | tuple[str, ...], str] = {
    "_t_per_t": "0.00000",
    ("price_per_t", "_per_mj", "_per_kg"): "#,##0.00",
    "_share": "0%",
    ("_t", "_h"): "#,##0.0",
    "": THOUSANDS,
}


def check_workbook_name(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a carbon statement is saved as a workbook; end its name with .xlsx.")


def save_carbon_statement(scenario: Scenario, statement: CarbonStatement, path: PathLike) -> None:
    """Write a statement as an .xlsx workbook, in the units that its scenario is shown in."""
    check_workbook_name(path)
    display = Display.of(scenario)
    tables = {name: table(display, statement) for name, table in _SHEETS.items()}
    notes = [
        f"{carbon.gist(display, statement)}.",
        *([] if statement.valid else ["The plan FAILS its audit. These are the figures of its replay."]),
        *statement.notes,
        *(f"{name}: {table.note}" for name, table in tables.items() if table.note and table.rows),
        carbon.FOR_PLANNING,
    ]
    sheets = [_sheet(display, name, table) for name, table in tables.items() if table.rows]
    sheets.append(Sheet("Notes", [[scenario.name or "Notes"], *([note] for note in notes)]))
    write_atomic(Path(path), workbook_bytes(sheets))


def _sheet(display: Display, name: str, table: Table) -> Sheet:
    """A total stands below an empty row, so that sorting and filtering leave it alone."""
    columns = table.columns
    rows: list[list[Any]] = [[column.heading for column in columns]]
    rows += [[_cell(display, column, row) for column in columns] for row in table.rows]
    if table.total:
        rows += [[None] * len(columns), [_cell(display, column, table.total) for column in columns]]
    looks = [Look(number_format=_number_format(column)) for column in columns]
    return Sheet(name, rows, columns=looks)


def _number_format(column: Column) -> str:
    return next(form for ending, form in _NUMBER_FORMATS.items() if column.keys[0].endswith(ending))


def _cell(display: Display, column: Column, row: Row) -> Any:
    key, value = column.keys[0], column.value(row)
    if value is None:
        return None
    if isinstance(value, tuple):
        return words.ARROW.join(value)
    if key.endswith("_m3"):
        return display.in_unit(value)
    return date_cell(display.scenario, value) if key.endswith("_h") and display.dates else value
