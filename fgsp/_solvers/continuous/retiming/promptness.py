"""Discharging on arrival: no discharge starts an hour later than it could at the same cost."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import islice

from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.parameters import SAME_COST
from fgsp._solvers.continuous.retiming.appraisal import Appraisal, StayAppraisal, StockAppraisal
from fgsp._solvers.continuous.timetable import Key, Leg, Timetable, legs, with_visits

_MOST_APPRAISALS = 3  # for one discharge, of the hours that its port allows


def with_prompt_discharges(
    instance: Instance, timetable: Timetable, preferences: Preferences, stop: Callable[[], bool]
) -> Timetable:
    """One that is brought forward may make way for another, so this goes on until none can be."""
    now = Appraisal(instance, timetable, preferences)
    changed = True
    while changed and now.valid:
        changed = False
        for key in list(_waiting_discharges(instance, now.timetable)):
            if stop():
                return now.timetable
            if sooner := _sooner(instance, now, key, preferences):
                now = sooner
                changed = True
    return now.timetable


def _waiting_discharges(instance: Instance, timetable: Timetable) -> Iterator[Key]:
    for number, (ship, visits) in enumerate(timetable):
        for position, leg in enumerate(legs(instance, ship, visits) if ship else ()):
            visit = leg.visit
            is_kept = visit.pinned or (
                visit.earlier is not None and instance.earlier_calls[visit.earlier].keep_start
            )
            if (
                instance.sites[visit.site].is_port
                and not is_kept
                and visit.depart_h is None
                and _wait_h(leg) >= 1
            ):
                yield number, position


def _wait_h(leg: Leg) -> float:
    return leg.moor_h - leg.sailing_h - leg.free_h


def _sooner(instance: Instance, now: Appraisal, key: Key, preferences: Preferences) -> Appraisal | None:
    number, position = key
    visits = now.timetable[number].visits
    for start_h in islice(_sooner_starts(instance, now, key, preferences), _MOST_APPRAISALS):
        moved = visits[position]._replace(start_h=start_h)
        timetable = with_visits(now.timetable, number, (*visits[:position], moved, *visits[position + 1 :]))
        trial = Appraisal(instance, timetable, preferences)
        if (
            trial.valid
            and not trial.falls_shorter(now)
            and trial.cost <= now.cost + SAME_COST * abs(now.cost)
        ):
            return trial
    return None


def _sooner_starts(instance: Instance, now: Appraisal, key: Key, preferences: Preferences) -> Iterator[float]:
    """Those that its port allows, an hour apart from the ship's arrival."""
    number, position = key
    ship, visits = now.timetable[number]
    assert ship is not None
    visit = visits[position]
    wait_h = _wait_h(list(legs(instance, ship, visits))[position])
    site = instance.sites[visit.site]
    booking = next(each for each in now.bookings[site.index] if each.key == key)
    others = [each for each in now.bookings[site.index] if each is not booking]
    opens_h = instance.delivery_opens_h(visit.moved)
    starts = [visit.start_h - wait_h + hours for hours in range(math.floor(wait_h))]

    def has_ullage(start_h: float) -> bool:
        return StockAppraisal(instance, site, [*others, booking.at(start_h)], preferences).valid

    if not (starts and has_ullage(starts[-1])):
        return
    # A tank that has room at some hour has it at any later one.
    first = 0 if has_ullage(starts[0]) else bisect_left(starts, True, key=has_ullage)
    for start_h in starts[first:]:
        moved = booking.at(start_h)
        near = [each for each in others if each.end_h >= moved.moor_h and each.moor_h <= moved.end_h]
        if start_h >= opens_h and StayAppraisal(site, [*near, moved]).valid:
            yield start_h
