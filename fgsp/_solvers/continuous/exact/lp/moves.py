"""Edits of a timetable that lead the next linear program to another discrete choice."""

from fgsp._solvers.continuous.exact.tables import Lot, Tables
from fgsp._solvers.continuous.exact.timetable import Key, Timetable, Visit, legs


def _with(timetable: Timetable, number: int, visits: list[Visit]) -> Timetable:
    return (*timetable[:number], timetable[number]._replace(visits=tuple(visits)), *timetable[number + 1 :])


def shift(tables: Tables, timetable: Timetable, key: Key, start_h: float) -> Timetable:
    """Moves a call, and its ship's others as far as they must go even at full speed."""
    number, position = key
    ships, visits = timetable[number].ships, list(timetable[number].visits)
    visits[position] = visits[position]._replace(start_h=start_h)
    if ships:
        knots = max(speed.knots for speed in ships.tanker.speeds)

        def apart_h(one: Visit, other: Visit) -> float:
            sailing_h = tables.nm(ships, one.site, other.site) / knots
            pumping_h = tables.sites[one.site].pumping_h(one.volume_m3)
            return pumping_h + sailing_h + tables.sites[other.site].mooring_h

        for at in range(position + 1, len(visits)):
            ready_h = visits[at - 1].start_h + apart_h(visits[at - 1], visits[at])
            visits[at] = visits[at]._replace(start_h=max(visits[at].start_h, ready_h))
        for at in reversed(range(position)):
            due_h = visits[at + 1].start_h - apart_h(visits[at], visits[at + 1])
            visits[at] = visits[at]._replace(start_h=min(visits[at].start_h, due_h))
    return _with(timetable, number, visits)


def in_order(tables: Tables, timetable: Timetable) -> Timetable:
    """Delays the calls that their ships cannot reach in time."""
    for number, route in enumerate(timetable):
        if route.ships:
            timetable = shift(tables, timetable, (number, 0), route.visits[0].start_h)
    return timetable


def resize(tables: Tables, timetable: Timetable, key: Key, lot: Lot, change_m3: float) -> Timetable:
    """Changes what a call moves of a lot. The discharge that next empties the lot makes up for it."""
    number, position = key
    ships, visits = timetable[number].ships, list(timetable[number].visits)
    changes = {position: change_m3}
    for at, leg in enumerate(legs(tables, ships, tuple(visits)) if ships else ()):
        if at > position and lot not in leg.after and tables.takes(tables.sites[leg.visit.site], lot):
            changes[at] = change_m3 if tables.sites[visits[position].site].fpso else -change_m3
            break
    for at, volume_m3 in changes.items():
        moved = visits[at].moved
        visits[at] = visits[at]._replace(moved={**moved, lot: moved.get(lot, 0.0) + volume_m3})
    return _with(timetable, number, visits)
