"""The way that a ship goes on a leg, as far as the leg's distance tells."""

from collections.abc import Iterable

from fgsp._geo.coastline import NoCoastlineError
from fgsp._geo.routes import Leg, OutOfWorkError, Route, Router
from fgsp._geo.sphere import LatLon, along, length_nm
from fgsp._geo.straits import CANALS

MeasuredLeg = tuple[LatLon, LatLon, float]  # from, to, and the miles that the scenario gives it

_WORK_LIMIT = 25_000_000  # about five seconds
_ROUNDING_NM = 0.01
_CANAL_TOLERANCE = 0.1  # a leg goes by a canal if its distance is within this share of that route


class Tracks:
    """Once the work limit is reached, the legs that are left are straight."""

    def __init__(self, work_limit: float = _WORK_LIMIT) -> None:
        self._router = Router(work_limit)
        self.cut_short = False

    def of(self, legs: Iterable[MeasuredLeg]) -> dict[MeasuredLeg, Route]:
        """The sea route where a leg's distance is nearer to that than to the great circle; else its ends."""
        direct_nm = {leg: length_nm(leg[:2]) for leg in legs}
        longer = [leg for leg, nm in direct_nm.items() if leg[2] > nm + _ROUNDING_NM]
        routes = self._by_canals(longer)
        routes |= self._routes(leg[:2] for leg in longer if leg[:2] not in routes)
        tracks = {leg: [leg[0], leg[1]] for leg in direct_nm}
        for leg in longer:
            if (route := routes.get(leg[:2])) and 2 * leg[2] >= direct_nm[leg] + length_nm(route):
                tracks[leg] = route
        return tracks

    def along(self, origin: LatLon, to: LatLon, nm: float, share: float) -> LatLon:
        """Where a ship is when it has sailed that share of a leg."""
        return along(self.of([(origin, to, nm)])[origin, to, nm], share)[-1]

    def sea_nm(self, origin: LatLon, places: Iterable[LatLon]) -> list[float]:
        """By sea to each; along the great circle where no route is found."""
        legs = [(origin, place) for place in places]
        routes = self._routes(legs)
        return [length_nm(routes.get(leg) or leg) for leg in legs]

    def _routes(self, legs: Iterable[Leg]) -> dict[Leg, Route | None]:
        routes = {}
        try:
            for leg, route in self._router.routes(legs):
                routes[leg] = route
        except (OutOfWorkError, NoCoastlineError):
            self.cut_short = True
        return routes

    def _by_canals(self, legs: list[MeasuredLeg]) -> dict[Leg, Route | None]:
        """The routes of those legs whose distance is that by a canal."""
        listed_nm = {(origin, to): nm for origin, to, nm in legs}
        longest_nm = {leg: nm * (1 + _CANAL_TOLERANCE) for leg, nm in listed_nm.items()}
        routes: dict[Leg, Route | None] = {}
        try:
            for canal in CANALS.values():
                for leg, route in self._router.by_canal(canal, longest_nm).items():
                    if length_nm(route) > listed_nm[leg] * (1 - _CANAL_TOLERANCE):
                        routes[leg] = route
        except (OutOfWorkError, NoCoastlineError):
            self.cut_short = True
        return routes
