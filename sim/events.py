"""The log of a replay, and the tolerances that it is kept to."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

# The hair on top keeps a plan that is out by exactly the tolerance inside it, in floats.
HOURS = 1e-4 + 1e-9
VOLUME_M3 = 0.5 + 1e-6
NEVER_H = 1e7  # what would end later than this does not end

CauseKind = Literal[
    "schedule",  # the plan's hour has not come
    "delay",
    "out",
    "off_hire",
    "slow",
    "pumping",
    "berth",
    "closed",
    "weather",
    "mooring_hours",
    "stock",  # the oil, or the room ashore, is not there
    "capacity",  # the ship is full
    "cargo",  # the ship is empty
]
EventKind = Literal["wait", "sail", "moor", "pump", "short", "stranded"]


class Cause(NamedTuple):
    kind: CauseKind
    ship: str | None = None  # with `call`, who had the berth
    call: int | None = None


class Lot(NamedTuple):
    """A named cargo, or else all the other oil of a grade."""

    grade: str | None = None
    cargo: str | None = None


Lots = Mapping[Lot, float]  # m³ of each


class Event(NamedTuple):
    """A stretch of a ship's time. `short` (oil not moved) and `stranded` (its last event) take none."""

    ship: str
    call: int
    kind: EventKind
    from_h: float
    to_h: float
    voyage: int  # counted from 1; 0 between voyages
    cause: Cause | None = None  # why it waits, runs off its usual pace, or falls short
    volume_m3: float = 0.0
    stretch: int = 0  # of the passage, which has more than one if the ship is diverted
    pace: float = 1.0
    moved: Lots | None = None  # by the whole transfer, on its last stretch of pumping


class Loss(NamedTuple):
    """An interval of shut-in at an FPSO, or of unmet demand at a port."""

    from_h: float
    to_h: float
    volume_m3: float
