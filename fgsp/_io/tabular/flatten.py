"""A scenario as tables, in the units that it is shown in wherever those keep every digit."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from fgsp._io.parsing.fields import Field, Fields, fields_of
from fgsp._io.parsing.locale import decimal_point
from fgsp._io.parsing.numbers import unambiguous
from fgsp._io.parsing.times import Clock, date_cell
from fgsp._io.parsing.values import read_quantity, texts_cell
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.layouts import LAYOUTS, NO_PERIODS, SETTINGS
from fgsp._model.scenario import Scenario

Data = dict[str, Any]
Rows = list[list[Any]]  # the header first

_BY_THE_DAY = ("production", "consumption", "hire", "fuel", "cost", "late")


def fields_in(table: str) -> Fields:
    return fields_of(Scenario) if table == SETTINGS else LAYOUTS[table].fields


def tables_of(document: Data, shown_as: Scenario | None = None) -> dict[str, Rows]:
    """Every table of a scenario's plain data. An empty one has only its header."""
    settings = [(key, [value]) for key, value in document.items() if key not in LAYOUTS]
    pairs = (_column(key, values, SETTINGS, shown_as) for key, values in settings)
    tables: dict[str, Rows] = {SETTINGS: [["setting", "value"], *pairs]}
    for name, layout in LAYOUTS.items():
        items = list(items_of(document, name))
        keys = list(dict.fromkeys(key for item in items for key in item))
        if layout.owner:  # the owner's columns first
            keys.sort(key=lambda key: key not in (layout.owner, layout.extra))
        keys = keys or [field.key for field in layout.fields if field.required or field.key == layout.owner]
        columns = [_column(key, [item.get(key) for item in items], name, shown_as) for key in keys]
        tables[name] = [list(row) for row in zip(*columns, strict=True)]
    return tables


def items_of(document: Data, table: str) -> Iterator[Data]:
    """The table's rows, by key."""
    layout = LAYOUTS[table]
    records = [owner for name in layout.owners_in for owner in document.get(name, ())]
    owners = [({str(layout.owner): owner["name"]}, owner) for owner in records]
    if layout.extra == "ship":
        owners += [({"ship": ship["name"]}, ship) for ship in document.get("ships", ())]
    if layout.extra == "grade":
        owners += [(key | {"grade": t["grade"]}, t) for key, port in owners for t in port.get("tanks", ())]
    inner = {field.key for field in fields_of(layout.model) if field.kind == "records"}
    for key, owner in owners if layout.owner else [({}, document)]:
        for item in owner.get(table, ()):
            free = {"off_hire": NO_PERIODS} if table == "ships" and item.get("off_hire") == [] else {}
            yield key | {name: value for name, value in item.items() if name not in inner} | free


def heading_for(field: Field, barrels: bool, dates: bool) -> str:
    """Those who count in barrels count by the day."""
    if field.is_moment:
        return "_".join(field.stem) if dates else field.key
    if not barrels or field.key == "oil_density_t_per_m3":
        return field.key
    heading = field.key.replace("_m3", "_bbl")
    by_the_day = set(field.stem) & set(_BY_THE_DAY) or field.key.endswith("_t_per_h")
    return heading.replace("_per_h", "_per_day") if by_the_day else heading


def _column(key: str, values: list[Any], table: str, scenario: Scenario | None) -> list[Any]:
    """The heading, then the cells."""
    field = next((field for field in fields_in(table) if field.key == key), None)
    if scenario and field and (heading := heading_for(field, scenario.barrels, scenario.dates)) != key:
        column = column_for(heading, fields_in(table))
        assert isinstance(column, Column)
        try:
            key, values = heading, [_converted(value, column, scenario) for value in values]
        except ValueError:
            key = field.key
    return [key, *map(_cell, values)]


def _converted(value: Any, column: Column, scenario: Scenario) -> Any:
    """The shortest figure that reads back as exactly `value`. ValueError if there is none."""
    if value is None or isinstance(value, list):
        return value and [_converted(item, column, scenario) for item in value]
    if column.field.is_moment:
        cell = date_cell(scenario, value)
        if isinstance(cell, datetime):
            cell = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        candidates: list[Any] = [cell]
    else:
        figure = value / (column.factor or 1)
        candidates = [*(float(f"{figure:.{digits}g}") for digits in (9, 12, 14)), figure]
    for cell in candidates:
        if read_quantity(cell, column, decimal_point(), Clock.of(scenario))[0] == value:
            return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell
    raise ValueError(value)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, list):
        return value
    if all(isinstance(item, str) for item in value):
        return texts_cell(value)
    return value[0] if len(value) == 1 else "; ".join(map(unambiguous, value))
