"""A moment that is spread over columns: its date in one, and its time or its zone in another."""

import re
from datetime import date, time, timedelta
from typing import Any

from fgsp._io.formats.cells import CellError, column_letter
from fgsp._io.formats.grids import Numbered, heading_text, is_blank
from fgsp._io.parsing.fields import Fields
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.times import as_duration, date_readings, looks_like_date
from fgsp._io.parsing.units import is_unit_word, words_of
from fgsp._io.parsing.zones import is_like_a_zone, zone_in_heading
from fgsp._io.tabular.columns import Column, column_for

_TIME_OF_DAY = re.compile(
    r"(\d\d?[:h]\d\d(:[\d.,]+)?|\d{4}|\d\d?(?= ?[ap]m))(?![-/.\d]).{0,40}", re.IGNORECASE
)
_ZONE_HEADINGS = ("timezone", "tz", "utcoffset")


def joined_moments(
    where: str, headings: list[str], rows: Numbered, fields: Fields
) -> tuple[list[int], Numbered]:
    """The columns of times and zones, and the rows with those put into the cells of their dates."""
    found = [column_for(heading, fields) for heading in headings]
    dated = {i: c for i, c in enumerate(found) if isinstance(c, Column) and c.field.takes_dates}
    times = {}  # the column of each one's date
    for i, heading in enumerate(headings):
        if i in dated and "time" in _words(heading):
            at = next((j for j in dated if j != i and dated[j].field is dated[i].field), None)
            if at is not None and _are_date_and_time(_pairs(rows, at, i), dated[at]):
                times[i] = at
                del dated[i]
        elif i - 1 in dated and _is_bare_time(heading):
            column = f"{where}, column {column_letter(i)} {quoted(heading)}"
            if _completes_the_dates(_pairs(rows, i - 1, i), column, headings[i - 1]):
                times[i] = i - 1
    zones = [i for i, heading in enumerate(headings) if gives_zones(heading, fields)][:1]
    if not any(looks_like_date(row[at]) for _, row in rows for at in dated if zones and at < len(row)):
        zones = []
    if not times and not zones:
        return [], rows
    rows = [(number, row + [""] * (len(headings) - len(row))) for number, row in rows]
    for _, row in rows:
        for i, at in times.items():
            row[at] = date_with_time(row[at], row[i], headings[i])
        for i in zones:
            for at in dated:
                row[at] = in_zone(row[at], row[i])
    return [*times, *zones], rows


def _words(heading: str) -> tuple[str, ...]:
    return () if heading.startswith("#") else words_of(re.split(r"[(\[]", zone_in_heading(heading)[0])[0])


def gives_zones(heading: str, fields: Fields) -> bool:
    """Among places or settings, such a column is about those, and not about the row's dates."""
    is_named = not heading.startswith("#") and "".join(words_of(heading)) in _ZONE_HEADINGS
    return is_named and fields[0].record not in ("Fpso", "Port", "Scenario")


def may_be_joined(heading: str, fields: Fields) -> bool:
    is_part = _words(heading) == ("time",) or gives_zones(heading, fields)
    return is_part and any(field.takes_dates for field in fields)


def _is_bare_time(heading: str) -> bool:
    """'Time' or 'Time (UTC)', but not 'Time (h)', which is a length of time."""
    return _words(heading) == ("time",) and not any(map(is_unit_word, words_of(heading)[1:2]))


def _pairs(rows: Numbered, dates: int, times: int) -> list[tuple[Any, Any]]:
    """The cells of the two columns, in the rows that have a time."""
    cells = ((row[dates], row[times]) for _, row in rows if max(dates, times) < len(row))
    return [(day, clock) for day, clock in cells if not is_blank(clock)]


def _are_date_and_time(pairs: list[tuple[Any, Any]], column: Column) -> bool:
    """Of two columns about one field. They are joined even if their cells are wrong, to name those."""
    return not pairs or any(
        (column.factor is None or looks_like_date(day)) and (time_of_day(clock) or not looks_like_date(clock))
        for day, clock in pairs
    )


def _completes_the_dates(pairs: list[tuple[Any, Any]], where: str, dates: str) -> bool:
    """Earlier versions ignored a column called Time, so it is the user's own unless all of it fits."""
    moments = [date_with_time(day, clock, "") for day, clock in pairs]
    misfits = [moment for moment in moments if not date_readings(str(moment))]
    if len(misfits) == len(moments):
        return False
    if misfits:
        notice(
            f"{where}: {quoted(dates)} is read without these times, since {quoted(misfits[0])} is no date."
        )
    else:
        notice(
            f"{where}: read as the time of day of {quoted(dates)}. If it is not, start its heading with #."
        )
    return not misfits


def time_of_day(cell: Any) -> str:
    """As text; empty if the cell holds none."""
    if isinstance(cell, time):
        return cell.isoformat()
    if (length := as_duration(cell)) is not None:
        return "24:00" if length == timedelta(days=1) else str(length)
    if isinstance(cell, int | float):  # 0630 typed into a cell is 630, but a bare 6 could be either
        return f"{cell:04.0f}" if cell % 1 == 0 and (cell == 0 or 24 < cell <= 2400) else ""
    text = re.sub(r"^(\d\d)\.([0-5]\d)$", r"\1:\2", heading_text(cell))  # 06.30
    if re.fullmatch(r"0|[1-9]\d{1,2}", text):  # such a cell, saved as CSV
        return time_of_day(int(text))
    return text if _TIME_OF_DAY.fullmatch(text) and not looks_like_date(text) else ""


def date_with_time(day: Any, clock: Any, clock_heading: str) -> Any:
    """Text that is read, or refused, as one cell with both would be."""
    if is_blank(clock) or isinstance(day, CellError):
        return day
    if isinstance(clock, CellError):
        return clock
    midnight = r"[ T]0?0:00(:00)?$"  # how a date cell with no time is written out
    text = f"{re.sub(midnight, '', heading_text(day))} {time_of_day(clock) or repr(clock)}".strip()
    bare, zone = zone_in_heading(clock_heading)
    unknown = re.search(r"[(\[](.*)[)\]]", bare)
    return in_zone(text, zone or (unknown[1] if unknown and is_like_a_zone(unknown[1]) else ""))


def in_zone(cell: Any, zone: Any) -> Any:
    """A date's own zone comes first."""
    if is_blank(zone) or not looks_like_date(cell):
        return cell
    if not isinstance(cell, date) and any(moment.tzinfo for moment in date_readings(cell).values()):
        return cell
    name = f"UTC{int(zone):+d}:{abs(zone) % 1 * 60:02.0f}" if isinstance(zone, int | float) else zone
    return f"{cell} {'UTC' if str(name)[0] in '+-' else ''}{name}"
