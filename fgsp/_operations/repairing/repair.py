"""`repair`: keep what a scheduler edited or pinned, and make the rest of the plan fit."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.cargoes import cause_of_delay
from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit, replayed
from fgsp._io.formats.atomic import PathLike
from fgsp._io.plans import load_edited
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._operations.repairing.edits import intended
from fgsp._operations.repairing.finishing import finished, is_done, made_way
from fgsp._operations.repairing.past import with_past
from fgsp._operations.revising.changes import OUTSIDE, Booking, Change, bookings, paired, with_calls_changed
from fgsp._operations.revising.choice import Candidate, Judge, margin_for, settings_for
from fgsp._operations.revising.kept import Breach
from fgsp._operations.revising.restowing import restowed
from fgsp._operations.revising.search import searched_plans
from fgsp._solvers.common.run import Progress, Run, Settings
from fgsp._solvers.common.signals import interruptible

_MOST_REASONS = 12


@dataclass(frozen=True, repr=False)
class Repair(Result):
    plan: Plan  # if not `valid`, the nearest that was found
    outcome: Audit
    kept: tuple[Booking, ...]  # the ship and the call of each edit or pin
    changes: tuple[Change, ...]  # from the plan as it was handed in
    reasons: tuple[str, ...]  # why it cannot be done

    @property
    def valid(self) -> bool:
        """Whether the plan passes the audit, and keeps every edit and pin."""
        return self.plan.is_valid


def repair(
    scenario: Scenario,
    plan: Plan | PathLike,
    *,
    margin_h: float | None = None,
    time_limit_s: float = 8,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Repair:
    """Finish a hand edit. Give a schedule by its path: it may have unfinished rows, and shows its edits."""
    if scenario.rules != "continuous":
        raise InputError("repairing needs the continuous rules: under single-visit an hour sets the volume.")
    given = plan if isinstance(plan, Plan) else load_edited(plan, scenario)
    written = given if isinstance(given, Plan) else given.plan
    settings = settings_for(margin_for(scenario, written, margin_h), time_limit_s, seed, workers, work_limit)
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress, cancel)
        audit(scenario, written)  # refuses names that the scenario lacks
        old, kept = intended(scenario, given)
        # An edit may eat into the margin: other calls are not moved to win it back, unless that is asked for.
        return repaired(Judge(scenario, old, written.at_h, margin_h or 0, kept), settings, run)


def repaired(judge: Judge, settings: Settings, run: Run) -> Repair:
    """The judge's old plan made to fit what is kept of it. It searches only if retiming is not enough."""
    scenario, old = judge.scenario, judge.old
    direct = [old] if audit(scenario, old).valid else finished(judge)
    candidates = [judge.audited(plan) for plan in direct]
    if not any(map(is_done, candidates)):
        candidates += map(judge.audited, made_way(judge))
    best = judge.best([c for c in candidates if is_done(c)] or candidates)
    if is_done(best):
        run.report(plan=judge.handed_over(best, "finished"), cost=best.outcome.cost)
    if not judge.holds(best, best.outcome.cost) and not run.is_interrupted():
        run.time_limit_s -= run.elapsed_s()  # each new plan is replayed as these were
        candidates += map(judge.audited, searched(judge, settings, run))
        best = judge.best([c for c in candidates if is_done(c)] or candidates)
    stopped = "interrupted" if run.is_interrupted() else candidates[-1].plan.stopped or "finished"
    new = replace(judge, margin_h=settings.margin_h).handed_over(best, stopped)
    if reasons := reasons_against(judge, best, direct[0]):
        new = new.replace(status="unknown", notes=reasons)
    if judge.now_h:
        new = new.replace(at_h=judge.now_h)
    edits = tuple(booking for booking in bookings(scenario, old) if judge.kept.of(*booking))
    return Repair(new, best.outcome, edits, best.changes, reasons)


def searched(judge: Judge, settings: Settings, run: Run) -> Iterator[Plan]:
    """The search's answers for the time ahead."""
    scenario, old = judge.scenario, judge.old
    stowed = restowed(scenario, old, with_past(scenario, old, judge.kept, judge.now_h))
    # A diversion is history, and so is all before it.
    at_h = max(
        [judge.now_h, *(call.depart_h for ship in old.ships for call in ship.calls if call.diversions)]
    )
    for plan in searched_plans(scenario, stowed, at_h, judge.kept, settings, run):
        yield _with_passages_as_edited(judge, plan)


def _with_passages_as_edited(judge: Judge, plan: Plan) -> Plan:
    """The search sets departures and speeds for itself."""
    typed = {
        new: {key: getattr(old.call, key) for key in judge.kept.of(*old) & {"depart_h", "knots"}}
        for old, new in paired(judge.scenario, judge.old, plan)
        if old and new
    }
    return with_calls_changed(plan, typed)


def reasons_against(judge: Judge, best: Candidate, as_typed: Plan) -> tuple[str, ...]:
    """Why the best plan will not do. `as_typed` holds every edit, so its replay shows what is in the way."""
    return () if is_done(best) else tuple(dict.fromkeys(_reasons(judge, best, as_typed)))[:_MOST_REASONS]


def _reasons(judge: Judge, best: Candidate, as_typed: Plan) -> Iterator[str]:
    display, direct = Display.of(judge.scenario), judge.audited(as_typed)
    replay = replayed(judge.scenario, as_typed)
    for breach in best.breaches:
        obstacle = _obstacle(display, breach, direct, replay)
        yield f"{_named(display, breach.wanted)} cannot be kept: {obstacle}."
    yield from (violation.message for violation in best.outcome.violations)
    if best.outcome.valid:
        yield from (f"As edited: {violation.message}" for violation in direct.outcome.violations)


def _named(display: Display, booking: Booking) -> str:
    ship, call = booking
    who = f"The outside lift of {call.cargo}" if ship == OUTSIDE else f"The call of {ship} at {call.place}"
    return f"{who}, {display.amount(call.volume_m3)} at {display.moment(call.start_h)},"


def _obstacle(display: Display, breach: Breach, direct: Candidate, replay: Replayed) -> str:
    own = next((other for other in direct.breaches if other.wanted == breach.wanted), None)
    if own is None or own.given is None:
        return "no valid plan was found that has it"
    (ship, wanted), call = own.wanted, own.given.call
    if "volume_m3" in own.fields:
        return f"only {display.amount(call.volume_m3)} can be moved"
    if "start_h" not in own.fields and "depart_h" in own.fields:
        return f"the ship is not free until {display.moment(call.depart_h)}"
    soonest = f"it could start at {display.moment(call.start_h)} at the soonest"
    for name, itinerary in replay.inputs.ships.items():
        for index, leg in enumerate(
            itinerary.legs if ship == (OUTSIDE if itinerary.outside else name) else ()
        ):
            if leg.place.name == wanted.place and abs(leg.call.start_h - wanted.start_h) <= HOURS_TOLERANCE:
                return f"{soonest} ({cause_of_delay(replay, name, index)})"
    return soonest
