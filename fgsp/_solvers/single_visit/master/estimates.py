"""Bounds that need no search."""

import numpy as np

from fgsp._solvers.single_visit.data.legs import SLACK, lift_m3
from fgsp._solvers.single_visit.data.passages import shortest_from
from fgsp._solvers.single_visit.data.problem import Problem


def floor(problem: Problem) -> float:
    """No more than any valid plan costs."""
    # Every lift needs a leg to it, and some ship must sail home.
    arrivals = problem.network.least_cost.min(axis=(0, 1), initial=np.inf)
    by_legs = arrivals[: problem.fpsos][problem.required].sum() + arrivals[problem.fpsos :].min()
    return float(max(by_legs, _floor_by_cargo(problem)))


def _floor_by_cargo(problem: Problem) -> float:
    """A voyage is at least a round trip to each of its FPSOs, so each lift owes its share of the hold."""
    network, fpsos = problem.network, problem.fpsos
    sites, owed = network.sites[:fpsos], np.full(fpsos, np.inf)
    for vessel_class in problem.usable:
        ship, speeds = (
            network.classes[vessel_class],
            network.speeds[vessel_class, : network.classes[vessel_class]["speeds"]],
        )
        per_h = np.minimum(speeds["ballast_per_h"], speeds["laden_per_h"])
        round_trip_nm = sum(
            shortest_from(ship["home"], nm[:, :fpsos], np.zeros(fpsos)) for nm in (network.nm, network.nm.T)
        )
        trip = ship["fixed_cost"] + round_trip_nm * (per_h * speeds["h_per_nm"]).min()
        share = lift_m3(sites, sites["opens_h"]) / (ship["capacity_m3"] + 2 * SLACK)
        owed = np.minimum(owed, share * trip + sites["mooring_h"] * per_h.min() + sites["call_cost"])
    return float(owed[problem.required].sum())


def ceiling(problem: Problem) -> float:
    """More than any valid plan costs: a ship for each FPSO, on the costliest legs that can be sailed."""
    network = problem.network
    speeds, classes = network.speeds[problem.usable], network.classes[problem.usable]
    hours = (
        network.nm[problem.open_legs].max(initial=0) * speeds["h_per_nm"] + network.sites["mooring_h"].max()
    )
    per_h = np.maximum(speeds["laden_per_h"], speeds["ballast_per_h"])
    leg = (np.minimum(hours, problem.scenario.horizon_h + SLACK) * per_h).max(initial=0)
    voyage = 2 * (leg + network.sites["call_cost"].max()) + classes["fixed_cost"].max(initial=0)
    return float(1.01 * problem.fpsos * voyage + 1)


def fewest_ships(problem: Problem) -> int:
    """How many of the largest ships it takes to hold the least that must be lifted."""
    sites, classes = (
        problem.network.sites[: problem.fpsos][problem.required],
        problem.network.classes[problem.largest_first],
    )
    holds_m3 = np.repeat(classes["capacity_m3"] + 2 * SLACK, classes["count"])
    least_m3 = lift_m3(sites, sites["opens_h"]).sum() * (1 - 1e-12)
    return min(problem.fpsos, 1 + int(np.searchsorted(holds_m3.cumsum(), least_m3)))
