"""Kernels: a first plan, made as a dispatcher would. The most urgent tank or cargo gets the next ship."""

from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from fgsp._solvers.continuous.search.decoding.stowage import may_discharge
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3, full_h, level_at
from fgsp._solvers.continuous.search.decoding.timing import commit, time_voyage, unbook
from fgsp._solvers.continuous.search.moves.edits import (
    copy_voyage,
    insert_stop,
    open_voyage,
    set_aside,
    settle,
)
from fgsp._solvers.continuous.search.tables.records import ALL_M3, INFINITY, NEVER, NONE, Problem, Table
from fgsp._solvers.continuous.search.tables.voyages import OPENING, UNLIFTED, Candidate, Checkpoints, State

_LEAD_H = 72  # a port's oil must first be lifted and carried
_FORESIGHT_H = 300  # a port that would run dry sooner is preferred


class Agenda:
    """What the dispatcher has done about a tank."""

    next_cargo: int
    given_up: bool


@kernel
def _due_h(problem: Problem, state: State, index: int) -> float:
    """The last hour to start a transfer there, ahead of any closure; never, if it needs none."""
    tank = problem.tanks[index]
    at = state.tanks[index]
    site = problem.sites[tank.site]
    left_m3 = max(tank.need_m3, tank.end_need_m3) - at.taken_m3
    if left_m3 <= NOISE_M3 and not (site.must_lift and at.end_h <= -NEVER):
        return NEVER
    terms = problem.access[len(problem.classes) - 1][tank.site]  # the place's own
    transfer_h = terms.transfer_h + terms.h_per_m3 * min(tank.limit_m3, max(left_m3, site.min_lift_m3))
    due_h = min(full_h(tank, problem.steps, at) - tank.margin_h, site.latest_h)
    if tank.end_need_m3 > at.taken_m3:
        due_h = min(due_h, problem.terms[0].horizon_h - transfer_h)
    for closure in range(site.end_closure - 1, site.first_closure - 1, -1):
        span = problem.spans[closure]
        if due_h - terms.mooring_h < span.to_h and due_h + transfer_h > span.from_h:
            due_h = span.from_h - transfer_h
    return due_h


@kernel
def _unpromised_m3(problem: Problem, state: State, agenda: Table[Agenda], index: int, hour: float) -> float:
    """What an FPSO holds at this hour, as far as its coming cargoes can spare it."""
    at = state.tanks[index]
    there_m3 = min(level_at(problem.steps, at.step, hour) - at.taken_m3, problem.tanks[index].limit_m3)
    promised_m3 = at.taken_m3
    for later in range(agenda[index].next_cargo, problem.sites[index].end_cargo):
        cargo = problem.cargoes[later]
        promised_m3 += cargo.min_m3
        there_m3 = min(there_m3, level_at(problem.steps, at.step, cargo.to_h) - promised_m3)
    return there_m3


@inlined_kernel
def _most_urgent(problem: Problem, state: State, agenda: Table[Agenda]) -> tuple[int, int, float]:
    """The tank nearest its limit or laycan, the FPSO to lift for it, and by when."""
    urgent = NONE
    urgent_h = NEVER
    for index in range(len(problem.tanks)):
        due_h = NEVER if agenda[index].given_up else _due_h(problem, state, index)
        if index >= problem.fpso_count and due_h < NEVER:
            due_h -= _LEAD_H
        elif agenda[index].next_cargo < problem.sites[problem.tanks[index].site].end_cargo:
            cargo = problem.cargoes[agenda[index].next_cargo]
            due_h = min(due_h, 0.5 * (cargo.from_h + cargo.to_h), 0.5 * NEVER)
        if due_h < urgent_h:
            urgent = index
            urgent_h = due_h
    if urgent < problem.fpso_count:
        return urgent, urgent, urgent_h
    fullest = NONE
    fullest_m3 = 0.0
    for index in range(problem.fpso_count):
        if problem.tank_of[problem.tanks[urgent].site, problem.sites[index].grade] == urgent:
            hour = max(urgent_h, state.tanks[index].end_h, 0.0) + _LEAD_H
            there_m3 = _unpromised_m3(problem, state, agenda, index, hour)
            if there_m3 > max(fullest_m3, problem.sites[index].min_lift_m3) and not agenda[index].given_up:
                fullest = index
                fullest_m3 = there_m3
    return urgent, fullest, urgent_h


