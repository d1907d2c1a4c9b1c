"""The bound for a programme of named cargoes: branch and price over the ships' routes.

The master chooses a route for each ship, so that every cargo is lifted or left to an outside ship. GLOP only
proposes a prize for each cargo. The bound is the Lagrangian value of those prizes, from exact pricing.
"""

import heapq
import math
from collections.abc import Generator
from itertools import count
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from fgsp._solvers.continuous.bound.events import EventGraph, event_graphs, is_small_enough
from fgsp._solvers.continuous.bound.fleet import Fleet, Vector
from fgsp._solvers.continuous.bound.lp import Steps, StoppedError, Work, solution_of, solve_simplex
from fgsp._solvers.continuous.bound.pricing import Pricer, Route
from fgsp._solvers.continuous.instance import Instance, Ship

_OUTSIDE = -1  # in place of a ship's number
_PENALTY = 1e3  # on a cargo that is left, in typical arcs
_MOST_COST = 1e3 * _PENALTY  # that GLOP is shown
_TOLERANCE = 1e-6  # of a reduced cost, in typical arcs
_CONVERGED = 1e-5  # a bound within this share of the master's value
_QUICK_GAIN = 1e-3  # a round of quick pricing that gains a smaller share is followed by an exact one
_ROUNDING = 1e-12  # of the prizes' sum
_WHOLE = 1e-4  # a share of a cargo this near to 0 or 1


class _Carrier(NamedTuple):
    graph: EventGraph
    number: int  # within its class
    ship: Ship

    @property
    def least_used(self) -> int:
        return self.ship.owned if any(lot.cargo for lot in self.ship.on_board) else 0


class _Node(NamedTuple):
    bound: float
    order: int
    allowed: Any  # by carrier, the outside ships last, and cargo


class _Master:
    """Its costs are in units of a typical arc, which a few huge ones do not move."""

    def __init__(self, instance: Instance, carriers: list[_Carrier], unit: float, work: Work) -> None:
        self._unit = unit
        self._work = work
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        self._cargo_rows = [solver.Constraint(1, math.inf) for _ in instance.nominated]
        self._ship_rows = [solver.Constraint(carrier.least_used, carrier.ship.count) for carrier in carriers]
        self._columns: list[tuple[int, list[int], Any]] = []  # each a carrier, its cargoes and a variable
        self._known: dict[tuple[int, tuple[int, ...]], float] = {}
        self._entries = 0
        for row in (*self._cargo_rows, *self._ship_rows):
            if row.lb() > 0:
                self._variable(_PENALTY, [row])
        self._elastic = solver.NumVariables()
        for cargo in instance.nominated:
            if cargo.outside_cost is not None:
                self.add(_OUTSIDE, Route(cargo.outside_cost, (cargo.index,)))

    def add(self, carrier: int, route: Route) -> bool:
        """Whether it is new."""
        if self._known.get((carrier, route.cargoes), math.inf) <= route.cost + _TOLERANCE * self._unit:
            return False
        self._known[carrier, route.cargoes] = route.cost
        rows = [self._cargo_rows[cargo] for cargo in route.cargoes]
        if carrier != _OUTSIDE:
            rows.append(self._ship_rows[carrier])
        variable = self._variable(min(route.cost / self._unit, _MOST_COST), rows)
        self._columns.append((carrier, list(route.cargoes), variable))
        return True

    def _variable(self, cost: float, rows: list[Any]) -> Any:
        variable = self._solver.NumVar(0, math.inf, "")
        self._solver.Objective().SetCoefficient(variable, cost)
        for row in rows:
            row.SetCoefficient(variable, 1)
        self._entries += len(rows)
        return variable

    def restrict(self, allowed: Any) -> None:
        barred = [set(np.flatnonzero(~row).tolist()) for row in allowed]
        for carrier, cargoes, variable in self._columns:
            variable.SetUb(math.inf if barred[carrier].isdisjoint(cargoes) else 0)
        self._work.spend(1e-6 * len(self._columns))

    def solve(self) -> tuple[float, Vector, Vector]:
        """Its value, the cargoes' prizes and the ships' duals."""
        if not solve_simplex(self._solver, False, self._entries, self._work):
            raise StoppedError
        self._values, duals, value = solution_of(self._solver)
        prizes, ship_duals = np.split(duals * self._unit, [len(self._cargo_rows)])
        return value * self._unit, np.maximum(prizes, 0), ship_duals

    def shares(self) -> Vector:
        """Of each cargo that each carrier takes, in the last solution."""
        shares = np.zeros((len(self._ship_rows) + 1, len(self._cargo_rows)))
        values = self._values[self._elastic :]
        for column in np.flatnonzero(values):
            carrier, cargoes, _ = self._columns[column]
            shares[carrier, cargoes] += values[column]
        return shares


