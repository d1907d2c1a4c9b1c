"""`fgsp carbon`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from fgsp._cli import common, saving
from fgsp._cli.disturbance_options import Disturbances
from fgsp._cli.option_groups import Units, grouped
from fgsp._model.errors import plain

commands = typer.Typer()


@commands.command()
@grouped
def carbon(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.xlsx", help="Also write the statement as a workbook."),
    ] = None,
    legs: Annotated[
        bool, typer.Option("--legs", help="Also show each leg and stay, with its two ends and its shares.")
    ] = False,
    *,
    disturbances: Disturbances,
    units: Units,
    as_json: common.JsonFlag = False,
) -> None:
    """State what a plan owes under the EU ETS, the UK ETS, FuelEU and the carbon tax.

    The statement goes by scheme, ship, voyage and cargo, and adds up to the audit's totals. A plan that
    fails the audit still gets one, which says so, and the exit status is 1.
    """
    from fgsp._auditing.carbon.statement import carbon_statement
    from fgsp._io.plans import load_plan
    from fgsp._model.display import Display
    from fgsp._reporting.carbon_workbook import check_workbook_name, save_carbon_statement
    from fgsp._reporting.terminal.carbon import show_statement

    if output:
        check_workbook_name(output)
        saving.check_output(output, scenario_path, plan_path)
    scenario = units.load(scenario_path)
    statement = carbon_statement(scenario, load_plan(plan_path, scenario), disturbances.read(scenario))
    if as_json:
        common.print_json(asdict(statement))
    else:
        show_statement(common.console(), Display.of(scenario), statement, legs=legs)
    if output:
        saved = saving.save(
            output, lambda to: save_carbon_statement(scenario, statement, to), "the statement"
        )
        if saved:
            print(plain(f"Wrote {saved}."), file=sys.stderr)
    if not statement.valid:
        raise typer.Exit(common.LIMITS_BROKEN)
