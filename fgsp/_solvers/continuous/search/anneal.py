"""Kernels: the annealing loop, with penalties that rise where limits stay broken."""

import math
from typing import NamedTuple

from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from fgsp._solvers.continuous.parameters import ANNEALING, PENALTIES
from fgsp._solvers.continuous.search.decode import REACH, decode, sum_up
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3
from fgsp._solvers.continuous.search.decoding.violations import better
from fgsp._solvers.continuous.search.moves.edits import (
    copy_voyage,
    fit_class,
    is_unchanged,
    settle,
    take_shortcuts,
)
from fgsp._solvers.continuous.search.moves.propose import propose
from fgsp._solvers.continuous.search.moves.refit import begin_refit
from fgsp._solvers.continuous.search.moves.sampling import randint, slot_near, uniform
from fgsp._solvers.continuous.search.moves.stop_moves import simplify
from fgsp._solvers.continuous.search.tables.records import INFINITY, TINY, Problem, Table
from fgsp._solvers.continuous.search.tables.voyages import (
    OUTSIDE,
    UNLIFTED,
    Candidate,
    Checkpoints,
    Score,
    VoyageList,
)

CURRENT = 0
BEST = 1


class Stage:
    """A run of moves at one temperature. Penalties keep between two multiples of their base."""

    moves: int
    temperature: float
    least_penalty: float
    most_penalty: float
    relief: float  # the share by which a penalty falls while its limit is kept
    refit: float  # the chance that a move also simplifies its voyages, and that it refits all from there on
    fit_classes: float  # the chance that a move lets classes follow loads
    part_load_bias: float  # the chance that a lift to be moved is sought among the part loads
    compound: float  # the chance of one more edit nearby in the same move
    caution: float  # 0: a move is expected to remove all penalties within reach; higher: a random share


class Chain(NamedTuple):
    """Where one line of search stands."""

    current: VoyageList
    best: VoyageList
    scores: Table[Score]  # CURRENT and BEST
    unsaved: Table[bool]  # by slot: changed since the best plan was saved
    mix: Table[int]  # moves, each as often as it is to be picked


@kernel
def _adapted(penalty: float, base: float, short: bool, stage: Stage) -> float:
    penalty *= ANNEALING.penalty_rise if short else 1 - stage.relief
    return max(stage.least_penalty * base, min(penalty, stage.most_penalty * base))


@inlined_kernel
def _adapt_penalties(problem: Problem, checkpoints: Checkpoints, total: Score, stage: Stage) -> None:
    terms = problem.terms[0]
    terms.rule_penalty = _adapted(terms.rule_penalty, terms.voyage_cost, total.broken > 0, stage)
    terms.cargo_penalty = _adapted(
        terms.cargo_penalty, PENALTIES.cargo * terms.voyage_cost, total.missed > 0, stage
    )
    terms.harm_factor = max(1.0, _adapted(terms.harm_factor, 1.0, total.harm > 0, stage))
    # A preference presses no harder while something that ranks before it is given up.
    may_press = total.harm == 0 and total.firm == 0
    hour_short = PENALTIES.hour_short * terms.voyage_cost
    terms.preference_penalty = _adapted(
        terms.preference_penalty, hour_short, may_press and total.unkept_h > 0, stage
    )
    for index in range(len(problem.tanks)):
        tank = problem.tanks[index]
        at = checkpoints.tanks[checkpoints.blocks][index]
        tank.loss_penalty = min(
            tank.price * terms.harm_factor,
            _adapted(tank.loss_penalty, tank.base_penalty, at.lost_m3 > NOISE_M3, stage),
        )
        short = tank.end_need_m3 > at.by_horizon_m3 + NOISE_M3
        tank.end_penalty = _adapted(tank.end_penalty, tank.base_penalty, short, stage)
        tank.margin_penalty = _adapted(tank.margin_penalty, hour_short, may_press and at.short_h > 0, stage)


@kernel
def _note_starts(checkpoints: Checkpoints, candidate: Candidate, chain: Chain) -> None:
    for slot in range(len(chain.unsaved)):
        for k in range(chain.current.voyages[slot].count):
            start_h = max(checkpoints.legs[slot][k].start_h, TINY)
            chain.current.stops[slot][k].was_h = candidate.plan.stops[slot][k].was_h = start_h


