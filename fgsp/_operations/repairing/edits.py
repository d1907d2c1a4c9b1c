"""Telling what a scheduler means to keep."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import inf
from statistics import mode

from fgsp._io.schedule.edits import Edit, EditedPlan
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import OUTSIDE, outside_call
from fgsp._operations.revising.choice import bare
from fgsp._operations.revising.kept import PINNED, Fields, Kept
from fgsp._operations.revising.restowing import misfits
from fgsp._operations.revising.retiming import legs_of, pumping_h
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Stowage

LIFT_WEIGHT = 10  # changing another lift costs this many times what it would in a replan


def intended(scenario: Scenario, given: Plan | EditedPlan) -> tuple[Plan, Kept]:
    """The plan with each ship's calls in order, and the cells to keep.

    A file that keeps no record of its edits shows them all the same: as lifts that no longer fit the calls
    around them.
    """
    plan, edits, outside = (given, {}, {}) if isinstance(given, Plan) else given
    navigator = Navigator(scenario)
    stowage = Stowage(scenario)
    edited = {}
    plan = plan.replace(ships=tuple(_with_blank_starts_placed(scenario, ship, edits) for ship in plan.ships))
    for ship in plan.ships:
        for index, call in enumerate(ship.calls):
            if (edit := edits.get((ship.name, index))) and edit.changed:
                edited[ship.name, call.place, call.start_h] = _meant(edit, stowage.lifts(call))
    for lift in plan.outside_lifts:
        if (edit := outside.get(lift.cargo)) and edit.changed:
            call = outside_call(scenario, lift)
            edited[OUTSIDE, call.place, call.start_h] = PINNED - edit.missing
    if not edited and not any(edit.was for edit in edits.values()):
        for ship in plan.ships:
            suspects = _out_of_step(navigator, stowage, ship)
            edited |= {(ship.name, call.place, call.start_h): PINNED for call in suspects}
    ships = tuple(_in_order(stowage, _at_usual_speed(plan, ship, edits)) for ship in plan.ships)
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


def _out_of_step(navigator: Navigator, stowage: Stowage, ship: Ship) -> Iterator[Call]:
    scenario = navigator.scenario
    legs = legs_of(navigator, ship, Kept())
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    hold = scenario.particulars(tanker, ship.name).on_board
    for index, (call, place, _, _) in enumerate(legs):
        end_h = call.start_h + pumping_h(place, call.volume_m3)
        is_early = call.start_h < call.depart_h + legs[index].needs_h(call.knots) - HOURS_TOLERANCE
        is_late = any(later.call.depart_h < end_h - HOURS_TOLERANCE for later in legs[index + 1 : index + 2])
        if stowage.lifts(call) and (is_early or is_late):
            yield call
    if list(misfits(stowage, tanker, hold, ship.calls)):  # a voyage that is wrong upsets those after it
        voyages = _voyages(stowage, ship)
        for voyage in voyages[1 if voyages and not stowage.lifts(voyages[0][0]) else 0 :]:
            if list(misfits(stowage, tanker, (), voyage)):
                yield from (call for call in voyage if stowage.lifts(call))


def _voyages(stowage: Stowage, ship: Ship) -> list[list[Call]]:
    """Runs of lifts, each with the discharges that follow it."""
    voyages: list[list[Call]] = []
    for call in ship.calls:
        if not voyages or (stowage.lifts(call) and not stowage.lifts(voyages[-1][-1])):
            voyages.append([])
        voyages[-1].append(call)
    return voyages


def _in_order(stowage: Stowage, ship: Ship) -> Ship:
    """A lift that was moved past others takes along the discharges that follow it."""
    starts = [call.start_h for call in ship.calls if stowage.lifts(call)]
    if starts == sorted(starts):
        return ship
    runs: list[list[Call]] = []
    for call in ship.calls:
        runs += [[]] if not runs or stowage.lifts(call) else []
        runs[-1].append(call)
    runs.sort(key=lambda run: (stowage.lifts(run[0]), run[0].start_h))
    return ship.replace(calls=tuple(call for run in runs for call in run))
