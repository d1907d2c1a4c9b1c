"""The ruin-and-recreate kernel: it takes out strings of neighbouring lifts, and puts each back where it
costs least. Simulated annealing decides what to keep. It finds plans, never bounds."""

import math
from typing import NamedTuple

import numpy as np

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.legs import Array, Sea, best_speeds, leg_options, lift_m3, record, wide

TRIAL, KEPT, BEST = range(3)
TOUR = record("cost", "kind length changed")
STATE = record("kept_cost best_cost heat cooling miss_cost", "random waiting missed rounds work")
RANDOM_MODULUS = 2**31 - 1
_MEAN_REMOVED = 9
_LONGEST_STRING = 10
_BLINK = 0.02  # the chance of overlooking a position


class Draft(NamedTuple):
    state: Array
    tours: Array  # [TRIAL, KEPT or BEST, ship]
    stops: Array  # [TRIAL, KEPT or BEST, ship, position]
    used: Array  # ships in the trial, by kind
    tour_of: Array  # by FPSO; -1 if in none
    waiting: Array  # FPSOs to put back, last first
    keys: Array  # by which those are sorted
    neighbours: Array  # [FPSO, rank]
    route: Array  # this and the rest are scratch
    options: Array
    calls: Array


@kernel
def _random(state: Array) -> float:
    state[0]["random"] = wide(state[0]["random"]) * 48271 % RANDOM_MODULUS
    return float(state[0]["random"] / RANDOM_MODULUS)


@kernel
def _cost(sea: Sea, draft: Draft, kind: int, length: int, cutoff: float) -> float:
    """What `draft.route` costs, or infinity if not under `cutoff`."""
    last = best_speeds(sea, kind, draft.route[:length], cutoff, draft.options, draft.calls)
    draft.state[0]["work"] += 3 * (length + max(last, 0))
    return float(draft.calls[last]["cost"]) if last >= 0 else np.inf


@kernel
def _spare(sea: Sea, draft: Draft, ship: int, kind: int) -> bool:
    tour = draft.tours[TRIAL, ship]
    return bool(draft.used[kind] < sea.kinds[kind]["count"] or (tour["length"] > 0 and tour["kind"] == kind))


@kernel
def _assign(draft: Draft, ship: int, kind: int, length: int, cost: float) -> None:
    """Give `draft.route` to a ship."""
    tour = draft.tours[TRIAL, ship]
    draft.used[tour["kind"]] -= tour["length"] > 0
    draft.used[kind] += length > 0
    tour["kind"], tour["length"], tour["cost"], tour["changed"] = kind, length, cost, 1
    for position in range(length):
        draft.stops[TRIAL, ship, position] = draft.route[position]
        draft.tour_of[draft.route[position]] = ship


@kernel
def _spliced(draft: Draft, ship: int, position: int, fpso: int) -> int:
    """Write a ship's stops to `draft.route` with one more among them; return how many there are."""
    length = wide(draft.tours[TRIAL, ship]["length"])
    for index in range(length):
        draft.route[index + (index >= position)] = draft.stops[TRIAL, ship, index]
    draft.route[position] = fpso
    return length + 1


