"""What the page can ask for. A request's JSON gives a function's arguments, after the session.

A query leaves the session as it is. A command changes it, and is answered with its new status, to which it
may add a sentence (`said`) or the call to select.
"""

import threading
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from fgsp._auditing.wording import described
from fgsp._board import morning, searches
from fgsp._board.forms import labelled, read_disturbance, read_edit, read_hour
from fgsp._board.session import Session
from fgsp._board.view import Json, tanks_of, view_of
from fgsp._io.parsing.times import parse_duration
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._operations.editing import Add, Fault, Move, WorkingPlan
from fgsp._reporting import verdicts, words

Edits = Annotated[list[Json], Field(min_length=1, max_length=10)]
Disturbances = Annotated[list[dict[str, str]], Field(min_length=1, max_length=100)]
Route = Callable[..., Any]
QUERIES: dict[str, Route] = {}
COMMANDS: dict[str, Route] = {}
_REVISION_KINDS = {"start": "the start", "morning": "a morning", "edit": "edits", "back": "restored"}


def query(route: Route) -> Route:
    return QUERIES.setdefault(route.__name__, route)


def command(route: Route) -> Route:
    return COMMANDS.setdefault(route.__name__, route)


@query
def status(session: Session, have: tuple[str, ...] = ()) -> Json:
    return session.status(have)


@query
def choices(session: Session, call: str) -> Json:
    """Why each row cannot take a call that has been picked up."""
    session.stop_ranking.set()
    working = session.working
    if call in working.calls and not working.calls[call].lifts:
        return {"ships": {}, "ports": working.ports_for(call)}
    return {"ships": working.ships_for(call), "ports": {}}


@query
def preview(session: Session, edits: Edits) -> Json:
    before = session.working
    trial = session.preview([read_edit(before.scenario, edit, before.calls) for edit in edits])
    return {
        "tanks": list(tanks_of(trial.scenario, trial.outcome)),
        "figures": asdict(trial.figures),
        "new_fault": _new_fault(before, trial.faults),
    }


@query
def changes(session: Session) -> list[Json]:
    return session.unsaved_changes()


@query
def stop_ranking(session: Session) -> None:
    session.stop_ranking.set()


@query
def alternatives(session: Session, call: str) -> list[Json]:
    """In a large fleet this takes seconds. Stopped, it gives the ships that it has tried."""
    session.stop_ranking.set()
    cancel = session.stop_ranking = threading.Event()
    working = session.working
    return [
        {
            "ship": option.ship,
            "reason": option.reason,
            "figures": option.figures and asdict(option.figures),
            "extra_cost": option.extra_cost,
            "new_fault": _new_fault(working, option.faults),
        }
        for option in working.alternatives(call, cancel=cancel)
    ]


@query
def whatif(session: Session, disturbances: Disturbances) -> Json:
    working = session.working
    display = Display.of(working.scenario)
    result = working.whatif([read_disturbance(working.scenario, typed) for typed in disturbances])
    chains = [
        {"title": verdicts.chain_title(display, c), "place": c.place, "hour": c.from_h, "steps": c.steps}
        for c in verdicts.worst_first(result.chains)
    ]
    return {
        "view": view_of(working, result),
        "described": [described(disturbance, display) for disturbance in result.disturbances],
        "verdict": asdict(verdicts.of_whatif(display, result)),
        "chains": chains,
        "slips": len(result.slips),
    }


@query
def expected(session: Session, to: str) -> Json:
    return morning.sheet(session, _morning_hour(session, to))


@query
def revisions(session: Session) -> list[Json]:
    display = Display.of(session.opened.scenario)
    listed = []
    for one in morning.desk_of(session).revisions():
        kind = f"revision {one.restores} restored" if one.restores else _REVISION_KINDS[one.kind]
        details = (
            f"Made {one.made:%d %b %H:%M}",
            f"{display.money(one.cost)} {display.scenario.currency}".strip() if one.valid else "not valid",
            f"{words.count(one.changed_calls, 'call')} changed" if one.changed_calls else "",
            one.note,
        )
        title = f"Revision {one.number}: {kind}"
        listed.append({"number": one.number, "title": title, "detail": " · ".join(filter(None, details))})
    return listed


@query
def revision(session: Session, number: int) -> Json:
    morning.desk_of(session)
    opened = session.source.open(str(number))
    assert opened.plan is not None
    return view_of(WorkingPlan.of(opened.scenario, opened.plan))


@command
def edit(session: Session, edits: Edits) -> Json:
    before = session.working
    first, *_ = made = [read_edit(before.scenario, edit, before.calls) for edit in edits]
    session.edit(made)
    if isinstance(first, Add):
        added = (id_ for id_, call in session.working.calls.items() if call.lifts and id_ not in before.calls)
        return {"call": next(added, None)}
    return {"call": first.call} if isinstance(first, Move) else {}


@command
def undo(session: Session) -> Json:
    return {"said": session.undo()}


@command
def redo(session: Session) -> Json:
    return {"said": session.redo()}


@command
def save(session: Session, copy: bool = False) -> Json:
    return {"said": session.save(copy=copy)}


@command
def load(session: Session) -> Json:
    session.load()
    return {"said": "Loaded, and audited again."}


@command
def dismiss(session: Session) -> None:
    session.notice = None


@command
def fix(session: Session) -> None:
    searches.fix(session)


@command
def optimise(session: Session, seconds: Annotated[float, Field(gt=0, le=3600)]) -> None:
    searches.optimise(session, seconds)


@command
def replan(session: Session, disturbances: Disturbances) -> None:
    searches.replan(session, [read_disturbance(session.opened.scenario, typed) for typed in disturbances])


@command
def stop(session: Session) -> None:
    if session.job:
        session.job.stop()


@command
def accept(session: Session) -> Json:
    if not (review := session.review):
        raise InputError("No changes are proposed.")
    if not review.morning:
        session.review = None
        session.advance(review.step)
        return {}
    made = morning.desk_of(session).accept(review.morning)
    session.review = None
    session.load()
    return {"said": f"Saved as revision {made.number}."}


@command
def discard(session: Session) -> None:
    session.review = None


@command
def news(session: Session, to: str, extend: str, rows: list[morning.Row]) -> None:
    with labelled("Extend the horizon"):
        extend_h = parse_duration(extend or "0")
    morning.start(session, _morning_hour(session, to), extend_h, rows)


@command
def restore(session: Session, number: int) -> Json:
    morning.check_current(session)
    made = morning.desk_of(session).back(number, based_on=int(session.opened.plan_stamp))
    session.load()
    return {"said": f"Revision {number} is restored, as revision {made.number}."}


def _new_fault(before: WorkingPlan, faults: Iterable[Fault]) -> str | None:
    return next((fault.message for fault in faults if fault not in before.faults), None)


def _morning_hour(session: Session, text: str) -> float:
    with labelled("The time now"):
        return read_hour(session.opened.scenario, text)
