"""The rows of a table that are not data: units under the header, and totals at the foot."""

import math
import re
from collections.abc import Iterator
from typing import Any

from fgsp._io.formats.grids import Grid, Numbered, heading_text, is_blank
from fgsp._io.parsing.fields import Fields
from fgsp._io.parsing.notices import notice
from fgsp._io.parsing.numbers import number_readings
from fgsp._io.parsing.times import zone_in_heading
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._io.tabular.columns import Column, column_for

TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_DATE_FORM = re.compile(r"[(\[]?(date|yyyy-mm-dd.*|hh:mm(:ss)?|iso ?8601)[)\]]?", re.IGNORECASE)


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
        if isinstance(cell, str) and (column.field.is_moment or column.field.kind == "date"):
            named = f"{heading} ({text.strip('()[]')})"
            if zone_in_heading(named)[0] == heading or _DATE_FORM.fullmatch(text):
                merged[i] = heading if _DATE_FORM.fullmatch(text) or column.zone else named
                continue
        if column.field.unit is None or not isinstance(cell, str) or not _is_unit(text):
            return None
        bare = column.field.heading_in(text)
        stated = column_for(bare, fields)
        if words_of(heading) in (column.field.stem, *column.field.aliases):
            merged[i] = bare
        elif isinstance(stated, Column) and not math.isclose(stated.factor or 1, column.factor or 1):
            return None  # it contradicts the heading, and is refused as a row that holds no numbers
    is_empty = not any(not is_blank(cell) for cell in row[: len(headings)])
    return None if is_empty else merged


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


def _sums(rows: Numbered, i: int) -> Iterator[tuple[float, float]]:
    """(last cell, sum of those above it) under each decimal mark."""
    *above, last = (_numbers(row[i]) if i < len(row) else {} for _, row in rows)
    for mark, total in last.items():
        yield total, sum(readings.get(mark, 0) for readings in above)


def without_totals(grid: Grid, rows: Numbered, problems: list[str]) -> Numbered:
    """Total is an oil company too, so a row of totals is known by its sums as well as its label."""
    if len(rows) < 2:
        return rows
    number, last = rows[-1]
    labels = [heading_text(cell) for cell in last if not is_blank(cell) and not _numbers(cell)]
    if len(labels) != 1 or not TOTAL.fullmatch(labels[0]):
        return rows
    adds_up = [
        any(math.isclose(total, added, rel_tol=1e-4) for total, added in _sums(rows, i))
        for i, cell in enumerate(last)
        if any(_numbers(cell).values())
    ]
    if not any(adds_up):
        return rows
    if all(adds_up):
        notice(f"{grid.where}: ignored row {number}, which holds totals.")
    else:
        problems.append(
            f"{grid.where}, row {number}: looks like totals. Delete the row, or give it another name."
        )
    return rows[:-1]
