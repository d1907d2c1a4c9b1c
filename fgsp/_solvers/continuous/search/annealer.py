"""A list of voyages with the buffers that the kernels need to decode and anneal it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fgsp._solvers.continuous.compiled import call
from fgsp._solvers.continuous.parameters import PENALTIES
from fgsp._solvers.continuous.search.anneal import BEST, CURRENT, Chain, Stage, anneal
from fgsp._solvers.continuous.search.decoding.tanks import NOISE_M3
from fgsp._solvers.continuous.search.decoding.violations import better
from fgsp._solvers.continuous.search.move_mix import move_mix
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup

_MOST_BLOCKS = 512  # each has a checkpoint of the whole state
# A ship's standing in a fleet. An engaged one's fixed cost is counted whether it sails or not.
ABSENT, OPTIONAL, ENGAGED = range(3)


def empty_list(setup: Setup, slots: int) -> v.VoyageList:
    parts = 2 * setup.most_stops + len(setup.problem.lots)
    return v.VoyageList(
        r.table(v.Voyage, slots), r.table(v.Stop, slots, setup.most_stops), r.table(v.Part, slots, parts)
    )


def picked(plan: v.VoyageList, slots: Any) -> v.VoyageList:
    return v.VoyageList(*(r.array(table)[slots] for table in plan))


def is_valid(score: v.Score) -> bool:
    return bool(score.broken == 0 and score.missed == 0 and score.lost_m3 <= NOISE_M3)


def keeps_all(score: v.Score) -> bool:
    """Whether only its cost could be better."""
    return is_valid(score) and not (score.harm or score.firm or score.short_h or score.unkept_h)


def penalised_cost(setup: Setup, score: v.Score) -> float:
    """On one scale for all runs, whatever their own penalties."""
    per_m3 = r.array(setup.problem.tanks)["base_penalty"].max(initial=0)
    short_h = sum(hours + PENALTIES.any_short_h for hours in (score.short_h, score.unkept_h) if hours > 0)
    breaches = score.broken + score.missed + short_h * PENALTIES.first_hour_short
    penalty = per_m3 * score.lost_m3 + setup.voyage_cost * breaches + score.harm
    return float(score.cost + PENALTIES.between_runs * penalty)


@dataclass(frozen=True)
class Schedule:
    """A decoded list of voyages, without free slots."""

    plan: v.VoyageList
    legs: Any  # by voyage and stop
    score: v.Score
    fleet: Any  # each vessel's standing

    @property
    def size(self) -> int:
        return len(self.plan.voyages)

    @property
    def calls(self) -> int:
        return int(r.array(self.plan.voyages)["count"].sum())

    @property
    def valid(self) -> bool:
        return is_valid(self.score)

    @property
    def cost(self) -> float:
        return float(self.score.cost)

    @property
    def vessels(self) -> Any:
        """Those in use."""
        return np.unique(self.legs["vessel"][r.array(self.plan.voyages)["role"] < v.OUTSIDE, 0])

    @property
    def sequence(self) -> bytes:
        """The same for schedules whose ships call at the same places in the same order."""
        counts = r.array(self.plan.voyages)["count"]
        sites = r.array(self.plan.stops)["site"]
        vessels = self.legs["vessel"][:, :1]
        order = vessels[:, 0].argsort(kind="stable")
        return b"".join(vessels[i].tobytes() + sites[i, : counts[i]].tobytes() for i in order)

    def with_openings_first(self) -> "Schedule":
        """Opening voyages moved up past those that call at none of their sites, ready to be decoded again.

        One that has drifted down the list withholds its ship, and blocks new calls at its port.
        """
        voyages = r.array(self.plan.voyages)
        sites = r.array(self.plan.stops)["site"]
        sites = np.where(np.arange(sites.shape[1]) < voyages["count"][:, None], sites, r.NONE)
        order = np.arange(self.size, dtype=float)
        for index in np.flatnonzero(voyages["role"] == v.OPENING):
            meets = (sites[:index, :, None] == sites[index, : voyages["count"][index]]).any(axis=(1, 2))
            order[index] = order[:index][meets].max(initial=-1) + 1e-3
        order = order.argsort(kind="stable")
        return replace(self, plan=picked(self.plan, order), legs=self.legs[order])

    def beats(self, other: "Schedule | None") -> bool:
        return other is None or bool(better(self.score, other.score))


def _absent_lying(setup: Setup, fleet: Any) -> list[int]:
    """The ships that a run does without, and that cost something where they lie."""
    pays = r.array(setup.problem.classes)["pays_to_lie"][r.array(setup.problem.vessels)["vessel_class"]]
    return list(np.flatnonzero(pays & (fleet == ABSENT)))


class Annealer:
    """One line of search. It has its own penalties and fleet, so several can run at once."""

    def __init__(
        self,
        setup: Setup,
        plan: v.VoyageList,
        fleet: Any = None,
        seed: Any = 0,
        spare: int = 8,
        packing: bool = False,
    ) -> None:
        self.setup = setup
        self.fleet = np.full(len(setup.problem.vessels), OPTIONAL) if fleet is None else fleet
        copies = {
            name: getattr(setup.problem, name).copy()
            for name in ("terms", "tanks", "vessels", "access", "classes")
        }
        copies["terms"]["base_cost"] += copies["vessels"]["fixed_cost"][self.fleet == ENGAGED].sum()
        copies["vessels"]["fixed_cost"][self.fleet == ENGAGED] = 0
        copies["terms"]["base_cost"] += sum(
            setup.instance.idle_cost(setup.ships[i]) for i in _absent_lying(setup, self.fleet)
        )
        copies["classes"]["absent"] = True
        copies["classes"]["absent"][copies["vessels"]["vessel_class"][self.fleet != ABSENT]] = False
        self.problem = setup.problem._replace(**copies)
        self._editor = r.filled(
            v.Editor, [{"random_state": np.random.default_rng(seed).integers(1, 2**31 - 1)}]
        )
        self._hurried = False
        self._packing = packing
        self.load(plan, spare)

    def load(self, plan: v.VoyageList, spare: int = 8) -> None:
        """Start from this list, with a gap after each voyage. The best plan is forgotten."""
        setup = self.setup
        count = len(plan.voyages)
        size = max(4, min(16, len(setup.problem.tanks) // 4), -(-2 * count // _MOST_BLOCKS))
        blocks = (2 * count + spare) // size + 1
        slots = blocks * size
        self.slots = np.arange(count) * 2 + 2
        lists = [empty_list(setup, slots + 1) for _ in range(3)]
        for table, given in zip(lists[0], plan, strict=True):
            r.array(table)[self.slots] = given
        vessels, tanks, berths = (np.tile(r.array(part), (blocks + 2, 1)) for part in setup.start)
        vessels["free_h"][:, self.fleet == ABSENT] = r.NEVER
        undo = v.Undo(
            r.table(v.TankState, len(lists[0].parts[0])),
            r.table(v.BerthState, setup.most_stops),
            r.table(v.Score, 1),
        )
        legs = r.table(v.Leg, slots + 1, setup.most_stops)
        scores = r.table(v.Score, blocks + 2)
        self.checkpoints = v.Checkpoints(
            blocks, size, vessels, tanks, berths, scores, np.zeros(slots), legs, undo
        )
        touched = np.zeros(slots + 1, np.int64)
        marked = np.zeros(slots + 1, bool)
        found = np.zeros(2000, np.int64)
        hold = r.table(r.Lot, len(lists[0].parts[0]))
        refit = r.table(v.Refit, 1)
        owed_m3, given_up_m3 = np.zeros((2, setup.problem.fpso_count))
        self.candidate = v.Candidate(
            lists[0],
            self._editor,
            touched,
            marked,
            found,
            hold,
            refit,
            owed_m3,
            given_up_m3,
            tanks[blocks],
            legs,
        )
        mix = move_mix(self.problem, count, self._packing)
        self.chain = Chain(lists[1], lists[2], r.table(v.Score, 2), np.zeros(slots, bool), mix)
        self.chain.scores[BEST].broken = np.inf
        self._editor[["first_slot", "end_slot", "touched", "reach"]] = (0, slots, 0, 24)
        given = r.array(plan.voyages)
        named = (given["vessel"] != r.NONE) & (given["role"] == v.FLEET)
        has_twins = len(self.fleet) > 1.5 * len(set(r.array(self.problem.vessels)["twin"]))
        self.problem.terms[0].anonymous = (
            has_twins and count > 30 and not named.any() and not len(self.problem.baseline)
        )

    def unload(self) -> None:
        """Free the buffers until the next `load`. The penalties are kept."""
        del self.checkpoints, self.candidate, self.chain

    def hurry(self) -> None:
        """Make top speed the default of stops that are stowed from now on."""
        classes = r.array(self.problem.classes)
        classes["ballast_speed"] = classes["laden_speed"] = classes["end_speed"] - 1
        r.array(self.candidate.plan.voyages)["edited"] = self._hurried = True

    def hold_nominal(self) -> None:
        """Bring the cargoes to their nominal volumes and keep them there, if the ships can hold that."""
        terms = self.problem.terms[0]
        given = picked(self.candidate.plan, self.slots)
        terms.holds_nominal = r.array(self.candidate.plan.voyages)["edited"] = True
        if not self.run():
            terms.holds_nominal = False
            self.load(given)

    def stiffen(self, factor: float) -> None:
        """Start with penalties for losses and broken rules this many times their base."""
        tanks = r.array(self.problem.tanks)
        tanks["loss_penalty"] = np.minimum(tanks["loss_penalty"] * factor, tanks["price"])
        self.problem.terms[0].rule_penalty *= factor

    def freeze_before(self, legs: Any, hour: float) -> None:
        """Keep moves off the head of the list just loaded, up to the first voyage that starts this late."""
        late = np.flatnonzero(legs["start_h"][:, 0] >= hour)
        self._editor["first_slot"] = 2 * (late[0] if len(late) else max(0, len(legs) - 8))

    def run(self, stages: Any = None) -> bool:
        """False if some voyage cannot be decoded: `failed` is its slot."""
        stages = r.table(Stage, 0) if stages is None else stages
        return bool(call(anneal, self.problem, self.checkpoints, self.candidate, self.chain, stages))

    @property
    def failed(self) -> int:
        return int(self._editor[0].failed)

    @property
    def score(self) -> v.Score:
        return self.chain.scores[CURRENT]

    @property
    def best_score(self) -> v.Score:
        return self.chain.scores[BEST]

    def has_beaten(self, schedule: Schedule) -> bool:
        return bool(better(self.best_score, schedule.score))

    def _taken(self, plan: v.VoyageList) -> tuple[v.VoyageList, Any]:
        slots = np.flatnonzero(r.array(plan.voyages)["count"][:-1])
        plan = picked(plan, slots)
        if self._hurried:
            r.array(plan.stops)["speed"] = r.array(plan.stops)["option"]
        return plan, slots

    def current(self) -> Schedule:
        plan, slots = self._taken(self.chain.current)
        return Schedule(
            plan,
            r.array(self.checkpoints.legs)[slots],
            r.array(self.chain.scores).copy()[CURRENT],
            self.fleet,
        )

    def best(self) -> Schedule | None:
        return decoded(self.setup, self._taken(self.chain.best)[0], self.fleet, self.problem.terms[0].overrun)


def decoded(setup: Setup, plan: v.VoyageList, fleet: Any = None, overrun: float = 0) -> Schedule | None:
    """None if some voyage is malformed or finds no ship."""
    annealer = Annealer(setup, plan, fleet)
    annealer.problem.terms[0].overrun = overrun
    return annealer.current() if annealer.run() else None
