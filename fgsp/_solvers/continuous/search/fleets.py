"""Fleets one ship away from a plan's. Annealing alone would never empty a ship to save its fixed cost."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.annealer import ABSENT, ENGAGED, OPTIONAL, Schedule


def neighbouring_fleets(setup: Setup, schedule: Schedule) -> Iterator[Any]:
    """With a ship fewer, then one exchanged, then one more."""
    vessels = r.array(setup.problem.vessels)
    optional = (vessels["fixed_cost"] > 0) & ~r.array(setup.start.vessels)["on_voyage"]
    fleet = np.where(optional, ABSENT, OPTIONAL)
    fleet[schedule.vessels[optional[schedule.vessels]]] = ENGAGED
    # Ships that start alike can stand in for each other.
    starts = r.array(setup.start.vessels)[["origin", "free_h"]].tolist()
    kinds = [
        (-cost, twin, start)
        for (cost, twin), start in zip(vessels[["fixed_cost", "twin"]].tolist(), starts, strict=True)
    ]
    leaving, joining = (
        sorted({kinds[i]: i for i in np.flatnonzero(optional & (fleet == standing))[::order]}.items())
        for standing, order in ((ENGAGED, 1), (ABSENT, -1))
    )
    changes: list[tuple[list[Any], list[Any]]] = [([out], []) for _, out in leaving]
    changes += [([out], [into]) for kind, out in leaving for other, into in joining if kind != other]
    changes += [([], [into]) for _, into in reversed(joining)]
    for out, into in changes:
        changed = fleet.copy()
        changed[out], changed[into] = ABSENT, ENGAGED
        yield changed
