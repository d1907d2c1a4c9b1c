"""Reading workbooks. Calamine reads the values; we look first for what it would miss or choke on."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fgsp._io.formats.text import read_bytes
from fgsp._io.parsing.values import CellError
from fgsp._model import limits
from fgsp._model.errors import InputError

Rows = list[list[Any]]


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
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @cache
    def read(name: str) -> Rows:
        with _as_workbook(path), archive.open(members[name]) as xml:
            errors = _survey(xml, f"{path}, sheet '{name}'")
            sheet = book.get_sheet_by_name(name)
            rows: Rows = sheet.to_python(skip_empty_area=False)
            _mark_errors(rows, errors)
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                _fill_down(rows[top : bottom + 1], left)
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


def _survey(xml: IO[bytes], where: str) -> dict[tuple[int, int], CellError]:
    """The cells in error, which calamine gives as empty. It also lays a sheet out in full, so size it up."""
    errors = {}
    row, column, height, width = 0, -1, 0, 0
    for _, element in ElementTree.iterparse(xml):
        tag = element.tag.rpartition("}")[2]
        if tag == "c":
            row, column = _position(element.get("r")) or (row, column + 1)
            if len(element):
                height, width = max(height, row + 1), max(width, column + 1)
                if error := _error_in(element):
                    errors[row, column] = error
            if height > limits.ROWS or height * width > limits.CELLS or column > 2**14:
                raise InputError(
                    f"{where}: over the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells."
                )
        elif tag == "row":
            row, column = int(element.get("r") or row + 1), -1
            element.clear()
    return errors


def _position(reference: str | None) -> tuple[int, int] | None:
    if not reference or not (found := re.fullmatch(r"([A-Z]+)(\d+)", reference.upper())):
        return None
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(found[1][::-1]))
    return int(found[2]) - 1, column - 1


def _error_in(cell: ElementTree.Element) -> CellError | None:
    if cell.get("t") == "e":
        return CellError(cell.findtext("{*}v") or "#ERROR")
    if cell[0].tag.endswith("}f") and cell.get("t") != "str" and not cell.findtext("{*}v"):
        return CellError("a formula with no saved result")
    return None


def _mark_errors(rows: Rows, errors: dict[tuple[int, int], CellError]) -> None:
    for (row, column), error in errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = error


def _fill_down(rows: Rows, column: int) -> None:
    """A cell merged over several rows holds for each."""
    for row in rows[1:]:
        if column < min(len(row), len(rows[0])):
            row[column] = rows[0][column]
