"""The steps that roll, replan and repair share: search, solve freely for comparison, choose and explain."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from math import inf, isclose

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.plan import OPTIMAL_GAP, Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.causes import FirmChange, Setbacks
from fgsp._operations.revising.changes import NOTICEABLE_H, Change, changes_between, firm_changes
from fgsp._operations.revising.choice import Candidate, Judge, bare
from fgsp._operations.revising.refitting import held_to_etas
from fgsp._operations.revising.search import searched_plans
from fgsp._solvers.common.run import Progress, Run, Settings, scaled_limit_s
from fgsp._solvers.common.signals import interruptible
from fgsp._solvers.continuous.compiled import KERNELS

# The free re-solve gets this share of the limit, up to so many seconds.
_FREE_SHARE = 0.1
_MOST_FREE_S = 5
_LITTLE_UPHEAVAL = 0.2  # in voyages' cost: one imminent lift, or five distant calls, moved by hours
_AUDITS_AFTER_A_SEARCH = 2  # time is kept back for so many


@dataclass(frozen=True)
class FreeSolve:
    """The best plan found in the time if any call that is not pinned, edited or begun may change."""

    cost: float
    saving: float  # on the revised plan
    calls_changed: int  # from the revised plan


@dataclass(frozen=True)
class Revision:
    plan: Plan
    outcome: Audit
    changes: tuple[Change, ...]
    firm_changes: tuple[FirmChange, ...]
    free_solve: FreeSolve | None  # none: no valid plan to compare, or no time


def time_limit_for(
    scenario: Scenario, time_limit_s: float | None, work_limit: float | None, default_s: float
) -> float:
    """A work limit alone sets no time limit, so that the result repeats on a busy machine."""
    if time_limit_s is not None:
        return time_limit_s
    return scaled_limit_s(scenario, default_s) if work_limit is None else inf


@contextmanager
def revising(
    settings: Settings,
    time_limit_s: float,
    on_progress: Callable[[Progress], None] | None,
    cancel: threading.Event | None,
) -> Iterator["Reviser"]:
    """Starts the clock, and takes Ctrl-C as a request to finish."""
    with interruptible() as interrupt:
        yield Reviser(settings, Run(time_limit_s, interrupt, on_progress, cancel))


@dataclass
class Reviser:
    settings: Settings
    run: Run
    audit_s: float = 0  # the longest that a candidate has taken to audit

    def audited(self, judge: Judge, plan: Plan) -> Candidate:
        began_s = self.run.elapsed_s()
        candidate = judge.audited(held_to_etas(judge.scenario, plan, judge.now_h))
        self.audit_s = max(self.audit_s, self.run.elapsed_s() - began_s)
        return candidate

    def revised(
        self,
        judge: Judge,
        direct: list[Candidate],
        search: Callable[[Run], Iterable[Plan]] | None,
        setbacks: Setbacks,
        planned_cost: float | None = None,
        is_allowed: Callable[[Candidate], bool] = lambda _: True,
    ) -> Revision:
        """The best of the `direct` candidates, or of `search` if there is one and they fall short."""
        best = judge.best(direct)
        found = list[Candidate]()
        holds = judge.holds(best, best.outcome.cost if planned_cost is None else planned_cost)
        upheaval = judge.upheaval(best)
        if search and (does_harm(best.outcome) or upheaval > _LITTLE_UPHEAVAL or not holds):
            found = [self.audited(judge, plan) for plan in search(self.search_run(best))]
            # A plan that holds gives way only to one that does less harm, or changes less.
            useful = (
                one
                for one in found
                if not holds or is_less_harmful(one.outcome, best.outcome) or judge.upheaval(one) < upheaval
            )
            best = judge.best([best, *filter(is_allowed, useful)])
        return self.finished(judge, [*direct, *found], best, setbacks, is_allowed if search else None)

    def search_run(self, best: Candidate) -> Run:
        """The time for a search from `best`, less that for the free re-solve and for auditing both."""
        run = self.run.part(max(self.run.left_s() - self._free_s - 2 * self._auditing_s, 0))
        _report(run, best)
        return run

    def finished(
        self,
        judge: Judge,
        candidates: list[Candidate],
        best: Candidate,
        setbacks: Setbacks,
        may_replace: Callable[[Candidate], bool] | None,
    ) -> Revision:
        """A free re-solve's plan takes the place of `best` only to avoid harm, and if `may_replace` it."""
        _report(self.run, best)
        free = self._solved_freely(judge, best)
        if may_replace and does_harm(best.outcome):
            best = self._least_harmful(judge, candidates, best, free, may_replace)
        plan = judge.handed_over(best, self.stopped(candidates))
        outcome = best.outcome
        notes = (*plan.notes, *self.run.failures)
        plan = plan.replace(at_h=judge.now_h, causes=setbacks.causes(outcome), notes=notes)
        if plan.causes:
            outcome = audit(judge.scenario, plan)
        firm = firm_changes(judge.scenario, judge.old, plan, judge.now_h)
        explained = tuple(setbacks.firm_change(change, outcome) for change in firm)
        if outcome.valid:
            self.run.report(cost=outcome.cost, plan=plan)
        free_solve = _compared(judge, best, free) if free else None
        return Revision(plan, outcome, best.changes, explained, free_solve)

    def _least_harmful(
        self,
        judge: Judge,
        candidates: list[Candidate],
        best: Candidate,
        free: Candidate | None,
        may_replace: Callable[[Candidate], bool],
    ) -> Candidate:
        """A cheaper plan with less harm shows that the harm is not worth bearing.

        Then a candidate that was too dear may be best. If `free` is no such plan, a second free re-solve
        gets the rest of the time.
        """

        def is_milder(one: Candidate) -> bool:
            return may_replace(one) and is_less_harmful(one.outcome, best.outcome)

        def chosen(*found: Candidate | None) -> Candidate:
            milder = [one for one in found if one and is_milder(one)]
            return judge.best([best, *filter(is_milder, candidates), *milder]) if milder else best

        first = chosen(free)
        if not does_harm(first.outcome) or self._spare_s < self._free_s:
            return first
        start = free if free and free.outcome.valid and may_replace(free) else best
        return chosen(free, self._searched_freely(judge, start, self.settings, inf))

    def stopped(self, candidates: list[Candidate]) -> Stopped:
        """Why the last search ended, if there was one."""
        return "interrupted" if self.run.is_interrupted() else candidates[-1].plan.stopped or "finished"

    @property
    def _free_s(self) -> float:
        return min(_FREE_SHARE * self.run.time_limit_s, _MOST_FREE_S)

    @property
    def _auditing_s(self) -> float:
        return _AUDITS_AFTER_A_SEARCH * self.audit_s

    @property
    def _spare_s(self) -> float:
        return max(self.run.left_s() - self._auditing_s, 0)

    def _solved_freely(self, judge: Judge, best: Candidate) -> Candidate | None:
        """Briefly, for the comparison."""
        settings = self.settings
        if settings.work_limit is not None:
            shorter = replace(settings, work_limit=_FREE_SHARE * settings.work_limit)
            return self._searched_freely(judge, best, shorter, inf)
        return self._searched_freely(judge, best, settings, self._free_s)

    def _searched_freely(
        self, judge: Judge, start: Candidate, settings: Settings, most_s: float
    ) -> Candidate | None:
        if not self._spare_s or judge.scenario.rules != "continuous":
            return None
        self.run.report(phase="comparing with a free re-solve")
        scenario = judge.scenario.model_copy(update={"firm_h": 0})
        kept = replace(judge.kept, lift_weight=0)
        if KERNELS.ready():
            _load_search()
        run = self.run.part(min(most_s, self._spare_s), shows="nothing")
        plans = searched_plans(scenario, bare(start.plan), judge.now_h, kept, settings, run)
        found = [self.audited(judge, plan) for plan in plans]
        return min(found, key=lambda one: (not one.outcome.valid, one.outcome.cost), default=None)


