"""Lower bounds from the quick to the strong, for as long as more effort pays."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from statistics import median_low
from typing import TypeVar

import numpy as np

from fgsp._solvers.continuous.bound.branching import Tree, count_families
from fgsp._solvers.continuous.bound.columns import Table
from fgsp._solvers.continuous.bound.cuts import Cutter
from fgsp._solvers.continuous.bound.fleet import Fleet, Vector
from fgsp._solvers.continuous.bound.freight import freight_bound, freight_per_m3
from fgsp._solvers.continuous.bound.legs import leg_columns
from fgsp._solvers.continuous.bound.lp import Program, StoppedError, Work
from fgsp._solvers.continuous.bound.network import LIFTS, NONE, Detail, Network, Node
from fgsp._solvers.continuous.bound.rows import model_rows
from fgsp._solvers.continuous.bound.transfers import transfer_columns
from fgsp._solvers.continuous.instance import Instance

T = TypeVar("T")

_LEAST_WORK, _MOST_WORK = 2.0, 15.0
_OPTIMAL_GAP = 1e-4
_SAFETY = 1e-7  # of the bound: sums of costs are rounded, here and in the audit
# The second half of the work so far must have gained one of these shares, or it stops.
_OF_THE_BOUND, _OF_THE_GAP = 2e-3, 0.2
_MOST_COLUMNS = {Detail(True, True): 6_000, Detail(False, True): 40_000, Detail(False, False): 100_000}


def lower_bounds(
    instance: Instance,
    *,
    stop: Callable[[], bool],
    best_cost: Callable[[], float],
    waits: bool = True,
) -> Iterator[tuple[float, float]]:
    """Rising bounds on the total cost of every valid plan, each with the work done so far.

    An infinite one proves that there is no plan. `best_cost` and `stop` only decide when it ends.
    Unless it `waits` for the compiler, it does without the bound that needs a kernel until that is ready.
    """
    fleet = Fleet(instance)
    sunk, per_m3 = fleet.sunk_cost() * (1 - _SAFETY), freight_per_m3(fleet)
    work = Work(_MOST_WORK, stop)
    best, history = -math.inf, [(0.0, 0.0)]
    try:
        for bound in chain([freight_bound(fleet, per_m3)], _relaxed_bounds(fleet, per_m3, work)):
            if bound * (1 - _SAFETY) > best + 1e-6 * max(best, 0):
                best = bound * (1 - _SAFETY)
                history.append((work.done, best))
            yield sunk + best, work.done
            cost = best_cost()
            gain = best - history[bisect_right(history, (work.done / 2, math.inf)) - 1][1]
            stalled = gain <= min(_OF_THE_BOUND * best, _OF_THE_GAP * (cost - sunk - best))
            # A gap is also given on the cost that is not sunk, so that is the one to close.
            if best >= (cost - sunk) * (1 - _OPTIMAL_GAP) or (stalled and work.done > _LEAST_WORK):
                return
    except StoppedError:
        return


def _relaxed_bounds(fleet: Fleet, per_m3: Vector, work: Work) -> Iterator[float]:
    """On the cost that is not sunk."""
    found = _finest_network(fleet, work)
    if found is None:
        return
    network, nodes = found
    unit_m3 = median_low([vessels.size.most_m3 for vessels in fleet.classes] or [1.0])
    columns = chain(transfer_columns(network, nodes, unit_m3), leg_columns(network, nodes))
    table = Table.of(_metered(columns, work, 1e-5), nodes)
    rows = _metered(model_rows(network, nodes, table), work, 4e-5 + 2e-9 * len(table))
    model = [row for row in rows if len(row.columns) or row.lower > 0]
    # Costs are counted in typical voyages, which no price or distance that a plan avoids can move.
    unit = median_low([float(price) for price in per_m3 if 0 < price < math.inf] or [1.0]) * unit_m3
    for _ in range(8):
        program = Program(table.cost / unit, table.upper, work)
        program.restart(model, np.flatnonzero((table.origin == NONE) & (program.costs < 100)))
        first = program.solve()
        if first.feasible or program.is_infeasible():
            tree = Tree(program, model, Cutter(network, table, work), count_families(table))
            yield from (bound * unit for bound in tree.bounds())
            return
        yield first.bound * unit
        unit *= 1e3  # every plan pays for something far costlier than a voyage


def _finest_network(fleet: Fleet, work: Work) -> tuple[Network, list[Node]] | None:
    """None if even the coarsest has too many columns."""
    sites = len(fleet.instance.sites)
    for detail, most in _MOST_COLUMNS.items():
        if (len(fleet.classes) * sites + len(fleet.instance.ships)) * sites > most:
            continue
        network = Network(fleet, detail)
        nodes = list(_metered(chain.from_iterable(map(network.nodes, fleet.classes)), work, 3e-5))
        stops = Counter((node.vessels, node.holds) for node in nodes if node.start is None)
        lifts = Counter(node.vessels for node in nodes if node.role is LIFTS[0])
        legs = sum(
            lifts[n.vessels] if n.leaves_empty else stops[n.vessels, n.holds] * (len(n.holds) + 1)
            for n in nodes
        )
        if legs <= most * (2 if detail.later_lifts else 1):  # each leads to one of the two kinds of lift
            return network, nodes
    return None


def _metered(items: Iterable[T], work: Work, units: float) -> Iterator[T]:
    for item in items:
        work.spend(units)
        yield item
