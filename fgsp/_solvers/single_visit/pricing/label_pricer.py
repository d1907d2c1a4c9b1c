"""Pricing and enumeration by labelling."""

from functools import partial

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data import heap
from fgsp._solvers.single_visit.data.columns import NEGLIGIBLE, Duals, Offer, Pool
from fgsp._solvers.single_visit.data.legs import LADEN_ABOVE_M3, SLACK, Array, lift_m3, pumping_h, record
from fgsp._solvers.single_visit.data.problem import Problem, Voyage
from fgsp._solvers.single_visit.pricing import labels
from fgsp._solvers.single_visit.pricing.completion import Grid, Subproblem, fill_grid
from fgsp._solvers.single_visit.pricing.labels import BIT_MODULUS, BITS, Memory, Search

_FILL_STATE = record(integers="steps_done passes_done fpso again")
_MOST_LABELS = 12_000_000  # over all workers; about 1 GB
_MOST_SETTLED = 2_000_000
_MOST_GRID_LEGS = 30_000_000
_MOST_ENUMERATED = 250_000  # voyages of one class
_FEW_LABELS = 200_000
_ROUGH_TURNS = 8
_FIRST_NEIGHBOURS = 6
_COLUMNS_PER_CLASS = 60


class LabelPricer:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._budget = budget
        self._most_labels = _MOST_LABELS // max(2, min(budget.settings.workers, problem.classes))
        self._rough_turns = 0
        self._grids: dict[int, tuple[Duals, Array, Grid]] = {}
        network, fpsos = problem.network, problem.fpsos
        sites, nm = network.sites[:fpsos], network.nm[:fpsos, :fpsos]
        stay_h = sites["mooring_h"] + pumping_h(sites, lift_m3(sites, sites["opens_h"]))
        h_per_nm = network.speeds["h_per_nm"][:, 0].min()
        step_h = np.where(problem.open_legs[:fpsos, :fpsos], nm * h_per_nm + stay_h, np.inf)
        self._shortest_step_h = float(step_h.min())
        # [FPSO, other]: whether a ship at the first remembers that it has lifted the other. It always
        # remembers those it can reach in no time, or it could circle among them for ever.
        instant = (step_h < 1e-4 * problem.scenario.horizon_h).any(axis=0)
        self._remembers = np.outer(instant, instant)
        np.put_along_axis(self._remembers, np.argsort(nm, axis=1)[:, :_FIRST_NEIGHBOURS], True, axis=1)

    def price(self, duals: Duals, open_legs: Array) -> Offer:
        """Exact where that is cheap. Elsewhere rougher searches go first, until they find nothing."""
        if self._rough_turns:
            self._rough_turns -= 1
        else:
            offer, complete = self._offer(labels.EXACT, _FEW_LABELS, duals, open_legs)
            self._rough_turns = 0 if complete else _ROUGH_TURNS
            if complete or offer.voyages:
                return offer
        for mode in (labels.BY_COST, labels.BY_LOAD, labels.EXACT):
            offer = self._offer(mode, self._most_labels // 2, duals, open_legs)[0]
            if offer.voyages:
                break
        return offer

    def every_voyage(self, duals: Duals, open_legs: Array, gap: float) -> Pool | None:
        """For each class and set of FPSOs with a reduced cost under `gap`, the cheapest voyage.

        None if that takes too many voyages or labels.
        """
        failed: list[int] = []
        size = min(self._most_labels, 15 * _MOST_ENUMERATED)

        def of_class(vessel_class: int) -> Pool | None:
            search = (
                None if failed else self._search(labels.SAME_FPSOS, size, vessel_class, duals, open_legs, gap)
            )
            if search is None or search.tally[0]["overflowed"]:
                failed.append(vessel_class)
                return None
            pool = self._voyages(search, vessel_class, self._ends(search))
            return pool.cheapest_alike(np.arange(self._problem.classes))

        pools = self._budget.each(of_class, self._problem.largest_first)
        return None if failed else Pool.joined([pool for pool in pools if pool is not None])

    def _offer(self, mode: int, size: int, duals: Duals, open_legs: Array) -> tuple[Offer, bool]:
        """What a search of at most `size` labels finds, and whether it was exact and ran to its end."""
        least, voyages, classes = np.zeros(self._problem.classes), [], self._problem.usable
        answers = self._budget.each(partial(self._price, mode, size, duals, open_legs), classes)
        for vessel_class, (found, bound, _) in zip(classes, answers, strict=True):
            voyages += found
            least[vessel_class] = bound
        return Offer(voyages, least), all(complete for _, _, complete in answers)

    def _price(
        self, mode: int, size: int, duals: Duals, open_legs: Array, vessel_class: int
    ) -> tuple[list[Voyage], float, bool]:
        while True:
            search = self._search(mode, size, vessel_class, duals, open_legs, -NEGLIGIBLE)
            tally, ends = search.tally[0], self._ends(search)
            ends = ends[np.argsort(search.labels["cost"][ends], kind="stable")[: 20 * _COLUMNS_PER_CLASS]]
            pool, reduced = self._voyages(search, vessel_class, ends), search.labels["cost"][ends]
            proven = mode == labels.EXACT and not tally["overflowed"]
            least = reduced.min(initial=-NEGLIGIBLE) if proven else tally["relaxed"]
            ordered = np.sort(pool.stops, axis=1)
            repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < self._problem.fpsos)).any(
                axis=1
            )
            if len(ends) and repeats[0]:
                self._forbid_cycles(pool.take(np.flatnonzero(repeats)[:10]).voyages())
            if not len(ends) or not repeats.all():
                pool = pool.take(~repeats).cheapest_alike(np.arange(self._problem.classes))
                return pool.varied(pool.reduced_costs(duals), _COLUMNS_PER_CLASS), float(least), proven

    def _forbid_cycles(self, voyages: list[Voyage]) -> None:
        for voyage in voyages:
            for position, stop in enumerate(voyage.stops):
                if stop in voyage.stops[:position]:
                    self._remembers[list(voyage.stops[voyage.stops.index(stop) : position]), stop] = True

    def _search(
        self, mode: int, size: int, vessel_class: int, duals: Duals, open_legs: Array, under: float
    ) -> Search:
        network, fpsos = self._problem.network, self._problem.fpsos
        sailable = open_legs & np.isfinite(network.least_cost[vessel_class])
        subproblem = Subproblem(vessel_class, duals.by_fpso, sailable, self._problem.options())
        grid = self._grid(subproblem, duals, open_legs)
        memory = self._memory(duals, elementary=mode != labels.EXACT)
        enumerating = mode == labels.SAME_FPSOS
        size = min(size, 6 * self._most_labels // memory.flips.shape[1])
        search = Search(
            np.zeros(1, labels.TALLY),
            np.empty(size, labels.LABEL),
            np.empty((size, memory.flips.shape[1]), np.int64),
            np.empty(size, heap.ENTRY),
            np.empty((fpsos, 1 if enumerating else _MOST_SETTLED // fpsos), labels.SETTLED),
            np.zeros(fpsos, np.int64),
            np.zeros(999_983 if enumerating else 1, np.int32),
        )
        ship = network.classes[vessel_class]
        cost = ship["fixed_cost"] - duals.by_class[vessel_class]
        search.tally[0] = (under, 0 if enumerating else 0.3, np.inf, mode, 1, 1, _MOST_ENUMERATED, 0)
        search.labels[0] = (ship["available_h"], 0, cost, ship["home"], 0, 0, 0)
        search.bits[0], search.queue[0] = 0, (0, 0, 0)
        self._budget.drive(labels.grow_labels, network, subproblem, grid, memory, search)
        return search

    def _grid(self, subproblem: Subproblem, duals: Duals, open_legs: Array) -> Grid:
        fpsos, horizon_h = self._problem.fpsos, self._problem.scenario.horizon_h
        known = self._grids.get(subproblem.vessel_class)
        if known and known[0] is duals and known[1] is open_legs:
            return known[2]
        steps = int(np.clip(1.3 * fpsos, 12, 64))
        passes = int(min(fpsos, (horizon_h / steps + SLACK) / max(self._shortest_step_h, SLACK) + 1))
        if steps * passes * fpsos**2 > _MOST_GRID_LEGS:
            return Grid(np.full((1, fpsos, 1), -np.inf), 0.0, 0.0, 0)
        capacity_m3 = float(self._problem.network.classes[subproblem.vessel_class]["capacity_m3"]) + 2 * SLACK
        # The last time step starts after the horizon, so no call follows one that ends in it.
        shape = steps + 1, fpsos, steps + 1
        grid = Grid(np.empty(shape), steps / (horizon_h + 2 * SLACK), steps / capacity_m3, passes)
        self._budget.drive(fill_grid, self._problem.network, subproblem, grid, np.zeros(1, _FILL_STATE))
        self._grids[subproblem.vessel_class] = duals, open_legs, grid
        return grid

    def _memory(self, duals: Duals, elementary: bool) -> Memory:
        fpsos, cuts = self._problem.fpsos, len(duals.penalties)
        in_cut = np.zeros((fpsos, cuts), bool)
        fpso_words = -(-fpsos // BITS)
        penalties = np.zeros((fpso_words + -(-cuts // BITS), BIT_MODULUS))
        for index, (cut, penalty) in enumerate(duals.penalties.items()):
            in_cut[list(cut), index] = True
            penalties[fpso_words + index // BITS, pow(2, index % BITS, BIT_MODULUS)] = penalty
        flips = np.hstack([_words(np.eye(fpsos, dtype=bool)), _words(in_cut)])
        keeps = np.hstack([_words(self._remembers | elementary), _words(np.ones_like(in_cut))])
        return Memory(flips, keeps, penalties, fpso_words)

    def _ends(self, search: Search) -> Array:
        places = search.labels["place"][: search.tally[0]["labels"]]
        return np.flatnonzero(places >= self._problem.fpsos)[1:]

    def _voyages(self, search: Search, vessel_class: int, ends: Array) -> Pool:
        """Follow labels back from their ends."""
        fpsos, trail = self._problem.fpsos, [ends]
        while (parents := search.labels["parent"][trail[-1]]).any():
            trail.append(parents)
        backwards = np.column_stack(trail)
        index = (backwards > 0).sum(axis=1)[:, None] - 1 - np.arange(len(trail))
        path = np.where(index >= 0, np.take_along_axis(backwards, np.maximum(index, 0), axis=1), 0)
        stops = np.minimum(search.labels["place"][path], fpsos).astype(np.int16)
        speeds = search.labels["speed"][path].astype(np.int16)
        # Label costs are reduced ones, so the true cost is added up afresh, free of the prices' rounding.
        pool = Pool(
            self._problem, np.full(len(ends), vessel_class, np.int16), stops, speeds, np.zeros(len(ends))
        )
        network, (origins, places) = self._problem.network, pool.legs()
        speed = network.speeds[vessel_class][speeds]
        laden = search.labels["load_m3"][search.labels["parent"][path]] > LADEN_ABOVE_M3
        hours = network.nm[origins, places] * speed["h_per_nm"] + network.sites["mooring_h"][places]
        costs = hours * np.where(laden, speed["laden_per_h"], speed["ballast_per_h"])
        costs += network.sites["call_cost"][places]
        pool.costs[:] = network.classes[vessel_class]["fixed_cost"] + np.where(path > 0, costs, 0).sum(axis=1)
        return pool


def _words(flags: Array) -> Array:
    """Each row of flags as a bit set."""
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % BITS))).astype(np.int64)
    words: Array = padded.reshape(len(flags), -1, BITS) @ (1 << np.arange(BITS, dtype=np.int64))
    return words
