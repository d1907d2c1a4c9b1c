"""A replan on the terminal and as JSON."""

from collections import Counter
from typing import Any

from rich.console import Console
from rich.text import Text

from fgsp._auditing.replay import judge_replay, replayed
from fgsp._auditing.wording import moment
from fgsp._io.plans import plan_json
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._operations.replanning.changes import Change
from fgsp._operations.replanning.replan import Replan
from fgsp._reporting.json_output import TOTALS, picked
from fgsp._reporting.terminal import audit as replay_view
from fgsp._reporting.terminal import plan as plan_view
from fgsp._solvers.driver import violation_notes

_MOST_CHANGES = 60


def replan_json(result: Replan) -> dict[str, Any]:
    """The new plan, which can be read back as one, with the comparison beside it."""
    changes = [
        {
            "kind": change.kind,
            "old": change.old and {"ship": change.old_ship} | change.old.model_dump(),
            "new": change.new and {"ship": change.new_ship} | change.new.model_dump(),
        }
        for change in result.changes
    ]
    extra = {"at_h": result.at_h, "doing_nothing": picked(result.doing_nothing, TOTALS), "changes": changes}
    return plan_json(result.plan) | picked(result.outcome, TOTALS) | extra


def show_replan(console: Console, display: Display, result: Replan) -> None:
    replay_view.show_disturbances(console, display, result.plan.disturbances)
    _show_changes(console, display, result)
    _show_comparison(console, display, result)
    plan_view.show_notes(
        console, tuple(note for note in result.plan.notes if note not in violation_notes(result.outcome))
    )
    plan_view.show_verdict(console, display, judge_replay(replayed(display.scenario, result.plan), display))


def _show_changes(console: Console, display: Display, result: Replan) -> None:
    since = moment(display, result.at_h)
    if not result.changes:
        console.print(f"No call changes from {since} on.\n")
        return
    table = plan_view.new_table("Call", "Starts" if display.dates else "Starts h")
    table.add_column("Change", overflow="fold")
    for change in result.changes[:_MOST_CHANGES]:
        call = Text(plain(f"{change.new_ship or change.old_ship} at {change.call.place}"))
        table.add_row(call, display.time(change.call.start_h), Text(plain(_in_words(display, change))))
    console.print(table)
    replay_view.show_rest(console, result.changes, _MOST_CHANGES)
    kinds = Counter(change.kind for change in result.changes)
    console.print(
        f"Calls from {since} on: {', '.join(f'{n} {kind}' for kind, n in sorted(kinds.items()))}.\n"
    )


def _in_words(display: Display, change: Change) -> str:
    old, new = change.old, change.new
    if old is None or new is None:
        return f"{change.kind}, {display.volume(change.call.volume_m3)} {display.volume_unit}"
    later_h, more_m3 = new.start_h - old.start_h, new.volume_m3 - old.volume_m3
    parts = [
        (change.old_ship != change.new_ship, f"was {change.old_ship}"),
        (old.place != new.place, f"was at {old.place}"),
        (abs(later_h) >= 0.05, f"{abs(later_h):,.1f} h {'later' if later_h > 0 else 'earlier'}"),
        (
            abs(more_m3) > VOLUME_TOLERANCE_M3,
            f"{display.volume(abs(more_m3))} {display.volume_unit} {'more' if more_m3 > 0 else 'less'}",
        ),
        (old.knots != new.knots, f"{new.knots:g} kn, was {old.knots:g}"),
    ]
    return "; ".join(text for differs, text in parts if differs)


def _show_comparison(console: Console, display: Display, result: Replan) -> None:
    table = plan_view.new_table("", "Doing nothing", "Replanned")
    both = (result.doing_nothing, result.outcome)
    table.add_row(f"Shut in, {display.volume_unit}", *(display.volume(o.lost_production_m3) for o in both))
    if any(outcome.unmet_demand_m3 for outcome in both):
        table.add_row(
            f"Unmet demand, {display.volume_unit}", *(display.volume(o.unmet_demand_m3) for o in both)
        )
    table.add_row(Text(plain(f"Cost {display.scenario.currency}")), *(display.money(o.cost) for o in both))
    table.add_row("CO2, t", *(f"{outcome.co2_t:,.1f}" for outcome in both))
    table.add_row("Violations", *(str(len(outcome.violations)) for outcome in both))
    console.print(table, "")
