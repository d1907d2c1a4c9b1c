"""Compare, sweep and robust on the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._reporting import verdicts
from fgsp._reporting.tables import studies as tables
from fgsp._reporting.terminal.plan import show_headline, show_notes
from fgsp._reporting.terminal.table import show_table

if TYPE_CHECKING:
    from fgsp._studies.compare import Comparison
    from fgsp._studies.robust import Robustness
    from fgsp._studies.sweep import Sweep

_MOST_COMMON_VOYAGES = 15


def _show_remarks(console: Console, remarks: list[tuple[str, str]]) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for row, text in remarks:
        table.add_row(row, Text(plain(text)))
    if remarks:
        console.print(table, "")


def show_comparison(console: Console, display: Display, result: Comparison) -> None:
    show_headline(console, verdicts.of_comparison(result))
    show_table(console, tables.comparison(display, result))
    show_table(console, tables.savings(display, result))
    _show_remarks(console, tables.remarks(display, result))
    show_notes(console, result.notes)


def show_sweep(console: Console, display: Display, result: Sweep) -> None:
    show_table(console, tables.sweep(display, result))
    _show_remarks(console, tables.remarks(display, result))
    show_table(console, tables.common_voyages(result), _MOST_COMMON_VOYAGES)
    show_notes(console, tables.sweep_notes(result))


def show_robustness(console: Console, display: Display, result: Robustness) -> None:
    show_headline(console, verdicts.of_robustness(result))
    show_table(console, tables.robustness(display, result))
    _show_remarks(console, tables.remarks(display, result))
    if risk := next((option.risk for option in result.options if option.risk), None):
        show_notes(console, (verdicts.assumptions(risk), *risk.notes))
