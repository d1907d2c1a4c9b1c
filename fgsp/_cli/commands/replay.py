"""`fgsp audit`, `whatif` and `risk`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli import common
from fgsp._cli import disturbance_options as options
from fgsp._model.errors import plain

if TYPE_CHECKING:
    from fgsp._model.display import Display
    from fgsp._model.plan import Plan

commands = typer.Typer()

ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Also write the result as a web page.")
]


@commands.command()
def audit(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    delay: options.DelayOption = None,
    out: options.OutOption = None,
    slow: options.SlowOption = None,
    close: options.CloseOption = None,
    pumping: options.PumpingOption = None,
    production: options.ProductionOption = None,
    file: options.DisturbancesOption = None,
    report: ReportOption = None,
    barrels: common.BarrelsFlag = None,
    dates: common.DatesFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Replay a plan: its cost, its CO2 and every rule that it breaks.

    The plan may be edited by hand. Cost and CO2 are worked out anew from the simulator's events.
    """
    from fgsp._auditing.replay import judge_replay, replayed
    from fgsp._reporting import json_output
    from fgsp._reporting.terminal import audit as replay_view

    display, plan = _read(scenario_path, plan_path, report, barrels, dates)
    scenario = display.scenario
    given = options.read_disturbances(scenario, delay, out, slow, close, pumping, production, file)
    run = replayed(scenario, plan, given)
    outcome = judge_replay(run, _for_messages(display, as_json))
    if as_json:
        common.print_json(json_output.audit_json(outcome))
    else:
        replay_view.show_audit(common.console(), display, outcome, run.inputs.disturbances)
    if report:
        from fgsp._reporting.html import pages
        from fgsp._studies.whatif.study import compared

        if given:
            result = compared(_for_pages(display), plan, given)
            pages.whatif_report(scenario, plan, result, report, barrels=display.barrels)
        else:
            pages.report(scenario, plan, report, barrels=display.barrels)
    _finish(outcome.valid, report)


@commands.command()
def whatif(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    delay: options.DelayOption = None,
    out: options.OutOption = None,
    slow: options.SlowOption = None,
    close: options.CloseOption = None,
    pumping: options.PumpingOption = None,
    production: options.ProductionOption = None,
    file: options.DisturbancesOption = None,
    workers: common.WorkersOption = None,
    report: ReportOption = None,
    barrels: common.BarrelsFlag = None,
    dates: common.DatesFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Show what a delay, a closure or a change in production costs.

    Disturbance options repeat and combine, and their hours may be dates. With none, it lists how long
    each voyage can be delayed before oil is lost.
    """
    from dataclasses import replace

    from fgsp._cli.progress import stage_progress
    from fgsp._reporting import json_output
    from fgsp._reporting.terminal import whatif as replay_whatif_view
    from fgsp._studies.whatif.study import compared, critical_tasks

    display, plan = _read(scenario_path, plan_path, report, barrels, dates)
    scenario = display.scenario
    given = options.read_disturbances(scenario, delay, out, slow, close, pumping, production, file)
    result = compared(_for_messages(display, as_json), plan, given)
    if not given:
        with stage_progress() as show:
            tasks = critical_tasks(
                scenario, plan, workers=workers, on_progress=lambda done, of: show("Voyages tried", done, of)
            )
        result = replace(result, critical_tasks=tasks)
    if as_json:
        common.print_json(json_output.whatif_json(result))
    elif given:
        replay_whatif_view.show_whatif(common.console(), display, result)
    else:
        replay_whatif_view.show_critical_tasks(common.console(), display, result)
    if report:
        from fgsp._reporting.html.pages import whatif_report

        paged = replace(compared(_for_pages(display), plan, given), critical_tasks=result.critical_tasks)
        whatif_report(scenario, plan, paged, report, barrels=display.barrels)
    _finish(result.outcome.valid, report)


@commands.command()
def risk(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    runs: options.RunsOption = 1000,
    seed: common.SeedOption = 0,
    waves: options.WavesOption = None,
    sailing: options.SailingOption = None,
    pumping: options.PumpingSpreadOption = None,
    production: options.ProductionSpreadOption = None,
    breakdowns: options.BreakdownsOption = None,
    repair_h: options.RepairOption = None,
    workers: common.WorkersOption = None,
    scheduler: common.SchedulerOption = None,
    report: ReportOption = None,
    barrels: common.BarrelsFlag = None,
    dates: common.DatesFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Estimate the chance of a shut-in from many random replays.

    Sailing and pumping times, production and breakdowns are random, and so is the weather with --waves.
    One seed gives one answer, whatever the number of workers.
    """
    from fgsp._cli.progress import count_progress
    from fgsp._io.waves import load_waves
    from fgsp._reporting import json_output
    from fgsp._reporting.terminal import risk as replay_risk_view
    from fgsp._studies.risk import study

    display, plan = _read(scenario_path, plan_path, report, barrels, dates)
    uncertainty = options.read_uncertainty(sailing, pumping, production, breakdowns, repair_h)
    record = load_waves(waves) if waves else None
    with count_progress("Replays", runs) as on_progress:
        result = study.risk(
            display.scenario,
            plan,
            runs=runs,
            seed=seed,
            uncertainty=uncertainty,
            waves=record,
            workers=workers,
            scheduler=scheduler,
            on_progress=on_progress,
        )
    if as_json:
        common.print_json(json_output.risk_json(result))
    else:
        replay_risk_view.show_risk(common.console(), display, result)
    if report:
        from fgsp._reporting.html.pages import risk_report

        risk_report(display.scenario, plan, result, report, barrels=display.barrels)
    _finish(result.planned.valid, report)


def _read(
    scenario_path: Path, plan_path: Path, report: Path | None, barrels: bool | None, dates: bool | None
) -> tuple["Display", "Plan"]:
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._model.display import Display

    scenario = load(scenario_path)
    display, plan = Display.of(scenario, barrels, dates), load_plan(plan_path, scenario)
    if report:
        from fgsp._reporting.html.pages import check_page_path

        check_page_path(report)
    return display, plan


def _for_messages(display: "Display", as_json: bool) -> "Display":
    """JSON is in m³ and hours throughout."""
    return type(display)(display.scenario) if as_json else display


def _for_pages(display: "Display") -> "Display":
    """A page shows dates wherever the scenario has them."""
    return type(display)(display.scenario, display.barrels, display.scenario.start is not None)


def _finish(valid: bool, report: Path | None) -> None:
    if report:
        print(plain(f"Wrote {report}."), file=sys.stderr)
    if not valid:
        raise typer.Exit(common.LIMITS_BROKEN)
