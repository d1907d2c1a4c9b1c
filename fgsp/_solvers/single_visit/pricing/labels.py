"""The labelling kernel: voyages of one class, grown call by call in order of time."""

from typing import Any, NamedTuple

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.heap import pop, push
from fgsp._solvers.single_visit.data.legs import LADEN_ABOVE_M3, Array, Network, leg_options, record, wide
from fgsp._solvers.single_visit.pricing.completion import Grid, Subproblem, time_step

# What a label must match to beat a later and costlier one. Only the last two lose no voyage that matters.
BY_COST, BY_LOAD, EXACT, SAME_FPSOS = range(4)
BITS = 62  # used in each word of a bit set
# Powers of two all differ modulo this, so it turns a bit into an index.
BIT_MODULUS = 67

LABEL = record("end_h load_m3 cost", "place speed parent twin")
SETTLED = record("cost load_m3", "label")
TALLY = record("threshold narrowing relaxed", "mode labels queued ends_left overflowed")


class Memory(NamedTuple):
    """Bit sets by FPSO: words for FPSOs that may not be lifted next, then words for cuts half entered."""

    flips: Array  # the bits that a lift flips: its own, and those of its cuts
    keeps: Array  # the bits that survive a lift (the ng-route relaxation)
    penalties: Array  # [word, bit % BIT_MODULUS], due at every second lift in a cut
    fpso_words: int


class Search(NamedTuple):
    tally: Array
    labels: Array
    bits: Array  # [label, word]
    queue: Array  # a heap, by end and then cost
    settled: Array  # [FPSO, rank], costliest first
    settled_counts: Array
    twins: Array  # hash table of settled labels, by place and FPSOs lifted


