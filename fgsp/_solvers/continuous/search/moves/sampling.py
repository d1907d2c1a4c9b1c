"""Kernels: random choices. A generator of our own gives one stream whether compiled or not."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.search.decoding.stowage import may_discharge
from fgsp._solvers.continuous.search.tables.records import NONE, Problem, Table
from fgsp._solvers.continuous.search.tables.voyages import Candidate, Editor, Stop, Voyage

NEAR, FAR = 40, 400  # slots
_PART_LOAD_TRIES = 12
_NEARLY_FULL = 0.92  # of a ship's capacity
_MODULUS = 2**31 - 1


def random_state(seed: int) -> int:
    """The generator's first state, which may not be 0."""
    return 1 + seed % (_MODULUS - 1)


@kernel
def uniform(editor: Editor) -> float:
    """In (0, 1)."""
    editor.random_state = editor.random_state * 48271 % _MODULUS
    return editor.random_state * (1 / _MODULUS)


@kernel
def randint(editor: Editor, count: int) -> int:
    return int(uniform(editor) * count)


@kernel
def slot_near(editor: Editor, slot: int, reach: int) -> int:
    """Any open slot within reach, the nearer the likelier."""
    size = editor.end_slot - editor.first_slot
    distance = 1 + int(uniform(editor) ** 2 * min(reach, size))
    step = distance if uniform(editor) < 0.5 else -distance
    if not editor.first_slot <= slot + step < editor.end_slot:
        step = -step
    return editor.first_slot + (slot + step - editor.first_slot) % size


@kernel
def next_slot(editor: Editor, voyages: Table[Voyage], slot: int, taken: bool) -> int:
    """The first open slot from this one, in a random direction, that is taken or free as asked."""
    step = 1 if uniform(editor) < 0.5 else -1
    for _ in range(2 * (editor.end_slot - editor.first_slot)):
        if (voyages[slot].count > 0) == taken:
            return slot
        if not editor.first_slot <= slot + step < editor.end_slot:
            step = -step
        slot += step
    return NONE


@kernel
def other_voyage(editor: Editor, voyages: Table[Voyage], slot: int, reach: int) -> int:
    """It may be the same one, if there are few."""
    other = next_slot(editor, voyages, slot_near(editor, slot, reach), True)
    if other == slot:
        other = next_slot(editor, voyages, slot_near(editor, slot, reach), True)
    return slot if other == NONE else other


@kernel
def likely_part_load(problem: Problem, candidate: Candidate, slot: int, reach: int) -> int:
    """Another voyage, and often one that is not a single full load: there is little to gain on those."""
    editor = candidate.editor[0]
    plan = candidate.plan
    other = slot
    for _ in range(_PART_LOAD_TRIES if uniform(editor) < editor.part_load_bias else 1):
        other = other_voyage(editor, plan.voyages, slot, reach)
        voyage = plan.voyages[other]
        full_m3 = _NEARLY_FULL * problem.classes[voyage.vessel_class].capacity_m3
        if other != slot and (voyage.count != 2 or plan.stops[other][0].volume_m3 < full_m3):
            break
    return other


@kernel
def neighbour_at(
    editor: Editor, voyages: Table[Voyage], stops: Table[Table[Stop]], slot: int, site: int
) -> int:
    """A voyage before or after this one that calls at the site too, mostly the next; else this one."""
    step = 1 if uniform(editor) < 0.5 else -1
    other = slot
    found = slot
    while editor.first_slot <= other + step < editor.end_slot and abs(other - slot) < FAR:
        other += step
        for k in range(voyages[other].count):
            if stops[other][k].site == site:
                found = other
                if uniform(editor) < 0.7:
                    return other
    return found


@kernel
def any_stop(editor: Editor, stops: Table[Stop], count: int, first_site: int, end_site: int) -> int:
    """A random stop at one of these sites."""
    k = randint(editor, count)
    for _ in range(count):
        if first_site <= stops[k].site < end_site:
            return k
        k = k + 1 if k + 1 < count else 0
    return NONE


@kernel
def likely_port(
    problem: Problem, editor: Editor, vessel_class: int, site: int, grade: int, cargo: int
) -> int:
    """The nearer of two random ports that would take this oil from this class."""
    ports = len(problem.sites) - problem.fpso_count
    best = NONE
    for _ in range(2):
        offset = randint(editor, ports)
        for step in range(ports):
            port = problem.fpso_count + (offset + step) % ports
            if problem.access[vessel_class][port].allowed and may_discharge(problem, port, grade, cargo):
                if best == NONE or problem.nm[site, port] < problem.nm[site, best]:
                    best = port
                break
        if best != NONE and problem.sites[best].has_tanks and uniform(editor) < 0.8:
            break  # its need matters more than its distance
    return problem.fpso_count if best == NONE else best


@kernel
def any_class(problem: Problem, editor: Editor, site: int, cargo: int) -> int:
    """A random class of the fleet, one that may lift this there if any may."""
    classes = len(problem.classes) - 1
    offset = randint(editor, classes)
    for step in range(classes):
        index = (offset + step) % classes
        usable = problem.access[index][site].allowed and not problem.classes[index].absent
        if usable and (cargo == NONE or problem.may_carry[index, cargo]):
            return index
    return offset
