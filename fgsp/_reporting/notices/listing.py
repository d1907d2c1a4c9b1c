"""A table of a notice: its values as the reader sees them, beside those that they replace."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import floor
from typing import Any, Literal, NamedTuple

from fgsp._model import rounding
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display, date_of
from fgsp._model.errors import plain
from fgsp._reporting import words
from fgsp._reporting.notices.parcels import Moment

Kind = Literal["text", "time", "volume", "position", "knots", "share"]
Status = Literal["", "New", "Changed", "Withdrawn"]
Values = Mapping[str, Any]  # of one line, by the fields' keys
_HALF_MINUTE_H = 1 / 120


class Field(NamedTuple):
    key: str
    title: str
    kind: Kind = "text"
    optional: bool = False  # left out if no line has anything in it
    compared: bool = True  # a change in it calls for a new notice


class Cell(NamedTuple):
    text: str
    value: str | float | datetime | None  # for a workbook
    was: str | None = None  # the old text, if it changed


class Line(NamedTuple):
    label: str  # names it in a sentence
    status: Status
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Listing:
    title: str
    fields: tuple[Field, ...]  # their titles with the units
    lines: tuple[Line, ...]
    note: str = ""
    if_empty: str = ""

    @property
    def has_changes(self) -> bool:
        return any(line.status for line in self.lines)

    def changes(self) -> Iterator[str]:
        for line in self.lines:
            if line.status == "Changed":
                told = (
                    f"{field.title}: {cell.text or 'none'}, was {cell.was}"
                    for field, cell in zip(self.fields, line.cells, strict=True)
                    if cell.was is not None
                )
                yield f"{line.label}. {'; '.join(told)}."
            elif line.status:
                yield f"{line.label} is {line.status.lower()}."


def lines_of(
    display: Display,
    fields: Sequence[Field],
    rows: Iterable[tuple[Values | None, Values | None]],
    marked: bool,
) -> tuple[tuple[Field, ...], tuple[Line, ...]]:
    """From each line's values as they are and as they were. Only if `marked` are the two compared."""
    rows = list(rows)
    kept = [f for f in fields if not f.optional or any(v[f.key] is not None for r in rows for v in r if v)]
    lines = tuple(_line(display, kept, now, was if marked else now) for now, was in rows)
    return tuple(field._replace(title=_heading(display, field)) for field in kept), lines


def _heading(display: Display, field: Field) -> str:
    units = {"volume": display.volume_unit, "position": display.volume_unit, "knots": "kn"}
    return words.titled(field.title, units.get(field.kind, ""))


def _line(display: Display, fields: Sequence[Field], now: Values | None, was: Values | None) -> Line:
    values = now or was or {}
    cells = [_cell(display, field.kind, values[field.key]) for field in fields]
    if not (now and was):
        return Line(values["label"], "New" if now else "Withdrawn", tuple(cells))
    for column, field in enumerate(fields):
        old = _cell(display, field.kind, was[field.key])
        if field.compared and old.text != cells[column].text and _differs(field, now, was):
            cells[column] = cells[column]._replace(was=old.text or "none")
    is_changed = any(cell.was is not None for cell in cells)
    return Line(values["label"], "Changed" if is_changed else "", tuple(cells))


def _differs(field: Field, now: Values, was: Values) -> bool:
    """By more than rounding, and not only because the old value is now in the past."""
    new, old = now[field.key], was[field.key]
    if isinstance(old, Moment) and old.hour < _HALF_MINUTE_H and (new is None or new.hour < _HALF_MINUTE_H):
        return False
    if new is None or old is None:
        return not (field.kind == "knots" and new is None)  # it has no more sailing to do
    if field.kind == "time":
        return bool(abs(new.hour - old.hour) > _HALF_MINUTE_H or new.zone != old.zone)
    if field.kind in ("volume", "position"):
        return bool(abs(new - old) > VOLUME_TOLERANCE_M3)
    return True


def _cell(display: Display, kind: Kind, value: Any) -> Cell:
    if value is None:
        return Cell("", None)
    match kind:
        case "text":
            return Cell(plain(value), plain(value))
        case "time":
            return time_cell(display, value)
        case "volume":
            return Cell(words.figure(display.in_unit(value)), round(display.in_unit(value)))
        case "position":
            return Cell(words.signed(words.figure(display.in_unit(value))), round(display.in_unit(value)))
        case "knots":
            return Cell(rounding.knots(value), value)
        case "share":
            return Cell(words.percent(value, 2), value)


def time_cell(display: Display, moment: Moment) -> Cell:
    """To the minute. Without a start, in hours and minutes from hour 0."""
    date = date_of(display.scenario, moment.hour)
    if date is None:
        minutes = floor(round(moment.hour * 3600) / 60)
        text = f"{'−' * (minutes < 0)}{abs(minutes) // 60}:{abs(minutes) % 60:02d}"
        return Cell(text, text)
    local = rounding.to_the_minute(date.astimezone(moment.zone))
    return Cell(date_text(local), local)


def date_text(moment: datetime) -> str:
    return f"{moment:%d %b %Y %H:%M} {zone_abbreviation(moment)}"


def zone_abbreviation(moment: datetime) -> str:
    """Such as CET or, where a zone has no letters, UTC-03."""
    name = moment.tzname() or ""
    return f"UTC{name}" if name.startswith(("+", "-")) else name
