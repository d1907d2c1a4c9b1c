"""Kernels: share the oil out again among the decoded calls, as a flow through the tanks and the holds.

A call joins a node on its site's chain to one on its ship's. A site's chain carries all that has been moved
there so far, and a ship's its load. Where an arc is past a limit, oil is pushed round a cycle through it.
The limits hold only near the decoded times, so the result must be decoded again.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.records import ALL_M3, EMPTY_M3, NEVER, NONE, Problem
from fgsp._solvers.continuous.routes.edits import edit
from fgsp._solvers.continuous.routes.records import AS_NEEDED, Work

# Step s has nodes 2s (site) and 2s + 1 (ship). After those, each site has one, and these are joined freely.
# The arcs from node n are 3n plus one of these, so those of step s are 6s, or 6s + _SHIP, plus one of them.
_ACROSS, _LATER, _EARLIER, _SHIP = range(4)
_LEAST_M3 = 0.01
_OPEN = 2**62


@inlined_kernel
def _join(work: Work, arc: int, back: int, room_m3: float, back_room_m3: float) -> None:
    one, other = work.arcs[arc], work.arcs[back]
    one.head, one.back, one.room_m3 = back // 3, back, room_m3
    other.head, other.back, other.room_m3 = arc // 3, arc, back_room_m3


@inlined_kernel
def _begin_chains(work: Work, steps: int) -> None:
    """Gather the calls by step, with the tanks' levels as they would be if nothing were lost."""
    sites = len(work.stores)
    for node in range(2 * steps + sites):
        work.nodes[node].shut = _OPEN
        for arc in range(3 * node, 3 * node + 3):
            work.arcs[arc].room_m3 = 0.0
    for ship in range(len(work.routes)):
        work.chains[sites + ship].later = NONE
        for k in range(work.ships[work.course[0].first_step][ship].next_call):
            work.made[work.calls[ship][k].step] = work.calls[ship][k]
    for site in range(sites):
        chain, node = work.chains[site], 2 * steps + site
        chain.later, chain.level_m3, chain.moor_by_h = NONE, work.sites[0][site].level_m3, NEVER
        if site:
            _join(work, 3 * node + _EARLIER, 3 * (node - 1) + _LATER, ALL_M3, ALL_M3)
    for step in range(steps):
        work.chains[work.made[step].site].level_m3 -= work.made[step].moved_m3


@inlined_kernel
def _add_to_hold(problem: Problem, work: Work, step: int) -> float:
    """The hour by which the ship must leave for its next call, at its top speed."""
    call = work.made[step]
    own = problem.classes[problem.vessels[call.ship].vessel_class]
    hold = work.chains[len(work.stores) + call.ship]
    later, hold.later = hold.later, step
    if later == NONE:
        return NEVER
    room_m3 = own.capacity_m3 - call.load_m3
    _join(work, 6 * step + _SHIP + _LATER, 6 * later + _SHIP + _EARLIER, room_m3, call.load_m3)
    nm: float = problem.nm[call.site, work.made[later].site]
    return hold.moor_by_h - nm * problem.speeds[own.end_speed - 1].h_per_nm


@inlined_kernel
def _add_call(problem: Problem, work: Work, step: int, steps: int) -> None:
    """Later calls are in already. They say how long this one may wait and pump."""
    call = work.made[step]
    site, store, at = problem.sites[call.site], work.stores[call.site], work.chains[call.site]
    closes_h = problem.spans[call.gap].from_h if call.gap < site.end_closure else NEVER
    end_h = min(at.moor_by_h, closes_h, _add_to_hold(problem, work, step))
    pumping_h, before_m3 = site.transfer_h + call.moved_m3 * site.h_per_m3, at.level_m3 + call.moved_m3
    ready_h, start_h = call.start_h - call.waited_h, min(end_h - pumping_h, site.latest_h)
    # How much more or less this call may move, and then all the site's calls up to it.
    more_m3, less_m3 = ALL_M3, call.moved_m3 - site.min_lift_m3
    there_m3, spare_m3 = ALL_M3, store.safe_m3 - at.level_m3
    if site.h_per_m3 > 0:
        more_m3 = (end_h - pumping_h - ready_h - call.late_h) / site.h_per_m3
    if site.has_tanks:
        there_m3 = at.level_m3 + store.rate * (start_h + pumping_h)
        if call.waited_h <= 0:  # to move less would not bring it forward
            there_m3 = max(there_m3, min(0.0, at.level_m3 + store.rate * (call.start_h + pumping_h)))
        if at.later != NONE:
            next_h = min(work.made[at.later].start_h, store.until_h)
            spare_m3 = store.limit_m3 - at.level_m3 - store.rate * next_h
        if before_m3 > store.safe_m3:
            more_m3 = min(more_m3, site.max_lift_m3 - call.moved_m3)
            start_h = min(start_h, max(ready_h, (store.limit_m3 - before_m3) / store.rate))
    more_m3 = max(more_m3, -less_m3 if call.late_h > 0 else 0.0)
    later = 3 * (2 * steps + call.site) + _ACROSS if at.later == NONE else 6 * at.later + _EARLIER
    if site.is_port:
        _join(work, 6 * step + _SHIP, 6 * step, more_m3, less_m3)
        _join(work, 6 * step + _LATER, later, there_m3, spare_m3)
    else:
        _join(work, 6 * step, 6 * step + _SHIP, more_m3, less_m3)
        _join(work, later, 6 * step + _LATER, there_m3, spare_m3)
    work.chains[len(work.stores) + call.ship].moor_by_h = moor_by_h = start_h - site.mooring_h
    at.later, at.level_m3 = step, before_m3
    at.moor_by_h = moor_by_h if site.end_berth - site.first_berth == 1 else NEVER


