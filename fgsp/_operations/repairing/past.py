"""What of a plan has happened by its present hour, and so cannot be changed."""

from collections.abc import Iterator
from dataclasses import replace

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import OUTSIDE, Booking, bookings
from fgsp._operations.revising.kept import PINNED, Fields, Kept
from fgsp._operations.revising.outlook import present_h
from fgsp._operations.revising.refitting import instance_of

UNDER_WAY: Fields = frozenset({"ship", "place", "depart_h", "knots"})  # of a call that its ship has left for
BEGUN: Fields = PINNED | UNDER_WAY


def present_for(plan: Plan, kept: Kept) -> float:
    """The plan's present hour.

    Older replans did not record it. For those it is the last onset of a disturbance before the first edit.
    """
    if "at_h" in plan.model_fields_set:
        return present_h(plan)
    first_edit_h = min((start_h for _, _, start_h in kept.edited), default=0.0)
    onsets = (disturbance.from_h or 0.0 for disturbance in plan.disturbances)
    return max([present_h(plan), *(hour for hour in onsets if hour <= first_edit_h)])


def fixed_by(scenario: Scenario, plan: Plan, now_h: float) -> Iterator[tuple[Booking, Fields]]:
    """Each call, with those of its fields that are history."""
    instance = instance_of(scenario, plan.ships) if now_h else None
    before_h = now_h - HOURS_TOLERANCE
    for booking in bookings(scenario, plan):
        ship, call = booking
        if instance and call.start_h - instance.terms_of(ship, call.place).mooring_h < before_h:
            yield booking, PINNED if ship == OUTSIDE else BEGUN
        elif ship != OUTSIDE and (call.diversions or (now_h and call.depart_h < before_h)):
            yield booking, UNDER_WAY
        else:
            yield booking, frozenset()


def with_past(scenario: Scenario, plan: Plan, kept: Kept, now_h: float) -> Kept:
    edited = dict(kept.edited)
    for (ship, call), fields in fixed_by(scenario, plan, now_h):
        if fields:
            edited[ship, call.place, call.start_h] = fields | kept.of(ship, call)
    return replace(kept, edited=edited)
