"""One annealing run of a population of chains, of which the better replace the worse as it cools."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.parameters import ANNEALING
from fgsp._solvers.continuous.search.anneal import Stage
from fgsp._solvers.continuous.search.annealer import Annealer, Schedule, penalised_cost
from fgsp._solvers.continuous.search.move_mix import short_list
from fgsp._solvers.continuous.search.recipes import Recipe, moves_per_s
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup

Watch = Callable[[v.Score], bool]

_SLICE_S = 0.05  # between looks at the clock


class Effort(NamedTuple):
    """A run ends at the first of these limits."""

    moves: float  # for each chain
    seconds: float = math.inf
    chains: int = 1
    threads: int = 1


class Cooled(NamedTuple):
    best: Schedule
    last: Schedule  # it may be cheaper, and only just invalid


class _Chain:
    def __init__(
        self, setup: Setup, start: Schedule, recipe: Recipe, seed: tuple[int, int], budget: Budget
    ) -> None:
        self.setup = setup
        self.seed = seed
        self.recipe = recipe
        self.budget = budget
        self.best = start
        self.last = start

    def advance(self, begin: float, end: float, effort: Effort, watch: Watch) -> None:
        """Cool from one share of the run to another, with this much effort.

        A chain holds its buffers only meanwhile: a run may have many more chains than threads.
        """
        if begin == 0:
            self.annealer = self._new_annealer()
        self._cool(begin, end, effort, watch)
        self.annealer.unload()

    def _new_annealer(self) -> Annealer:
        recipe = self.recipe
        annealer = Annealer(self.setup, self.last.plan, self.last.fleet, self.seed, packing=recipe.packing)
        annealer.problem.terms[0].overrun = recipe.overrun
        annealer.stiffen(recipe.first_penalty)
        if recipe.hurried:
            annealer.hurry()
        if recipe.holds_nominal and self.setup.preferences.keep_nominal:
            annealer.hold_nominal()
        return annealer

    def _cool(self, begin: float, end: float, effort: Effort, watch: Watch) -> None:
        annealer = self.annealer
        budget = self.budget
        size = self.last.size
        began = time.monotonic()
        self._prepare(begin, end)
        planned = min(effort.moves, effort.seconds * moves_per_s(size))
        stage_moves = max(
            planned / (ANNEALING.stages * (end - begin)), ANNEALING.least_stage_moves + 2 * size
        )
        done = 0
        share = 0.0
        wanted = True
        while share < 1 and wanted and not budget.over():
            most = _SLICE_S * moves_per_s(size) if budget.kernels.ready() else 0.3 * moves_per_s(size, False)
            expected = done / share if done else planned if effort.moves < math.inf else planned / 2
            moves = math.ceil(max(50, min(most, expected * (1 - share))))
            count = max(1, int(moves / stage_moves))
            shares = (
                share + min(1 - share, moves / (done / share if done else planned)) * np.arange(count) / count
            )
            if not annealer.run(self._stages(begin + (end - begin) * shares, -(-moves // count))):
                self.last = self.best  # twins that stood in for each other were not quite alike
                return
            budget.spend(moves / moves_per_s(size) / budget.settings.workers)
            done += moves
            share = max(done / effort.moves, (time.monotonic() - began) / effort.seconds * 1.01, 1e-9)
            wanted = watch(annealer.best_score)
        if done:
            self.last = annealer.current()
            if annealer.has_beaten(self.best) and (best := annealer.best()) and best.beats(self.best):
                self.best = best

    def _prepare(self, begin: float, end: float) -> None:
        annealer = self.annealer
        recipe = self.recipe
        terms = self.annealer.problem.terms[0]
        sweeping = recipe.foresight_h > 0 and begin < ANNEALING.sweep_share
        if begin > 0 or sweeping:
            tidy = (
                begin < 0.5
                and self.last.size > short_list(annealer.problem)
                and not len(annealer.problem.baseline)
            )
            # Rearranged, a list may name a ship that is no longer there.
            for start in (self.last.with_openings_first(), self.last) if tidy else (self.last,):
                annealer.load(start.plan, 24 if sweeping else 8)
                if start is self.last or annealer.run():
                    self.last = start
                    break
        terms.fade_per_h = 1 / recipe.foresight_h if sweeping else 0
        access = r.array(annealer.problem.access)
        access[:] = self.setup.problem.access
        if sweeping:
            lead_h = ANNEALING.sweep_lead * recipe.foresight_h
            terms.front_h = (terms.horizon_h + lead_h) * min(1, end / ANNEALING.sweep_share) - lead_h
            annealer.freeze_before(self.last.legs, terms.front_h - ANNEALING.sweep_reach * recipe.foresight_h)
            if terms.front_h + 2 * recipe.foresight_h < terms.horizon_h:  # a ship would not be missed in time
                access["allowed"] &= ~access["dead_end"]

    def _stages(self, shares: Any, moves: int) -> Any:
        recipe = self.recipe
        stages = r.table(Stage, len(shares))
        begin = ANNEALING.sweep_share if recipe.foresight_h else 0
        cooled = np.clip((shares - begin) / (ANNEALING.freeze_from - begin), 0, 1)

        def between(first: float, last: float) -> Any:
            return first * (last / first) ** cooled

        frozen = ANNEALING.frozen ** np.maximum(
            0, (shares - ANNEALING.freeze_from) / (1 - ANNEALING.freeze_from)
        )
        stages["temperature"] = self.setup.voyage_cost * between(recipe.hot, recipe.cold) * frozen
        stages["least_penalty"] = between(*recipe.least_penalty)
        stages["most_penalty"] = between(*recipe.most_penalty)
        stages["moves"] = moves
        stages["compound"] = recipe.compound
        stages["fit_classes"] = recipe.fit_classes
        stages["part_load_bias"] = ANNEALING.part_load_bias * recipe.packing
        stages["caution"] = recipe.caution
        stages["relief"] = recipe.relief
        stages["refit"] = recipe.refit
        return stages

    def value(self) -> float:
        if self.annealer.problem.terms[0].fade_per_h:
            return float(self.last.score.estimate + self.last.score.excess)
        return penalised_cost(self.setup, self.last.score)

    def follow(self, other: "_Chain") -> None:
        self.last = other.last
        for name in ("terms", "tanks"):
            getattr(self.annealer.problem, name)[:] = getattr(other.annealer.problem, name)


def cool(
    setup: Setup,
    start: Schedule,
    recipe: Recipe,
    effort: Effort,
    seed: int,
    budget: Budget,
    watch: Watch = lambda _: True,
    show: Callable[[Schedule], None] = lambda _: None,
) -> Cooled:
    """`watch` sees the best score now and then, and ends the run by returning false.

    `show` gets the better valid plans that the run meets on its way.
    """
    if not setup.ships:  # the moves take for granted that there is some class of ship
        return Cooled(start, start)
    chains = [_Chain(setup, start, recipe, (seed, index), budget) for index in range(effort.chains)]
    turns = math.ceil(effort.chains / effort.threads)
    began = time.monotonic()
    moves = min(effort.moves, effort.seconds / turns * moves_per_s(start.size, budget.kernels.ready()))
    parts = int(
        np.clip(
            moves / 4000,
            20 if recipe.foresight_h else 2,
            ANNEALING.most_parts if len(chains) > 1 or recipe.foresight_h else 10,
        )
    )
    best = start
    for part in range(parts):
        seconds = max(1e-4, (effort.seconds - (time.monotonic() - began)) / (parts - part) / turns)
        share = Effort(effort.moves / parts, seconds)
        advance = partial(
            _Chain.advance, begin=part / parts, end=(part + 1) / parts, effort=share, watch=watch
        )
        list(budget.each(advance, chains) if effort.threads > 1 else map(advance, chains))
        chains.sort(key=_Chain.value)
        before = best
        for chain in chains:
            best = chain.best if chain.best.beats(best) else best
        if best is not before and best.valid and part < parts - 1:
            show(best)
        if budget.over() or not all(watch(chain.best.score) for chain in chains):
            break
        if recipe.packing and part < ANNEALING.packing_apart * parts:
            continue
        culled = math.ceil((len(chains) - 1) * ANNEALING.culled)
        for better, worse in zip(chains[:culled], reversed(chains), strict=False):
            worse.follow(better)
    return Cooled(best, chains[0].last)
