"""The scenario: places, fleet and prices. Hours count from its start."""

from datetime import UTC, date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from fgsp._model import limits
from fgsp._model.base import (
    CONNECT_LIMIT_M,
    DISCONNECT_LIMIT_M,
    ClockHour,
    Coordinate,
    Count,
    Duration,
    Latitude,
    Longitude,
    Miles,
    Money,
    Name,
    Number,
    Positive,
    Record,
    Share,
    Signed,
    Size,
)
from fgsp._model.consistency import scenario_problems
from fgsp._model.problems import refuse
from fgsp._model.zones import localised, zone_named

FuelKind = Literal["HFO", "LFO", "MDO", "MGO", "LNG", "methanol"]
CO2_T_PER_T: dict[FuelKind, float] = {
    "HFO": 3.114,
    "LFO": 3.151,
    "MDO": 3.206,
    "MGO": 3.206,
    "LNG": 2.750,
    "methanol": 1.375,
}


class Period(Record):
    from_h: Signed
    to_h: Signed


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
    """(hour, rate from then on). A bounded change lies over the open-ended ones."""
    # Open-ended changes first, so that the last match wins.
    ranked = sorted(changes, key=lambda change: (change[1] is not None, change[0]))
    hours = sorted({0.0, *(hour for change in changes for hour in change[:2] if hour is not None)})
    steps = []
    for hour in hours:
        rates = [rate for start, end, rate in ranked if start <= hour and (end is None or hour < end)]
        steps.append((hour, rates[-1] if rates else base))
    return steps


class Fuel(Record):
    name: Name
    price_per_t: Money = 0
    co2_t_per_t: Size | None = None
    kind: FuelKind | None = None

    @property
    def co2_factor(self) -> float:
        """Tonnes of CO2 per tonne burnt: as given, else the kind's, else 0."""
        if self.co2_t_per_t is not None:
            return self.co2_t_per_t
        return CO2_T_PER_T[self.kind] if self.kind else 0.0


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

    def takes(self, grade: str | None) -> bool:
        accepted = self.grades or [tank.grade for tank in self.tanks]
        return not accepted or grade in accepted

    def rate_steps(self) -> list[tuple[float, float]]:
        """(hour, consumption from then on), starting at hour 0."""
        changes = [(c.from_h, c.to_h, c.consumption_m3_per_h) for c in self.consumption_changes]
        return _rate_steps(self.consumption_m3_per_h, changes)


class Speed(Record):
    knots: Annotated[Number, Field(ge=0.01, le=1000)]
    cost_per_h: Money = 0
    fuel_t_per_h: Size = 0
    laden_fuel_t_per_h: Size | None = None


class Tanker(Record):
    """A type of ship."""

    name: Name
    capacity_m3: Positive
    speeds: Annotated[tuple[Speed, ...], Field(min_length=1, max_length=limits.SPEEDS)]
    count: Count | None = None
    start_at: Name | None = None
    available_h: Size = 0
    cargo_m3: Size = 0
    fixed_cost: Money = 0
    hire_per_h: Money = 0
    fuel: Name | None = None
    idle_fuel_t_per_h: Size = 0
    transfer_fuel_t_per_h: Size = 0
    barred: Annotated[tuple[Name, ...], Field(max_length=limits.PLACES)] = ()
    off_hire: Annotated[tuple[Period, ...], Field(max_length=limits.PERIODS)] = ()
    deadweight_t: Positive | None = None
    charter: Literal["voyage", "time"] = "voyage"
    voyage_cost: Money = 0
    min_transfer_m3: Size = 0
    segregations: Annotated[Count, Field(ge=1)] = 1
    cargo_grade: Name | None = None


class OnBoard(Record):
    """Oil that a ship carries at the start. A named cargo here is lifted already, and is not in `cargoes`."""

    volume_m3: Positive
    grade: Name | None = None
    cargo: Name | None = None
    port: Name | None = None
    deliver_from_h: Size | None = None
    deliver_to_h: Signed | None = None
    late_cost_per_h: Money | None = None


class DistanceToGo(Record):
    """From where a ship starts at sea."""

    to: Name
    nm: Miles


class Vessel(Record):
    """A ship of the fleet list. What it leaves out is as its type has it."""

    name: Name
    tanker: Name
    start_at: Name | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x_nm: Coordinate | None = None
    y_nm: Coordinate | None = None
    bound_for: Name | None = None
    available_h: Size | None = None
    cargo_m3: Size | None = None
    cargo_grade: Name | None = None
    off_hire: Annotated[tuple[Period, ...], Field(max_length=limits.PERIODS)] | None = None
    on_board: Annotated[tuple[OnBoard, ...], Field(max_length=limits.GRADES)] = ()  # itemises cargo_m3
    distances_to_go: Annotated[tuple[DistanceToGo, ...], Field(max_length=limits.PLACES)] = ()
    # Its fixed cost and this voyage's lump sum are paid, and its hours count from `available_h`.
    on_voyage: bool = False
    engaged: bool = False  # its fixed cost is paid

    @property
    def at_sea(self) -> bool:
        return self.lat is not None or self.x_nm is not None or bool(self.distances_to_go)


