"""Kernels: how a site's level grows, and when a ship can be alongside."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.data.records import NEVER, NONE, TINY, BerthState, Hull, Site, Span, Step, Table


@kernel
def level_at(site: Site, steps: Table[Step], hour: float) -> float:
    """The level if nothing were ever taken."""
    index = site.first_step
    while index + 1 < site.end_step and steps[index + 1].from_h <= hour:
        index += 1
    step = steps[index]
    return site.level_m3 + step.before_m3 + step.rate * (hour - step.from_h)


@kernel
def hour_past(site: Site, steps: Table[Step], level_m3: float) -> float:
    """When the level would pass `level_m3` if nothing were ever taken."""
    growth = level_m3 - site.level_m3
    if growth < 0:
        return 0.0
    index = site.first_step
    while index + 1 < site.end_step and steps[index + 1].before_m3 <= growth:
        index += 1
    step = steps[index]
    return step.from_h + (growth - step.before_m3) / step.rate if step.rate > 0 else NEVER


@kernel
def pumping_h(site: Site, volume_m3: float) -> float:
    return site.transfer_h + volume_m3 * site.h_per_m3


@kernel
def may_turn(site: Site, volume_m3: float) -> bool:
    """Whether the level's extremes may lie inside the transfer, so that its ends prove nothing."""
    return site.uneven and volume_m3 < site.top_rate * pumping_h(site, volume_m3)


@kernel
def ready_h(site: Site, steps: Table[Step], taken_m3: float, volume_m3: float) -> float:
    """The first start at which the oil, or the room, is there for the whole transfer; 0 if none is."""
    hour = hour_past(site, steps, taken_m3 + volume_m3 - TINY)
    if hour >= NEVER:
        return 0.0
    return hour if may_turn(site, volume_m3) else hour - pumping_h(site, volume_m3)


@kernel
def clear_of(spans: Table[Span], first: int, end: int, from_h: float, hours: float) -> float:
    """The first hour from `from_h` at which a stay of `hours` meets none of these sorted spans."""
    for index in range(first, end):
        span = spans[index]
        if span.from_h + TINY < from_h + (2 * TINY if span.lets_finish else hours) and from_h < span.to_h:
            from_h = span.to_h
    return from_h


@kernel
def arrival_h(hull: Hull, spans: Table[Span], depart_h: float, sailing_h: float) -> float:
    for index in range(hull.first_pause, hull.end_pause):
        span = spans[index]
        if depart_h < span.to_h and span.from_h < depart_h + sailing_h:
            depart_h, sailing_h = span.to_h, sailing_h - max(0.0, span.from_h - depart_h)
    return depart_h + sailing_h


@kernel
def last_departure_h(hull: Hull, spans: Table[Span], arrive_h: float, sailing_h: float) -> float:
    for index in range(hull.end_pause - 1, hull.first_pause - 1, -1):
        span = spans[index]
        if span.from_h < arrive_h and arrive_h - sailing_h < span.to_h - TINY:
            arrive_h, sailing_h = span.from_h, sailing_h - max(0.0, arrive_h - span.to_h)
    return arrive_h - sailing_h


@kernel
def next_closure_h(site: Site, spans: Table[Span], hour: float) -> float:
    for index in range(site.first_closure, site.end_closure):
        if spans[index].to_h > hour:
            return spans[index].from_h
    return NEVER


@kernel
def find_berth(
    site: Site, spans: Table[Span], berths: Table[BerthState], from_h: float, hours: float
) -> tuple[float, int]:
    """The first hour at which to moor, and at which berth."""
    from_h = clear_of(spans, site.first_closure, site.end_closure, from_h, hours)
    best_h, best, best_idle_h = from_h, NONE, 0.0
    for index in range(site.first_berth, site.end_berth):
        berth = berths[index]
        idle_from_h = berth.gap_from_h
        hour = clear_of(spans, site.first_closure, site.end_closure, max(from_h, idle_from_h), hours)
        if hour + hours > berth.gap_to_h:
            idle_from_h = berth.free_h
            hour = clear_of(spans, site.first_closure, site.end_closure, max(from_h, idle_from_h), hours)
        # The tightest fit leaves the longer stretches for others.
        if best == NONE or hour < best_h or (hour == best_h and hour - idle_from_h < best_idle_h):
            best_h, best, best_idle_h = hour, index, hour - idle_from_h
    return best_h, best


@kernel
def book_berth(berth: BerthState, from_h: float, to_h: float) -> None:
    if from_h >= berth.free_h - TINY:
        if from_h - berth.free_h >= 0.5 * (to_h - from_h):
            berth.gap_from_h, berth.gap_to_h = berth.free_h, from_h
        berth.free_h = to_h
    elif berth.gap_to_h - to_h >= to_h - from_h:
        berth.gap_from_h = max(berth.gap_from_h, to_h)
    else:
        berth.gap_to_h = min(berth.gap_to_h, from_h)
