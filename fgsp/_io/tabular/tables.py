"""Finding the table in a grid: its header, what each column means, and the rows that are data."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from fgsp._io.formats.cells import Covered
from fgsp._io.formats.grids import Grid, Numbered, column_letter, heading_text, is_blank
from fgsp._io.parsing.fields import Field, Fields
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import listed, notice, quoted
from fgsp._io.parsing.numbers import number_readings
from fgsp._io.parsing.times import date_readings, looks_like_date
from fgsp._io.parsing.units import words_of
from fgsp._io.tabular.columns import Column, Unclear, column_for
from fgsp._io.tabular.moments import joined_moments
from fgsp._io.tabular.shown import note_set_aside_rows, note_zone_in_title, rows_as_shown
from fgsp._io.tabular.totals import without_totals
from fgsp._io.tabular.unit_rows import with_units_row
from fgsp._model import limits
from fgsp._model.errors import InputError

_HEADER_WITHIN_ROWS = 50
_WIDEST_HEADER = 500
_ASIDE = "To have a column ignored, start its heading with #."


class Row(dict[str, Any]):
    """Values by heading, like a JSON object, that know where they came from."""

    def __init__(self, values: Mapping[str, Any], where: str, table: "Table", number: int = 0) -> None:
        super().__init__(values)
        self.where, self.table, self.number = where, table, number


@dataclass
class Table:
    grid: Grid
    locale: Locale
    labels: dict[str, str] = field(default_factory=dict)  # where each heading is, for messages
    unread: list[Field] = field(default_factory=list)  # those whose error is reported already
    rows: list[Row] = field(default_factory=list)
    # The field that each heading was taken to be about, and where it is; not those that the user mapped.
    recognised: dict[str, tuple[Field, str]] = field(default_factory=dict)
    own: dict[int, str] = field(default_factory=dict)  # the headings of the columns that are not read
    advice: Callable[[str], str] = lambda heading: ""  # on how to have such a column read


def find_header(grid: Grid, knows: Callable[[str], bool]) -> tuple[int, int, list[str]]:
    """(known headings, row number, headings) of the row that has most; what is above it is a title."""
    best: tuple[int, int, list[str]] = (0, 0, [])
    for number, row in enumerate(islice(grid.rows(), _HEADER_WITHIN_ROWS), 1):
        headings = [heading_text(cell) for cell in row[:_WIDEST_HEADER]]
        known = sum(knows(text) for text in set(headings) if re.search(r"[^\W\d]", text))
        if known > best[0]:
            best = known, number, headings
    return best


def known_to(fields: Fields) -> Callable[[str], bool]:
    return lambda heading: isinstance(column_for(heading, fields), Column)


def best_grid(grids: list[Grid], fields: Fields) -> Grid:
    """The sheet that holds this table, whatever it is called."""
    if not grids:
        raise InputError("The workbook has no sheets.")
    return max(grids, key=lambda grid: find_header(grid, known_to(fields))[0])


def is_comment(row: list[Any]) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    return len(filled) == 1 and str(filled[0]).startswith("# ")


def rows_below(grid: Grid, header_row: int) -> Numbered:
    rows, cells = [], 0
    for number, row in enumerate(grid.rows(), 1):
        cells += len(row)
        if number > limits.ROWS or cells > limits.CELLS:
            raise InputError(
                f"{grid.where}: over the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells."
            )
        if number > header_row and not all(map(is_blank, row)) and not is_comment(row):
            rows.append((number, row))
    return rows


def new_locale(grid: Grid, wider: Locale | None = None) -> Locale:
    return Locale(frozenset("." if grid.separator == "," else ""), wider=wider)


def learn(locale: Locale, cells: Callable[[], Iterable[tuple[Any, Column]]]) -> None:
    """Let these cells show how the file writes numbers and dates, should the question arise."""

    def witness() -> set[str]:
        shown: set[str] = set()
        for cell, column in cells():
            if isinstance(cell, str) and column.field.kind in ("number", "numbers", "date"):
                ceiling = column.field.ceiling / (column.factor or 1)
                for text in cell.split(";"):
                    readings = number_readings(text, ceiling) or date_readings(text)
                    shown.update(readings if len(readings) == 1 else ())
        return shown

    for learner in (locale, locale.wider):
        if learner:
            learner.witnesses.append(witness)


def read_table(
    grid: Grid,
    fields: Fields,
    problems: list[str],
    *,
    wider: Locale | None = None,
    passed: tuple[str, ...] = (),
    advice: Callable[[str], str] = lambda heading: "",
) -> Table:
    """Headings that start with a word in `passed` are ours and for information only."""
    table = Table(grid, new_locale(grid, wider), advice=advice)
    known, header_row, headings = find_header(grid, known_to(fields))
    rows = rows_below(grid, header_row)
    if not known:
        if rows:
            expected = ", ".join(field.key for field in fields if field.required)
            problems.append(f"{grid.where}: found no header row. It needs the columns {expected}.")
        return table
    if rows and (merged := with_units_row(headings, rows[0][1], fields)):
        headings, rows = merged, rows[1:]
    headings = ["#" if set(words_of(text)[:1]) & set(passed) else text for text in headings]
    fill(table, header_row, headings, rows, fields, problems)
    return table


def fill(
    table: Table, header_row: int, headings: list[str], rows: Numbered, fields: Fields, problems: list[str]
) -> None:
    """Give the table its rows, keeping only the columns that mean something."""
    grid = table.grid
    in_scope = ["#" if table.advice(text) else text for text in headings]
    joined, rows = joined_moments(grid.where, in_scope, rows, fields)
    headings = ["#" if i in joined else text for i, text in enumerate(headings)]
    columns = _judge_headings(table, f"{grid.where}, row {header_row}", headings, fields, problems)
    rows = without_totals(grid, rows, columns, problems)
    unheaded = _unheaded(grid, headings, rows, problems)
    table.own = {i: text for i, text in enumerate(headings) if text and i not in columns and i not in joined}
    table.own = dict(sorted((table.own | dict.fromkeys(unheaded, "")).items()))
    note_set_aside_rows(grid, rows, columns)
    note_zone_in_title(grid, header_row, [c for i, c in columns.items() if _has_dates(rows, i, c)])
    rows = rows_as_shown(grid, rows, columns, {i: table.labels[headings[i]] for i in columns})
    for number, row in rows:
        shown = ((headings[i], _shown(row[i], columns)) for i in columns if i < len(row))
        cells = {heading: grid.plain(cell) for heading, cell in shown if not is_blank(cell)}
        is_header_again = len(cells) > 1 and all(heading_text(cell) == key for key, cell in cells.items())
        if cells and not is_header_again:
            table.rows.append(Row(cells, f"{grid.where}, row {number}", table, number))
    learn(table.locale, lambda: ((row[i], c) for _, row in rows for i, c in columns.items() if i < len(row)))


def _has_dates(rows: Numbered, at: int, column: Column) -> bool:
    return column.field.takes_dates and any(looks_like_date(row[at]) for _, row in rows if at < len(row))


def _shown(cell: Any, columns: dict[int, Column]) -> Any:
    """A cell merged across columns holds for each, unless it is a remark from a column that is not read."""
    if isinstance(cell, Covered) and (cell.column in columns or not isinstance(cell.value, str)):
        return cell.value
    return cell


def _judge_headings(
    table: Table, where: str, headings: list[str], fields: Fields, problems: list[str]
) -> dict[int, Column]:
    found = {i: column_for(text, fields) for i, text in enumerate(headings) if text and text[0] != "#"}
    label = {i: f"column {column_letter(i)} {quoted(headings[i])}" for i in found}
    table.recognised = {
        headings[i]: (about.field, label[i])
        for i, about in found.items()
        if about and headings[i] not in table.labels
    }
    columns: dict[int, Column] = {}
    taken: dict[Field, int] = {}
    clear = [(i, column) for i, column in found.items() if isinstance(column, Column)]
    for i, column in sorted(clear, key=lambda entry: entry[1].by_alias):
        first = taken.setdefault(column.field, i)
        if first == i:
            columns[i] = column
            table.labels.setdefault(headings[i], label[i])
        elif column.by_alias == columns[first].by_alias:
            problems.append(
                f"{where}, {label[i]}: gives {column.field.key} again, after {label[first]}. {_ASIDE}"
            )
    ignored = defaultdict(list)
    for i, unclear in found.items():
        if isinstance(unclear, Unclear) and unclear.field not in taken:
            problems.append(f"{where}, {label[i]}: {unclear.message} {_ASIDE}")
            table.unread.append(unclear.field)
        elif i not in columns:
            ignored[table.advice(headings[i])].append(i)
    for advice, indices in ignored.items():
        note_ignored(table.grid, {i: headings[i] for i in indices}, advice)
    for missing in fields:
        if missing.required and missing not in taken and missing not in table.unread:
            problems.append(f"{where}: there is no column for {missing.key}. Add one.")
            table.unread.append(missing)
    return columns


def note_ignored(grid: Grid, headings: dict[int, str], advice: str = "") -> None:
    """One line, however many there are."""
    if names := [f"column {column_letter(i)} {quoted(heading)}" for i, heading in headings.items()]:
        notice(f"{grid.where}: ignored {listed(names)}.{advice}")


def _unheaded(grid: Grid, headings: list[str], rows: Numbered, problems: list[str]) -> list[int]:
    unheaded: set[int] = set()
    for number, row in rows:
        stray = [
            i for i, cell in enumerate(row) if (i >= len(headings) or not headings[i]) and not is_blank(cell)
        ]
        unheaded.update(stray)
        if grid.separator and stray and stray[-1] >= len(headings):
            problems.append(
                f"{grid.where}, row {number}: has more cells than the header. "
                f"Put quotes around a value that holds a {grid.separator!r}."
            )
    if letters := [column_letter(i) for i in sorted(unheaded)]:
        which = "columns {}, which have" if len(letters) > 1 else "column {}, which has"
        notice(f"{grid.where}: ignored {which.format(listed(letters))} no heading.")
    return sorted(unheaded)
