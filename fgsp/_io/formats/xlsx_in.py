"""Reading workbooks. Calamine reads the values; we look first for what it would miss or choke on."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fgsp._io.formats.cells import UNCALCULATED, CellError, Covered, Percentage, to_the_second
from fgsp._io.formats.text import read_bytes
from fgsp._model import limits
from fgsp._model.errors import InputError

Rows = list[list[Any]]
Position = tuple[int, int]

_BUILT_IN_PERCENTAGES = ("9", "10")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')  # of a number format


class _Book(NamedTuple):
    percent_styles: set[str]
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


def sheets_of(path: Path) -> dict[str, Callable[[], Iterator[list[Any]]]]:
    """A sheet is read only when its rows are asked for."""
    data = read_bytes(path, limits.FILE_MB)
    with _as_workbook(path):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_MB * 2**20:
            raise InputError(f"{path}: the workbook unpacks to over the limit of {limits.UNPACKED_MB} MB.")
        members = _sheet_members(archive)
        traits = _Book(_percent_styles(archive), _is_uncalculated(archive))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @cache
    def read(name: str) -> Rows:
        with _as_workbook(path), archive.open(members[name]) as xml:
            errors, percentages = _survey(xml, traits, f"{path}, sheet '{name}'")
            sheet = book.get_sheet_by_name(name)
            rows: Rows = [list(map(to_the_second, row)) for row in sheet.to_python(skip_empty_area=False)]
            for row, column in percentages:
                if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
                    rows[row][column] = Percentage(rows[row][column])
            _mark_errors(rows, errors)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
                _fill_merged(rows[top : bottom + 1], left, right)
            return rows

    return {name: partial(lambda name: iter(read(name)), name) for name in members}


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")
    }
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if target := targets.get(next(value for key, value in sheet.items() if key.endswith("}id"))):
            members[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {form.get("numFmtId") for form in own if "%" in _LITERAL.sub("", form.get("formatCode", ""))}
    formats.update(_BUILT_IN_PERCENTAGES)
    return {
        str(i) for i, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if xf.get("numFmtId") in formats
    }


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    settings = ElementTree.fromstring(archive.read("xl/workbook.xml")).find("{*}calcPr")
    flags = {} if settings is None else settings.attrib
    return flags.get("fullCalcOnLoad") in ("1", "true") or flags.get("calcOnSave") in ("0", "false")


def _survey(xml: IO[bytes], book: _Book, where: str) -> tuple[dict[Position, CellError], list[Position]]:
    """The cells in error, which calamine gives as empty, and those shown as percentages.

    Calamine also lays a sheet out in full, so this sizes it up first.
    """
    errors, percentages = {}, []
    row, column, height, width = 0, -1, 0, 0
    for _, element in ElementTree.iterparse(xml):
        tag = element.tag.rpartition("}")[2]
        if tag == "c":
            row, column = _position(element.get("r")) or (row, column + 1)
            if len(element):
                height, width = max(height, row + 1), max(width, column + 1)
                if error := _error_in(element, book):
                    errors[row, column] = error
                elif element.get("s", "0") in book.percent_styles:
                    percentages.append((row, column))
            if height > limits.ROWS or height * width > limits.CELLS or column > 2**14:
                raise InputError(
                    f"{where}: over the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells."
                )
        elif tag == "row":
            row, column = int(element.get("r") or row + 1), -1
            element.clear()
    return errors, percentages


def _position(reference: str | None) -> Position | None:
    if not reference or not (found := re.fullmatch(r"([A-Z]+)(\d+)", reference.upper())):
        return None
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(found[1][::-1]))
    return int(found[2]) - 1, column - 1


def _error_in(cell: ElementTree.Element, book: _Book) -> CellError | None:
    if cell.get("t") == "e":
        return CellError(cell.findtext("{*}v") or "#ERROR")
    if cell[0].tag.endswith("}f"):
        result = cell.findtext("{*}v")
        if (not result and cell.get("t") != "str") or (book.uncalculated and result in ("0", "0.0")):
            return UNCALCULATED
    return None


def _mark_errors(rows: Rows, errors: dict[Position, CellError]) -> None:
    for (row, column), error in errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = error


def _fill_merged(rows: Rows, left: int, right: int) -> None:
    """A cell merged over several rows holds for each. Whether it does for each column, the table decides."""
    value = rows[0][left] if rows and left < len(rows[0]) else ""
    for row in rows:
        if left < len(row):
            row[left : right + 1] = [value, *[Covered(value, left)] * (min(right + 1, len(row)) - left - 1)]
