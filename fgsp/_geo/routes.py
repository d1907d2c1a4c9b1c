"""The shortest sea routes between positions."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from fgsp._geo.coastline import Resolution, coastline
from fgsp._geo.sphere import Indices, LatLon, apart_nm, in_steps, lat_lon, length_nm, vectors
from fgsp._geo.straits import Canal
from fgsp._geo.visibility import VisibilityGraph

Leg = tuple[LatLon, LatLon]
Route = list[LatLon]  # both ends, and the turning points between

INLAND_NM = 50  # a position farther than this from the sea has no route
# The work of a search grows with the square of the edges about it. Past these, a coarser coast is the guide.
_MOST_EDGES, _MOST_EDGES_OF_A_PIECE, _MOST_EDGES_AT_ALL = 5_000, 1_200, 12_000
_FIRST_DETOUR_NM, _GROWTH = 8, 2.5
# For the guide on each coast: how far apart it is cut, and how clear of land a cut must be.
_CUTS_NM: dict[Resolution, tuple[float, float]] = {"c": (80, 4), "l": (15, 0.3)}
_WORK_OF_A_LOOK = 2_500  # its overhead, in edges


class OutOfWorkError(Exception):
    pass


class Router:
    """Routes over the coastline. `work_limit` counts edges looked at; five million take about a second."""

    def __init__(self, work_limit: float = math.inf) -> None:
        self._work_left = work_limit
        self._afloat: dict[LatLon, LatLon | None] = {}
        self._pieces: dict[Leg, Route | None] = {}
        self._graphs: dict[Resolution, tuple[Indices, VisibilityGraph]] = {}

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
                route = exact.get(end) or self._long(start, end)
                if route:
                    route = [hub] * (hub != start) + route + [other] * (other != end)
                yield leg, route and (route if leg[0] == hub else route[::-1])

    def by_canal(self, canal: Canal, to_beat_nm: Mapping[Leg, float]) -> dict[Leg, Route]:
        """The routes through a canal of those legs for which it is shorter than the miles given."""
        trials = [
            (leg, course)
            for leg, nm in to_beat_nm.items()
            for course in (canal.course, canal.course[::-1])
            if self._may_be_within(nm, leg, course)
        ]
        approaches = [((start, course[0]), (course[-1], end)) for (start, end), course in trials]
        found = dict(self.routes(leg for both in approaches for leg in both))
        routes: dict[Leg, Route] = {}
        for (leg, course), (inward, outward) in zip(trials, approaches, strict=True):
            if (before := found[inward]) and (after := found[outward]):
                route = [*before, *course[1:-1], *after]
                if length_nm(route) < (length_nm(routes[leg]) if leg in routes else to_beat_nm[leg]):
                    routes[leg] = route
        return routes

    def _may_be_within(self, nm: float, leg: Leg, course: Sequence[LatLon]) -> bool:
        """Whether a leg by way of a canal's course is that short, on the crude coast."""
        if length_nm([leg[0], *course, leg[1]]) >= nm:
            return False
        inward = self._guide(course[0], leg[0], nm)
        return inward is not None and self._guide(course[-1], leg[1], nm - length_nm(inward)) is not None

    def _exact(
        self,
        start: LatLon,
        ends: Sequence[LatLon],
        most_edges: int,
        detour_nm: float = _FIRST_DETOUR_NM,
        resolution: Resolution = "i",
    ) -> dict[LatLon, Route]:
        """The shortest routes, but for ends with too much coast about them.

        A path within some detour stays inside an ellipse, so only the coast there counts. The ellipse
        grows until it holds a path.
        """
        origin, targets = vectors(start), vectors(ends)
        longest_nm = apart_nm(targets, origin) + detour_nm
        edges = coastline(resolution).edges_between(origin, targets, longest_nm)
        if len(edges) > most_edges:
            ends = [ends[n] for n in np.argsort(longest_nm)]
            halves = (ends[: len(ends) // 2], ends[len(ends) // 2 :]) if len(ends) > 1 else ()
            return {
                e: r
                for half in halves
                for e, r in self._exact(start, half, most_edges, detour_nm, resolution).items()
            }
        paths = self._graph_of(edges, resolution).shortest(origin, targets, longest_nm)
        found = {
            end: [start, *map(lat_lon, turns), end]
            for end, turns in zip(ends, paths, strict=True)
            if turns is not None
        }
        left = [end for end in ends if end not in found]
        return found | (self._exact(start, left, most_edges, detour_nm * _GROWTH, resolution) if left else {})

    def _long(self, start: LatLon, end: LatLon) -> Route | None:
        guide = self._guide(start, end)
        return guide and self._following(guide, "c", self._piece)

    def _guide(self, start: LatLon, end: LatLon, longest_nm: float = math.inf) -> Route | None:
        """The route on the crude coast."""
        first, last = (coastline("c").nearest_water(at, 4 * INLAND_NM) for at in (start, end))
        if first is None or last is None:
            return None
        (turns,) = self._crude.shortest(vectors(first), vectors([last]), np.array([longest_nm]))
        return None if turns is None else [start, *map(lat_lon, turns), end]

    def _piece(self, start: LatLon, end: LatLon) -> Route | None:
        """Of a long route. Among many islands, it has a guide of its own."""
        if (start, end) not in self._pieces:
            route = self._between(start, end, _MOST_EDGES_OF_A_PIECE)
            if route is None:
                first, last = (coastline("l").nearest_water(at, INLAND_NM) or at for at in (start, end))
                guide = self._exact(first, [last], _MOST_EDGES_AT_ALL, resolution="l").get(last)
                route = guide and self._following([start, *guide[1:-1], end], "l", self._between)
            self._pieces[start, end] = route
        return self._pieces[start, end]

    def _between(self, start: LatLon, end: LatLon, most_edges: int = _MOST_EDGES_AT_ALL) -> Route | None:
        return self._exact(start, [end], most_edges, detour_nm=1).get(end)

    def _following(
        self, guide: Route, resolution: Resolution, piece_of: Callable[[LatLon, LatLon], Route | None]
    ) -> Route | None:
        """The guide is cut in open water, and each piece found again in detail."""
        apart, clear = _CUTS_NM[resolution]
        cuts = [at for at in in_steps(guide, apart)[1:-1] if coastline().is_open_sea(at, clear)]
        route = guide[:1]
        for start, end in pairwise([guide[0], *cuts, guide[-1]]):
            if (piece := piece_of(start, end)) is None:
                return None
            route += piece[1:]
        return self._pulled_taut(route, set(cuts))

    def _pulled_taut(self, route: Route, cuts: set[LatLon]) -> Route:
        """Without the kinks where the pieces meet."""
        taut, n = route[:1], 1
        while n < len(route):
            after = next((k for k in range(n, len(route)) if route[k] not in cuts), len(route) - 1)
            shortcut = self._between(taut[-1], route[after], _MOST_EDGES_OF_A_PIECE) if after > n else None
            taut += shortcut[1:] if shortcut else route[n : after + 1]
            n = after + 1
        return taut

    def _graph_of(self, edges: Indices, resolution: Resolution) -> VisibilityGraph:
        """The last one, with the sight lines that it has found, if it will do."""
        if resolution in self._graphs:
            known, graph = self._graphs[resolution]
            if len(known) <= 2 * len(edges) + _WORK_OF_A_LOOK / 2 and np.isin(edges, known).all():
                return graph
        graph = VisibilityGraph(coastline(resolution).shore(edges), self._count)
        self._graphs[resolution] = edges, graph
        return graph

    @cached_property
    def _crude(self) -> VisibilityGraph:
        return VisibilityGraph(coastline("c").shore(coastline("c").all_edges()), self._count)

    def _count(self, edges: int) -> None:
        self._work_left -= edges + _WORK_OF_A_LOOK
        if self._work_left < 0:
            raise OutOfWorkError
