"""What a table shows that its values do not say: units in number formats, struck-out rows, titles."""

import math
import re
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any

from fgsp._io.formats.cells import Percentage, Style
from fgsp._io.formats.grids import Grid, Numbered
from fgsp._io.parsing.notices import listed, notice, quoted
from fgsp._io.parsing.units import Unit, is_unit_word, parse_unit, words_of
from fgsp._io.parsing.zones import is_like_a_zone, zone_in_text
from fgsp._io.tabular.columns import Column

_SCALES = ("k", "m", "mm", "mn", "thousand", "million")  # as a format that divides the number says so


def note_set_aside_rows(grid: Grid, rows: Numbered, columns: Collection[int]) -> None:
    """A row that is struck out or hidden may be meant as deleted, or only as done, so it gets a note."""
    markup = grid.markup()
    struck = {number for (number, i), style in markup.styles.items() if style.struck_out and i in columns}
    for how, marked in (("struck out in whole or part", struck), ("hidden", markup.hidden_rows)):
        if numbers := [number for number, _ in rows if number in marked]:
            which = f"row {numbers[0]} is" if len(numbers) == 1 else f"rows {listed(numbers)} are"
            notice(f"{grid.where}: {which} {how}, but read all the same. To leave a row out, delete it.")
    if rows and markup.struck_by_rule:
        notice(
            f"{grid.where}: a conditional format may show rows of {listed(markup.struck_by_rule)} as struck "
            "out. They are read all the same. To leave a row out, delete it."
        )


def note_zone_in_title(grid: Grid, header_row: int, dates: Collection[Column], assumed: str = "") -> None:
    """'All times UTC' above a table may be about its dates or about other things, so it gets a note."""
    if all(column.zone for column in dates):
        return
    for number, row in enumerate(islice(grid.rows(), max(header_row - 1, 0)), 1):
        zone = zone_in_text(" ".join(map(str, row)))
        if zone and zone != assumed:
            notice(
                f"{grid.where}, row {number}: the time zone {quoted(zone)} is not read above a table. If "
                "the dates are in it, name it in their headings, as in 'Start (UTC)'."
            )
            return


def as_shown(cell: Any, style: Style, column: Column) -> tuple[Any, str]:
    """The cell as text, if its number format gives it another unit or a zone; and a remark on that."""
    caption = style.caption if style.number_format else ""
    if caption and isinstance(cell, date) and column.field.takes_dates:
        zone = re.sub(r"^[T\W]*?(?=[A-Z]{2}|Z|[+-]\d)", "", caption).strip("() ")
        if is_like_a_zone(zone):
            return f"{cell} {zone}", f"read in the zone that the cells show, {quoted(zone)}."
    ours = column.field.unit
    if not caption or not ours or not isinstance(cell, int | float) or isinstance(cell, bool | Percentage):
        return cell, ""
    misfit = f"the cells show {quoted(caption)}, but are read in the heading's unit. Make the two agree."
    try:
        unit, spelt = _unit_in(caption)
    except ValueError:
        return cell, misfit
    if unit is None:
        is_only_a_scale = style.scale > 1 and caption.casefold() in _SCALES
        return cell, misfit if re.search(r"[^\W\d]", caption) and not is_only_a_scale else ""
    if _agrees(unit._replace(factor=unit.factor / style.scale), ours, column):
        return cell, ""
    if unit.dimension != ours.dimension or unit.dimension == "money":
        return cell, misfit
    figure = Decimal(repr(float(cell))) / style.scale
    # Ten decimals or more, so that the point cannot be taken for a thousands separator.
    text = f"{figure:.{max(10, -int(figure.as_tuple().exponent))}f} {spelt}"
    return text, f"read in the unit that the cells show, {quoted(caption)}." if column.factor else ""


def _unit_in(caption: str) -> tuple[Unit | None, str]:
    """The unit that a caption begins with, and its words. A remark may follow, as in 'm³ net'."""
    words = words_of(caption)
    for end in range(len(words), 0, -1):
        if unit := parse_unit(words[:end]):
            return unit, " ".join(words[:end])
        if is_unit_word(words[end - 1]):
            break
    return None, ""


def _agrees(shown: Unit, ours: Unit, column: Column) -> bool:
    """Also if it is the first half of a rate or a price: 'bbl' under barrels a day, or '$' under hire."""
    if shown.currency and column.currency and shown.currency != column.currency:
        return False
    if shown.dimension == "money" or column.factor is None:
        return shown.dimension == "money" and ours.dimension.startswith("money")
    factor = column.factor * ours.factor
    if ours.dimension == f"{shown.dimension}/time":
        return any(math.isclose(shown.factor / hours, factor) for hours in (1, 24))
    return shown.dimension == ours.dimension and math.isclose(shown.factor, factor)


def rows_as_shown(grid: Grid, rows: Numbered, columns: dict[int, Column], labels: dict[int, str]) -> Numbered:
    markup = grid.markup()
    if not any(style.caption for style in set(markup.styles.values())):
        return rows
    shown = [(number, list(row)) for number, row in rows]
    for i, column in columns.items():
        remarks: dict[str, None] = {}
        for number, row in shown:
            if i < len(row):
                row[i], remark = as_shown(row[i], markup.style(number, i), column)
                remarks[remark] = None
        for remark in filter(None, remarks):
            notice(f"{grid.where}, {labels[i]}: {remark}")
    return shown
