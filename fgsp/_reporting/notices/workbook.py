"""A notice as a workbook, with a sheet for each table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

from fgsp._io.formats.xlsx_out import THOUSANDS, Look, Sheet, workbook_bytes
from fgsp._model.errors import plain
from fgsp._reporting.notices.listing import Cell, Field, Line, Listing, zone_abbreviation

if TYPE_CHECKING:
    from fgsp._reporting.notices.issue import Notice

_NUMBER_FORMATS = {"volume": THOUSANDS, "position": "+#,##0;-#,##0;0", "share": "0.00%"}


def notice_workbook(notice: Notice, listings: tuple[Listing, ...]) -> bytes:
    return workbook_bytes([_sheet(notice, listing, len(listings) > 1) for listing in listings])


def _sheet(notice: Notice, listing: Listing, is_one_of_several: bool) -> Sheet:
    """A changed line is followed by its old values. Those are text, so that a column still adds up."""
    header = [field.title for field in listing.fields]
    columns = [_look(field) for field in listing.fields]
    entries = [entry for line in listing.lines for entry in _entries(listing, line)]
    if listing.has_changes:
        header, columns = ["Status", *header], [Look(), *columns]
    else:
        entries = [entry[1:] for entry in entries]
    title = plain(f"{notice.title} for {notice.name}")
    facts = (f"{label}: {text}" for label, text in notice.facts)
    note = listing.note if listing.lines else listing.if_empty
    return Sheet(
        listing.title,
        [header, *([value for value, _ in entry] for entry in entries)],
        title=f"{title}: {listing.title.lower()}" if is_one_of_several else title,
        lead=[*facts, *notice.remarks, *filter(None, [note])],
        columns=columns,
        cells={(r, c): look for r, entry in enumerate(entries, 1) for c, (_, look) in enumerate(entry)},
        footer=f"{title}, revision {notice.revision}",
        compact=True,
    )


def _look(field: Field) -> Look:
    return Look(number_format=_NUMBER_FORMATS.get(field.kind, ""))


def _entries(listing: Listing, line: Line) -> Iterator[list[tuple[Any, Look]]]:
    cells = list(zip(listing.fields, line.cells, strict=True))
    if line.status == "Withdrawn":
        yield [
            (line.status, Look(marked=True)),
            *((cell.text, Look(greyed=True, struck=True)) for cell in line.cells),
        ]
        return
    current = (_current(field, cell, line.status == "New" or cell.was is not None) for field, cell in cells)
    yield [(line.status, Look(marked=bool(line.status))), *current]
    if line.status == "Changed":
        yield [("was", Look(greyed=True)), *((cell.was, Look(greyed=True)) for cell in line.cells)]


def _current(field: Field, cell: Cell, marked: bool) -> tuple[Any, Look]:
    look = replace(_look(field), marked=marked)
    if not isinstance(cell.value, datetime):
        return cell.value, look
    # A cell holds no zone, so its format names it.
    shown = f'dd mmm hh:mm "{zone_abbreviation(cell.value)}"'
    return cell.value.replace(tzinfo=None), replace(look, date_format=shown)
