"""The form in which the solver's parts hand plans to each other, and its conversion to and from a `Plan`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from typing import NamedTuple

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Content, OutsideLift, Plan
from fgsp._model.plan import Ship as PlannedShip
from fgsp._solvers.continuous.instance import CallTerms, Instance, Lot, Ship, Site
from fgsp._solvers.continuous.instance.changes import SAME_H

Key = tuple[int, int]  # of a visit: its route's number, and its own
Hold = Mapping[Lot, float]


class Visit(NamedTuple):
    site: int
    speed: int
    start_h: float
    moved: Hold
    pinned: bool = False  # retiming keeps its start and volume
    earlier: int | None = None  # the call of the plan under revision that it stands for
    depart_h: float | None = None  # none: just in time to begin a voyage, and at once during one
    # Only in a plan that is being fitted to an edit: the call as it stands there, and its fields that stay.
    written: Call | None = None
    kept: frozenset[str] = frozenset()

    @property
    def volume_m3(self) -> float:
        return sum(self.moved.values())


class Route(NamedTuple):
    ship: Ship | None  # none: the outside lifts, in no order
    visits: tuple[Visit, ...]

    def terms(self, instance: Instance, site: int) -> CallTerms:
        return self.ship.vessels.terms[site] if self.ship else instance.sites[site].terms


Timetable = tuple[Route, ...]


class Leg(NamedTuple):
    """A visit, and how its ship comes to it."""

    visit: Visit
    terms: CallTerms
    origin: int | None  # none: the ship's start
    nm: float
    sailing_h: float
    free_h: float  # when the call before ended
    depart_h: float
    end_h: float
    begins_voyage: bool
    before: Hold  # on board
    after: Hold

    @property
    def moor_h(self) -> float:
        return self.visit.start_h - self.terms.mooring_h

    @property
    def waiting_h(self) -> float:
        return self.moor_h - self.sailing_h - self.depart_h


class Booking(NamedTuple):
    """A visit as its site sees it."""

    key: Key
    visit: Visit
    terms: CallTerms
    moor_h: float
    start_h: float
    end_h: float

    @classmethod
    def of(cls, key: Key, visit: Visit, terms: CallTerms) -> "Booking":
        end_h = visit.start_h + terms.pumping_h(visit.volume_m3)
        return cls(key, visit, terms, visit.start_h - terms.mooring_h, visit.start_h, end_h)

    def at(self, start_h: float) -> "Booking":
        return Booking.of(self.key, self.visit._replace(start_h=start_h), self.terms)


def hold_after(site: Site, hold: Hold, moved: Hold) -> dict[Lot, float]:
    after = dict(hold)
    for lot, volume_m3 in moved.items():
        left_m3 = after.pop(lot, 0.0) + (-volume_m3 if site.is_port else volume_m3)
        if left_m3 > VOLUME_TOLERANCE_M3:
            after[lot] = left_m3
    return after


def legs(instance: Instance, ship: Ship, visits: Sequence[Visit]) -> Iterator[Leg]:
    origin = None
    free_h = ship.available_h
    hold = ship.on_board
    begins_voyage = not ship.under_way
    for visit in visits:
        site = instance.sites[visit.site]
        terms = ship.vessels.terms[visit.site]
        nm = float(ship.start_nm[visit.site] if origin is None else instance.nm[origin, visit.site])
        if visit.written and visit.written.diversions:
            nm = visit.written.diversions[-1].onward_nm
        sailing_h = nm * float(ship.vessels.h_per_nm[visit.speed])
        depart_h = visit.depart_h
        if depart_h is None:
            depart_h = max(free_h, visit.start_h - terms.mooring_h - sailing_h) if begins_voyage else free_h
        end_h = visit.start_h + terms.pumping_h(visit.volume_m3)
        after = hold_after(site, hold, visit.moved)
        yield Leg(visit, terms, origin, nm, sailing_h, free_h, depart_h, end_h, begins_voyage, hold, after)
        origin = visit.site
        free_h = end_h
        hold = after
        begins_voyage = site.is_port and not after


def least_transfer_m3(ship: Ship, site: Site, leg: Leg) -> float:
    turns_back = ship.may_turn_back and leg.origin is None and site.is_port
    return 0.0 if turns_back else ship.vessels.min_transfer_m3


def by_site(instance: Instance, timetable: Timetable) -> dict[int, list[Booking]]:
    """Each site's visits, in order of their starts."""
    found: dict[int, list[Booking]] = {}
    for number, route in enumerate(timetable):
        for position, visit in enumerate(route.visits):
            booking = Booking.of((number, position), visit, route.terms(instance, visit.site))
            found.setdefault(visit.site, []).append(booking)
    for bookings in found.values():
        bookings.sort(key=lambda booking: booking.start_h)
    return found


