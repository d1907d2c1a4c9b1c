"""Kernels: moves that change volumes by just what a loss or a late call asks for."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.data.records import INFINITY, NONE, Problem
from fgsp._solvers.continuous.moves.sampling import randint, uniform
from fgsp._solvers.continuous.routes.edits import edit
from fgsp._solvers.continuous.routes.records import AS_NEEDED, Call, Trouble, Work

_FASTEST_H_PER_M3 = 1e-5
_HURRY = 0.35  # the share of losses that are mended by coming sooner, and not by moving more before


@kernel
def _cut_by(problem: Problem, work: Work, ship: int, k: int, m3: float) -> Call:
    call = edit(problem, work, ship, k)
    call.wanted_m3 = max(0.0, call.moved_m3 - m3)
    return call


@kernel
def _any_call_at(work: Work, site: int, before_h: float, but_ship: int, but_k: int) -> tuple[int, int]:
    ship, k, seen = NONE, 0, 0
    for other in range(len(work.routes)):
        for j in range(work.routes[other].count):
            call = work.calls[other][j]
            if call.site == site and call.start_h < before_h - 1e-3 and (other != but_ship or j != but_k):
                seen += 1
                if randint(work.editor[0], seen) == 0:
                    ship, k = other, j
    return ship, k


@kernel
def _move_more(problem: Problem, work: Work, ship: int, k: int, m3: float) -> None:
    """Have this call move so much more. Other calls of its voyage make that possible."""
    editor, calls, fpsos = work.editor[0], work.calls[ship], problem.fpso_count
    call, discharges = edit(problem, work, ship, k), calls[k].site >= fpsos
    if discharges:
        call.wanted_m3 += m3 if call.wanted_m3 >= 0 else 0.0
        if k == 0:
            return
        k = max(0, k - 1 - randint(editor, 2))
        if calls[k].site >= fpsos:
            _cut_by(problem, work, ship, k, m3)
            return
        call = edit(problem, work, ship, k)
    call.waits = True
    call.wanted_m3 = AS_NEEDED if not discharges and uniform(editor) < 0.3 else max(0.0, call.moved_m3) + m3
    first = last = k
    while first > 0 and calls[first - 1].site < fpsos:
        first -= 1
    while last + 1 < work.routes[ship].count and calls[last + 1].site < fpsos:
        last += 1
    over_m3 = calls[last].load_m3 + m3 - problem.classes[problem.vessels[ship].vessel_class].capacity_m3
    if over_m3 > 0 and first < last:
        other = first + randint(editor, last - first)
        _cut_by(problem, work, ship, other + (other >= k), over_m3)


@kernel
def pass_on(problem: Problem, work: Work, ship: int, k: int, m3: float) -> None:
    """Another call at the place moves so much of this one's volume."""
    other, j = _any_call_at(work, _cut_by(problem, work, ship, k, m3).site, INFINITY, ship, k)
    if other != NONE:
        _move_more(problem, work, other, j, m3)


@kernel
def _make_up_time(problem: Problem, work: Work, ship: int, k: int, late_h: float) -> None:
    """At this call or one shortly before it: sail faster, or pump less."""
    editor, own = work.editor[0], problem.classes[problem.vessels[ship].vessel_class]
    k = max(0, k - randint(editor, 4))
    call = edit(problem, work, ship, k)
    h_per_m3 = problem.sites[call.site].h_per_m3
    if own.end_speed - own.first_speed > 1 and uniform(editor) < 0.4:
        call.speed = max(own.first_speed, min(call.option + 1, own.end_speed - 1))
        return
    if call.site >= problem.fpso_count and k > 0 and uniform(editor) < 0.8:
        k -= 1
        h_per_m3 += problem.sites[work.calls[ship][k].site].h_per_m3
    m3 = late_h / max(h_per_m3, _FASTEST_H_PER_M3)
    if work.calls[ship][k].site < problem.fpso_count and uniform(editor) < 0.5:
        pass_on(problem, work, ship, k, m3)
    else:
        _cut_by(problem, work, ship, k, m3)


@kernel
def mend(problem: Problem, work: Work, trouble: Trouble) -> None:
    """An earlier edit of the same move may have taken the trouble's call away."""
    has_call = trouble.ship != NONE and trouble.call < work.routes[trouble.ship].count
    if trouble.lost_m3 > 0 and not (has_call and uniform(work.editor[0]) < _HURRY):
        before_h = trouble.hour if trouble.ship != NONE else INFINITY
        ship, k = _any_call_at(work, trouble.site, before_h, NONE, 0)
        if ship != NONE:
            _move_more(problem, work, ship, k, trouble.lost_m3)
    elif has_call:
        full_for_h = trouble.lost_m3 / work.stores[trouble.site].rate if trouble.lost_m3 > 0 else 0.0
        _make_up_time(problem, work, trouble.ship, trouble.call, max(trouble.late_h, full_for_h))


@kernel
def nudge(problem: Problem, work: Work, ship: int, k: int, trouble: Trouble) -> None:
    """Change this call's volume by what is lost, or else by what a discharge soon after leaves on board."""
    editor, m3 = work.editor[0], trouble.lost_m3
    if m3 <= 0:
        later = work.calls[ship][min(work.routes[ship].count - 1, k + randint(editor, 4))]
        m3 = later.load_m3 if later.site >= problem.fpso_count else 0.0
    if m3 > 0:
        more = work.calls[ship][k].site == trouble.site or uniform(editor) < 0.15
        _cut_by(problem, work, ship, k, -m3 if more else m3).waits = True
