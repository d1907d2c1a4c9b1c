"""The search: rounds of annealing, each longer than the last or else different from it."""

import math
import random
from bisect import bisect_right
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any, Self

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.parameters import ANNEALING, SHARES, STOPPING
from fgsp._solvers.continuous.search.annealer import Schedule, is_valid
from fgsp._solvers.continuous.search.cooling import Cooled, Effort, cool
from fgsp._solvers.continuous.search.fleets import Fleets
from fgsp._solvers.continuous.search.move_mix import short_list
from fgsp._solvers.continuous.search.recipes import (
    MILD,
    STRICT,
    Recipe,
    chain_s,
    moves_per_s,
    natural_recipe,
    natural_s,
    varied,
)
from fgsp._solvers.continuous.search.short_runs import ShortRuns
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup

_FROZEN = replace(MILD, hot=1e-4, cold=1e-8)
_LONGEST_UNCOMPILED = 300  # voyages
_UNCOMPILED_REPAIR_MOVES = 10
_RANKED = ("broken", "missed", "lost_m3", "harm", "firm", "short_h", "unkept_h")  # before cost

# Another search's work in place of a short run, if any: given the best plan, seconds, and whether to go on.
StandIn = Callable[[Schedule, float, Callable[[], bool]], Callable[[], None] | None]


