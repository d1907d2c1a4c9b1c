"""Every voyage of a small scenario, by labelling a whole layer of calls at a time with numpy.

At the paper's size that is done before compiled code could even be loaded.
"""

from typing import NamedTuple

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.columns import Duals, Pool
from fgsp._solvers.single_visit.data.legs import LADEN_ABOVE_M3, SLACK, Array, lift_m3, pumping_h
from fgsp._solvers.single_visit.data.problem import Problem

MOST_FPSOS = 30
_MOST_CANDIDATES = 1_000_000  # for one class
_SWEEPS = 12  # in each, a label is compared with one cheaper rival


class _Layer(NamedTuple):
    """Labels that have all made the same number of calls."""

    lifted: Array  # a bit for each FPSO
    end_h: Array
    load_m3: Array
    cost: Array
    places: Array  # [label, call], home first
    speeds: Array

    def take(self, rows: Array) -> "_Layer":
        return _Layer(*(column[rows] for column in self))


def enumerate_routes(problem: Problem, budget: Budget) -> Pool | None:
    """The cheapest voyage for each class and set of FPSOs; None if there are too many ways to try."""
    if problem.fpsos > MOST_FPSOS:
        return None
    pools = [Pool.of(problem, [])]
    # The largest ships have the most voyages, so they show soonest that there are too many.
    for vessel_class in problem.largest_first:
        if (pool := _of_class(problem, budget, vessel_class)) is None:
            return None
        pools.append(pool)
    return Pool.joined(pools)


def under_gap(pool: Pool, duals: Duals, open_legs: Array, gap: float) -> Pool:
    return pool.take(pool.reduced_costs(duals) <= gap).within(open_legs)


def _of_class(problem: Problem, budget: Budget, vessel_class: int) -> Pool | None:
    ship, pools = problem.network.classes[vessel_class], [Pool.of(problem, [])]
    fpsos, home = np.arange(problem.fpsos, dtype=np.int16), np.array([ship["home"]], np.int16)
    initial = 0, ship["available_h"], 0.0, ship["fixed_cost"], home, home[:0]
    layer = _Layer(*(np.array([value]) for value in initial))
    tried = 0
    while (count := (allowed := _allowed(problem, vessel_class, layer, fpsos)).sum() * ship["speeds"]) > 0:
        tried += count
        if tried > _MOST_CANDIDATES or budget.over():
            return None
        layer = _undominated(_extend(problem, vessel_class, layer, fpsos, allowed))
        promising = _promising(problem, vessel_class, layer, home)
        ends = _extend(
            problem, vessel_class, promising, home, _allowed(problem, vessel_class, promising, home)
        )
        ends = ends.take(_cheapest(ends))
        classes, stops = (
            np.full(len(ends.cost), vessel_class, np.int16),
            np.minimum(ends.places[:, 1:], problem.fpsos),
        )
        pools.append(Pool(problem, classes, stops, ends.speeds, ends.cost))
        budget.spend(5e-7 * count)
    return Pool.joined(pools)


def _cheapest(layer: _Layer) -> Array:
    """The row of the cheapest label for each set of FPSOs, in order of the sets."""
    rows = np.argsort(layer.cost, kind="stable")
    return rows[np.unique(layer.lifted[rows], return_index=True)[1]]


def _promising(problem: Problem, vessel_class: int, layer: _Layer, home: Array) -> _Layer:
    """The labels that might get home for no more than the cheapest one with the same lifts does."""
    first = layer.take(_cheapest(layer))
    ends = _extend(problem, vessel_class, first, home, _allowed(problem, vessel_class, first, home))
    known = np.full(len(first.cost), np.inf)
    np.minimum.at(known, np.searchsorted(first.lifted, ends.lifted), ends.cost)
    least = layer.cost + problem.network.least_cost[vessel_class, layer.places[:, -1], home]
    return layer.take(least <= known[np.searchsorted(first.lifted, layer.lifted)] * (1 + 1e-9))


