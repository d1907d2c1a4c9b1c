"""Kernels: give the calls times, volumes and speeds, in the order in which the ships get to them.

A call that is late for its gap is charged for the hours and goes on as if it were in time, so one change
does not throw out all later calls. Costs and berths are near enough to steer by: the main decoder judges.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import (
    ALL_M3,
    EMPTY_M3,
    INFINITY,
    NEVER,
    TINY,
    Problem,
    Site,
    VesselClass,
)
from fgsp._solvers.continuous.decoding.costs import sailing_cost
from fgsp._solvers.continuous.decoding.tanks import NOISE_M3
from fgsp._solvers.continuous.routes.records import (
    FITS_ALL,
    FITS_HALF,
    FOR_ALL,
    Call,
    ShipState,
    SiteState,
    Store,
    Work,
)

_ANY_LATENESS, _ANY_LOSS, _NO_LIFT = 0.02, 1e-3, 3  # of a voyage's cost, a tank, and a voyage's cost
# The shares of these violations that are charged. It is easier to get out of them than out of a loss.
_LATE, _OVERLOADED = 0.13, 0.4
_AHEAD, _SURE_SHARE = 4, 0.75  # so much of the current plan's excess, from so many steps on, will recur


@inlined_kernel
def _open_hours(problem: Problem, site: Site, gap: int) -> tuple[float, float]:
    from_h = problem.spans[gap - 1].to_h if gap > site.first_closure else -NEVER
    return from_h, problem.spans[gap].from_h + 10 * TINY if gap < site.end_closure else NEVER


@inlined_kernel
def _turn_h(problem: Problem, own: VesselClass, ship: ShipState, call: Call) -> float:
    speed = problem.speeds[call.speed if call.speed >= 0 else own.ballast_speed]
    hour: float = ship.free_h + problem.nm[ship.here, call.site] * speed.h_per_nm
    if call.gap < 0:
        return hour
    from_h, to_h = _open_hours(problem, problem.sites[call.site], call.gap)
    return max(min(max(hour, from_h), to_h), call.turn_h)


@inlined_kernel
def _wanted_m3(problem: Problem, work: Work, own: VesselClass, ship: ShipState, index: int) -> float:
    """Room is kept for what the next lifts ask for."""
    calls, count, k = work.calls[index], work.routes[index].count, ship.next_call
    site, wanted_m3 = calls[k].site, calls[k].wanted_m3
    if site >= problem.fpso_count:
        return ship.load_m3 if wanted_m3 < 0 or k == count - 1 else min(ship.load_m3, wanted_m3)
    room_m3 = own.capacity_m3 - ship.load_m3
    for j in range(k + 1, count):
        if calls[j].site >= problem.fpso_count:
            break
        asked_m3 = calls[j].wanted_m3 if calls[j].wanted_m3 < ALL_M3 else 0.0
        room_m3 -= max(problem.sites[calls[j].site].min_lift_m3, asked_m3)
    if wanted_m3 < 0:
        wanted_m3 = work.sites[len(work.sites) - 1][site].level_m3 - work.stores[site].safe_m3
    return max(min(wanted_m3, room_m3), problem.sites[site].min_lift_m3)


@inlined_kernel
def _first_gap(problem: Problem, site: Site, rule: int, hour: float, wanted_m3: float) -> int:
    share = 0.55 if rule == FITS_HALF else 1.0 if rule == FITS_ALL else 0.0
    stay_h = site.mooring_h + site.transfer_h + max(site.min_lift_m3, share * wanted_m3) * site.h_per_m3
    gap = site.first_closure
    while gap < site.end_closure and hour + stay_h > problem.spans[gap].from_h + 10 * TINY:
        hour, gap = max(hour, problem.spans[gap].to_h), gap + 1
    return gap


@inlined_kernel
def _fitted(
    site: Site, store: Store, level_m3: float, m3: float, start_h: float, until_h: float, closes_h: float
) -> tuple[float, float]:
    """The volume and start that the open hours and the tank allow, if the ship waits until some hour."""
    if start_h + site.transfer_h + m3 * site.h_per_m3 > closes_h and site.h_per_m3 > 0:
        m3 = max(site.min_lift_m3, (closes_h - start_h - site.transfer_h) / site.h_per_m3)
    if m3 > level_m3 + store.rate * (start_h + site.transfer_h + m3 * site.h_per_m3):
        there_m3 = min(level_m3 + store.rate * max(start_h, until_h), store.limit_m3)
        most_m3 = (there_m3 + store.rate * site.transfer_h) / max(0.01, 1 - store.rate * site.h_per_m3)
        m3 = max(site.min_lift_m3, min(m3, most_m3, level_m3 + store.rate * closes_h))
        start_h = max(start_h, (m3 - level_m3) / store.rate - site.transfer_h - m3 * site.h_per_m3)
    return m3, start_h


@inlined_kernel
def _passage_cost(
    problem: Problem, own: VesselClass, ship: ShipState, option: int, nm: float, wait_h: float
) -> float:
    """A wait is spent by setting out later, else at a lower speed if that is cheaper."""
    laden, given = ship.load_m3 > EMPTY_M3, problem.speeds[option]
    if not laden and (ship.next_call == 0 or ship.here >= problem.fpso_count):
        ship.slack_h = INFINITY
    paid_h = max(0.0, wait_h - ship.slack_h)
    cost = sailing_cost(given, nm, laden) + paid_h * own.waiting_cost_per_h
    for index in range(own.first_speed, option if wait_h > TINY else 0):
        longer_h = nm * (problem.speeds[index].h_per_nm - given.h_per_nm)
        if longer_h <= wait_h:
            waiting = max(0.0, paid_h - longer_h) * own.waiting_cost_per_h
            cost = min(cost, sailing_cost(problem.speeds[index], nm, laden) + waiting)
    ship.slack_h = max(0.0, ship.slack_h - wait_h)
    return cost


@inlined_kernel
def _violate(work: Work, store: Store, at: SiteState, violation: float, share: float) -> None:
    at.violation += violation
    work.tallies[len(work.tallies) - 1].penalty += violation * share * store.weight


@inlined_kernel
def _lose(problem: Problem, work: Work, store: Store, at: SiteState, m3: float, share: float) -> None:
    felt_m3 = m3 + min(_ANY_LOSS * store.limit_m3, 100 * m3)
    _violate(work, store, at, felt_m3 * problem.tanks[0].base_penalty, share)


@inlined_kernel
def _overflow(problem: Problem, work: Work, store: Store, at: SiteState, m3: float) -> None:
    _lose(problem, work, store, at, m3, 1.0)
    lasting_m3, at.spare_m3 = max(0.0, m3 - at.spare_m3), max(0.0, at.spare_m3 - m3)
    work.tallies[len(work.tallies) - 1].lasting += lasting_m3 * problem.tanks[0].base_penalty * store.weight


@inlined_kernel
def _be_late(
    problem: Problem, work: Work, store: Store, at: SiteState, ship: ShipState, late_h: float
) -> None:
    per_h = problem.terms[0].voyage_cost / 10
    _violate(work, store, at, problem.terms[0].voyage_cost * _ANY_LATENESS, 1.0)
    _violate(work, store, at, per_h * late_h, _LATE)
    lasting_h, ship.spare_h = max(0.0, late_h - ship.spare_h), max(0.0, ship.spare_h - late_h)
    work.tallies[len(work.tallies) - 1].lasting += per_h * lasting_h * _LATE * store.weight


@inlined_kernel
def _make_call(
    problem: Problem, work: Work, own: VesselClass, ship: ShipState, index: int, made: Call
) -> None:
    """Book the ship's next call, and write how it went in `made`."""
    call, scratch = work.calls[index][ship.next_call], len(work.tallies) - 1
    site, store, at = problem.sites[call.site], work.stores[call.site], work.sites[scratch][call.site]
    nm, top, m3 = (
        problem.nm[ship.here, call.site],
        own.end_speed - 1,
        _wanted_m3(problem, work, own, ship, index),
    )
    ready_h = max(at.free_h, max(site.earliest_h, at.start_h) - site.mooring_h)
    option, gap = call.speed, call.gap
    if option < 0:
        option = own.laden_speed if ship.load_m3 > EMPTY_M3 else own.ballast_speed
    if gap < 0:
        speed = problem.speeds[top if gap == FITS_HALF and call.speed < 0 else option]
        gap = _first_gap(problem, site, gap, max(ready_h, ship.free_h + nm * speed.h_per_nm), m3)
    opens_h, closes_h = _open_hours(problem, site, gap)
    full_h = (store.limit_m3 - at.level_m3) / store.rate if at.level_m3 > store.safe_m3 + NOISE_M3 else NEVER
    ready_h, due_h = max(ready_h, opens_h), min(full_h, site.latest_h)
    arrive_h = ship.free_h + nm * problem.speeds[option].h_per_nm
    if call.speed < 0:
        pumping_h = site.transfer_h + (m3 if call.speed == FOR_ALL else site.min_lift_m3) * site.h_per_m3
        in_time_h = max(ready_h, min(due_h, closes_h - pumping_h) - site.mooring_h) + TINY
        while option < top and arrive_h > in_time_h:
            option += 1
            arrive_h = ship.free_h + nm * problem.speeds[option].h_per_nm
    moored_h = max(arrive_h, ready_h) + site.mooring_h
    waits = call.waits
    if site.is_port and call.wanted_m3 < 0 and ship.next_call + 1 < work.routes[index].count:
        # If another port is next, it can take what this one has no ullage for.
        waits = waits and work.calls[index][ship.next_call + 1].site < problem.fpso_count
    m3, start_h = _fitted(site, store, at.level_m3, m3, moored_h, due_h if waits else 0.0, closes_h)
    made.waited_h = start_h - moored_h
    pumping_h = site.transfer_h + m3 * site.h_per_m3
    cost = _passage_cost(problem, own, ship, option, nm, start_h - site.mooring_h - arrive_h)
    least = problem.speeds[own.laden_speed if ship.here < problem.fpso_count else own.ballast_speed]
    cost += m3 * site.h_per_m3 * own.alongside_cost_per_h - sailing_cost(
        least, nm, ship.here < problem.fpso_count
    )

    made.gap, made.option, made.moved_m3, made.late_h, made.lost_m3 = gap, option, m3, 0.0, 0.0
    latest_h = min(closes_h - pumping_h, site.latest_h)
    soonest_h = max(arrive_h - ship.spare_h, opens_h) + site.mooring_h
    ship.spare_h = start_h - soonest_h + (m3 - site.min_lift_m3) * site.h_per_m3
    if start_h > latest_h + 100 * TINY:
        made.late_h, start_h = start_h - latest_h, latest_h
        _be_late(problem, work, store, at, ship, made.late_h)
    if start_h > full_h + TINY:
        made.lost_m3 = at.level_m3 + store.rate * min(start_h, store.until_h) - store.limit_m3
        _overflow(problem, work, store, at, made.lost_m3)
    made.start_h, made.turn_h = start_h, start_h - site.mooring_h

    at.level_m3 -= m3 + made.lost_m3
    more_m3 = min(own.capacity_m3 - m3, max(0.0, closes_h - soonest_h - pumping_h) / max(site.h_per_m3, TINY))
    at.spare_m3 = min(at.spare_m3 + more_m3, max(0.0, at.level_m3 + store.rate * closes_h))
    at.start_h = start_h if site.has_tanks else at.start_h
    made.slack_h = max(0.0, min(latest_h, due_h) - start_h)
    ship.slack_h = min(ship.slack_h, made.slack_h)
    ship.here, ship.free_h, ship.next_call = call.site, start_h + pumping_h, ship.next_call + 1
    if site.end_berth - site.first_berth == 1:
        at.free_h = ship.free_h
    elif site.end_berth - site.first_berth == 2:  # more than two are taken to be enough
        at.free_h, at.other_free_h = min(ship.free_h, at.other_free_h), max(ship.free_h, at.other_free_h)
    ship.load_m3 += -m3 if site.is_port else m3
    over_m3 = ship.load_m3 - (own.capacity_m3 if ship.next_call < work.routes[index].count else 0.0)
    if over_m3 > EMPTY_M3:
        _lose(problem, work, store, at, over_m3, _OVERLOADED)
        ship.load_m3 -= over_m3
        made.moved_m3 += over_m3 * site.is_port
    made.load_m3 = ship.load_m3
    work.tallies[scratch].excess += cost + own.voyage_cost * (ship.load_m3 <= EMPTY_M3 and site.is_port)


