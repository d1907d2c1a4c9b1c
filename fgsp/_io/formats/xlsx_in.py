"""Reading workbooks. Calamine reads the values; we look first for what it would miss or choke on."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fgsp._io.formats.cells import (
    UNCALCULATED,
    CellError,
    Covered,
    Markup,
    Percentage,
    Position,
    Style,
    column_index,
    column_letter,
    to_the_second,
)
from fgsp._io.formats.grids import Grid
from fgsp._io.formats.text import read_bytes
from fgsp._io.formats.xlsx_styles import has_struck_letters, striking_rules, struck_texts, styles_in
from fgsp._model import limits
from fgsp._model.errors import InputError

Rows = list[list[Any]]

_COMMENTS = re.compile(r"xl/comments[\w/]*\.xml")
_TEXT_OR_REFERENCE = re.compile(r""""[^"]*"|'[^']*'|(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(!])""")


class _Book(NamedTuple):
    styles: dict[str, Style]
    striking_rules: set[str]
    struck_texts: set[str]
    uncalculated: bool  # written by a program that leaves 0 for each formula's result


@contextmanager
def _as_workbook(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"{path}: not a workbook that can be read ({error}). Save it again as .xlsx, with no password."
        ) from None


def sheets_of(path: Path) -> list[Grid]:
    """A sheet is read only when its rows are asked for."""
    data = read_bytes(path, limits.FILE_MB)
    with _as_workbook(path):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_MB * 2**20:
            raise InputError(f"{path}: the workbook unpacks to over the limit of {limits.UNPACKED_MB} MB.")
        if any("\\" in member.orig_filename for member in archive.infolist()):
            data = _with_forward_slashes(archive)
            archive = zipfile.ZipFile(io.BytesIO(data))
        members = _sheet_members(archive)
        styles, texts = _part(archive, "xl/styles.xml"), _part(archive, "xl/sharedStrings.xml")
        traits = _Book(
            styles_in(styles), striking_rules(styles), struck_texts(texts), _is_uncalculated(archive)
        )
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def comments() -> set[str]:
        with _as_workbook(path):
            parts = (archive.read(name) for name in archive.namelist() if _COMMENTS.fullmatch(name))
            texts = (text for xml in parts for text in ElementTree.fromstring(xml).iterfind(".//{*}text"))
            return {"".join(text.itertext()).strip() for text in texts}

    def grid(name: str) -> Grid:
        where = f"{path}, sheet '{name}'"

        @cache
        def read() -> tuple[Rows, Markup]:
            with _as_workbook(path), archive.open(members[name]) as xml:
                errors, markup = _survey(xml, traits, where)
                sheet = book.get_sheet_by_name(name)
                rows = [list(map(to_the_second, row)) for row in sheet.to_python(skip_empty_area=False)]
                _mark_percentages(rows, markup)
                _mark_errors(rows, errors)
                for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
                    _fill_merged(rows[top : bottom + 1], left, right)
                return rows, markup

        return Grid(where, name, lambda: iter(read()[0]), markup=lambda: read()[1], comments=comments)

    return [grid(name) for name in members]


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b"<none/>"


