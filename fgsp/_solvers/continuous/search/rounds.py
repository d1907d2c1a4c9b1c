"""The search: rounds of annealing, each longer than the last or else different from it."""

import math
import random
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any

from fgsp._model.plan import Plan, Stopped
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.routes.annealer import MOST_CALLS, is_plain
from fgsp._solvers.continuous.routes.compiled import KERNELS as ROUTE_KERNELS
from fgsp._solvers.continuous.routes.runs import RouteRuns
from fgsp._solvers.continuous.search.annealer import Schedule, is_valid
from fgsp._solvers.continuous.search.cooling import Cooled, Effort, cool
from fgsp._solvers.continuous.search.fleets import Fleets
from fgsp._solvers.continuous.search.move_mix import SHORT_LIST
from fgsp._solvers.continuous.search.recipes import (
    MILD,
    Recipe,
    moves_per_s,
    natural_recipe,
    natural_s,
    varied,
)
from fgsp._solvers.continuous.search.short_runs import ShortRuns

_GAIN = 5e-5
_STEADY, _STUCK, _PATIENCE, _LONG_PATIENCE = 2, 7, 12, 3  # full-length rounds without a gain
_LEAST_MOVES = 2200  # of a short run, for each voyage
_ROUTE_SHARE = 0.85  # of the short runs, where routes can be searched
_RUNS = 60  # short runs grow to this part of all the effort so far
_IMPATIENT_S = 5
_FROZEN = replace(MILD, hot=1e-4, cold=1e-8)
_GROWTH = 8  # from one round of a long list to the next
_LONGEST_UNCOMPILED = 300  # voyages


