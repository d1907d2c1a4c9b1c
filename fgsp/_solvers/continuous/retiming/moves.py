"""Edits of a timetable that lead the next linear program to another discrete choice."""

from fgsp._solvers.continuous.instance import Instance, Lot
from fgsp._solvers.continuous.timetable import Key, Timetable, Visit, legs, with_visits


def shift(instance: Instance, timetable: Timetable, key: Key, start_h: float) -> Timetable:
    """Moves a call, and its ship's others as far as they must go even at full speed."""
    number, position = key
    ship = timetable[number].ship
    visits = list(timetable[number].visits)
    visits[position] = visits[position]._replace(start_h=start_h)
    if ship:
        terms = ship.vessels.terms
        h_per_nm = ship.vessels.h_per_nm.min()

        def apart_h(one: Visit, other: Visit) -> float:
            sailing_h = float(instance.nm[one.site, other.site] * h_per_nm)
            return terms[one.site].pumping_h(one.volume_m3) + sailing_h + terms[other.site].mooring_h

        for at in range(position + 1, len(visits)):
            ready_h = visits[at - 1].start_h + apart_h(visits[at - 1], visits[at])
            visits[at] = visits[at]._replace(start_h=max(visits[at].start_h, ready_h))
        for at in reversed(range(position)):
            due_h = visits[at + 1].start_h - apart_h(visits[at], visits[at + 1])
            visits[at] = visits[at]._replace(start_h=min(visits[at].start_h, due_h))
    return with_visits(timetable, number, visits)


def in_order(instance: Instance, timetable: Timetable) -> Timetable:
    """Delays the calls that their ships cannot reach in time."""
    for number, route in enumerate(timetable):
        if route.ship:
            timetable = shift(instance, timetable, (number, 0), route.visits[0].start_h)
    return timetable


def resize(instance: Instance, timetable: Timetable, key: Key, lot: Lot, change_m3: float) -> Timetable:
    """Changes what a call moves of a lot. The discharge that next empties the lot makes up for it."""
    number, position = key
    ship = timetable[number].ship
    visits = list(timetable[number].visits)
    changes = {position: change_m3}
    for at, leg in enumerate(legs(instance, ship, visits) if ship else ()):
        if at > position and lot not in leg.after and instance.takes(instance.sites[leg.visit.site], lot):
            changes[at] = -change_m3 if instance.sites[visits[position].site].is_port else change_m3
            break
    for at, volume_m3 in changes.items():
        moved = visits[at].moved
        visits[at] = visits[at]._replace(moved={**moved, lot: moved.get(lot, 0.0) + volume_m3})
    return with_visits(timetable, number, visits)
