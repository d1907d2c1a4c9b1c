"""The kernel that finds a ship's cheapest routes through pickups and deliveries, by labelling.

A label is a route so far. Labels leave a heap in order of time, and one is kept unless a label that is
already kept at its event is no dearer, has no other cargo on board and may still lift all that it may.
"""

from typing import Any, NamedTuple

from fgsp._solvers.common.kernels.jit import inlined_kernel

BITS = 62  # of a set of cargoes, in each word
HOUR, COST, EVENT, PARENT = range(4)  # the columns of the heap
DONE, PAUSED, FULL = range(3)


class Events(NamedTuple):
    """Pickups, then deliveries, then the ships' starts. Cargoes are numbered within the class.

    The hour of an event is when pumping starts. Costs and hours keep the triangle inequality.
    """

    pickups: int  # pickup n is of cargo n
    cargo: Any  # by pickup and delivery
    opens_h: Any
    due_h: Any  # later costs `late_per_h`
    closes_h: Any
    late_per_h: Any
    most_m3: Any  # on board
    volume_m3: Any  # by cargo
    hours: Any  # from event to event
    cost: Any  # likewise, without and with a cargo on board; it includes the call at the end
    lift_by_h: Any  # by event and cargo: any later, and the cargo cannot be lifted afterwards
    deliver_by_h: Any  # likewise
    voyage_cost: float  # of a pickup by a ship that a delivery has emptied


class Labels(NamedTuple):
    """Those kept, by event and place in its list. A parent is an index into the flattened table."""

    count: Any  # by event
    cost: Any
    load_m3: Any
    parent: Any
    on_board: Any  # sets of cargoes
    ruled_out: Any  # lifted already, or out of reach
    heap: Any
    heap_size: Any  # one number
    carried: Any  # scratch: the cargoes on board, as a list


