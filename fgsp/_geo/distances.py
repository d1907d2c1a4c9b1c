"""A scenario with sea distances where its great circles cross land."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from fgsp._geo.crossings import Site, looks, position_of
from fgsp._geo.routes import INLAND_NM, Router
from fgsp._geo.sphere import LatLon, length_nm
from fgsp._model import limits
from fgsp._model.errors import InputError
from fgsp._model.scenario import Distance, DistanceToGo, Scenario, Vessel

_WORTH_A_NOTE_NM = 2  # inland


@dataclass(frozen=True)
class SeaLeg:
    origin: str
    to: str
    nm: float
    great_circle_nm: float
    from_ship: bool  # `origin` is a ship that starts at sea
    route: tuple[LatLon, ...] = field(repr=False)  # latitude and longitude of its ends and turning points


@dataclass(frozen=True, repr=False)
class SeaDistances:
    scenario: Scenario  # with the distances of `legs` listed
    legs: tuple[SeaLeg, ...]
    unrouted: tuple[tuple[str, str], ...]  # over land, with no sea route; they stay great circles
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<SeaDistances: {len(self.legs)} added, {len(self.unrouted)} with no sea route>"


def sea_distances(
    scenario: Scenario, *, on_progress: Callable[[int, int], None] | None = None
) -> SeaDistances:
    """List the shortest sea distance of each leg whose great circle touches land. Listed distances are kept.

    These are estimates, not for navigation: they know nothing of depth, traffic lanes or canals.
    `on_progress` is told how many legs are done, and of how many.
    """
    if not any(map(position_of, scenario.places)):
        raise InputError(
            "Sea distances need places on the globe, and none here has 'lat' and 'lon' (a flat chart of "
            "'x_nm' and 'y_nm' has no land). Give the places positions, or list the 'distances' yourself."
        )
    router = Router()
    overland = _overland(scenario, router)
    wanted = dict.fromkeys((origin.position, to.position) for origin, to in overland)
    routes = {}
    for leg, route in router.routes(wanted):
        routes[leg] = route
        if on_progress:
            on_progress(len(routes), len(wanted))
    legs, unrouted = [], []
    for origin, to in overland:
        ends = origin.position, to.position
        if route := routes[ends]:
            nm = math.ceil(10 * length_nm(route)) / 10
            legs.append(SeaLeg(origin.name, to.name, nm, length_nm(ends), origin.is_ship, tuple(route)))
        else:
            unrouted.append((origin.name, to.name))
    sites = list(dict.fromkeys(site for pair in overland for site in pair))
    notes = (*_inland_notes(sites, router), *_unrouted_notes(unrouted))
    return SeaDistances(_with_legs(scenario, legs), tuple(legs), tuple(unrouted), notes)


def _overland(scenario: Scenario, router: Router) -> list[tuple[Site, Site]]:
    def ashore(site: Site) -> bool:
        return router.afloat(site.position) != site.position

    legs: list[tuple[Site, Site]] = []
    room = limits.DISTANCES - len(scenario.distances)
    for origin, targets, land_nm, _ in looks(scenario):
        # Between two sites on land, a leg may meet no shore at all.
        legs += [(origin, to) for to, nm in zip(targets, land_nm, strict=True) if nm > 1e-6 or ashore(origin)]
        if len(legs) > room:
            raise InputError(
                f"So many legs cross land that their distances would pass the limit of {limits.DISTANCES:,}. "
                "Plan each region in a scenario of its own."
            )
    return legs


def _with_legs(scenario: Scenario, legs: list[SeaLeg]) -> Scenario:
    to_go: dict[str, list[DistanceToGo]] = {}
    for leg in legs:
        if leg.from_ship:
            to_go.setdefault(leg.origin, []).append(DistanceToGo(to=leg.to, nm=leg.nm))

    def measured(ship: Vessel) -> Vessel:
        more = to_go.get(ship.name)
        return ship.replace(distances_to_go=(*ship.distances_to_go, *more)) if more else ship

    changes: dict[str, object] = {"ships": tuple(map(measured, scenario.ships))} if to_go else {}
    if added := [Distance(origin=leg.origin, to=leg.to, nm=leg.nm) for leg in legs if not leg.from_ship]:
        changes["distances"] = (*scenario.distances, *added)
    return scenario.replace(**changes)


def _inland_notes(sites: list[Site], router: Router) -> list[str]:
    notes = []
    for name, position, _ in sites:
        if (afloat := router.afloat(position)) is None:
            notes.append(
                f"'{name}' is over {INLAND_NM} nm from the sea. Check its 'lat' and 'lon': south and west "
                "are negative."
            )
        elif (nm := length_nm([position, afloat])) > _WORTH_A_NOTE_NM:
            notes.append(
                f"'{name}' is {nm:.0f} nm inland, and is joined to the nearest shore by a straight line. "
                "If it lies up a river, list its distances yourself."
            )
    return notes


def _unrouted_notes(unrouted: list[tuple[str, str]]) -> list[str]:
    if not unrouted:
        return []
    origin, to = unrouted[0]
    others = f", nor for {len(unrouted) - 1:,} more" if len(unrouted) > 1 else ""
    return [
        f"No sea route was found from '{origin}' to '{to}'{others}. Such a leg stays a great circle until "
        "you list its distance."
    ]
