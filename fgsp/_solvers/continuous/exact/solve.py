"""Small scenarios with CP-SAT: a search in a few slots for calls, and a proof in provably enough of them."""

import math
import random
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from cpsat_models.schedule import data
from cpsat_models.schedule.model import Outcome
from cpsat_models.schedule.totals import most_calls
from cpsat_models.search import Limits
from fgsp._model.plan import OPTIMAL_GAP, Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.exact.attempt import Attempts
from fgsp._solvers.continuous.exact.neighbourhood import replan_part
from fgsp._solvers.continuous.exact.scaling.problem import scale
from fgsp._solvers.continuous.exact.scaling.units import Purpose
from fgsp._solvers.continuous.exact.tables import Site, Tables
from fgsp._solvers.continuous.exact.timetable import timetable_of

_MOST_PLACES, _MOST_CLASSES, _MOST_CARGOES = 16, 6, 8
_SMALL_CALLS = 16  # the fewest that could do
_WHOLE_SLOTS = 14  # with more, searching parts does better than searching the whole
_PROOF_SLOTS = 24
_MOST_SPARE = 4  # slots at each place
# Parts of the time that is left.
_FIRST_PLAN_PART, _SEARCH_PART, _LIKELY_PROOF_PART, _UNLIKELY_PROOF_PART, _CAP_PART = 0.5, 0.3, 0.8, 0.5, 0.05
_GAP = 0.95 * OPTIMAL_GAP
_ROUNDING_GAP = 1e-3  # a finished proof that leaves no more has only rounding to blame


class Exact(NamedTuple):
    plan: Plan | None = None  # valid and better than the incumbent, with its cost
    lower_bound: float | None = None
    infeasible: bool = False


def is_small(scenario: Scenario) -> bool:
    unlisted = {tanker.name for tanker in scenario.tankers} - {ship.tanker for ship in scenario.ships}
    if len(scenario.places) > _MOST_PLACES or len(scenario.cargoes) > _MOST_CARGOES:
        return False
    if len(scenario.ships) + len(unlisted) > _MOST_CLASSES:
        return False
    tables = Tables.of(scenario)
    laden = sum(ships.count for ships in tables.classes if ships.must_sail)
    return laden + sum(_fewest_calls(tables, site) for site in tables.sites) <= _SMALL_CALLS


def solve_exactly(
    scenario: Scenario, limits: Limits, *, incumbent: Plan | None, margin_h: float = 0
) -> Exact:
    """For a scenario that `is_small`. Returns as soon as it has a proof or no more to try.

    The bound holds for every valid plan, whatever its margin.
    """
    tables = Tables.of(scenario)
    attempts = Attempts(tables, limits, margin_h, timetable_of(tables, incumbent) if incumbent else None)
    prover = _Prover(attempts, incumbent.cost if incumbent else None)
    rng, spare = random.Random(limits.seed), 0
    while not attempts.over() and not prover.is_done():
        if prover.is_due():
            prover.run()
        elif not attempts.valid:
            if not _find_first_plan(attempts, prover.to_beat()):
                break
            # A cheaper plan makes for a far smaller proof.
            _search(attempts, prover.to_beat(), _guess_slots(attempts, 0))
        elif sum(counts := _guess_slots(attempts, spare)) <= _WHOLE_SLOTS:
            spare += 1 if _search(attempts, prover.to_beat(), counts) else _WHOLE_SLOTS
        else:
            replan_part(attempts, rng)
    return Exact(attempts.improvement() if attempts.valid else None, prover.bound, prover.infeasible)


def _fewest_calls(tables: Tables, site: Site) -> int:
    """An estimate, as if no loss had a price."""
    need_m3 = 0.0
    for tank in site.storages:
        at_end_m3 = 0 if tank.end_m3 is None else tank.untouched_m3(tables.horizon_h) - tank.end_m3
        need_m3 += max(0.0, tank.untouched_m3(tank.until_h) - tank.limit_m3, at_end_m3)
    load_m3 = max((ships.tanker.capacity_m3 for ships in tables.classes if ships.count), default=math.inf)
    cargoes = sum(cargo.fpso == site.name for cargo in tables.cargoes.values())
    return max(math.ceil(need_m3 / load_m3), cargoes, int(site.must_call))


def _slots(problem: data.Problem, counts: list[int]) -> list[data.Slot]:
    lots, fleets = frozenset(range(len(problem.lots))), frozenset(range(len(problem.fleets)))
    alike = [data.Slot(at, place.starts, lots, fleets) for at, place in enumerate(problem.places)]
    return [slot for slot, calls in zip(alike, counts, strict=True) for _ in range(calls)]


