"""Making each ship's discharges fit its lifts, in a timetable whose volumes need not add up."""

import math
from collections.abc import Iterator

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.instance import Instance, Ship, Site
from fgsp._solvers.continuous.timetable import Hold, Leg, Route, Timetable, Visit, hold_after, legs


def restowed(instance: Instance, timetable: Timetable) -> Timetable:
    """With discharges resized, dropped and added, so that each ship has room for its lifts and ends empty.

    One that is added starts on arrival. No other hour changes.
    """
    stowage = _Stowage(instance)
    for route in timetable:  # to learn which discharges are left over, since they may serve another ship
        stowage.restowed(route)
    return tuple(map(stowage.restowed, timetable))


def way_home(instance: Instance, ship: Ship, speed: int) -> tuple[Visit, ...]:
    """The calls with which a ship under way ends its voyage, if it lifts no more. Each starts on arrival."""
    return tuple(_Stowage(instance, speed).ended(ship, ship.on_board, []))


def has_room(ship: Ship, hold: Hold, site: int | None = None) -> bool:
    """Whether the ship can carry this oil, and call with it at the site if one is given."""
    vessels = ship.vessels
    most_m3 = vessels.capacity_m3 if site is None else float(vessels.most_m3[site])
    grades = {lot.grade for lot in hold}
    return sum(hold.values()) <= most_m3 + VOLUME_TOLERANCE_M3 and len(grades) <= vessels.segregations


def adds_up(instance: Instance, ship: Ship, visits: tuple[Visit, ...]) -> bool:
    """Whether the ship can carry what it lifts, discharges only what it has, and ends empty."""
    route = list(legs(instance, ship, visits))
    if not route:
        return not ship.under_way
    return not route[-1].after and all(_is_sound(instance, ship, leg) for leg in route)


def _is_sound(instance: Instance, ship: Ship, leg: Leg) -> bool:
    visit = leg.visit
    site = instance.sites[visit.site]
    if not site.is_port:
        return has_room(ship, leg.after)
    moved = _dischargeable(instance, site, visit.moved, leg.before)
    asked_m3 = visit.written.volume_m3 if visit.written else visit.volume_m3
    splits_cargo = any(lot.cargo and lot in leg.after for lot in moved)
    return abs(sum(moved.values()) - asked_m3) <= VOLUME_TOLERANCE_M3 and not splits_cargo


def _dischargeable(instance: Instance, port: Site, asked: Hold, hold: Hold) -> Hold:
    """As much of what is asked as is on board, and as the port takes."""
    there = {lot: min(volume_m3, hold.get(lot, 0.0)) for lot, volume_m3 in asked.items()}
    return {lot: volume_m3 for lot, volume_m3 in there.items() if volume_m3 > 0 and instance.takes(port, lot)}


class _Stowage:
    def __init__(self, instance: Instance, speed: int | None = None) -> None:
        self._instance = instance
        self._speed = speed  # to an added call that is its ship's first; none: the middle one
        self._left_over: set[int] = set()  # the ports of dropped discharges

    def restowed(self, route: Route) -> Route:
        instance = self._instance
        ship = route.ship
        if ship is None or adds_up(instance, ship, route.visits):
            return route
        hold: Hold = ship.on_board
        visits = list[Visit]()
        for visit, following in zip(route.visits, [*route.visits[1:], None], strict=False):
            site = instance.sites[visit.site]
            if not site.is_port:
                if not has_room(ship, hold_after(site, hold, visit.moved), site.index):
                    hold = self._empty(ship, hold, visits, site.index)
            elif visit.volume_m3 and not visit.kept & {"volume_m3", "contents"}:
                goes_on = following is not None and instance.sites[following.site].is_port
                visit = self._resized(visit, hold, goes_on)
                if not (visit.moved or visit.kept):
                    self._left_over.add(site.index)
                    continue
            visits.append(visit)
            hold = hold_after(site, hold, visit.moved)
        return Route(ship, tuple(self.ended(ship, hold, visits)))

    def ended(self, ship: Ship, hold: Hold, visits: list[Visit]) -> list[Visit]:
        """With the calls that leave the ship empty at a port."""
        if not visits and ship.may_turn_back:
            visits += self._discharge(ship, hold, visits, None)
        self._empty(ship, hold, visits, None)
        return visits

    def _resized(self, visit: Visit, hold: Hold, goes_on: bool) -> Visit:
        """To all that the port takes; one of several discharges in a row keeps its share if it can."""
        port = self._instance.sites[visit.site]
        share = _dischargeable(self._instance, port, visit.moved, hold)
        if goes_on and share and not any(lot.cargo for lot in hold):
            return visit._replace(moved=share)
        return visit._replace(moved=_dischargeable(self._instance, port, hold, hold))

    def _empty(self, ship: Ship, hold: Hold, visits: list[Visit], then: int | None) -> Hold:
        """Adds discharges to `visits`, and returns what no port will take."""
        while hold and (added := next(self._discharge(ship, hold, visits, then), None)):
            visits.append(added)
            hold = hold_after(self._instance.sites[added.site], hold, added.moved)
        return hold

    def _discharge(self, ship: Ship, hold: Hold, visits: list[Visit], then: int | None) -> Iterator[Visit]:
        """At the port that suits best on the way to the site `then`; nothing if none takes any of the oil."""
        instance = self._instance
        origin = visits[-1].site if visits else None
        nm_to = ship.start_nm if origin is None else instance.nm[origin]

        def unfitness(port: Site) -> tuple[bool, int, bool, float]:
            is_shut = not has_room(ship, hold, port.index) or ship.toll(origin, port.index) == math.inf
            refused = sum(not instance.takes(port, lot) for lot in hold)
            onward_nm = 0 if then is None else instance.nm[port.index, then]
            return is_shut, refused, port.index not in self._left_over, nm_to[port.index] + onward_nm

        allowed = (port for port in instance.ports if ship.vessels.allowed[port.index])
        if ports := [port for port in allowed if not hold or _dischargeable(instance, port, hold, hold)]:
            port = min(ports, key=unfitness)
            first_speed = len(ship.vessels.knots) // 2 if self._speed is None else self._speed
            speed = visits[-1].speed if visits else first_speed
            visit = Visit(port.index, speed, 0.0, _dischargeable(instance, port, hold, hold))
            *_, leg = legs(instance, ship, [*visits, visit])
            yield visit._replace(start_h=leg.free_h + leg.sailing_h + leg.terms.mooring_h)
