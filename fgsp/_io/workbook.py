"""A scenario's tables as a workbook: comments, number formats and dropdowns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fgsp._io.descriptions import meaning
from fgsp._io.formats.xlsx_out import CLOCK, DATE, PERCENT, THOUSANDS, Look, Sheet
from fgsp._io.parsing.fields import Field
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.flatten import Rows, fields_in
from fgsp._io.tabular.layouts import LAYOUTS, SETTINGS

Choices = Callable[[str, Field], str]  # the range that holds the names for a table's field, or ""


def scenario_sheets(
    tables: dict[str, Rows], titles: Mapping[str, str], names: Choices = lambda table, field: ""
) -> list[Sheet]:
    sheets = []
    for name, (header, *rows) in tables.items():
        title = titles.get(name, "")
        if name == SETTINGS:
            looks = [_look(name, key, [value], names) for key, value in rows]
            explained = [[*row, look.comment] for row, look in zip(rows, looks, strict=True)]
            cells = {(i, 1): replace(look, comment="") for i, look in enumerate(looks, 1)}
            columns = [Look(), Look(takes_dates=True), Look(greyed=True)]
            sheets.append(Sheet(name, [[*header, "# meaning"], *explained], title, columns, cells))
        else:
            columns = [_look(name, key, [row[i] for row in rows], names) for i, key in enumerate(header)]
            sheets.append(Sheet(name, [header, *rows], title, columns))
    return sheets


def _look(table: str, heading: str, cells: list[Any], names: Choices) -> Look:
    column = column_for(heading, fields_in(table))
    assert isinstance(column, Column)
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
