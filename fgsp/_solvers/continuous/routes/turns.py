"""The route search's turns: a cooling run on each thread, then set partitioning over all routes met."""

import math
import random
import time
from typing import NamedTuple

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.continuous.parameters import ROUTING, SHARES, STOPPING
from fgsp._solvers.continuous.routes import records as t
from fgsp._solvers.continuous.routes.anneal import anneal_routes
from fgsp._solvers.continuous.routes.compiled import KERNELS
from fgsp._solvers.continuous.routes.shipments import Shipments
from fgsp._solvers.continuous.routes.workspace import Sequences, Tables, empty_pool
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.timetable import Timetable

_JOBS_PER_S = 2e7  # timed; it is also what a unit of work means
_SLICE_JOBS = 4e5  # between looks at the clock
_FIRST_SLICE = 5  # steps
_TURN_WORK = 0.01  # of setting one up
_CPSAT_WORK_PER_S = 0.4
_LEAST_PARTITIONING_S = 0.1
_LEAST_SLICES = 20  # of a run, each at one temperature
_LEAST_COOLING = 10  # times
_LEADING = 0.5  # of the time: with such a share it is the main search
_GAIN = 1e-6  # as a share


class _Cooling(NamedTuple):
    """A run ends after these steps or these seconds. With no steps it only times its routes."""

    steps: int = 0
    seconds: float = math.inf
    hot: float = 0.0
    seed: int = 0


class _Result(NamedTuple):
    cost: float
    space: t.Workspace


