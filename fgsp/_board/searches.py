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
_FIX = "fix the rest"


def fix(session: Session) -> None:
    _start(session, "Fixing the rest", _FIX, session.working.fix, FIX_S)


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
    if isinstance(result, Exception):
        if not (best := job.best()):
            tell_failure(session, job, result)
            return
        crash = () if job.stopping else (f"The solver failed ({result}). This is the best plan that it had.",)
        result = Proposal(
            best.working, best.working.changes_from(session.working), crash, True, "interrupted"
        )
    working, step = result.working, Step(result.working, label)
    if session.is_blank:
        session.notice = "\n".join(result.reasons) or None
        if working.calls or result.valid:
            session.advance(step)
    elif result.changes or result.reasons or _essentials(working) != _essentials(session.working):
        notes = (*result.reasons, *(working.plan.notes if result.valid else ()))
        session.review = Review(_title(label, job, result), step, result.changes.values(), notes)
    else:
        session.job_outcome = "There is nothing to fix." if label == _FIX else "No better plan was found."


def _essentials(working: WorkingPlan) -> object:
    """What a search may change without changing a call."""
    return working.outcome.valid, round(working.outcome.cost), working.now_h, working.plan.disturbances


def _title(label: str, job: Job, result: Proposal) -> str:
    if result.valid:
        return f"{label.capitalize()}: proposed changes"
    if job.stopping:
        return "Stopped before the search had a full answer"
    return (
        "The nearest valid plan: an edit or a pin is not kept"
        if result.working.outcome.valid
        else "No valid plan was found"
    )
