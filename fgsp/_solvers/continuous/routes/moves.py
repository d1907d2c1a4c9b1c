"""Kernels: the moves on routes. Most begin from call `k` of some ship."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import ALL_M3, NONE, Problem
from fgsp._solvers.continuous.moves.sampling import randint, uniform
from fgsp._solvers.continuous.routes.edits import (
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
from fgsp._solvers.continuous.routes.mending import mend, nudge, pass_on
from fgsp._solvers.continuous.routes.records import AS_NEEDED, FOR_ALL, Work

NEW_VOYAGE, ADD_LIFT, ADD_DISCHARGE, DROP_CALLS, CHANGE_SITE, MOVE_CALLS, MOVE_VOYAGE, SWAP_CALLS = range(8)
SWAP_VOYAGES, SWAP_TAILS, REORDER, CHANGE_SPEED, CHANGE_VOLUME, LOOSEN, MEND, NUDGE = range(8, 16)
WEIGHTS = (22, 28, 4, 12, 20, 28, 20, 12, 26, 5, 7, 3, 8, 4, 16, 4)
_SHIFT = 0.24  # of the horizon: how far calls may be moved in time


@kernel
def _call_at(work: Work, ship: int, hour: float) -> int:
    """The ship's first call from this hour on."""
    k = 0
    while k < work.routes[ship].count and work.calls[ship][k].start_h < hour:
        k += 1
    return k


@kernel
def _any_call(work: Work) -> tuple[int, int]:
    editor, total, ship = work.editor[0], 0, 0
    for index in range(len(work.routes)):
        total += work.routes[index].count
    if total == 0:
        return NONE, 0
    k = randint(editor, total)
    while k >= work.routes[ship].count:
        k, ship = k - work.routes[ship].count, ship + 1
    if work.course[0].near_h >= 0:
        k = _call_at(work, ship, work.course[0].near_h) - randint(editor, 3) + randint(editor, 2)
    return ship, max(0, min(k, work.routes[ship].count - 1))


@kernel
def _any_ship(work: Work) -> int:
    """Mostly one that is in use. Of idle ships that are alike, only the first."""
    while True:
        ship = randint(work.editor[0], len(work.routes))
        route = work.routes[ship]
        if route.count > 0:
            return ship
        waiting = route.spare and work.routes[ship - 1].count == 0 and not work.routes[ship - 1].absent
        if not (route.absent or waiting) and uniform(work.editor[0]) < 0.1:
            return ship


@kernel
def _any_site(work: Work, first: int, end: int) -> int:
    site = work.course[0].site
    return (
        site
        if first <= site < end and uniform(work.editor[0]) < 0.7
        else first + randint(work.editor[0], end - first)
    )


@kernel
def _shifted_h(problem: Problem, work: Work, hour: float) -> float:
    return hour + _SHIFT * problem.terms[0].horizon_h * (uniform(work.editor[0]) - uniform(work.editor[0]))


@kernel
def _between_voyages(problem: Problem, work: Work, ship: int, k: int, after: float) -> int:
    """Just before the voyage of call `k` or, with the chance `after`, just after it."""
    if uniform(work.editor[0]) < after:
        return voyage_end(problem, work, ship, k)
    return voyage_start(problem, work, ship, k)


@inlined_kernel
def _new_voyage(problem: Problem, work: Work, hour: float) -> None:
    ship, hour = _any_ship(work), _shifted_h(problem, work, hour)
    k = _between_voyages(problem, work, ship, _call_at(work, ship, hour), 0.5)
    insert(problem, work, ship, k, _any_site(work, 0, problem.fpso_count), hour)
    add_port(problem, work, ship, k + 1)
    loosen_some(work, ship, k + 2)


