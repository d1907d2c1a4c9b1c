"""The best audited plan and the best bound so far, shared by everything that finds either."""

import math
import threading
from typing import Any

from fgsp._model.plan import OPTIMAL_GAP, Plan
from fgsp._solvers.common.run import Judge, Run


class Incumbent:
    def __init__(self, judge: Judge, run: Run) -> None:
        self.plan: Plan | None = None
        self.rank: Any = None
        self.bound = 0.0  # infinite: no plan is valid
        self.cost = math.inf  # of the cheapest valid plan met, audited or not
        self._start_cost = math.inf
        self._judge, self._run = judge, run
        self._lock = threading.Lock()

    @property
    def valid_plan(self) -> Plan | None:
        return self.plan if self.plan and self.plan.is_valid else None

    def start_from(self, plan: Plan) -> None:
        self.offer(plan)
        self._start_cost = self.rank.cost if self.valid_plan else math.inf

    def offer(self, plan: Plan | None, tidied: bool = False) -> bool:
        """Whether it is the best yet. A tidied plan also wins a tie, unless it costs more than the start."""
        if plan is None:
            return False
        plan, rank = self._judge(plan)
        tidied = tidied and rank.cost <= self._start_cost * (1 + 1e-12)
        with self._lock:
            allowed = 1e-7 * abs(rank.cost) * (1 if tidied else -1)
            better = self.plan is None or rank._replace(cost=rank.cost - allowed) <= self.rank
            if better:
                self.plan, self.rank = plan, rank
        if better and plan.is_valid:
            self._run.report(plan=plan)
        if plan.is_valid:
            self.note_cost(rank.cost)
        return better

    def note_cost(self, cost: float) -> None:
        if cost < self.cost:
            self.cost = cost
            self._run.report(cost=cost)

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)
        if self.bound < math.inf:
            self._run.report(bound=self.bound)

    def gap(self) -> float:
        """On the part of the cost that a plan can change; 1 without a valid plan."""
        plan = self.valid_plan
        if plan is None or plan.cost is None:
            return 1.0
        variable = plan.cost - (plan.sunk_cost or 0)
        return (plan.cost - self.bound) / variable if variable > 0 else 0.0

    def is_optimal(self) -> bool:
        return self.gap() <= OPTIMAL_GAP and self.rank.margin_short_h == 0
