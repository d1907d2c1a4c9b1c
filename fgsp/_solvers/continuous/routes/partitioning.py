"""Set partitioning with CP-SAT: the cheapest plan that can be made of the routes that the search has met.

Berths are left to the search that goes on from it.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cpsat_models.master import Row, choose_columns
from cpsat_models.search import Limits
from fgsp._solvers.continuous.parameters import ROUTING
from fgsp._solvers.continuous.routes.records import Pool, Workspace
from fgsp._solvers.continuous.routes.workspace import Sequences
from fgsp._solvers.continuous.search.tables import records as r

_MONEY_UNITS = 1e6  # in the cost to beat


class _Column(NamedTuple):
    cost: float
    vessel: int
    sequence: list[tuple[int, int]]


def partition(space: Workspace, pools: list[Pool], to_beat: float, limits: Limits) -> Sequences | None:
    """None if no cheaper plan is found."""
    columns = _columns(pools)
    shipments = r.array(space.shipments)
    shipment_of = dict(zip(shipments["lift"].tolist(), range(len(shipments)), strict=True))
    carrying = [[len(columns) + number] for number in range(len(shipments))]  # at first, only leaving it out
    sailing = defaultdict(list)
    for index, column in enumerate(columns):
        sailing[column.vessel].append(index)
        for job, _ in column.sequence:
            if job in shipment_of:
                carrying[shipment_of[job]].append(index)
    if len(sailing) < len(space.current.routes) or to_beat <= 0:
        return None
    unit = to_beat / _MONEY_UNITS
    costs = [*(column.cost for column in columns), *shipments["outside_cost"].tolist()]
    rows = [Row(members, 1, 1) for members in (*carrying, *sailing.values())]
    whole = [round(min(cost / unit, 2 * _MONEY_UNITS)) for cost in costs]
    chosen = choose_columns(whole, rows, round(_MONEY_UNITS) - len(sailing), limits).columns
    if chosen is None:
        return None
    return {columns[index].vessel: columns[index].sequence for index in chosen if index < len(columns)}


def _columns(pools: list[Pool]) -> list[_Column]:
    """The routes of the cheapest plans."""
    plan_costs = np.concatenate([pool.plan_costs for pool in pools])
    found: dict[int, _Column] = {}
    for index in np.argsort(plan_costs, kind="stable")[: np.isfinite(plan_costs).sum()].tolist():
        pool = pools[index // len(pools[0].keys)]
        slot = index % len(pools[0].keys)
        key = int(pool.keys[slot])
        cost = float(pool.costs[slot])
        count = pool.counts[slot]
        if cost < (found[key].cost if key in found else np.inf):
            sequence = zip(pool.jobs[slot, :count].tolist(), pool.sites[slot, :count].tolist(), strict=True)
            found[key] = _Column(cost, int(pool.vessels[slot]), list(sequence))
        if len(found) == ROUTING.most_columns:
            break
    return list(found.values())
