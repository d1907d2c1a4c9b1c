"""Handing a pool of voyages to the CP-SAT master, and reading its answer in true money."""

import math

import numpy as np

from fgsp._solve.single_visit.columns import Duals, Pool
from fgsp._solve.single_visit.effort import Effort
from fgsp._solve.single_visit.incumbent import Incumbent
from fgsp._solve.single_visit.relaxation import Rules

_UNITS_IN_A_PLAN = 1e9


def combine(
    pool: Pool, rules: Rules, duals: Duals, incumbent: Incumbent, effort: Effort, work: float
) -> float:
    """Offer the best plan made of `pool`. Return a lower bound on those of its plans that beat the cutoff."""
    from cpsat_models.master import Row, choose_columns

    problem, cutoff = pool.problem, incumbent.cutoff
    pool = pool.take(pool.costs <= cutoff)
    members = [
        *(np.flatnonzero(lifts) for lifts in pool.lifts),
        *(np.flatnonzero(pool.kinds == kind) for kind in range(problem.kinds)),
        np.arange(len(pool)),
    ]
    bounds = zip(members, rules.least.tolist(), rules.most.tolist(), strict=True)
    rows = [Row(columns.tolist(), least, most) for columns, least, most in bounds]
    rows += [Row(pool.hits(cut).tolist(), 0, len(cut) // 2) for cut in duals.penalties]
    # Every plan earns the prizes of the FPSOs that must be lifted. Taking them off shrinks the numbers.
    prizes = np.where(rules.least[: problem.fpsos], np.clip(duals.prizes, 0, cutoff), 0)
    scale = _UNITS_IN_A_PLAN / max(min(cutoff, 2 * duals.value), 1e-2 * cutoff, 1e-9)
    costs = np.floor((pool.costs - prizes @ pool.lifts) * scale).astype(np.int64)
    most = math.floor((cutoff - prizes.sum()) * scale)
    choice = choose_columns(costs.tolist(), rows, most, effort.limits(work))
    effort.spend(2 * choice.work + 2e-5 * len(pool))
    if choice.columns is not None:
        incumbent.offer(pool.take(np.array(choice.columns, int)).voyages())
    return min(cutoff, float(choice.bound / scale + prizes.sum()))
