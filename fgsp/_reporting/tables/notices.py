"""Who needs a notice."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Table

if TYPE_CHECKING:
    from fgsp._reporting.notices.issue import Notices

READERS = {"ship": "Ship", "fpso": "FPSO", "terminal": "Terminal", "owner": "Owner"}


def headline(result: Notices) -> str:
    total, needed = len(result.notices), len(result.to_send)
    if not result.valid:
        return "The plan fails its audit, so every notice is marked NOT VALID. fgsp audit says why."
    if not result.compared:
        return f"Revision {result.revision}: {words.count(total, 'notice')} to send."
    if not needed:
        return f"Revision {result.revision}: nobody needs a new notice."
    return f"Revision {result.revision}: {needed} of {total} readers need{'s' * (needed == 1)} a new notice."


def to_send(result: Notices) -> Table:
    columns = [
        Column("reader", "Reader"),
        Column("name", "Name"),
        Column("changes", "Lines changed", units.COUNT, optional=True),
        Column("file", "File (.html, .xlsx)"),
    ]
    rows = [
        {"reader": READERS[one.kind], "name": one.name, "changes": len(one.changes), "file": one.stem}
        for one in result.to_send
    ]
    return Table("", columns, rows)
