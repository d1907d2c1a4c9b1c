"""`fgsp replan`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli import common, saving
from fgsp._cli import disturbance_options as options
from fgsp._cli.commands.solve import OutputOption, WorkLimitOption
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._model.errors import InputError, plain, suggest

if TYPE_CHECKING:
    from fgsp._model.plan import Call, OutsideLift, Plan
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

AtOption = Annotated[
    str, typer.Option("--at", metavar="HOUR", help="The hour or date up to which nothing can be changed.")
]
PinOption = Annotated[
    list[str] | None,
    typer.Option(
        "--pin", metavar="FPSO[@HOUR]", help="Keep its lift nearest that hour as it is, or all its lifts."
    ),
]
MarginOption = Annotated[
    float | None,
    typer.Option(
        "--margin",
        metavar="HOURS",
        min=0,
        help="Hours to tank-top to keep at every lift.  [default: the plan's, else the scenario's]",
    ),
]
_RESERVE_S = 0.6  # to save and show the result


@commands.command()
def replan(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    at: AtOption,
    output: OutputOption = None,
    delay: options.DelayOption = None,
    out: options.OutOption = None,
    slow: options.SlowOption = None,
    close: options.CloseOption = None,
    pumping: options.PumpingOption = None,
    production: options.ProductionOption = None,
    file: options.DisturbancesOption = None,
    pin: PinOption = None,
    margin: MarginOption = None,
    time_limit: common.TimeLimitOption = 60,
    seed: common.SeedOption = 0,
    workers: common.WorkersOption = None,
    work_limit: WorkLimitOption = None,
    barrels: common.BarrelsFlag = None,
    dates: common.DatesFlag = None,
    semicolons: SemicolonsFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Recover from a disturbance, changing as little as will do.

    What has happened by --at stays. The new plan is whole and records its disturbances, so it can be
    audited and replanned again.
    """
    from fgsp._cli.progress import solve_progress
    from fgsp._io.plans import load_plan
    from fgsp._model.display import Display
    from fgsp._operations.replanning.replan import replan as replanned
    from fgsp._reporting.terminal import replan as replan_view
    from fgsp._solvers.common.signals import interruptible

    scenario = read_scenario(scenario_path, barrels, dates)
    plan = load_plan(plan_path, scenario)
    given = options.read_disturbances(scenario, delay, out, slow, close, pumping, production, file)
    at_h = read_hour("--at", at, scenario)
    for text in pin or ():
        plan = _pinned(scenario, plan, text)
    if output:
        saving.check_plan_path(output, scenario_path)
    with interruptible():
        with solve_progress() as on_progress:
            result = replanned(
                scenario,
                plan,
                at_h,
                given,
                margin_h=margin,
                time_limit_s=search_time_s(time_limit),
                seed=seed,
                workers=workers,
                work_limit=work_limit,
                on_progress=on_progress,
            )
        saved = output and saving.save_plan(
            result.plan, output, scenario, semicolons=semicolons, as_json=as_json
        )
    if as_json:
        common.print_json(replan_view.replan_json(result))
    else:
        replan_view.show_replan(common.console(), Display.of(scenario), result)
    tell_saved("the new plan", saved)
    exit_by(result.plan)


def read_scenario(path: Path, barrels: bool | None, dates: bool | None) -> "Scenario":
    from fgsp._io.scenarios import load
    from fgsp._model.display import shown_as

    return shown_as(load(path), barrels, dates)


def read_hour(flag: str, text: str, scenario: "Scenario") -> float:
    from fgsp._io.parsing.times import parse_hour

    try:
        return parse_hour(text, scenario)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def search_time_s(time_limit_s: float) -> float:
    return common.time_left_s(time_limit_s - min(_RESERVE_S, time_limit_s / 2))


def tell_saved(what: str, path: Path | None) -> None:
    if path:
        print(plain(f"Saved {what} to {path}."), file=sys.stderr)


def exit_by(plan: "Plan") -> None:
    if plan.stopped == "interrupted":
        raise typer.Exit(common.INTERRUPTED)
    if not plan.is_valid:
        raise typer.Exit(common.LIMITS_BROKEN)


def _pinned(scenario: "Scenario", plan: "Plan", text: str) -> "Plan":
    from fgsp._model.names import matching

    names = [fpso.name for fpso in scenario.fpsos]
    name, _, when = (text, "", "") if text in names or "@" not in text else text.rpartition("@")
    if (name := matching(name, names)) not in names:
        raise InputError(f"--pin {text}: the scenario has no FPSO '{name}'. {suggest(name, names)}")
    cargoes = {cargo.name for cargo in scenario.cargoes if cargo.fpso == name}
    lifts: list[Call | OutsideLift] = [lift for lift in plan.outside_lifts if lift.cargo in cargoes]
    lifts += [call for ship in plan.ships for call in ship.calls if call.place == name]
    if not lifts:
        raise InputError(f"--pin {text}: the plan does not lift {name}.")
    if when:
        hour = read_hour(f"--pin {text}", when, scenario)
        lifts = [min(lifts, key=lambda call: abs(call.start_h - hour))]
    ships = (
        ship.replace(calls=tuple(call.replace(pinned=True) if call in lifts else call for call in ship.calls))
        for ship in plan.ships
    )
    outside = (lift.replace(pinned=True) if lift in lifts else lift for lift in plan.outside_lifts)
    return plan.replace(ships=tuple(ships), outside_lifts=tuple(outside))
