"""The dispatcher's plan, from which a search starts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fgsp._solvers.continuous.compiled import KERNELS, call
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.dispatch import dispatch
from fgsp._solvers.continuous.search.schedule import Schedule, decoded, joined, opening_voyages, with_fleet

_BATCH = 64
_TRIES = 8
_LEAD_H = 8
_DREAD = 100  # times the annealer's penalty: a dispatcher cannot mend a loss later


def dispatched(
    setup: Setup, enabled: Any = None, stop: Callable[[], bool] = lambda: False
) -> Schedule | None:
    """If a ship came too late, the next try sends for every ship earlier."""
    problem, best = with_fleet(setup.problem, enabled), None
    sites = r.array(problem.sites)
    sites["loss_cost_per_m3"][~sites["priced"]] *= _DREAD
    for _ in range(_TRIES):
        voyages = _voyages(setup, problem, stop)
        schedule = None if voyages is None else decoded(setup, voyages, enabled)
        if schedule is None:
            break
        best = schedule if schedule.beats(best) else best
        if not schedule.score.lost_m3 or stop():
            break
        sites["margin_h"] += _LEAD_H
    return best


def _voyages(setup: Setup, problem: r.Problem, stop: Callable[[], bool]) -> Any:
    """Made in batches, so that it can be stopped."""
    waiting = opening_voyages(setup)
    state = r.State(*(r.array(part).copy() for part in setup.start))
    given_up, legs = np.zeros(len(problem.sites), bool), r.table(r.Leg, r.MAX_STOPS)
    batches: list[Any] = []
    # A fleet that falls ever further behind would otherwise be sent out without end.
    for _ in range((len(waiting) + 4 * setup.lifts_needed) // _BATCH + 1):
        batch = r.table(r.Voyage, _BATCH + 1)
        opening, waiting = waiting[:_BATCH], waiting[_BATCH:]
        batch[: len(opening)] = opening
        count = call(dispatch, problem, state, batch, legs, given_up, r.table(r.Score, 1))
        batches.append(batch[:count])
        if count < _BATCH:
            break
        if stop() and not KERNELS.ready():  # compiled, it is over in no time
            return None
    return joined(batches)
