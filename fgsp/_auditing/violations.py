"""The violations that only the replay shows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby

from fgsp._auditing.call_log import Entry
from fgsp._auditing.costs import loss_price
from fgsp._auditing.outcome import TankOutcome, Violation
from fgsp._auditing.simulation_input import SimulationInput
from fgsp._auditing.wording import hours, in_words, moment, volume
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso, Scenario, Tanker
from sim.events import HOURS, VOLUME_M3


def replay_violations(
    inputs: SimulationInput,
    call_log: Mapping[str, list[Entry]],
    tanks: tuple[TankOutcome, ...],
    display: Display,
) -> Iterator[Violation]:
    yield from _losses(inputs, tanks, display)
    for ship, calls in call_log.items():
        for entry in calls:
            if not inputs.disturbances:
                yield from _lateness(entry)
            yield from _window(inputs.scenario, entry, display)
            yield from _shortfall(entry, bool(inputs.disturbances), display)
        yield from _off_hire(inputs.ships[ship].tanker, calls, display)
        yield from _ending(calls[-1], len(inputs.ships[ship].legs), display)
    visited = {e.leg.place.name for calls in call_log.values() for e in calls if e.start_h is not None}
    for fpso in inputs.scenario.fpsos:
        if fpso.latest_h is not None and fpso.name not in visited:
            text = f"{fpso.name} must be lifted by {moment(display, fpso.latest_h)}, and never is."
            yield Violation("window", fpso.name, fpso.latest_h, text)


def _at(kind: str, entry: Entry, hour: float, text: str) -> Violation:
    return Violation(kind, entry.leg.place.name, hour, f"{entry.ship} {text}.", entry.ship)


def _losses(inputs: SimulationInput, tanks: tuple[TankOutcome, ...], display: Display) -> Iterator[Violation]:
    places = {place.name: place for place in inputs.scenario.places}
    declare_losses: defaultdict[str, float] = defaultdict(float)
    for loss in inputs.plan.losses:
        declare_losses[loss.place] += loss.volume_m3
    for tank in tanks:
        place = places[tank.place]
        allowed = 0.0 if loss_price(place) is None else declare_losses[place.name]
        if allowed and tank.lost_m3 <= allowed + VOLUME_M3:
            continue
        kind, verb, fate = (
            ("shut_in", "shuts in", "lost")
            if isinstance(place, Fpso)
            else ("unmet_demand", "runs dry", "unmet")
        )
        beyond = f" The plan declares {display.volume(allowed)} there in all." if allowed else ""
        for spell in tank.spells:
            when = f"at {moment(display, spell.from_h)} for {hours(spell.to_h - spell.from_h)}"
            text = f"{place.name} {verb} {when}: {volume(display, spell.volume_m3)} {fate}.{beyond}"
            yield Violation(kind, place.name, spell.from_h, text)


def _lateness(entry: Entry) -> Iterator[Violation]:
    """Undisturbed, a ship has nothing to wait for but the plan's own hours."""
    call, place = entry.leg.call, entry.leg.place.name
    for event in entry.events:
        if event.kind == "wait" and event.cause and event.cause.kind != "schedule":
            text = f"has to wait {hours(event.to_h - event.from_h)} for its call at {place}"
            yield _at(event.cause.kind, entry, event.from_h, f"{text}: {in_words(event.cause, entry.leg)}")
            return
    if entry.depart_h is not None and entry.depart_h > call.depart_h + HOURS:
        text = f"leaves for {place} {hours(entry.depart_h - call.depart_h)} late: it is not free sooner"
        yield _at("late", entry, call.depart_h, text)
    elif entry.start_h is not None and entry.start_h > call.start_h + HOURS:
        text = f"starts at {place} {hours(entry.start_h - call.start_h)} late: it cannot be moored sooner"
        yield _at("late", entry, call.start_h, text)


def _window(scenario: Scenario, entry: Entry, display: Display) -> Iterator[Violation]:
    place, start_h = entry.leg.place, entry.start_h
    if start_h is None or not (entry.lifts or scenario.rules == "single-visit"):
        return
    earliest_h, latest_h, limit = 0.0, scenario.horizon_h, "the horizon"
    if isinstance(place, Fpso):
        earliest_h = place.earliest_h
        if place.latest_h is not None and place.latest_h < latest_h:
            latest_h, limit = place.latest_h, "its window closes"
    if start_h < earliest_h - HOURS:
        text = f"{hours(earliest_h - start_h)} before its window opens at {moment(display, earliest_h)}"
        yield _at("window", entry, start_h, f"starts at {place.name} {text}")
    elif start_h > latest_h + HOURS:
        text = f"{hours(start_h - latest_h)} after {limit} at {moment(display, latest_h)}"
        yield _at("window", entry, start_h, f"starts at {place.name} {text}")


def _shortfall(entry: Entry, disturbed: bool, display: Display) -> Iterator[Violation]:
    event = entry.events[-1]
    if event.kind != "short" or event.cause is None:
        return
    # An empty ship follows from a short lift, and undisturbed a full one from an overload: both are listed.
    if event.cause.kind == "stock" or (disturbed and event.cause.kind == "capacity"):
        text = (
            f"moves {volume(display, event.volume_m3)} less than planned "
            f"at {entry.leg.place.name}: {in_words(event.cause, entry.leg)}"
        )
        yield _at("shortfall", entry, entry.start_h or 0.0, text)


def _off_hire(tanker: Tanker, calls: list[Entry], display: Display) -> Iterator[Violation]:
    if not tanker.off_hire:
        return
    for _, group in groupby(calls, key=lambda entry: entry.voyage):
        first, *rest = group
        if first.depart_h is None:
            continue
        end_h = (rest[-1] if rest else first).end_h
        for period in tanker.off_hire:
            if first.depart_h < period.to_h - HOURS and end_h > period.from_h + HOURS:
                text = f"is still on voyage {first.voyage} when it goes off hire"
                yield _at("off_hire", first, period.from_h, f"{text} at {moment(display, period.from_h)}")


def _ending(last: Entry, planned_calls: int, display: Display) -> Iterator[Violation]:
    event, place = last.events[-1], last.leg.place.name
    laden = last.cargo_m3 > VOLUME_M3
    cargo = f"{volume(display, last.cargo_m3)} on board"
    if event.kind == "stranded" and event.cause:
        stuck = last.events[-2] if len(last.events) > 1 and last.events[-2].cause == event.cause else event
        text = f"never makes its call at {place} ({in_words(event.cause, last.leg)})"
        if later := planned_calls - last.call - 1:
            text += f", nor the {later} after it"
        if laden:
            yield _at("stranded", last, stuck.from_h, f"{text}, and is left with {cargo}")
        else:
            yield _at("shortfall", last, stuck.from_h, text)
    elif laden:
        yield _at("stranded", last, last.end_h, f"finishes at {place} with {cargo}")
