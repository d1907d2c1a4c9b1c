"""Kernels: one short annealing run of the call search, with weights that rise where limits stay broken."""

import math

from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from fgsp._solvers.continuous.calls.balance import balance
from fgsp._solvers.continuous.calls.decode import decode, left_to_lose_m3
from fgsp._solvers.continuous.calls.edits import edit, tidy
from fgsp._solvers.continuous.calls.moves import MEND, NUDGE, propose
from fgsp._solvers.continuous.calls.records import Call, Workspace
from fgsp._solvers.continuous.parameters import CALLS
from fgsp._solvers.continuous.search.moves.sampling import randint, uniform
from fgsp._solvers.continuous.search.tables.records import INFINITY, NONE, Problem, Table

_MENDS = 5  # moves that follow one which has added to the violation
_WORSE = 1.001  # times the violation before
_LEAST_EXCESS = 0.25  # of the current plan's: a move that leaves no room for so much is not decoded
_LASTING_PENALTY = 0.005  # the share that is expected to outlast balancing
_LEEWAY = 0.1  # of a voyage's cost: balancing sees more loss than the next decoding will


@kernel
def _add_breach(
    space: Workspace, site: int, ship: int, k: int, hour: float, lost_m3: float, late_h: float
) -> None:
    breach = space.breaches[space.cooling[0].breaches]
    breach.site = site
    breach.ship = ship
    breach.call = k
    breach.hour = hour
    breach.lost_m3 = lost_m3
    breach.late_h = late_h
    space.cooling[0].breaches += 1


@inlined_kernel
def _keep_if_best(space: Workspace, row: int, cost: float) -> None:
    kept = space.kept[row]
    violation = space.cooling[0].violation
    if violation > kept.most_violation:
        return
    if cost + kept.weight * violation < (kept.cost + kept.weight * kept.violation) * (1 - 1e-9):
        kept.cost = cost
        kept.violation = violation
        kept.count = 0
        for ship in range(len(space.routes)):
            for k in range(space.routes[ship].count):
                space.calls[ship][k].ship = ship
                space.kept_calls[row][kept.count] = space.calls[ship][k]
                kept.count += 1


@kernel
def _adopt(problem: Problem, space: Workspace, step: int) -> None:
    """Make the routes the current plan."""
    cooling = space.cooling[0]
    terms = problem.terms[0]
    scratch = len(space.scores) - 1
    cooling.value = decode(problem, space, step, INFINITY, 1.0)
    cooling.violation = 0.0
    cooling.breaches = 0
    space.breaches[0].site = NONE
    space.breaches[0].lost_m3 = 0.0
    cost = terms.base_cost + space.scores[scratch].excess - cooling.steps * CALLS.any_call * terms.voyage_cost
    for ship in range(len(space.routes)):
        route = space.routes[ship]
        route.touched = False
        cooling.value += route.estimate
        cost += route.estimate + (problem.vessels[ship].fixed_cost - route.fixed_cost) * (route.count > 0)
        for k in range(route.count):
            call = space.calls[ship][k]
            if call.lost_m3 > 0 or call.late_h > 0:
                _add_breach(space, call.site, ship, k, call.start_h, call.lost_m3, call.late_h)
    for site in range(len(space.tanks)):
        at = space.sites[scratch][site]
        cooling.violation += at.violation
        over_m3 = left_to_lose_m3(space, site)
        if over_m3 > 0:
            _add_breach(space, site, NONE, 0, terms.horizon_h, over_m3, 0.0)
    for row in range(len(space.kept)):
        _keep_if_best(space, row, cost)


@inlined_kernel
def _edit_routes(problem: Problem, space: Workspace) -> None:
    editor = space.editor[0]
    cooling = space.cooling[0]
    cooling.first_step = cooling.steps + 1
    cooling.near_h = -1.0
    cooling.site = NONE
    if cooling.breaches and uniform(editor) < CALLS.focus:
        breach = space.breaches[randint(editor, cooling.breaches)]
        cooling.site = breach.site
        cooling.near_h = breach.hour * (1 - uniform(editor) * uniform(editor))
    if cooling.breaches and cooling.mends_due:
        cooling.mends_due -= 1
        propose(problem, space, MEND if uniform(editor) < 0.65 else NUDGE)
    else:
        propose(problem, space, space.mix[randint(editor, len(space.mix))])
    if uniform(editor) < CALLS.compound:
        propose(problem, space, space.mix[randint(editor, len(space.mix))])


@inlined_kernel
def _passes(problem: Problem, space: Workspace, calls: int, most: float) -> bool:
    """A move that fails only by its penalty is tried again with its volumes balanced."""
    cooling = space.cooling[0]
    score = space.scores[len(space.scores) - 1]
    value = decode(problem, space, cooling.first_step, most, _LASTING_PENALTY)
    if value <= most:
        return True
    if value == INFINITY or score.excess + max(score.lasting, _LASTING_PENALTY * score.penalty) > most:
        return False
    changed = balance(problem, space, calls, most - score.excess + _LEEWAY * problem.terms[0].voyage_cost)
    return changed and decode(problem, space, cooling.first_step, most, 1.0) <= most


@inlined_kernel
def _move(problem: Problem, space: Workspace, temperature: float) -> None:
    cooling = space.cooling[0]
    calls = 0
    _edit_routes(problem, space)
    if cooling.first_step > cooling.steps:
        return
    most = cooling.value - temperature * math.log(uniform(space.editor[0]))
    for ship in range(len(space.routes)):
        if space.routes[ship].touched:
            tidy(problem, space, ship)
        most -= space.routes[ship].estimate
        calls += space.routes[ship].count
    hopeful = calls < len(space.scores) - 1 and most > _LEAST_EXCESS * space.scores[cooling.steps].excess
    if hopeful and _passes(problem, space, calls, most):
        before = cooling.violation
        _adopt(problem, space, cooling.first_step)
        if cooling.violation > before * _WORSE:
            cooling.mends_due = _MENDS
        return
    for ship in range(len(space.routes)):
        route = space.routes[ship]
        if route.touched:
            route.touched = False
            route.count = route.old_count
            route.estimate = route.old_estimate
            for k in range(route.count):
                space.calls[ship][k] = space.old_calls[ship][k]


@kernel
def _anneal(problem: Problem, space: Workspace) -> None:
    cooling = space.cooling[0]
    stages = max(2, space.cooling[0].moves // CALLS.stage_moves)
    for ship in range(len(space.routes)):
        edit(problem, space, ship, 0)
        tidy(problem, space, ship)
    for stage in range(stages):
        share = stage / (stages - 1)
        most = cooling.first_weight * (cooling.last_weight / cooling.first_weight) ** share
        _adopt(problem, space, 0)
        for site in range(len(space.tanks)):
            tank = space.tanks[site]
            broken = space.sites[len(space.sites) - 1][site].violation > 0
            tank.weight = max(
                CALLS.first_weight * min(1.0, cooling.first_weight),
                min(most, tank.weight * (CALLS.weight_rise if broken else CALLS.weight_fall)),
            )
        _adopt(problem, space, 0)
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** share
        for _ in range(cooling.moves // stages):
            _move(problem, space, temperature)


def anneal_calls(problem: Problem, space: Workspace, calls: Table[Call]) -> None:
    """Anneal from these calls, which are in each ship's order. The results are in `space.kept`."""
    for index in range(len(calls)):
        ship = calls[index].ship
        space.calls[ship][space.routes[ship].count] = calls[index]
        space.routes[ship].count += 1
    _anneal(by_reference(problem), by_reference(space))
