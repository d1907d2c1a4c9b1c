"""The two searches from a working plan. Each gives a plan and, if it is not what was asked for, why not."""

import threading
from collections.abc import Callable
from dataclasses import replace

from fgsp._auditing.ranking import rank
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.repairing.edits import LIFT_WEIGHT
from fgsp._operations.repairing.finishing import is_done
from fgsp._operations.repairing.impossible import Impossible, impossible_edits
from fgsp._operations.repairing.reasons import call_in_words, reasons_against
from fgsp._operations.repairing.repair import (
    REPAIR_S,
    Attempt,
    attempted,
    searched,
)
from fgsp._operations.revising.choice import Candidate, Judge, bare, margin_for, settings_for
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.revision import does_harm, revising, time_limit_for
from fgsp._solvers.common.run import Progress, Run
from fgsp._solvers.driver import solve

_OPTIMISE_S = 30


def fixed(
    scenario: Scenario,
    ledger: Ledger,
    *,
    time_limit_s: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Plan, tuple[str, ...]]:
    time_limit_s = time_limit_for(scenario, time_limit_s, work_limit, REPAIR_S)
    settings = settings_for(margin_for(scenario, ledger.plan, None), time_limit_s, seed, workers, work_limit)
    # Changes count from where calls were before the edits displaced them. An edit may eat into the margin.
    wanted = ledger.replace(plan=ledger.undisplaced(ledger.ships))
    kept = replace(wanted.kept(scenario), lift_weight=LIFT_WEIGHT)
    judge = Judge(scenario, bare(wanted.plan), ledger.now_h, 0, kept)
    with revising(settings, time_limit_s, on_progress, cancel) as reviser:
        impossible = list(impossible_edits(scenario, judge.old, kept))
        judge = replace(judge, kept=_without(kept, impossible))
        in_hand = reviser.audited(judge, bare(ledger.plan))
        if is_done(in_hand) and not does_harm(in_hand.outcome):  # a missed preference is no fault to fix
            attempt = Attempt([in_hand], in_hand, ())
        else:
            attempt = attempted(judge, reviser, bare(ledger.plan))
    display = Display.of(scenario)
    lost = (f"{call_in_words(display, one.booking)} cannot be kept. {one.why}" for one in impossible)
    attempt = attempt._replace(reasons=(*lost, *attempt.reasons))
    with_margin = replace(judge, margin_h=settings.margin_h)
    return _handed_over(with_margin, reviser.run, attempt, ledger.plan), attempt.reasons


def _without(kept: Kept, impossible: list[Impossible]) -> Kept:
    """So that the rest can be fixed around the nearest hour or volume that is possible."""
    edited = dict(kept.edited)
    for (ship, call), field, _ in impossible:
        key = ship, call.place, call.start_h
        edited[key] = edited.get(key, frozenset()) - {field}
    return replace(kept, edited=edited)


def _handed_over(judge: Judge, run: Run, attempt: Attempt, old: Plan) -> Plan:
    stopped = "interrupted" if run.is_interrupted() else attempt.candidates[-1].plan.stopped or "finished"
    plan = judge.handed_over(attempt.best, stopped).replace(at_h=old.at_h, causes=old.causes)
    if not attempt.reasons:
        run.report(plan=plan, cost=plan.cost)
    return plan


def optimised(
    scenario: Scenario,
    ledger: Ledger,
    *,
    time_limit_s: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Plan, tuple[str, ...]]:
    time_limit_s = time_limit_for(scenario, time_limit_s, work_limit, _OPTIMISE_S)
    margin_h = margin_for(scenario, ledger.plan, None)
    if not _has_calls_to_keep(scenario, ledger):
        plan = solve(
            scenario,
            time_limit_s=time_limit_s,
            seed=seed,
            workers=workers,
            margin_h=margin_h,
            price_margin=False,
            work_limit=work_limit,
            start_from=ledger.plan if ledger.ids else None,
            on_progress=on_progress,
            cancel=cancel,
        )
        if plan.is_valid:
            return plan, ()
        nearest = plan if plan.ships else ledger.plan.replace(stopped=plan.stopped)
        return nearest, plan.notes or ("No valid plan was found.",)
    settings = settings_for(margin_h, time_limit_s, seed, workers, work_limit)
    judge = Judge(scenario, bare(ledger.plan), ledger.now_h, margin_h, Kept(lift_weight=0))

    def merit(candidate: Candidate) -> tuple[float, ...]:
        return not is_done(candidate), len(candidate.breaches), *rank(scenario, candidate.outcome, margin_h)

    with revising(settings, time_limit_s, on_progress, cancel) as reviser:
        candidates = [reviser.audited(judge, judge.old)]
        candidates += (reviser.audited(judge, plan) for plan in searched(judge, settings, reviser.run))
    best = min(candidates, key=merit)
    attempt = Attempt(candidates, best, reasons_against(judge, best, judge.old))
    return _handed_over(judge, reviser.run, attempt, ledger.plan), attempt.reasons


def _has_calls_to_keep(scenario: Scenario, ledger: Ledger) -> bool:
    calls = [booking.call for booking in ledger.bookings(scenario).values()]
    is_under_way = ledger.now_h or ledger.plan.disturbances or (calls and scenario.firm_h)
    is_kept = is_under_way or any(call.pinned for call in calls)
    return scenario.rules == "continuous" and bool(is_kept)
