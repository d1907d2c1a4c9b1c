"""Kernels: give one voyage a ship, times and a cost."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.levels import (
    arrival_h,
    book_berth,
    clear_of,
    find_berth,
    hour_past,
    last_departure_h,
    level_at,
    may_turn,
    next_closure_h,
    pumping_h,
    ready_h,
)
from fgsp._solvers.continuous.data.records import (
    NEVER,
    NONE,
    TINY,
    Kind,
    Leg,
    Problem,
    Score,
    Site,
    State,
    Step,
    Stop,
    Table,
    Voyage,
    Wish,
)

EMPTY_M3 = 0.5
THIN_MARGIN = 1e-6  # of a voyage's cost: it only ever decides between equal plans
_SHIP_CHANGE = 0.3  # of the price of a new call


@kernel
def pace_of(kind: Kind, stop: Stop, cargo_m3: float) -> int:
    if stop.pace != NONE:
        return stop.pace
    return kind.laden_pace if cargo_m3 > EMPTY_M3 else kind.ballast_pace


@inlined_kernel
def _choose_hull(problem: Problem, state: State, voyage: Voyage) -> int:
    """The ship of the voyage's kind that is on time, near and otherwise idle for the shortest."""
    kind, stop = problem.kinds[voyage.kind], voyage.stops[0]
    site, at_site = problem.sites[stop.site], state.sites[stop.site]
    pace = problem.paces[pace_of(kind, stop, 0.0)]
    ready = max(ready_h(site, problem.steps, at_site.taken_m3, stop.volume_m3), at_site.next_start_h)
    ready = max(ready, problem.wishes[stop.wish].start_h if stop.held else site.earliest_h)
    full_h = hour_past(site, problem.steps, at_site.taken_m3 + site.limit_m3)
    due = max(ready, min(full_h - site.margin_h, site.latest_h))
    hour_cost = problem.prices[0].voyage / 100
    best, best_score = NONE, 0.0
    for index in range(kind.first_hull, kind.end_hull):
        hull, ship = problem.hulls[index], state.hulls[index]
        if ship.on_voyage or not hull.enabled:
            continue
        nm = problem.nm[ship.site, stop.site]
        out_h = nm / pace.knots * hull.slowdown + site.mooring_h
        arrive_h = ship.free_h + out_h
        if hull.end_off > hull.first_off or hull.end_pause > hull.first_pause:
            away_h = 2 * (out_h + pumping_h(site, stop.volume_m3))
            depart_h = max(ship.free_h, ready - out_h)
            depart_h = clear_of(problem.spans, hull.first_off, hull.end_off, depart_h, away_h)
            # A pause anywhere in the voyage counts against the ship as if it came first.
            arrive_h = arrival_h(hull, problem.spans, depart_h, away_h) - away_h + out_h
        score = nm * pace.ballast_cost_per_nm + (0.0 if ship.used else hull.fixed_cost)
        score += hour_cost * max(0.1 * (arrive_h - ready), 1e-4 * (ready - arrive_h))
        score += 100 * hour_cost * max(0.0, arrive_h - due)
        if stop.wish != NONE and problem.wishes[stop.wish].hull != index:
            score += 2 * _SHIP_CHANGE * problem.prices[0].change
        if best == NONE or score < best_score:
            best, best_score = index, score
    return best


@kernel
def _settle_tank(site: Site, steps: Table[Step], leg: Leg) -> float:
    """Book the transfer against the tank. Returns the hours to tank-top at its start."""
    full_h = hour_past(site, steps, leg.taken_m3 + site.limit_m3)
    level_m3 = level_at(site, steps, min(leg.start_h, site.until_h)) - leg.taken_m3
    if level_m3 > site.limit_m3 + TINY:
        leg.lost_m3 = level_m3 - site.limit_m3
    leg.taken_m3 += leg.lost_m3 + leg.volume_m3
    missing_m3 = leg.taken_m3 - level_at(site, steps, leg.end_h)
    if may_turn(site, leg.volume_m3):
        rise_m3 = site.top_rate * (leg.end_h - leg.start_h) - leg.volume_m3
        over_m3 = level_m3 - leg.lost_m3 + rise_m3 - site.limit_m3
        missing_m3 = max(leg.taken_m3 - level_at(site, steps, leg.start_h), over_m3)
    if missing_m3 > 1e-3:
        leg.fault += 1 + 10 * missing_m3 / (1 + site.limit_m3)
    if site.margin_h > 0 and leg.start_h > full_h - site.margin_h + TINY:
        leg.short_h = min(leg.start_h - full_h, 0.0) + site.margin_h
    leg.slack_h = min(leg.slack_h, full_h - site.margin_h - leg.start_h)
    return max(0.0, full_h - leg.start_h)


