"""A CP-SAT step: choose afresh which voyages lift a group of neighbouring FPSOs, leaving time aside."""

import math
from collections import Counter
from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np

from cpsat_models.mix import Demand, Pattern, Use, best_mix
from cpsat_models.search import Limits
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.schedule import Schedule, decoded, joined, new_voyage

_SITES = (4, 7)  # CP-SAT seldom gets anywhere with a larger group in the time that it has
_WINDOW = 250  # voyages
_VOLUME_UNITS = 4000  # in the largest ship
_COST_UNITS = 10**7  # in a typical voyage
_WORTH_TRYING = 0.003  # of a voyage's cost

Route = tuple[int, tuple[int, ...]]  # a kind of ship and its FPSOs


def recombined(setup: Setup, schedule: Schedule, limits: Limits) -> Schedule | None:
    """A plan whose voyages would cost less if they can be timed; that is left to the annealer."""
    random = np.random.default_rng(limits.seed)
    routes = _free_routes(setup, schedule, random)
    if len(routes) < 2:
        return None
    scale = _Scale(setup)
    lifted_m3: dict[int, float] = {}
    cost = 0.0
    for index, (kind, sites) in routes.items():
        pattern = scale.pattern(kind, sites)
        cost += pattern.cost
        for site, unit_cost, stop in zip(
            sites, pattern.unit_costs, schedule.voyages["stops"][index], strict=False
        ):
            lifted_m3[site] = lifted_m3.get(site, 0.0) + stop["volume_m3"]
            cost += unit_cost * stop["volume_m3"] / scale.unit_m3
    demands = {site: scale.demand(site, volume_m3) for site, volume_m3 in lifted_m3.items()}
    if any(demand.least > min(demand.volume, demand.most) for demand in demands.values()):
        return None
    kinds = sorted(set(r.array(setup.problem.hulls)["kind"][schedule.enabled].tolist()))
    patterns = scale.patterns(kinds, sorted(demands), set(routes.values()))
    # The fleet's hours are not in the model, so stay near what it is known to manage.
    sailed = Counter(kind for kind, _ in routes.values())
    most = {kind: sailed[kind] + 2 for kind in kinds}
    mix = best_mix(patterns, demands, most, int(cost - _WORTH_TRYING * _COST_UNITS), limits)
    if mix is None:
        return None
    shares = {site: lifted_m3[site] / demand.volume for site, demand in demands.items()}
    return decoded(
        setup,
        _rebuilt(setup, schedule, routes, list(zip(patterns, mix, strict=True)), shares),
        schedule.enabled,
    )


def _free_routes(setup: Setup, schedule: Schedule, random: np.random.Generator) -> dict[int, Route]:
    """The plain voyages, by index, among some FPSOs that lie near each other or share voyages."""
    fpsos, routes = setup.problem.fpso_count, {}
    first = int(random.integers(max(1, len(schedule.voyages) - _WINDOW + 1)))
    for index, voyage in enumerate(schedule.voyages[first : first + _WINDOW], first):
        sites = tuple(voyage["stops"]["site"][: voyage["count"] - 1].tolist())
        if sites and not voyage["opening"] and max(sites) < fpsos and len(set(sites)) == len(sites):
            routes[index] = (int(voyage["kind"]), sites)
    group: set[int] = set()
    size = random.integers(*_SITES)
    for site in np.argsort(setup.problem.nm[random.integers(fpsos), :fpsos] * random.uniform(1, 4, fpsos)):
        if len(group) < size:
            group.update(other for _, sites in routes.values() if site in sites for other in sites)
    return {index: route for index, route in routes.items() if group.issuperset(route[1])}


