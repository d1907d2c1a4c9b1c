"""Who needs a notice, on the terminal and as JSON."""

from pathlib import Path
from typing import Any

from rich.console import Console

from fgsp._reporting.notices.issue import SUMMARY_FILE, Notices
from fgsp._reporting.tables import notices as tables
from fgsp._reporting.terminal.table import show_table, show_text


def show_notices(console: Console, result: Notices) -> None:
    show_text(console, f"{tables.headline(result)}\n", "bold" if result.valid else "bold red")
    for note in result.notes:
        show_text(console, f"{note}\n", "yellow")
    show_table(console, tables.to_send(result))
    if result.to_send != result.notices:
        show_text(console, "No new notice is needed by:", "bold")
    for kind, reader in tables.READERS.items():
        if names := [notice.name for notice in result.notices if notice.kind == kind and not notice.changed]:
            show_text(console, f"{reader}{'s' * (len(names) > 1)}: {', '.join(names)}")


def notices_json(result: Notices, folder: Path) -> dict[str, Any]:
    return {
        "valid": result.valid,
        "revision": result.revision,
        "issued": result.issued.isoformat(timespec="seconds"),
        "notes": result.notes,
        "folder": str(folder),
        "summary": str(folder / SUMMARY_FILE),
        "notices": [
            {
                "kind": notice.kind,
                "name": notice.name,
                "page": str(folder / f"{notice.stem}.html"),
                "workbook": str(folder / f"{notice.stem}.xlsx"),
                "changed": notice.changed,
                "changes": notice.changes,
            }
            for notice in result.notices
        ],
    }
