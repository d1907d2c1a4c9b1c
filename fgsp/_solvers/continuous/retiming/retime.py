"""The cheapest valid times, volumes and speeds for the ships' given sequences of places.

A linear program takes its discrete choices (the order at each berth, the gap between closures, the parcel
size, where voyages end) from a timetable. Its solution gives the next choices, until nothing is gained.
Where it has no solution, the duals of the least violation say which choices to try another way.
"""

import math
from typing import NamedTuple

from fgsp._solvers.continuous.control import Deadline
from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.retiming.appraisal import Appraisal
from fgsp._solvers.continuous.retiming.calls import Move
from fgsp._solvers.continuous.retiming.levels import EventName
from fgsp._solvers.continuous.retiming.moves import in_order
from fgsp._solvers.continuous.retiming.timing import Timing
from fgsp._solvers.continuous.timetable import Timetable

_ROUNDS = 8  # programs in one descent
_TRIES = 8  # other choices in a row that gain nothing
_MOST_TRIES = 24
_SLIVER = 1e-6  # of the cost: what a search can save by using up the tolerances
_TRIES_FOR_COST = 2  # of the choices that cost the most, in a valid timetable


class _Descent(NamedTuple):
    best: Appraisal
    timing: Timing | None  # the program that gave it, if it is valid
    moves: list[Move]


def retime(
    instance: Instance,
    timetable: Timetable,
    preferences: Preferences,
    deadline: Deadline,
    tidy: bool = True,
    goal: float = 0,
) -> Appraisal:
    """The best timetable found with these sequences, valid or not. It is never worse than the one given.

    The deadline, or a valid timetable at the `goal` cost, ends the search for something better. The first
    program is always solved.
    With `tidy` it chooses among equal optima, which takes about as long again.
    """
    began_s = deadline.spent_s()
    given = Appraisal(instance, timetable, preferences)
    start = given if given.valid else Appraisal(instance, in_order(instance, timetable), preferences)
    found = _descend(instance, start, preferences, deadline, repair=True)
    tries = 0
    reserve_s = 2 * (deadline.spent_s() - began_s)  # for one more descent, and for tidying
    for _ in range(_MOST_TRIES):
        valid = found.best.valid
        if valid and found.best.cost <= goal:
            break
        if not found.moves or tries >= _TRIES or deadline.left_s() <= reserve_s * valid:
            break
        moved = Appraisal(instance, found.moves.pop(0)(), preferences)
        other = _descend(instance, moved, preferences, deadline, repair=not valid)
        found, tries = (other, 0) if other.best.beats(found.best) else (found, tries + 1)
    best = found.best
    if tidy and found.timing and (tidiest := found.timing.tidiest()):
        tidied = Appraisal(instance, tidiest, preferences)
        best = best if best.beats(tidied) else tidied
    return given if given.beats(best, _SLIVER) else best


def _descend(
    instance: Instance, now: Appraisal, preferences: Preferences, deadline: Deadline, *, repair: bool
) -> _Descent:
    """With `repair`, it goes on from a program that has no solution."""
    found: _Descent | None = None
    nudges: dict[EventName, float] = {}
    radius_m3 = violation = math.inf
    for _ in range(_ROUNDS):
        timing = Timing(instance, now, preferences, deadline, nudges)
        if timetable := timing.cheapest(radius_m3):
            now = Appraisal(instance, timetable, preferences)
            gained = found is None or now.beats(found.best)
            if gained:
                moves = timing.ways_not_to_carry + timing.ways_round[:_TRIES_FOR_COST]
                found = _Descent(now, timing if now.valid else None, moves)
            if now.valid:
                nudges = timing.nudges
                done = not gained or (timing.is_exact and not timing.nudges)
            else:  # the linearisation was too far off
                nudges = {}
                radius_m3 = timing.step_m3() / 3
                done = timing.is_exact
        elif not repair or (found and found.timing) or not (least := timing.least_violation()):
            break
        else:
            now = Appraisal(instance, least[1], preferences)
            if found is None or not found.best.beats(now):
                found = _Descent(now, None, timing.ways_round + timing.ways_not_to_carry)
            done = least[0] > 0.9 * violation or (timing.is_exact and not timing.nudges and not now.valid)
            nudges = timing.nudges
            radius_m3 = math.inf
            violation = least[0]
        if done or deadline.is_past():
            break
    return found or _Descent(now, None, [])
