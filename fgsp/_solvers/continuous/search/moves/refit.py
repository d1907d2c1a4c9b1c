"""Kernels: refit a voyage to the ship, oil and open hours that a move has left it.

A move changes when later ships arrive, so their old volumes may no longer fit between closures. Refitting
cuts a lift to fit, and owes the rest to the FPSO's next lifts. Its times are a guide: the decoder judges.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.decoding.calendar import closing_h, find_berth
from fgsp._solvers.continuous.search.decoding.stowage import lift_range, may_discharge
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3, full_h, level_at, ready_h
from fgsp._solvers.continuous.search.moves.edits import edit, settle
from fgsp._solvers.continuous.search.moves.sampling import uniform
from fgsp._solvers.continuous.search.tables.records import (
    ALL_M3,
    EMPTY_M3,
    NEVER,
    NONE,
    TINY,
    Access,
    Problem,
    Table,
)
from fgsp._solvers.continuous.search.tables.voyages import UNLIFTED, Candidate, Refit, State, Stop, TankState

_NEARLY_ALL = 0.98  # of a load: a part discharge stays under it, or it would end the voyage
# How long a ship waits for oil, by where a random number falls. Under the first, it does not.
_UNTIL_CLOSING = 0.25
_AS_LONG_AS_IT_TAKES = 0.5
_AS_IT_DID = 0.7


@kernel
def begin_refit(problem: Problem, candidate: Candidate, start: Table[TankState]) -> None:
    """Work out what each FPSO is owed: what it must give up, or does now, less what its lifts take."""
    editor = candidate.editor[0]
    refit = candidate.refit[0]
    owed_m3 = candidate.owed_m3
    no_more_than_needed = len(problem.tanks) == problem.fpso_count or uniform(editor) < 0.3
    for site in range(problem.fpso_count):
        now_m3 = -ALL_M3 if no_more_than_needed else candidate.ends[site].taken_m3
        tank = problem.tanks[site]
        owed_m3[site] = max(tank.need_m3, tank.end_need_m3, now_m3) - start[site].taken_m3
    for slot in range(len(candidate.plan.voyages) - 1):
        voyage = candidate.plan.voyages[slot]
        for k in range(voyage.count if voyage.role != UNLIFTED else 0):
            stop = candidate.plan.stops[slot][k]
            if stop.site < problem.fpso_count:
                owed_m3[stop.site] -= stop.volume_m3
    refit.active, refit.least_share = True, uniform(editor)


@inlined_kernel
def _terms(problem: Problem, refit: Refit, stop: Stop) -> Access:
    return problem.access[problem.vessels[refit.vessel].vessel_class][stop.site]


@kernel
def _start_h(problem: Problem, state: State, refit: Refit, stop: Stop, from_h: float, m3: float) -> float:
    """When this volume could start to be pumped, by a ship that is there from this hour."""
    site = problem.sites[stop.site]
    vessel = problem.vessels[refit.vessel]
    terms = _terms(problem, refit, stop)
    start_h = max(from_h + terms.mooring_h, stop.opens_h)
    transfer_h = terms.transfer_h + m3 * terms.h_per_m3
    if refit.tank != NONE:
        at = state.tanks[refit.tank]
        start_h = max(start_h, ready_h(problem.steps, at, refit.earlier_m3 + m3, transfer_h))
    moor_h = start_h - terms.mooring_h
    stay_h = terms.mooring_h + transfer_h
    return find_berth(site, vessel, problem.spans, state.berths, moor_h, stay_h, 0.0)[0] + terms.mooring_h


@inlined_kernel
def _arrival_h(problem: Problem, refit: Refit, stop: Stop, speed: int) -> float:
    return float(refit.free_h + problem.nm[refit.here, stop.site] * problem.speeds[speed].h_per_nm)


@inlined_kernel
def _choose_port(problem: Problem, state: State, candidate: Candidate, slot: int, stop: Stop) -> None:
    """End the voyage at a port that can take the load soon."""
    refit = candidate.refit[0]
    voyage = edit(candidate, slot)
    best = stop.site
    best_h = NEVER
    part = candidate.plan.parts[slot][stop.first_part]
    grade = part.grade
    for port in range(problem.fpso_count, len(problem.sites)):
        stop.site = port
        refit.tank = problem.tank_of[port, grade]
        terms = problem.access[voyage.vessel_class][port]
        may_enter = terms.allowed and refit.load_m3 <= terms.most_m3 + EMPTY_M3
        if may_enter and may_discharge(problem, port, grade, part.cargo):
            arrive_h = _arrival_h(problem, refit, stop, stop.option)
            took_h = _start_h(problem, state, refit, stop, arrive_h, refit.load_m3) - refit.free_h
            took_h *= 1 + uniform(candidate.editor[0])
            if took_h < best_h:
                best = port
                best_h = took_h
    stop.site, refit.tank = best, max(NONE, problem.tank_of[best, grade])


@inlined_kernel
def _volume_range(problem: Problem, candidate: Candidate, slot: int, k: int) -> tuple[float, float]:
    """The least that the stop may be cut to, and what it would best move."""
    refit = candidate.refit[0]
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    stop = stops[k]
    if k == voyage.count - 1:
        return refit.load_m3, refit.load_m3
    if stop.volume_m3 == 0:
        return 0.0, 0.0
    if stop.site >= problem.fpso_count:
        now_m3 = min(stop.volume_m3, refit.load_m3)
        return now_m3 * refit.least_share, refit.load_m3 if uniform(candidate.editor[0]) < 0.35 else now_m3
    room_m3 = ALL_M3
    load_m3 = refit.load_m3
    for j in range(k + 1, voyage.count):
        lifts = stops[j].site < problem.fpso_count
        load_m3 += stops[j].volume_m3 if lifts else 0.0
        room_m3 = min(room_m3, problem.access[voyage.vessel_class][stops[j].site].most_m3 - load_m3)
        if not lifts:
            break
    room_m3 = min(room_m3, problem.access[voyage.vessel_class][stop.site].most_m3 - refit.load_m3)
    for j in range(k):
        refit.earlier_m3 += stops[j].volume_m3 if stops[j].site == stop.site else 0.0
    low, high = lift_range(problem, voyage.vessel_class, stop)
    wanted_m3 = max(low, min(stop.volume_m3 + candidate.owed_m3[stop.site], high, room_m3))
    return max(low, min(wanted_m3, stop.volume_m3) * refit.least_share), wanted_m3


@inlined_kernel
def _speed_in_time(problem: Problem, state: State, refit: Refit, stop: Stop, top: int, m3: float) -> int:
    """The stop's own speed, or a faster one that is there before a closure, a deadline or a loss."""
    site = problem.sites[stop.site]
    terms = _terms(problem, refit, stop)
    soonest_h = _start_h(problem, state, refit, stop, _arrival_h(problem, refit, stop, top), m3)
    due_h = (
        closing_h(site, problem.spans, soonest_h - terms.mooring_h) - terms.transfer_h - m3 * terms.h_per_m3
    )
    if refit.tank != NONE:
        tank = problem.tanks[refit.tank]
        limit_h = full_h(tank, problem.steps, state.tanks[refit.tank])
        due_h = min(due_h, limit_h) if limit_h < tank.until_h else due_h
    moor_h = max(min(due_h, stop.wanted_by_h), soonest_h, stop.was_h) - terms.mooring_h
    speed = stop.option
    while speed < top and _arrival_h(problem, refit, stop, speed) > moor_h + TINY:
        speed += 1
    return speed


