"""What is open on a board: its plan with the undo history, and any search or review."""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from fgsp._board.history import History, Step, label_of
from fgsp._board.jobs import Job, Review
from fgsp._board.recovery import Recovery, Unsaved
from fgsp._board.sources import Conflict, DeskFolder, Files, Opened, Source
from fgsp._board.view import Json, listed_changes
from fgsp._board.worker import Task, Worker
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._operations.editing import Edit, WorkingPlan

_SINGLE_VISIT = "Calls cannot be edited under the single-visit rules, where an hour sets the volume."


class Session:
    """Shared by all tabs. Whatever changes it does so inside `changing`."""

    opened: Opened
    history: History
    _first: Step  # as opened
    _saved: Step | None  # none until there is a plan on disk

    def __init__(self, source: Source, search: dict[str, Any]) -> None:
        """`search` holds the settings of every search, such as its seed."""
        self.source, self.search = source, search
        self.version = 1
        self.notice: str | None = None  # stays until it is dismissed
        self.job: Job | None = None
        self.job_outcome: str | None = None  # of a search that left nothing to review
        self.review: Review | None = None
        self.stop_ranking = threading.Event()  # for the ranking of ships that was last asked for
        self._lock = threading.RLock()
        self._last_preview: tuple[Step, Sequence[Edit], Future[WorkingPlan]] | None = None
        self._recovery = Recovery(source)
        if unsaved := self._recovery.take_over():
            self._restore(unsaved)
        else:
            self._begin(source.open())
        self.worker = Worker()

    def close(self) -> None:
        self.worker.close()
        self._recovery.close()

    @property
    def working(self) -> WorkingPlan:
        return self.history.current.working

    @property
    def is_blank(self) -> bool:
        """Whether there is no plan yet."""
        return self._saved is None and self.history.current is self._first

    @property
    def is_unsaved(self) -> bool:
        return self.history.current is not self._saved and not self.is_blank

    @contextmanager
    def changing(self, version: int | None = None) -> Iterator[None]:
        """Refuses a tab that has not seen the latest change."""
        with self._lock:
            if version not in (None, self.version):
                raise Conflict(
                    "Nothing was done: the board had changed, in another tab or as a search ended. "
                    "This tab now shows it as it stands."
                )
            self.stop_ranking.set()
            yield
            self.version += 1

    def status(self, have: Collection[str]) -> Json:
        """`have` holds the keys of the views that the page need not be sent."""
        with self._lock:
            best = self.job.best() if self.job else None
            steps = (self.history.current, best, self.review and self.review.step)
            newer_plan = self.source.newer_plan(self.opened)
            numbered = self.review.step if self.review and self.review.morning else self._first
            return {
                "numbering": numbered.key,
                "version": self.version,
                "view": self.history.current.key,
                "views": {step.key: step.view for step in steps if step and step.key not in have},
                "source": self.source.title(self.opened),
                "unsaved": self.is_unsaved,
                "saved": self._saved and asdict(self._saved.working.figures),
                "undo": self.history.to_undo,
                "redo": self.history.to_redo,
                "read_only": None if self.opened.scenario.rules == "continuous" else _SINGLE_VISIT,
                "job": self.job and self.job.status() | {"view": best and best.key},
                "job_outcome": self.job_outcome,
                "proposal": self.review and self.review.status(),
                "outdated": newer_plan or self.source.newer_scenario(self.opened),
                "load_drops_edits": bool(newer_plan) and self.is_unsaved,
                "can_save_copy": bool(newer_plan) and self.is_unsaved and isinstance(self.source, Files),
                "desk": isinstance(self.source, DeskFolder),
                "notice": self.notice,
            }

    def unsaved_changes(self) -> list[Json]:
        working, saved = self.working, self._saved
        return listed_changes(working.scenario, working.changes_from(saved.working).values()) if saved else []

    def check_idle(self) -> None:
        if self.job:
            raise InputError("The solver is running. Stop it first.")
        if self.review:
            raise InputError("Accept or discard the proposed changes first.")

    def preview(self, edits: Sequence[Edit]) -> WorkingPlan:
        """The plan after these edits. A drop mostly repeats the last preview, which may still be running."""
        step, last = self.history.current, self._last_preview
        if last and last[:2] == (step, edits):
            return last[2].result()
        result: Future[WorkingPlan] = Future()
        self._last_preview = step, edits, result
        try:
            result.set_result(step.working.apply(*edits))
        except Exception as error:
            result.set_exception(error)
        return result.result()

    def edit(self, edits: Sequence[Edit]) -> None:
        self.check_idle()
        self.advance(Step(self.preview(edits), label_of(self.working, edits[0])))

    def advance(self, step: Step) -> None:
        self.history.add(step)
        self._keep_unsaved()

    def undo(self) -> str:
        self.check_idle()
        if not (label := self.history.to_undo):
            raise InputError("There is nothing to undo.")
        self.history.undo()
        self._keep_unsaved()
        return f"Undone: {label}."

    def redo(self) -> str:
        self.check_idle()
        if not (label := self.history.to_redo):
            raise InputError("There is nothing to redo.")
        self.history.redo()
        self._keep_unsaved()
        return f"Done again: {label}."

    def save(self, *, copy: bool) -> str:
        self.check_idle()
        stamp, said = self.source.save(self.opened, self.working.plan, copy=copy)
        self.opened = replace(self.opened, plan=self.working.plan, plan_stamp=stamp)
        self._saved = self.history.current
        self._recovery.clear()
        return said if self.working.outcome.valid else f"{said} It fails the audit, and is marked so."

    def load(self) -> None:
        """Read the source again. Unsaved edits carry over to a changed scenario, but not to another plan."""
        self.check_idle()
        opened = self.source.open()
        carried = None
        if self.is_unsaved and opened.plan_stamp == self.opened.plan_stamp:
            carried = Step(self.working.adopt(self.working.plan, opened.scenario), "your unsaved edits")
        self._begin(opened)
        if carried:
            self.history.add(carried)
        self._keep_unsaved()

    def start_job(
        self,
        title: str,
        task: Task,
        limit_s: float,
        finished: Callable[[Job, Any], None],
        adopt: Callable[[Plan], WorkingPlan] | None,
    ) -> None:
        """`finished` is given the task's result, or else its error, and may change the session."""
        self.check_idle()
        job = self.job = Job(self.worker, title, limit_s, adopt)
        self.job_outcome = None

        def end(result: Any) -> None:
            with self.changing():
                self.job = None
                try:
                    finished(job, result)
                except Exception as error:  # on this thread, nobody else would hear of it
                    self.notice = f"The solver's result cannot be shown ({error}). Your plan is as it was."

        job.start(partial(task, time_limit_s=limit_s, **self.search), end)

    def _begin(self, opened: Opened) -> None:
        self._first = Step(WorkingPlan.of(opened.scenario, opened.plan or Plan(ships=())))
        self.opened = opened
        self.history = History(self._first)
        self._saved = self._first if opened.plan else None
        self.notice = "\n".join(opened.notes) or None

    def _restore(self, unsaved: Unsaved) -> None:
        if unsaved.plan_path and unsaved.plan_path.exists():
            self.source.plan_path = self.source.plan_path or unsaved.plan_path
        try:
            self._begin(self.source.open(unsaved.plan_stamp))
            working = WorkingPlan.from_json(self.opened.scenario, unsaved.working)
        except InputError as error:
            self._begin(self.source.open())
            where = self._recovery.set_aside()
            self.notice = f"Your unsaved edits no longer fit the scenario, and were put in {where}. {error}"
        else:
            self.history.add(Step(working, "your unsaved edits"))
            self.notice = "Your unsaved edits are back. Undo takes them all away."

    def _keep_unsaved(self) -> None:
        if not self.is_unsaved:
            self._recovery.clear()
            return
        try:
            self._recovery.keep(self.working.to_json(), self.opened.plan_stamp)
        except InputError as error:
            self.notice = f"Edits will be lost if the server stops before you save. {error}"
