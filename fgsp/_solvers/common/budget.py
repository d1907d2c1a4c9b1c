"""Counting work, and stopping in time. Decisions rest on work done, not on the clock, so they repeat."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from fgsp._model.plan import Stopped
from fgsp._solvers.common.kernels import Kernels
from fgsp._solvers.common.run import Run, Settings

if TYPE_CHECKING:
    from cpsat_models.search import Limits

T = TypeVar("T")
R = TypeVar("R")

STEPS_PER_UNIT = 50_000_000  # a unit of work is about a second of compiled code
_COMPILED_SLICE = 2_000_000
_PLAIN_SLICE = 10_000
_GRACE_S = 1.0
_AFTERWARDS_S = 0.3  # kept back for the audit and for printing


class OutOfTime(Exception):
    """The time or the work allowed is used up, or the user has pressed Ctrl-C."""


class Budget:
    def __init__(self, run: Run, settings: Settings, kernels: Kernels) -> None:
        self.run = run
        self.kernels = kernels
        self.settings = settings
        self.steps = 0
        self._ending = False
        self.cores_to_spare = threading.Event()
        self.cores_to_spare.set()
        self._most_steps = (settings.work_limit or math.inf) * STEPS_PER_UNIT
        self.plain = False  # stay in plain Python, which for a small job beats loading numba
        self._compiling = False
        self._lock = threading.Lock()

    @property
    def work(self) -> float:
        return self.steps / STEPS_PER_UNIT

    def left_s(self) -> float:
        return self.run.left_s() - min(_AFTERWARDS_S, 0.05 * self.run.time_limit_s)

    def share_used(self) -> float:
        if self.settings.work_limit is not None:
            return self.work / self.settings.work_limit
        return self.run.elapsed_s() / max(self.run.time_limit_s, 1e-9)

    def over(self) -> bool:
        return self._ending or self.left_s() <= 0 or self.steps >= self._most_steps

    def why_over(self) -> Stopped:
        return self.run.why_over() if self.left_s() <= 0 else "work limit"

    def spend(self, work: float) -> None:
        with self._lock:
            self.steps += round(work * STEPS_PER_UNIT)

    def check(self) -> None:
        if self.over():
            raise OutOfTime

    def has(self, kernels: Kernels) -> bool:
        """Whether these further kernels are ready. Work that must repeat waits for them."""
        if not self.kernels.ready():
            return False
        if self.settings.work_limit is not None and not kernels.ready():
            self.run.report(compiling=not kernels.failure)
            kernels.wait(self.over)
        return kernels.ready()

    def entry(self, function: Callable[..., int]) -> Callable[..., int]:
        """`function` compiled, if that is ready and worth loading."""
        if self.plain:
            return function
        chosen = self.kernels.get(function)
        compiling = chosen is function and not self.kernels.failure
        if self._compiling != compiling:
            self._compiling = compiling
            self.run.report(compiling=self._compiling)
        return chosen

    def drive(self, function: Callable[..., int], *arguments: Any, essential: bool = False) -> int:
        """Run a resumable hot loop to its end, a slice at a time. Return its steps.

        An essential one heeds no work limit, and the clock only after the solve's first second.
        """
        total = 0
        while True:
            if not essential or (self.left_s() <= 0 and self.run.elapsed_s() > _GRACE_S):
                self.check()
            chosen = self.entry(function)
            budget = _PLAIN_SLICE if chosen is function else _COMPILED_SLICE
            if not essential:  # end on the same step, however large the slices
                budget = int(max(1, min(budget, self._most_steps - self.steps)))
            with np.errstate(invalid="ignore"):  # compiled code is silent about infinity less infinity
                steps = int(chosen(*arguments, budget))
            self.spend(steps / STEPS_PER_UNIT)
            total += steps
            if steps < budget:
                return total

    def each(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """`function` of every item, on as many threads as there are workers."""
        items = list(items)
        if self.settings.workers == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.settings.workers) as threads:
            return list(threads.map(function, items))

    @contextmanager
    def whatever_the_work_limit(self) -> Iterator[None]:
        """For a first plan, which must not depend on that limit. Its work still counts."""
        most_steps, self._most_steps = self._most_steps, math.inf
        try:
            yield
        finally:
            self._most_steps = most_steps

    @contextmanager
    def threads(self, count: int) -> Iterator[ThreadPoolExecutor]:
        """Threads for work in the background, which is out of time when the block ends."""
        threads = ThreadPoolExecutor(count)
        try:
            yield threads
        finally:
            self._ending = True
            threads.shutdown()
            self._ending = False

    @contextmanager
    def annealers_paused(self, wanted: bool) -> Iterator[None]:
        """Ask the annealers to stand by, so that their cores are free."""
        if wanted:
            self.cores_to_spare.clear()
        try:
            yield
        finally:
            self.cores_to_spare.set()

    def limits(self, work: float) -> "Limits":
        """Limits for one CP-SAT search of at most `work`."""
        from cpsat_models.search import Limits

        self.check()
        if self.settings.work_limit is not None:
            work = min(work, self.settings.work_limit - self.work)
        return Limits(self.left_s(), self.over, work, 1, self.settings.seed)
