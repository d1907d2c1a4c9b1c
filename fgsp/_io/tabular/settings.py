"""The table of a scenario's single values: a row for each, or one row under a header."""

from typing import Any

from fgsp._io.formats.documents import refuse_newer
from fgsp._io.formats.grids import Grid, column_letter, heading_text, is_blank
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.units import words_of
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.older import AddedColumns
from fgsp._io.tabular.tables import (
    Row,
    Table,
    find_header,
    known_to,
    learn,
    new_locale,
    read_table,
    rows_below,
)
from fgsp._model.scenario import Scenario

_FIELDS = tuple(field for field in fields_of(Scenario) if field.kind != "records")
_KEY_HEADINGS = {"setting", "settings", "key", "field", "parameter"}


def read_settings(grid: Grid, problems: list[str], wider: Locale, added: AddedColumns) -> Row:
    header_row, key_at, value_at, unit_at = _header(grid)
    if not header_row and find_header(grid, known_to(_FIELDS))[0] > 1:
        return _across(grid, problems, wider, added)
    table = Table(grid, new_locale(grid, wider))
    root = Row({}, grid.where, table)
    for number, row in rows_below(grid, header_row):
        if not header_row:
            key_at = next(i for i, cell in enumerate(row) if not is_blank(cell))
            value_at = key_at + 1
        key, value, unit = (
            heading_text(_cell(row, key_at)),
            _cell(row, value_at),
            heading_text(_cell(row, unit_at)),
        )
        if is_blank(value) or key.startswith("#") or (not key and value == "-"):
            continue
        key += f" ({unit})" if unit not in ("", "-") and not _names_unit(key) else ""
        label = f"row {number}, column {column_letter(value_at)} {quoted(key)}"
        if key in root or not key:
            problems.append(f"{grid.where}, {label}: {'is given twice' if key else 'has no name'}.")
        elif grid.separator == "," and _is_split_number(value, _cell(row, value_at + 1)):
            problems.append(f"{grid.where}, {label}: put quotes around a number that holds a comma.")
        root[key], table.labels[key] = grid.plain(value), label
        if words_of(key) == ("format",):
            refuse_newer(grid.where, value)
    columns = [(value, column_for(key, _FIELDS)) for key, value in root.items()]
    learn(table.locale, lambda: ((value, found) for value, found in columns if isinstance(found, Column)))
    return root


def _cell(row: list[Any], index: int | None) -> Any:
    return row[index] if index is not None and index < len(row) else ""


def _names_unit(key: str) -> bool:
    found = column_for(key, _FIELDS)
    return isinstance(found, Column) and not (found.field.unit and words_of(key) == found.field.stem)


def _is_split_number(value: str, following: str) -> bool:
    return value[-1].isdigit() and following.replace(".", "").isdigit()


def _header(grid: Grid) -> tuple[int, int, int, int | None]:
    """(row number, and the columns of the keys, values and units); row 0 if there is no header."""
    known, number, headings = find_header(grid, lambda text: text.lower() in {*_KEY_HEADINGS, "value"})
    lower = [heading.lower() for heading in headings]
    if "value" not in lower:
        return 0, 0, 1, None
    value_at = lower.index("value")
    key_at = (
        next(i for i, text in enumerate(lower) if text in _KEY_HEADINGS)
        if known > 1
        else max(value_at - 1, 0)
    )
    for i, text in enumerate(lower):
        if i not in (key_at, value_at) and text not in ("", "unit") and not text.startswith("#"):
            notice(f"{grid.where}: ignored column {column_letter(i)} {quoted(headings[i])}.")
    return number, key_at, value_at, lower.index("unit") if "unit" in lower else None


def _across(grid: Grid, problems: list[str], wider: Locale, added: AddedColumns) -> Row:
    table = added.look_at(read_table(grid, added.readable(_FIELDS), problems, wider=wider))
    if len(table.rows) > 1:
        problems.append(f"{table.rows[1].where}: the settings take one row; this is a second.")
    return table.rows[0] if table.rows else Row({}, grid.where, table)
