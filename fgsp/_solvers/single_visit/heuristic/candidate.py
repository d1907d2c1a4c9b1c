"""The plan that the annealer works on, and the kernels that cost and change one ship's tour."""

from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.legs import (
    Array,
    Network,
    best_speeds,
    greedy_cost,
    least_voyage_cost,
    leg_options,
    record,
    wide,
)

TRIAL, KEPT, BEST = range(3)
TOUR = record("cost", "vessel_class length changed")
# No ship from number `ships` on has ever had a tour.
STATE = record(
    "kept_cost best_cost temperature cooling miss_cost", "random ships waiting missed rounds work new_ship"
)
# A tour as one class would sail it: its cost at the cheapest speeds, and its load at the fastest.
SUMMARY = record("least_cost load_m3 version")
# A call at full speed: when it ends, and the latest start that leaves time for the calls after it.
CALL_TIMES = record("end_h latest_h")
RIVALS = 24  # ways to make a call that are kept while speeds are chosen
RANDOM_MODULUS = 2**31 - 1


class Candidate(NamedTuple):
    state: Array
    tours: Array  # [TRIAL, KEPT or BEST][ship]
    stops: Array  # [TRIAL, KEPT or BEST, ship, position]
    used: Array  # ships in the trial, by class
    tour_of: Array  # by FPSO; -1 if in none
    versions: Array  # by ship; a summary of another version is out of date
    summaries: Array  # [ship][class]
    times: Array  # [class][FPSO], as current as the summary of that FPSO's ship
    waiting: Array  # FPSOs to reinsert, last first
    keys: Array  # by which those are sorted
    neighbours: Array  # [FPSO, rank]
    routes: Array  # [0 or 1, position]; this and the rest are scratch
    insertions: Array
    options: Array
    calls: Array


@kernel
def uniform(state: Any) -> float:
    state["random"] = wide(state["random"]) * 48271 % RANDOM_MODULUS
    return float(state["random"] / RANDOM_MODULUS)


@kernel
def is_available(network: Network, candidate: Candidate, ship: int, vessel_class: int) -> bool:
    tour = candidate.tours[TRIAL][ship]
    own = tour["length"] > 0 and tour["vessel_class"] == vessel_class
    return bool(own or candidate.used[vessel_class] < network.classes[vessel_class]["count"])


@kernel
def empty_ship(candidate: Candidate) -> int:
    """The first ship with no tour. There is one more ship than there are FPSOs."""
    ship = wide(0)
    while candidate.tours[TRIAL][ship]["length"]:
        ship += 1
    return ship


@kernel
def _feasible(network: Network, vessel_class: int, route: Array, options: Array) -> bool:
    """Whether the voyage can be made at full speed."""
    ship = network.classes[vessel_class]
    here, free_h, load_m3 = wide(ship["home"]), ship["available_h"], 0.0
    for leg in range(len(route) + 1):
        to = route[leg] if leg < len(route) else ship["home"]
        if not leg_options(network, vessel_class, here, to, free_h, load_m3, options):
            return False
        here, free_h, load_m3 = to, options[0]["end_h"], options[0]["load_m3"]
    return True


@kernel
def route_cost(
    network: Network, candidate: Candidate, vessel_class: int, route: Array, cutoff: float
) -> float:
    """What a route costs at well-chosen speeds; perhaps infinity if that is not under `cutoff`."""
    if not len(route):
        return 0.0
    state, speeds = candidate.state[0], network.classes[vessel_class]["speeds"]
    least = least_voyage_cost(network, vessel_class, route)
    state["work"] += 1
    if least >= cutoff:
        return np.inf
    greedy = greedy_cost(network, vessel_class, route, candidate.options)
    state["work"] += 1 + len(route) * (1 + speeds) // 3
    # Speeds need weighing against one another only where the cheapest would miss a later call.
    if speeds == 1 or greedy <= least * (1 + 1e-12):
        return greedy
    if greedy == np.inf and not _feasible(network, vessel_class, route, candidate.options):
        return np.inf
    last = best_speeds(network, vessel_class, route, cutoff, RIVALS, candidate.options, candidate.calls)
    state["work"] += speeds * (2 * len(route) + max(last, 0))
    return float(candidate.calls[last]["cost"]) if last >= 0 else np.inf


@kernel
def assign(candidate: Candidate, ship: int, vessel_class: int, route: Array, cost: float) -> None:
    tour, state = candidate.tours[TRIAL][ship], candidate.state[0]
    candidate.used[tour["vessel_class"]] -= tour["length"] > 0
    candidate.used[vessel_class] += len(route) > 0
    candidate.versions[ship] += 1
    state["ships"] = max(state["ships"], ship + 1)
    tour["vessel_class"], tour["length"], tour["cost"], tour["changed"] = vessel_class, len(route), cost, 1
    for position in range(len(route)):
        candidate.stops[TRIAL, ship, position] = route[position]
        candidate.tour_of[route[position]] = ship
