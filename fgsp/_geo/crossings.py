"""The legs that a scenario leaves to the great circle, and the land and shoals that lie on them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fgsp._geo.coastline import Shore, coastline
from fgsp._geo.routes import INLAND_NM
from fgsp._geo.sphere import RADIUS_NM, Floats, LatLon, apart_nm, unit, vectors
from fgsp._geo.straits import IMPASSABLE, SHALLOW, Shoal, crosses
from fgsp._geo.visibility import land_nm
from fgsp._model.scenario import Place, Scenario, Vessel

_WORTH_A_WARNING_NM = 2  # of land; a terminal's own position is often a little inland
_WARNING_WORK = 400_000  # edges looked at: about a tenth of a second
_WORK_OF_A_LOOK = 1_500
_WORK_OF_CHOOSING = 12  # the edges for a look, over that of the look
_MOST_SHARED_EDGES = 20_000
_LEGS_AT_ONCE = 25
_MOST_LEGS_FOR_SHOALS = 5_000  # that a warning looks at
_TO_SAIL_ROUND = "run: fgsp distances SCENARIO -o NEW_SCENARIO"


class Site(NamedTuple):
    """A place, or a ship that starts at sea."""

    name: str
    position: LatLon
    is_ship: bool = False


class Look(NamedTuple):
    """Along the unlisted legs from one site."""

    origin: Site
    targets: list[Site]
    land_nm: list[float]
    work: int


def position_of(record: Place | Vessel) -> LatLon | None:
    """On the globe, unless distances go by a flat chart."""
    if record.lat is None or record.lon is None or record.x_nm is not None:
        return None
    return record.lat, record.lon


def land_warnings(scenario: Scenario) -> list[str]:
    """Warnings if unlisted legs cross land or shoals. It looks only so far, at the legs to ports first."""
    try:
        return _over_land(scenario) or _over_shoals(scenario)
    except Exception as error:  # no solve or check may fail for the sake of a warning
        return [f"The legs could not be checked for land: {str(error).rstrip('.')}."]


def far_inland_note(name: str) -> str:
    return (
        f"'{name}' is over {INLAND_NM} nm from the sea, and fgsp knows no rivers or lakes. If it is a river "
        "port, list its 'distances' yourself, with the river passage. If it should be at sea, its position "
        "is wrong: south and west are negative."
    )


def shallows_note(shoal: str, legs: Sequence[tuple[Site, Site]]) -> str:
    return (
        f"The way from {named_legs(legs)} passes {shoal}, which may be too shallow for a laden tanker. "
        "If your ships go round, list the distance yourself."
    )


def named_legs(legs: Sequence[tuple[Site, Site]]) -> str:
    origin, to = legs[0]
    others = {1: "", 2: " (and 1 more leg)"}.get(len(legs), f" (and {len(legs) - 1:,} more legs)")
    return f"'{origin.name}' to '{to.name}'{others}"


def _over_land(scenario: Scenario) -> list[str]:
    crossing, work, whole = [], 0, True
    for look in looks(scenario):
        legs = zip(look.land_nm, look.targets, strict=True)
        crossing += [(nm, look.origin, to) for nm, to in legs if nm > _WORTH_A_WARNING_NM]
        if (work := work + look.work) > _WARNING_WORK:
            whole = False
            break
    if not crossing:
        return []
    nm, origin, to = max(crossing)
    inland = [end.name for end in (origin, to) if not coastline().nearest_water(end.position, INLAND_NM)]
    advice = far_inland_note(inland[0]) if inland else f"To sail round the land, {_TO_SAIL_ROUND}"
    legs_cross = "1 leg crosses" if len(crossing) == 1 else f"{len(crossing):,} legs cross"
    return [
        f"{'' if whole else 'At least '}{legs_cross} land: '{origin.name}' to '{to.name}' has "
        f"{nm:,.0f} nm of it. A leg with no distance listed is a great circle, which makes times, costs "
        f"and CO2 too low. {advice}"
    ]


def _over_shoals(scenario: Scenario) -> list[str]:
    barred = legs_over(scenario, IMPASSABLE, _MOST_LEGS_FOR_SHOALS)
    shallow = legs_over(scenario, SHALLOW, _MOST_LEGS_FOR_SHOALS)
    return [
        *(
            f"The great circle from {named_legs(legs)} crosses {shoal}. To sail round, {_TO_SAIL_ROUND}"
            for shoal, legs in barred.items()
        ),
        *(shallows_note(shoal, legs) for shoal, legs in shallow.items()),
    ]


def legs_over(
    scenario: Scenario, shoals: Sequence[Shoal], most_legs: float = math.inf
) -> dict[str, list[tuple[Site, Site]]]:
    """The unlisted legs whose great circles cross each shoal, by its name."""
    sites = _sites(scenario)
    found: dict[str, dict[tuple[Site, Site], None]] = {}
    for n, targets in _unlisted(scenario, sites):
        ends = vectors([sites[k].position for k in targets])
        for target, shoal in np.argwhere(crosses(vectors(sites[n].position), ends, shoals)):
            found.setdefault(shoals[shoal].name, {})[sites[n], sites[targets[target]]] = None
        if (most_legs := most_legs - len(targets)) < 0:
            break
    return {name: list(legs) for name, legs in found.items()}


def looks(scenario: Scenario) -> Iterator[Look]:
    """Every unlisted leg, once."""
    sites = _sites(scenario)
    if not sites:
        return
    points = vectors([site.position for site in sites])
    shared = None
    for done, (n, targets) in enumerate(_unlisted(scenario, sites)):
        shared = shared if done else _shore_about(points)
        at_once = len(targets) if shared else _LEGS_AT_ONCE
        for some in (targets[k : k + at_once] for k in range(0, len(targets), at_once)):
            start, ends = points[n], points[some]
            shore = shared or coastline().shore(
                coastline().edges_between(start, ends, apart_nm(ends, start) + 1)
            )
            work = (len(shore.start) + len(some) + _WORK_OF_A_LOOK) * (1 if shared else _WORK_OF_CHOOSING)
            yield Look(sites[n], [sites[k] for k in some], land_nm(start, ends, shore).tolist(), work)


def _shore_about(points: Floats) -> Shore | None:
    """All that any leg between the points could cross, unless they are too far apart for one look."""
    centre = unit(points.sum(0))
    reach_nm = float(apart_nm(points, centre).max())
    edges = coastline().edges_near(centre, reach_nm)
    return coastline().shore(edges) if reach_nm < RADIUS_NM and len(edges) <= _MOST_SHARED_EDGES else None


def _sites(scenario: Scenario) -> list[Site]:
    records: tuple[Place | Vessel, ...] = (*scenario.ports, *scenario.ships, *scenario.fpsos)
    return [Site(one.name, at, isinstance(one, Vessel)) for one in records if (at := position_of(one))]


def _unlisted(scenario: Scenario, sites: list[Site]) -> Iterator[tuple[int, list[int]]]:
    """Each site with the places to which it has no distance yet, by their numbers."""
    listed: dict[tuple[str, bool], set[str]] = {(site.name, site.is_ship): set() for site in sites}
    for entry in scenario.distances:
        listed.setdefault((entry.origin, False), set()).add(entry.to)
        listed.setdefault((entry.to, False), set()).add(entry.origin)
    for ship in scenario.ships:
        listed[ship.name, True] = {entry.to for entry in ship.distances_to_go}
    places = [(k, site) for k, site in enumerate(sites) if not site.is_ship]
    for n, site in enumerate(sites):
        known = listed[site.name, site.is_ship]
        targets = [
            k
            for k, place in places
            if (site.is_ship or k > n) and place.name not in known and place.position != site.position
        ]
        if targets:
            yield n, targets
