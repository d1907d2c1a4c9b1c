"""A scenario with sea distances where its great circles cross land."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from fgsp._geo.crossings import (
    Site,
    far_inland_note,
    legs_over,
    looks,
    named_legs,
    position_of,
    shallows_note,
)
from fgsp._geo.routes import Leg, Route, Router
from fgsp._geo.sphere import LatLon, length_nm
from fgsp._geo.straits import CANALS, IMPASSABLE, SHALLOW, shallows_on
from fgsp._model import limits
from fgsp._model.errors import InputError, suggest
from fgsp._model.scenario import Distance, DistanceToGo, Scenario, Vessel

_Ends = tuple[Site, Site]

_WORTH_A_NOTE_NM = 2  # inland
_WORTH_A_CANAL_NM = 50  # saved; a port at one end gains a few miles by no real passage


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
    scenario: Scenario, *, canals: Iterable[str] = (), on_progress: Callable[[int, int], None] | None = None
) -> SeaDistances:
    """List the shortest sea distance of each leg whose great circle touches land. Listed distances are kept.

    These are estimates, not for navigation: they know no traffic lanes, and only the best-known shoals.
    A route takes a canal only if `canals` names it ("suez", "panama"); a note tells where one is shorter.
    `on_progress` is told how many legs are done, and of how many.
    """
    if not any(map(position_of, scenario.places)):
        raise InputError(
            "Sea distances need places on the globe, and none here has 'lat' and 'lon' (a flat chart of "
            "'x_nm' and 'y_nm' has no land). Give the places positions, or list the 'distances' yourself."
        )
    allowed = _known_canals(canals)
    router = Router()
    barred = legs_over(scenario, IMPASSABLE)
    overland = list(dict.fromkeys([*_overland(scenario, router), *chain(*barred.values())]))
    wanted = dict.fromkeys((origin.position, to.position) for origin, to in overland)
    routes: dict[Leg, Route | None] = {}
    for leg, route in router.routes(wanted):
        routes[leg] = route
        if on_progress:
            on_progress(len(routes), len(wanted))
    for key in allowed:
        routes |= _shortened(router, key, routes)
    legs: dict[_Ends, SeaLeg] = {}
    unrouted = []
    for origin, to in overland:
        ends = origin.position, to.position
        if route := routes[ends]:
            nm = math.ceil(10 * length_nm(route)) / 10
            legs[origin, to] = SeaLeg(origin.name, to.name, nm, length_nm(ends), origin.is_ship, tuple(route))
        else:
            unrouted.append((origin.name, to.name))
    sites = list(dict.fromkeys(site for pair in overland for site in pair))
    notes = [*_inland_notes(sites, router), *_unrouted_notes(unrouted)]
    for key in CANALS:
        if key not in allowed:
            notes += _canal_notes(key, legs, _shortened(router, key, routes))
    notes += [*_detour_notes(barred, legs), *_shallows_notes(scenario, legs, set(overland))]
    found = tuple(legs.values())
    return SeaDistances(_with_legs(scenario, found), found, tuple(unrouted), tuple(notes))


def _known_canals(canals: Iterable[str]) -> list[str]:
    keys = [name.strip().casefold() for name in ([canals] if isinstance(canals, str) else canals)]
    for key in keys:
        if key not in CANALS:
            raise InputError(f"there is no canal '{key}'. {suggest(key, list(CANALS))}")
    return keys


def _shortened(router: Router, canal: str, routes: dict[Leg, Route | None]) -> dict[Leg, Route]:
    to_beat_nm = {leg: length_nm(route) - _WORTH_A_CANAL_NM for leg, route in routes.items() if route}
    return router.by_canal(CANALS[canal], to_beat_nm)


def _overland(scenario: Scenario, router: Router) -> list[_Ends]:
    def ashore(site: Site) -> bool:
        return router.afloat(site.position) != site.position

    legs: list[_Ends] = []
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


def _with_legs(scenario: Scenario, legs: Sequence[SeaLeg]) -> Scenario:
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
            notes.append(far_inland_note(name))
        elif (nm := length_nm([position, afloat])) > _WORTH_A_NOTE_NM:
            notes.append(
                f"'{name}' is {nm:.0f} nm inland, and is joined to the nearest shore by a straight line. "
                "If it lies up a river, list its distances yourself."
            )
    return notes


def _canal_notes(canal: str, legs: dict[_Ends, SeaLeg], shorter: dict[Leg, Route]) -> list[str]:
    """It names the leg that would gain most."""
    canal_nm = {
        (origin, to): length_nm(route)
        for origin, to in legs
        if (route := shorter.get((origin.position, to.position)))
    }
    if not canal_nm:
        return []
    gaining = sorted(canal_nm, key=lambda ends: canal_nm[ends] - legs[ends].nm)
    return [
        f"The way from {named_legs(gaining)} is shorter by {CANALS[canal].name}: about "
        f"{canal_nm[gaining[0]]:,.0f} nm, against the {legs[gaining[0]].nm:,.0f} nm now listed. If your "
        f"ships can pass it, run this again with --canal {canal}, and give its dues as a 'toll' in "
        "'passages'."
    ]


def _detour_notes(barred: dict[str, list[_Ends]], legs: dict[_Ends, SeaLeg]) -> list[str]:
    return [
        f"No tanker can pass {shoal}, so the way from {named_legs(routed)} goes round. It keeps closer to "
        "the shore than a ship would."
        for shoal, over in barred.items()
        if (routed := [ends for ends in over if ends in legs])
    ]


def _shallows_notes(scenario: Scenario, legs: dict[_Ends, SeaLeg], overland: set[_Ends]) -> list[str]:
    passing = {
        shoal: [ends for ends in direct if ends not in overland]
        for shoal, direct in legs_over(scenario, SHALLOW).items()
    }
    for ends, leg in legs.items():
        for shoal in shallows_on(leg.route):
            passing.setdefault(shoal, []).append(ends)
    return [shallows_note(shoal, over) for shoal, over in passing.items() if over]


def _unrouted_notes(unrouted: list[tuple[str, str]]) -> list[str]:
    if not unrouted:
        return []
    origin, to = unrouted[0]
    others = f", nor for {len(unrouted) - 1:,} more" if len(unrouted) > 1 else ""
    return [
        f"No sea route was found from '{origin}' to '{to}'{others}. Such a leg stays a great circle until "
        "you list its distance."
    ]
