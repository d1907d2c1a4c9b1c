"""The event log gathered by call."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from fgsp._auditing.itineraries import Itinerary, Leg
from fgsp._auditing.outcome import ActivityKind
from fgsp._auditing.simulation_input import SimulationInput
from sim.events import HOURS, VOLUME_M3, Event, Lots
from sim.hold import after_transfer
from sim.replay import replay
from sim.tank import Tank, TankName
from sim.world import World


@dataclass(slots=True)
class Entry:
    """One call of one ship. The hours that it never reached are none."""

    ship: str
    call: int
    leg: Leg
    hold: Lots  # on the way there
    hold_after: Lots
    voyage: int  # 0 if the ship never left for it
    hired_from_h: float | None
    stretch_h: list[float]  # sailed on each of the leg's
    begins_voyage: bool = False
    moved: Lots = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    depart_h: float | None = None
    arrive_h: float | None = None
    moor_h: float | None = None
    start_h: float | None = None
    end_h: float = 0.0
    sailing_h: float = 0.0
    mooring_h: float = 0.0
    pumping_h: float = 0.0
    volume_m3: float = 0.0

    @property
    def carried_m3(self) -> float:
        return sum(self.hold.values(), 0.0)

    @property
    def cargo_m3(self) -> float:
        """On board afterwards."""
        return sum(self.hold_after.values(), 0.0)

    @property
    def sailing_kind(self) -> ActivityKind:
        return "laden" if self.carried_m3 > VOLUME_M3 else "ballast"

    @property
    def hired_h(self) -> float:
        return 0.0 if self.hired_from_h is None else self.end_h - self.hired_from_h

    @property
    def busy_h(self) -> float:
        """Sailing, or working alongside."""
        return self.sailing_h + self.mooring_h + self.pumping_h

    @property
    def waiting_h(self) -> float:
        """Within a voyage."""
        return max(self.hired_h - self.busy_h, 0.0)

    @property
    def lying_h(self) -> float:
        """The part of its waiting that comes before it leaves the previous place."""
        if self.hired_from_h is None or self.depart_h is None:
            return self.waiting_h
        return min(max(self.depart_h - self.hired_from_h, 0.0), self.waiting_h)

    @property
    def paused_h(self) -> float:
        """The part of its waiting that comes after mooring has begun."""
        alongside_h = 0.0 if self.moor_h is None else self.end_h - self.moor_h
        return min(max(alongside_h - self.mooring_h - self.pumping_h, 0.0), self.waiting_h - self.lying_h)


@dataclass(frozen=True)
class Replayed:
    """A replay before it is judged."""

    inputs: SimulationInput
    call_log: dict[str, list[Entry]]  # each ship's calls, as far as it got
    tanks: dict[TankName, Tank]

    @classmethod
    def of(cls, inputs: SimulationInput, world: World) -> "Replayed":
        events, tanks = replay(world)
        return cls(inputs, _entries(inputs, events), tanks)

    def entries(self) -> Iterator[Entry]:
        for calls in self.call_log.values():
            yield from calls

    def calls_of(self, ship: Itinerary) -> list[Entry]:
        return self.call_log[ship.name] if ship.legs else []

    def made(self, ship: str, call: int) -> Entry | None:
        calls = self.call_log[ship]
        return calls[call] if call < len(calls) and calls[call].start_h is not None else None

    def since_on_time(self, last: Entry, until_h: float) -> Iterator[tuple[Entry, Event]]:
        """The events that have a cause, back from this call to where its ship was last on schedule."""
        for call in range(last.call, -1, -1):
            entry = self.call_log[last.ship][call]
            for event in reversed(entry.events):
                if event.cause and event.from_h < until_h:
                    if event.cause.kind == "schedule":
                        return
                    yield entry, event
            if entry.depart_h is not None and entry.depart_h <= entry.leg.depart_h + HOURS:
                return


def _entries(inputs: SimulationInput, events: list[Event]) -> dict[str, list[Entry]]:
    call_log: dict[str, list[Entry]] = {name: [] for name in inputs.ships}
    entry = None
    for event in events:
        ship, call, kind, from_h, to_h, voyage, _, volume_m3, stretch, _, moved = event
        if entry is None or call != entry.call or ship != entry.ship:
            entry = _opened(inputs.ships[ship], event, entry if call else None)
            call_log[ship].append(entry)
        entry.events.append(event)
        entry.end_h = to_h
        if voyage and not entry.voyage:
            entry.voyage, entry.hired_from_h, entry.begins_voyage = voyage, from_h, True
        if kind == "sail":
            entry.depart_h = from_h if entry.depart_h is None else entry.depart_h
            entry.arrive_h = to_h
            entry.sailing_h += to_h - from_h
            entry.stretch_h[stretch] += to_h - from_h
        elif kind == "moor":
            entry.moor_h = from_h if entry.moor_h is None else entry.moor_h
            entry.mooring_h += to_h - from_h
        elif kind == "pump":
            entry.start_h = from_h if entry.start_h is None else entry.start_h
            entry.pumping_h += to_h - from_h
            entry.volume_m3 += volume_m3
            if moved:
                entry.moved, entry.hold_after = moved, after_transfer(entry.hold, moved, entry.leg.lifts)
    return call_log


def _opened(ship: Itinerary, event: Event, before: Entry | None) -> Entry:
    """Within a voyage, the hire of a call runs on from the end of the one before."""
    if before is None:
        hold, free_h, voyage = ship.hold, ship.available_h, int(ship.starts_on_voyage)
    else:
        hold, free_h = before.hold_after, before.end_h
        voyage = before.voyage if event.voyage == before.voyage else 0
    leg, hired_from_h = ship.legs[event.call], free_h if voyage else None
    begins = before is None and bool(hold) and not ship.vessel.on_voyage
    return Entry(
        event.ship, event.call, leg, hold, hold, voyage, hired_from_h, [0.0] * len(leg.stretches), begins
    )
