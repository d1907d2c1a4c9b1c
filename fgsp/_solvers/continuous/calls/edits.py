"""Kernels: the small edits of routes that moves are made of. Each notes the first step that it affects."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.calls.records import AS_NEEDED, FITS_LEAST, FOR_ALL, FOR_LEAST, Call, Workspace
from fgsp._solvers.continuous.search.moves.sampling import likely_port, randint, uniform
from fgsp._solvers.continuous.search.tables.records import NONE, Problem

SPARE_CALLS = 24  # more than one move can add to a route


@kernel
def edit(problem: Problem, space: Workspace, ship: int, k: int) -> Call:
    route = space.routes[ship]
    old = space.old_calls[ship]
    if not route.touched:
        route.touched = True
        route.first_changed = k
        route.old_count = route.count
        route.old_estimate = route.estimate
        for j in range(route.count):
            old[j] = space.calls[ship][j]
    route.first_changed = min(route.first_changed, k)
    j = min(k, route.old_count)
    while j > 0 and old[j - 1].site < problem.fpso_count:  # these lifts keep room for it
        j -= 1
    space.cooling[0].first_step = min(space.cooling[0].first_step, old[j - 1].step + 1 if j > 0 else 0)
    return space.calls[ship][k]


@kernel
def splice(problem: Problem, space: Workspace, ship: int, k: int, out: int, room: int) -> None:
    """Take so many calls out at `k`, and make room there for so many."""
    edit(problem, space, ship, k)
    route = space.routes[ship]
    calls = space.calls[ship]
    after = route.count - k - out
    for step in range(after if out != room else 0):
        j = step if out > room else after - 1 - step
        calls[k + room + j] = calls[k + out + j]
    route.count += room - out


@kernel
def any_speed(space: Workspace) -> int:
    return FOR_LEAST if uniform(space.editor[0]) < 0.15 else FOR_ALL


@kernel
def insert(problem: Problem, space: Workspace, ship: int, k: int, site: int, hour: float) -> Call:
    splice(problem, space, ship, k, 0, 1)
    call = space.calls[ship][k]
    call.site = site
    call.gap = space.cooling[0].gap
    call.speed = any_speed(space)
    call.option = NONE
    call.waits = site >= problem.fpso_count or uniform(space.editor[0]) < 0.88
    call.wanted_m3 = AS_NEEDED
    call.moved_m3 = -1.0
    call.load_m3 = 0.0
    call.turn_h = 0.0
    call.start_h = hour
    return call


@kernel
def add_port(problem: Problem, space: Workspace, ship: int, k: int) -> None:
    vessel = problem.vessels[ship]
    before = space.calls[ship][max(0, k - 1)]
    here = before.site if k else vessel.origin
    port = likely_port(problem, space.editor[0], vessel.vessel_class, here, 0, NONE)
    insert(problem, space, ship, k, port, before.start_h if k else 0.0)


@kernel
def loosen(space: Workspace, ship: int, first: int, end: int) -> None:
    """Let these calls find their gaps and turns again."""
    for k in range(first, min(end, space.routes[ship].count)):
        space.calls[ship][k].gap = space.cooling[0].gap
        space.calls[ship][k].turn_h = 0.0


@kernel
def loosen_some(space: Workspace, ship: int, first: int) -> None:
    draw = uniform(space.editor[0])
    if draw < 0.3:
        loosen(
            space,
            ship,
            first,
            first + (len(space.scores) if draw < 0.06 else 1 + randint(space.editor[0], 3)),
        )


@kernel
def cut(problem: Problem, space: Workspace, ship: int, first: int, end: int, row: int) -> None:
    """Move calls to a row of the clipboard."""
    for k in range(first, end):
        space.clipboard[row][k - first] = space.calls[ship][k]
    splice(problem, space, ship, first, end - first, 0)


@kernel
def paste(
    problem: Problem, space: Workspace, ship: int, first: int, count: int, row: int, loose: bool
) -> None:
    editor = space.editor[0]
    splice(problem, space, ship, first, 0, count)
    afresh = uniform(editor) < 0.4
    for k in range(count):
        space.calls[ship][first + k] = space.clipboard[row][k]
        call = space.calls[ship][first + k]
        call.speed = any_speed(space)
        call.option = NONE
        call.moved_m3 = -1.0
        call.wanted_m3 = AS_NEEDED if afresh else call.wanted_m3
    if loose or uniform(editor) < 0.68:
        loosen(space, ship, first, first + count)
    loosen_some(space, ship, first + count)


@kernel
def voyage_start(problem: Problem, space: Workspace, ship: int, k: int) -> int:
    """Here a voyage is a run of lifts and the discharges after it."""
    calls = space.calls[ship]
    fpsos = problem.fpso_count
    while 0 < k < space.routes[ship].count and not calls[k].site < fpsos <= calls[k - 1].site:
        k -= 1
    return k


@kernel
def voyage_end(problem: Problem, space: Workspace, ship: int, k: int) -> int:
    calls = space.calls[ship]
    fpsos = problem.fpso_count
    count = space.routes[ship].count
    k += 1
    while k < count and not calls[k].site < fpsos <= calls[k - 1].site:
        k += 1
    return min(k, count)


@kernel
def _take_shortcuts(problem: Problem, space: Workspace, ship: int) -> None:
    """Round the change, replace calls that move nothing by those that shorten a leg."""
    route = space.routes[ship]
    calls = space.calls[ship]
    vessel = problem.vessels[ship]
    tolls = problem.classes[vessel.vessel_class].tolls
    k = max(0, route.first_changed - 1)
    for _ in range(2 + randint(space.editor[0], 6)):
        if k >= route.count:
            return
        here = calls[k - 1].site if k else vessel.origin
        idle = calls[k].wanted_m3 == 0 and problem.sites[calls[k].site].min_lift_m3 == 0
        if (
            idle
            and k + 1 < route.count
            and problem.shortcuts[tolls, here, calls[k + 1].site] != calls[k].site
        ):
            splice(problem, space, ship, k, 1, 0)
        via = int(problem.shortcuts[tolls, here, calls[k].site])
        if (
            via != NONE
            and problem.access[vessel.vessel_class][via].allowed
            and uniform(space.editor[0]) < 0.8
        ):
            call = insert(problem, space, ship, k, via, calls[k].start_h)
            call.gap = FITS_LEAST
            call.wanted_m3 = 0.0
            k += 1
        k += 1


@kernel
def tidy(problem: Problem, space: Workspace, ship: int) -> None:
    """Drop some idle and repeated calls, end the route at a port, and work out its estimate."""
    editor = space.editor[0]
    route = space.routes[ship]
    calls = space.calls[ship]
    vessel = problem.vessels[ship]
    has_oil = vessel.cargo_m3 > 0
    for k in range(route.count - 1, -1, -1):
        site = calls[k].site
        repeated = k + 1 < route.count and calls[k + 1].site == calls[k].site
        idle = calls[k].moved_m3 == 0 and (
            repeated or (k > 0 and calls[k - 1].site == site) or uniform(editor) < 0.06
        )
        if idle or (repeated and uniform(editor) < 0.3):
            splice(problem, space, ship, k, 1, 0)
        else:
            has_oil = has_oil or site < problem.fpso_count
    if not has_oil:
        splice(problem, space, ship, 0, route.count, 0)
    elif route.count == 0 or calls[route.count - 1].site < problem.fpso_count:
        add_port(problem, space, ship, route.count)
    if problem.terms[0].has_shortcuts and uniform(editor) < 0.5:
        _take_shortcuts(problem, space, ship)
    if route.first_changed >= min(route.count, route.old_count) > 0:  # only a last call must empty the ship
        edit(problem, space, ship, min(route.count, route.old_count) - 1)
    here = vessel.origin
    route.estimate = route.fixed_cost if route.count else 0.0
    for k in range(route.count):
        route.estimate += space.leg_costs[vessel.vessel_class, here, calls[k].site]
        here = calls[k].site
