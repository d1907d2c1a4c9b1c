"""A kernel for completion bounds: the least that the rest of a voyage can add to its reduced cost.

Time and load are rounded down to a grid, FPSOs may be lifted again, and cuts are left out.
Each of these only widens the choice, so the table is a true lower bound.
"""

from typing import NamedTuple

import numpy as np

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.single_visit.data.legs import (
    LADEN_ABOVE_M3,
    SLACK,
    Array,
    Network,
    leg_options,
    lift_m3,
    pumping_h,
    wide,
)


class Grid(NamedTuple):
    bound: Array  # [time step, FPSO just left, load step]
    steps_per_h: float
    steps_per_m3: float
    passes: int  # the most lifts that can end within one time step


class Subproblem(NamedTuple):
    """What a pricing problem asks: the voyages of one class, at these prices."""

    vessel_class: int
    duals: Array  # by FPSO
    open_legs: Array  # [from, to]
    options: Array  # scratch


@kernel
def time_step(grid: Grid, hour: float) -> int:
    return min(int(hour * grid.steps_per_h), len(grid.bound) - 1)


@kernel
def _lower_by_legs(
    network: Network, subproblem: Subproblem, grid: Grid, step: int, here: int, load_m3: float
) -> int:
    """Lower one row of the table by every next call. Return how many of those end in the same step."""
    site, row, options = network.sites[here], grid.bound[step, here], subproblem.options
    free_h = max(step / grid.steps_per_h, site["opens_h"] + pumping_h(site, lift_m3(site, site["opens_h"])))
    home = wide(network.classes[subproblem.vessel_class]["home"])
    count = leg_options(network, subproblem.vessel_class, here, home, free_h, load_m3, options)
    if count and subproblem.open_legs[here, home]:
        for load in range(len(row)):
            row[load] = min(row[load], options[count - 1]["cost"])
    same_step = 0
    for to in range(len(subproblem.duals)):
        if not subproblem.open_legs[here, to]:
            continue
        for index in range(leg_options(network, subproblem.vessel_class, here, to, free_h, load_m3, options)):
            option = options[index]
            later = max(step, time_step(grid, option["end_h"]))
            same_step += later == step
            lifted = max(0, int((option["load_m3"] - load_m3 - SLACK) * grid.steps_per_m3))
            onward, cost = grid.bound[later, to, lifted:], option["cost"] - subproblem.duals[to]
            for load in range(len(onward)):
                value = onward[load] + cost
                row[load] = value if value < row[load] else row[load]
    return same_step


@kernel
def _lower_row(network: Network, subproblem: Subproblem, grid: Grid, step: int, here: int) -> int:
    site = network.sites[here]
    least_m3 = lift_m3(site, site["opens_h"])
    first_h = site["opens_h"] + pumping_h(site, least_m3)
    last_h = site["closes_h"] + SLACK + pumping_h(site, lift_m3(site, site["closes_h"] + SLACK))
    if not time_step(grid, first_h) <= step <= time_step(grid, last_h):
        return 0
    same_step = 0
    # After a lift of next to nothing the ship may be laden or not.
    for laden in range(2 if least_m3 <= LADEN_ABOVE_M3 else 1):
        same_step += _lower_by_legs(
            network, subproblem, grid, step, here, LADEN_ABOVE_M3 + SLACK if laden else least_m3
        )
    return same_step


def fill_grid(network: Network, subproblem: Subproblem, grid: Grid, fill_state: Array, budget: int) -> int:
    """Fill the table backwards in time, resuming from `fill_state`. Return the steps of work done."""
    at, fpsos, work = fill_state[0], len(subproblem.duals), 0
    while work < budget and at["steps_done"] < len(grid.bound):
        step, here = len(grid.bound) - 1 - at["steps_done"], wide(at["fpso"])
        if here == 0 and at["passes_done"] == 0:
            for fpso in range(fpsos):
                for load in range(grid.bound.shape[2]):
                    later = grid.bound[step + 1, fpso, load] if at["steps_done"] else np.inf
                    grid.bound[step, fpso, load] = later
        if _lower_row(network, subproblem, grid, step, here):
            at["again"] = 1
        work += 3 * fpsos
        at["fpso"] = (here + 1) % fpsos
        if at["fpso"] == 0:
            at["passes_done"] += 1
            if not at["again"] or at["passes_done"] >= grid.passes:
                at["steps_done"] += 1
                at["passes_done"] = 0
            at["again"] = 0
    return work
