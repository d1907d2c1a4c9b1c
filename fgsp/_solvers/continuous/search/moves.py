"""Kernels: the annealer's moves. Each edits the draft around one voyage; the decoder judges the result."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import MAX_STOPS, NONE, TINY, Draft, Problem, Table, Voyage
from fgsp._solvers.continuous.search.edits import (
    FAR,
    NEAR,
    add_lift,
    any_kind,
    any_stop,
    below,
    chance,
    cheapest_insertion,
    draw,
    edit,
    find_lifts,
    first_slot,
    insert_stop,
    likely_port,
    pour,
    rehome,
    remove_stop,
    room_m3,
    shed,
    slot_near,
    spare_m3,
    touch,
)


@kernel
def _other_voyage(draft: Draft, slot: int, reach: int) -> int:
    return first_slot(draft, slot_near(draft, slot, reach), True)


@kernel
def _set_kind(voyage: Voyage, kind: int) -> None:
    if not voyage.opening:
        voyage.kind, voyage.hull = kind, NONE
        for k in range(voyage.count):
            voyage.stops[k].pace = NONE


@kernel
def _reorder(draft: Draft, slot: int, other: int, current: Table[Voyage]) -> None:
    """Swap two slots. If the second is free, that just moves the voyage."""
    touch(draft, slot)
    touch(draft, other)
    draft.voyages[slot] = current[other]
    draft.voyages[other] = current[slot]


@inlined_kernel
def _choose_ship(problem: Problem, draft: Draft, slot: int) -> None:
    voyage = edit(draft, slot)
    kind = problem.kinds[voyage.kind]
    if voyage.opening:
        return
    if voyage.hull != NONE:
        voyage.hull = NONE
    elif chance(draft.cursor) < 0.3:
        voyage.hull = kind.first_hull + below(draft.cursor, kind.end_hull - kind.first_hull)


@inlined_kernel
def _choose_speed(problem: Problem, draft: Draft, slot: int) -> None:
    voyage = edit(draft, slot)
    kind, stop = problem.kinds[voyage.kind], voyage.stops[below(draft.cursor, voyage.count)]
    if stop.pace != NONE and chance(draft.cursor) < 0.7:
        stop.pace = NONE
    else:
        stop.pace = kind.first_pace + below(draft.cursor, kind.end_pace - kind.first_pace)


@inlined_kernel
def _choose_port(problem: Problem, draft: Draft, slot: int) -> None:
    """Another port for the voyage, perhaps in exchange for a neighbour's."""
    voyage = edit(draft, slot)
    stop = voyage.stops[any_stop(draft.cursor, voyage, problem.fpso_count, len(problem.sites))]
    if chance(draft.cursor) < 0.6:
        stop.site = problem.fpso_count + below(draft.cursor, len(problem.sites) - problem.fpso_count)
    else:
        other = edit(draft, _other_voyage(draft, slot, NEAR))
        theirs = other.stops[other.count - 1]
        stop.site, theirs.site = theirs.site, stop.site


@inlined_kernel
def _split_discharge(problem: Problem, draft: Draft, slot: int) -> None:
    """Add, drop or resize a discharge of part of the cargo."""
    voyage = edit(draft, slot)
    k = any_stop(draft.cursor, voyage, problem.fpso_count, len(problem.sites))
    cargo_m3 = problem.kinds[voyage.kind].capacity_m3 - room_m3(problem, voyage, voyage.count - 1)
    if k == voyage.count - 1:
        if voyage.count < MAX_STOPS:
            port = likely_port(problem, draft.cursor, voyage.kind, voyage.stops[k].site)
            where = k if chance(draft.cursor) < 0.8 else below(draft.cursor, k + 1)
            insert_stop(voyage, where, port, cargo_m3 * chance(draft.cursor))
    elif chance(draft.cursor) < 0.4:
        remove_stop(voyage, k, problem.fpso_count)
    elif chance(draft.cursor) < 0.5:
        site = voyage.stops[k].site
        voyage.stops[k].volume_m3 += problem.sites[site].need_m3 - draft.ends[site].taken_m3
    else:
        voyage.stops[k].volume_m3 += cargo_m3 * (2 * chance(draft.cursor) - 1) ** 3


@inlined_kernel
def _choose_kind(problem: Problem, draft: Draft, slot: int) -> None:
    """Another kind of ship, perhaps in exchange for a neighbour's."""
    voyage = edit(draft, slot)
    if chance(draft.cursor) < 0.5:
        _set_kind(voyage, any_kind(problem, draft.cursor, voyage.stops[0].site))
    else:
        other = _other_voyage(draft, slot, NEAR)
        kind = draft.voyages[other].kind
        if kind == voyage.kind:
            return
        _set_kind(edit(draft, other), voyage.kind)
        _set_kind(voyage, kind)
        shed(problem, draft, other)
    shed(problem, draft, slot)
    k = any_stop(draft.cursor, voyage, 0, problem.fpso_count)
    if k != NONE and spare_m3(problem, voyage, k) < -TINY:
        over_m3, stop = -spare_m3(problem, voyage, k), voyage.stops[k]
        stop.volume_m3 -= over_m3
        rehome(problem, draft, stop.site, slot, over_m3)


