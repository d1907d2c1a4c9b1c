"""The bound for any scenario: branch and cut over flows of ships and oil, which forget when things happen."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import median_low
from typing import TypeVar

import numpy as np

from fgsp._solvers.continuous.bound.branching import Tree, count_families
from fgsp._solvers.continuous.bound.columns import COLUMN_TYPE, Table
from fgsp._solvers.continuous.bound.cuts import Cutter
from fgsp._solvers.continuous.bound.fleet import Fleet, Vector
from fgsp._solvers.continuous.bound.legs import leg_columns
from fgsp._solvers.continuous.bound.lp import Program, Row, Steps, Work
from fgsp._solvers.continuous.bound.network import NONE, Detail, Network, Node, Role
from fgsp._solvers.continuous.bound.rows import model_rows
from fgsp._solvers.continuous.bound.transfers import transfer_columns

T = TypeVar("T")

# The most columns of legs, as `_fits` estimates them, from the finest network to the coarsest.
BY_VOLUME = {
    Detail(later_lifts=True, cargo_ports=True): 6_000,
    Detail(later_lifts=False, cargo_ports=True): 40_000,
    Detail(later_lifts=False, cargo_ports=False): 100_000,
}
BY_WHOLE_CARGO = {Detail(later_lifts=True, cargo_ports=False, whole_cargoes=True): 150_000}
_MOST_WHOLE_CARGO_COLUMNS = 60_000  # really made: most manifests fit on few legs
_MOST_MANIFESTS = 60  # of a class
_FIRST_COLUMNS_COST = 100  # in typical voyages; dearer ones must price out to enter
_RESCALINGS = 8
_RESCALING = 1e3
_WORK_PER_NODE = 3e-5
_WORK_PER_COLUMN = 1e-5
_WORK_PER_ROW = 4e-5
_WORK_PER_CELL = 2e-9
_BATCH = 200  # columns or rows between pauses


class ArcFlow:
    """On the finest of these networks that is small enough, if any is."""

    def __init__(self, fleet: Fleet, freight_per_m3: Vector, details: dict[Detail, int], work: Work) -> None:
        self.work = work
        self._fleet = fleet
        self._details = details
        self._unit_m3 = median_low([vessels.size.most_m3 for vessels in fleet.classes] or [1.0])
        # Costs are counted in typical voyages, which no price or distance that a plan avoids can move.
        prices = [float(price) for price in freight_per_m3 if 0 < price < math.inf]
        self._unit = median_low(prices or [1.0]) * self._unit_m3
        self._tree: Tree | None = None

    def root(self) -> Steps:
        found = self._finest_network()
        if found is None:
            return
        network, nodes = found
        work = self.work
        batches = []
        columns = chain(transfer_columns(network, nodes, self._unit_m3), leg_columns(network, nodes, work))
        for batch in _in_batches(columns, work, _WORK_PER_COLUMN):
            batches.append(np.array(batch, COLUMN_TYPE))
            if network.detail.whole_cargoes and len(batches) * _BATCH > _MOST_WHOLE_CARGO_COLUMNS:
                return
            yield None
        table = Table.of(np.concatenate([np.zeros(0, COLUMN_TYPE), *batches]), nodes)
        del batches
        rows: list[Row] = []
        for more in _in_batches(
            model_rows(network, nodes, table), work, _WORK_PER_ROW + _WORK_PER_CELL * len(table)
        ):
            rows += more
            yield None
        rows = [row for row in rows if len(row.columns) or row.lower > 0]

        for _ in range(_RESCALINGS):
            program = Program(table.cost / self._unit, table.upper, work)
            program.restart(
                rows, np.flatnonzero((table.origin == NONE) & (program.costs < _FIRST_COLUMNS_COST))
            )
            steps = program.solve_in_steps()
            while (first := next(steps)) is None:
                yield None
            if first.feasible or program.is_infeasible():
                self._tree = Tree(program, rows, Cutter(network, table, work), count_families(table))
                yield from self._in_money(self._tree.root_bounds())
                return
            yield first.bound * self._unit
            self._unit *= _RESCALING  # every plan pays for something far costlier than a voyage

    def branches(self) -> Steps:
        if self._tree:
            yield from self._in_money(self._tree.bounds())

    def _in_money(self, bounds: Iterator[float]) -> Steps:
        return (bound * self._unit for bound in bounds)

    def _finest_network(self) -> tuple[Network, list[Node]] | None:
        fleet = self._fleet
        sites = len(self._fleet.instance.sites)
        for detail, most in self._details.items():
            if (len(fleet.classes) * sites + len(fleet.instance.ships)) * sites > most:
                continue
            network = Network(fleet, detail)
            every = chain.from_iterable(map(network.nodes, fleet.classes))
            nodes = list(_metered(every, self.work, _WORK_PER_NODE))
            if _fits(network, nodes, most):
                return network, nodes
        return None


def _fits(network: Network, nodes: list[Node], most_columns: int) -> bool:
    stops = Counter((node.vessels, node.holds) for node in nodes if node.start is None)
    lifts = Counter(node.vessels for node in nodes if node.role is Role.FIRST_LIFT)
    manifests = {
        key: len(list(islice(network.possible_manifests(*key), _MOST_MANIFESTS + 1))) for key in stops
    }
    if max(manifests.values(), default=0) > _MOST_MANIFESTS:
        return False
    columns = 0
    for node in nodes:
        key = (node.vessels, node.holds)
        corners = manifests.get(key, 1) * (len(node.holds) + 1)
        columns += lifts[node.vessels] if node.leaves_empty else stops[key] * corners
    return columns <= most_columns * (2 if network.detail.later_lifts else 1)  # a leg is to one kind of lift


def _metered(items: Iterable[T], work: Work, units: float) -> Iterator[T]:
    for item in items:
        work.spend(units)
        yield item


def _in_batches(items: Iterable[T], work: Work, units: float) -> Iterator[list[T]]:
    metered = _metered(items, work, units)
    while batch := list(islice(metered, _BATCH)):
        yield batch
