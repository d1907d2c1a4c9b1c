"""From a loss, back through the recorded waits, to what set it off."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from fgsp._auditing.call_log import Entry
from fgsp._auditing.replay import Replayed
from fgsp._auditing.simulation_input import SimulationInput
from fgsp._auditing.wording import described, hours, in_words, moment, volume
from fgsp._model.display import Display
from fgsp._studies.whatif.outcome import Chain
from sim.events import HOURS, Event, Loss

_MOST_SETBACKS = 3  # told of one ship
_LEAST_SHARE = 0.05  # of its largest
_MOST_STEPS = 12


class Booking(NamedTuple):
    planned_h: float
    ship: str
    call: int


class _Setback(NamedTuple):
    hour: float
    lost_h: float
    text: str
    holder: Entry | None = None  # of the berth waited for


def bookings(inputs: SimulationInput) -> dict[str, list[Booking]]:
    """Each place's planned calls, in order."""
    by_place = defaultdict(list)
    for ship, itinerary in inputs.ships.items():
        for index, leg in enumerate(itinerary.legs):
            by_place[leg.place.name].append(Booking(leg.call.start_h, ship, index))
    return {place.name: sorted(by_place[place.name]) for place in inputs.scenario.places}


def made(call_log: Mapping[str, list[Entry]], ship: str, call: int) -> Entry | None:
    calls = call_log[ship]
    return calls[call] if call < len(calls) and calls[call].start_h is not None else None


def awaited(planned: list[Booking], call_log: Mapping[str, list[Entry]], loss: Loss) -> Booking | None:
    """The call that a place was waiting for while it lost, if one was due."""
    for booking in planned:
        if booking.planned_h > loss.to_h + HOURS:
            break
        entry = made(call_log, booking.ship, booking.call)
        if entry is None or entry.end_h > loss.from_h:
            return booking
    return None


def chains(planned: Replayed, run: Replayed, display: Display) -> Iterator[Chain]:
    """One for each loss that the plan does not have as it stands."""
    due = bookings(run.inputs)
    fpsos = {fpso.name for fpso in run.inputs.scenario.fpsos}
    for place, tank in run.tanks.items():
        foreseen = planned.tanks[place].losses()
        for loss in tank.losses():
            if any(old.from_h <= loss.from_h + HOURS and loss.to_h <= old.to_h + HOURS for old in foreseen):
                continue
            steps = [*_surplus(run, due[place], place, loss, display)]
            if booking := awaited(due[place], run.call_log, loss):
                steps += _late_call(run, booking, place, loss, display)
            steps = steps or [f"{place} is left too little margin by the order or size of earlier calls."]
            verb, fate = ("shuts in", "lost") if place in fpsos else ("runs dry", "unmet")
            when = f"at {moment(display, loss.from_h)} for {hours(loss.to_h - loss.from_h)}"
            yield Chain(
                place, *loss, (*steps, f"{place} {verb} {when}: {volume(display, loss.volume_m3)} {fate}.")
            )


def _surplus(run: Replayed, due: list[Booking], place: str, loss: Loss, display: Display) -> Iterator[str]:
    """What brought the place to its limit sooner than planned."""
    for d in run.inputs.disturbances:
        if (
            d.kind == "production"
            and d.target == place
            and (d.percent or 0) > 0
            and (d.from_h or 0) < loss.to_h
        ):
            yield described(d, display)
    for _, ship, call in due:
        entry = made(run.call_log, ship, call)
        if (
            entry
            and entry.end_h <= loss.from_h
            and (event := entry.events[-1]).kind == "short"
            and event.cause
        ):
            less = volume(display, event.volume_m3)
            yield f"{ship} moves {less} less than planned at {place}: {in_words(event.cause, entry.leg)}."


def _late_call(run: Replayed, booking: Booking, place: str, loss: Loss, display: Display) -> list[str]:
    entry = made(run.call_log, booking.ship, booking.call)
    if entry is None or entry.start_h is None:
        last = run.call_log[booking.ship][-1]
        return [*_history(run, last, inf, display), f"{booking.ship} never makes its call at {place}."]
    steps = _history(run, entry, max(entry.start_h, loss.to_h), display)
    if (late_h := entry.start_h - booking.planned_h) > HOURS:
        steps.append(f"{entry.ship} starts at {place} {hours(late_h)} late.")
    return steps


