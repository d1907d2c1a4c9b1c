"""Kernels: turn the list of voyages into a schedule, redoing only the blocks that a change reaches."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.levels import pumping_h
from fgsp._solvers.continuous.data.records import (
    BLOCK,
    NONE,
    TINY,
    Ledger,
    Problem,
    Score,
    State,
    Table,
    Voyage,
)
from fgsp._solvers.continuous.search.timing import EMPTY_M3, book_loss, commit_voyage, pace_of, time_voyage

INFINITY = float("inf")


@kernel
def estimate(problem: Problem, voyage: Voyage) -> float:
    """What the voyage costs at best; infinite if it breaks a rule whatever its times. Counts its pins."""
    voyage.pins = 0
    if voyage.count == 0:
        return 0.0
    kind, cargo_m3, here, cost = problem.kinds[voyage.kind], 0.0, NONE, 0.0
    if voyage.opening:
        hull = problem.hulls[voyage.hull]
        cargo_m3, here = hull.cargo_m3, voyage.stops[0].site
        if hull.bound_for != NONE and hull.bound_for != here:
            return INFINITY
    for k in range(voyage.count):
        stop, last = voyage.stops[k], k == voyage.count - 1
        site, pace = problem.sites[stop.site], problem.paces[pace_of(kind, stop, cargo_m3)]
        volume_m3 = cargo_m3 if last else stop.volume_m3
        nm = site.approach_nm if here == NONE else problem.nm[here, stop.site]
        cost += nm * (pace.laden_cost_per_nm if cargo_m3 > EMPTY_M3 else pace.ballast_cost_per_nm)
        cost += site.call_cost + (site.mooring_h + pumping_h(site, volume_m3)) * kind.alongside_cost_per_h
        cargo_m3 += -volume_m3 if site.is_port else volume_m3
        here = stop.site
        if site.is_port:
            fits = last or (volume_m3 > EMPTY_M3 and cargo_m3 > 2 * EMPTY_M3)
        else:
            fits = not last and cargo_m3 <= kind.capacity_m3 + TINY and volume_m3 >= site.min_lift_m3 - TINY
        if not (fits and problem.allowed[voyage.kind, stop.site]):
            return INFINITY
        if stop.wish == NONE:
            cost += problem.prices[0].change
            continue
        wish = problem.wishes[stop.wish]
        same = wish.site == stop.site and wish.hull == voyage.hull
        if wish.pinned and stop.held and same and (last or abs(wish.volume_m3 - volume_m3) < TINY):
            voyage.pins += 1
    return cost


@kernel
def clear(score: Score) -> None:
    score.fault = score.lost_m3 = score.short_h = score.cost = 0.0
    score.value = score.penalty = score.excess = 0.0


@kernel
def copy_state(ledger: Ledger, source: int, target: int) -> None:
    for index in range(len(ledger.hulls[0])):
        ledger.hulls[target][index] = ledger.hulls[source][index]
    for index in range(len(ledger.sites[0])):
        ledger.sites[target][index] = ledger.sites[source][index]
    for index in range(len(ledger.berths[0])):
        ledger.berths[target][index] = ledger.berths[source][index]


@inlined_kernel
def _same_state(ledger: Ledger, one: int, other: int) -> bool:
    for index in range(len(ledger.hulls[0])):
        a, b = ledger.hulls[one][index], ledger.hulls[other][index]
        if a.site != b.site or abs(a.free_h - b.free_h) > 1e-9 or a.used != b.used:
            return False
    for index in range(len(ledger.sites[0])):
        c, d = ledger.sites[one][index], ledger.sites[other][index]
        if abs(c.taken_m3 - d.taken_m3) > 1e-7 or abs(c.next_start_h - d.next_start_h) > 1e-9:
            return False
    for index in range(len(ledger.berths[0])):
        e, f = ledger.berths[one][index], ledger.berths[other][index]
        if abs(e.free_h - f.free_h) + abs(e.gap_from_h - f.gap_from_h) + abs(e.gap_to_h - f.gap_to_h) > 1e-9:
            return False
    return True


@inlined_kernel
def _score_end(problem: Problem, state: State, score: Score) -> None:
    """Oil left to overflow, lifts never made, and the ships' fixed costs."""
    clear(score)
    for index in range(len(problem.sites)):
        site, at_site = problem.sites[index], state.sites[index]
        if site.has_tank and site.need_m3 > at_site.taken_m3 + 1e-3:
            book_loss(site, site.need_m3 - at_site.taken_m3, score)
        if site.must_lift and at_site.next_start_h < 0:
            score.fault += 10
    score.penalty += score.fault * problem.prices[0].voyage
    score.value = score.penalty
    for index in range(len(problem.hulls)):
        if state.hulls[index].used:
            score.cost += problem.hulls[index].fixed_cost
            score.value += problem.hulls[index].fixed_cost


