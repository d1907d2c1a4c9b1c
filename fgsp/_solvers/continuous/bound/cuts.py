"""Rounding cuts: oil leaves a tank in whole calls, and any set of FPSOs in whole ships."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.columns import Table
from fgsp._solvers.continuous.bound.fleet import Vector
from fgsp._solvers.continuous.bound.lp import Row, Solution, Work
from fgsp._solvers.continuous.bound.network import NONE, Network
from fgsp._solvers.continuous.bound.tanks import (
    cargo_size,
    firm_need_m3,
    lift_sizes,
    need_m3,
)
from fgsp._solvers.continuous.instance import Tank

_VIOLATION = 0.03  # of a call
_LEAST_REST = 1e-3  # of a unit; the reciprocal of a smaller one would upset the LP
_MOST_WEIGHT = 1e6  # in a cut, likewise
_MOST_UNITS = 6  # sizes of ship or call to round by
_ALL_SETS = 9  # up to so many FPSOs, every set is tried
_LARGEST_SET = 16
_MOST_CELLS = 1_000_000  # of sets by columns in use


class _Demand(NamedTuple):
    """What must leave a tank: `m3`, by the fleet alone if `firm`, else with losses and outside lifts."""

    m3: float
    firm: bool


def _rounding(wanted_m3: Any, unit_m3: float, most_m3: Any) -> tuple[Any, Any, Any]:
    """Mixed-integer rounding of: calls of at most `most_m3` each carry `wanted_m3` or more.

    Returns the calls needed, and what a call and a m³ count for. A group of calls may count either way.
    """
    needed = np.ceil(wanted_m3 / unit_m3 - 1e-9)
    rest_m3 = np.maximum(wanted_m3 - (needed - 1) * unit_m3, 1e-9)
    whole, part_m3 = np.divmod(most_m3, unit_m3)
    per_m3 = np.where(rest_m3 < _LEAST_REST * unit_m3, 1e30, 1 / rest_m3)
    return needed, whole + np.minimum(part_m3 / rest_m3, 1), per_m3


def _demands(tank: Tank) -> list[_Demand]:
    """The firm one, and last the one that says most."""
    cargoes = tank.site.cargoes
    outside = [cargo for cargo in cargoes if cargo.may_go_outside]
    least_m3 = sum(cargo_size(cargo).least_m3 for cargo in cargoes if not cargo.may_go_outside)
    if not tank.site.is_port and not cargoes and (firm_need_m3(tank) or tank.site.must_lift):
        least_m3 = min((size.least_m3 for size in lift_sizes(tank.site)), default=0)
    firm = _Demand(
        max(firm_need_m3(tank) - sum(cargo_size(cargo).most_m3 for cargo in outside), least_m3), True
    )
    no_choice = tank.loss_price is None and all(cargo.outside_only for cargo in outside)
    return [firm] if no_choice or need_m3(tank) <= firm.m3 else [firm, _Demand(need_m3(tank), False)]


class Cutter:
    def __init__(self, network: Network, table: Table, work: Work) -> None:
        self.table = table
        self.work = work
        self.fpsos = len(network.instance.fpsos)
        self.demands = [_demands(tank) for tank in network.tanks]
        self.units_m3 = sorted({vessels.size.most_m3 for vessels in network.fleet.classes})[-_MOST_UNITS:]
        self.by_fleet = table.vessels != NONE
        # The legs of a class between two places count alike, and so do the calls of an option.
        self.group = table.labels(
            slice(None),
            table.vessels,
            table.from_place,
            table.to_place,
            table.option,
            table.tank * ((table.calls == 0) & (table.option == NONE)),
        )
        most_m3 = np.zeros(len(table))
        np.maximum.at(most_m3, self.group, table.most_m3)
        self.most_m3 = most_m3[self.group]
        self._at_tank = [
            np.flatnonzero(np.isin(self.group, self.group[table.tank == n])) for n in range(len(self.demands))
        ]

    def cuts(self, solution: Solution, most: int) -> list[Row]:
        """Those at single tanks, and the `most` violated out of sets."""
        values = np.zeros(len(self.table))
        values[solution.columns] = solution.values
        rows = [
            self._at(n, demand, values)
            for n, demands in enumerate(self.demands)
            for demand in demands
            if demand.m3
        ]
        at_fpsos = self.demands[: self.fpsos]
        for which in (0, -1) if any(len(demands) > 1 for demands in at_fpsos) else (0,):
            rows += self._out_of_sets([demands[which] for demands in at_fpsos], values, most)
        return [row for row in rows if row is not None]

    def _at(self, tank: int, demand: _Demand, values: Vector) -> Row | None:
        self.work.spend(1.5e-4)
        near = self._at_tank[tank]
        near = near[self.by_fleet[near]] if demand.firm else near
        m3 = self.table.m3[near] * (self.table.tank[near] == tank)
        in_use = np.unique(self.most_m3[near][values[near] > 0])
        cuts = (
            self._cut(near, m3, demand.m3, unit_m3, values) for unit_m3 in in_use[in_use > 0][-_MOST_UNITS:]
        )
        return max(cuts, key=lambda cut: cut[0], default=(0, None))[1]

    def _cut(
        self, near: Any, m3: Vector, wanted_m3: float, unit_m3: float, values: Vector
    ) -> tuple[float, Row | None]:
        """Its violation and its row. Each group counts by its calls or by its oil, whichever is less."""
        group = self.group[near]
        calls = self.table.calls[near]
        used = values[near]
        needed, per_call, per_m3 = _rounding(wanted_m3, unit_m3, self.most_m3[near])
        by_calls = per_call * calls
        by_oil = per_m3 * m3
        has_calls = (calls > 0) | (self.table.option[near] != NONE)
        calls_count_less = np.bincount(group, (by_calls - by_oil) * used)[group] <= 1e-9
        weights = np.where(has_calls & calls_count_less, by_calls, by_oil)
        violation = float(needed - (weights * used).sum())
        if violation < _VIOLATION or weights.max(initial=0) > _MOST_WEIGHT:
            return 0, None
        return violation, Row.of(weights, float(needed), math.inf, near)

    def _out_of_sets(self, demands: list[_Demand], values: Vector, most: int) -> Iterator[Row | None]:
        wanted_m3 = np.array([*(demand.m3 for demand in demands), 0])
        soft = [tank for tank, demand in enumerate(demands) if not demand.firm]
        exits = np.flatnonzero(self.table.from_fpso | (np.isin(self.table.tank, soft) & ~self.by_fleet))
        used = exits[values[exits] > 0]
        if not len(used) or not wanted_m3.any():
            return
        sets = self._candidate_sets(np.flatnonzero(wanted_m3), used, values)
        totals_m3 = (sets * wanted_m3).sum(axis=1)
        violations = self._violations(sets, totals_m3, used, values)
        worst = violations.max(axis=0)
        for chosen in np.argsort(-worst.round(6), kind="stable")[:most]:
            if worst[chosen] > _VIOLATION:
                self.work.spend(1e-4 + 4e-8 * len(exits))
                near = exits[self._leaving(sets[chosen : chosen + 1], exits)[0]]
                unit_m3 = self.units_m3[violations[:, chosen].argmax()]
                yield self._cut(near, self.table.m3[near], totals_m3[chosen], unit_m3, values)[1]

    def _violations(self, sets: Any, totals_m3: Vector, used: Any, values: Vector) -> Vector:
        """For each unit and set, as `_cut` would find it, but from the few columns in use."""
        _, first, group = np.unique(self.group[used], return_index=True, return_inverse=True)
        calls, m3 = (
            np.bincount(group, field[used] * values[used]) for field in (self.table.calls, self.table.m3)
        )
        leaving = self._leaving(sets, used[first])
        violations = np.zeros((max(len(self.units_m3), 1), len(sets)))
        for row, unit_m3 in enumerate(self.units_m3):
            self.work.spend(5e-4 + 2e-8 * leaving.size)
            needed, per_call, per_m3 = _rounding(totals_m3[:, None], unit_m3, self.most_m3[used[first]])
            has = np.minimum(np.where(calls > 0, per_call * calls, np.inf), per_m3 * m3)
            violations[row] = needed[:, 0] - (has * leaving).sum(axis=1)
        return violations

    def _ends(self, columns: Any) -> tuple[Any, Any]:
        """The FPSO that each takes oil from, and where to; one more index stands for all but FPSOs."""
        table = self.table
        origin = np.where(self.by_fleet[columns], table.from_place[columns], table.tank[columns])
        return origin, np.where(table.to_fpso[columns], table.to_place[columns], self.fpsos)

    def _leaving(self, sets: Any, columns: Any) -> Any:
        """Whether each column takes oil out of each set: on a leg, in an outside lift or as a loss."""
        origin, to = self._ends(columns)
        return sets[:, origin] & ~sets[:, to]

    def _candidate_sets(self, demanding: Any, used: Any, values: Vector) -> Any:
        if len(demanding) <= _ALL_SETS:
            chosen = (np.arange(1, 2 ** len(demanding))[:, None] >> np.arange(len(demanding))) & 1 > 0
        else:
            traffic = np.zeros((self.fpsos + 1,) * 2)
            np.add.at(traffic, self._ends(used), values[used])
            chosen = _grown_sets((traffic + traffic.T)[np.ix_(demanding, demanding)])[
                : _MOST_CELLS // len(used)
            ]
        sets = np.zeros((len(chosen), self.fpsos + 1), bool)
        sets[:, demanding] = chosen
        return sets


def _grown_sets(traffic: Vector) -> Any:
    """Sets grown from each place and each pair along the legs most sailed, and their complements."""
    alone = np.eye(len(traffic), dtype=bool)
    first, second = np.nonzero(np.triu(traffic))
    sets = np.vstack([alone, alone[first] | alone[second]])
    attraction = np.vstack([traffic, traffic[first] + traffic[second]])  # by set and place outside it
    found = [np.ones((1, len(traffic)), bool)]
    for _ in range(min(len(traffic) // 2 + 3, _LARGEST_SET)):
        found += [sets, ~sets]
        attraction[sets] = 0
        joins = attraction.argmax(axis=1)
        grows = attraction.max(axis=1) > 0
        sets = (sets | alone[joins])[grows]
        attraction = (attraction + traffic[joins])[grows]
    every = np.vstack(found)
    packed = np.packbits(every, axis=1)
    every = every[np.sort(np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1])]
    return every[every.any(axis=1)]