def _history(run: Replayed, entry: Entry, until_h: float, display: Display) -> list[str]:
    """Why a ship was behind by an hour of this call; and if for want of a berth, why its holder was."""
    steps: list[str] = []
    seen = set()
    while (entry.ship, entry.call) not in seen:
        seen.add((entry.ship, entry.call))
        setbacks = sorted(_setbacks(run, entry, until_h, display), key=lambda setback: -setback.lost_h)
        blamed = _passed_on(setbacks)
        steps[:0] = _worth_telling(setbacks, blamed)
        if blamed is None or blamed.holder is None:
            break
        entry, until_h = blamed.holder, inf
        overstay = hours(_overstay_h(entry))
        steps.insert(0, f"{entry.ship} leaves its berth at {entry.leg.place.name} {overstay} late.")
    if (untold := len(steps) - _MOST_STEPS) > 1:
        half = _MOST_STEPS // 2
        steps[half:-half] = [f"The delay passes on through {untold} more steps."]
    return steps


def _passed_on(setbacks: list[_Setback]) -> _Setback | None:
    """The longest wait behind a late ship, unless the ship had lost more on its own account before."""
    own_h = inf
    for setback in setbacks:
        if setback.holder is None:
            own_h = min(own_h, setback.hour)
        elif setback.hour < own_h and _overstay_h(setback.holder) > HOURS:
            return setback
    return None


def _worth_telling(setbacks: list[_Setback], blamed: _Setback | None) -> list[str]:
    """The largest, and the first however small: it is the root of the others."""
    in_order = sorted(setbacks, key=lambda setback: setback.hour)
    largest = [s for s in setbacks[:_MOST_SETBACKS] if s.lost_h >= setbacks[0].lost_h * _LEAST_SHARE]
    return [s.text for s in in_order if any(s is told for told in (in_order[0], blamed, *largest))]


def _planned_pumping_h(entry: Entry) -> float:
    place = entry.leg.place
    return place.transfer_h + (entry.volume_m3 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0.0)


def _overstay_h(entry: Entry) -> float:
    return entry.end_h - entry.leg.call.start_h - _planned_pumping_h(entry)


def _setbacks(run: Replayed, last: Entry, until_h: float, display: Display) -> Iterator[_Setback]:
    """Each loss of time since the ship was last on schedule. Slow going is summed up."""
    slow: defaultdict[str, dict[int, tuple[float, float]]] = defaultdict(dict)
    for entry, event in _since_on_time(run, last, until_h):
        leg = entry.leg
        if event.kind == "wait":
            yield _wait(run, entry, event, display)
        elif event.kind == "sail":
            slow["sailing slowly"][entry.call] = event.from_h, entry.sailing_h - leg.nm / leg.speed.knots
        elif event.kind == "pump":
            lost_h = entry.pumping_h - _planned_pumping_h(entry)
            slow[f"pumping slowly at {leg.place.name}"][entry.call] = event.from_h, lost_h
    for doing, by_call in slow.items():
        if (lost_h := sum(lost_h for _, lost_h in by_call.values())) > HOURS:
            calls = f", over {len(by_call)} calls" if len(by_call) > 1 else ""
            yield _Setback(
                min(by_call.values())[0], lost_h, f"{last.ship} loses {hours(lost_h)} {doing}{calls}."
            )


def _since_on_time(run: Replayed, last: Entry, until_h: float) -> Iterator[tuple[Entry, Event]]:
    """The events that have a cause, latest first."""
    for entry in reversed(run.call_log[last.ship][: last.call + 1]):
        for event in reversed(entry.events):
            if event.cause and event.from_h < until_h:
                if event.cause.kind == "schedule":
                    return
                yield entry, event
        if entry.depart_h is not None and entry.depart_h <= entry.leg.call.depart_h + HOURS:
            return


def _wait(run: Replayed, entry: Entry, event: Event, display: Display) -> _Setback:
    assert event.cause is not None
    cause, lost_h, place = event.cause, event.to_h - event.from_h, entry.leg.place.name
    for_good = entry.events[-1].kind == "stranded" and event is entry.events[-2]
    when = f"{'for good' if for_good else 'for ' + hours(lost_h)} from {moment(display, event.from_h)}"
    if cause.kind in ("delay", "out", "off_hire"):
        text = f"{entry.ship} is {in_words(cause, entry.leg)} {when}."
    else:
        text = f"{entry.ship} waits at {place} {when}: {in_words(cause, entry.leg)}."
    holder = (
        run.call_log[cause.ship][cause.call] if cause.ship is not None and cause.call is not None else None
    )
    return _Setback(event.from_h, lost_h, text, holder)
