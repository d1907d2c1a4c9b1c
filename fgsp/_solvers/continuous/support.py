"""What works beside the search: the bound, CP-SAT, and retiming by linear programming.

With several workers the first two have threads of their own. With one, or under a work limit, they take
turns with the search, so that a result repeats.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING, Self

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.incumbent import Incumbent

if TYPE_CHECKING:
    from cpsat_models.search import Limits

# Shares of one core's time. CP-SAT seldom beats the search, or proves anything, past a few calls.
_BOUND_SHARE, _RETIMING_SHARE, _DRAFT_SHARE = 0.12, 0.12, 0.25
_CPSAT_SHARE, _CPSAT_SHARE_IF_FEW, _FEW_CALLS = 0.05, 0.4, 12
_FIRST_TURN_S, _LONGEST_TURN_S = 0.4, 30
_WORK_PER_S = 0.25  # CP-SAT's deterministic seconds
_LOADING_S = 0.7  # of CP-SAT, which cannot be cut short
_RETIMING_WORK = 0.02
_NARROW_GAP = 0.05  # within it, the bound has more to gain than the search


class Support:
    def __init__(self, scenario: Scenario, budget: Budget, incumbent: Incumbent) -> None:
        self.scenario, self.budget, self.incumbent = scenario, budget, incumbent
        self.failures: dict[str, str] = {}
        self._counted = budget.settings.work_limit is not None
        self._threads = ThreadPoolExecutor(2) if budget.settings.workers > 1 and not self._counted else None
        self._bounding: Future[None] | None = None
        self._solving: Future[None] | None = None
        self._turns, self._cpsat_s, self._retiming_s, self._ending = 0, 0.0, 0.0, False
        self._is_small: bool | None = None  # until CP-SAT is loaded

    def __enter__(self) -> Self:
        self._bounding = self._start("The lower bound", self._bound)
        return self

    def __exit__(self, *_: object) -> None:
        self._ending = True
        for task in (self._bounding, self._solving):
            if task:
                task.result()
        if self._threads:
            self._threads.shutdown()

    def between_rounds(self, search_is_steady: bool) -> None:
        """Give CP-SAT a turn if it is due one: on a small scenario, or on the troubled part of a plan."""
        if not (search_is_steady and self._wants_cpsat()) or (self._solving and not self._solving.done()):
            return
        if self._solving:
            self._solving.result()
        if self._is_small is None:  # the search must not stand still while it loads
            if not self._counted and self.budget.left_s() < _LOADING_S:
                return
            self._solving = self._start("CP-SAT", self._load_cpsat)
            if self._solving or not self._wants_cpsat():
                return
        valid, few = self.incumbent.valid_plan is not None, self._calls() <= _FEW_CALLS
        share = (_CPSAT_SHARE if valid and not few else _CPSAT_SHARE_IF_FEW) * (2 if self._threads else 1)
        if self._cpsat_s + (0 if few or not valid else self._turn_s() / 2) <= share * self._spent_s():
            whole = self._is_small and ((valid and few) or self._turns % 2 != few)
            self._solving = self._start("CP-SAT", self._solve_exactly if whole else self._solve_part)

    def busy_threads(self) -> int:
        """While the gap is wide the bound takes none from the search, and shares a core with retiming."""
        tasks = (self._solving, self._bounding if self.incumbent.gap() <= _NARROW_GAP else None)
        return sum(task is not None and not task.done() for task in tasks)

    def has_had_its_turn(self) -> bool:
        waiting = self._turns < 2 and self._calls() <= _FEW_CALLS and self._wants_cpsat()
        return not waiting and not (self._bounding and not self._bounding.done())

    def wait_for_bound(self) -> None:
        if self._bounding:
            self._bounding.result()

    def may_retime(self, draft: bool = False) -> bool:
        return self._retiming_s <= (_DRAFT_SHARE if draft else _RETIMING_SHARE) * self._spent_s()

    def retime(self, plan: Plan, seconds: float, tidy: bool, goal: float = 0) -> None:
        self.guarded("Retiming", partial(self._retime, plan, seconds, tidy, goal))

    def _retime(self, plan: Plan, seconds: float, tidy: bool, goal: float) -> None:
        from fgsp._solvers.continuous.exact.retime import retime

        margin_h, began = self.budget.settings.margin_h, time.monotonic()
        seconds = math.inf if self._counted else seconds
        found = retime(self.scenario, plan, margin_h=margin_h, seconds=seconds, tidy=tidy, goal=goal)
        self._retiming_s += _RETIMING_WORK if self._counted else time.monotonic() - began
        best = self.incumbent.valid_plan
        if found and (
            best is None
            or margin_h
            or (found.cost or 0) <= (best.cost or 0) * (1 + (1e-6 if tidy else -1e-6))
        ):
            self.incumbent.offer(found, tidied=tidy)

    def _load_cpsat(self) -> None:
        from fgsp._solvers.continuous.exact.solve import is_small

        self._is_small = is_small(self.scenario)

    def _wants_cpsat(self) -> bool:
        incumbent = self.incumbent
        if self.budget.settings.search_only or incumbent.plan is None or incumbent.bound == math.inf:
            return False
        return not (self._stop() or "CP-SAT" in self.failures) and (
            not incumbent.valid_plan or self._is_small is not False
        )

    def _calls(self) -> int:
        return sum(len(ship.calls) for ship in self.incumbent.plan.ships) if self.incumbent.plan else 0

    def _spent_s(self) -> float:
        return self.budget.work if self._counted else self.budget.run.elapsed_s()

    def _start(self, name: str, task: Callable[[], None]) -> Future[None] | None:
        if self._threads:
            return self._threads.submit(self.guarded, name, task)
        self.guarded(name, task)
        return None

    def guarded(self, name: str, task: Callable[[], None]) -> None:
        """The search can do without any of these, so a fault in one must not lose the plan."""
        try:
            if name not in self.failures:
                task()
        except Exception as error:
            self.failures[name] = (
                f"{name} was given up after an internal error ({error!r}). Please report it."
            )

    def _stop(self) -> bool:
        return self._ending or self.budget.left_s() <= 0 or self.incumbent.is_optimal()

    def _bound(self) -> None:
        from fgsp._solvers.continuous.bounds.bounding import lower_bounds

        if self.incumbent.bound == math.inf:
            return
        left_s, work_limit = self.budget.left_s(), self.budget.settings.work_limit
        seconds = max(_BOUND_SHARE * left_s, left_s - 4 if self._threads else 0, 0.1)
        part, longer = (
            self.budget.run.part(seconds),
            self.budget.run.part(max(2 * _BOUND_SHARE * left_s, left_s - 1.5)),
        )

        def over() -> bool:
            may_prove = self._threads and self.incumbent.gap() <= _NARROW_GAP and not longer.over()
            return part.over() and not may_prove

        for bound in lower_bounds(
            self.scenario,
            stop=lambda: self._stop() or (not self._counted and over()),
            best_cost=lambda: self.incumbent.cost,
            work_limit=work_limit and max(work_limit, 0.1),
        ):
            self.incumbent.raise_bound(bound)

    def _turn_s(self) -> float:
        work_limit = self.budget.settings.work_limit
        left_s = self.budget.left_s() if work_limit is None else work_limit - self.budget.work
        wanted_s = _FIRST_TURN_S * 2 ** min(self._turns, 9) if self._is_small else 2
        return max(0.01, min(wanted_s, _LONGEST_TURN_S, left_s * (1 if self._threads else 0.5)))

    def _limits(self) -> "Limits":
        from cpsat_models.search import Limits

        seconds, seed = self._turn_s(), self.budget.settings.seed + self._turns
        self._cpsat_s += seconds
        if self._counted:
            self.budget.spend(seconds)
            return Limits(self.budget.left_s(), self._stop, seconds * _WORK_PER_S, seed=seed)
        return Limits(seconds, self._stop, seed=seed)

    def _solve_exactly(self) -> None:
        from fgsp._solvers.continuous.exact.solve import solve_exactly

        incumbent, margin_h = self.incumbent, self.budget.settings.margin_h
        result = solve_exactly(
            self.scenario, self._limits(), incumbent=incumbent.valid_plan, margin_h=margin_h
        )
        incumbent.offer(result.plan, tidied=True)
        incumbent.raise_bound(math.inf if result.infeasible else result.lower_bound or 0)
        self._turns += 1

    def _solve_part(self) -> None:
        from fgsp._solvers.continuous.exact.neighbourhood import improve_part

        plan, margin_h = self.incumbent.plan, self.budget.settings.margin_h
        assert plan is not None
        self.incumbent.offer(improve_part(self.scenario, plan, self._limits(), margin_h=margin_h))
        self._turns += 1
