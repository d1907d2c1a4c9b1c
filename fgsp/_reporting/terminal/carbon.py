"""A carbon statement on the terminal."""

from rich.console import Console

from fgsp._auditing.carbon.records import CarbonStatement
from fgsp._model.display import Display
from fgsp._reporting.tables import carbon
from fgsp._reporting.terminal.table import show_table, show_text

_MOST_ROWS = 400


def show_statement(console: Console, display: Display, statement: CarbonStatement, *, legs: bool) -> None:
    """The detail first, so that what is owed stays on the screen."""
    details = (carbon.fuels, carbon.legs) if legs else ()
    for table in (*details, carbon.cargoes, carbon.voyages, carbon.fueleu, carbon.ships, carbon.schemes):
        show_table(console, table(display, statement), _MOST_ROWS)
    for note in statement.notes:
        show_text(console, note, "yellow")
    if not statement.valid:
        show_text(
            console,
            "The plan FAILS its audit; fgsp audit says why. These are its replay's figures.",
            "bold red",
        )
    show_text(console, f"{carbon.gist(display, statement)}.", "bold")
    show_text(console, carbon.FOR_PLANNING + ("" if legs else " --legs shows each leg and stay."))
