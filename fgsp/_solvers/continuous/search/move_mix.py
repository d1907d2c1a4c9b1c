"""How often each move is tried."""

from typing import Any

import numpy as np

from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.moves import propose as m

# Move: (weight where volumes are free, where every lift fills its ship, what the problem must have).
_WEIGHTS: dict[int, tuple[int, int, str | None]] = {
    m.NEW_LIFT: (5, 6, None),
    m.RESTORE_CALL: (12, 12, "baseline"),
    m.RELOCATE: (9, 22, None),
    m.SWAP_VOYAGES: (5, 8, None),
    m.SWAP_TURNS: (2, 3, None),
    m.CHANGE_TIMING: (2, 1, "waiting"),
    m.CHANGE_SHIP: (2, 3, None),
    m.CHANGE_SPEED: (5, 5, "speeds"),
    m.CHANGE_PORT: (7, 22, "ports"),
    m.CHANGE_CLASS: (8, 25, "classes"),
    m.REORDER_STOPS: (3, 0, None),
    m.SPLIT_DISCHARGE: (3, 0, None),
    m.CALL_ON_THE_WAY: (1, 0, "few"),
    m.CHANGE_LAG: (2, 1, "few"),
    m.SWAP_ROTAS: (2, 1, "few"),
    m.DROP_VOYAGE: (3, 0, None),
    m.SHIFT_VOLUME: (10, 0, None),
    m.RESIZE: (5, 0, None),
    m.FIT_VOLUME: (2, 0, None),
    m.CHANGE_PARCEL: (5, 0, "parcels"),
    m.DROP_LIFT: (10, 5, None),
    m.MOVE_LIFT: (11, 0, None),
    m.SWAP_LIFTS: (10, 8, "fpsos"),
}
_FEW_VOYAGES = 30


def move_mix(problem: r.Problem, voyages: int) -> Any:
    """Each move, as many times as its weight."""
    sites, classes = r.array(problem.sites), r.array(problem.classes)[:-1]
    has = {
        None: True,
        "baseline": len(problem.baseline) > 0,
        "waiting": classes["waiting_cost_per_h"].any()
        or len(problem.baseline) > 0
        or voyages <= _FEW_VOYAGES,
        "speeds": len(problem.speeds) > len(problem.classes),
        "ports": len(sites) > problem.fpso_count + 1,
        "fpsos": problem.fpso_count > 1,
        "classes": len(classes) > 1,
        "parcels": len(problem.parcels) > 0,
        "few": voyages <= _FEW_VOYAGES or len(problem.baseline) > 0,
    }
    fixed = sites["fixed_volumes"].all()
    weights = [
        (if_fixed if fixed else if_free) * int(has[need]) for if_free, if_fixed, need in _WEIGHTS.values()
    ]
    return np.repeat(list(_WEIGHTS), weights)
