"""The scenario: places, fleet and prices. Hours count from its start."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, Field

from fgsp._model.base import Name, Positive, Record, Size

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
    from_h: float
    to_h: float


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
    price_per_t: Size = 0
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
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=360)] | None = None
    x_nm: float | None = None
    y_nm: float | None = None
    mooring_h: Size = 0
    transfer_h: Size = 0
    transfer_m3_per_h: Size | None = None  # none or 0: the volume adds no time
    call_cost: Size = 0
    closed: tuple[Period, ...] = ()


class Fpso(Place):
    capacity_m3: Size
    stock_m3: Size
    production_m3_per_h: Size
    min_stock_m3: Size = 0
    min_lift_m3: Size = 0
    earliest_h: Size = 0
    latest_h: Size | None = None
    production_changes: tuple[ProductionChange, ...] = ()
    shut_in_cost_per_m3: Size | None = None  # none: a shut-in is not allowed
    connect_limit_m: Positive = 4.5
    disconnect_limit_m: Positive = 5.5

    def rate_steps(self) -> list[tuple[float, float]]:
        """(hour, production from then on), starting at hour 0."""
        changes = [(c.from_h, c.to_h, c.production_m3_per_h) for c in self.production_changes]
        return _rate_steps(self.production_m3_per_h, changes)


class Port(Place):
    berths: Annotated[int, Field(ge=0)] | None = None
    capacity_m3: Size | None = None  # none: the port has no tanks to watch
    stock_m3: Size = 0
    min_stock_m3: Size = 0
    consumption_m3_per_h: Size = 0
    consumption_changes: tuple[ConsumptionChange, ...] = ()
    unmet_cost_per_m3: Size | None = None  # none: running dry is not allowed

    def rate_steps(self) -> list[tuple[float, float]]:
        """(hour, consumption from then on), starting at hour 0."""
        changes = [(c.from_h, c.to_h, c.consumption_m3_per_h) for c in self.consumption_changes]
        return _rate_steps(self.consumption_m3_per_h, changes)


class Speed(Record):
    knots: Positive
    cost_per_h: Size = 0
    fuel_t_per_h: Size = 0
    laden_fuel_t_per_h: Size | None = None


class Tanker(Record):
    """A type of ship."""

    name: Name
    capacity_m3: Positive
    speeds: Annotated[tuple[Speed, ...], Field(min_length=1)]
    count: Annotated[int, Field(ge=0)] | None = None
    start_at: Name | None = None
    available_h: Size = 0
    cargo_m3: Size = 0
    fixed_cost: Size = 0
    hire_per_h: Size = 0
    fuel: Name | None = None
    idle_fuel_t_per_h: Size = 0
    transfer_fuel_t_per_h: Size = 0
    barred: tuple[Name, ...] = ()
    off_hire: tuple[Period, ...] = ()
    deadweight_t: Positive | None = None


class Distance(Record):
    origin: Name = Field(alias="from")
    to: Name
    nm: Size


class Scenario(Record):
    """What there is to plan."""

    format: Literal[1] = 1
    name: str = ""
    notes: str = ""
    rules: Literal["continuous", "single-visit"] = "continuous"
    start: AwareDatetime | None = None
    timezone: str | None = None
    horizon_h: Positive
    end_cover_h: Size = 0
    currency: str = ""
    carbon_tax_per_t: Size = 0
    taxed_share: Annotated[float, Field(ge=0, le=1)] = 1
    oil_density_t_per_m3: Positive = 0.87
    fuels: tuple[Fuel, ...] = ()
    ports: Annotated[tuple[Port, ...], Field(min_length=1)]
    fpsos: tuple[Fpso, ...]
    tankers: tuple[Tanker, ...]
    distances: tuple[Distance, ...] = ()

    @property
    def places(self) -> tuple[Fpso | Port, ...]:
        """FPSOs, then ports."""
        return (*self.fpsos, *self.ports)

    def home(self, tanker: Tanker) -> str:
        return tanker.start_at or self.ports[0].name

    def fuel_of(self, tanker: Tanker) -> Fuel:
        """The type's fuel; a free and clean one if it names none."""
        return next((fuel for fuel in self.fuels if fuel.name == tanker.fuel), None) or Fuel(name="none")
