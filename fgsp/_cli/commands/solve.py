"""`fgsp solve`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._cli import common, saving
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.option_groups import Search, Units, grouped
from fgsp._model.errors import InputError, plain
from fgsp._solvers.common.signals import abandonable, interruptible

if TYPE_CHECKING:
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

# Kept back from the time limit to print and save the plan: seconds, a share, and seconds a voyage.
_RESERVE_S, _RESERVE_SHARE, _RESERVE_PER_VOYAGE_S = 0.3, 0.01, 4e-4
_LONG_PLAN_VOYAGES = 300


class Pricing(StrEnum):
    auto = "auto"
    cpsat = "cpsat"
    labels = "labels"


@commands.command()
@grouped
def solve(
    scenario_path: common.ScenarioArg,
    output: common.OutputOption = None,
    time_limit: common.TimeLimitOption = 60,
    margin: common.MarginOption = None,
    *,
    search: Search,
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, help="Solve from this many seeds and keep the best plan.")
    ] = 1,
    scheduler: common.SchedulerOption = None,
    pricing: Annotated[
        Pricing, typer.Option(help="How voyages are generated under the single-visit rules.")
    ] = Pricing.auto,
    search_only: Annotated[
        bool, typer.Option("--search-only", help="Continuous rules: leave out the CP-SAT model.")
    ] = False,
    units: Units,
    semicolons: SemicolonsFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Find the cheapest fleet, voyages and speeds.

    Every plan is replayed in the simulator before it is shown. Ctrl-C keeps the best plan so far.
    """
    scenario = units.load(scenario_path)
    if output:
        saving.check_plan_path(output, scenario_path)
    _check(scenario, scenario_path, kept=bool(output) or as_json)
    settings = search.settings | {"pricing": pricing.value, "margin_h": margin, "search_only": search_only}
    # A second Ctrl-C must not lose the plan between the search and the file.
    with interruptible() as interrupt:
        plan = _search(scenario, time_limit, seeds, scheduler, settings)
        told = _save(scenario, plan, output, semicolons, as_json) if output else None
        if as_json:
            _print_json(scenario, plan)
        else:
            _show_or_keep(scenario, plan, saved=output is not None)
        if told:
            print(plain(told), file=sys.stderr)
    if plan.stopped == "interrupted" or interrupt.is_set():
        raise typer.Exit(common.INTERRUPTED)
    if not plan.is_valid:
        raise typer.Exit(common.LIMITS_BROKEN)


def _check(scenario: "Scenario", path: Path, kept: bool) -> None:
    from fgsp._solvers.common.job_size import check_job_size, least_voyages

    try:
        check_job_size(scenario)
    except InputError as error:
        raise InputError(*(f"{path}: {problem}" for problem in error.problems)) from None
    if not kept and least_voyages(scenario) > _LONG_PLAN_VOYAGES:
        common.warn("The plan will be long, and may not be shown in full. To keep it, give -o PLAN.")
    if any(place.lat is not None for place in scenario.places):
        from fgsp._geo.crossings import land_warnings

        for warning in land_warnings(scenario):
            common.warn(warning)


def _search(
    scenario: "Scenario", time_limit_s: float, seeds: int, scheduler: str | None, settings: dict[str, Any]
) -> "Plan":
    from fgsp._cli.progress import COMPILING, count_progress, solve_progress
    from fgsp._solvers import driver
    from fgsp._solvers.common.job_size import least_voyages

    reserve_s = _RESERVE_S + _RESERVE_PER_VOYAGE_S * least_voyages(scenario)
    until_s = time_limit_s * (1 - _RESERVE_SHARE) - min(reserve_s, time_limit_s / 2)
    if seeds == 1 and scheduler is None:
        with solve_progress() as on_progress:
            left_s = common.time_left_s(until_s)
            return driver.solve(scenario, time_limit_s=left_s, on_progress=on_progress, **settings)

    from fgsp._studies.jobs import is_compiling
    from fgsp._studies.seeds import solve_seeds

    if scheduler is None and is_compiling(scenario):
        print(COMPILING, file=sys.stderr)
    with count_progress("Seeds solved", seeds) as on_done:
        left_s = common.time_left_s(until_s)
        return solve_seeds(
            scenario, seeds, time_limit_s=left_s, scheduler=scheduler, on_done=on_done, **settings
        )


def _is_empty(plan: "Plan") -> bool:
    return not (plan.is_valid or plan.ships or plan.outside_lifts)


def _save(
    scenario: "Scenario", plan: "Plan", output: Path, semicolons: bool | None, as_json: bool
) -> str | None:
    """Returns what to tell the user."""
    if _is_empty(plan) and output.exists():
        return f"There is no plan to save; {output} is as it was."
    saved = saving.save_plan(plan, output, scenario, semicolons=semicolons, as_json=as_json)
    if saved is None:
        return None
    return f"Saved the plan to {saved}." if plan.is_valid else f"Saved {saved}. It is not a valid plan."


def _print_json(scenario: "Scenario", plan: "Plan") -> None:
    from fgsp._io.plans import plan_json

    common.print_json(plan_json(plan))
    for line in _missed_cargoes(scenario, plan):
        print(plain(line), file=sys.stderr)


def _missed_cargoes(scenario: "Scenario", plan: "Plan") -> list[str]:
    """All of them by name, since the list of violations is cut short."""
    lifted = {call.cargo for ship in plan.ships for call in ship.calls}
    lifted |= {lift.cargo for lift in plan.outside_lifts}
    missed = [cargo.name for cargo in scenario.cargoes if cargo.name not in lifted]
    return [f"Cargoes not lifted: {', '.join(missed)}."] if missed and plan.cost is not None else []


def _show_or_keep(scenario: "Scenario", plan: "Plan", saved: bool) -> None:
    """A long plan takes seconds to show, which Ctrl-C does not wait for."""
    from fgsp._io.plans import save_plan

    try:
        with abandonable():
            _show(scenario, plan)
    except KeyboardInterrupt:
        kept = None if saved else saving.save_elsewhere(Path("plan.json"), lambda to: save_plan(plan, to))
        where = f" It is saved in {kept}." if kept else ""
        print(plain(f"Stopped before the plan was shown in full.{where}"), file=sys.stderr)


def _show(scenario: "Scenario", plan: "Plan") -> None:
    from fgsp._model.display import Display
    from fgsp._reporting.terminal import plan as plan_view
    from fgsp._solvers.common.recent_audits import audit
    from fgsp._solvers.driver import violation_notes

    console, display = common.console(), Display.of(scenario)
    if _is_empty(plan):
        plan_view.show_notes(console, plan.notes)
    else:
        outcome = audit(scenario, plan)
        if not outcome.valid:
            console.print("This is the plan found that loses least. It is not valid.\n", style="bold red")
        plan_view.show_voyages(console, display, outcome)
        plan_view.show_costs(console, display, outcome)
        plan_view.show_margin(console, display, plan, outcome)
        told = violation_notes(outcome)  # by the verdict
        plan_view.show_notes(console, [note for note in plan.notes if note not in told])
        console.print()
        plan_view.show_verdict(console, display, outcome)
    plan_view.show_notes(console, _missed_cargoes(scenario, plan))
    plan_view.show_status(console, display, plan)
