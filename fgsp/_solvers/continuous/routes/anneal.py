"""Kernels: one short annealing run on routes, with weights that rise where limits stay broken."""

import math

from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import INFINITY, NONE, Problem, Table
from fgsp._solvers.continuous.decoding.tanks import NOISE_M3
from fgsp._solvers.continuous.moves.sampling import randint, uniform
from fgsp._solvers.continuous.routes.balance import balance
from fgsp._solvers.continuous.routes.decode import decode
from fgsp._solvers.continuous.routes.edits import edit, tidy
from fgsp._solvers.continuous.routes.moves import MEND, NUDGE, propose
from fgsp._solvers.continuous.routes.records import Call, Work

CALL_COST = 0.01  # of a voyage's cost, added to each call while searching: free calls would pile up
_STAGE_MOVES, _RISE, _FALL = 600, 1.6, 0.94
_FOCUS, _COMPOUND = 0.55, 0.25  # the shares of moves that go to a trouble, and that make two edits
_MENDS = 5  # moves that follow one which has added to the violation
_LEAST_EXCESS = 0.25  # of the current plan's: a move that leaves no room for so much is not decoded
_LASTING_PENALTY = 0.005  # the share that is expected to outlast balancing
_LEEWAY = 0.1  # of a voyage's cost: balancing sees more loss than the next decoding will


@kernel
def _add_trouble(
    work: Work, site: int, ship: int, k: int, hour: float, lost_m3: float, late_h: float
) -> None:
    trouble = work.troubles[work.course[0].troubles]
    trouble.site, trouble.ship, trouble.call = site, ship, k
    trouble.hour, trouble.lost_m3, trouble.late_h = hour, lost_m3, late_h
    work.course[0].troubles += 1


@inlined_kernel
def _keep_if_best(work: Work, row: int, cost: float) -> None:
    kept, violation = work.kept[row], work.course[0].violation
    if violation > kept.most_violation:
        return
    if cost + kept.weight * violation < (kept.cost + kept.weight * kept.violation) * (1 - 1e-9):
        kept.cost, kept.violation, kept.count = cost, violation, 0
        for ship in range(len(work.routes)):
            for k in range(work.routes[ship].count):
                work.calls[ship][k].ship = ship
                work.kept_calls[row][kept.count] = work.calls[ship][k]
                kept.count += 1


@kernel
def _adopt(problem: Problem, work: Work, step: int) -> None:
    """Make the routes the current plan."""
    course, terms, scratch = work.course[0], problem.terms[0], len(work.tallies) - 1
    course.value, course.violation, course.troubles = decode(problem, work, step, INFINITY, 1.0), 0.0, 0
    work.troubles[0].site, work.troubles[0].lost_m3 = NONE, 0.0
    cost = terms.base_cost + work.tallies[scratch].excess - course.steps * CALL_COST * terms.voyage_cost
    for ship in range(len(work.routes)):
        route = work.routes[ship]
        route.touched, course.value = False, course.value + route.estimate
        cost += route.estimate + (problem.vessels[ship].fixed_cost - route.fixed_cost) * (route.count > 0)
        for k in range(route.count):
            call = work.calls[ship][k]
            if call.lost_m3 > 0 or call.late_h > 0:
                _add_trouble(work, call.site, ship, k, call.start_h, call.lost_m3, call.late_h)
    for site in range(len(work.stores)):
        at = work.sites[scratch][site]
        course.violation, over_m3 = course.violation + at.violation, at.level_m3 - work.stores[site].safe_m3
        if over_m3 > 10 * NOISE_M3:
            _add_trouble(work, site, NONE, 0, terms.horizon_h, over_m3, 0.0)
    for row in range(len(work.kept)):
        _keep_if_best(work, row, cost)


@inlined_kernel
def _edit_routes(problem: Problem, work: Work) -> None:
    editor, course = work.editor[0], work.course[0]
    course.first_step, course.near_h, course.site = course.steps + 1, -1.0, NONE
    if course.troubles and uniform(editor) < _FOCUS:
        trouble = work.troubles[randint(editor, course.troubles)]
        course.site, course.near_h = trouble.site, trouble.hour * (1 - uniform(editor) * uniform(editor))
    if course.troubles and course.mends_due:
        course.mends_due -= 1
        propose(problem, work, MEND if uniform(editor) < 0.65 else NUDGE)
    else:
        propose(problem, work, work.mix[randint(editor, len(work.mix))])
    if uniform(editor) < _COMPOUND:
        propose(problem, work, work.mix[randint(editor, len(work.mix))])


@inlined_kernel
def _passes(problem: Problem, work: Work, calls: int, most: float) -> bool:
    """A move that fails only by its penalty is tried again with its volumes balanced."""
    course, tally = work.course[0], work.tallies[len(work.tallies) - 1]
    value = decode(problem, work, course.first_step, most, _LASTING_PENALTY)
    if value <= most:
        return True
    if value == INFINITY or tally.excess + max(tally.lasting, _LASTING_PENALTY * tally.penalty) > most:
        return False
    changed = balance(problem, work, calls, most - tally.excess + _LEEWAY * problem.terms[0].voyage_cost)
    return changed and decode(problem, work, course.first_step, most, 1.0) <= most


@inlined_kernel
def _move(problem: Problem, work: Work, temperature: float) -> None:
    course, calls = work.course[0], 0
    _edit_routes(problem, work)
    if course.first_step > course.steps:
        return
    most = course.value - temperature * math.log(uniform(work.editor[0]))
    for ship in range(len(work.routes)):
        if work.routes[ship].touched:
            tidy(problem, work, ship)
        most, calls = most - work.routes[ship].estimate, calls + work.routes[ship].count
    hopeful = calls < len(work.tallies) - 1 and most > _LEAST_EXCESS * work.tallies[course.steps].excess
    if hopeful and _passes(problem, work, calls, most):
        before = course.violation
        _adopt(problem, work, course.first_step)
        course.mends_due = _MENDS if course.violation > before * 1.001 else course.mends_due
        return
    for ship in range(len(work.routes)):
        route = work.routes[ship]
        if route.touched:
            route.touched, route.count, route.estimate = False, route.old_count, route.old_estimate
            for k in range(route.count):
                work.calls[ship][k] = work.old_calls[ship][k]


@kernel
def _anneal(problem: Problem, work: Work) -> None:
    course, stages = work.course[0], max(2, work.course[0].moves // _STAGE_MOVES)
    for ship in range(len(work.routes)):
        edit(problem, work, ship, 0)
        tidy(problem, work, ship)
    for stage in range(stages):
        share = stage / (stages - 1)
        most = course.first_weight * (course.last_weight / course.first_weight) ** share
        _adopt(problem, work, 0)
        for site in range(len(work.stores)):
            store, broken = work.stores[site], work.sites[len(work.sites) - 1][site].violation > 0
            store.weight = max(
                0.9 * min(1.0, course.first_weight), min(most, store.weight * (_RISE if broken else _FALL))
            )
        _adopt(problem, work, 0)
        temperature = course.hot * (course.cold / course.hot) ** share
        for _ in range(course.moves // stages):
            _move(problem, work, temperature)


def anneal_routes(problem: Problem, work: Work, calls: Table[Call]) -> None:
    """Anneal from these calls, which are in each ship's order. The results are in `work.kept`."""
    for index in range(len(calls)):
        ship = calls[index].ship
        work.calls[ship][work.routes[ship].count] = calls[index]
        work.routes[ship].count += 1
    _anneal(by_reference(problem), by_reference(work))