@inlined_kernel
def _parcel(
    problem: Problem, state: State, agenda: Table[Agenda], index: int, due_h: float, for_port: bool
) -> tuple[int, float]:
    """The cargo to lift next, if any, and the volume: what is there by the due hour, or is left to lift."""
    site = problem.sites[index]
    tank = problem.tanks[index]
    coming = agenda[index].next_cargo
    there_m3 = _unpromised_m3(problem, state, agenda, index, max(due_h, site.earliest_h))
    left_m3 = max(tank.need_m3, tank.end_need_m3) - state.tanks[index].taken_m3
    if coming < site.end_cargo:
        cargo = problem.cargoes[coming]
        if cargo.from_h <= due_h or there_m3 < max(site.min_lift_m3, 1.0) or agenda[index].given_up:
            return coming, cargo.nominal_m3
        return NONE, there_m3
    volume_m3 = site.max_lift_m3 if for_port else min(site.max_lift_m3, left_m3)
    if there_m3 >= max(site.min_lift_m3, 0.2 * volume_m3):
        volume_m3 = min(volume_m3, there_m3)
    if site.min_lift_m3 < left_m3 - site.min_lift_m3 < volume_m3 < left_m3:
        volume_m3 = left_m3 - site.min_lift_m3
    return NONE, volume_m3


@kernel
def _rate(
    problem: Problem, checkpoints: Checkpoints, candidate: Candidate, state: State, slot: int, keep: bool
) -> float:
    """Value per m³, leaning to the port that will run dry first; infinite if the voyage cannot be made."""
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    parts = candidate.plan.parts[slot]
    legs = checkpoints.legs[slot]
    terms = problem.terms[0]
    score = checkpoints.undo.scores[0]
    if not settle(problem, candidate, slot):
        return INFINITY
    last = voyage.count - 1
    value = voyage.estimate + terms.voyage_cost
    tank = parts[stops[last].first_part].tank if stops[last].moved_m3 > 0 else NONE
    spare_h = NEVER
    if tank != NONE:
        spare_h = _due_h(problem, state, tank)
    if (
        time_voyage(problem, state, voyage, stops, parts, legs, checkpoints.undo, 0, voyage.vessel, INFINITY)
        == NONE
    ):
        return INFINITY
    if keep:
        commit(problem, state, voyage, stops[last], legs[last], score, checkpoints.scores[0])
        state.vessels[legs[last].vessel].on_voyage = False
        return 0.0
    unbook(state, stops, parts, legs, checkpoints.undo, 0, voyage.count)
    if score.broken > 0 and voyage.role != OPENING and stops[0].cargo == NONE:
        return INFINITY
    value += score.excess + score.penalty
    if tank != NONE:  # it runs dry all the more without this cargo
        value -= max(0.0, legs[last].lost_m3) * problem.tanks[tank].loss_penalty
    value += terms.voyage_cost * max(-1.0, min(0.0, (spare_h - legs[last].start_h) / _FORESIGHT_H - 1))
    value += 0.0 if state.vessels[legs[0].vessel].used else 0.1 * problem.vessels[legs[0].vessel].fixed_cost
    value += 0.02 * terms.voyage_cost * max(0.0, legs[last].oil_wait_h) / 24
    if problem.access[voyage.vessel_class][stops[last].site].dead_end:
        value += 1e3 * terms.voyage_cost
    return value / (stops[0].moved_m3 + 1)


