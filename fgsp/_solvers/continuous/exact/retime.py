"""The cheapest valid times, volumes and speeds for the ships' given sequences of places.

A linear program takes its discrete choices (the order at each berth, the gap between closures, the parcel
size, where voyages end) from a timetable. Its solution gives the next choices, until nothing is gained.
Where it has no solution, the duals of the least violation say which choices to try another way.
"""

import math
import time
from typing import NamedTuple

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.exact.appraisal import Appraisal
from fgsp._solvers.continuous.exact.lp.calls import Move
from fgsp._solvers.continuous.exact.lp.levels import EventName
from fgsp._solvers.continuous.exact.lp.moves import in_order
from fgsp._solvers.continuous.exact.lp.timing import Timing
from fgsp._solvers.continuous.exact.tables import Tables
from fgsp._solvers.continuous.exact.timetable import Timetable, timetable_of

_ROUNDS = 8  # programs in one descent
_TRIES = 8  # other choices in a row that gain nothing
_MOST_TRIES = 24
_SLIVER = 1e-6  # of the cost: what a search can save by using up the tolerances
_TRIES_FOR_COST = 2  # of the choices that cost the most, in a valid timetable


def retime(
    scenario: Scenario,
    plan: Plan,
    *,
    margin_h: float = 0,
    seconds: float = 1.0,
    tidy: bool = True,
    goal: float = 0,
) -> Plan | None:
    """A valid plan with the same sequences and its cost, or None. Pinned calls keep their start and volume.

    It is never costlier than a valid `plan`, unless it keeps more of the safety margin. `seconds`, or a
    cost of `goal` or less, ends the search for something better; the first program is always solved.
    A plan with diversions gives None.
    With `tidy` it chooses among equal optima, which takes about as long again.
    """
    if any(call.diversions for ship in plan.ships for call in ship.calls):
        return None
    tables = Tables.of(scenario)
    best = fit(tables, timetable_of(tables, plan), margin_h, time.monotonic() + seconds, tidy, goal)
    found = best.plan() if best.valid else None
    # A plan that has passed the audit may use more of the tolerances than we do.
    if plan.is_valid and plan.cost is not None:
        costlier = best.cost > plan.cost + 1e-7 * abs(plan.cost) + 1e-4
        return plan if found is None or (costlier and not margin_h) else found
    return found


class _Descent(NamedTuple):
    best: Appraisal
    timing: Timing | None  # the program that gave it, if it is valid
    moves: list[Move]


def fit(
    tables: Tables, timetable: Timetable, margin_h: float, deadline: float, tidy: bool = True, goal: float = 0
) -> Appraisal:
    """The best timetable found with these sequences, valid or not."""
    began, given = time.monotonic(), Appraisal(tables, timetable, margin_h)
    start = given if given.valid else Appraisal(tables, in_order(tables, timetable), margin_h)
    found, tries = _descend(tables, start, margin_h, deadline, repair=True), 0
    reserve_s = 2 * (time.monotonic() - began)  # for one more descent, and for tidying
    for _ in range(_MOST_TRIES):
        valid = found.best.valid
        if valid and found.best.cost <= goal:
            break
        if not found.moves or tries >= _TRIES or time.monotonic() + reserve_s * valid > deadline:
            break
        moved = Appraisal(tables, found.moves.pop(0)(), margin_h)
        other = _descend(tables, moved, margin_h, deadline, repair=not valid)
        found, tries = (other, 0) if other.best.beats(found.best) else (found, tries + 1)
    best = found.best
    if tidy and found.timing and (tidiest := found.timing.tidiest()):
        tidied = Appraisal(tables, tidiest, margin_h)
        best = best if best.beats(tidied) else tidied
    return given if given.beats(best, _SLIVER) else best


def _descend(tables: Tables, now: Appraisal, margin_h: float, deadline: float, *, repair: bool) -> _Descent:
    """With `repair`, it goes on from a program that has no solution."""
    found: _Descent | None = None
    nudges: dict[EventName, float] = {}
    radius_m3 = violation = math.inf
    for _ in range(_ROUNDS):
        timing = Timing(tables, now, margin_h, deadline, nudges)
        if timetable := timing.cheapest(radius_m3):
            now = Appraisal(tables, timetable, margin_h)
            gained = found is None or now.beats(found.best)
            if gained:
                moves = timing.ways_not_to_carry + timing.ways_round[:_TRIES_FOR_COST]
                found = _Descent(now, timing if now.valid else None, moves)
            if now.valid:
                nudges, done = timing.nudges, not gained or (timing.is_exact and not timing.nudges)
            else:  # the linearisation was too far off
                nudges, radius_m3, done = {}, timing.step_m3() / 3, timing.is_exact
        elif not repair or (found and found.timing) or not (least := timing.least_violation()):
            break
        else:
            now = Appraisal(tables, least[1], margin_h)
            if found is None or not found.best.beats(now):
                found = _Descent(now, None, timing.ways_round + timing.ways_not_to_carry)
            done = least[0] > 0.9 * violation or (timing.is_exact and not timing.nudges and not now.valid)
            nudges, radius_m3, violation = timing.nudges, math.inf, least[0]
        if done or time.monotonic() > deadline:
            break
    return found or _Descent(now, None, [])
