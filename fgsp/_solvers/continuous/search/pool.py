"""The best unlike results of short runs, and new starts made from them.

On a tight scenario each run tends to get only part of the plan right, and different runs different parts.
"""

import random
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from fgsp._solvers.continuous.parameters import ANNEALING
from fgsp._solvers.continuous.search.annealer import Schedule, decoded, penalised_cost, picked
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.problem import Setup


class _Member(NamedTuple):
    value: float
    schedule: Schedule
    calls: set[tuple[int, int, float]]  # site, class of ship, period


class _HasCalls(Protocol):
    @property
    def calls(self) -> set[tuple[int, int, float]]: ...


M = TypeVar("M", bound=_HasCalls)


def best_unlike(ranked: list[M], alike: float, most: int) -> list[M]:
    """Without those that have this share of their calls in common with a better one."""
    kept: list[M] = []
    for member in ranked:
        calls = member.calls
        if not any(len(calls & other.calls) >= alike * max(len(calls), len(other.calls)) for other in kept):
            kept.append(member)
    return kept[:most]


class Pool:
    def __init__(self, setup: Setup, rng: random.Random, first: Schedule) -> None:
        self._setup = setup
        self._rng = rng
        self._members: list[_Member] = []
        self.add(first)

    def add(self, schedule: Schedule) -> None:
        voyages = r.array(schedule.plan.voyages)
        stops = r.array(schedule.plan.stops)
        slots, ks = np.nonzero(_made(schedule.plan) & (stops["moved_m3"] > r.EMPTY_M3))
        periods = schedule.legs["start_h"][slots, ks] * ANNEALING.periods // self._setup.instance.horizon_h
        columns = (stops["site"][slots, ks], voyages["vessel_class"][slots], periods)
        calls = set(zip(*(column.tolist() for column in columns), strict=True))
        new = _Member(penalised_cost(self._setup, schedule.score), schedule, calls)
        ranked = sorted([new, *self._members], key=lambda member: member.value)
        self._members = best_unlike(ranked, ANNEALING.alike, ANNEALING.pool_size)

    def pick(self) -> Schedule:
        """The better, the likelier."""
        return self._members[int(len(self._members) * self._rng.random() ** 1.5)].schedule

    def crossed(self) -> Schedule:
        """One member's voyages up to some hour, and another's from then on."""
        head, tail = self._rng.sample([self.pick(), self._rng.choice(self._members).schedule], 2)
        if not head.size:
            return tail
        hour = self._rng.choice(_starts_h(head))
        early = _is_opening(head) | (_starts_h(head) < hour)
        late = _starts_h(tail) >= hour
        tables = zip(picked(head.plan, early), picked(tail.plan, late & ~_is_opening(tail)), strict=True)
        return self._child(head, v.VoyageList(*(np.concatenate(r.array(pair)) for pair in tables)))

    def ruined(self) -> Schedule:
        """A member without a few voyages in a row."""
        parent = self.pick()
        rng = self._rng
        turns = _starts_h(parent).argsort().argsort() - rng.randrange(parent.size or 1)
        spared = (turns < -rng.randint(0, 2)) | (turns > rng.randint(0, 1))
        return self._child(parent, picked(parent.plan, spared | _is_opening(parent)))

    def _child(self, parent: Schedule, plan: v.VoyageList) -> Schedule:
        """The parent instead, unless each cargo and each call of an earlier plan is there as often."""
        whole = np.array_equal(_bookings(self._setup, plan), _bookings(self._setup, parent.plan))
        return (whole and decoded(self._setup, plan, parent.fleet, 1)) or parent


def _made(plan: v.VoyageList) -> Any:
    """By voyage and stop."""
    return np.arange(r.array(plan.stops).shape[1]) < r.array(plan.voyages)["count"][:, None]


def _starts_h(schedule: Schedule) -> Any:
    return schedule.legs["start_h"][:, 0]


def _is_opening(schedule: Schedule) -> Any:
    return r.array(schedule.plan.voyages)["role"] == v.OPENING


def _bookings(setup: Setup, plan: v.VoyageList) -> Any:
    stops = r.array(plan.stops)[_made(plan)]
    cargoes = stops["cargo"][stops["site"] < setup.problem.fpso_count]
    calls = stops["baseline"]
    return np.sort(np.concatenate([cargoes[cargoes != r.NONE], -1 - calls[calls != r.NONE]]))