@cache
def _load_search() -> None:
    """This takes most of a second, which would leave a short search no time."""
    from fgsp._solvers.continuous.warm_up import warm_up

    warm_up()


def _report(run: Run, best: Candidate) -> None:
    if best.outcome.valid and not best.breaches:
        run.report(cost=best.outcome.cost, plan=best.plan.replace(status="feasible"))


def is_as_planned(plan: Plan, outcome: Audit) -> bool:
    """Whether its replay holds no surprise. If it does, the scenario has changed since the plan was made."""
    if not outcome.valid:
        return False
    if plan.cost is not None:
        return isclose(plan.cost, outcome.cost, rel_tol=OPTIMAL_GAP)
    return _lost_m3(outcome) <= sum(loss.volume_m3 for loss in plan.losses) + VOLUME_TOLERANCE_M3


def does_harm(outcome: Audit) -> bool:
    """Whether the plan breaks a rule, loses oil or is late, priced or not."""
    return not outcome.valid or _lost_m3(outcome) > VOLUME_TOLERANCE_M3 or _late_h(outcome) > NOTICEABLE_H


def is_less_harmful(new: Audit, old: Audit) -> bool:
    """In any one respect. Whether that is worth its cost is for the ranking to say."""
    saves_oil = _lost_m3(new) < _lost_m3(old) - VOLUME_TOLERANCE_M3
    saves_time = _late_h(new) < _late_h(old) - NOTICEABLE_H
    return saves_oil or saves_time or len(new.violations) < len(old.violations)


def _lost_m3(outcome: Audit) -> float:
    return outcome.lost_production_m3 + outcome.unmet_demand_m3


def _late_h(outcome: Audit) -> float:
    return sum(cargo.lift_late_h + cargo.delivery_late_h for cargo in outcome.cargoes)


def _compared(judge: Judge, best: Candidate, free: Candidate) -> FreeSolve | None:
    if not best.outcome.valid:
        return None
    saving = best.outcome.cost - free.outcome.cost
    if not free.outcome.valid or saving <= OPTIMAL_GAP * abs(best.outcome.costs.variable):
        return FreeSolve(best.outcome.cost, 0.0, 0)
    changes = changes_between(judge.scenario, best.plan, free.plan, judge.now_h - HOURS_TOLERANCE)
    return FreeSolve(free.outcome.cost, saving, len(changes))
