"""Kernels: the annealing loop, with penalties that rise where limits stay broken."""

import math
from typing import NamedTuple

from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from fgsp._solvers.continuous.parameters import PENALTIES
from fgsp._solvers.continuous.search.decode import REACH, decode, sum_up
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3
from fgsp._solvers.continuous.search.decoding.violations import better
from fgsp._solvers.continuous.search.moves.edits import copy_voyage, is_unchanged, settle, take_shortcuts
from fgsp._solvers.continuous.search.moves.propose import propose
from fgsp._solvers.continuous.search.moves.refit import begin_refit
from fgsp._solvers.continuous.search.moves.sampling import randint, slot_near, uniform
from fgsp._solvers.continuous.search.moves.stop_moves import simplify
from fgsp._solvers.continuous.search.tables.records import INFINITY, TINY, Problem, Table
from fgsp._solvers.continuous.search.tables.voyages import OUTSIDE, Candidate, Checkpoints, Score, VoyageList

CURRENT, BEST = 0, 1
# A move is decoded only if its estimates come within this share of a voyage's cost of being accepted.
_BENEFIT_OF_DOUBT = 0.01
_FOCUS = 0.2  # of moves, which go to where a limit is broken
_RISE = 1.3


class Stage:
    """A run of moves at one temperature. Penalties keep between two multiples of their base."""

    moves: int
    temperature: float
    least_penalty: float
    most_penalty: float
    relief: float  # the share by which a penalty falls while its limit is kept
    refit: float  # the chance that a move also simplifies its voyages, and that it refits all from there on
    compound: float  # the chance of one more edit nearby in the same move
    caution: float  # 0: a move may hope to remove all penalties within reach; higher: a random share


class Chain(NamedTuple):
    """Where one line of search stands."""

    current: VoyageList
    best: VoyageList
    scores: Table[Score]  # CURRENT and BEST
    unsaved: Table[bool]  # by slot: changed since the best plan was saved
    mix: Table[int]  # moves, each as often as it is to be picked


@kernel
def _adapted(penalty: float, base: float, short: bool, stage: Stage) -> float:
    penalty *= _RISE if short else 1 - stage.relief
    return max(stage.least_penalty * base, min(penalty, stage.most_penalty * base))


@inlined_kernel
def _adapt_penalties(problem: Problem, book: Checkpoints, total: Score, stage: Stage) -> None:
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
        tank, at = problem.tanks[index], book.tanks[book.blocks][index]
        tank.loss_penalty = min(
            tank.price * terms.harm_factor,
            _adapted(tank.loss_penalty, tank.base_penalty, at.lost_m3 > NOISE_M3, stage),
        )
        short = tank.end_need_m3 > at.by_horizon_m3 + NOISE_M3
        tank.end_penalty = _adapted(tank.end_penalty, tank.base_penalty, short, stage)
        tank.margin_penalty = _adapted(tank.margin_penalty, hour_short, may_press and at.short_h > 0, stage)


