"""Kernels: pick a move and make it. search/move_mix.py says how often each is picked."""

from fgsp._solvers.common.kernels import inlined_kernel
from fgsp._solvers.continuous.search.moves import lift_moves as lifts
from fgsp._solvers.continuous.search.moves import stop_moves as stops
from fgsp._solvers.continuous.search.moves import voyage_moves as voyages
from fgsp._solvers.continuous.search.moves.baseline_moves import restore_call
from fgsp._solvers.continuous.search.moves.edits import relocate, swap_slots
from fgsp._solvers.continuous.search.moves.sampling import (
    FAR,
    NEAR,
    any_stop,
    likely_part_load,
    neighbour_at,
    next_slot,
    other_voyage,
    randint,
    uniform,
)
from fgsp._solvers.continuous.search.tables.records import NONE, Problem
from fgsp._solvers.continuous.search.tables.voyages import OUTSIDE, Candidate

NEW_LIFT, RESTORE_CALL, RELOCATE, SWAP_VOYAGES, SWAP_TURNS, CHANGE_TIMING = range(6)
# Of the fleet's voyages:
CHANGE_SHIP, CHANGE_SPEED, CHANGE_PORT, CHANGE_CLASS, REORDER_STOPS = range(6, 11)
SPLIT_DISCHARGE, CALL_ON_THE_WAY, CHANGE_LAG, SWAP_ROTAS, DROP_VOYAGE = range(11, 16)
ADD_STOP, SPLIT_VOYAGE, JOIN_VOYAGES, SIMPLIFY = range(16, 20)
# Of a lift:
SHIFT_VOLUME, RESIZE, FIT_VOLUME, CHANGE_PARCEL, DROP_LIFT, MOVE_LIFT, SWAP_LIFTS, LIFT_ALONE = range(20, 28)


@inlined_kernel
def _reorder(candidate: Candidate, move: int, slot: int) -> None:
    editor = candidate.editor[0]
    plan = candidate.plan
    if move == SWAP_TURNS:
        site = plan.stops[slot][randint(editor, plan.voyages[slot].count)].site
        other = neighbour_at(editor, plan.voyages, plan.stops, slot, site)
    else:
        other = other_voyage(editor, plan.voyages, slot, editor.reach if uniform(editor) < 0.9 else FAR)
    if other != slot and move == RELOCATE:
        relocate(candidate, slot, other)
    elif other != slot:
        swap_slots(candidate, slot, other)


@inlined_kernel
def _change_voyage(problem: Problem, candidate: Candidate, move: int, slot: int) -> None:
    if move == CHANGE_SHIP:
        voyages.change_ship(problem, candidate, slot)
    elif move == CHANGE_SPEED:
        voyages.change_speed(problem, candidate, slot)
    elif move == CHANGE_PORT:
        voyages.change_port(problem, candidate, slot)
    elif move == CHANGE_CLASS:
        voyages.change_class(problem, candidate, slot)
    elif move == REORDER_STOPS:
        voyages.reorder_stops(candidate, slot)
    elif move == SPLIT_DISCHARGE:
        voyages.split_discharge(problem, candidate, slot)
    elif move == CALL_ON_THE_WAY:
        voyages.call_on_the_way(problem, candidate, slot)
    elif move == CHANGE_LAG:
        voyages.change_lag(candidate, slot)
    elif move == SWAP_ROTAS:
        voyages.swap_rotas(problem, candidate, slot)
    elif move == ADD_STOP:
        stops.add_stop(problem, candidate, slot)
    elif move == SPLIT_VOYAGE:
        stops.split_voyage(problem, candidate, slot)
    elif move == JOIN_VOYAGES:
        stops.join_voyages(problem, candidate, slot)
    elif move == SIMPLIFY:
        stops.simplify(problem, candidate, slot)
    else:
        lifts.drop_voyage(problem, candidate, slot)


@inlined_kernel
def _change_lift(problem: Problem, candidate: Candidate, move: int, slot: int, k: int) -> None:
    if move == SHIFT_VOLUME:
        lifts.shift_volume(problem, candidate, slot, k)
    elif move == RESIZE:
        lifts.resize(problem, candidate, slot, k)
    elif move == FIT_VOLUME:
        lifts.fit_volume(problem, candidate, slot, k)
    elif move == CHANGE_PARCEL:
        lifts.change_parcel(problem, candidate, slot, k)
    elif move == DROP_LIFT:
        lifts.drop_lift(problem, candidate, slot, k)
    elif move == MOVE_LIFT:
        lifts.move_lift(problem, candidate, slot, k)
    elif move == LIFT_ALONE:
        lifts.lift_alone(problem, candidate, slot, k)
    else:
        lifts.swap_lifts(problem, candidate, slot, k)


@inlined_kernel
def propose(problem: Problem, candidate: Candidate, move: int, near: int) -> None:
    """Make this move on a voyage near this slot. A move that does not apply touches nothing."""
    editor = candidate.editor[0]
    plan = candidate.plan
    slot = next_slot(editor, plan.voyages, near, True)
    if slot != NONE and editor.part_load_bias > 0 and (move >= DROP_LIFT or move == DROP_VOYAGE):
        slot = likely_part_load(problem, candidate, slot, NEAR)
    if slot == NONE or move == NEW_LIFT:
        if problem.fpso_count > 0:
            lifts.new_lift(problem, candidate, near)
    elif move == RESTORE_CALL:
        restore_call(problem, candidate)
    elif move < CHANGE_TIMING:
        _reorder(candidate, move, slot)
    elif move == CHANGE_TIMING:
        voyages.change_timing(problem, candidate, slot)
    elif move < SHIFT_VOLUME:
        if plan.voyages[slot].role < OUTSIDE:
            _change_voyage(problem, candidate, move, slot)
    else:
        k = any_stop(editor, plan.stops[slot], plan.voyages[slot].count, 0, problem.fpso_count)
        if k != NONE:
            _change_lift(problem, candidate, move, slot, k)
