"""How often each move is tried."""

from typing import Any

import numpy as np

from fgsp._solvers.continuous.parameters import ANNEALING
from fgsp._solvers.continuous.search.moves import propose as m
from fgsp._solvers.continuous.search.tables import records as r

# Move: (weight in a short list, in a long one, where every lift fills its ship, what the problem must have).
_WEIGHTS: dict[int, tuple[int, int, int, str | None]] = {
    m.NEW_LIFT: (8, 5, 6, None),
    m.RESTORE_CALL: (12, 12, 12, "baseline"),
    m.RELOCATE: (9, 9, 22, None),
    m.SWAP_VOYAGES: (9, 5, 8, None),
    m.SWAP_TURNS: (2, 2, 3, None),
    m.CHANGE_TIMING: (1, 2, 1, "waiting"),
    m.CHANGE_SHIP: (2, 2, 3, None),
    m.CHANGE_SPEED: (3, 5, 5, "speeds"),
    m.CHANGE_PORT: (7, 7, 22, "ports"),
    m.CHANGE_CLASS: (9, 8, 25, "classes"),
    m.REORDER_STOPS: (3, 3, 0, None),
    m.SPLIT_DISCHARGE: (4, 3, 0, None),
    m.CALL_ON_THE_WAY: (4, 1, 0, "few"),
    m.CHANGE_LAG: (1, 2, 1, "few"),
    m.SWAP_ROTAS: (3, 2, 1, "few"),
    m.DROP_VOYAGE: (2, 3, 0, None),
    m.ADD_STOP: (5, 0, 0, None),
    m.SPLIT_VOYAGE: (7, 0, 0, None),
    m.JOIN_VOYAGES: (4, 0, 0, None),
    m.SIMPLIFY: (12, 2, 0, None),
    m.SHIFT_VOLUME: (6, 10, 0, None),
    m.RESIZE: (5, 5, 0, None),
    m.FIT_VOLUME: (4, 2, 0, None),
    m.CHANGE_PARCEL: (5, 5, 0, "parcels"),
    m.DROP_LIFT: (10, 10, 5, None),
    m.MOVE_LIFT: (10, 11, 0, None),
    m.SWAP_LIFTS: (11, 10, 8, "fpsos"),
    m.LIFT_ALONE: (12, 0, 0, None),
}


def short_list(problem: r.Problem) -> int:
    """The most voyages for which many short runs do better than one long one."""
    return ANNEALING.short_list + min(len(problem.cargoes), ANNEALING.short_list_cargoes)


def move_mix(problem: r.Problem, voyages: int) -> Any:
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
    column = 2 if sites["fixed_volumes"].all() else int(voyages > short_list(problem))
    weights = [by_shape[column] * int(has[need]) for *by_shape, need in _WEIGHTS.values()]
    return np.repeat(list(_WEIGHTS), weights)
