"""Discharging on arrival: no discharge starts an hour later than it could at the same cost."""

import math
from collections.abc import Callable, Iterator

from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.retiming.appraisal import Appraisal, SiteAppraisal
from fgsp._solvers.continuous.timetable import Key, Leg, Timetable, legs, with_visits

_SAME_COST = 1e-7  # as a share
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
    ship, visits = now.timetable[number]
    assert ship is not None
    visit = visits[position]
    wait_h = _wait_h(list(legs(instance, ship, visits))[position])
    site = instance.sites[visit.site]
    tries = 0
    opens_h = instance.delivery_opens_h(visit.moved)
    for hours in range(math.floor(wait_h)):
        moved = visit._replace(start_h=visit.start_h - wait_h + hours)
        bookings = [each.at(moved.start_h) if each.key == key else each for each in now.bookings[site.index]]
        if moved.start_h < opens_h or not SiteAppraisal(instance, site, bookings, preferences).valid:
            continue
        timetable = with_visits(now.timetable, number, (*visits[:position], moved, *visits[position + 1 :]))
        trial = Appraisal(instance, timetable, preferences)
        if (
            trial.valid
            and not trial.falls_shorter(now)
            and trial.cost <= now.cost + _SAME_COST * abs(now.cost)
        ):
            return trial
        tries += 1
        if tries == _MOST_APPRAISALS:
            break
    return None