@inlined_kernel
def _keep_if_best(chain: Chain) -> None:
    if better(chain.scores[CURRENT], chain.scores[BEST]):
        chain.scores[BEST] = chain.scores[CURRENT]
        for slot in range(len(chain.unsaved)):
            if chain.unsaved[slot]:
                copy_voyage(chain.current, slot, chain.best, slot)
                chain.unsaved[slot] = False


@inlined_kernel
def _where_to_move(checkpoints: Checkpoints, candidate: Candidate) -> int:
    """Any open slot, but often one in or just before a block that breaks a limit."""
    editor = candidate.editor[0]
    slot = editor.first_slot + randint(editor, editor.end_slot - editor.first_slot)
    if uniform(editor) < ANNEALING.focus:
        for block in range(
            slot // checkpoints.block_size, (editor.end_slot - 1) // checkpoints.block_size + 1
        ):
            if checkpoints.scores[block].penalty > 0:
                slot = (block + 1) * checkpoints.block_size - 1 - int(48 * uniform(editor) ** 2)
                return max(editor.first_slot, min(slot, editor.end_slot - 1))
    return slot


@kernel
def _add_lifts(problem: Problem, plan: VoyageList, slot: int, sign: float, by_fpso: Table[float]) -> None:
    for k in range(plan.voyages[slot].count if plan.voyages[slot].role != UNLIFTED else 0):
        stop = plan.stops[slot][k]
        if stop.site < problem.fpso_count:
            by_fpso[stop.site] += sign * stop.volume_m3


@inlined_kernel
def _least_new_penalty(problem: Problem, candidate: Candidate, chain: Chain) -> float:
    """For the oil that the candidate no longer lifts, and that may not be lost."""
    if problem.terms[0].fade_per_h > 0:
        return 0.0
    given_up_m3 = candidate.given_up_m3
    for index in range(candidate.editor[0].touched):
        _add_lifts(problem, chain.current, candidate.touched[index], 1.0, given_up_m3)
        _add_lifts(problem, candidate.plan, candidate.touched[index], -1.0, given_up_m3)
    penalty = 0.0
    for site in range(problem.fpso_count):
        tank = problem.tanks[site]
        if given_up_m3[site] > NOISE_M3 and tank.price == INFINITY:
            spare_m3 = max(0.0, candidate.ends[site].taken_m3 - tank.need_m3)
            penalty += max(0.0, given_up_m3[site] - spare_m3) * tank.loss_penalty
        given_up_m3[site] = 0.0
    return penalty


