"""Kernels: give one call its gap between closures, its speed, its volume and its start.

A call that is late for its gap is charged for the hours and goes on as if it were in time, so one change
does not throw out all later calls. Costs and berths are near enough to steer by: retiming makes them exact.
"""

from fgsp._solvers.common.kernels import inlined_kernel
from fgsp._solvers.continuous.calls.records import (
    FITS_ALL,
    FITS_MOST,
    FOR_ALL,
    Call,
    ShipState,
    SiteState,
    SiteTank,
    Workspace,
)
from fgsp._solvers.continuous.parameters import CALLS, PENALTIES
from fgsp._solvers.continuous.search.decoding.costs import sailing_cost
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3, felt_loss_m3
from fgsp._solvers.continuous.search.tables.records import (
    ALL_M3,
    EMPTY_M3,
    INFINITY,
    NEVER,
    TINY,
    Access,
    Problem,
    Site,
)

_MOST = 0.55  # of the volume wanted
_SLACK_H = 10 * TINY  # by which a stay may run into a closure
_IN_TIME_H = 100 * TINY


@inlined_kernel
def terms_at(problem: Problem, ship: int, site: int) -> Access:
    return problem.access[problem.vessels[ship].vessel_class][site]


@inlined_kernel
def pumping_h(terms: Access, volume_m3: float) -> float:
    return terms.transfer_h + volume_m3 * terms.h_per_m3


@inlined_kernel
def most_on_leg_m3(problem: Problem, space: Workspace, ship: int, k: int) -> float:
    """What may be on board after call `k`."""
    if k + 1 >= space.routes[ship].count:
        return 0.0
    calls = space.calls[ship]
    return min(
        terms_at(problem, ship, calls[k].site).most_m3, terms_at(problem, ship, calls[k + 1].site).most_m3
    )


@inlined_kernel
def open_hours(problem: Problem, site: Site, gap: int) -> tuple[float, float]:
    from_h = problem.spans[gap - 1].to_h if gap > site.first_closure else -NEVER
    to_h = problem.spans[gap].from_h + _SLACK_H if gap < site.end_closure else NEVER
    return from_h, to_h


@inlined_kernel
def violate(space: Workspace, site: int, violation: float, share: float) -> None:
    """Only this share of it is charged."""
    space.sites[len(space.sites) - 1][site].violation += violation
    space.scores[len(space.scores) - 1].penalty += violation * share * space.tanks[site].weight


@inlined_kernel
def _lose(problem: Problem, space: Workspace, site: int, volume_m3: float, share: float) -> None:
    felt_m3 = felt_loss_m3(space.tanks[site].limit_m3, volume_m3)
    violate(space, site, felt_m3 * problem.tanks[0].base_penalty, share)


@inlined_kernel
def overflow(problem: Problem, space: Workspace, site: int, volume_m3: float) -> None:
    at = space.sites[len(space.sites) - 1][site]
    _lose(problem, space, site, volume_m3, 1.0)
    lasting_m3 = max(0.0, volume_m3 - at.spare_m3)
    at.spare_m3 = max(0.0, at.spare_m3 - volume_m3)
    per_m3 = problem.tanks[0].base_penalty * space.tanks[site].weight
    space.scores[len(space.scores) - 1].lasting += lasting_m3 * per_m3


@inlined_kernel
def _be_late(problem: Problem, space: Workspace, site: int, ship: ShipState, late_h: float) -> None:
    voyage_cost = problem.terms[0].voyage_cost
    per_h = PENALTIES.per_hour * voyage_cost
    violate(space, site, PENALTIES.any_breach * voyage_cost, 1.0)
    violate(space, site, per_h * late_h, CALLS.late_share)
    lasting_h = max(0.0, late_h - ship.spare_h)
    ship.spare_h = max(0.0, ship.spare_h - late_h)
    space.scores[len(space.scores) - 1].lasting += (
        per_h * lasting_h * CALLS.late_share * space.tanks[site].weight
    )


@inlined_kernel
def _wanted_m3(problem: Problem, space: Workspace, ship: ShipState, index: int) -> float:
    """Room is kept for what the next lifts ask for."""
    calls = space.calls[index]
    count = space.routes[index].count
    k = ship.next_call
    site = calls[k].site
    wanted_m3 = calls[k].wanted_m3
    if site >= problem.fpso_count:
        return ship.load_m3 if wanted_m3 < 0 or k == count - 1 else min(ship.load_m3, wanted_m3)
    most_m3 = terms_at(problem, index, site).most_m3
    asked_m3 = 0.0
    for j in range(k + 1, count):
        later = calls[j]
        if later.site < problem.fpso_count:
            asked_m3 += max(
                problem.sites[later.site].min_lift_m3, later.wanted_m3 * (later.wanted_m3 < ALL_M3)
            )
        most_m3 = min(most_m3, terms_at(problem, index, later.site).most_m3 - asked_m3)
        if later.site >= problem.fpso_count:
            break
    if wanted_m3 < 0:
        wanted_m3 = space.sites[len(space.sites) - 1][site].level_m3 - space.tanks[site].safe_m3
    return max(min(wanted_m3, most_m3 - ship.load_m3), problem.sites[site].min_lift_m3)