class _Scale:
    """Whole numbers for the model."""

    def __init__(self, setup: Setup) -> None:
        self.problem = setup.problem
        self.unit_m3 = r.array(setup.problem.kinds)["capacity_m3"].max() / _VOLUME_UNITS
        self.unit_cost = setup.voyage_cost / _COST_UNITS

    def demand(self, index: int, volume_m3: float) -> Demand:
        site = self.problem.sites[index]
        most = int(min(site.max_lift_m3 / self.unit_m3, _VOLUME_UNITS))
        return Demand(
            math.ceil(volume_m3 / self.unit_m3), max(1, math.ceil(site.min_lift_m3 / self.unit_m3)), most
        )

    def pattern(self, index: int, sites: tuple[int, ...]) -> Pattern:
        problem, kind = self.problem, self.problem.kinds[index]
        port = problem.sites[problem.fpso_count + int(problem.nm[sites[-1], problem.fpso_count :].argmin())]
        stops = [problem.sites[site] for site in sites]
        laden_nm = sum(problem.nm[leg] for leg in pairwise(sites)) + stops[-1].approach_nm
        cost = stops[0].approach_nm * problem.paces[kind.ballast_pace].ballast_cost_per_nm
        cost += laden_nm * problem.paces[kind.laden_pace].laden_cost_per_nm
        cost += sum(
            s.call_cost + (s.mooring_h + s.transfer_h) * kind.alongside_cost_per_h for s in (*stops, port)
        )
        per_h = kind.alongside_cost_per_h * self.unit_m3 / self.unit_cost
        unit_costs = tuple(round((stop.h_per_m3 + port.h_per_m3) * per_h) for stop in stops)
        return Pattern(
            index,
            sites,
            int(kind.capacity_m3 / self.unit_m3 + 1e-9),
            round(cost / self.unit_cost),
            unit_costs,
        )

    def patterns(self, kinds: list[int], sites: list[int], sailed: set[Route]) -> list[Pattern]:
        """All rounds of one or two FPSOs, the tightest of three, and those of the plan."""
        nm = self.problem.nm
        triples = sorted(combinations(sites, 3), key=lambda t: nm[np.ix_(t, t)].sum())[: 3 * len(sites)]
        rounds = [*combinations(sites, 1), *combinations(sites, 2), *triples]
        patterns = {
            (kind, frozenset(members)): min(
                (self.pattern(kind, order) for order in permutations(members)), key=lambda p: p.cost
            )
            for kind in kinds
            for members in rounds
            if self.problem.allowed[kind, list(members)].all()
        }
        for kind, members in sorted(sailed):
            patterns.setdefault((kind, frozenset(members)), self.pattern(kind, members))
        return [pattern for pattern in patterns.values() if pattern.capacity > 0]


def _rebuilt(
    setup: Setup,
    schedule: Schedule,
    routes: dict[int, Route],
    mix: list[tuple[Pattern, Use]],
    m3_per_unit: dict[int, float],
) -> Any:
    """Each new voyage takes the place and port of the old one that it is most like."""
    problem, left = setup.problem, dict(routes)
    new = [(pattern, use) for pattern, use in mix for _ in range(use.count)]
    new.sort(key=lambda item: (item[0].kind, item[0].sites) not in routes.values())
    placed = [
        (float(i), schedule.voyages[i : i + 1]) for i in range(len(schedule.voyages)) if i not in routes
    ]
    for pattern, use in new:
        own, candidates = set(pattern.sites), left or routes

        def likeness(index: int, own: set[int] = own, kind: int = pattern.kind) -> float:
            theirs = set(routes[index][1])
            return len(own & theirs) / len(own | theirs) + 0.1 * (routes[index][0] == kind)

        index = max(candidates, key=likeness)
        left.pop(index, None)
        old = schedule.voyages[index]
        port = int(old["stops"]["site"][old["count"] - 1])
        if not problem.allowed[pattern.kind, port]:
            port = problem.fpso_count + int(problem.allowed[pattern.kind, problem.fpso_count :].argmax())
        lifts = [
            (site, max(problem.sites[site].min_lift_m3, volume * m3_per_unit[site] / use.count))
            for site, volume in zip(pattern.sites, use.volumes, strict=True)
        ]
        placed.append((float(index), new_voyage(pattern.kind, [*lifts, (port, 0.0)])))
    return joined([voyage for _, voyage in sorted(placed, key=lambda item: item[0])])
