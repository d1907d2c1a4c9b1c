"""Units and time zones that stand apart from their heading, such as in a row under the header."""

import math
from typing import Any

from fgsp._io.formats.grids import heading_text, is_blank
from fgsp._io.parsing.fields import Fields
from fgsp._io.parsing.times import looks_like_date
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._io.parsing.zones import DATE_FORM, is_like_a_zone, zone_in_heading
from fgsp._io.tabular.columns import Column, column_for

_NO_UNIT = ("", "-", "unit", "units", "text")


def with_units_row(headings: list[str], row: list[Any], fields: Fields) -> list[str] | None:
    """The headings completed by the row under them, if that is a row of units."""
    merged = list(headings)
    for i, (heading, cell) in enumerate(zip(headings, row, strict=False)):
        column, text = column_for(heading, fields), heading_text(cell)
        if not isinstance(column, Column) or text.lower() in (*_NO_UNIT, heading.lower()):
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
