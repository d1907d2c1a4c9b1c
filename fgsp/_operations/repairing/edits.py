"""Telling what a scheduler means to keep."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import inf
from statistics import mode
from typing import TypeVar

from fgsp._io.schedule.edits import Edit, EditedPlan
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import OUTSIDE, outside_call
from fgsp._operations.revising.choice import bare
from fgsp._operations.revising.kept import PINNED, Fields, Kept
from fgsp._operations.revising.refitting import instance_of
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.stowage import adds_up
from fgsp._solvers.continuous.timetable import legs, written_route

T = TypeVar("T")
LIFT_WEIGHT = 10  # changing another lift costs this many times what it would in a replan


def intended(scenario: Scenario, given: Plan | EditedPlan) -> tuple[Plan, Kept]:
    """The plan with each ship's calls in order, and the cells to keep.

    A file that keeps no record of its edits shows them all the same: as lifts that no longer fit the calls
    around them.
    """
    plan, edits, outside = (given, {}, {}) if isinstance(given, Plan) else given
    fpsos = {fpso.name for fpso in scenario.fpsos}
    edited = {}
    plan = plan.replace(ships=tuple(_with_blank_starts_placed(scenario, ship, edits) for ship in plan.ships))
    for ship in plan.ships:
        for index, call in enumerate(ship.calls):
            if (edit := edits.get((ship.name, index))) and edit.changed:
                edited[ship.name, call.place, call.start_h] = _meant(edit, call.place in fpsos)
    for lift in plan.outside_lifts:
        if (edit := outside.get(lift.cargo)) and edit.changed:
            call = outside_call(scenario, lift)
            edited[OUTSIDE, call.place, call.start_h] = PINNED - edit.missing
    if not edited and not any(edit.was for edit in edits.values()):
        instance = instance_of(scenario, plan.ships)
        for ship in plan.ships:
            suspects = _out_of_step(instance, fpsos, ship)
            edited |= {(ship.name, call.place, call.start_h): PINNED for call in suspects}
    ships = tuple(_in_order(fpsos, _at_usual_speed(plan, ship, edits)) for ship in plan.ships)
    return bare(plan).replace(ships=ships), Kept(edited, LIFT_WEIGHT)


def _meant(edit: Edit, lifts: bool) -> Fields:
    """Whoever changes one of a lift's terms means the others to stand. A discharge follows from its lifts."""
    terms = PINNED if lifts and edit.changed - {"depart_h", "knots"} else {"ship", "place"}
    return (edit.changed | terms) - (edit.missing - {"place"})


def _with_blank_starts_placed(scenario: Scenario, ship: Ship, edits: Mapping[tuple[str, int], Edit]) -> Ship:
    """A cargo with no start is lifted in the ship's longest break between voyages within its laycan."""
    cargoes = {cargo.name: cargo for cargo in scenario.cargoes}
    fpsos = {fpso.name for fpso in scenario.fpsos}
    calls = list(ship.calls)
    for index, call in enumerate(ship.calls):
        edit = edits.get((ship.name, index))
        if not (edit and "start_h" in edit.missing and call.cargo in cargoes):
            continue
        others = sorted((other for other in calls if other is not call), key=lambda other: other.start_h)
        from_h = call.start_h
        to_h = cargoes[call.cargo].to_h
        breaks = [
            (max(before.start_h if before else 0, from_h), min(after.start_h if after else inf, to_h))
            for before, after in pairwise([None, *others, None])
            if (before is None or before.place not in fpsos) and (after is None or after.place in fpsos)
        ]
        start_h, end_h = max(breaks, key=lambda hours: hours[1] - hours[0], default=(from_h, to_h))
        if start_h <= end_h and start_h != call.start_h:
            calls[index] = call.replace(start_h=start_h)
    return ship.replace(calls=tuple(calls))


def _at_usual_speed(plan: Plan, ship: Ship, edits: Mapping[tuple[str, int], Edit]) -> Ship:
    """A row with no speed gets the one that the plan uses most for that type of ship."""
    blank = {key for key, edit in edits.items() if "knots" in edit.missing}
    fleet = (other for other in plan.ships if other.tanker == ship.tanker)
    speeds = [c.knots for other in fleet for i, c in enumerate(other.calls) if (other.name, i) not in blank]
    calls = (
        call.replace(knots=mode(speeds)) if speeds and (ship.name, i) in blank else call
        for i, call in enumerate(ship.calls)
    )
    return ship.replace(calls=tuple(calls))


def _out_of_step(instance: Instance, fpsos: set[str], planned: Ship) -> Iterator[Call]:
    """The lifts that the ship cannot reach or leave as planned, or whose voyages' oil does not add up."""
    ship = instance.ship_named[planned.name]
    visits = written_route(instance, ship, planned.calls).visits
    route = list(legs(instance, ship, visits))
    for call, leg, onward in zip(planned.calls, route, [*route[1:], None], strict=False):
        is_early = leg.waiting_h < -HOURS_TOLERANCE
        is_late = onward is not None and onward.depart_h < leg.end_h - HOURS_TOLERANCE
        if call.place in fpsos and (is_early or is_late):
            yield call
    if not adds_up(instance, ship, visits):  # a voyage that is wrong upsets those after it
        empty = replace(ship, on_board={})
        for voyage in voyages_in(planned.calls, lambda call: call.place in fpsos):
            alone = written_route(instance, empty, voyage).visits
            if not adds_up(instance, empty, alone):
                yield from (call for call in voyage if call.place in fpsos)


def voyages_in(calls: Iterable[T], lifts: Callable[[T], bool]) -> list[list[T]]:
    """Runs of lifts, each with the discharges that follow it."""
    voyages: list[list[T]] = []
    for call in calls:
        if not voyages or (lifts(call) and not lifts(voyages[-1][-1])):
            voyages.append([])
        voyages[-1].append(call)
    return voyages


def _in_order(fpsos: set[str], ship: Ship) -> Ship:
    """A lift that was moved past others takes along the discharges that follow it."""
    starts = [call.start_h for call in ship.calls if call.place in fpsos]
    if starts == sorted(starts):
        return ship
    runs: list[list[Call]] = []
    for call in ship.calls:
        runs += [[]] if not runs or call.place in fpsos else []
        runs[-1].append(call)
    runs.sort(key=lambda run: (run[0].place in fpsos, run[0].start_h))
    return ship.replace(calls=tuple(call for run in runs for call in run))
