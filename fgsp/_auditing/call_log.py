"""The event log gathered by call."""

from dataclasses import dataclass, field

from fgsp._auditing.outcome import ActivityKind
from fgsp._auditing.simulation_input import Leg, SimulationInput
from fgsp._model.scenario import Fpso
from sim.events import VOLUME_M3, Event


@dataclass(slots=True)
class Entry:
    """One call of one ship. The hours that it never reached are none."""

    ship: str
    call: int
    leg: Leg
    carried_m3: float  # on board on the way there
    voyage: int  # 0 if the ship never left for it
    hired_from_h: float | None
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
    def lifts(self) -> bool:
        return isinstance(self.leg.place, Fpso)

    @property
    def cargo_m3(self) -> float:
        """On board afterwards."""
        if self.lifts:
            return self.carried_m3 + self.volume_m3
        left = self.carried_m3 - self.volume_m3
        return left if left > VOLUME_M3 else 0.0

    @property
    def sailing_kind(self) -> ActivityKind:
        return "laden" if self.carried_m3 > VOLUME_M3 else "ballast"

    @property
    def hired_h(self) -> float:
        return 0.0 if self.hired_from_h is None else self.end_h - self.hired_from_h

    @property
    def waiting_h(self) -> float:
        """On hire, and neither sailing nor working alongside."""
        return max(self.hired_h - self.sailing_h - self.mooring_h - self.pumping_h, 0.0)


def entries(inputs: SimulationInput, events: list[Event]) -> dict[str, list[Entry]]:
    """Each ship's calls, as far as it got."""
    call_log: dict[str, list[Entry]] = {name: [] for name in inputs.ships}
    entry = None
    for event in events:
        ship, call, kind, from_h, to_h, voyage, _, volume_m3 = event
        if entry is None or call != entry.call or ship != entry.ship:
            entry = _opened(inputs, event, entry if call else None)
            call_log[ship].append(entry)
        entry.events.append(event)
        entry.end_h = to_h
        if voyage and not entry.voyage:
            entry.voyage, entry.hired_from_h = voyage, from_h
        if kind == "sail":
            entry.depart_h = from_h if entry.depart_h is None else entry.depart_h
            entry.arrive_h = to_h
            entry.sailing_h += to_h - from_h
        elif kind == "moor":
            entry.moor_h = from_h if entry.moor_h is None else entry.moor_h
            entry.mooring_h += to_h - from_h
        elif kind == "pump":
            entry.start_h = from_h if entry.start_h is None else entry.start_h
            entry.pumping_h += to_h - from_h
            entry.volume_m3 += volume_m3
    return call_log


def _opened(inputs: SimulationInput, event: Event, before: Entry | None) -> Entry:
    """Within a voyage, the hire of a call runs on from the end of the one before."""
    tanker, legs = inputs.ships[event.ship]
    if before is None:
        cargo_m3, free_h, voyage = tanker.cargo_m3, tanker.available_h, int(tanker.cargo_m3 > 0)
    else:
        cargo_m3, free_h = before.cargo_m3, before.end_h
        voyage = before.voyage if event.voyage == before.voyage else 0
    return Entry(event.ship, event.call, legs[event.call], cargo_m3, voyage, free_h if voyage else None)
