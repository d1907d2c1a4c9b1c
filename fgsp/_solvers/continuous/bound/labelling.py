"""The kernel that finds a ship's cheapest routes through pickups and deliveries, by labelling.

A label is a route so far. Labels leave a heap in order of time, and one is kept unless a label that is
already kept at its event is no dearer, has no other cargo on board and may still lift all that it may.
"""

from typing import Any, NamedTuple

from fgsp._solvers.common.kernels.jit import inlined_kernel

BITS = 62  # of a set of cargoes, in each word
HOUR, COST, EVENT, PARENT = range(4)  # the columns of the heap
DONE, PAUSED, FULL = range(3)
_MOST_DROPPED = 6  # cargoes, whose subsets are looked up for a label that dominates
_STEPS_PER_LABEL = 60
_STEPS_PER_LOOK = 3
_ROUNDING_M3 = 1e-6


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
    """Those kept, in a hash table by their event and the cargoes on board."""

    count: Any  # one number
    event: Any
    cost: Any
    load_m3: Any
    parent: Any
    on_board: Any  # sets of cargoes
    ruled_out: Any  # lifted already, or out of reach
    first_in_bucket: Any  # -1: none
    next_in_bucket: Any
    event_codes: Any  # random; a bucket's number is the exclusive or of the codes
    cargo_codes: Any
    heap: Any
    heap_size: Any  # one number
    carried: Any  # scratch: the cargoes on board, as a list


def extend_labels(
    events: Events, labels: Labels, prizes: Any, exact: bool, most_steps: int
) -> tuple[int, int]:
    """Works through the heap, and returns why it ended and its steps. A cargo with a negative prize is left.

    Unless `exact`, a label also gives way to a cheaper one with no more oil on board.
    """
    heap = labels.heap
    steps = 0
    while labels.heap_size[0]:
        if steps > most_steps:
            return PAUSED, steps
        label = labels.count[0]
        if label == len(labels.cost) or labels.heap_size[0] + len(events.cargo) >= len(heap):
            return FULL, steps
        hour = heap[0, HOUR]
        labels.cost[label] = heap[0, COST]
        labels.event[label] = int(heap[0, EVENT])
        labels.parent[label] = int(heap[0, PARENT])
        _pop(heap, labels.heap_size)
        if label:
            _inherit(events, labels, label, hour)
        carried = _list_carried(labels, label)
        bucket = labels.event_codes[labels.event[label]]
        for number in range(carried if exact else 0):
            bucket ^= labels.cargo_codes[labels.carried[number]]
        # Where voyages have a price, one more cargo on board may join two of them into one.
        droppable = min(carried, _MOST_DROPPED) if exact and events.voyage_cost == 0 else 0
        is_dominated, looks = _is_dominated(labels, label, bucket, droppable, exact, events.voyage_cost > 0)
        steps += _STEPS_PER_LOOK * looks + events.pickups + _STEPS_PER_LABEL
        if not is_dominated:
            labels.count[0] += 1
            labels.next_in_bucket[label] = labels.first_in_bucket[bucket]
            labels.first_in_bucket[bucket] = label
            _extend(events, labels, prizes, label, hour, carried)
            steps += 2 * len(events.cargo)
    return DONE, steps


