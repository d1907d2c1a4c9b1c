"""Small scenarios with CP-SAT: a search in a few slots for calls, and a proof in provably enough of them."""

import math
import random
from collections import Counter
from itertools import count
from typing import NamedTuple

from cpsat_models.schedule import data
from cpsat_models.schedule.totals import most_calls
from cpsat_models.search import Limits
from fgsp._model.plan import OPTIMAL_GAP, Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.exact.attempt import Attempts
from fgsp._solvers.continuous.exact.neighbourhood import replan_part
from fgsp._solvers.continuous.exact.scaling import Purpose, Scaling
from fgsp._solvers.continuous.exact.tables import Site, Tables
from fgsp._solvers.continuous.exact.timetable import timetable_of

_MOST_PLACES, _MOST_CLASSES, _MOST_CARGOES = 16, 6, 8
_SMALL_CALLS = 16  # the fewest that could do
_WHOLE_SLOTS = 16  # with more, searching parts does better than searching the whole
_MOST_SPARE = 4
_PROOF_SLOTS = 24
_FIRST_PART, _SEARCH_PART, _PROOF_PART = 0.5, 0.3, 0.5  # of the time that is left
_GAP = 0.95 * OPTIMAL_GAP


class Exact(NamedTuple):
    plan: Plan | None = None  # valid and better than the incumbent, with its cost
    lower_bound: float | None = None
    infeasible: bool = False


def _fewest_calls(tables: Tables, site: Site) -> int:
    """An estimate, as if no loss had a price."""
    need_m3 = sum(
        max(
            0.0, tank.untouched_m3(tank.until_h) - tank.limit_m3, tank.untouched_m3(tables.horizon_h) - end_m3
        )
        for tank in site.storages
        for end_m3 in [tank.limit_m3 if tank.end_m3 is None else tank.end_m3]
    )
    load_m3 = max((ships.tanker.capacity_m3 for ships in tables.classes if ships.count), default=math.inf)
    cargoes = sum(cargo.fpso == site.name for cargo in tables.cargoes.values())
    return max(math.ceil(need_m3 / load_m3), cargoes, site.must_call)


def is_small(scenario: Scenario) -> bool:
    classes = len(scenario.ships) + len(
        {t.name for t in scenario.tankers} - {s.tanker for s in scenario.ships}
    )
    if (
        len(scenario.places) > _MOST_PLACES
        or classes > _MOST_CLASSES
        or len(scenario.cargoes) > _MOST_CARGOES
    ):
        return False
    tables = Tables.of(scenario)
    return sum(_fewest_calls(tables, site) for site in tables.sites) <= _SMALL_CALLS