class Search:
    """As a context, it has threads for its runs, which are cut short when the block ends."""

    def __init__(
        self,
        setup: Setup,
        budget: Budget,
        start: Schedule,
        is_done: Callable[[], bool] = lambda: False,
        show: Callable[[Schedule], None] = lambda _: None,
    ) -> None:
        """`show` gets the better plans met in the middle of a long round."""
        self.setup = setup
        self.budget = budget
        self.best = start
        self.idle = 0.0  # full-length rounds since the last gain
        self.noise = math.inf  # about how much as long again would save
        self.threads = budget.settings.workers  # that short runs may take
        self.stand_in: StandIn | None = None
        self._is_done = is_done
        self._show = show
        self._first = start
        self._rng = random.Random(budget.settings.seed)
        self._seconds = 0.0  # of the last round
        self._fleets = Fleets(setup, budget.over)
        self._short_runs = ShortRuns(setup, start, self._fleets, self._rng, self._run)
        self._pool = ThreadPoolExecutor(budget.settings.workers)
        self._running: set[Future[Cooled | None]] = set()
        self._ending = False
        self._failures = 0  # rounds in a row without a valid plan
        self._history = [(0.0, start.score)]  # seconds of rounds, and the best score then

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ending = True
        self._pool.shutdown()
        self._ending = False
        for run in self._running:
            if result := run.result():
                self.offer(result.best)

    @property
    def size(self) -> int:
        return max(self.best.size, self.best.calls // 3, 4)

    @property
    def rounds(self) -> int:
        return len(self._history) - 1

    @property
    def is_short(self) -> bool:
        return self.size <= short_list(self.setup.problem)

    def offer(self, schedule: Schedule, repair: bool = False) -> None:
        """One from elsewhere may need a few moves to `repair` it, before it can show its worth."""
        if repair:
            schedule = self._repaired(schedule)
        if self.is_short:
            self._short_runs.pool.add(schedule)
        if schedule.beats(self.best):
            self.idle *= not self._has_gained(self.best.score, schedule.score)
            self.best = schedule

    def repair(self) -> None:
        """Towards a first valid plan."""
        if not self.best.valid:
            self.offer(self._repaired(self.best, until_valid=True))

    def _repaired(self, schedule: Schedule, until_valid: bool = False) -> Schedule:
        """After short, cool runs."""

        def watch(score: v.Score) -> bool:
            return not (until_valid and is_valid(score))

        recipe = STRICT if until_valid and not self.is_short else MILD
        ready = self.may_run() and self.budget.kernels.ready()
        for moves in ANNEALING.repair_moves if ready else (_UNCOMPILED_REPAIR_MOVES,):
            effort = Effort(
                moves * self.size, self._clock_s(SHARES.first_repair if until_valid else SHARES.repair)
            )
            seed = self._rng.getrandbits(32)
            schedule = cool(self.setup, schedule, recipe, effort, seed, self.budget, watch).best
            if schedule.valid or self.budget.over():
                break
        return schedule

    def round(self, most_s: float) -> list[Cooled]:
        """Many short runs for a short list, else one long one."""
        is_short = self.is_short or not self.budget.kernels.ready()
        results, length = self._short_round(most_s) if is_short else self._long_round(most_s)
        self.idle += max(length, bool(self.budget.kernels.failure))
        for result in results:
            self.offer(result.best)
        self._failures = 0 if self.best.valid else self._failures + 1
        self._history.append((self._history[-1][0] + self._seconds, self.best.score))
        # What the second half of the effort gained is a guide to what as much again would.
        halfway = bisect_right(self._history, self._history[-1][0] / 2, key=itemgetter(0)) - 1
        self.noise = _difference(self._history[halfway][1], self.best.score) if halfway else math.inf
        return results

    def is_steady(self) -> bool:
        """Whether the quick gains are over."""
        if self.is_short and self.budget.kernels.ready():
            return self.idle >= STOPPING.steady_rounds
        return self.noise < math.inf or self.idle > 0

    def polish(self) -> None:
        """A short, cold run."""
        if self.budget.kernels.ready():
            effort = Effort(ANNEALING.polishing_moves * self.size, self._clock_s(1))
            self.offer(self._run(self.best, _FROZEN, 0, effort).best)

    def _clock_s(self, share: float) -> float:
        return (
            max(1e-3, share * self.budget.left_s()) if self.budget.settings.work_limit is None else math.inf
        )

    def _effort(self, seconds: float, chains: int = 1, threads: int = 1) -> Effort:
        if self.budget.settings.work_limit is None:
            return Effort(math.inf, seconds, chains, threads)
        moves = seconds / math.ceil(chains / threads) * moves_per_s(self.size)
        return Effort(max(50, moves), math.inf, chains, threads)

    def may_run(self) -> bool:
        """Work that must repeat, or a long list, waits for the compiler."""
        kernels = self.budget.kernels
        if not (kernels.ready() or kernels.failure):
            self.budget.run.report(compiling=True)
            if self.budget.settings.work_limit is not None or self.size > _LONGEST_UNCOMPILED:
                kernels.wait(self.budget.over)
        self.budget.run.report(compiling=not (kernels.ready() or kernels.failure))
        return not self.budget.over()

    def _short_round(self, left_s: float) -> tuple[list[Cooled], float]:
        """Also returns its length, in full-length rounds."""
        recipe = natural_recipe(self.setup, self.best)
        settings = self.budget.settings
        if not self.budget.kernels.ready():
            self._seconds = 0.01  # as compiled code would have taken
            recipe = replace(recipe, hot=0.01)
            effort = self._effort(min(1.5, left_s))
            return [self._run(self.best, recipe, self._rng.getrandbits(32), effort)], 0
        full_s = natural_s(recipe, self.size)
        per_s = moves_per_s(self.size)
        self._seconds = min(
            max(ANNEALING.least_moves * self.size / per_s, self._history[-1][0] / ANNEALING.short_runs),
            2 * full_s,
        )
        most_s = left_s if settings.work_limit is None else math.inf
        effort = Effort(max(50, min(self._seconds, left_s / 3 + 0.01) * per_s), most_s)
        next_run = partial(self._next_short_run, effort)
        if settings.workers == 1 or settings.work_limit is not None:
            results = self.budget.each(lambda run: run(), [next_run() for _ in range(self.threads)])
        else:  # other runs go on while these results are audited and retimed
            self._running |= {self._pool.submit(next_run()) for _ in range(self.threads - len(self._running))}
            done, self._running = wait(self._running, return_when=FIRST_COMPLETED)
            self._running |= {self._pool.submit(next_run()) for _ in range(self.threads - len(self._running))}
            results = [run.result() for run in done]
        cooled = [result for result in results if result]
        for result in cooled:
            self._short_runs.pool.add(result.last)
        return cooled, len(results) * self._seconds / full_s / settings.workers

    def _next_short_run(self, effort: Effort) -> Callable[[], Cooled | None]:
        seconds = effort.moves / moves_per_s(self.size)
        if self.stand_in and (work := self.stand_in(self.best, seconds, self._goes_on)):
            return work
        is_stuck = self.idle >= STOPPING.stuck_rounds
        return self._short_runs.next_run(self.best, effort, is_stuck, self._failures)

    def _long_round(self, left_s: float) -> tuple[list[Cooled], bool]:
        """One run of a population, after trials of other fleets. Rounds grow so that the last takes most."""
        workers = self.budget.settings.workers
        rng = self._rng
        recipe = natural_recipe(self.setup, self.best)
        full_s = natural_s(recipe, self.size)
        most_chains = max(workers, recipe.most_chains)
        seconds = min(left_s, full_s * most_chains / workers)
        seconds = left_s / round(left_s / seconds) if left_s < 100 * seconds else seconds
        while seconds / (ANNEALING.growth + 1) >= max(
            1.5 * self._seconds, 300 * self.size / moves_per_s(self.size)
        ):
            seconds /= ANNEALING.growth + 1
        if seconds < self._seconds / 4:  # too little is left to settle from a high temperature
            recipe = MILD
        elif self._failures > 1 or ((self.idle or recipe.foresight_h) and seconds <= 2 * self._seconds):
            recipe = varied(recipe, rng, self._failures)
        self._seconds = seconds
        full = seconds >= full_s
        if fleets := self._fleets.least_tried(
            self.best, seconds * ANNEALING.fleet_trial * moves_per_s(self.size), 3 * workers
        ):
            effort = self._effort(seconds * ANNEALING.fleet_trial)
            seconds = seconds * (1 - math.ceil(len(fleets) / workers) * ANNEALING.fleet_trial)
            trials = [
                partial(self._run, self.best, recipe, rng.getrandbits(32), effort, fleet) for fleet in fleets
            ]
            for result in self.budget.each(lambda trial: trial(), trials):
                self.offer(result.best)
        chains = workers * max(1, min(round(seconds / chain_s(recipe, self.size)), most_chains // workers))
        start = self._first if recipe.foresight_h else self._fleets.with_free_ships(self.best)
        effort = self._effort(seconds, chains, workers)
        seed = rng.getrandbits(32)
        return [cool(self.setup, start, recipe, effort, seed, self.budget, self._goes_on, self._show)], full

    def _run(self, start: Schedule, recipe: Recipe, seed: int, effort: Effort, fleet: Any = None) -> Cooled:
        start = start if fleet is None else self._fleets.start_with(fleet, start)
        return cool(self.setup, start, recipe, effort, seed, self.budget, self._goes_on)

    def _goes_on(self, _: v.Score | None = None) -> bool:
        return not (self._is_done() or self._ending)

    def _has_gained(self, before: v.Score, after: v.Score) -> bool:
        share = 1 - STOPPING.least_gain
        least_saving = STOPPING.least_revision_gain * self.setup.instance.state.voyage_cost
        is_cheaper = after.cost < before.cost * share - least_saving
        return is_cheaper or any(getattr(after, part) < getattr(before, part) * share for part in _RANKED)


def _difference(before: v.Score, after: v.Score) -> float:
    """What was saved; infinite if more than cost was gained."""
    same = all(getattr(after, part) >= 0.9 * getattr(before, part) for part in _RANKED)
    return abs(before.cost - after.cost) if same else math.inf
