"""Driving the ruin-and-recreate search: spells of annealing, each from the best plan known."""

from typing import Any

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.legs import Array, best_speeds
from fgsp._solvers.single_visit.data.problem import Problem, Voyage, traced
from fgsp._solvers.single_visit.heuristic import anneal
from fgsp._solvers.single_visit.heuristic.anneal import BEST, KEPT, TRIAL, Draft
from fgsp._solvers.single_visit.master.estimates import ceiling

# The heat at the start and end of a spell, as shares of what a lift costs on average.
_HOT, _COLD = 0.15, 0.005
_LONGEST_SPELL = 200_000


class Annealer:
    def __init__(self, problem: Problem, budget: Budget, seed: int) -> None:
        self._problem = problem
        self._budget = budget
        self.steps = 0
        self._spell = 10 * problem.fpsos
        self._rounds_left = 0
        fpsos = problem.fpsos
        self._draft = Draft(
            state=np.zeros(1, anneal.STATE),
            tours=np.zeros((3, fpsos), anneal.TOUR),
            stops=np.zeros((3, fpsos, fpsos), np.int64),
            used=np.zeros(problem.kinds, np.int64),
            tour_of=np.full(fpsos, -1),
            waiting=np.zeros(fpsos, np.int64),
            keys=np.zeros(fpsos),
            neighbours=np.argsort(problem.sea.nm[:fpsos, :fpsos], axis=1, kind="stable"),
            route=np.zeros(fpsos + 1, np.int64),
            options=problem.options(),
            calls=np.zeros(max(120, 4 * fpsos + 8), problem.options().dtype),
        )
        self._state = self._draft.state[0]
        self._state["random"] = np.random.default_rng(seed % 2**64).integers(1, anneal.RANDOM_MODULUS)
        self._state["miss_cost"] = 2 * ceiling(problem)
        self._state["kept_cost"] = self._state["best_cost"] = np.inf
        self._state["waiting"] = -1

    def construct(self) -> list[Voyage]:
        """A first plan by cheapest insertion. It may leave FPSOs out."""
        self._state["rounds"] = 1
        self._budget.drive(anneal.anneal, self._problem.sea, self._draft, essential=True)
        return self.best()

    def advance(self, rounds: int, known: list[Voyage] | None) -> None:
        """Anneal for some rounds. A new spell starts from `known`, the best valid plan."""
        if not self._rounds_left:
            self._start_spell(known)
        self._state["rounds"] = min(rounds, self._rounds_left)
        self._rounds_left -= int(self._state["rounds"])
        self.steps += self._budget.drive(anneal.anneal, self._problem.sea, self._draft)

    @property
    def best_cost(self) -> float:
        return float(self._state["best_cost"])

    def best(self) -> list[Voyage]:
        tours = zip(self._draft.tours[BEST], self._draft.stops[BEST], strict=True)
        voyages = (self._with_speeds(tour, stops) for tour, stops in tours if tour["length"])
        return [voyage for voyage in voyages if voyage]

    def _with_speeds(self, tour: Any, stops: Array) -> Voyage | None:
        """The search keeps only what a tour costs, so its speeds are found again."""
        draft, choose = self._draft, self._budget.entry(best_speeds)
        kind, stops = int(tour["kind"]), stops[: tour["length"]]
        for cutoff in (float(tour["cost"]) * (1 + 1e-9) + 1e-9, np.inf):
            if (last := choose(self._problem.sea, kind, stops, cutoff, draft.options, draft.calls)) >= 0:
                break
        return traced(kind, stops.tolist(), draft.calls, last)

    def _start_spell(self, known: list[Voyage] | None) -> None:
        draft, state = self._draft, self._state
        if known and (cost := sum(voyage.cost for voyage in known)) < state["best_cost"]:
            self._adopt(known)
            state["best_cost"] = state["kept_cost"] = cost
        self._rounds_left = self._spell
        self._spell = min(2 * self._spell, _LONGEST_SPELL)
        state["heat"] = _HOT * draft.tours[BEST]["cost"].sum() / self._problem.required.sum()
        state["cooling"] = (_COLD / _HOT) ** (1 / self._rounds_left)

    def _adopt(self, voyages: list[Voyage]) -> None:
        draft = self._draft
        draft.tours[:], draft.used[:], draft.tour_of[:] = 0, 0, -1
        for ship, voyage in enumerate(voyages):
            for copy in (TRIAL, KEPT, BEST):
                draft.tours[copy, ship] = (voyage.cost, voyage.kind, len(voyage.stops), 0)
                draft.stops[copy, ship, : len(voyage.stops)] = voyage.stops
            draft.used[voyage.kind] += 1
            draft.tour_of[list(voyage.stops)] = ship
