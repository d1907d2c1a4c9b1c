"""Where a ship is, and how far it then has to every place."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fgsp._geo import sphere
from fgsp._model.base import Record
from fgsp._model.scenario import Scenario, Vessel
from fgsp._solvers.common.costs import distance_matrix, start_distances

if TYPE_CHECKING:
    from fgsp._geo.tracks import Tracks

Position = dict[str, float]  # lat and lon, or x_nm and y_nm; empty if it is not known
Miles = NDArray[np.float64]  # to each of the scenario's places
SAME_NM = 1e-6
# Routing round a ragged coast can take seconds, so where it only refines an estimate it gets a limit.
_ROUTING_WORK = 100_000  # some 30 ms, and a roll needs two for each ship at sea
_SMALL_DETOUR = 0.1  # a leg within this share of the great circle is near enough to it, if no route is found


@dataclass(frozen=True, eq=False)
class Fix:
    place: str | None  # none: at sea
    position: Position
    miles: Miles


def position_of(record: Record) -> Position:
    """The flat chart comes first, as it does for distances."""
    for keys in (("x_nm", "y_nm"), ("lat", "lon")):
        if getattr(record, keys[0]) is not None:
            return {key: getattr(record, key) for key in keys}
    return {}


def apart_nm(one: Position, other: Position) -> float:
    if "lat" in one:
        return sphere.length_nm([_lat_lon(one), _lat_lon(other)])
    return float(np.hypot(one["x_nm"] - other["x_nm"], one["y_nm"] - other["y_nm"]))


class Navigator:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.places = {place.name: place for place in scenario.places}
        self._index = {name: i for i, name in enumerate(self.places)}
        self._miles = distance_matrix(scenario)
        self._sailed: dict[tuple[bytes, str, float], Fix] = {}  # routing round land is slow

    def at(self, place: str) -> Fix:
        return Fix(place, position_of(self.places[place]), self._miles[self._index[place]])

    def start(self, vessel: Vessel) -> Fix:
        if vessel.start_at is not None:
            return self.at(vessel.start_at)
        return Fix(None, position_of(vessel), start_distances(self.scenario, vessel))

    def nm(self, fix: Fix, place: str) -> float:
        return float(fix.miles[self._index[place]])

    def nm_by_place(self, fix: Fix) -> dict[str, float]:
        return dict(zip(self.places, fix.miles.tolist(), strict=True))

    def direct(self, position: Position) -> Miles:
        """Straight lines or great circles; NaN where the positions do not tell."""
        return start_distances(self.scenario, Vessel(name="-", tanker="-").model_copy(update=position))

    def sailed(self, fix: Fix, towards: str, nm: float) -> Fix:
        """Where a ship is after `nm` miles from `fix`."""
        if nm >= self.nm(fix, towards) - SAME_NM:
            return self.at(towards)
        if nm <= SAME_NM:
            return fix
        if (key := (fix.miles.tobytes(), towards, nm)) not in self._sailed:
            self._sailed[key] = self._on_leg(fix, towards, nm)
        return self._sailed[key]

    def _on_leg(self, fix: Fix, towards: str, nm: float) -> Fix:
        end = self.at(towards)
        leg_nm = self.nm(fix, towards)
        position = self._between(fix.position, end.position, leg_nm, nm / leg_nm)
        plain = self._is_direct(fix) & self._is_direct(end)
        plain &= plain[self._index[towards]]
        by_sea = self._by_sea(position, ~plain)
        if by_sea is None:  # the detours at the two ends of the leg stand in for the one from here
            share = nm / leg_nm
            detours = (1 - share) * self._detours(fix) + share * self._detours(end)
            by_sea = np.nan_to_num(self.direct(position)) + detours
        estimates = _from_leg(fix.miles, end.miles, nm, leg_nm - nm, by_sea)
        miles = np.where(plain, self.direct(position), estimates)
        miles[self._index[towards]] = leg_nm - nm
        return Fix(None, position, miles)

    def sighted(self, position: Position, expected: Fix) -> Fix:
        """A reported position. The detours that listed distances imply are as from the expected one."""
        direct = self.direct(position)
        miles = np.maximum(direct + self._detours(expected), 0)
        return Fix(None, position, np.where(np.isnan(direct), expected.miles, miles))

    def _detours(self, fix: Fix) -> Miles:
        return np.nan_to_num(fix.miles - self.direct(fix.position))

    def _is_direct(self, fix: Fix) -> NDArray[np.bool_]:
        return np.asarray(abs(fix.miles - self.direct(fix.position)) <= SAME_NM)

    @cached_property
    def _tracks(self) -> "Tracks":
        from fgsp._geo.tracks import Tracks

        return Tracks()

    def _between(self, start: Position, end: Position, leg_nm: float, share: float) -> Position:
        if start.keys() != end.keys():
            return {}
        if "lat" not in start:
            return {key: start[key] + share * (end[key] - start[key]) for key in start}
        is_nearly_straight = leg_nm < (1 + _SMALL_DETOUR) * apart_nm(start, end)
        along = _roughly_along if is_nearly_straight else self._tracks.along
        lat, lon = along(_lat_lon(start), _lat_lon(end), leg_nm, share)
        return {"lat": lat, "lon": lon}

    def _by_sea(self, position: Position, wanted: NDArray[np.bool_]) -> Miles | None:
        """Round the land to the places wanted; 0 where positions do not tell. None if it takes too long."""
        miles = np.zeros(len(self.places))
        ends = [position_of(place) for place in self.places.values()]
        if "lat" not in position or not (known := [i for i in np.flatnonzero(wanted) if "lat" in ends[i]]):
            return miles
        if (found := _sea_nm(_lat_lon(position), tuple(_lat_lon(ends[i]) for i in known))) is None:
            return None
        miles[known] = found
        return miles


@lru_cache(256)  # a roll replays its plan several times
def _roughly_along(start: sphere.LatLon, end: sphere.LatLon, leg_nm: float, share: float) -> sphere.LatLon:
    from fgsp._geo.tracks import Tracks

    return Tracks(_ROUTING_WORK).along(start, end, leg_nm, share)


@lru_cache(256)
def _sea_nm(origin: sphere.LatLon, places: tuple[sphere.LatLon, ...]) -> tuple[float, ...] | None:
    from fgsp._geo.tracks import Tracks

    tracks = Tracks(_ROUTING_WORK)
    miles = tuple(tracks.sea_nm(origin, places))
    return None if tracks.cut_short else miles


def _lat_lon(position: Position) -> tuple[float, float]:
    return position["lat"], position["lon"]


def _from_leg(from_start: Miles, from_end: Miles, behind_nm: float, ahead_nm: float, by_sea: Miles) -> Miles:
    """Miles from a point of a leg, as if listed distances made flat triangles (Stewart's theorem).

    They are never more than by way of either end, nor fewer than by sea, nor so few as to make a short cut.
    """
    leg_nm = behind_nm + ahead_nm
    squared = (ahead_nm * from_start**2 + behind_nm * from_end**2) / leg_nm - behind_nm * ahead_nm
    least = np.maximum.reduce([from_start - behind_nm, from_end - ahead_nm, by_sea])
    most = np.minimum(from_start + behind_nm, from_end + ahead_nm)
    return np.asarray(np.minimum(np.maximum(np.sqrt(np.maximum(squared, 0)), least), most))
