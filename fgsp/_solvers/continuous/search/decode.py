"""Kernels: decode the list, redoing only the blocks that a change reaches."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.decoding.timing import commit, time_voyage
from fgsp._solvers.continuous.search.decoding.vessel_choice import choose_vessel
from fgsp._solvers.continuous.search.decoding.violations import add, clear, miss_cargo, score_end
from fgsp._solvers.continuous.search.moves.refit import refit_voyage
from fgsp._solvers.continuous.search.tables.records import INFINITY, NONE, Problem, Table, Vessel
from fgsp._solvers.continuous.search.tables.voyages import (
    OUTSIDE,
    UNLIFTED,
    BerthState,
    Candidate,
    Checkpoints,
    Score,
    State,
    TankState,
    VesselState,
)

REACH = 96  # slots after a move in which it may be expected to remove a penalty
_MOST_SAVED = 0.3  # of a voyage's cost: by so much a block's excess may be under its penalty
_NEARBY = 16  # slots in which what one voyage gives up may be won back by another


@inlined_kernel
def _copy_state(checkpoints: Checkpoints, source: int, target: int) -> None:
    vessels = checkpoints.vessels[target]
    tanks = checkpoints.tanks[target]
    berths = checkpoints.berths[target]
    for index in range(len(vessels)):
        vessels[index] = checkpoints.vessels[source][index]
    for index in range(len(tanks)):
        tanks[index] = checkpoints.tanks[source][index]
    for index in range(len(berths)):
        berths[index] = checkpoints.berths[source][index]


@inlined_kernel
def _same_tanks(ours: Table[TankState], theirs: Table[TankState]) -> bool:
    for index in range(len(ours)):
        a = ours[index]
        b = theirs[index]
        if abs(a.taken_m3 - b.taken_m3) + abs(a.start_h - b.start_h) + abs(a.end_h - b.end_h) > 1e-7:
            return False
        if abs(a.by_horizon_m3 - b.by_horizon_m3) > 1e-7:
            return False
    return True


@inlined_kernel
def _mix(hour: float, kind: int) -> int:
    """Sums of these are equal for the same items in any order, and hardly ever otherwise."""
    number = int(hour * 1e6 + 0.37) + kind * 1_000_000_007
    return number * number * (number + 12_345)


@kernel
def _fingerprint(
    vessels: Table[Vessel], ships: Table[VesselState], berths: Table[BerthState], anonymous: bool
) -> int:
    total = 0
    for index in range(len(ships)):
        ship = ships[index]
        who = vessels[index].twin if anonymous and not ship.on_voyage else index + len(ships)
        total += _mix(ship.free_h, (who * 4096 + ship.origin) * 2 + int(ship.used))
    for index in range(len(berths)):
        berth = berths[index]
        total += _mix(berth.free_h + 0.31 * berth.gap_from_h + 0.57 * berth.gap_to_h, -1 - berth.site)
    return total


@inlined_kernel
def _has_rejoined(problem: Problem, checkpoints: Checkpoints, state: State, row: int) -> bool:
    if not _same_tanks(state.tanks, checkpoints.tanks[row]):
        return False
    anonymous = problem.terms[0].anonymous
    ours = _fingerprint(problem.vessels, state.vessels, state.berths, anonymous)
    return ours == _fingerprint(problem.vessels, checkpoints.vessels[row], checkpoints.berths[row], anonymous)


@kernel
def _next_deferred(ships: Table[VesselState], any_lag: bool) -> int:
    """The ship whose partly decoded voyage goes on now, if any."""
    best = NONE
    for index in range(len(ships)):
        if ships[index].slot != NONE and (best == NONE or ships[index].lag < ships[best].lag):
            best = index
    return best if any_lag or ships[best].lag <= 0 else NONE


@kernel
def _refitted(problem: Problem, state: State, candidate: Candidate, slot: int) -> bool:
    voyage = candidate.plan.voyages[slot]
    if voyage.role >= OUTSIDE:
        return True
    index = voyage.vessel
    if index == NONE:
        index = choose_vessel(problem, state, voyage, candidate.plan.stops[slot][0])
    return index != NONE and refit_voyage(problem, state, candidate, slot, index) and voyage.count > 0


@inlined_kernel
def _decode_block(
    problem: Problem,
    checkpoints: Checkpoints,
    candidate: Candidate,
    state: State,
    block: int,
    saving: bool,
    score: Score,
    most_penalty: float,
) -> int:
    """Returns the slot that could not be decoded within this penalty, if any."""
    plan = candidate.plan
    slot = block * checkpoints.block_size
    end = (block + 1) * checkpoints.block_size
    clear(score)
    while True:
        while slot < end and plan.voyages[slot].count == 0:
            slot += 1
        index = NONE
        if score.deferred > 0:
            index = _next_deferred(state.vessels, slot == end and block == checkpoints.blocks - 1)
        if index != NONE:
            timed = state.vessels[index].slot
            first = state.vessels[index].next_stop
            score.deferred -= 1
        elif slot == end:
            return NONE
        else:
            timed = slot
            first = 0
            index = plan.voyages[slot].vessel
            slot = slot + 1
            if candidate.refit[0].active and not _refitted(problem, state, candidate, timed):
                return timed
            score.estimate += plan.voyages[timed].estimate
        voyage = plan.voyages[timed]
        stops = plan.stops[timed]
        legs = checkpoints.legs[timed if saving else len(checkpoints.legs) - 1]
        if voyage.role == UNLIFTED:
            before = score.penalty
            miss_cargo(problem.terms[0], score, INFINITY)
            score.excess += score.penalty - before
            continue
        parts = plan.parts[timed]
        left = most_penalty - score.penalty
        last = (
            time_voyage(problem, state, voyage, stops, parts, legs, checkpoints.undo, first, index, left) - 1
        )
        voyage_score = checkpoints.undo.scores[0]
        if last < 0 or not voyage_score.excess < INFINITY:
            return timed
        commit(problem, state, voyage, stops[last], legs[last], voyage_score, score)
        if saving and first == 0:
            checkpoints.excess[timed] = voyage_score.excess - voyage_score.penalty
        for other in range(len(state.vessels) if score.deferred > 0 else 0):
            state.vessels[other].lag -= 1
        ship = state.vessels[legs[last].vessel]
        ship.on_voyage = last + 1 < voyage.count
        ship.slot = NONE
        if ship.on_voyage:
            ship.slot = timed
            ship.next_stop = last + 1
            ship.lag = stops[last + 1].lag
            score.deferred += 1


@inlined_kernel
def _nearby_excess(checkpoints: Checkpoints, block: int) -> float:
    total = 0.0
    for later in range(
        block + 1, min(block + 1 + max(1, _NEARBY // checkpoints.block_size), checkpoints.blocks)
    ):
        total += max(0.0, checkpoints.scores[later].excess - checkpoints.scores[later].penalty)
    return total


@kernel
def decode(
    problem: Problem,
    checkpoints: Checkpoints,
    candidate: Candidate,
    first: int,
    last: int,
    allowance: float,
    recoverable: float,
) -> float:
    """Decode from block `first`, and past `last` until the state is the current plan's again.

    Returns the change in value. With an infinite `allowance` the result becomes the current plan. Otherwise
    it gives up, with an infinite change, once the excess has grown by more than the allowance and what
    it may yet win back, which includes the `recoverable` share of the penalties within reach.
    """
    editor = candidate.editor[0]
    work = checkpoints.blocks + 1
    saving = allowance == INFINITY
    _copy_state(checkpoints, first, work)
    state = State(checkpoints.vessels[work], checkpoints.tanks[work], checkpoints.berths[work])
    score = checkpoints.scores[work]
    score.deferred = checkpoints.scores[first - 1].deferred if first > 0 else 0
    change = 0.0
    reach = min(last + REACH // checkpoints.block_size + 1, checkpoints.blocks)
    ahead = checkpoints.scores[checkpoints.blocks].penalty
    for block in range(first, reach):
        ahead += checkpoints.scores[block].penalty
    for block in range(first, checkpoints.blocks):
        old = checkpoints.scores[block]
        ahead -= old.penalty if block < reach else 0.0
        most_excess = allowance + old.excess + recoverable * ahead + _nearby_excess(checkpoints, block)
        most_penalty = most_excess + _MOST_SAVED * problem.terms[0].voyage_cost
        editor.failed = _decode_block(
            problem, checkpoints, candidate, state, block, saving, score, most_penalty
        )
        if editor.failed != NONE:
            return INFINITY
        change += score.estimate + score.excess - old.estimate - old.excess
        allowance -= score.excess - old.excess
        if score.excess > most_excess:
            return INFINITY
        settled = last <= block < checkpoints.blocks - 1 and score.deferred == 0 and old.deferred == 0
        settled = settled and _has_rejoined(problem, checkpoints, state, block + 1)
        if saving:
            checkpoints.scores[block] = checkpoints.scores[work]
        if settled:
            return change
        if saving:
            _copy_state(checkpoints, work, block + 1)
    score_end(problem, state, score)
    old = checkpoints.scores[checkpoints.blocks]
    change += score.estimate + score.excess - old.estimate - old.excess
    if saving:
        checkpoints.scores[checkpoints.blocks] = checkpoints.scores[work]
        _copy_state(checkpoints, work, checkpoints.blocks)
    return change


@inlined_kernel
def sum_up(problem: Problem, checkpoints: Checkpoints, total: Score) -> None:
    clear(total)
    for block in range(checkpoints.blocks + 1):
        add(total, checkpoints.scores[block])
    total.cost = total.estimate + total.excess - total.penalty + total.loss_cost
    total.harm = max(0.0, total.loss_cost + total.late_cost - problem.terms[0].tolerated_harm)
