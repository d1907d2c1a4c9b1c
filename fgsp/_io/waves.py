"""Records of significant wave height, from a hindcast or a buoy."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fgsp._io.formats.atomic import PathLike
from fgsp._io.formats.cells import CellError
from fgsp._io.formats.grids import Grid, column_letter, heading_text, is_blank, read_grids
from fgsp._io.parsing.date_parts import date_from_parts, date_part_columns
from fgsp._io.parsing.fields import Field, number_field
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import held_notices, listed, notice, quoted
from fgsp._io.parsing.numbers import parse_number
from fgsp._io.parsing.times import Clock, parse_date
from fgsp._io.parsing.values import read_quantity
from fgsp._io.tabular.columns import Column, Unclear, column_for
from fgsp._io.tabular.moments import date_with_time, gives_zones, in_zone
from fgsp._io.tabular.shown import as_shown, note_set_aside_rows, note_zone_in_title
from fgsp._io.tabular.tables import (
    best_grid,
    find_header,
    known_to,
    learn,
    new_locale,
)
from fgsp._io.tabular.totals import TOTAL
from fgsp._io.tabular.unit_rows import with_units_row
from fgsp._model import limits
from fgsp._model.errors import InputError
from fgsp._model.zones import localised

_FIELDS = (Field("time", "date", stem=("time",)), Field("date", "date", stem=("date",)), number_field("hs_m"))
_NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null", "none", "mm", "missing", "-", "--", "_"}
_FILL_VALUES = (99, 999, 9999)
_HIGHEST_M = 30  # over any sea state on record, so a fill value
_PROBLEMS_SHOWN = 20
_ENOUGH_TO_TELL = 6  # readings, for a step of their own
_OFFSET_HEADING = "utc_offset_seconds"
_READING = np.dtype((np.float64, 2))
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class WaveRecord:
    """Significant wave height at `start`, and every `step_h` after it."""

    start: datetime
    step_h: float
    height_m: NDArray[np.float64]  # NaN in gaps


def load_waves(path: PathLike) -> WaveRecord:
    """Read times and heights from CSV, a workbook, or columns of text as NDBC and NORA10 give them."""
    grid = best_grid(read_grids(Path(path), limits.WAVES_MB, spaces=True), _FIELDS)
    _, header_row, headings = find_header(grid, known_to(_FIELDS))
    zone = _zone_in_preamble(grid, header_row)
    if not zone:
        found = (column_for(heading, _FIELDS) for heading in headings)
        dates = [column for column in found if isinstance(column, Column) and column.field.takes_dates]
        note_zone_in_title(grid, header_row, dates, assumed="UTC")
    problems: list[str] = []
    sections: list[NDArray[Any]] = []
    header: tuple[int, list[str]] | None = (header_row, headings)
    rows = islice(enumerate(grid.rows(), 1), header_row, None)
    with held_notices():
        while header:
            under = list(islice(rows, 1))
            section = _Section(grid, *header, under[0][1] if under else [], zone)
            sections.append(np.fromiter(section.readings(chain(under, rows), problems), dtype=_READING))
            header = section.next_header
    if not grid.separator:
        note_set_aside_rows(grid, list(enumerate(grid.rows(), 1))[header_row:], range(len(headings)))
    if problems:
        raise InputError(*problems)
    # Open-Meteo's sections are one period at several steps. Any other file's are periods joined end to end.
    readings = max(sections, key=len) if zone else np.concatenate(sections)
    return on_a_grid(grid.where, np.rint(readings[:, 0]).astype(np.int64), readings[:, 1])


def _zone_in_preamble(grid: Grid, header_row: int) -> tzinfo | None:
    """Open-Meteo gives the site above the table, with the one offset that all its times are in."""
    for names, cells in pairwise(islice(grid.rows(), max(header_row - 1, 0))):
        if _OFFSET_HEADING in names and len(cells) == len(names):
            offset = cells[names.index(_OFFSET_HEADING)]
            try:
                return timezone(timedelta(seconds=float(offset)))
            except (ValueError, TypeError, OverflowError):
                raise InputError(f"{grid.where}, {_OFFSET_HEADING}: {quoted(offset)} is no offset.") from None
    return None


class _Section:
    """The rows under one header. They are read one by one: decades of them are too much to keep as text."""

    def __init__(
        self, grid: Grid, header_row: int, headings: list[str], under: list[Any], zone: tzinfo | None
    ) -> None:
        self.grid, self.header_row, self.headings = grid, header_row, headings
        self.next_header: tuple[int, list[str]] | None = None
        if merged := with_units_row(headings, under, _FIELDS):
            self.headings, self.header_row = merged, header_row + 1
        self.as_written = headings
        self.columns, self.parts = _columns(grid, self.headings)
        self.at_zone = next((i for i, text in enumerate(headings) if gives_zones(text, _FIELDS)), None)
        self.at_date, dates = self.columns.get("date") or self.columns.get("time") or (self.parts[0], None)
        self.at_clock, clocks = self.columns.get("time") or (self.at_date, dates)
        self.zone = (clocks and clocks.zone) or (dates and dates.zone) or zone
        self.locale = new_locale(grid)
        learn(self.locale, self._cells)

    def _as_shown(self, number: int, row: list[Any]) -> list[Any]:
        """With any unit or zone that a workbook's number formats show."""
        markup, row = self.grid.markup(), list(row)
        for i, column in self.columns.values():
            row[i], remark = as_shown(row[i], markup.style(number, i), column)
            if remark:
                notice(f"{self.grid.where}, {quoted(self.headings[i])}: {remark}")
        return row

    def _cells(self) -> Iterator[tuple[Any, Column]]:
        for row in islice(self.grid.rows(), self.header_row, None):
            row = self._fitted(row)
            yield from ((row[i], column) for i, column in self.columns.values())

    def _fitted(self, row: list[Any]) -> list[Any]:
        width = len(self.headings)
        if self.grid.separator == " " and len(row) == width + 1:
            row = _with_clock_joined(row)
        return row if len(row) >= width else row + [""] * (width - len(row))

    def readings(
        self, rows: Iterator[tuple[int, list[Any]]], problems: list[str]
    ) -> Iterator[tuple[float, float]]:
        """(seconds since 1970, metres), until the rows end or another header is met."""
        where, width, (at_height, heights) = self.grid.where, len(self.headings), self.columns["hs_m"]
        is_other_table = False
        for number, written in rows:
            if number > limits.WAVE_STEPS:
                raise InputError(f"{where}: over the limit of {limits.WAVE_STEPS:,} rows.")
            if number <= self.header_row:
                continue
            row, at = self._fitted(written), self.at_date
            if not self.grid.separator:
                row = self._as_shown(number, row)
            try:
                if is_other_table or (self.grid.separator and not all(map(is_blank, row[width:]))):
                    raise _Misfit
                second = _second(self._stamp(row), self.zone, self.locale)
                at = at_height
                yield second, _height_m(row[at], heights, self.locale)
            except ValueError as error:
                texts = [heading_text(cell) for cell in written]
                if _is_header(texts) and texts != self.as_written and _has_heights(texts):
                    self.next_header = number, texts
                    return
                if texts == self.as_written:
                    is_other_table = False
                elif _is_header(texts) and not texts[0].startswith("#"):
                    is_other_table = True
                    notice(f"{where}: ignored the table at row {number}, which has no wave heights.")
                elif is_other_table or _is_no_data(texts):
                    continue
                elif isinstance(error, _Misfit):
                    raise InputError(f"{where}, row {number}: has more cells than the header.") from None
                elif len(problems) < _PROBLEMS_SHOWN:
                    column = f"column {column_letter(at)} {quoted(self.headings[at])}"
                    problems.append(f"{where}, row {number}, {column}: {error}")
                else:
                    return

    def _stamp(self, row: list[Any]) -> Any:
        stamp = date_from_parts([row[i] for i in self.parts]) if self.parts else row[self.at_date]
        if self.at_clock != self.at_date:
            day, clock = stamp, row[self.at_clock]
            is_plain = isinstance(day, str) and isinstance(clock, str) and ":" in clock and ":" not in day
            stamp = f"{day} {clock}" if is_plain else date_with_time(day, clock, "")
        return stamp if self.at_zone is None else in_zone(stamp, row[self.at_zone])


