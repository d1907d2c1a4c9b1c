"""Kernels: passing oil between an FPSO's lifts, so that a move keeps its total."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.decoding.stowage import lift_range
from fgsp._solvers.continuous.search.moves.edits import edit, fit_class, insert_stop, open_voyage, ullage_m3
from fgsp._solvers.continuous.search.moves.sampling import (
    FAR,
    any_class,
    likely_port,
    next_slot,
    randint,
    slot_near,
    uniform,
)
from fgsp._solvers.continuous.search.tables.records import ALL_M3, INFINITY, NONE, TINY, Problem, Table
from fgsp._solvers.continuous.search.tables.voyages import UNLIFTED, Candidate, Stop, Voyage

_STOPS = 1024  # a lift is listed as slot * _STOPS + stop


@kernel
def leeway_m3(problem: Problem, voyage: Voyage, stops: Table[Stop], k: int) -> tuple[float, float]:
    """How much the lift at stop `k` could shrink, and grow."""
    low, high = lift_range(problem, voyage.vessel_class, stops[k])
    return stops[k].volume_m3 - low, min(ullage_m3(problem, voyage, stops, k + 1), high - stops[k].volume_m3)


@inlined_kernel
def _largest_lift_m3(problem: Problem, stop: Stop) -> float:
    """Whatever the ship."""
    return problem.sites[stop.site].max_lift_m3 if stop.cargo == NONE else problem.cargoes[stop.cargo].max_m3


@kernel
def surplus_m3(problem: Problem, candidate: Candidate, index: int) -> float:
    """What the plan moves beyond a tank's need; there is no end to it where there is no tank."""
    if index < 0:
        return INFINITY
    tank = problem.tanks[index]
    at = candidate.ends[index]
    return min(at.taken_m3 - tank.need_m3, at.by_horizon_m3 - tank.end_need_m3)


@kernel
def _list_lifts(candidate: Candidate, site: int, slot: int, offset: int) -> int:
    """List the site's lifts in other voyages from `found[offset]` on, shuffled; returns the list's end."""
    editor = candidate.editor[0]
    found = candidate.found
    end = offset
    for other in range(max(editor.first_slot, slot - FAR), min(editor.end_slot, slot + FAR)):
        voyage = candidate.plan.voyages[other]
        for k in range(voyage.count - 1 if voyage.count != 1 else int(voyage.role != UNLIFTED)):
            if candidate.plan.stops[other][k].site == site and other != slot and end < len(found):
                place = offset + randint(editor, end - offset + 1)
                found[end] = found[place]
                found[place] = other * _STOPS + k
                end += 1
    return end


@kernel
def _change_listed(problem: Problem, candidate: Candidate, first: int, end: int, volume_m3: float) -> float:
    """Add this volume, which may be negative, to the listed lifts. Returns what is left of it."""
    for index in range(first, end):
        if abs(volume_m3) <= TINY:
            break
        slot, k = divmod(candidate.found[index], _STOPS)
        less_m3, more_m3 = leeway_m3(problem, candidate.plan.voyages[slot], candidate.plan.stops[slot], k)
        change_m3 = min(volume_m3, more_m3) if volume_m3 > 0 else max(volume_m3, -less_m3)
        if change_m3 * volume_m3 > 0 and abs(change_m3) > TINY:
            edit(candidate, slot)
            candidate.plan.stops[slot][k].volume_m3 += change_m3
            volume_m3 -= change_m3
    return volume_m3


@kernel
def add_volume(problem: Problem, candidate: Candidate, site: int, slot: int, volume_m3: float) -> float:
    """Add volume to the site's lifts outside `slot`, or take it if negative. Returns what is left of it.

    A full ship gives way to a larger one, or makes room by passing on oil of its other FPSOs.
    """
    if problem.sites[site].fixed_volumes or abs(volume_m3) <= TINY:
        return volume_m3
    end = _list_lifts(candidate, site, slot, 0)
    volume_m3 = _change_listed(problem, candidate, 0, end, volume_m3)
    for index in range(end if candidate.editor[0].fits_classes else 0):
        other, k = divmod(candidate.found[index], _STOPS)
        stop = candidate.plan.stops[other][k]
        could_grow_m3 = _largest_lift_m3(problem, stop) - stop.volume_m3
        if min(volume_m3, could_grow_m3) > TINY:
            fit_class(problem, candidate, other, min(volume_m3, could_grow_m3))
            volume_m3 = _change_listed(problem, candidate, index, index + 1, volume_m3)
    for index in range(end):
        other = candidate.found[index] // _STOPS
        voyage = candidate.plan.voyages[other]
        stops = candidate.plan.stops[other]
        for k in range(voyage.count - 1):
            if volume_m3 <= TINY or stops[k].site == site or stops[k].site >= problem.fpso_count:
                continue
            asked_m3 = min(volume_m3, leeway_m3(problem, voyage, stops, k)[0])
            if asked_m3 > TINY:
                listed = _list_lifts(candidate, stops[k].site, other, end)
                passed_m3 = asked_m3 - _change_listed(problem, candidate, end, listed, asked_m3)
                if passed_m3 > 0:
                    edit(candidate, other)
                    stops[k].volume_m3 -= passed_m3
                    volume_m3 = _change_listed(problem, candidate, index, index + 1, volume_m3)
    return volume_m3


