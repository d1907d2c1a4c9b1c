"""`replan`: freeze what has happened, and solve the rest with as few changes as will do."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import Change
from fgsp._operations.revising.choice import Judge, bare, margin_for, settings_for
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.search import searched_plans
from fgsp._solvers.common.run import Progress, Run, Settings
from fgsp._solvers.common.signals import interruptible


@dataclass(frozen=True, repr=False)
class Replan(Result):
    at_h: float
    plan: Plan  # whole, with the past at its actual times and the disturbances recorded
    outcome: Audit  # of the new plan
    doing_nothing: Audit  # of the old one
    changes: tuple[Change, ...]


def replan(
    scenario: Scenario,
    plan: Plan,
    at_h: float,
    disturbances: Iterable[Disturbance] = (),
    *,
    margin_h: float | None = None,
    time_limit_s: float = 60,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Replan:
    """Recover from disturbances, all of which are known by `at_h`. Calls marked `pinned` are kept.

    The margin is the plan's, else the scenario's. The new plan never loses more oil than the old one would.
    """
    settings = settings_for(margin_for(scenario, plan, margin_h), time_limit_s, seed, workers, work_limit)
    if not 0 <= at_h <= scenario.horizon_h:
        horizon = Display.of(scenario).moment(scenario.horizon_h)
        raise InputError(f"the hour to replan at must be from 0 to the horizon, {horizon}.")
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress)
        old = bare(plan).replace(disturbances=resolve(scenario, plan, disturbances))
        doing_nothing = audit(scenario, old)
        judge = Judge(scenario, old, at_h, settings.margin_h, Kept())
        candidates = [judge.audited(old)]
        no_news = margin_h is None and len(old.disturbances) == len(plan.disturbances) and doing_nothing.valid
        if not (no_news or judge.holds(candidates[0], audit(scenario, plan).cost)):
            run.time_limit_s -= 2 * run.elapsed_s()  # each new plan is replayed as the old one was
            candidates += map(judge.audited, _new_plans(scenario, old, at_h, settings, run))
    first, *others = candidates
    best = judge.best([first, *(c for c in others if not _loses_more(c.outcome, doing_nothing))])
    stopped = "interrupted" if interrupt.is_set() else candidates[-1].plan.stopped or "finished"
    return Replan(at_h, judge.handed_over(best, stopped), best.outcome, doing_nothing, best.changes)


def _new_plans(scenario: Scenario, old: Plan, at_h: float, settings: Settings, run: Run) -> Iterator[Plan]:
    if scenario.rules == "single-visit":
        from fgsp._operations.replanning.single_visit import single_visit_plans

        return single_visit_plans(scenario, old, at_h, settings, run)
    return searched_plans(scenario, old, at_h, Kept(), settings, run)


def _loses_more(new: Audit, old: Audit) -> bool:
    shut_in_m3 = new.lost_production_m3 - old.lost_production_m3
    return max(shut_in_m3, shut_in_m3 + new.unmet_demand_m3 - old.unmet_demand_m3) > VOLUME_TOLERANCE_M3
