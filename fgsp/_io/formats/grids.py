"""CSV files and the sheets of a workbook, both as rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from fgsp._io.formats.cells import Markup
from fgsp._io.formats.cells import column_letter as column_letter
from fgsp._io.formats.csv_out import unguarded
from fgsp._io.formats.text import clean, read_text
from fgsp._model import limits
from fgsp._model.errors import InputError

Numbered = list[tuple[int, list[Any]]]  # rows with their numbers

WORKBOOKS = (".xlsx", ".xlsm")
DELIMITED = (".csv", ".tsv", ".txt")
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_WORD = re.compile(r"(?:# +)?\S+(?: [(\[]\S*[)\]])?")  # with its unit, if it is a heading
_LONGEST_LINE = 1_000_000


@dataclass(frozen=True)
class Grid:
    where: str  # the file and sheet, for messages
    name: str
    rows: Callable[[], Iterator[list[Any]]]  # from the first; an empty cell is ""
    separator: str | None = None  # none in a workbook
    markup: Callable[[], Markup] = Markup
    file: Path | None = None  # if it is a file of a scenario's folder
    comments: Callable[[], set[str]] = set  # the texts of all its workbook's comments

    def plain(self, cell: Any) -> Any:
        """The cell without the apostrophe that keeps text in CSV from running as a formula."""
        return unguarded(cell) if self.separator and isinstance(cell, str) else cell


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not clean(cell))


def heading_text(cell: Any) -> str:
    return " ".join(clean(cell).split()) if isinstance(cell, str) else str(cell)


def refuse_other_spreadsheets(path: Path) -> None:
    if path.suffix.lower() in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path}: {path.suffix} is not a format that fgsp uses. Save it as .xlsx.")


def is_tabular(path: Path) -> bool:
    refuse_other_spreadsheets(path)
    return path.suffix.lower() in (*WORKBOOKS, *DELIMITED)


def read_grids(path: Path, limit_mb: int = limits.FILE_MB, spaces: bool = False) -> list[Grid]:
    """A workbook's sheets, or else the file as CSV. With `spaces`, those may be what parts its cells."""
    refuse_other_spreadsheets(path)
    if path.suffix.lower() in WORKBOOKS:
        from fgsp._io.formats.xlsx_in import sheets_of

        return sheets_of(path)
    text = read_text(path, limit_mb)
    if text.lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w*", "", text)
    declared = re.match(r'"?sep=([,;\t|])', text)
    separator = declared[1] if declared else _separator(path, text)
    if spaces and sum(separator in line for line in _sample(path, text)) * 2 < len(_sample(path, text)):
        return [Grid(str(path), path.stem, lambda: map(_WORD.findall, _lines(path, text)), " ")]
    return [Grid(str(path), path.stem, lambda: _csv_rows(path, text, separator), separator)]


def _lines(path: Path, text: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise InputError(f"{path}: a line is over the limit of {_LONGEST_LINE:,} characters.")
        yield line[0]


def _sample(path: Path, text: str) -> list[str]:
    return [line for line in islice(_lines(path, text), 100) if line.strip() and not line.startswith("#")]


def _separator(path: Path, text: str) -> str:
    """The one that cuts most lines into the same number of cells."""
    sample = _sample(path, text)

    def regularity(separator: str) -> tuple[int, int]:
        try:
            widths = Counter(map(len, csv.reader(sample, delimiter=separator, skipinitialspace=True)))
        except csv.Error:
            return 0, 0
        return max(((lines, width) for width, lines in widths.items() if width > 1), default=(0, 0))

    return max(",;\t|", key=regularity)


def _csv_rows(path: Path, text: str, separator: str) -> Iterator[list[Any]]:
    # A stray quote in a comment must not swallow the lines after it.
    head = re.match(r"(?:#[^\r\n]*+(?:\r\n?|\n))*+(?=.)", text)
    comments = list(_lines(path, head[0])) if head else []
    yield from (line.rstrip("\r\n").split(separator) for line in comments)
    lines = islice(_lines(path, text), len(comments), None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for row in reader:
            done = reader.line_num
            yield row
    except csv.Error as error:
        line = len(comments) + done + 1
        raise InputError(f"{path}, line {line}: not valid CSV ({error}). Is a quote left open?") from None