@kernel
def _best_position(
    sea: Sea, draft: Draft, ship: int, kind: int, fpso: int, cutoff: float
) -> tuple[float, int]:
    """The least that a ship of this kind costs with one more lift, if under `cutoff`, and where it goes."""
    stops, length = draft.stops[TRIAL, ship], wide(draft.tours[TRIAL, ship]["length"])
    tanker, least, site = sea.kinds[kind], sea.least_cost[kind], sea.sites[fpso]
    here, floor, load_m3 = tanker["home"], tanker["fixed_cost"], lift_m3(site, site["opens_h"])
    for index in range(length):
        floor += least[here, stops[index]]
        here = stops[index]
        load_m3 += lift_m3(sea.sites[here], sea.sites[here]["opens_h"])
    floor += least[here, tanker["home"]] if length else 0.0
    draft.state[0]["work"] += 1 + length // 2
    best, here, free_h = -1, tanker["home"], tanker["available_h"]
    if load_m3 > tanker["capacity_m3"] + 1e-6:
        return cutoff, best
    pace = sea.speeds[kind, 0]["h_per_nm"]
    for position in range(length + 1):
        if free_h > site["closes_h"] + 1e-6:
            break
        to = stops[position] if position < length else tanker["home"]
        after = sea.sites[to]
        detour = least[here, fpso] + least[fpso, to] - (least[here, to] if length else 0.0)
        start_h = max(site["opens_h"], free_h + sea.nm[here, fpso] * pace + site["mooring_h"])
        onward_h = start_h + site["transfer_h"] + sea.nm[fpso, to] * pace + after["mooring_h"]
        if (
            floor + detour < cutoff
            and max(start_h - site["closes_h"], onward_h - after["closes_h"]) < 1e-6
            and (length == 0 or _random(draft.state) > _BLINK)
        ):
            count = _spliced(draft, ship, position, fpso)
            cost = _cost(sea, draft, kind, count, cutoff) if _feasible(sea, draft, kind, count) else np.inf
            if cost < cutoff:
                cutoff, best = cost, position
        free_h = max(after["opens_h"], free_h + sea.nm[here, to] * pace + after["mooring_h"])
        here, free_h = to, free_h + after["transfer_h"]
    return cutoff, best


@kernel
def _feasible(sea: Sea, draft: Draft, kind: int, length: int) -> bool:
    """Whether the lifts of `draft.route` can be made at full speed: a quick test before choosing speeds."""
    here, free_h, load_m3 = wide(sea.kinds[kind]["home"]), sea.kinds[kind]["available_h"], 0.0
    for index in range(length):
        draft.state[0]["work"] += 2
        if not leg_options(sea, kind, here, draft.route[index], free_h, load_m3, draft.options):
            return False
        here, free_h, load_m3 = draft.route[index], draft.options[0]["end_h"], draft.options[0]["load_m3"]
    return True


@kernel
def _put_back(sea: Sea, draft: Draft, fpso: int) -> None:
    rise, best_ship, best_kind, best_position, tried_new = np.inf, -1, -1, -1, False
    for ship in range(draft.tours.shape[1]):
        tour = draft.tours[TRIAL, ship]
        if tour["length"] == 0 and tried_new:
            continue
        tried_new = tried_new or tour["length"] == 0
        for kind in range(len(sea.kinds)):
            if _spare(sea, draft, ship, kind):
                cost, position = _best_position(sea, draft, ship, kind, fpso, tour["cost"] + rise)
                if position >= 0:
                    rise, best_ship, best_kind, best_position = cost - tour["cost"], ship, kind, position
    if best_ship < 0:
        draft.state[0]["missed"] += 1
    else:
        length = _spliced(draft, best_ship, best_position, fpso)
        _assign(draft, best_ship, best_kind, length, draft.tours[TRIAL, best_ship]["cost"] + rise)


@kernel
def _cut_string(sea: Sea, draft: Draft, ship: int, fpso: int, longest: float) -> None:
    """Take some lifts around `fpso` from a ship, and give the rest to the kind that does them cheapest."""
    stops, length = draft.stops[TRIAL, ship], draft.tours[TRIAL, ship]["length"]
    size = min(length, 1 + int(_random(draft.state) * min(length, longest)))
    first = -int(_random(draft.state) * size)
    for position in range(length):
        first += position if stops[position] == fpso else 0
    first, left = max(0, min(first, length - size)), wide(0)
    for position in range(length):
        draft.tour_of[stops[position]] = -1
        if not first <= position < first + size:
            draft.route[left] = stops[position]
            left += 1
    cheapest, best_kind = np.inf, wide(0)
    for kind in range(len(sea.kinds) if left else 0):
        cost = _cost(sea, draft, kind, left, cheapest) if _spare(sea, draft, ship, kind) else np.inf
        if cost < cheapest:
            cheapest, best_kind = cost, kind
    _assign(draft, ship, best_kind, left if cheapest < np.inf else 0, cheapest if cheapest < np.inf else 0.0)


