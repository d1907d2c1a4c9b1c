"""What works beside the search to prove its plan: the bounds, and CP-SAT on a small instance.

With several workers each has a thread. With one, or under a work limit, they take turns with the search.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import Self

from fgsp._solvers.continuous.control import Controller
from fgsp._solvers.continuous.cpsat.size import is_small
from fgsp._solvers.continuous.instance import Preferences
from fgsp._solvers.continuous.parameters import SHARES, STOPPING, TURNS

_BOUND = "The lower bound"
_CPSAT = "CP-SAT"
_WORK_PER_S = 0.25  # CP-SAT's deterministic seconds


class Proofs:
    def __init__(self, control: Controller, preferences: Preferences) -> None:
        self._control = control
        self._preferences = preferences
        self._settings = control.budget.settings
        has_threads = self._settings.workers > 1 and not control.counts_work
        self._threads = ThreadPoolExecutor(2) if has_threads else None
        self._tasks: dict[str, Future[None]] = {}
        self._ending = False
        self._bounds: Iterator[tuple[float, float]] | None = None
        self._bound_work = 0.0
        self._is_bounded = not control.seeks_proof or control.bound == math.inf
        self._turns = 0
        self._is_small = False
        with control.guard(_CPSAT):
            self._is_small = control.seeks_proof and is_small(control.instance)
        self._is_loaded = False

    def __enter__(self) -> Self:
        self._start(_BOUND, self._bound)
        return self

    def __exit__(self, *_: object) -> None:
        self._ending = True
        if self._threads:
            self._threads.shutdown()

    def between_rounds(self, search_is_steady: bool) -> None:
        if not (self._is_bounded or self._is_running(_BOUND)):
            self._start(_BOUND, self._bound)
        if not (search_is_steady and self._wants_cpsat()) or self._is_running(_CPSAT):
            return
        control = self._control
        if not self._is_loaded:
            if not control.counts_work and control.budget.left_s() < TURNS.cpsat_loading_s:
                return
            self._start(_CPSAT, self._load_cpsat)  # the search must not stand still while it loads
            if self._threads or not self._wants_cpsat():
                return
        is_likely = control.valid is None or control.calls <= SHARES.few_calls
        share = SHARES.cpsat_if_few_calls if is_likely else SHARES.cpsat
        if control.is_due(_CPSAT, share * (2 if self._threads else 1)):
            self._start(_CPSAT, self._solve_exactly)

    def busy_threads(self) -> int:
        """While the gap is wide the bound takes none from the search, and shares a core with retiming."""
        is_bounding = self._is_running(_BOUND) and self._control.gap() <= STOPPING.narrow_gap
        return self._is_running(_CPSAT) + is_bounding

    def have_had_their_turn(self) -> bool:
        has_few_calls = self._control.calls <= SHARES.few_calls
        awaits_cpsat = self._turns < STOPPING.cpsat_turns and has_few_calls and self._wants_cpsat()
        return not awaits_cpsat and (
            self._is_bounded or _BOUND in self._control.failures or not self._threads
        )

    def finish(self) -> None:
        """Where there is nothing to search."""
        self.between_rounds(True)
        for task in self._tasks.values():
            task.result()

    def _is_running(self, part: str) -> bool:
        return part in self._tasks and not self._tasks[part].done()

    def _start(self, part: str, task: Callable[[], None]) -> None:
        def guarded() -> None:
            with self._control.turn(part):
                task()

        if part in self._control.failures:
            return
        if self._threads:
            self._tasks[part] = self._threads.submit(guarded)
        else:
            guarded()

    def _must_stop(self) -> bool:
        return self._ending or self._control.budget.left_s() <= 0 or self._control.is_optimal()

    def _bound(self) -> None:
        """For as long as its share lasts, or it has a core to itself."""
        if self._is_bounded or self._control.run.is_interrupted():
            return
        from fgsp._solvers.continuous.bound.bounding import lower_bounds

        control = self._control
        began_s = self._control.spent_s()
        self._bounds = self._bounds or lower_bounds(
            control.instance, stop=self._must_stop, best_cost=lambda: control.cost
        )
        while (
            self._bound_runs_on()
            or self._bound_spent_s(began_s) <= TURNS.first_bound_s + SHARES.bound * control.spent_s()
        ):
            step = next(self._bounds, None)
            if step is None:
                self._is_bounded = True
                return
            bound, self._bound_work = step
            control.raise_bound(bound)

    def _bound_runs_on(self) -> bool:
        """When time is short and the gap is wide, a better plan is worth more than a better bound."""
        control = self._control
        is_narrow = control.gap() <= STOPPING.narrow_gap
        return bool(self._threads) and (is_narrow or control.run.time_limit_s > TURNS.short_solve_s)

    def _bound_spent_s(self, began_s: float) -> float:
        control = self._control
        return (
            self._bound_work if control.counts_work else control.spent_s(_BOUND) + control.spent_s() - began_s
        )

    def _wants_cpsat(self) -> bool:
        control = self._control
        if self._settings.search_only or control.bound == math.inf:
            return False
        if control.counts_work and control.budget.over():  # the limit has cut the last round short
            return False
        return self._is_small and not self._must_stop() and _CPSAT not in control.failures

    def _load_cpsat(self) -> None:
        import_module("fgsp._solvers.continuous.cpsat.solve")
        self._is_loaded = True

    def _solve_exactly(self) -> None:
        from cpsat_models.search import Limits
        from fgsp._solvers.continuous.cpsat.solve import solve_exactly

        control = self._control
        seed = self._settings.seed + self._turns
        seconds = min(TURNS.first_cpsat_s * 2 ** min(self._turns, 9), TURNS.most_cpsat_s)
        left_s = control.budget.left_s()
        if control.counts_work:
            limits = Limits(left_s, self._must_stop, seconds * _WORK_PER_S, seed=seed)
            control.budget.spend(seconds)
        else:
            limits = Limits(min(seconds, left_s if self._threads else left_s / 2), self._must_stop, seed=seed)
        best = control.valid
        result = solve_exactly(control.instance, limits, self._preferences, best and best.timetable)
        if result.timetable:
            control.offer(result.timetable, tidied=True)
        control.raise_bound(math.inf if result.infeasible else result.lower_bound or 0)
        self._turns += 1