@inlined_kernel
def _first_gap(problem: Problem, site: Site, terms: Access, rule: int, hour: float, wanted_m3: float) -> int:
    share = 1.0 if rule == FITS_ALL else _MOST if rule == FITS_MOST else 0.0
    stay_h = terms.mooring_h + pumping_h(terms, max(site.min_lift_m3, share * wanted_m3))
    gap = site.first_closure
    while gap < site.end_closure and hour + stay_h > problem.spans[gap].from_h + _SLACK_H:
        hour = max(hour, problem.spans[gap].to_h)
        gap += 1
    return gap


@inlined_kernel
def _waits(problem: Problem, space: Workspace, index: int, k: int) -> bool:
    """A port's call does not wait for ullage if another port is next, and can take the rest."""
    call = space.calls[index][k]
    if call.site >= problem.fpso_count and call.wanted_m3 < 0 and k + 1 < space.routes[index].count:
        return call.waits and space.calls[index][k + 1].site < problem.fpso_count
    return call.waits


@inlined_kernel
def _fit(
    site: Site, terms: Access, tank: SiteTank, at: SiteState, made: Call, wait_until_h: float, closes_h: float
) -> None:
    """Cut the volume, and put off the start, to what the open hours and the tank allow."""
    volume_m3 = made.moved_m3
    moored_h = made.start_h
    if moored_h + pumping_h(terms, volume_m3) > closes_h and terms.h_per_m3 > 0:
        volume_m3 = max(site.min_lift_m3, (closes_h - moored_h - terms.transfer_h) / terms.h_per_m3)
    if volume_m3 > at.level_m3 + tank.rate * (moored_h + pumping_h(terms, volume_m3)):
        there_m3 = min(at.level_m3 + tank.rate * max(moored_h, wait_until_h), tank.limit_m3)
        # More comes while it pumps.
        most_m3 = (there_m3 + tank.rate * terms.transfer_h) / max(0.01, 1 - tank.rate * terms.h_per_m3)
        volume_m3 = max(site.min_lift_m3, min(volume_m3, most_m3, at.level_m3 + tank.rate * closes_h))
        made.start_h = max(moored_h, (volume_m3 - at.level_m3) / tank.rate - pumping_h(terms, volume_m3))
    made.moved_m3 = volume_m3
    made.waited_h = made.start_h - moored_h


@inlined_kernel
def _leg_excess(problem: Problem, ship: ShipState, index: int, made: Call, wait_h: float) -> float:
    """Over the route's estimate. A wait is spent by setting out later, else by slowing if that pays."""
    vessel_class = problem.vessels[index].vessel_class
    ship_class = problem.classes[vessel_class]
    rates = problem.rates[vessel_class][problem.tariffs[ship.here, made.site]]
    nm = problem.nm[ship.here, made.site]
    laden = ship.load_m3 > EMPTY_M3
    from_fpso = ship.here < problem.fpso_count
    given = problem.speeds[made.option]
    if not laden and (ship.next_call == 0 or not from_fpso):
        ship.slack_h = INFINITY
    paid_h = max(0.0, wait_h - ship.slack_h)
    ship.slack_h = max(0.0, ship.slack_h - wait_h)
    cost = sailing_cost(given, nm, laden, rates.surcharge_per_t) + paid_h * rates.waiting_cost_per_h
    for option in range(ship_class.first_speed, made.option if wait_h > TINY else 0):
        slower = problem.speeds[option]
        longer_h = nm * (slower.h_per_nm - given.h_per_nm)
        if longer_h <= wait_h:
            waiting = max(0.0, paid_h - longer_h) * rates.waiting_cost_per_h
            cost = min(cost, sailing_cost(slower, nm, laden, rates.surcharge_per_t) + waiting)
    usual = problem.speeds[ship_class.laden_speed if from_fpso else ship_class.ballast_speed]
    return cost - sailing_cost(usual, nm, from_fpso, 0.0)


@inlined_kernel
def _book_berth(site: Site, at: SiteState, end_h: float) -> None:
    """More than two berths are taken to be enough."""
    berths = site.end_berth - site.first_berth
    if berths == 1:
        at.free_h = end_h
    elif berths == 2:
        at.free_h = min(end_h, at.other_free_h)
        at.other_free_h = max(end_h, at.other_free_h)


@inlined_kernel
def _stow(problem: Problem, space: Workspace, ship: ShipState, index: int, made: Call) -> None:
    """What the ship may not carry on is charged for, and taken off."""
    is_port = made.site >= problem.fpso_count
    too_deep_m3 = ship.load_m3 - terms_at(problem, index, made.site).most_m3
    if too_deep_m3 > EMPTY_M3:  # only with what it had on board at the start
        _lose(problem, space, made.site, too_deep_m3, 1.0)
    ship.load_m3 += -made.moved_m3 if is_port else made.moved_m3
    over_m3 = ship.load_m3 - most_on_leg_m3(problem, space, index, ship.next_call)
    if over_m3 > EMPTY_M3:
        _lose(problem, space, made.site, over_m3, CALLS.overloaded_share)
        ship.load_m3 -= over_m3
        made.moved_m3 += over_m3 if is_port else 0.0
    made.load_m3 = ship.load_m3
    if is_port and ship.load_m3 <= EMPTY_M3:
        ship_class = problem.classes[problem.vessels[index].vessel_class]
        space.scores[len(space.scores) - 1].excess += ship_class.voyage_cost