@inlined_kernel
def _push(work: Work, over: int) -> bool:
    """Relieve this arc along a shortest cycle, if there is one."""
    arcs, nodes, course = work.arcs, work.nodes, work.course[0]
    source, sink, done, count = over // 3, arcs[over].head, 0, 1
    course.mark = mark = course.mark + 1
    nodes[0].queued, nodes[source].mark, shut = source, mark, nodes[sink].shut
    if nodes[source].shut < shut:
        return False
    while done < count and nodes[sink].mark != mark:
        first, done = 3 * nodes[done].queued, done + 1
        for arc in range(first, first + 3):  # with no branch, which would seldom be foreseen
            head = nodes[arcs[arc].head]
            new = (arcs[arc].room_m3 > _LEAST_M3) & (head.mark != mark) & (head.shut >= shut)
            head.mark, head.by = head.mark + new * (mark - head.mark), head.by + new * (arc - head.by)
            nodes[count].queued, count = arcs[arc].head, count + new
    if nodes[sink].mark != mark:
        for place in range(count if shut == _OPEN else 0):  # pushing round a cycle opens no way out
            nodes[nodes[place].queued].shut = mark
        return False
    m3, node = -arcs[over].room_m3, sink
    while node != source:
        m3, node = min(m3, arcs[nodes[node].by].room_m3), nodes[node].by // 3
    nodes[source].by, node = arcs[over].back, NONE
    while node != sink:
        arc = nodes[sink if node == NONE else node].by
        arcs[arc].room_m3 -= m3
        arcs[arcs[arc].back].room_m3 += m3
        node = arc // 3
    return True


@kernel
def _relieve(work: Work, arc: int) -> float:
    """What stays past its limit."""
    while work.arcs[arc].room_m3 < -_LEAST_M3 and _push(work, arc):
        pass
    return max(0.0, -work.arcs[arc].room_m3)


@inlined_kernel
def _stop_losses(problem: Problem, work: Work, steps: int, most_penalty: float) -> bool:
    for site in range(len(work.stores)):
        work.chains[site].lost_m3 = 0.0
    penalty = 0.0
    for step in range(steps - 1, -1, -1):
        site, arc = work.made[step].site, 6 * step + _LATER
        arc = arc if site < problem.fpso_count else work.arcs[arc].back
        if work.arcs[arc].room_m3 < -_LEAST_M3:
            more_m3 = max(0.0, _relieve(work, arc) - work.chains[site].lost_m3)
            work.chains[site].lost_m3 += more_m3
            penalty += more_m3 * problem.tanks[0].base_penalty * work.stores[site].weight
            if penalty > most_penalty:
                return False
    return True


@inlined_kernel
def _stop_delays(problem: Problem, work: Work, steps: int) -> None:
    """Those of waiting for oil or ullage, and of pumping."""
    for step in range(steps - 1, -1, -1):
        port, arc = work.made[step].site >= problem.fpso_count, 6 * step + _LATER
        for over in (arc if port else work.arcs[arc].back, 6 * step + _SHIP * port):
            if work.arcs[over].room_m3 < -_LEAST_M3:
                _relieve(work, over)


@inlined_kernel
def _set_volumes(problem: Problem, work: Work, steps: int) -> bool:
    changed = False
    for step in range(steps):
        made = work.made[step]
        port = made.site >= problem.fpso_count
        m3 = work.arcs[6 * step + _SHIP * (not port)].room_m3 + problem.sites[made.site].min_lift_m3
        if abs(m3 - made.moved_m3) > _LEAST_M3:
            call, hold = edit(problem, work, made.ship, made.position), work.arcs[6 * step + _SHIP + _LATER]
            last = made.position == work.routes[made.ship].count - 1
            emptied = port and (last or work.arcs[hold.back].room_m3 < EMPTY_M3)
            call.wanted_m3, changed = AS_NEEDED if emptied else m3, True
            call.waits = call.waits or m3 > made.moved_m3
    return changed


@kernel
def balance(problem: Problem, work: Work, steps: int, most_penalty: float) -> bool:
    """Whether volumes were changed. It gives up once the losses that remain pass this penalty."""
    _begin_chains(work, steps)
    for step in range(steps - 1, -1, -1):
        _add_call(problem, work, step, steps)
    if not _stop_losses(problem, work, steps, most_penalty):
        return False
    _stop_delays(problem, work, steps)
    return _set_volumes(problem, work, steps)