@inlined_kernel
def _inherit(events: Events, labels: Labels, label: int, hour: float) -> None:
    """Fills in a label's load and sets, from its parent's."""
    on_board = labels.on_board
    ruled_out = labels.ruled_out
    event = labels.event[label]
    parent = labels.parent[label]
    for word in range(on_board.shape[1]):
        on_board[label, word] = on_board[parent, word]
        out_of_reach = 0
        first = word * BITS
        lift_by_h = events.lift_by_h[event, first : first + BITS]
        for bit in range(len(lift_by_h)):
            out_of_reach |= int(hour > lift_by_h[bit]) << bit
        ruled_out[label, word] = ruled_out[parent, word] | out_of_reach
    cargo = events.cargo[event]
    on_board[label, cargo // BITS] ^= 1 << (cargo % BITS)
    moved_m3 = -events.volume_m3[cargo]
    if event < events.pickups:
        ruled_out[label, cargo // BITS] |= 1 << (cargo % BITS)
        moved_m3 = events.volume_m3[cargo]
    labels.load_m3[label] = labels.load_m3[parent] + moved_m3


@inlined_kernel
def _list_carried(labels: Labels, label: int) -> int:
    """Fills in `carried`, and returns how many there are."""
    carried = 0
    for word in range(labels.on_board.shape[1]):
        bits = labels.on_board[label, word]
        cargo = word * BITS
        while bits:
            skipped = 1 if bits & 0xFF else 8
            if bits & 1:
                labels.carried[carried] = cargo
                carried += 1
            bits >>= skipped
            cargo += skipped
    return carried


@inlined_kernel
def _is_dominated(
    labels: Labels, label: int, bucket: int, droppable: int, exact: bool, same_cargoes: bool
) -> tuple[bool, int]:
    """By a label with its cargoes, less any of the first `droppable`. Also returns the looks taken."""
    on_board = labels.on_board
    ruled_out = labels.ruled_out
    looks = 0
    event = labels.event[label]
    cost = labels.cost[label]
    load_m3 = labels.load_m3[label] + _ROUNDING_M3
    for dropped in range(1 << droppable):
        other_bucket = bucket
        for number in range(droppable):
            other_bucket ^= labels.cargo_codes[labels.carried[number]] * ((dropped >> number) & 1)
        rival = labels.first_in_bucket[other_bucket]
        looks += 1
        while rival >= 0:
            looks += 1
            if (
                labels.cost[rival] <= cost
                and labels.event[rival] == event
                and labels.load_m3[rival] <= load_m3
            ):
                worse = 0
                for word in range(on_board.shape[1] if exact else 0):
                    worse |= on_board[rival, word] & ~on_board[label, word]
                    worse |= ruled_out[rival, word] & ~ruled_out[label, word]
                    if same_cargoes:
                        worse |= on_board[label, word] & ~on_board[rival, word]
                if not worse:
                    return True, looks
            rival = labels.next_in_bucket[rival]
    return False, looks


@inlined_kernel
def _extend(events: Events, labels: Labels, prizes: Any, label: int, hour: float, carried: int) -> None:
    """Puts on the heap each next event that leaves time to deliver what is on board."""
    event = labels.event[label]
    cost = labels.cost[label]
    load_m3 = labels.load_m3[label]
    laden = min(carried, 1)
    if not laden and event < len(events.cargo):
        cost += events.voyage_cost
    for to in range(len(events.cargo)):
        cargo = events.cargo[to]
        prize = 0.0
        most_on_board_m3 = load_m3
        if to < events.pickups:
            prize = prizes[cargo]
            is_useless = prize == 0 and events.voyage_cost == 0  # else it may join two voyages into one
            if prize < 0 or is_useless or _has(labels.ruled_out, label, cargo):
                continue
            most_on_board_m3 += events.volume_m3[cargo]
        elif not _has(labels.on_board, label, cargo):
            continue
        start_h = max(hour + events.hours[event, to], events.opens_h[to])
        fits = start_h <= events.closes_h[to] and most_on_board_m3 <= events.most_m3[to]
        for number in range(carried):
            fits = fits and start_h <= events.deliver_by_h[to, labels.carried[number]]
        if fits:
            late_cost = max(start_h - events.due_h[to], 0.0) * events.late_per_h[to]
            total = cost + events.cost[laden, event, to] + late_cost - prize
            _push(labels.heap, labels.heap_size, start_h, total, to, label)


@inlined_kernel
def _has(sets: Any, label: int, cargo: int) -> bool:
    return bool((sets[label, cargo // BITS] >> (cargo % BITS)) & 1)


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
    last = size[0]
    row = 0
    while 2 * row + 1 < last:
        child = 2 * row + 1
        if child + 1 < last and _is_before(heap, child + 1, heap[child, HOUR], heap[child, COST]):
            child += 1
        if not _is_before(heap, child, heap[last, HOUR], heap[last, COST]):
            break
        _copy_row(heap, child, row)
        row = child
    _copy_row(heap, last, row)
