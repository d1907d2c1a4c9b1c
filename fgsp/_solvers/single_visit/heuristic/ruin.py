"""Kernels that take strings of neighbouring lifts out of the trial plan."""

import numpy as np

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.legs import Array, Network, wide
from fgsp._solvers.single_visit.heuristic.candidate import (
    TRIAL,
    Candidate,
    assign,
    empty_ship,
    is_available,
    route_cost,
    uniform,
)

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5  # that a string's middle is spared
# Reinsertion alone cannot move the long tail of a tour to another ship.
_SWAP_CHANCE = 0.3


@kernel
def _keep_with_cheapest_class(network: Network, candidate: Candidate, ship: int, route: Array) -> None:
    """If no class can sail what is left of a tour, all its lifts are taken out."""
    cheapest, best = np.inf, wide(0)
    for vessel_class in range(len(network.classes)):
        if is_available(network, candidate, ship, vessel_class):
            cost = route_cost(network, candidate, vessel_class, route, cheapest)
            if cost < cheapest:
                cheapest, best = cost, vessel_class
    sailable = cheapest < np.inf
    assign(candidate, ship, best, route[: len(route) if sailable else 0], cheapest if sailable else 0.0)


@kernel
def _remove_string(network: Network, candidate: Candidate, fpso: int, longest: float) -> int:
    """Take some lifts around `fpso` from its ship. Return where the gap is."""
    state, ship, route = candidate.state[0], candidate.tour_of[fpso], candidate.routes[0]
    stops, length = candidate.stops[TRIAL, ship], wide(candidate.tours[TRIAL][ship]["length"])
    size = min(length, 1 + int(uniform(state) * min(length, longest)))
    spared = int(uniform(state) ** 2 * (length - size + 1)) if uniform(state) < _SPLIT_CHANCE else 0
    first = -int(uniform(state) * (size + spared))
    for position in range(length):
        first += position if stops[position] == fpso else 0
    first, left = max(0, min(first, length - size - spared)), 0
    middle = first + 1 + int(uniform(state) * (size - 1))
    for position in range(length):
        candidate.tour_of[stops[position]] = -1
        if middle <= position < middle + spared or not first <= position < first + size + spared:
            route[left] = stops[position]
            left += 1
    _keep_with_cheapest_class(network, candidate, ship, route[:left])
    return min(first, wide(candidate.tours[TRIAL][ship]["length"]))


@kernel
def _join(candidate: Candidate, head: int, head_end: int, tail: int, tail_start: int, route: Array) -> int:
    """Write one ship's first stops and another's last to `route`; return how many there are."""
    length = head_end + candidate.tours[TRIAL][tail]["length"] - tail_start
    for position in range(length):
        if position < head_end:
            route[position] = candidate.stops[TRIAL, head, position]
        else:
            route[position] = candidate.stops[TRIAL, tail, position - head_end + tail_start]
    return int(length)


@kernel
def _swap_tails(
    network: Network, candidate: Candidate, one: int, gap: int, other: int, other_gap: int
) -> None:
    """Have two ships exchange all that follows their gaps, if they can. The other may have no tour yet."""
    tours, routes = candidate.tours[TRIAL], candidate.routes
    one_class = wide(tours[one]["vessel_class"])
    other_class = wide(tours[other]["vessel_class"]) if tours[other]["length"] else one_class
    if not (tours[one]["length"] and is_available(network, candidate, other, other_class)):
        return
    route = routes[0][: _join(candidate, one, gap, other, other_gap, routes[0])]
    other_route = routes[1][: _join(candidate, other, other_gap, one, gap, routes[1])]
    cost = route_cost(network, candidate, one_class, route, np.inf)
    other_cost = route_cost(network, candidate, other_class, other_route, np.inf)
    if cost + other_cost < np.inf:
        assign(candidate, one, one_class, route, cost)
        assign(candidate, other, other_class, other_route, other_cost)


@kernel
def ruin(network: Network, candidate: Candidate) -> None:
    """Remove a string from each of a few neighbouring tours. At times, swap two tails or split a tour."""
    state, fpsos, ships = candidate.state[0], len(candidate.tour_of), 0
    for vessel_class in range(len(candidate.used)):
        ships += candidate.used[vessel_class]
    longest = min(_LONGEST_STRING, fpsos / max(ships, 1))
    strings = 1 + int(uniform(state) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    first, first_gap, swapping = wide(-1), wide(0), uniform(state) < _SWAP_CHANCE
    for fpso in candidate.neighbours[int(uniform(state) * fpsos)]:
        ship = candidate.tour_of[fpso]
        if ship < 0 or candidate.tours[TRIAL][ship]["changed"]:
            continue
        gap = _remove_string(network, candidate, fpso, longest)
        if first < 0:
            first, first_gap = ship, gap
        elif swapping:
            _swap_tails(network, candidate, first, first_gap, ship, gap)
            swapping = False
        strings -= 1
        if not strings:
            break
    if swapping and first >= 0:
        _swap_tails(network, candidate, first, first_gap, empty_ship(candidate), wide(0))
