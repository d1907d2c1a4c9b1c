"""Kernels: when a ship can sail and be alongside, given closures, mooring hours, berths and pauses."""

import math

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.search.tables.records import NEVER, NONE, TINY, Site, Span, Table, Vessel
from fgsp._solvers.continuous.search.tables.voyages import BerthState

_BRIEF_H = 4  # added to a stay's length, so that a short one may overrun too


@inlined_kernel
def clear_of(spans: Table[Span], first: int, end: int, from_h: float, hours: float) -> float:
    """The first hour from `from_h` at which a stay of `hours` meets none of these sorted spans."""
    for index in range(first, end):
        span = spans[index]
        if span.from_h + TINY >= from_h + max(hours, 2 * TINY):
            break
        if from_h < span.to_h and span.from_h + TINY < from_h + (2 * TINY if span.lets_finish else hours):
            from_h = span.to_h
    return from_h


@kernel
def next_span_h(spans: Table[Span], first: int, end: int, hour: float) -> float:
    """The start of the first of these spans that is not over at this hour."""
    for index in range(first, end):
        if spans[index].to_h > hour + TINY:
            return spans[index].from_h
    return NEVER


@inlined_kernel
def closing_h(site: Site, spans: Table[Span], moor_h: float) -> float:
    """When the place next closes, for a stay that moors at this hour."""
    return next_span_h(spans, site.first_closure, site.end_closure, moor_h)


@inlined_kernel
def nearly_clear_of(
    spans: Table[Span], first: int, end: int, from_h: float, hours: float, overrun: float
) -> float:
    """As `clear_of`, but a stay runs into a span by `overrun` of its length if waiting is far longer."""
    for index in range(first, end):
        span = spans[index]
        over_h = from_h + max(hours, 2 * TINY) - span.from_h
        if over_h <= TINY:
            break
        if from_h < span.to_h and over_h > min(overrun * (hours + _BRIEF_H), 0.5 * (span.to_h - from_h)):
            from_h = span.to_h
    return from_h


@inlined_kernel
def mooring_window(site: Site, spans: Table[Span], hour: float) -> tuple[float, float]:
    """The first hour from this one at which mooring may begin, and the last of that window."""
    if site.first_window == site.end_window:
        return hour, NEVER
    shift_h = 0.0
    last = site.end_window - 1
    if hour > spans[last].from_h:  # past the table, the days repeat
        shift_h = 24.0 * math.ceil((hour - spans[last].from_h) / 24)
    index = min(last, site.first_window + max(0, int(hour * (1 / 24))))
    while index > site.first_window and spans[index - 1].to_h + TINY >= hour - shift_h:
        index -= 1
    while index < last and spans[index].to_h + TINY < hour - shift_h:
        index += 1
    hour = max(hour, spans[index].from_h + shift_h)  # never earlier than asked, or callers could loop
    return hour, max(hour, spans[index].to_h + shift_h)


@inlined_kernel
def find_berth(
    site: Site,
    vessel: Vessel,
    spans: Table[Span],
    berths: Table[BerthState],
    hour: float,
    stay_h: float,
    overrun: float,
) -> tuple[float, int]:
    """The first hour at which to moor, and at which berth."""
    while True:
        moor_h = mooring_window(site, spans, hour)[0]
        hour = nearly_clear_of(spans, site.first_closure, site.end_closure, moor_h, stay_h, overrun)
        if vessel.restricted:
            hour = clear_of(spans, vessel.first_pause, vessel.end_pause, hour, stay_h)
        if hour > moor_h:
            continue
        best = NONE
        best_from_h = 0.0
        hour = 10 * NEVER + 2 * moor_h
        for index in range(site.first_berth, site.end_berth):
            berth = berths[index]
            from_h = berth.free_h
            if max(moor_h, berth.gap_from_h) + stay_h <= berth.gap_to_h + TINY:
                from_h = berth.gap_from_h
            if from_h > moor_h + 2 * TINY:
                hour = min(hour, from_h)
            elif best == NONE or from_h > best_from_h:  # the tightest fit leaves longer stretches for others
                best = index
                best_from_h = from_h
        if best != NONE or site.first_berth == site.end_berth:
            return moor_h, best


@inlined_kernel
def book_berth(site: Site, berth: BerthState, from_h: float, to_h: float) -> None:
    if from_h >= berth.free_h - 2 * TINY:
        if not site.ordered and from_h - berth.free_h >= 0.5 * (to_h - from_h):
            berth.gap_from_h = berth.free_h
            berth.gap_to_h = from_h
        berth.free_h = to_h
    elif berth.gap_to_h - to_h >= to_h - from_h:
        berth.gap_from_h = max(berth.gap_from_h, to_h)
    else:
        berth.gap_to_h = min(berth.gap_to_h, from_h)


@kernel
def arrival_h(vessel: Vessel, spans: Table[Span], depart_h: float, sailing_h: float) -> float:
    for index in range(vessel.first_pause, vessel.end_pause):
        span = spans[index]
        if depart_h < span.to_h and span.from_h < depart_h + sailing_h:
            depart_h, sailing_h = span.to_h, sailing_h - max(0.0, span.from_h - depart_h)
    return depart_h + sailing_h


@kernel
def off_hire_h(vessel: Vessel, spans: Table[Span], from_h: float, to_h: float) -> float:
    hours = 0.0
    for index in range(vessel.first_off, vessel.end_off):
        hours += max(0.0, min(to_h, spans[index].to_h) - max(from_h, spans[index].from_h))
    return hours


@kernel
def last_departure_h(vessel: Vessel, spans: Table[Span], arrive_h: float, sailing_h: float) -> float:
    for index in range(vessel.end_pause - 1, vessel.first_pause - 1, -1):
        span = spans[index]
        if span.from_h < arrive_h and arrive_h - sailing_h < span.to_h - TINY:
            arrive_h, sailing_h = span.from_h, sailing_h - max(0.0, arrive_h - span.to_h)
    return arrive_h - sailing_h
