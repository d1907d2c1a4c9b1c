"""Ships that the replay shows to be late, out of their hours, or stuck."""

from collections.abc import Iterator
from itertools import groupby

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.outcome import Violation
from fgsp._auditing.rules.forms import about_call
from fgsp._auditing.wording import hours, in_words
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso
from sim.events import HOURS, VOLUME_M3


def _at(run: Replayed, kind: str, entry: Entry, hour: float, text: str, late_h: float = 0.0) -> Violation:
    return about_call(kind, run.inputs.ships[entry.ship], entry.leg, text, hour=hour, late_h=late_h)


def on_time(run: Replayed, display: Display) -> Iterator[Violation]:
    """Undisturbed, a ship has nothing to wait for but the plan's own hours.

    So this is also the rule on berths, closures, mooring hours, and the oil or room that a call needs.
    """
    for entry in () if run.inputs.disturbances else run.entries():
        leg, place = entry.leg, entry.leg.place.name
        wait = next(
            (e for e in entry.events if e.kind == "wait" and e.cause and e.cause.kind != "schedule"), None
        )
        if wait and wait.cause:
            text = f"has to wait {hours(wait.to_h - wait.from_h)} for its call at {place}"
            yield _at(run, wait.cause.kind, entry, wait.from_h, f"{text}: {in_words(wait.cause, leg)}")
        elif entry.depart_h is not None and entry.depart_h > leg.depart_h + HOURS:
            text = f"leaves for {place} {hours(entry.depart_h - leg.depart_h)} late: it is not free sooner"
            yield _at(run, "late", entry, leg.depart_h, text)
        elif entry.start_h is not None and entry.start_h > leg.call.start_h + HOURS:
            text = f"starts at {place} {hours(entry.start_h - leg.call.start_h)} late"
            yield _at(run, "late", entry, leg.call.start_h, f"{text}: it cannot be moored sooner")


def lift_window(run: Replayed, display: Display) -> Iterator[Violation]:
    """Under the single-visit rules the horizon also limits the return to port."""
    scenario = run.inputs.scenario
    for entry in run.entries():
        place, start_h = entry.leg.place, entry.start_h
        if start_h is None or not (entry.leg.lifts or scenario.rules == "single-visit"):
            continue
        earliest_h, latest_h, limit = 0.0, scenario.horizon_h, "the horizon"
        if isinstance(place, Fpso):
            earliest_h = place.earliest_h
            if place.latest_h is not None and place.latest_h < latest_h:
                latest_h, limit = place.latest_h, "its window closes"
        if start_h < earliest_h - HOURS:
            text = f"{hours(earliest_h - start_h)} before its window opens at {display.moment(earliest_h)}"
            yield _at(run, "window", entry, start_h, f"starts at {place.name} {text}")
        elif start_h > latest_h + HOURS:
            text = f"{hours(start_h - latest_h)} after {limit} at {display.moment(latest_h)}"
            yield _at(run, "window", entry, start_h, f"starts at {place.name} {text}", start_h - latest_h)


def required_lift(run: Replayed, display: Display) -> Iterator[Violation]:
    visited = {entry.leg.place.name for entry in run.entries() if entry.start_h is not None}
    for fpso in run.inputs.scenario.fpsos:
        if fpso.latest_h is not None and fpso.name not in visited:
            text = f"{fpso.name} must be lifted by {display.moment(fpso.latest_h)}, and never is."
            yield Violation("window", fpso.name, fpso.latest_h, text)


def off_hire(run: Replayed, display: Display) -> Iterator[Violation]:
    for name, ship in run.inputs.ships.items():
        periods = ship.vessel.off_hire or ()
        for _, group in groupby(run.call_log[name] if periods else (), key=lambda entry: entry.voyage):
            calls = list(group)
            first = calls[0]
            # Without the programme's fields, a ship that starts laden may sit out its time off hire.
            from_h = first.hired_from_h if run.inputs.register.is_programme else first.depart_h
            if first.depart_h is None or from_h is None:
                continue
            for period in periods:
                if from_h < period.to_h - HOURS and calls[-1].end_h > period.from_h + HOURS:
                    when = display.moment(period.from_h)
                    text = f"{name} is still on voyage {first.voyage} when it goes off hire at {when}."
                    yield Violation("off_hire", first.leg.place.name, period.from_h, text, name)


def stranded(run: Replayed, display: Display) -> Iterator[Violation]:
    for name, ship in run.inputs.ships.items():
        last = run.call_log[name][-1]
        event, place = last.events[-1], last.leg.place.name
        laden = last.cargo_m3 > VOLUME_M3 and not ship.outside
        cargo = f"{display.amount(last.cargo_m3)} on board"
        if event.kind == "stranded" and event.cause:
            if event.cause.kind == "out" and last.leg is ship.legs[-1] and ship.turns_back(last.leg):
                continue
            stuck = (
                last.events[-2] if len(last.events) > 1 and last.events[-2].cause == event.cause else event
            )
            text = f"never makes its call at {place} ({in_words(event.cause, last.leg)})"
            if later := len(ship.legs) - last.call - 1:
                text += f", nor the {later} after it"
            if laden:
                yield _at(run, "stranded", last, stuck.from_h, f"{text}, and is left with {cargo}")
            else:
                yield _at(run, "shortfall", last, stuck.from_h, text)
        elif laden:
            yield _at(run, "stranded", last, last.end_h, f"finishes at {place} with {cargo}")
