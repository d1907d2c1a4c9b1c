"""`fgsp audit`, `whatif` and `risk`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from fgsp._cli import common, study_output
from fgsp._cli.commands import carbon
from fgsp._cli.disturbance_options import Disturbances, Odds
from fgsp._cli.option_groups import Units, grouped

if TYPE_CHECKING:
    from fgsp._auditing.outcome import Audit
    from fgsp._model.display import Display
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Also write the result as a web page.")
]


@commands.command()
@grouped
def audit(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    *,
    disturbances: Disturbances,
    report: ReportOption = None,
    units: Units,
    as_json: common.JsonFlag = False,
) -> None:
    """Replay a plan: its cost, its CO2, every rule that it breaks and every preference that it misses.

    The plan may be edited by hand. Cost and CO2 are worked out anew from the simulator's events.
    """
    from fgsp._auditing.preference_notes import preference_notes
    from fgsp._auditing.replay import judge_replay, replayed
    from fgsp._reporting import json_output
    from fgsp._reporting.preferences import price_notes
    from fgsp._reporting.terminal import audit as view

    display, page_display, plan = _read(scenario_path, plan_path, report, units, as_json)
    scenario = display.scenario
    given = disturbances.read(scenario)
    run = replayed(scenario, plan, given)
    outcome = judge_replay(run, display)
    as_replayed = plan.replace(disturbances=run.inputs.disturbances)
    missed = preference_notes(scenario, as_replayed, outcome, plan.at_h, display)
    if as_json:
        common.print_json(json_output.audit_json(outcome) | {"missed_preferences": missed})
    else:
        notes = [*price_notes(display, plan, outcome), *missed]
        view.show_audit(common.console(), display, outcome, run.inputs.disturbances, notes)
        if not (outcome.valid or given):
            _offer_repair(scenario, plan, outcome)
    if report:
        from fgsp._reporting.html import pages
        from fgsp._studies.whatif.study import compared

        if given:
            study_output.save_study_page(report, page_display, compared(display, plan, given), plan)
        else:
            study_output.save_page(report, pages.audited_page(page_display, plan)[0])
    _finish(outcome.valid)


@commands.command()
@grouped
def whatif(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    *,
    disturbances: Disturbances,
    workers: common.WorkersOption = None,
    report: ReportOption = None,
    units: Units,
    as_json: common.JsonFlag = False,
) -> None:
    """Show what a delay, a closure or a change in production costs.

    Disturbance options repeat and combine, and their hours may be dates. With none, it lists how long
    each voyage can be delayed before oil is lost or a cargo is late.
    """
    from dataclasses import replace

    from fgsp._cli.progress import stage_progress
    from fgsp._reporting import json_output
    from fgsp._reporting.terminal import whatif as view
    from fgsp._studies.whatif.study import compared, critical_tasks

    display, page_display, plan = _read(scenario_path, plan_path, report, units, as_json)
    scenario = display.scenario
    given = disturbances.read(scenario)
    result = compared(display, plan, given)
    if not given:
        with stage_progress() as show:
            tasks = critical_tasks(
                scenario, plan, workers=workers, on_progress=lambda done, of: show("Voyages tried", done, of)
            )
        result = replace(result, critical_tasks=tasks)
    if as_json:
        common.print_json(json_output.whatif_json(result))
    elif given:
        view.show_whatif(common.console(), display, result)
    else:
        view.show_critical_tasks(common.console(), display, result)
    if report:
        study_output.save_study_page(report, page_display, result, plan)
    _finish(result.outcome.valid)


@commands.command()
@grouped
def risk(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    *,
    odds: Odds,
    seed: common.SeedOption = 0,
    workers: common.WorkersOption = None,
    scheduler: common.SchedulerOption = None,
    report: ReportOption = None,
    units: Units,
    as_json: common.JsonFlag = False,
) -> None:
    """Estimate the chance of a shut-in, or of a late cargo, from many random replays.

    Sailing and pumping times, production and breakdowns are random, and so is the weather with --waves.
    One seed gives one answer, whatever the number of workers.
    """
    from fgsp._cli.progress import count_progress
    from fgsp._reporting import json_output
    from fgsp._reporting.terminal import risk as view
    from fgsp._studies.risk import study

    display, page_display, plan = _read(scenario_path, plan_path, report, units, as_json)
    draws = odds.read()
    with count_progress("Replays", odds.runs) as on_progress:
        result = study.risk(
            display.scenario,
            plan,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            on_progress=on_progress,
            **draws,
        )
    if as_json:
        common.print_json(json_output.risk_json(result))
    else:
        view.show_risk(common.console(), display, result)
    if report:
        study_output.save_study_page(report, page_display, result, plan)
    _finish(result.planned.valid)


class _Inputs(NamedTuple):
    display: "Display"  # of the terminal or, under --json, m³ and hours throughout
    page_display: "Display"
    plan: "Plan"


def _read(
    scenario_path: Path,
    plan_path: Path,
    report: Path | None,
    units: Units,
    as_json: bool,
) -> _Inputs:
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._model.display import Display, shown_as
    from fgsp._reporting.charts.timeline import page_display

    loaded = load(scenario_path)
    scenario = units.applied(loaded)
    plan = load_plan(plan_path, scenario)
    if report:
        study_output.check_page(report, scenario_path, plan_path)
    display = Display.of(shown_as(scenario, False, False) if as_json else scenario)
    return _Inputs(display, page_display(loaded, units.barrels, units.dates), plan)


def _offer_repair(scenario: "Scenario", plan: "Plan", outcome: "Audit") -> None:
    from fgsp._operations.repairing.hint import repair_hint
    from fgsp._reporting.terminal.table import show_text

    if hint := repair_hint(scenario, plan, outcome):
        show_text(common.console(), hint)


def _finish(valid: bool) -> None:
    if not valid:
        raise typer.Exit(common.LIMITS_BROKEN)


commands.add_typer(carbon.commands)
