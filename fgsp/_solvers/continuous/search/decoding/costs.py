"""Kernels: what a voyage costs, and what leaving an earlier plan does."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.instance.changes import SAME_H, SAME_M3, breaks_firm_rule, change_share
from fgsp._solvers.continuous.parameters import PENALTIES
from fgsp._solvers.continuous.search.decoding.calendar import off_hire_h
from fgsp._solvers.continuous.search.tables.records import (
    INFINITY,
    NONE,
    Baseline,
    Problem,
    SpeedOption,
    Table,
)
from fgsp._solvers.continuous.search.tables.voyages import (
    OUTSIDE,
    UNLIFTED,
    Leg,
    Score,
    Stop,
    VesselState,
    Voyage,
)


@inlined_kernel
def sailing_cost(speed: SpeedOption, nm: float, laden: bool, surcharge_per_t: float) -> float:
    if laden:
        return nm * (speed.laden_cost_per_nm + speed.laden_t_per_nm * surcharge_per_t)
    return nm * (speed.ballast_cost_per_nm + speed.ballast_t_per_nm * surcharge_per_t)


@kernel
def lying_cost(problem: Problem, index: int, ship: VesselState, until_h: float) -> float:
    """Of a ship that stays where it is, between voyages, until this hour."""
    vessel = problem.vessels[index]
    hours = max(0.0, until_h - ship.free_h - off_hire_h(vessel, problem.spans, ship.free_h, until_h))
    return hours * problem.rates[vessel.vessel_class][problem.lying_tariffs[ship.origin]].lying_cost_per_h


@inlined_kernel
def estimate(problem: Problem, voyage: Voyage, stops: Table[Stop]) -> float:
    """The cost of a stowed voyage, but for waiting and with a stand-in for its first leg."""
    terms = problem.terms[0]
    vessel_class = problem.classes[voyage.vessel_class]
    cost = voyage.duration_h = 0.0
    access = problem.access[voyage.vessel_class]
    voyage.onward_cost = access[stops[voyage.count - 1].site].onward_cost
    for k in range(voyage.count if voyage.role != UNLIFTED else 0):
        stop = stops[k]
        site = problem.sites[stop.site]
        speed = problem.speeds[stop.option]
        if stop.baseline == NONE:
            cost += terms.new_call_cost
        else:
            cost -= problem.baseline[stop.baseline].price + problem.baseline[stop.baseline].firm_price
        if voyage.role == OUTSIDE:
            return cost + problem.cargoes[stop.cargo].outside_cost
        if not access[stop.site].allowed:
            return INFINITY
        if k == 0:
            cost += access[stop.site].approach_cost + voyage.onward_cost
        else:
            here = stops[k - 1].site
            rates = problem.rates[voyage.vessel_class][problem.tariffs[here, stop.site]]
            cost += sailing_cost(speed, problem.nm[here, stop.site], stop.laden, rates.surcharge_per_t)
            cost += problem.tolls[vessel_class.tolls, here, stop.site]
            voyage.duration_h += problem.nm[here, stop.site] * speed.h_per_nm
        stay_h = stop.mooring_h + stop.transfer_h
        cost += access[stop.site].call_cost + stay_h * access[stop.site].alongside_cost_per_h
        voyage.duration_h += stay_h
        if site.is_port and (k == voyage.count - 1 or not stops[k + 1].laden):
            cost += vessel_class.voyage_cost
    return cost


@kernel
def score_change(call: Baseline, stop: Stop, leg: Leg, is_lift: bool, score: Score) -> float:
    """Charge for how a call differs from its earlier self. Returns how far that breaks what must be kept."""
    other_place = call.site != stop.site
    other_ship = call.vessel != leg.vessel
    other_speed = call.speed != NONE and leg.speed != call.speed
    moved_h = abs(leg.start_h - call.start_h)
    changed_m3 = abs(stop.moved_m3 - call.volume_m3)
    share = change_share(other_place, other_ship, other_speed, moved_h, call.volume_m3, stop.moved_m3)
    score.excess += share * call.price
    if call.firm_price > 0 and breaks_firm_rule(
        other_place, other_ship, moved_h, changed_m3 if is_lift else 0.0
    ):
        score.excess += call.firm_price
    elif call.firm_price > 0:
        score.firm -= 1
    if other_place:
        return 0.0
    broken = PENALTIES.other_ship if call.keep_ship and other_ship else 0.0
    if call.keep_start and moved_h > SAME_H:
        broken += PENALTIES.any_edit_lost + moved_h * PENALTIES.per_hour
    if call.keep_volume and changed_m3 > SAME_M3:
        broken += PENALTIES.any_edit_lost + PENALTIES.per_tank * changed_m3 / max(
            call.volume_m3, stop.moved_m3
        )
    return broken