def extend_labels(
    events: Events, labels: Labels, prizes: Any, exact: bool, most_steps: int
) -> tuple[int, int]:
    """Works through the heap, and returns why it ended and its steps. A cargo with a negative prize is left.

    Unless `exact`, a label also gives way to a cheaper one with no more oil on board.
    """
    heap, room, steps = labels.heap, labels.cost.shape[1], 0
    while labels.heap_size[0]:
        if steps > most_steps:
            return PAUSED, steps
        hour, cost = heap[0, HOUR], heap[0, COST]
        event, parent = int(heap[0, EVENT]), int(heap[0, PARENT])
        _pop(heap, labels.heap_size)
        slot = labels.count[event]
        if slot == room or labels.heap_size[0] + len(events.cargo) >= len(heap):
            return FULL, steps
        labels.cost[event, slot] = cost
        labels.parent[event, slot] = parent
        if parent >= 0:
            _inherit(events, labels, event, slot, parent // room, parent % room, hour)
        rival = _dominating(labels, event, slot, exact, events.voyage_cost > 0)
        steps += slot - rival + events.pickups + 40
        if rival < 0:
            labels.count[event] += 1
            _extend(events, labels, prizes, event, slot, hour)
            steps += 4 * len(events.cargo)
    return DONE, steps


@inlined_kernel
def _inherit(
    events: Events, labels: Labels, event: int, slot: int, origin: int, origin_slot: int, hour: float
) -> None:
    """Fills in a label's load and sets, from its parent's."""
    on_board, ruled_out, cargo = labels.on_board, labels.ruled_out, events.cargo[event]
    for word in range(on_board.shape[2]):
        on_board[event, slot, word] = on_board[origin, origin_slot, word]
        out_of_reach, first = 0, word * BITS
        for other in range(first, min(first + BITS, events.pickups)):
            out_of_reach |= int(hour > events.lift_by_h[event, other]) << (other - first)
        ruled_out[event, slot, word] = ruled_out[origin, origin_slot, word] | out_of_reach
    on_board[event, slot, cargo // BITS] ^= 1 << (cargo % BITS)
    moved_m3 = -events.volume_m3[cargo]
    if event < events.pickups:
        ruled_out[event, slot, cargo // BITS] |= 1 << (cargo % BITS)
        moved_m3 = events.volume_m3[cargo]
    labels.load_m3[event, slot] = labels.load_m3[origin, origin_slot] + moved_m3


@inlined_kernel
def _dominating(labels: Labels, event: int, slot: int, exact: bool, pays_by_voyage: bool) -> int:
    """The slot of a label that is as good as this one, or -1."""
    on_board, ruled_out = labels.on_board, labels.ruled_out
    cost, load_m3 = labels.cost[event, slot], labels.load_m3[event, slot] + 1e-6
    for rival in range(slot - 1, -1, -1):
        if labels.cost[event, rival] > cost or labels.load_m3[event, rival] > load_m3:
            continue
        if not exact:
            return rival
        worse = 0
        for word in range(on_board.shape[2]):
            worse |= on_board[event, rival, word] & ~on_board[event, slot, word]
            worse |= ruled_out[event, rival, word] & ~ruled_out[event, slot, word]
            if pays_by_voyage:  # one more cargo on board may join two voyages into one
                worse |= on_board[event, slot, word] & ~on_board[event, rival, word]
        if not worse:
            return rival
    return -1


@inlined_kernel
def _extend(events: Events, labels: Labels, prizes: Any, event: int, slot: int, hour: float) -> None:
    """Puts on the heap each next event that leaves time to deliver what is on board."""
    carried = 0
    for cargo in range(len(events.volume_m3)):
        if _has(labels.on_board, event, slot, cargo):
            labels.carried[carried] = cargo
            carried += 1
    laden, load_m3 = min(carried, 1), labels.load_m3[event, slot]
    cost = labels.cost[event, slot]
    if not laden and event < len(events.cargo):
        cost += events.voyage_cost
    for to in range(len(events.cargo)):
        cargo, prize, most_on_board_m3 = events.cargo[to], 0.0, load_m3
        if to < events.pickups:
            prize = prizes[cargo]
            is_useless = prize == 0 and events.voyage_cost == 0  # else it may join two voyages into one
            if prize < 0 or is_useless or _has(labels.ruled_out, event, slot, cargo):
                continue
            most_on_board_m3 += events.volume_m3[cargo]
        elif not _has(labels.on_board, event, slot, cargo):
            continue
        start_h = max(hour + events.hours[event, to], events.opens_h[to])
        fits = start_h <= events.closes_h[to] and most_on_board_m3 <= events.most_m3[to]
        for number in range(carried):
            fits = fits and start_h <= events.deliver_by_h[to, labels.carried[number]]
        if fits:
            late_cost = max(start_h - events.due_h[to], 0.0) * events.late_per_h[to]
            total = cost + events.cost[laden, event, to] + late_cost - prize
            _push(labels.heap, labels.heap_size, start_h, total, to, event * labels.cost.shape[1] + slot)


@inlined_kernel
def _has(sets: Any, event: int, slot: int, cargo: int) -> bool:
    return bool((sets[event, slot, cargo // BITS] >> (cargo % BITS)) & 1)


@inlined_kernel
def _is_before(heap: Any, row: int, hour: float, cost: float) -> bool:
    return bool(heap[row, HOUR] < hour or (heap[row, HOUR] == hour and heap[row, COST] <= cost))


@inlined_kernel
def _copy_row(heap: Any, origin: int, to: int) -> None:
    for column in range(4):
        heap[to, column] = heap[origin, column]


@inlined_kernel
def _push(heap: Any, size: Any, hour: float, cost: float, event: int, parent: int) -> None:
    row = size[0]
    size[0] += 1
    while row and not _is_before(heap, (row - 1) // 2, hour, cost):
        _copy_row(heap, (row - 1) // 2, row)
        row = (row - 1) // 2
    heap[row, HOUR] = hour
    heap[row, COST] = cost
    heap[row, EVENT] = event
    heap[row, PARENT] = parent


@inlined_kernel
def _pop(heap: Any, size: Any) -> None:
    size[0] -= 1
    last, row = size[0], 0
    while 2 * row + 1 < last:
        child = 2 * row + 1
        if child + 1 < last and _is_before(heap, child + 1, heap[child, HOUR], heap[child, COST]):
            child += 1
        if not _is_before(heap, child, heap[last, HOUR], heap[last, COST]):
            break
        _copy_row(heap, child, row)
        row = child
    _copy_row(heap, last, row)
