"""Kernels: share the oil out again among the decoded calls, as a flow through the tanks and the holds.

A call joins a node on its site's chain to one on its ship's. A site's chain carries all that has been moved
there so far, and a ship's its load. Where an arc is past a limit, oil is pushed round a cycle through it.
The limits hold only near the decoded times, so the result must be decoded again.
"""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.calls.edits import edit
from fgsp._solvers.continuous.calls.records import AS_NEEDED, Workspace
from fgsp._solvers.continuous.calls.timing import most_on_leg_m3, pumping_h, terms_at
from fgsp._solvers.continuous.search.tables.records import ALL_M3, EMPTY_M3, NEVER, NONE, Problem

# Step s has nodes 2s (site) and 2s + 1 (ship). After those, each site has one, and these are joined freely.
# The arcs from node n are 3n plus one of these, so those of step s are 6s, or 6s + _SHIP, plus one of them.
_ACROSS, _LATER, _EARLIER, _SHIP = range(4)
_LEAST_M3 = 0.01
_OPEN = 2**62


@inlined_kernel
def _join(space: Workspace, arc: int, back: int, room_m3: float, back_room_m3: float) -> None:
    one = space.arcs[arc]
    other = space.arcs[back]
    one.head = back // 3
    one.back = back
    one.room_m3 = room_m3
    other.head = arc // 3
    other.back = arc
    other.room_m3 = back_room_m3


@inlined_kernel
def _begin_chains(space: Workspace, steps: int) -> None:
    """Gather the calls by step, with the tanks' levels as they would be if nothing were lost."""
    sites = len(space.tanks)
    for node in range(2 * steps + sites):
        space.nodes[node].shut = _OPEN
        for arc in range(3 * node, 3 * node + 3):
            space.arcs[arc].room_m3 = 0.0
    for ship in range(len(space.routes)):
        space.cursors[sites + ship].later = NONE
        for k in range(space.ships[space.cooling[0].first_step][ship].next_call):
            space.made[space.calls[ship][k].step] = space.calls[ship][k]
    for site in range(sites):
        cursor = space.cursors[site]
        node = 2 * steps + site
        cursor.later = NONE
        cursor.level_m3 = space.sites[0][site].level_m3
        cursor.moor_by_h = NEVER
        if site:
            _join(space, 3 * node + _EARLIER, 3 * (node - 1) + _LATER, ALL_M3, ALL_M3)
    for step in range(steps):
        space.cursors[space.made[step].site].level_m3 -= space.made[step].moved_m3


@inlined_kernel
def _add_to_hold(problem: Problem, space: Workspace, step: int) -> float:
    """The hour by which the ship must leave for its next call, at its top speed."""
    call = space.made[step]
    ship_class = problem.classes[problem.vessels[call.ship].vessel_class]
    hold = space.cursors[len(space.tanks) + call.ship]
    later = hold.later
    hold.later = step
    if later == NONE:
        return NEVER
    room_m3 = most_on_leg_m3(problem, space, call.ship, call.position) - call.load_m3
    _join(space, 6 * step + _SHIP + _LATER, 6 * later + _SHIP + _EARLIER, room_m3, call.load_m3)
    nm: float = problem.nm[call.site, space.made[later].site]
    return hold.moor_by_h - nm * problem.speeds[ship_class.end_speed - 1].h_per_nm


@inlined_kernel
def _add_call(problem: Problem, space: Workspace, step: int, steps: int) -> None:
    """Later calls are in already. They say how long this one may wait and pump."""
    call = space.made[step]
    site = problem.sites[call.site]
    terms = terms_at(problem, call.ship, call.site)
    tank = space.tanks[call.site]
    at = space.cursors[call.site]
    closes_h = problem.spans[call.gap].from_h if call.gap < site.end_closure else NEVER
    end_h = min(at.moor_by_h, closes_h, _add_to_hold(problem, space, step))
    transfer_h = pumping_h(terms, call.moved_m3)
    before_m3 = at.level_m3 + call.moved_m3
    ready_h = call.start_h - call.waited_h
    start_h = min(end_h - transfer_h, site.latest_h)
    # How much more or less this call may move, and then all the site's calls up to it.
    more_m3 = ALL_M3
    less_m3 = call.moved_m3 - site.min_lift_m3
    there_m3 = ALL_M3
    spare_m3 = tank.safe_m3 - at.level_m3
    if terms.h_per_m3 > 0:
        more_m3 = (end_h - transfer_h - ready_h - call.late_h) / terms.h_per_m3
    if site.has_tanks:
        there_m3 = at.level_m3 + tank.rate * (start_h + transfer_h)
        if call.waited_h <= 0:  # to move less would not bring it forward
            there_m3 = max(there_m3, min(0.0, at.level_m3 + tank.rate * (call.start_h + transfer_h)))
        if at.later != NONE:
            next_h = min(space.made[at.later].start_h, tank.until_h)
            spare_m3 = tank.limit_m3 - at.level_m3 - tank.rate * next_h
        if before_m3 > tank.safe_m3:
            more_m3 = min(more_m3, site.max_lift_m3 - call.moved_m3)
            start_h = min(start_h, max(ready_h, (tank.limit_m3 - before_m3) / tank.rate))
    more_m3 = max(more_m3, -less_m3 if call.late_h > 0 else 0.0)
    later = 3 * (2 * steps + call.site) + _ACROSS if at.later == NONE else 6 * at.later + _EARLIER
    if site.is_port:
        _join(space, 6 * step + _SHIP, 6 * step, more_m3, less_m3)
        _join(space, 6 * step + _LATER, later, there_m3, spare_m3)
    else:
        _join(space, 6 * step, 6 * step + _SHIP, more_m3, less_m3)
        _join(space, later, 6 * step + _LATER, there_m3, spare_m3)
    space.cursors[len(space.tanks) + call.ship].moor_by_h = moor_by_h = start_h - terms.mooring_h
    at.later = step
    at.level_m3 = before_m3
    at.moor_by_h = moor_by_h if site.end_berth - site.first_berth == 1 else NEVER


