"""Writing workbooks in which text stays text and numbers keep every digit."""

import io
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import xlsxwriter

_WIDEST = 48


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Any]]  # the header first
    title: str = ""
    comments: dict[int, str] = field(default_factory=dict)  # on the header, by column
    number_formats: dict[int, str] = field(default_factory=dict)
    greyed: frozenset[int] = frozenset()  # columns that are not for editing


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one short of what a float may need."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def workbook_bytes(sheets: list[Sheet]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in sheets:
            _write_sheet(book, sheet)
    return buffer.getvalue()


def _write_sheet(book: Any, sheet: Sheet) -> None:
    page = book.add_worksheet(sheet.name)
    top = 2 if sheet.title else 0
    if sheet.title:
        page.write_string(0, 0, sheet.title, book.add_format({"italic": True}))
    heading = book.add_format({"bold": True, "bg_color": "#DDE7F0", "bottom": 1})
    for column, text in enumerate(sheet.rows[0]):
        page.write_string(top, column, text, heading)
        if column in sheet.comments:
            page.write_comment(top, column, sheet.comments[column], {"width": 280, "height": 90})
        style = {"font_color": "#666666"} if column in sheet.greyed else {}
        plain = book.add_format(style | {"num_format": sheet.number_formats.get(column, "General")})
        dated = book.add_format(style | {"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        cells = [row[column] for row in sheet.rows[1:]]
        for row, cell in enumerate(cells, top + 1):
            if isinstance(cell, date):
                page.write_datetime(row, column, cell, dated)
            elif isinstance(cell, int | float):
                page.write_number(row, column, _Exact(cell) if isinstance(cell, float) else cell, plain)
            elif cell:
                page.write_string(row, column, cell, plain)
        page.set_column(column, column, min(max(map(_width, [text, *cells])), _WIDEST) + 3)
    page.freeze_panes(top + 1, 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(top)


def _width(cell: Any) -> int:
    return 16 if isinstance(cell, date) else len(cell) if isinstance(cell, str) else 8
