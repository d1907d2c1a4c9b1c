"""The two searches from a working plan. Each gives a plan and, if it is not what was asked for, why not."""

import threading
from collections.abc import Callable
from dataclasses import replace

from fgsp._auditing.ranking import rank
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.repairing.edits import LIFT_WEIGHT
from fgsp._operations.repairing.finishing import is_done
from fgsp._operations.repairing.repair import reasons_against, repaired, searched
from fgsp._operations.revising.choice import Candidate, Judge, bare, margin_for, settings_for
from fgsp._operations.revising.kept import Kept
from fgsp._solvers.common.run import Progress, Run
from fgsp._solvers.common.signals import interruptible
from fgsp._solvers.driver import solve


def fixed(
    scenario: Scenario,
    ledger: Ledger,
    *,
    time_limit_s: float = 8,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Plan, tuple[str, ...]]:
    settings = settings_for(margin_for(scenario, ledger.plan, None), time_limit_s, seed, workers, work_limit)
    kept = replace(ledger.kept(scenario), lift_weight=LIFT_WEIGHT)
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress, cancel)
        result = repaired(Judge(scenario, bare(ledger.plan), ledger.now_h, 0, kept), settings, run)
    return result.plan, result.reasons


def optimised(
    scenario: Scenario,
    ledger: Ledger,
    *,
    time_limit_s: float = 30,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Plan, tuple[str, ...]]:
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

    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress, cancel)
        candidates = [judge.audited(judge.old), *map(judge.audited, searched(judge, settings, run))]
    best = min(candidates, key=merit)
    stopped = "interrupted" if run.is_interrupted() else candidates[-1].plan.stopped or "finished"
    return judge.handed_over(best, stopped), reasons_against(judge, best, judge.old)


def _has_calls_to_keep(scenario: Scenario, ledger: Ledger) -> bool:
    calls = [booking.call for booking in ledger.bookings(scenario).values()]
    is_under_way = ledger.now_h or ledger.plan.disturbances or (calls and scenario.firm_h)
    is_kept = is_under_way or any(call.pinned or call.diversions for call in calls)
    return scenario.rules == "continuous" and bool(is_kept)