@kernel
def decode(
    problem: Problem, ledger: Ledger, voyages: Table[Voyage], first: int, last: int, allowance: float
) -> tuple[float, int]:
    """Decode from block `first` into the trial rows, past `last` until the state is the current plan's.

    Returns the change in value and the block after the last one decoded. Gives up, with an infinite
    change, once the voyages have run more than `allowance` further over their estimates than before.
    """
    trial, change = ledger.blocks + 1, 0.0
    allowance += ledger.scores[first].excess - ledger.scores[first].penalty
    for block in range(first, ledger.blocks):
        row = trial + block + 1
        copy_state(ledger, first if block == first else row - 1, row)
        state = State(ledger.hulls[row], ledger.sites[row], ledger.berths[row])
        score = ledger.scores[trial + block]
        clear(score)
        if block + 1 < ledger.blocks:  # what is given up here may be won back just after
            allowance += ledger.scores[block + 1].excess - ledger.scores[block + 1].penalty
        for slot in range(block * BLOCK, (block + 1) * BLOCK):
            voyage = voyages[slot]
            if voyage.count == 0:
                continue
            value = time_voyage(problem, state, voyage, ledger.legs[slot])
            score.value += value
            score.excess += value - voyage.estimate
            if value == INFINITY or score.excess > allowance:
                return INFINITY, block
            commit_voyage(problem.sites, state, voyage, ledger.legs[slot], score)
        score.penalty += score.fault * problem.prices[0].voyage
        allowance -= score.excess
        change += score.value - ledger.scores[block].value
        if last <= block < ledger.blocks - 1 and _same_state(ledger, row, block + 1):
            return change, block + 1
    row = trial + ledger.blocks
    _score_end(problem, State(ledger.hulls[row], ledger.sites[row], ledger.berths[row]), ledger.scores[row])
    return change + ledger.scores[row].value - ledger.scores[ledger.blocks].value, trial


@kernel
def adopt(ledger: Ledger, first: int, end: int, total: Score) -> None:
    """Make the trial rows of these blocks the current ones, and sum the plan's score."""
    trial = ledger.blocks + 1
    for block in range(first, end):
        ledger.scores[block] = ledger.scores[trial + block]
        if block < ledger.blocks:
            copy_state(ledger, trial + block + 1, block + 1)
    clear(total)
    for block in range(trial):
        score = ledger.scores[block]
        total.fault += score.fault
        total.lost_m3 += score.lost_m3
        total.short_h += score.short_h
        total.cost += score.cost
        total.value += score.value
        total.penalty += score.penalty


@kernel
def better(one: Score, other: Score) -> bool:
    if abs(one.fault - other.fault) > TINY:
        return one.fault < other.fault
    # Differences within noise do not count, except the step to none at all.
    if abs(one.lost_m3 - other.lost_m3) > 0.01 or (one.lost_m3 > 0) != (other.lost_m3 > 0):
        return one.lost_m3 < other.lost_m3
    if abs(one.short_h - other.short_h) > 1e-4:
        return one.short_h < other.short_h
    return one.cost < other.cost - 1e-12 * abs(other.cost)