def solve_exactly(
    scenario: Scenario, limits: Limits, *, incumbent: Plan | None, margin_h: float = 0
) -> Exact:
    """Returns as soon as it has a proof. The bound holds for every valid plan, whatever its margin."""
    tables = Tables.of(scenario)
    attempts = Attempts(tables, limits, margin_h, incumbent and timetable_of(tables, incumbent))
    prover = _Prover(attempts, incumbent.cost if incumbent else None)
    rng, spare = random.Random(limits.seed), 0
    for turn in count():
        if attempts.over() or prover.is_done():
            break
        if prover.is_due() and (turn or attempts.valid):
            prover.run()
        elif not attempts.valid:
            _search(attempts, prover.to_beat(), _guess_slots(attempts, min(turn // 2, _MOST_SPARE)))
        elif sum(counts := _guess_slots(attempts, spare)) <= _WHOLE_SLOTS:
            spare += 1 if _search(attempts, prover.to_beat(), counts) else _WHOLE_SLOTS
        else:
            replan_part(attempts, rng)
    plan = attempts.improvement() if attempts.valid else None
    return Exact(plan, prover.bound, prover.infeasible)


def _slots(problem: data.Problem, counts: list[int]) -> list[data.Slot]:
    lots, fleets = frozenset(range(len(problem.lots))), frozenset(range(len(problem.fleets)))
    return [
        data.Slot(at, problem.places[at].starts, lots, fleets)
        for at, calls in enumerate(counts)
        for _ in range(calls)
    ]


def _guess_slots(attempts: Attempts, spare: int) -> list[int]:
    """The calls that each place needs or that the best plan makes, and some to spare."""
    tables, best = attempts.tables, attempts.valid
    counts = [_fewest_calls(tables, site) for site in tables.sites]
    if best:
        made = Counter(visit.site for route in best.timetable for visit in route.visits)
        return [max(made[at], calls, 1) + spare for at, calls in enumerate(counts)]
    lifts = [calls for calls, site in zip(counts, tables.sites, strict=True) if site.fpso]
    voyages = max([*lifts, sum(lifts) / 2, 1]) + sum(
        ships.count for ships in tables.classes if ships.on_board
    )
    at_port = math.ceil(voyages / len(tables.scenario.ports))
    crowded = len(lifts) > 6  # spare calls at so many FPSOs would swamp the model
    return [
        calls + spare + (not crowded) if site.fpso else max(calls, at_port) + spare + 1
        for calls, site in zip(counts, tables.sites, strict=True)
    ]


def _search(attempts: Attempts, to_beat: float | None, counts: list[int]) -> bool:
    """Searches all schedules in so many slots. Returns whether it got to the end."""
    before = attempts.valid
    margin_h = attempts.margin_h if before and before.margin_short_h < 1e-3 else 0
    scaling = Scaling(attempts.tables, Purpose(sum(counts), to_beat, margin_h=margin_h))
    problem, part = scaling.problem(), _SEARCH_PART if before else _FIRST_PART
    verdict, _ = attempts.run(scaling, problem, _slots(problem, counts), part)
    return verdict in ("optimal", "infeasible")


class _Prover:
    def __init__(self, attempts: Attempts, incumbent_cost: float | None) -> None:
        self._attempts, self._incumbent_cost = attempts, incumbent_cost
        self._tried: set[float | None] = set()
        self.bound: float | None = None
        self.infeasible = False

    def _cost(self) -> float | None:
        best = self._attempts.valid
        return best.cost if best else self._incumbent_cost

    def to_beat(self) -> float | None:
        cost = self._cost()
        return None if cost is None else cost * (1 - _GAP)

    def is_done(self) -> bool:
        cost = self._cost()
        closed = cost is not None and self.bound is not None and cost - self.bound <= OPTIMAL_GAP * cost
        return closed or self.infeasible

    def is_due(self) -> bool:
        """Once for each cost to beat."""
        return self.to_beat() not in self._tried

    def run(self) -> None:
        attempts, to_beat, tables = self._attempts, self.to_beat(), self._attempts.tables
        self._tried.add(to_beat)
        # With several ports, nothing but cost limits the calls after the horizon.
        open_end = to_beat is None and len(tables.scenario.ports) > 1
        scaling = Scaling(tables, Purpose(_PROOF_SLOTS, to_beat, proof=True, open_end=open_end))
        if not scaling.is_relaxation:
            return
        counts = most_calls(scaling.problem(), _PROOF_SLOTS, attempts.share(0.1))
        if counts is None:
            return
        verdict, bound = "infeasible", None
        if counts:
            for cargo in tables.cargoes.values():
                counts[tables.index[cargo.fpso]] += cargo.outside_only or cargo.outside_cost is not None
            scaling = Scaling(tables, Purpose(sum(counts), to_beat, True, open_end))
            problem = scaling.problem()
            if not scaling.is_relaxation:
                return
            verdict, bound = attempts.run(scaling, problem, _slots(problem, counts), _PROOF_PART)
        if to_beat is None:
            self.infeasible = verdict == "infeasible"
        elif verdict == "infeasible":
            self.bound = max(self.bound or 0.0, to_beat)
        elif bound is not None:
            self.bound = max(self.bound or 0.0, min(to_beat, scaling.sunk_cost + bound * scaling.unit_cost))
