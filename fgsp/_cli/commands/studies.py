"""`fgsp compare` and `fgsp sweep`."""

import shutil
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._cli import common, saving
from fgsp._cli.commands import robust as studies_robust
from fgsp._cli.option_groups import Units, grouped
from fgsp._cli.study_options import Solves, named_numbers, solved_dir
from fgsp._cli.study_output import Outputs
from fgsp._model.errors import InputError

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario
    from fgsp._studies.parameters import Parameter

commands = typer.Typer()

_EXAMPLES = {
    "carbon_tax": "0,100,200",
    "eu_ets_price": "60,90,120",
    "uk_ets_price": "40,60,80",
    "fueleu_price": "0,150,300",
    "variable_cost": "0.8,1,1.6",
    "fuel_price": "VLSFO:500,600,700",
    "hire": "0.8,1,1.2",
    "ships": "Suezmax:2,3,4",
}


@commands.command()
@grouped
def compare(
    scenario_path: common.ScenarioArg,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Set your own plan or schedule beside the optimised one."),
    ] = None,
    fixed_speed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[TYPE:]KNOTS",
            help="Fix the speed nearest to this. May be repeated.  [default: each type's middle speed]",
        ),
    ] = None,
    margin: common.MarginOption = None,
    *,
    solves: Solves,
    outputs: Outputs,
    units: Units,
) -> None:
    """Show what optimising is worth, in money and CO2.

    The optimised plan is set beside one fixed speed per type and, under the continuous rules, beside a
    dispatcher and tankers dedicated to FPSOs. Where a carbon scheme is priced, it is set beside a plan
    that ignores the schemes, and with --baseline beside your own plan.
    """
    from fgsp._cli import progress
    from fgsp._io.plans import load_plan
    from fgsp._model.display import Display
    from fgsp._reporting.json_output import study_rows
    from fgsp._reporting.tables import studies as tables
    from fgsp._reporting.terminal import studies as studies_view
    from fgsp._studies.compare import compare as study

    scenario = units.load(scenario_path)
    own = load_plan(baseline, scenario) if baseline else None
    knots = _fixed_knots(scenario, fixed_speed or [])
    display = Display.of(scenario)
    outputs.check(scenario_path, *filter(None, [baseline]))
    with progress.stage_progress() as on_progress:
        result = study(
            scenario,
            baseline=own,
            margin_h=margin,
            fixed_knots=knots,
            on_progress=on_progress,
            **solves.settings,
        )
    rows = study_rows(result.alternatives)
    if outputs.as_json:
        common.print_json({"alternatives": rows, "notes": result.notes, "margin_h": result.margin_h})
    else:
        studies_view.show_comparison(common.console(), display, result)
    plans = {str(one.policy): one.figures for one in result.alternatives}
    outputs.save(display, result, tables.comparison(display, result), plans)
    if not rows[0]["valid"]:
        raise typer.Exit(common.LIMITS_BROKEN)


def _fixed_knots(scenario: "Scenario", flags: list[str]) -> dict[str, float]:
    """A speed for one type wins over one for all, whatever their order."""
    for_all: dict[str, float] = {}
    by_type: dict[str, float] = {}
    for text in flags:
        name, knots = named_numbers("--fixed-speed", text, "Suezmax:12.5")
        if len(knots) != 1:
            raise InputError(f"--fixed-speed: '{text}' is more than one speed; the decimal sign is a point.")
        if name:
            by_type[name] = knots[0]
        else:
            for_all = {tanker.name: knots[0] for tanker in scenario.tankers}
    return for_all | by_type


def _values(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


@commands.command()
@grouped
def sweep(
    scenario_path: common.ScenarioArg,
    carbon_tax: Annotated[str | None, _values("A,B,...", "Carbon taxes, per tonne of CO2.")] = None,
    eu_ets_price: Annotated[str | None, _values("A,B,...", "Prices of an EU ETS allowance.")] = None,
    uk_ets_price: Annotated[str | None, _values("A,B,...", "Prices of a UK ETS allowance.")] = None,
    fueleu_price: Annotated[str | None, _values("A,B,...", "Prices of a tonne of FuelEU balance.")] = None,
    variable_cost: Annotated[
        str | None,
        _values("A,B,...", "Multipliers of the speeds' cost per hour, and of fuel and carbon prices."),
    ] = None,
    fuel_price: Annotated[str | None, _values("[FUEL:]A,B,...", "Prices of a fuel, per tonne.")] = None,
    hire: Annotated[
        str | None, _values("[TYPE:]A,B,...", "Multipliers of hire and fixed cost, for one type or for all.")
    ] = None,
    ships: Annotated[str | None, _values("[TYPE:]A,B,...", "Numbers of ships of a type.")] = None,
    margin: common.MarginOption = None,
    *,
    solves: Solves,
    outputs: Outputs,
    units: Units,
) -> None:
    """Solve over a range of a carbon price, a fuel price, hire or fleet size.

    Give one range. With none, the variable cost takes the paper's six multipliers, 0.4 to 3.2.
    An interrupted sweep resumes when the same command is run again.
    """
    from fgsp._cli import progress
    from fgsp._model.display import Display
    from fgsp._reporting.json_output import study_rows
    from fgsp._reporting.tables import studies as tables
    from fgsp._reporting.terminal import studies as studies_view
    from fgsp._studies.sweep import sweep as study

    parameter, target, values = _range(
        {
            "carbon_tax": carbon_tax,
            "eu_ets_price": eu_ets_price,
            "uk_ets_price": uk_ets_price,
            "fueleu_price": fueleu_price,
            "variable_cost": variable_cost,
            "fuel_price": fuel_price,
            "hire": hire,
            "ships": ships,
        }
    )
    scenario = units.load(scenario_path)
    display = Display.of(scenario)
    outputs.check(scenario_path)
    resume_dir = solved_dir(outputs.save_dir, scenario, parameter)
    try:
        with progress.stage_progress() as on_progress:
            result = study(
                scenario,
                parameter,
                values,
                target=target,
                margin_h=margin,
                resume_dir=resume_dir,
                on_progress=on_progress,
                **solves.settings,
            )
    except KeyboardInterrupt:
        if resume_dir:
            print("Interrupted. Finished points are saved: run the same command to resume.", file=sys.stderr)
        raise
    rows = study_rows(result.points)
    if outputs.as_json:
        voyages = [asdict(voyage) for voyage in result.common_voyages]
        common.print_json(vars(result) | {"points": rows, "common_voyages": voyages})
    else:
        studies_view.show_sweep(common.console(), display, result)
    plans = {f"{parameter}-{point.value:.10g}": point.figures for point in result.points}
    outputs.save(display, result, tables.sweep(display, result), plans)
    failed = any(point.error for point in result.points)
    if resume_dir and not (outputs.save_dir or failed or saving.failures):
        shutil.rmtree(resume_dir, ignore_errors=True)
    if failed or not all(row["valid"] for row in rows):
        raise typer.Exit(common.LIMITS_BROKEN)


def _range(flags: dict["Parameter", str | None]) -> tuple["Parameter", str | None, list[float]]:
    from fgsp._studies.parameters import PAPER_MULTIPLIERS

    given = {f"--{name.replace('_', '-')}": (name, text) for name, text in flags.items() if text is not None}
    if not given:
        return "variable_cost", None, list(PAPER_MULTIPLIERS)
    if len(given) > 1:
        raise InputError(f"A sweep varies one thing at a time; choose between {' and '.join(given)}.")
    ((flag, (parameter, text)),) = given.items()
    return parameter, *named_numbers(flag, text, _EXAMPLES[parameter])


commands.add_typer(studies_robust.commands)
