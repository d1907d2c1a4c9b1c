"""Saving a plan, with what only a replay can tell its schedule."""

from fgsp._io import plans
from fgsp._io.formats.atomic import PathLike
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario


def save_plan(
    plan: Plan,
    path: PathLike,
    scenario: Scenario | None = None,
    *,
    barrels: bool | None = None,
    semicolons: bool | None = None,
) -> None:
    """Write a .xlsx or .csv schedule, in dates if the scenario has a start; under any other name, JSON."""
    plans.save_plan(plan, path, scenario, barrels=bool(barrels))
