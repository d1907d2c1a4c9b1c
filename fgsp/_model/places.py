"""FPSOs, ports and the legs between them."""

from heapq import heappop, heappush
from math import inf
from typing import Annotated

from pydantic import Field, field_validator

from fgsp._model import limits
from fgsp._model.base import (
    CONNECT_LIMIT_M,
    DISCONNECT_LIMIT_M,
    ClockHour,
    Coordinate,
    Count,
    Draft,
    Duration,
    Latitude,
    Longitude,
    Miles,
    Money,
    Name,
    Positive,
    Record,
    Share,
    Signed,
    Size,
)
from fgsp._model.carbon import Zone
from fgsp._model.formats import FORMAT_2
from fgsp._model.zones import zone_named


class Period(Record):
    from_h: Signed
    to_h: Signed
    forecast: Annotated[bool, FORMAT_2] = False  # a closure that the next wave forecast replaces


class ProductionChange(Record):
    """The rate from `from_h` until `to_h` or, without one, until the next change."""

    from_h: Size
    to_h: Size | None = None
    production_m3_per_h: Size


class ConsumptionChange(Record):
    """The rate from `from_h` until `to_h` or, without one, until the next change."""

    from_h: Size
    to_h: Size | None = None
    consumption_m3_per_h: Size


def _rate_steps(base: float, changes: list[tuple[float, float | None, float]]) -> list[tuple[float, float]]:
    """(hour, rate from then on). A bounded change lies over the open-ended ones, a later over an earlier."""
    waiting = sorted(changes, key=lambda change: change[0])[::-1]
    hours = sorted({0.0, *(hour for change in changes for hour in change[:2] if hour is not None)})
    begun = [(True, inf, inf, base)]  # a heap of (is open-ended, changes after it, end, rate)
    steps = []
    for hour in hours:
        while waiting and waiting[-1][0] <= hour:
            _, end, rate = waiting.pop()
            heappush(begun, (end is None, len(waiting), inf if end is None else end, rate))
        while begun[0][2] <= hour:
            heappop(begun)
        steps.append((hour, begun[0][3]))
    return steps


class Place(Record):
    name: Name
    lat: Latitude | None = None
    lon: Longitude | None = None
    x_nm: Coordinate | None = None
    y_nm: Coordinate | None = None
    mooring_h: Duration = 0
    transfer_h: Duration = 0
    transfer_m3_per_h: Size | None = None  # none or 0: the volume adds no time
    call_cost: Money = 0
    closed: Annotated[tuple[Period, ...], Field(max_length=limits.PERIODS)] = ()
    mooring_from_hour: ClockHour | None = None  # of the local clock; both or neither
    mooring_to_hour: ClockHour | None = None
    max_cargo_m3: Annotated[Size | None, FORMAT_2] = None  # on board, on arrival and on leaving
    max_draft_m: Annotated[Draft | None, FORMAT_2] = None
    timezone: Annotated[str | None, FORMAT_2] = None  # none: the scenario's
    zone: Annotated[Zone, FORMAT_2] = "other"

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        return str(zone_named(name)) if name else None


class Fpso(Place):
    capacity_m3: Size
    stock_m3: Size
    production_m3_per_h: Size
    min_stock_m3: Size = 0
    min_lift_m3: Size = 0
    earliest_h: Size = 0
    latest_h: Size | None = None
    production_changes: Annotated[tuple[ProductionChange, ...], Field(max_length=limits.PERIODS)] = ()
    shut_in_cost_per_m3: Money | None = None  # none: a shut-in is not allowed
    connect_limit_m: Positive = CONNECT_LIMIT_M
    disconnect_limit_m: Positive = DISCONNECT_LIMIT_M
    grade: Name | None = None  # none: the unnamed grade
    parcels_m3: Annotated[tuple[Positive, ...], Field(max_length=limits.PARCELS)] = ()
    parcel_tolerance: Share = 0
    berths: Count = 1
    end_stock_m3: Size | None = None  # the most at the horizon
    port_of_call: Annotated[bool, FORMAT_2] = True  # for the carbon schemes
    last_cargo: Annotated[Name | None, FORMAT_2] = None  # `nominate` numbers on from it

    def rate_steps(self) -> list[tuple[float, float]]:
        """(hour, production from then on), starting at hour 0."""
        changes = [(c.from_h, c.to_h, c.production_m3_per_h) for c in self.production_changes]
        return _rate_steps(self.production_m3_per_h, changes)


class Tank(Record):
    """A port's tank for one grade."""

    grade: Name
    capacity_m3: Size
    stock_m3: Size = 0
    min_stock_m3: Size = 0
    consumption_m3_per_h: Size = 0
    consumption_changes: Annotated[tuple[ConsumptionChange, ...], Field(max_length=limits.PERIODS)] = ()
    unmet_cost_per_m3: Money | None = None
    end_stock_m3: Size | None = None  # the least at the horizon

    def rate_steps(self) -> list[tuple[float, float]]:
        """(hour, consumption from then on), starting at hour 0."""
        changes = [(c.from_h, c.to_h, c.consumption_m3_per_h) for c in self.consumption_changes]
        return _rate_steps(self.consumption_m3_per_h, changes)


class Port(Place):
    berths: Count | None = None
    capacity_m3: Size | None = None  # none: the port has no tanks to watch
    stock_m3: Size = 0
    min_stock_m3: Size = 0
    consumption_m3_per_h: Size = 0
    consumption_changes: Annotated[tuple[ConsumptionChange, ...], Field(max_length=limits.PERIODS)] = ()
    unmet_cost_per_m3: Money | None = None  # none: running dry is not allowed
    end_stock_m3: Size | None = None  # the least at the horizon
    grades: Annotated[tuple[Name, ...], Field(max_length=limits.GRADES)] = ()
    tanks: Annotated[tuple[Tank, ...], Field(max_length=limits.GRADES)] = ()
    cargoes_only: Annotated[bool, FORMAT_2] = False

    @property
    def port_of_call(self) -> bool:
        """Every port is one."""
        return True

    def takes(self, grade: str | None) -> bool:
        accepted = self.grades or [tank.grade for tank in self.tanks]
        return not accepted or grade in accepted

    def rate_steps(self) -> list[tuple[float, float]]:
        """(hour, consumption from then on), starting at hour 0."""
        changes = [(c.from_h, c.to_h, c.consumption_m3_per_h) for c in self.consumption_changes]
        return _rate_steps(self.consumption_m3_per_h, changes)


class CallTerms(Record):
    """What replaces a place's own terms for one type of ship."""

    place: Name
    tanker: Name
    call_cost: Money | None = None
    mooring_h: Duration | None = None
    transfer_h: Duration | None = None
    transfer_m3_per_h: Size | None = None
    max_cargo_m3: Size | None = None


class Passage(Record):
    """A toll or a ban on one direction of a leg."""

    origin: Name = Field(alias="from")
    to: Name
    tanker: Name | None = None  # none: every type without a row of its own
    toll: Money = 0
    barred: bool = False


class Distance(Record):
    origin: Name = Field(alias="from")
    to: Name
    nm: Miles