class _Misfit(ValueError):
    """A row that is not of its section's shape."""


def _is_header(texts: list[str]) -> bool:
    """Of a table that has times."""
    found = (column_for(text, _FIELDS) for text in texts)
    is_timed = any(isinstance(column, Column) and column.field.kind == "date" for column in found)
    return is_timed or bool(date_part_columns(texts))


def _has_heights(texts: list[str]) -> bool:
    return any(known_to(_FIELDS[-1:])(text) for text in texts)


def _is_no_data(texts: list[str]) -> bool:
    """An empty row, a comment or totals."""
    filled = [text for text in texts if text]
    return not filled or filled[0].startswith("#") or any(map(TOTAL.fullmatch, filled))


def _with_clock_joined(row: list[str]) -> list[str]:
    """Where spaces part the cells, the one between a date and its time does too."""
    at = next((i for i, cell in enumerate(row) if i and re.match(r"\d\d?:\d\d", cell)), None)
    return [*row[: at - 1], f"{row[at - 1]} {row[at]}", *row[at + 1 :]] if at else row


def _columns(grid: Grid, headings: list[str]) -> tuple[dict[str, tuple[int, Column]], list[int]]:
    """Those that are read, by field, and the parts of the date if it is in several."""
    where = grid.where
    columns: dict[str, tuple[int, Column]] = {}
    found = [column_for(heading, _FIELDS) for heading in headings]
    for i, column in enumerate(found):
        if (
            isinstance(column, Column)
            and (first := columns.setdefault(column.field.key, (i, column))[0]) != i
        ):
            if grid.separator == " " and headings[i] == headings[first]:
                continue  # NORA10 has HS for the total sea, then for wind sea and swell
            both = f"{quoted(headings[first])} and {quoted(headings[i])}"
            raise InputError(f"{where}: {both} mean the same. Start one of the two headings with #.")
    parts = [] if columns.keys() & {"time", "date"} else date_part_columns(headings)
    if "hs_m" not in columns or (len(columns) < 2 and not parts):
        unclear = [
            f" {quoted(h)}: {c.message}"
            for h, c in zip(headings, found, strict=True)
            if isinstance(c, Unclear)
        ]
        raise InputError(
            f"{where}: needs a column 'time' and one of wave heights, 'hs' or 'swh'.{''.join(unclear)}"
        )
    used = [*parts, *(i for i, _ in columns.values())]
    if others := [
        heading
        for i, heading in enumerate(headings)
        if heading and i not in used and not gives_zones(heading, _FIELDS)
    ]:
        read = ", ".join(quoted(headings[i]) for i in used)
        notice(f"{where}: read {read}; ignored {listed(others, most=20)}.")
    return columns, parts


