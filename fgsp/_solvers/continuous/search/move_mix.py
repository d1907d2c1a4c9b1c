"""How often each move is tried."""

from typing import Any

import numpy as np

from fgsp._solvers.continuous.parameters import ANNEALING
from fgsp._solvers.continuous.search.moves import propose as m
from fgsp._solvers.continuous.search.tables import records as r

_SHORT, _LONG, _PACKING, _FULL_LOADS = range(4)
# Move: (its weight in each of those four kinds of run, what the problem must have).
_WEIGHTS: dict[int, tuple[int, int, int, int, str | None]] = {
    m.NEW_LIFT: (8, 5, 10, 6, None),
    m.RESTORE_CALL: (12, 12, 12, 12, "baseline"),
    m.RELOCATE: (9, 9, 15, 22, None),
    m.SWAP_VOYAGES: (9, 5, 5, 8, None),
    m.SWAP_TURNS: (2, 2, 2, 3, None),
    m.CHANGE_TIMING: (1, 2, 2, 1, "waiting"),
    m.CHANGE_SHIP: (2, 2, 2, 3, None),
    m.CHANGE_SPEED: (3, 5, 2, 5, "speeds"),
    m.CHANGE_PORT: (7, 7, 40, 22, "ports"),
    m.CHANGE_CLASS: (9, 8, 20, 25, "classes"),
    m.REORDER_STOPS: (3, 3, 3, 0, None),
    m.SPLIT_DISCHARGE: (4, 3, 3, 0, None),
    m.CALL_ON_THE_WAY: (4, 1, 1, 0, "few"),
    m.CHANGE_LAG: (1, 2, 2, 1, "few"),
    m.SWAP_ROTAS: (3, 2, 2, 1, "few"),
    m.DROP_VOYAGE: (2, 3, 8, 0, None),
    m.ADD_STOP: (5, 0, 0, 0, None),
    m.SPLIT_VOYAGE: (7, 0, 0, 0, None),
    m.JOIN_VOYAGES: (4, 0, 0, 0, None),
    m.SIMPLIFY: (12, 2, 2, 0, None),
    m.SHIFT_VOLUME: (6, 10, 4, 0, None),
    m.RESIZE: (5, 5, 3, 0, None),
    m.FIT_VOLUME: (4, 2, 2, 0, None),
    m.CHANGE_PARCEL: (5, 5, 5, 0, "parcels"),
    m.DROP_LIFT: (10, 10, 30, 5, None),
    m.MOVE_LIFT: (10, 11, 40, 0, None),
    m.SWAP_LIFTS: (11, 10, 30, 8, "fpsos"),
    m.LIFT_ALONE: (12, 0, 0, 0, None),
}


def short_list(problem: r.Problem) -> int:
    """The most voyages for which many short runs do better than one long one."""
    return ANNEALING.short_list + min(len(problem.cargoes), ANNEALING.short_list_cargoes)


def move_mix(problem: r.Problem, voyages: int, packing: bool) -> Any:
    """Each move, as many times as its weight."""
    sites = r.array(problem.sites)
    classes = r.array(problem.classes)[:-1]
    few = max(ANNEALING.few_voyages, short_list(problem))
    has = {
        None: True,
        "baseline": len(problem.baseline) > 0,
        "waiting": classes["pays_to_wait"].any()
        or problem.terms[0].max_laden_wait_h < r.INFINITY
        or len(problem.baseline) > 0
        or voyages <= few,
        "speeds": len(problem.speeds) > len(problem.classes),
        "ports": len(sites) > problem.fpso_count + 1,
        "fpsos": problem.fpso_count > 1,
        "classes": len(classes) > 1,
        "parcels": len(problem.parcels) > 0,
        "few": voyages <= few or len(problem.baseline) > 0,
    }
    if sites["fixed_volumes"].all():
        column = _FULL_LOADS
    elif packing:
        column = _PACKING
    else:
        column = _LONG if voyages > short_list(problem) else _SHORT
    weights = [by_shape[column] * int(has[need]) for *by_shape, need in _WEIGHTS.values()]
    return np.repeat(list(_WEIGHTS), weights)
