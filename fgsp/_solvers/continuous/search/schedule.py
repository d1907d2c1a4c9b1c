"""A list of voyages with the buffers that the kernels need to decode and anneal it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fgsp._solvers.continuous.compiled import call
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.anneal import BEST, CURRENT, anneal
from fgsp._solvers.continuous.search.decode import better


@dataclass(frozen=True)
class Schedule:
    """A decoded list of voyages, without free slots."""

    voyages: Any  # of r.Voyage
    legs: Any  # of r.Leg, by voyage and stop
    score: r.Score
    enabled: Any  # by hull: the fleet that it was decoded with

    @property
    def valid(self) -> bool:
        return bool(self.score.fault == 0 and self.score.lost_m3 == 0)

    @property
    def cost(self) -> float:
        return float(self.score.cost - self.legs["regret"][self.made].sum())

    @property
    def made(self) -> Any:
        """Which of `legs` are real."""
        return np.arange(r.MAX_STOPS) < self.voyages["count"][:, None]

    @property
    def hulls(self) -> Any:
        return self.legs["hull"][:, 0]

    def beats(self, other: "Schedule | None") -> bool:
        return other is None or bool(better(self.score, other.score))


class Annealer:
    """One line of search. It has its own penalties and fleet, so several can run at once."""

    def __init__(self, setup: Setup, voyages: Any, enabled: Any = None, seed: int = 0) -> None:
        self.setup = setup
        self.problem = with_fleet(setup.problem, enabled)
        blocks = (2 * len(voyages) + 8) // r.BLOCK + 1
        slots, rows = blocks * r.BLOCK, 2 * blocks + 2
        self.current = r.table(r.Voyage, slots)
        self.current[(np.arange(len(voyages)) * 2 + 1) * slots // max(1, 2 * len(voyages))] = voyages
        self.best = self.current.copy()
        self.scores = r.table(r.Score, 2)
        self.scores["fault"][BEST] = np.inf
        hulls, sites, berths = (np.tile(r.array(part), (rows, 1)) for part in setup.start)
        legs = r.table(r.Leg, slots, r.MAX_STOPS)
        self.ledger = r.Ledger(
            blocks, hulls, sites, berths, r.table(r.Score, rows), np.zeros(slots, bool), legs
        )
        cursor = r.filled(r.Cursor, [{"random": np.random.default_rng(seed).integers(1, 2**31 - 1)}])
        touched, found = np.zeros(slots, np.int64), np.zeros(2 * slots, np.int64)
        self.draft = r.Draft(
            self.current.copy(), touched, np.zeros(slots, bool), found, cursor, sites[blocks]
        )

    def run(self, moves: int, temperature: float) -> bool:
        arguments = (self.problem, self.ledger, self.draft, self.current, self.best, self.scores)
        return bool(call(anneal, *arguments, moves, float(temperature)))

    def shortfalls(self) -> tuple[Any, Any]:
        """The current plan's loss and missing margin, by site."""
        made = np.arange(r.MAX_STOPS) < self.current["count"][:, None]
        where, legs = self.current["stops"]["site"][made], r.array(self.ledger.legs)
        sites = r.array(self.problem.sites)
        left_m3 = sites["need_m3"] - r.array(self.draft.ends)["taken_m3"]
        lost_m3 = np.bincount(where, legs["lost_m3"][made], len(sites)) + np.where(left_m3 > 1e-3, left_m3, 0)
        return lost_m3, np.bincount(where, legs["short_h"][made], len(sites))

    def result(self) -> Schedule | None:
        """The best plan so far."""
        return decoded(self.setup, self.best[self.best["count"] > 0], r.array(self.problem.hulls)["enabled"])


def with_fleet(problem: r.Problem, enabled: Any) -> r.Problem:
    hulls = r.array(problem.hulls).copy()
    if enabled is not None:
        hulls["enabled"] = enabled
    return problem._replace(sites=r.array(problem.sites).copy(), hulls=hulls)


def decoded(setup: Setup, voyages: Any, enabled: Any = None) -> Schedule | None:
    """None if some voyage is malformed or finds no ship."""
    annealer = Annealer(setup, voyages, enabled)
    if not annealer.run(0, 0):
        return None
    taken = annealer.current["count"] > 0
    legs, fleet = r.array(annealer.ledger.legs)[taken], r.array(annealer.problem.hulls)["enabled"]
    return Schedule(annealer.current[taken], legs, annealer.scores[CURRENT], fleet)


def new_voyage(kind: int, stops: list[tuple[int, float]], hull: int = r.NONE, opening: bool = False) -> Any:
    """A table of one voyage with these (site, volume) stops."""
    voyages = r.filled(r.Voyage, [{"count": len(stops), "kind": kind, "hull": hull, "opening": opening}])
    table = voyages["stops"][0]
    table["pace"] = table["wish"] = r.NONE
    table["site"][: len(stops)], table["volume_m3"][: len(stops)] = zip(*stops, strict=True)
    return voyages


def opening_voyages(setup: Setup) -> Any:
    """The shortest way to finish for each ship that starts laden or under way."""
    problem, voyages = setup.problem, [r.table(r.Voyage, 0)]
    for index in np.flatnonzero(r.array(setup.start.hulls)["on_voyage"]).tolist():
        hull = problem.hulls[index]
        port = problem.fpso_count + int(problem.allowed[hull.kind, problem.fpso_count :].argmax())
        stops = [(hull.bound_for if hull.bound_for >= problem.fpso_count else port, 0.0)]
        if 0 <= hull.bound_for < problem.fpso_count:
            stops.insert(0, (hull.bound_for, problem.sites[hull.bound_for].min_lift_m3))
        voyages.append(new_voyage(hull.kind, stops, index, opening=True))
    return joined(voyages)


def joined(tables: list[Any]) -> Any:
    # np.concatenate would drop the records' padding, and so change their type.
    voyages = r.table(r.Voyage, sum(map(len, tables)))
    return np.concatenate([voyages[:0], *tables], out=voyages)