@kernel
def remove_excess(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Pass an overloaded voyage's excess to other lifts, as far as they can take it."""
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    offset = randint(candidate.editor[0], voyage.count)
    for step in range(voyage.count):
        k = (offset + step) % voyage.count
        if stops[k].site < problem.fpso_count:
            less_m3, more_m3 = leeway_m3(problem, voyage, stops, k)
            over_m3 = min(-more_m3, less_m3)
            if over_m3 > TINY:
                # Its own ullage is negative meanwhile, so nothing comes back to it.
                passed_m3 = over_m3 - add_volume(problem, candidate, stops[k].site, slot, over_m3)
                edit(candidate, slot)
                stops[k].volume_m3 -= passed_m3


@kernel
def cheapest_insertion(problem: Problem, voyage: Voyage, stops: Table[Stop], site: int) -> tuple[int, float]:
    """Where a stop at `site` adds the fewest miles, and how many."""
    best = 0
    best_nm = 0.0
    for k in range(voyage.count):
        after = stops[k].site
        nm = problem.nm[site, after]
        if k == 0:
            nm += problem.sites[site].approach_nm - problem.sites[after].approach_nm
        else:
            nm += problem.nm[stops[k - 1].site, site] - problem.nm[stops[k - 1].site, after]
        if k == 0 or nm < best_nm:
            best = k
            best_nm = nm
    return best, best_nm


@inlined_kernel
def _likely_host(
    problem: Problem, candidate: Candidate, site: int, slot: int, volume_m3: float, least_m3: float
) -> tuple[int, int, float]:
    """Of some voyages nearby, the one with the least detour for each m³: its slot, stop and ullage."""
    editor = candidate.editor[0]
    fpso = problem.sites[site]
    best = NONE
    best_k = 0
    best_m3 = 0.0
    best_score = 0.0
    for _ in range(1 + randint(editor, 24)):
        other = slot_near(editor, slot, FAR)
        voyage = candidate.plan.voyages[other]
        stops = candidate.plan.stops[other]
        if not 0 < voyage.count < len(stops) or not problem.access[voyage.vessel_class][site].allowed:
            continue
        first = problem.sites[stops[0].site]
        if (
            problem.classes[voyage.vessel_class].segregations == 1
            and first.grade != fpso.grade
            and not first.is_port
        ):
            continue
        k, detour_nm = cheapest_insertion(problem, voyage, stops, site)
        if uniform(editor) < 0.1:
            k = randint(editor, voyage.count)
        free_m3 = ullage_m3(problem, voyage, stops, k)
        score = (detour_nm + 0.3 * fpso.approach_nm + TINY) / (min(free_m3, volume_m3) + TINY)
        if free_m3 >= max(least_m3, TINY) and (best == NONE or score < best_score):
            best = other
            best_k = k
            best_m3 = free_m3
            best_score = score
    return best, best_k, best_m3


@kernel
def add_lift(
    problem: Problem,
    candidate: Candidate,
    site: int,
    slot: int,
    volume_m3: float,
    cargo: int,
    baseline: int,
    alone: bool,
) -> float:
    """Lift up to this volume at a new stop, in a likely voyage or a new one. Returns what is left.

    That is negative where more must be taken.
    """
    editor = candidate.editor[0]
    plan = candidate.plan
    fpso = problem.sites[site]
    host = NONE
    k = 0
    free_m3 = 0.0
    if not alone and not fpso.fixed_volumes:
        least_m3 = fpso.min_lift_m3 if cargo == NONE else problem.cargoes[cargo].min_m3
        host, k, free_m3 = _likely_host(problem, candidate, site, slot, volume_m3, least_m3)
    if host == NONE:
        host = next_slot(editor, plan.voyages, slot, False)
        vessel_class = any_class(problem, editor, site, cargo)
        if host == NONE:
            return volume_m3
        takes_first_ship = problem.terms[0].takes_first_ship != (uniform(editor) < 0.05)
        port = likely_port(problem, editor, vessel_class, site, fpso.grade, cargo)
        insert_stop(
            open_voyage(candidate, host, vessel_class, takes_first_ship), plan.stops[host], 0, port, ALL_M3
        )
        k = 0
        free_m3 = problem.access[vessel_class][port].most_m3
    voyage = edit(candidate, host)
    stop = plan.stops[host][k]
    insert_stop(voyage, plan.stops[host], k, site, min(volume_m3, free_m3))
    stop.cargo = cargo
    stop.baseline = baseline
    if baseline != NONE and uniform(editor) < 0.7:
        stop.not_before_h = problem.baseline[baseline].start_h
    low, high = lift_range(problem, voyage.vessel_class, stop)
    stop.volume_m3 = max(low, min(stop.volume_m3, high))
    return volume_m3 - stop.volume_m3


@kernel
def reinsert(problem: Problem, candidate: Candidate, site: int, slot: int, volume_m3: float) -> None:
    """Find lifts for this volume: mostly the ones that there are, else new ones."""
    editor = candidate.editor[0]
    if uniform(editor) < 0.85:
        volume_m3 = add_volume(problem, candidate, site, slot, volume_m3)
    for _ in range(3):
        if volume_m3 > TINY:
            volume_m3 = add_lift(
                problem, candidate, site, slot, volume_m3, NONE, NONE, uniform(editor) < 0.15
            )
    if volume_m3 < -TINY:
        add_volume(problem, candidate, site, slot, volume_m3)