@inlined_kernel
def _choose_gap_and_speed(
    problem: Problem, ship: ShipState, index: int, call: Call, made: Call, ready_h: float, due_h: float
) -> None:
    """Those that the call leaves open. `made` may be the call itself."""
    ship_class = problem.classes[problem.vessels[index].vessel_class]
    site = problem.sites[call.site]
    terms = terms_at(problem, index, call.site)
    nm = problem.nm[ship.here, call.site]
    top = ship_class.end_speed - 1
    is_free = call.speed < 0
    usual = ship_class.laden_speed if ship.load_m3 > EMPTY_M3 else ship_class.ballast_speed
    option = usual if is_free else call.speed
    gap = call.gap
    if gap < 0:
        speed = problem.speeds[top if is_free and gap == FITS_MOST else option]
        there_h = max(ready_h, ship.free_h + nm * speed.h_per_nm)
        gap = _first_gap(problem, site, terms, gap, there_h, made.moved_m3)
    if is_free:
        opens_h, closes_h = open_hours(problem, site, gap)
        volume_m3 = made.moved_m3 if call.speed == FOR_ALL else site.min_lift_m3
        start_by_h = min(due_h, closes_h - pumping_h(terms, volume_m3))
        in_time_h = max(ready_h, opens_h, start_by_h - terms.mooring_h) + TINY
        while option < top and ship.free_h + nm * problem.speeds[option].h_per_nm > in_time_h:
            option += 1
    made.gap = gap
    made.option = option


@inlined_kernel
def make_call(problem: Problem, space: Workspace, ship: ShipState, index: int, made: Call) -> None:
    """Book the next call of the ship `index`, and write how it went in `made`."""
    call = space.calls[index][ship.next_call]
    site = problem.sites[call.site]
    terms = terms_at(problem, index, call.site)
    tank = space.tanks[call.site]
    at = space.sites[len(space.sites) - 1][call.site]
    ready_h = max(at.free_h, max(site.earliest_h, at.start_h) - terms.mooring_h)
    full_h = (tank.limit_m3 - at.level_m3) / tank.rate if at.level_m3 > tank.safe_m3 + NOISE_M3 else NEVER
    due_h = min(full_h, site.latest_h)

    made.moved_m3 = _wanted_m3(problem, space, ship, index)
    _choose_gap_and_speed(problem, ship, index, call, made, ready_h, due_h)
    opens_h, closes_h = open_hours(problem, site, made.gap)
    arrive_h = ship.free_h + problem.nm[ship.here, call.site] * problem.speeds[made.option].h_per_nm
    made.start_h = max(arrive_h, ready_h, opens_h) + terms.mooring_h
    _fit(
        site, terms, tank, at, made, due_h if _waits(problem, space, index, ship.next_call) else 0.0, closes_h
    )
    excess = _leg_excess(problem, ship, index, made, made.start_h - terms.mooring_h - arrive_h)
    excess += made.moved_m3 * terms.h_per_m3 * terms.alongside_cost_per_h
    space.scores[len(space.scores) - 1].excess += excess

    transfer_h = pumping_h(terms, made.moved_m3)
    latest_h = min(closes_h - transfer_h, site.latest_h)
    soonest_h = max(arrive_h - ship.spare_h, opens_h) + terms.mooring_h
    ship.spare_h = made.start_h - soonest_h + (made.moved_m3 - site.min_lift_m3) * terms.h_per_m3
    made.late_h = made.lost_m3 = 0.0
    if made.start_h > latest_h + _IN_TIME_H:
        made.late_h = made.start_h - latest_h
        made.start_h = latest_h
        _be_late(problem, space, call.site, ship, made.late_h)
    if made.start_h > full_h + TINY:
        made.lost_m3 = at.level_m3 + tank.rate * min(made.start_h, tank.until_h) - tank.limit_m3
        overflow(problem, space, call.site, made.lost_m3)
    made.turn_h = made.start_h - terms.mooring_h
    made.slack_h = max(0.0, min(latest_h, due_h) - made.start_h)

    at.level_m3 -= made.moved_m3 + made.lost_m3
    time_for_m3 = max(0.0, closes_h - soonest_h - transfer_h) / max(terms.h_per_m3, TINY)
    more_m3 = min(terms.most_m3 - made.moved_m3, time_for_m3)
    at.spare_m3 = min(at.spare_m3 + more_m3, max(0.0, at.level_m3 + tank.rate * closes_h))
    if site.has_tanks:
        at.start_h = made.start_h
    _book_berth(site, at, made.start_h + transfer_h)
    _stow(problem, space, ship, index, made)
    ship.slack_h = min(ship.slack_h, made.slack_h)
    ship.here = call.site
    ship.free_h = made.start_h + transfer_h
    ship.next_call += 1
