"""The commands that write, convert and check files."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli.common import (
    LIMITS_BROKEN,
    BarrelsFlag,
    JsonFlag,
    PlanArg,
    ScenarioArg,
    console,
    print_json,
)
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.option_groups import Units, grouped
from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

ForceFlag = Annotated[bool, typer.Option("--force", help="Write over a file that is already there.")]


def _check_free(path: Path, force: bool) -> None:
    from fgsp._io.formats.grids import DELIMITED

    holds_tables = os.path.isdir(path) and any(file.suffix.lower() in DELIMITED for file in path.glob("*"))
    if (holds_tables or os.path.isfile(path)) and not force:
        raise InputError(f"{path} is already there. Give another name, or --force to write over it.")


def _say_written(path: Path, then: str = "") -> None:
    print(plain(f"Wrote {path}.{then}"))


@commands.command()
def schedule(
    scenario: ScenarioArg,
    plan: PlanArg,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A .xlsx or .csv file.")],
    barrels: BarrelsFlag = None,
    dates: Annotated[
        bool | None,
        typer.Option("--dates/--hours", help="Show times as dates.  [default: if it has a start]"),
    ] = None,
    semicolons: SemicolonsFlag = None,
    force: ForceFlag = False,
) -> None:
    """Write a plan as a lifting schedule, a row for each call.

    The schedule can be edited, and given as the plan to any command. A FILE that ends in .json turns a
    schedule back into a plan file.
    """
    from fgsp._io.formats.atomic import check_writable
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._model.display import shown_as
    from fgsp._reporting.schedule import save_plan

    if output.suffix.lower() not in (".xlsx", ".csv", ".json"):
        raise InputError(f"{output}: end the name in .xlsx or .csv.")
    check_writable(output, scenario)
    _check_free(output, force)
    loaded = shown_as(load(scenario), barrels, dates)
    calls = load_plan(plan, loaded)
    if output.suffix.lower() == ".json" and calls.cost is None:
        from fgsp._auditing.replay import audit

        outcome = audit(loaded, calls)
        calls = calls.replace(status="feasible" if outcome.valid else "unknown", cost=outcome.cost)
    save_plan(calls, output, loaded, dates=dates, semicolons=semicolons)
    _say_written(output)


@commands.command()
def init(
    path: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="A .xlsx or .toml file, or a folder for CSV.")
    ] = Path("scenario.xlsx"),
    semicolons: SemicolonsFlag = None,
    force: ForceFlag = False,
) -> None:
    """Write a commented, filled-in scenario to start from."""
    from fgsp._io.starter import write_starter

    _check_free(path, force)
    write_starter(path, semicolons)
    _say_written(path, " Put in your own figures, then run fgsp check on it.")


@commands.command()
@grouped
def check(
    scenario: ScenarioArg,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 if it is proven that no plan can be valid.")
    ] = False,
    *,
    units: Units,
    as_json: JsonFlag = False,
) -> None:
    """Validate a scenario, and show how it was understood.

    Without solving, it gives the days to tank-top, the lifts needed and a rough fleet load. It warns of
    unlikely figures and of legs over land, and names what no plan can keep.
    """
    from dataclasses import asdict

    from fgsp._geo.crossings import land_warnings
    from fgsp._model.display import Display
    from fgsp._reporting.terminal.check import show_check
    from fgsp._studies.plausibility import implausible_figures
    from fgsp._studies.summary import summarise

    loaded = units.load(scenario)
    ahead = summarise(loaded)
    too_large, reasons = _obstacles(loaded)
    warnings = too_large + land_warnings(loaded) + implausible_figures(loaded, ahead)
    if as_json:
        print_json({"valid": True, **asdict(ahead), "warnings": warnings, "infeasibility_reasons": reasons})
    else:
        show_check(console(), Display.of(loaded), ahead, warnings, reasons)
    if strict and reasons:
        raise typer.Exit(LIMITS_BROKEN)


def _obstacles(scenario: "Scenario") -> tuple[list[str], list[str]]:
    """Why it is too large to solve, or else why no plan can be valid."""
    from fgsp._solvers.common.job_size import check_job_size
    from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
    from fgsp._solvers.continuous.instance import Instance

    try:
        check_job_size(scenario)
    except InputError as error:
        return list(error.problems), []
    return [], infeasibility_reasons(Instance(scenario)) if scenario.rules == "continuous" else []


@commands.command()
@grouped
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A scenario in any format.")],
    target: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A .json, .toml or .xlsx file; with no extension, a folder for CSV."
        ),
    ],
    *,
    units: Units,
    semicolons: SemicolonsFlag = None,
    force: ForceFlag = False,
) -> None:
    """Write a scenario in another format.

    JSON and TOML are in m³ and hours. Tables follow --barrels and --dates, which become OUT's defaults.
    To take in a table of your own, map its columns in a TOML scenario:

    \b
      [fpsos]
      file = "platforms.csv"
      where = { Type = "FPSO" }
      columns = { name = "Platform", production_bopd = "Oil" }
      defaults = { capacity_kbbl = 1600, stock_kbbl = 500 }
    """
    from fgsp._io.scenarios import save

    scenario = units.load(source)
    _check_free(target, force)
    save(scenario, target, semicolons=semicolons, keeping=source)
    _say_written(target)


@commands.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave out to list them.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="In any format.  [default: NAME.json]"),
    ] = None,
    semicolons: SemicolonsFlag = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """List the bundled scenarios, or write one out."""
    from fgsp._io.examples import load_example
    from fgsp._io.formats.documents import json_text
    from fgsp._io.scenarios import save, scenario_data

    if name is None:
        _list_examples(as_json)
        return
    scenario = load_example(name)
    path = output or Path(f"{scenario.name}.json")
    if os.path.isdir(path) and not path.name:  # -o . means here, not a folder of CSV files
        path /= f"{scenario.name}.json"
    with suppress(OSError):  # a copy that nobody has changed may be written again
        force = force or (path.is_file() and path.read_bytes() == json_text(scenario_data(scenario)).encode())
    _check_free(path, force)
    save(scenario, path, semicolons=semicolons)
    if as_json:
        print_json({"name": scenario.name, "path": str(path)})
    else:
        _say_written(path, f" Next: fgsp solve {path}")


def _list_examples(as_json: bool) -> None:
    from fgsp._io.examples import example_names, load_example
    from fgsp._reporting.tables import units
    from fgsp._reporting.tables.table import Column, Table
    from fgsp._reporting.terminal.table import show_table

    examples = [load_example(name) for name in example_names()]
    if as_json:
        print_json(
            {"examples": [s.model_dump(include={"name", "rules", "horizon_h", "notes"}) for s in examples]}
        )
        return
    columns = [Column("name", "Name"), Column("rules", "Rules"), Column("fpsos", "FPSOs", units.COUNT)]
    columns += [Column("days", "Days", units.COUNT), Column("about", "About")]
    rows = [
        vars(s) | {"fpsos": len(s.fpsos), "days": s.horizon_h / 24, "about": s.notes.partition(". ")[0]}
        for s in examples
    ]
    show_table(console(), Table("", columns, rows))
    print("fgsp example NAME writes NAME.json, whose notes give its sources and assumptions.")


@commands.command()
def schema() -> None:
    """Print the JSON Schema of a scenario."""
    print((Path(__file__).parents[2] / "scenario.schema.json").read_text(encoding="utf-8"), end="")
