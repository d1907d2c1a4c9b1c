"""The searches that a board can run on its plan, and what becomes of their results."""

from collections.abc import Callable, Sequence
from functools import partial

from fgsp._board.history import Step
from fgsp._board.jobs import Job, Review
from fgsp._board.session import Session
from fgsp._board.worker import Task
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._operations.editing import Proposal, WorkingPlan

FIX_S = 8.0
REPLAN_S = 20.0


def fix(session: Session) -> None:
    _start(session, "Fixing the rest", "fix the rest", session.working.fix, FIX_S)


def optimise(session: Session, limit_s: float) -> None:
    title, label = ("Solving", "solve") if session.is_blank else ("Optimising", "optimise")
    _start(session, title, label, session.working.optimise, limit_s)


def replan(session: Session, disturbances: Sequence[Disturbance]) -> None:
    """From the hour at which the first disturbance begins."""
    working = session.working
    at_h = max(min(disturbance.from_h or 0 for disturbance in disturbances), working.now_h)
    task = partial(working.replan, disturbances, at_h)
    _start(
        session, "Replanning", "replan", task, REPLAN_S, lambda plan: working.adopt(plan.replace(at_h=at_h))
    )


def tell_failure(session: Session, job: Job, error: Exception) -> None:
    if isinstance(error, InputError):
        session.notice = str(error)
    elif job.stopping:
        session.job_outcome = "Stopped before a valid plan was found."
    else:
        session.notice = f"The solver failed ({error}). Your plan is as it was, and you can try again."


def _start(
    session: Session,
    title: str,
    label: str,
    task: Task,
    limit_s: float,
    adopt: Callable[[Plan], WorkingPlan] | None = None,
) -> None:
    session.start_job(
        title, task, limit_s, partial(_finished, session, label), adopt or session.working.adopt
    )


def _finished(session: Session, label: str, job: Job, result: Proposal | Exception) -> None:
    if isinstance(result, Proposal):
        working, reasons = result.working, result.reasons
    elif best := job.best():
        working = best.working
        reasons = (
            ()
            if job.stopping
            else (f"The solver failed ({result}). This is the best plan that it had found.",)
        )
    else:
        tell_failure(session, job, result)
        return
    before, step = session.working, Step(working, label)
    changes = working.changes_from(before)
    if session.is_blank:
        session.notice = "\n".join(reasons) or None
        if working.calls:
            session.advance(step)
    elif changes or reasons or working.figures != before.figures or working.now_h != before.now_h:
        failed = isinstance(result, Proposal) and not result.valid
        failure = "Stopped before a valid plan was found" if job.stopping else "No valid plan was found"
        title = failure if failed else f"{label.capitalize()}: proposed changes"
        session.review = Review(
            title, step, changes.values(), (*reasons, *(() if failed else working.plan.notes))
        )
    else:
        session.job_outcome = (
            "There is nothing to fix." if label == "fix the rest" else "No better plan was found."
        )
