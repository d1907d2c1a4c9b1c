"""Many short runs on a short list, most of which start from what earlier ones found."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fgsp._solvers.continuous.parameters import ANNEALING
from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.cooling import Cooled, Effort
from fgsp._solvers.continuous.search.fleets import Fleets
from fgsp._solvers.continuous.search.pool import Pool
from fgsp._solvers.continuous.search.recipes import short_recipe
from fgsp._solvers.continuous.search.tables.problem import Setup


class _Start(NamedTuple):
    weight: int
    weight_if_stuck: int
    temperatures: tuple[float, ...]  # multiples of the natural temperature


_STARTS = {
    "afresh": _Start(1, 4, (0.5, 1)),
    "crossed": _Start(10, 10, (0.12, 0.3, 0.5)),
    "ruined": _Start(2, 2, (0.12, 0.3, 0.5)),
    "another fleet": _Start(3, 3, (0.4, 0.8)),
    "as it is": _Start(3, 3, (0.3, 0.5, 0.8)),
}


class ShortRuns:
    """`run` takes a start, a recipe, a seed, an effort and a fleet to try."""

    def __init__(
        self, setup: Setup, first: Schedule, fleets: Fleets, rng: random.Random, run: Callable[..., Cooled]
    ) -> None:
        self.pool = Pool(setup, rng, first)
        self._setup = setup
        self._first = first
        self._fleets = fleets
        self._rng = rng
        self._run = run
        self._count = 0

    def next_run(self, best: Schedule, effort: Effort, stuck: bool, failures: int) -> Callable[[], Cooled]:
        """Its choices are made now, so that it can run on any thread."""
        rng = self._rng
        pool = self.pool
        fleet = None
        weights = [start.weight_if_stuck if stuck else start.weight for start in _STARTS.values()]
        (kind,) = rng.choices(list(_STARTS), weights)
        kind = "afresh" if self._count < ANNEALING.first_runs else kind
        self._count = self._count + 1
        start = pool.crossed() if kind == "crossed" else pool.ruined() if kind == "ruined" else pool.pick()
        if kind == "afresh":
            start = self._first
        elif kind == "another fleet":
            fleet = next(iter(self._fleets.least_tried(start, effort.moves, 1, any_ship=True)), None)
        elif rng.random() < 0.5:  # with all ships to choose from again
            start = replace(start, fleet=self._first.fleet)
        temperature_factor = rng.choice(_STARTS[kind].temperatures) * (
            rng.choice((1, 1, 2, 4)) if stuck else 1
        )
        recipe = short_recipe(self._setup, best, rng, temperature_factor, failures)
        seed = rng.getrandbits(32)
        return partial(self._run, start, recipe, seed, effort, fleet)
