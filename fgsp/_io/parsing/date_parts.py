"""A date spread over several columns, as buoys and hindcasts give it: YY MM DD hh mm."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from fgsp._io.parsing.notices import quoted

# `mm` is both the month and the minute: the first such column is the month.
_HEADINGS = ("yy yyyy yr year", "mm m mo mon month", "dd d dy day", "hh h hr hour", "mm mn min minute")


def date_part_columns(headings: Sequence[str]) -> list[int]:
    """Those of the year, month and day, then of the hour and minute if there are any; else none."""
    lower = [heading.lstrip("# ").lower() for heading in headings]
    columns: list[int] = []
    for names in _HEADINGS:
        column = next((i for i, text in enumerate(lower) if text in names.split() and i not in columns), None)
        if column is None:
            break
        columns.append(column)
    return columns if len(columns) >= 3 else []


def date_from_parts(cells: Sequence[Any]) -> datetime:
    try:
        year, month, day, *clock = (int(str(cell).removesuffix(".0")) for cell in cells)
        hour, minute = [*clock, 0, 0][:2]
        year += 1900 if 70 <= year <= 99 else 0  # NDBC wrote two digits until 1998
        if year >= 1000 and 0 <= minute < 60 and 0 <= hour * 60 + minute <= 24 * 60:
            return datetime(year, month, day) + timedelta(hours=hour, minutes=minute)
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{quoted(' '.join(map(str, cells)))} is not a year, month, day and time.")
