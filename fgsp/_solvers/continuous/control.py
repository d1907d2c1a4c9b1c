"""The controller of a solve or a revision: the best plan so far, time shares, and when to stop.

Under a work limit every decision rests on work done, and none on the limit or the clock. So a result
repeats, and a longer solve passes through every plan that a shorter one finds.
"""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from fgsp._model.plan import OPTIMAL_GAP, Plan, Stopped
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Judge, Run, Settings
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.parameters import SAME_COST, SHARES, STOPPING, TURNS
from fgsp._solvers.continuous.timetable import Timetable, plan_of

_TIDINESS = 1e-6  # a tidy plan may cost this share more: a search shaves that off by using up tolerances


class Best(NamedTuple):
    timetable: Timetable
    plan: Plan  # as the judge gave it back
    rank: Any


class Deadline:
    """For one piece of work, which the end of the whole solve cuts short too.

    With `counts_work`, its seconds are those that the work is said to take, so that the result repeats.
    """

    def __init__(
        self, seconds: float, stop: Callable[[], bool] = lambda: False, counts_work: bool = False
    ) -> None:
        self.work = 0.0
        self.counts_work = counts_work
        self._seconds = seconds
        self._stop = stop
        self._began = time.monotonic()

    def spent_s(self) -> float:
        return self.work if self.counts_work else time.monotonic() - self._began

    def left_s(self) -> float:
        return 0.0 if self._stop() else max(0.0, self._seconds - self.spent_s())

    def is_past(self) -> bool:
        return self.left_s() <= 0


