"""The two searches from a working plan. Each gives a plan and, if it is not what was asked for, why not."""

from dataclasses import replace
from typing import Any

from fgsp._auditing.ranking import rank
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.editing.working import SearchOptions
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
from fgsp._operations.revising.revision import Reviser, does_harm, revising, time_limit_for
from fgsp._solvers.common.run import Settings
from fgsp._solvers.driver import solve

_OPTIMISE_S = 30


def fixed(scenario: Scenario, ledger: Ledger, options: SearchOptions) -> tuple[Plan, tuple[str, ...]]:
    settings, time_limit_s = _settings(scenario, ledger, options, REPAIR_S)
    # Changes count from where calls were before the edits displaced them. An edit may eat into the margin.
    wanted = ledger.replace(plan=ledger.undisplaced(ledger.ships))
    kept = replace(wanted.kept(scenario), lift_weight=LIFT_WEIGHT)
    judge = Judge(scenario, bare(wanted.plan), ledger.now_h, 0, kept)
    with revising(settings, time_limit_s, options.get("on_progress"), options.get("cancel")) as reviser:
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
    return _handed_over(with_margin, reviser, attempt, ledger.plan), attempt.reasons


def _settings(
    scenario: Scenario, ledger: Ledger, options: SearchOptions, default_s: float
) -> tuple[Settings, float]:
    """With the time limit."""
    if unknown := options.keys() - SearchOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    work_limit = options.get("work_limit")
    time_limit_s = time_limit_for(scenario, options.get("time_limit_s"), work_limit, default_s)
    margin_h = margin_for(scenario, ledger.plan, None)
    settings = settings_for(
        margin_h, time_limit_s, options.get("seed", 0), options.get("workers"), work_limit
    )
    return settings, time_limit_s


def _without(kept: Kept, impossible: list[Impossible]) -> Kept:
    """So that the rest can be fixed around the nearest hour or volume that is possible."""
    edited = dict(kept.edited)
    for (ship, call), field, _ in impossible:
        key = ship, call.place, call.start_h
        edited[key] = edited.get(key, frozenset()) - {field}
    return replace(kept, edited=edited)


def _handed_over(judge: Judge, reviser: Reviser, attempt: Attempt, old: Plan) -> Plan:
    stopped = reviser.stopped(attempt.candidates)
    plan = judge.handed_over(attempt.best, stopped).replace(at_h=old.at_h, causes=old.causes)
    if not attempt.reasons:
        reviser.run.report(plan=plan, cost=plan.cost)
    return plan


def optimised(scenario: Scenario, ledger: Ledger, options: SearchOptions) -> tuple[Plan, tuple[str, ...]]:
    settings, time_limit_s = _settings(scenario, ledger, options, _OPTIMISE_S)
    margin_h = settings.margin_h
    if not _has_calls_to_keep(scenario, ledger):
        limited: dict[str, Any] = {**options, "time_limit_s": time_limit_s}
        start_from = ledger.plan if ledger.ids else None
        plan = solve(scenario, margin_h=margin_h, price_margin=False, start_from=start_from, **limited)
        if plan.is_valid:
            return plan, ()
        nearest = plan if plan.ships else ledger.plan.replace(stopped=plan.stopped)
        return nearest, plan.notes or ("No valid plan was found.",)
    judge = Judge(scenario, bare(ledger.plan), ledger.now_h, margin_h, Kept(lift_weight=0))

    def merit(candidate: Candidate) -> tuple[float, ...]:
        return not is_done(candidate), len(candidate.breaches), *rank(scenario, candidate.outcome, margin_h)

    with revising(settings, time_limit_s, options.get("on_progress"), options.get("cancel")) as reviser:
        candidates = [reviser.audited(judge, judge.old)]
        candidates += (reviser.audited(judge, plan) for plan in searched(judge, settings, reviser.run))
    best = min(candidates, key=merit)
    attempt = Attempt(candidates, best, reasons_against(judge, best, judge.old))
    return _handed_over(judge, reviser, attempt, ledger.plan), attempt.reasons


def _has_calls_to_keep(scenario: Scenario, ledger: Ledger) -> bool:
    calls = [booking.call for booking in ledger.bookings(scenario).values()]
    is_under_way = ledger.now_h or ledger.plan.disturbances or (calls and scenario.firm_h)
    is_kept = is_under_way or any(call.pinned for call in calls)
    return scenario.rules == "continuous" and bool(is_kept)
