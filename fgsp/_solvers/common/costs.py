"""Distances and prices as the solvers use them. The audit works out its own."""

import numpy as np
from numpy.typing import NDArray

from fgsp._model.scenario import Scenario, Speed, Tanker

EARTH_RADIUS_NM = 6371.0088 / 1.852


def distance_matrix(scenario: Scenario) -> NDArray[np.float64]:
    """Nautical miles between `scenario.places`, from row to column."""
    places = scenario.places
    x, y, lat, lon = np.array([(p.x_nm, p.y_nm, p.lat, p.lon) for p in places], dtype=float).T
    lat, lon = np.radians(lat), np.radians(lon)
    unit = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    chord = np.linalg.norm(unit[:, None] - unit[None], axis=2)
    flat = np.hypot(x[:, None] - x, y[:, None] - y)
    nm = np.where(np.isnan(flat), 2 * EARTH_RADIUS_NM * np.arcsin(np.minimum(chord / 2, 1)), flat)
    index = {place.name: i for i, place in enumerate(places)}
    for listed in scenario.distances:
        nm[index[listed.to], index[listed.origin]] = listed.nm
    for listed in scenario.distances:
        nm[index[listed.origin], index[listed.to]] = listed.nm
    np.fill_diagonal(nm, 0)
    return np.asarray(nm)


def fuel_cost_per_t(scenario: Scenario, tanker: Tanker) -> float:
    fuel = scenario.fuel_of(tanker)
    return fuel.price_per_t + scenario.carbon_tax_per_t * scenario.taxed_share * fuel.co2_factor


def sailing_cost_per_h(scenario: Scenario, tanker: Tanker, speed: Speed, laden: bool) -> float:
    """Hire, the speed's own cost, fuel and carbon tax."""
    burn = speed.laden_fuel_t_per_h if laden and speed.laden_fuel_t_per_h is not None else speed.fuel_t_per_h
    return tanker.hire_per_h + speed.cost_per_h + burn * fuel_cost_per_t(scenario, tanker)
