"""Distances, worked out apart from the solvers' own."""

from collections.abc import Iterable
from math import atan2, cos, hypot, inf, radians, sin

from fgsp._model.errors import InputError
from fgsp._model.plan import Diversion
from fgsp._model.scenario import Place, Scenario, Vessel

_EARTH_RADIUS_NM = 6371.0088 / 1.852

Origin = str | Vessel  # a place, or a ship that starts at sea


class Chart:
    def __init__(self, scenario: Scenario) -> None:
        self.places = {place.name: place for place in scenario.places}
        self._listed = {(entry.to, entry.origin): entry.nm for entry in scenario.distances}
        self._listed |= {(entry.origin, entry.to): entry.nm for entry in scenario.distances}

    def nm(self, origin: Origin, to: str) -> float:
        if (nm := self._known_nm(origin, to)) is not None:
            return nm
        if isinstance(origin, str):
            raise InputError(
                f"No distance from '{origin}' to '{to}': give both a position, or list the pair."
            )
        raise InputError(f"No distance from ship '{origin.name}' to '{to}': list it in its distances_to_go.")

    def least_onward_nm(self, origin: Origin, diversions: Iterable[Diversion], to: str) -> float:
        """How near to a place these stretches can have brought a ship, by the triangle inequality.

        Listed distances need not obey it, so no more is asked than the way back, or on, would take.
        """
        least, most = self._range_nm(origin, to)
        to_go = None
        for stretch in diversions:
            if to_go is None:
                to_go = self.nm(origin, stretch.towards)
            left = max(to_go - stretch.nm, 0.0)
            near, far = self._range_nm(stretch.towards, to)
            least = max(least - stretch.nm, min(stretch.nm, to_go) - most, near - left, left - far, 0.0)
            most = min(most + stretch.nm, left + far)
            least, to_go = min(least, near + left, most), stretch.onward_nm
        return least

    def _range_nm(self, origin: Origin, to: str) -> tuple[float, float]:
        """The shorter and the longer of the two directions."""
        if (there := self._known_nm(origin, to)) is None:
            return 0.0, inf
        back = self.nm(to, origin) if isinstance(origin, str) else there
        return min(there, back), max(there, back)

    def _known_nm(self, origin: Origin, to: str) -> float | None:
        if not isinstance(origin, str):
            listed = {entry.to: entry.nm for entry in origin.distances_to_go}
            return listed[to] if to in listed else _direct_nm(origin, self.places[to])
        if origin == to:
            return 0.0
        if (origin, to) in self._listed:
            return self._listed[origin, to]
        return _direct_nm(self.places[origin], self.places[to])


def _direct_nm(a: Place | Vessel, b: Place) -> float | None:
    if a.x_nm is not None and a.y_nm is not None and b.x_nm is not None and b.y_nm is not None:
        return hypot(b.x_nm - a.x_nm, b.y_nm - a.y_nm)
    if a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
        return _EARTH_RADIUS_NM * _arc(radians(a.lat), radians(b.lat), radians(b.lon - a.lon))
    return None


def _arc(lat: float, to_lat: float, lon_apart: float) -> float:
    """The angle between two points of a sphere, by Vincenty's formula."""
    east = cos(to_lat) * sin(lon_apart)
    north = cos(lat) * sin(to_lat) - sin(lat) * cos(to_lat) * cos(lon_apart)
    return atan2(hypot(east, north), sin(lat) * sin(to_lat) + cos(lat) * cos(to_lat) * cos(lon_apart))
