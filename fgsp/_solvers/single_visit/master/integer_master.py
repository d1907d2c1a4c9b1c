"""Handing a pool of voyages to the CP-SAT master, and reading its answer in true money."""

import math
import threading
from dataclasses import replace

import numpy as np

from fgsp._solvers.common.budget import Budget
from fgsp._solvers.single_visit.data.columns import Duals, Pool
from fgsp._solvers.single_visit.incumbent import Incumbent
from fgsp._solvers.single_visit.master.relaxation import Rules

_UNITS_IN_A_PLAN = 1e9
_LONG_SEARCH = 2.0


def combine(
    pool: Pool, rules: Rules, duals: Duals, incumbent: Incumbent, budget: Budget, work: float
) -> float:
    """Offer the best plan made of `pool`. Return a lower bound on those of its plans that beat the cutoff."""
    from cpsat_models.master import Row, choose_columns

    problem, cutoff = pool.problem, incumbent.cutoff
    pool = pool.take(pool.costs <= cutoff)
    members = [
        *(np.flatnonzero(lifts) for lifts in pool.lifts),
        *(np.flatnonzero(pool.classes == vessel_class) for vessel_class in range(problem.classes)),
        np.arange(len(pool)),
    ]
    bounds = enumerate(zip(members, rules.least.tolist(), rules.most.tolist(), strict=True))
    rows = [
        Row(columns.tolist(), least, most, row >= problem.fpsos) for row, (columns, least, most) in bounds
    ]
    rows += [Row(pool.hits(cut).tolist(), 0, len(cut) // 2) for cut in duals.penalties]
    # Every plan earns the duals of the FPSOs that must be lifted. Taking them off shrinks the numbers.
    by_fpso = np.where(rules.least[: problem.fpsos], np.clip(duals.by_fpso, 0, cutoff), 0)
    scale = _UNITS_IN_A_PLAN / max(min(cutoff, 2 * duals.value), 1e-2 * cutoff, 1e-9)
    costs = np.floor((pool.costs - by_fpso @ pool.lifts) * scale).astype(np.int64)
    most = math.floor((cutoff - by_fpso.sum()) * scale)
    limits, settled = budget.limits(work), threading.Event()

    def search(seed: int) -> float:
        own = replace(limits, seed=seed, should_stop=lambda: settled.is_set() or budget.over())
        choice = choose_columns(costs.tolist(), rows, most, own)
        budget.spend(2 * choice.work + 2e-5 * len(pool))
        if choice.columns is not None:
            incumbent.offer(pool.take(np.array(choice.columns, int)).voyages())
        if choice.verdict in ("optimal", "infeasible"):
            settled.set()
        return choice.bound

    # A long search is much a matter of luck, so the workers race with different seeds.
    racers = budget.settings.workers if work > _LONG_SEARCH else 1
    with budget.annealers_paused(racers > 1):
        bound = max(budget.each(search, range(limits.seed, limits.seed + racers)))
    return min(cutoff, float(bound / scale + by_fpso.sum()))
