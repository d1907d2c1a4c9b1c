"""Records of significant wave height, from a hindcast or a buoy."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fgsp._io.formats.atomic import PathLike
from fgsp._io.formats.cells import CellError
from fgsp._io.formats.grids import Grid, column_letter, is_blank, read_grids
from fgsp._io.parsing.date_parts import date_from_parts, date_part_columns
from fgsp._io.parsing.fields import Field, number_field
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.numbers import parse_number
from fgsp._io.parsing.times import parse_date
from fgsp._io.tabular.columns import Column, Unclear, column_for
from fgsp._io.tabular.tables import (
    best_grid,
    find_header,
    known_to,
    learn,
    new_locale,
)
from fgsp._io.tabular.unit_and_total_rows import TOTAL, with_units_row
from fgsp._model import limits
from fgsp._model.errors import InputError
from fgsp._model.zones import localised

_FIELDS = (Field("time", "date", stem=("time",)), Field("date", "date", stem=("date",)), number_field("hs_m"))
_NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null", "none", "mm", "missing", "-", "--", "_"}
_FILL_VALUES = (99, 999, 9999)
_HIGHEST_M = 30  # over any sea state on record, so a fill value
_PROBLEMS_SHOWN = 20
_ENOUGH_TO_TELL = 6  # readings, for a step of their own
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class WaveRecord:
    """Significant wave height at `start`, and every `step_h` after it."""

    start: datetime
    step_h: float
    height_m: NDArray[np.float64]  # NaN in gaps


def load_waves(path: PathLike) -> WaveRecord:
    """Read times and heights from CSV, a workbook, or columns of text as NDBC and NORA10 give them."""
    table = _WaveTable(best_grid(read_grids(Path(path), limits.WAVES_MB, spaces=True), _FIELDS))
    readings: NDArray[Any] = np.fromiter(table.readings(), dtype=np.dtype((np.float64, 2)))
    if table.problems:
        raise InputError(*table.problems)
    return _on_a_grid(table.grid.where, np.rint(readings[:, 0]).astype(np.int64), readings[:, 1])


class _WaveTable:
    """Read row by row, since decades of hourly data are too much to keep as text."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.problems: list[str] = []
        _, self.header_row, self.headings = find_header(grid, known_to(_FIELDS))
        if merged := with_units_row(
            self.headings, next(islice(grid.rows(), self.header_row, None), []), _FIELDS
        ):
            self.headings, self.header_row = merged, self.header_row + 1
        self.columns, self.parts = _columns(grid, self.headings)
        self.locale = new_locale(grid)
        learn(self.locale, lambda: ((row[i], c) for _, row in self._rows() for i, c in self.columns.values()))

    def _rows(self) -> Iterator[tuple[int, list[Any]]]:
        width = len(self.headings)
        for number, row in islice(enumerate(self.grid.rows(), 1), self.header_row, None):
            if number > limits.WAVE_STEPS:
                raise InputError(f"{self.grid.where}: over the limit of {limits.WAVE_STEPS:,} rows.")
            if self.grid.separator == " " and len(row) == width + 1:
                row = _with_clock_joined(row)
            is_long = self.grid.separator and len(row) > width and not all(map(is_blank, row[width:]))
            if is_long and not row[0].startswith("#"):
                raise InputError(f"{self.grid.where}, row {number}: has more cells than the header.")
            yield number, row if len(row) >= width else row + [""] * (width - len(row))

    def readings(self) -> Iterator[tuple[float, float]]:
        """(seconds since 1970, metres)."""
        in_parts = ((self.parts or [0])[0], Column(_FIELDS[0]))
        at_date, date_column = self.columns.get("date") or self.columns.get("time") or in_parts
        at_clock, clock_column = self.columns.get("time") or (at_date, date_column)
        at_height, height_column = self.columns["hs_m"]
        zone = clock_column.zone or date_column.zone
        for number, row in self._rows():
            at = at_date
            try:
                stamp = row[at] if at_clock == at else f"{row[at]} {row[at_clock]}"
                stamp = date_from_parts([row[i] for i in self.parts]) if self.parts else stamp
                second = _second(stamp, zone, self.locale)
                at = at_height
                yield second, _height_m(row[at], height_column, self.locale)
            except ValueError as error:
                if not _is_no_data(row, self.headings):
                    column = f"column {column_letter(at)} {quoted(self.headings[at])}"
                    self.problems.append(f"{self.grid.where}, row {number}, {column}: {error}")
                if len(self.problems) == _PROBLEMS_SHOWN:
                    return


def _with_clock_joined(row: list[str]) -> list[str]:
    """Where spaces part the cells, the one between a date and its time does too."""
    at = next((i for i, cell in enumerate(row) if i and re.match(r"\d\d?:\d\d", cell)), None)
    return [*row[: at - 1], f"{row[at - 1]} {row[at]}", *row[at + 1 :]] if at else row


def _is_no_data(row: list[Any], headings: list[str]) -> bool:
    """An empty row, a comment, totals, or the header again where two files were joined."""
    texts = [str(cell).strip() for cell in row if not is_blank(cell)]
    return not texts or texts[0].startswith("#") or any(map(TOTAL.fullmatch, texts)) or texts == headings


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
    if others := [heading for i, heading in enumerate(headings) if heading and i not in used]:
        notice(f"{where}: read {', '.join(quoted(headings[i]) for i in used)}; ignored {', '.join(others)}.")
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
        number = parse_number(str(cell), locale, column.field.ceiling / (column.factor or 1))
    metres = number * (column.factor or 1)
    is_fill = number in _FILL_VALUES and metres > 1  # 99 cm is a real sea
    return metres if 0 <= metres <= _HIGHEST_M and not is_fill else math.nan


def _commonest_step(seconds: NDArray[np.int64]) -> tuple[int, float]:
    """Its length, and its share of the steps."""
    lengths, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    return (int(lengths[counts.argmax()]), counts.max() / counts.sum()) if counts.size else (0, 0.0)


def _on_a_grid(where: str, seconds: NDArray[np.int64], heights: NDArray[np.float64]) -> WaveRecord:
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
