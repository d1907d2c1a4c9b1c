"""A replan and a repair, on the terminal and as JSON."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from rich.console import Console

from fgsp._auditing.outcome import Audit
from fgsp._io.plans import plan_json
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._operations.repairing.repair import Repair
from fgsp._operations.replanning.replan import Replan
from fgsp._operations.revising.causes import FirmChange
from fgsp._operations.revising.changes import Change
from fgsp._operations.revising.revision import FreeSolve
from fgsp._reporting import verdicts, words
from fgsp._reporting.json_output import TOTALS, picked
from fgsp._reporting.tables import operations as tables
from fgsp._reporting.terminal import audit as audit_view
from fgsp._reporting.terminal import plan as plan_view
from fgsp._reporting.terminal.table import show_table, show_text
from fgsp._solvers.driver import violation_notes

_MOST_CHANGES = 60


def changes_json(changes: tuple[Change, ...]) -> list[dict[str, Any]]:
    return [
        {
            "kind": change.kind,
            "old": change.old and {"ship": change.old_ship} | change.old.model_dump(),
            "new": change.new and {"ship": change.new_ship} | change.new.model_dump(),
        }
        for change in changes
    ]


def revision_json(firm_changes: tuple[FirmChange, ...], free_solve: FreeSolve | None) -> dict[str, Any]:
    firm = [changes_json((one.change,))[0] | {"reason": one.reason} for one in firm_changes]
    return {"firm_changes": firm, "free_solve": free_solve and asdict(free_solve)}


def replan_json(result: Replan) -> dict[str, Any]:
    """The new plan, which can be read back as one, with the comparison beside it."""
    extra = {"at_h": result.at_h, "doing_nothing": picked(result.doing_nothing, TOTALS)}
    return (
        plan_json(result.plan)
        | picked(result.outcome, TOTALS)
        | extra
        | {"changes": changes_json(result.changes)}
        | revision_json(result.firm_changes, result.free_solve)
    )


def repair_json(result: Repair) -> dict[str, Any]:
    kept = [{"ship": ship} | call.model_dump() for ship, call in result.kept]
    extra = {
        "valid": result.valid,
        "kept": kept,
        "reasons": result.reasons,
        "changes": changes_json(result.changes),
    }
    revised = revision_json(result.firm_changes, result.free_solve)
    return plan_json(result.plan) | picked(result.outcome, TOTALS) | extra | revised


def show_replan(console: Console, display: Display, result: Replan) -> None:
    audit_view.show_disturbances(console, display, result.plan.disturbances)
    show_changes(console, display, result.changes, f" from {display.moment(result.at_h)} on")
    show_table(console, tables.comparison(display, result.doing_nothing, result.outcome))
    show_revision(console, display, result.firm_changes, result.free_solve)
    show_ending(console, display, result.plan, result.outcome)


def show_revision(
    console: Console, display: Display, firm_changes: tuple[FirmChange, ...], free_solve: FreeSolve | None
) -> None:
    show_table(console, tables.firm_changes(display, firm_changes), _MOST_CHANGES)
    if display.scenario.firm_h and not firm_changes:
        show_text(console, f"The firm period of {display.scenario.firm_h:g} h is kept.")
    if free_solve and free_solve.saving:
        saving = plan_view.amount(display, free_solve.saving)
        calls = words.count(free_solve.calls_changed, "call")
        show_text(console, f"A free re-solve would save {saving}, and change {calls}.")
    elif free_solve:
        show_text(console, "A free re-solve found nothing to save in the time.")


def show_repair(console: Console, display: Display, result: Repair) -> None:
    show_table(console, tables.kept(display, result.kept), _MOST_CHANGES)
    if not result.valid:
        wanted = " that keeps what was edited or pinned" if result.kept else ""
        show_text(console, f"NOT REPAIRED: no valid plan was found{wanted}.", "bold red")
        plan_view.show_notes(console, (f" - {reason}" for reason in result.reasons))
        return
    show_changes(console, display, result.changes, " in the repair")
    cost = plan_view.amount(display, result.outcome.cost)
    show_text(console, f"Cost {cost}; CO2 {result.outcome.co2_t:,.1f} t.")
    show_revision(console, display, result.firm_changes, result.free_solve)
    show_ending(console, display, result.plan, result.outcome)


def show_changes(console: Console, display: Display, changes: tuple[Change, ...], when: str) -> None:
    show_table(console, tables.changes(display, changes), _MOST_CHANGES)
    kinds = ", ".join(f"{n} {kind}" for kind, n in sorted(Counter(change.kind for change in changes).items()))
    show_text(console, f"Calls{when}: {kinds}.\n" if changes else f"No call changes{when}.\n")


def show_ending(console: Console, display: Display, plan: Plan, outcome: Audit) -> None:
    told = violation_notes(outcome)  # by the verdict
    plan_view.show_notes(console, [note for note in plan.notes if note not in told])
    plan_view.show_verdict(console, display, outcome)
    if not outcome.valid and (causes := verdicts.loss_causes(outcome)):  # a valid plan's verdict has them
        show_text(console, causes)