@kernel
def _departure_from(wish: Wish, stop: Stop, leg: Leg) -> float:
    """How unlike its earlier self a call is, from 0 to 1. For a pinned call to move is a fault."""
    if wish.site != stop.site:
        return 1.0
    moved_h = abs(leg.start_h - wish.start_h)
    unlike = _SHIP_CHANGE * (wish.hull != leg.hull) + 0.05 * (wish.pace != leg.pace)
    unlike += 0.25 * (abs(leg.volume_m3 - wish.volume_m3) > EMPTY_M3)
    if moved_h > 1e-3:
        unlike += 0.03 + 0.2 * min(1.0, moved_h / 48)
        if wish.pinned:
            leg.fault += moved_h / 10
    return unlike


@inlined_kernel
def _time_stops(
    problem: Problem, state: State, voyage: Voyage, index: int, from_h: float, legs: Table[Leg]
) -> float:
    """Make each stop as early as can be, leaving at `from_h` or later. Returns the voyage's value."""
    kind, hull, ship = problem.kinds[voyage.kind], problem.hulls[index], state.hulls[index]
    prices = problem.prices[0]
    here, free_h, cargo_m3 = ship.site, from_h, hull.cargo_m3 if voyage.opening else 0.0
    value = 0.0
    for k in range(voyage.count):
        stop, leg = voyage.stops[k], legs[k]
        site = problem.sites[stop.site]
        leg.hull, leg.pace = index, pace_of(kind, stop, cargo_m3)
        leg.volume_m3 = cargo_m3 if k == voyage.count - 1 else stop.volume_m3
        leg.lost_m3 = leg.short_h = leg.fault = leg.regret = 0.0
        leg.taken_m3 = state.sites[stop.site].taken_m3
        for earlier in range(k):
            if voyage.stops[earlier].site == stop.site:
                leg.taken_m3 = legs[earlier].taken_m3

        pace, nm = problem.paces[leg.pace], problem.nm[here, stop.site]
        sailing_h, transfer_h = nm / pace.knots * hull.slowdown, pumping_h(site, leg.volume_m3)
        start_h = arrival_h(hull, problem.spans, free_h, sailing_h) + site.mooring_h
        start_h = max(start_h, site.earliest_h, state.sites[stop.site].next_start_h)
        if stop.held:
            start_h = max(start_h, problem.wishes[stop.wish].start_h)
        if site.has_tank:
            start_h = max(start_h, ready_h(site, problem.steps, leg.taken_m3, leg.volume_m3))
        stay_h = site.mooring_h + transfer_h
        moor_h, clear_h = -NEVER, start_h - site.mooring_h
        while clear_h > moor_h:
            moor_h, leg.berth = find_berth(site, problem.spans, state.berths, clear_h, stay_h)
            clear_h = clear_of(problem.spans, hull.first_pause, hull.end_pause, moor_h, stay_h)
        leg.start_h = moor_h + site.mooring_h
        leg.end_h = leg.start_h + transfer_h
        leg.depart_h = free_h if k else max(free_h, last_departure_h(hull, problem.spans, moor_h, sailing_h))
        leg.wait_h = moor_h - sailing_h - (ship.free_h if k == 0 and voyage.opening else leg.depart_h)

        leg.slack_h = min(
            site.latest_h - leg.start_h, next_closure_h(site, problem.spans, moor_h) - leg.end_h
        )
        if leg.start_h > site.latest_h + TINY:
            leg.fault = 1 + min(leg.start_h - site.latest_h, 1e4) / 10
        if site.has_tank:
            leg.regret = THIN_MARGIN * prices.voyage / (1 + _settle_tank(site, problem.steps, leg) / 12)
        if stop.wish != NONE:
            leg.regret += prices.change * _departure_from(problem.wishes[stop.wish], stop, leg)
            if stop.held:
                leg.slack_h = min(leg.slack_h, 0.0)
        else:
            leg.regret += prices.change
        per_nm = pace.laden_cost_per_nm if cargo_m3 > EMPTY_M3 else pace.ballast_cost_per_nm
        leg.cost = nm * per_nm * hull.slowdown + site.call_cost
        leg.cost += stay_h * kind.alongside_cost_per_h + leg.wait_h * kind.waiting_cost_per_h
        value += leg.cost + leg.regret + leg.fault * prices.voyage
        value += leg.lost_m3 * site.loss_cost_per_m3 + leg.short_h * site.margin_cost_per_h
        cargo_m3 += -leg.volume_m3 if site.is_port else leg.volume_m3
        here, free_h = stop.site, leg.end_h
    return value


