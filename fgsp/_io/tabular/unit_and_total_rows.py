"""The rows of a table that are not data: units under the header, and totals at the foot."""

import math
import re
from collections.abc import Collection, Iterator
from typing import Any

from fgsp._io.formats.grids import Grid, Numbered, column_letter, heading_text, is_blank
from fgsp._io.parsing.fields import Fields
from fgsp._io.parsing.notices import listed, notice, quoted
from fgsp._io.parsing.numbers import number_readings
from fgsp._io.parsing.times import looks_like_date
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._io.parsing.zones import DATE_FORM, is_like_a_zone, zone_in_heading
from fgsp._io.tabular.columns import Column, column_for

TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_LIKE_A_TOTAL = re.compile(r".*\b((sub-?)?total[set]?|sum|summe|soma|gesamt|i alt)\b.*", re.IGNORECASE)


def with_units_row(headings: list[str], row: list[Any], fields: Fields) -> list[str] | None:
    """The headings completed by the row under them, if that is a row of units."""
    merged = list(headings)
    for i, (heading, cell) in enumerate(zip(headings, row, strict=False)):
        column, text = column_for(heading, fields), heading_text(cell)
        if not isinstance(column, Column) or text.lower() in (
            "",
            "-",
            "unit",
            "units",
            "text",
            heading.lower(),
        ):
            continue
        if isinstance(cell, str) and column.field.takes_dates and says_how_dated(text):
            merged[i] = with_zone(heading, text)
            continue
        if column.field.unit is None or not isinstance(cell, str) or not _is_unit(text):
            return None
        if words_of(heading) in (column.field.stem, *column.field.aliases):
            merged[i] = column.field.heading_in(text)
        elif contradicts(text, column):
            return None  # and is refused as a row that holds no numbers
    is_empty = not any(not is_blank(cell) for cell in row[: len(headings)])
    return None if is_empty else merged


def contradicts(unit: str, column: Column) -> bool:
    """Whether it is another unit for the column's field than its heading gives."""
    stated = column_for(column.field.heading_in(unit), (column.field,))
    return isinstance(stated, Column) and not math.isclose(stated.factor or 1, column.factor or 1)


def says_how_dated(text: str) -> bool:
    """Whether it is the form of a column's dates, or their zone."""
    is_zone = zone_in_heading(f"date ({text.strip('()[]')})")[0] == "date" or is_like_a_zone(text)
    return bool(DATE_FORM.fullmatch(text)) or (is_zone and not looks_like_date(text))


def with_zone(heading: str, text: str) -> str:
    """The heading, with the zone that is given apart from it. One with two zones is refused."""
    named = f"{heading} ({text.strip('()[]')})"
    bare, zone = zone_in_heading(named)
    says_nothing = DATE_FORM.fullmatch(text) or (
        bare == heading and zone in (None, zone_in_heading(heading)[1])
    )
    return heading if says_nothing else named


def _is_unit(text: str) -> bool:
    try:
        return parse_unit(words_of(text)) is not None
    except ValueError:
        return True


def _numbers(cell: Any) -> dict[str, float]:
    return (
        number_readings(cell)
        if isinstance(cell, str)
        else number_readings(str(cell)) and {".": cell, ",": cell}
    )


def _sums(rows: Numbered, i: int, hidden: Collection[int]) -> Iterator[tuple[float, float]]:
    """(last cell, sum of those above it) under each decimal mark, with the hidden rows and without."""
    *above, (_, last) = ((number, _numbers(row[i]) if i < len(row) else {}) for number, row in rows)
    for mark, total in last.items():
        yield total, sum(readings.get(mark, 0) for _, readings in above)
        yield total, sum(readings.get(mark, 0) for number, readings in above if number not in hidden)


def _labels(row: list[Any]) -> list[str]:
    return [heading_text(cell) for cell in row if not is_blank(cell) and not _numbers(cell)]


def _sums_its_column(formula: str, column: int, row: list[Any]) -> bool:
    """SUBTOTAL is for nothing else. A SUM or an AVERAGE may be a real row's figure, so the label decides."""
    own = rf"\$?{column_letter(column)}\$?\d*"
    found = re.match(
        rf"(?i)(?:_xlfn\.)?(SUBTOTAL|AGGREGATE|SUM|AVERAGE)\((\d+, ?)*({own}:{own}\)|\w*\[)", formula
    )
    if not found or "@" in formula or "#This Row" in formula:
        return False
    return found[1].upper() in ("SUBTOTAL", "AGGREGATE") or all(
        map(_LIKE_A_TOTAL.fullmatch, _labels(row)[:1])
    )


def without_totals(grid: Grid, rows: Numbered, columns: Collection[int], problems: list[str]) -> Numbered:
    """Total is an oil company too, so a row of totals is known by its formulas or its sums."""
    by_number = dict(rows)
    totals = {
        number
        for (number, i), formula in grid.markup().formulas.items()
        if i in columns and number in by_number and _sums_its_column(formula, i, by_number[number])
    }
    rows = [(number, row) for number, row in rows if number not in totals]
    if not totals and len(rows) > 1 and _ends_in_totals(grid, rows, problems):
        totals, rows = {rows[-1][0]}, rows[:-1]
    if totals:
        which = "rows {}, which hold" if len(totals) > 1 else "row {}, which holds"
        notice(f"{grid.where}: ignored {which.format(listed(sorted(totals)))} totals.")
    return rows


def _ends_in_totals(grid: Grid, rows: Numbered, problems: list[str]) -> bool:
    number, last = rows[-1]
    labels = _labels(last)
    if len(labels) != 1 or not _LIKE_A_TOTAL.fullmatch(labels[0]):
        return False
    hidden = grid.markup().hidden_rows
    adds_up = [
        any(math.isclose(total, added, rel_tol=1e-4) for total, added in _sums(rows, i, hidden))
        for i, cell in enumerate(last)
        if any(_numbers(cell).values())
    ]
    if not TOTAL.fullmatch(labels[0]):  # such as 'Total E&P', which may well equal a single row above it
        return bool(adds_up) and all(adds_up) and len(rows) > 2
    if not any(adds_up):
        notice(
            f"{grid.where}, row {number}: {quoted(labels[0])} is read as a name, since its figures are not "
            "the sums of those above. If it holds totals, delete the row."
        )
    elif not all(adds_up):
        problems.append(
            f"{grid.where}, row {number}: looks like totals. Delete the row, or give it another name."
        )
    return any(adds_up)
