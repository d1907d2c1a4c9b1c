"""The plan: which ship calls where, when, how fast and for how much oil."""

from typing import Literal

from fgsp._model.base import Name, Record, ShipName, Signed, Size
from fgsp._model.disturbance import Disturbance

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stopped = Literal["finished", "stalled", "time limit", "work limit", "interrupted"]
OPTIMAL_GAP = 1e-4


class Call(Record):
    place: Name
    depart_h: Signed
    knots: Signed
    start_h: Signed
    volume_m3: Signed
    pinned: bool = False


class Ship(Record):
    name: ShipName
    tanker: Name
    calls: tuple[Call, ...]


class Loss(Record):
    """Oil that the plan means not to produce at an FPSO, or not to supply at a port."""

    place: Name
    volume_m3: Size


class Plan(Record):
    """What every ship does. Only `ships` is needed; the rest is the solver's account of it."""

    format: Literal[1] = 1
    status: Status | None = None
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None  # (cost - lower_bound) / cost
    co2_t: float | None = None
    stopped: Stopped | None = None
    margin_h: float | None = None  # the safety margin asked for
    margin_cost: float | None = None  # over the cheapest plan found without it
    notes: tuple[str, ...] = ()  # in a planner's words, such as why there is no valid plan
    losses: tuple[Loss, ...] = ()
    disturbances: tuple[Disturbance, ...] = ()  # those it was replanned under; every replay applies them
    ships: tuple[Ship, ...]
