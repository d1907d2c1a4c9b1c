"""Writing workbooks in which text stays text and numbers keep every digit."""

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any, NamedTuple

import xlsxwriter

from fgsp._io.formats.cells import Markup

DATE, CLOCK, THOUSANDS, PERCENT = "yyyy-mm-dd hh:mm", "hh:mm", "#,##0", "0.0%"
SPARE_ROWS = 300  # under a table, in which dropdowns still work
_WIDEST, _DATE_WIDTH, _NAME_WIDTH, _HEADING_LINE = 70, 16, 12, 30


@dataclass(frozen=True)
class Look:
    """Of a column, or of one cell."""

    comment: str = ""  # on the heading
    number_format: str = ""
    choices: tuple[str, ...] | str = ()  # for a dropdown: words, or a range of cells
    greyed: bool = False  # not for editing
    hidden: bool = False
    takes_dates: bool = False  # so it must be wide enough for one


class Formula(NamedTuple):
    text: str
    result: str


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Any]]  # the header first
    title: str = ""
    columns: Sequence[Look] = ()
    cells: dict[tuple[int, int], Look] = field(default_factory=dict)  # by index into `rows`, and column
    filters: bool = False
    hidden: bool = False

    @property
    def header_row(self) -> int:
        return 2 if self.title else 0


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one short of what a float may need."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def workbook_bytes(sheets: list[Sheet], copies: Iterable["CopiedSheet"] = ()) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for sheet in sheets:
            _write_sheet(book.add_worksheet(sheet.name), sheet, style)
        for copy in copies:
            _write_copy(book.add_worksheet(copy.name), copy, style)
    return buffer.getvalue()


def _write_sheet(page: Any, sheet: Sheet, style: Callable[..., Any]) -> None:
    top, width = sheet.header_row, len(sheet.rows[0])
    if sheet.title:
        page.write_string(0, 0, sheet.title, style(italic=True))
    for column in range(width):
        _write_column(page, sheet, column, style)
    if any(" (" in heading for heading in sheet.rows[0]):
        page.set_row(top, 31)  # room for a heading of two lines
    if sheet.filters:
        page.autofilter(top, 0, top + len(sheet.rows) - 1, width - 1)
    if sheet.hidden:
        page.hide()
    page.freeze_panes(top + 1, 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(top)


def _write_column(page: Any, sheet: Sheet, column: int, style: Callable[..., Any]) -> None:
    top, look = sheet.header_row, sheet.columns[column] if sheet.columns else Look()
    heading, *cells = (row[column] for row in sheet.rows)

    filled = [cell for cell in cells if cell is not None and cell != ""]
    is_figures = (
        all(isinstance(cell, int | float | time) for cell in filled)
        if filled
        else look.number_format == THOUSANDS
    )
    aligned = {"align": "right" if is_figures else "left", "indent": 1}

    def styled(look: Look, cell: Any = None) -> Any:
        usual = DATE if isinstance(cell, date) else CLOCK if isinstance(cell, time) else ""
        colour = {"font_color": "#666666"} if look.greyed else {}
        return style(num_format=usual or look.number_format or "General", **colour, **aligned)

    header = style(bold=True, bg_color="#DDE7F0", bottom=1, text_wrap=True, valign="top", **aligned)
    page.write_string(top, column, heading, header)
    if look.comment:
        page.write_comment(top, column, look.comment, {"width": 280, "height": 90})
    _add_dropdown(page, (top + 1, column, top + len(cells) + SPARE_ROWS, column), look)
    for index, cell in enumerate(cells, 1):
        if own := sheet.cells.get((index, column)):
            _add_dropdown(page, (top + index, column) * 2, own)
        _write_cell(page, top + index, column, cell, styled(own or look, cell))
    # A heading may break before its bracket.
    widths = [min(len(line) + 2 * sheet.filters, _HEADING_LINE) for line in heading.split(" (")]
    widths += [_NAME_WIDTH if look.choices and isinstance(look.choices, str) else 0]
    widths += [*map(_width, cells), _DATE_WIDTH if look.takes_dates or look.number_format == DATE else 0]
    page.set_column(column, column, min(max(widths), _WIDEST) + 3, styled(look), {"hidden": look.hidden})


def _write_cell(page: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, Formula):
        page.write_formula(row, column, cell.text, style, cell.result)
    elif isinstance(cell, date | time):
        page.write_datetime(row, column, cell, style)
    elif isinstance(cell, int | float):
        page.write_number(row, column, _Exact(cell) if isinstance(cell, float) else cell, style)
    elif cell:
        page.write_string(row, column, cell, style)


def _add_dropdown(page: Any, area: tuple[int, ...], look: Look) -> None:
    """It offers, and does not insist: a name may be typed before the row that defines it."""
    if look.choices:
        source = look.choices if isinstance(look.choices, str) else list(look.choices)
        page.data_validation(*area, {"validate": "list", "source": source, "error_type": "warning"})


def _width(cell: Any) -> int:
    if isinstance(cell, date):
        return _DATE_WIDTH
    if isinstance(cell, int | float):
        return max(len(f"{cell:,.0f}") + 3 * bool(cell % 1), 5)
    return len(cell) if isinstance(cell, str) else 5


class CopiedSheet(NamedTuple):
    """A sheet of the user's own, with each cell where it was."""

    name: str
    rows: list[list[Any]]
    markup: Markup


def _write_copy(page: Any, sheet: CopiedSheet, style: Callable[..., Any]) -> None:
    for top, row in enumerate(sheet.rows):
        for column, cell in enumerate(row):
            old, formula = sheet.markup.style(top + 1, column), sheet.markup.formulas.get((top + 1, column))
            form = old.number_format or _USUAL_FORMATS.get(type(cell), "General")
            fill = {"bg_color": f"#{old.fill}"} if old.fill else {}
            own = style(num_format=form, bold=old.bold, font_strikeout=old.struck_out, **fill)
            if formula:
                page.write_formula(top, column, formula, own, _saved_result(cell))
            elif isinstance(cell, bool | timedelta):
                page.write(top, column, cell, own)
            else:
                _write_cell(page, top, column, cell, own)
    for number in sheet.markup.hidden_rows:
        page.set_row(number - 1, options={"hidden": True})
    page.autofit()


_USUAL_FORMATS = {date: "yyyy-mm-dd", datetime: DATE, time: CLOCK, timedelta: "[h]:mm"}


def _saved_result(cell: Any) -> Any:
    """A formula's date or time is saved as a number of days."""
    if isinstance(cell, date):
        cell = datetime.fromisoformat(cell.isoformat()) - datetime(1899, 12, 30)
    elif isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    return cell / timedelta(days=1) if isinstance(cell, timedelta) else "" if cell is None else cell