class RouteSearch:
    def __init__(self, setup: Setup, budget: Budget) -> None:
        self._setup = setup
        self._budget = budget
        self._rng = random.Random(budget.settings.seed)
        named = min(1.0, len(setup.instance.nominated) / max(setup.lifts_needed, 1))
        # Fixed volumes hold it back as soon as a few lifts are not named cargoes.
        self.share = SHARES.least_routing + (SHARES.most_routing - SHARES.least_routing) * named**4
        self._has_mostly_cargoes = self.share >= _LEADING
        self._may_start_afresh = named == 1 and not setup.instance.earlier_calls
        self._scale = setup.voyage_cost  # the mean cost of a shipment
        self._gained_last = True
        self._steps = ROUTING.first_steps  # for each shipment
        self._idle = 0
        self._pools: list[t.Pool] = []
        self._pooled_for: object = None

    @property
    def failure(self) -> str | None:
        return KERNELS.failure and "The route search could not be compiled, so the plan may be costlier."

    @property
    def leads(self) -> bool:
        """Whether it is the main search for now. In a revision it never is."""
        return self.share >= _LEADING and not self._setup.instance.is_revision

    @property
    def _may_partition(self) -> bool:
        """Otherwise set partitioning gains too little for the memory that CP-SAT and the pools take."""
        return self._has_mostly_cargoes and self.share >= _LEADING and not self._budget.settings.search_only

    def is_ready(self) -> bool:
        return self._budget.has(KERNELS)

    def has_settled(self) -> bool:
        is_minor = self._idle > 0 and not self.leads
        return (
            is_minor
            or self._idle >= STOPPING.routing_turns
            or not self._budget.kernels.ready()
            or bool(KERNELS.failure)
        )

    def yield_time(self) -> None:
        """Annealing has gained."""
        self.share = max(SHARES.least_routing, self.share * SHARES.routing_kept)
        self._gained_last = False

    def note_result(self, has_gained: bool) -> None:
        """Time goes to whichever search gained last."""
        if has_gained:
            self.share = min(SHARES.most_routing, self.share / SHARES.routing_kept)
            self._gained_last = True
            self._idle = 0
        elif self._steps == ROUTING.most_steps or not self.leads:
            self.share = max(
                SHARES.least_routing,
                self.share * (SHARES.routing_fade if self._gained_last else SHARES.routing_kept),
            )
            self._idle += 1
        if self._gained_last:
            self._steps = min(2 * self._steps, ROUTING.most_steps)

    def turn(self, timetable: Timetable, most_s: float, threads: int) -> list[Timetable]:
        """Plans with these volumes that seem better. Their times are near enough to retime."""
        setup = self._setup
        budget = self._budget
        budget.spend(_TURN_WORK)
        afresh = self._may_start_afresh and self._rng.random() < ROUTING.afresh
        tables = Tables(setup, Shipments(setup.instance, timetable, setup.preferences, afresh))
        if not len(tables.movable):
            return []
        pools = self._pools_for(tables, threads)
        self._measure(self._run(tables, tables.start, empty_pool(1), _Cooling()).space)
        given = self._run(tables, tables.start, pools[0], _Cooling())
        began = self._clock()
        seconds = most_s * (1 - SHARES.partitioning)
        steps = self._steps * len(tables.movable)
        runs = [
            (pool, _Cooling(steps, seconds, self._rng.choice(ROUTING.hot), self._rng.getrandbits(32)))
            for pool in pools[:threads]
        ]
        results = budget.each(lambda run: self._run(tables, tables.start, *run), runs)
        best = min(results, key=lambda result: result.cost)
        seconds = min(SHARES.partitioning * (self._clock() - began), most_s - seconds)
        if seconds >= _LEAST_PARTITIONING_S and self._may_partition:
            best = self._partitioned(tables, best, seconds)
        is_news = best.cost < given.cost * (1 - _GAIN)
        return [tables.timetable(best.space.best)] if is_news and best.cost < math.inf else []

    def _clock(self) -> float:
        return time.monotonic() if self._budget.settings.work_limit is None else self._budget.work

    def _pools_for(self, tables: Tables, threads: int) -> list[t.Pool]:
        """Routes met earlier still serve if the jobs are the same."""
        if not self._may_partition:
            return [empty_pool(1) for _ in range(threads)]
        jobs = tables.jobs.tobytes(), tables.ports.tobytes()
        if jobs != self._pooled_for:
            self._pools = []
            self._pooled_for = jobs
        self._pools += [empty_pool(ROUTING.pool_slots) for _ in range(threads - len(self._pools))]
        return self._pools

    def _measure(self, space: t.Workspace) -> None:
        """The mean cost of a shipment that the fleet carries, on routes that are in time."""
        routes = r.array(space.current.routes)
        sound = routes[~routes["is_late"] & (routes["count"] > 0) & (routes["cost"] < math.inf)]
        mean = 2 * sound["cost"].sum() / sound["count"].sum() if len(sound) else 0
        self._scale = float(mean) if mean > 0 else self._scale

    def _run(self, tables: Tables, start: Sequences, pool: t.Pool, wanted: _Cooling) -> _Result:
        steps, seconds, hot, seed = wanted
        scale = self._scale
        budget = self._budget
        kernel = KERNELS.get(anneal_routes)
        space = tables.workspace(start, pool, scale, seed)
        cooling = space.cooling[0]
        began = time.monotonic()
        done = 0
        share = 0.0
        kernel(self._setup.problem, space)
        while steps and share < 1 and cooling.best_cost < math.inf and not budget.over():
            per_slice = _SLICE_JOBS * done / max(cooling.work, 1) if done else _FIRST_SLICE
            cooling.steps = max(1, int(min(per_slice, steps / _LEAST_SLICES)))
            cooling.temperature = (
                scale * hot ** (1 - share) * min(ROUTING.cold, hot / _LEAST_COOLING) ** share
            )
            before = cooling.work
            kernel(self._setup.problem, space)
            budget.spend((cooling.work - before) / _JOBS_PER_S / budget.settings.workers)
            done += cooling.steps
            spent_s = (
                time.monotonic() - began if budget.settings.work_limit is None else cooling.work / _JOBS_PER_S
            )
            share = max(done / steps, spent_s / seconds)
        return _Result(float(cooling.best_cost), space)

    def _partitioned(self, tables: Tables, best: _Result, seconds: float) -> _Result:
        from cpsat_models.search import Limits
        from fgsp._solvers.continuous.routes.partitioning import partition

        budget = self._budget
        limits = Limits(seconds, budget.run.over)
        if budget.settings.work_limit is not None:
            limits = Limits(budget.left_s(), budget.run.over, seconds * _CPSAT_WORK_PER_S)
            budget.spend(seconds)
        if not (sequences := partition(best.space, self._pools, best.cost, limits)):
            return best
        steps = ROUTING.descent_steps * len(tables.movable)
        descent = _Cooling(steps, seconds, seed=self._rng.getrandbits(32))
        found = self._run(tables, sequences, self._pools[0], descent)
        return min(best, found, key=lambda result: result.cost)
