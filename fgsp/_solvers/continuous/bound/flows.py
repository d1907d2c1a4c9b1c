"""A relaxation that every valid plan satisfies: how often each leg is sailed and what it carries.

It forgets when things happen, so no ship waits and each sails at its cheapest speed. Voyages of any
length fit it. A leg is a mix of two columns, one with its least load and one with its greatest.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fgsp._model.base import VOLUME_TOLERANCE_M3 as SLACK_M3
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.levels import level_at, pumping_h
from fgsp._solvers.continuous.data.problem import Setup

Vector = NDArray[np.float64]
START = -1  # the origin of a ship's first leg
_COLUMN = np.dtype(
    [(name, np.int64) for name in ("kind", "tanker", "origin", "to", "leg")]
    + [(name, np.float64) for name in ("load_m3", "cost", "hours")]
)


@dataclass(frozen=True)
class Row:
    """`at_least` <= weights · columns + the loss at each of `losses` times its weight."""

    weights: Vector
    at_least: float
    losses: tuple[tuple[int, float], ...] = ()


def shortest_nm(setup: Setup) -> Vector:
    """With these, leaving out a call that moves nothing never makes a plan dearer."""
    nm = setup.problem.nm.copy()
    # Only a listed distance can be beaten by a detour.
    for via in range(len(nm) if setup.scenario.distances else 0):
        np.minimum(nm, nm[:, via, None] + nm[via], out=nm)
    return nm


class Flows:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.problem = setup, setup.problem
        self.sites, self.kinds = r.array(setup.problem.sites), r.array(setup.problem.kinds)
        self.fpsos = setup.problem.fpso_count
        self.need_m3 = np.where(self.sites["has_tank"], self.sites["need_m3"] - SLACK_M3, -np.inf)
        self.nm = shortest_nm(setup)
        hulls = r.array(setup.problem.hulls)
        self.kind_of = dict(zip(hulls["tanker"].tolist(), hulls["kind"].tolist(), strict=True))
        parts = [self._legs(kind) for kind in range(len(self.kinds))]
        parts += [self._first_legs(tanker, kind) for tanker, kind in self.kind_of.items()]
        self.columns: Any = np.concatenate([np.zeros(0, _COLUMN), *parts])
        self._add_stays()
        keys = np.stack([self.columns[name] for name in ("kind", "tanker", "origin", "to")], axis=1)
        self.columns["leg"] = np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    def capacity_m3(self, kind: int) -> float:
        return float(self.kinds["capacity_m3"][kind]) + SLACK_M3

    def calls(self, site: int) -> Vector:
        return np.asarray(self.columns["to"] == site, float)

    def moved_m3(self, site: int) -> Vector:
        """Lifted at an FPSO, or discharged at a port."""
        gained = self.columns["load_m3"] * ((self.columns["origin"] == site) - self.calls(site))
        return np.asarray(gained if site < self.fpsos else -gained)

    def rows(self) -> list[Row]:
        rows = [row for site in range(len(self.sites)) for row in self._site_rows(site)]
        return rows + [row for kind in range(len(self.kinds)) for row in self._fleet_rows(kind)]

    def _per_nm(self, kind: int) -> tuple[float, float, float]:
        """The least cost of a mile in ballast and laden, and its least hours."""
        paces = r.array(self.problem.paces)[self.kinds["first_pace"][kind] : self.kinds["end_pace"][kind]]
        return paces["ballast_cost_per_nm"].min(), paces["laden_cost_per_nm"].min(), 1 / paces["knots"].max()

    def _legs(self, kind: int) -> Any:
        origin, to = np.nonzero(np.outer(self.problem.allowed[kind], self.problem.allowed[kind]))
        # A second lift without leaving only ever helps where one lift cannot fill the ship.
        small = (self.sites["max_lift_m3"] < self.capacity_m3(kind)) & ~self.sites["is_port"]
        origin, to = (ends[(origin != to) | small[origin]] for ends in (origin, to))
        ballast, laden, hours = self._per_nm(kind)
        least_m3 = np.maximum(self.sites["min_lift_m3"] - SLACK_M3, 0)
        # After an FPSO the ship is laden, unless it only called because it had to.
        may_be_empty = self.sites["is_port"] | (self.sites["must_lift"] & (least_m3 <= SLACK_M3))
        columns = np.zeros((2, len(origin)), _COLUMN)
        columns["kind"], columns["tanker"], columns["origin"], columns["to"] = kind, r.NONE, origin, to
        columns["load_m3"] = least_m3[origin], self.capacity_m3(kind) - least_m3[to] * (origin != to)
        per_nm = np.where(may_be_empty[origin], min(ballast, laden), laden)
        columns["cost"] = self.nm[origin, to] * per_nm, self.nm[origin, to] * laden
        columns["hours"] = self.nm[origin, to] * hours
        return columns[:, columns["load_m3"][0] <= columns["load_m3"][1]].ravel()

    def _first_legs(self, index: int, kind: int) -> Any:
        scenario = self.setup.scenario
        tanker = scenario.tankers[index]
        home = [place.name for place in scenario.places].index(scenario.home(tanker))
        to = np.flatnonzero(self.problem.allowed[kind] & (~self.sites["is_port"] | (tanker.cargo_m3 > 0)))
        ballast, laden, hours = self._per_nm(kind)
        columns = np.zeros(len(to), _COLUMN)
        columns["kind"], columns["tanker"], columns["origin"], columns["to"] = kind, index, START, to
        columns["load_m3"], columns["hours"] = tanker.cargo_m3, self.nm[home, to] * hours
        columns["cost"] = self.nm[home, to] * (laden if tanker.cargo_m3 > SLACK_M3 else ballast)
        columns["cost"] += tanker.fixed_cost
        return columns

    def _add_stays(self) -> None:
        """Charge each leg with the stay at its end, and with its part in the pumping at both ends."""
        columns, to = self.columns, self.sites[self.columns["to"]]
        signed = np.append(self.sites["h_per_m3"] * np.where(self.sites["is_port"], -1, 1), 0)
        hours = to["mooring_h"] + to["transfer_h"]
        hours += columns["load_m3"] * (signed[columns["origin"]] - signed[columns["to"]])
        columns["hours"] += hours
        columns["cost"] += to["call_cost"] + hours * self.kinds["alongside_cost_per_h"][columns["kind"]]

    def _site_rows(self, index: int) -> list[Row]:
        site, calls, moved = self.problem.sites[index], self.calls(index), self.moved_m3(index)
        rows = []
        for kind in np.flatnonzero(self.problem.allowed[:, index]).tolist():
            own = self.columns["kind"] == kind
            staying = own * (calls - (self.columns["origin"] == index))
            rows += [Row(staying, 0), Row(own * (moved - max(site.min_lift_m3 - SLACK_M3, 0) * calls), 0)]
            if not site.is_port:
                most_m3 = min(self.capacity_m3(kind), self.most_lift_m3(index))
                rows += [Row(-staying, 0), Row(own * (most_m3 * calls - moved), 0)]
        if self.need_m3[index] > 0:
            rows.append(Row(moved, self.need_m3[index], ((index, 1.0),) if site.priced else ()))
        if site.must_lift:
            rows.append(Row(calls, 1))
        if not site.is_port and len(self.kinds):
            last_h = site.latest_h + pumping_h(site, self.kinds["capacity_m3"].max()) + 1e-3
            rows.append(Row(-moved, -level_at(site, self.problem.steps, last_h) - SLACK_M3))
        return rows + self._berth_rows(index)

    def most_lift_m3(self, site: int) -> float:
        """With the tolerance at both limits of the tank."""
        limit_m3, most_m3 = self.sites["limit_m3"][site], self.sites["max_lift_m3"][site]
        return float(most_m3 * (1 + 2 * SLACK_M3 / limit_m3)) if limit_m3 else float(r.NEVER)

    def _berth_rows(self, index: int) -> list[Row]:
        """A port's berths have only so many hours, but each ship may make one call after the horizon."""
        site, scenario = self.problem.sites[index], self.setup.scenario
        berths = scenario.ports[index - self.fpsos].berths if site.is_port else None
        if not berths:
            return []
        hours = (site.mooring_h + site.transfer_h) * self.calls(index) + site.h_per_m3 * self.moved_m3(index)
        late_h = site.mooring_h + pumping_h(site, 0) + site.h_per_m3 * self.kinds["capacity_m3"]
        ships = (self.columns["origin"] == START) * late_h[self.columns["kind"]]
        return [Row(ships - hours, -berths * (scenario.horizon_h + 1e-3))]

    def _fleet_rows(self, kind: int) -> list[Row]:
        """How many ships there are, and that they have only so many hours."""
        scenario, ports = self.setup.scenario, self.sites[self.fpsos :]
        # From its last lift on, a ship needs to call at each port once at most.
        tail_h = len(ports) * self.nm[:, self.fpsos :].max() * self._per_nm(kind)[2]
        tail_h += (ports["mooring_h"] + ports["transfer_h"]).sum() + self.sites["transfer_h"].max()
        tail_h += 2 * self.capacity_m3(kind) * self.sites["h_per_m3"].max()
        rows, hours = [], -self.columns["hours"] * (self.columns["kind"] == kind)
        for index in (index for index, its_kind in self.kind_of.items() if its_kind == kind):
            tanker, ships = scenario.tankers[index], np.asarray(self.columns["tanker"] == index, float)
            if tanker.count is not None:
                rows.append(Row(-ships, -tanker.count))
            if tanker.cargo_m3:
                rows.append(Row(ships, tanker.count or 1))
            hours = hours + ships * (max(scenario.horizon_h - tanker.available_h, 0) + tail_h)
        return [*rows, Row(hours, 0)]
