"""Kernels that put each lift back where it costs least.

Summaries of the tours rule most positions out, and rank the rest, in constant time for each. Only the most
promising are then costed in full.
"""

import numpy as np

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.heap import pop, push
from fgsp._solvers.single_visit.data.legs import (
    SLACK,
    Array,
    Network,
    first_start_h,
    least_voyage_cost,
    lift_m3,
    pumping_h,
    wide,
)
from fgsp._solvers.single_visit.heuristic.candidate import (
    TRIAL,
    Candidate,
    assign,
    empty_ship,
    is_available,
    route_cost,
    uniform,
)

_BLINK = 0.02  # the chance of overlooking a position
_MORE_TRIES = 6  # positions costed in full once one has worked
# A new ship is seldom the cheapest place for its first lift, so now and then one is given it anyway.
_NEW_SHIP_CHANCE = 0.06
_LENIENCE = 10 * SLACK  # so that rounding never makes a filter stricter than the rules


@kernel
def queue_unserved(network: Network, candidate: Candidate) -> None:
    """Queue the FPSOs that need a ship: at random, or the largest, farthest or most urgent first."""
    state, keys, waiting = candidate.state[0], candidate.keys, candidate.waiting
    order, count = uniform(state), 0
    for fpso in range(len(candidate.tour_of)):
        site = network.sites[fpso]
        if candidate.tour_of[fpso] >= 0 or not site["required"]:
            continue
        if order < 0.4:
            key = uniform(state)
        elif order < 0.65:
            key = lift_m3(site, site["opens_h"])
        else:
            key = network.nm[network.classes[0]["home"], fpso] if order < 0.85 else -site["closes_h"]
        slot = count
        while slot and keys[slot - 1] > key:
            keys[slot], waiting[slot] = keys[slot - 1], waiting[slot - 1]
            slot -= 1
        keys[slot], waiting[slot] = key, fpso
        count += 1
    state["waiting"], state["missed"] = count, 0
    state["new_ship"] = uniform(state) < _NEW_SHIP_CHANCE


@kernel
def _summarise(network: Network, candidate: Candidate, ship: int, vessel_class: int) -> None:
    """At full speed every call is earliest and every lift smallest, so what fails then always fails."""
    summary, times = candidate.summaries[ship][vessel_class], candidate.times[vessel_class]
    tanker, h_per_nm = network.classes[vessel_class], network.speeds[vessel_class][0]["h_per_nm"]
    route = candidate.stops[TRIAL, ship][: candidate.tours[TRIAL][ship]["length"]]
    candidate.state[0]["work"] += 1 + len(route) // 2
    summary["version"] = candidate.versions[ship]
    summary["least_cost"] = least_voyage_cost(network, vessel_class, route) if len(route) else 0.0
    here, free_h, load_m3 = wide(tanker["home"]), tanker["available_h"], 0.0
    for to in route:
        site = network.sites[to]
        moored_h = free_h + network.nm[here, to] * h_per_nm + site["mooring_h"]
        start_h = first_start_h(network.closures, site, moored_h, 0.0)
        load_m3 += lift_m3(site, start_h) if start_h <= site["closes_h"] + _LENIENCE else np.inf
        here, free_h = to, start_h + pumping_h(site, lift_m3(site, start_h))
        times[to]["end_h"], times[to]["latest_h"] = free_h, start_h
    summary["load_m3"] = load_m3
    to, latest_h = wide(tanker["home"]), network.sites[tanker["home"]]["closes_h"]
    for position in range(len(route) - 1, -1, -1):
        here = route[position]
        stay_h = times[here]["end_h"] - times[here]["latest_h"]
        latest_h -= stay_h + network.nm[here, to] * h_per_nm + network.sites[to]["mooring_h"]
        to, latest_h = here, min(latest_h, network.sites[here]["closes_h"])
        times[here]["latest_h"] = latest_h


