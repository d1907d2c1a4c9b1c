"""Fuel and CO2 by ship and activity, with EEOI and an indicative CII."""

from bisect import bisect_right

from fgsp._auditing.call_log import Entry
from fgsp._auditing.costs import CostRates
from fgsp._auditing.itineraries import Itinerary
from fgsp._auditing.outcome import ShipEmissions
from fgsp._model.scenario import Scenario

# Per cent under the 2019 reference line. Years outside the table take its nearest.
_REDUCTION = {2023: 5, 2024: 7, 2025: 9, 2026: 11, 2027: 13.625, 2028: 16.25, 2029: 18.875, 2030: 21.5}
_UNDATED_YEAR = 2026
_RATING_BOUNDS = (0.82, 0.93, 1.08, 1.28)


def required_cii(deadweight_t: float, year: int) -> float:
    """A tanker's limit in g CO2 per dwt-mile."""
    reduction = _REDUCTION[min(max(year, min(_REDUCTION)), max(_REDUCTION))]
    return float(5247 * deadweight_t**-0.610 * (1 - reduction / 100))


def shuttle_share(deadweight_t: float) -> float:
    """The share of its fuel that a DP shuttle tanker counts towards its CII (MEPC.355(78))."""
    return min(float(5.6805 * deadweight_t**-0.208), 1.0)


def rating(cii: float, required: float) -> str:
    return "ABCDE"[bisect_right(_RATING_BOUNDS, cii / required)]


def tonne_miles(scenario: Scenario, calls: list[Entry]) -> float:
    carried = sum(e.carried_m3 * e.leg.nm for e in calls if e.start_h is not None)
    return carried * scenario.oil_density_t_per_m3


def eeoi(co2_t: float, cargo_t_nm: float) -> float | None:
    return co2_t * 1e6 / cargo_t_nm if cargo_t_nm > 0 else None


def ship_emissions(
    scenario: Scenario, ship: Itinerary, cost_rates: CostRates, calls: list[Entry]
) -> ShipEmissions:
    tanker, fuel_t = ship.tanker, cost_rates.fuel_by_activity(ship, calls)
    co2_t = {kind: tonnes * cost_rates.co2_per_t for kind, tonnes in fuel_t.items()}
    total_t = sum(co2_t.values())
    nm = sum((entry.leg.nm for entry in calls if entry.start_h is not None), 0.0)
    cii = required = letter = None
    # A fuel with no CO2 factor would earn an A for nothing.
    if tanker.deadweight_t and nm and total_t:
        counted = shuttle_share(tanker.deadweight_t) if tanker.dynamic_positioning else 1.0
        cii = total_t * 1e6 * counted / (tanker.deadweight_t * nm)
        required = required_cii(tanker.deadweight_t, scenario.start.year if scenario.start else _UNDATED_YEAR)
        letter = rating(cii, required)
    intensity = eeoi(total_t, tonne_miles(scenario, calls))
    return ShipEmissions(ship.name, fuel_t, co2_t, nm, intensity, cii, required, letter)
