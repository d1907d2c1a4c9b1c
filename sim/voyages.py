"""The process of one ship: it leaves, sails, queues, moors and pumps, call after call."""

from collections.abc import Generator
from math import inf
from typing import Any

import simpy

from sim.events import HOURS, VOLUME_M3, Cause, Event, EventKind, Lots
from sim.hold import after_transfer, movable
from sim.stay import Stay, Visit
from sim.terminal import Terminal
from sim.timeline import STEADY, Interval, progress
from sim.world import Call, Ship

_SCHEDULE = Cause("schedule")


class _Stranded(Exception):
    """The ship waits for something that never comes."""


class Master:
    """Takes a ship through its calls and keeps its log.

    The ship has a clock of its own, which is set back to the plan's hour wherever it is behind by no
    more than the tolerance. Rounding in a plan therefore never adds up to lateness.
    """

    def __init__(self, env: simpy.Environment, ship: Ship, terminals: dict[str, Terminal], end_h: float):
        self.log: list[Event] = []
        self._env, self._ship, self._terminals, self._end_h = env, ship, terminals, end_h
        self._hour, self._hold, self._call, self._stretch = ship.available_h, ship.hold, 0, 0
        self._voyage = self._voyages = int(ship.on_voyage)

    def run(self) -> Generator[simpy.Event, Any, None]:
        try:
            for index, call in enumerate(self._ship.calls):
                self._call, terminal = index, self._terminals[call.place]
                self._sail(call)
                visit = self._visit(call, terminal)
                ticket = terminal.join(visit, index, self._hour)
                stay = yield ticket.answer
                self._spend("wait", ticket.waits)
                self._transfer(visit, stay)
                yield simpy.Timeout(self._env, max(self._hour - self._env.now, 0))
                terminal.leave(ticket, self._hour)
        except _Stranded:
            return

    def _note(
        self,
        kind: EventKind,
        to_h: float,
        cause: Cause | None,
        m3: float = 0.0,
        pace: float = 1.0,
        moved: Lots | None = None,
    ) -> None:
        name, from_h, self._hour = self._ship.name, self._hour, to_h
        self.log.append(
            Event(name, self._call, kind, from_h, to_h, self._voyage, cause, m3, self._stretch, pace, moved)
        )

    def _wait(self, until_h: float, cause: Cause | None) -> None:
        if until_h < inf:
            self._note("wait", until_h, cause)
            return
        if self._hour < self._end_h:
            self._note("wait", self._end_h, cause)
        self._note("stranded", self._hour, cause, sum(self._hold.values()))
        raise _Stranded

    def _spend(self, kind: EventKind, stretches: list[Interval]) -> None:
        for _, to_h, pace, cause in stretches:
            if pace:
                self._note(kind, to_h, cause, pace=pace)
            else:
                self._wait(to_h, cause)

    def _keep_to(self, planned_h: float) -> None:
        if self._hour < planned_h - 1e-9:
            self._note("wait", planned_h, _SCHEDULE)
        elif self._hour <= planned_h + HOURS:
            self._hour = planned_h

    def _sail(self, call: Call) -> None:
        for stretch, (depart_h, sail_h) in enumerate(call.passage):
            self._stretch = stretch
            self._keep_to(depart_h)
            if not stretch:
                self._depart()
            self._spend("sail", progress(self._hour, sail_h, self._ship.under_way))
        self._keep_to(call.moor_h)

    def _depart(self) -> None:
        ship = self._ship
        off_hire = ship.off_hire if not self._voyage or not self._call else STEADY
        if ship.under_way.intervals or off_hire.intervals:
            self._spend(
                "wait", [s for s in progress(self._hour, 0, ship.under_way, off_hire) if not s.factor]
            )
        if not self._voyage:
            self._voyage = self._voyages = self._voyages + 1

    def _visit(self, call: Call, terminal: Terminal) -> Visit:
        lots = movable(self._hold, call.lots, terminal.place.loads, self._ship.capacity_m3)
        volume_m3 = call.volume_m3 if lots is call.lots else sum(lots.values())
        return Visit(self._ship, call, terminal.place, terminal.tanks, volume_m3, lots)

    def _transfer(self, visit: Visit, stay: Stay) -> None:
        loads = visit.place.loads
        self._spend("moor", stay.mooring)
        flows = iter(stay.flows)
        for _, to_h, pace, cause in stay.pumping[:-1]:
            self._note("pump" if pace else "wait", to_h, cause, next(flows)[2] if pace else 0.0, pace)
        _, to_h, pace, cause = stay.pumping[-1]
        self._note("pump", to_h, cause, next(flows)[2], pace, stay.lots)
        if (missing := visit.call.volume_m3 - stay.volume_m3) > VOLUME_M3:
            ship_bound = Cause("capacity" if loads else "cargo")
            cause = Cause("stock") if stay.volume_m3 < visit.volume_m3 else ship_bound
            self._note("short", self._hour, cause, missing)
        self._hold = after_transfer(self._hold, stay.lots, loads)
        if not loads and not self._hold:
            self._voyage = 0
