"""When a site can first take a call: it is open, a berth is free, and the oil or ullage is there."""

import math
from collections.abc import Sequence

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.instance import Site, Span, Tank
from fgsp._solvers.continuous.timetable import Booking

_OVERLAP_H = 2 * HOURS_TOLERANCE  # each of two stays may be out by the tolerance


def first_free(site: Site, wanted: Booking, taken: Sequence[Booking], until_h: float) -> Booking:
    """The wanted booking, put off as far as it must be. It stays as it is if there is none by `until_h`."""
    booking = wanted
    while booking.start_h < until_h:
        wait_h = max(
            _wait_for(site.open, booking.moor_h, booking.end_h),
            _wait_for(site.windows(booking.moor_h), booking.moor_h, booking.moor_h),
            _wait_for_berth(site, booking, taken),
            *(_wait_for_level(tank, booking, taken) for tank in site.tanks),
        )
        if wait_h <= HOURS_TOLERANCE:
            return booking
        booking = booking.at(booking.start_h + wait_h)
    return wanted


def _wait_for(spans: Sequence[Span], from_h: float, to_h: float) -> float:
    """Until the first of these spans that does not end too soon."""
    return next((begin_h - from_h for begin_h, end_h in spans if to_h <= end_h + HOURS_TOLERANCE), 0.0)


def _wait_for_berth(site: Site, booking: Booking, taken: Sequence[Booking]) -> float:
    """If the berths are ever all in use during the stay, until the first ship leaves."""
    from_h = booking.moor_h + _OVERLAP_H
    to_h = booking.end_h - _OVERLAP_H
    met = [other for other in taken if max(other.moor_h, from_h) < min(other.end_h, to_h)]
    for hour in (max(other.moor_h + _OVERLAP_H, from_h) for other in met):
        if sum(other.moor_h <= hour < other.end_h for other in met) >= site.berths:
            return min(other.end_h for other in met) - booking.moor_h
    return site.berth_free_h - booking.moor_h


def _wait_for_level(tank: Tank, booking: Booking, taken: Sequence[Booking]) -> float:
    """Until the level lasts to the end of pumping. There is no wait at a full tank: it brings no more."""
    gone_m3 = 0.0  # moved or lost
    earlier = (other for other in taken if other.end_h <= booking.end_h)
    for each in sorted(earlier, key=lambda other: other.start_h):
        gone_m3 = max(gone_m3, tank.level_at(min(each.start_h, tank.until_h)) - tank.limit_m3)
        gone_m3 += tank.share_m3(each.visit.moved)
    needed_m3 = gone_m3 + tank.share_m3(booking.visit.moved)
    if needed_m3 == gone_m3 or tank.level_at(booking.end_h) >= needed_m3 - VOLUME_TOLERANCE_M3:
        return 0.0
    wait_h = tank.hour_past(needed_m3) - booking.end_h
    is_full_first = tank.level_at(booking.start_h + wait_h) - gone_m3 > tank.limit_m3 + VOLUME_TOLERANCE_M3
    return 0.0 if is_full_first or wait_h == math.inf else wait_h
