"""Where places, ships and their tracks go on a flat chart."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fgsp._auditing.outcome import Audit
from fgsp._geo.sphere import LatLon, along, in_steps
from fgsp._geo.tracks import Tracks
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario, Vessel
from fgsp._solvers.common.costs import distance_matrix, start_distances

Point = tuple[float, float]
_Leg = tuple[Point, Point, float]  # and its miles
_STEP_NM = 150  # a great circle is drawn in steps of this


@dataclass(frozen=True)
class Positions:
    kind: Literal["degrees", "miles", "sketch"]
    at: dict[str, Point]  # nautical miles east and north
    nm_per_degree_east: float = 60
    middle_lon: float = 0

    def point(self, position: LatLon) -> Point:
        """Equirectangular, true at the middle latitude, and unbroken across the date line."""
        lon = self.middle_lon + (position[1] - self.middle_lon + 180) % 360 - 180
        return lon * self.nm_per_degree_east, position[0] * 60

    def position(self, point: Point) -> LatLon:
        return point[1] / 60, point[0] / self.nm_per_degree_east


class Track(NamedTuple):
    points: tuple[Point, ...]
    laden: bool


class Turn(NamedTuple):
    """Where a ship was diverted."""

    ship: str
    towards: str  # until then
    to: str
    point: Point


@dataclass(frozen=True)
class Sailing:
    tracks: list[Track]  # one for each leg sailed
    starts: dict[str, Point]  # of the ships that start at sea
    turns: list[Turn]
    cut_short: bool  # some sea routes took too long to find, and are straight


def positions(scenario: Scenario) -> Positions:
    places = scenario.places
    degrees = {p.name: (p.lat, p.lon) for p in places if p.lon is not None and p.lat is not None}
    miles = {p.name: (p.x_nm, p.y_nm) for p in places if p.x_nm is not None and p.y_nm is not None}
    if len(degrees) == len(places):
        return _projected(degrees)
    if len(miles) == len(places):
        return Positions("miles", miles)
    return _sketch(scenario)


def _projected(degrees: dict[str, LatLon]) -> Positions:
    latitudes = [lat for lat, _ in degrees.values()]
    east_nm = 60 * max(math.cos(math.radians(min(latitudes) + max(latitudes)) / 2), 0.05)
    # The chart is cut in the widest gap between the places.
    longitudes = np.sort([lon % 360 for _, lon in degrees.values()])
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    middle = float(longitudes[gaps.argmax()] + gaps.max() / 2) % 360 - 180
    chart = Positions("degrees", {}, east_nm, middle)
    chart.at.update({name: chart.point(position) for name, position in degrees.items()})
    return chart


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


def sailing(scenario: Scenario, plan: Plan, audit: Audit, where: Positions) -> Sailing:
    """The legs as sailed: round the land where the distance is a sea distance, and with their diversions."""
    index = {place.name: n for n, place in enumerate(scenario.places)}
    laden = {(activity.ship, activity.call) for activity in audit.activities if activity.kind == "laden"}
    planned = {ship.name: ship.calls for ship in plan.ships}
    at_sea = {ship.name: ship for ship in scenario.ships if ship.at_sea}
    starts = {name: _start(scenario, ship, where) for name, ship in at_sea.items()}
    nm_between, router = distance_matrix(scenario), Tracks()
    legs, tracks, turns = [], [], []
    for call in audit.calls:
        ship = at_sea.get(call.ship) if call.call == 0 else None
        here, with_cargo = (
            starts[call.ship] if ship else where.at[call.origin],
            (call.ship, call.call) in laden,
        )
        diversions = planned[call.ship][call.call].diversions if call.ship in planned else ()
        aims = [*(diversion.towards for diversion in diversions), call.place]
        nm = (start_distances(scenario, ship) if ship else nm_between[index[call.origin]])[index[aims[0]]]
        for diversion, next_aim in zip(diversions, aims[1:], strict=True):
            leg = here, where.at[diversion.towards], float(nm)
            part = _first_part(where, router, leg, diversion.nm / nm if nm else 0)
            tracks.append(Track(part, with_cargo))
            here, nm = part[-1], diversion.onward_nm
            if next_aim != diversion.towards:
                turns.append(Turn(call.ship, diversion.towards, next_aim, here))
        if here != where.at[call.place]:
            legs.append(((here, where.at[call.place], float(nm)), with_cargo))
    drawn = _drawn(where, router, [leg for leg, _ in legs])
    tracks += [Track(drawn[leg], with_cargo) for leg, with_cargo in legs]
    return Sailing(tracks, starts, turns, router.cut_short)


def _drawn(where: Positions, router: Tracks, legs: list[_Leg]) -> dict[_Leg, tuple[Point, ...]]:
    if where.kind != "degrees":
        return {leg: leg[:2] for leg in legs}
    on_globe = {leg: (where.position(leg[0]), where.position(leg[1]), leg[2]) for leg in legs}
    routes = router.of(on_globe.values())
    return {leg: tuple(map(where.point, in_steps(routes[key], _STEP_NM))) for leg, key in on_globe.items()}


def _first_part(where: Positions, router: Tracks, leg: _Leg, share: float) -> tuple[Point, ...]:
    if where.kind == "degrees":
        whole = [where.position(point) for point in _drawn(where, router, [leg])[leg]]
        return tuple(map(where.point, along(whole, share)))
    (x, y), (to_x, to_y), _ = leg
    share = min(share, 1)
    return (x, y), (x + share * (to_x - x), y + share * (to_y - y))


def _start(scenario: Scenario, ship: Vessel, where: Positions) -> Point:
    if where.kind == "degrees" and ship.lat is not None and ship.lon is not None:
        return where.point((ship.lat, ship.lon))
    if where.kind == "miles" and ship.x_nm is not None and ship.y_nm is not None:
        return ship.x_nm, ship.y_nm
    # With no position: the point round the nearest place that best fits its distances to the others.
    nm, places = start_distances(scenario, ship), np.array(list(where.at.values())) @ (1, 1j)
    ring = places[nm.argmin()] + nm.min() * np.exp(1j * np.radians(np.arange(0, 360, 2)))
    best = ring[((abs(ring[:, None] - places) - nm) ** 2).sum(1).argmin()]
    return float(best.real), float(best.imag)
