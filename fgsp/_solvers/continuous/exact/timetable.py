"""A plan as the exact methods handle it. Departures follow from it: just in time, or at once on a voyage."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Content, OutsideLift, Plan, Ship
from fgsp._model.scenario import Port
from fgsp._solvers.continuous.exact.tables import START, Lot, Site, Tables, VesselClass

Key = tuple[int, int]  # a visit: its route's number, and its own


class Visit(NamedTuple):
    site: int
    speed: int
    start_h: float
    moved: Mapping[Lot, float]
    pinned: bool = False

    @property
    def volume_m3(self) -> float:
        return sum(self.moved.values())


class Route(NamedTuple):
    name: str
    ships: VesselClass | None  # none: the outside lifts
    visits: tuple[Visit, ...]


Timetable = tuple[Route, ...]


class Leg(NamedTuple):
    """A visit, and how its ship comes to it."""

    visit: Visit
    origin: int
    sailing_h: float
    free_h: float  # when the call before ended
    depart_h: float
    end_h: float
    fresh: bool  # it begins a voyage
    before: Mapping[Lot, float]  # on board
    after: Mapping[Lot, float]


def _after(site: Site, hold: Mapping[Lot, float], moved: Mapping[Lot, float]) -> dict[Lot, float]:
    after = dict(hold)
    for lot, volume_m3 in moved.items():
        left_m3 = after.pop(lot, 0.0) + (volume_m3 if site.fpso else -volume_m3)
        if left_m3 > VOLUME_TOLERANCE_M3:
            after[lot] = left_m3
    return after


def legs(tables: Tables, ships: VesselClass, visits: tuple[Visit, ...]) -> Iterator[Leg]:
    origin, free_h, fresh, hold = START, ships.available_h, not ships.under_way, ships.on_board
    for visit in visits:
        site = tables.sites[visit.site]
        sailing_h = tables.nm(ships, origin, visit.site) / ships.tanker.speeds[visit.speed].knots
        depart_h = max(free_h, visit.start_h - site.mooring_h - sailing_h) if fresh else free_h
        end_h, after = visit.start_h + site.pumping_h(visit.volume_m3), _after(site, hold, visit.moved)
        yield Leg(visit, origin, sailing_h, free_h, depart_h, end_h, fresh, hold, after)
        origin, free_h, fresh, hold = visit.site, end_h, not site.fpso and not after, after


def least_transfer_m3(ships: VesselClass, site: Site, leg: Leg) -> float:
    turns_back = ships.may_turn_back and leg.origin == START and not site.fpso
    return 0.0 if turns_back else ships.tanker.min_transfer_m3


def by_site(timetable: Timetable) -> dict[int, list[tuple[Key, Visit]]]:
    """Each site's visits, in order of their starts."""
    found: dict[int, list[tuple[Key, Visit]]] = {}
    for number, route in enumerate(timetable):
        for position, visit in enumerate(route.visits):
            found.setdefault(visit.site, []).append(((number, position), visit))
    for visits in found.values():
        visits.sort(key=lambda pair: pair[1].start_h)
    return found


def _moved(tables: Tables, site: Site, call: Call, hold: Mapping[Lot, float]) -> dict[Lot, float]:
    if site.fpso:
        return {Lot(site.fpso.grade, call.cargo): call.volume_m3}
    if not call.contents:
        return dict.fromkeys(hold, call.volume_m3) if len(hold) == 1 else dict(hold)
    moved: dict[Lot, float] = {}
    for part in call.contents:
        lot = tables.lots[part.cargo] if part.cargo else Lot(part.grade)
        moved[lot] = moved.get(lot, 0.0) + part.volume_m3
    return moved


def _route(tables: Tables, ship: Ship) -> Route:
    alike = [ships for ships in tables.classes if ships.tanker.name == ship.tanker]
    ships = next((ships for ships in alike if ships.vessel.name == ship.name), alike[0])
    knots, hold, visits = [speed.knots for speed in ships.tanker.speeds], ships.on_board, []
    for call in ship.calls:
        number = tables.index[call.place]
        moved = _moved(tables, tables.sites[number], call, hold)
        hold = _after(tables.sites[number], hold, moved)
        speed = min((abs(each - call.knots), speed) for speed, each in enumerate(knots))[1]
        visits.append(Visit(number, speed, call.start_h, moved, call.pinned))
    return Route(ships.vessel.name or ship.name, ships, tuple(visits))


def timetable_of(tables: Tables, plan: Plan) -> Timetable:
    outside = tuple(
        Visit(
            site=tables.index[tables.cargoes[lift.cargo].fpso],
            speed=0,
            start_h=lift.start_h,
            moved={tables.lots[lift.cargo]: lift.volume_m3},
            pinned=lift.pinned,
        )
        for lift in plan.outside_lifts
    )
    return (*(_route(tables, ship) for ship in plan.ships if ship.calls), Route("", None, outside))


def _contents(site: Site, leg: Leg) -> tuple[Content, ...]:
    parts = {lot: round(volume_m3, 5) for lot, volume_m3 in leg.visit.moved.items() if volume_m3 >= 1e-5}
    if not isinstance(site.place, Port) or not leg.before or (parts and len(leg.before) == 1):
        return ()
    # Left unsaid, an empty call would be read as moving what is on board, which the port may not take.
    grades = site.place.grades or [tank.grade for tank in site.place.tanks]
    parts = parts or {Lot(grades[0] if grades else next(iter(leg.before)).grade): 0.0}
    return tuple(
        Content(grade=None if lot.cargo else lot.grade, cargo=lot.cargo, volume_m3=volume_m3)
        for lot, volume_m3 in parts.items()
    )


def _call(tables: Tables, ships: VesselClass, leg: Leg) -> Call:
    visit, site = leg.visit, tables.sites[leg.visit.site]
    return Call(
        place=site.name,
        depart_h=round(leg.depart_h, 7),
        knots=ships.tanker.speeds[visit.speed].knots,
        start_h=round(visit.start_h, 7),
        volume_m3=round(float(visit.volume_m3), 5),
        pinned=visit.pinned,
        cargo=next(iter(visit.moved)).cargo if site.fpso else None,
        contents=_contents(site, leg),
    )


def plan_of(tables: Tables, timetable: Timetable) -> Plan:
    ships = tuple(
        Ship(
            name=name,
            tanker=own.tanker.name,
            calls=tuple(_call(tables, own, leg) for leg in legs(tables, own, visits)),
        )
        for name, own, visits in timetable
        if own
    )
    outside = tuple(
        OutsideLift(cargo=lot.cargo, start_h=round(v.start_h, 7), volume_m3=round(m3, 5), pinned=v.pinned)
        for route in timetable
        if not route.ships
        for v in route.visits
        for lot, m3 in v.moved.items()
        if lot.cargo
    )
    return Plan(ships=ships, outside_lifts=outside)
