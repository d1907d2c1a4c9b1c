"""A what-if on the terminal."""

from dataclasses import replace

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._reporting import verdicts
from fgsp._reporting.tables import whatif as tables
from fgsp._reporting.terminal import plan as plan_view
from fgsp._reporting.terminal.audit import show_disturbances
from fgsp._reporting.terminal.table import show_table, show_text
from fgsp._studies.whatif.outcome import WhatIf

_MOST_ROWS = 20
_MOST_CHAINS = 6
_MOST_TASKS = 400


def show_whatif(console: Console, display: Display, result: WhatIf) -> None:
    show_disturbances(console, display, result.disturbances)
    show_table(console, tables.totals(display, result))
    if not result.slips:
        console.print("No call slips.\n")
    show_table(console, tables.slips(display, result), _MOST_ROWS)
    show_table(console, tables.queues(display, result), _MOST_ROWS)
    show_table(console, tables.losses(display, result))
    _show_chains(console, display, result)
    if not result.planned.valid:
        console.print("The plan is not valid even without these disturbances; fgsp audit says why.")
    plan_view.show_notes(console, verdicts.other_remarks(result.outcome))
    # The totals of what is lost stand in the first table.
    plan_view.show_verdict(console, display, replace(result.outcome, lost_production_m3=0, unmet_demand_m3=0))


def _show_chains(console: Console, display: Display, result: WhatIf) -> None:
    shown = verdicts.worst_first(result.chains)[:_MOST_CHAINS]
    for chain in sorted(shown, key=lambda chain: chain.from_h):
        show_text(console, verdicts.chain_title(display, chain), "bold")
        steps = Table.grid(Column(justify="right", no_wrap=True), Column(overflow="fold"), padding=(0, 1))
        for number, step in enumerate(chain.steps, 1):
            steps.add_row(f"{number:3}.", Text(plain(step)))
        console.print(steps, "")
    if more := len(result.chains) - len(shown):
        console.print(f"and {more:,} more, which --json lists\n")


def show_critical_tasks(console: Console, display: Display, result: WhatIf) -> None:
    if not result.critical_tasks:
        console.print("No ship sails.\n")
    show_table(console, tables.critical_tasks(display, result.critical_tasks), _MOST_TASKS)
    plan_view.show_verdict(console, display, result.outcome)