@inlined_kernel
def _push(space: Workspace, over: int) -> bool:
    """Relieve this arc along a shortest cycle, if there is one."""
    arcs = space.arcs
    nodes = space.nodes
    cooling = space.cooling[0]
    source = over // 3
    sink = arcs[over].head
    done = 0
    count = 1
    cooling.mark = mark = cooling.mark + 1
    nodes[0].queued = source
    nodes[source].mark = mark
    shut = nodes[sink].shut
    if nodes[source].shut < shut:
        return False
    while done < count and nodes[sink].mark != mark:
        first = 3 * nodes[done].queued
        done += 1
        for arc in range(first, first + 3):  # with no branch, which would seldom be foreseen
            head = nodes[arcs[arc].head]
            new = (arcs[arc].room_m3 > _LEAST_M3) & (head.mark != mark) & (head.shut >= shut)
            head.mark += new * (mark - head.mark)
            head.by = head.by + new * (arc - head.by)
            nodes[count].queued = arcs[arc].head
            count += new
    if nodes[sink].mark != mark:
        for place in range(count if shut == _OPEN else 0):  # pushing round a cycle opens no way out
            nodes[nodes[place].queued].shut = mark
        return False
    volume_m3 = -arcs[over].room_m3
    node = sink
    while node != source:
        volume_m3 = min(volume_m3, arcs[nodes[node].by].room_m3)
        node = nodes[node].by // 3
    nodes[source].by = arcs[over].back
    node = NONE
    while node != sink:
        arc = nodes[sink if node == NONE else node].by
        arcs[arc].room_m3 -= volume_m3
        arcs[arcs[arc].back].room_m3 += volume_m3
        node = arc // 3
    return True


@kernel
def _relieve(space: Workspace, arc: int) -> float:
    """What stays past its limit."""
    while space.arcs[arc].room_m3 < -_LEAST_M3 and _push(space, arc):
        pass
    return max(0.0, -space.arcs[arc].room_m3)


@inlined_kernel
def _stop_losses(problem: Problem, space: Workspace, steps: int, most_penalty: float) -> bool:
    for site in range(len(space.tanks)):
        space.cursors[site].lost_m3 = 0.0
    penalty = 0.0
    for step in range(steps - 1, -1, -1):
        site = space.made[step].site
        arc = 6 * step + _LATER
        arc = arc if site < problem.fpso_count else space.arcs[arc].back
        if space.arcs[arc].room_m3 < -_LEAST_M3:
            more_m3 = max(0.0, _relieve(space, arc) - space.cursors[site].lost_m3)
            space.cursors[site].lost_m3 += more_m3
            penalty += more_m3 * problem.tanks[0].base_penalty * space.tanks[site].weight
            if penalty > most_penalty:
                return False
    return True


@inlined_kernel
def _stop_delays(problem: Problem, space: Workspace, steps: int) -> None:
    """Those of waiting for oil or ullage, and of pumping."""
    for step in range(steps - 1, -1, -1):
        port = space.made[step].site >= problem.fpso_count
        arc = 6 * step + _LATER
        for over in (arc if port else space.arcs[arc].back, 6 * step + _SHIP * port):
            if space.arcs[over].room_m3 < -_LEAST_M3:
                _relieve(space, over)


@inlined_kernel
def _set_volumes(problem: Problem, space: Workspace, steps: int) -> bool:
    changed = False
    for step in range(steps):
        made = space.made[step]
        port = made.site >= problem.fpso_count
        volume_m3 = space.arcs[6 * step + _SHIP * (not port)].room_m3 + problem.sites[made.site].min_lift_m3
        if abs(volume_m3 - made.moved_m3) > _LEAST_M3:
            call = edit(problem, space, made.ship, made.position)
            hold = space.arcs[6 * step + _SHIP + _LATER]
            last = made.position == space.routes[made.ship].count - 1
            emptied = port and (last or space.arcs[hold.back].room_m3 < EMPTY_M3)
            call.wanted_m3 = AS_NEEDED if emptied else volume_m3
            changed = True
            call.waits = call.waits or volume_m3 > made.moved_m3
    return changed


@kernel
def balance(problem: Problem, space: Workspace, steps: int, most_penalty: float) -> bool:
    """Whether volumes were changed. It gives up once the losses that remain pass this penalty."""
    _begin_chains(space, steps)
    for step in range(steps - 1, -1, -1):
        _add_call(problem, space, step, steps)
    if not _stop_losses(problem, space, steps, most_penalty):
        return False
    _stop_delays(problem, space, steps)
    return _set_volumes(problem, space, steps)
