"""Kernels: the move that goes back to how an earlier plan had a call."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.search.moves.edits import edit, set_class
from fgsp._solvers.continuous.search.moves.sampling import randint, uniform
from fgsp._solvers.continuous.search.moves.volumes import add_lift, add_volume
from fgsp._solvers.continuous.search.tables.records import NONE, Problem
from fgsp._solvers.continuous.search.tables.voyages import FLEET, UNLIFTED, Candidate


@kernel
def _find(problem: Problem, candidate: Candidate, index: int) -> tuple[int, int, int]:
    """The slot and stop that stand for this call, else a new call like it; and the slot nearest in time."""
    call = problem.baseline[index]
    plan = candidate.plan
    editor = candidate.editor[0]
    best = NONE
    best_k = 0
    best_h = 0.0
    near = editor.first_slot
    for slot in range(editor.first_slot, editor.end_slot):
        for k in range(plan.voyages[slot].count if plan.voyages[slot].role != UNLIFTED else 0):
            stop = plan.stops[slot][k]
            off_h = candidate.legs[slot][k].start_h - call.start_h
            if stop.baseline == index:
                return slot, k, slot
            near = slot if k == 0 and off_h < 0 else near
            alike = stop.baseline == NONE and stop.site == call.site and stop.cargo == call.cargo
            if alike and (best == NONE or abs(off_h) < best_h):
                best = slot
                best_k = k
                best_h = abs(off_h)
    return best, best_k, near


@kernel
def restore_call(problem: Problem, candidate: Candidate) -> None:
    """Bring back a call's time, ship, port and volume, or some of them."""
    editor = candidate.editor[0]
    index = randint(editor, len(problem.baseline))
    call = problem.baseline[index]
    slot, k, near = _find(problem, candidate, index)
    if slot == NONE:
        if call.site < problem.fpso_count and call.cargo == NONE:
            add_lift(problem, candidate, call.site, near, call.volume_m3, NONE, index, uniform(editor) < 0.5)
        return
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    stop = stops[k]
    vessel_class = problem.vessels[call.vessel].vessel_class
    stop.baseline = index
    stop.not_before_h = call.start_h
    if voyage.role == FLEET and vessel_class < len(problem.classes) - 1 and uniform(editor) < 0.5:
        set_class(voyage, stops, vessel_class)
        voyage.vessel = call.vessel if uniform(editor) < 0.5 else NONE
    if uniform(editor) < 0.5:
        stop.speed = call.speed
    if stop.site >= problem.fpso_count:
        stop.site = call.site
    elif uniform(editor) < 0.7:
        less_m3 = stop.volume_m3 - call.volume_m3
        stop.volume_m3 = call.volume_m3
        if uniform(editor) < 0.5:
            add_volume(problem, candidate, stop.site, slot, less_m3)
