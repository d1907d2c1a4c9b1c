"""A roll on the terminal and as JSON."""

from dataclasses import asdict
from typing import Any

from rich.console import Console

from fgsp._io.plans import plan_json
from fgsp._io.scenarios import scenario_data
from fgsp._model.display import Display
from fgsp._operations.rolling.roll import Roll
from fgsp._reporting import words
from fgsp._reporting.json_output import TOTALS, picked
from fgsp._reporting.tables import news
from fgsp._reporting.tables import operations as tables
from fgsp._reporting.terminal.replan import (
    changes_json,
    revision_json,
    show_changes,
    show_ending,
    show_revision,
)
from fgsp._reporting.terminal.table import show_table, show_text

_MOST_ROWS = 60


def roll_json(result: Roll) -> dict[str, Any]:
    rolled = {
        "to_h": result.to_h,
        "scenario": scenario_data(result.scenario),
        "elapsed": asdict(result.elapsed),
        "expected": [actual.model_dump(exclude_none=True) for actual in result.expected],
        "differences": [asdict(difference) for difference in result.differences],
        "events": [event.model_dump(exclude_none=True) for event in result.events],
        "notes": result.notes,
    }
    if not (result.plan and result.outcome):
        return rolled
    new: dict[str, Any] = {
        "plan": plan_json(result.plan),
        "doing_nothing": picked(result.doing_nothing, TOTALS),
    }
    new |= {"changes": changes_json(result.changes)} | revision_json(result.firm_changes, result.free_solve)
    return rolled | picked(result.outcome, TOTALS) | new


def show_roll(console: Console, display: Display, result: Roll) -> None:
    """`display` is of the old scenario."""
    today = Display.of(result.scenario)
    left = f"{result.scenario.horizon_h:,.6g} h to go" + ("" if display.dates else ", counted from there")
    show_text(console, f"Rolled to {display.moment(result.to_h)}, with {left}.", "bold")
    _show_elapsed(console, display, result)
    show_table(console, tables.differences(display, result.differences), _MOST_ROWS)
    show_table(console, news.events(display, result.events, result.to_h), _MOST_ROWS)
    warnings = {difference.doubt for difference in result.differences}
    for note in result.notes:
        if note in warnings:
            show_text(console, f"Warning: {note}\n", "bold yellow")
        else:
            show_text(console, f"{note}\n")
    show_table(console, tables.stocks(today, result.scenario), _MOST_ROWS)
    show_table(console, tables.fleet(today, result.scenario), _MOST_ROWS)
    if result.plan and result.outcome and result.doing_nothing:
        show_changes(console, today, result.changes, " to send out")
        if result.changes:
            show_table(console, tables.comparison(today, result.doing_nothing, result.outcome))
        show_revision(console, today, result.firm_changes, result.free_solve)
        show_ending(console, today, result.plan, result.outcome)


def _show_elapsed(console: Console, display: Display, result: Roll) -> None:
    elapsed = result.elapsed
    volumes = {
        "lifted": elapsed.lifted_m3,
        "lifted by outside ships": elapsed.outside_m3,
        "delivered": elapsed.delivered_m3,
        "shut in": elapsed.lost_production_m3,
        "of demand unmet": elapsed.unmet_demand_m3,
    }
    done = ", ".join(f"{display.amount(m3)} {what}" for what, m3 in volumes.items() if m3 >= 0.5)
    cargoes = f" Cargoes lifted: {words.some(elapsed.cargoes, 12)}." if elapsed.cargoes else ""
    show_text(console, f"Done or in hand: {done or 'no lift or discharge'}.{cargoes}\n")
