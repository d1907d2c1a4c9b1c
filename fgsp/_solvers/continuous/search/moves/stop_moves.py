"""Kernels: moves that regroup stops into voyages."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.search.moves.edits import (
    edit,
    insert_stop,
    open_voyage,
    relocate,
    remove_stop,
    set_class,
)
from fgsp._solvers.continuous.search.moves.sampling import any_class, likely_port, next_slot, randint, uniform
from fgsp._solvers.continuous.search.moves.volumes import add_volume, remove_excess
from fgsp._solvers.continuous.search.tables.records import ALL_M3, NONE, Problem
from fgsp._solvers.continuous.search.tables.voyages import FLEET, Candidate


@kernel
def add_stop(problem: Problem, candidate: Candidate, slot: int) -> None:
    """A lift anywhere in the voyage, of oil that the FPSO's other lifts give up."""
    editor = candidate.editor[0]
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    if voyage.count < len(stops) and problem.fpso_count > 0:
        site = randint(editor, problem.fpso_count)
        most_m3 = min(problem.classes[voyage.vessel_class].capacity_m3, problem.sites[site].max_lift_m3)
        volume_m3 = most_m3 * uniform(editor)
        insert_stop(edit(candidate, slot), stops, randint(editor, voyage.count), site, volume_m3)
        add_volume(problem, candidate, site, slot, -volume_m3)
        remove_excess(problem, candidate, slot)


@kernel
def split_voyage(problem: Problem, candidate: Candidate, slot: int) -> None:
    """The stops from some lift on become a voyage of their own, nearby in the list."""
    editor = candidate.editor[0]
    plan = candidate.plan
    voyage = plan.voyages[slot]
    stops = plan.stops[slot]
    k = 1 + randint(editor, max(1, voyage.count - 2))
    other = next_slot(editor, plan.voyages, min(slot + 1 + randint(editor, 6), editor.end_slot - 1), False)
    if k >= voyage.count - 1 or other == NONE or stops[k].site >= problem.fpso_count:
        return
    rest = open_voyage(candidate, other, voyage.vessel_class, voyage.takes_first_ship)
    rest.count = voyage.count - k
    edit(candidate, slot).count = k
    for j in range(rest.count):
        plan.stops[other][j] = stops[k + j]
    if uniform(editor) < 0.3:
        set_class(rest, plan.stops[other], any_class(problem, editor, stops[k].site, stops[k].cargo))
    last = stops[k - 1]
    if last.site < problem.fpso_count:
        grade = problem.sites[last.site].grade
        port = likely_port(problem, editor, voyage.vessel_class, last.site, grade, last.cargo)
        insert_stop(voyage, stops, k, port, ALL_M3)


@kernel
def join_voyages(problem: Problem, candidate: Candidate, slot: int) -> None:
    """The ship goes on to its next voyage's stops with some, or all, of its load still on board."""
    editor = candidate.editor[0]
    plan = candidate.plan
    legs = candidate.legs
    other = slot + 1
    while other < editor.end_slot and (
        plan.voyages[other].count == 0 or legs[other][0].vessel != legs[slot][0].vessel
    ):
        other += 1
    voyage = plan.voyages[slot]
    stops = plan.stops[slot]
    following = plan.voyages[other]
    if other == editor.end_slot or following.role != FLEET or voyage.count + following.count > len(stops):
        return
    last = stops[edit(candidate, slot).count - 1]
    if last.site >= problem.fpso_count:
        last.volume_m3 = last.moved_m3 * (1 - 0.6 * uniform(editor))
        voyage.count -= int(uniform(editor) < 0.4)
    for k in range(edit(candidate, other).count):
        stops[voyage.count + k] = plan.stops[other][k]
    voyage.count = voyage.count + following.count
    following.count = 0
    remove_excess(problem, candidate, slot)
    if uniform(editor) < 0.5:
        relocate(candidate, slot, slot + 1 + randint(editor, other - slot))


@kernel
def simplify(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Merge calls in a row at one place, and drop some idle calls, waits, lags and the ship's name.

    These pile up while they cost nothing, and then stand in the way of other moves.
    """
    editor = candidate.editor[0]
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    if voyage.role == FLEET and voyage.vessel != NONE and uniform(editor) < 0.5:
        edit(candidate, slot).vessel = NONE
    for k in range(voyage.count - 1, -1, -1):
        stop = stops[k]
        if stop.baseline != NONE:
            continue
        if (stop.lag > 0 or stop.not_before_h > 0) and uniform(editor) < 0.7:
            edit(candidate, slot)
            stop.lag = 0
            stop.not_before_h = 0.0
        if k + 1 >= voyage.count or stop.cargo != NONE:
            continue
        if stops[k + 1].site == stop.site and stops[k + 1].cargo == NONE and uniform(editor) < 0.7:
            stops[k + 1].volume_m3 += stop.volume_m3
        elif (stop.volume_m3 > 0 and stop.site < problem.fpso_count) or uniform(editor) < 0.7:
            continue
        remove_stop(edit(candidate, slot), stops, k, problem.fpso_count)
