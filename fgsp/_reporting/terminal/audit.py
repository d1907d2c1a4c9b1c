"""An audit on the terminal."""

from collections.abc import Iterable

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from fgsp._auditing.outcome import Audit
from fgsp._auditing.wording import described
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import plain
from fgsp._reporting import verdicts
from fgsp._reporting.tables import costs
from fgsp._reporting.tables.owners import positions
from fgsp._reporting.tables.plan import tanks
from fgsp._reporting.terminal import plan as plan_view
from fgsp._reporting.terminal.table import show_table, show_text


def show_audit(
    console: Console,
    display: Display,
    audit: Audit,
    disturbances: tuple[Disturbance, ...],
    notes: Iterable[str],
) -> None:
    show_disturbances(console, display, disturbances)
    plan_view.show_voyages(console, display, audit)
    show_table(console, positions(display, audit))
    for table in (tanks(display, audit), costs.by_activity(audit), costs.emissions(audit)):
        show_table(console, table)
    plan_view.show_costs(console, display, audit)
    if (share := display.scenario.taxed_share) < 1:
        console.print(f"Carbon tax is paid on {share:.0%} of it: {audit.taxed_co2_t:,.1f} t.")
    if owed := costs.owed(audit):
        show_text(console, f"{owed} fgsp carbon gives the statement.")
    plan_view.show_notes(console, [*notes, *verdicts.other_remarks(audit)])
    console.print()
    plan_view.show_verdict(console, display, audit)


def show_disturbances(console: Console, display: Display, disturbances: tuple[Disturbance, ...]) -> None:
    if disturbances:
        console.print("Disturbances", style="bold")
        for disturbance in disturbances:
            console.print(Padding(Text(plain(described(disturbance, display))), (0, 0, 0, 2), expand=False))
        console.print()
