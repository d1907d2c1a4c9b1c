"""Running the annealer beside the tree search: on threads of its own, or by turns if there is one worker."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fgsp._solvers.common.budget import Budget, OutOfTime
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.heuristic.annealer import Annealer
from fgsp._solvers.single_visit.incumbent import Incumbent

# The annealer's share of one worker. It takes the larger once the tree has had some work and left a wide gap,
# since a proof is then unlikely.
_USUAL_SHARE, _LARGER_SHARE = 0.2, 0.6
_FAIR_TRIAL, _WIDE_GAP = 2.0, 0.05


class Improver:
    def __init__(self, problem: Problem, budget: Budget, incumbent: Incumbent, annealing: bool) -> None:
        self._problem = problem
        self._budget = budget
        self._incumbent = incumbent
        self._annealing = annealing
        self._annealer = Annealer(problem, budget, budget.settings.seed)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Make a first plan, and improve on it until the block ends."""
        self._incumbent.offer(self._annealer.construct())
        if self._annealing:
            self._advance(self._annealer)
        seed, count = self._budget.settings.seed, self._budget.settings.workers // 2 * self._annealing
        others = (Annealer(self._problem, self._budget, seed + 7919 * index) for index in range(1, count))
        with self._budget.threads(max(count, 1)) as threads:
            runs = [threads.submit(self._keep_on, one) for one in (self._annealer, *others)[:count]]
            yield
        for run in runs:
            run.result()

    def take_turn(self, bound: float) -> None:
        wide = self._budget.work > _FAIR_TRIAL and bound < (1 - _WIDE_GAP) * self._incumbent.cost
        share = _LARGER_SHARE if wide else _USUAL_SHARE
        while (
            self._annealing
            and self._budget.settings.workers == 1
            and self._annealer.steps < share * self._budget.steps
        ):
            self._advance(self._annealer)

    def use_the_rest(self) -> None:
        """Anneal until the limits are reached, if annealing is on."""
        annealer = Annealer(self._problem, self._budget, self._budget.settings.seed + 1)
        while self._annealing:
            self._advance(self._annealer if self._budget.settings.workers == 1 else annealer)

    def _keep_on(self, annealer: Annealer) -> None:
        with suppress(OutOfTime):
            while self._budget.cores_to_spare.wait():
                self._advance(annealer)

    def _advance(self, annealer: Annealer) -> None:
        before = annealer.best_cost
        try:
            annealer.advance(self._incumbent.voyages)
        finally:
            if annealer.best_cost < before:
                self._incumbent.offer(annealer.best())
