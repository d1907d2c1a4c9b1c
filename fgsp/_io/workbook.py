"""A scenario's tables as a workbook: comments, number formats and dropdowns."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from itertools import starmap
from typing import Any

from fgsp._io.descriptions import meaning
from fgsp._io.formats.grids import Grid, read_grids
from fgsp._io.formats.xlsx_out import (
    CLOCK,
    DATE,
    PERCENT,
    THOUSANDS,
    CopiedSheet,
    Look,
    Sheet,
    workbook_bytes,
)
from fgsp._io.parsing.fields import Field
from fgsp._io.parsing.notices import notice
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.editions import Edition
from fgsp._io.tabular.flatten import Rows, fields_in
from fgsp._io.tabular.layouts import LAYOUTS, SETTINGS, edition_of_table
from fgsp._io.tabular.own import copied
from fgsp._io.tabular.settings import MEANING
from fgsp._model.errors import InputError

Choices = Callable[[str, Field], str]  # the range that holds the names for a table's field, or ""

# In a formula: text, functions, references to cells and columns, and constants.
_NO_NAME = re.compile(r'"[^"]*"|[\w.]+\(|\b[A-Z]{1,3}(\$?\d+|:\$?[A-Z]{1,3})\b|\b(TRUE|FALSE|[\d.]+E)\b')
_REACHES_OUT = re.compile(r"[!\[]|[^\W\d]")


def scenario_workbook(
    tables: dict[str, Rows], own_formats: Mapping[tuple[str, str], str], own: Iterable[tuple[str, Grid]]
) -> bytes:
    """With the user's `own` sheets, and the number formats of their own columns by table and heading."""
    wanted = {name for name, rows in tables.items() if rows[1:] or edition_of_table(name) == Edition.FIRST}
    wanted |= {name for name, _ in own_formats}
    sheets = scenario_sheets({name: rows for name, rows in tables.items() if name in wanted}, {})
    for i, sheet in enumerate(sheets):
        columns = [
            Look(number_format=own_formats[sheet.name, heading])
            if (sheet.name, heading) in own_formats
            else look
            for heading, look in zip(sheet.rows[0], sheet.columns, strict=True)
        ]
        sheets[i] = replace(sheet, columns=columns)
    return workbook_bytes(sheets, filter(None, starmap(_copied_sheet, own)))


def _copied_sheet(name: str, grid: Grid) -> CopiedSheet | None:
    try:
        grid = read_grids(grid.file)[0] if grid.file else grid
        rows, markup = list(grid.rows()), grid.markup()
    except InputError as error:
        notice(f"left out of the new workbook: {error}")
        return None
    # The cells of other sheets move, so a formula that reaches for them would come to mean something else.
    formulas = {
        at: text for at, text in markup.formulas.items() if not _REACHES_OUT.search(_NO_NAME.sub("", text))
    }
    if len(formulas) < len(markup.formulas):
        notice(f"{grid.where}: formulas that use other sheets or named ranges are saved as their values.")
    cells = [
        [cell if isinstance(cell, bool | timedelta) else copied(cell, grid) for cell in row] for row in rows
    ]
    return CopiedSheet(name, cells, replace(markup, formulas=formulas))


def scenario_sheets(
    tables: dict[str, Rows], titles: Mapping[str, str], names: Choices = lambda table, field: ""
) -> list[Sheet]:
    sheets = []
    for name, (header, *rows) in tables.items():
        title = titles.get(name, "")
        if name == SETTINGS:
            looks = [_look(name, key, [value], names) for key, value, *_ in rows]
            explained = [[*row, look.comment] for row, look in zip(rows, looks, strict=True)]
            cells = {(i, 1): replace(look, comment="") for i, look in enumerate(looks, 1)}
            columns = [Look(), Look(takes_dates=True), *(Look() for _ in header[2:]), Look(greyed=True)]
            sheets.append(Sheet(name, [[*header, MEANING], *explained], title, columns, cells))
        else:
            columns = [_look(name, key, [row[i] for row in rows], names) for i, key in enumerate(header)]
            sheets.append(Sheet(name, [header, *rows], title, columns))
    return sheets


def _look(table: str, heading: str, cells: list[Any], names: Choices) -> Look:
    column = column_for(heading, fields_in(table))
    if not isinstance(column, Column):
        return Look()
    field = column.field
    words = ("yes", "no") if field.kind == "flag" else tuple(c for c in field.choices if isinstance(c, str))
    return Look(
        comment=meaning("Scenario" if table == SETTINGS else LAYOUTS[table].model.__name__, field.key),
        number_format=_number_format(column, cells),
        choices=words or names(table, field),
        takes_dates=field.is_moment,
    )


def _number_format(column: Column, cells: list[Any]) -> str:
    """No format may hide a figure's decimals, or make a date of a number of hours."""
    field, numbers = column.field, [cell for cell in cells if isinstance(cell, int | float)]
    dimension = field.unit.dimension if field.unit else ""
    if field.is_moment:
        return DATE if column.factor is None else ""
    if field.key.endswith("_hour"):
        return CLOCK if any(cells) and not numbers else ""
    if dimension == "share":
        return PERCENT if all(round(number, 3) == number for number in numbers) else ""
    is_large = (
        max(numbers) >= 1000 if numbers else dimension in ("volume", "volume/time", "money", "money/time")
    )
    if not is_large or any(number % 1 and number < 100 for number in numbers):
        return ""
    return THOUSANDS + (".00" if any(number % 1 for number in numbers) else "")
