"""`fgsp roll` and `fgsp repair`."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._cli import common, news_options, saving
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.option_groups import Search, Units, grouped
from fgsp._model.errors import InputError

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario

commands = typer.Typer()


def _file(text: str, *names: str) -> Any:
    return typer.Option(*names, metavar="FILE", help=text, show_default=False)


@commands.command()
@grouped
def roll(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    to: Annotated[str, typer.Option("--to", metavar="TIME", help="The hour or date of the new start.")],
    output: Annotated[Path | None, _file("Save the new scenario, in any format.", "--output", "-o")] = None,
    news: news_options.NewsOption = None,
    forecast: news_options.ForecastOption = None,
    blank: news_options.BlankOption = None,
    extend: news_options.ExtendOption = "0",
    plan_out: Annotated[Path | None, _file("Also make and save the new plan.", "--plan-out")] = None,
    margin: common.RevisedMarginOption = None,
    time_limit: Annotated[float | None, common.revising_time_option(8)] = None,
    *,
    search: Search,
    units: Units,
    semicolons: SemicolonsFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Make today's scenario from yesterday's, its plan and this morning's news.

    The plan is replayed to --to, and the news overrides the result. The new scenario starts there. With
    --plan-out you also get the new plan, as close to the old as will do, and the changes to send out.
    """
    from fgsp._cli.progress import solve_progress
    from fgsp._io.actuals import save_actuals
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._model.display import Display
    from fgsp._operations.rolling.roll import roll as rolled
    from fgsp._reporting.terminal import roll as roll_view
    from fgsp._solvers.common.signals import interruptible

    inputs = [scenario_path, plan_path, news, *(path for path, _ in news_options.forecast_files(forecast))]
    _check_outputs(output, plan_out, blank, *filter(None, inputs))
    given = load(scenario_path)
    scenario = units.applied(given)
    plan = load_plan(plan_path, scenario, withdrawn=True)
    to_h, extend_h = common.read_hour("--to", to, scenario), common.read_duration("--extend", extend)
    actuals, forecasts = news_options.read_morning(news, forecast, scenario, plan, to_h)
    with interruptible():
        with solve_progress() as on_progress:
            result = rolled(
                scenario,
                plan,
                to_h,
                actuals,
                forecasts=forecasts,
                extend_h=extend_h if output else max(extend_h, 1),  # a sheet can be had at the horizon too
                new_plan=plan_out is not None,
                margin_h=margin,
                on_progress=on_progress,
                time_limit_s=common.revising_time_s(scenario, time_limit, search.work_limit, 8),
                **search.settings,
            )
        saved = {}
        if output:
            saved["the new scenario"] = saving.save_scenario(
                _in_units_of(given, result.scenario),
                output,
                keeping=scenario_path,
                semicolons=semicolons,
                as_json=as_json,
            )
        if plan_out and result.plan:
            new = partial(saving.save_plan, semicolons=semicolons, as_json=as_json)
            saved["the new plan"] = new(result.plan, plan_out, result.scenario)
        if blank:
            write = partial(save_actuals, result.expected, scenario=scenario, semicolons=semicolons)
            saved["the sheet of actuals"] = saving.save(blank, write, "the sheet of actuals")
    if as_json:
        common.print_json(roll_view.roll_json(result))
    elif output:
        roll_view.show_roll(common.console(), Display.of(scenario), result)
    for what, path in saved.items():
        common.tell_saved(what, path)
    if result.plan:
        common.exit_by(result.plan)


def _check_outputs(output: Path | None, plan_out: Path | None, blank: Path | None, *inputs: Path) -> None:
    from fgsp._io.actuals import check_actuals_path

    if not output and (plan_out or not blank):
        raise InputError("give the new scenario a name with -o, or ask only for --blank-actuals.")
    paths = [path for path in (output, plan_out, blank) if path]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("-o, --plan-out and --blank-actuals each need a file of their own.")
    if blank:
        check_actuals_path(blank)
    if plan_out:
        saving.check_plan_path(plan_out, *inputs)
    if output:
        saving.check_scenario_path(output, *inputs)
    if blank:
        saving.check_output(blank, *inputs)


def _in_units_of(given: "Scenario", rolled: "Scenario") -> "Scenario":
    """--barrels and --dates are for this once: the new scenario keeps the old one's defaults."""
    fields = {name: getattr(rolled, name) for name in rolled.model_fields_set - {"barrels", "dates"}}
    fields |= {name: getattr(given, name) for name in given.model_fields_set & {"barrels", "dates"}}
    return type(rolled)(**fields)


@commands.command()
@grouped
def repair(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    output: common.OutputOption = None,
    margin: common.RevisedMarginOption = None,
    time_limit: Annotated[float | None, common.revising_time_option(8)] = None,
    *,
    search: Search,
    units: Units,
    semicolons: SemicolonsFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Finish a hand edit of a schedule.

    What was edited or pinned is kept. Departures, speeds and discharges are filled in, and little else is
    changed. If the edit cannot be kept, it says why and saves nothing.
    """
    from fgsp._cli.progress import solve_progress
    from fgsp._model.display import Display
    from fgsp._operations.repairing.repair import repair as repaired
    from fgsp._reporting.terminal import replan as view
    from fgsp._solvers.common.signals import interruptible

    scenario, saved = units.load(scenario_path), None
    if output:
        saving.check_plan_path(output, scenario_path)
    with interruptible():
        with solve_progress() as on_progress:
            result = repaired(
                scenario,
                plan_path,
                margin_h=margin,
                time_limit_s=common.revising_time_s(scenario, time_limit, search.work_limit, 8),
                on_progress=on_progress,
                **search.settings,
            )
        if output and result.valid:
            saved = saving.save_plan(result.plan, output, scenario, semicolons=semicolons, as_json=as_json)
    if as_json:
        common.print_json(view.repair_json(result))
    else:
        view.show_repair(common.console(), Display.of(scenario), result)
    common.tell_saved("the repaired plan", saved)
    if output and not result.valid:
        print("Nothing was saved.", file=sys.stderr)
    common.exit_by(result.plan)