@inlined_kernel
def _swap_stops(draft: Draft, slot: int, current: Table[Voyage]) -> None:
    voyage = edit(draft, slot)
    if voyage.count > 2:
        k = below(draft.cursor, voyage.count - 2)
        voyage.stops[k] = current[slot].stops[k + 1]
        voyage.stops[k + 1] = current[slot].stops[k]


@inlined_kernel
def _shift_volume(problem: Problem, draft: Draft, slot: int, k: int) -> None:
    """Move oil between this lift and the FPSO's others."""
    voyage = edit(draft, slot)
    stop = voyage.stops[k]
    share = 1.0 if chance(draft.cursor) < 0.4 else chance(draft.cursor) ** 3
    if chance(draft.cursor) < 0.5:
        volume_m3 = share * spare_m3(problem, voyage, k)
        stop.volume_m3 += volume_m3 - draw(problem, draft, stop.site, slot, volume_m3)
    else:
        volume_m3 = share * (stop.volume_m3 - problem.sites[stop.site].min_lift_m3)
        passed_m3 = volume_m3 - pour(problem, draft, stop.site, slot, volume_m3)
        stop.volume_m3 -= passed_m3


@kernel
def _surplus_m3(problem: Problem, draft: Draft, site: int) -> float:
    """What the plan moves beyond the site's need; there is no end to it at a port with no tanks."""
    if not problem.sites[site].has_tank:
        return float("inf")
    return draft.ends[site].taken_m3 - problem.sites[site].need_m3


@inlined_kernel
def _resize(problem: Problem, draft: Draft, slot: int, k: int) -> None:
    """Change how much is lifted in all: towards what the FPSO or the port needs, or at random."""
    voyage = edit(draft, slot)
    stop, port = voyage.stops[k], voyage.stops[voyage.count - 1].site
    less_m3 = min(_surplus_m3(problem, draft, stop.site), _surplus_m3(problem, draft, port))
    if chance(draft.cursor) < 0.4:
        less_m3 = problem.kinds[voyage.kind].capacity_m3 * (2 * chance(draft.cursor) - 1) ** 3
    less_m3 = min(less_m3, stop.volume_m3 - problem.sites[stop.site].min_lift_m3)
    less_m3 = max(less_m3, -spare_m3(problem, voyage, k))
    stop.volume_m3 -= less_m3
    if less_m3 < 0 and problem.sites[port].has_tank and chance(draft.cursor) < 0.5:
        # The port gets as much as before, from here instead of from another FPSO.
        other = edit(draft, _other_voyage(draft, slot, FAR))
        theirs = other.stops[0]
        if theirs.site < problem.fpso_count:
            given_m3 = min(-less_m3, theirs.volume_m3 - problem.sites[theirs.site].min_lift_m3)
            given_m3 = max(0.0, min(given_m3, _surplus_m3(problem, draft, theirs.site)))
            theirs.volume_m3 -= given_m3
            stop.volume_m3 += less_m3 + given_m3


@kernel
def _drop_lift(problem: Problem, draft: Draft, slot: int, k: int) -> None:
    """Do without this lift; others take the oil that has to go."""
    voyage = edit(draft, slot)
    site, volume_m3 = voyage.stops[k].site, voyage.stops[k].volume_m3
    remove_stop(voyage, k, problem.fpso_count)
    if chance(draft.cursor) < 0.7:
        volume_m3 -= max(0.0, _surplus_m3(problem, draft, site))
    if chance(draft.cursor) < 0.97:
        rehome(problem, draft, site, slot, volume_m3)


@inlined_kernel
def _drop_voyage(problem: Problem, draft: Draft, slot: int) -> None:
    for _ in range(MAX_STOPS):
        k = any_stop(draft.cursor, draft.voyages[slot], 0, problem.fpso_count)
        if k == NONE:
            return
        _drop_lift(problem, draft, slot, k)
        if draft.voyages[slot].count <= 2 and chance(draft.cursor) < 0.1:
            return


@inlined_kernel
def _move_lift(problem: Problem, draft: Draft, slot: int, k: int, current: Table[Voyage]) -> None:
    """Put this lift into another voyage, on a larger ship if need be."""
    other = _other_voyage(draft, slot, FAR)
    if other == slot or draft.voyages[other].count == MAX_STOPS:
        return
    stop, host = current[slot].stops[k], edit(draft, other)
    remove_stop(edit(draft, slot), k, problem.fpso_count)
    where = cheapest_insertion(problem, host, stop.site)[0]
    insert_stop(host, where, stop.site, stop.volume_m3)
    host.stops[where].wish = stop.wish
    if room_m3(problem, host, 0) < 0 and chance(draft.cursor) < 0.5:
        _set_kind(host, any_kind(problem, draft.cursor, stop.site))
    shed(problem, draft, other)
    if draft.voyages[slot].count > 0 and chance(draft.cursor) < 0.3:
        _set_kind(draft.voyages[slot], any_kind(problem, draft.cursor, draft.voyages[slot].stops[0].site))
        shed(problem, draft, slot)


