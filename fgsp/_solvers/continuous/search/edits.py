"""Kernels: the small edits that moves are made of. They keep each FPSO's total volume."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.data.records import MAX_STOPS, NONE, TINY, Cursor, Draft, Problem, Table, Voyage

NEAR = 40  # slots
FAR = 400
_MODULUS = 2**31 - 1


@kernel
def chance(cursor: Table[Cursor]) -> float:
    """Uniform in (0, 1). A generator of our own gives one stream whether compiled or not."""
    cursor[0].random = cursor[0].random * 48271 % _MODULUS
    return cursor[0].random / _MODULUS


@kernel
def below(cursor: Table[Cursor], count: int) -> int:
    return int(chance(cursor) * count)


@kernel
def slot_near(draft: Draft, slot: int, reach: int) -> int:
    """Any slot within reach, the nearer the likelier."""
    size = len(draft.voyages)
    distance = 1 + int(chance(draft.cursor) ** 2 * min(reach, size))
    return (slot + distance if chance(draft.cursor) < 0.5 else slot - distance + size) % size


@kernel
def first_slot(draft: Draft, slot: int, taken: bool) -> int:
    """The first slot from this one, in a random direction, that is taken or free as asked."""
    size = len(draft.voyages)
    step = 1 if chance(draft.cursor) < 0.5 else size - 1
    for _ in range(size):
        if (draft.voyages[slot].count > 0) == taken:
            return slot
        slot = (slot + step) % size
    return NONE


@kernel
def touch(draft: Draft, slot: int) -> None:
    if not draft.marked[slot]:
        draft.marked[slot] = True
        draft.touched[draft.cursor[0].touched] = slot
        draft.cursor[0].touched += 1


@kernel
def edit(draft: Draft, slot: int) -> Voyage:
    touch(draft, slot)
    draft.voyages[slot].edited = True
    return draft.voyages[slot]


@kernel
def any_stop(cursor: Table[Cursor], voyage: Voyage, first_site: int, end_site: int) -> int:
    """A random stop at one of these sites."""
    offset = below(cursor, voyage.count)
    for step in range(voyage.count):
        k = (offset + step) % voyage.count
        if first_site <= voyage.stops[k].site < end_site:
            return k
    return NONE


@kernel
def room_m3(problem: Problem, voyage: Voyage, k: int) -> float:
    """How much more the ship could take on at stop `k`; negative if it is overloaded from there on."""
    cargo_m3 = problem.hulls[voyage.hull].cargo_m3 if voyage.opening else 0.0
    peak_m3 = cargo_m3 if k == 0 else 0.0
    for j in range(voyage.count - 1):
        stop = voyage.stops[j]
        cargo_m3 += stop.volume_m3 if stop.site < problem.fpso_count else -stop.volume_m3
        if j >= k - 1:
            peak_m3 = max(peak_m3, cargo_m3)
    return problem.kinds[voyage.kind].capacity_m3 - peak_m3


@kernel
def spare_m3(problem: Problem, voyage: Voyage, k: int) -> float:
    """How much the lift at stop `k` could grow."""
    stop = voyage.stops[k]
    return min(room_m3(problem, voyage, k + 1), problem.sites[stop.site].max_lift_m3 - stop.volume_m3)


@kernel
def insert_stop(voyage: Voyage, k: int, site: int, volume_m3: float) -> None:
    for j in range(voyage.count, k, -1):
        voyage.stops[j] = voyage.stops[j - 1]
    voyage.count += 1
    stop = voyage.stops[k]
    stop.site, stop.volume_m3, stop.pace, stop.wish, stop.held = site, volume_m3, NONE, NONE, False


@kernel
def remove_stop(voyage: Voyage, k: int, fpso_count: int) -> None:
    """A voyage left with nothing to carry frees its slot."""
    voyage.count -= 1
    for j in range(k, voyage.count):
        voyage.stops[j] = voyage.stops[j + 1]
    if not voyage.opening and voyage.stops[0].site >= fpso_count:
        voyage.count = 0


@kernel
def cheapest_insertion(problem: Problem, voyage: Voyage, site: int) -> tuple[int, float]:
    """Where a stop at `site` adds the fewest miles, and how many."""
    best, best_nm = 0, 0.0
    for k in range(voyage.count):
        after = voyage.stops[k].site
        nm = problem.nm[site, after]
        if k == 0:
            nm += problem.sites[site].approach_nm - problem.sites[after].approach_nm
        else:
            before = voyage.stops[k - 1].site
            nm += problem.nm[before, site] - problem.nm[before, after]
        if k == 0 or nm < best_nm:
            best, best_nm = k, nm
    return best, best_nm


@kernel
def find_lifts(draft: Draft, site: int, slot: int, offset: int) -> int:
    """List the site's lifts in other voyages from `found[offset]` on, shuffled; returns the list's end."""
    end = offset
    for other in range(max(0, slot - FAR), min(len(draft.voyages), slot + FAR)):
        voyage = draft.voyages[other]
        for k in range(voyage.count - 1):
            if voyage.stops[k].site == site and other != slot and end < len(draft.found):
                place = offset + below(draft.cursor, end - offset + 1)
                draft.found[end] = draft.found[place]
                draft.found[place] = other * MAX_STOPS + k
                end += 1
    return end


@kernel
def _pour_listed(problem: Problem, draft: Draft, first: int, end: int, volume_m3: float) -> float:
    for index in range(first, end):
        slot, k = divmod(draft.found[index], MAX_STOPS)
        poured_m3 = min(volume_m3, spare_m3(problem, draft.voyages[slot], k))
        if poured_m3 > TINY:
            edit(draft, slot).stops[k].volume_m3 += poured_m3
            volume_m3 -= poured_m3
    return volume_m3


@kernel
def pour(problem: Problem, draft: Draft, site: int, slot: int, volume_m3: float) -> float:
    """Add volume to the site's lifts outside `slot`. Returns what did not fit.

    A full ship makes room by passing on oil of the other FPSOs that it calls at.
    """
    end = find_lifts(draft, site, slot, 0)
    volume_m3 = _pour_listed(problem, draft, 0, end, volume_m3)
    for index in range(end):
        other = draft.found[index] // MAX_STOPS
        for k in range(draft.voyages[other].count - 1):
            stop = draft.voyages[other].stops[k]
            if volume_m3 <= TINY or stop.site == site or stop.site >= problem.fpso_count:
                continue
            asked_m3 = min(volume_m3, stop.volume_m3 - problem.sites[stop.site].min_lift_m3)
            if asked_m3 > TINY:
                left_m3 = _pour_listed(
                    problem, draft, end, find_lifts(draft, stop.site, other, end), asked_m3
                )
                if left_m3 < asked_m3:
                    edit(draft, other).stops[k].volume_m3 -= asked_m3 - left_m3
                    volume_m3 = _pour_listed(problem, draft, index, index + 1, volume_m3)
    return volume_m3


@kernel
def draw(problem: Problem, draft: Draft, site: int, slot: int, volume_m3: float) -> float:
    """Take volume from the site's lifts outside `slot`. Returns what they could not give."""
    for index in range(find_lifts(draft, site, slot, 0)):
        other, k = divmod(draft.found[index], MAX_STOPS)
        drawn_m3 = min(volume_m3, draft.voyages[other].stops[k].volume_m3 - problem.sites[site].min_lift_m3)
        if drawn_m3 > TINY:
            edit(draft, other).stops[k].volume_m3 -= drawn_m3
            volume_m3 -= drawn_m3
    return volume_m3


