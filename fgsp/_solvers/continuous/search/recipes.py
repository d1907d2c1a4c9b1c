"""How hot and how long to anneal."""

import random
from dataclasses import replace

import numpy as np

from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.cooling import Recipe

SHORT_LIST = 24  # voyages; up to here many runs do better than one long one
MILD = Recipe(hot=0.002, cold=7e-4, most_penalty=(1000, 1000))


def natural_recipe(setup: Setup, size: int) -> Recipe:
    if r.array(setup.problem.sites)["fixed_volumes"].all():
        # No volume can give way, so every change is a large one.
        return Recipe(hot=1.0, cold=0.02, compound=0.3)
    # A long list cannot settle from as high a temperature as a short one.
    hot = float(np.clip(6 * max(size, 1) ** -1.45, 0.004, 0.15))
    # It must also be hot enough to give up a call of an earlier plan now and then.
    hot = max(hot, 0.1 * setup.problem.terms[0].new_call_cost / setup.voyage_cost)
    return Recipe(hot, cold=7e-4, compound=0.3 if size <= SHORT_LIST else 0.05)


def varied(recipe: Recipe, rng: random.Random, severity: float) -> Recipe:
    """Another way to run it. `severity` scales the penalties, for limits that stay broken."""
    hot = recipe.hot * rng.choice((0.3, 1, 1, 3, 6))
    return replace(
        recipe,
        hot=hot,
        cold=max(recipe.cold, hot / 300),
        least_penalty=(rng.choice((0.1, 0.5)), rng.choice((0.5, 2))),
        most_penalty=(rng.choice((1, 5, 30)), rng.choice((30, 1000, 1000 * severity))),
        overrun=rng.choice((0, 0.1, 0.3)),
    )


def natural_moves(size: int) -> int:
    """A chain gains little from more."""
    return 1500 * max(size, 4) ** 2
