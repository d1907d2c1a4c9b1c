"""Fleets one ship away from a plan's. Annealing alone would never empty a ship to save its fixed cost."""

from collections.abc import Callable, Iterator
from itertools import permutations
from typing import Any

import numpy as np

from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.first_plan import dispatched
from fgsp._solvers.continuous.search.schedule import Schedule, decoded


def neighbouring_fleets(setup: Setup, schedule: Schedule) -> Iterator[Any]:
    """With a ship fewer, then one exchanged, then one more; each as a mask over the hulls."""
    hulls = r.array(setup.problem.hulls)
    optional = (hulls["fixed_cost"] > 0) & ~r.array(setup.start.hulls)["on_voyage"]
    fleet = ~optional
    fleet[schedule.hulls] = True
    types = sorted(
        set(hulls["tanker"][optional]), key=lambda t: -hulls["fixed_cost"][hulls["tanker"] == t].max()
    )
    changes = [(t, None) for t in types] + list(permutations(types, 2)) + [(None, t) for t in types]
    for out, into in changes:
        leaving = np.flatnonzero(optional & fleet & (hulls["tanker"] == out))[-1:]
        joining = np.flatnonzero(optional & ~fleet & (hulls["tanker"] == into))[:1]
        if len(leaving) == (out is not None) and len(joining) == (into is not None):
            changed = fleet.copy()
            changed[leaving], changed[joining] = False, True
            yield changed


def refitted(setup: Setup, schedule: Schedule, fleet: Any, stop: Callable[[], bool]) -> Schedule | None:
    """A plan for this fleet to start from: the same voyages, or the dispatcher's."""
    voyages = schedule.voyages.copy()
    voyages["hull"][~fleet[voyages["hull"]]] = r.NONE
    same = decoded(setup, voyages, fleet)
    if len(setup.problem.wishes):
        return same
    fresh = dispatched(setup, fleet, stop)
    return same if same and same.beats(fresh) else fresh
