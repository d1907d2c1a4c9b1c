"""What a working plan shows of itself."""

from dataclasses import dataclass

from fgsp._auditing.outcome import Audit
from fgsp._model.plan import Call
from fgsp._operations.editing.edits import Move
from fgsp._operations.editing.faults import Fault


@dataclass(frozen=True)
class PlannedCall:
    id: str
    ship: str  # or OUTSIDE
    index: int  # into the ship's calls, or into the plan's outside lifts
    call: Call
    lifts: bool
    edited: bool  # by hand, so that `fix` keeps what was set
    locked: str | None  # why it cannot be changed: it has happened


@dataclass(frozen=True)
class TrayItem:
    """A lift that no ship of the fleet makes."""

    id: str
    fpso: str
    cargo: str | None
    volume_m3: float
    start_h: float  # where it last was, or when its laycan opens
    outside: bool  # left to an outside ship, so it is among the calls too


@dataclass(frozen=True)
class Figures:
    valid: bool
    cost: float
    co2_t: float
    carbon_cost: float
    least_margin_h: float | None  # to tank-top, of the lifts still to come
    lost_production_m3: float
    faults: int

    @classmethod
    def of(cls, outcome: Audit, faults: int, now_h: float = 0) -> "Figures":
        margins = [
            lift.margin_h
            for lifts in (outcome.calls, outcome.outside_lifts)
            for lift in lifts
            if lift.margin_h is not None and lift.start_h >= now_h
        ]
        return cls(
            valid=outcome.valid,
            cost=outcome.cost,
            co2_t=outcome.co2_t,
            carbon_cost=outcome.costs.carbon,
            least_margin_h=min(margins, default=None),
            lost_production_m3=outcome.lost_production_m3,
            faults=faults,
        )


@dataclass(frozen=True)
class Alternative:
    """What giving a lift to another ship would come to, with that ship retimed and nothing else changed."""

    ship: str
    edit: Move
    reason: str | None = None  # why the ship cannot take it; then there are no figures
    figures: Figures | None = None
    extra_cost: float | None = None
    faults: tuple[Fault, ...] = ()
