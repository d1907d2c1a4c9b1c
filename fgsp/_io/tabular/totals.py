"""Rows of totals and averages, which are not data.

Total is an oil company too, so such a row is known by its formulas or its sums, and not by its label alone.
"""

import math
import re
from collections.abc import Collection, Iterator
from statistics import fmean
from typing import Any

from fgsp._io.formats.grids import Grid, Numbered, column_letter, heading_text, is_blank
from fgsp._io.parsing.notices import listed, notice, quoted
from fgsp._io.parsing.numbers import number_readings

TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_SUM_WORDS = r"(sub-?)?total[set]?|totaal|sum|summe|soma|suma|gesamt|i alt|итого|всего|[合小总][计計]|합계"
_AVERAGE = re.compile(r"(\w+ )?(average|avg|mean):?", re.IGNORECASE)
_LIKE_A_TOTAL = re.compile(rf".*\b({_SUM_WORDS}|all|overall)\b.*|{_AVERAGE.pattern}", re.IGNORECASE)
_HARDLY_A_NAME = re.compile(rf"(.* )?({_SUM_WORDS}):?", re.IGNORECASE)  # 'Fleet total', but not 'Total E&P'
_MOST_ROWS_TRIED = 200  # each is added up against the whole table
_SUM_TOLERANCE = 1e-4
_AVERAGE_TOLERANCE = 1e-2  # an average is shown rounded


def without_totals(grid: Grid, rows: Numbered, columns: Collection[int], problems: list[str]) -> Numbered:
    """The other rows. One that is labelled as a total, but is none, gets a note."""
    totals = _by_their_formulas(grid, rows, columns)
    rows = [(number, row) for number, row in rows if number not in totals]
    labels = {number: label for number, row in rows if (label := _label_of_a_total(row, columns))}
    plain = [(number, row) for number, row in rows if number not in labels]
    names = []
    for number, row in [(number, row) for number, row in rows if number in labels][-_MOST_ROWS_TRIED:]:
        # Under a single row, or with a slip in a figure, only the plainest label at the foot will do.
        is_plain_foot = number == rows[-1][0] and bool(TOTAL.fullmatch(labels[number]))
        groups = [rows[:-1]] if is_plain_foot else []
        groups += [group for group in _groups(number, plain, labels) if len(group) > 1]
        fits = [_adding_up(row, labels[number], group, grid) for group in groups]
        if any(fit and all(fit) for fit in fits):
            totals.add(number)
        elif is_plain_foot and any(fits[0]):
            totals.add(number)
            problems.append(
                f"{grid.where}, row {number}: looks like totals. Delete the row, or give it another name."
            )
        elif _HARDLY_A_NAME.fullmatch(labels[number]):
            names.append(number)
    if names:
        notice(
            f"{grid.where}, {'rows' if names[1:] else 'row'} {listed(names)}: {quoted(labels[names[0]])} is "
            "read as a name, since its figures are not the sums of other rows. If it holds totals, delete it."
        )
    if totals:
        which = "rows {}, which hold" if len(totals) > 1 else "row {}, which holds"
        notice(f"{grid.where}: ignored {which.format(listed(sorted(totals)))} totals.")
    return [(number, row) for number, row in rows if number not in totals]


def _by_their_formulas(grid: Grid, rows: Numbered, columns: Collection[int]) -> set[int]:
    by_number = dict(rows)
    return {
        number
        for (number, i), formula in grid.markup().formulas.items()
        if i in columns and number in by_number and _sums_its_column(formula, i, by_number[number])
    }


def _sums_its_column(formula: str, column: int, row: list[Any]) -> bool:
    """SUBTOTAL is for nothing else. A SUM or an AVERAGE may be a real row's figure, so the label decides."""
    own = rf"\$?{column_letter(column)}\$?\d*"
    rounded = r"\+?(?:(?:ROUND\w*|IFERROR)\()*"
    function = r"(?:_xlfn\.)?(SUBTOTAL|AGGREGATE|SUM|AVERAGE)"
    found = re.match(rf"(?i){rounded}{function}\((\d+, ?)*({own}:{own}\)|\w*\[)", formula)
    if not found or "@" in formula or "#This Row" in formula:
        return False
    return found[1].upper() in ("SUBTOTAL", "AGGREGATE") or all(map(_LIKE_A_TOTAL.fullmatch, _texts(row)[:1]))


def _label_of_a_total(row: list[Any], columns: Collection[int]) -> str:
    """The row's one text, if that is like a total's. Remarks in columns that are not read do not count."""
    if not any(isinstance(cell, str) and _LIKE_A_TOTAL.fullmatch(cell.strip()) for cell in row):
        return ""
    texts = _texts([row[i] for i in columns if i < len(row)]) or _texts(row)[:1]
    return texts[0] if len(texts) == 1 and _LIKE_A_TOTAL.fullmatch(texts[0]) else ""


def _groups(number: int, plain: Numbered, labelled: Collection[int]) -> Iterator[Numbered]:
    """The rows that a total there could be of: all, or those as far as the next total above or below."""
    previous = max((other for other in labelled if other < number), default=0)
    following = min((other for other in labelled if other > number), default=math.inf)
    yield plain
    yield [(other, row) for other, row in plain if previous < other < number]
    yield [(other, row) for other, row in plain if number < other < following]


def _adding_up(row: list[Any], label: str, group: Numbered, grid: Grid) -> list[bool]:
    """For each figure of the row, whether it is that of the group, or of those that a filter shows."""
    hidden = grid.markup().hidden_rows
    shown = [(number, cells) for number, cells in group if number not in hidden]
    return [
        any(_is_figure_of(cell, i, rows, bool(_AVERAGE.fullmatch(label))) for rows in (group, shown))
        for i, cell in enumerate(row)
        if any(_numbers(cell).values())
    ]


def _is_figure_of(cell: Any, column: int, rows: Numbered, is_average: bool) -> bool:
    readings = [_numbers(row[column]) for _, row in rows if column < len(row)]
    for mark, figure in _numbers(cell).items():
        parts = [numbers[mark] for numbers in readings if mark in numbers]
        if is_average and parts and math.isclose(figure, fmean(parts), rel_tol=_AVERAGE_TOLERANCE):
            return True
        if not is_average and math.isclose(figure, sum(parts), rel_tol=_SUM_TOLERANCE):
            return True
    return False


def _numbers(cell: Any) -> dict[str, float]:
    """Under each decimal mark."""
    if isinstance(cell, str):
        return number_readings(cell)
    return dict.fromkeys(".,", cell) if number_readings(str(cell)) else {}


def _texts(cells: list[Any]) -> list[str]:
    return [heading_text(cell) for cell in cells if not is_blank(cell) and not _numbers(cell)]