@kernel
def _ruin(sea: Sea, draft: Draft) -> None:
    ships = 0
    for kind in range(len(draft.used)):
        ships += draft.used[kind]
    longest = min(_LONGEST_STRING, len(draft.tour_of) / max(ships, 1))
    strings = 1 + int(_random(draft.state) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for fpso in draft.neighbours[int(_random(draft.state) * len(draft.tour_of))]:
        ship = draft.tour_of[fpso]
        if strings and ship >= 0 and not draft.tours[TRIAL, ship]["changed"]:
            _cut_string(sea, draft, ship, fpso, longest)
            strings -= 1


@kernel
def _line_up(sea: Sea, draft: Draft) -> None:
    """Queue the FPSOs that need a ship: at random, or the largest, farthest or most urgent first."""
    order, count = _random(draft.state), 0
    for fpso in range(len(draft.tour_of)):
        site = sea.sites[fpso]
        if draft.tour_of[fpso] >= 0 or not site["required"]:
            continue
        if order < 0.4:
            key = _random(draft.state)
        elif order < 0.65:
            key = lift_m3(site, site["opens_h"])
        else:
            key = sea.nm[sea.kinds[0]["home"], fpso] if order < 0.85 else -site["closes_h"]
        slot = count
        while slot and draft.keys[slot - 1] > key:
            draft.keys[slot], draft.waiting[slot] = draft.keys[slot - 1], draft.waiting[slot - 1]
            slot -= 1
        draft.keys[slot], draft.waiting[slot] = key, fpso
        count += 1
    draft.state[0]["waiting"], draft.state[0]["missed"] = count, 0


@kernel
def _copy(draft: Draft, source: int, target: int, ship: int) -> None:
    draft.tours[target, ship] = draft.tours[source, ship]
    for position in range(draft.tours[source, ship]["length"]):
        draft.stops[target, ship, position] = draft.stops[source, ship, position]


@kernel
def _judge(draft: Draft) -> None:
    """Keep the trial or go back to the plan before it."""
    state, ships = draft.state[0], draft.tours.shape[1]
    cost = state["missed"] * state["miss_cost"]
    for ship in range(ships):
        cost += draft.tours[TRIAL, ship]["cost"]
    keep = cost < state["kept_cost"] - state["heat"] * math.log(_random(draft.state))
    best = keep and cost < state["best_cost"] * (1 - 1e-9)
    state["kept_cost"] = cost if keep else state["kept_cost"]
    state["best_cost"] = cost if best else state["best_cost"]
    state["heat"] *= state["cooling"]
    for fpso in range(len(draft.tour_of)):
        draft.tour_of[fpso] = -1
    for kind in range(len(draft.used)):
        draft.used[kind] = 0
    for ship in range(ships):
        tour = draft.tours[TRIAL, ship]
        if tour["changed"]:
            tour["changed"] = 0
            _copy(draft, TRIAL if keep else KEPT, KEPT if keep else TRIAL, ship)
        if best:
            _copy(draft, wide(TRIAL), wide(BEST), ship)
        draft.used[tour["kind"]] += tour["length"] > 0
        for position in range(tour["length"]):
            draft.tour_of[draft.stops[TRIAL, ship, position]] = ship


def anneal(sea: Sea, draft: Draft, budget: int) -> int:
    """Go on until the state's rounds are used up. Return the steps of work done."""
    state = draft.state[0]
    state["work"] = 0
    while state["work"] < budget and state["rounds"]:
        if state["waiting"] < 0:
            _ruin(sea, draft)
            _line_up(sea, draft)
        elif state["waiting"]:
            state["waiting"] -= 1
            _put_back(sea, draft, draft.waiting[state["waiting"]])
        else:
            _judge(draft)
            state["waiting"] = -1
            state["rounds"] -= 1
        state["work"] += 1 + len(draft.tour_of) // 8
    return int(state["work"])
