"""The forward pass: times and speeds for any timetable, valid or not, in which what works stays as it is.

Calls are taken in order of time. A ship speeds up where it would be late, and a call that it still cannot
make, or that its site cannot take, is put back. A pinned call keeps its hour even then, so that an audit
shows what is in the way. Volumes and costs are left to the linear program. It needs no compiled code.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from heapq import heappop, heappush
from itertools import product

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._solvers.continuous.instance import Instance, Ship
from fgsp._solvers.continuous.instance.changes import SAME_H
from fgsp._solvers.continuous.retiming.slots import first_free
from fgsp._solvers.continuous.timetable import Booking, Key, Leg, Route, Timetable, Visit, legs

_MOST_GIVEN_WAY_H = 24  # at a crowded port the next free berth may be a week away
_LONGEST_OVERRUN_H = 20_000  # past the horizon: a longer wait is one without end
_ETA_ROUNDING_H = 1 / 3600  # a rolled scenario keeps hours to the second


def forward_pass(
    instance: Instance, timetable: Timetable, *, prompt: bool = False, ships: Collection[Ship] | None = None
) -> Timetable:
    """Only the `ships` are retimed, if they are given.

    With `prompt`, no voyage that holds a kept call waits for an hour that was set for something else.
    """
    return _Pass(instance, timetable, prompt).run(instance.ships if ships is None else ships)


def held_to_eta(instance: Instance, route: Route) -> Route:
    """A ship that would arrive before the hour that it reported slows down, and if need be leaves later."""
    ship, visits = route
    if ship is None or ship.eta is None:
        return route
    site, eta_h = ship.eta
    position = next((at for at, visit in enumerate(visits) if visit.site == site), None)
    if position is None:
        return route
    leg = list(legs(instance, ship, visits))[position]
    depart_h = max(leg.depart_h, ship.available_h)
    if _has_left(instance, depart_h) or depart_h + leg.sailing_h >= eta_h - HOURS_TOLERANCE:
        return route
    hours = (leg.nm * ship.vessels.h_per_nm).tolist()
    speed = next(at for at, sailing_h in enumerate(hours) if depart_h + sailing_h <= eta_h + _ETA_ROUNDING_H)
    held = leg.visit._replace(speed=speed, depart_h=max(depart_h, eta_h - hours[speed]))
    return Route(ship, (*visits[:position], held, *visits[position + 1 :]))


def _has_left(instance: Instance, depart_h: float) -> bool:
    return depart_h < instance.state.now_h - HOURS_TOLERANCE


def _is_booked(instance: Instance, visit: Visit) -> bool:
    """Whether it is never brought forward. Another discharge only has to leave time for what follows."""
    return visit.pinned or "start_h" in visit.kept or not instance.sites[visit.site].is_port


def _passage_h(ship: Ship, leg: Leg, speed: int) -> float:
    """From leaving to pumping."""
    return leg.nm * float(ship.vessels.h_per_nm[speed]) + leg.terms.mooring_h


class _Pass:
    def __init__(self, instance: Instance, timetable: Timetable, prompt: bool) -> None:
        self._instance = instance
        self._timetable = timetable
        self._prompt = prompt
        self._never_h = instance.horizon_h + _LONGEST_OVERRUN_H
        self._visits = [list(route.visits) for route in timetable]
        self._taken: dict[int, dict[Key, Booking]] = defaultdict(dict)  # by site
        self._unreserved: set[Key] = set()  # calls that cannot move, though nobody asked for their hours

    def run(self, ships: Collection[Ship]) -> Timetable:
        queue: list[tuple[float, int, Iterator[float]]] = []
        for number, route in enumerate(self._timetable):
            is_retimed = route.ship in ships
            for position, visit in enumerate(route.visits):
                if visit.pinned or not is_retimed:
                    terms = route.terms(self._instance, visit.site)
                    self._taken[visit.site][number, position] = Booking.of((number, position), visit, terms)
                    if "start_h" not in visit.kept:
                        self._unreserved.add((number, position))
            if route.ship and is_retimed:
                queue.append((-math.inf, number, self._sail(number, route.ship)))
        while queue:
            _, number, ship = heappop(queue)
            if (moor_h := next(ship, None)) is not None:
                heappush(queue, (moor_h, number, ship))
        return tuple(
            held_to_eta(self._instance, Route(route.ship, tuple(visits))) if route.ship in ships else route
            for route, visits in zip(self._timetable, self._visits, strict=True)
        )

    def _sail(self, number: int, ship: Ship) -> Iterator[float]:
        """Times the ship's calls. Before each it yields the hour at which it would moor, to wait its turn."""
        route = list(legs(self._instance, ship, self._visits[number]))
        free_h = ship.available_h
        is_edited = False
        for position, (leg, due_h) in enumerate(zip(route, self._due_hours(ship, route), strict=True)):
            visit = leg.visit
            is_edited = bool(visit.kept) or (is_edited and bool(leg.before))
            is_prompt = self._prompt and is_edited
            ready_h = leg.depart_h if "depart_h" in visit.kept else max(free_h, self._instance.state.now_h)
            wanted = self._wanted_hours(visit, due_h, is_prompt)
            on_hire_h = _on_hire_h(ship, leg, ready_h, wanted[0])
            yield max(wanted[0], on_hire_h + _passage_h(ship, leg, visit.speed)) - leg.terms.mooring_h

            speed, booking = self._arrival((number, position), ship, leg, on_hire_h, wanted, due_h)
            if booking.start_h > self._never_h:
                return
            self._taken[visit.site][number, position] = booking
            self._unreserved.discard((number, position))
            free_h = booking.end_h
            visit = visit._replace(speed=speed, start_h=visit.start_h if visit.pinned else booking.start_h)
            if visit.depart_h is not None:
                is_made = booking.start_h <= visit.start_h + HOURS_TOLERANCE
                depart_h = _departure_h(ship, leg, visit, on_hire_h if is_made else ready_h, is_prompt)
                visit = visit._replace(depart_h=depart_h)
            self._visits[number][position] = visit

    def _due_hours(self, ship: Ship, route: list[Leg]) -> list[float]:
        """The latest start of each call that lets the ship, at its planned speeds, keep the hours booked."""
        hours = []
        leave_h = math.inf
        for leg in reversed(route):
            visit = leg.visit
            is_booked = _is_booked(self._instance, visit)
            hours.append(visit.start_h if is_booked else leave_h - leg.terms.pumping_h(visit.volume_m3))
            leave_h = (
                leg.depart_h if "depart_h" in visit.kept else hours[-1] - _passage_h(ship, leg, visit.speed)
            )
        return hours[::-1]

    def _wanted_hours(self, visit: Visit, due_h: float, is_prompt: bool) -> list[float]:
        """The starts to try, the best first."""
        if _is_booked(self._instance, visit):
            return [visit.start_h]
        opens_h = self._instance.delivery_opens_h(visit.moved)
        return [opens_h] if is_prompt else [max(opens_h, min(visit.start_h, due_h)), opens_h]

    def _arrival(
        self, key: Key, ship: Ship, leg: Leg, ready_h: float, wanted: list[float], due_h: float
    ) -> tuple[int, Booking]:
        """The least speed that is in time, or else that is least late, with its booking."""
        visit = leg.visit
        top = visit.speed if "knots" in visit.kept else len(ship.vessels.knots) - 1
        is_expected = ship.eta and ship.eta[0] == visit.site and not _has_left(self._instance, ready_h)
        eta_h = ship.eta[1] + leg.terms.mooring_h if ship.eta and is_expected else -math.inf
        late = []
        for speed, wanted_h in product(range(visit.speed, top + 1), wanted):
            soonest_h = max(ready_h + _passage_h(ship, leg, speed), eta_h)
            booking = self._booking(key, leg, wanted_h if soonest_h <= wanted_h + SAME_H else soonest_h)
            if booking.start_h <= due_h + HOURS_TOLERANCE:
                return speed, booking
            late.append((speed, booking))
        least_h = min(booking.start_h for _, booking in late)
        return next((speed, booking) for speed, booking in late if booking.start_h <= least_h + SAME_H)

    def _booking(self, key: Key, leg: Leg, start_h: float) -> Booking:
        """A berth goes to whoever is ready first, but a call that may move gives way to one that may not.

        It does so to a kept hour at any price, and to others for up to a day.
        """
        site = self._instance.sites[leg.visit.site]
        wanted = Booking.of(key, leg.visit._replace(start_h=start_h), leg.terms)
        # The ship's own later calls are never in its way.
        others = [other for at, other in self._taken[site.index].items() if at[0] != key[0] or at < key]
        ahead = [other for other in others if other.moor_h <= wanted.moor_h]
        if leg.visit.pinned:
            return first_free(site, wanted, ahead, self._never_h)
        given_way = first_free(site, wanted, others, self._never_h)
        if given_way.start_h <= start_h + _MOST_GIVEN_WAY_H:
            return given_way
        ahead += (
            other for other in others if other.moor_h > wanted.moor_h and other.key not in self._unreserved
        )
        return first_free(site, wanted, ahead, self._never_h)


def _on_hire_h(ship: Ship, leg: Leg, ready_h: float, start_h: float) -> float:
    """When the ship may leave for a call at this hour: it begins no voyage while it is off hire."""
    if "depart_h" in leg.visit.kept or not (leg.begins_voyage or leg.origin is None):
        return ready_h
    depart_h = max(ready_h, min(leg.depart_h, start_h - _passage_h(ship, leg, leg.visit.speed)))
    from_h = next(from_h for from_h, to_h in ship.on_hire if depart_h < to_h)
    return max(ready_h, from_h)


def _departure_h(ship: Ship, leg: Leg, timed: Visit, ready_h: float, is_prompt: bool) -> float:
    """As planned if that can be. If prompt, at once with oil on board, and else just in time."""
    if "depart_h" in timed.kept or (leg.origin is None and ship.may_turn_back):
        return ready_h
    latest_h = max(timed.start_h - _passage_h(ship, leg, timed.speed), ready_h)
    if is_prompt:
        return ready_h if leg.before else latest_h
    return min(max(leg.depart_h, ready_h), latest_h)