@inlined_kernel
def _add_call(problem: Problem, work: Work, ship: int, k: int, lifts: bool) -> None:
    editor, calls, fpsos = work.editor[0], work.calls[ship], problem.fpso_count
    site = _any_site(work, 0, fpsos) if lifts else _any_site(work, fpsos, len(problem.sites))
    hour, k = calls[k].start_h, k + randint(editor, 2)
    call, share = insert(problem, work, ship, k, site, hour), uniform(editor)
    capacity_m3 = problem.classes[problem.vessels[ship].vessel_class].capacity_m3
    if lifts:
        call.wanted_m3 = share * uniform(editor) * capacity_m3 if uniform(editor) < 0.3 else AS_NEEDED
    elif k + 1 < work.routes[ship].count and calls[k + 1].site >= fpsos and uniform(editor) < 0.5:
        call.wanted_m3 = max(0.0, 2 * share - 1) * capacity_m3
    elif k > 0 and calls[k - 1].site >= fpsos and uniform(editor) < 0.5:
        edit(problem, work, ship, k - 1).wanted_m3 = max(0.0, 2 * share - 1) * calls[k - 1].moved_m3
    loosen_some(work, ship, k + 1)


@inlined_kernel
def _change_site(problem: Problem, work: Work, ship: int, k: int) -> None:
    was, hour, fpsos = work.calls[ship][k].site, work.calls[ship][k].start_h, problem.fpso_count
    site = _any_site(work, 0, fpsos) if was < fpsos else _any_site(work, fpsos, len(problem.sites))
    if site != was:
        splice(problem, work, ship, k, 1, 0)
        insert(problem, work, ship, k, site, hour)
        loosen_some(work, ship, k + 1)


@inlined_kernel
def _relocate(problem: Problem, work: Work, ship: int, k: int, whole: bool) -> None:
    """A call or two, or a `whole` voyage or two, go to any ship."""
    editor, hour, two = work.editor[0], work.calls[ship][k].start_h, uniform(work.editor[0]) < 0.2
    first, end = k, min(k + 1 + two, work.routes[ship].count)
    if whole:
        first, end = voyage_start(problem, work, ship, k), voyage_end(problem, work, ship, k)
        end = voyage_end(problem, work, ship, end) if two else end
    other = _any_ship(work)
    cut(problem, work, ship, first, end, 0)
    loosen_some(work, ship, first)
    j = _call_at(
        work, other, _shifted_h(problem, work, hour) if other == ship or uniform(editor) < 0.5 else hour
    )
    j = _between_voyages(problem, work, other, j, 0.5) if whole else j
    paste(problem, work, other, j, end - first, 0, other == ship)
    j += end - first
    if work.calls[other][j - 1].site < problem.fpso_count and uniform(editor) < 0.3:
        add_port(problem, work, other, j)


@inlined_kernel
def _swap(problem: Problem, work: Work, move: int, ship: int, k: int) -> None:
    """Two ships exchange a call, a voyage, or all their calls from some hour on."""
    editor, other, hour = work.editor[0], _any_ship(work), work.calls[ship][k].start_h
    theirs, count, fpsos = work.calls[other], work.routes[other].count, problem.fpso_count
    j = _call_at(work, other, _shifted_h(problem, work, hour) if uniform(editor) < 0.5 else hour)
    first, end, their_end = k, work.routes[ship].count, count
    if move == SWAP_CALLS:
        j, site = min(j - randint(editor, 2), count - 1), work.calls[ship][k].site
        if j >= 0 and (theirs[j].site < fpsos) != (site < fpsos):
            j += 2 * randint(editor, 2) - 1
        if not 0 <= j < count or theirs[j].site == site:
            return
        end, their_end = k + 1, j + 1
    elif move == SWAP_TAILS and uniform(editor) < 0.15:
        first = j = 0
    elif uniform(editor) < 0.8:
        first, j = voyage_start(problem, work, ship, k), _between_voyages(problem, work, other, j, 0.3)
    if move == SWAP_VOYAGES:
        end, their_end = voyage_end(problem, work, ship, k), voyage_end(problem, work, other, j)
    if other != ship:
        cut(problem, work, ship, first, end, 0)
        cut(problem, work, other, j, their_end, 1)
        paste(problem, work, ship, first, their_end - j, 1, False)
        paste(problem, work, other, j, end - first, 0, False)


@inlined_kernel
def _reorder(problem: Problem, work: Work, ship: int, k: int) -> None:
    calls, j = work.calls[ship], k + 1 + max(0, randint(work.editor[0], 10) - 6)
    if j < work.routes[ship].count and calls[j].site != calls[k].site:
        work.clipboard[0][0] = edit(problem, work, ship, k)
        calls[k] = calls[j]
        calls[j] = work.clipboard[0][0]
        loosen(work, ship, k, j + 1)
        loosen_some(work, ship, j + 1)