class Controller:
    """Safe to share between threads."""

    def __init__(self, instance: Instance, settings: Settings, run: Run, judge: Judge) -> None:
        self.instance = instance
        self.run = run
        self.budget = Budget(run, settings, KERNELS)
        self.counts_work = settings.work_limit is not None
        self.seeks_proof = not (instance.is_revision or settings.is_region)
        self.best: Best | None = None
        self.bound = 0.0  # infinite: no plan is valid
        self.failures: set[str] = set()  # the parts that were given up
        self._judge = judge
        self._start_cost = math.inf
        self._spent_s: dict[str, float] = defaultdict(float)
        self._unpaid_work = 0.0  # of this round's retiming
        self._lock = threading.Lock()

    # The best plan and bound

    @property
    def valid(self) -> Best | None:
        best = self.best
        return best if best and best.plan.is_valid else None

    @property
    def cost(self) -> float:
        best = self.valid
        return best.plan.cost or 0.0 if best else math.inf

    @property
    def calls(self) -> int:
        return sum(len(route.visits) for route in self.best.timetable) if self.best else 0

    def start_from(self, timetable: Timetable, plan: Plan) -> None:
        """The result will be no worse than this plan."""
        self._consider(Best(timetable, *self._judge(plan)), wins_ties=False)
        self._start_cost = self.cost

    def offer(self, timetable: Timetable, tidied: bool = False) -> bool:
        """Audit it, and say whether it is the best yet. A tidied one also wins a tie."""
        if not self.may_audit():
            return False
        offered = Best(timetable, *self._judge(plan_of(self.instance, timetable)))
        return self._consider(offered, tidied and offered.rank.cost <= self._start_cost * (1 + 1e-12))

    def replace_best(self, timetable: Timetable) -> None:
        """With one that is better by a rule outside the ranking. Only the price of changes may be higher."""
        if not self.may_audit():
            return
        offered = Best(timetable, *self._judge(plan_of(self.instance, timetable)))
        best = self.valid
        if best and (offered.plan.cost or 0) <= self.cost + SAME_COST * abs(self.cost):
            self._consider(offered._replace(rank=offered.rank._replace(cost=best.rank.cost)), wins_ties=True)

    def _consider(self, offered: Best, wins_ties: bool) -> bool:
        rank = offered.rank
        allowance = abs(rank.cost) * (_TIDINESS if wins_ties else -SAME_COST)
        with self._lock:
            is_best = self.best is None or rank._replace(cost=rank.cost - allowance) <= self.best.rank
            if is_best:
                self.best = offered
        if is_best and offered.plan.is_valid:
            self.run.report(cost=offered.plan.cost, plan=offered.plan)
        return is_best

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            has_risen = bound > self.bound
            self.bound = max(self.bound, bound)
        if has_risen and bound < math.inf:
            self.run.report(bound=bound)

    def gap(self) -> float:
        """On the part of the cost that a plan can change; 1 without a valid plan."""
        best = self.valid
        if best is None or best.plan.cost is None:
            return 1.0
        variable = best.plan.cost - (best.plan.sunk_cost or 0)
        return (best.plan.cost - self.bound) / variable if variable > 0 else 0.0

    def is_optimal(self) -> bool:
        best = self.valid
        if best is None or not self.seeks_proof:
            return False
        return self.gap() <= OPTIMAL_GAP and best.rank.keeps_preferences

    # Time shares

    def spent_s(self, part: str | None = None) -> float:
        """By one part, or by all. Under a work limit it is work, of which a unit is about a second."""
        if part is not None:
            return self._spent_s[part]
        return self.budget.work + self._unpaid_work if self.counts_work else self.run.elapsed_s()

    def is_due(self, part: str, share: float) -> bool:
        return part not in self.failures and self._spent_s[part] <= share * self.spent_s()

    @contextmanager
    def guard(self, part: str) -> Iterator[None]:
        """Give the part up if it fails: a fault must not lose the plan."""
        try:
            yield
        except Exception as error:
            self.failures.add(part)
            self.run.note_failure(
                f"{part} was given up after an internal error ({error!r}). Please report it."
            )

    @contextmanager
    def turn(self, part: str) -> Iterator[None]:
        """Guard the block, and count it to this part."""
        began_s = self.spent_s()
        with self.guard(part):
            yield
        self._spent_s[part] += self.spent_s() - began_s

    @contextmanager
    def deadline(self, seconds: float) -> Iterator[Deadline]:
        deadline = Deadline(seconds, self.run.over, self.counts_work)
        yield deadline
        self._unpaid_work += deadline.work

    def end_round(self) -> None:
        """Retiming counts towards the work limit only now, so that the limit never leaves it half done."""
        self.budget.spend(self._unpaid_work * self.counts_work)
        self._unpaid_work = 0.0

    def retiming_s(self) -> float:
        """What retiming the whole plan takes; 0 if that would be too much of the time."""
        per_call_s = TURNS.retiming_s_per_call * (1 + self.calls / TURNS.calls_to_double)
        seconds = TURNS.any_retiming_s + self.calls * per_call_s
        limit_s = math.inf if self.counts_work else self.run.time_limit_s
        least_s, most_s = TURNS.allowed_retiming_s
        return seconds if seconds <= max(least_s, min(SHARES.last_retiming * limit_s, most_s)) else 0.0

    def audit_s(self, calls: float) -> float:
        """What to keep back for the last audits of a plan of this size."""
        return TURNS.last_audits * TURNS.audit_s_per_call * calls

    def may_audit(self) -> bool:
        """After a cancel, a valid plan in hand is not kept back for a long audit of another."""
        is_quick = TURNS.audit_s_per_call * self.calls <= TURNS.audit_after_cancel_s
        return is_quick or not (self.run.is_interrupted() and self.valid)

    def round_s(self) -> float:
        """The most that the next round of a search may take."""
        if self.counts_work:
            return 0.0 if self.budget.over() else max(TURNS.first_round_work, self.budget.work / 2)
        reserve_s = self.audit_s(self.calls) + self.retiming_s()
        if self.valid is None and self.seeks_proof:
            reserve_s += min(SHARES.diagnosis * self.run.time_limit_s, SHARES.most_diagnosis_s)
        return self.budget.left_s() - reserve_s

    # Stopping

    def is_over(self) -> bool:
        return self.budget.over() or self.is_optimal()

    def patience(self, short_list: bool) -> float:
        """The full-length rounds without a gain after which the search has settled."""
        rounds = STOPPING.short_list_rounds if short_list else STOPPING.long_list_rounds
        if self.valid is None:
            return rounds * STOPPING.invalid_patience
        voyage_cost, (_, plan, rank) = self.instance.state.voyage_cost, self.valid
        if not voyage_cost:
            return rounds
        # Changes have a price, so the less a revision has had to change, the less there is to gain.
        changed = (rank.cost - (plan.cost or 0)) / voyage_cost
        if rank.harm or rank.firm_calls:
            changed = math.inf
        elif not rank.keeps_preferences:
            changed += STOPPING.unkept_preference
        work = STOPPING.rounds_per_change * (changed + STOPPING.any_change) * max(1, changed)
        # More workers do that work sooner.
        return min(rounds, STOPPING.revision_rounds, work / self.budget.settings.workers)

    def why_stop(self, has_settled: bool, proofs_are_done: bool) -> Stopped | None:
        """Asked between rounds."""
        if self.is_optimal():
            return "finished"
        hopeless = self.bound == math.inf
        if hopeless and not KERNELS.ready() and self.run.elapsed_s() > STOPPING.hopeless_wait_s:
            return "stalled"
        has_no_end = self.run.time_limit_s == math.inf and not self.counts_work
        is_near = hopeless or self.gap() <= STOPPING.narrow_gap
        if has_settled and (not self.seeks_proof or (proofs_are_done and (is_near or has_no_end))):
            return "stalled"
        return None

    def why_over(self) -> Stopped:
        return "work limit" if self.counts_work and self.budget.left_s() > 0 else self.run.why_over()
