"""Kernels: ruin and recreate under annealing. Each step removes some shipments and reinserts them."""

import math

from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from fgsp._solvers.continuous.parameters import ROUTING
from fgsp._solvers.continuous.routes.insertion import copy_route, insert, remove
from fgsp._solvers.continuous.routes.records import Workspace
from fgsp._solvers.continuous.routes.timing import time_route
from fgsp._solvers.continuous.search.moves.sampling import randint, uniform
from fgsp._solvers.continuous.search.tables.records import INFINITY, NONE, Problem

# The odds of each way to choose what is removed. The rest of the steps take shipments that are alike.
_AT_RANDOM = 0.1
_IN_STRINGS = 0.45  # runs of jobs, on the ships that carry such shipments
_SKIPPED = 0.3  # the chance that one which is alike stays
_LONGEST_STRING = 12
_OUTSIDERS = 0.5  # the chance that one which is alike and on no ship is tried too
_PROBES = 8  # of the pool's hash table


@kernel
def _take(space: Workspace, count: int, number: int) -> int:
    """Add a shipment to those removed. Returns how many there are."""
    if number == NONE or count == len(space.removed):
        return count
    for index in range(count):
        if space.removed[index] == number:
            return count
    space.removed[count] = number
    return count + 1


@inlined_kernel
def _take_string(space: Workspace, count: int, number: int) -> int:
    editor = space.editor[0]
    plan = space.current
    lift = space.shipments[number].lift
    vessel = plan.placings[lift].vessel
    position = 0
    while plan.order[vessel, position] != lift:
        position += 1
    length = 1 + randint(editor, min(plan.routes[vessel].count, _LONGEST_STRING))
    first = max(0, min(position - randint(editor, length), plan.routes[vessel].count - length))
    for k in range(first, first + length):
        count = _take(space, count, space.jobs[plan.order[vessel, k]].shipment)
    return count


@inlined_kernel
def _choose(space: Workspace) -> int:
    """List the shipments to remove, and return how many."""
    editor = space.editor[0]
    count = 0
    dice = uniform(space.editor[0])
    seed = randint(editor, len(space.shipments))
    wanted = min(2 + int(-math.log(uniform(editor)) * (ROUTING.mean_removed - 2)), ROUTING.most_removed)
    for rank in range(space.neighbours.shape[1]):
        number = randint(editor, len(space.shipments)) if dice < _AT_RANDOM else space.neighbours[seed, rank]
        if space.current.placings[space.shipments[number].lift].vessel == NONE:
            if rank == 0 or (rank < 3 * wanted and uniform(editor) < _OUTSIDERS):
                count = _take(space, count, number)
        elif count < wanted and (rank == 0 or uniform(editor) > _SKIPPED):
            count = (
                _take_string(space, count, number) if dice > 1 - _IN_STRINGS else _take(space, count, number)
            )
    return count


@inlined_kernel
def _sort(space: Workspace, count: int) -> None:
    """For reinsertion: at random, or the dearest to leave out, the largest or the earliest first."""
    editor = space.editor[0]
    keys = space.sort_keys
    rule = randint(space.editor[0], 6)
    for index in range(count):
        number = space.removed[index]
        shipment = space.shipments[number]
        key = uniform(editor)
        if rule == 0:
            key = -shipment.outside_cost * (1 + key)
        elif rule == 1:
            key = -space.jobs[shipment.lift].volume_m3 * (1 + key)
        elif rule == 2:
            key += space.jobs[shipment.lift].opens_h
        place = index
        while place > 0 and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            space.removed[place] = space.removed[place - 1]
            place -= 1
        keys[place] = key
        space.removed[place] = number


@kernel
def _total_cost(space: Workspace) -> float:
    cost = 0.0
    for vessel in range(len(space.current.routes)):
        cost += space.current.routes[vessel].cost
    for number in range(len(space.shipments)):
        if space.current.placings[space.shipments[number].lift].vessel == NONE:
            cost += space.shipments[number].outside_cost
    return cost


