"""Rounding cuts for the relaxation: oil leaves any set of FPSOs, and reaches a port, in whole calls."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fgsp._solvers.continuous.bound.flows import Flows, Row, Vector

_VIOLATION = 0.02  # of a call
_LARGEST_SET = 8


def _rounded(
    calls: Vector, carried_m3: Vector, most_m3: Vector, need_m3: float, lost_m3: float
) -> tuple[float, Vector, Vector, float, int] | None:
    """The most violated mixed-integer rounding of: these groups of calls carry `need_m3` or more.

    Each group counts by its calls or by its oil, whichever is less. Returns the violation, the
    weights of each group's calls and oil, the weight of lost oil, and the calls needed.
    """
    best = None
    for unit_m3 in np.unique(most_m3):
        needed = math.ceil(need_m3 / unit_m3 - 1e-9)
        rest_m3 = need_m3 - (needed - 1) * unit_m3
        if rest_m3 < 1e-3 * unit_m3:
            rest_m3 = 0.0  # its reciprocal would upset the LP; only whole calls can be counted
        whole, part_m3 = np.divmod(most_m3, unit_m3)
        worth = whole + (np.minimum(part_m3 / rest_m3, 1) if rest_m3 else part_m3 > 0)
        if not rest_m3 and lost_m3 >= 0:
            continue
        per_m3 = 1 / rest_m3 if rest_m3 else 0.0
        by_calls = (worth * calls <= carried_m3 * per_m3 + 1e-9) | (not rest_m3)
        has = np.where(by_calls, worth * calls, carried_m3 * per_m3).sum() + max(lost_m3, 0) * per_m3
        if needed - has > (best[0] if best else _VIOLATION):
            best = (needed - has, worth * by_calls, per_m3 * ~by_calls, per_m3, needed)
    return best


class Cutter:
    """Finds cuts that one solution of the relaxation violates."""

    def __init__(self, flows: Flows, values: Vector, lost_m3: Vector) -> None:
        self.flows, self.values, self.lost_m3 = flows, values, lost_m3
        self.capacity_m3 = np.array([flows.capacity_m3(kind) for kind in range(len(flows.kinds))])
        self.used = np.flatnonzero(values > 1e-9)

    def cuts(self, most: int) -> list[Row]:
        flows = self.flows
        rows = [self._at_site(site) for site in np.flatnonzero(flows.need_m3 > 0).tolist()]
        violations = {members: self._violation(members) for members in self._candidate_sets()}
        worst = sorted(violations, key=lambda members: -violations[members])[:most]
        rows += [self._out_of(members) for members in worst if violations[members]]
        return [row for row in rows if row is not None]

    def _lost(self, members: tuple[int, ...]) -> tuple[list[int], float]:
        """The sites that may lose oil, and how much they do; negative if none may."""
        priced = [site for site in members if self.flows.sites["priced"][site]]
        return priced, float(self.lost_m3[priced].sum()) if priced else -1.0

    def _cut(
        self, members: tuple[int, ...], group: Any, calls: Vector, carried_m3: Vector, most_m3: Vector
    ) -> Row | None:
        priced, lost_m3 = self._lost(members)
        totals: list[Any] = [
            np.bincount(group, weights * self.values, len(most_m3)) for weights in (calls, carried_m3)
        ]
        found = _rounded(totals[0], totals[1], most_m3, self.flows.need_m3[list(members)].sum(), lost_m3)
        if found is None:
            return None
        _, per_call, per_m3, per_lost_m3, needed = found
        weights = per_call[group] * calls + per_m3[group] * carried_m3
        return Row(weights, needed, tuple((site, per_lost_m3) for site in priced))

    def _at_site(self, site: int) -> Row | None:
        flows = self.flows
        most_m3 = self.capacity_m3
        if site < flows.fpsos:
            most_m3 = np.minimum(most_m3, flows.most_lift_m3(site))
        return self._cut((site,), flows.columns["kind"], flows.calls(site), flows.moved_m3(site), most_m3)

    def _leaving(self, members: tuple[int, ...], columns: Any) -> Vector:
        inside = np.zeros(len(self.flows.sites) + 1, bool)
        inside[list(members)] = True
        return np.asarray(inside[columns["origin"]] & ~inside[columns["to"]], float)

    def _out_of(self, members: tuple[int, ...]) -> Row | None:
        columns = self.flows.columns
        leaving = self._leaving(members, columns)
        most_m3 = np.zeros(columns["leg"].max() + 1)
        most_m3[columns["leg"]] = self.capacity_m3[columns["kind"]]
        return self._cut(members, columns["leg"], leaving, leaving * columns["load_m3"], most_m3)

    def _violation(self, members: tuple[int, ...]) -> float:
        """As `_out_of` would find it, but from the few columns in use."""
        columns = self.flows.columns[self.used]
        calls = self._leaving(members, columns) * self.values[self.used]
        _, first, group = np.unique(columns["leg"], return_index=True, return_inverse=True)
        totals = [
            np.append(np.bincount(group, calls * load), 0 * self.capacity_m3)
            for load in (1, columns["load_m3"])
        ]
        most_m3 = np.append(self.capacity_m3[columns["kind"][first]], self.capacity_m3)
        found = _rounded(
            totals[0], totals[1], most_m3, self.flows.need_m3[list(members)].sum(), self._lost(members)[1]
        )
        return found[0] if found else 0.0

    def _candidate_sets(self) -> Iterator[tuple[int, ...]]:
        """All needy FPSOs together, and sets grown from each along the legs most sailed."""
        flows, columns = self.flows, self.flows.columns[self.used]
        needy = np.flatnonzero(flows.need_m3[: flows.fpsos] > 0)
        traffic = np.zeros((len(flows.sites) + 1,) * 2)
        np.add.at(traffic, (columns["origin"], columns["to"]), self.values[self.used])
        traffic = (traffic + traffic.T)[np.ix_(needy, needy)]
        if len(needy):
            yield tuple(needy.tolist())
        for seed in range(len(needy)):
            yield (int(needy[seed]),)
            for second in np.flatnonzero(traffic[seed, seed + 1 :] > 1e-6) + seed + 1:
                members = [seed, int(second)]
                while len(members) <= max(_LARGEST_SET, len(needy) // 2):
                    yield tuple(sorted(needy[members].tolist()))
                    pull = traffic[members].sum(axis=0)
                    pull[members] = 0
                    if pull.max() <= 1e-6:
                        break
                    members.append(int(pull.argmax()))
