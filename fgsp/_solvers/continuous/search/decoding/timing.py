"""Kernels: give a voyage, or the part of it up to a lagging stop, a ship and times."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.decoding.calendar import (
    arrival_h,
    book_berth,
    clear_of,
    closing_h,
    find_berth,
    last_departure_h,
    mooring_window,
    next_span_h,
    off_hire_h,
)
from fgsp._solvers.continuous.search.decoding.costs import lying_cost, sailing_cost
from fgsp._solvers.continuous.search.decoding.tanks import full_h, ready_h
from fgsp._solvers.continuous.search.decoding.vessel_choice import choose_vessel
from fgsp._solvers.continuous.search.decoding.violations import (
    add,
    clear,
    score_laden_wait,
    score_overrun,
    score_stop,
)
from fgsp._solvers.continuous.search.tables.records import (
    ALL_M3,
    INFINITY,
    NEVER,
    NONE,
    TINY,
    Problem,
    Rates,
    SpeedOption,
    Table,
    VesselClass,
)
from fgsp._solvers.continuous.search.tables.voyages import (
    FLEET,
    OPENING,
    OUTSIDE,
    Leg,
    Part,
    Score,
    State,
    Stop,
    Undo,
    Voyage,
)


@kernel
def _slow_down(
    speeds: Table[SpeedOption], ship_class: VesselClass, rates: Rates, leg: Leg, nm: float, laden: bool
) -> float:
    """Spend a wait at sea, if that is cheaper. Returns the change in cost."""
    given = speeds[leg.speed]
    best = 0.0
    for index in range(ship_class.first_speed, leg.speed):
        longer_h = nm * (speeds[index].h_per_nm - given.h_per_nm)
        change = sailing_cost(speeds[index], nm, laden, rates.surcharge_per_t)
        change -= sailing_cost(given, nm, laden, rates.surcharge_per_t)
        change -= longer_h * rates.waiting_cost_per_h
        if longer_h <= leg.wait_h + TINY and change < best:
            best = change
            leg.speed = index
    return best


@inlined_kernel
def _moor(
    problem: Problem, state: State, stop: Stop, parts: Table[Part], arrive_h: float, leg: Leg, undo: Undo
) -> float:
    """The first hour to moor at which the oil or ullage, the place and a berth allow the whole stay."""
    site = problem.sites[stop.site]
    vessel = problem.vessels[leg.vessel]
    start_h = there_h = max(arrive_h + stop.mooring_h, stop.opens_h)
    for index in range(stop.first_part, stop.end_part):
        part = parts[index]
        if part.tank != NONE:
            undo.tanks[index] = state.tanks[part.tank]
            start_h = max(
                start_h, ready_h(problem.steps, state.tanks[part.tank], part.tank_m3, stop.transfer_h)
            )
    leg.oil_wait_h = start_h - there_h
    stay_h = stop.mooring_h + stop.transfer_h
    overrun = problem.terms[0].overrun
    moor_h, leg.berth = find_berth(
        site, vessel, problem.spans, state.berths, start_h - stop.mooring_h, stay_h, overrun
    )
    leg.start_h = moor_h + stop.mooring_h
    return moor_h


@inlined_kernel
def _time_stops(
    problem: Problem,
    state: State,
    voyage: Voyage,
    stops: Table[Stop],
    parts: Table[Part],
    legs: Table[Leg],
    undo: Undo,
    first: int,
    index: int,
    free_h: float,
    most_penalty: float,
) -> int:
    """Make each stop from `first` as early as can be, and book it. Returns as `time_voyage` does."""
    ship_class = problem.classes[voyage.vessel_class]
    vessel = problem.vessels[index]
    ship = state.vessels[index]
    here = ship.origin
    score = undo.scores[0]
    clear(score)
    for k in range(first, voyage.count):
        stop = stops[k]
        leg = legs[k]
        if stop.lag > 0 and k > first:
            return k
        site = problem.sites[stop.site]
        speed = problem.speeds[stop.option]
        nm = problem.nm[here, stop.site]
        leg.vessel = index
        leg.speed = stop.option
        leg.depart_h = free_h
        sailing_h = nm * speed.h_per_nm
        rates = problem.rates[voyage.vessel_class][problem.tariffs[here, stop.site]]
        arrive_h = free_h + sailing_h
        if vessel.restricted:
            arrive_h = arrival_h(vessel, problem.spans, free_h, sailing_h)
            if stop.site == vessel.eta_site:
                arrive_h = max(arrive_h, vessel.eta_h)
        moor_h = _moor(problem, state, stop, parts, arrive_h, leg, undo)
        if k == 0 and voyage.role != OPENING:  # time between voyages is free
            leg.depart_h = max(free_h, moor_h - sailing_h)
            if vessel.restricted:
                leg.depart_h = max(free_h, last_departure_h(vessel, problem.spans, moor_h, sailing_h))
        leg.wait_h = moor_h - sailing_h - leg.depart_h
        score.excess += leg.wait_h * rates.waiting_cost_per_h
        may_slow = vessel.first_pause == vessel.end_pause and (stop.baseline == NONE or stop.speed == NONE)
        if leg.wait_h > TINY and leg.speed > ship_class.first_speed and may_slow:
            score.excess += _slow_down(problem.speeds, ship_class, rates, leg, nm, stop.laden)
        if stop.laden and leg.wait_h > problem.terms[0].max_laden_wait_h:
            waited_h = moor_h - leg.depart_h - nm * problem.speeds[leg.speed].h_per_nm
            score_laden_wait(problem.terms[0], waited_h, score)
        if k == 0 and ship_class.pays_to_lie:
            score.excess += lying_cost(problem, index, ship, leg.depart_h)
        if k == 0 and voyage.role != OUTSIDE:
            score.excess += sailing_cost(speed, nm, stop.laden, rates.surcharge_per_t)
            score.excess += problem.tolls[ship_class.tolls, here, stop.site]
            score.excess -= ship.credit + problem.access[voyage.vessel_class][stop.site].approach_cost
        leg.free_h = leg.start_h + stop.transfer_h
        if leg.berth != NONE:
            undo.berths[k] = state.berths[leg.berth]
            book_berth(site, state.berths[leg.berth], moor_h, leg.free_h)
        score_stop(problem, state, stop, parts, leg, score)
        if score.penalty > most_penalty:
            return NONE
        here = stop.site
        free_h = leg.free_h
    return voyage.count


@inlined_kernel
def unbook(
    state: State, stops: Table[Stop], parts: Table[Part], legs: Table[Leg], undo: Undo, first: int, end: int
) -> None:
    for k in range(end - 1, first - 1, -1):
        if legs[k].berth != NONE:
            state.berths[legs[k].berth] = undo.berths[k]
        for index in range(stops[k].first_part, stops[k].end_part):
            if parts[index].tank != NONE:
                state.tanks[parts[index].tank] = undo.tanks[index]


@inlined_kernel
def _slack_h(problem: Problem, stop: Stop, parts: Table[Part], leg: Leg, undo: Undo) -> float:
    """How much later a stop could start unharmed."""
    site = problem.sites[stop.site]
    end_h = leg.start_h + stop.transfer_h
    moor_h = leg.start_h - stop.mooring_h
    horizon_h = problem.terms[0].horizon_h
    slack_h = min(stop.wanted_by_h - leg.start_h, mooring_window(site, problem.spans, moor_h)[1] - moor_h)
    slack_h = min(slack_h, closing_h(site, problem.spans, moor_h) - end_h)
    for index in range(stop.first_part, stop.end_part):
        if parts[index].tank != NONE:
            tank = problem.tanks[parts[index].tank]
            limit_h = full_h(tank, problem.steps, undo.tanks[index])
            if limit_h < tank.until_h + tank.margin_h:
                slack_h = min(slack_h, limit_h - tank.margin_h - leg.start_h)
            if tank.end_need_m3 > -ALL_M3 and leg.start_h < horizon_h:
                slack_h = min(slack_h, horizon_h - end_h)
    return 0.0 if stop.baseline != NONE and stop.not_before_h > 0 else max(0.0, slack_h)


@inlined_kernel
def _useful_delay_h(
    problem: Problem, stops: Table[Stop], parts: Table[Part], legs: Table[Leg], undo: Undo, end: int
) -> float:
    """How much later to leave so as to wait less on the way, with no stop the worse for it."""
    delay_h = waited_h = 0.0
    for k in range(1, end):
        delay_h += legs[k].wait_h
    for k in range(end):
        waited_h += legs[k].wait_h if k else 0.0
        if waited_h + TINY >= delay_h:
            break
        delay_h = min(delay_h, waited_h + _slack_h(problem, stops[k], parts, legs[k], undo))
    return delay_h


@inlined_kernel
def time_voyage(
    problem: Problem,
    state: State,
    voyage: Voyage,
    stops: Table[Stop],
    parts: Table[Part],
    legs: Table[Leg],
    undo: Undo,
    first: int,
    index: int,
    most_penalty: float,
) -> int:
    """Time and book the stops from `first`, scoring them in `undo`. `index` is the ship, if it has one.

    Returns the stop after the last one timed, or none if there is no ship or the penalty passes the most.
    """
    if index == NONE:
        index = choose_vessel(problem, state, voyage, stops[0])
    if index == NONE or (first == 0 and state.vessels[index].on_voyage != (voyage.role == OPENING)):
        return NONE
    terms = problem.terms[0]
    vessel = problem.vessels[index]
    ship_class = problem.classes[voyage.vessel_class]
    score = undo.scores[0]
    from_h = state.vessels[index].free_h
    setting_out = first == 0 and voyage.role == FLEET
    minds_waiting = ship_class.pays_to_wait or terms.max_laden_wait_h < INFINITY
    may_delay = setting_out and minds_waiting and not voyage.prompt
    early_h = NEVER
    early_value = 0.0
    most_penalty = INFINITY if vessel.restricted else most_penalty  # only a first attempt may give up
    while True:
        end = _time_stops(
            problem, state, voyage, stops, parts, legs, undo, first, index, from_h, most_penalty
        )
        if end == NONE:
            return NONE
        depart_h = clear_h = legs[first].depart_h
        if vessel.restricted:
            end_h = legs[end - 1].free_h
            if setting_out:
                away_h = (end_h - depart_h) * (1 - 0.3 * min(terms.overrun, 1.0))
                clear_h = clear_of(problem.spans, vessel.first_off, vessel.end_off, depart_h, away_h)
            score_overrun(
                terms, score, end_h - next_span_h(problem.spans, vessel.first_off, vessel.end_off, depart_h)
            )
        if early_h < NEVER and (clear_h > depart_h or score.excess + score.penalty > early_value):
            from_h, early_h = early_h, NEVER  # leaving later did not pay after all
        elif clear_h > depart_h:
            from_h = clear_h
        else:
            delay_h = _useful_delay_h(problem, stops, parts, legs, undo, end) if may_delay else 0.0
            if delay_h < TINY:
                return end
            early_h = from_h
            early_value = score.excess + score.penalty
            may_delay = False
            from_h = depart_h + delay_h
            most_penalty = INFINITY
        unbook(state, stops, parts, legs, undo, first, end)


@inlined_kernel
def commit(
    problem: Problem, state: State, voyage: Voyage, stop: Stop, leg: Leg, score: Score, total: Score
) -> None:
    """Move the ship on to this, the last stop timed, and add the voyage's score to the total."""
    ship = state.vessels[leg.vessel]
    end_h = leg.free_h
    score.excess += score.penalty
    if voyage.role != OUTSIDE:
        paid_to_h = max(ship.free_h, problem.terms[0].horizon_h)
        overtime_h = (
            end_h - paid_to_h - off_hire_h(problem.vessels[leg.vessel], problem.spans, paid_to_h, end_h)
        )
        score.excess += max(0.0, overtime_h) * problem.classes[voyage.vessel_class].overtime_cost_per_h
        score.excess += 0.0 if ship.used else problem.vessels[leg.vessel].fixed_cost
        ship.origin = stop.site
        ship.free_h = end_h
        ship.credit = voyage.onward_cost
        ship.used = True
    add(total, score)