@kernel
def _pool(space: Workspace, vessel: int, plan_cost: float) -> None:
    pool = space.pool
    plan = space.current
    route = plan.routes[vessel]
    key = space.job_keys[len(space.jobs) + vessel]
    if route.is_late or route.count > pool.jobs.shape[1]:
        return
    for k in range(route.count):
        key ^= space.job_keys[plan.order[vessel, k]]
    slot = worst = key % len(pool.keys)
    for _ in range(_PROBES):
        if pool.keys[slot] == key:
            break
        worst = slot if pool.plan_costs[slot] > pool.plan_costs[worst] else worst
        slot = (slot + 1) % len(pool.keys)
    if pool.keys[slot] != key:
        slot = worst
        pool.keys[slot] = key
        pool.costs[slot] = INFINITY
        pool.plan_costs[slot] = INFINITY
    pool.plan_costs[slot] = min(pool.plan_costs[slot], plan_cost)
    if route.cost < pool.costs[slot]:
        pool.vessels[slot] = vessel
        pool.counts[slot] = route.count
        pool.costs[slot] = route.cost
        for k in range(route.count):
            pool.jobs[slot, k] = plan.order[vessel, k]
            pool.sites[slot, k] = plan.placings[plan.order[vessel, k]].site


@kernel
def _adopt(space: Workspace, cost: float) -> None:
    cooling = space.cooling[0]
    routes = space.current.routes
    cooling.cost = cost
    is_best = cost < space.cooling[0].best_cost * (1 - 1e-9)
    for vessel in range(len(routes)):
        routes[vessel].is_saved = False
        if is_best:
            _pool(space, vessel, cost)
            copy_route(space.current, space.best, vessel)
    cooling.best_cost = min(cooling.best_cost, cost)


@inlined_kernel
def _undo(problem: Problem, space: Workspace, count: int) -> None:
    plan = space.current
    for index in range(count):
        shipment = space.shipments[space.removed[index]]
        plan.placings[shipment.lift].vessel = plan.placings[shipment.discharge].vessel = NONE
    for vessel in range(len(plan.routes)):
        if plan.routes[vessel].is_saved:
            copy_route(space.saved, plan, vessel)
            plan.routes[vessel].is_saved = True
    for vessel in range(len(plan.routes)):
        if plan.routes[vessel].is_saved:  # now that every berth is as it was
            plan.routes[vessel].is_saved = False
            time_route(problem, space, vessel)
    space.cooling[0].cost = _total_cost(space)


@kernel
def _anneal(problem: Problem, space: Workspace) -> None:
    cooling = space.cooling[0]
    routes = space.current.routes
    if cooling.best_cost == INFINITY:
        for vessel in range(len(routes)):
            time_route(problem, space, vessel)
        for number in range(len(space.shipments)):
            shipment = space.shipments[number]
            if space.current.placings[shipment.lift].vessel == NONE and not shipment.may_go_outside:
                insert(problem, space, number, 0.0)
        _adopt(space, _total_cost(space))
    for _ in range(cooling.steps):
        count = _choose(space)
        for index in range(count):
            remove(space, space.removed[index])
        for vessel in range(len(routes)):
            if routes[vessel].is_saved:
                time_route(problem, space, vessel)
        _sort(space, count)
        noise = cooling.noise * max(0.0, 2 * uniform(space.editor[0]) - 1)
        for index in range(count):
            insert(problem, space, space.removed[index], noise)
        cost = _total_cost(space)
        for vessel in range(len(routes) if cost < cooling.best_cost + cooling.pooled_within else 0):
            if routes[vessel].is_saved:
                _pool(space, vessel, cost)
        if cost < cooling.cost - cooling.temperature * math.log(uniform(space.editor[0])):
            _adopt(space, cost)
        else:
            _undo(problem, space, count)


def anneal_routes(problem: Problem, space: Workspace) -> None:
    """Make some steps at one temperature. The first call times the routes that it is given."""
    _anneal(by_reference(problem), by_reference(space))
