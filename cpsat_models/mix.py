"""The master problem of the continuous rules: how many voyages of each pattern, lifting how much."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ortools.sat.python import cp_model

from cpsat_models.search import Limits, search


@dataclass(frozen=True)
class Pattern:
    """A kind of ship on a round of FPSOs, at no particular time."""

    kind: int
    sites: tuple[int, ...]
    capacity: int
    cost: int
    unit_costs: tuple[int, ...]  # of a unit lifted at each site


@dataclass(frozen=True)
class Demand:
    volume: int
    least: int  # in one lift
    most: int


@dataclass(frozen=True)
class Use:
    count: int
    volumes: tuple[int, ...]  # at each site, over all its voyages


def best_mix(
    patterns: Sequence[Pattern],
    demands: Mapping[int, Demand],
    most_voyages: Mapping[int, int],
    below: int,
    limits: Limits,
) -> list[Use] | None:
    """The cheapest mix found that lifts every demand and costs less than `below`."""
    model = cp_model.CpModel()
    counts, volumes, costs = [], [], []
    lifts = defaultdict(list)
    for pattern in patterns:
        most = max(
            -(-demands[site].volume // min(demands[site].most, pattern.capacity)) for site in pattern.sites
        )
        count = model.new_int_var(0, most if len(pattern.sites) == 1 else min(most, 2), "")
        own = [model.new_int_var(0, demands[site].volume, "") for site in pattern.sites]
        model.add(sum(own) <= pattern.capacity * count)
        for site, volume, unit_cost in zip(pattern.sites, own, pattern.unit_costs, strict=True):
            demand = demands[site]
            model.add(volume >= demand.least * count)
            model.add(volume <= min(demand.most, demand.volume, pattern.capacity) * count)
            lifts[site].append((count, volume, min(demand.most, pattern.capacity)))
            costs.append(unit_cost * volume)
        costs.append(pattern.cost * count)
        counts.append(count)
        volumes.append(own)
    for site, demand in demands.items():
        model.add(sum(volume for _, volume, _ in lifts[site]) == demand.volume)
        largest = max(size for _, _, size in lifts[site])
        model.add(sum(count for count, _, _ in lifts[site]) >= -(-demand.volume // largest))
    for kind, most in most_voyages.items():
        model.add(sum(count for count, p in zip(counts, patterns, strict=True) if p.kind == kind) <= most)
    model.add(sum(costs) < below)
    model.minimize(sum(costs))
    verdict, solver = search(model, limits)
    if verdict not in ("optimal", "feasible"):
        return None
    return [
        Use(solver.value(c), tuple(map(solver.value, own))) for c, own in zip(counts, volumes, strict=True)
    ]
