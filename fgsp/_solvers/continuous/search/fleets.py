"""Fleets one ship away from a plan's. Annealing alone would never empty a ship to save its fixed cost."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fgsp._solvers.continuous.search.annealer import ABSENT, ENGAGED, OPTIONAL, Schedule, decoded, picked
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup


class Fleets:
    def __init__(self, setup: Setup, stop: Callable[[], bool]) -> None:
        self._setup = setup
        self._stop = stop
        self._moves: defaultdict[bytes, float] = defaultdict(float)

    def least_tried(self, schedule: Schedule, moves: float, most: int, any_ship: bool = False) -> list[Any]:
        """Of the fleets one ship away from this schedule's. Each is about to get so many moves."""
        fleets = _neighbours(self._setup, schedule, any_ship)
        chosen = sorted(fleets, key=lambda fleet: self._moves[fleet.tobytes()])[:most]
        for fleet in chosen:
            self._moves[fleet.tobytes()] += moves
        return chosen

    def with_free_ships(self, schedule: Schedule) -> Schedule:
        """Ships without a fixed cost are all there to choose from again."""
        free = r.array(self._setup.problem.vessels)["fixed_cost"] <= 0
        return replace(schedule, fleet=np.where(free, OPTIONAL, schedule.fleet))

    def start_with(self, fleet: Any, start: Schedule) -> Schedule:
        """The same voyages with this fleet, or the dispatcher's if those are better."""
        setup = self._setup
        plan = picked(start.plan, np.arange(start.size))
        named = r.array(plan.voyages)["vessel"]
        named[fleet[named] == ABSENT] = r.NONE
        same = decoded(setup, plan, fleet)
        fresh = None if len(setup.problem.baseline) else dispatched(setup, fleet, self._stop)
        return same if same and same.beats(fresh) else fresh or start


def _neighbours(setup: Setup, schedule: Schedule, any_ship: bool) -> Iterator[Any]:
    """With a ship fewer, then one exchanged, then one more: of those with a fixed cost, or of all."""
    vessels = r.array(setup.problem.vessels)
    optional = ((vessels["fixed_cost"] > 0) | any_ship) & ~r.array(setup.start.vessels)["on_voyage"]
    optional[-1] = False  # the ship from outside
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
        changed[out] = ABSENT
        changed[into] = ENGAGED
        yield changed
