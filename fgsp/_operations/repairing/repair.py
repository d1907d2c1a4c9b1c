"""`repair`: keep what a scheduler edited or pinned, and make the rest of the plan fit."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._io.formats.atomic import PathLike
from fgsp._io.plans import load_edited
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._operations.repairing.edits import intended
from fgsp._operations.repairing.finishing import finished, is_done
from fgsp._operations.repairing.impossible import impossible_edits
from fgsp._operations.repairing.past import present_for, with_past
from fgsp._operations.repairing.reasons import reasons_against
from fgsp._operations.revising.causes import FirmChange, Setbacks
from fgsp._operations.revising.changes import Booking, Change, bookings, paired, with_calls_changed
from fgsp._operations.revising.choice import Candidate, Judge, margin_for, settings_for
from fgsp._operations.revising.refitting import restowed
from fgsp._operations.revising.revision import (
    FreeSolve,
    Reviser,
    does_harm,
    is_less_harmful,
    revising,
    time_limit_for,
)
from fgsp._operations.revising.search import searched_plans
from fgsp._solvers.common.run import Progress, Run, Settings

REPAIR_S = 8


@dataclass(frozen=True, repr=False)
class Repair(Result):
    plan: Plan  # if not `valid`, the nearest that was found
    outcome: Audit
    kept: tuple[Booking, ...]  # the ship and the call of each edit or pin
    changes: tuple[Change, ...]  # from the plan as it was handed in
    reasons: tuple[str, ...]  # why it cannot be done
    firm_changes: tuple[FirmChange, ...] = ()
    free_solve: FreeSolve | None = None

    @property
    def valid(self) -> bool:
        """Whether the plan passes the audit, and keeps every edit and pin."""
        return self.plan.is_valid


def repair(
    scenario: Scenario,
    plan: Plan | PathLike,
    *,
    margin_h: float | None = None,
    time_limit_s: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Repair:
    """Finish a hand edit. Give a schedule by its path: it may have unfinished rows, and shows its edits.

    What the plan did before its present hour stays. The time limit is 8 s, unless only a work limit is given.
    """
    if scenario.rules != "continuous":
        raise InputError("repairing needs the continuous rules: under single-visit an hour sets the volume.")
    given = plan if isinstance(plan, Plan) else load_edited(plan, scenario)
    written = given if isinstance(given, Plan) else given.plan
    time_limit_s = time_limit_for(scenario, time_limit_s, work_limit, REPAIR_S)
    settings = settings_for(margin_for(scenario, written, margin_h), time_limit_s, seed, workers, work_limit)
    with revising(settings, time_limit_s, on_progress, cancel) as reviser:
        audit(scenario, written)  # refuses names that the scenario lacks
        old, kept = intended(scenario, given)
        # An edit may eat into the margin: other calls are not moved to win it back, unless that is asked for.
        judge = Judge(scenario, old, present_for(written, kept), margin_h or 0, kept)
        attempt = attempted(judge, reviser, old)
        setbacks = Setbacks(scenario, old, attempt.candidates[0].outcome, {}, written.causes)
        with_margin = replace(judge, margin_h=settings.margin_h)
        revision = reviser.finished(with_margin, attempt.candidates, attempt.best, setbacks, None)
    new = revision.plan
    if attempt.reasons:
        new = new.replace(status="unknown", notes=(*attempt.reasons, *reviser.run.failures))
    edits = tuple(booking for booking in bookings(scenario, old) if kept.of(*booking))
    return Repair(
        new,
        revision.outcome,
        edits,
        revision.changes,
        attempt.reasons,
        revision.firm_changes,
        revision.free_solve,
    )


class Attempt(NamedTuple):
    candidates: list[Candidate]
    best: Candidate
    reasons: tuple[str, ...]  # why even that will not do


def attempted(judge: Judge, reviser: Reviser, in_hand: Plan) -> Attempt:
    """Fit the judge's old plan to what is kept of it. There is a search only if retiming is not enough.

    `in_hand` is that plan as it now stands, which will do if it is valid.
    """
    direct = [in_hand] if audit(judge.scenario, in_hand).valid else finished(judge)
    candidates = [reviser.audited(judge, plan) for plan in direct]
    best = _best(judge, candidates)
    holds = judge.holds(best, best.outcome.cost)
    could_be_better = not holds or bool(judge.kept.edited and does_harm(best.outcome))
    if could_be_better and (
        is_done(best) or not any(impossible_edits(judge.scenario, direct[0], judge.kept))
    ):
        plans = searched(judge, reviser.settings, reviser.search_run(best))
        found = [reviser.audited(judge, plan) for plan in plans]
        # If a priced loss or lateness was the only reason to search, nothing else is a reason to change.
        candidates += (one for one in found if not holds or is_less_harmful(one.outcome, best.outcome))
        best = _best(judge, candidates)
    return Attempt(candidates, best, reasons_against(judge, best, direct[0]))


def _best(judge: Judge, candidates: list[Candidate]) -> Candidate:
    return judge.best([candidate for candidate in candidates if is_done(candidate)] or candidates)


def searched(judge: Judge, settings: Settings, run: Run) -> Iterator[Plan]:
    """The search's answers for the time ahead."""
    scenario = judge.scenario
    old = judge.old
    stowed = restowed(scenario, old, with_past(scenario, old, judge.kept, judge.now_h))
    for plan in searched_plans(scenario, stowed, judge.now_h, judge.kept, settings, run):
        yield _with_passages_as_edited(judge, plan)


def _with_passages_as_edited(judge: Judge, plan: Plan) -> Plan:
    """The search sets departures and speeds for itself."""
    typed = {
        new: {key: getattr(old.call, key) for key in judge.kept.of(*old) & {"depart_h", "knots"}}
        for old, new in paired(judge.scenario, judge.old, plan)
        if old and new
    }
    return with_calls_changed(plan, typed)
