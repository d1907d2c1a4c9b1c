"""Types of ship, the fleet list and fuels."""

from typing import Annotated, Literal

from pydantic import Field

from fgsp._model import limits
from fgsp._model.base import (
    Coordinate,
    Count,
    Latitude,
    Longitude,
    Miles,
    Money,
    Name,
    Number,
    Positive,
    Record,
    Signed,
    Size,
)
from fgsp._model.places import Period

FuelKind = Literal["HFO", "LFO", "MDO", "MGO", "LNG", "methanol"]
CO2_T_PER_T: dict[FuelKind, float] = {
    "HFO": 3.114,
    "LFO": 3.151,
    "MDO": 3.206,
    "MGO": 3.206,
    "LNG": 2.750,
    "methanol": 1.375,
}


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
