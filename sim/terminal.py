"""A place's berths, and the queue for them."""

from dataclasses import dataclass, field
from functools import cmp_to_key
from math import inf
from typing import Protocol

import simpy
from simpy.resources.resource import Request

from sim.events import HOURS, NEVER_H, Cause
from sim.stay import Obstacle, Stay, Visit
from sim.tank import Tank
from sim.timeline import Interval
from sim.world import Place

# Each of two stays may be out by the tolerance. The queue is looked at this long after an hour, when
# all that counts as simultaneous has happened, and the outcome is dated back to the hour itself.
OVERLAP_H = 2 * HOURS
_LOOK_AFTER_H = OVERLAP_H + 1e-8
_SETTLED_AFTER_H = 0.01


@dataclass(slots=True, eq=False)
class Ticket:
    """A ship's place in the queue. `answer` comes with its stay, or with none if it never moors."""

    visit: Visit
    call: int
    ready_h: float
    next_h: float  # the earliest that it may still moor
    answer: simpy.Event
    waits: list[Interval] = field(default_factory=list)
    blocked: bool = False
    berth: Request | None = None

    def wait(self, until_h: float, cause: Cause | None) -> None:
        self.waits.append(Interval(self.next_h, until_h, 0.0, cause))
        self.next_h = until_h


class Queuing(Protocol):
    @property
    def visit(self) -> Visit: ...
    @property
    def ready_h(self) -> float: ...


def precedence(one: Queuing, other: Queuing) -> int:
    """Whoever was ready first, then by planned start, then by name."""
    for lead in (one.ready_h - other.ready_h, one.visit.call.moor_h - other.visit.call.moor_h):
        if abs(lead) > HOURS:
            return 1 if lead > 0 else -1
    return 1 if one.visit.ship.name > other.visit.ship.name else -1


class Terminal:
    def __init__(self, env: simpy.Environment, place: Place) -> None:
        self.place = place
        self.tanks = tuple(Tank(storage, place.loads) for storage in place.storages)
        self._env = env
        self._berths = simpy.Resource(env, place.berths) if place.berths else None
        self._queue: list[Ticket] = []

    def join(self, visit: Visit, call: int, ready_h: float) -> Ticket:
        """A ship gives notice as it sails; its turn counts from `ready_h`."""
        ticket = Ticket(visit, call, ready_h, ready_h, simpy.Event(self._env))
        self._queue.append(ticket)
        self._look_at(ready_h)
        return ticket

    def leave(self, ticket: Ticket, hour: float) -> None:
        if self._berths is None or ticket.berth is None:
            return
        self._berths.release(ticket.berth)
        if blocked := [other for other in self._queue if other.blocked]:
            for other in blocked:
                other.blocked = False
                if hour > other.next_h + OVERLAP_H:
                    other.wait(hour, Cause("berth", ticket.visit.ship.name, ticket.call))
            self._look_at(hour)

    def _look_at(self, hour: float) -> None:
        delay = hour + _LOOK_AFTER_H - self._env.now
        simpy.Timeout(self._env, delay if delay > 0 else 0).callbacks.append(self._look)

    def _look(self, _: simpy.Event) -> None:
        due_h = self._env.now - HOURS
        due = [ticket for ticket in self._queue if ticket.next_h <= due_h and not ticket.blocked]
        if len(due) > 1:
            due.sort(key=cmp_to_key(precedence))
        for ticket in due:
            outcome = self._attempt(ticket)
            if isinstance(outcome, Obstacle):
                self._put_off(ticket, outcome)
            else:
                self._admit(ticket, outcome)

    def _attempt(self, ticket: Ticket) -> Stay | Obstacle:
        hour = ticket.next_h
        pace, until_h, cause = ticket.visit.ship.under_way.at(hour + HOURS)
        if not pace:
            ticket.ready_h = until_h  # a held ship loses its turn
            return Obstacle(until_h, cause)
        for tank in self.tanks:
            tank.settle(hour - _SETTLED_AFTER_H)
        return ticket.visit.attempt(hour)

    def _put_off(self, ticket: Ticket, obstacle: Obstacle) -> None:
        if obstacle.until_h < NEVER_H:
            ticket.wait(*obstacle)
            self._look_at(obstacle.until_h)
        else:
            ticket.wait(inf, obstacle.cause)
            self._queue.remove(ticket)
            ticket.answer.succeed(None)

    def _admit(self, ticket: Ticket, stay: Stay) -> None:
        # A call that takes no time needs no berth.
        if self.place.berths is not None and stay.end_h - ticket.next_h > OVERLAP_H:
            if self._berths is None:
                return self._put_off(ticket, Obstacle(inf, Cause("berth")))
            if self._berths.count == self.place.berths:
                ticket.blocked = True
                return None
            ticket.berth = Request(self._berths)
        for tank in self.tanks:
            if flows := stay.flows_of(tank):
                tank.book(flows)
        self._queue.remove(ticket)
        ticket.answer.succeed(stay)
        return None
