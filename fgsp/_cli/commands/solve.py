"""`fgsp solve`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._cli import common
from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from fgsp._model.display import Display
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

# Kept back from the time limit to audit, print and save the plan: seconds, and a share.
_RESERVE_S, _RESERVE_SHARE = 0.3, 0.01


class Pricing(StrEnum):
    auto = "auto"
    cpsat = "cpsat"
    labels = "labels"


OutputOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="PLAN", help="Save the plan (.json) or schedule (.xlsx, .csv)."),
]
WorkLimitOption = Annotated[
    float | None,
    typer.Option(
        "--work-limit",
        metavar="UNITS",
        help="Stop a solve after this much work, about a second a unit. On one worker, the result repeats.",
    ),
]


@commands.command()
def solve(
    scenario_path: common.ScenarioArg,
    output: OutputOption = None,
    time_limit: common.TimeLimitOption = 60,
    margin: Annotated[
        float, typer.Option(metavar="HOURS", min=0, help="Hours to tank-top to keep at every lift.")
    ] = 0,
    seed: common.SeedOption = 0,
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, help="Solve from this many seeds and keep the best plan.")
    ] = 1,
    workers: common.WorkersOption = None,
    scheduler: common.SchedulerOption = None,
    pricing: Annotated[
        Pricing, typer.Option(help="How voyages are generated under the single-visit rules.")
    ] = Pricing.auto,
    work_limit: WorkLimitOption = None,
    search_only: Annotated[
        bool, typer.Option("--search-only", help="Continuous rules: leave out the CP-SAT steps.")
    ] = False,
    barrels: common.BarrelsFlag = None,
    dates: common.DatesFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Find the cheapest fleet, voyages and speeds.

    Every plan is replayed in the simulator before it is shown. Ctrl-C keeps the best plan so far.
    """
    from fgsp._io.plans import plan_json
    from fgsp._io.scenarios import load
    from fgsp._model.display import Display
    from fgsp._solvers.common.signals import interruptible
    from fgsp._studies.kpis import is_valid

    scenario = load(scenario_path)
    display = Display.of(scenario, barrels, dates)
    if output:
        check_plan_path(output, scenario_path)
    settings = {
        "seed": seed,
        "workers": workers,
        "pricing": pricing.value,
        "margin_h": margin,
        "work_limit": work_limit,
        "search_only": search_only,
    }
    # A second Ctrl-C must not lose the plan between the search and the file.
    with interruptible():
        plan = _search(scenario, time_limit, seeds, scheduler, settings)
        saved = _save(display, plan, output) if output else None
    if as_json:
        common.print_json(plan_json(plan))
    else:
        _show(display, plan)
    if saved:
        print(plain(saved), file=sys.stderr)
    if plan.stopped == "interrupted":
        raise typer.Exit(common.INTERRUPTED)
    if not is_valid(plan):
        raise typer.Exit(common.LIMITS_BROKEN)


def check_plan_path(output: Path, scenario_path: Path) -> None:
    """Refuse before a long run what would fail, or do harm, after it."""
    from fgsp._io.formats.atomic import check_writable

    if output.suffix.lower() not in (".json", ".xlsx", ".csv"):
        raise InputError(f"{output}: a plan is saved as .json, .xlsx or .csv; change the name's ending.")
    check_writable(output, scenario_path)


def _search(
    scenario: "Scenario", time_limit_s: float, seeds: int, scheduler: str | None, settings: dict[str, Any]
) -> "Plan":
    from fgsp._cli.progress import COMPILING, count_progress, solve_progress
    from fgsp._solvers import driver
    from fgsp._studies.jobs import is_compiled
    from fgsp._studies.seeds import solve_seeds

    left_s = common.time_left_s(time_limit_s * (1 - _RESERVE_SHARE) - _RESERVE_S)
    if seeds == 1 and scheduler is None:
        with solve_progress() as on_progress:
            return driver.solve(scenario, time_limit_s=left_s, on_progress=on_progress, **settings)
    if scheduler is None and not is_compiled(scenario):
        print(COMPILING, file=sys.stderr)
    with count_progress("Seeds solved", seeds) as on_done:
        return solve_seeds(
            scenario, seeds, time_limit_s=left_s, scheduler=scheduler, on_done=on_done, **settings
        )


def _save(display: "Display", plan: "Plan", output: Path) -> str:
    """Returns what to tell the user."""
    from fgsp._io.plans import save_plan
    from fgsp._studies.kpis import is_valid

    if not (is_valid(plan) or plan.ships) and output.exists():
        return f"There is no plan to save; {output} is as it was."
    save_plan(plan, output, display.scenario, barrels=display.barrels)
    return f"Saved the plan to {output}." if is_valid(plan) else f"Saved {output}. It is not a valid plan."


def _show(display: "Display", plan: "Plan") -> None:
    from fgsp._auditing.replay import audit, judge_replay, replayed
    from fgsp._reporting.terminal import plan as plan_view
    from fgsp._solvers.driver import violation_notes
    from fgsp._studies.kpis import is_valid

    console = common.console()
    if not plan.ships and not is_valid(plan):
        plan_view.show_notes(console, plan.notes)
    else:
        outcome = judge_replay(replayed(display.scenario, plan), display)
        if not outcome.valid:
            console.print("This is the plan found that loses least. It is not valid.\n", style="bold red")
        plan_view.show_voyages(console, display, outcome)
        plan_view.show_costs(console, display, outcome)
        plan_view.show_margin(console, display, plan, outcome)
        # The verdict gives the violations, in the user's units.
        told = () if outcome.valid else violation_notes(audit(display.scenario, plan))
        plan_view.show_notes(console, tuple(note for note in plan.notes if note not in told))
        console.print()
        plan_view.show_verdict(console, display, outcome)
    plan_view.show_status(console, display, plan)
