"""What can be seen from a point at sea, and the shortest paths from headland to headland."""

import heapq
from collections.abc import Callable

import numpy as np

from fgsp._geo.coastline import Mask, Shore
from fgsp._geo.sphere import RADIUS_NM, Floats, Indices, apart_nm, dot, unit

_CLEARANCE = 1e-8  # radians, or 6 cm: enough that no path touches the shore, and no test is a tie


def crossings(point: Floats, targets: Floats, shore: Shore, edges: Indices) -> tuple[Indices, Indices]:
    """Each of `targets` and `edges` such that the great circle from `point` to the one crosses the other."""
    axis = np.eye(3)[np.argmin(abs(point))]
    north = unit(axis - point * (axis @ point))
    east = north[[1, 2, 0]] * point[[2, 0, 1]] - north[[2, 0, 1]] * point[[1, 2, 0]]

    def bearing(points: Floats) -> Floats:
        return np.asarray(np.arctan2(points @ east, points @ north))

    aims = bearing(targets)
    order = np.argsort(aims)
    ends = bearing(shore.start.take(edges, 0)), bearing(shore.end.take(edges, 0))
    low, high = np.minimum(*ends), np.maximum(*ends)
    first, last = np.searchsorted(aims[order], low), np.searchsorted(aims[order], high)
    # An edge hides a run of the targets in order of bearing. The run may wrap round.
    wraps = high - low > np.pi
    counts = np.where(wraps, len(targets) - last + first, last - first)
    offsets = np.where(wraps, last, first) - counts.cumsum() + counts
    target = order.take(np.repeat(offsets, counts) + np.arange(counts.sum()), mode="wrap")
    edge = np.repeat(edges, counts)
    seaward = shore.seaward.take(edge, 0)
    beyond = (seaward @ point) * dot(seaward, targets.take(target, 0)) < 0
    return target[beyond], edge[beyond]


def land_nm(point: Floats, targets: Floats, shore: Shore) -> Floats:
    """How much land lies on the great circle to each target; 0 for one that meets no shore."""
    target, edge = crossings(point, targets, shore, np.arange(len(shore.start)))
    seaward = shore.seaward[edge]
    here, there = seaward @ point, dot(seaward, targets[target])
    at_nm = apart_nm(unit(abs(there)[:, None] * point + abs(here)[:, None] * targets[target]), point)
    afloat = np.sign(there)  # 1 where it leaves the land, -1 where it comes to it
    nm = np.bincount(target, afloat * at_nm, len(targets))
    return np.asarray(nm + (nm < -1e-6) * apart_nm(targets, point))  # below 0, it ends on land


class VisibilityGraph:
    """A shortest path bends only at headlands, and only grazes them. Sight lines are found as needed."""

    def __init__(self, shore: Shore, on_work: Callable[[int], None]) -> None:
        self._shore, self._on_work = shore, on_work
        arriving = unit(np.cross(shore.before, shore.start - shore.before))
        convex = dot(arriving, shore.end - shore.start) < 1e-15
        corner = shore.start[convex]
        self._sides = arriving[convex], shore.seaward[convex]
        tip = unit(corner - shore.before[convex]) + unit(corner - shore.end[convex])
        self._outward = unit(self._sides[0] + self._sides[1] + tip)
        self._headlands = unit(corner + _CLEARANCE * self._outward)
        self._sights: dict[int | bytes, tuple[Indices, Floats]] = {}

    def in_sight(self, point: Floats, targets: Floats) -> Mask:
        self._on_work(len(self._shore.start))
        facing = np.flatnonzero(self._shore.seaward @ point > 0)  # the first shore on any bearing does
        seen = np.ones(len(targets), bool)
        seen[crossings(point, targets, self._shore, facing)[0]] = False
        return seen

    def shortest(self, start: Floats, ends: Floats, longest_nm: Floats) -> list[Floats | None]:
        """The turning points to each end, or none where every path is longer than allowed.

        A* to all ends at once: headlands are taken in order of the least detour that they add to any.
        """
        direct_nm = apart_nm(ends, start)
        clear = self.in_sight(start, ends)
        best_nm, last = np.where(clear, direct_nm, longest_nm), np.full(len(ends), -1)
        finishes: dict[int, list[tuple[int, float]]] = {}
        for end in np.flatnonzero(~clear).tolist():
            for headland, nm in zip(*self._seen_from(ends[end]), strict=True):
                finishes.setdefault(headland, []).append((end, nm))
        sailed_nm, previous = np.full(len(self._headlands), np.inf), np.full(len(self._headlands), -1)
        queue: list[tuple[float, float, int]] = []

        def reach(headlands: Indices, nm: Floats, origin: int) -> None:
            onward_nm = RADIUS_NM * np.arccos((self._headlands[headlands] @ ends.T).clip(-1, 1))
            least_nm = nm[:, None] + onward_nm
            useful = (nm < sailed_nm[headlands]) & (least_nm < best_nm).any(1)
            headlands, nm = headlands[useful], nm[useful]
            sailed_nm[headlands], previous[headlands] = nm, origin
            detours = (least_nm[useful] - direct_nm).min(1)
            for entry in zip(detours.tolist(), nm.tolist(), headlands.tolist(), strict=True):
                heapq.heappush(queue, entry)

        reach(*self._seen_from(start), -1)
        while queue and finishes:
            _, so_far_nm, headland = heapq.heappop(queue)
            here = self._headlands[headland]
            if so_far_nm > sailed_nm[headland] or (so_far_nm + apart_nm(ends, here) >= best_nm).all():
                continue
            for end, nm in finishes.get(headland, ()):
                if so_far_nm + nm < best_nm[end]:
                    best_nm[end], last[end] = so_far_nm + nm, headland
            origin = self._headlands[previous[headland]] if previous[headland] >= 0 else start
            onward, onward_nm = self._round(headland, origin)
            reach(onward, so_far_nm + onward_nm, headland)
        return [
            self._turns(headland, previous) if straight or headland >= 0 else None
            for straight, headland in zip(clear, last, strict=True)
        ]

    def _turns(self, headland: int, previous: Indices) -> Floats:
        turns = []
        while headland >= 0:
            turns.append(headland)
            headland = previous[headland]
        return self._headlands[turns[::-1]]

    def _round(self, headland: int, origin: Floats) -> tuple[Indices, Floats]:
        """Where a path from `origin` can go on to, if it is to stay taut round the headland."""
        here = self._headlands[headland]
        onward, nm = self._seen_from(here, headland)
        aside = unit(np.cross(origin, here - origin))
        taut = (self._headlands[onward] @ aside) * np.sign(self._outward[headland] @ aside) < 10 * _CLEARANCE
        return onward[taut], nm[taut]

    def _seen_from(self, point: Floats, headland: int | None = None) -> tuple[Indices, Floats]:
        """The headlands that a sight line from `point` grazes, and how far off they are."""
        key = point.tobytes() if headland is None else headland
        if key not in self._sights:
            grazed = np.flatnonzero((self._sides[0] @ point > 0) != (self._sides[1] @ point > 0))
            if headland is not None:
                one, other = (self._headlands[grazed] @ side[headland] > 0 for side in self._sides)
                grazed = grazed[one != other]
            seen = grazed[self.in_sight(point, self._headlands[grazed])]
            self._sights[key] = seen, apart_nm(self._headlands[seen], point)
        return self._sights[key]
