"""The figures that the carbon schemes lay down, as in force from July 2026."""

from typing import Literal, NamedTuple

Zone = Literal["EU", "EEA", "UK", "other"]  # EEA: Norway and Iceland
FuelKind = Literal["HFO", "LFO", "MDO", "MGO", "LNG", "methanol"]


class FuelFactors(NamedTuple):
    co2_t_per_t: float = 0
    ch4_t_per_t: float = 0
    n2o_t_per_t: float = 0
    slip: float = 0  # the share that leaves unburnt, as methane
    lcv_mj_per_kg: float = 0
    wtt_g_per_mj: float = 0


FUEL_FACTORS: dict[FuelKind, FuelFactors] = {
    "HFO": FuelFactors(3.114, 0.00005, 0.00018, 0, 40.5, 13.5),
    "LFO": FuelFactors(3.151, 0.00005, 0.00018, 0, 41.0, 13.2),
    "MDO": FuelFactors(3.206, 0.00005, 0.00018, 0, 42.7, 14.4),
    "MGO": FuelFactors(3.206, 0.00005, 0.00018, 0, 42.7, 14.4),
    "LNG": FuelFactors(2.750, 0, 0.00011, 0.031, 49.1, 18.5),  # the slip of a medium-speed Otto engine
    "methanol": FuelFactors(1.375, 0.00005, 0.00018, 0, 19.9, 31.3),
}
CO2_T_PER_T = {kind: factors.co2_t_per_t for kind, factors in FUEL_FACTORS.items()}


class WarmingPotentials(NamedTuple):
    """Tonnes of CO2e in a tonne of each gas."""

    ch4: float
    n2o: float


ETS_POTENTIALS = WarmingPotentials(ch4=28, n2o=265)
FUELEU_POTENTIALS = WarmingPotentials(ch4=25, n2o=298)

# The penalty is for each tonne of fuel oil that holds the energy by which a ship is over its target.
FUELEU_PENALTY_EUR_PER_T, FUELEU_PENALTY_MJ_PER_T = 2_400, 41_000
FUELEU_UNDATED_YEAR = 2027  # for a scenario with no start
_FUELEU_REFERENCE_G_PER_MJ = 91.16
# The cut in the reference from each year on. Years before the first take the first.
_FUELEU_CUTS = {2025: 0.02, 2030: 0.06, 2035: 0.145, 2040: 0.31, 2045: 0.62, 2050: 0.80}


def fueleu_target(year: int) -> float:
    """The greenhouse gas intensity allowed in that year, in g CO2e per MJ."""
    since = max((since for since in _FUELEU_CUTS if since <= year), default=min(_FUELEU_CUTS))
    return _FUELEU_REFERENCE_G_PER_MJ * (1 - _FUELEU_CUTS[since])
