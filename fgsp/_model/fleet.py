"""Types of ship, the fleet list and fuels."""

from typing import Annotated, Literal

from pydantic import Field

from fgsp._model import limits
from fgsp._model.base import (
    Coordinate,
    Count,
    Draft,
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
from fgsp._model.carbon import FUEL_FACTORS, FuelFactors, FuelKind, Zone
from fgsp._model.formats import FORMAT_2
from fgsp._model.places import Period


class Fuel(Record):
    name: Name
    price_per_t: Money = 0
    co2_t_per_t: Size | None = None
    kind: FuelKind | None = None
    ch4_t_per_t: Annotated[Share | None, FORMAT_2] = None
    n2o_t_per_t: Annotated[Share | None, FORMAT_2] = None
    slip: Annotated[Share | None, FORMAT_2] = None
    lcv_mj_per_kg: Annotated[Annotated[Number, Field(ge=0, le=limits.MJ_PER_KG)] | None, FORMAT_2] = None
    # Below 0 for most biofuels, which are credited with the CO2 that they took up.
    wtt_g_per_mj: Annotated[
        Annotated[Number, Field(ge=-limits.G_PER_MJ, le=limits.G_PER_MJ)] | None, FORMAT_2
    ] = None
    zero_rated: Annotated[bool, FORMAT_2] = False

    @property
    def factors(self) -> FuelFactors:
        """Each as given, else the kind's, else 0."""
        usual = FUEL_FACTORS[self.kind] if self.kind else FuelFactors()
        given = {name: value for name in FuelFactors._fields if (value := getattr(self, name)) is not None}
        return usual._replace(**given)

    @property
    def co2_factor(self) -> float:
        """Tonnes of CO2 per tonne burnt."""
        return float(self.factors.co2_t_per_t)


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
    draft_m: Annotated[Draft | None, FORMAT_2] = None  # with a full cargo
    tpc_t: Annotated[Positive | None, FORMAT_2] = None  # tonnes per centimetre of draft
    dynamic_positioning: Annotated[bool, FORMAT_2] = True  # earns a shuttle tanker's CII correction


class OnBoard(Record):
    """Oil that a ship carries at the start. A named cargo here is lifted already, and is not in `cargoes`."""

    volume_m3: Positive
    grade: Name | None = None
    cargo: Name | None = None
    port: Name | None = None
    deliver_from_h: Size | None = None
    deliver_to_h: Signed | None = None
    late_cost_per_h: Money | None = None
    owner: Annotated[Name | None, FORMAT_2] = None
    buyer: Annotated[Name | None, FORMAT_2] = None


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
    from_zone: Annotated[Zone | None, FORMAT_2] = None  # of its last port of call; none: as its next
    # The master's ETA, which rolling forward records: the ship is not planned to arrive sooner.
    reported_eta_h: Annotated[Size | None, FORMAT_2] = None
    reported_eta_at: Annotated[Name | None, FORMAT_2] = None

    @property
    def at_sea(self) -> bool:
        return self.lat is not None or self.x_nm is not None or bool(self.distances_to_go)
