"""One annealing run: its temperatures, and penalties that rise where limits stay broken."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.search.anneal import BEST
from fgsp._solvers.continuous.search.schedule import Annealer, Schedule

# Temperatures are shares of a typical voyage's cost.
_COLD = 7e-4
_FROZEN = 1e-8  # only margins between plans of equal cost still matter
_FREEZE_FROM = 0.93
_STEPS = 200


@dataclass(frozen=True)
class Cooling:
    moves: int
    heat: float
    seed: int
    # One rising penalty for all sites suits a plan that must lose oil; else each site has its own.
    evenly: bool = False


def natural_heat(voyages: int) -> float:
    """A long list cannot settle from as high a temperature as a short one."""
    return float(np.clip(6 * max(voyages, 1) ** -1.45, 0.004, 0.15))


def cool(
    setup: Setup,
    start: Schedule,
    cooling: Cooling,
    hurry: Callable[[], float],
    watch: Callable[[r.Score], None],
) -> Schedule:
    """The best plan met. `hurry` tells the share of the time allowed that is gone; at 1 the run ends."""
    if not setup.ships:  # the moves take for granted that there is some kind of ship
        return start
    annealer = Annealer(setup, start.voyages, start.enabled, cooling.seed)
    sites = r.array(annealer.problem.sites)
    base = sites[["loss_cost_per_m3", "margin_cost_per_h"]].copy()
    # Return to Python about ten times a second.
    most = (2_000_000 if KERNELS.ready() else 20_000) // (len(start.voyages) + 30)
    step, done = max(1, min(most, max(cooling.moves // _STEPS, 500))), 0
    adapted = 0.0
    while (progress := max(done / cooling.moves, hurry())) < 1:
        annealer.run(step, setup.voyage_cost * _temperature(cooling.heat, progress))
        done += step
        watch(annealer.scores[BEST])
        if progress < adapted:
            continue
        adapted = progress + 0.9 / _STEPS
        for name, shortfall, most_times in zip(
            base.dtype.names, annealer.shortfalls(), (1000, 100), strict=True
        ):
            if cooling.evenly:
                penalty = np.full(
                    len(sites), base[name].min(initial=np.inf, where=~sites["priced"]) * 200**progress
                )
            else:
                change = np.where(shortfall > 0, 1.3, 0.95 if progress < 0.7 else 1)
                penalty = np.clip(sites[name] * change, 0.5 * base[name], most_times * base[name])
            fixed = sites["priced"] & (name == "loss_cost_per_m3")
            sites[name] = np.where(fixed | ~np.isfinite(penalty), sites[name], penalty)
    result = annealer.result()
    return result if result and not start.beats(result) else start


def _temperature(heat: float, progress: float) -> float:
    cold = min(_COLD, heat)
    if progress < _FREEZE_FROM:
        return float(heat * (cold / heat) ** (progress / _FREEZE_FROM))
    return float(cold * (_FROZEN / cold) ** ((progress - _FREEZE_FROM) / (1 - _FREEZE_FROM)))
