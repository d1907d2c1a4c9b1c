"""The optimum for one ship with one speed: every order of a few calls, each timed by a linear program."""

import math
from itertools import pairwise, product

from ortools.linear_solver import pywraplp

MOST_CALLS = 6


def optimum(data):
    """Infinite if no plan of so few calls is valid."""
    places = data["fpsos"] + data["ports"]
    orders = (order for size in range(MOST_CALLS + 1) for order in product(places, repeat=size))
    return min(_cost(data, order) for order in orders if _plausible(data, order))


def _plausible(data, order):
    ports = [place in data["ports"] for place in order]
    return not order or (ports[-1] and not ports[0] and not any(a and b for a, b in pairwise(ports)))


def _cost(data, order):
    lp, (tanker,) = pywraplp.Solver.CreateSolver("GLOP"), data["tankers"]
    lifted = {fpso["name"]: lp.NumVar(0, 0, "") for fpso in data["fpsos"]}
    here, free_h, cargo, cost = data["ports"][0], 0, lp.NumVar(0, 0, ""), lp.NumVar(0, 0, "")
    for place in order:
        start_h, volume = lp.NumVar(0, math.inf, ""), lp.NumVar(place.get("min_lift_m3", 0), math.inf, "")
        nm = math.dist(*((p["x_nm"], p["y_nm"]) for p in (here, place)))
        out_h = nm / tanker["speeds"][0]["knots"] + place["mooring_h"]
        end_h = start_h + volume * (1 / place["transfer_m3_per_h"])
        lp.Add(start_h >= free_h + out_h)
        hired_from_h = start_h - out_h if here in data["ports"] else free_h
        cost += place["call_cost"] + tanker["hire_per_h"] * (end_h - hired_from_h)
        if place in data["ports"]:
            lp.Add(volume == cargo)
            cargo -= volume
        else:
            name, rate = place["name"], place["production_m3_per_h"]
            lp.Add(start_h <= data["horizon_h"])
            lp.Add(place["stock_m3"] + rate * start_h - lifted[name] <= place["capacity_m3"])
            lifted[name] += volume
            cargo += volume
            lp.Add(place["stock_m3"] + rate * end_h - lifted[name] >= 0)
            lp.Add(cargo <= tanker["capacity_m3"])
        here, free_h = place, end_h
    for fpso in data["fpsos"]:
        at_end_m3 = fpso["stock_m3"] + fpso["production_m3_per_h"] * data["horizon_h"]
        lp.Add(at_end_m3 - lifted[fpso["name"]] <= fpso["capacity_m3"])
    lp.Minimize(cost)
    return lp.Objective().Value() if lp.Solve() == lp.OPTIMAL else math.inf
