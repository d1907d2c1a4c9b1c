"""Saving a plan, with what only a replay can tell its schedule."""

from fgsp._io import plans
from fgsp._io.formats.atomic import PathLike
from fgsp._io.schedule.writing import Replay, Replayed
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario


def save_plan(
    plan: Plan,
    path: PathLike,
    scenario: Scenario | None = None,
    *,
    barrels: bool | None = None,
    dates: bool | None = None,
    semicolons: bool | None = None,
) -> None:
    """Write a .xlsx or .csv schedule; under any other name, JSON.

    A schedule is in dates if the scenario has a start, and in barrels if that is the scenario's default.
    `semicolons` is for CSV, and brings decimal commas.
    """
    replay = _replayed(scenario, plan) if scenario and plans.is_schedule(path) else None
    plans.save_plan(plan, path, scenario, barrels=barrels, dates=dates, semicolons=semicolons, replay=replay)


def _replayed(scenario: Scenario, plan: Plan) -> Replay:
    from fgsp._auditing.replay import audit

    try:
        outcome = audit(scenario, plan)
    except InputError:
        return {}  # a plan that cannot be replayed can still be written out and fixed
    replay: dict[tuple[str | None, int], Replayed] = {
        (c.ship, c.call): Replayed(
            c.voyage, c.arrive_h, c.cargoes, c.grades, c.stock_before_m3, c.stock_after_m3
        )
        for c in outcome.calls
    }
    index = {lift.cargo: i for i, lift in enumerate(plan.outside_lifts)}
    for lift in outcome.outside_lifts:
        grades = (lift.grade,) if lift.grade else ()
        replay[None, index[lift.cargo]] = Replayed(
            None, None, (), grades, lift.stock_before_m3, lift.stock_after_m3
        )
    return replay
