"""`replan`: freeze what has happened, and solve the rest with as few changes as will do."""

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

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
from fgsp._operations.revising.cargo_changes import withdrawal_notes, without_withdrawn
from fgsp._operations.revising.causes import FirmChange, Setbacks
from fgsp._operations.revising.changes import Change
from fgsp._operations.revising.choice import Judge, bare, margin_for, settings_for
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.revision import FreeSolve, is_as_planned, revising, time_limit_for
from fgsp._operations.revising.search import searched_plans
from fgsp._solvers.common.run import Progress, Run, Settings


@dataclass(frozen=True, repr=False)
class Replan(Result):
    at_h: float
    plan: Plan  # whole, with the past at its actual times and the disturbances recorded
    outcome: Audit  # of the new plan
    doing_nothing: Audit  # of the old one
    changes: tuple[Change, ...]
    firm_changes: tuple[FirmChange, ...] = ()
    free_solve: FreeSolve | None = None


def replan(
    scenario: Scenario,
    plan: Plan,
    at_h: float,
    disturbances: Iterable[Disturbance] = (),
    *,
    margin_h: float | None = None,
    time_limit_s: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Replan:
    """Recover from disturbances, all of which are known by `at_h`. Calls marked `pinned` are kept.

    The margin is the plan's, else the scenario's. The new plan never loses more oil than the old one would.
    The time limit is 60 s, unless only a work limit is given.
    """
    time_limit_s = time_limit_for(scenario, time_limit_s, work_limit, default_s=60)
    settings = settings_for(margin_for(scenario, plan, margin_h), time_limit_s, seed, workers, work_limit)
    if not 0 <= at_h <= scenario.horizon_h:
        horizon = Display.of(scenario).moment(scenario.horizon_h)
        raise InputError(f"the hour to replan at must be from 0 to the horizon, {horizon}.")
    with revising(settings, time_limit_s, on_progress, cancel) as reviser:
        notes = withdrawal_notes(scenario, plan)
        plan = without_withdrawn(scenario, plan)
        if at_h < plan.at_h:
            at_h = plan.at_h
            present = Display.of(scenario).moment(plan.at_h)
            notes.append(f"The plan is history up to {present}, so it is replanned from then.")
        old = bare(plan).replace(disturbances=resolve(scenario, plan, disturbances))
        as_planned = audit(scenario, plan)
        doing_nothing = audit(scenario, old)
        is_disturbed = len(old.disturbances) > len(plan.disturbances)
        has_news = is_disturbed or bool(notes) or margin_h is not None or not is_as_planned(plan, as_planned)
        judge = Judge(scenario, old, at_h, settings.margin_h, Kept())
        revision = reviser.revised(
            judge,
            [reviser.audited(judge, old)],
            partial(_new_plans, scenario, old, at_h, settings) if has_news else None,
            Setbacks(scenario, old, doing_nothing, {}, plan.causes),
            as_planned.cost,
            lambda candidate: not _loses_more(candidate.outcome, doing_nothing),
        )
    noted = revision.plan.replace(notes=(*notes, *revision.plan.notes))
    return Replan(at_h=at_h, doing_nothing=doing_nothing, **vars(replace(revision, plan=noted)))


def _new_plans(scenario: Scenario, old: Plan, at_h: float, settings: Settings, run: Run) -> Iterator[Plan]:
    if scenario.rules == "single-visit":
        from fgsp._operations.replanning.single_visit import single_visit_plans

        return single_visit_plans(scenario, old, at_h, settings, run)
    return searched_plans(scenario, old, at_h, Kept(), settings, run)


def _loses_more(new: Audit, old: Audit) -> bool:
    shut_in_m3 = new.lost_production_m3 - old.lost_production_m3
    return max(shut_in_m3, shut_in_m3 + new.unmet_demand_m3 - old.unmet_demand_m3) > VOLUME_TOLERANCE_M3