@inlined_kernel
def _fitted_m3(
    problem: Problem, state: State, refit: Refit, stop: Stop, least_m3: float, wanted_m3: float, dice: float
) -> float:
    """As much as is there, and can be pumped before the place closes."""
    site = problem.sites[stop.site]
    arrive_h = _arrival_h(problem, refit, stop, stop.option)
    terms = _terms(problem, refit, stop)
    if _AS_LONG_AS_IT_TAKES <= dice < _AS_IT_DID or wanted_m3 <= least_m3 + TINY:
        return wanted_m3
    start_h = _start_h(problem, state, refit, stop, arrive_h, least_m3)
    closes_h = closing_h(site, problem.spans, start_h - terms.mooring_h)
    wait_until_h = start_h if dice < _UNTIL_CLOSING else closes_h if dice < _AS_IT_DID else stop.was_h
    if wait_until_h > closes_h:
        start_h = _start_h(problem, state, refit, stop, wait_until_h - terms.mooring_h, least_m3)
        closes_h = closing_h(site, problem.spans, start_h - terms.mooring_h)
    most_m3 = (closes_h - start_h - terms.transfer_h + 0.1 * TINY) / max(terms.h_per_m3, TINY**2)
    if refit.tank != NONE:
        at = state.tanks[refit.tank]
        hour = max(start_h, min(wait_until_h, stop.due_h))
        taken_m3 = at.taken_m3 + refit.earlier_m3
        there_m3 = level_at(problem.steps, at.step, hour + terms.transfer_h) - taken_m3
        there_m3 /= max(0.05, 1 - problem.steps[at.step].rate * terms.h_per_m3)  # more comes while it pumps
        most_m3 = min(most_m3, there_m3, level_at(problem.steps, at.step, closes_h) - taken_m3)
    return max(least_m3, min(wanted_m3, most_m3))


