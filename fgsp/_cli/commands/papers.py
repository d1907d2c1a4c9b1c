"""`fgsp nominate` and `fgsp notices`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fgsp._cli import common, saving
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.option_groups import Units, grouped
from fgsp._model.errors import InputError

commands = typer.Typer()


def _option(name: str, metavar: str, text: str, *short: str) -> Any:
    return typer.Option(name, *short, metavar=metavar, help=text)


@commands.command()
@grouped
def nominate(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    output: Annotated[Path, _option("--output", "FILE", "Save the new scenario, in any format.", "-o")],
    plan_out: Annotated[Path, _option("--plan-out", "FILE", "Save the plan, with the cargoes' names.")],
    first: Annotated[str | None, _option("--from", "TIME", "The period's start.  [default: hour 0]")] = None,
    last: Annotated[str | None, _option("--to", "TIME", "Its end.  [default: the horizon]")] = None,
    laycan: Annotated[str, _option("--laycan", "HOURS", "A laycan's length, as in 48 or 2d.")] = "72",
    tolerance: Annotated[
        str | None, _option("--tolerance", "PERCENT", "Of the volume.  [default: most cargoes', else 5%]")
    ] = None,
    first_number: Annotated[int, _option("--first-number", "N", "The lowest cargo number to give.")] = 1,
    semicolons: SemicolonsFlag = None,
    as_json: common.JsonFlag = False,
    *,
    units: Units,
) -> None:
    """Turn the unnamed lifts of a period into numbered cargoes.

    Each gets a laycan round its planned start, and the owner that is most underlifted then. No call moves. A
    lift that cannot be one cargo, such as one split between ports, is named and left.
    """
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._model.display import Display
    from fgsp._operations.nominating.nominate import nominate as nominated
    from fgsp._reporting.terminal import nomination as view

    if output.resolve() == plan_out.resolve():
        raise InputError("-o and --plan-out each need a file of their own.")
    saving.check_scenario_path(output, scenario_path, plan_path)
    saving.check_plan_path(plan_out, scenario_path, plan_path)
    given = load(scenario_path)
    scenario = units.applied(given)
    result = nominated(
        scenario,
        load_plan(plan_path, scenario),
        0 if first is None else common.read_hour("--from", first, scenario),
        None if last is None else common.read_hour("--to", last, scenario),
        laycan_h=common.read_duration("--laycan", laycan),
        tolerance=None if tolerance is None else _share(tolerance),
        first_number=first_number,
    )
    # --barrels and --dates are for this once: the new scenario keeps the old one's defaults.
    new = given.replace(cargoes=result.scenario.cargoes) if result.cargoes else given
    new_path = saving.save_scenario(
        new, output, keeping=scenario_path, semicolons=semicolons, as_json=as_json
    )
    new_plan = saving.save_plan(
        result.plan, plan_out, result.scenario, semicolons=semicolons, as_json=as_json
    )
    if as_json:
        common.print_json(view.nomination_json(result))
    else:
        view.show_nomination(common.console(), Display.of(result.scenario), result)
    common.tell_saved("the new scenario", new_path)
    common.tell_saved("the new plan", new_plan)
    if not result.outcome.valid:
        raise typer.Exit(common.LIMITS_BROKEN)


def _share(percent: str) -> float:
    try:
        return float(percent.removesuffix("%").replace(",", ".")) / 100
    except ValueError:
        raise InputError(f"--tolerance: '{percent}' is not a percentage. Write it as in 5%.") from None


@commands.command()
def notices(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    output: Annotated[Path, _option("--output", "FOLDER", "Where to write them; made if need be.", "-o")],
    since: Annotated[
        tuple[Path, Path] | None,
        _option("--since", "OLD_SCENARIO OLD_PLAN", "Mark what changed since these were sent out."),
    ] = None,
    elapsed: Annotated[
        str | None, _option("--elapsed", "HOURS", "Since the old scenario's hour 0, if there are no dates.")
    ] = None,
    revision: Annotated[
        str | None, _option("--revision", "TEXT", "Such as 3.  [default: a code made from the calls]")
    ] = None,
    barrels: common.BarrelsFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Write a page and a workbook for each ship, FPSO, terminal and owner.

    Each holds only what its reader may see: no costs, and no other owner's cargoes. Times are local to each
    place. With --since, changes are marked with their old values, and a summary says who needs a new notice.

    The plan is audited first. If it fails, the notices say so, and the exit status is 1.
    """
    from fgsp._io.plans import load_plan
    from fgsp._io.scenarios import load
    from fgsp._reporting.notices.issue import notices as issued
    from fgsp._reporting.terminal import notices as view

    def loaded(scenario_path: Path, plan_path: Path) -> Any:
        scenario = load(scenario_path)
        return scenario, load_plan(plan_path, scenario)

    if elapsed is not None and since is None:
        raise InputError("--elapsed goes with --since, which names the old scenario and plan.")
    result = issued(
        *loaded(scenario_path, plan_path),
        since=since and loaded(*since),
        elapsed_h=None if elapsed is None else common.read_duration("--elapsed", elapsed),
        revision=revision,
        barrels=barrels,
    )
    for name, _ in result.files() if output.is_dir() else ():
        saving.check_output(output / name, scenario_path, plan_path, *(since or ()))
    result.save(output)
    if as_json:
        common.print_json(view.notices_json(result, output))
    else:
        view.show_notices(common.console(), result)
    common.tell_saved("the notices", output)
    if not result.valid:
        raise typer.Exit(common.LIMITS_BROKEN)
