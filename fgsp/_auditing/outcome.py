"""What a replay of a plan shows."""

from dataclasses import dataclass
from typing import Literal

ActivityKind = Literal["ballast", "laden", "waiting", "mooring", "pumping"]
LOSS_KINDS = ("shut_in", "unmet_demand")  # of violations


@dataclass(frozen=True)
class Violation:
    kind: str
    place: str | None
    hour: float | None
    message: str
    ship: str | None = None


@dataclass(frozen=True)
class Costs:
    hire: float  # hourly hire and the fixed cost of each ship used
    fuel: float  # fuel and the speeds' cost_per_h
    carbon: float
    fees: float
    losses: float  # priced shut-in and unmet demand

    @property
    def total(self) -> float:
        return self.hire + self.fuel + self.carbon + self.fees + self.losses


@dataclass(frozen=True)
class Activity:
    """A stretch of one ship's time. Time between voyages has none, unless the ship is held then."""

    ship: str
    call: int  # index into the ship's calls
    kind: ActivityKind
    place: str  # the call's place
    from_h: float
    to_h: float
    knots: float | None
    cause: str | None  # of a wait, in a planner's words
    fuel_t: float
    co2_t: float
    cost: float
    volume_m3: float = 0.0  # pumped, evenly


@dataclass(frozen=True)
class CallOutcome:
    """A call as it was carried out. One that the ship never made has no outcome."""

    ship: str
    call: int
    voyage: int  # the ship's first is 1
    origin: str
    place: str
    nm: float
    knots: float
    depart_h: float
    arrive_h: float
    moor_h: float
    start_h: float
    end_h: float
    volume_m3: float
    cargo_m3: float  # on board afterwards
    margin_h: float | None  # to tank-top when pumping starts; none at a port or if it would never fill
    cost: float
    co2_t: float


@dataclass(frozen=True)
class LossInterval:
    from_h: float
    to_h: float
    volume_m3: float


@dataclass(frozen=True)
class TankOutcome:
    """An FPSO, or a port with tanks."""

    place: str
    stock: tuple[tuple[float, float], ...]  # (hour, m³); straight lines join them
    peak_stock_m3: float
    min_margin_h: float | None  # the smallest at any lift
    lost_m3: float  # shut in, or unmet
    spells: tuple[LossInterval, ...]


@dataclass(frozen=True)
class ShipEmissions:
    ship: str
    fuel_t: dict[ActivityKind, float]
    co2_t: dict[ActivityKind, float]
    nm: float
    eeoi_g_per_t_nm: float | None
    cii: float | None
    cii_required: float | None
    cii_rating: str | None


@dataclass(frozen=True)
class Audit:
    """The verdict on a plan, with cost and CO2 recomputed from the simulator's events."""

    valid: bool
    cost: float
    costs: Costs
    fuel_t: float
    co2_t: float
    eeoi_g_per_t_nm: float | None
    lifted_m3: float
    lost_production_m3: float
    unmet_demand_m3: float
    violations: tuple[Violation, ...]
    tanks: tuple[TankOutcome, ...]
    emissions: tuple[ShipEmissions, ...]
    calls: tuple[CallOutcome, ...]
    activities: tuple[Activity, ...]
    taxed_co2_t: float = 0.0
    remarks: tuple[str, ...] = ()  # worth knowing, but no violation
