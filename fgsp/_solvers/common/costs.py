"""Distances and prices as the solvers use them. The audit works out its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fgsp._model.scenario import Place, Scenario, Speed, Tanker, Vessel

EARTH_RADIUS_NM = 6371.0088 / 1.852


def _direct_nm(origins: Sequence[Place | Vessel], places: Sequence[Place]) -> NDArray[np.float64]:
    """Straight lines or great circles; NaN where there are no positions of one kind."""

    def located(points: Sequence[Place | Vessel]) -> tuple[Any, Any]:
        table = np.array([(p.x_nm, p.y_nm, p.lat, p.lon) for p in points], dtype=float)
        lat, lon = np.radians(table[:, 2:].T)
        return table[:, :2], np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)

    flat, chord = (
        np.linalg.norm(a[:, None] - b[None], axis=2)
        for a, b in zip(located(origins), located(places), strict=True)
    )
    return np.asarray(
        np.where(np.isnan(flat), 2 * EARTH_RADIUS_NM * np.arcsin(np.minimum(chord / 2, 1)), flat)
    )


def start_distances(scenario: Scenario, vessel: Vessel) -> NDArray[np.float64]:
    """Nautical miles to `scenario.places` from where a ship starts; `vessel` is from `particulars`."""
    names = [place.name for place in scenario.places]
    if vessel.start_at is not None:
        return np.asarray(distance_matrix(scenario)[names.index(vessel.start_at)])
    nm = _direct_nm([vessel], scenario.places)[0]
    for listed in vessel.distances_to_go:
        nm[names.index(listed.to)] = listed.nm
    return np.asarray(nm)


def distance_matrix(scenario: Scenario) -> NDArray[np.float64]:
    """Nautical miles between `scenario.places`, from row to column."""
    places = scenario.places
    nm = _direct_nm(places, places)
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
