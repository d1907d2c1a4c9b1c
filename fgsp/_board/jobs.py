"""A search under way in the worker, and the result that waits to be accepted."""

import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fgsp._board.history import Step
from fgsp._board.view import Json, listed_changes
from fgsp._board.worker import Task, Worker
from fgsp._desk import Trial
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._operations.editing import Change, WorkingPlan
from fgsp._reporting.tables.table import Table
from fgsp._solvers.common.run import Progress

# How long a search may take to stop before it is killed: less if its best plan is here already.
_GRACE_S, _GRACE_WITH_PLAN_S = 5.0, 1.0


class Job:
    def __init__(
        self, worker: Worker, title: str, limit_s: float, adopt: Callable[[Plan], WorkingPlan] | None
    ) -> None:
        """`adopt` makes a working plan of the search's best so far; without it, that cannot be shown."""
        self.title = title
        self.stopping = False
        self._worker, self._limit_s, self._adopt = worker, limit_s, adopt
        self._began = time.monotonic()
        self._progress = Progress()
        self._plan: Plan | None = None
        self._best: tuple[Plan, Step] | None = None
        self._sent, self._over = threading.Event(), threading.Event()

    def start(self, task: Task, finished: Callable[[Any], None]) -> None:
        """`finished` is called on another thread, with the task's result or else its error."""

        def run() -> None:
            try:
                result = self._worker.run(task, self._note, self._sent.set)
            except Exception as error:
                result = error
            self._over.set()
            finished(result)

        threading.Thread(target=run, daemon=True).start()

    def stop(self) -> None:
        def insist() -> None:
            if self._sent.wait(_GRACE_S) and not self._over.is_set():
                self._worker.cancel()
            if not self._over.wait(_GRACE_WITH_PLAN_S if self._plan and self._adopt else _GRACE_S):
                self._worker.kill()

        if not self.stopping:
            self.stopping = True
            threading.Thread(target=insist, daemon=True).start()

    def best(self) -> Step | None:
        """Audited only when it is asked for, since a search may improve many times a second."""
        plan = self._plan
        if plan and self._adopt and not (self._best and self._best[0] is plan):
            with suppress(InputError):  # then the one before stays
                self._best = plan, Step(self._adopt(plan))
        return self._best[1] if self._best else None

    def status(self) -> Json:
        phase = "Compiling the solver, once only" if self._progress.compiling else self._progress.phase
        return {
            "title": self.title,
            "phase": phase[:1].upper() + phase[1:],
            "elapsed_s": min(time.monotonic() - self._began, self._limit_s),
            "limit_s": self._limit_s,
            "stopping": self.stopping,
            "found": self._progress.cost is not None or self._plan is not None,
        }

    def _note(self, progress: Progress) -> None:
        self._progress = progress
        self._plan = progress.plan or self._plan


@dataclass(frozen=True)
class Review:
    """Changes to accept or discard."""

    title: str
    step: Step
    changes: Iterable[Change]
    notes: tuple[str, ...] = ()
    tables: tuple[Table, ...] = ()
    morning: Trial | None = None  # then accepting makes a revision of the desk

    def status(self) -> Json:
        accept = "Accept as a revision" if self.morning else "Accept"
        return {
            "title": self.title,
            "view": self.step.key,
            "accept": accept if self.step.working.outcome.valid else "Accept, with its faults",
            "shift_h": self.morning.roll.to_h if self.morning else 0,
            "changes": listed_changes(self.step.working.scenario, self.changes),
            "tables": [{"title": table.title, **vars(table.grid())} for table in self.tables if table.rows],
            "notes": self.notes,
        }
