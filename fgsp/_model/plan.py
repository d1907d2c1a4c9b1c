"""The plan: which ship calls where, when, how fast and for how much oil."""

from typing import Annotated, Literal

from pydantic import Field

from fgsp._model import limits
from fgsp._model.base import Miles, Name, Positive, Record, ShipName, Signed, Size
from fgsp._model.disturbance import Disturbance
from fgsp._model.result import Result

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stopped = Literal["finished", "stalled", "time limit", "work limit", "interrupted"]
OPTIMAL_GAP = 1e-4


class Content(Record):
    """Part of a discharge: a named cargo, or else oil of a grade."""

    grade: Name | None = None
    cargo: Name | None = None
    volume_m3: Signed


class Diversion(Record):
    """A stretch that a ship sailed towards some place before it changed course or speed."""

    towards: Name
    depart_h: Signed
    knots: Positive
    nm: Miles  # sailed
    onward_nm: Miles  # from there to where it heads next


class Call(Record):
    place: Name
    depart_h: Signed
    knots: Signed
    start_h: Signed
    volume_m3: Signed
    pinned: bool = False
    cargo: Name | None = None  # the nominated cargo that it lifts
    contents: tuple[Content, ...] = ()  # of a discharge
    # Sailed first. `depart_h` and `knots` are then those from where the last one ended.
    diversions: tuple[Diversion, ...] = ()


class Ship(Record):
    name: ShipName
    tanker: Name
    calls: tuple[Call, ...]


class OutsideLift(Record):
    """A nominated cargo that a ship outside the fleet lifts."""

    cargo: Name
    start_h: Signed
    volume_m3: Signed
    pinned: bool = False


class Loss(Record):
    """Oil that the plan means not to produce at an FPSO, or not to supply at a port."""

    place: Name
    volume_m3: Size
    grade: Name | None = None  # of a port's tank


class Cause(Record):
    """Why a cargo is late, or why a place loses oil."""

    cargo: Name | None = None
    place: Name | None = None
    text: Annotated[str, Field(max_length=limits.NOTE_CHARACTERS)]


class Plan(Result, Record):
    """What every ship does. Only `ships` is needed; the rest is the solver's account of it."""

    format: Literal[1] = 1
    status: Status | None = None
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None  # (cost - lower_bound) / cost
    sunk_cost: float | None = None  # time-charter hire to the horizon, which no plan changes
    variable_gap: float | None = None  # (cost - lower_bound) / (cost - sunk_cost)
    co2_t: float | None = None
    stopped: Stopped | None = None
    margin_h: float | None = None  # the safety margin asked for
    margin_cost: float | None = None  # over the cheapest plan found without it
    preferences_cost: float | None = None  # likewise, of the preferences and the margin together
    notes: tuple[str, ...] = ()  # in a planner's words, such as why there is no valid plan
    losses: tuple[Loss, ...] = ()
    disturbances: tuple[Disturbance, ...] = ()  # those it was replanned under; every replay applies them
    at_h: Size = 0  # the present: calls that began before it are history
    causes: tuple[Cause, ...] = ()  # kept from the revision that met them, since a replay cannot show them
    ships: tuple[Ship, ...]
    outside_lifts: tuple[OutsideLift, ...] = ()

    @property
    def is_valid(self) -> bool:
        """Whether its status says that it passed the audit."""
        return self.status in ("optimal", "feasible")

    def cause_of(self, *, cargo: str | None = None, place: str | None = None) -> str | None:
        """The recorded reason why this cargo is late, or else why this place loses oil."""
        for cause in self.causes:
            if cause.cargo == cargo and (cargo or cause.place == place):
                return cause.text
        return None
