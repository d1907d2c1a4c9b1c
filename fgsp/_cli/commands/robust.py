"""`fgsp robust`."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli import common, saving
from fgsp._cli.disturbance_options import Odds
from fgsp._cli.option_groups import Units, grouped
from fgsp._cli.study_options import Solves, named_numbers, solved_dir
from fgsp._cli.study_output import Outputs
from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario
    from fgsp._studies.robust import Robustness

commands = typer.Typer()


@commands.command()
@grouped
def robust(
    scenario_path: common.ScenarioArg,
    margins: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...", help="Safety margins, in hours.  [default: 0,12,24,48 and the scenario's]"
        ),
    ] = None,
    pick: Annotated[
        float | None, typer.Option(metavar="MARGIN", help="The margin whose plan -o saves.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="PLAN", help="Save one plan; without --pick, ask which."),
    ] = None,
    *,
    odds: Odds,
    solves: Solves,
    outputs: Outputs,
    units: Units,
) -> None:
    """Show what safety margins cost, against the risk of a shut-in.

    Each margin's plan is replayed under the same random draws. To keep one, run the same command again
    with --pick and -o: it saves the plan that was shown, and does not solve again.
    """
    from fgsp._cli import progress
    from fgsp._model.display import Display
    from fgsp._reporting.json_output import study_rows
    from fgsp._reporting.tables import studies as tables
    from fgsp._reporting.terminal import studies as studies_view
    from fgsp._studies.robust import USUAL_MARGINS_H
    from fgsp._studies.robust import robust as study

    margins_h = _margins(margins, pick, output, outputs.as_json)
    scenario = units.load(scenario_path)
    if margins_h is None:
        margins_h = sorted({*USUAL_MARGINS_H, scenario.margin_h})
        _check_pick(pick, margins_h)
    draws, display = odds.read(), Display.of(scenario)
    outputs.check(scenario_path)
    if output:
        saving.check_plan_path(output, scenario_path)
    resume_dir = solved_dir(outputs.save_dir, scenario, "robust")
    if resume_dir and not outputs.save_dir and pick is None:
        shutil.rmtree(resume_dir, ignore_errors=True)  # the plans of the last list
    with progress.stage_progress() as on_progress:
        result = study(
            scenario, margins_h, resume_dir=resume_dir, on_progress=on_progress, **draws, **solves.settings
        )
    if outputs.as_json:
        common.print_json({"options": study_rows(result.options)})
    else:
        studies_view.show_robustness(common.console(), display, result)
    plans = {f"margin-{option.margin_h:.10g}": option.figures for option in result.options}
    outputs.save(display, result, tables.robustness(display, result), plans)
    if not any(option.risk for option in result.options):
        raise typer.Exit(common.LIMITS_BROKEN)
    if output:
        _save_pick(scenario, result, pick, output, outputs)
    elif not outputs.as_json:
        print("To keep a plan, run the same command with --pick MARGIN -o PLAN.", file=sys.stderr)


def _margins(text: str | None, pick: float | None, output: Path | None, as_json: bool) -> list[float] | None:
    if pick is not None and output is None:
        raise InputError("--pick needs -o PLAN, the file to save the plan in.")
    if pick is None and output is not None and (as_json or not sys.stdin.isatty()):
        raise InputError("-o needs --pick MARGIN, to say which plan to save.")
    if text is None:
        return None
    name, margins_h = named_numbers("--margins", text, "0,12,24,48")
    if name:
        raise InputError(f"--margins: a margin holds for every FPSO, so leave out '{name}:'.")
    _check_pick(pick, margins_h)
    return margins_h


def _check_pick(pick: float | None, margins_h: list[float]) -> None:
    if pick is not None and pick not in margins_h:
        raise InputError(
            f"--pick: {pick:g} is not among the margins, {','.join(f'{h:g}' for h in margins_h)}."
        )


def _save_pick(
    scenario: "Scenario", result: "Robustness", pick: float | None, output: Path, outputs: Outputs
) -> None:
    plans = {o.margin_h: o.figures.plan for o in result.options if o.figures and o.figures.valid}
    if pick is not None and pick not in plans:
        print(f"A margin of {pick:g} h has no valid plan; nothing is saved.", file=sys.stderr)
        raise typer.Exit(common.LIMITS_BROKEN)
    while pick not in plans:
        choices = ", ".join(f"{margin_h:g}" for margin_h in plans)
        pick = typer.prompt(f"Save the plan for which margin ({choices})", type=float, err=True)
    if saved := outputs.save_plan(plans[pick], output, scenario):
        print(plain(f"Saved the plan for a margin of {pick:g} h to {saved}."), file=sys.stderr)
