"""Kernels: moves that change the ship, route or timing of the voyage in `slot`."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.search.decoding.calendar import mooring_window
from fgsp._solvers.continuous.search.moves.edits import edit, insert_stop, remove_stop, set_class, ullage_m3
from fgsp._solvers.continuous.search.moves.sampling import (
    NEAR,
    any_class,
    any_stop,
    likely_port,
    neighbour_at,
    other_voyage,
    randint,
    uniform,
)
from fgsp._solvers.continuous.search.moves.volumes import leeway_m3, reinsert, remove_excess, surplus_m3
from fgsp._solvers.continuous.search.tables.records import ALL_M3, NEVER, NONE, TINY, Problem
from fgsp._solvers.continuous.search.tables.voyages import FLEET, OUTSIDE, Candidate


@kernel
def change_ship(problem: Problem, candidate: Candidate, slot: int) -> None:
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    ship_class = problem.classes[voyage.vessel_class]
    if voyage.role != FLEET:
        return
    if voyage.vessel != NONE and uniform(editor) < 0.8:
        voyage.vessel = NONE
    elif problem.terms[0].anonymous or uniform(editor) < 0.5:
        voyage.takes_first_ship = not voyage.takes_first_ship
    else:
        voyage.vessel = ship_class.first_vessel + randint(
            editor, ship_class.end_vessel - ship_class.first_vessel
        )


@kernel
def change_speed(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Of one leg, or of all."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    ship_class = problem.classes[voyage.vessel_class]
    k = randint(editor, voyage.count)
    speed = ship_class.first_speed + randint(editor, ship_class.end_speed - ship_class.first_speed)
    stops[k].speed = NONE if stops[k].speed != NONE and uniform(editor) < 0.6 else speed
    for j in range(voyage.count if uniform(editor) < 0.25 else 0):
        stops[j].speed = stops[k].speed


@kernel
def change_port(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Another port for the voyage, perhaps in exchange for a neighbour's."""
    editor = candidate.editor[0]
    plan = candidate.plan
    voyage = edit(candidate, slot)
    k = any_stop(editor, plan.stops[slot], voyage.count, problem.fpso_count, len(problem.sites))
    if k == NONE:  # an earlier edit of this move may have left it none
        return
    stop = plan.stops[slot][k]
    if uniform(editor) < 0.5:
        stop.site = problem.fpso_count + randint(editor, len(problem.sites) - problem.fpso_count)
        return
    other = other_voyage(editor, plan.voyages, slot, NEAR)
    if plan.voyages[other].role < OUTSIDE:
        theirs = plan.stops[other][edit(candidate, other).count - 1]
        stop.site, theirs.site = theirs.site, stop.site