@inlined_kernel
def _copy_state(work: Work, source: int, target: int) -> None:
    work.tallies[target] = work.tallies[source]
    for index in range(len(work.routes)):
        work.ships[target][index] = work.ships[source][index]
    for index in range(len(work.stores)):
        work.sites[target][index] = work.sites[source][index]


@kernel
def decode(problem: Problem, work: Work, step: int, most: float, share: float) -> float:
    """The excess and penalty, from this step on; infinite once they seem sure to pass the most.

    Only this share of the penalty, or its lasting part, counts towards that. With no most, the calls take
    what decoding gave them, and the states are saved.
    """
    scratch, saving, steps, count = len(work.tallies) - 1, most == INFINITY, work.course[0].steps, 0
    _copy_state(work, step, scratch)
    ships, tally, sailing = work.ships[scratch], work.tallies[scratch], work.sailing
    for index in range(len(ships)):
        ship, own = ships[index], problem.classes[problem.vessels[index].vessel_class]
        if ship.next_call < work.routes[index].count:
            ship.turn_h = _turn_h(problem, own, ship, work.calls[index][ship.next_call])
            sailing[count], count = index, count + 1
    while count:
        first = 0
        for other in range(1, count):
            first = other if ships[sailing[other]].turn_h < ships[sailing[first]].turn_h else first
        index = sailing[first]
        ship, own = ships[index], problem.classes[problem.vessels[index].vessel_class]
        made = work.calls[index][ship.next_call] if saving else work.made[step]
        made.ship, made.site = index, work.calls[index][ship.next_call].site
        made.position, made.step = ship.next_call, step
        _make_call(problem, work, own, ship, index, made)
        step += 1
        if ship.next_call < work.routes[index].count:
            ship.turn_h = _turn_h(problem, own, ship, work.calls[index][ship.next_call])
        else:
            sailing[first], count = sailing[count - 1], count - 1
        ahead = work.tallies[steps].excess - work.tallies[min(step + _AHEAD, steps)].excess
        if saving:
            _copy_state(work, scratch, step)
        elif tally.excess + max(tally.lasting, share * tally.penalty) + _SURE_SHARE * ahead > most:
            return INFINITY
    for index in range(len(work.stores)):
        store, at = work.stores[index], work.sites[scratch][index]
        if at.level_m3 > store.safe_m3 + 10 * NOISE_M3:
            _overflow(problem, work, store, at, at.level_m3 - store.safe_m3)
        if problem.sites[index].must_lift and at.start_h < 0:
            _violate(work, store, at, _NO_LIFT * problem.terms[0].voyage_cost, 1.0)
    work.course[0].steps = step if saving else steps
    return tally.excess + tally.penalty