def _guess_slots(attempts: Attempts, spare: int) -> list[int]:
    """The calls that the best plan makes or else that each place needs, and some to spare."""
    tables, best = attempts.tables, attempts.valid
    if best:
        made = Counter(visit.site for route in best.timetable for visit in route.visits)
        return [max(made[at], 1) + spare for at in range(len(tables.sites))]
    counts = [_fewest_calls(tables, site) for site in tables.sites]
    lifts, at_ports = counts[: len(tables.scenario.fpsos)], counts[len(tables.scenario.fpsos) :]
    crowded = len(lifts) > 6  # spare calls at so many FPSOs would swamp the model
    voyages = max([*lifts, 1 if crowded else sum(lifts) / 2])
    voyages += sum(ships.count for ships in tables.classes if ships.must_sail)
    at_ports = [max(calls, math.ceil(voyages / len(at_ports))) + spare + 1 for calls in at_ports]
    return [*(calls + spare + (not crowded) for calls in lifts), *at_ports]


def _find_first_plan(attempts: Attempts, to_beat: float | None) -> bool:
    """In more and more slots. A search that does not get to the end is tried once more."""
    for spare in range(_MOST_SPARE + 1):
        for _ in range(2):
            if attempts.over() or attempts.valid or _search(attempts, to_beat, _guess_slots(attempts, spare)):
                break
    return bool(attempts.valid)


def _search(attempts: Attempts, to_beat: float | None, counts: list[int]) -> bool:
    """Searches all schedules in so many slots. Returns whether it got to the end."""
    scaled = scale(attempts.tables, Purpose(sum(counts), to_beat, margin_h=attempts.kept_margin_h))
    if not scaled:
        return False
    part = _SEARCH_PART if attempts.valid else _FIRST_PLAN_PART
    return attempts.run(scaled, _slots(scaled.problem, counts), part).verdict in ("optimal", "infeasible")


class _Prover:
    def __init__(self, attempts: Attempts, incumbent_cost: float | None) -> None:
        self._attempts, self._incumbent_cost = attempts, incumbent_cost
        self._tried: set[float | None] = set()
        self._gap = OPTIMAL_GAP
        self.bound: float | None = None
        self.infeasible = False

    def _cost(self) -> float | None:
        best = self._attempts.valid
        return best.cost if best else self._incumbent_cost

    def to_beat(self) -> float | None:
        cost = self._cost()
        return None if cost is None else cost * (1 - _GAP)

    def is_done(self) -> bool:
        cost, best = self._cost(), self._attempts.valid
        closed = cost is not None and self.bound is not None and cost - self.bound <= self._gap * cost
        return self.infeasible or (closed and not (best and best.margin_short_h > 1e-3))

    def is_due(self) -> bool:
        """Once for each cost to beat."""
        return self.to_beat() not in self._tried

    def run(self) -> None:
        tables, to_beat = self._attempts.tables, self.to_beat()
        self._tried.add(to_beat)
        # With several ports, nothing but cost limits the calls after the horizon.
        open_end = to_beat is None and len(tables.scenario.ports) > 1
        scaled = scale(tables, Purpose(_PROOF_SLOTS, to_beat, proof=True, open_end=open_end))
        if not scaled or not scaled.is_relaxation:
            return
        counts = most_calls(scaled.problem, _PROOF_SLOTS, self._attempts.share(_CAP_PART))
        if counts is None:
            return
        outcome = self._search_all(scaled.units.purpose, counts) if counts else Outcome("infeasible")
        if to_beat is None:
            self.infeasible = outcome.verdict == "infeasible"
        elif outcome.verdict == "infeasible" or outcome.bound is not None:
            units = scaled.units
            found = math.inf if outcome.bound is None else units.sunk_cost + outcome.bound * units.cost
            self.bound = max(self.bound or 0.0, min(to_beat, found))
            self._gap = _ROUNDING_GAP if outcome.verdict == "optimal" else self._gap

    def _search_all(self, purpose: Purpose, arrivals: list[int]) -> Outcome:
        tables, counts = self._attempts.tables, list(arrivals)
        for cargo in tables.cargoes.values():
            counts[tables.index[cargo.fpso]] += cargo.outside_only or cargo.outside_cost is not None
        scaled = scale(tables, replace(purpose, slots=sum(counts)))
        if not scaled or not scaled.is_relaxation:
            return Outcome("unknown")
        likely = sum(counts) <= _WHOLE_SLOTS and purpose.to_beat is not None
        part = _LIKELY_PROOF_PART if likely else _UNLIKELY_PROOF_PART
        return self._attempts.run(scaled, _slots(scaled.problem, counts), part)
