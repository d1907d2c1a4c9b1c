"""What the call search's kernels need of one scenario, and a run of them."""

from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.continuous.calls import records as t
from fgsp._solvers.continuous.calls.anneal import anneal_calls
from fgsp._solvers.continuous.calls.compiled import KERNELS
from fgsp._solvers.continuous.calls.edits import SPARE_CALLS
from fgsp._solvers.continuous.calls.moves import WEIGHTS
from fgsp._solvers.continuous.parameters import CALLS
from fgsp._solvers.continuous.search.annealer import ABSENT, ENGAGED
from fgsp._solvers.continuous.search.moves.sampling import random_state
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.search.tables.voyages import Editor

_BARRED = 1e4  # voyages' cost
_MOST_CALLS = 200  # to start from
_ROOM_TO_GROW = 32  # calls, in one run
_ROOM_TO_TIDY = 8  # calls, on each route at the start


class Draft(NamedTuple):
    calls: Any  # in each ship's order
    cost: float
    violation: float

    def value(self, weight: float = CALLS.strict_weight) -> float:
        return self.cost + weight * self.violation


class Drafts(NamedTuple):
    """The best that a run met."""

    loose: Draft  # by the run's weight of a violation
    strict: Draft
    valid: Draft  # its cost is infinite if there was none


def is_plain(setup: Setup) -> bool:
    """Whether it is small, and has only the rules that this search knows."""
    problem = setup.problem
    sites = r.array(problem.sites)
    tanks = r.array(problem.tanks)
    vessels = r.array(problem.vessels)
    classes = r.array(problem.classes)
    is_small = (
        0 < len(setup.ships) <= CALLS.most_ships and 0 < problem.fpso_count < len(sites) <= CALLS.most_sites
    )
    other_rules = {
        "a plan in force": setup.instance.is_revision,
        "preferences": setup.preferences.asks_anything,
        "cargoes": len(problem.cargoes) or sites["cargoes_only"],
        "parcels": len(problem.parcels),
        "grades": len(setup.instance.grades) > 1 or (problem.tank_of == r.REFUSED),
        "tanks of other grades": not set(range(len(tanks))) <= set(problem.tank_of[:, 0]),
        "rates that change": len(problem.steps) > 2 * len(tanks),
        "mooring hours": sites["end_window"] > sites["first_window"],
        "end stocks": tanks["end_need_m3"] > -r.ALL_M3,
        "priced losses": np.isfinite(tanks["price"]),
        "least transfers": classes["min_transfer_m3"],
        "a cost of lying idle": classes["pays_to_lie"],
        "off hire": vessels["restricted"],
        "a voyage begun in ballast": r.array(setup.start.vessels)["on_voyage"] != (vessels["cargo_m3"] > 0),
        "a transfer under way": r.array(setup.start.tanks)["start_h"],
    }
    return is_small and not any(np.any(applies) for applies in other_rules.values())


