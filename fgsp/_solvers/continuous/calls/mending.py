"""Kernels: moves that change volumes by just what a loss or a late call asks for."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.calls.edits import edit
from fgsp._solvers.continuous.calls.records import AS_NEEDED, Breach, Call, Workspace
from fgsp._solvers.continuous.calls.timing import most_on_leg_m3, terms_at
from fgsp._solvers.continuous.search.moves.sampling import randint, uniform
from fgsp._solvers.continuous.search.tables.records import INFINITY, NONE, Problem

_FASTEST_H_PER_M3 = 1e-5
_HURRY = 0.35  # the share of losses that are mended by coming sooner, and not by moving more before


@kernel
def _cut_by(problem: Problem, space: Workspace, ship: int, k: int, volume_m3: float) -> Call:
    call = edit(problem, space, ship, k)
    call.wanted_m3 = max(0.0, call.moved_m3 - volume_m3)
    return call


@kernel
def _any_call_at(space: Workspace, site: int, before_h: float, but_ship: int, but_k: int) -> tuple[int, int]:
    ship = NONE
    k = 0
    seen = 0
    for other in range(len(space.routes)):
        for j in range(space.routes[other].count):
            call = space.calls[other][j]
            if call.site == site and call.start_h < before_h - 1e-3 and (other != but_ship or j != but_k):
                seen += 1
                if randint(space.editor[0], seen) == 0:
                    ship = other
                    k = j
    return ship, k


@kernel
def _move_more(problem: Problem, space: Workspace, ship: int, k: int, volume_m3: float) -> None:
    """Have this call move so much more. Other calls of its voyage make that possible."""
    editor = space.editor[0]
    calls = space.calls[ship]
    fpsos = problem.fpso_count
    call = edit(problem, space, ship, k)
    discharges = calls[k].site >= fpsos
    if discharges:
        call.wanted_m3 += volume_m3 if call.wanted_m3 >= 0 else 0.0
        if k == 0:
            return
        k = max(0, k - 1 - randint(editor, 2))
        if calls[k].site >= fpsos:
            _cut_by(problem, space, ship, k, volume_m3)
            return
        call = edit(problem, space, ship, k)
    call.waits = True
    call.wanted_m3 = (
        AS_NEEDED if not discharges and uniform(editor) < 0.3 else max(0.0, call.moved_m3) + volume_m3
    )
    first = last = k
    while first > 0 and calls[first - 1].site < fpsos:
        first -= 1
    while last + 1 < space.routes[ship].count and calls[last + 1].site < fpsos:
        last += 1
    over_m3 = calls[last].load_m3 + volume_m3 - most_on_leg_m3(problem, space, ship, last)
    if over_m3 > 0 and first < last:
        other = first + randint(editor, last - first)
        _cut_by(problem, space, ship, other + (other >= k), over_m3)


@kernel
def pass_on(problem: Problem, space: Workspace, ship: int, k: int, volume_m3: float) -> None:
    """Another call at the place moves so much of this one's volume."""
    other, j = _any_call_at(space, _cut_by(problem, space, ship, k, volume_m3).site, INFINITY, ship, k)
    if other != NONE:
        _move_more(problem, space, other, j, volume_m3)


@kernel
def _make_up_time(problem: Problem, space: Workspace, ship: int, k: int, late_h: float) -> None:
    """At this call or one shortly before it: sail faster, or pump less."""
    editor = space.editor[0]
    ship_class = problem.classes[problem.vessels[ship].vessel_class]
    k = max(0, k - randint(editor, 4))
    call = edit(problem, space, ship, k)
    h_per_m3 = terms_at(problem, ship, call.site).h_per_m3
    if ship_class.end_speed - ship_class.first_speed > 1 and uniform(editor) < 0.4:
        call.speed = max(ship_class.first_speed, min(call.option + 1, ship_class.end_speed - 1))
        return
    if call.site >= problem.fpso_count and k > 0 and uniform(editor) < 0.8:
        k -= 1
        h_per_m3 += terms_at(problem, ship, space.calls[ship][k].site).h_per_m3
    volume_m3 = late_h / max(h_per_m3, _FASTEST_H_PER_M3)
    if space.calls[ship][k].site < problem.fpso_count and uniform(editor) < 0.5:
        pass_on(problem, space, ship, k, volume_m3)
    else:
        _cut_by(problem, space, ship, k, volume_m3)


@kernel
def mend(problem: Problem, space: Workspace, breach: Breach) -> None:
    """An earlier edit of the same move may have taken the breach's call away."""
    has_call = breach.ship != NONE and breach.call < space.routes[breach.ship].count
    if breach.lost_m3 > 0 and not (has_call and uniform(space.editor[0]) < _HURRY):
        before_h = breach.hour if breach.ship != NONE else INFINITY
        ship, k = _any_call_at(space, breach.site, before_h, NONE, 0)
        if ship != NONE:
            _move_more(problem, space, ship, k, breach.lost_m3)
    elif has_call:
        full_for_h = breach.lost_m3 / space.tanks[breach.site].rate if breach.lost_m3 > 0 else 0.0
        _make_up_time(problem, space, breach.ship, breach.call, max(breach.late_h, full_for_h))


@kernel
def nudge(problem: Problem, space: Workspace, ship: int, k: int, breach: Breach) -> None:
    """Change this call's volume by what is lost, or else by what a discharge soon after leaves on board."""
    editor = space.editor[0]
    volume_m3 = breach.lost_m3
    if volume_m3 <= 0:
        later = space.calls[ship][min(space.routes[ship].count - 1, k + randint(editor, 4))]
        volume_m3 = later.load_m3 if later.site >= problem.fpso_count else 0.0
    if volume_m3 > 0:
        more = space.calls[ship][k].site == breach.site or uniform(editor) < 0.15
        _cut_by(problem, space, ship, k, -volume_m3 if more else volume_m3).waits = True
