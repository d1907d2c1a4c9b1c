"""The commands that write, convert and check files."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fgsp._cli.common import (
    BarrelsFlag,
    DatesFlag,
    JsonFlag,
    PlanArg,
    ScenarioArg,
    console,
    print_json,
)
from fgsp._model.errors import InputError, plain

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
    force: ForceFlag = False,
) -> None:
    """Write a plan as a lifting schedule, a row for each call.

    The schedule can be edited, and given as the plan to any command. A FILE that ends in .json turns a
    schedule back into a plan file.
    """
    from fgsp._io.formats.atomic import check_writable
    from fgsp._io.plans import load_plan, save_plan
    from fgsp._io.scenarios import load

    if output.suffix.lower() not in (".xlsx", ".csv", ".json"):
        raise InputError(f"{output}: end the name in .xlsx or .csv.")
    check_writable(output, scenario)
    _check_free(output, force)
    loaded = load(scenario)
    calls = load_plan(plan, loaded)
    if output.suffix.lower() == ".json" and calls.cost is None:
        from fgsp._auditing.replay import audit

        outcome = audit(loaded, calls)
        calls = calls.replace(status="feasible" if outcome.valid else "unknown", cost=outcome.cost)
    save_plan(calls, output, loaded, barrels=barrels)
    _say_written(output)


@commands.command()
def init(
    path: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="A .xlsx or .toml file, or a folder for CSV.")
    ] = Path("scenario.xlsx"),
    force: ForceFlag = False,
) -> None:
    """Write a commented, filled-in scenario to start from."""
    from fgsp._io.starter import write_starter

    _check_free(path, force)
    write_starter(path)
    _say_written(path, " Put in your own figures, then run fgsp check on it.")


@commands.command()
def check(
    scenario: ScenarioArg, barrels: BarrelsFlag = None, dates: DatesFlag = None, as_json: JsonFlag = False
) -> None:
    """Validate a scenario, and show how it was understood.

    Without solving, it gives the days to tank-top, the lifts needed and a rough fleet load, and warns of
    figures that are unlikely.
    """
    from dataclasses import asdict

    from fgsp._io.scenarios import load
    from fgsp._model.display import Display
    from fgsp._reporting.terminal.check import show_check
    from fgsp._studies.plausibility import implausible_figures
    from fgsp._studies.summary import summarise

    loaded = load(scenario)
    ahead = summarise(loaded)
    warnings = implausible_figures(loaded, ahead)
    if as_json:
        print_json({"valid": True, **asdict(ahead), "warnings": warnings})
    else:
        show_check(console(), Display.of(loaded, barrels, dates), ahead, warnings)


@commands.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A scenario in any format.")],
    target: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A .json, .toml or .xlsx file; with no extension, a folder for CSV."
        ),
    ],
    force: ForceFlag = False,
) -> None:
    """Write a scenario in another format.

    OUT is in m³ and hours. To take in a table of your own, map its columns in a TOML scenario:

    \b
      [fpsos]
      file = "platforms.csv"
      where = { Type = "FPSO" }
      columns = { name = "Platform", production_bopd = "Oil" }
      defaults = { capacity_kbbl = 1600, stock_kbbl = 500 }
    """
    from fgsp._io.scenarios import load, save

    scenario = load(source)
    _check_free(target, force)
    save(scenario, target)
    _say_written(target)


@commands.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave out to list them.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="In any format.  [default: NAME.json]"),
    ] = None,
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
    save(scenario, path)
    if as_json:
        print_json({"name": scenario.name, "path": str(path)})
    else:
        _say_written(path, f" Next: fgsp solve {path}")


def _list_examples(as_json: bool) -> None:
    from fgsp._io.examples import example_names, load_example
    from fgsp._reporting.terminal.plan import new_table

    examples = [load_example(name) for name in example_names()]
    if as_json:
        print_json(
            {"examples": [s.model_dump(include={"name", "rules", "horizon_h", "notes"}) for s in examples]}
        )
        return
    table = new_table("Name", "Rules", "FPSOs", "Days")
    table.columns[0].no_wrap = True
    table.add_column("About")
    for s in examples:
        table.add_row(
            s.name, s.rules, str(len(s.fpsos)), f"{s.horizon_h / 24:.0f}", s.notes.partition(". ")[0]
        )
    console().print(
        table, "\nfgsp example NAME writes NAME.json, whose notes give its sources and assumptions."
    )


@commands.command()
def schema() -> None:
    """Print the JSON Schema of a scenario."""
    print((Path(__file__).parents[2] / "scenario.schema.json").read_text(encoding="utf-8"), end="")
