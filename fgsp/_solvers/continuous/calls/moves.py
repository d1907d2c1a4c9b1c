"""Kernels: the moves of the call search. Most begin from call `k` of some ship."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.calls.edits import (
    add_port,
    any_speed,
    cut,
    edit,
    insert,
    loosen,
    loosen_some,
    paste,
    splice,
    voyage_end,
    voyage_start,
)
from fgsp._solvers.continuous.calls.mending import mend, nudge, pass_on
from fgsp._solvers.continuous.calls.records import (
    AS_NEEDED,
    FITS_ALL,
    FITS_LEAST,
    FITS_MOST,
    FOR_ALL,
    Workspace,
)
from fgsp._solvers.continuous.search.moves.sampling import randint, uniform
from fgsp._solvers.continuous.search.tables.records import ALL_M3, NONE, Problem

NEW_VOYAGE, ADD_LIFT, ADD_DISCHARGE, DROP_CALLS, CHANGE_SITE, MOVE_CALLS, MOVE_VOYAGE, SWAP_CALLS = range(8)
SWAP_VOYAGES, SWAP_TAILS, REORDER, CHANGE_SPEED, CHANGE_VOLUME, LOOSEN, MEND, NUDGE = range(8, 16)
WEIGHTS = {
    NEW_VOYAGE: 22,
    ADD_LIFT: 28,
    ADD_DISCHARGE: 4,
    DROP_CALLS: 12,
    CHANGE_SITE: 20,
    MOVE_CALLS: 28,
    MOVE_VOYAGE: 20,
    SWAP_CALLS: 12,
    SWAP_VOYAGES: 26,
    SWAP_TAILS: 5,
    REORDER: 7,
    CHANGE_SPEED: 3,
    CHANGE_VOLUME: 8,
    LOOSEN: 4,
    MEND: 16,
    NUDGE: 4,
}
_SHIFT = 0.24  # of the horizon: how far calls may be moved in time


@kernel
def _call_at(space: Workspace, ship: int, hour: float) -> int:
    """The ship's first call from this hour on."""
    k = 0
    while k < space.routes[ship].count and space.calls[ship][k].start_h < hour:
        k += 1
    return k


@kernel
def _any_call(space: Workspace) -> tuple[int, int]:
    editor = space.editor[0]
    total = 0
    ship = 0
    for index in range(len(space.routes)):
        total += space.routes[index].count
    if total == 0:
        return NONE, 0
    k = randint(editor, total)
    while k >= space.routes[ship].count:
        k -= space.routes[ship].count
        ship += 1
    if space.cooling[0].near_h >= 0:
        k = _call_at(space, ship, space.cooling[0].near_h) - randint(editor, 3) + randint(editor, 2)
    return ship, max(0, min(k, space.routes[ship].count - 1))


@kernel
def _any_ship(space: Workspace) -> int:
    """Mostly one that is in use. Of idle ships that are alike, only the first."""
    while True:
        ship = randint(space.editor[0], len(space.routes))
        route = space.routes[ship]
        if route.count > 0:
            return ship
        waiting = route.spare and space.routes[ship - 1].count == 0 and not space.routes[ship - 1].absent
        if not (route.absent or waiting) and uniform(space.editor[0]) < 0.1:
            return ship


@kernel
def _any_site(space: Workspace, first: int, end: int) -> int:
    site = space.cooling[0].site
    return (
        site
        if first <= site < end and uniform(space.editor[0]) < 0.7
        else first + randint(space.editor[0], end - first)
    )


@kernel
def _shifted_h(problem: Problem, space: Workspace, hour: float) -> float:
    return hour + _SHIFT * problem.terms[0].horizon_h * (uniform(space.editor[0]) - uniform(space.editor[0]))


@kernel
def _between_voyages(problem: Problem, space: Workspace, ship: int, k: int, after: float) -> int:
    """Just before the voyage of call `k` or, with the chance `after`, just after it."""
    if uniform(space.editor[0]) < after:
        return voyage_end(problem, space, ship, k)
    return voyage_start(problem, space, ship, k)


@inlined_kernel
def _new_voyage(problem: Problem, space: Workspace, hour: float) -> None:
    ship = _any_ship(space)
    hour = _shifted_h(problem, space, hour)
    k = _between_voyages(problem, space, ship, _call_at(space, ship, hour), 0.5)
    insert(problem, space, ship, k, _any_site(space, 0, problem.fpso_count), hour)
    add_port(problem, space, ship, k + 1)
    loosen_some(space, ship, k + 2)


