"""Kernels: time the calls in the order in which the ships get to them."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.calls.records import Workspace
from fgsp._solvers.continuous.calls.timing import make_call, open_hours, overflow, violate
from fgsp._solvers.continuous.parameters import CALLS
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3
from fgsp._solvers.continuous.search.tables.records import INFINITY, Problem

# This share of the current plan's excess, from so many steps ahead on, is taken to recur.
_SURE_SHARE = 0.75
_STEPS_AHEAD = 4


@inlined_kernel
def _await_turn(problem: Problem, space: Workspace, index: int) -> bool:
    """Note about when the ship gets to its next call. False if it has none."""
    ship = space.ships[len(space.ships) - 1][index]
    if ship.next_call >= space.routes[index].count:
        return False
    call = space.calls[index][ship.next_call]
    ship_class = problem.classes[problem.vessels[index].vessel_class]
    speed = problem.speeds[call.speed if call.speed >= 0 else ship_class.ballast_speed]
    ship.turn_h = ship.free_h + problem.nm[ship.here, call.site] * speed.h_per_nm
    if call.gap >= 0:
        from_h, to_h = open_hours(problem, problem.sites[call.site], call.gap)
        ship.turn_h = max(min(max(ship.turn_h, from_h), to_h), call.turn_h)
    return True


@inlined_kernel
def _copy_state(space: Workspace, source: int, target: int) -> None:
    space.scores[target] = space.scores[source]
    for index in range(len(space.routes)):
        space.ships[target][index] = space.ships[source][index]
    for index in range(len(space.tanks)):
        space.sites[target][index] = space.sites[source][index]


@inlined_kernel
def left_to_lose_m3(space: Workspace, site: int) -> float:
    """After the last call of the last decoding."""
    over_m3 = space.sites[len(space.sites) - 1][site].level_m3 - space.tanks[site].safe_m3
    return over_m3 if over_m3 > 10 * NOISE_M3 else 0.0


@inlined_kernel
def _score_end(problem: Problem, space: Workspace) -> None:
    for site in range(len(space.tanks)):
        over_m3 = left_to_lose_m3(space, site)
        if over_m3 > 0:
            overflow(problem, space, site, over_m3)
        if problem.sites[site].must_lift and space.sites[len(space.sites) - 1][site].start_h < 0:
            violate(space, site, CALLS.no_lift * problem.terms[0].voyage_cost, 1.0)


@kernel
def decode(problem: Problem, space: Workspace, step: int, most: float, share: float) -> float:
    """The excess and penalty, decoded from this step on; infinite once they seem sure to pass the most.

    Only this share of the penalty, or its lasting part, counts towards that. With no most, the calls take
    what decoding gave them, and the states are saved.
    """
    scratch = len(space.scores) - 1
    saving = most == INFINITY
    steps = space.cooling[0].steps
    _copy_state(space, step, scratch)
    ships = space.ships[scratch]
    score = space.scores[scratch]
    sailing = space.sailing
    count = 0
    for index in range(len(ships)):
        if _await_turn(problem, space, index):
            sailing[count] = index
            count += 1
    while count:
        first = 0
        for other in range(1, count):
            first = other if ships[sailing[other]].turn_h < ships[sailing[first]].turn_h else first
        index = sailing[first]
        ship = ships[index]
        made = space.calls[index][ship.next_call] if saving else space.made[step]
        made.ship = index
        made.site = space.calls[index][ship.next_call].site
        made.position = ship.next_call
        made.step = step
        make_call(problem, space, ship, index, made)
        step += 1
        if not _await_turn(problem, space, index):
            count -= 1
            sailing[first] = sailing[count]
        ahead = space.scores[steps].excess - space.scores[min(step + _STEPS_AHEAD, steps)].excess
        if saving:
            _copy_state(space, scratch, step)
        elif score.excess + max(score.lasting, share * score.penalty) + _SURE_SHARE * ahead > most:
            return INFINITY
    _score_end(problem, space)
    if saving:
        space.cooling[0].steps = step
    return score.excess + score.penalty