@inlined_kernel
def _may_sail(problem: Problem, vessel_class: int, fpso: int, port: int, cargo: int) -> bool:
    access = problem.access[vessel_class]
    if not (access[fpso].allowed and access[port].allowed):
        return False
    if cargo != NONE and not problem.may_carry[vessel_class, cargo]:
        return False
    return may_discharge(problem, port, problem.sites[fpso].grade, cargo)


@inlined_kernel
def _best_voyage(
    problem: Problem,
    checkpoints: Checkpoints,
    candidate: Candidate,
    state: State,
    slot: int,
    fpso: int,
    cargo: int,
    volume_m3: float,
) -> bool:
    """Fill the slot with the best class, port and speed for a lift; with no FPSO, for its opening voyage."""
    plan = candidate.plan
    trial = len(candidate.plan.voyages) - 1
    best = INFINITY
    stops = plan.stops[trial]
    ports = len(problem.sites) - problem.fpso_count
    for option in range(2 * ports * (1 if fpso == NONE else len(problem.classes) - 1)):
        vessel_class = option // (2 * ports)
        port = problem.fpso_count + option // 2 % ports
        if fpso == NONE:
            copy_voyage(plan, slot, plan, trial)
            stops[plan.voyages[trial].count - 1].site = port
        elif _may_sail(problem, vessel_class, fpso, port, cargo):
            voyage = open_voyage(candidate, trial, vessel_class, problem.terms[0].takes_first_ship)
            insert_stop(voyage, stops, 0, fpso, volume_m3)
            insert_stop(voyage, stops, 1, port, ALL_M3)
            stops[0].cargo = cargo
        else:
            continue
        ship_class = problem.classes[plan.voyages[trial].vessel_class]
        if option % 2 and ship_class.end_speed - ship_class.first_speed == 1:
            continue
        stops[0].speed = ship_class.end_speed - 1 if option % 2 else NONE
        rate = _rate(problem, checkpoints, candidate, state, trial, False)
        if rate < best:
            best = rate
            copy_voyage(plan, trial, plan, slot)
    return best < INFINITY


@kernel
def _dispatch(problem: Problem, checkpoints: Checkpoints, candidate: Candidate, agenda: Table[Agenda]) -> int:
    state = State(checkpoints.vessels[0], checkpoints.tanks[0], checkpoints.berths[0])
    voyages = candidate.plan.voyages
    slot = 0
    while slot < len(voyages) - 1:
        urgent = NONE
        fpso = NONE
        cargo = NONE
        volume_m3 = 0.0
        opening = voyages[slot].role == OPENING
        if not opening:
            urgent, fpso, due_h = _most_urgent(problem, state, agenda)
            if urgent == NONE:
                break
            if fpso != NONE:
                cargo, volume_m3 = _parcel(problem, state, agenda, fpso, due_h, urgent != fpso)
        found = (opening or fpso != NONE) and _best_voyage(
            problem, checkpoints, candidate, state, slot, fpso, cargo, volume_m3
        )
        if cargo != NONE:
            agenda[fpso].next_cargo += 1
            if not found:
                set_aside(problem, candidate, slot, cargo, volume_m3)
        elif not opening and (not found or candidate.plan.stops[slot][0].moved_m3 < 1):
            agenda[urgent].given_up = True
            if not found:
                continue
        if voyages[slot].role != UNLIFTED:
            _rate(problem, checkpoints, candidate, state, slot, True)
        slot += 1
    return slot


def dispatch(problem: Problem, checkpoints: Checkpoints, candidate: Candidate, agenda: Table[Agenda]) -> int:
    """Give the opening voyages in the list their ports, and append others. Returns how many there are.

    The state is that of the first checkpoint. If the list is filled, call again with a new one to go on.
    """
    return _dispatch(by_reference(problem), by_reference(checkpoints), by_reference(candidate), agenda)
