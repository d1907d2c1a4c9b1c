"""A risk study on the terminal."""

from rich.console import Console

from fgsp._model.display import Display
from fgsp._reporting import verdicts
from fgsp._reporting.tables import risk as tables
from fgsp._reporting.terminal.plan import show_headline, show_notes
from fgsp._reporting.terminal.table import show_table
from fgsp._studies.risk.outcome import Risk

_MOST_ROWS = 10
_MOST_NAMES = 40


def show_risk(console: Console, display: Display, risk: Risk) -> None:
    show_headline(console, verdicts.of_risk(risk))
    show_table(console, tables.chances(display, risk))
    show_table(console, tables.spreads(display, risk))
    show_table(console, tables.fpsos_at_risk(display, risk), _MOST_NAMES)
    show_table(console, tables.ports(display, risk), _MOST_ROWS)
    show_table(console, tables.cargoes(display, risk), _MOST_NAMES)
    show_table(console, tables.voyages(display, risk), _MOST_ROWS)
    show_notes(console, (verdicts.assumptions(risk), *risk.notes))
