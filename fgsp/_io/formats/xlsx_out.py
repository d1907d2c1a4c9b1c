"""Writing workbooks in which text stays text and numbers keep every digit."""

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any, NamedTuple

import xlsxwriter

from fgsp._io.formats import text_fitting
from fgsp._io.formats.cells import Markup

DATE, CLOCK, THOUSANDS, PERCENT = "yyyy-mm-dd hh:mm", "hh:mm", "#,##0", "0.0%"
SPARE_ROWS = 300  # under a table, in which dropdowns still work
_WIDEST, _DATE_WIDTH, _NAME_WIDTH, _HEADING_LINE = 70, 16, 12, 30
_COMPACT_FONT = {"font_name": "Arial", "font_size": 10}  # every system has it, or one of the same widths
_HEADING_PT = 9
_BOLD_SCALE = 1.07
_HEADING_SCALE = _BOLD_SCALE * _HEADING_PT / 10  # against a compact sheet's other text
_SPARE_WIDTH = 0.4
_LINE_PT, _SPARE_PT, _TALLEST_PT = 12, 3, 409
_A4 = 9  # Excel's code
_FOOTER_CHARACTERS = 110  # Excel takes 255, and an ampersand counts twice


@dataclass(frozen=True)
class Look:
    """Of a column, or of one cell."""

    comment: str = ""  # on the heading
    number_format: str = ""
    choices: tuple[str, ...] | str = ()  # for a dropdown: words, or a range of cells
    greyed: bool = False  # not for editing
    hidden: bool = False
    grouped: bool = False  # a button above the sheet shows or hides it
    takes_dates: bool = False  # so it must be wide enough for one
    date_format: str = DATE
    marked: bool = False  # stands out
    struck: bool = False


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
    compact: bool = False  # narrow, ruled columns, so that many print on one page
    lead: Sequence[str] = ()  # lines between the title and the table
    footer: str = ""  # of each printed page; by default the file's and the sheet's name

    @property
    def header_row(self) -> int:
        return 2 + len(self.lead) if self.title else 0


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one short of what a float may need."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def workbook_bytes(sheets: list[Sheet], copies: Iterable["CopiedSheet"] = ()) -> bytes:
    buffer = io.BytesIO()
    font = _COMPACT_FONT if any(sheet.compact for sheet in sheets) else {}
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_format_properties": font}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for sheet in sheets:
            _write_sheet(book.add_worksheet(sheet.name), sheet, style)
        for copy in copies:
            _write_copy(book.add_worksheet(copy.name), copy, style)
    return buffer.getvalue()


def _write_sheet(page: Any, sheet: Sheet, style: Callable[..., Any]) -> None:
    top, width = sheet.header_row, len(sheet.rows[0])
    if sheet.title:
        page.write_string(
            0, 0, sheet.title, style(bold=True, font_size=16) if sheet.lead else style(italic=True)
        )
    widths = [_write_column(page, sheet, column, style) for column in range(width)]
    for row, line in enumerate(sheet.lead, 1):
        page.merge_range(row, 0, row, width - 1, "")
        page.write_string(row, 0, line, style(text_wrap=True, valign="top"))
        page.set_row(row, _LINE_PT * text_fitting.lines(line, sum(widths)))
    if sheet.compact:
        _fit_rows(page, sheet, widths)
    elif any(" (" in heading for heading in sheet.rows[0]):
        page.set_row(top, 31)  # room for a heading of two lines
    if sheet.filters:
        page.autofilter(top, 0, top + len(sheet.rows) - 1, width - 1)
    if sheet.hidden:
        page.hide()
    if not sheet.lead:
        page.freeze_panes(top + 1, 1)
    _set_up_printing(page, sheet)


def _fit_rows(page: Any, sheet: Sheet, widths: list[float]) -> None:
    """Not every program makes a row grow to its wrapped text."""

    def lines(row: list[Any], scale: float = 1) -> int:
        texts = (
            (cell, room) for cell, room in zip(row, widths, strict=True) if isinstance(cell, str) and room
        )
        return max((text_fitting.lines(text, room / scale) for text, room in texts), default=1)

    header, *rows = sheet.rows
    heading_lines = (
        lines(header, _HEADING_SCALE) * _HEADING_SCALE + sheet.filters
    )  # buttons go below the text
    page.set_row(sheet.header_row, _LINE_PT * heading_lines + _SPARE_PT)
    # Sorting leaves heights where they are, so in a sheet that sorts, most rows are of one height.
    least = min(max(map(lines, rows), default=1), 2) if sheet.filters else 1
    for number, row in enumerate(rows, sheet.header_row + 1):
        page.set_row(number, min(_LINE_PT * max(lines(row), least) + _SPARE_PT, _TALLEST_PT))


