"""Kept hours and volumes that break a rule by themselves, so that no change to other calls can help."""

from collections.abc import Iterator
from typing import NamedTuple

from fgsp._auditing.itineraries import Leg
from fgsp._auditing.outcome import Violation
from fgsp._auditing.replay import replayed
from fgsp._auditing.rules.table import violations_in
from fgsp._auditing.wording import in_words
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import OUTSIDE, Booking
from fgsp._operations.revising.kept import Kept
from sim.events import Cause

# For the kinds of violation that depend on no other call.
_FIELD_AT_FAULT = dict.fromkeys(("closed", "laycan", "window"), "start_h")
_FIELD_AT_FAULT |= dict.fromkeys(("parcel", "min_lift", "min_transfer", "cargo"), "volume_m3")


class Impossible(NamedTuple):
    booking: Booking
    field: str
    why: str  # a sentence


def impossible_edits(scenario: Scenario, plan: Plan, kept: Kept) -> Iterator[Impossible]:
    run = replayed(scenario, plan)
    violations = violations_in(run, Display.of(scenario))
    mooring_hours = {place.name: place.mooring_hours for place in run.inputs.world.places}
    for ship in run.inputs.ships.values():
        for leg in ship.legs:
            booking = Booking(OUTSIDE if ship.outside else ship.name, leg.call)
            if not (fields := kept.of(*booking)) >= {"ship", "place"}:
                continue
            hours = mooring_hours[leg.place.name]
            moor_h = leg.call.start_h - leg.place.mooring_h
            if "start_h" in fields and hours and hours.next_from(moor_h) > moor_h + HOURS_TOLERANCE:
                yield Impossible(booking, "start_h", f"It is {in_words(Cause('mooring_hours'), leg)}.")
            for violation in violations:
                field = _FIELD_AT_FAULT.get(violation.kind, "")
                is_own = violation.ship == (None if ship.outside else ship.name)
                if field in fields and is_own and _is_about(violation, leg):
                    yield Impossible(booking, field, violation.message)


def _is_about(violation: Violation, leg: Leg) -> bool:
    """A wait for a closure is dated by its beginning, and the other violations by the lift's start."""
    if violation.hour is None or violation.place != leg.place.name:
        return False
    if violation.kind == "closed":
        return abs(violation.hour - (leg.call.start_h - leg.place.mooring_h)) <= HOURS_TOLERANCE
    return leg.lifts and abs(violation.hour - leg.call.start_h) <= HOURS_TOLERANCE
