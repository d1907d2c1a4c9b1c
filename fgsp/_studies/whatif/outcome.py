"""What a what-if shows."""

from dataclasses import dataclass

from fgsp._auditing.outcome import Audit
from fgsp._model.disturbance import Disturbance
from fgsp._model.result import Result


@dataclass(frozen=True)
class Slip:
    """A call that starts later than planned, moves less, or is never made (`start_h` is none)."""

    ship: str
    call: int  # index into the ship's calls
    voyage: int
    place: str
    planned_h: float
    start_h: float | None
    planned_m3: float
    volume_m3: float


@dataclass(frozen=True)
class Queue:
    """A wait for a berth that the plan does not have."""

    ship: str
    place: str
    from_h: float
    to_h: float
    behind: str | None


@dataclass(frozen=True)
class Chain:
    """A shut-in, unmet demand or a late cargo, and the steps that led to it, first cause first.

    A late cargo's runs from the end of its window to when pumping starts, and has no volume.
    """

    place: str
    from_h: float
    to_h: float
    volume_m3: float
    steps: tuple[str, ...]
    cargo: str | None = None
    late_cost: float = 0.0
    grade: str | None = None  # of a port's tank


@dataclass(frozen=True)
class CriticalTask:
    """How long a voyage's departure can be held before oil is lost or a cargo is late; none if for ever."""

    ship: str
    voyage: int
    depart_h: float
    places: tuple[str, ...]
    slack_h: float | None
    first_loss_at: str | None
    late_cargo: str | None = None  # where that is what goes wrong first, at `first_loss_at`


class CriticalTasks(Result, tuple[CriticalTask, ...]):
    """Worst first."""


@dataclass(frozen=True, repr=False)
class WhatIf(Result):
    """A plan as it stands and under disturbances. Both replays apply those that the plan records."""

    disturbances: tuple[Disturbance, ...]  # those added, with their hours explicit
    planned: Audit
    outcome: Audit
    slips: tuple[Slip, ...]
    queues: tuple[Queue, ...]
    chains: tuple[Chain, ...]
    critical_tasks: tuple[CriticalTask, ...] = ()  # worst first; the command lists them if nothing is added

    @property
    def extra_cost(self) -> float:
        return self.outcome.cost - self.planned.cost

    @property
    def extra_co2_t(self) -> float:
        return self.outcome.co2_t - self.planned.co2_t