@kernel
def shed(problem: Problem, draft: Draft, slot: int) -> None:
    """Pass an overloaded voyage's excess to other lifts, as far as they can take it."""
    voyage = draft.voyages[slot]
    offset = below(draft.cursor, voyage.count)
    for step in range(voyage.count):
        k = (offset + step) % voyage.count
        stop = voyage.stops[k]
        if stop.site < problem.fpso_count:
            over_m3 = min(
                -spare_m3(problem, voyage, k), stop.volume_m3 - problem.sites[stop.site].min_lift_m3
            )
            if over_m3 > TINY:
                # Its own room is negative meanwhile, so nothing comes back to it.
                passed_m3 = over_m3 - pour(problem, draft, stop.site, slot, over_m3)
                edit(draft, slot).stops[k].volume_m3 -= passed_m3


@kernel
def likely_port(problem: Problem, cursor: Table[Cursor], kind: int, site: int) -> int:
    """The nearer of two random ports, if the ship may enter it."""
    ports = len(problem.sites) - problem.fpso_count
    one, other = problem.fpso_count + below(cursor, ports), problem.fpso_count + below(cursor, ports)
    nearer = problem.nm[site, one] < problem.nm[site, other] or not problem.allowed[kind, other]
    return one if nearer and problem.allowed[kind, one] else other


