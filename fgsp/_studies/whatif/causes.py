"""From a loss or a late cargo, back through the recorded waits, to what set it off."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.cargoes import appointments
from fgsp._auditing.rules.tanks import loss_in_words
from fgsp._auditing.simulation_input import SimulationInput
from fgsp._auditing.wording import described, hours, in_words
from fgsp._model.display import Display
from fgsp._studies.whatif.outcome import Chain
from sim.events import HOURS, Event, Loss
from sim.tank import TankName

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


def bookings(inputs: SimulationInput) -> dict[TankName, list[Booking]]:
    """The planned calls that work each tank, in order."""
    by_tank = defaultdict(list)
    for ship, itinerary in inputs.ships.items():
        for index, leg in enumerate(itinerary.legs):
            for grade in {None, *(lot.grade for lot in leg.lots)}:
                by_tank[TankName(leg.place.name, grade)].append(Booking(leg.call.start_h, ship, index))
    return {name: sorted(by_tank[name]) for name in inputs.tanks}


def awaited(planned: list[Booking], run: Replayed, loss: Loss) -> Booking | None:
    """The call that a tank was waiting for while it lost, if one was due."""
    for booking in planned:
        if booking.planned_h > loss.to_h + HOURS:
            break
        entry = run.made(booking.ship, booking.call)
        if entry is None or entry.end_h > loss.from_h:
            return booking
    return None


def chains(planned: Replayed, run: Replayed, display: Display) -> Iterator[Chain]:
    """One for each loss, and each missed laycan or delivery, that the plan does not have as it stands."""
    yield from _loss_chains(planned, run, display)
    yield from _cargo_chains(planned, run, display)


def _loss_chains(planned: Replayed, run: Replayed, display: Display) -> Iterator[Chain]:
    due = bookings(run.inputs)
    for name, tank in run.tanks.items():
        place, foreseen = name.place, planned.tanks[name].losses()
        for loss in tank.losses():
            if any(old.from_h <= loss.from_h + HOURS and loss.to_h <= old.to_h + HOURS for old in foreseen):
                continue
            steps = [*_surplus(run, due[name], place, loss, display)]
            if booking := awaited(due[name], run, loss):
                steps += _late_call(run, booking, place, loss.to_h, display)
            steps = steps or [f"{place} is left too little margin by the order or size of earlier calls."]
            yield Chain(place, *loss, (*steps, loss_in_words(run, name, loss, display)), grade=name.grade)


def _cargo_chains(planned: Replayed, run: Replayed, display: Display) -> Iterator[Chain]:
    for old, new in zip(appointments(planned), appointments(run), strict=True):
        if old.entry is None or (new.entry and new.late_h <= old.late_h + HOURS):
            continue
        window, end_h = new.window, run.inputs.world.end_h
        steps = _late_call(
            run, Booking(old.entry.leg.call.start_h, new.ship, new.call), new.place, 0, display
        )
        if new.start_h is None:
            steps.append(f"{window.cargo} is never {'lifted' if window.kind == 'laycan' else 'delivered'}.")
        else:
            what = "laycan" if window.kind == "laycan" else "delivery window"
            cost = f", at a cost of {display.money(new.late_cost)}" if new.late_cost else ""
            ends = f"which ends at {display.moment(window.to_h)}"
            steps.append(f"{window.cargo} misses its {what}, {ends}, by {hours(new.late_h)}{cost}.")
        from_h = min(window.to_h, end_h)
        yield Chain(new.place, from_h, new.start_h or end_h, 0.0, tuple(steps), window.cargo, new.late_cost)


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
        entry = run.made(ship, call)
        if (
            entry
            and entry.end_h <= loss.from_h
            and (event := entry.events[-1]).kind == "short"
            and event.cause
        ):
            less = display.amount(event.volume_m3)
            yield f"{ship} moves {less} less than planned at {place}: {in_words(event.cause, entry.leg)}."


def _late_call(run: Replayed, booking: Booking, place: str, until_h: float, display: Display) -> list[str]:
    entry = run.made(booking.ship, booking.call)
    if entry is None or entry.start_h is None:
        last = run.call_log[booking.ship][-1]
        return [*_history(run, last, inf, display), f"{booking.ship} never makes its call at {place}."]
    steps = _history(run, entry, max(entry.start_h, until_h), display)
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
    for entry, event in run.since_on_time(last, until_h):
        leg = entry.leg
        if event.kind == "wait":
            yield _wait(run, entry, event, display)
        elif event.kind == "sail":
            lost_h = entry.sailing_h - sum(stretch.sail_h for stretch in leg.stretches)
            slow["sailing slowly"][entry.call] = event.from_h, lost_h
        elif event.kind == "pump":
            lost_h = entry.pumping_h - _planned_pumping_h(entry)
            slow[f"pumping slowly at {leg.place.name}"][entry.call] = event.from_h, lost_h
    for doing, by_call in slow.items():
        if (lost_h := sum(lost_h for _, lost_h in by_call.values())) > HOURS:
            calls = f", over {len(by_call)} calls" if len(by_call) > 1 else ""
            yield _Setback(
                min(by_call.values())[0], lost_h, f"{last.ship} loses {hours(lost_h)} {doing}{calls}."
            )


def _wait(run: Replayed, entry: Entry, event: Event, display: Display) -> _Setback:
    assert event.cause is not None
    cause, lost_h, place = event.cause, event.to_h - event.from_h, entry.leg.place.name
    endless = entry.events[-1].kind == "stranded" and event is entry.events[-2]
    when = f"{'indefinitely' if endless else 'for ' + hours(lost_h)} from {display.moment(event.from_h)}"
    if cause.kind in ("delay", "out", "off_hire"):
        text = f"{entry.ship} is {in_words(cause, entry.leg)} {when}."
    else:
        text = f"{entry.ship} waits at {place} {when}: {in_words(cause, entry.leg)}."
    holder = (
        run.call_log[cause.ship][cause.call] if cause.ship is not None and cause.call is not None else None
    )
    return _Setback(event.from_h, lost_h, text, holder)
