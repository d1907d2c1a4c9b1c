"""Telling what a scheduler means to keep."""

from collections.abc import Iterator

from fgsp._io.schedule.edits import EditedPlan
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import OUTSIDE, outside_call
from fgsp._operations.revising.choice import bare
from fgsp._operations.revising.kept import PINNED, Kept
from fgsp._operations.revising.restowing import misfits
from fgsp._operations.revising.retiming import legs_of, pumping_h
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Stowage

_LIFT_WEIGHT = 10


def intended(scenario: Scenario, given: Plan | EditedPlan) -> tuple[Plan, Kept]:
    """The plan with each ship's calls in order, and the cells to keep.

    A file that keeps no record of its edits shows them all the same: as lifts that no longer fit the calls
    around them.
    """
    plan, edits, outside = (given, {}, {}) if isinstance(given, Plan) else given
    navigator, stowage, edited = Navigator(scenario), Stowage(scenario), {}
    for ship in plan.ships:
        for index, call in enumerate(ship.calls):
            if (edit := edits.get((ship.name, index))) and edit.changed:
                edited[ship.name, call.place, call.start_h] = edit.changed | {"place"}
    for lift in plan.outside_lifts:
        if (edit := outside.get(lift.cargo)) and edit.changed:
            call = outside_call(scenario, lift)
            edited[OUTSIDE, call.place, call.start_h] = (edit.changed & PINNED) | {"place"}
    if not edited and not any(edit.was for edit in edits.values()):
        for ship in plan.ships:
            edited |= {
                (ship.name, c.place, c.start_h): PINNED for c in _out_of_step(navigator, stowage, ship)
            }
    ships = tuple(_in_order(stowage, ship) for ship in plan.ships)
    return bare(plan).replace(ships=ships), Kept(edited, _LIFT_WEIGHT)


def _out_of_step(navigator: Navigator, stowage: Stowage, ship: Ship) -> Iterator[Call]:
    scenario, legs = navigator.scenario, legs_of(navigator, ship, Kept())
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    wrong = set(misfits(stowage, tanker, scenario.particulars(tanker, ship.name).on_board, ship.calls))
    for index, (call, place, _, _) in enumerate(legs):
        end_h = call.start_h + pumping_h(place, call.volume_m3)
        is_early = call.start_h < call.depart_h + legs[index].needs_h(call.knots) - HOURS_TOLERANCE
        is_late = any(later.call.depart_h < end_h - HOURS_TOLERANCE for later in legs[index + 1 : index + 2])
        if stowage.lifts(call) and (is_early or is_late):
            yield call
    if wrong:  # one voyage that does not add up upsets all those after it
        voyages = _voyages(stowage, ship)
        for voyage in voyages[1 if voyages and not stowage.lifts(voyages[0][0]) else 0 :]:
            if any(True for _ in misfits(stowage, tanker, (), voyage)):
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
    """A lift that was moved past others takes its discharge along, if that is its alone."""
    starts = [call.start_h for call in ship.calls if stowage.lifts(call)]
    if starts == sorted(starts):
        return ship
    runs: list[list[Call]] = []
    for call in ship.calls:
        runs += [[]] if not runs or stowage.lifts(call) else []
        runs[-1].append(call)
    runs.sort(key=lambda run: (stowage.lifts(run[0]), run[0].start_h))
    return ship.replace(calls=tuple(call for run in runs for call in run))
