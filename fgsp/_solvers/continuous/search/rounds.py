"""The search: rounds of annealing, each longer than the last or else different from it."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from fgsp._model.plan import Stopped
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.annealer import ABSENT, Schedule, decoded, is_valid, picked
from fgsp._solvers.continuous.search.cooling import Cooled, Effort, Recipe, cool, moves_per_s
from fgsp._solvers.continuous.search.fleets import neighbouring_fleets
from fgsp._solvers.continuous.search.recipes import MILD, SHORT_LIST, natural_moves, natural_recipe, varied

_GAIN = 5e-5
_PATIENCE, _LONG_PATIENCE = 8, 2  # rounds without a gain
_IMPATIENT_S = 5
_FROZEN = replace(MILD, hot=1e-4, cold=1e-6)
_GROWTH = 8  # from one round of a long list to the next
_MOST_CHAINS = 64
_LONGEST_UNCOMPILED = 300  # voyages


class Search:
    """`idle` counts the full-length rounds since the last gain."""

    def __init__(self, setup: Setup, budget: Budget, start: Schedule) -> None:
        self.setup, self.budget, self.best = setup, budget, start
        self.idle, self.noise = 0, math.inf
        self.threads = budget.settings.workers  # that short runs may take
        self.on_valid: Callable[[float], None] = lambda _: None
        self.wanted: Callable[[], bool] = lambda: True
        self._first, self._rng = start, random.Random(budget.settings.seed)
        self._seconds = 0.0  # of the last round
        self._fleets_tried: dict[bytes, float] = {}
        self._failures = 0
        self._least_s = 0.02 * min(1, budget.settings.work_limit or 1)

    @property
    def size(self) -> int:
        return max(self.best.size, 4)

    def offer(self, schedule: Schedule | None) -> None:
        if schedule and schedule.beats(self.best):
            self.idle *= not _gained(self.best.score, schedule.score)
            self.best = schedule
            self._watch(schedule.score)

    def repair(self) -> None:
        """Short, cool runs towards a first valid plan."""
        self._watch(self.best.score)
        for moves in (30, 100, 300) if self.budget.kernels.ready() else (10,):
            if not self.best.valid and self._may_run():
                effort = Effort(moves * self.size, self._clock_s(0.1))
                seed = self._rng.getrandbits(32)
                self.offer(
                    cool(self.setup, self.best, MILD, effort, seed, self.budget, self._until_valid).best
                )

    def rounds(self, reserve_s: Callable[[], float]) -> Iterator[list[Cooled]]:
        """Yields each round's results, until all but the reserve of the budget is spent."""
        while self.setup.ships and self._left_s() - reserve_s() > self._least_s and self._may_run():
            before, short = self.best, self.size <= SHORT_LIST or not self.budget.kernels.ready()
            left_s = self._left_s() - reserve_s()
            results, full = self._short_round(left_s) if short else self._long_round(left_s)
            self.idle += full and self.budget.kernels.ready()
            for result in results:
                self.offer(result.best)
            self._failures += not self.best.valid
            self.noise = _difference(before, self.best) if before is not self._first else math.inf
            yield results

    def has_settled(self) -> bool:
        """Whether more rounds are unlikely to pay."""
        patience = _PATIENCE if self.size <= SHORT_LIST else _LONG_PATIENCE
        return self.idle >= patience * (1 if self.best.valid else 3)

    def is_impatient(self) -> bool:
        """A short, valid list is not worth waiting for the compiler."""
        uncompiled = self.budget.settings.work_limit is None and not self.budget.kernels.ready()
        return (
            uncompiled
            and self.best.valid
            and self.size <= SHORT_LIST
            and self.budget.run.elapsed_s() > _IMPATIENT_S
        )

    def polish(self) -> None:
        """A short, cold run."""
        if self.budget.kernels.ready():
            self.offer(self._run(self.best, None, _FROZEN, 0, Effort(300 * self.size, self._clock_s(1))).best)

    def why_over(self) -> Stopped:
        limit = self.budget.settings.work_limit
        if limit is not None and self.budget.left_s() > 0:
            return "work limit"
        return self.budget.run.why_over() if self.setup.ships else "finished"

    def _left_s(self) -> float:
        """Under a work limit, the work left, so that the clock decides nothing."""
        limit = self.budget.settings.work_limit
        return (
            0 if self.budget.over() else self.budget.left_s() if limit is None else limit - self.budget.work
        )

    def _clock_s(self, share: float) -> float:
        return share * self.budget.left_s() if self.budget.settings.work_limit is None else math.inf

    def _effort(self, seconds: float, chains: int = 1) -> Effort:
        turns = math.ceil(chains / self.budget.settings.workers)
        if self.budget.settings.work_limit is None:
            return Effort(math.inf, seconds, chains)
        return Effort(max(50, seconds / turns * moves_per_s(self.size)), math.inf, chains)

    def _may_run(self) -> bool:
        """Work that must repeat, or a long list, waits for the compiler."""
        kernels = self.budget.kernels
        self.budget.run.report(compiling=not (kernels.ready() or kernels.failure))
        if not kernels.ready() and (
            self.budget.settings.work_limit is not None or self.size > _LONGEST_UNCOMPILED
        ):
            kernels.wait(self.budget.over)
        return not self.budget.over()

    def _short_round(self, left_s: float) -> tuple[list[Cooled], bool]:
        """Runs apart, by different recipes and from different starts."""
        compiled, rng = self.budget.kernels.ready(), self._rng
        natural_s = natural_moves(self.size) / moves_per_s(self.size) * (1 + min(self.idle, 24) / 8)
        self._seconds = min(max(1.5 * self._seconds, 1000 * self.size / moves_per_s(self.size)), natural_s)
        seconds = min(self._seconds, left_s / 3 + 0.02) if compiled else min(1.5, left_s)
        recipe, tasks = natural_recipe(self.setup, self.size), []
        for _ in range(self.threads if compiled else 1):
            fleets = self._fleet_trials(seconds, 1) if compiled and rng.random() < 0.6 else []
            start = self.best if rng.random() < 0.6 or not compiled else self._first
            own = (
                varied(recipe, rng, 3.0 ** min(self._failures, 12)) if compiled else replace(recipe, hot=0.01)
            )
            tasks.append((start, fleets[0] if fleets else None, own, rng.getrandbits(32)))
        results = self.budget.each(lambda task: self._run(*task, self._effort(seconds)), tasks)
        return results, self._seconds >= natural_s

    def _long_round(self, left_s: float) -> tuple[list[Cooled], bool]:
        """One run of a population, after trials of other fleets. Rounds grow so that the last takes most."""
        workers, rng = self.budget.settings.workers, self._rng
        natural_s = natural_moves(self.size) / moves_per_s(self.size)
        least_s = max(1.5 * self._seconds, 300 * self.size / moves_per_s(self.size))
        seconds = min(left_s, natural_s * _MOST_CHAINS / workers)
        while seconds / _GROWTH >= least_s:
            seconds /= _GROWTH + 1
        recipe = natural_recipe(self.setup, self.size)
        if seconds < self._seconds / 4:  # too little is left to settle from a high temperature
            recipe = MILD
        elif self.idle or self._failures > 1:
            recipe = varied(recipe, rng, 10.0 ** min(self._failures, 6))
        self._seconds, full = seconds, seconds >= natural_s
        if fleets := self._fleet_trials(seconds / 8, 3 * workers):
            effort, seconds = self._effort(seconds / 8), seconds * (1 - math.ceil(len(fleets) / workers) / 8)
            trials = [
                partial(self._run, self.best, fleet, recipe, rng.getrandbits(32), effort) for fleet in fleets
            ]
            for result in self.budget.each(lambda trial: trial(), trials):
                self.offer(result.best)
        chains = workers * max(1, round(seconds / natural_s))
        return [self._run(self.best, None, recipe, rng.getrandbits(32), self._effort(seconds, chains))], full

    def _fleet_trials(self, seconds: float, most: int) -> list[Any]:
        """Neighbouring fleets that have not had a run nearly this long, or all of them again."""
        tried = self._fleets_tried
        fleets = sorted(neighbouring_fleets(self.setup, self.best), key=lambda f: tried.get(f.tobytes(), 0))[
            :most
        ]
        for fleet in fleets:
            tried[fleet.tobytes()] = tried.get(fleet.tobytes(), 0) + seconds
        return fleets

    def _run(self, start: Schedule, fleet: Any, recipe: Recipe, seed: int, effort: Effort) -> Cooled:
        if fleet is not None:
            plan = picked(start.plan, list(range(start.size)))
            named = r.array(plan.voyages)["vessel"]
            named[fleet[named] == ABSENT] = r.NONE
            same = decoded(self.setup, plan, fleet)
            fresh = (
                None if len(self.setup.problem.baseline) else dispatched(self.setup, fleet, self.budget.over)
            )
            start = same if same and same.beats(fresh) else fresh or start
        return cool(self.setup, start, recipe, effort, seed, self.budget, self._watch)

    def _watch(self, score: v.Score) -> bool:
        if is_valid(score):
            self.on_valid(float(score.cost))
        return self.wanted()

    def _until_valid(self, score: v.Score) -> bool:
        return self._watch(score) and not is_valid(score)


def _gained(before: v.Score, after: v.Score) -> bool:
    parts = ("broken", "missed", "lost_m3", "short_h", "cost")
    return any(getattr(after, part) < getattr(before, part) * (1 - _GAIN) for part in parts)


def _difference(before: Schedule, after: Schedule) -> float:
    """What a round saved; infinite if it did more than save."""
    parts = ("broken", "missed", "lost_m3", "short_h")
    same = all(getattr(after.score, part) >= 0.9 * getattr(before.score, part) for part in parts)
    return abs(before.cost - after.cost) if same else math.inf
