"""Small scenarios with CP-SAT: a search in a few slots for calls, and a proof in provably enough of them."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from cpsat_models.schedule.model import Outcome
from cpsat_models.schedule.totals import most_calls
from cpsat_models.search import Limits
from fgsp._model.plan import OPTIMAL_GAP
from fgsp._solvers.continuous.cpsat.attempt import Attempts
from fgsp._solvers.continuous.cpsat.scaling.problem import scale
from fgsp._solvers.continuous.cpsat.scaling.units import Purpose
from fgsp._solvers.continuous.cpsat.size import fewest_calls
from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.timetable import Timetable

_WHOLE_SLOTS = 14  # with more, annealing does better
_PROOF_SLOTS = 24
_MOST_SPARE = 4  # slots at each place
# Parts of the time that is left.
_FIRST_PLAN_PART = 0.5
_SEARCH_PART = 0.3
_LIKELY_PROOF_PART = 0.8
_UNLIKELY_PROOF_PART = 0.5
_CAP_PART = 0.05  # for proving how many calls each place can have
_GAP = 0.95 * OPTIMAL_GAP
_ROUNDING_GAP = 1e-3  # a finished proof that leaves no more has only rounding to blame


class Exact(NamedTuple):
    timetable: Timetable | None = None  # valid and better than the one given
    lower_bound: float | None = None
    infeasible: bool = False


def solve_exactly(
    instance: Instance, limits: Limits, preferences: Preferences, given: Timetable | None
) -> Exact:
    """For an instance that `is_small`. Returns as soon as it has a proof or no more to try.

    The bound holds for every valid plan, whatever its preferences.
    """
    attempts = Attempts(instance, limits, preferences, given)
    prover = _Prover(attempts)
    spare = 0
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
            break
    return Exact(attempts.improvement(), prover.bound, prover.infeasible)


def _slots(counts: list[int]) -> list[int]:
    return [place for place, calls in enumerate(counts) for _ in range(calls)]


def _guess_slots(attempts: Attempts, spare: int) -> list[int]:
    """The calls that the best plan makes or else that each place needs, and some to spare."""
    instance = attempts.instance
    best = attempts.valid
    if best:
        made = Counter(visit.site for route in best.timetable for visit in route.visits)
        return [max(made[at], 1) + spare for at in range(len(instance.sites))]
    counts = [fewest_calls(instance, site) for site in instance.sites]
    lifts = counts[: len(instance.fpsos)]
    at_ports = counts[len(instance.fpsos) :]
    crowded = len(lifts) > 6  # spare calls at so many FPSOs would swamp the model
    voyages = max([*lifts, 1 if crowded else sum(lifts) / 2])
    voyages += sum(ship.usable for ship in instance.ships if instance.must_sail(ship))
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
    scaled = scale(attempts.instance, Purpose(sum(counts), to_beat, margin_h=attempts.kept_margin_h))
    if not scaled:
        return False
    part = _SEARCH_PART if attempts.valid else _FIRST_PLAN_PART
    return attempts.run(scaled, _slots(counts), part).verdict in ("optimal", "infeasible")


class _Prover:
    def __init__(self, attempts: Attempts) -> None:
        self._attempts = attempts
        self._tried: set[float | None] = set()
        self._gap = OPTIMAL_GAP
        self.bound: float | None = None
        self.infeasible = False

    def _cost(self) -> float | None:
        best = self._attempts.valid
        return best.cost if best else None

    def to_beat(self) -> float | None:
        cost = self._cost()
        return None if cost is None else cost * (1 - _GAP)

    def is_done(self) -> bool:
        cost = self._cost()
        best = self._attempts.valid
        closed = cost is not None and self.bound is not None and cost - self.bound <= self._gap * cost
        return self.infeasible or (closed and best is not None and best.keeps_preferences)

    def is_due(self) -> bool:
        """Once for each cost to beat."""
        return self.to_beat() not in self._tried

    def run(self) -> None:
        instance = self._attempts.instance
        to_beat = self.to_beat()
        self._tried.add(to_beat)
        # With several ports, nothing but cost limits the calls after the horizon.
        open_end = to_beat is None and len(instance.ports) > 1
        scaled = scale(instance, Purpose(_PROOF_SLOTS, to_beat, proof=True, open_end=open_end))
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
            found = math.inf if outcome.bound is None else instance.sunk_cost + outcome.bound * units.cost
            self.bound = max(self.bound or 0.0, min(to_beat, found))
            self._gap = _ROUNDING_GAP if outcome.verdict == "optimal" else self._gap

    def _search_all(self, purpose: Purpose, arrivals: list[int]) -> Outcome:
        instance = self._attempts.instance
        counts = list(arrivals)
        for fpso in instance.fpsos:
            counts[fpso.index] += sum(cargo.may_go_outside for cargo in fpso.cargoes)
        scaled = scale(instance, replace(purpose, slots=sum(counts)))
        if not scaled or not scaled.is_relaxation:
            return Outcome("unknown")
        likely = sum(counts) <= _WHOLE_SLOTS and purpose.to_beat is not None
        part = _LIKELY_PROOF_PART if likely else _UNLIKELY_PROOF_PART
        return self._attempts.run(scaled, _slots(counts), part)
