"""The relaxation's variables, and the table that holds them.

A leg or a call is a mix of columns, each with its least or its greatest volume of one commodity, so that
no row is needed to tie oil to ships. No column has a negative cost.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.network import LIFTS, NONE, Node


class Column(NamedTuple):
    cost: float
    vessels: int = NONE  # the class
    origin: int = NONE  # a leg's nodes
    to: int = NONE
    node: int = NONE  # a call's
    place: int = NONE
    tank: int = NONE
    commodity: int = NONE
    cargo: int = NONE
    option: int = NONE  # calls with the same number are of one class, place and size
    calls: float = 0
    m3: float = 0  # carried on a leg; moved in a call; or lost
    manifest: int = 0  # the named cargoes that are carried or moved whole
    whole_m3: float = 0  # their part of `m3`; the rest is of `commodity`
    most_m3: float = 0  # of any column of this leg or option
    hours: float = 0  # of the ship, before its last lift starts
    tail_h: float = 0  # and after that
    ballast_nm: float = 0  # that could be sailed faster
    laden_nm: float = 0
    upper: float = math.inf


COLUMN_TYPE = np.dtype(list(Column.__annotations__.items()))


class Table:
    """An array for each field of `Column`, and for a leg's places and roles."""

    def __init__(self, arrays: dict[str, Any]) -> None:
        self._arrays = arrays

    @classmethod
    def of(cls, fields: Any, nodes: list[Node]) -> "Table":
        """From an array of `COLUMN_TYPE`."""
        arrays = {name: np.ascontiguousarray(fields[name]) for name in Column._fields}
        place = np.array([*(node.place for node in nodes), NONE])
        lifts = np.array([*(node.role in LIFTS for node in nodes), False])
        origin = arrays["origin"]
        to = arrays["to"]
        ends = {
            "from_place": place[origin],
            "to_place": place[to],
            "from_fpso": lifts[origin],
            "to_fpso": lifts[to],
        }
        return cls(arrays | ends | {"starts": (origin != NONE) & (place[origin] == NONE)})

    def __getattr__(self, name: str) -> Any:
        return self._arrays[name]

    def __len__(self) -> int:
        return len(self.cost)

    def at(self, columns: Any) -> "Table":
        return Table({name: array[columns] for name, array in self._arrays.items()})

    def labels(self, members: Any, *keys: Any) -> Any:
        """Numbers from 0 for the members, equal where all the keys are; NONE for the other columns."""
        joint = np.zeros(len(self), np.int64)
        for key in keys:
            joint = joint * (key.max(initial=0) + 2) + key + 1
        labels = np.full(len(self), NONE, np.int32)
        labels[members] = np.unique(joint[members], return_inverse=True)[1]
        return labels
