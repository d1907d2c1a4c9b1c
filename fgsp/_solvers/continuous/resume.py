"""Solving the rest of a plan that is under way, with as few changes as will do."""

from dataclasses import replace
from typing import Any

from fgsp._model.plan import Call, Stopped
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.initial_state import InitialState
from fgsp._solvers.continuous.data.problem import set_up
from fgsp._solvers.continuous.search.plans import calls_by_hull, loosened, voyages_of
from fgsp._solvers.continuous.search.rounds import Search


def resume(
    scenario: Scenario, initial_state: InitialState, settings: Settings, run: Run
) -> tuple[dict[str, list[Call]] | None, Stopped]:
    """The calls still to be made, by ship; none if the old plan's are too broken to start from."""
    setup = set_up(scenario, settings.margin_h, initial_state)
    wishes: list[dict[str, Any]] = []
    voyages = voyages_of(setup, {hull: ship.calls for hull, ship in enumerate(setup.ships)}, wishes)
    setup = replace(setup, problem=setup.problem._replace(wishes=r.filled(r.Wish, wishes)))
    start = loosened(setup, voyages)
    if start is None:
        return None, "finished"
    search = Search(setup, settings, run, start, run.time_limit_s)
    stopped = search.improve()
    return {
        setup.ships[hull].name: calls for hull, calls in calls_by_hull(setup, search.best).items()
    }, stopped