@inlined_kernel
def _add_call(problem: Problem, space: Workspace, ship: int, k: int, lifts: bool) -> None:
    editor = space.editor[0]
    calls = space.calls[ship]
    fpsos = problem.fpso_count
    site = _any_site(space, 0, fpsos) if lifts else _any_site(space, fpsos, len(problem.sites))
    hour = calls[k].start_h
    k += randint(editor, 2)
    call = insert(problem, space, ship, k, site, hour)
    share = uniform(editor)
    capacity_m3 = problem.classes[problem.vessels[ship].vessel_class].capacity_m3
    if lifts:
        call.wanted_m3 = share * uniform(editor) * capacity_m3 if uniform(editor) < 0.3 else AS_NEEDED
    elif k + 1 < space.routes[ship].count and calls[k + 1].site >= fpsos and uniform(editor) < 0.5:
        call.wanted_m3 = max(0.0, 2 * share - 1) * capacity_m3
    elif k > 0 and calls[k - 1].site >= fpsos and uniform(editor) < 0.5:
        edit(problem, space, ship, k - 1).wanted_m3 = max(0.0, 2 * share - 1) * calls[k - 1].moved_m3
    loosen_some(space, ship, k + 1)


@inlined_kernel
def _change_site(problem: Problem, space: Workspace, ship: int, k: int) -> None:
    was = space.calls[ship][k].site
    hour = space.calls[ship][k].start_h
    fpsos = problem.fpso_count
    site = _any_site(space, 0, fpsos) if was < fpsos else _any_site(space, fpsos, len(problem.sites))
    if site != was:
        splice(problem, space, ship, k, 1, 0)
        insert(problem, space, ship, k, site, hour)
        loosen_some(space, ship, k + 1)


@inlined_kernel
def _relocate(problem: Problem, space: Workspace, ship: int, k: int, whole: bool) -> None:
    """A call or two, or a `whole` voyage or two, go to any ship."""
    editor = space.editor[0]
    hour = space.calls[ship][k].start_h
    two = uniform(space.editor[0]) < 0.2
    first = k
    end = min(k + 1 + two, space.routes[ship].count)
    if whole:
        first = voyage_start(problem, space, ship, k)
        end = voyage_end(problem, space, ship, k)
        end = voyage_end(problem, space, ship, end) if two else end
    other = _any_ship(space)
    cut(problem, space, ship, first, end, 0)
    loosen_some(space, ship, first)
    j = _call_at(
        space, other, _shifted_h(problem, space, hour) if other == ship or uniform(editor) < 0.5 else hour
    )
    j = _between_voyages(problem, space, other, j, 0.5) if whole else j
    paste(problem, space, other, j, end - first, 0, other == ship)
    j += end - first
    if space.calls[other][j - 1].site < problem.fpso_count and uniform(editor) < 0.3:
        add_port(problem, space, other, j)


@inlined_kernel
def _swap(problem: Problem, space: Workspace, move: int, ship: int, k: int) -> None:
    """Two ships exchange a call, a voyage, or all their calls from some hour on."""
    editor = space.editor[0]
    other = _any_ship(space)
    hour = space.calls[ship][k].start_h
    theirs = space.calls[other]
    count = space.routes[other].count
    fpsos = problem.fpso_count
    j = _call_at(space, other, _shifted_h(problem, space, hour) if uniform(editor) < 0.5 else hour)
    first = k
    end = space.routes[ship].count
    their_end = count
    if move == SWAP_CALLS:
        j = min(j - randint(editor, 2), count - 1)
        site = space.calls[ship][k].site
        if j >= 0 and (theirs[j].site < fpsos) != (site < fpsos):
            j += 2 * randint(editor, 2) - 1
        if not 0 <= j < count or theirs[j].site == site:
            return
        end = k + 1
        their_end = j + 1
    elif move == SWAP_TAILS and uniform(editor) < 0.15:
        first = j = 0
    elif uniform(editor) < 0.8:
        first = voyage_start(problem, space, ship, k)
        j = _between_voyages(problem, space, other, j, 0.3)
    if move == SWAP_VOYAGES:
        end = voyage_end(problem, space, ship, k)
        their_end = voyage_end(problem, space, other, j)
    if other != ship:
        cut(problem, space, ship, first, end, 0)
        cut(problem, space, other, j, their_end, 1)
        paste(problem, space, ship, first, their_end - j, 1, False)
        paste(problem, space, other, j, end - first, 0, False)


@inlined_kernel
def _reorder(problem: Problem, space: Workspace, ship: int, k: int) -> None:
    calls = space.calls[ship]
    j = k + 1 + max(0, randint(space.editor[0], 10) - 6)
    if j < space.routes[ship].count and calls[j].site != calls[k].site:
        space.clipboard[0][0] = edit(problem, space, ship, k)
        calls[k] = calls[j]
        calls[j] = space.clipboard[0][0]
        loosen(space, ship, k, j + 1)
        loosen_some(space, ship, j + 1)


