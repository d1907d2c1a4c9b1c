"""One annealing run of a population of chains, of which the better replace the worse as it cools."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.anneal import Stage
from fgsp._solvers.continuous.search.annealer import Annealer, Schedule

_STAGES, _LEAST_STAGE_MOVES = 200, 100
_FREEZE_FROM, _FROZEN = 0.95, 1e-3  # the last of a run, and its fall in temperature
_SLICE_S = 0.05  # between looks at the clock
_UNCOMPILED_SLOWDOWN = 200


@dataclass(frozen=True)
class Recipe:
    """Temperatures are shares of a typical voyage's cost, and penalties are multiples of their base."""

    hot: float
    cold: float
    least_penalty: tuple[float, float] = (0.5, 0.5)  # at the start and at the end
    most_penalty: tuple[float, float] = (30, 1000)
    compound: float = 0.0
    caution: float = 0.0
    overrun: float = 0.0


class Effort(NamedTuple):
    """A run ends at the first of these limits."""

    moves: float  # for each chain
    seconds: float = math.inf
    chains: int = 1


class Cooled(NamedTuple):
    best: Schedule
    last: Schedule  # it may be cheaper, and only just invalid


def moves_per_s(size: int, compiled: bool = True) -> float:
    """Roughly, on one core. It is also what a unit of work means."""
    return 1e6 / min(2 + 0.1 * size, 20) / (1 if compiled else _UNCOMPILED_SLOWDOWN)


class _Chain:
    def __init__(
        self, setup: Setup, start: Schedule, recipe: Recipe, seed: tuple[int, int], budget: Budget
    ) -> None:
        self.annealer = Annealer(setup, start.plan, start.fleet, seed)
        self.annealer.problem.terms[0].overrun = recipe.overrun
        self.recipe, self.budget, self.best, self.last = recipe, budget, start, start

    def advance(self, begin: float, end: float, effort: Effort, watch: Callable[[v.Score], bool]) -> None:
        """Cool from one share of the run to another, with this much effort. `watch` may end it."""
        annealer, budget, began = self.annealer, self.budget, time.monotonic()
        size, done, share, wanted = self.last.size, 0, 0.0, True
        stage_moves = int(
            np.clip(
                min(effort.moves, effort.seconds * moves_per_s(size)) / (_STAGES * (end - begin)),
                _LEAST_STAGE_MOVES + 2 * size,
                _SLICE_S * moves_per_s(size),
            )
        )
        while share < 1 and wanted and not budget.over():
            most = (
                _SLICE_S * moves_per_s(size)
                if budget.kernels.ready()
                else 4 * _SLICE_S * moves_per_s(size, False)
            )
            moves = math.ceil(
                min(most, effort.moves - done, max(most / 50, effort.seconds * most / _SLICE_S / 4))
            )
            count = max(1, moves // stage_moves)
            step = moves / effort.moves if done == 0 else min(1 - share, share * moves / done)
            shares = begin + (end - begin) * (share + step * np.arange(count) / count)
            annealer.run(self._stages(shares, -(-moves // count)))
            budget.spend(moves / moves_per_s(size) / budget.settings.workers)
            done += moves
            share = max(done / effort.moves, (time.monotonic() - began) / effort.seconds)
            wanted = watch(annealer.best_score)
        if done:
            self.last = annealer.current()
            if annealer.has_beaten(self.best) and (best := annealer.best()) and best.beats(self.best):
                self.best = best
            if end < 1:
                annealer.load(self.last.plan)

    def _stages(self, shares: Any, moves: int) -> Any:
        recipe, stages = self.recipe, r.table(Stage, len(shares))
        cooled = np.minimum(shares / _FREEZE_FROM, 1)

        def between(first: float, last: float) -> Any:
            return first * (last / first) ** cooled

        frozen = _FROZEN ** np.maximum(0, (shares - _FREEZE_FROM) / (1 - _FREEZE_FROM))
        stages["temperature"] = self.annealer.setup.voyage_cost * between(recipe.hot, recipe.cold) * frozen
        stages["least_penalty"], stages["most_penalty"] = (
            between(*recipe.least_penalty),
            between(*recipe.most_penalty),
        )
        stages["moves"], stages["compound"], stages["caution"] = moves, recipe.compound, recipe.caution
        return stages

    def value(self) -> float:
        """On one scale for all chains, whatever their own penalties."""
        score, problem = self.last.score, self.annealer.setup.problem
        per_m3 = r.array(problem.tanks)["base_penalty"].max(initial=0)
        breaches = score.broken + score.missed + score.short_h / 50
        return float(score.cost + 3 * (per_m3 * score.lost_m3 + problem.terms[0].voyage_cost * breaches))

    def follow(self, other: "_Chain") -> None:
        self.last, self.annealer.problem = (
            other.last,
            other.annealer.problem._replace(
                terms=r.array(other.annealer.problem.terms).copy(),
                tanks=r.array(other.annealer.problem.tanks).copy(),
            ),
        )
        self.annealer.load(other.last.plan)


def cool(
    setup: Setup,
    start: Schedule,
    recipe: Recipe,
    effort: Effort,
    seed: int,
    budget: Budget,
    watch: Callable[[v.Score], bool] = lambda _: True,
) -> Cooled:
    """`watch` sees the best score now and then, and ends the run by returning false."""
    if not setup.ships:  # the moves take for granted that there is some class of ship
        return Cooled(start, start)
    chains = [_Chain(setup, start, recipe, (seed, index), budget) for index in range(effort.chains)]
    turns, began = math.ceil(effort.chains / budget.settings.workers), time.monotonic()
    moves = min(effort.moves, effort.seconds / turns * moves_per_s(start.size, budget.kernels.ready()))
    parts = int(np.clip(moves / (300 * start.size + 3000), 2, 10 if len(chains) == 1 else 40))
    for part in range(parts):
        seconds = max(1e-3, (effort.seconds - (time.monotonic() - began)) / (parts - part) / turns)
        share = Effort(effort.moves / parts, seconds)
        budget.each(lambda chain: chain.advance(part / parts, (part + 1) / parts, share, watch), chains)  # noqa: B023
        chains.sort(key=_Chain.value)
        if budget.over() or not all(watch(chain.best.score) for chain in chains):
            break
        for better, worse in zip(chains[: (len(chains) + 2) // 4], reversed(chains), strict=False):
            worse.follow(better)
    best = start
    for chain in chains:
        best = chain.best if chain.best.beats(best) else best
    return Cooled(best, chains[0].last)
