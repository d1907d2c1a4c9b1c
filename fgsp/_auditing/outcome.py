"""What a replay of a plan shows."""

from dataclasses import dataclass
from typing import Literal

from fgsp._model.result import Result

ActivityKind = Literal["ballast", "laden", "waiting", "mooring", "pumping"]
LOSS_KINDS = ("shut_in", "unmet_demand")  # of violations
MISS_KINDS = ("laycan", "delivery", "not_lifted")  # likewise: a cargo that is not kept
AT_SEA = "at sea"
TIGHT_MARGIN_H = 12  # a valid plan that comes nearer to tank-top gets a warning


@dataclass(frozen=True)
class Violation:
    kind: str
    place: str | None
    hour: float | None
    message: str
    ship: str | None = None
    cargo: str | None = None
    late_h: float = 0.0  # past a laycan, a delivery window or the last hour for a lift
    short_m3: float = 0.0  # lost, unmet, or off an end stock


@dataclass(frozen=True)
class Costs:
    hire: float  # hourly hire, each ship's fixed cost and each voyage's lump sum
    fuel: float  # fuel and the speeds' cost_per_h
    carbon: float  # the tax, both ETSs and FuelEU
    fees: float  # calls and tolls
    losses: float  # priced shut-in and unmet demand
    lateness: float = 0.0  # of cargoes
    outside: float = 0.0  # cargoes left to ships outside the fleet
    sunk_hire: float = 0.0  # the part of `hire` that time charters cost to the horizon, whatever the plan

    @property
    def total(self) -> float:
        return self.hire + self.fuel + self.carbon + self.fees + self.losses + self.lateness + self.outside

    @property
    def variable(self) -> float:
        """What a plan can change."""
        return self.total - self.sunk_hire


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
    nm: float = 0.0  # sailed, evenly
    towards: str | None = None  # where it was heading, on a stretch sailed before a diversion


@dataclass(frozen=True)
class Oil:
    """A named cargo, or else oil of a grade."""

    grade: str | None
    cargo: str | None
    volume_m3: float


@dataclass(frozen=True)
class CallOutcome:
    """A call as it was carried out. One that the ship never made has no outcome."""

    ship: str
    call: int
    voyage: int  # the ship's first is 1
    origin: str  # AT_SEA for a ship that starts there
    place: str
    nm: float  # diversions included
    knots: float  # of the last stretch
    depart_h: float  # from the origin
    arrive_h: float
    moor_h: float
    start_h: float
    end_h: float
    volume_m3: float
    cargo_m3: float  # on board afterwards
    margin_h: float | None  # to tank-top when pumping starts; none at a port or if it would never fill
    cost: float
    co2_t: float
    cargoes: tuple[str, ...] = ()  # the named ones lifted or discharged
    grades: tuple[str, ...] = ()  # the named ones moved
    stock_before_m3: float | None = None  # in the tanks that it pumps from or into; none if there are none
    stock_after_m3: float | None = None
    contents: tuple[Oil, ...] = ()  # lifted or discharged
    on_board: tuple[Oil, ...] = ()  # afterwards


@dataclass(frozen=True)
class OutsideLiftOutcome:
    cargo: str
    place: str
    grade: str | None
    moor_h: float
    start_h: float
    end_h: float
    volume_m3: float
    margin_h: float | None
    cost: float
    stock_before_m3: float
    stock_after_m3: float


@dataclass(frozen=True)
class CargoOutcome:
    """What became of a nominated cargo, or of one that was on board at the start."""

    cargo: str
    fpso: str | None  # none: on board at the start
    grade: str | None
    ship: str | None  # none: lifted from outside the fleet, or not at all
    outside: bool
    lifted_h: float | None
    volume_m3: float
    port: str | None
    delivered_h: float | None
    lift_late_h: float  # past its laycan
    delivery_late_h: float
    late_cost: float
    cause: str | None  # of its being late, in a planner's words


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
    grade: str | None = None  # an FPSO's, or that of one of a port's `tanks`, each of which has an outcome
    cause: str | None = None  # of its losses, if the plan records one


@dataclass(frozen=True)
class OwnerOutcome:
    """An owner's account at one FPSO, to the horizon. Above 0 a position is underlifted."""

    fpso: str
    name: str
    share: float
    opening_m3: float
    entitled_m3: float  # its share of the oil really produced
    lifted_m3: float
    position_m3: float
    positions: tuple[tuple[float, float], ...]  # (hour, m³); straight lines join them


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


@dataclass(frozen=True, repr=False)
class Audit(Result):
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
    cargoes: tuple[CargoOutcome, ...] = ()
    outside_lifts: tuple[OutsideLiftOutcome, ...] = ()
    owners: tuple[OwnerOutcome, ...] = ()
    eu_ets_t: float = 0.0  # allowances owed, in tonnes of CO2e
    uk_ets_t: float = 0.0
    fueleu_balance_t: float = 0.0  # a deficit is negative
