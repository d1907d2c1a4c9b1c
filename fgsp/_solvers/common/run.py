"""What both solvers are given and give back: settings, a clock, progress and the result."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fgsp._model.plan import OutsideLift, Plan, Ship, Stopped
from fgsp._model.scenario import Scenario

# The audited plan, with its cost, and its rank: lower is better.
Judge = Callable[[Plan], tuple[Plan, Any]]
Pricing = Literal["auto", "cpsat", "labels"]

_USUAL_SIZE = 250  # FPSOs and cargoes, at the most


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    workers: int = 1
    pricing: Pricing = "auto"
    margin_h: float = 0
    work_limit: float | None = None  # about a second a unit, but counted in steps, so it repeats
    search_only: bool = False  # continuous rules: leave out the CP-SAT steps
    is_region: bool = False  # of a larger scenario, so that a proof or a diagnosis is of no use


@dataclass(frozen=True)
class Progress:
    """Where a solve stands."""

    phase: str = "starting"
    columns: int = 0
    cost: float | None = None  # of the best valid plan
    bound: float | None = None
    elapsed_s: float = 0
    compiling: bool = False  # the kernels are being compiled, once per install
    plan: Plan | None = field(default=None, repr=False)  # the best valid plan so far, audited


@dataclass(frozen=True)
class Found:
    """A solver's answer, before the audit."""

    ships: tuple[Ship, ...] | None  # none: nothing to show
    stopped: Stopped
    lower_bound: float | None = None  # for every valid plan, whatever its margin
    infeasible: bool = False  # proven
    notes: tuple[str, ...] = ()
    outside_lifts: tuple[OutsideLift, ...] = ()
    noise: float = 0  # about how much a longer search might save
    plan: Plan | None = None  # as the judge gave it back, if it did


def scaled_limit_s(scenario: Scenario, seconds: float) -> float:
    """A default time limit. It is longer for a very large scenario, whose audits take seconds."""
    return seconds * max(1.0, (len(scenario.fpsos) + len(scenario.cargoes)) / _USUAL_SIZE)


def _figures(progress: Progress) -> dict[str, Any]:
    """A stage that has no plan or bound yet leaves those of the stage before."""
    return {
        name: value for name, value in vars(progress).items() if name != "elapsed_s" and value is not None
    }


class Run:
    """The clock and the progress feed of one solve. Safe to share between threads.

    `interrupt` is set by Ctrl-C, and `cancel` by the caller. Either ends the run.
    """

    def __init__(
        self,
        time_limit_s: float,
        interrupt: threading.Event,
        observer: Callable[[Progress], None] | None,
        cancel: threading.Event | None = None,
    ) -> None:
        self.time_limit_s = time_limit_s
        self._interrupt = interrupt
        self._cancel = cancel or threading.Event()
        self._observer = observer
        self._began = time.monotonic()
        self._progress = Progress()
        self._observer_error: Exception | None = None
        self._failures: list[str] = []
        self._lock = threading.Lock()

    @property
    def plan(self) -> Plan | None:
        """The last that was reported."""
        return self._progress.plan

    @property
    def failures(self) -> tuple[str, ...]:
        """A note for each part of a solver that was given up, in any stage."""
        return tuple(dict.fromkeys(self._failures))

    def note_failure(self, note: str) -> None:
        self._failures.append(note)

    def is_interrupted(self) -> bool:
        return self._interrupt.is_set() or self._cancel.is_set()

    def elapsed_s(self) -> float:
        return time.monotonic() - self._began

    def left_s(self) -> float:
        return 0.0 if self.is_interrupted() else max(0.0, self.time_limit_s - self.elapsed_s())

    def over(self) -> bool:
        return self.left_s() <= 0

    def why_over(self) -> Stopped:
        return "interrupted" if self.is_interrupted() else "time limit"

    def part(self, seconds: float, shows: Literal["all", "phase", "nothing"] = "all") -> "Run":
        """A run for one stage of this one, from now. `shows` is how much of its progress is this one's.

        A search whose best plan may not be the best of all shows only its phase.
        """

        def observer(progress: Progress) -> None:
            if shows == "all":
                self.report(**_figures(progress))
            elif shows == "phase":
                self.report(phase=progress.phase, compiling=progress.compiling)

        part = Run(seconds, self._interrupt, observer, self._cancel)
        part._failures = self._failures
        return part

    def report(self, **changes: Any) -> None:
        """Update some fields of the progress record and tell the observer.

        The observer's error is raised again by each later report, since a part of a solver may swallow it.
        """
        with self._lock:
            if self._observer_error:
                raise self._observer_error
            self._progress = replace(self._progress, elapsed_s=self.elapsed_s(), **changes)
            if self._observer:
                try:
                    self._observer(self._progress)
                except Exception as error:
                    self._observer_error = error
                    raise
