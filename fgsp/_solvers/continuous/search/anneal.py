"""Kernels: the annealing loop."""

import math

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import BLOCK, Cursor, Draft, Ledger, Problem, Score, Table, Voyage
from fgsp._solvers.continuous.search.decode import INFINITY, adopt, better, decode, estimate
from fgsp._solvers.continuous.search.edits import below, chance
from fgsp._solvers.continuous.search.moves import propose

CURRENT, BEST = 0, 1
# A move is decoded only if its estimates come within this share of a voyage's cost of being accepted.
_BENEFIT_OF_DOUBT = 0.01
_REACH = 6  # blocks after a move in which it may be expected to remove a penalty
_FOCUS = 0.2


@kernel
def _decode_all(problem: Problem, ledger: Ledger, voyages: Table[Voyage], total: Score) -> bool:
    change, end = decode(problem, ledger, voyages, 0, ledger.blocks, INFINITY)
    if change == INFINITY:
        return False
    adopt(ledger, 0, end, total)
    for slot in range(len(voyages)):
        voyages[slot].excess = -voyages[slot].estimate
        for k in range(voyages[slot].count):
            voyages[slot].excess += ledger.legs[slot][k].cost + ledger.legs[slot][k].regret
    return True


@inlined_kernel
def _judge(
    problem: Problem, ledger: Ledger, draft: Draft, current: Table[Voyage], total: Score, threshold: float
) -> bool:
    """Adopt the draft's schedule if it is at most `threshold` dearer."""
    first, last, rise, excess, pins = ledger.blocks, 0, 0.0, 0.0, 0
    for index in range(draft.cursor[0].touched):
        slot = draft.touched[index]
        voyage = draft.voyages[slot]
        if voyage.edited:
            voyage.estimate, voyage.edited = estimate(problem, voyage), False
            excess += max(0.0, current[slot].excess)
        rise += voyage.estimate - current[slot].estimate
        pins += voyage.pins - current[slot].pins
        first, last = min(first, slot // BLOCK), max(last, slot // BLOCK)
    allowance = threshold - rise + ledger.scores[ledger.blocks].penalty
    for block in range(first, min(last + _REACH, ledger.blocks)):
        allowance += ledger.scores[block].penalty
    if first > last or pins < 0 or allowance + excess + _BENEFIT_OF_DOUBT * problem.prices[0].voyage < 0:
        return False
    change, end = decode(problem, ledger, draft.voyages, first, last, allowance + excess)
    if change > threshold:
        return False
    adopt(ledger, first, end, total)
    return True


@kernel
def _keep_if_best(
    current: Table[Voyage], best: Table[Voyage], scores: Table[Score], unsaved: Table[bool]
) -> None:
    if better(scores[CURRENT], scores[BEST]):
        scores[BEST] = scores[CURRENT]
        for slot in range(len(current)):
            if unsaved[slot]:
                best[slot], unsaved[slot] = current[slot], False


@kernel
def _where_to_move(scores: Table[Score], blocks: int, cursor: Table[Cursor]) -> int:
    """Any slot, but often one in or just before a block that breaks a limit."""
    block = below(cursor, blocks)
    if chance(cursor) < _FOCUS:
        for step in range(blocks):
            if scores[(block + step) % blocks].penalty > 0:
                block = max(0, (block + step) % blocks - below(cursor, 3))
                break
    return block * BLOCK + below(cursor, BLOCK)


def anneal(
    problem: Problem,
    ledger: Ledger,
    draft: Draft,
    current: Table[Voyage],
    best: Table[Voyage],
    scores: Table[Score],
    moves: int,
    temperature: float,
) -> bool:
    """Try this many moves, leaving the current plan's legs in the ledger. False if it is no plan at all."""
    for slot in range(len(current)):
        current[slot].estimate = estimate(problem, current[slot])
        if current[slot].estimate == INFINITY:
            return False
    if not _decode_all(problem, ledger, current, scores[CURRENT]):
        return False
    _keep_if_best(current, best, scores, ledger.unsaved)
    for slot in range(len(current)):
        draft.voyages[slot] = current[slot]
    ends = ledger.sites[ledger.blocks]
    draft = Draft(draft.voyages, draft.touched, draft.marked, draft.found, draft.cursor, ends)
    for _ in range(moves):
        propose(problem, draft, current, _where_to_move(ledger.scores, ledger.blocks, draft.cursor))
        threshold = -temperature * math.log(chance(draft.cursor))
        accepted = _judge(problem, ledger, draft, current, scores[CURRENT], threshold)
        for index in range(draft.cursor[0].touched):
            slot = draft.touched[index]
            draft.marked[slot] = False
            if accepted:
                current[slot], ledger.unsaved[slot] = draft.voyages[slot], True
            else:
                draft.voyages[slot] = current[slot]
        draft.cursor[0].touched = 0
        if accepted:
            _keep_if_best(current, best, scores, ledger.unsaved)
    return moves == 0 or _decode_all(problem, ledger, current, scores[CURRENT])
