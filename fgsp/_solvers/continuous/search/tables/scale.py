"""What the cheapest ways to serve each site cost. Figures that no sensible plan uses have no part in them."""

from typing import Any

import numpy as np

from fgsp._solvers.continuous.search.decoding.costs import sailing_cost
from fgsp._solvers.continuous.search.tables import records as r

_MOST_SITES_FOR_DETOURS = 150  # the work grows with their cube
_MOST_ONWARD = 3  # voyages' cost


def _leg_costs(problem: r.Problem, index: int, laden: bool) -> Any:
    """For one class, from site to site; infinite where it may not go."""
    ship_class = problem.classes[index]
    sites = len(problem.sites)
    speed = problem.speeds[ship_class.laden_speed if laden else ship_class.ballast_speed]
    surcharge = r.array(problem.rates)["surcharge_per_t"][index][problem.tariffs[:sites]]
    per_nm = sailing_cost(speed, 1.0, laden, surcharge)
    allowed = r.array(problem.access)["allowed"][index]
    costs = problem.nm[:sites] * per_nm + problem.tolls[ship_class.tolls, :sites]
    return np.where(np.outer(allowed, allowed), costs, np.inf)


def round_trips(problem: r.Problem) -> tuple[Any, Any]:
    """By tank, the cost and the volume of the round trip that serves it at the least cost for each m³."""
    sites = r.array(problem.sites)
    tanks = r.array(problem.tanks)
    fpsos = problem.fpso_count
    cost = np.full(len(tanks), np.inf)
    parcel_m3 = np.maximum(tanks["limit_m3"], 1.0)
    takes = problem.tank_of[fpsos:, sites["grade"][:fpsos]].T  # by FPSO and port
    for index, ship_class in enumerate(r.array(problem.classes)[:-1] if fpsos else ()):
        out, home = (_leg_costs(problem, index, laden) for laden in (True, False))
        for via in range(
            len(sites) if len(sites) <= _MOST_SITES_FOR_DETOURS and not ship_class.min_transfer_m3 else 0
        ):
            for legs in (out, home):
                np.minimum(legs, np.abs(legs[:, via, None]) + np.abs(legs[via]), out=legs)
        terms = r.array(problem.access)[index]
        volume_m3 = np.maximum(np.minimum(sites["max_lift_m3"], terms["most_m3"])[:fpsos], 1)
        stay_h = (terms["mooring_h"] + terms["transfer_h"])[None] + volume_m3[:, None] * terms["h_per_m3"]
        stays = terms["call_cost"] + stay_h * terms["alongside_cost_per_h"]
        trips = out[:fpsos, fpsos:] + home[fpsos:, :fpsos].T + stays[:, fpsos:] + stays.diagonal()[:, None]
        trips = np.where(takes == r.REFUSED, np.inf, np.abs(trips + ship_class.voyage_cost))
        for tank in range(len(tanks)):
            source = tank
            if tank < fpsos:
                trip = trips[tank].min()
            else:
                port = tanks["site"][tank] - fpsos
                options = np.where(takes[:, port] == tank, trips[:, port], np.inf)
                source = int((options / volume_m3).argmin())
                trip = options[source]
            if trip / volume_m3[source] < cost[tank] / parcel_m3[tank]:
                cost[tank] = trip
                parcel_m3[tank] = volume_m3[source]
    return cost, parcel_m3


def lead_times(problem: r.Problem) -> Any:
    """By tank, the hours from the nearest FPSO that can supply it."""
    fpsos = problem.fpso_count
    sites = r.array(problem.tanks)["site"]
    supplies = (
        problem.tank_of[sites][:, r.array(problem.sites)["grade"][:fpsos]] == np.arange(len(sites))[:, None]
    )
    nm = np.where(supplies, problem.nm[:fpsos, sites].T, np.inf).min(axis=1, initial=np.inf)
    hours = nm / max(1.0, *r.array(problem.speeds)["knots"])
    return np.where(hours < problem.terms[0].horizon_h, hours, 0)


def access_table(problem: r.Problem) -> None:
    """Fill in the stand-ins for ballast legs."""
    fpsos = problem.fpso_count
    most = _MOST_ONWARD * problem.terms[0].voyage_cost
    for index, access in enumerate(r.array(problem.access)[:-1] if fpsos else ()):
        legs = _leg_costs(problem, index, False)[fpsos:, :fpsos]
        onward = legs.min(axis=1)
        access["dead_end"][fpsos:] = np.isinf(onward)
        access["onward_cost"][fpsos:] = onward = np.where(np.isinf(onward), 0, np.minimum(onward, most))
        access["approach_cost"][:fpsos] = np.minimum((legs - onward[:, None]).min(axis=0), most)


def find_shortcuts(problem: r.Problem) -> None:
    """Where a listed distance or a ban makes the way past another place much quicker than the direct one."""
    sites = r.array(problem.sites)
    knots = max(1.0, *r.array(problem.speeds)["knots"])
    if len(sites) > _MOST_SITES_FOR_DETOURS or r.array(problem.classes)["min_transfer_m3"][:-1].all():
        return
    # A place where a call must move oil is no way through.
    closed = (sites["min_lift_m3"] > 0) | (sites["end_parcel"] > sites["first_parcel"])
    terms = r.array(problem.access)[-1]
    stay_h = np.where(closed, np.inf, terms["mooring_h"] + terms["transfer_h"])
    for shortcuts, tolls in zip(problem.shortcuts, problem.tolls, strict=True):
        hours = np.where(np.isinf(tolls), np.inf, problem.nm / knots)
        for origin, direct_h in enumerate(hours):
            past_h = (direct_h + stay_h)[:, None] + hours[: len(sites)]
            shortcuts[origin] = np.where(past_h.min(axis=0) < 0.9 * direct_h, past_h.argmin(axis=0), r.NONE)
    problem.terms[0].has_shortcuts = (problem.shortcuts != r.NONE).any()