@inlined_kernel
def _change_speed(problem: Problem, space: Workspace, ship: int, k: int) -> None:
    editor = space.editor[0]
    ship_class = problem.classes[problem.vessels[ship].vessel_class]
    speed = ship_class.first_speed + randint(editor, ship_class.end_speed - ship_class.first_speed)
    if uniform(editor) < (0.8 if edit(problem, space, ship, k).speed >= 0 else 0.4):
        speed = any_speed(space)
    for j in range(k, min(k + 1 + max(0, randint(editor, 16) - 12), space.routes[ship].count)):
        space.calls[ship][j].speed = speed
    loosen_some(space, ship, k)


@inlined_kernel
def _change_volume(problem: Problem, space: Workspace, ship: int, k: int) -> None:
    editor = space.editor[0]
    call = space.calls[ship][k]
    draw = uniform(space.editor[0])
    if call.site >= problem.fpso_count and call.wanted_m3 < 0 and uniform(editor) < 0.8:
        return
    edit(problem, space, ship, k)
    if call.wanted_m3 >= 0 and draw < 0.4:
        call.wanted_m3 = AS_NEEDED
    elif draw < 0.6:
        call.wanted_m3 = ALL_M3 if draw < 0.5 and call.site < problem.fpso_count else 0.0
    else:
        capacity_m3 = problem.classes[problem.vessels[ship].vessel_class].capacity_m3
        call.wanted_m3 = max(0.0, call.moved_m3 + capacity_m3 * (2 * uniform(editor) - 1) ** 3)
        call.waits = True


@inlined_kernel
def _release(problem: Problem, space: Workspace, ship: int, k: int) -> None:
    """Leave the gaps, and perhaps the volumes and speeds, of the calls from here on to the decoder."""
    editor = space.editor[0]
    count = space.routes[ship].count
    edit(problem, space, ship, k)
    loosen(space, ship, k, count if uniform(editor) < 0.5 else k + 1 + randint(editor, 4))
    for j in range(k, count if uniform(editor) < 0.5 else k):
        call = space.calls[ship][j]
        call.speed = FOR_ALL
        call.wanted_m3 = AS_NEEDED if call.wanted_m3 else 0.0


@kernel
def propose(problem: Problem, space: Workspace, move: int) -> None:
    """A move that does not apply touches nothing."""
    editor = space.editor[0]
    cooling = space.cooling[0]
    ship, k = _any_call(space)
    cooling.gap = (FITS_MOST, FITS_ALL, FITS_LEAST)[randint(editor, 3)]
    if ship == NONE:
        _new_voyage(problem, space, 0.0)
        return
    call = space.calls[ship][k]
    breach = space.breaches[randint(editor, cooling.breaches)]
    cooling.near_h = call.start_h if cooling.near_h < 0 else cooling.near_h
    if move == NEW_VOYAGE:
        _new_voyage(problem, space, call.start_h)
    elif move in (ADD_LIFT, ADD_DISCHARGE):
        _add_call(problem, space, ship, k, move == ADD_LIFT)
    elif move == DROP_CALLS:
        splice(
            problem, space, ship, k, min(1 + int(3 * uniform(editor) ** 2.5), space.routes[ship].count - k), 0
        )
        loosen_some(space, ship, k)
    elif move == CHANGE_SITE:
        _change_site(problem, space, ship, k)
    elif move in (MOVE_CALLS, MOVE_VOYAGE):
        _relocate(problem, space, ship, k, move == MOVE_VOYAGE)
    elif move in (SWAP_CALLS, SWAP_VOYAGES, SWAP_TAILS):
        _swap(problem, space, move, ship, k)
    elif move == REORDER:
        _reorder(problem, space, ship, k)
    elif move == CHANGE_SPEED:
        _change_speed(problem, space, ship, k)
    elif move == CHANGE_VOLUME:
        _change_volume(problem, space, ship, k)
    elif move == LOOSEN:
        _release(problem, space, ship, k)
    elif move == NUDGE:
        nudge(problem, space, ship, k, breach)
    elif cooling.breaches:
        mend(problem, space, breach)
    elif call.site < problem.fpso_count and call.moved_m3 > 0:
        spare_m3 = call.moved_m3 - problem.sites[call.site].min_lift_m3
        pass_on(problem, space, ship, k, spare_m3 * (1 if uniform(editor) < 0.3 else uniform(editor) ** 3))