def with_visits(timetable: Timetable, number: int, visits: Sequence[Visit]) -> Timetable:
    return (*timetable[:number], timetable[number]._replace(visits=tuple(visits)), *timetable[number + 1 :])


def timetable_of(instance: Instance, plan: Plan) -> Timetable:
    """As much of a plan as this instance has ships and places for."""
    used: Counter[Ship] = Counter()
    routes = []
    listed = {ship.name for ship in instance.ships}
    for planned in sorted(plan.ships, key=lambda planned: planned.name not in listed):
        free = [ship for ship in instance.ships if ship.tanker == planned.tanker and used[ship] < ship.count]
        calls = [call for call in planned.calls if call.place in instance.index]
        if free and calls:
            ship = next((ship for ship in free if ship.name == planned.name), free[0])
            used[ship] += 1
            routes.append(_route(instance, ship, calls))
    outside = [
        Visit(cargo.site, 0, lift.start_h, {cargo.lot: lift.volume_m3}, lift.pinned)
        for lift in plan.outside_lifts
        if (cargo := instance.cargo_named.get(lift.cargo)) and cargo.site is not None
    ]
    return (*routes, Route(None, tuple(outside)))


def earlier_timetable(instance: Instance) -> Timetable:
    """The plan under revision. Each visit is linked to itself, unless it is free to change."""
    numbers = count()
    routes = []
    for ship, calls in instance.baseline.items():
        visits = _route(instance, ship, [given.call for given in calls]).visits
        links = [
            number if instance.earlier_calls[number].binds else None
            for number in islice(numbers, len(visits))
        ]
        routes.append(
            Route(ship, tuple(v._replace(earlier=link) for v, link in zip(visits, links, strict=True)))
        )
    return tuple(route for route in routes if route.visits)


def written_route(
    instance: Instance, ship: Ship | None, calls: Sequence[Call], kept: Sequence[frozenset[str]] = ()
) -> Route:
    """With all that `calls_of` needs to give the calls back as they were, but for what has changed."""
    visits = []
    for position, visit in enumerate(_route(instance, ship, calls).visits):
        call = calls[position]
        fields = kept[position] if kept else frozenset()
        fields |= {"depart_h"} if call.diversions else set()
        visits.append(
            visit._replace(pinned="start_h" in fields, depart_h=call.depart_h, written=call, kept=fields)
        )
    return Route(ship, tuple(visits))


def _route(instance: Instance, ship: Ship | None, calls: Sequence[Call]) -> Route:
    knots = ship.vessels.knots if ship else [0.0]
    hold = ship.on_board if ship else {}
    visits = []
    for call in calls:
        site = instance.sites[instance.index[call.place]]
        moved = _moved(instance, site, call, hold)
        hold = hold_after(site, hold, moved)
        _, speed = min((abs(option - call.knots), speed) for speed, option in enumerate(knots))
        visits.append(Visit(site.index, speed, call.start_h, moved, call.pinned))
    return Route(ship, tuple(visits))


