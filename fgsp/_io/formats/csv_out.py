"""Writing CSV that a spreadsheet opens as it was meant."""

import csv
import io
import os
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Literal

from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.parsing.numbers import unambiguous

# Apostrophes before the sign are counted in, so that guarding can be undone exactly.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def guarded(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def wants_semicolons(semicolons: bool | None) -> bool:
    """As asked, or else as FGSP_SEMICOLONS has it."""
    if semicolons is None:
        return os.environ.get("FGSP_SEMICOLONS", "").strip().lower() not in ("", "0", "no", "false")
    return semicolons


def _cell(value: object, semicolons: bool) -> object:
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    if isinstance(value, float) and semicolons:
        return unambiguous(value, ",")
    return guarded(value) if isinstance(value, str) else value


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], semicolons: bool | None = None) -> str:
    semicolons = wants_semicolons(semicolons)
    out = io.StringIO()
    # A single column has no separator to show, so one in its text could be taken for it.
    quoting: Literal[0, 1] = csv.QUOTE_ALL if len(header) == 1 else csv.QUOTE_MINIMAL
    writer = csv.writer(out, delimiter=";" if semicolons else ",", quoting=quoting)
    writer.writerows([_cell(value, semicolons) for value in row] for row in (header, *rows))
    text = out.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else f"\ufeff{text}"


def write_csv(
    path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]], semicolons: bool | None = None
) -> None:
    """Numbers stay numbers, None is an empty cell, and no text can run as a formula."""
    write_atomic(path, csv_text(header, rows, semicolons))
