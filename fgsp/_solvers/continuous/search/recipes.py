"""How hot and how long to anneal."""

import random
from dataclasses import dataclass, replace

import numpy as np

from fgsp._solvers.continuous.parameters import ANNEALING
from fgsp._solvers.continuous.search.annealer import Schedule, keeps_all
from fgsp._solvers.continuous.search.move_mix import short_list
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup

_HOT_FOR_LAYCANS = 0.035  # where every voyage lifts a named cargo
_UNCOMPILED_SLOWDOWN = 200  # of plain Python


@dataclass(frozen=True)
class Recipe:
    """Temperatures are shares of a typical voyage's cost, and penalties are multiples of their base.

    With a `foresight_h` the run is a sweep: it stays hot while a front moves through the horizon, past
    which losses count ever less. So the early voyages settle before the later ones can get in their way.

    A `packing` run is for a long list that is valid, where the gains lie in how part loads share ships. Its
    chains settle on different ways, which can be told apart only once they are cool.
    """

    hot: float
    cold: float
    least_penalty: tuple[float, float] = (0.5, 0.5)  # at the start and at the end
    most_penalty: tuple[float, float] = (30, 1000)
    first_penalty: float = 1.0
    relief: float = 0.05  # for this and the next four, see `Stage`
    refit: float = 0.0
    fit_classes: float = 0.0
    compound: float = 0.0
    caution: float = 0.0
    overrun: float = 0.0
    foresight_h: float = 0.0
    most_chains: int = 64
    packing: bool = False
    hurried: bool = False  # ships sail at top speed unless a move says otherwise
    holds_nominal: bool = True  # where that is a preference, no move tries another volume


MILD = Recipe(hot=0.002, cold=7e-4, most_penalty=(1000, 1000))
# For a long list's first valid plan. A penalty that falls while its tank is safe only draws a loss there.
STRICT = replace(MILD, first_penalty=30, least_penalty=(30, 30))


def natural_recipe(setup: Setup, schedule: Schedule) -> Recipe:
    size = schedule.size
    if r.array(setup.problem.sites)["fixed_volumes"].all() and not len(setup.problem.baseline):
        # No volume can give way, so every change is a large one, and reaches all later voyages.
        if size <= ANNEALING.short_list:
            return Recipe(hot=1.0, cold=0.005, compound=0.4)
        round_trip_h = 2 * float(np.mean(r.array(schedule.plan.voyages)["duration_h"])) + 1
        # Over a few round trips the first choices decide all, and several populations try more of them.
        few_trips = setup.instance.horizon_h < 6 * round_trip_h
        # The more of the cost is loss that cannot be avoided, the larger the steps between those choices.
        loss_share = float(schedule.score.loss_cost / max(schedule.cost, r.TINY))
        hot = 1.5 * (1 + 3 * loss_share * few_trips)
        foresight_h = round_trip_h * (1 + loss_share)
        sweep = Recipe(hot, 0.04, (15, 15), (15, 1000), compound=0.45, caution=60, foresight_h=foresight_h)
        return replace(sweep, most_chains=24 if few_trips else 96)
    # A long list cannot settle from as high a temperature as a short one.
    hot = float(np.clip(5 * max(size, 1) ** -1.45, 0.004, 0.15))
    # Laycans leave few ways from one plan to the next, and those are steep.
    hot = max(hot, _HOT_FOR_LAYCANS * min(1.0, len(setup.instance.nominated) / max(size, 1)))
    # It must also be hot enough to give up a call of an earlier plan now and then.
    hot = max(hot, 0.1 * setup.problem.terms[0].new_call_cost / setup.voyage_cost)
    if size <= short_list(setup.problem):
        return Recipe(hot, cold=7e-4, fit_classes=0.3, compound=0.17)
    if len(setup.problem.baseline) or not schedule.valid:  # moves must stay near what is wrong
        return Recipe(hot, cold=7e-4, fit_classes=0.5, compound=0.1)
    # A gain counts only when no limit is broken anywhere, and the longer the list the rarer that is.
    least = 0.5 * max(1.0, size / ANNEALING.lenient_list)
    return Recipe(hot, max(hot / 12, 7e-4), (least, least), fit_classes=0.7, compound=0.35, packing=True)


def varied(recipe: Recipe, rng: random.Random, failures: int) -> Recipe:
    """Another way to run a long list. `failures` counts the rounds so far, if none has found a valid plan."""
    if recipe.foresight_h and not failures:
        longer = rng.choice((1, 1, 1.5, 3))
        return replace(
            recipe, hot=recipe.hot * rng.choice((1, longer)), foresight_h=recipe.foresight_h * longer
        )
    hot = recipe.hot * rng.choice((1, 3, 10) if failures else (0.3, 1, 1, 2))
    return replace(
        recipe,
        hot=hot,
        cold=max(recipe.cold, hot / 300),
        least_penalty=(rng.choice((0.2, 0.5)), rng.choice((0.5, 2))),
        most_penalty=(rng.choice((5, 5, 30)), rng.choice((30, 1000, 1000 * 3 ** min(failures, 12)))),
        overrun=rng.choice((0, 0.15, 0.3, 0.3, 1)),
        foresight_h=0,
        hurried=rng.random() < (0.7 if failures else 0.25),
        holds_nominal=rng.random() < 0.5,
    )


def short_recipe(
    setup: Setup, best: Schedule, rng: random.Random, temperature_factor: float, failures: int
) -> Recipe:
    """One of many ways to run a short list, at `temperature_factor` times its natural temperature.

    Penalties fall fast while their limits are kept, so that a run goes to and fro across those limits.
    """
    recipe = natural_recipe(setup, best)
    fixed = r.array(setup.problem.sites)["fixed_volumes"].all()
    # Where cheap ships are few, the steps between plans are as large as the costlier ships' voyages.
    spent = best.cost - best.score.loss_cost - setup.problem.terms[0].base_cost
    scale = max(1.0, spent / max(best.size, 8) / setup.voyage_cost) if rng.random() < 0.8 else 1.0
    hot = recipe.hot * temperature_factor * scale
    first = rng.choice((2, 4)) * scale
    last = rng.choice((30, 100, 100, 1000 * 3 ** min(failures / 4, 12))) * scale
    return replace(
        recipe,
        hot=hot,
        cold=min(hot, max(recipe.cold, hot / rng.choice((3, 6, 20)))),
        least_penalty=(0.5 * scale, 0.5 * scale),
        most_penalty=(first, last),
        first_penalty=first,
        relief=0.2,
        refit=0 if fixed else 0.45,
        overrun=rng.choice((0.03, 0.15, 0.3, 0.3, 0.6)),
        foresight_h=0,
        hurried=rng.random() < (0.5 if failures else 0.1),
        holds_nominal=rng.random() < (0.9 if keeps_all(best.score) else 0.4),
    )


def moves_per_s(size: int, compiled: bool = True) -> float:
    """Roughly, on one core. It is also what a unit of work means."""
    return 1e6 / min(1.5 + 0.08 * size, 12) / (1 if compiled else _UNCOMPILED_SLOWDOWN)


def natural_s(recipe: Recipe, size: int) -> float:
    """The time of a full-length run."""
    moves = 4000 * size if recipe.foresight_h else size**2 * (1500 if size <= ANNEALING.short_list else 800)
    return moves / moves_per_s(size)


def chain_s(recipe: Recipe, size: int) -> float:
    """Beyond this a chain gains less from more time than a population does from more chains."""
    return natural_s(recipe, size) / (ANNEALING.packing_chains if recipe.packing else 1)
