"""Voyages as columns. The rows are the FPSOs, then the classes, then the whole fleet, then the cuts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.data.problem import Problem, Voyage

# An odd number of FPSOs. A voyage counts once for each two of them that it lifts, and all the
# voyages of a plan together count at most half their number, rounded down.
Cut = tuple[int, ...]

# A reduced cost above minus this is not worth a column.
NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Duals:
    by_fpso: Array
    by_class: Array  # the fleet row's included
    penalties: dict[Cut, float]  # all above 0
    value: float  # what these prices prove if no voyage has a negative reduced cost

    @staticmethod
    def zero(problem: Problem) -> "Duals":
        return Duals(np.zeros(problem.fpsos), np.zeros(problem.classes), {}, 0.0)

    def midway_to(self, other: "Duals") -> "Duals":
        cuts = self.penalties | other.penalties
        return Duals(
            (self.by_fpso + other.by_fpso) / 2,
            (self.by_class + other.by_class) / 2,
            {cut: (self.penalties.get(cut, 0) + other.penalties.get(cut, 0)) / 2 for cut in cuts},
            (self.value + other.value) / 2,
        )

    def reduced_cost(self, voyage: Voyage) -> float:
        lifted = set(voyage.stops)
        charged = sum(len(lifted.intersection(cut)) // 2 * due for cut, due in self.penalties.items())
        return float(
            voyage.cost - self.by_fpso[list(lifted)].sum() - self.by_class[voyage.vessel_class] + charged
        )


class Offer(NamedTuple):
    """A pricer's answer."""

    voyages: list[Voyage]
    least: Array  # by class, a true lower bound on the reduced cost of any voyage; may be minus infinity


@dataclass(frozen=True)
class Pool:
    """Many voyages as arrays. Short voyages are padded with the number of FPSOs."""

    problem: Problem
    classes: Array
    stops: Array
    speeds: Array
    costs: Array
    _hits: dict[Cut, Array] = field(default_factory=dict, init=False)

    @staticmethod
    def of(problem: Problem, voyages: Sequence[Voyage]) -> "Pool":
        width = max((len(voyage.speeds) for voyage in voyages), default=1)
        stops = np.full((len(voyages), width), problem.fpsos, np.int16)
        speeds = np.zeros((len(voyages), width), np.int16)
        for row, voyage in enumerate(voyages):
            stops[row, : len(voyage.stops)] = voyage.stops
            speeds[row, : len(voyage.speeds)] = voyage.speeds
        classes = np.array([voyage.vessel_class for voyage in voyages], np.int16)
        return Pool(problem, classes, stops, speeds, np.array([voyage.cost for voyage in voyages]))

    @staticmethod
    def joined(pools: Sequence["Pool"]) -> "Pool":
        problem, width = pools[0].problem, max(pool.stops.shape[1] for pool in pools)

        def padded(table: Array) -> Array:
            return np.pad(table, ((0, 0), (0, width - table.shape[1])), constant_values=problem.fpsos)

        parts = [(pool.classes, padded(pool.stops), padded(pool.speeds), pool.costs) for pool in pools]
        return Pool(problem, *map(np.concatenate, zip(*parts, strict=True)))

    def __len__(self) -> int:
        return len(self.costs)

    def take(self, rows: Array) -> "Pool":
        return Pool(self.problem, self.classes[rows], self.stops[rows], self.speeds[rows], self.costs[rows])

    def voyages(self) -> list[Voyage]:
        lengths = (self.stops < self.problem.fpsos).sum(axis=1)
        tables = (table.tolist() for table in (self.classes, self.stops, self.speeds, self.costs, lengths))
        return [
            Voyage(vessel_class, tuple(stops[:length]), tuple(speeds[: length + 1]), cost)
            for vessel_class, stops, speeds, cost, length in zip(*tables, strict=True)
        ]

    @cached_property
    def lifts(self) -> Array:
        """[FPSO, voyage]: 1 where the voyage lifts the FPSO."""
        lifts = np.zeros((self.problem.fpsos + 1, len(self)), np.uint8)
        lifts[self.stops, np.arange(len(self))[:, None]] = 1
        return lifts[:-1]

    def hits(self, cut: Cut) -> Array:
        """The voyages that count in a cut, each listed as often as it counts."""
        if cut not in self._hits:
            lifted = self.lifts[list(cut)].sum(axis=0, dtype=np.uint8)
            levels = [np.flatnonzero(lifted >= level) for level in range(2, len(cut), 2)]
            self._hits[cut] = np.concatenate(levels).astype(np.int32)
        return self._hits[cut]

    def reduced_costs(self, duals: Duals) -> Array:
        reduced: Array = self.costs - duals.by_class[self.classes]
        by_fpso = np.append(duals.by_fpso, 0.0)
        for stops in self.stops.T[:-1]:
            reduced -= by_fpso[stops]
        for cut, penalty in duals.penalties.items():
            np.add.at(reduced, self.hits(cut), penalty)
        return reduced

    def legs(self) -> tuple[Array, Array]:
        """Where each leg starts and ends. The padding goes from home to home."""
        homes = self.problem.network.classes["home"][self.classes][:, None]
        ends = np.where(self.stops < self.problem.fpsos, self.stops, homes)
        return np.hstack([homes, ends[:, :-1]]), ends

    def within(self, open_legs: Array) -> "Pool":
        starts, ends = self.legs()
        return self.take((open_legs[starts, ends] | (starts == ends)).all(axis=1))

    def cheapest_alike(self, groups: Array) -> "Pool":
        """Of the voyages that lift the same FPSOs with classes of the same group, the cheapest."""
        keys = np.column_stack([groups[self.classes], np.sort(self.stops, axis=1)])
        order = np.lexsort((self.costs, *keys.T))
        first = np.ones(len(self), bool)
        first[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
        return self.take(order[first])

    def varied(self, reduced: Array, count: int) -> list[Voyage]:
        """Up to `count` voyages of the most negative reduced cost, no FPSO in more than a few."""
        rows = np.flatnonzero(reduced < -NEGLIGIBLE)
        rows = rows[np.argsort(reduced[rows], kind="stable")[: 10 * count]]
        fpsos = self.problem.fpsos
        chosen: list[int] = []
        uses = [0] * (fpsos + 1)
        for row, stops in zip(rows.tolist(), self.stops[rows].tolist(), strict=True):
            lifted = [stop for stop in stops if stop < fpsos]
            if len(chosen) < count and sum(uses[stop] for stop in lifted) <= 6 * len(lifted):
                chosen.append(row)
                for stop in lifted:
                    uses[stop] += 1
        return self.take(np.array(chosen, int)).voyages()

    def price(self, duals: Duals, open_legs: Array) -> Offer:
        """Pricing by inspection, for a pool that holds every voyage that matters, all on open legs."""
        reduced = self.reduced_costs(duals)
        return Offer(self.varied(reduced, 150), np.full(self.problem.classes, reduced.min(initial=0.0)))