class CargoRoutes:
    def __init__(self, fleet: Fleet, work: Work) -> None:
        self.work = work
        self._fleet = fleet
        self._tree: _Tree | None = None

    def root(self) -> Steps:
        if not is_small_enough(self._fleet):
            return
        graphs = []
        for graph in event_graphs(self._fleet, self.work):
            graphs.append(graph)
            yield None
        self._tree = _Tree(self._fleet.instance, graphs, self.work)
        yield from self._tree.solve_best_node()

    def branches(self) -> Steps:
        while self._tree and not self._tree.is_done:
            yield from self._tree.solve_best_node()


class _Tree:
    """Best first, on who carries a cargo."""

    def __init__(self, instance: Instance, graphs: list[EventGraph], work: Work) -> None:
        self._carriers = [
            _Carrier(graph, number, ship)
            for graph in graphs
            for number, ship in enumerate(graph.vessels.ships)
        ]
        self._outside_cost = np.array(
            [math.inf if cargo.outside_cost is None else cargo.outside_cost for cargo in instance.nominated]
        )
        arcs = (cost[(cost > 0) & (cost < math.inf)] for cost in (graph.events.cost for graph in graphs))
        self._unit = median_low([float(np.median(costs)) for costs in arcs if len(costs)] or [1.0])
        self._master = _Master(instance, self._carriers, self._unit, work)
        self._pricer = Pricer(graphs, work)
        self._order = count()
        everything = np.ones((len(self._carriers) + 1, len(instance.nominated)), bool)
        self._queue = [_Node(0.0, next(self._order), everything)]
        self.is_done = False  # the best node cannot be split

    def solve_best_node(self) -> Steps:
        """Generates columns, by quick pricing for as long as that pays, and splits the node."""
        bound, _, allowed = heapq.heappop(self._queue)
        others = self._queue[0].bound if self._queue else math.inf
        self._master.restrict(allowed)
        last_value = math.inf
        has_added = True
        while True:
            value, prizes, ship_duals = self._master.solve()
            exact = not has_added or value > last_value * (1 - _QUICK_GAIN)
            lagrangian, has_added = yield from self._price(allowed, prizes, ship_duals, exact)
            if lagrangian > -math.inf:
                bound = max(bound, lagrangian)
                yield min(bound, others) if bound else None
            if exact and (not has_added or bound >= value * (1 - _CONVERGED)):
                break
            last_value = math.inf if exact else value
        children = self._split(allowed)
        self.is_done = not bound or (not children and bound <= others)
        for child in children or [allowed]:
            heapq.heappush(self._queue, _Node(bound, next(self._order), child))

    def _price(
        self, allowed: Any, prizes: Vector, ship_duals: Vector, exact: bool
    ) -> Generator[None, None, tuple[float, bool]]:
        """The Lagrangian value, and whether any route has entered the master."""
        capped = np.minimum(prizes, np.where(allowed[_OUTSIDE], self._outside_cost, math.inf))
        lagrangian = float(capped.sum()) * (1 - _ROUNDING)
        has_added = False
        for index, carrier in enumerate(self._carriers):
            offered = np.where(allowed[index], capped, -1.0)
            least, routes = self._pricer.price(carrier.graph, carrier.number, offered, exact)
            most_used = min(carrier.ship.count, carrier.least_used + len(prizes))
            if used := most_used if least < 0 else carrier.least_used:
                lagrangian += used * min(least, _MOST_COST * self._unit)
            for route in routes:
                reduced = route.cost - prizes[list(route.cargoes)].sum() - ship_duals[index]
                if reduced < -_TOLERANCE * self._unit:
                    has_added |= self._master.add(index, route)
            yield None
        return lagrangian, has_added

    def _split(self, allowed: Any) -> list[Any]:
        """The most divided cargo goes to one carrier, or to any other."""
        shares = self._master.shares()
        doubt = np.minimum(shares, 1 - shares) * (allowed & (allowed.sum(axis=0) > 1))
        if doubt.max(initial=0) < _WHOLE:
            return []
        carrier, cargo = np.unravel_index(doubt.argmax(), doubt.shape)
        only = allowed.copy()
        without = allowed.copy()
        only[:, cargo] = without[carrier, cargo] = False
        only[carrier, cargo] = True
        return [only, without]
