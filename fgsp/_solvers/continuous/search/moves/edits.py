"""Kernels: the small edits of the list that moves are made of. Each notes the slots that it touches."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.decoding.costs import estimate
from fgsp._solvers.continuous.search.decoding.stowage import LEFT_ON_BOARD, STOWED, lift_range, stow
from fgsp._solvers.continuous.search.moves.sampling import NEAR, likely_port, randint, uniform
from fgsp._solvers.continuous.search.tables.records import ALL_M3, INFINITY, NONE, TINY, Problem, Table
from fgsp._solvers.continuous.search.tables.voyages import (
    FLEET,
    OPENING,
    OUTSIDE,
    UNLIFTED,
    Candidate,
    Stop,
    Voyage,
    VoyageList,
)

_CLASSES_TRIED = 6  # for one load


@inlined_kernel
def touch(candidate: Candidate, slot: int) -> None:
    if not candidate.marked[slot]:
        editor = candidate.editor[0]
        candidate.marked[slot] = True
        candidate.touched[editor.touched] = slot
        editor.touched += 1


@inlined_kernel
def edit(candidate: Candidate, slot: int) -> Voyage:
    touch(candidate, slot)
    candidate.plan.voyages[slot].edited = True
    return candidate.plan.voyages[slot]


@kernel
def copy_voyage(source: VoyageList, slot: int, target: VoyageList, to: int) -> None:
    target.voyages[to] = source.voyages[slot]
    for k in range(source.voyages[slot].count):
        target.stops[to][k] = source.stops[slot][k]
    for k in range(source.voyages[slot].part_count):
        target.parts[to][k] = source.parts[slot][k]


@kernel
def is_unchanged(plan: VoyageList, old: VoyageList, slot: int) -> bool:
    a = plan.voyages[slot]
    b = old.voyages[slot]
    if a.count != b.count or a.count == 0:
        return a.count == b.count
    if a.vessel_class != b.vessel_class or a.vessel != b.vessel or a.role != b.role:
        return False
    for k in range(a.count):
        c = plan.stops[slot][k]
        d = old.stops[slot][k]
        if c.site != d.site or c.volume_m3 != d.volume_m3 or c.speed != d.speed or c.lag != d.lag:
            return False
        if (
            c.not_before_h != d.not_before_h
            or c.cargo != d.cargo
            or c.grade != d.grade
            or c.baseline != d.baseline
        ):
            return False
    return a.takes_first_ship == b.takes_first_ship and a.prompt == b.prompt


@kernel
def swap_slots(candidate: Candidate, slot: int, other: int) -> None:
    plan = candidate.plan
    touch(candidate, slot)
    touch(candidate, other)
    copy_voyage(plan, slot, plan, len(plan.voyages) - 1)
    copy_voyage(plan, other, plan, slot)
    copy_voyage(plan, len(plan.voyages) - 1, plan, other)


@kernel
def relocate(candidate: Candidate, slot: int, target: int) -> None:
    """Move a voyage just past the one in `target`. Others shift towards the gap that it leaves."""
    step = 1 if target > slot else -1
    editor = candidate.editor[0]
    voyages = candidate.plan.voyages
    if editor.first_slot <= target + step < editor.end_slot and voyages[target + step].count == 0:
        target += step
    hole = target
    while hole != slot and voyages[hole].count > 0:
        hole -= step
    if hole != slot:
        swap_slots(candidate, slot, hole)
    while hole != target:
        swap_slots(candidate, hole, hole + step)
        hole += step


@kernel
def insert_stop(voyage: Voyage, stops: Table[Stop], k: int, site: int, volume_m3: float) -> None:
    """There must be a stop to spare."""
    for j in range(voyage.count, k, -1):
        stops[j] = stops[j - 1]
    voyage.count += 1
    stop = stops[k]
    stop.site = site
    stop.volume_m3 = volume_m3
    stop.lag = 0
    stop.not_before_h = stop.was_h = 0.0
    stop.speed = stop.cargo = stop.grade = stop.baseline = NONE


@kernel
def remove_stop(voyage: Voyage, stops: Table[Stop], k: int, fpso_count: int) -> None:
    """A voyage left with nothing to carry frees its slot."""
    voyage.count -= 1
    for j in range(k, voyage.count):
        stops[j] = stops[j + 1]
    for j in range(voyage.count):
        if stops[j].site < fpso_count:
            return
    if voyage.role == FLEET:
        voyage.count = 0


@kernel
def set_class(voyage: Voyage, stops: Table[Stop], vessel_class: int) -> None:
    if voyage.role == FLEET and voyage.vessel_class != vessel_class:
        voyage.vessel_class = vessel_class
        voyage.vessel = NONE
        for k in range(voyage.count):
            stops[k].speed = NONE


@kernel
def open_voyage(candidate: Candidate, slot: int, vessel_class: int, takes_first_ship: bool) -> Voyage:
    voyage = edit(candidate, slot)
    voyage.count = 0
    voyage.role = FLEET
    voyage.vessel_class = vessel_class
    voyage.vessel = NONE
    voyage.takes_first_ship = takes_first_ship
    voyage.prompt = False
    return voyage


@kernel
def set_aside(problem: Problem, candidate: Candidate, slot: int, index: int, volume_m3: float) -> None:
    """Give a free slot to a cargo that the fleet does not carry: it is lifted from outside if it may be."""
    cargo = problem.cargoes[index]
    stops = candidate.plan.stops[slot]
    voyage = open_voyage(candidate, slot, len(problem.classes) - 1, False)
    voyage.role = OUTSIDE if cargo.outside_cost < INFINITY else UNLIFTED
    insert_stop(voyage, stops, 0, cargo.site, volume_m3)
    stops[0].cargo = index


@kernel
def ullage_m3(problem: Problem, voyage: Voyage, stops: Table[Stop], k: int) -> float:
    """How much more the ship could take on before stop `k`; negative if it is overloaded from there on."""
    load_m3 = problem.vessels[voyage.vessel].cargo_m3 if voyage.role == OPENING else 0.0
    access = problem.access[voyage.vessel_class]
    room_m3 = problem.classes[voyage.vessel_class].capacity_m3
    for j in range(voyage.count):
        stop = stops[j]
        arriving_m3 = load_m3
        if stop.site < problem.fpso_count:
            load_m3 += stop.volume_m3
        else:
            load_m3 = max(0.0, load_m3 - stop.volume_m3)
        if j >= k - 1:
            most_on_board_m3 = max(arriving_m3, load_m3) if j >= k else load_m3
            room_m3 = min(room_m3, access[stop.site].most_m3 - most_on_board_m3)
    return room_m3


@inlined_kernel
def _may_sail(problem: Problem, voyage: Voyage, stops: Table[Stop], vessel_class: int) -> bool:
    for k in range(voyage.count):
        if not problem.access[vessel_class][stops[k].site].allowed:
            return False
        if stops[k].cargo != NONE and not problem.may_carry[vessel_class, stops[k].cargo]:
            return False
    return not problem.classes[vessel_class].absent


@kernel
def fit_class(problem: Problem, candidate: Candidate, slot: int, spare_m3: float) -> None:
    """Give the voyage the smallest class with this much room to spare, or else the largest."""
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    if voyage.role != FLEET or voyage.count == 0:
        return
    own = best = voyage.vessel_class
    best_m3 = ullage_m3(problem, voyage, stops, 0) - spare_m3
    classes = len(problem.classes) - 1
    offset = randint(candidate.editor[0], classes)
    for step in range(min(classes, _CLASSES_TRIED)):
        voyage.vessel_class = (offset + step) % classes
        if voyage.vessel_class != own and _may_sail(problem, voyage, stops, voyage.vessel_class):
            left_m3 = ullage_m3(problem, voyage, stops, 0) - spare_m3
            is_better = -TINY <= left_m3 < best_m3 or best_m3 < min(left_m3, -TINY)
            if is_better:
                best = voyage.vessel_class
                best_m3 = left_m3
    voyage.vessel_class = own
    if best != own:
        set_class(edit(candidate, slot), stops, best)


@inlined_kernel
def _fit_lifts(problem: Problem, candidate: Candidate, voyage: Voyage, stops: Table[Stop]) -> None:
    """Bring each lift within its range, then cut lifts until the ship holds them."""
    offset = randint(candidate.editor[0], voyage.count) if voyage.count > 2 else 0
    for step in range(2 * voyage.count):
        k = (step + offset) % voyage.count
        stop = stops[k]
        if stop.site < problem.fpso_count:
            if step >= voyage.count:
                stop.volume_m3 += min(0.0, ullage_m3(problem, voyage, stops, k + 1))
            low, high = lift_range(problem, voyage.vessel_class, stop)
            stop.volume_m3 = max(low, min(stop.volume_m3, high))


@inlined_kernel
def _drop_idle_discharge(problem: Problem, voyage: Voyage, stops: Table[Stop]) -> bool:
    """Remove a call that was meant to discharge and moves nothing, if there is one."""
    for k in range(voyage.count - 1):
        if stops[k].site >= problem.fpso_count and stops[k].moved_m3 == 0 and stops[k].volume_m3 > 0:
            remove_stop(voyage, stops, k, problem.fpso_count)
            return True
    return False


@kernel
def _likely_origin(problem: Problem, plan: VoyageList, slot: int) -> int:
    """Where the voyage's ship will come from: the end of its class's last voyage, or its start."""
    voyage = plan.voyages[slot]
    for other in range(slot - 1, max(-1, slot - NEAR) if voyage.role == FLEET else slot, -1):
        theirs = plan.voyages[other]
        if theirs.count > 0 and theirs.vessel_class == voyage.vessel_class:
            return plan.stops[other][theirs.count - 1].site
    index = problem.classes[voyage.vessel_class].first_vessel if voyage.vessel == NONE else voyage.vessel
    return problem.vessels[index].origin


@kernel
def take_shortcuts(problem: Problem, candidate: Candidate, slot: int) -> None:
    """Replace the voyage's calls that move nothing by those that shorten its legs."""
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    for k in range(voyage.count - 2, -1, -1):
        if stops[k].volume_m3 == 0 and stops[k].baseline == NONE and voyage.count > 0:
            remove_stop(voyage, stops, k, problem.fpso_count)
    here = _likely_origin(problem, candidate.plan, slot)
    k = 0
    while k < voyage.count < len(stops):
        via = problem.shortcuts[problem.classes[voyage.vessel_class].tolls, here, stops[k].site]
        if via != NONE and uniform(candidate.editor[0]) < 0.8:
            insert_stop(voyage, stops, k, int(via), 0.0)
            stops[k].grade = 0
        here = stops[k].site
        k = k + 1


@kernel
def settle(problem: Problem, candidate: Candidate, slot: int) -> bool:
    """Stow an edited voyage, fitting volumes and adding ports as needed. False if it cannot be."""
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    voyage.edited = False
    _fit_lifts(problem, candidate, voyage, stops)
    for _ in range(len(stops)):
        if voyage.count == 0:
            voyage.estimate = 0.0
            voyage.onward_cost = 0.0
            voyage.anchors = 0
            voyage.part_count = 0
            return True
        verdict = stow(problem, voyage, stops, candidate.plan.parts[slot], candidate.hold)
        if verdict == LEFT_ON_BOARD and voyage.count < len(stops):
            lot = candidate.hold[0]
            here = stops[voyage.count - 1].site
            port = likely_port(problem, candidate.editor[0], voyage.vessel_class, here, lot.grade, lot.cargo)
            if port == here:
                return False
            insert_stop(voyage, stops, voyage.count, port, ALL_M3)
        elif verdict != STOWED:
            return False
        elif not _drop_idle_discharge(problem, voyage, stops):
            voyage.estimate = estimate(problem, voyage, stops)
            return voyage.estimate < INFINITY
    return False
