"""How a hold spreads from ship to ship, timed by berths, closures and mooring hours but not by stock.

Only the calls that it reaches are worked out anew; the rest stand as in an undisturbed replay.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cmp_to_key
from itertools import groupby
from math import inf
from typing import NamedTuple

from sim.events import HOURS, NEVER_H, Event
from sim.stay import Obstacle, Stay, Visit
from sim.terminal import OVERLAP_H, precedence
from sim.timeline import STEADY, progress
from sim.world import Ship, World

CallName = tuple[str, int]  # ship, and index into its calls


class Berthing(NamedTuple):
    moor_h: float
    name: CallName
    visit: Visit
    stay: Stay
    begins_voyage: bool


class Timetable:
    """The stays of a replay in which every ship moors when it is ready, and moves its whole volume."""

    def __init__(self, world: World, events: list[Event]) -> None:
        places, ships = {p.name: p for p in world.places}, {ship.name: ship for ship in world.ships}
        self.calls: dict[CallName, Berthing] = {}
        self._by_place: defaultdict[str, list[Berthing]] = defaultdict(list)
        self._longest_h: defaultdict[str, float] = defaultdict(float)
        voyage = 0
        for name, group in groupby(events, key=lambda event: (event.ship, event.call)):
            moor, ship = next(event for event in group if event.kind == "moor"), ships[name[0]]
            call, begins, voyage = ship.calls[name[1]], not name[1] or moor.voyage != voyage, moor.voyage
            visit = Visit(ship, call, places[call.place], (), call.volume_m3, call.lots)
            self.calls[name] = berthing = Berthing(
                moor.from_h, name, visit, visit.stay_from(moor.from_h), begins
            )
            self._by_place[call.place].append(berthing)
            self._longest_h[call.place] = max(self._longest_h[call.place], berthing.stay.end_h - moor.from_h)
        for berthings in self._by_place.values():
            berthings.sort(key=lambda berthing: berthing[:2])

    @staticmethod
    def fits(events: list[Event]) -> bool:
        for before, event in zip(events[:1] + events, events, strict=False):
            queued = before.kind == "wait" and before.cause is not None and before.cause.kind != "schedule"
            if event.kind in ("short", "stranded") or (event.kind == "moor" and queued):
                return False
        return True

    def mooring(self, place: str, from_h: float, to_h: float) -> list[Berthing]:
        berthings = self._by_place[place]
        return berthings[bisect_left(berthings, (from_h,)) : bisect_left(berthings, (to_h,))]

    def alongside(self, place: str, from_h: float, to_h: float) -> Iterator[Berthing]:
        first_h = from_h - self._longest_h[place] - OVERLAP_H
        return (one for one in self.mooring(place, first_h, to_h) if one.stay.end_h >= from_h)


class _Ticket(NamedTuple):
    next_h: float
    name: CallName
    ready_h: float
    visit: Visit


class Ripple:
    """A ship with a ticket is off the timetable from that call on, until it has caught up."""

    def __init__(self, timetable: Timetable, held: Ship) -> None:
        self._timetable, self._held = timetable, held
        self._tickets: dict[str, _Ticket] = {}  # by ship
        self._done: dict[CallName, Berthing] = {}
        self._moored: defaultdict[str, list[float]] = defaultdict(list)  # by place, when those stays end
        self._contested: defaultdict[str, set[int]] = defaultdict(
            set
        )  # by ship, calls that may lose their berth

    def follow(self, name: CallName, depart_h: float) -> list[Berthing] | None:
        """The stays that change, if the hold begins as its ship leaves for this call; none if one strands."""
        calls, first = self._timetable.calls, name
        # A transfer that takes no time, at the very hour of leaving, is held too.
        while first[1] and calls[first[0], first[1] - 1].stay.flows[0][0] >= depart_h - HOURS:
            first = (first[0], first[1] - 1)
        if first == name:
            self._sail(name, depart_h)
        else:
            self._queue(calls[first])
        while self._tickets:
            ticket = min(self._tickets.values())
            if ticket.next_h >= NEVER_H:
                return None
            self._attempt(self._next_at(ticket))
        return [new for name, new in self._done.items() if new.stay != calls[name].stay]

    def _next_at(self, first: _Ticket) -> _Ticket:
        place, due_h = first.visit.place, first.next_h + HOURS
        if place.berths is None:
            return first
        self._contest(place.name, first.next_h - HOURS, due_h)
        due = [t for t in self._tickets.values() if t.next_h <= due_h and t.visit.place is place]
        return min(due, key=cmp_to_key(precedence)) if len(due) > 1 else due[0]

    def _attempt(self, ticket: _Ticket) -> None:
        hour, name, _, visit = ticket
        old = self._timetable.calls[name]
        as_before = hour == old.moor_h and visit is old.visit
        pace, until_h, _ = visit.ship.under_way.at(hour + HOURS)
        if not pace:
            self._tickets[name[0]] = ticket._replace(next_h=until_h, ready_h=until_h)
        elif isinstance(stay := old.stay if as_before else visit.attempt(hour), Obstacle):
            self._tickets[name[0]] = ticket._replace(next_h=stay.until_h)
        elif (free_h := self._berth_free_h(ticket, stay)) > hour:
            self._tickets[name[0]] = _Ticket(free_h, name, ticket.ready_h, visit)
        else:
            self._admit(ticket, stay)

    def _berth_free_h(self, ticket: _Ticket, stay: Stay) -> float:
        hour, place = ticket.next_h, ticket.visit.place
        if place.berths is None or stay.end_h - hour <= OVERLAP_H:
            return hour
        ends = self._moored[place.name] = [h for h in self._moored[place.name] if h > hour + OVERLAP_H]
        others = self._timetable.alongside(place.name, hour + OVERLAP_H, hour)
        ends = ends + [one.stay.end_h for one in others if self._stands(one.name)]
        return hour if len(ends) < place.berths else min(ends, default=inf)

    def _admit(self, ticket: _Ticket, stay: Stay) -> None:
        (ship, call), place, old = ticket.name, ticket.visit.place, self._timetable.calls[ticket.name]
        self._done[ticket.name] = Berthing(ticket.next_h, ticket.name, old.visit, stay, old.begins_voyage)
        self._contested[ship].discard(call)
        if place.berths is not None:
            self._moored[place.name].append(stay.end_h)
            if stay != old.stay:
                self._contest(place.name, ticket.next_h, stay.end_h - OVERLAP_H)
        del self._tickets[ship]
        if call + 1 < len(ticket.visit.ship.calls):
            self._sail((ship, call + 1), stay.end_h)

    def _sail(self, name: CallName, free_h: float) -> None:
        old = self._timetable.calls[name]
        visit = self._visit(old)
        if (ready_h := _ready_h(visit, free_h, old.begins_voyage)) > old.moor_h:
            self._tickets[name[0]] = _Ticket(ready_h, name, ready_h, visit)
        elif contested := self._contested[name[0]]:
            self._queue(self._timetable.calls[name[0], min(contested)])

    def _contest(self, place: str, from_h: float, to_h: float) -> None:
        """Calls that were to moor in these hours must queue like any other."""
        for old in self._timetable.mooring(place, from_h, to_h):
            if old.name not in self._done:
                self._contested[old.name[0]].add(old.name[1])
                if self._stands(old.name):
                    self._queue(old)

    def _queue(self, old: Berthing) -> None:
        self._tickets[old.name[0]] = _Ticket(old.moor_h, old.name, old.moor_h, self._visit(old))

    def _visit(self, old: Berthing) -> Visit:
        return old.visit._replace(ship=self._held) if old.name[0] == self._held.name else old.visit

    def _stands(self, name: CallName) -> bool:
        ticket = self._tickets.get(name[0])
        return name not in self._done and (ticket is None or name < ticket.name)


def _ready_h(visit: Visit, hour: float, begins_voyage: bool) -> float:
    """When a ship that is free at this hour can moor, as `Master` would have it."""
    ship, call = visit.ship, visit.call
    for stretch, (depart_h, sail_h) in enumerate(call.passage):
        hour = depart_h if hour <= depart_h + HOURS else hour
        if not stretch:
            hour = progress(hour, 0, ship.under_way, ship.off_hire if begins_voyage else STEADY)[-1].to_h
        if hour == inf or (hour := progress(hour, sail_h, ship.under_way)[-1].to_h) == inf:
            return inf
    return call.moor_h if hour <= call.moor_h + HOURS else hour
