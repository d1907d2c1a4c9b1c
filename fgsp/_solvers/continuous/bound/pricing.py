"""A ship's routes of least reduced cost: what a route costs, less the prizes of the cargoes that it lifts."""

import math
from typing import NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.compiled import KERNELS
from fgsp._solvers.continuous.bound.events import EventGraph
from fgsp._solvers.continuous.bound.fleet import Vector, free_h
from fgsp._solvers.continuous.bound.labelling import BITS, DONE, PAUSED, Labels, extend_labels
from fgsp._solvers.continuous.bound.lp import Work

_MOST_LABELS = 1_500_000  # only those in use take memory
_BUCKETS = 2**19
_HEAP_ROWS = 500_000
_ROUTES = 8  # the most that one search returns
_WORK_PER_STEP = 2.2e-9
_STEPS_BETWEEN_POLLS = 5_000_000
_INTERPRETER_SLOWDOWN = 300


class Route(NamedTuple):
    cost: float
    cargoes: tuple[int, ...]  # that it lifts, by their index in the instance


class Priced(NamedTuple):
    least: float  # no route's reduced cost is lower; minus infinity unless the search was exact
    routes: list[Route]


class Pricer:
    def __init__(self, graphs: list[EventGraph], work: Work) -> None:
        self._work = work
        events = max(len(graph.events.hours) for graph in graphs)
        cargoes = max(len(graph.cargoes) for graph in graphs)
        words = cargoes // BITS + 1
        random = np.random.default_rng(0)
        self._labels = Labels(
            count=np.zeros(1, np.int64),
            event=np.empty(_MOST_LABELS, np.int64),
            cost=np.empty(_MOST_LABELS),
            load_m3=np.empty(_MOST_LABELS),
            parent=np.empty(_MOST_LABELS, np.int64),
            on_board=np.empty((_MOST_LABELS, words), np.int64),
            ruled_out=np.empty((_MOST_LABELS, words), np.int64),
            first_in_bucket=np.empty(_BUCKETS, np.int32),
            next_in_bucket=np.empty(_MOST_LABELS, np.int32),
            event_codes=random.choice(_BUCKETS, events, replace=False),
            cargo_codes=random.integers(_BUCKETS, size=cargoes),
            heap=np.empty((_HEAP_ROWS, 4)),
            heap_size=np.zeros(1, np.int64),
            carried=np.zeros(cargoes, np.int64),
        )

    def price(self, graph: EventGraph, ship: int, prizes: Vector, exact: bool) -> Priced:
        """For the class's ship of this number. `prizes` are by the instance's index of a cargo, and
        negative for one that it may not lift.
        """
        class_prizes = prizes[[cargo.index for cargo in graph.cargoes[: graph.events.pickups]]]
        self._start(graph, ship)
        status = PAUSED
        while status == PAUSED:
            # Until it is compiled it is interpreted, with the same result.
            slowdown = 1 if KERNELS.ready() else _INTERPRETER_SLOWDOWN
            status, steps = KERNELS.get(extend_labels)(
                graph.events, self._labels, class_prizes, exact, _STEPS_BETWEEN_POLLS // slowdown
            )
            self._work.poll()
            self._steps += int(steps)
            if self._steps * self._work_per_step() > self._work.limit - self._work.done:
                break
        self._work.spend(3e-4 + self._steps * self._work_per_step())
        least, routes = self._best_routes(graph, class_prizes)
        return Priced(least if exact and status == DONE else -math.inf, routes)

    @staticmethod
    def _work_per_step() -> float:
        return _WORK_PER_STEP * (_INTERPRETER_SLOWDOWN if KERNELS.failure else 1)

    def _start(self, graph: EventGraph, number: int) -> None:
        labels = self._labels
        ship = graph.vessels.ships[number]
        event = len(graph.events.cargo) + number
        self._steps = 0
        labels.count[0] = 0
        labels.first_in_bucket.fill(-1)
        labels.on_board[0] = labels.ruled_out[0] = labels.load_m3[0] = 0
        for cargo in range(graph.events.pickups, len(graph.cargoes)):
            if graph.cargoes[cargo].lot in ship.on_board:
                labels.on_board[0, cargo // BITS] |= 1 << cargo % BITS
                labels.load_m3[0] += graph.events.volume_m3[cargo]
        labels.heap[0] = (free_h(ship), ship.cost_of_use + graph.vessels.given.voyage_cost, event, -1)
        labels.heap_size[0] = 1

    def _best_routes(self, graph: EventGraph, prizes: Vector) -> tuple[float, list[Route]]:
        """Of the labels with nothing on board."""
        labels = self._labels
        pickups = graph.events.pickups
        kept = slice(1, labels.count[0])  # the first is the start
        ends = 1 + np.flatnonzero(~labels.on_board[kept].any(axis=1))
        reduced = labels.cost[ends]
        routes = []
        for best in np.argsort(reduced, kind="stable")[:_ROUTES]:
            label = ends.item(best)
            lifted = []
            while label >= 0:
                if (event := labels.event.item(label)) < pickups:
                    lifted.append(event)
                label = labels.parent.item(label)
            cost = float(reduced[best] + prizes[lifted].sum())
            routes.append(Route(cost, tuple(sorted(graph.cargoes[cargo].index for cargo in lifted))))
        return float(reduced.min(initial=math.inf)), routes