@kernel
def _note_starts(book: Checkpoints, candidate: Candidate, chain: Chain) -> None:
    for slot in range(len(chain.unsaved)):
        for k in range(chain.current.voyages[slot].count):
            start_h = max(book.legs[slot][k].start_h, TINY)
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
def _where_to_move(book: Checkpoints, candidate: Candidate) -> int:
    """Any open slot, but often one in or just before a block that breaks a limit."""
    editor = candidate.editor[0]
    slot = editor.first_slot + randint(editor, editor.end_slot - editor.first_slot)
    if uniform(editor) < _FOCUS:
        for block in range(slot // book.block_size, (editor.end_slot - 1) // book.block_size + 1):
            if book.scores[block].penalty > 0:
                slot = (block + 1) * book.block_size - 1 - int(48 * uniform(editor) ** 2)
                return max(editor.first_slot, min(slot, editor.end_slot - 1))
    return slot


@inlined_kernel
def _try_candidate(
    problem: Problem, book: Checkpoints, candidate: Candidate, chain: Chain, stage: Stage
) -> bool:
    """Adopt the candidate's schedule if the Metropolis rule accepts it."""
    editor, first, last, anchors = candidate.editor[0], book.blocks, 0, 0
    threshold = -stage.temperature * math.log(uniform(editor))
    allowance, onward = threshold + _BENEFIT_OF_DOUBT * problem.terms[0].voyage_cost, 0.0
    simplifying = stage.refit > 0 and uniform(editor) < stage.refit
    for index in range(editor.touched):
        slot = candidate.touched[index]
        voyage, old = candidate.plan.voyages[slot], chain.current.voyages[slot]
        if simplifying and voyage.role < OUTSIDE:
            simplify(problem, candidate, slot)
        if (
            problem.terms[0].has_shortcuts
            and voyage.count > 0
            and voyage.role < OUTSIDE
            and uniform(editor) < 0.4
        ):
            take_shortcuts(problem, candidate, slot)
        if voyage.edited and not settle(problem, candidate, slot):
            return False
        if is_unchanged(candidate.plan, chain.current, slot):
            continue
        allowance += old.estimate - voyage.estimate + (max(0.0, book.excess[slot]) if old.count else 0.0)
        anchors, onward = (
            anchors + voyage.anchors - old.anchors,
            onward + voyage.onward_cost - old.onward_cost,
        )
        first, last = min(first, slot // book.block_size), max(last, slot // book.block_size)
    if first > last or anchors < 0:
        return False
    if (book.blocks - last) * book.block_size < 5 * len(problem.vessels):  # a ship's last voyage gets it back
        allowance += max(0.0, onward)
    hope, ahead = 1 / (1 + stage.caution * uniform(editor) ** 2), book.scores[book.blocks].penalty
    for block in range(first, min(last + REACH // book.block_size + 1, book.blocks) if allowance < 0 else 0):
        ahead += book.scores[block].penalty * (1 if block > last else 1 / hope)
    if allowance + hope * ahead < 0:
        return False
    if stage.refit > 0 and uniform(editor) < stage.refit:
        begin_refit(problem, candidate, book.tanks[0])
        last = book.blocks
    accepted = decode(problem, book, candidate, first, last, allowance, hope) <= threshold
    candidate.refit[0].active = False
    if accepted:
        decode(problem, book, candidate, first, last, INFINITY, 1.0)
    return accepted


@inlined_kernel
def _move(problem: Problem, book: Checkpoints, candidate: Candidate, chain: Chain, stage: Stage) -> None:
    editor, near = candidate.editor[0], _where_to_move(book, candidate)
    while True:
        propose(problem, candidate, chain.mix[randint(editor, len(chain.mix))], near)
        if uniform(editor) >= stage.compound:
            break
        near = slot_near(editor, near, editor.reach)
    accepted = _try_candidate(problem, book, candidate, chain, stage)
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
        sum_up(problem, book, chain.scores[CURRENT])
        _keep_if_best(chain)
        if stage.refit > 0:
            _note_starts(book, candidate, chain)


@kernel
def _anneal(
    problem: Problem, book: Checkpoints, candidate: Candidate, chain: Chain, stages: Table[Stage]
) -> bool:
    editor = candidate.editor[0]
    for slot in range(len(chain.unsaved)):
        editor.failed = slot
        if candidate.plan.voyages[slot].edited and not settle(problem, candidate, slot):
            return False
        copy_voyage(candidate.plan, slot, chain.current, slot)
        chain.unsaved[slot] = True
    for half in range(2 * len(stages) + 1):
        if decode(problem, book, candidate, 0, book.blocks, INFINITY, 1.0) == INFINITY:
            return False
        sum_up(problem, book, chain.scores[CURRENT])
        _keep_if_best(chain)
        if half % 2:
            _note_starts(book, candidate, chain)
            for _ in range(stages[half // 2].moves):
                _move(problem, book, candidate, chain, stages[half // 2])
        elif half < 2 * len(stages):
            _adapt_penalties(problem, book, chain.scores[CURRENT], stages[half // 2])
    return True


def anneal(
    problem: Problem, book: Checkpoints, candidate: Candidate, chain: Chain, stages: Table[Stage]
) -> bool:
    """Run these stages, leaving the current plan wholly decoded. False if some voyage cannot be.

    Between calls, `candidate.plan` is the current plan, and may be edited.
    """
    return _anneal(
        by_reference(problem), by_reference(book), by_reference(candidate), by_reference(chain), stages
    )
