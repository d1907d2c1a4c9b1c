"""`fgsp replan`."""

from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._cli import common, saving
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.disturbance_options import Disturbances
from fgsp._cli.option_groups import Search, Units, grouped
from fgsp._model.errors import InputError, suggest

if TYPE_CHECKING:
    from fgsp._model.plan import Call, OutsideLift, Plan
    from fgsp._model.scenario import Scenario

commands = typer.Typer()

_TIME_LIMIT_S = 60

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
@grouped
def replan(
    scenario_path: common.ScenarioArg,
    plan_path: common.PlanArg,
    at: AtOption,
    output: common.OutputOption = None,
    *,
    disturbances: Disturbances,
    pin: PinOption = None,
    margin: common.RevisedMarginOption = None,
    time_limit: Annotated[float | None, common.revising_time_option(_TIME_LIMIT_S)] = None,
    search: Search,
    units: Units,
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

    scenario = units.load(scenario_path)
    plan = load_plan(plan_path, scenario, withdrawn=True)
    given = disturbances.read(scenario)
    at_h = common.read_hour("--at", at, scenario)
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
                time_limit_s=common.revising_time_s(scenario, time_limit, search.work_limit, _TIME_LIMIT_S),
                on_progress=on_progress,
                **search.settings,
            )
        saved = output and saving.save_plan(
            result.plan, output, scenario, semicolons=semicolons, as_json=as_json
        )
    if as_json:
        common.print_json(replan_view.replan_json(result))
    else:
        replan_view.show_replan(common.console(), Display.of(scenario), result)
    common.tell_saved("the new plan", saved)
    common.exit_by(result.plan)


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
        hour = common.read_hour(f"--pin {text}", when, scenario)
        lifts = [min(lifts, key=lambda call: abs(call.start_h - hour))]
    ships = (
        ship.replace(calls=tuple(call.replace(pinned=True) if call in lifts else call for call in ship.calls))
        for ship in plan.ships
    )
    outside = (lift.replace(pinned=True) if lift in lifts else lift for lift in plan.outside_lifts)
    return plan.replace(ships=tuple(ships), outside_lifts=tuple(outside))
