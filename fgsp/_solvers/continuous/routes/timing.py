"""Kernels: time and price one ship's jobs, around the berths that other ships hold.

A late job is charged for the hours, and the ship goes on as if it had been in time.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.instance.changes import breaks_firm_rule, change_share
from fgsp._solvers.continuous.routes.records import GRADE_BITS, Job, Placing, Position, Workspace
from fgsp._solvers.continuous.search.decoding.calendar import (
    arrival_h,
    clear_of,
    mooring_window,
    next_span_h,
    off_hire_h,
)
from fgsp._solvers.continuous.search.decoding.costs import sailing_cost
from fgsp._solvers.continuous.search.tables.records import EMPTY_M3, INFINITY, NEVER, NONE, TINY, Problem

_SLACK_H = 2e-5  # well within the rules' tolerance


@kernel
def _berth_free_h(
    problem: Problem, space: Workspace, vessel: int, site: int, moor_h: float, stay_h: float
) -> float:
    """This hour if a berth is free for the stay, else the next at which one of the ships there leaves."""
    place = problem.sites[site]
    taken = 0
    next_h = NEVER
    for index in range(space.first_rival[site], space.first_rival[site + 1]):
        other = space.current.placings[space.rivals[index]]
        overlaps = other.end_h > moor_h + TINY and other.moor_h < moor_h + stay_h - TINY
        if overlaps and other.site == site and other.vessel != vessel and other.vessel != NONE:
            taken += not other.shares_call or other.moor_h <= moor_h  # a call counts once
            next_h = min(next_h, other.end_h)
    return next_h if taken >= place.end_berth - place.first_berth and taken > 0 else moor_h


@inlined_kernel
def _mooring_h(
    problem: Problem, space: Workspace, vessel: int, site: int, hour: float, stay_h: float
) -> float:
    place = problem.sites[site]
    ship = problem.vessels[vessel]
    spans = problem.spans
    while True:
        moor_h = mooring_window(place, spans, hour)[0]
        hour = clear_of(spans, place.first_closure, place.end_closure, moor_h, stay_h)
        hour = clear_of(spans, ship.first_pause, ship.end_pause, hour, stay_h)
        if hour == moor_h and space.first_rival[site] < space.first_rival[site + 1]:
            hour = _berth_free_h(problem, space, vessel, site, moor_h, stay_h)
        if hour == moor_h:
            return moor_h


@kernel
def _may_stay_on(
    problem: Problem, space: Workspace, vessel: int, site: int, from_h: float, hours: float
) -> bool:
    place = problem.sites[site]
    is_open = clear_of(problem.spans, place.first_closure, place.end_closure, from_h, hours) == from_h
    return is_open and _berth_free_h(problem, space, vessel, site, from_h, hours) == from_h


@inlined_kernel
def _delay_cost(space: Workspace, job: Job, start_h: float) -> float:
    if start_h <= job.wanted_by_h + _SLACK_H:
        return 0.0
    prices = space.cooling[0]
    cost = (start_h - job.wanted_by_h) * prices.hour_short
    cost += max(0.0, start_h - job.late_from_h) * job.late_cost_per_h
    if start_h > job.due_h + _SLACK_H:
        cost += prices.any_lateness + (start_h - job.due_h) * prices.late_hour
    return cost


@inlined_kernel
def _stow(problem: Problem, vessel_class: int, job: Job, site: int, at: Position) -> bool:
    """Whether the ship may hold what it then does."""
    ship_class = problem.classes[vessel_class]
    most_m3 = problem.access[vessel_class][site].most_m3
    arriving_m3 = at.load_m3
    at.load_m3 += job.volume_m3 if site < problem.fpso_count else -job.volume_m3
    shift = GRADE_BITS * job.grade
    had = (at.grades >> shift) % (1 << GRADE_BITS)
    at.grades += job.lots << shift
    at.grade_count += int(had + job.lots > 0) - int(had > 0)
    return (
        max(arriving_m3, at.load_m3) <= most_m3 + 0.1 * EMPTY_M3 and at.grade_count <= ship_class.segregations
    )


@inlined_kernel
def _sail(problem: Problem, space: Workspace, vessel: int, job: Job, at: Position, placing: Placing) -> float:
    """Choose the speed that costs least with the wait or the delay that it brings. Returns that cost."""
    ship = problem.vessels[vessel]
    site = placing.site
    ship_class = problem.classes[ship.vessel_class]
    terms = problem.access[ship.vessel_class][site]
    rates = problem.rates[ship.vessel_class][problem.tariffs[at.here, site]]
    nm = problem.nm[at.here, site]
    stay_h = terms.mooring_h + terms.transfer_h + job.volume_m3 * terms.h_per_m3
    laden = at.load_m3 > EMPTY_M3
    least = INFINITY
    wait_h = 0.0
    ready_h = job.opens_h - terms.mooring_h
    if site == ship.eta_site:
        ready_h = max(ready_h, ship.eta_h)
    slowest = max(ship_class.first_speed, placing.least_speed)
    speed = max(slowest, ship_class.laden_speed if laden else ship_class.ballast_speed)
    step = 0
    asked_h = moor_h = -NEVER
    while slowest <= speed < ship_class.end_speed:
        sailing_h = nm * problem.speeds[speed].h_per_nm
        depart_h = at.free_h
        if ship.restricted and not at.on_voyage:
            depart_h = max(depart_h, ready_h - sailing_h)
            depart_h = clear_of(problem.spans, ship.first_off, ship.end_off, depart_h, sailing_h + job.trip_h)
        arrive_h = (
            arrival_h(ship, problem.spans, depart_h, sailing_h) if ship.restricted else depart_h + sailing_h
        )
        if not asked_h <= max(arrive_h, ready_h) <= moor_h:  # else a slower ship moors at the same hour
            asked_h = max(arrive_h, ready_h)
            moor_h = _mooring_h(problem, space, vessel, site, asked_h, stay_h)
        waited_h = moor_h - arrive_h if at.on_voyage else 0.0
        unavoidable_h = max(0.0, waited_h - at.slack_h)  # the rest is saved by setting out later
        cost = sailing_cost(problem.speeds[speed], nm, laden, rates.surcharge_per_t)
        cost += unavoidable_h * rates.waiting_cost_per_h + _delay_cost(space, job, moor_h + terms.mooring_h)
        if laden and unavoidable_h > problem.terms[0].max_laden_wait_h:
            cost += (unavoidable_h - problem.terms[0].max_laden_wait_h) * space.cooling[0].hour_short
        if cost < least:
            least = cost
            wait_h = waited_h
            placing.speed = speed
            placing.moor_h = moor_h
        # From the cheapest speed, faster while it is behind, or slower while it pays to wait.
        is_behind = moor_h + terms.mooring_h > job.wanted_by_h + _SLACK_H and arrive_h > ready_h
        if is_behind and step >= 0:
            step = 1
        elif unavoidable_h > 0 and step <= 0 and cost == least:
            step = -1
        else:
            break
        speed += step
    if least == INFINITY:
        return least
    placing.start_h = placing.moor_h + terms.mooring_h
    placing.end_h = placing.moor_h + stay_h
    if not at.on_voyage:
        depart_h = placing.moor_h - nm * problem.speeds[placing.speed].h_per_nm
        least += _lying_cost(problem, vessel, at, depart_h) + ship_class.voyage_cost
        at.slack_h, at.off_hire_h = (
            INFINITY,
            next_span_h(problem.spans, ship.first_off, ship.end_off, depart_h),
        )
    at.slack_h = min(max(0.0, at.slack_h - wait_h), max(0.0, job.wanted_by_h - placing.start_h))
    toll: float = problem.tolls[ship_class.tolls, at.here, site]
    return least + toll + terms.call_cost + stay_h * terms.alongside_cost_per_h


@kernel
def _lying_cost(problem: Problem, vessel: int, at: Position, until_h: float) -> float:
    ship = problem.vessels[vessel]
    if not problem.classes[ship.vessel_class].pays_to_lie:
        return 0.0
    hours = max(0.0, until_h - at.free_h - off_hire_h(ship, problem.spans, at.free_h, until_h))
    return hours * problem.rates[ship.vessel_class][problem.lying_tariffs[at.here]].lying_cost_per_h


@inlined_kernel
def _change_cost(problem: Problem, vessel: int, job: Job, placing: Placing) -> float:
    if job.baseline == NONE:
        return problem.terms[0].new_call_cost
    call = problem.baseline[job.baseline]
    other_place = call.site != placing.site
    other_ship = call.vessel != vessel
    moved_h = abs(placing.start_h - call.start_h)
    cost = call.price * change_share(other_place, other_ship, False, moved_h, 0.0, 0.0)
    return cost + (call.firm_price if breaks_firm_rule(other_place, other_ship, moved_h, 0.0) else 0.0)


@kernel
def do_job(
    problem: Problem, space: Workspace, vessel: int, index: int, at: Position, placing: Placing
) -> None:
    """Move the ship past the job, at the site that `placing` has. If it cannot be, the cost is infinite."""
    job = space.jobs[index]
    site = placing.site
    vessel_class = problem.vessels[vessel].vessel_class
    terms = problem.access[vessel_class][site]
    is_port = site >= problem.fpso_count
    space.cooling[0].work += 1
    placing.shares_call = is_port and at.here == site and job.opens_h <= at.start_h and at.on_voyage
    pumping_h = job.volume_m3 * terms.h_per_m3
    if placing.shares_call:
        placing.shares_call = _may_stay_on(problem, space, vessel, site, at.free_h, pumping_h)
    if placing.shares_call:
        placing.start_h = at.start_h
        placing.moor_h = at.free_h
        placing.end_h = at.free_h + pumping_h
        at.cost += pumping_h * terms.alongside_cost_per_h + _delay_cost(space, job, at.start_h)
    else:
        at.cost += _sail(problem, space, vessel, job, at, placing) + _change_cost(
            problem, vessel, job, placing
        )
    if not (terms.allowed and _stow(problem, vessel_class, job, site, at)):
        at.cost = INFINITY
    late_h = max(0.0, placing.start_h - job.due_h)
    at.here, at.start_h, at.free_h = site, placing.start_h, max(at.free_h, placing.end_h - late_h)
    at.on_voyage = not is_port or at.load_m3 > EMPTY_M3
    at.is_late = at.is_late or late_h > _SLACK_H
    if at.free_h > at.off_hire_h + _SLACK_H:
        at.cost += space.cooling[0].any_lateness + (at.free_h - at.off_hire_h) * space.cooling[0].late_hour
        at.is_late = True


@kernel
def final_cost(problem: Problem, vessel: int, at: Position, is_used: bool) -> float:
    """Of the whole route, for a ship that does no more."""
    ship = problem.vessels[vessel]
    horizon_h = problem.terms[0].horizon_h
    overtime = max(0.0, at.free_h - horizon_h) * problem.classes[ship.vessel_class].overtime_cost_per_h
    return (
        at.cost
        + _lying_cost(problem, vessel, at, horizon_h)
        + (overtime + ship.fixed_cost if is_used else 0.0)
    )


@kernel
def time_route(problem: Problem, space: Workspace, vessel: int) -> None:
    """Book the route's jobs, and note the ship's position before each."""
    route = space.current.routes[vessel]
    positions = space.positions[vessel]
    for k in range(route.count):
        index = space.current.order[vessel, k]
        positions[k + 1] = positions[k]
        space.current.placings[index].vessel = vessel
        do_job(problem, space, vessel, index, positions[k + 1], space.current.placings[index])
    route.cost = final_cost(problem, vessel, positions[route.count], route.count > 0)
    route.is_late = positions[route.count].is_late
