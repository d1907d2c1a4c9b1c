"""Kernels: what a voyage costs, and what leaving an earlier plan does."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import (
    EMPTY_M3,
    INFINITY,
    NONE,
    Baseline,
    Problem,
    SpeedOption,
    Table,
)
from fgsp._solvers.continuous.data.voyages import OUTSIDE, UNLIFTED, Leg, Stop, Voyage

# As shares of the price of dropping a call.
SHIP_CHANGE = 0.3
_VOLUME_CHANGE, _SPEED_CHANGE, _ANY_MOVE, _MOVE_PER_H, _LONGEST_MOVE = 0.1, 0.02, 0.05, 0.005, 2.0


@inlined_kernel
def sailing_cost(speed: SpeedOption, nm: float, laden: bool) -> float:
    return nm * (speed.laden_cost_per_nm if laden else speed.ballast_cost_per_nm)


@inlined_kernel
def estimate(problem: Problem, voyage: Voyage, stops: Table[Stop]) -> float:
    """The cost of a stowed voyage, but for waiting and with a stand-in for its first leg."""
    terms, vessel_class = problem.terms[0], problem.classes[voyage.vessel_class]
    cost = voyage.duration_h = 0.0
    access = problem.access[voyage.vessel_class]
    voyage.onward_cost = access[stops[voyage.count - 1].site].onward_cost
    for k in range(voyage.count if voyage.role != UNLIFTED else 0):
        stop = stops[k]
        site, speed = problem.sites[stop.site], problem.speeds[stop.option]
        cost += terms.new_call_cost if stop.baseline == NONE else -problem.baseline[stop.baseline].price
        if voyage.role == OUTSIDE:
            return cost + problem.cargoes[stop.cargo].outside_cost
        if not access[stop.site].allowed:
            return INFINITY
        if k == 0:
            cost += access[stop.site].approach_cost + voyage.onward_cost
        else:
            here = stops[k - 1].site
            cost += sailing_cost(speed, problem.nm[here, stop.site], stop.laden)
            cost += problem.tolls[vessel_class.tolls, here, stop.site]
            voyage.duration_h += problem.nm[here, stop.site] * speed.h_per_nm
        cost += site.call_cost + (site.mooring_h + stop.transfer_h) * vessel_class.alongside_cost_per_h
        voyage.duration_h += site.mooring_h + stop.transfer_h
        if site.is_port and (k == voyage.count - 1 or not stops[k + 1].laden):
            cost += vessel_class.voyage_cost
    return cost


@kernel
def deviation(call: Baseline, stop: Stop, leg: Leg) -> tuple[float, float]:
    """The price of how a call differs from its earlier self, and how far that breaks what must be kept."""
    if call.site != stop.site:
        return 1.5 * call.price, 0.0
    share = broken = 0.0
    moved_h, changed_m3 = abs(leg.start_h - call.start_h), abs(stop.moved_m3 - call.volume_m3)
    if moved_h > 5e-5:
        share += _ANY_MOVE + min(_MOVE_PER_H * moved_h, _LONGEST_MOVE)
        broken += 0.1 + moved_h / 10 if call.keep_start else 0.0
    if changed_m3 > 0.5 * EMPTY_M3:
        changed = changed_m3 / max(call.volume_m3, stop.moved_m3)
        share += _VOLUME_CHANGE + 0.4 * changed
        broken += 0.1 + 10 * changed if call.keep_volume else 0.0
    if leg.vessel != call.vessel:
        share += SHIP_CHANGE
        broken += 5.0 if call.keep_ship else 0.0
    elif call.speed != NONE and leg.speed != call.speed:
        share += _SPEED_CHANGE
    return share * call.price, broken