@inlined_kernel
def _swap_lifts(problem: Problem, draft: Draft, slot: int, k: int, current: Table[Voyage]) -> None:
    other = _other_voyage(draft, slot, FAR if chance(draft.cursor) < 0.6 else NEAR)
    j = any_stop(draft.cursor, current[other], 0, problem.fpso_count)
    if other == slot or j == NONE:
        return
    edit(draft, slot).stops[k] = current[other].stops[j]
    edit(draft, other).stops[j] = current[slot].stops[k]
    draft.voyages[slot].stops[k].pace = draft.voyages[other].stops[j].pace = NONE
    shed(problem, draft, slot)
    shed(problem, draft, other)


@inlined_kernel
def _swap_turns(draft: Draft, slot: int, k: int, current: Table[Voyage]) -> None:
    """Swap this voyage with another that lifts the same FPSO."""
    if find_lifts(draft, current[slot].stops[k].site, slot, 0) > 0:
        _reorder(draft, slot, draft.found[0] // MAX_STOPS, current)


@inlined_kernel
def _new_lift(problem: Problem, draft: Draft, slot: int) -> None:
    """One more lift: of oil that would be lost, that a port lacks, or that other lifts give up."""
    site = below(draft.cursor, problem.fpso_count)
    volume_m3 = -_surplus_m3(problem, draft, site)
    if volume_m3 <= TINY or chance(draft.cursor) < 0.3:
        largest_m3 = problem.kinds[any_kind(problem, draft.cursor, site)].capacity_m3
        volume_m3 = min(largest_m3, problem.sites[site].max_lift_m3) * min(1.0, 1.3 * chance(draft.cursor))
        volume_m3 = max(volume_m3, problem.sites[site].min_lift_m3)
        if chance(draft.cursor) < 0.8:
            volume_m3 -= draw(problem, draft, site, slot, volume_m3)
    add_lift(problem, draft, site, slot, volume_m3, chance(draft.cursor) < 0.4)


@inlined_kernel
def _recall(problem: Problem, draft: Draft, slot: int) -> None:
    """Go back to how the earlier plan had a call or a voyage, or let its hour go."""
    voyage = edit(draft, slot)
    stop = voyage.stops[below(draft.cursor, voyage.count)]
    if stop.wish == NONE:
        return
    wish = problem.wishes[stop.wish]
    if chance(draft.cursor) < 0.5:
        stop.held = not stop.held
        return
    if problem.hulls[wish.hull].kind != voyage.kind:
        _set_kind(voyage, problem.hulls[wish.hull].kind)
    stop.held = True
    if problem.hulls[wish.hull].kind == voyage.kind:
        stop.pace = wish.pace
    if stop.site >= problem.fpso_count and wish.site >= problem.fpso_count:
        stop.site = wish.site
    elif stop.site == wish.site:
        more_m3, stop.volume_m3 = wish.volume_m3 - stop.volume_m3, wish.volume_m3
        if more_m3 > 0:
            draw(problem, draft, stop.site, slot, more_m3)
        else:
            pour(problem, draft, stop.site, slot, -more_m3)


@inlined_kernel
def _move_oil(problem: Problem, draft: Draft, slot: int, current: Table[Voyage]) -> None:
    k = any_stop(draft.cursor, current[slot], 0, problem.fpso_count)
    if k == NONE:
        return
    dice = chance(draft.cursor)
    if dice < 0.20:
        _shift_volume(problem, draft, slot, k)
    elif dice < 0.30:
        _resize(problem, draft, slot, k)
    elif dice < 0.48:
        _drop_lift(problem, draft, slot, k)
    elif dice < 0.54:
        _drop_voyage(problem, draft, slot)
    elif dice < 0.76:
        _move_lift(problem, draft, slot, k, current)
    elif dice < 0.96:
        _swap_lifts(problem, draft, slot, k, current)
    else:
        _swap_turns(draft, slot, k, current)


@kernel
def propose(problem: Problem, draft: Draft, current: Table[Voyage], anywhere: int) -> None:
    """Make one random move near this slot of the draft, which must equal `current` beforehand."""
    slot, dice = first_slot(draft, anywhere, True), chance(draft.cursor)
    if slot == NONE or dice < 0.05:
        if problem.fpso_count > 0:
            _new_lift(problem, draft, anywhere)
    elif len(problem.wishes) > 0 and chance(draft.cursor) < 0.2:
        _recall(problem, draft, slot)
    elif dice < 0.20:
        _reorder(draft, slot, slot_near(draft, slot, NEAR if dice < 0.18 else FAR), current)
    elif dice < 0.22:
        _choose_ship(problem, draft, slot)
    elif dice < 0.27:
        _choose_speed(problem, draft, slot)
    elif dice < 0.34:
        _choose_port(problem, draft, slot)
    elif dice < 0.36:
        _split_discharge(problem, draft, slot)
    elif dice < 0.44:
        _choose_kind(problem, draft, slot)
    elif dice < 0.47:
        _swap_stops(draft, slot, current)
    else:
        _move_oil(problem, draft, slot, current)