@kernel
def _queue_positions(
    network: Network, candidate: Candidate, ship: int, vessel_class: int, fpso: int, queued: int
) -> int:
    """Queue the positions in a tour that may take the lift, by their estimated cost. Return the new size."""
    tour, summaries = candidate.tours[TRIAL][ship], candidate.summaries[ship]
    tanker, site, times = network.classes[vessel_class], network.sites[fpso], candidate.times[vessel_class]
    for wanted in (vessel_class, wide(tour["vessel_class"])):
        if summaries[wanted]["version"] != candidate.versions[ship]:
            _summarise(network, candidate, ship, wanted)
    free_m3 = tanker["capacity_m3"] + _LENIENCE - summaries[vessel_class]["load_m3"]
    if lift_m3(site, site["opens_h"]) > free_m3:
        return queued
    stops, length, least = candidate.stops[TRIAL, ship], tour["length"], network.least_cost[vessel_class]
    # The estimate supposes that the tour goes on paying what it now pays for haste.
    change = summaries[vessel_class]["least_cost"] - summaries[tour["vessel_class"]]["least_cost"]
    h_per_nm, home = network.speeds[vessel_class][0]["h_per_nm"], wide(tanker["home"])
    here, free_h = home, tanker["available_h"]
    candidate.state[0]["work"] += length // 3
    for position in range(length + 1):
        to = stops[position] if position < length else home
        latest_h = times[to]["latest_h"] if position < length else network.sites[home]["closes_h"]
        start_h = max(site["opens_h"], free_h + network.nm[here, fpso] * h_per_nm + site["mooring_h"])
        volume_m3 = lift_m3(site, start_h)
        onward_h = start_h + pumping_h(site, volume_m3) + network.nm[fpso, to] * h_per_nm
        late_h = max(start_h - site["closes_h"], onward_h + network.sites[to]["mooring_h"] - latest_h)
        if late_h <= _LENIENCE and volume_m3 <= free_m3:
            rise = change + least[here, fpso] + least[fpso, to]
            rise += -least[here, to] if length else tanker["fixed_cost"]
            if rise < np.inf:
                slot = (vessel_class * len(candidate.versions) + ship) * len(stops) + position
                push(candidate.insertions, queued, rise, 0.0, slot)
                queued += 1
        if position == length or times[to]["end_h"] > site["closes_h"] + _LENIENCE:
            break
        here, free_h = to, times[to]["end_h"]
    return queued


@kernel
def _queue_insertions(network: Network, candidate: Candidate, fpso: int) -> int:
    state, empty, queued = candidate.state[0], empty_ship(candidate), wide(0)
    for index in range(state["ships"] + 1):
        ship = index - 1 if index else empty
        if index and not candidate.tours[TRIAL][ship]["length"]:
            continue
        for vessel_class in range(len(network.classes)):
            if is_available(network, candidate, ship, vessel_class):
                queued = _queue_positions(network, candidate, ship, vessel_class, fpso, queued)
        state["work"] += 1 + len(network.classes) // 2
        if state["new_ship"] and queued:
            break
    state["new_ship"] = 0
    return queued


@kernel
def _splice(candidate: Candidate, slot: int, fpso: int) -> tuple[int, int, Array]:
    """The ship and class of a queued insertion, and the route that it makes."""
    route, ships = candidate.routes[0], len(candidate.versions)
    position, ship, vessel_class = slot % len(route), slot // len(route) % ships, slot // len(route) // ships
    length = candidate.tours[TRIAL][ship]["length"]
    for index in range(length):
        route[index + (index >= position)] = candidate.stops[TRIAL, ship, index]
    route[position] = fpso
    return ship, vessel_class, route[: length + 1]


@kernel
def reinsert(network: Network, candidate: Candidate, fpso: int) -> None:
    state, queued = candidate.state[0], _queue_insertions(network, candidate, fpso)
    least_rise, best_cost, best, tries = np.inf, np.inf, wide(-1), _MORE_TRIES
    while queued and tries and candidate.insertions[0]["key"] < least_rise - 1e-9:
        queued -= 1
        slot = wide(pop(candidate.insertions, queued))
        ship, vessel_class, route = _splice(candidate, slot, fpso)
        if queued and uniform(state) < _BLINK and len(route) > 1:
            continue
        before = candidate.tours[TRIAL][ship]["cost"]
        cost = route_cost(network, candidate, vessel_class, route, before + least_rise)
        tries -= best >= 0
        if cost - before < least_rise:
            least_rise, best_cost, best = cost - before, cost, slot
    if best < 0:
        state["missed"] += 1
    else:
        ship, vessel_class, route = _splice(candidate, best, fpso)
        assign(candidate, ship, vessel_class, route, best_cost)
