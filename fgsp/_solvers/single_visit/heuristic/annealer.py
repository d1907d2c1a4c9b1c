"""Driving the ruin-and-recreate search: cycles of heating and cooling, each longer than the last."""

from typing import Any

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data import heap
from fgsp._solvers.single_visit.data.legs import Array, best_speeds
from fgsp._solvers.single_visit.data.problem import Problem, Voyage, trace_voyage
from fgsp._solvers.single_visit.heuristic import candidate as records
from fgsp._solvers.single_visit.heuristic.anneal import anneal
from fgsp._solvers.single_visit.heuristic.candidate import BEST, KEPT, TRIAL, Candidate
from fgsp._solvers.single_visit.master.estimates import ceiling

# The temperature at the start and end of a cycle, as shares of what a lift costs on average.
_HOT, _COLD = 0.8, 0.01
_LONGEST_CYCLE = 200_000  # rounds
_FIRST_ROUNDS, _STEPS_AT_A_TIME = 500, 1_500_000


class Annealer:
    def __init__(self, problem: Problem, budget: Budget, seed: int) -> None:
        self._problem = problem
        self._budget = budget
        self.steps = self._rounds_done = 0
        self._cycle = 10 * problem.fpsos
        self._rounds_left = 0
        self._candidate = _empty_candidate(problem)
        self._state = self._candidate.state[0]
        self._state["random"] = np.random.default_rng(seed % 2**64).integers(1, records.RANDOM_MODULUS)
        self._state["miss_cost"] = 2 * ceiling(problem)
        self._state["kept_cost"] = self._state["best_cost"] = np.inf
        self._state["waiting"] = -1

    def construct(self) -> list[Voyage]:
        """A first plan by cheapest insertion. It may leave FPSOs out."""
        self._state["rounds"] = 1
        self._budget.drive(anneal, self._problem.network, self._candidate, essential=True)
        return self.best()

    def advance(self, known: list[Voyage] | None) -> None:
        """Anneal for a moment. A new cycle starts from `known`, the best valid plan, if that is better."""
        if not self._rounds_left:
            self._start_cycle(known)
        wanted = 1 + _STEPS_AT_A_TIME * self._rounds_done // self.steps if self.steps else _FIRST_ROUNDS
        self._state["rounds"] = rounds = min(wanted, self._rounds_left)
        self._rounds_left -= rounds
        self._rounds_done += rounds
        self.steps += self._budget.drive(anneal, self._problem.network, self._candidate)

    @property
    def best_cost(self) -> float:
        return float(self._state["best_cost"])

    def best(self) -> list[Voyage]:
        ships = np.flatnonzero(self._candidate.tours[BEST]["length"])
        tours = zip(self._candidate.tours[BEST, ships], self._candidate.stops[BEST, ships], strict=True)
        return [voyage for tour, stops in tours if (voyage := self._with_speeds(tour, stops))]

    def _with_speeds(self, tour: Any, stops: Array) -> Voyage | None:
        """The search keeps only what a tour costs, so its speeds are found again."""
        network, choose = self._problem.network, self._budget.entry(best_speeds)
        options, calls = self._candidate.options, self._candidate.calls
        vessel_class, stops = int(tour["vessel_class"]), stops[: tour["length"]]
        for cutoff in (float(tour["cost"]) * (1 + 1e-9) + 1e-9, np.inf):
            if (last := choose(network, vessel_class, stops, cutoff, records.RIVALS, options, calls)) >= 0:
                break
        return trace_voyage(vessel_class, stops.tolist(), calls, last)

    def _start_cycle(self, known: list[Voyage] | None) -> None:
        state = self._state
        if known and (cost := sum(voyage.cost for voyage in known)) < state["best_cost"] * (1 - 1e-9):
            self._adopt(known)
            state["best_cost"] = state["kept_cost"] = cost
        self._rounds_left = self._cycle
        self._cycle = min(2 * self._cycle, _LONGEST_CYCLE)
        state["temperature"] = _HOT * self._candidate.tours[BEST]["cost"].sum() / self._problem.required.sum()
        state["cooling"] = (_COLD / _HOT) ** (1 / self._rounds_left)

    def _adopt(self, voyages: list[Voyage]) -> None:
        candidate = self._candidate
        candidate.tours[:], candidate.used[:], candidate.tour_of[:] = 0, 0, -1
        candidate.versions[:] += 1
        self._state["ships"] = len(voyages)
        for ship, voyage in enumerate(voyages):
            for copy in (TRIAL, KEPT, BEST):
                candidate.tours[copy, ship] = (voyage.cost, voyage.vessel_class, len(voyage.stops), 0)
                candidate.stops[copy, ship, : len(voyage.stops)] = voyage.stops
            candidate.used[voyage.vessel_class] += 1
            candidate.tour_of[list(voyage.stops)] = ship


def _empty_candidate(problem: Problem) -> Candidate:
    fpsos, classes, ships = problem.fpsos, problem.classes, problem.fpsos + 1
    return Candidate(
        state=np.zeros(1, records.STATE),
        tours=np.zeros((3, ships), records.TOUR),
        stops=np.zeros((3, ships, fpsos), np.int64),
        used=np.zeros(classes, np.int64),
        tour_of=np.full(fpsos, -1),
        versions=np.ones(ships),
        summaries=np.zeros((ships, classes), records.SUMMARY),
        times=np.zeros((classes, fpsos), records.CALL_TIMES),
        waiting=np.zeros(fpsos, np.int64),
        keys=np.zeros(fpsos),
        neighbours=np.argsort(problem.network.nm[:fpsos, :fpsos], axis=1, kind="stable"),
        routes=np.zeros((2, fpsos), np.int64),
        insertions=np.zeros(classes * (fpsos + ships), heap.ENTRY),
        options=problem.options(),
        calls=np.zeros(1 + records.RIVALS * ships, problem.options().dtype),
    )
