"""The annealing kernel: ruin, recreate, and decide what to keep. It finds plans, never bounds."""

import math

from fgsp._solvers.common.kernels import by_reference, kernel
from fgsp._solvers.single_visit.data.legs import Network, wide
from fgsp._solvers.single_visit.heuristic.candidate import BEST, KEPT, TRIAL, Candidate, uniform
from fgsp._solvers.single_visit.heuristic.recreate import queue_unserved, reinsert
from fgsp._solvers.single_visit.heuristic.ruin import ruin


@kernel
def _copy(candidate: Candidate, source: int, target: int, ship: int) -> None:
    candidate.tours[target][ship] = candidate.tours[source][ship]
    for position in range(candidate.tours[source][ship]["length"]):
        candidate.stops[target, ship, position] = candidate.stops[source, ship, position]


@kernel
def _accept_or_undo(candidate: Candidate) -> None:
    state = candidate.state[0]
    cost = state["missed"] * state["miss_cost"]
    for ship in range(state["ships"]):
        cost += candidate.tours[TRIAL][ship]["cost"]
    keep = cost < state["kept_cost"] - state["temperature"] * math.log(uniform(state))
    best = keep and cost < state["best_cost"] * (1 - 1e-9)
    state["kept_cost"] = cost if keep else state["kept_cost"]
    state["best_cost"] = cost if best else state["best_cost"]
    state["temperature"] *= state["cooling"]
    for fpso in range(len(candidate.tour_of)):
        candidate.tour_of[fpso] = -1
    for vessel_class in range(len(candidate.used)):
        candidate.used[vessel_class] = 0
    for ship in range(state["ships"]):
        tour = candidate.tours[TRIAL][ship]
        if tour["changed"]:
            tour["changed"] = 0
            candidate.versions[ship] += not keep
            _copy(candidate, TRIAL if keep else KEPT, KEPT if keep else TRIAL, ship)
        if best:
            _copy(candidate, wide(TRIAL), wide(BEST), ship)
        candidate.used[tour["vessel_class"]] += tour["length"] > 0
        for position in range(tour["length"]):
            candidate.tour_of[candidate.stops[TRIAL, ship, position]] = ship


@kernel
def _step(network: Network, candidate: Candidate) -> None:
    state = candidate.state[0]
    if state["waiting"] < 0:
        ruin(network, candidate)
        queue_unserved(network, candidate)
        state["work"] += 20 + len(candidate.tour_of) // 4
    elif state["waiting"]:
        state["waiting"] -= 1
        reinsert(network, candidate, candidate.waiting[state["waiting"]])
        state["work"] += 8
    else:
        _accept_or_undo(candidate)
        state["waiting"] = -1
        state["rounds"] -= 1


def anneal(network: Network, candidate: Candidate, budget: int) -> int:
    """Go on until the state's rounds are used up. Return the steps of work done."""
    state = candidate.state[0]
    state["work"] = 0
    tables, plan = by_reference(network), by_reference(candidate)
    while state["work"] < budget and state["rounds"]:
        _step(tables, plan)
    return int(state["work"])
