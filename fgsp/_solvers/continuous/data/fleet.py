"""The ships that a plan may use, as they are at hour 0."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from fgsp._model.scenario import Scenario, Tanker, Vessel
from fgsp._solvers.common.costs import distance_matrix, start_distances
from fgsp._solvers.continuous.initial_state import ShipStart

# Beyond this many ships of a type, only as many as the work could use are made.
_MANY_SHIPS = 12
_MOST_SPARE_SHIPS = 1000  # of all types together


def starting_fleet(scenario: Scenario) -> tuple[ShipStart, ...]:
    """Listed ships go by their own names, and others by their type's and a number."""
    listed = defaultdict(list)
    for vessel in scenario.ships:
        listed[vessel.tanker].append(vessel.name)
    nm = distance_matrix(scenario)
    ships = []
    for tanker in scenario.tankers:
        if tanker.name in listed:
            ships += [
                _start(scenario, name, scenario.particulars(tanker, name)) for name in listed[tanker.name]
            ]
        else:
            own, count = scenario.particulars(tanker), _ships_to_make(scenario, tanker, nm)
            ships += [_start(scenario, f"{tanker.name}-{n + 1}", own) for n in range(count)]
    return tuple(ships)


def _start(scenario: Scenario, name: str, own: Vessel) -> ShipStart:
    names = [place.name for place in scenario.places] if own.at_sea else []
    return ShipStart(
        name=name,
        tanker=own.tanker,
        place=own.start_at,
        free_h=own.available_h or 0.0,
        nm_to=dict(zip(names, start_distances(scenario, own).tolist(), strict=True)) if names else {},
        on_board=own.on_board,
        off_hire=own.off_hire or (),
        bound_for=own.bound_for,
        engaged=own.engaged or own.on_voyage,
        on_voyage=own.on_voyage,
    )


def _ships_to_make(scenario: Scenario, tanker: Tanker, nm: Any) -> int:
    if tanker.cargo_m3:
        return 1 if tanker.count is None else tanker.count
    if tanker.count is not None and tanker.count <= _MANY_SHIPS:
        return tanker.count
    fpsos, knots, busy = len(scenario.fpsos), min(speed.knots for speed in tanker.speeds), 0.0
    for fpso, port_nm in zip(scenario.fpsos, np.median(nm[:fpsos, fpsos:], axis=1), strict=True):
        parcel_m3 = max(1.0, min(tanker.capacity_m3, fpso.capacity_m3 - fpso.min_stock_m3))
        stay_h = fpso.mooring_h + fpso.transfer_h + parcel_m3 / (fpso.transfer_m3_per_h or math.inf)
        trip_h = min(3 * (port_nm / knots + stay_h), scenario.horizon_h)
        busy += trip_h * max(rate for _, rate in fpso.rate_steps()) / parcel_m3
    enough = min(fpsos + math.ceil(min(busy, 500)), _MOST_SPARE_SHIPS // len(scenario.tankers))
    enough = max(_MANY_SHIPS, enough)
    return min(enough, tanker.count or enough)