@kernel
def _penalty(penalties: Array, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        lowest = bits & -bits
        total += penalties[word, lowest % BIT_MODULUS]
        bits ^= lowest
    return total


@kernel
def _dominates(memory: Memory, bits: Array, rival: int, label: int, lead: float) -> bool:
    """Whether `rival` can go wherever `label` can, and keeps its lead in cost whatever the cuts charge."""
    for word in range(bits.shape[1]):
        extra = bits[rival, word] & ~bits[label, word]
        if extra:
            if word < memory.fpso_words:
                return False
            lead -= _penalty(memory.penalties, word, extra)
            if lead < 0:
                return False
    return True


@kernel
def _lighter(rival_m3: float, load_m3: float) -> bool:
    return rival_m3 <= load_m3 and (rival_m3 > LADEN_ABOVE_M3 or load_m3 <= LADEN_ABOVE_M3)


@kernel
def _settle(memory: Memory, search: Search, label: int) -> int:
    """File a label unless an earlier one beats it. Return the work done, negated if it is dominated."""
    new, mode = search.labels[label], search.tally[0]["mode"]
    cost, load_m3 = new["cost"], new["load_m3"]
    rivals, count = search.settled[new["place"]], search.settled_counts[new["place"]]
    rank = count
    while rank and rivals[rank - 1]["cost"] <= cost:
        rank -= 1
        rival = rivals[rank]
        if mode == BY_COST or (
            _lighter(rival["load_m3"], load_m3)
            and (
                mode == BY_LOAD
                or _dominates(memory, search.bits, rival["label"], label, cost - rival["cost"])
            )
        ):
            return int(-1 - (count - rank) // 3)
    if count == len(rivals):
        search.tally[0]["overflowed"] = 1
        return -1
    for index in range(count, rank, -1):
        rivals[index] = rivals[index - 1]
    rivals[rank]["cost"], rivals[rank]["load_m3"], rivals[rank]["label"] = cost, load_m3, label
    search.settled_counts[new["place"]] += 1
    return int(1 + (count - rank) // 3)


@kernel
def _settle_among_twins(memory: Memory, search: Search, label: int) -> int:
    """As `_settle`, but only a label that has lifted the very same FPSOs can beat it."""
    new, work = search.labels[label], 4
    slot = wide(new["place"])
    for word in range(memory.fpso_words):
        slot = (slot * 1_000_003 + search.bits[label, word]) % len(search.twins)
    twin = search.twins[slot]
    while twin:
        rival = search.labels[twin]
        same = rival["place"] == new["place"]
        for word in range(memory.fpso_words):
            same = same and search.bits[twin, word] == search.bits[label, word]
        if same and rival["cost"] <= new["cost"] and _lighter(rival["load_m3"], new["load_m3"]):
            return -work
        twin = rival["twin"]
        work += 1
    new["twin"] = search.twins[slot]
    search.twins[slot] = label
    return work


@kernel
def _add(search: Search, parent: int, place: int, option: Any, cost: float) -> int:
    tally = search.tally[0]
    label: int = tally["labels"]
    tally["labels"] += 1
    new = search.labels[label]
    new["end_h"], new["load_m3"], new["cost"] = option["end_h"], option["load_m3"], cost
    new["place"], new["speed"], new["parent"] = place, option["speed"], parent
    return label


@kernel
def _lift_next(
    network: Network, subproblem: Subproblem, grid: Grid, memory: Memory, search: Search, label: int
) -> None:
    old, tally, bits = search.labels[label], search.tally[0], search.bits
    here = wide(old["place"])
    for to in range(len(subproblem.duals)):
        if not subproblem.open_legs[here, to] or bits[label, to // BITS] >> (to % BITS) & 1:
            continue
        count = leg_options(
            network, subproblem.vessel_class, here, to, old["end_h"], old["load_m3"], subproblem.options
        )
        paid, charged = old["cost"] - subproblem.duals[to], False
        for index in range(count):
            option = subproblem.options[index]
            load = max(0, int(option["load_m3"] * grid.steps_per_m3))
            ahead = option["cost"] + grid.bound[time_step(grid, option["end_h"]), to, load]
            if label == 0:
                tally["relaxed"] = min(tally["relaxed"], paid + ahead)
            if not charged and paid + ahead < tally["threshold"]:
                charged = True
                for word in range(memory.fpso_words, bits.shape[1]):
                    paid += _penalty(memory.penalties, word, bits[label, word] & memory.flips[to, word])
            cost, rivals = paid + option["cost"], search.settled_counts[to]
            if paid + ahead >= tally["threshold"] or (
                tally["mode"] == BY_COST and rivals and search.settled[to, rivals - 1]["cost"] <= cost
            ):
                continue
            new = _add(search, label, to, option, cost)
            for word in range(bits.shape[1]):
                bits[new, word] = (bits[label, word] & memory.keeps[to, word]) ^ memory.flips[to, word]
            push(search.queue, tally["queued"], option["end_h"], cost, new)
            tally["queued"] += 1


@kernel
def _sail_home(network: Network, subproblem: Subproblem, search: Search, label: int) -> None:
    old, tally, home = (
        search.labels[label],
        search.tally[0],
        wide(network.classes[subproblem.vessel_class]["home"]),
    )
    count = leg_options(
        network,
        subproblem.vessel_class,
        wide(old["place"]),
        home,
        old["end_h"],
        old["load_m3"],
        subproblem.options,
    )
    if count and subproblem.open_legs[old["place"], home]:
        option = subproblem.options[count - 1]
        cost = old["cost"] + option["cost"]
        if cost < tally["threshold"]:
            _add(search, label, home, option, cost)
            tally["ends_left"] -= 1
            if tally["narrowing"]:
                tally["threshold"] = min(tally["threshold"], cost * tally["narrowing"])


def grow_labels(
    network: Network, subproblem: Subproblem, grid: Grid, memory: Memory, search: Search, budget: int
) -> int:
    """Extend queued labels; label 0 is the ship at home. Return the steps of work done.

    Every voyage found with a reduced cost under the threshold ends in a label at the home port.
    """
    tally, work = search.tally[0], 0
    while work < budget and tally["queued"] and not tally["overflowed"]:
        if tally["ends_left"] <= 0 or tally["labels"] + len(subproblem.duals) * len(
            subproblem.options
        ) >= len(search.labels):
            tally["overflowed"] = 1
            break
        tally["queued"] -= 1
        label = wide(pop(search.queue, tally["queued"]))
        if label:
            if tally["mode"] == SAME_FPSOS:
                effort = _settle_among_twins(memory, search, label)
            else:
                effort = _settle(memory, search, label)
            work += 10 + abs(effort)
            if effort < 0:
                continue
            _sail_home(network, subproblem, search, label)
        _lift_next(network, subproblem, grid, memory, search, label)
        work += len(subproblem.duals)
    return work
