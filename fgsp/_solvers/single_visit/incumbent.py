"""The best valid plan so far, shared by everything that finds plans."""

import threading
from collections import Counter
from collections.abc import Sequence

from fgsp._solvers.common.run import Run
from fgsp._solvers.single_visit.data.problem import Problem, Voyage
from fgsp._solvers.single_visit.master.estimates import ceiling

# A plan within this share of the best is not worth searching for.
CLOSE_ENOUGH = 1e-6


class Incumbent:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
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
                self._run.report(cost=cost * self._problem.money_unit)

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