class Search:
    """`idle` counts the full-length rounds since the last gain.

    With `drafting` the route search runs too, and the caller must take its plans from `draft`.
    """

    def __init__(self, setup: Setup, budget: Budget, start: Schedule, drafting: bool = False) -> None:
        self.setup, self.budget, self.best = setup, budget, start
        self.idle, self.noise = 0.0, math.inf
        self.threads = budget.settings.workers  # that short runs may take
        self.on_valid: Callable[[float], None] = lambda _: None
        self.wanted: Callable[[], bool] = lambda: True
        self._first, self._rng = start, random.Random(budget.settings.seed)
        self._seconds = 0.0  # of the last round
        self._fleets = Fleets(setup, budget.over)
        self._short_runs = ShortRuns(setup, start, self._fleets, self._rng, self._run)
        self._route_runs = RouteRuns(setup, budget, self._rng) if drafting and is_plain(setup) else None
        self._running: set[Future[Cooled | None]] = set()
        self._ending = False
        self._failures = 0
        self._history = [(0.0, start.score)]  # seconds of rounds, and the best score then
        self._least_s = 0.02 * min(1, budget.settings.work_limit or 1)

    @property
    def size(self) -> int:
        return max(self.best.size, self.best.calls // 3, 4)

    def offer(self, schedule: Schedule | None) -> None:
        if schedule and schedule.beats(self.best):
            self.idle *= not _gained(self.best.score, schedule.score)
            self.best = schedule
            if self.size <= SHORT_LIST:
                self._short_runs.pool.add(schedule)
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

    def rounds(self, reserve_s: Callable[[], float]) -> Generator[list[Cooled], None, None]:
        """Yields each round's results, until all but the reserve of the budget is spent."""
        with self._background() as threads:
            while self.setup.ships and self._left_s() - reserve_s() > self._least_s and self._may_run():
                short = self.size <= SHORT_LIST or not self.budget.kernels.ready()
                left_s = self._left_s() - reserve_s()
                results, length = self._short_round(left_s, threads) if short else self._long_round(left_s)
                self.idle += max(length, bool(self.budget.kernels.failure))
                for result in results:
                    self.offer(result.best)
                self._failures = 0 if self.best.valid else self._failures + 1
                self._history.append((self._history[-1][0] + self._seconds, self.best.score))
                # What the second half of the effort gained is a guide to what as much again would.
                halfway = bisect_right(self._history, self._history[-1][0] / 2, key=itemgetter(0)) - 1
                self.noise = _difference(self._history[halfway][1], self.best.score) if halfway else math.inf
                yield results

    @contextmanager
    def _background(self) -> Iterator[ThreadPoolExecutor]:
        """Threads whose runs are cut short when the block ends."""
        threads = ThreadPoolExecutor(self.budget.settings.workers)
        try:
            yield threads
        finally:
            self._ending = True
            threads.shutdown()
            self._ending, cut_short, self._running = False, self._running, set()
            for result in filter(None, (run.result() for run in cut_short)):
                self.offer(result.best)

    def draft(self, to_beat: float) -> list[Plan]:
        """Timings of one plan from the route search that may, once retimed, cost less than this."""
        return self._route_runs.draft(to_beat) if self._route_runs else []

    def stop_drafting(self) -> None:
        self._route_runs = None

    def is_steady(self) -> bool:
        """Whether the quick gains are over."""
        if self.size <= SHORT_LIST and self.budget.kernels.ready():
            return self.idle >= _STEADY
        return self.noise < math.inf or self.idle > 0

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
            self.offer(self._run(self.best, _FROZEN, 0, Effort(300 * self.size, self._clock_s(1))).best)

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

    def _effort(self, seconds: float, chains: int = 1, threads: int = 1) -> Effort:
        if self.budget.settings.work_limit is None:
            return Effort(math.inf, seconds, chains, threads)
        moves = seconds / math.ceil(chains / threads) * moves_per_s(self.size)
        return Effort(max(50, moves), math.inf, chains, threads)

    def _may_run(self) -> bool:
        """Work that must repeat, or a long list, waits for the compiler."""
        kernels = self.budget.kernels
        self.budget.run.report(compiling=not (kernels.ready() or kernels.failure))
        if not kernels.ready() and (
            self.budget.settings.work_limit is not None or self.size > _LONGEST_UNCOMPILED
        ):
            kernels.wait(self.budget.over)
        return not self.budget.over()

    def _short_round(self, left_s: float, threads: ThreadPoolExecutor) -> tuple[list[Cooled], float]:
        """Also returns its length, in full-length rounds."""
        recipe, settings = natural_recipe(self.setup, self.best), self.budget.settings
        if not self.budget.kernels.ready():
            self._seconds = 0.01  # as compiled code would have taken
            recipe, effort = replace(recipe, hot=0.01), self._effort(min(1.5, left_s))
            return [self._run(self.best, recipe, self._rng.getrandbits(32), effort)], 0
        full_s, per_s = natural_s(recipe, self.size), moves_per_s(self.size)
        self._seconds = min(max(_LEAST_MOVES * self.size / per_s, self._history[-1][0] / _RUNS), 2 * full_s)
        most_s = left_s if settings.work_limit is None else math.inf
        effort = Effort(max(50, min(self._seconds, left_s / 3 + 0.01) * per_s), most_s)
        next_run = partial(self._next_short_run, effort)
        if settings.workers == 1 or settings.work_limit is not None:
            results = self.budget.each(lambda run: run(), [next_run() for _ in range(self.threads)])
        else:  # other runs go on while these results are audited and retimed
            self._running |= {threads.submit(next_run()) for _ in range(self.threads - len(self._running))}
            done, self._running = wait(self._running, return_when=FIRST_COMPLETED)
            self._running |= {threads.submit(next_run()) for _ in range(self.threads - len(self._running))}
            results = [run.result() for run in done]
        cooled = [result for result in results if result]
        for schedule in chain.from_iterable(cooled):
            self._short_runs.pool.add(schedule)
        return cooled, len(results) * self._seconds / full_s / settings.workers

    def _next_short_run(self, effort: Effort) -> Callable[[], Cooled | None]:
        if self._route_runs and self.best.calls <= MOST_CALLS and self._rng.random() < _ROUTE_SHARE:
            if self.budget.settings.work_limit is not None and not ROUTE_KERNELS.ready():
                self.budget.run.report(compiling=not ROUTE_KERNELS.failure)
                ROUTE_KERNELS.wait(self.budget.over)
            if ROUTE_KERNELS.ready():
                seconds = effort.moves / moves_per_s(self.size)
                return self._route_runs.next_batch(self.best, seconds, self._goes_on)
        return self._short_runs.next_run(self.best, effort, self.idle >= _STUCK, self._failures)

    def _long_round(self, left_s: float) -> tuple[list[Cooled], bool]:
        """One run of a population, after trials of other fleets. Rounds grow so that the last takes most."""
        workers, rng, recipe = self.budget.settings.workers, self._rng, natural_recipe(self.setup, self.best)
        chain_s = natural_s(recipe, self.size)
        most_chains = max(workers, recipe.most_chains)
        seconds = min(left_s, chain_s * most_chains / workers)
        seconds = left_s / round(left_s / seconds) if left_s < 100 * seconds else seconds
        while seconds / (_GROWTH + 1) >= max(1.5 * self._seconds, 300 * self.size / moves_per_s(self.size)):
            seconds /= _GROWTH + 1
        if seconds < self._seconds / 4:  # too little is left to settle from a high temperature
            recipe = MILD
        elif self._failures > 1 or ((self.idle or recipe.foresight_h) and seconds <= 2 * self._seconds):
            recipe = varied(recipe, rng, self._failures)
        self._seconds, full = seconds, seconds >= chain_s
        if fleets := self._fleets.least_tried(self.best, seconds / 8 * moves_per_s(self.size), 3 * workers):
            effort, seconds = self._effort(seconds / 8), seconds * (1 - math.ceil(len(fleets) / workers) / 8)
            trials = [
                partial(self._run, self.best, recipe, rng.getrandbits(32), effort, fleet) for fleet in fleets
            ]
            for result in self.budget.each(lambda trial: trial(), trials):
                self.offer(result.best)
        chains = workers * max(1, min(round(seconds / chain_s), most_chains // workers))
        start = self._first if recipe.foresight_h else self._fleets.with_free_ships(self.best)
        return [self._run(start, recipe, rng.getrandbits(32), self._effort(seconds, chains, workers))], full

    def _run(self, start: Schedule, recipe: Recipe, seed: int, effort: Effort, fleet: Any = None) -> Cooled:
        start = start if fleet is None else self._fleets.start_with(fleet, start)
        return cool(self.setup, start, recipe, effort, seed, self.budget, self._watch)

    def _watch(self, score: v.Score) -> bool:
        if is_valid(score):
            self.on_valid(float(score.cost))
        return self._goes_on()

    def _goes_on(self) -> bool:
        return self.wanted() and not self._ending

    def _until_valid(self, score: v.Score) -> bool:
        return self._watch(score) and not is_valid(score)


def _gained(before: v.Score, after: v.Score) -> bool:
    parts = ("broken", "missed", "lost_m3", "short_h", "cost")
    return any(getattr(after, part) < getattr(before, part) * (1 - _GAIN) for part in parts)


def _difference(before: v.Score, after: v.Score) -> float:
    """What was saved; infinite if more than cost was gained."""
    parts = ("broken", "missed", "lost_m3", "short_h")
    same = all(getattr(after, part) >= 0.9 * getattr(before, part) for part in parts)
    return abs(before.cost - after.cost) if same else math.inf