@inlined_kernel
def _change_speed(problem: Problem, work: Work, ship: int, k: int) -> None:
    editor, own = work.editor[0], problem.classes[problem.vessels[ship].vessel_class]
    speed = own.first_speed + randint(editor, own.end_speed - own.first_speed)
    if uniform(editor) < (0.8 if edit(problem, work, ship, k).speed >= 0 else 0.4):
        speed = any_speed(work)
    for j in range(k, min(k + 1 + max(0, randint(editor, 16) - 12), work.routes[ship].count)):
        work.calls[ship][j].speed = speed
    loosen_some(work, ship, k)


@inlined_kernel
def _change_volume(problem: Problem, work: Work, ship: int, k: int) -> None:
    editor, call, dice = work.editor[0], work.calls[ship][k], uniform(work.editor[0])
    if call.site >= problem.fpso_count and call.wanted_m3 < 0 and uniform(editor) < 0.8:
        return
    edit(problem, work, ship, k)
    if call.wanted_m3 >= 0 and dice < 0.4:
        call.wanted_m3 = AS_NEEDED
    elif dice < 0.6:
        call.wanted_m3 = ALL_M3 if dice < 0.5 and call.site < problem.fpso_count else 0.0
    else:
        capacity_m3 = problem.classes[problem.vessels[ship].vessel_class].capacity_m3
        call.wanted_m3 = max(0.0, call.moved_m3 + capacity_m3 * (2 * uniform(editor) - 1) ** 3)
        call.waits = True


@inlined_kernel
def _release(problem: Problem, work: Work, ship: int, k: int) -> None:
    """Leave the gaps, and perhaps the volumes and speeds, of the calls from here on to the decoder."""
    editor, count = work.editor[0], work.routes[ship].count
    edit(problem, work, ship, k)
    loosen(work, ship, k, count if uniform(editor) < 0.5 else k + 1 + randint(editor, 4))
    for j in range(k, count if uniform(editor) < 0.5 else k):
        call = work.calls[ship][j]
        call.speed, call.wanted_m3 = FOR_ALL, AS_NEEDED if call.wanted_m3 else 0.0


@kernel
def propose(problem: Problem, work: Work, move: int) -> None:
    """A move that does not apply touches nothing."""
    editor, course = work.editor[0], work.course[0]
    ship, k = _any_call(work)
    course.gap = -1 - randint(editor, 3)
    if ship == NONE:
        _new_voyage(problem, work, 0.0)
        return
    call, trouble = work.calls[ship][k], work.troubles[randint(editor, course.troubles)]
    course.near_h = call.start_h if course.near_h < 0 else course.near_h
    if move == NEW_VOYAGE:
        _new_voyage(problem, work, call.start_h)
    elif move <= ADD_DISCHARGE:
        _add_call(problem, work, ship, k, move == ADD_LIFT)
    elif move == DROP_CALLS:
        splice(
            problem, work, ship, k, min(1 + int(3 * uniform(editor) ** 2.5), work.routes[ship].count - k), 0
        )
        loosen_some(work, ship, k)
    elif move == CHANGE_SITE:
        _change_site(problem, work, ship, k)
    elif move <= MOVE_VOYAGE:
        _relocate(problem, work, ship, k, move == MOVE_VOYAGE)
    elif move <= SWAP_TAILS:
        _swap(problem, work, move, ship, k)
    elif move == REORDER:
        _reorder(problem, work, ship, k)
    elif move == CHANGE_SPEED:
        _change_speed(problem, work, ship, k)
    elif move == CHANGE_VOLUME:
        _change_volume(problem, work, ship, k)
    elif move == LOOSEN:
        _release(problem, work, ship, k)
    elif move == NUDGE:
        nudge(problem, work, ship, k, trouble)
    elif course.troubles:
        mend(problem, work, trouble)
    elif call.site < problem.fpso_count and call.moved_m3 > 0:
        spare_m3 = call.moved_m3 - problem.sites[call.site].min_lift_m3
        pass_on(problem, work, ship, k, spare_m3 * (1 if uniform(editor) < 0.3 else uniform(editor) ** 3))
