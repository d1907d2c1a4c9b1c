"""Short runs on routes, from a pool of their own. A result that promises a better plan is handed over."""

import math
import random
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fgsp._model.plan import Plan
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.routes import records as t
from fgsp._solvers.continuous.routes.annealer import STRICT, Best, RouteAnnealer, Routes
from fgsp._solvers.continuous.routes.export import plan_of_routes
from fgsp._solvers.continuous.search.annealer import ABSENT, ENGAGED, OPTIONAL, Schedule
from fgsp._solvers.continuous.search.pool import PERIODS, best_unlike

_MOVES_PER_S, _MOVES_PER_CALL = 4.5e5, 700
_POOL_SIZE, _ALIKE, _FIRST_RUNS = 16, 0.9, 4
_STARTS = {"afresh": 5, "crossed": 62, "another fleet": 13, "as it is": 20}
_HEAT, _COOLING = 0.03, 2.5  # of a voyage's cost
_FIRST_WEIGHT, _LAST_WEIGHT, _POOL_WEIGHT = 0.9, 60, 2.5
_NEARLY_VALID = 0.01  # of a voyage's cost
_GAIN, _WORTH_RETIMING = 2e-4, 1.02  # a share, and a multiple, of the best cost


class _Member(NamedTuple):
    routes: Routes
    calls: set[tuple[int, int, float]]  # site, kind of ship, period