def _with_forward_slashes(archive: zipfile.ZipFile) -> bytes:
    """Some Windows libraries write the paths in a zip with backslashes, and Excel opens those."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for member in archive.infolist():
            copy.writestr(member.filename.replace("\\", "/"), archive.read(member))
    return buffer.getvalue()


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): link.attrib["Target"].replace("\\", "/")
        for link in links
        if link.attrib["Type"].endswith("/worksheet")
    }
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if target := targets.get(next(value for key, value in sheet.items() if key.endswith("}id"))):
            members[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    settings = ElementTree.fromstring(archive.read("xl/workbook.xml")).find("{*}calcPr")
    flags = {} if settings is None else settings.attrib
    return flags.get("fullCalcOnLoad") in ("1", "true") or flags.get("calcOnSave") in ("0", "false")


def _survey(xml: IO[bytes], book: _Book, where: str) -> tuple[dict[Position, CellError], Markup]:
    """The cells in error, which calamine gives as empty, and the markup, which it does not give.

    Calamine also lays a sheet out in full, so this sizes it up first.
    """
    errors, markup = {}, Markup()
    shared: dict[str, Position] = {}  # where each formula that was filled down or across is spelt out
    row, column, height, width = 1, -1, 0, 0
    for _, element in ElementTree.iterparse(xml):
        tag = element.tag.rpartition("}")[2]
        if tag == "c":
            row, column = at = _position(element.get("r")) or (row, column + 1)
            if len(element):
                height, width = max(height, row), max(width, column + 1)
                if error := _error_in(element, book):
                    errors[at] = error
                if style := _style_of(element, book):
                    markup.styles[at] = style
                if element[0].tag.endswith("}f"):
                    _keep_formula(element[0], at, markup.formulas, shared)
            if height > limits.ROWS or height * width > limits.CELLS or column > 2**14:
                raise InputError(
                    f"{where}: over the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells."
                )
        elif tag == "row":
            row = int(element.get("r") or row)
            if element.get("hidden") in ("1", "true"):
                markup.hidden_rows.add(row)
            row, column = row + 1, -1
            element.clear()
        elif tag == "conditionalFormatting" and any(r.get("dxfId") in book.striking_rules for r in element):
            markup.struck_by_rule += element.get("sqref", "").split()
    return errors, markup


def _style_of(cell: ElementTree.Element, book: _Book) -> Style | None:
    """A cell counts as struck out if any of its letters are."""
    style, kind = book.styles.get(cell.get("s", "0")), cell.get("t")
    is_shared_and_struck = kind == "s" and cell[0].text in book.struck_texts
    if is_shared_and_struck or (kind == "inlineStr" and has_struck_letters(cell[0])):
        return (style or Style())._replace(struck_out=True)
    return style


def _position(reference: str | None) -> Position | None:
    if not reference or not (found := re.fullmatch(r"([A-Z]+)(\d+)", reference.upper())):
        return None
    return int(found[2]), column_index(found[1])


def _keep_formula(
    formula: ElementTree.Element, at: Position, formulas: dict[Position, str], shared: dict[str, Position]
) -> None:
    if formula.text:
        formulas[at] = f"{{={formula.text}}}" if formula.get("t") == "array" else formula.text
        shared[formula.get("si", "")] = at
    elif formula.get("t") == "shared" and (source := shared.get(formula.get("si", ""))):
        formulas[at] = _moved(formulas[source], at[0] - source[0], at[1] - source[1])


def _moved(formula: str, down: int, across: int) -> str:
    """As it reads when it is copied to another cell."""

    def moved(found: re.Match[str]) -> str:
        column_lock, letters, row_lock, number = found.groups()
        if not letters:
            return found[0]
        letters = letters if column_lock else column_letter(column_index(letters) + across)
        return f"{column_lock}{letters}{row_lock}{number if row_lock else int(number) + down}"

    return _TEXT_OR_REFERENCE.sub(moved, formula)


def _error_in(cell: ElementTree.Element, book: _Book) -> CellError | None:
    if cell.get("t") == "e":
        return CellError(cell.findtext("{*}v") or "#ERROR")
    if cell[0].tag.endswith("}f"):
        result = cell.findtext("{*}v")
        if (not result and cell.get("t") != "str") or (book.uncalculated and result in ("0", "0.0")):
            return UNCALCULATED
    return None


def _mark_percentages(rows: Rows, markup: Markup) -> None:
    for (number, column), style in markup.styles.items():
        row = rows[number - 1] if number <= len(rows) else []
        if style.is_percentage and column < len(row) and type(row[column]) in (int, float):
            row[column] = Percentage(row[column])


def _mark_errors(rows: Rows, errors: dict[Position, CellError]) -> None:
    for (number, column), error in errors.items():
        rows.extend([] for _ in range(number - len(rows)))
        row = rows[number - 1]
        row.extend([""] * (column + 1 - len(row)))
        row[column] = error


def _fill_merged(rows: Rows, left: int, right: int) -> None:
    """A cell merged over several rows holds for each. Whether it does for each column, the table decides."""
    value = rows[0][left] if rows and left < len(rows[0]) else ""
    for row in rows:
        if left < len(row):
            row[left : right + 1] = [value, *[Covered(value, left)] * (min(right + 1, len(row)) - left - 1)]