@kernel
def any_kind(problem: Problem, cursor: Table[Cursor], site: int) -> int:
    """A random kind of ship, one that may call at the site if any may."""
    kinds = len(problem.kinds)
    offset = below(cursor, kinds)
    for step in range(kinds):
        if problem.allowed[(offset + step) % kinds, site]:
            return (offset + step) % kinds
    return offset


@kernel
def add_lift(problem: Problem, draft: Draft, site: int, slot: int, volume_m3: float, alone: bool) -> float:
    """Lift up to this volume at a new stop, in a new voyage or a likely one. Returns what is left.

    That is negative where the minimum lift forces more to be taken.
    """
    best, best_k, best_room_m3, best_score = NONE, 0, 0.0, 0.0
    least_m3 = problem.sites[site].min_lift_m3
    for _ in range(0 if alone else 1 + below(draft.cursor, 24)):
        other = slot_near(draft, slot, FAR)
        voyage = draft.voyages[other]
        if not 0 < voyage.count < MAX_STOPS or not problem.allowed[voyage.kind, site]:
            continue
        k, detour_nm = cheapest_insertion(problem, voyage, site)
        room = room_m3(problem, voyage, k)
        score = (detour_nm + 0.3 * problem.sites[site].approach_nm + TINY) / (min(room, volume_m3) + TINY)
        if room >= max(least_m3, TINY) and (best == NONE or score < best_score):
            best, best_k, best_room_m3, best_score = other, k, room, score
    if best == NONE:
        best = first_slot(draft, slot, False)
        if best == NONE:
            return volume_m3
        voyage = edit(draft, best)
        voyage.kind, voyage.hull, voyage.opening = any_kind(problem, draft.cursor, site), NONE, False
        insert_stop(voyage, 0, likely_port(problem, draft.cursor, voyage.kind, site), 0.0)
        best_room_m3 = problem.kinds[voyage.kind].capacity_m3
    lifted_m3 = max(least_m3, min(volume_m3, best_room_m3, problem.sites[site].max_lift_m3))
    insert_stop(edit(draft, best), best_k, site, lifted_m3)
    return volume_m3 - lifted_m3


@kernel
def rehome(problem: Problem, draft: Draft, site: int, slot: int, volume_m3: float) -> None:
    """Find lifts for this volume: mostly the ones that there are, else new ones."""
    if chance(draft.cursor) < 0.85:
        volume_m3 = pour(problem, draft, site, slot, volume_m3)
    for _ in range(3):
        if volume_m3 > TINY:
            volume_m3 = add_lift(problem, draft, site, slot, volume_m3, chance(draft.cursor) < 0.15)
    if volume_m3 < -TINY:
        draw(problem, draft, site, slot, -volume_m3)