class RouteRuns:
    def __init__(self, setup: Setup, budget: Budget, rng: random.Random) -> None:
        self._setup, self._budget, self._rng = setup, budget, rng
        self._annealer = RouteAnnealer(setup)
        self._pool: list[_Member] = []
        self._results: deque[Best] = deque()  # other threads add to it
        self._drafts: list[Routes] = []
        self._count, self._record, self._seen = 0, np.inf, set[bytes]()
        self._any_valid = False
        self._stiffness = 1.0  # grows while the pool's best breaks a limit
        self._scale = 1.0  # where cheap ships are few, the steps between plans are the others' voyages

    def next_batch(self, best: Schedule, seconds: float, wanted: Callable[[], bool]) -> Callable[[], None]:
        """Its choices are made now, so that it can run on any thread."""
        self._any_valid = best.valid
        self._collect()
        size, budget = max(12, len(self._pool[0].routes.calls) if self._pool else best.calls), self._budget
        moves = math.ceil(min(_MOVES_PER_CALL * size, seconds * _MOVES_PER_S))
        runs = [self._next_run(moves) for _ in range(round(seconds * _MOVES_PER_S / moves))]

        def run() -> None:
            for arguments in runs:
                if wanted() and not budget.over():
                    self._results.append(self._annealer.run(*arguments))
                    budget.spend(moves / _MOVES_PER_S / budget.settings.workers)

        return run

    def draft(self, to_beat: float) -> list[Plan]:
        """The best routes not yet handed over that may, once retimed, cost less than this.

        Valid routes come twice: with early calls, and with late ones.
        """
        self._collect()
        self._drafts.sort(key=lambda routes: routes.value(STRICT), reverse=True)
        while self._drafts:
            routes = self._drafts.pop()
            value, key = routes.value(STRICT), _sequence(routes)
            is_record = value < min(self._record * (1 - _GAIN), to_beat * _WORTH_RETIMING)
            could_win = value < to_beat * (1 - _GAIN) and (to_beat < np.inf or routes.violation == 0)
            if is_record or (could_win and key not in self._seen):
                self._record = min(self._record, value)
                self._seen.add(key)
                early, late = (plan_of_routes(self._setup, routes, late) for late in (False, True))
                return [early] if routes.violation > 0 or late == early else [early, late]
        return []

    def _collect(self) -> None:
        while self._results:
            loose, strict, valid = self._results.popleft()
            self._add(loose)
            if strict.violation < loose.violation:
                self._add(strict)
            self._adapt()
            self._drafts.append(strict)
            if strict.violation > 0 and valid.cost < np.inf:  # retiming may fail to mend the strict one
                self._drafts.append(valid)

    def _weight(self) -> float:
        return _POOL_WEIGHT * self._scale * self._stiffness

    def _add(self, routes: Routes) -> None:
        calls, weight = routes.calls, self._weight()
        periods = calls["start_h"] * PERIODS // self._setup.scenario.horizon_h
        columns = (calls["site"], self._annealer.kinds[calls["ship"]], periods)
        members = [*self._pool, _Member(routes, set(zip(*(c.tolist() for c in columns), strict=True)))]
        members.sort(key=lambda member: member.routes.value(weight))
        self._pool = best_unlike(members, _ALIKE)[:_POOL_SIZE]

    def _adapt(self) -> None:
        best, voyage_cost = self._pool[0].routes, self._setup.voyage_cost
        allowed, rise = (_NEARLY_VALID * voyage_cost, 1.07) if self._any_valid else (0, 1.25)
        self._stiffness = min(max(1.0, self._stiffness * (rise if best.violation > allowed else 0.93)), 300)
        spent = best.cost - self._setup.problem.terms[0].base_cost
        self._scale = max(1.0, spent / max(8, len(best.calls) / 2.5) / voyage_cost)

    def _next_run(self, moves: int) -> tuple[Any, Any, r.Row, float, int]:
        rng, pool, ships = self._rng, self._pool, len(self._setup.ships)
        (kind,) = rng.choices(list(_STARTS), list(_STARTS.values()))
        self._count += 1
        fleet, heat, scale = np.full(ships, OPTIONAL), _HEAT * 3 ** rng.uniform(-1, 1), self._scale
        if kind == "afresh" or self._count <= _FIRST_RUNS or not pool:
            calls, fleet = r.table(t.Call, 0), np.array(rng.choices((OPTIONAL, ENGAGED), k=ships))
        else:
            calls = pool[int(len(pool) * rng.random() ** 3)].routes.calls
            if kind == "crossed":
                others = [member.routes.calls for member in pool if member.routes.calls is not calls]
                calls = self._crossed(*rng.sample([calls, rng.choice(others or [calls])], 2))
            elif kind == "another fleet" and len(calls):
                (calls, fleet), heat = self._with_another_fleet(calls), 1.7 * heat
        hot = heat * scale * self._setup.voyage_cost
        course = {"moves": moves, "hot": hot, "cold": hot / _COOLING}
        course["first_weight"] = _FIRST_WEIGHT * scale * self._stiffness**0.5
        course["last_weight"] = _LAST_WEIGHT * scale * self._stiffness
        return calls, fleet, course, self._weight(), rng.getrandbits(32)

    def _crossed(self, head: Any, tail: Any) -> Any:
        """One plan's voyages up to some hour, and another's from then on."""
        hour = self._rng.random() * self._setup.scenario.horizon_h
        early, late = head[self._voyage_starts_h(head) < hour], tail[self._voyage_starts_h(tail) >= hour]
        return np.concatenate([early, late], out=r.table(t.Call, len(early) + len(late)))

    def _voyage_starts_h(self, calls: Any) -> Any:
        """By call. A voyage that a ship is on at the start comes before any hour."""
        lifts, first = calls["site"] < self._setup.problem.fpso_count, np.diff(calls["ship"], prepend=-1) > 0
        begins = first | (lifts & ~np.roll(lifts, 1))
        starts_h = np.where(first & self._annealer.laden[calls["ship"]], -1, calls["start_h"])
        return starts_h[begins][begins.cumsum() - 1]

    def _with_another_fleet(self, calls: Any) -> tuple[Any, Any]:
        """With a ship fewer, one exchanged, or one more."""
        rng, kinds, dice = self._rng, self._annealer.kinds, self._rng.random()
        fleet = np.full(len(kinds), ABSENT)
        fleet[calls["ship"]] = ENGAGED
        out = rng.choice(np.flatnonzero((fleet == ENGAGED) & ~self._annealer.laden).tolist() or [r.NONE])
        idle = {
            kinds[i]: i for i in np.flatnonzero(fleet == ABSENT)[::-1] if out < 0 or kinds[i] != kinds[out]
        }
        calls, leaving = calls.copy(), calls["ship"] == out
        if idle and dice > 0.5:
            fleet[into := rng.choice(list(idle.values()))] = ENGAGED
            if dice < 0.85 and out >= 0:
                calls["ship"][leaving], calls["speed"][leaving], fleet[out] = into, t.FOR_ALL, ABSENT
        elif out >= 0 and (fleet == ENGAGED).sum() > 1:
            calls, fleet[out] = calls[~leaving], ABSENT
        return calls, fleet


def _sequence(routes: Routes) -> bytes:
    """The same for the same calls, unless only one of the two breaks a limit."""
    return bytes([routes.violation > 0]) + bytes(
        routes.calls["ship"].tobytes() + routes.calls["site"].tobytes()
    )