def _bits(problem: Problem, places: Array) -> Array:
    return np.where(places < problem.fpsos, np.int64(1) << np.minimum(places, problem.fpsos), 0)


def _allowed(problem: Problem, vessel_class: int, layer: _Layer, targets: Array) -> Array:
    """[label, target]: false where the next call plainly cannot be there."""
    network, sites = problem.network, problem.network.sites[targets]
    least_m3 = lift_m3(sites, np.maximum(sites["opens_h"], layer.end_h[:, None]))
    allowed: Array = np.isfinite(network.least_cost[vessel_class][layer.places[:, -1:], targets])
    allowed &= (layer.lifted[:, None] & _bits(problem, targets)) == 0
    allowed &= layer.end_h[:, None] <= sites["closes_h"] + SLACK
    allowed &= layer.load_m3[:, None] + least_m3 <= network.classes[vessel_class]["capacity_m3"] + SLACK
    return allowed


def _extend(problem: Problem, vessel_class: int, layer: _Layer, targets: Array, allowed: Array) -> _Layer:
    """Each label with one more call, at each of `targets` and at each speed, where the rules allow."""
    network, ship = problem.network, problem.network.classes[vessel_class]
    parent, target, index = np.nonzero(np.repeat(allowed[:, :, None], ship["speeds"], axis=2))
    to, load_m3 = targets[target].astype(np.intp), layer.load_m3[parent]
    site = {name: network.sites[name][to] for name in network.sites.dtype.names or ()}
    speeds = network.speeds[vessel_class]
    hours = network.nm[layer.places[parent, -1], to] * speeds["h_per_nm"][index] + site["mooring_h"]
    per_h = np.where(load_m3 > LADEN_ABOVE_M3, speeds["laden_per_h"][index], speeds["ballast_per_h"][index])
    discharge_m3 = np.where(to == ship["home"], load_m3, 0.0)
    start_h = np.maximum(layer.end_h[parent] + hours, site["opens_h"])
    for number, (from_h, to_h) in enumerate(network.closures.tolist()):
        end_h, reopens_h = (
            start_h + pumping_h(site, discharge_m3 + lift_m3(site, start_h)),
            to_h + site["mooring_h"],
        )
        there = (site["first_closure"] <= number) & (number < site["end_closure"])
        start_h = np.where(
            there & (start_h < reopens_h - SLACK) & (end_h > from_h + SLACK), reopens_h, start_h
        )
    volume_m3 = lift_m3(site, start_h)
    kept = (start_h <= site["closes_h"] + SLACK) & (load_m3 + volume_m3 <= ship["capacity_m3"] + SLACK)
    before = layer.take(parent[kept])
    return _Layer(
        before.lifted | _bits(problem, targets)[target[kept]],
        (start_h + pumping_h(site, volume_m3 + discharge_m3))[kept],
        (load_m3 + volume_m3)[kept],
        before.cost + (hours * per_h + site["call_cost"])[kept],
        np.column_stack([before.places, targets[target[kept]]]),
        np.column_stack([before.speeds, index[kept].astype(np.int16)]),
    )


def _undominated(layer: _Layer) -> _Layer:
    """Drop labels for which one with the same lifts and last stop is cheaper, sooner and lighter."""
    group = (layer.lifted * 64 + layer.places[:, -1]) * 2 + (layer.load_m3 > LADEN_ABOVE_M3)
    rows = np.lexsort((layer.cost, group))
    for shift in range(1, _SWEEPS):
        # Near rivals are tried again and again, as those between them drop out.
        step = 1 if shift % 2 else shift // 2
        rival, label = rows[:-step], rows[step:]
        dominated = (group[rival] == group[label]) & (layer.end_h[rival] <= layer.end_h[label])
        dominated &= layer.load_m3[rival] <= layer.load_m3[label]
        rows = np.concatenate([rows[:step], label[~dominated]])
    return layer.take(rows)