def _moved(instance: Instance, site: Site, call: Call, hold: Hold) -> dict[Lot, float]:
    """A cargo that the instance does not know counts as plain oil."""
    if not site.is_port:
        cargo = instance.cargo_named.get(call.cargo or "")
        return {cargo.lot if cargo and cargo.site == site.index else Lot(site.grade): call.volume_m3}
    if not call.contents:
        empties = len(hold) > 1 and call.volume_m3
        return dict(hold) if empties else {next(iter(hold), Lot(None)): call.volume_m3}
    moved: dict[Lot, float] = {}
    for part in call.contents:
        cargo = instance.cargo_named.get(part.cargo or "")
        lot = cargo.lot if cargo else Lot(part.grade)
        moved[lot] = moved.get(lot, 0.0) + part.volume_m3
    return moved


def plan_of(instance: Instance, timetable: Timetable) -> Plan:
    """Ships that are not in the fleet list are numbered within their type."""
    numbers: Counter[str] = Counter()
    ships = []
    outside = list[OutsideLift]()
    for ship, visits in timetable:
        if ship is None:
            outside += map(_outside_lift, sorted(visits, key=lambda visit: visit.start_h))
        elif visits:
            numbers[ship.tanker] += 1
            name = ship.name or f"{ship.tanker}-{numbers[ship.tanker]}"
            ships.append(PlannedShip(name=name, tanker=ship.tanker, calls=calls_of(instance, ship, visits)))
    return Plan(ships=tuple(ships), outside_lifts=tuple(outside))


def calls_of(instance: Instance, ship: Ship, visits: Sequence[Visit]) -> tuple[Call, ...]:
    return tuple(
        _amended(instance, ship, leg, leg.visit.written) if leg.visit.written else _call(instance, ship, leg)
        for leg in legs(instance, ship, visits)
    )


def _outside_lift(visit: Visit) -> OutsideLift:
    ((lot, volume_m3),) = visit.moved.items()
    start_h = round(visit.start_h, 7)
    return OutsideLift(
        cargo=lot.cargo or "", start_h=start_h, volume_m3=round(volume_m3, 5), pinned=visit.pinned
    )


def _call(instance: Instance, ship: Ship, leg: Leg) -> Call:
    visit = leg.visit
    site = instance.sites[leg.visit.site]
    return Call(
        place=site.name,
        depart_h=round(leg.depart_h, 7),
        knots=ship.vessels.knots[visit.speed],
        start_h=round(visit.start_h, 7),
        volume_m3=round(float(visit.volume_m3), 5),
        pinned=visit.pinned,
        cargo=None if site.is_port else next(iter(visit.moved)).cargo,
        contents=_contents(site, leg) if site.is_port else (),
    )


def _amended(instance: Instance, ship: Ship, leg: Leg, call: Call) -> Call:
    """Figures that differ only by rounding stay as they were written."""
    visit = leg.visit
    site = instance.sites[visit.site]
    hours = {"depart_h": leg.depart_h, "start_h": visit.start_h}
    changes: dict[str, object] = {
        key: hour for key, hour in hours.items() if abs(hour - getattr(call, key)) > SAME_H
    }
    knots = ship.vessels.knots[visit.speed]
    if knots != call.knots and not ("knots" in visit.kept and call.knots > 0):
        changes["knots"] = knots
    is_resized = abs(visit.volume_m3 - call.volume_m3) > VOLUME_TOLERANCE_M3
    is_restowed = is_resized or visit.moved != _moved(instance, site, call, leg.before)
    if site.is_port and is_restowed and not visit.kept & {"volume_m3", "contents"}:
        changes |= {"volume_m3": visit.volume_m3, "contents": _contents(site, leg)}
    return call.replace(**changes) if changes else call


def _contents(site: Site, leg: Leg) -> tuple[Content, ...]:
    """Left out where the call empties the ship, or it holds one lot."""
    parts = {lot: round(volume_m3, 5) for lot, volume_m3 in leg.visit.moved.items() if volume_m3 >= 1e-5}
    if not leg.after or (parts and len(leg.before) == 1):
        return ()
    # Left unsaid, an empty call would be read as moving what is on board, which the port may not take.
    parts = parts or {Lot(site.grades[0] if site.grades else next(iter(leg.after)).grade): 0.0}
    return tuple(
        Content(grade=None if lot.cargo else lot.grade, cargo=lot.cargo, volume_m3=volume_m3)
        for lot, volume_m3 in parts.items()
    )
