"""Distances, worked out apart from the solvers' own."""

from math import atan2, cos, hypot, radians, sin

from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario

_EARTH_RADIUS_NM = 6371.0088 / 1.852


class Chart:
    def __init__(self, scenario: Scenario) -> None:
        self.places = {place.name: place for place in scenario.places}
        self._listed = {(entry.origin, entry.to): entry.nm for entry in scenario.distances}

    def nm(self, origin: str, to: str) -> float:
        if origin == to:
            return 0.0
        for pair in ((origin, to), (to, origin)):
            if pair in self._listed:
                return self._listed[pair]
        a, b = self.places[origin], self.places[to]
        if a.x_nm is not None and a.y_nm is not None and b.x_nm is not None and b.y_nm is not None:
            return hypot(b.x_nm - a.x_nm, b.y_nm - a.y_nm)
        if a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
            return _EARTH_RADIUS_NM * _arc(radians(a.lat), radians(b.lat), radians(b.lon - a.lon))
        raise InputError(f"No distance from '{origin}' to '{to}': give both a position, or list the pair.")


def _arc(lat: float, to_lat: float, lon_apart: float) -> float:
    """The angle between two points of a sphere, by Vincenty's formula."""
    east = cos(to_lat) * sin(lon_apart)
    north = cos(lat) * sin(to_lat) - sin(lat) * cos(to_lat) * cos(lon_apart)
    return atan2(hypot(east, north), sin(lat) * sin(to_lat) + cos(lat) * cos(to_lat) * cos(lon_apart))