def _alignment(sheet: Sheet, look: Look, cells: list[Any]) -> dict[str, Any]:
    if not sheet.compact:
        is_figures = look.number_format == THOUSANDS
        if cells:
            is_figures = all(isinstance(cell, int | float | time) for cell in cells)
        return {"align": "right" if is_figures else "left", "indent": 1}
    if all(isinstance(cell, str) for cell in cells):
        return {"align": "left"}
    return {"align": "right" if look.number_format not in ("", DATE) else "center"}


def _set_up_printing(page: Any, sheet: Sheet) -> None:
    page.set_paper(_A4)
    page.set_landscape()
    page.set_margins(left=0.25, right=0.25, top=0.4, bottom=0.6)  # inches
    page.fit_to_pages(1, 0)
    page.repeat_rows(sheet.header_row)
    text = sheet.footer[:_FOOTER_CHARACTERS].replace("&", "&&")  # a single one begins a code
    page.set_footer(f"&L{text or '&F, &A'}&RPage &P of &N")


def _write_column(page: Any, sheet: Sheet, column: int, style: Callable[..., Any]) -> float:
    """Returns its width; 0 if it is hidden."""
    top, look = sheet.header_row, sheet.columns[column] if sheet.columns else Look()
    heading, *cells = (row[column] for row in sheet.rows)
    filled = [cell for cell in cells if cell is not None and cell != ""]
    common = _alignment(sheet, look, filled)
    ruled = {"border": 1, "border_color": "#9AA5AD", "valign": "top"} if sheet.compact else {}

    def styled(look: Look, cell: Any = None, **more: Any) -> Any:
        usual = look.date_format if isinstance(cell, date) else CLOCK if isinstance(cell, time) else ""
        marks = {
            "font_color": look.greyed and "#555555",
            "bg_color": look.marked and "#FDF0C2",
            "bold": look.marked,
            "font_strikeout": look.struck,
            "text_wrap": sheet.compact and isinstance(cell, str) and not look.hidden,
        }
        marks = {key: value for key, value in marks.items() if value}
        return style(num_format=usual or look.number_format or "General", **marks, **common, **more)

    header = {"bold": True, "bg_color": "#DDE7F0", "bottom": 1, "text_wrap": True, "valign": "top"}
    header |= {"font_size": _HEADING_PT} if sheet.compact else {}
    page.write_string(top, column, heading, style(**common, **(ruled | header)))
    if look.comment:
        page.write_comment(top, column, look.comment, {"width": 280, "height": 90})
    _add_dropdown(page, (top + 1, column, top + len(cells) + SPARE_ROWS, column), look)
    looks = [sheet.cells.get((index, column), look) for index in range(1, len(sheet.rows))]
    for row, (cell, own) in enumerate(zip(cells, looks, strict=True), top + 1):
        if own is not look:
            _add_dropdown(page, (row, column) * 2, own)
        if ruled:
            page.write_blank(row, column, None, styled(own, **ruled))
        _write_cell(page, row, column, cell, styled(own, cell, **ruled))
    if sheet.compact:
        width = _compact_width(heading, cells, looks)
    else:
        width = _roomy_width(heading, cells, look, sheet.filters)
    page.set_column(column, column, width, styled(look), {"hidden": look.hidden, "level": int(look.grouped)})
    return 0 if look.hidden else width


def _roomy_width(heading: str, cells: list[Any], look: Look, filters: bool) -> float:
    # A heading may break before its bracket.
    widths = [min(len(line) + 2 * filters, _HEADING_LINE) for line in heading.split(" (")]
    widths += [_NAME_WIDTH if look.choices and isinstance(look.choices, str) else 0]
    widths += [*map(_width, cells), _DATE_WIDTH if look.takes_dates or look.number_format == DATE else 0]
    return min(max(widths), _WIDEST) + 3


def _compact_width(heading: str, cells: list[Any], looks: list[Look]) -> float:
    widths = [text_fitting.width(word) * _HEADING_SCALE for word in heading.split()]
    for cell, look in zip(cells, looks, strict=True):
        shown_as = look.date_format if isinstance(cell, date) else look.number_format
        widths.append(text_fitting.least_width(cell, shown_as) * (_BOLD_SCALE if look.marked else 1))
        if shown_as == THOUSANDS and not look.greyed:  # room for a larger figure to be typed
            widths.append(text_fitting.width("1,000,000"))
    return max(widths) + _SPARE_WIDTH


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
