"""The solver for the continuous rules, for a fresh plan and for a revision alike.

The searches take turns. Retiming polishes what they find, and the proofs run beside them.
"""

import math
from collections.abc import Callable, Iterable
from itertools import chain

from fgsp._model.plan import Plan, Stopped
from fgsp._solvers.common.run import Found, Judge, Run, Settings
from fgsp._solvers.common.signals import abandonable
from fgsp._solvers.continuous.calls.annealer import Draft
from fgsp._solvers.continuous.calls.export import timetable_of_draft
from fgsp._solvers.continuous.calls.runs import CallSearch
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.control import Controller, Deadline
from fgsp._solvers.continuous.diagnosis.bottlenecks import find_bottlenecks
from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.parameters import SHARES, TURNS
from fgsp._solvers.continuous.proofs import Proofs
from fgsp._solvers.continuous.routes.turns import RouteSearch
from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.plans.export import timetable_from
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.plans.imports import schedule_from
from fgsp._solvers.continuous.search.rounds import Search
from fgsp._solvers.continuous.search.tables.problem import set_up
from fgsp._solvers.continuous.timetable import Timetable, earlier_timetable, plan_of, timetable_of

_RETIMING = "Retiming"
_ROUTING = "The route search"
_CALLS = "The call search"
_PROGRESS = "Showing progress"
_NO_COVER = "It is proven that the ships, berths, tanks and hours cannot cover what must be moved."


def solve_continuous(
    instance: Instance,
    preferences: Preferences,
    settings: Settings,
    run: Run,
    judge: Judge,
    start_from: Plan | None = None,
) -> Found:
    """The result is the plan that `judge` ranks best, as it gave it back."""
    run.report(phase="dispatching", compiling=not (KERNELS.ready() or KERNELS.failure))
    return _Solver(Controller(instance, settings, run, judge), preferences, start_from).solve()


def dispatch_continuous(instance: Instance) -> Found:
    """The dispatcher's plan, with no search."""
    setup = set_up(instance)
    plan = plan_of(instance, timetable_from(setup, dispatched(setup)))
    return Found(plan.ships, "finished", outside_lifts=plan.outside_lifts)


