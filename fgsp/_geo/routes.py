"""The shortest sea routes between positions."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from fgsp._geo.coastline import coastline, crude_coastline
from fgsp._geo.sphere import Indices, LatLon, apart_nm, in_steps, lat_lon, vectors
from fgsp._geo.visibility import VisibilityGraph

Leg = tuple[LatLon, LatLon]
Route = list[LatLon]  # both ends, and the turning points between

INLAND_NM = 50  # a position farther than this from the sea has no route
_MOST_EDGES = 8_000  # searched in full detail; a leg with more about it is first routed on the crude coast
_MOST_EDGES_OF_A_PIECE = 60_000
_FIRST_DETOUR_NM, _GROWTH = 8, 3
_PIECE_NM = 80
_CLEAR_NM = 4  # of land, where pieces meet
_WORK_OF_A_LOOK = 2_500  # its overhead, in edges


class OutOfWorkError(Exception):
    pass


class Router:
    """Routes over the coastline. `work_limit` counts edges looked at; five million take about a second."""

    def __init__(self, work_limit: float = math.inf) -> None:
        self._work_left = work_limit
        self._afloat: dict[LatLon, LatLon | None] = {}
        self._pieces: dict[Leg, Route | None] = {}
        self._graph: tuple[Indices, VisibilityGraph] | None = None

    def afloat(self, position: LatLon) -> LatLon | None:
        """The position if it is at sea, else the nearest that is."""
        if position not in self._afloat:
            self._afloat[position] = coastline().nearest_water(position, INLAND_NM)
        return self._afloat[position]

    def routes(self, legs: Iterable[Leg]) -> Iterator[tuple[Leg, Route | None]]:
        """Each leg with its route, if it has one. An end on land is joined to the nearest water.

        Raises OutOfWorkError at the work limit.
        """
        legs = list(dict.fromkeys(legs))
        busy = Counter(end for leg in legs for end in leg)
        waters = {end: (at := self.afloat(end)) and coastline().water_at(at) for end in busy}
        # One search serves all legs from a position, so each starts at its busier end.
        hubs: dict[LatLon, list[tuple[Leg, LatLon]]] = {}
        for leg in legs:
            hub, other = sorted(leg, key=lambda end: (-busy[end], end))
            if waters[hub] and waters[hub] == waters[other]:
                hubs.setdefault(hub, []).append((leg, other))
            else:
                yield leg, None
        for hub, spokes in sorted(hubs.items()):
            start, *ends = (self.afloat(end) or end for end in (hub, *(other for _, other in spokes)))
            exact = self._exact(start, ends, _MOST_EDGES)
            for (leg, other), end in zip(spokes, ends, strict=True):
                route = exact.get(end) or self._in_pieces(start, end)
                if route:
                    route = [hub] * (hub != start) + route + [other] * (other != end)
                yield leg, route and (route if leg[0] == hub else route[::-1])

    def _exact(
        self, start: LatLon, ends: Sequence[LatLon], most_edges: int, detour_nm: float = _FIRST_DETOUR_NM
    ) -> dict[LatLon, Route]:
        """The shortest routes, but for ends with too much coast about them.

        A path within some detour stays inside an ellipse, so only the coast there counts. The ellipse
        grows until it holds a path.
        """
        origin, targets = vectors(start), vectors(ends)
        longest_nm = apart_nm(targets, origin) + detour_nm
        edges = coastline().edges_between(origin, targets, longest_nm)
        if len(edges) > most_edges:
            ends = [ends[n] for n in np.argsort(longest_nm)]
            halves = (ends[: len(ends) // 2], ends[len(ends) // 2 :]) if len(ends) > 1 else ()
            return {
                e: r for half in halves for e, r in self._exact(start, half, most_edges, detour_nm).items()
            }
        paths = self._graph_of(edges).shortest(origin, targets, longest_nm)
        found = {
            end: [start, *map(lat_lon, turns), end]
            for end, turns in zip(ends, paths, strict=True)
            if turns is not None
        }
        left = [end for end in ends if end not in found]
        return found | (self._exact(start, left, most_edges, detour_nm * _GROWTH) if left else {})

    def _in_pieces(self, start: LatLon, end: LatLon) -> Route | None:
        """A long route: found on the crude coast, cut in open sea, and each piece found again in detail."""
        first, last = (crude_coastline().nearest_water(at, 4 * INLAND_NM) for at in (start, end))
        if first is None or last is None:
            return None
        (turns,) = self._crude.shortest(vectors(first), vectors([last]), np.array([np.inf]))
        if turns is None:
            return None
        steps = in_steps([first, *map(lat_lon, turns), last], _PIECE_NM)[1:-1]
        cuts = [at for at in steps if coastline().is_open_sea(at, _CLEAR_NM)]
        route = [start]
        for leg in pairwise([start, *cuts, end]):
            if (piece := self._piece(leg)) is None:
                return None
            route += piece[1:]
        return self._pulled_taut(route, set(cuts))

    def _pulled_taut(self, route: Route, cuts: set[LatLon]) -> Route:
        """Without the kinks where the pieces meet."""
        taut, n = route[:1], 1
        while n < len(route):
            after = next(k for k in range(n, len(route)) if route[k] not in cuts)
            shortcut = self._piece((taut[-1], route[after])) if after > n else None
            taut += shortcut[1:] if shortcut else route[n : after + 1]
            n = after + 1
        return taut

    def _piece(self, leg: Leg) -> Route | None:
        if leg not in self._pieces:
            self._pieces[leg] = self._exact(leg[0], leg[1:], _MOST_EDGES_OF_A_PIECE, 1).get(leg[1])
        return self._pieces[leg]

    def _graph_of(self, edges: Indices) -> VisibilityGraph:
        """The last one, with the sight lines that it has found, if it will do."""
        if self._graph:
            known, graph = self._graph
            if len(known) <= 3 * len(edges) + _WORK_OF_A_LOOK and np.isin(edges, known, kind="table").all():
                return graph
        self._graph = edges, VisibilityGraph(coastline().shore(edges), self._count)
        return self._graph[1]

    @cached_property
    def _crude(self) -> VisibilityGraph:
        return VisibilityGraph(crude_coastline().shore(crude_coastline().all_edges()), self._count)

    def _count(self, edges: int) -> None:
        self._work_left -= edges + _WORK_OF_A_LOOK
        if self._work_left < 0:
            raise OutOfWorkError
