"""The best valid plan so far, shared by everything that finds plans."""

import math
import threading
from collections import Counter
from collections.abc import Sequence

from fgsp._model.plan import Plan
from fgsp._solvers.common.run import Judge, Run
from fgsp._solvers.single_visit.data.problem import Problem, Voyage
from fgsp._solvers.single_visit.data.timetable import ships_of
from fgsp._solvers.single_visit.master.estimates import ceiling

# A plan within this share of the best is not worth searching for.
CLOSE_ENOUGH = 1e-6
_REPORTING_SHARE = 0.05  # of the time, for auditing the plans that progress shows


class Incumbent:
    def __init__(self, problem: Problem, run: Run, judge: Judge | None = None) -> None:
        """Without a `judge` to audit them, plans are not reported."""
        self._problem = problem
        self._run = run
        self._judge = judge
        self._reported_cost = math.inf
        self._next_report_s = 0.0
        self._lock = threading.Lock()
        self._seen: dict[Voyage, None] = {}
        self.voyages: list[Voyage] | None = None
        self.cost = ceiling(problem)

    @property
    def cutoff(self) -> float:
        """A branch whose bound reaches this holds no better plan."""
        return self.cost * (1 - CLOSE_ENOUGH)

    def offer(self, voyages: Sequence[Voyage]) -> None:
        """Keep these voyages as columns, and as the best plan if they make a valid and cheaper one."""
        cost = sum(voyage.cost for voyage in voyages)
        with self._lock:
            self._seen |= dict.fromkeys(voyages)
            if cost < self.cost and self._complete(voyages):
                self.voyages, self.cost = list(voyages), cost
        self.report()

    def report(self) -> None:
        """Show the best plan, if it is news. One that must wait for its audit is shown by a later call."""
        with self._lock:
            began_s = self._run.elapsed_s()
            is_due = began_s >= self._next_report_s
            if self._judge and self.voyages is not None and self.cost < self._reported_cost and is_due:
                plan, _ = self._judge(Plan(ships=ships_of(self._problem, self.voyages)))
                self._reported_cost = self.cost
                self._next_report_s = began_s + (self._run.elapsed_s() - began_s) / _REPORTING_SHARE
                if plan.is_valid:
                    self._run.report(cost=plan.cost, plan=plan)

    def fresh_voyages(self) -> list[Voyage]:
        """Those offered since the last call."""
        with self._lock:
            seen, self._seen = self._seen, {}
        return list(seen)

    def _complete(self, voyages: Sequence[Voyage]) -> bool:
        problem = self._problem
        lifts = Counter(stop for voyage in voyages for stop in voyage.stops)
        ships = Counter(voyage.vessel_class for voyage in voyages)
        return all(problem.required[fpso] <= lifts[fpso] <= 1 for fpso in range(problem.fpsos)) and all(
            count <= problem.network.classes[vessel_class]["count"] for vessel_class, count in ships.items()
        )
