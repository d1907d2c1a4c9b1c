"""The rows of a carbon statement. Money is in the scenario's currency, unless a name says otherwise."""

from dataclasses import dataclass
from typing import Literal

from fgsp._model.carbon import Zone
from fgsp._model.result import Result

SchemeName = Literal["EU ETS", "UK ETS", "FuelEU", "Carbon tax"]


@dataclass(frozen=True)
class LegOrStay:
    """`idle` is the part of a stay that a time-chartered ship spends between voyages."""

    ship: str
    voyage: int | None  # none: between voyages
    kind: Literal["leg", "stay", "idle"]
    origin: str | None  # of a leg
    place: str
    from_h: float
    to_h: float
    last_zone: Zone  # of the last port of call
    next_zone: Zone
    fuel: str
    fuel_t: float
    co2_t: float
    co2e_t: float  # from tank to wake, as an ETS counts it, but with a biofuel's CO2
    eu_ets_share: float
    uk_ets_share: float
    fueleu_share: float
    eu_ets_t: float
    uk_ets_t: float
    fueleu_balance_t: float
    carbon_cost: float


@dataclass(frozen=True)
class SchemeAccount:
    """What a ship, or the fleet, owes under one scheme."""

    ship: str | None  # none: the fleet
    scheme: SchemeName
    fuel_t: float  # covered
    covered_t: float  # of CO2e; for FuelEU from well to wake, and for the tax CO2 alone
    allowances_t: float | None  # for an ETS: what is covered, less zero-rated CO2
    balance_t: float | None  # for FuelEU; a deficit is negative
    price_per_t: float
    cost: float


@dataclass(frozen=True)
class FuelEuAccount:
    ship: str | None  # none: the fleet, as one pool
    energy_mj: float  # covered
    intensity_g_per_mj: float | None  # none: a fuel has no heating value
    target_g_per_mj: float
    balance_t: float
    penalty_eur: float | None  # by statute, for a deficit that is not pooled away; no part of the cost


@dataclass(frozen=True, kw_only=True)
class Charges:
    """The figures that add up to the statement's totals."""

    freight: float  # hire, fuel and fees
    fuel_t: float
    co2_t: float
    co2e_t: float
    eu_ets_t: float
    uk_ets_t: float
    fueleu_balance_t: float
    carbon_cost: float


@dataclass(frozen=True, kw_only=True)
class _Voyage:
    ship: str
    voyage: int | None  # none: all of the ship's time between voyages
    places: tuple[str, ...]  # of its calls
    from_h: float | None
    to_h: float | None
    volume_m3: float  # carried


@dataclass(frozen=True, kw_only=True)
class VoyageAccount(Charges, _Voyage):
    """A voyage, with the ballast leg that it begins with."""


@dataclass(frozen=True, kw_only=True)
class _Parcel:
    kind: Literal["cargo", "unnamed", "empty voyage", "idle"]
    cargo: str | None = None
    fpso: str | None = None  # none: on board at the start, or no oil
    grade: str | None = None
    owner: str | None = None
    ship: str
    voyage: int | None
    lifted_h: float | None = None
    volume_m3: float = 0.0


@dataclass(frozen=True, kw_only=True)
class CargoAccount(Charges, _Parcel):
    """A lift's part of its voyage, by volume. Time that carries no oil has rows of its own."""


@dataclass(frozen=True)
class FuelAccount:
    """What a tonne of fuel counts for, where a scheme covers all of it."""

    fuel: str
    co2_t_per_t: float
    co2e_t_per_t: float
    allowances_t_per_t: float
    lcv_mj_per_kg: float
    intensity_g_per_mj: float | None
    fueleu_balance_t_per_t: float


@dataclass(frozen=True, repr=False, kw_only=True)
class CarbonStatement(Result, Charges):
    """A plan's carbon, for planning. `freight`, `carbon_cost` and `other_cost` add up to `cost`."""

    valid: bool  # whether the plan passes its audit
    cost: float
    other_cost: float  # priced losses, late cargoes and outside liftings
    schemes: tuple[SchemeAccount, ...]  # the fleet's
    ships: tuple[SchemeAccount, ...]
    fueleu: tuple[FuelEuAccount, ...]  # by ship
    fueleu_pool: FuelEuAccount | None  # none: FuelEU covers nothing
    legs: tuple[LegOrStay, ...]
    voyages: tuple[VoyageAccount, ...]
    cargoes: tuple[CargoAccount, ...]
    fuels: tuple[FuelAccount, ...]
    notes: tuple[str, ...] = ()