@kernel
def _useful_delay_h(legs: Table[Leg], count: int) -> float:
    """How much later to leave so as to wait less on the way, with no stop the worse for it."""
    waited_h, delay_h = 0.0, max(0.0, legs[0].slack_h)
    for k in range(1, count):
        waited_h += legs[k].wait_h
        delay_h = min(delay_h, waited_h + max(0.0, legs[k].slack_h))
    return min(delay_h, waited_h)


@kernel
def time_voyage(problem: Problem, state: State, voyage: Voyage, legs: Table[Leg]) -> float:
    """Fill in `legs`, changing nothing else. Returns the voyage's value; infinite if it has no ship."""
    index = voyage.hull if voyage.hull != NONE else _choose_hull(problem, state, voyage)
    if index == NONE or state.hulls[index].on_voyage != voyage.opening or not problem.hulls[index].enabled:
        return float("inf")
    hull = problem.hulls[index]
    from_h = state.hulls[index].free_h
    early_h, early_value, settled = NEVER, 0.0, voyage.opening
    while True:
        value = _time_stops(problem, state, voyage, index, from_h, legs)
        depart_h, end_h = legs[0].depart_h, legs[voyage.count - 1].end_h
        clear_h = depart_h
        if not (voyage.opening and hull.bound_for != NONE):
            clear_h = clear_of(problem.spans, hull.first_off, hull.end_off, depart_h, end_h - depart_h)
        if early_h < NEVER and (clear_h > depart_h or value > early_value):
            from_h, early_h = early_h, NEVER  # leaving later did not pay after all
        elif clear_h > depart_h:
            from_h = clear_h
        else:
            delay_h = 0.0 if settled else _useful_delay_h(legs, voyage.count)
            if delay_h < TINY:
                return value
            early_h, early_value, settled = from_h, value, True
            from_h = depart_h + delay_h


@kernel
def commit_voyage(sites: Table[Site], state: State, voyage: Voyage, legs: Table[Leg], score: Score) -> None:
    """Book a timed voyage into the state, and its parts into the score."""
    for k in range(voyage.count):
        leg, index = legs[k], voyage.stops[k].site
        site, at_site = sites[index], state.sites[index]
        if site.has_tank:
            at_site.taken_m3 = leg.taken_m3
            at_site.next_start_h = leg.start_h if site.is_port else leg.end_h + site.mooring_h
        if leg.berth != NONE:
            book_berth(state.berths[leg.berth], leg.start_h - site.mooring_h, leg.end_h)
        score.cost += leg.cost + leg.regret
        score.fault += leg.fault
        score.short_h += leg.short_h
        book_loss(site, leg.lost_m3, score)
        score.penalty += leg.short_h * site.margin_cost_per_h
    ship = state.hulls[legs[0].hull]
    ship.site, ship.free_h = voyage.stops[voyage.count - 1].site, legs[voyage.count - 1].end_h
    ship.used, ship.on_voyage = True, False


@kernel
def book_loss(site: Site, lost_m3: float, score: Score) -> None:
    score.penalty += lost_m3 * site.loss_cost_per_m3
    if site.priced:
        score.cost += lost_m3 * site.loss_cost_per_m3
    else:
        score.lost_m3 += lost_m3
