"""What the route kernels need of one scenario, and a run of them."""

from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.data.voyages import Editor
from fgsp._solvers.continuous.routes import records as t
from fgsp._solvers.continuous.routes.anneal import CALL_COST, anneal_routes
from fgsp._solvers.continuous.routes.compiled import KERNELS
from fgsp._solvers.continuous.routes.edits import SPARE_CALLS
from fgsp._solvers.continuous.routes.moves import WEIGHTS
from fgsp._solvers.continuous.search.annealer import ABSENT, ENGAGED

MOST_CALLS = 96  # of a plan that routes are tried on
STRICT = 30  # the weight of a violation in choosing what to hand over
_MOST_SHIPS, _MOST_SITES = 40, 20
_BARRED = 1e4  # voyages' cost


class Routes(NamedTuple):
    calls: Any  # in each ship's order
    cost: float
    violation: float

    def value(self, weight: float) -> float:
        return self.cost + weight * self.violation


def is_plain(setup: Setup) -> bool:
    """Whether it is small, and has only the rules that routes are decoded by."""
    problem, start = setup.problem, setup.start
    sites, tanks, vessels = r.array(problem.sites), r.array(problem.tanks), r.array(problem.vessels)
    others = (
        len(problem.cargoes) + len(problem.parcels) + len(problem.baseline),
        len(setup.grades) > 1 or (problem.tank_of == r.REFUSED).any(),
        len(problem.steps) > 2 * len(tanks) or not set(range(len(tanks))) <= set(problem.tank_of[:, 0]),
        sites["end_window"] > sites["first_window"],
        (tanks["end_need_m3"] > -r.ALL_M3) | (tanks["margin_h"] > 0) | np.isfinite(tanks["price"]),
        r.array(problem.classes)["min_transfer_m3"],
        vessels["restricted"] | (r.array(start.vessels)["on_voyage"] != (vessels["cargo_m3"] > 0)),
        r.array(start.tanks)["start_h"],
    )
    small = 0 < len(setup.ships) <= _MOST_SHIPS and 0 < problem.fpso_count < len(sites) <= _MOST_SITES
    return small and not any(np.any(rule) for rule in others)


class Best(NamedTuple):
    """Of the routes that a run met."""

    loose: Routes  # by the run's weight of a violation
    strict: Routes
    valid: Routes  # its cost is infinite if there were none


class RouteAnnealer:
    def __init__(self, setup: Setup) -> None:
        problem = self._problem = setup.problem
        vessels, given = r.array(problem.vessels)[:-1], r.array(setup.start.vessels)[:-1]
        starts = list(
            zip(vessels[["twin", "cargo_m3"]].tolist(), given[["origin", "free_h"]].tolist(), strict=True)
        )
        self.kinds = np.array([starts.index(start) for start in starts])  # ships of one kind are alike
        self.laden = vessels["cargo_m3"] > 0
        self._routes, self._ships = r.table(t.Route, len(vessels)), r.table(t.ShipState, len(vessels))
        self._routes["fixed_cost"], self._routes["spare"][1:] = (
            vessels["fixed_cost"],
            np.diff(self.kinds) == 0,
        )
        self._ships["here"], self._ships["free_h"] = given["origin"], given["free_h"]
        self._ships["load_m3"] = vessels["cargo_m3"]
        self._stores, self._sites = _stores(problem)
        self._leg_costs = _leg_costs(problem)
        self._mix = np.repeat(np.arange(len(WEIGHTS)), WEIGHTS)

    def run(self, calls: Any, fleet: Any, course: r.Row, weight: float, seed: int) -> Best:
        ships, sites = len(self._ships), len(self._sites)
        calls = calls[: 2 * MOST_CALLS]  # crossing could double them again and again
        # Tidying at the start can add calls to every route.
        steps = len(calls) + 32 + 8 * len(set(calls["ship"].tolist()) | set(np.flatnonzero(self.laden)))
        width, judges = steps + SPARE_CALLS, ((weight, np.inf), (STRICT, np.inf), (0, 0))
        work = t.Work(
            course=r.filled(t.Course, [course | {"gap": t.FITS_ALL}]),
            editor=r.filled(Editor, [{"random_state": 1 + seed % (2**31 - 2)}]),
            routes=self._routes.copy(),
            stores=self._stores.copy(),
            leg_costs=self._leg_costs,
            mix=self._mix,
            calls=r.table(t.Call, ships, width),
            old_calls=r.table(t.Call, ships, width),
            clipboard=r.table(t.Call, 2, width),
            ships=r.table(t.ShipState, steps + 2, ships),
            sites=r.table(t.SiteState, steps + 2, sites),
            tallies=r.table(t.Tally, steps + 2),
            sailing=np.zeros(ships, np.int64),
            troubles=r.table(t.Trouble, steps + sites),
            made=r.table(t.Call, steps + 1),
            chains=r.table(t.Chain, sites + ships),
            arcs=r.table(t.Arc, 6 * steps + 3 * sites),
            nodes=r.table(t.Node, 2 * steps + sites + 1),
            kept=r.filled(
                t.Kept, [{"weight": w, "most_violation": most, "cost": np.inf} for w, most in judges]
            ),
            kept_calls=r.table(t.Call, len(judges), steps),
        )
        r.array(work.ships)[0], r.array(work.sites)[0] = self._ships, self._sites
        r.array(work.routes)["absent"] = fleet == ABSENT
        r.array(work.routes)["fixed_cost"][fleet == ENGAGED] = 0
        r.array(work.stores)["weight"] = course["first_weight"]
        KERNELS.get(anneal_routes)(self._problem, work, calls)
        return Best._make(
            Routes(own[: kept.count].copy(), float(kept.cost), float(kept.violation))
            for kept, own in zip(r.array(work.kept), r.array(work.kept_calls), strict=True)
        )


def _stores(problem: r.Problem) -> tuple[Any, Any]:
    """Each site's store, and its state at the start."""
    stores, states = r.table(t.Store, len(problem.sites)), r.table(t.SiteState, len(problem.sites))
    stores["safe_m3"], states["level_m3"] = np.inf, r.ALL_M3
    states[["start_h", "free_h", "other_free_h"]] = -r.NEVER
    for tank in r.array(problem.tanks):
        step, store = problem.steps[tank.first_step], stores[tank.site]
        store.rate, store.limit_m3, store.until_h = max(step.rate, r.TINY**2), tank.limit_m3, tank.until_h
        store.safe_m3, states[tank.site].level_m3 = step.level_m3 - tank.need_m3, step.level_m3
    return stores, states


def _leg_costs(problem: r.Problem) -> Any:
    """A ship is taken to be laden when it leaves an FPSO."""
    sites, voyage_cost, tables = r.array(problem.sites), problem.terms[0].voyage_cost, []
    from_fpso = np.arange(len(problem.nm))[:, None] < problem.fpso_count
    for own, access in zip(r.array(problem.classes)[:-1], r.array(problem.access), strict=False):
        laden, ballast = problem.speeds[own.laden_speed], problem.speeds[own.ballast_speed]
        costs = problem.nm * np.where(from_fpso, laden.laden_cost_per_nm, ballast.ballast_cost_per_nm)
        costs += problem.tolls[own.tolls] + sites["call_cost"] + CALL_COST * voyage_cost
        costs += (sites["mooring_h"] + sites["transfer_h"]) * own.alongside_cost_per_h
        tables.append(np.where(access["allowed"] & np.isfinite(costs), costs, _BARRED * voyage_cost))
    return np.array(tables)
