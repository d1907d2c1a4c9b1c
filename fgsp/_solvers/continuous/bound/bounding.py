"""Lower bounds from the quick to the strong, for as long as more effort pays.

Each relaxation that suits the instance solves its root. Then they branch, the strongest first.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Protocol

from fgsp._model.plan import OPTIMAL_GAP
from fgsp._solvers.continuous.bound.arc_flow import BY_VOLUME, BY_WHOLE_CARGO, ArcFlow
from fgsp._solvers.continuous.bound.cargo_routes import CargoRoutes
from fgsp._solvers.continuous.bound.fleet import Fleet, Vector
from fgsp._solvers.continuous.bound.freight import freight_bound, freight_per_m3
from fgsp._solvers.continuous.bound.lp import Steps, StoppedError, Work
from fgsp._solvers.continuous.bound.tanks import SLACK_M3, need_m3, sure_m3
from fgsp._solvers.continuous.instance import Instance

_LEAST_WORK = 2.0  # of a relaxation, before it counts as stalled
_MOST_FLOW_WORK = 15.0
_MOST_ROUTE_WORK = 60.0
_SAFETY = 1e-7  # of the bound: sums of costs are rounded, here and in the audit
_LEAST_RISE = 1e-6  # as a share
# The second half of a relaxation's work must have gained one of these shares, or it has stalled.
_OF_THE_BOUND = 2e-3
_OF_THE_GAP = 0.2
_ABOUT_LEVEL, _FAR_BEHIND = 0.995, 0.8  # times the best bound
_MOST_UNNAMED = 0.2  # of the oil to move, for routes of named cargoes to be worth pricing


class Relaxation(Protocol):
    """Its bounds are on the cost that is not sunk."""

    work: Work

    def root(self) -> Steps: ...

    def branches(self) -> Steps: ...


class _Progress:
    """Of one relaxation."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.bound = 0.0
        self.has_ended = False
        self._history = [(0.0, 0.0)]  # work and bound

    def note(self, bound: float) -> None:
        if bound > self.bound * (1 + _LEAST_RISE):
            self.bound = bound
            self._history.append((self.relaxation.work.done, bound))

    def is_hopeless(self, best_bound: float, cost: float) -> bool:
        """Whether it has stalled, or lags far. One that lags may yet prove that there is no plan."""
        done = self.relaxation.work.done
        halfway = self._history[bisect_right(self._history, (done / 2, math.inf)) - 1][1]
        wanted = min(_OF_THE_BOUND * self.bound, _OF_THE_GAP * (cost - self.bound))
        lags = self.bound < _FAR_BEHIND * best_bound and cost < math.inf
        return done > _LEAST_WORK and (lags or self.bound - halfway <= wanted)


def lower_bounds(
    instance: Instance, *, stop: Callable[[], bool], best_cost: Callable[[], float]
) -> Iterator[tuple[float, float]]:
    """Bounds on the total cost of every valid plan, which never fall, each with the work done so far.

    An infinite one proves that there is no plan. `best_cost` and `stop` only decide what is cut short.
    """
    fleet = Fleet(instance)
    sunk = fleet.sunk_cost() * (1 - _SAFETY)
    per_m3 = freight_per_m3(fleet)
    best = freight_bound(fleet, per_m3) * (1 - _SAFETY)
    yield sunk + best, 0.0
    every = [_Progress(relaxation) for relaxation in _relaxations(fleet, per_m3, stop)]
    for progress, steps in _turns(every):
        try:
            for bound in steps:
                if bound is not None:
                    progress.note(bound * (1 - _SAFETY))
                    best = max(best, progress.bound)
                yield sunk + best, sum(each.relaxation.work.done for each in every)
                cost = best_cost() - sunk  # a gap is also given on this, so it is the one to close
                if best == math.inf or (cost < math.inf and best >= cost * (1 - OPTIMAL_GAP)):
                    return
                if bound is not None and progress.is_hopeless(best, cost):
                    progress.has_ended = True
                    break
        except StoppedError:
            progress.has_ended = True
            if stop():
                return


def _turns(every: list[_Progress]) -> Iterator[tuple[_Progress, Steps]]:
    for progress in every:
        yield progress, progress.relaxation.root()
    waiting = [progress for progress in every if not progress.has_ended]
    while waiting:
        # Of those that are about level the first is the quickest to branch.
        level = _ABOUT_LEVEL * max(progress.bound for progress in waiting)
        progress = next(progress for progress in waiting if progress.bound >= level)
        waiting.remove(progress)
        yield progress, progress.relaxation.branches()


def _relaxations(fleet: Fleet, per_m3: Vector, stop: Callable[[], bool]) -> list[Relaxation]:
    instance = fleet.instance
    found: list[Relaxation] = [ArcFlow(fleet, per_m3, BY_VOLUME, Work(_MOST_FLOW_WORK, stop))]
    cargoes = [cargo for cargo in instance.cargoes if not cargo.outside_only]
    # A cargo within the audit's tolerance of nothing need never be discharged.
    if not (cargoes and fleet.classes) or min(map(sure_m3, cargoes)) <= SLACK_M3:
        return found
    found.append(ArcFlow(fleet, per_m3, BY_WHOLE_CARGO, Work(_MOST_FLOW_WORK, stop)))
    named_m3 = sum(cargo.nominal_m3 for cargo in cargoes)
    unnamed_m3 = _unnamed_m3(instance)
    if unnamed_m3 <= _MOST_UNNAMED * (named_m3 + unnamed_m3):
        found.insert(0, CargoRoutes(fleet, Work(_MOST_ROUTE_WORK, stop)))
    return found


def _unnamed_m3(instance: Instance) -> float:
    """What must leave the FPSOs besides their named cargoes."""
    return sum(
        max(need_m3(fpso.tanks[0]) - sum(cargo.most_m3 for cargo in fpso.cargoes), 0)
        for fpso in instance.fpsos
    )
