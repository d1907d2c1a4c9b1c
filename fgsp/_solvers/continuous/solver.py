"""The solver for the continuous rules: a first plan, then the search, with the bound and CP-SAT beside it."""

import math
from collections.abc import Iterable
from contextlib import closing
from itertools import chain

from fgsp._model.plan import OPTIMAL_GAP, Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Found, Judge, Run, Settings
from fgsp._solvers.common.signals import abandonable
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import set_up
from fgsp._solvers.continuous.diagnosis.bottlenecks import find_bottlenecks
from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
from fgsp._solvers.continuous.incumbent import Incumbent
from fgsp._solvers.continuous.plans.export import plan_of
from fgsp._solvers.continuous.plans.first_plan import dispatched
from fgsp._solvers.continuous.plans.imports import from_plan
from fgsp._solvers.continuous.routes.compiled import KERNELS as ROUTE_KERNELS
from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.cooling import Cooled
from fgsp._solvers.continuous.search.move_mix import SHORT_LIST
from fgsp._solvers.continuous.search.rounds import Search
from fgsp._solvers.continuous.support import Support

_GRACE_S = 0.7  # past the limit, for a first plan
_WIDE_GAP = 0.04
_DIAGNOSIS_SHARE, _MOST_DIAGNOSIS_S = 0.1, 10
_WORTH_RETIMING = 1.02  # times the best cost
_RETIMING_S = 0.015  # of one result of the search
_DRAFT_S, _AS_PROMISED = 0.15, 1.003  # a better draft is retimed for longer, until it costs what it promised
_AUDIT_S_PER_CALL = 4e-4
_MOST_IDLE = 5000  # rounds, where there is no time limit


def solve_continuous(
    scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None, judge: Judge
) -> Found:
    return _Solver(scenario, settings, run, start_from, judge).solve()


def dispatch_continuous(scenario: Scenario) -> Found:
    """The dispatcher's plan, with no search."""
    setup = set_up(scenario)
    plan = plan_of(setup, dispatched(setup))
    return Found(plan.ships, "finished", outside_lifts=plan.outside_lifts)


