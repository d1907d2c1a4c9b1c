"""The call search's short runs, from a pool of their own, and the drafts that are worth retiming."""

import math
import random
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.calls import records as t
from fgsp._solvers.continuous.calls.annealer import CallAnnealer, Draft, Drafts, is_plain
from fgsp._solvers.continuous.calls.compiled import KERNELS
from fgsp._solvers.continuous.parameters import ANNEALING, CALLS, SHARES, STOPPING
from fgsp._solvers.continuous.search.annealer import ABSENT, ENGAGED, OPTIONAL, Schedule
from fgsp._solvers.continuous.search.pool import best_unlike
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup

_MOVES_PER_S = 4.5e5  # timed; it is also what a unit of work means
_STARTS = {"afresh": 5, "crossed": 62, "another fleet": 13, "as it is": 20}  # with their weights
_LEAST_CALLS = 12  # a shorter plan gets as many moves as this
_LEAST_VOYAGES = 8
_CALLS_PER_VOYAGE = 2.5


class _Member(NamedTuple):
    draft: Draft
    calls: set[tuple[int, int, float]]  # site, kind of ship, period


class CallSearch:
    def __init__(self, setup: Setup, budget: Budget) -> None:
        self._setup = setup
        self._budget = budget
        self._rng = random.Random(budget.settings.seed)
        self._annealer = CallAnnealer(setup)
        self._pool: list[_Member] = []
        self._results: deque[Drafts] = deque()  # other threads add to it
        self._drafts: list[Draft] = []
        self._runs = 0
        self._record = math.inf  # the least value handed over
        self._seen: set[tuple[bool, bytes, bytes]] = set()
        self._any_valid = False
        self._stiffness = 1.0  # grows while the pool's best breaks a limit
        self._scale = 1.0  # where cheap ships are few, the steps between plans are the others' voyages

    @classmethod
    def of(cls, setup: Setup, budget: Budget) -> "CallSearch | None":
        """None if the scenario is not one for this search."""
        return cls(setup, budget) if is_plain(setup) else None

    @property
    def failure(self) -> str | None:
        return KERNELS.failure and "The call search could not be compiled, so the plan may be costlier."

    def is_ready(self) -> bool:
        return self._budget.has(KERNELS)

    def has_had_its_turn(self) -> bool:
        """Or never will."""
        return self._runs >= STOPPING.call_runs or bool(self._budget.kernels.failure or KERNELS.failure)

    def next_batch(
        self, best: Schedule, seconds: float, goes_on: Callable[[], bool]
    ) -> Callable[[], None] | None:
        """Runs for about so long, or none if it is annealing's turn.

        Their choices are made now, so that they can run on any thread.
        """
        budget = self._budget
        if self._rng.random() >= SHARES.calls or not self.is_ready():
            return None
        self._any_valid = best.valid
        self._collect()
        size = max(_LEAST_CALLS, len(self._pool[0].draft.calls) if self._pool else best.calls)
        moves = math.ceil(min(CALLS.moves_per_call * size, seconds * _MOVES_PER_S))
        runs = [self._next_run(moves) for _ in range(round(seconds * _MOVES_PER_S / moves))]

        def batch() -> None:
            for run in runs:
                if goes_on() and not budget.over():
                    self._results.append(run())
                    budget.spend(moves / _MOVES_PER_S / budget.settings.workers)

        return batch

    def next_draft(self, to_beat: float) -> Draft | None:
        """The best not yet handed over that may, once retimed, cost less than this."""
        self._collect()
        self._drafts.sort(key=Draft.value, reverse=True)
        while self._drafts:
            draft = self._drafts.pop()
            value = draft.value()
            key = _sequence(draft)
            is_record = value < min(self._record * (1 - CALLS.least_gain), to_beat * SHARES.worth_retiming)
            could_win = value < to_beat * (1 - CALLS.least_gain) and (
                to_beat < math.inf or draft.violation == 0
            )
            if is_record or (could_win and key not in self._seen):
                self._record = min(self._record, value)
                self._seen.add(key)
                return draft
        return None

    def _collect(self) -> None:
        while self._results:
            loose, strict, valid = self._results.popleft()
            self._add(loose)
            if strict.violation < loose.violation:
                self._add(strict)
            self._adapt()
            self._drafts.append(strict)
            if strict.violation > 0 and valid.cost < math.inf:  # retiming may fail to mend the strict one
                self._drafts.append(valid)

    def _weight(self) -> float:
        return CALLS.pool_weight * self._scale * self._stiffness

    def _add(self, draft: Draft) -> None:
        calls = draft.calls
        periods = calls["start_h"] * ANNEALING.periods // self._setup.instance.horizon_h
        columns = (calls["site"], self._annealer.kinds[calls["ship"]], periods)
        new = _Member(draft, set(zip(*(column.tolist() for column in columns), strict=True)))
        ranked = sorted([*self._pool, new], key=lambda member: member.draft.value(self._weight()))
        self._pool = best_unlike(ranked, CALLS.alike, CALLS.pool_size)

    def _adapt(self) -> None:
        best = self._pool[0].draft
        voyage_cost = self._setup.voyage_cost
        allowed = CALLS.nearly_valid * voyage_cost if self._any_valid else 0
        rise = CALLS.stiffening if self._any_valid else CALLS.stiffening_if_invalid
        self._stiffness *= rise if best.violation > allowed else 1 / CALLS.stiffening
        self._stiffness = min(max(1.0, self._stiffness), CALLS.most_stiffness)
        spent = best.cost - self._setup.problem.terms[0].base_cost
        voyages = max(_LEAST_VOYAGES, len(best.calls) / _CALLS_PER_VOYAGE)
        self._scale = max(1.0, spent / voyages / voyage_cost)

    def _next_run(self, moves: int) -> Callable[[], Drafts]:
        rng = self._rng
        pool = self._pool
        ships = len(self._setup.ships)
        (kind,) = rng.choices(list(_STARTS), list(_STARTS.values()))
        self._runs += 1
        fleet = np.full(ships, OPTIONAL)
        hot = CALLS.hot * CALLS.hot_spread ** rng.uniform(-1, 1) * self._scale * self._setup.voyage_cost
        if kind == "afresh" or self._runs <= ANNEALING.first_runs or not pool:
            calls = r.table(t.Call, 0)
            fleet = np.array(rng.choices((OPTIONAL, ENGAGED), k=ships))
        else:
            calls = pool[int(len(pool) * rng.random() ** 3)].draft.calls  # the better, the likelier
            if kind == "crossed":
                others = [member.draft.calls for member in pool if member.draft.calls is not calls]
                calls = self._crossed(*rng.sample([calls, rng.choice(others or [calls])], 2))
            elif kind == "another fleet" and len(calls):
                calls, fleet = self._with_another_fleet(calls)
                hot *= CALLS.hotter_for_a_fleet
        cooling = {
            "moves": moves,
            "hot": hot,
            "cold": hot / CALLS.cooling,
            "first_weight": CALLS.first_weight * self._scale * math.sqrt(self._stiffness),
            "last_weight": CALLS.last_weight * self._scale * self._stiffness,
        }
        return partial(self._annealer.run, calls, fleet, cooling, self._weight(), rng.getrandbits(32))

    def _crossed(self, head: Any, tail: Any) -> Any:
        """One plan's voyages up to some hour, and another's from then on."""
        hour = self._rng.random() * self._setup.instance.horizon_h
        early = head[self._voyage_starts_h(head) < hour]
        late = tail[self._voyage_starts_h(tail) >= hour]
        return np.concatenate([early, late], out=r.table(t.Call, len(early) + len(late)))

    def _voyage_starts_h(self, calls: Any) -> Any:
        """By call. A voyage that a ship is on at the start comes before any hour."""
        is_lift = calls["site"] < self._setup.problem.fpso_count
        is_first = np.diff(calls["ship"], prepend=-1) > 0
        begins = is_first | (is_lift & ~np.roll(is_lift, 1))
        starts_h = np.where(is_first & self._annealer.laden[calls["ship"]], -1, calls["start_h"])
        return starts_h[begins][begins.cumsum() - 1]

    def _with_another_fleet(self, calls: Any) -> tuple[Any, Any]:
        """With a ship fewer, one exchanged, or one more."""
        rng = self._rng
        kinds = self._annealer.kinds
        (change,) = rng.choices(("fewer", "exchanged", "more"), (50, 35, 15))
        fleet = np.full(len(kinds), ABSENT)
        fleet[calls["ship"]] = ENGAGED
        out = rng.choice(np.flatnonzero((fleet == ENGAGED) & ~self._annealer.laden).tolist() or [r.NONE])
        idle = np.flatnonzero(fleet == ABSENT)[::-1]
        first_of_kind = {kinds[ship]: ship for ship in idle if out == r.NONE or kinds[ship] != kinds[out]}
        calls = calls.copy()
        leaving = calls["ship"] == out
        if first_of_kind and change != "fewer":
            into = rng.choice(list(first_of_kind.values()))
            fleet[into] = ENGAGED
            if change == "exchanged" and out != r.NONE:
                calls["ship"][leaving] = into
                calls["speed"][leaving] = t.FOR_ALL
                fleet[out] = ABSENT
        elif out != r.NONE and (fleet == ENGAGED).sum() > 1:
            calls = calls[~leaving]
            fleet[out] = ABSENT
        return calls, fleet


def _sequence(draft: Draft) -> tuple[bool, bytes, bytes]:
    """The same for the same calls, unless only one of the two breaks a limit."""
    return draft.violation > 0, draft.calls["ship"].tobytes(), draft.calls["site"].tobytes()
