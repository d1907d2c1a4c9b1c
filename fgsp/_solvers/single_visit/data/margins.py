"""A safety margin, as windows that close before tank-top."""

import math

import numpy as np

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Ship
from fgsp._model.scenario import Scenario
from fgsp._solvers.single_visit.data.legs import Array
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.data.windows import tank_top_h


def last_starts_h(problem: Problem, margin_h: float, share: float) -> Array:
    """For each FPSO the margin's deadline, or as early as a ship can lift it if that is later.

    A `share` under 1 moves each deadline only that far from where it is without a margin.
    """
    closes_h = problem.network.sites["closes_h"][: problem.fpsos]
    wanted_h = [
        max(tank_top_h(fpso) - margin_h, _soonest_h(problem, index))
        for index, fpso in enumerate(problem.scenario.fpsos)
    ]
    last_h: Array = share * np.minimum(wanted_h, closes_h) + (1 - share) * closes_h
    return last_h


def shortfalls(scenario: Scenario, ships: tuple[Ship, ...], margin_h: float) -> tuple[str, ...]:
    """A note on each lift that has less than the margin."""
    full_h = {fpso.name: tank_top_h(fpso) for fpso in scenario.fpsos}
    left_h = {call.place: full_h[call.place] - call.start_h for ship in ships for call in ship.calls[:-1]}
    return tuple(
        f"{name} is lifted {max(0.0, hours):.1f} h before tank-top, short of the {margin_h:g} h asked for."
        for name, hours in sorted(left_h.items(), key=lambda item: item[1])
        if hours < margin_h - HOURS_TOLERANCE
    )


def _soonest_h(problem: Problem, fpso: int) -> float:
    """The earliest lift by a ship that sails straight there and back."""
    network = problem.network
    sailing_h = network.nm[network.classes["home"], fpso] * network.speeds["h_per_nm"][:, 0]
    # Of the ships that can make the voyage, the first to arrive is the first to start.
    for vessel_class in np.argsort(network.classes["available_h"] + sailing_h).tolist():
        if calls := problem.timed(vessel_class, [fpso], [0, 0]):
            return calls[0][0]
    return math.inf
