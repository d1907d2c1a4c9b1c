"""The rules of one leg and of one voyage, as kernels. Places are FPSOs, then ports."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.common.kernels import kernel

Array = NDArray[Any]
Amount = TypeVar("Amount", float, Array)

# A kernel is compiled anew for each type of argument, so narrow integers and constants are widened.
wide = cast(Callable[[Any], int], np.int64)

# Rounding error in hours and in m³. An arrival exactly at tank-top must not be lost to it.
SLACK = 1e-7
LADEN_ABOVE_M3 = VOLUME_TOLERANCE_M3


def record(floats: str = "", integers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


# Pumping starts from `opens_h` to `closes_h`, and a lift takes `stock_m3 + m3_per_h * start`.
SITE = record(
    "opens_h closes_h stock_m3 m3_per_h mooring_h transfer_h h_per_m3 call_cost",
    "first_closure end_closure required",
)
CLOSURE = record("from_h to_h")
VESSEL_CLASS = record("capacity_m3 available_h fixed_cost", "home count speeds")
SPEED = record("knots h_per_nm ballast_per_h laden_per_h")
# A call as made at one speed. `parent` is the call before it, where a search keeps them.
CALL = record("start_h end_h load_m3 cost", "speed parent")


class Network(NamedTuple):
    """A scenario as arrays. A class is a type of tanker; its speeds run from fastest to slowest."""

    sites: Array
    closures: Array
    classes: Array
    speeds: Array
    nm: Array
    least_cost: Array  # [class, from, to] at the cheapest speed; infinite if the class cannot sail it


@kernel
def pumping_h(site: Any, volume_m3: Amount) -> Amount:
    return site["transfer_h"] + site["h_per_m3"] * volume_m3  # type: ignore[no-any-return]


@kernel
def lift_m3(site: Any, start_h: Amount) -> Amount:
    return site["stock_m3"] + site["m3_per_h"] * start_h  # type: ignore[no-any-return]


@kernel
def first_start_h(closures: Array, site: Any, moored_h: float, discharge_m3: float) -> float:
    """The first hour at which pumping can start with the whole stay clear of closures."""
    start_h: float = max(moored_h, site["opens_h"])
    for index in range(site["first_closure"], site["end_closure"]):
        reopens_h = closures[index]["to_h"] + site["mooring_h"]
        end_h = start_h + pumping_h(site, discharge_m3 + lift_m3(site, start_h))
        if start_h < reopens_h - SLACK and end_h > closures[index]["from_h"] + SLACK:
            start_h = reopens_h
    return start_h


@kernel
def leg_options(
    network: Network, vessel_class: int, here: int, to: int, free_h: float, load_m3: float, out: Array
) -> int:
    """Fill `out` with the ways to make the next call, each later and cheaper than the last; count them."""
    site, ship = network.sites[to], network.classes[vessel_class]
    discharge_m3 = load_m3 if to == ship["home"] else 0.0
    nm = network.nm[here, to]
    count, cheapest = 0, np.inf
    for index in range(ship["speeds"]):
        speed = network.speeds[vessel_class][index]
        hours = nm * speed["h_per_nm"] + site["mooring_h"]
        cost = hours * (speed["laden_per_h"] if load_m3 > LADEN_ABOVE_M3 else speed["ballast_per_h"])
        if cost >= cheapest:
            continue
        start_h = first_start_h(network.closures, site, free_h + hours, discharge_m3)
        volume_m3 = lift_m3(site, start_h)
        if start_h > site["closes_h"] + SLACK or load_m3 + volume_m3 > ship["capacity_m3"] + SLACK:
            break
        if count == 0 or start_h > out[count - 1]["start_h"]:
            count += 1
        cheapest = cost
        call = out[count - 1]
        call["start_h"] = start_h
        call["end_h"] = start_h + pumping_h(site, volume_m3 + discharge_m3)
        call["load_m3"] = load_m3 + volume_m3
        call["cost"] = cost + site["call_cost"]
        call["speed"] = index
    return count


@kernel
def _keep_call(calls: Array, first: int, end: int, limit: int, option: Any, parent: int) -> int:
    """Add a call to the rivals `calls[first:end]` unless one beats it; return their new end."""
    cost = calls[parent]["cost"] + option["cost"]
    slot = end
    for index in range(first, end):
        rival = calls[index]
        if rival["end_h"] <= option["end_h"] and rival["load_m3"] <= option["load_m3"]:
            if rival["cost"] <= cost:
                return end
        elif rival["end_h"] >= option["end_h"] and rival["load_m3"] >= option["load_m3"]:
            slot = index if rival["cost"] >= cost else slot
    if slot == limit:
        # Full: the costliest gives way, but never the first, which is the fastest and so the surest.
        slot = first + 1
        for index in range(slot, end):
            slot = index if calls[index]["cost"] > calls[slot]["cost"] else slot
        if calls[slot]["cost"] <= cost:
            return end
    calls[slot] = option
    calls[slot]["cost"] = cost
    calls[slot]["parent"] = parent
    return max(end, slot + 1)


@kernel
def _least_legs_cost(network: Network, vessel_class: int, stops: Array) -> float:
    here = home = wide(network.classes[vessel_class]["home"])
    cost = 0.0
    for to in stops:
        cost += network.least_cost[vessel_class, here, to]
        here = to
    return float(cost + network.least_cost[vessel_class, here, home])


@kernel
def least_voyage_cost(network: Network, vessel_class: int, stops: Array) -> float:
    """No more than these lifts cost in this order, whatever the speeds."""
    return float(network.classes[vessel_class]["fixed_cost"] + _least_legs_cost(network, vessel_class, stops))


@kernel
def greedy_cost(network: Network, vessel_class: int, stops: Array, options: Array) -> float:
    """What a voyage costs with each leg as cheap as its own call allows; infinite if that ends too late."""
    ship = network.classes[vessel_class]
    here, free_h, load_m3 = wide(ship["home"]), ship["available_h"], 0.0
    cost: float = ship["fixed_cost"]
    for leg in range(len(stops) + 1):
        to = stops[leg] if leg < len(stops) else ship["home"]
        count = leg_options(network, vessel_class, here, to, free_h, load_m3, options)
        if count == 0:
            return np.inf
        here, free_h, load_m3 = to, options[count - 1]["end_h"], options[count - 1]["load_m3"]
        cost += options[count - 1]["cost"]
    return cost


@kernel
def best_speeds(
    network: Network,
    vessel_class: int,
    stops: Array,
    cutoff: float,
    rivals: int,
    options: Array,
    calls: Array,
) -> int:
    """Choose a voyage's speeds. Return its last call in `calls`, or -1 if none costs under `cutoff`.

    The choice is the cheapest, unless there are more than `rivals` ways worth keeping to make some call.
    `calls` must hold that many for each call, and one more.
    """
    ship = network.classes[vessel_class]
    here, ahead = wide(ship["home"]), _least_legs_cost(network, vessel_class, stops)
    if ahead == np.inf:
        return -1
    if ship["speeds"] > 1:
        cutoff = min(cutoff, greedy_cost(network, vessel_class, stops, options) * (1 + 1e-12) + 1e-12)
    calls[0]["end_h"], calls[0]["load_m3"], calls[0]["cost"] = ship["available_h"], 0.0, ship["fixed_cost"]
    first, end = 0, 1
    for leg in range(len(stops) + 1):
        to = stops[leg] if leg < len(stops) else ship["home"]
        ahead -= network.least_cost[vessel_class, here, to]
        filled = end
        for parent in range(first, end):
            last = calls[parent]
            count = leg_options(network, vessel_class, here, to, last["end_h"], last["load_m3"], options)
            for index in range(count if leg < len(stops) else min(count, 1)):
                option = options[index if leg < len(stops) else count - 1]
                if last["cost"] + option["cost"] + ahead < cutoff:
                    filled = _keep_call(calls, end, filled, end + rivals, option, parent)
        if filled == end:
            return -1
        here, first, end = to, end, filled
    best = first
    for index in range(first, end):
        if calls[index]["cost"] < calls[best]["cost"]:
            best = index
    return best
