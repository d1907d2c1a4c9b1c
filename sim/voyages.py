"""The process of one ship: it leaves, sails, queues, moors and pumps, call after call."""

from collections.abc import Generator
from math import inf
from typing import Any

import simpy

from sim.events import HOURS, VOLUME_M3, Cause, Event, EventKind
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
        self._hour, self._cargo_m3, self._call = ship.available_h, ship.cargo_m3, 0
        self._voyage = self._voyages = 1 if ship.cargo_m3 else 0

    def run(self) -> Generator[simpy.Event, Any, None]:
        try:
            for index, call in enumerate(self._ship.calls):
                self._call, terminal = index, self._terminals[call.place]
                self._depart(call)
                self._spend("sail", progress(self._hour, call.sail_h, self._ship.under_way))
                self._keep_to(call.moor_h)
                volume = self._movable_m3(call, terminal.place.loads)
                visit = Visit(self._ship, call, terminal.place, terminal.tank, volume)
                ticket = terminal.join(visit, index, self._hour)
                stay = yield ticket.answer
                self._spend("wait", ticket.waits)
                self._transfer(visit, stay)
                yield simpy.Timeout(self._env, max(self._hour - self._env.now, 0))
                terminal.leave(ticket, self._hour)
        except _Stranded:
            return

    def _note(self, kind: EventKind, to_h: float, cause: Cause | None, volume_m3: float = 0.0) -> None:
        event = Event(self._ship.name, self._call, kind, self._hour, to_h, self._voyage, cause, volume_m3)
        self.log.append(event)
        self._hour = to_h

    def _wait(self, until_h: float, cause: Cause | None) -> None:
        if until_h < inf:
            self._note("wait", until_h, cause)
            return
        if self._hour < self._end_h:
            self._note("wait", self._end_h, cause)
        self._note("stranded", self._hour, cause, self._cargo_m3)
        raise _Stranded

    def _spend(self, kind: EventKind, stretches: list[Interval]) -> None:
        for _, to_h, pace, cause in stretches:
            if pace:
                self._note(kind, to_h, cause)
            else:
                self._wait(to_h, cause)

    def _keep_to(self, planned_h: float) -> None:
        if self._hour < planned_h - 1e-9:
            self._note("wait", planned_h, _SCHEDULE)
        elif self._hour <= planned_h + HOURS:
            self._hour = planned_h

    def _depart(self, call: Call) -> None:
        self._keep_to(call.depart_h)
        ship = self._ship
        off_hire = ship.off_hire if not self._voyage or not self._call else STEADY
        if ship.under_way.spells or off_hire.spells:
            self._spend(
                "wait", [s for s in progress(self._hour, 0, ship.under_way, off_hire) if not s.factor]
            )
        if not self._voyage:
            self._voyage = self._voyages = self._voyages + 1

    def _movable_m3(self, call: Call, loads: bool) -> float:
        most = self._ship.capacity_m3 - self._cargo_m3 if loads else self._cargo_m3
        return call.volume_m3 if call.volume_m3 <= most + VOLUME_M3 else max(most, 0.0)

    def _transfer(self, visit: Visit, stay: Stay) -> None:
        loads = visit.place.loads
        self._spend("moor", stay.mooring)
        flows = iter(stay.flows)
        for _, to_h, pace, cause in stay.pumping:
            self._note("pump" if pace else "wait", to_h, cause, next(flows)[2] if pace else 0.0)
        if (missing := visit.call.volume_m3 - stay.volume_m3) > VOLUME_M3:
            ship_bound = Cause("capacity" if loads else "cargo")
            self._note(
                "short",
                self._hour,
                Cause("stock") if stay.volume_m3 < visit.volume_m3 else ship_bound,
                missing,
            )
        self._cargo_m3 += stay.volume_m3 if loads else -stay.volume_m3
        if not loads and self._cargo_m3 <= VOLUME_M3:
            self._cargo_m3, self._voyage = 0.0, 0
