"""A distance table: places down the side and along the top."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from fgsp._io.formats.grids import Grid, Numbered, column_letter, heading_text, is_blank
from fgsp._io.parsing.fields import Fields
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.numbers import number_readings
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.shown import note_set_aside_rows, rows_as_shown
from fgsp._io.tabular.tables import Row, Table, find_header, known_to, learn, new_locale, rows_below
from fgsp._model.errors import InputError
from fgsp._model.names import matching

_NO_FIGURE = ("-", "–", "—", "x")
_SAMPLE = 5  # rows, to find the column of names


def matrix_rows(
    grid: Grid, fields: Fields, places: Collection[str], problems: list[str], wider: Locale
) -> list[Row] | None:
    """A row for each leg, from the side to the top; none if the grid is no such table."""

    @cache
    def name(cell: Any) -> str:
        return matching(heading_text(grid.plain(cell)).removesuffix(".0"), places)

    if find_header(grid, known_to(fields))[0] > 1:
        return None
    _, header_row, headings = find_header(grid, lambda text: name(text) in places)
    rows = rows_below(grid, header_row)
    if not header_row or not rows or any(number_readings(h) and name(h) not in places for h in headings):
        return None
    named = Counter(i for _, row in rows[:_SAMPLE] for i, cell in enumerate(row) if name(cell) in places)
    side = max(named, key=lambda i: named[i], default=0)
    tops = {i: name(text) for i, text in enumerate(headings) if i != side}
    passed = {side} | {i for i, top in tops.items() if top not in places and _is_remarks(grid, i, top, rows)}
    key = f"distance ({_unit(grid, header_row, side)})"
    column = column_for(key, fields)
    assert isinstance(column, Column)
    table = Table(grid, new_locale(grid, wider))
    learn(table.locale, lambda: ((cell, column) for _, row in rows for cell in row))
    labels = {i: f"column {column_letter(i)} {quoted(top)}" for i, top in tops.items() if top}
    tables = {i: replace(table, labels={"from": "its name", "to": at, key: at}) for i, at in labels.items()}
    note_set_aside_rows(grid, rows, (side, *labels))
    rows = rows_as_shown(grid, rows, dict.fromkeys(labels, column), dict.fromkeys(labels, "the distances"))
    legs: dict[tuple[str, str], Row] = {}
    for number, row in rows:
        where, origin = f"{grid.where}, row {number}", name(row[side]) if side < len(row) else ""
        for i, cell in enumerate(row):
            if i in passed or is_blank(cell) or heading_text(cell) in _NO_FIGURE:
                continue
            if i not in labels:
                problems.append(f"{where}, column {column_letter(i)}: has no place at its top.")
            elif origin != tops[i]:
                _add(legs, Row({"from": origin, "to": tops[i], key: cell}, where, tables[i]), key, problems)
    return list(legs.values())


def _is_remarks(grid: Grid, column: int, heading: str, rows: Numbered) -> bool:
    """A column of figures under an unknown name is a misspelt place, and is not passed over."""
    if not heading or heading.startswith("#"):
        return bool(heading)
    if any(number_readings(str(row[column])) for _, row in rows if column < len(row)):
        return False
    notice(f"{grid.where}: ignored column {column_letter(column)} {quoted(heading)}.")
    return True


def _add(legs: dict[tuple[str, str], Row], leg: Row, key: str, problems: list[str]) -> None:
    where = f"{leg.where}, {leg.table.labels[key]}"
    back = legs.get((leg["to"], leg["from"]))
    if (leg["from"], leg["to"]) in legs:
        problems.append(f"{where}: this leg is in the table twice. Keep one.")
    elif back and (back[key] in (0, "0")) != (leg[key] in (0, "0")):
        problems.append(
            f"{where}: the leg is 0 one way only. Leave a cell empty to have the other serve both."
        )
    elif not back or back[key] != leg[key]:
        legs[leg["from"], leg["to"]] = leg


def _unit(grid: Grid, header_row: int, side: int) -> str:
    """From the corner, or else a title."""
    *titles, header = islice(grid.rows(), header_row)
    for text in map(heading_text, (*header[side : side + 1], *(cell for row in titles for cell in row))):
        words = words_of(text)
        for unit in (words[-2:], *((word,) for word in words)):
            try:
                found = parse_unit(unit)
            except ValueError as error:
                if "mi" in "".join(unit):
                    raise InputError(f"{grid.where}, {quoted(text)}: {error}") from None
                continue
            if found and found.dimension == "length":
                return " ".join(unit)
    notice(f"{grid.where}: read in nautical miles. Write nm or km in the table's corner to say which.")
    return "nm"
