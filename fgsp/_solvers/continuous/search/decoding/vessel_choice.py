"""Kernels: which ship of its class a voyage gets."""

from fgsp._solvers.common.kernels import inlined_kernel
from fgsp._solvers.continuous.instance.changes import OTHER_SHIP
from fgsp._solvers.continuous.search.decoding.calendar import arrival_h, clear_of, mooring_window
from fgsp._solvers.continuous.search.decoding.costs import sailing_cost
from fgsp._solvers.continuous.search.decoding.tanks import full_h, ready_h
from fgsp._solvers.continuous.search.tables.records import INFINITY, NONE, TINY, Problem
from fgsp._solvers.continuous.search.tables.voyages import State, Stop, Voyage

# For an hour, as shares of a voyage's cost.
_LATE = 1.0  # past a deadline
_DELAY = 1e-3  # after the first hour at which it could moor
_IDLE = 1e-6  # before that hour


@inlined_kernel
def _wanted_h(problem: Problem, state: State, voyage: Voyage, stop: Stop) -> tuple[float, float]:
    """The first hour at which the first stop could moor, and the last at which it should."""
    site = problem.sites[stop.site]
    start_h = stop.opens_h
    due_h = stop.wanted_by_h
    if not site.is_port:
        tank = problem.tanks[stop.site]
        at = state.tanks[stop.site]
        start_h = max(start_h, ready_h(problem.steps, at, stop.moved_m3, stop.transfer_h))
        if site.end_berth - site.first_berth == 1:
            start_h = max(start_h, at.end_h + stop.mooring_h)
        if not voyage.takes_first_ship:
            due_h = min(due_h, full_h(tank, problem.steps, at) - tank.margin_h)
    moor_h = mooring_window(site, problem.spans, start_h - stop.mooring_h)[0]
    return moor_h, moor_h if voyage.takes_first_ship else max(moor_h, due_h - stop.mooring_h)


@inlined_kernel
def choose_vessel(problem: Problem, state: State, voyage: Voyage, stop: Stop) -> int:
    """The one that is in time, near, and otherwise idle for the shortest. None if all are taken."""
    vessel_class = problem.classes[voyage.vessel_class]
    if vessel_class.end_vessel - vessel_class.first_vessel == 1:
        return vessel_class.first_vessel
    speed = problem.speeds[stop.option]
    scale = problem.terms[0].voyage_cost
    wanted_h, due_h = _wanted_h(problem, state, voyage, stop)
    best = NONE
    best_score = INFINITY
    for index in range(vessel_class.first_vessel, vessel_class.end_vessel):
        vessel = problem.vessels[index]
        ship = state.vessels[index]
        if ship.on_voyage:
            continue
        nm = problem.nm[ship.origin, stop.site]
        out_h = nm * speed.h_per_nm
        arrive_h = ship.free_h + out_h
        if vessel.restricted:
            away_h = out_h + voyage.duration_h
            depart_h = max(ship.free_h, wanted_h - out_h)
            depart_h = clear_of(problem.spans, vessel.first_off, vessel.end_off, depart_h, away_h)
            # A pause anywhere in the voyage counts against the ship as if it came first.
            arrive_h = arrival_h(vessel, problem.spans, depart_h, away_h) - voyage.duration_h
        rates = problem.rates[voyage.vessel_class][problem.tariffs[ship.origin, stop.site]]
        score = sailing_cost(speed, nm, False, rates.surcharge_per_t)
        score += problem.tolls[vessel_class.tolls, ship.origin, stop.site]
        score += scale * max(_DELAY * (arrive_h - wanted_h), _IDLE * (wanted_h - arrive_h))
        score += scale * _LATE * max(0.0, arrive_h - due_h - TINY) + (0.0 if ship.used else vessel.fixed_cost)
        if stop.baseline != NONE and problem.baseline[stop.baseline].vessel != index:
            call = problem.baseline[stop.baseline]
            score += 1e6 * scale if call.keep_ship else 2 * OTHER_SHIP * call.price + call.firm_price
        if score < best_score:
            best = index
            best_score = score
    return best
