"""`fgsp replan`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli import common
from fgsp._cli import disturbance_options as options
from fgsp._cli.commands.solve import OutputOption, WorkLimitOption, check_plan_path
from fgsp._model.errors import InputError, plain, suggest

if TYPE_CHECKING:
    from fgsp._model.plan import Plan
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
    time_limit: common.TimeLimitOption = 60,
    seed: common.SeedOption = 0,
    workers: common.WorkersOption = None,
    work_limit: WorkLimitOption = None,
    barrels: common.BarrelsFlag = None,
    dates: common.DatesFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Recover from a disturbance, changing as little as will do.

    What has happened by --at stays. The new plan is whole and records its disturbances, so it can be
    audited and replanned again.
    """
    from fgsp._cli.progress import solve_progress
    from fgsp._io.parsing.times import parse_hour
    from fgsp._io.plans import load_plan, save_plan
    from fgsp._io.scenarios import load
    from fgsp._model.display import Display
    from fgsp._operations.replanning.replan import replan as replanned
    from fgsp._reporting.terminal import replan as replan_view
    from fgsp._solvers.common.signals import interruptible

    scenario = load(scenario_path)
    display, plan = Display.of(scenario, barrels, dates), load_plan(plan_path, scenario)
    given = options.read_disturbances(scenario, delay, out, slow, close, pumping, production, file)
    try:
        at_h = parse_hour(at, scenario)
    except InputError as error:
        raise InputError(f"--at: {error}") from None
    for text in pin or ():
        plan = _pinned(scenario, plan, text)
    if output:
        check_plan_path(output, scenario_path)
    with interruptible():
        with solve_progress() as on_progress:
            result = replanned(
                scenario,
                plan,
                at_h,
                given,
                time_limit_s=common.time_left_s(time_limit - 0.3),
                seed=seed,
                workers=workers,
                work_limit=work_limit,
                on_progress=on_progress,
            )
        if output:
            save_plan(result.plan, output, scenario, barrels=barrels)
    if as_json:
        common.print_json(replan_view.replan_json(result))
    else:
        replan_view.show_replan(common.console(), display, result)
    if output:
        print(plain(f"Saved the new plan to {output}."), file=sys.stderr)
    if result.plan.stopped == "interrupted":
        raise typer.Exit(common.INTERRUPTED)
    if not result.outcome.valid:
        raise typer.Exit(common.LIMITS_BROKEN)


def _pinned(scenario: "Scenario", plan: "Plan", text: str) -> "Plan":
    from fgsp._io.parsing.times import parse_hour

    names = [fpso.name for fpso in scenario.fpsos]
    name, _, when = (text, "", "") if text in names or "@" not in text else text.rpartition("@")
    if name not in names:
        raise InputError(f"--pin {text}: the scenario has no FPSO '{name}'. {suggest(name, names)}")
    lifts = [call for ship in plan.ships for call in ship.calls if call.place == name]
    if not lifts:
        raise InputError(f"--pin {text}: the plan does not lift {name}.")
    if when:
        hour = parse_hour(when, scenario)
        lifts = [min(lifts, key=lambda call: abs(call.start_h - hour))]
    ships = (
        ship.replace(calls=tuple(call.replace(pinned=True) if call in lifts else call for call in ship.calls))
        for ship in plan.ships
    )
    return plan.replace(ships=tuple(ships))