@inlined_kernel
def _is_as_it_was(problem: Problem, state: State, refit: Refit, stop: Stop, wanted_m3: float) -> bool:
    """Whether the ship and the oil are there for its old start and volume."""
    start_h = _arrival_h(problem, refit, stop, stop.option) + _terms(problem, refit, stop).mooring_h
    if refit.tank != NONE:
        at = state.tanks[refit.tank]
        m3 = refit.earlier_m3 + wanted_m3
        start_h = max(start_h, ready_h(problem.steps, at, m3, stop.transfer_h))
    return start_h <= stop.was_h + TINY and abs(wanted_m3 - stop.moved_m3) < NOISE_M3


@inlined_kernel
def _refit_stop(
    problem: Problem, state: State, candidate: Candidate, slot: int, k: int, moved: bool
) -> tuple[float, float]:
    """Returns its start and volume."""
    editor = candidate.editor[0]
    refit = candidate.refit[0]
    stop = candidate.plan.stops[slot][k]
    ship_class = problem.classes[candidate.plan.voyages[slot].vessel_class]
    is_port = stop.site >= problem.fpso_count
    least_m3, wanted_m3 = _volume_range(problem, candidate, slot, k)
    if not moved and _is_as_it_was(problem, state, refit, stop, wanted_m3):
        return stop.was_h, wanted_m3
    if moved and stop.speed != NONE and uniform(editor) < 0.5:
        stop.speed = NONE
        stop.option = ship_class.laden_speed if stop.laden else ship_class.ballast_speed
    if stop.option < ship_class.end_speed - 1:
        speed = _speed_in_time(problem, state, refit, stop, ship_class.end_speed - 1, least_m3)
        if speed != stop.option:
            edit(candidate, slot)
            stop.speed = stop.option = speed
    dice = uniform(editor) * (1.0 if stop.was_h > 0 else _AS_IT_DID) if moved else 1.0
    m3 = _fitted_m3(problem, state, refit, stop, least_m3, wanted_m3, dice)
    if is_port and m3 >= _NEARLY_ALL * refit.load_m3:
        m3 = min(stop.volume_m3, refit.load_m3)
    elif abs(m3 - stop.volume_m3) > NOISE_M3:
        edit(candidate, slot)
        if not is_port:
            candidate.owed_m3[stop.site] -= m3 - stop.volume_m3
        stop.volume_m3 = m3
    return _start_h(problem, state, refit, stop, _arrival_h(problem, refit, stop, stop.option), m3), m3


@kernel
def refit_voyage(problem: Problem, state: State, candidate: Candidate, slot: int, index: int) -> bool:
    """For the ship `index`. False if the voyage can then not be stowed, or loses a call that must be kept."""
    refit = candidate.refit[0]
    voyage = candidate.plan.voyages[slot]
    ship = state.vessels[index]
    refit.vessel = index
    refit.here = ship.origin
    refit.free_h = ship.free_h
    refit.load_m3 = problem.vessels[index].cargo_m3 if ship.on_voyage else 0.0
    moved = candidate.marked[slot]
    anchors = voyage.anchors
    if moved:
        edit(candidate, slot)
    for k in range(voyage.count):
        stop = candidate.plan.stops[slot][k]
        moves_oil = stop.end_part > stop.first_part
        refit.earlier_m3 = 0.0
        refit.tank = candidate.plan.parts[slot][stop.first_part].tank if moves_oil else NONE
        if moved and moves_oil and k == voyage.count - 1 and uniform(candidate.editor[0]) < 0.35:
            _choose_port(problem, state, candidate, slot, stop)
        start_h, m3 = _refit_stop(problem, state, candidate, slot, k, moved)
        site = problem.sites[stop.site]
        terms = _terms(problem, refit, stop)
        refit.here = stop.site
        refit.free_h = start_h + terms.transfer_h + m3 * terms.h_per_m3
        refit.load_m3 += -m3 if site.is_port else m3
    return not voyage.edited or (settle(problem, candidate, slot) and voyage.anchors >= anchors)
