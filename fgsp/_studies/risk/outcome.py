"""What a risk study assumes and shows."""

from dataclasses import dataclass

from fgsp._auditing.outcome import Audit
from fgsp._model.result import Result


@dataclass(frozen=True)
class Uncertainty:
    """Spreads are standard deviations in per cent, of lognormal factors with a mean of 1."""

    sailing_percent: float = 8  # of each leg's time
    pumping_percent: float = 10  # of each transfer's time
    production_percent: float = 3  # of each FPSO's rate, drawn anew for each week
    breakdowns_per_year: float = 2  # of each ship
    repair_h: float = 24  # the mean of an exponential time


@dataclass(frozen=True)
class Chance:
    """A share of the runs, with its 95% Wilson interval."""

    probability: float
    low: float
    high: float


@dataclass(frozen=True)
class Spread:
    """Nine runs in ten come out at or under `p90`."""

    mean: float
    p50: float
    p90: float


@dataclass(frozen=True)
class PlaceRisk:
    """Shut-in at an FPSO, or unmet demand at a port."""

    place: str
    probability: float
    probability_in_horizon: float
    mean_lost_m3: float
    p90_lost_m3: float


@dataclass(frozen=True)
class FpsoRisk:
    """Shut-in within the horizon."""

    place: str
    shut_in_in_horizon: Chance
    lost_in_horizon_m3: Spread


@dataclass(frozen=True)
class CargoRisk:
    """A cargo is late if it misses its laycan or its delivery window, or is never lifted or delivered."""

    cargo: str
    fpso: str | None  # none: on board at the start
    late: Chance
    lift_probability: float  # of missing the laycan
    delivery_probability: float
    late_h: Spread  # at lifting and delivery together, of the calls that are made
    mean_late_cost: float


@dataclass(frozen=True)
class VoyageRisk:
    """The oil lost while a place waited for this voyage's ship."""

    ship: str
    voyage: int
    depart_h: float
    places: tuple[str, ...]
    probability: float
    mean_lost_m3: float


@dataclass(frozen=True)
class StockBand:
    """Percentiles of a tank's stock in m³, at each of `hours`."""

    place: str
    hours: tuple[float, ...]
    p10: tuple[float, ...]
    p50: tuple[float, ...]
    p90: tuple[float, ...]
    grade: str | None = None  # as in the audit's tanks


@dataclass(frozen=True, repr=False)
class Risk(Result):
    """Many replays of one plan under random times, production, breakdowns and weather."""

    runs: int
    seed: int
    uncertainty: Uncertainty
    planned: Audit
    shut_in: Chance  # of any, until the end of cover
    shut_in_in_horizon: Chance
    unmet_demand: Chance
    lost_production_m3: Spread
    lost_in_horizon_m3: Spread
    unmet_demand_m3: Spread
    cost: Spread
    co2_t: Spread
    places: tuple[PlaceRisk, ...]  # those that ever lose, worst first
    voyages: tuple[VoyageRisk, ...]  # likewise
    bands: tuple[StockBand, ...]
    run_lost_m3: tuple[float, ...]  # production, run by run
    run_costs: tuple[float, ...]
    notes: tuple[str, ...]  # on the wave record: the season drawn from, and its gaps
    fpsos: tuple[FpsoRisk, ...] = ()  # every one, worst first
    cargoes: tuple[CargoRisk, ...] = ()  # likewise
    late_cargo: Chance = Chance(0.0, 0.0, 0.0)  # of any