class _Solver:
    def __init__(
        self, scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None, judge: Judge
    ) -> None:
        run.report(phase="dispatching", compiling=not (KERNELS.ready() or KERNELS.failure))
        self.scenario, self.settings, self.run = scenario, settings, run
        self.budget, self.incumbent = Budget(run, settings, KERNELS), Incumbent(judge, run)
        self.reasons = infeasibility_reasons(scenario)
        self.incumbent.raise_bound(math.inf if self.reasons else 0)
        self.setup = set_up(scenario, settings.margin_h)
        if start_from:
            self.setup = self.setup.for_plans_of(ship.calls for ship in start_from.ships)
        # Even a plan that is cut short must be audited in time.
        audit_s = min(0.8 * run.time_limit_s, 3 * _AUDIT_S_PER_CALL * self.setup.lifts_needed)
        until_s = run.time_limit_s + _GRACE_S - audit_s
        first = dispatched(self.setup, None, lambda: run.is_interrupted() or run.elapsed_s() > until_s)
        self.search = Search(self.setup, self.budget, first, drafting=True)
        self.search.on_valid, self.search.wanted = (
            self.incumbent.note_cost,
            lambda: not self.incumbent.is_optimal(),
        )
        if start_from:
            self.search.offer(from_plan(self.setup, start_from))
            self.incumbent.start_from(Plan(ships=start_from.ships, outside_lifts=start_from.outside_lifts))
        self.support = Support(scenario, self.budget, self.incumbent)
        self._audited: Schedule | None = None
        self._imported: Plan | None = self.incumbent.plan
        self._retimed: set[bytes] = set()

    def solve(self) -> Found:
        search, incumbent = self.search, self.incumbent
        try:
            with abandonable():  # an audit cannot poll for Ctrl-C
                search.repair()
                with self.support, closing(search.rounds(self._reserve_s)) as rounds:
                    stopped = self._search(rounds)
                if not self.run.is_interrupted():
                    self._retime_draft()
                if stopped in ("finished", "stalled") or search.size <= SHORT_LIST:
                    search.polish()
                self._audit_best()
        except KeyboardInterrupt:
            last = incumbent.valid_plan or plan_of(self.setup, search.best)
            return Found(last.ships, "interrupted", outside_lifts=last.outside_lifts)
        if incumbent.plan and self._tidying_s() > 0 and not self.run.is_interrupted():
            self.support.retime(incumbent.plan, self._tidying_s() / 2, tidy=True)
        notes = [] if incumbent.valid_plan else self._diagnosis()
        notes += self.support.failures.values()
        if KERNELS.failure:
            notes.append(KERNELS.failure)
        elif KERNELS.ready() and ROUTE_KERNELS.failure:
            notes.append("The route search could not be compiled, so a tight scenario may come out costlier.")
        elif stopped == "stalled" and not KERNELS.ready():
            notes.append("The fast kernels are still being compiled; the next solve may find a cheaper plan.")
        plan, infeasible = incumbent.plan, incumbent.bound == math.inf
        assert plan is not None
        noise = 0 if stopped in ("finished", "stalled") else search.noise
        bound = None if infeasible else incumbent.bound
        return Found(plan.ships, stopped, bound, infeasible, tuple(notes), plan.outside_lifts, noise)

    def _search(self, rounds: Iterable[list[Cooled]]) -> Stopped:
        search, incumbent, support = self.search, self.incumbent, self.support
        self.run.report(phase="searching" if search.best.valid else "repairing")
        for results in rounds:
            closed = incumbent.cost <= incumbent.bound * (1 + OPTIMAL_GAP)
            if search.size <= SHORT_LIST or not search.best.valid or closed or search.has_settled():
                self._audit_best()
                if support.may_retime(draft=True):
                    self._retime_draft()
                self._retime(results)
            support.between_rounds(search.is_steady())
            search.threads = max(1, self.settings.workers - support.busy_threads())
            if incumbent.plan is not self._imported and incumbent.plan:
                self._imported = incumbent.plan
                search.offer(from_plan(self.setup, incumbent.plan))
            if incumbent.is_optimal():
                return "finished"
            if self._has_stalled():
                return "stalled"
            self.run.report(phase="searching" if incumbent.cost < math.inf else "repairing")
        if not self.setup.ships:
            self._audit_best()
            support.between_rounds(True)
            support.wait_for_bound()
        return search.why_over()

    def _has_stalled(self) -> bool:
        search, incumbent = self.search, self.incumbent
        hopeless = incumbent.bound == math.inf
        if search.is_impatient() or (hopeless and not KERNELS.ready() and self.run.elapsed_s() > 5):
            return hopeless or incumbent.gap() <= 2 * _WIDE_GAP
        if self.run.time_limit_s == math.inf and search.idle > _MOST_IDLE / search.size**2:
            return search.has_settled()
        narrow = hopeless or incumbent.gap() <= _WIDE_GAP
        return narrow and search.has_settled() and self.support.has_had_its_turn()

    def _audit_best(self) -> None:
        if self._audited is not self.search.best:
            self._audited = self.search.best
            if self.incumbent.offer(plan_of(self.setup, self._audited)):
                self._imported = self.incumbent.plan

    def _retime(self, results: list[Cooled]) -> None:
        """Annealing finds the right calls more often than the exact volumes and times for them."""
        for schedule in chain([self.search.best], *results):
            if self.budget.over() or not (self.support.may_retime() and self._tidying_s()):
                return
            promising = schedule.cost <= self.incumbent.cost * (_WORTH_RETIMING if schedule.valid else 1)
            if promising and (key := _sequence(schedule)) not in self._retimed:
                self._retimed.add(key)
                self.support.retime(plan_of(self.setup, schedule), _RETIMING_S, tidy=False)

    def _retime_draft(self) -> None:
        self.support.guarded("The route search", self._retime_next_draft)
        if "The route search" in self.support.failures:
            self.search.stop_drafting()

    def _retime_next_draft(self) -> None:
        drafts = self.search.draft(self.incumbent.cost)
        for draft in drafts:
            goal = (draft.cost or 0) * _AS_PROMISED
            seconds = (
                min(_DRAFT_S / len(drafts), self.budget.left_s())
                if goal < self.incumbent.cost < math.inf
                else 0
            )
            self.support.retime(draft, max(seconds, _RETIMING_S), tidy=False, goal=goal)
            if self.incumbent.cost <= goal:
                break

    def _tidying_s(self) -> float:
        """What retiming the whole plan takes; 0 if that would be too much of the time."""
        seconds = 0.03 + 1.5e-3 * self.search.best.calls * (1 + self.search.best.calls / 400)
        return seconds if seconds <= max(0.1, 0.08 * min(self.run.time_limit_s, 120)) else 0.0

    def _reserve_s(self) -> float:
        if self.settings.work_limit is not None:
            return 0.0
        reserve_s = 3 * _AUDIT_S_PER_CALL * self.search.best.calls + self._tidying_s()
        if self.incumbent.cost == math.inf:
            reserve_s += min(_DIAGNOSIS_SHARE * self.run.time_limit_s, _MOST_DIAGNOSIS_S)
        return reserve_s

    def _diagnosis(self) -> list[str]:
        """Why there is no valid plan. A limit is blamed only if the search, too, is not to blame."""
        proven, search = self.incumbent.bound == math.inf, self.search
        notes = list(self.reasons)
        if proven and not notes:
            notes.append(
                "It is proven that the ships, berths, tanks and hours cannot cover what must be moved."
            )
        if (
            proven or search.has_settled() or (search.size > SHORT_LIST and search.noise < math.inf)
        ) and not self.run.over():
            self.run.report(phase="finding the bottleneck")
            best, bottlenecks = find_bottlenecks(self.setup, search.best, self.run, self.settings)
            search.offer(best)
            self._audit_best()
            notes += bottlenecks
        return [] if self.incumbent.valid_plan else notes


def _sequence(schedule: Schedule) -> bytes:
    """The same for schedules whose ships call at the same places in the same order."""
    counts, sites = r.array(schedule.plan.voyages)["count"], r.array(schedule.plan.stops)["site"]
    order = schedule.legs["vessel"][:, 0].argsort(kind="stable")
    return b"".join(schedule.legs["vessel"][i, :1].tobytes() + sites[i, : counts[i]].tobytes() for i in order)