class CallAnnealer:
    def __init__(self, setup: Setup) -> None:
        problem = self._problem = setup.problem
        vessels = r.array(problem.vessels)[:-1]
        given = r.array(setup.start.vessels)[:-1]
        starts = list(
            zip(vessels[["twin", "cargo_m3"]].tolist(), given[["origin", "free_h"]].tolist(), strict=True)
        )
        self.kinds = np.array([starts.index(start) for start in starts])  # ships of one kind are alike
        self.laden = vessels["cargo_m3"] > 0
        self._routes = r.table(t.Route, len(vessels))
        self._routes["fixed_cost"] = vessels["fixed_cost"]
        self._routes["spare"][1:] = np.diff(self.kinds) == 0
        self._ships = r.table(t.ShipState, len(vessels))
        self._ships["here"] = given["origin"]
        self._ships["free_h"] = given["free_h"]
        self._ships["load_m3"] = vessels["cargo_m3"]
        self._tanks, self._sites = _site_tanks(problem)
        self._leg_costs = _leg_costs(problem)
        self._mix = np.repeat(list(WEIGHTS), list(WEIGHTS.values()))

    def run(self, calls: Any, fleet: Any, cooling: r.Row, weight: float, seed: int) -> Drafts:
        calls = calls[:_MOST_CALLS]  # crossing could double them again and again
        in_use = set(calls["ship"].tolist()) | set(np.flatnonzero(self.laden))
        space = self._workspace(
            len(calls) + _ROOM_TO_GROW + _ROOM_TO_TIDY * len(in_use), cooling, weight, seed
        )
        r.array(space.routes)["absent"] = fleet == ABSENT
        r.array(space.routes)["fixed_cost"][fleet == ENGAGED] = 0
        KERNELS.get(anneal_calls)(self._problem, space, calls)
        return Drafts._make(
            Draft(kept_calls[: kept.count].copy(), float(kept.cost), float(kept.violation))
            for kept, kept_calls in zip(r.array(space.kept), r.array(space.kept_calls), strict=True)
        )

    def _workspace(self, steps: int, cooling: r.Row, weight: float, seed: int) -> t.Workspace:
        ships = len(self._ships)
        sites = len(self._sites)
        width = steps + SPARE_CALLS
        kept = [  # as in `Drafts`
            {"cost": np.inf, "weight": weight, "most_violation": np.inf},
            {"cost": np.inf, "weight": CALLS.strict_weight, "most_violation": np.inf},
            {"cost": np.inf, "weight": 0, "most_violation": 0},
        ]
        space = t.Workspace(
            cooling=r.filled(t.Cooling, [cooling | {"gap": t.FITS_ALL}]),
            editor=r.filled(Editor, [{"random_state": random_state(seed)}]),
            routes=self._routes.copy(),
            tanks=self._tanks.copy(),
            leg_costs=self._leg_costs,
            mix=self._mix,
            calls=r.table(t.Call, ships, width),
            old_calls=r.table(t.Call, ships, width),
            clipboard=r.table(t.Call, 2, width),
            ships=r.table(t.ShipState, steps + 2, ships),
            sites=r.table(t.SiteState, steps + 2, sites),
            scores=r.table(t.Score, steps + 2),
            sailing=np.zeros(ships, np.int64),
            breaches=r.table(t.Breach, steps + sites),
            made=r.table(t.Call, steps + 1),
            cursors=r.table(t.Cursor, sites + ships),
            arcs=r.table(t.Arc, 6 * steps + 3 * sites),
            nodes=r.table(t.Node, 2 * steps + sites + 1),
            kept=r.filled(t.Kept, kept),
            kept_calls=r.table(t.Call, len(kept), steps),
        )
        r.array(space.ships)[0] = self._ships
        r.array(space.sites)[0] = self._sites
        r.array(space.tanks)["weight"] = cooling["first_weight"]
        return space


def _site_tanks(problem: r.Problem) -> tuple[Any, Any]:
    """Each site's tank, and its state at the start."""
    tanks = r.table(t.SiteTank, len(problem.sites))
    tanks["safe_m3"] = np.inf
    states = r.table(t.SiteState, len(problem.sites))
    states["level_m3"] = r.ALL_M3
    states[["start_h", "free_h", "other_free_h"]] = -r.NEVER
    for given in r.array(problem.tanks):
        step = problem.steps[given.first_step]
        tank = tanks[given.site]
        tank.rate = max(step.rate, r.TINY**2)
        tank.limit_m3 = given.limit_m3
        tank.until_h = given.until_h
        tank.safe_m3 = step.level_m3 - given.need_m3
        states[given.site].level_m3 = step.level_m3
    return tanks, states


def _leg_costs(problem: r.Problem) -> Any:
    """A ship is taken to be laden when it leaves an FPSO."""
    voyage_cost = problem.terms[0].voyage_cost
    from_fpso = np.arange(len(problem.nm))[:, None] < problem.fpso_count
    tables = []
    for ship_class, terms in zip(r.array(problem.classes)[:-1], r.array(problem.access), strict=False):
        laden_per_nm = problem.speeds[ship_class.laden_speed].laden_cost_per_nm
        ballast_per_nm = problem.speeds[ship_class.ballast_speed].ballast_cost_per_nm
        costs = problem.nm * np.where(from_fpso, laden_per_nm, ballast_per_nm)
        costs += problem.tolls[ship_class.tolls] + terms["call_cost"] + CALLS.any_call * voyage_cost
        costs += (terms["mooring_h"] + terms["transfer_h"]) * terms["alongside_cost_per_h"]
        tables.append(np.where(terms["allowed"] & np.isfinite(costs), costs, _BARRED * voyage_cost))
    return np.array(tables)