class _Solver:
    def __init__(self, control: Controller, preferences: Preferences, start_from: Plan | None) -> None:
        instance = control.instance
        self.control = control
        self.preferences = preferences
        self.reasons = infeasibility_reasons(instance) if control.seeks_proof else []
        control.raise_bound(math.inf if self.reasons else 0)

        starts = [earlier_timetable(instance)] if instance.is_revision else []
        if start_from:
            starts.append(timetable_of(instance, start_from))
            control.start_from(
                starts[-1], Plan(ships=start_from.ships, outside_lifts=start_from.outside_lifts)
            )
        self.setup = set_up(instance, preferences).with_room_for(starts)
        is_long = self.setup.lifts_needed > TURNS.most_lifts_afresh
        given = schedule_from(self.setup, starts[-1]) if starts else None
        first = given if given and (instance.earlier_calls or is_long) else self._dispatched()
        self.search = Search(self.setup, control.budget, first, control.is_optimal, self._show)
        if start_from and given:
            self.search.offer(given)
        self.routes = RouteSearch(self.setup, control.budget)
        self.calls = CallSearch.of(self.setup, control.budget)
        self.search.stand_in = self._next_call_runs
        self._audited: Schedule | None = None
        self._imported = control.best
        self._retimed: set[bytes] = set()
        self._tidied: Timetable | None = None

    def _dispatched(self) -> Schedule:
        control = self.control
        run = self.control.run
        # Even a plan that is cut short must be audited in time.
        audit_s = min(SHARES.most_auditing * run.time_limit_s, control.audit_s(self.setup.lifts_needed))
        until_s = run.time_limit_s + TURNS.grace_s - audit_s
        return dispatched(self.setup, None, lambda: run.is_interrupted() or run.elapsed_s() > until_s)

    def solve(self) -> Found:
        control = self.control
        search = self.search
        try:
            with abandonable():  # an audit cannot poll for Ctrl-C
                self._first_plan()
                with Proofs(control, self.preferences) as proofs, search:
                    stopped = self._take_turns(proofs)
                self._finish(stopped)
        except KeyboardInterrupt:
            last = control.best.plan if control.best else plan_of(control.instance, self._timetable())
            return Found(last.ships, "interrupted", outside_lifts=last.outside_lifts, plan=last)
        notes = [] if control.valid or not control.seeks_proof else self._diagnosis()
        if failure := self._compiling_failure():
            control.run.note_failure(failure)
        assert control.best is not None
        plan = control.best.plan
        infeasible = control.bound == math.inf
        noise = 0 if stopped in ("finished", "stalled") else search.noise
        bound = None if infeasible else control.bound
        return Found(plan.ships, stopped, bound, infeasible, tuple(notes), plan.outside_lifts, noise, plan)

    def _compiling_failure(self) -> str | None:
        return KERNELS.failure or self.routes.failure or (self.calls.failure if self.calls else None)

    def _first_plan(self) -> None:
        control = self.control
        with control.budget.whatever_the_work_limit():
            self.search.repair()
            self._audit_best()
            if not control.valid and control.instance.earlier_calls:  # other volumes may be all it needs
                self._retime_results([self.search.best])
            if control.counts_work:
                self._tidy()
        control.end_round()

    def _take_turns(self, proofs: Proofs) -> Stopped:
        control = self.control
        search = self.search
        if not self.setup.ships:
            proofs.finish()
            return "finished"
        while search.may_run() and (most_s := control.round_s()) > TURNS.least_round_s:
            control.run.report(phase="searching" if control.valid else "repairing")
            if (
                search.rounds
                and self._may_route()
                and self.routes.is_ready()
                and control.is_due(_ROUTING, self._routing_share)
            ):
                self._route(most_s)
            else:
                self._anneal(most_s)
            if control.counts_work and not control.budget.over():
                self._tidy()
            control.end_round()
            proofs.between_rounds(search.is_steady())
            search.threads = max(1, control.budget.settings.workers - proofs.busy_threads())
            if control.best and control.best is not self._imported and not control.run.is_interrupted():
                self._imported = control.best
                search.offer(schedule_from(self.setup, control.best.timetable))
            if stopped := control.why_stop(self._has_settled(), proofs.have_had_their_turn()):
                return stopped
        return control.why_over()

    @property
    def _routing_share(self) -> float:
        return min(self.routes.share, 1 if self.control.valid else SHARES.routing_if_invalid)

    @property
    def _working_calls(self) -> CallSearch | None:
        """Its drafts are of no use without retiming."""
        has_failed = _CALLS in self.control.failures or _RETIMING in self.control.failures
        return None if has_failed else self.calls

    def _may_route(self) -> bool:
        """Where the call search runs, it does the route search's work too."""
        calls = self._working_calls
        runs_calls = calls and self.search.is_short and calls.is_ready()
        return not runs_calls and _ROUTING not in self.control.failures

    def _has_settled(self) -> bool:
        calls = self._working_calls
        if calls and self.search.is_short and not calls.has_had_its_turn():
            return False
        rounds = self.control.patience(self.search.is_short)
        return self.search.idle >= rounds and (self.routes.has_settled() or not self._may_route())

    def _next_call_runs(
        self, best: Schedule, seconds: float, goes_on: Callable[[], bool]
    ) -> Callable[[], None] | None:
        with self.control.guard(_CALLS):
            if (calls := self._working_calls) and (batch := calls.next_batch(best, seconds, goes_on)):
                return self.control.guard(_CALLS)(batch)
        return None

    def _is_cut_short(self) -> bool:
        """The work limit has ended a round part-way. A longer solve would never see what that found."""
        control = self.control
        return control.counts_work and control.why_over() == "work limit" and control.budget.over()

    def _anneal(self, most_s: float) -> None:
        control = self.control
        search = self.search
        if self.routes.leads:  # a long round would take the route search's time
            most_s = min(most_s, max((1 - self._routing_share) * control.spent_s(), TURNS.least_turn_s))
        before = search.best
        results = search.round(most_s)
        if self._is_cut_short() and control.valid:
            return
        if self._audit_best() and search.best is not before:
            self.routes.yield_time()
        if control.is_due(_CALLS, SHARES.retiming_drafts):
            self._retime_draft()
        if search.is_short or not search.best.valid:
            self._retime_results(chain([search.best], *results))

    def _route(self, most_s: float) -> None:
        control = self.control
        search = self.search
        with control.turn(_ROUTING):
            start = control.valid.timetable if control.valid else self._timetable()
            most_s = min(most_s, max(self._routing_share * control.spent_s(), TURNS.least_turn_s))
            found = self.routes.turn(start, most_s, search.threads)
            if (self._is_cut_short() and control.valid) or not control.may_audit():
                return
            before = control.best
            for timetable in found:
                is_best = control.offer(timetable)
                search.offer(schedule := schedule_from(self.setup, timetable), repair=not is_best)
                self._retime_results([schedule])
            self._audit_best()
            self.routes.note_result(has_gained=control.best is not before)

    def _timetable(self) -> Timetable:
        return timetable_from(self.setup, self.search.best)

    def _audit_best(self) -> bool:
        """Whether the search's best plan is news, and the best of all."""
        if self._audited is self.search.best or not self.control.may_audit():
            return False
        if self.control.run.is_interrupted() and self.control.valid and not self.search.rounds:
            return False  # it is only the plan that the search was given
        self._audited = self.search.best
        is_best = self.control.offer(self._timetable())
        if is_best:
            self._imported = self.control.best
        return is_best

    def _show(self, schedule: Schedule) -> None:
        """A better plan, in the middle of a long round."""
        control = self.control
        if not (control.counts_work or control.run.over()) and control.is_due(_PROGRESS, SHARES.progress):
            with control.turn(_PROGRESS):
                if control.offer(timetable_from(self.setup, schedule)):
                    self._imported = control.best

    def _retime_results(self, schedules: Iterable[Schedule]) -> None:
        """A search finds the right calls more often than the exact volumes and times for them."""
        control = self.control
        to_beat = control.valid.rank.cost if control.valid else math.inf
        for schedule in schedules:
            if control.is_over() or not (control.is_due(_RETIMING, SHARES.retiming) and control.retiming_s()):
                return
            is_promising = schedule.cost <= to_beat * (SHARES.worth_retiming if schedule.valid else 1)
            if is_promising and (key := schedule.sequence) not in self._retimed:
                self._retimed.add(key)
                self._retime(timetable_from(self.setup, schedule), TURNS.quick_retiming_s, tidy=False)

    def _retime_draft(self) -> None:
        """The call search's most promising, if it has one."""
        control = self.control
        calls = self._working_calls
        if calls is None or control.run.is_interrupted():
            return
        draft = None
        with control.turn(_CALLS):
            draft = calls.next_draft(control.cost)
        if draft:
            with control.turn(_CALLS):
                self._retime_early_and_late(draft)

    def _retime_early_and_late(self, draft: Draft) -> None:
        control = self.control
        goal = draft.value() * TURNS.as_promised
        seconds = TURNS.draft_retiming_s if goal < control.cost < math.inf else TURNS.quick_retiming_s
        early = timetable_of_draft(self.setup, draft)
        self._retime(early, seconds, tidy=False, goal=goal)
        if control.cost <= goal or draft.violation > 0:
            return
        late = timetable_of_draft(self.setup, draft, late=True)
        if late != early:
            self._retime(late, seconds, tidy=False, goal=goal)

    def _retime(self, timetable: Timetable, seconds: float, tidy: bool, goal: float = 0) -> None:
        from fgsp._solvers.continuous.retiming.retime import retime

        control = self.control
        with control.turn(_RETIMING), control.deadline(seconds) as deadline:
            found = retime(control.instance, timetable, self.preferences, deadline, tidy, goal)
            is_plain = not (self.preferences.asks_anything or control.instance.is_revision)
            cannot_win = is_plain and found.cost > control.cost * (1 + (1e-6 if tidy else -1e-6))
            if found.valid and not cannot_win:
                control.offer(found.timetable, tidied=tidy)

    def _tidy(self) -> None:
        """Retime the best plan, choosing among equal costs as a scheduler would."""
        from fgsp._solvers.continuous.retiming.promptness import with_prompt_discharges

        control = self.control
        if control.best is None or control.best.timetable is self._tidied or control.run.is_interrupted():
            return
        if control.retiming_s() and _RETIMING not in control.failures:
            self._retime(control.best.timetable, control.retiming_s() / 2, tidy=True)
        with control.guard("Bringing discharges forward"):
            given = control.best.timetable
            deadline = Deadline(control.run.left_s() + TURNS.grace_s, control.run.is_interrupted)
            prompt = with_prompt_discharges(control.instance, given, self.preferences, deadline.is_past)
            if prompt is not given:
                control.replace_best(prompt)
        self._tidied = control.best.timetable

    def _finish(self, stopped: Stopped) -> None:
        control = self.control
        search = self.search
        if control.counts_work and control.valid and stopped == "work limit":
            return
        self._retime_draft()
        if stopped in ("finished", "stalled") or search.is_short:
            search.polish()
        self._audit_best()
        self._tidy()

    def _diagnosis(self) -> list[str]:
        """Why there is no valid plan. A limit is blamed only if the search, too, is not to blame."""
        control = self.control
        search = self.search
        is_proven = control.bound == math.inf
        notes = list(self.reasons) or [_NO_COVER] * is_proven
        has_tried = self._has_settled() or (not search.is_short and search.noise < math.inf)
        if (is_proven or has_tried) and not control.run.over():
            control.run.report(phase="finding the bottleneck")
            best, bottlenecks = find_bottlenecks(
                self.setup, search.best, control.run, control.budget.settings
            )
            search.offer(best)
            self._audit_best()
            notes += bottlenecks
        return [] if control.valid else notes
