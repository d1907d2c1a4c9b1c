"""The legs that a scenario leaves to the great circle, and how much land lies on them."""

from collections.abc import Iterator
from typing import NamedTuple

from fgsp._geo.coastline import Shore, coastline
from fgsp._geo.sphere import RADIUS_NM, Floats, LatLon, apart_nm, unit, vectors
from fgsp._geo.visibility import land_nm
from fgsp._model.scenario import Place, Scenario, Vessel

_WORTH_A_WARNING_NM = 2  # of land; a terminal's own position is often a little inland
_WARNING_WORK = 400_000  # edges looked at: about a tenth of a second
_WORK_OF_A_LOOK = 1_500
_WORK_OF_CHOOSING = 12  # the edges for a look, over that of the look
_MOST_SHARED_EDGES = 20_000
_LEGS_AT_ONCE = 25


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
    """A warning if unlisted legs cross land. It looks only so far, at the legs to ports first."""
    crossing, work, whole = [], 0, True
    for look in looks(scenario):
        legs = zip(look.land_nm, look.targets, strict=True)
        crossing += [(nm, look.origin.name, to.name) for nm, to in legs if nm > _WORTH_A_WARNING_NM]
        if (work := work + look.work) > _WARNING_WORK:
            whole = False
            break
    if not crossing:
        return []
    nm, origin, to = max(crossing)
    legs_cross = "1 leg crosses" if len(crossing) == 1 else f"{len(crossing):,} legs cross"
    return [
        f"{'' if whole else 'At least '}{legs_cross} land: '{origin}' to '{to}' has {nm:,.0f} nm of it. "
        "A leg with no distance listed is a great circle, which makes times, costs and CO2 too low. "
        "To sail round the land, run: fgsp distances SCENARIO -o NEW_SCENARIO"
    ]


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
