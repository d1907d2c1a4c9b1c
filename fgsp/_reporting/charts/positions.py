"""Where places go on a flat chart."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fgsp._model.scenario import Scenario
from fgsp._solvers.common.costs import distance_matrix

Point = tuple[float, float]


@dataclass(frozen=True)
class Positions:
    kind: Literal["degrees", "miles", "sketch"]
    at: dict[str, Point]  # nautical miles east and north
    nm_per_degree_east: float = 60


def positions(scenario: Scenario) -> Positions:
    places = scenario.places
    degrees = {p.name: (p.lon, p.lat) for p in places if p.lon is not None and p.lat is not None}
    miles = {p.name: (p.x_nm, p.y_nm) for p in places if p.x_nm is not None and p.y_nm is not None}
    if len(degrees) == len(places):
        return _projected(degrees)
    if len(miles) == len(places):
        return Positions("miles", miles)
    return _sketch(scenario)


def _projected(degrees: dict[str, Point]) -> Positions:
    """Equirectangular, true at the middle latitude, and unbroken across the date line."""
    latitudes = [lat for _, lat in degrees.values()]
    east_nm = 60 * max(math.cos(math.radians(min(latitudes) + max(latitudes)) / 2), 0.05)
    first = next(iter(degrees.values()))[0]
    at = {
        name: ((first + (lon - first + 180) % 360 - 180) * east_nm, lat * 60)
        for name, (lon, lat) in degrees.items()
    }
    return Positions("degrees", at, east_nm)


def _sketch(scenario: Scenario) -> Positions:
    """The flat layout that best keeps the distances (classical multidimensional scaling)."""
    nm = distance_matrix(scenario)
    squares = ((nm + nm.T) / 2) ** 2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    spreads, directions = np.linalg.eigh(-centred / 2)
    points = (directions * np.sqrt(spreads.clip(0)))[:, ::-1]
    at = {
        p.name: (float(row[0]), float(row[1:2].sum())) for p, row in zip(scenario.places, points, strict=True)
    }
    return Positions("sketch", at)