def _second(cell: Any, zone: tzinfo | None, locale: Locale) -> float:
    moment = None
    if isinstance(cell, str) and len(cell) >= len("2000-01-01") and cell[4] == "-":
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)  # nearly every file, and thirty times as fast
    moment = moment or parse_date(cell, locale)
    if moment.tzinfo is None and zone is None:
        return (moment - _EPOCH).total_seconds()
    return localised(moment, zone or UTC).timestamp()


def _height_m(cell: Any, column: Column, locale: Locale) -> float:
    try:
        if isinstance(cell, bool):
            raise TypeError
        number = float(cell)
    except (ValueError, TypeError):
        if isinstance(cell, CellError) or str(cell).strip().lower() in _NO_VALUE:
            return math.nan
        if isinstance(cell, str) and cell[-1].isalpha() and cell[0].isdigit():  # it has its own unit
            number, column = read_quantity(cell, column, locale, Clock())[0], Column(column.field)
        else:
            number = parse_number(str(cell), locale, column.field.ceiling / (column.factor or 1))
    metres = number * (column.factor or 1)
    is_fill = number in _FILL_VALUES and metres > 1  # 99 cm is a real sea
    return metres if 0 <= metres <= _HIGHEST_M and not is_fill else math.nan


def _commonest_step(seconds: NDArray[np.int64]) -> tuple[int, float]:
    """Its length, and its share of the steps."""
    lengths, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    return (int(lengths[counts.argmax()]), counts.max() / counts.sum()) if counts.size else (0, 0.0)


def on_a_grid(where: str, seconds: NDArray[np.int64], heights: NDArray[np.float64]) -> WaveRecord:
    """At the record's commonest step. Readings that share a step give it their highest."""
    order = np.argsort(seconds, kind="stable")
    seconds, heights = seconds[order], heights[order]
    steps = np.diff(seconds)
    if not steps.any() or np.isnan(heights).all():
        raise InputError(f"{where}: needs wave heights at two times at least.")
    if (clashes := np.flatnonzero((steps == 0) & (np.abs(np.diff(heights)) > 0))).size:
        moment = _EPOCH + timedelta(seconds=int(seconds[clashes[0]]))
        raise InputError(f"{where}: has two heights for {moment}. Give one site's record, in UTC.")
    step, _ = _commonest_step(seconds)
    measured = ~np.isnan(heights)
    if measured.sum() >= _ENOUGH_TO_TELL:
        # A buoy may log the wind every ten minutes, and the waves only every hour.
        own_step, share = _commonest_step(seconds[measured])
        if own_step > step and share > 0.5:
            seconds, heights, step = seconds[measured], heights[measured], own_step
    slots = np.rint((seconds - seconds[0]) / step).astype(np.int64)
    if slots[-1] >= limits.WAVE_STEPS:
        raise InputError(f"{where}: spans over the limit of {limits.WAVE_STEPS:,} steps. Is a date wrong?")
    height_m = np.full(slots[-1] + 1, np.nan)
    np.fmax.at(height_m, slots, heights)
    return WaveRecord(_EPOCH.replace(tzinfo=UTC) + timedelta(seconds=int(seconds[0])), step / 3600, height_m)
