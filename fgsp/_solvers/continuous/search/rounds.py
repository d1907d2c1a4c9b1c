"""The search: ever longer rounds of annealing from the best plan, with CP-SAT steps between them."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, islice
from typing import Any

from cpsat_models.search import Limits
from fgsp._model.plan import OPTIMAL_GAP, Stopped
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.budget import Budget, brief_moves, moves_per_unit
from fgsp._solvers.continuous.search.cooling import Cooling, cool, natural_heat
from fgsp._solvers.continuous.search.fleets import neighbouring_fleets, refitted
from fgsp._solvers.continuous.search.recombine import recombined
from fgsp._solvers.continuous.search.schedule import Schedule

Task = Callable[[], Schedule | None]

_PATIENCE = 6  # full-length rounds without a gain
_GAIN = 5e-5
_MILD_HEAT = 0.002
_CPSAT_SHARE = 0.12
_STEP_WORK, _STEP_UNITS = 0.25, 0.6  # a CP-SAT step in its own units of work, and in ours
_HEAT_FACTORS = (1.0, 0.5, 2.0, 1.0)
# Without compiled kernels, a plan this short is not worth waiting for them.
_SMALL_VOYAGES, _SMALL_S = 10, 4.0


class Search:
    def __init__(self, setup: Setup, settings: Settings, run: Run, start: Schedule, until_s: float) -> None:
        self.setup, self.settings, self.run = setup, settings, run
        self.budget = Budget(run, until_s, settings.work_limit)
        self.best, self.bound = start, 0.0
        self._seeds = count(settings.seed * 1_000_003)
        self._fruitless_steps = 0  # of CP-SAT, on this plan
        self._shown_cost = float("inf")
        self._fleets_tried: dict[bytes, int] = {}
        self._watch(start.score)

    @property
    def size(self) -> int:
        return max(len(self.best.voyages), 4)

    def gap(self) -> float:
        if not self.best.valid or self.best.score.short_h > 0:
            return 1.0
        return 1 - self.bound / self.best.cost if self.best.cost > 0 else 0.0

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self.bound < float("inf"):
            self.run.report(bound=self.bound)

    def repair(self) -> None:
        """Short, cool runs towards a first valid plan."""
        for moves in (30, 100, 300):
            if not self.best.valid and not self.budget.over() and self._may_run():
                fitted = self.budget.fitted(moves * self.size, self.size)
                self._offer(self._cool(self.best, fitted, _MILD_HEAT, until_valid=True))

    def improve(self) -> Stopped:
        moves, longest_run, idle = 500 * self.size, 0, 0
        with ThreadPoolExecutor(self.settings.workers) as pool:
            while not (stopped := self._reason_to_stop(idle)):
                if not self._may_run():
                    time.sleep(0.1)
                    continue
                before, compiled, longest = self.best.score, KERNELS.ready(), 3000 * self.size**2
                fitted = self.budget.fitted(moves, self.size)
                # What is left after the longest round is too little to settle from a high temperature.
                self._round(pool, fitted, self._heat() if 2 * fitted >= longest_run else _MILD_HEAT)
                longest_run = max(longest_run, fitted)
                if compiled:
                    idle = 0 if _gained(before, self.best.score) else idle + (moves >= longest)
                    moves = min(4 * moves, max(longest, moves))
        if stopped == "finished" and not self.budget.over():
            self._offer(self._cool(self.best, (200 if KERNELS.ready() else 20) * self.size, 1e-7))
        return stopped

    def _reason_to_stop(self, idle: int) -> Stopped | None:
        if not self.setup.ships or (self.gap() <= OPTIMAL_GAP and not len(self.setup.problem.wishes)):
            return "finished"
        if spent := self.budget.spent():
            return spent
        small = self.size <= _SMALL_VOYAGES and (self.best.valid or self.bound == float("inf"))
        impatient = small and self.settings.work_limit is None and self.run.elapsed_s() > _SMALL_S
        patience = _PATIENCE * (1 if self.best.valid or self.bound == float("inf") else 3)
        return "stalled" if idle >= patience or (impatient and not KERNELS.ready()) else None

    def _may_run(self) -> bool:
        """Work that must repeat, or a long list, waits for the compiler."""
        ready = KERNELS.ready()
        self.run.report(compiling=not ready)
        return ready or (self.settings.work_limit is None and self.size <= 300)

    def _heat(self) -> float:
        """Hot enough also to give up a kept call now and then."""
        return max(
            natural_heat(self.size), 0.04 * self.setup.problem.prices[0].change / self.setup.voyage_cost
        )

    def _round(self, pool: ThreadPoolExecutor, moves: int, heat: float) -> None:
        self.run.report(phase="searching" if self.best.valid else "repairing")
        workers = self.settings.workers if KERNELS.ready() else 1
        short = max(1, min(moves // 4, 20_000 * self.size))
        fleets = self._fleet_trials(short, 3 * workers)
        tasks: list[Task] = [partial(self._try_fleet, fleet, short, next(self._seeds)) for fleet in fleets]
        self._run_all(pool, tasks, len(fleets) * short / workers)

        recombining = not self.settings.search_only and not len(self.setup.problem.wishes)
        moves, began = (
            self.budget.fitted(moves, self.size, 1 - _CPSAT_SHARE * recombining),
            self.run.elapsed_s(),
        )
        seeds = islice(self._seeds, workers)
        tasks = [partial(self._cool, self.best, moves, heat * _HEAT_FACTORS[s % 4], s) for s in seeds]
        self._run_all(pool, tasks, moves)
        self.budget.note_speed(moves, self.run.elapsed_s() - began)

        steps = _CPSAT_SHARE * moves / moves_per_unit(self.size) / _STEP_UNITS
        # A short list is searched in no time, and is where CP-SAT finds most.
        for _ in range(max(round(steps), self.size <= _SMALL_VOYAGES) if recombining else 0):
            if self._reason_to_stop(0) or self._fruitless_steps > self.size // 2:
                return
            self._fruitless_steps += workers
            self.run.report(phase="recombining voyages")
            tasks = [partial(self._recombine, seed) for seed in islice(self._seeds, workers)]
            self._run_all(pool, tasks, _STEP_UNITS * moves_per_unit(self.size))

    def _run_all(self, pool: ThreadPoolExecutor, tasks: list[Task], moves_each: float) -> None:
        self.budget.charge(moves_each / moves_per_unit(self.size))
        for result in list(pool.map(lambda task: task(), tasks)):
            self._offer(result)

    def _recombine(self, seed: int) -> Schedule | None:
        limits = Limits(self.budget.left_s(), self.budget.over, _STEP_WORK, seed=seed)
        start = recombined(self.setup, self.best, limits)
        return start and self._cool(start, min(1500 * self.size, brief_moves(self.size)), _MILD_HEAT, seed)

    def _fleet_trials(self, moves: int, most: int) -> list[Any]:
        """Neighbouring fleets that have not had a run nearly this long."""
        fleets = neighbouring_fleets(self.setup, self.best) if KERNELS.ready() else ()
        tried = self._fleets_tried
        due = sorted(
            (f for f in fleets if 2 * tried.get(f.tobytes(), 0) < moves),
            key=lambda f: tried.get(f.tobytes(), 0),
        )
        tried.update({fleet.tobytes(): moves for fleet in islice(due, most)})
        return due[:most]

    def _try_fleet(self, fleet: Any, moves: int, seed: int) -> Schedule | None:
        start = refitted(self.setup, self.best, fleet, self.budget.over)
        return start and self._cool(start, moves, self._heat(), seed)

    def _cool(
        self, start: Schedule, moves: int, heat: float, seed: int | None = None, until_valid: bool = False
    ) -> Schedule:
        seed = next(self._seeds) if seed is None else seed
        began, found, closed = self.run.elapsed_s(), False, self.gap() <= OPTIMAL_GAP

        def watch(score: r.Score) -> None:
            nonlocal found
            found = until_valid and score.fault == score.lost_m3 == 0
            self._watch(score)

        def hurry() -> float:
            if found or self.budget.over():
                return 1.0
            if self.settings.work_limit is not None or closed:
                return 0.0
            return (self.run.elapsed_s() - began) / max(self.budget.until_s - began, 1e-9)

        evenly = not until_valid and not self.best.valid and seed % 2 > 0
        return cool(self.setup, start, Cooling(moves, heat, seed, evenly), hurry, watch)

    def _watch(self, score: r.Score) -> None:
        if score.fault == score.lost_m3 == 0 and not len(self.setup.problem.wishes):
            self._shown_cost = min(self._shown_cost, float(score.cost))
            self.run.report(cost=self._shown_cost)

    def _offer(self, schedule: Schedule | None) -> None:
        if schedule and schedule.beats(self.best):
            if _gained(self.best.score, schedule.score):
                self._fruitless_steps = 0
            self.best = schedule


def _gained(before: r.Score, after: r.Score) -> bool:
    parts = ("fault", "lost_m3", "short_h", "cost")
    return any(getattr(after, part) < getattr(before, part) * (1 - _GAIN) for part in parts)