class Cargo(Record):
    """A nominated lifting. Pumping starts within its laycan, `from_h` to `to_h`."""

    name: Name
    fpso: Name
    volume_m3: Positive
    tolerance: Share = 0
    from_h: Signed
    to_h: Signed
    tankers: Annotated[tuple[Name, ...], Field(max_length=limits.TANKER_TYPES)] = ()  # none: all
    port: Name | None = None
    deliver_from_h: Signed | None = None
    deliver_to_h: Signed | None = None
    late_cost_per_h: Money | None = None  # none: it may not be late
    outside_cost: Money | None = None
    outside_only: bool = False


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


class Scenario(Record):
    """What there is to plan."""

    format: Literal[1] = 1
    name: Annotated[str, Field(max_length=limits.NAME_CHARACTERS)] = ""
    notes: Annotated[str, Field(max_length=limits.NOTE_CHARACTERS)] = ""
    rules: Literal["continuous", "single-visit"] = "continuous"
    timezone: str | None = None
    start: datetime | None = None  # always with its offset, once validated
    horizon_h: Annotated[Number, Field(gt=0, le=limits.HORIZON_H)]
    end_cover_h: Duration = 0
    currency: Annotated[str, Field(max_length=limits.NAME_CHARACTERS)] = ""
    carbon_tax_per_t: Money = 0
    taxed_share: Share = 1
    oil_density_t_per_m3: Positive = 0.87
    fuels: Annotated[tuple[Fuel, ...], Field(max_length=limits.FUELS)] = ()
    ports: Annotated[tuple[Port, ...], Field(min_length=1, max_length=limits.PLACES)]
    fpsos: Annotated[tuple[Fpso, ...], Field(max_length=limits.PLACES)]
    tankers: Annotated[tuple[Tanker, ...], Field(max_length=limits.TANKER_TYPES)]
    distances: Annotated[tuple[Distance, ...], Field(max_length=limits.DISTANCES)] = ()
    ships: Annotated[tuple[Vessel, ...], Field(max_length=limits.SHIPS)] = ()
    cargoes: Annotated[tuple[Cargo, ...], Field(max_length=limits.CARGOES)] = ()
    passages: Annotated[tuple[Passage, ...], Field(max_length=limits.PASSAGES)] = ()
    loss_discount_per_day: Share = 0
    margin_h: Duration = 0  # kept by solving, replanning and rolling; not a rule of validity
    barrels: bool = False  # show volumes in barrels, unless told otherwise
    dates: bool = False  # show times as dates, likewise

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        return zone_named(name).key if name else None

    @field_validator("start", mode="before")
    @classmethod
    def _not_a_number(cls, start: Any) -> Any:
        if isinstance(start, str):
            return datetime.fromisoformat(start)
        if start is not None and not isinstance(start, date):
            raise ValueError("must be a date, such as 2027-01-04T00:00:00Z.")
        return start

    @field_validator("start")
    @classmethod
    def _in_its_zone(cls, start: datetime | None, info: ValidationInfo) -> datetime | None:
        zone = info.data.get("timezone")
        return start and localised(start, zone_named(zone) if zone else UTC)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse(scenario_problems(self.model_dump(by_alias=True, exclude_none=True)))
        return self

    @property
    def places(self) -> tuple[Fpso | Port, ...]:
        """FPSOs, then ports."""
        return (*self.fpsos, *self.ports)

    def home(self, tanker: Tanker) -> str:
        return tanker.start_at or self.ports[0].name

    def particulars(self, tanker: Tanker, name: str = "") -> Vessel:
        """The ship of this type and name, with all that the fleet list leaves out filled in.

        `on_board` then holds all its oil. `start_at` stays none for a ship at sea.
        """
        own = next((ship for ship in self.ships if (ship.name, ship.tanker) == (name, tanker.name)), None)
        own = own or Vessel.model_construct(name=name, tanker=tanker.name)
        cargo_m3 = tanker.cargo_m3 if own.cargo_m3 is None else own.cargo_m3
        grade = own.cargo_grade or tanker.cargo_grade
        on_board = own.on_board or ((OnBoard(volume_m3=cargo_m3, grade=grade),) if cargo_m3 else ())
        filled = {
            "start_at": None if own.at_sea else own.start_at or self.home(tanker),
            "available_h": tanker.available_h if own.available_h is None else own.available_h,
            "cargo_m3": sum((part.volume_m3 for part in on_board), 0.0),
            "cargo_grade": grade,
            "off_hire": tanker.off_hire if own.off_hire is None else own.off_hire,
            "on_board": on_board,
        }
        return own.model_copy(update=filled)

    def fuel_of(self, tanker: Tanker) -> Fuel:
        """The type's fuel; a free and clean one if it names none."""
        return next((fuel for fuel in self.fuels if fuel.name == tanker.fuel), None) or Fuel(name="none")
