"""Best-first branch and cut, on counts that are whole in any plan: of ships, voyages, calls and legs."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.columns import Table
from fgsp._solvers.continuous.bound.cuts import Cutter
from fgsp._solvers.continuous.bound.lp import Program, Row, Solution
from fgsp._solvers.continuous.bound.network import NONE

_CUTS_AT_ROOT = 30
_CUTS_AT_NODE = 8
_TRIALS = 6  # counts whose children are solved before one is chosen, if their gains are not yet known
_ROOT_MEMORY, _MEMORY = 4, 60  # solves after which an idle cut or column leaves the LP
_MOST_CUT_ENTRIES = 3_000_000
_TAILING_OFF = 2e-4  # of the bound, over three rounds of cuts
_GROWTH, _FEW_ENTRIES = 1.5, 2000  # of the LP, before it is started afresh
_WHOLE = 1e-4  # a count this near to a whole number
_LEAST_GAIN, _MOST_GAIN = 1e-4, 0.3  # that tell branches apart, in typical voyages

Count = tuple[int, int]  # a family, and a label in it
Side = tuple[Count, bool]  # true for its upper limit
Limits = dict[Side, float]


def count_families(table: Table) -> Any:
    """For each family, a label for each column; the columns with one label sum to a whole number."""
    origin = table.from_place
    to = table.to_place
    vessels = table.vessels
    sails = table.origin != NONE
    starts = table.starts
    voyages = table.from_fpso & ~table.to_fpso
    between = table.from_fpso & table.to_fpso
    families: list[tuple[Any, tuple[Any, ...]]] = [
        (starts, ()),
        (starts, (vessels,)),
        (starts, (table.origin,)),
        (voyages, ()),
        (voyages, (vessels,)),
        (between, ()),
        (sails, (to,)),
        (sails, (to, vessels)),
        ((table.option != NONE) & (table.calls > 0), (table.option,)),
        (table.from_fpso != table.to_fpso, (np.where(table.from_fpso, origin, to),)),
        (between, (np.minimum(origin, to), np.maximum(origin, to))),
        (sails, (origin, to, vessels)),
        (sails, (table.origin, table.to)),
    ]
    return np.array([table.labels(members, *keys) for members, keys in families])


class _Node(NamedTuple):
    bound: float
    order: int
    limits: Limits
    solution: Solution


class Tree:
    def __init__(self, program: Program, rows: list[Row], cutter: Cutter, labels: Any) -> None:
        self.program = program
        self.rows = rows
        self.cutter = cutter
        self.labels = labels
        self.cuts: list[Row] = []
        self._counts: dict[Side, Row] = {}
        self._limits: Limits = {}
        self._gains: dict[Count, list[list[float]]] = defaultdict(lambda: [[], []])
        self._order = count()
        self._entries = 0
        self._queue: list[_Node] = []

    def root_bounds(self) -> Iterator[float]:
        """After each round of cuts."""
        root = self._solve({}, 0)
        history = [-math.inf] * 3
        while root.solution.feasible:
            yield root.bound
            history.append(root.bound)
            if root.bound - history[-4] < _TAILING_OFF * root.bound or not self._cut(root, _CUTS_AT_ROOT):
                break
            self._drop_idle(_ROOT_MEMORY)
            root = self._solve({}, root.bound)
        self._queue.append(root)

    def bounds(self) -> Iterator[float]:
        """After the root: the least bound of any open node, step by step, until a best node is whole."""
        queue = self._queue
        while queue:
            node = heapq.heappop(queue)
            if not node.solution.feasible and self._is_infeasible(node):
                continue
            yield node.bound
            self._drop_idle(_MEMORY)
            if node.limits and self._cut(node, _CUTS_AT_NODE):
                node = self._solve(node.limits, node.bound)
                if not node.solution.feasible or (queue and node.bound > queue[0].bound):
                    heapq.heappush(queue, node)
                    continue
            children = self._branch(node)
            if not children:
                yield node.bound
                return
            for child in children:
                heapq.heappush(queue, child)
        yield math.inf

    def _is_infeasible(self, node: _Node) -> bool:
        self._impose(node.limits)
        return self.program.is_infeasible()

    def _cut(self, node: _Node, most: int) -> bool:
        if sum(len(cut.columns) for cut in self.cuts) > _MOST_CUT_ENTRIES:
            return False
        cuts = self.cutter.cuts(node.solution, most)
        for cut in cuts:
            self.program.add(cut)
        self.cuts += cuts
        return bool(cuts)

    def _drop_idle(self, memory: int) -> None:
        """Once the LP has grown by half, start it afresh with what has been of use lately."""
        program = self.program
        if program.entries > _GROWTH * self._entries + _FEW_ENTRIES:
            self.cuts = [cut for cut in self.cuts if program.recently_binding(cut, memory)]
            program.restart([*self.rows, *self.cuts], program.recently_priced(memory))
            self._counts = {}
            self._limits = {}
            self._entries = program.entries

    def _impose(self, limits: Limits) -> None:
        for side in self._limits | limits:
            (family, label), upper = side
            if side not in self._counts:
                self._counts[side] = Row.of(self.labels[family] == label, 0, 0 if upper else math.inf)
                self.program.add(self._counts[side])
            sides = (-math.inf, limits.get(side, math.inf)) if upper else (limits.get(side, 0), math.inf)
            self.program.set_limits(self._counts[side], *sides)
        self._limits = limits

    def _solve(self, limits: Limits, floor: float) -> _Node:
        self._impose(limits)
        solution = self.program.solve()
        return _Node(max(solution.bound, floor), next(self._order), limits, solution)

    def _fractional(self, solution: Solution) -> dict[Count, float]:
        found = {}
        seen = set()
        for family, labels in enumerate(self.labels[:, solution.columns]):
            sums = np.bincount(labels + 1, solution.values)[1:]
            for label in np.flatnonzero(np.abs(sums - sums.round()) > _WHOLE).tolist():
                members = (labels == label).tobytes()
                if members not in seen:  # else a coarser count says the same
                    seen.add(members)
                    found[family, label] = float(sums[label])
        self.program.work.spend(2e-4 + 5e-6 * len(found))
        return found

    def _branch(self, node: _Node) -> list[_Node]:
        """On the count that lifts both children most, by trial or by what it has gained before."""
        fractional = self._fractional(node.solution)
        untried = [key for key in fractional if key not in self._gains]
        untried.sort(key=lambda key: (key[0], -min(fractional[key] % 1, -fractional[key] % 1)))
        known = [key for key in fractional if key in self._gains]
        known.sort(key=lambda key: -self._expected_gain(key, fractional[key]))
        trials = [self._children(node, key, fractional[key]) for key in (*known[:1], *untried[:_TRIALS])]
        return max(trials, key=lambda pair: _score(*(child.bound - node.bound for child in pair)), default=[])

    def _expected_gain(self, key: Count, value: float) -> float:
        down, up = (sum(gains) / len(gains) for gains in self._gains[key])
        return _score(down * (value % 1), up * (-value % 1))

    def _children(self, node: _Node, key: Count, value: float) -> list[_Node]:
        sides: tuple[Limits, ...] = ({(key, True): math.floor(value)}, {(key, False): math.ceil(value)})
        children = [self._solve(node.limits | side, node.bound) for side in sides]
        for child, gains, step in zip(children, self._gains[key], (value % 1, -value % 1), strict=True):
            gains.append(min(child.bound - node.bound, _MOST_GAIN) / step)
        return children


def _score(down: float, up: float) -> float:
    return math.prod(min(max(gain, _LEAST_GAIN), _MOST_GAIN) for gain in (down, up))
