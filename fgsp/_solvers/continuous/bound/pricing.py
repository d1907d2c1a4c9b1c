"""A ship's routes of least reduced cost: what a route costs, less the prizes of the cargoes that it lifts."""

import math
from typing import NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.compiled import KERNELS
from fgsp._solvers.continuous.bound.events import EventGraph
from fgsp._solvers.continuous.bound.fleet import Vector, free_h
from fgsp._solvers.continuous.bound.labelling import BITS, DONE, PAUSED, Labels, extend_labels
from fgsp._solvers.continuous.bound.lp import Work

_MOST_LABELS = 2_000_000  # shared out among the events; only those in use take memory
_MOST_AT_AN_EVENT = 8_000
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
        shape = (events, min(_MOST_LABELS // events, _MOST_AT_AN_EVENT))
        self._labels = Labels(
            count=np.zeros(events, np.int64),
            cost=np.empty(shape),
            load_m3=np.empty(shape),
            parent=np.empty(shape, np.int64),
            on_board=np.empty((*shape, cargoes // BITS + 1), np.int64),
            ruled_out=np.empty((*shape, cargoes // BITS + 1), np.int64),
            heap=np.empty((_HEAP_ROWS, 4)),
            heap_size=np.zeros(1, np.int64),
            carried=np.zeros(cargoes, np.int64),
        )

    def price(self, graph: EventGraph, ship: int, prizes: Vector, exact: bool) -> Priced:
        """For the class's ship of this number. `prizes` are by the instance's index of a cargo, and
        negative for one that it may not lift.
        """
        own_prizes = prizes[[cargo.index for cargo in graph.cargoes[: graph.events.pickups]]]
        self._start(graph, ship)
        status = PAUSED
        while status == PAUSED:
            # Until it is compiled it is interpreted, with the same result.
            slowdown = 1 if KERNELS.ready() else _INTERPRETER_SLOWDOWN
            status, steps = KERNELS.get(extend_labels)(
                graph.events, self._labels, own_prizes, exact, _STEPS_BETWEEN_POLLS // slowdown
            )
            self._work.poll()
            self._steps += int(steps)
            if self._steps * self._work_per_step() > self._work.limit - self._work.done:
                break
        self._work.spend(3e-4 + self._steps * self._work_per_step())
        least, routes = self._best_routes(graph, own_prizes)
        return Priced(least if exact and status == DONE else -math.inf, routes)

    @staticmethod
    def _work_per_step() -> float:
        return _WORK_PER_STEP * (_INTERPRETER_SLOWDOWN if KERNELS.failure else 1)

    def _start(self, graph: EventGraph, number: int) -> None:
        labels, ship = self._labels, graph.vessels.ships[number]
        event = len(graph.events.cargo) + number
        self._steps = 0
        labels.count[:] = 0
        labels.on_board[event, 0] = labels.ruled_out[event, 0] = labels.load_m3[event, 0] = 0
        for own in range(graph.events.pickups, len(graph.cargoes)):
            if graph.cargoes[own].lot in ship.on_board:
                labels.on_board[event, 0, own // BITS] |= 1 << own % BITS
                labels.load_m3[event, 0] += graph.events.volume_m3[own]
        labels.heap[0] = (free_h(ship), ship.cost_of_use + graph.vessels.given.voyage_cost, event, -1)
        labels.heap_size[0] = 1

    def _best_routes(self, graph: EventGraph, prizes: Vector) -> tuple[float, list[Route]]:
        """Of the labels that end with a delivery and nothing on board."""
        labels, pickups = self._labels, graph.events.pickups
        room, counts = labels.cost.shape[1], labels.count[pickups : len(graph.events.cargo)]
        firsts = (pickups + np.arange(len(counts))) * room
        kept = np.repeat(firsts - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        ends = kept[~labels.on_board.reshape(labels.cost.size, -1)[kept].any(axis=1)]
        reduced = labels.cost.ravel()[ends]
        routes = []
        for best in np.argsort(reduced, kind="stable")[:_ROUTES]:
            label, lifted = ends.item(best), []
            while label >= 0:
                if label // room < pickups:
                    lifted.append(label // room)
                label = labels.parent.item(label)
            cost = float(reduced[best] + prizes[lifted].sum())
            routes.append(Route(cost, tuple(sorted(graph.cargoes[own].index for own in lifted))))
        return float(reduced.min(initial=math.inf)), routes
