"""Where a solve starts from, if not from the scenario's beginning."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fgsp._model.plan import Call
from fgsp._model.scenario import Period


@dataclass(frozen=True)
class ShipStart:
    name: str
    tanker: str
    place: str
    free_h: float
    cargo_m3: float = 0
    used: bool = False  # its fixed cost is paid already
    under_way: bool = False  # it reaches `place` at `free_h`, and must call there
    slowdown: float = 1
    held: tuple[Period, ...] = ()  # it stands still, wherever it is
    out: tuple[Period, ...] = ()  # likewise, but it first finishes a call at which it is alongside
    calls: tuple[Call, ...] = ()  # what an earlier plan has it do from here


@dataclass(frozen=True)
class InitialState:
    ships: tuple[ShipStart, ...]
    stock: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # (hour, m³) by place
    busy_until_h: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # of the berths in use
    change_cost: float = 0  # of a new call, as a share of a typical voyage's cost
