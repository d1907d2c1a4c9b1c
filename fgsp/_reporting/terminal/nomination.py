"""New cargoes, on the terminal and as JSON."""

from typing import Any

from rich.console import Console

from fgsp._model.display import Display
from fgsp._operations.nominating.nominate import Nomination
from fgsp._reporting import words
from fgsp._reporting.json_output import audit_json
from fgsp._reporting.tables import owners, programme
from fgsp._reporting.terminal import plan as plan_view
from fgsp._reporting.terminal.table import show_table, show_text


def show_nomination(console: Console, display: Display, result: Nomination) -> None:
    if result.cargoes:
        show_text(console, f"Nominated {words.count(len(result.cargoes), 'cargo')}.\n", "bold")
    elif not result.notes:
        show_text(console, "No unnamed lift starts in this period.\n", "bold")
    show_table(console, programme.nominated(display, result.cargoes, result.outcome))
    if result.notes:
        show_text(console, "\n".join([*result.notes, ""]), "yellow")
    show_table(console, owners.positions(display, result.outcome))
    plan_view.show_verdict(console, display, result.outcome)


def nomination_json(result: Nomination) -> dict[str, Any]:
    audit = audit_json(result.outcome)
    return {
        "cargoes": [cargo.model_dump(exclude_unset=True) for cargo in result.cargoes],
        "notes": result.notes,
        **{key: audit[key] for key in ("valid", "cost", "violations", "owners")},
    }