@kernel
def change_class(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Another class of ship, perhaps in exchange for that of a neighbour in the list or at a site."""
    editor = candidate.editor[0]
    plan = candidate.plan
    voyage = edit(candidate, slot)
    stops = plan.stops[slot]
    dice = uniform(editor)
    if dice < 0.4:
        set_class(voyage, stops, any_class(problem, editor, stops[0].site, stops[0].cargo))
    else:
        other = other_voyage(editor, plan.voyages, slot, NEAR)
        if dice < 0.6:
            other = neighbour_at(editor, plan.voyages, plan.stops, slot, stops[voyage.count - 1].site)
        theirs = plan.voyages[other].vessel_class
        if plan.voyages[other].role != FLEET or voyage.role != FLEET or theirs == voyage.vessel_class:
            return
        set_class(edit(candidate, other), plan.stops[other], voyage.vessel_class)
        set_class(voyage, stops, theirs)
        remove_excess(problem, candidate, other)
    remove_excess(problem, candidate, slot)
    k = any_stop(editor, stops, voyage.count, 0, problem.fpso_count)
    if k != NONE and stops[k].cargo == NONE and not problem.sites[stops[k].site].fixed_volumes:
        over_m3 = -leeway_m3(problem, voyage, stops, k)[1]
        if over_m3 > TINY:
            stops[k].volume_m3 -= over_m3
            reinsert(problem, candidate, stops[k].site, slot, over_m3)


@kernel
def swap_rotas(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Two classes exchange their voyages from here on, or their next few."""
    editor = candidate.editor[0]
    plan = candidate.plan
    ours = plan.voyages[slot].vessel_class
    theirs = any_class(problem, editor, plan.stops[slot][0].site, NONE)
    end = editor.end_slot if uniform(editor) < 0.6 else min(editor.end_slot, slot + 2 + randint(editor, 16))
    for other in range(slot, end if ours != theirs else slot):
        voyage = plan.voyages[other]
        if voyage.count > 0 and (voyage.vessel_class == ours or voyage.vessel_class == theirs):
            set_class(edit(candidate, other), plan.stops[other], ours + theirs - voyage.vessel_class)
            remove_excess(problem, candidate, other)


@kernel
def reorder_stops(candidate: Candidate, slot: int) -> None:
    """Reverse a run of stops, mostly two, or move its first to its end."""
    editor = candidate.editor[0]
    plan = candidate.plan
    count = plan.voyages[slot].count
    stops = plan.stops[slot]
    spare = plan.stops[len(plan.voyages) - 1]
    if count < 3 or edit(candidate, slot).role >= OUTSIDE:
        return
    first = randint(editor, count - 1)
    last = first + 1 + int(uniform(editor) ** 2 * (count - 1 - first))
    reversing = uniform(editor) < 0.5
    if last == count - 1:  # the roles of the last two discharges are exchanged
        stops[last].volume_m3 = stops[last].moved_m3
    for k in range(first, last + 1):
        spare[k] = stops[k]
    for k in range(first, last + 1):
        stops[k] = spare[first + last - k if reversing else k + 1 if k < last else first]


@kernel
def split_discharge(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Add, drop or resize a discharge of part of the cargo."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    k = any_stop(editor, stops, voyage.count, problem.fpso_count, len(problem.sites))
    if k == NONE:
        return
    stop = stops[k]
    dice = uniform(editor)
    last = voyage.count - 1
    load_m3 = problem.classes[voyage.vessel_class].capacity_m3 - ullage_m3(problem, voyage, stops, 0)
    part = candidate.plan.parts[slot][randint(editor, voyage.part_count)]
    if k == last and voyage.count < len(stops) and voyage.part_count > 0:
        port = likely_port(problem, editor, voyage.vessel_class, stop.site, part.grade, part.cargo)
        k = randint(editor, last + 1) if dice < 0.2 else last + 1 if dice < 0.5 else last
        insert_stop(voyage, stops, k, port, ALL_M3)
        stop = stops[min(k, last)]
        stop.volume_m3 = load_m3 * uniform(editor)
        if uniform(editor) < 0.5 and voyage.part_count > 2:
            stop.grade, stop.cargo, stop.volume_m3 = (
                part.grade,
                part.cargo,
                min(part.volume_m3, 2 * stop.volume_m3),
            )
    elif dice < 0.3 and k < last:
        remove_stop(voyage, stops, k, problem.fpso_count)
    elif dice < 0.4 and k == last - 1:
        voyage.count -= 1
    elif dice < 0.7 and k < last:
        # Just what this port or the last one needs.
        ours = uniform(editor) < 0.5
        tank = problem.tank_of[
            stop.site if ours else stops[last].site, part.grade if voyage.part_count else 0
        ]
        spare_m3 = min(surplus_m3(problem, candidate, tank), load_m3)
        if tank >= 0 and candidate.ends[tank].lost_m3 > 0:
            spare_m3 = -candidate.ends[tank].lost_m3
        stop.volume_m3 = max(2.0, stop.moved_m3 + (-spare_m3 if ours else spare_m3))
    elif k < last:
        stop.volume_m3 = max(2.0, stop.moved_m3 + load_m3 * (2 * uniform(editor) - 1) ** 3)


@kernel
def call_on_the_way(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Add a call that moves nothing, as where the way past another place is shorter or the only one."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    for k in range(voyage.count - 1):
        if stops[k].volume_m3 == 0 and uniform(editor) < 0.5:
            remove_stop(voyage, stops, k, problem.fpso_count)
            return
    if voyage.role == FLEET and voyage.count == 1:
        voyage.count = 0
    elif voyage.count < len(stops):
        k = randint(editor, voyage.count)
        insert_stop(voyage, stops, k, randint(editor, len(problem.sites)), 0.0)
        stops[k].grade = 0


@kernel
def change_timing(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Have a stop wait for a later opening, or stop waiting."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    k = randint(editor, voyage.count)
    dice = uniform(editor)
    stop = candidate.plan.stops[slot][k]
    leg = candidate.legs[slot][k]
    site = problem.sites[stop.site]
    if dice < 0.15:
        voyage.prompt = not voyage.prompt
    elif stop.not_before_h > 0 and dice < 0.8:
        stop.not_before_h = 0.0
    elif dice < 0.6:
        closes_h = mooring_window(site, problem.spans, leg.start_h - stop.mooring_h)[1]
        for index in range(site.first_closure, site.end_closure):
            if problem.spans[index].from_h >= leg.start_h:
                closes_h = min(closes_h, problem.spans[index].from_h)
                break
        stop.not_before_h = closes_h + stop.mooring_h + 1e-3 if closes_h < NEVER else 0.0
    else:
        waited_h = 0.0
        for j in range(k + 1, voyage.count):
            waited_h += candidate.legs[slot][j].wait_h
        if waited_h > 0:
            stop.not_before_h = leg.start_h + waited_h * min(1.0, 1.5 * uniform(editor))


@kernel
def change_lag(candidate: Candidate, slot: int) -> None:
    """Let other voyages overtake this one between two of its stops, or no longer."""
    editor = candidate.editor[0]
    voyage = candidate.plan.voyages[slot]
    if voyage.count > 1:
        stop = candidate.plan.stops[slot][1 + randint(editor, edit(candidate, slot).count - 1)]
        stop.lag = 0 if stop.lag > 0 and uniform(editor) < 0.7 else 1 + int(4 * uniform(editor) ** 2)