@inlined_kernel
def _removable_penalty(checkpoints: Checkpoints, first: int, last: int, recoverable: float) -> float:
    """All that of the blocks that a move has changed, and a share of what lies within its reach."""
    penalty = recoverable * checkpoints.scores[checkpoints.blocks].penalty
    for block in range(first, min(last + REACH // checkpoints.block_size + 1, checkpoints.blocks)):
        penalty += checkpoints.scores[block].penalty * (recoverable if block > last else 1.0)
    return penalty


@inlined_kernel
def _try_candidate(
    problem: Problem, checkpoints: Checkpoints, candidate: Candidate, chain: Chain, stage: Stage
) -> bool:
    """Adopt the candidate's schedule if the Metropolis rule accepts it."""
    editor = candidate.editor[0]
    first = checkpoints.blocks
    last = 0
    anchors = 0
    threshold = -stage.temperature * math.log(uniform(editor))
    allowance = threshold + ANNEALING.benefit_of_doubt * problem.terms[0].voyage_cost
    onward = 0.0
    simplifying = stage.refit > 0 and uniform(editor) < stage.refit
    for index in range(editor.touched):
        slot = candidate.touched[index]
        voyage = candidate.plan.voyages[slot]
        old = chain.current.voyages[slot]
        if simplifying and voyage.role < OUTSIDE:
            simplify(problem, candidate, slot)
        if (
            problem.terms[0].has_shortcuts
            and voyage.count > 0
            and voyage.role < OUTSIDE
            and uniform(editor) < 0.4
        ):
            take_shortcuts(problem, candidate, slot)
        if voyage.edited and editor.fits_classes and voyage.vessel_class == old.vessel_class:
            fit_class(problem, candidate, slot, 0.0)
        if voyage.edited and not settle(problem, candidate, slot):
            return False
        if is_unchanged(candidate.plan, chain.current, slot):
            continue
        allowance += (
            old.estimate - voyage.estimate + (max(0.0, checkpoints.excess[slot]) if old.count else 0.0)
        )
        anchors = anchors + voyage.anchors - old.anchors
        onward = onward + voyage.onward_cost - old.onward_cost
        first = min(first, slot // checkpoints.block_size)
        last = max(last, slot // checkpoints.block_size)
    if first > last or anchors < 0:
        return False
    slots_left = (checkpoints.blocks - last) * checkpoints.block_size
    if slots_left < 5 * len(problem.vessels):  # a ship's last voyage gets it back
        allowance += max(0.0, onward)
    recoverable = 1 / (1 + stage.caution * uniform(editor) ** 2)
    refitting = stage.refit > 0 and uniform(editor) < stage.refit
    shortfall = -allowance
    if shortfall <= 0 and not refitting:
        shortfall += _least_new_penalty(problem, candidate, chain)
    if shortfall > 0 and shortfall > _removable_penalty(checkpoints, first, last, recoverable):
        return False
    if refitting:
        begin_refit(problem, candidate, checkpoints.tanks[0])
        last = checkpoints.blocks
    accepted = decode(problem, checkpoints, candidate, first, last, allowance, recoverable) <= threshold
    candidate.refit[0].active = False
    if accepted:
        decode(problem, checkpoints, candidate, first, last, INFINITY, 1.0)
    return accepted


@inlined_kernel
def _move(
    problem: Problem, checkpoints: Checkpoints, candidate: Candidate, chain: Chain, stage: Stage
) -> None:
    editor = candidate.editor[0]
    near = _where_to_move(checkpoints, candidate)
    editor.fits_classes = stage.fit_classes > 0 and uniform(editor) < stage.fit_classes
    while True:
        propose(problem, candidate, chain.mix[randint(editor, len(chain.mix))], near)
        if uniform(editor) >= stage.compound:
            break
        near = slot_near(editor, near, editor.reach)
    accepted = _try_candidate(problem, checkpoints, candidate, chain, stage)
    for index in range(editor.touched):
        slot = candidate.touched[index]
        candidate.marked[slot] = False
        if accepted:
            copy_voyage(candidate.plan, slot, chain.current, slot)
            chain.unsaved[slot] = True
        else:
            copy_voyage(chain.current, slot, candidate.plan, slot)
    editor.touched = 0
    if accepted:
        sum_up(problem, checkpoints, chain.scores[CURRENT])
        _keep_if_best(chain)
        if stage.refit > 0:
            _note_starts(checkpoints, candidate, chain)


@kernel
def _anneal(
    problem: Problem, checkpoints: Checkpoints, candidate: Candidate, chain: Chain, stages: Table[Stage]
) -> bool:
    editor = candidate.editor[0]
    for slot in range(len(chain.unsaved)):
        editor.failed = slot
        if candidate.plan.voyages[slot].edited and not settle(problem, candidate, slot):
            return False
        copy_voyage(candidate.plan, slot, chain.current, slot)
        chain.unsaved[slot] = True
    for half in range(2 * len(stages) + 1):
        if decode(problem, checkpoints, candidate, 0, checkpoints.blocks, INFINITY, 1.0) == INFINITY:
            return False
        sum_up(problem, checkpoints, chain.scores[CURRENT])
        _keep_if_best(chain)
        if half % 2:
            _note_starts(checkpoints, candidate, chain)
            editor.part_load_bias = stages[half // 2].part_load_bias
            for _ in range(stages[half // 2].moves):
                _move(problem, checkpoints, candidate, chain, stages[half // 2])
        elif half < 2 * len(stages):
            _adapt_penalties(problem, checkpoints, chain.scores[CURRENT], stages[half // 2])
    return True


def anneal(
    problem: Problem, checkpoints: Checkpoints, candidate: Candidate, chain: Chain, stages: Table[Stage]
) -> bool:
    """Run these stages, leaving the current plan wholly decoded. False if some voyage cannot be.

    Between calls, `candidate.plan` is the current plan, and may be edited.
    """
    return _anneal(
        by_reference(problem), by_reference(checkpoints), by_reference(candidate), by_reference(chain), stages
    )
