"""A what-if on the terminal, within 80 columns."""

from collections.abc import Callable
from dataclasses import replace
from math import floor

from rich.console import Console
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._reporting.terminal import plan as plan_view
from fgsp._reporting.terminal.audit import figure, show_disturbances, show_rest, voyage_cell
from fgsp._studies.whatif.outcome import WhatIf

_MOST_ROWS = 20
_MOST_CHAINS = 6


def show_whatif(console: Console, display: Display, result: WhatIf) -> None:
    show_disturbances(console, display, result.disturbances)
    _show_totals(console, display, result)
    _show_slips(console, display, result)
    _show_queues(console, display, result)
    _show_losses(console, display, result)
    _show_chains(console, result)
    if not result.planned.valid:
        console.print("The plan is not valid even without these disturbances; fgsp audit says why.")
    plan_view.show_notes(console, result.outcome.remarks)
    # The totals of what is lost stand in the first table.
    plan_view.show_verdict(console, display, replace(result.outcome, lost_production_m3=0, unmet_demand_m3=0))


def _show_totals(console: Console, display: Display, result: WhatIf) -> None:
    unit = display.volume_unit
    rows: list[tuple[str, str, Callable[[float], str]]] = [
        (f"Cost {display.scenario.currency[:20]}", "cost", display.money),
        ("CO2 t", "co2_t", figure),
        (f"Lifted {unit}", "lifted_m3", display.volume),
        (f"Shut in {unit}", "lost_production_m3", display.volume),
    ]
    if any(port.capacity_m3 is not None for port in display.scenario.ports):
        rows.append((f"Unmet demand {unit}", "unmet_demand_m3", display.volume))
    table = plan_view.new_table("", "Plan", "Outcome", "Change")
    for title, name, shown in rows:
        before, after = getattr(result.planned, name), getattr(result.outcome, name)
        same = shown(before) == shown(after)
        change = "-" if same else ("+" if after > before else "-") + shown(abs(after - before))
        table.add_row(Text(plain(title)), shown(before), shown(after), change)
    console.print(table, "")


def _show_slips(console: Console, display: Display, result: WhatIf) -> None:
    if not result.slips:
        console.print("No call slips.\n")
        return
    short = any(slip.volume_m3 < slip.planned_m3 - 0.5 for slip in result.slips)
    hour = "" if display.dates else " h"
    titles = (
        f"Planned{hour}",
        f"Starts{hour}",
        "Late h",
        *([f"Short {display.volume_unit}"] if short else []),
    )
    table = plan_view.new_table("Calls that slip", *titles)
    for slip in result.slips[:_MOST_ROWS]:
        missing_m3 = slip.planned_m3 - slip.volume_m3
        table.add_row(
            Text(plain(f"{slip.ship} at {slip.place}")),
            display.time(slip.planned_h),
            "never" if slip.start_h is None else display.time(slip.start_h),
            figure(None if slip.start_h is None else slip.start_h - slip.planned_h),
            *([display.volume(missing_m3) if missing_m3 > 0.5 else "-"] if short else []),
        )
    console.print(table)
    show_rest(console, result.slips, _MOST_ROWS)


def _show_queues(console: Console, display: Display, result: WhatIf) -> None:
    if not result.queues:
        return
    table = plan_view.new_table("Queues for a berth", "From" if display.dates else "From h", "Waits h")
    for queue in result.queues[:_MOST_ROWS]:
        who = f"{queue.ship} at {queue.place}" + (f", behind {queue.behind}" if queue.behind else "")
        table.add_row(Text(plain(who)), display.time(queue.from_h), figure(queue.to_h - queue.from_h))
    console.print(table)
    show_rest(console, result.queues, _MOST_ROWS)


def _show_losses(console: Console, display: Display, result: WhatIf) -> None:
    planned = {tank.place: tank.lost_m3 for tank in result.planned.tanks}
    losing = sorted((tank for tank in result.outcome.tanks if tank.spells), key=lambda tank: -tank.lost_m3)
    if not losing:
        return
    unit, first = display.volume_unit, "From" if display.dates else "From h"
    title = "Shut in or run dry" if result.outcome.unmet_demand_m3 else "Shut in"
    table = plan_view.new_table(title, first, "Hours", f"Plan {unit}", f"Outcome {unit}")
    for tank in losing:
        table.add_row(
            Text(plain(tank.place)),
            display.time(tank.spells[0].from_h),
            figure(sum(spell.to_h - spell.from_h for spell in tank.spells)),
            display.volume(planned[tank.place]),
            display.volume(tank.lost_m3),
        )
    console.print(table, "")


def _show_chains(console: Console, result: WhatIf) -> None:
    largest = sorted(result.chains, key=lambda chain: -chain.volume_m3)[:_MOST_CHAINS]
    for chain in sorted(largest, key=lambda chain: chain.from_h):
        console.print(plain(f"Why {chain.place}"), style="bold")
        steps = Table.grid(Column(justify="right", no_wrap=True), Column(overflow="fold"), padding=(0, 1))
        for number, step in enumerate(chain.steps, 1):
            steps.add_row(f"{number:3}.", Text(plain(step)))
        console.print(steps)
    if result.chains:
        show_rest(console, result.chains, _MOST_CHAINS)


def show_critical_tasks(console: Console, display: Display, result: WhatIf) -> None:
    console.print("How long each voyage can be held at its departure before oil is lost:\n")
    table = plan_view.new_table("Voyage", "Departs" if display.dates else "Departs h", "Slack h")
    table.add_column(" Lost first at", overflow="fold", max_width=24)
    for task in result.critical_tasks:
        table.add_row(
            voyage_cell(console, task.ship, task.voyage, task.places),
            display.time(task.depart_h),
            "no limit" if task.slack_h is None else figure(floor(task.slack_h * 10 + 1e-6) / 10),
            Padding(Text(plain(task.first_loss_at or "-")), (0, 0, 0, 1)),
        )
    console.print(table if result.critical_tasks else "No ship sails.", "")
    plan_view.show_verdict(console, display, result.outcome)
