"""What became of each named cargo in a replay."""

from collections.abc import Iterator
from typing import NamedTuple

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.itineraries import Window
from fgsp._auditing.outcome import CargoOutcome
from fgsp._auditing.wording import in_words
from sim.events import HOURS, VOLUME_M3, Event

AS_PLANNED = "planned so"
_MOST_CAUSES = 3


class Appointment(NamedTuple):
    """A planned lift or delivery of a named cargo."""

    window: Window
    ship: str
    call: int
    place: str
    entry: Entry | None  # none: the call is never made

    @property
    def start_h(self) -> float | None:
        return self.entry.start_h if self.entry else None

    @property
    def late_h(self) -> float:
        late_h = 0.0 if self.start_h is None else self.start_h - self.window.to_h
        return late_h if late_h > HOURS else 0.0

    @property
    def missed(self) -> bool:
        return self.entry is None or self.late_h > 0

    @property
    def late_cost(self) -> float:
        return 0.0 if self.start_h is None else self.window.late_cost(self.start_h)


def appointments(run: Replayed) -> Iterator[Appointment]:
    for name, ship in run.inputs.ships.items():
        for call, leg in enumerate(ship.legs):
            for window in leg.windows:
                yield Appointment(window, name, call, leg.place.name, run.made(name, call))


def cause_of_delay(run: Replayed, ship: str, call: int) -> str:
    """Why a call starts when it does, or never: its ship's setbacks since it was on schedule, in order."""
    entry = run.made(ship, call)
    if entry is None or entry.start_h is None:
        last = run.call_log[ship][-1]
        cause = last.events[-1].cause
        return in_words(cause, last.leg) if cause else "the call is never made"
    if entry.start_h <= entry.leg.call.start_h + HOURS:
        return AS_PLANNED
    setbacks = [pair for pair in run.since_on_time(entry, entry.start_h) if _loses_time(pair[1])]
    causes = dict.fromkeys(in_words(event.cause, at.leg) for at, event in setbacks[::-1] if event.cause)
    first, *later = causes or ["the ship cannot be there sooner"]
    return ", then ".join([first, *later[1 - _MOST_CAUSES :]])


def _loses_time(event: Event) -> bool:
    return event.kind == "wait" or event.pace < 1


def cargo_outcomes(run: Replayed) -> Iterator[CargoOutcome]:
    """Those on board at the start, then the nominated ones."""
    register = run.inputs.register
    by_cargo: dict[str, list[Appointment]] = {name: [] for name in register.cargoes}
    for appointment in appointments(run):
        by_cargo[appointment.window.cargo].append(appointment)
    carriers = {lot.cargo: ship.name for ship in run.inputs.fleet for lot in ship.hold}
    for name, planned in by_cargo.items():
        kept = {one.window.kind: one for one in reversed(planned) if one.entry}
        lift, delivery, nominated = kept.get("laycan"), kept.get("delivery"), register.nominated.get(name)
        outside = bool(lift and run.inputs.ships[lift.ship].outside)
        volume_m3 = 0.0 if nominated else register.cargoes[name].volume_m3
        if lift and lift.entry:
            volume_m3 = lift.entry.volume_m3
        missed = next((one for one in planned if one.missed), None)
        cause = cause_of_delay(run, missed.ship, missed.call) if missed else None
        if cause == AS_PLANNED:
            cause = run.inputs.plan.cause_of(cargo=name) or cause
        if not cause and ((nominated and not lift) or (volume_m3 > VOLUME_M3 and not (outside or delivery))):
            cause = "not in the plan"
        yield CargoOutcome(
            cargo=name,
            fpso=nominated.fpso if nominated else None,
            grade=register.grades[name],
            ship=lift.ship if lift and not outside else carriers.get(name),
            outside=outside,
            lifted_h=lift.start_h if lift else None,
            volume_m3=volume_m3,
            port=delivery.place if delivery else None,
            delivered_h=delivery.start_h if delivery else None,
            lift_late_h=lift.late_h if lift else 0.0,
            delivery_late_h=delivery.late_h if delivery else 0.0,
            late_cost=sum((one.late_cost for one in planned), 0.0),
            cause=cause,
        )
