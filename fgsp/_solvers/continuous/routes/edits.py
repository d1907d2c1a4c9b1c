"""Kernels: the small edits of routes that moves are made of. Each notes the first step that it affects."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.data.records import NONE, Problem
from fgsp._solvers.continuous.moves.sampling import likely_port, randint, uniform
from fgsp._solvers.continuous.routes.records import AS_NEEDED, FITS_LEAST, FOR_ALL, FOR_LEAST, Call, Work

SPARE_CALLS = 24  # more than one move can add to a route


@kernel
def edit(problem: Problem, work: Work, ship: int, k: int) -> Call:
    route, old = work.routes[ship], work.old_calls[ship]
    if not route.touched:
        route.touched, route.first_changed = True, k
        route.old_count, route.old_estimate = route.count, route.estimate
        for j in range(route.count):
            old[j] = work.calls[ship][j]
    route.first_changed, j = min(route.first_changed, k), min(k, route.old_count)
    while j > 0 and old[j - 1].site < problem.fpso_count:  # these lifts keep room for it
        j -= 1
    work.course[0].first_step = min(work.course[0].first_step, old[j - 1].step + 1 if j > 0 else 0)
    return work.calls[ship][k]


@kernel
def splice(problem: Problem, work: Work, ship: int, k: int, out: int, room: int) -> None:
    """Take so many calls out at `k`, and make room there for so many."""
    edit(problem, work, ship, k)
    route, calls = work.routes[ship], work.calls[ship]
    after = route.count - k - out
    for step in range(after if out != room else 0):
        j = step if out > room else after - 1 - step
        calls[k + room + j] = calls[k + out + j]
    route.count += room - out


@kernel
def any_speed(work: Work) -> int:
    return FOR_LEAST if uniform(work.editor[0]) < 0.15 else FOR_ALL


@kernel
def insert(problem: Problem, work: Work, ship: int, k: int, site: int, hour: float) -> Call:
    splice(problem, work, ship, k, 0, 1)
    call = work.calls[ship][k]
    call.site, call.gap, call.speed, call.option = site, work.course[0].gap, any_speed(work), NONE
    call.waits = site >= problem.fpso_count or uniform(work.editor[0]) < 0.88
    call.wanted_m3, call.moved_m3, call.load_m3, call.turn_h, call.start_h = AS_NEEDED, -1.0, 0.0, 0.0, hour
    return call


@kernel
def add_port(problem: Problem, work: Work, ship: int, k: int) -> None:
    vessel, before = problem.vessels[ship], work.calls[ship][max(0, k - 1)]
    here = before.site if k else vessel.origin
    port = likely_port(problem, work.editor[0], vessel.vessel_class, here, 0, NONE)
    insert(problem, work, ship, k, port, before.start_h if k else 0.0)


@kernel
def loosen(work: Work, ship: int, first: int, end: int) -> None:
    """Let these calls find their gaps and turns again."""
    for k in range(first, min(end, work.routes[ship].count)):
        work.calls[ship][k].gap, work.calls[ship][k].turn_h = work.course[0].gap, 0.0


@kernel
def loosen_some(work: Work, ship: int, first: int) -> None:
    dice = uniform(work.editor[0])
    if dice < 0.3:
        loosen(
            work, ship, first, first + (len(work.tallies) if dice < 0.06 else 1 + randint(work.editor[0], 3))
        )


@kernel
def cut(problem: Problem, work: Work, ship: int, first: int, end: int, row: int) -> None:
    """Move calls to a row of the clipboard."""
    for k in range(first, end):
        work.clipboard[row][k - first] = work.calls[ship][k]
    splice(problem, work, ship, first, end - first, 0)


@kernel
def paste(problem: Problem, work: Work, ship: int, first: int, count: int, row: int, loose: bool) -> None:
    editor = work.editor[0]
    splice(problem, work, ship, first, 0, count)
    afresh = uniform(editor) < 0.4
    for k in range(count):
        work.calls[ship][first + k] = work.clipboard[row][k]
        call = work.calls[ship][first + k]
        call.speed, call.option, call.moved_m3 = any_speed(work), NONE, -1.0
        call.wanted_m3 = AS_NEEDED if afresh else call.wanted_m3
    if loose or uniform(editor) < 0.68:
        loosen(work, ship, first, first + count)
    loosen_some(work, ship, first + count)


@kernel
def voyage_start(problem: Problem, work: Work, ship: int, k: int) -> int:
    """Here a voyage is a run of lifts and the discharges after it."""
    calls, fpsos = work.calls[ship], problem.fpso_count
    while 0 < k < work.routes[ship].count and not calls[k].site < fpsos <= calls[k - 1].site:
        k -= 1
    return k


@kernel
def voyage_end(problem: Problem, work: Work, ship: int, k: int) -> int:
    calls, fpsos, count = work.calls[ship], problem.fpso_count, work.routes[ship].count
    k += 1
    while k < count and not calls[k].site < fpsos <= calls[k - 1].site:
        k += 1
    return min(k, count)


@kernel
def _take_shortcuts(problem: Problem, work: Work, ship: int) -> None:
    """Round the change, replace calls that move nothing by those that shorten a leg."""
    route, calls, vessel = work.routes[ship], work.calls[ship], problem.vessels[ship]
    tolls, k = problem.classes[vessel.vessel_class].tolls, max(0, route.first_changed - 1)
    for _ in range(2 + randint(work.editor[0], 6)):
        if k >= route.count:
            return
        here = calls[k - 1].site if k else vessel.origin
        idle = calls[k].wanted_m3 == 0 and problem.sites[calls[k].site].min_lift_m3 == 0
        if (
            idle
            and k + 1 < route.count
            and problem.shortcuts[tolls, here, calls[k + 1].site] != calls[k].site
        ):
            splice(problem, work, ship, k, 1, 0)
        via = int(problem.shortcuts[tolls, here, calls[k].site])
        if via != NONE and problem.access[vessel.vessel_class][via].allowed and uniform(work.editor[0]) < 0.8:
            call = insert(problem, work, ship, k, via, calls[k].start_h)
            call.gap, call.wanted_m3, k = FITS_LEAST, 0.0, k + 1
        k += 1


@kernel
def tidy(problem: Problem, work: Work, ship: int) -> None:
    """Drop some idle and repeated calls, end the route at a port, and work out its estimate."""
    editor, route, calls, vessel = work.editor[0], work.routes[ship], work.calls[ship], problem.vessels[ship]
    has_oil = vessel.cargo_m3 > 0
    for k in range(route.count - 1, -1, -1):
        site, repeated = calls[k].site, k + 1 < route.count and calls[k + 1].site == calls[k].site
        idle = calls[k].moved_m3 == 0 and (
            repeated or (k > 0 and calls[k - 1].site == site) or uniform(editor) < 0.06
        )
        if idle or (repeated and uniform(editor) < 0.3):
            splice(problem, work, ship, k, 1, 0)
        else:
            has_oil = has_oil or site < problem.fpso_count
    if not has_oil:
        splice(problem, work, ship, 0, route.count, 0)
    elif route.count == 0 or calls[route.count - 1].site < problem.fpso_count:
        add_port(problem, work, ship, route.count)
    if problem.terms[0].has_shortcuts and uniform(editor) < 0.5:
        _take_shortcuts(problem, work, ship)
    if route.first_changed >= min(route.count, route.old_count) > 0:  # only a last call must empty the ship
        edit(problem, work, ship, min(route.count, route.old_count) - 1)
    here, route.estimate = vessel.origin, route.fixed_cost if route.count else 0.0
    for k in range(route.count):
        route.estimate += work.leg_costs[vessel.vessel_class, here, calls[k].site]
        here = calls[k].site
