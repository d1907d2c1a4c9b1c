"""Tanks that cannot be kept within their limits, or brought to their end stocks."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from fgsp._solvers.continuous.bound.fleet import Vector
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
    SLACK_M3,
    Size,
    cargo_size,
    firm_need_m3,
    lift_sizes,
    most_transfer_m3,
    overflow_m3,
)
from fgsp._solvers.continuous.diagnosis.checks.access import Access, oil_name
from fgsp._solvers.continuous.diagnosis.checks.balances import balance_reasons
from fgsp._solvers.continuous.instance import Site, Tank

_MOST_STEPS = 100_000  # over classes of ship, tanks and parcel sizes
_WITHIN_LIMITS = ", within its limits on cargo and draft"


def stock_reasons(access: Access) -> Iterator[str]:
    fpsos = access.instance.fpsos
    steps = len(access.fleet.classes) * (len(access.tanks) + sum(len(fpso.parcels) for fpso in fpsos))
    supplies: dict[frozenset[str | None], Vector] = {}
    short = False
    for tank in access.tanks:
        need = _need(access, tank)
        if need is None:
            continue
        due_h, due = need
        if steps > _MOST_STEPS:
            first: float | str = 0.0
        elif not tank.site.is_port:
            first = _first_lift_h(access, tank, tank.site)
        else:
            first = _first_delivery_h(access, tank, supplies)
        why = first if isinstance(first, str) else _too_late(access, tank, first, due_h)
        if (
            reason := f"{due}, but {why}."
            if why
            else _gap_reason(access, tank) or _limit_reason(access, tank) or _size_reason(access, tank)
        ):
            short = True
            yield reason
    if not short:
        yield from balance_reasons(access)


def _need(access: Access, tank: Tank) -> tuple[float, str] | None:
    """The hour by which pumping must start, and why; none if the tank can do without."""
    show = access.show
    place = tank.site
    needs = []
    if tank.loss_price is None and overflow_m3(tank, tank.until_h) > 0:
        when = f"{'is full' if tank.is_fpso else 'runs dry'} at {show.moment(tank.hour_past(tank.limit_m3))}"
        needs.append((tank.hour_past(tank.limit_m3 + SLACK_M3), f"{tank.name} {when}"))
    if tank.end_stock_m3 is not None and firm_need_m3(tank) > 0:
        stock = f"{show.amount(tank.end_stock_m3)} or {'less' if tank.is_fpso else 'more'}"
        needs.append((tank.until_h + SLACK_H, f"{tank.name} must end with {stock}"))
    if not place.is_port and place.must_lift:
        last_h = place.last_h
        needs.append((last_h, f"{tank.name} must be lifted by {show.moment(last_h)}"))
    return min(needs, default=None)


def _first_lift_h(access: Access, tank: Tank, fpso: Site) -> float | str:
    """No lift starts sooner; or why there can be none."""
    first = _first_fleet_lift_h(access, tank, fpso)
    hours = [cargo.laycan.from_h for cargo in tank.site.cargoes if cargo.may_go_outside]
    if not isinstance(first, str):
        hours.append(first)
    return max(min(hours), fpso.first_h) if hours else first


def _first_fleet_lift_h(access: Access, tank: Tank, fpso: Site) -> float | str:
    classes = [
        vessels
        for vessels in access.fleet.classes
        if access.fleet.moored_h(vessels, tank.site.index) < math.inf
    ]
    if not classes:
        return "no ship may sail there"
    if firm_need_m3(tank) > 0:  # else a call that lifts nothing may do
        if not (outlets := access.outlets(fpso.grade)):
            return f"no port takes {oil_name(fpso.grade)}"
        if not (classes := [vessels for vessels in classes if vessels.allowed[outlets].any()]):
            return "no ship that may call there may enter a port that takes its oil"
    sizes = lift_sizes(fpso)
    if cargoes := tank.site.cargoes:
        sizes.append(Size(min(cargo_size(cargo).least_m3 for cargo in cargoes), math.inf))
    if not sizes:
        return "all its parcels are under its minimum lift"
    fits = [
        (v, fit.least_m3)
        for v in classes
        for size in sizes
        if (fit := size.within(v.size_at(fpso.index))).possible
    ]
    if not fits:
        what = "its parcels fit" if fpso.parcels else "its minimum lift fits"
        is_limited = any(size.within(vessels.size).possible for vessels in classes for size in sizes)
        return f"{what} no ship that may call there{_WITHIN_LIMITS * is_limited}"
    first_h = min(
        max(access.fleet.moored_h(vessels, tank.site.index), _oil_there_h(tank, m3)) for vessels, m3 in fits
    )
    if first_h == math.inf:
        least = access.show.amount(min(m3 for _, m3 in fits) + SLACK_M3 / 2)
        return f"it never holds the {least} of the smallest lift allowed"
    return first_h


def _oil_there_h(tank: Tank, m3: float) -> float:
    """No lift of this much or more starts sooner."""
    if m3 > most_transfer_m3(tank):
        return math.inf
    if tank.top_rate * tank.site.slowest.h_per_m3 >= 1:  # it can produce as fast as it pumps
        return 0.0
    return tank.hour_past(m3 - SLACK_M3) - tank.site.slowest.pumping_h(m3)


def _first_delivery_h(
    access: Access, tank: Tank, supplies: dict[frozenset[str | None], Vector]
) -> float | str:
    """No discharge into the tank starts sooner; or why there can be none."""
    grades = frozenset(grade for grade in access.supply_m3 if tank.site.takes(grade) and tank.holds(grade))
    if not grades:
        return (
            f"no FPSO produces {'what it takes' if tank.pooled else tank.grade}, and no ship has any on board"
        )
    if grades not in supplies:
        supplies[grades] = _laden_arrivals_h(access, grades)
    first_h = float(supplies[grades][tank.site.index]) + tank.site.quickest.mooring_h
    return first_h if first_h < math.inf else "no ship may bring it oil"


def _laden_arrivals_h(access: Access, grades: frozenset[str | None]) -> Vector:
    arrivals_h = np.full(len(access.sites), np.inf)
    sources = [(index, fpso) for index, fpso in enumerate(access.instance.fpsos) if fpso.grade in grades]
    for vessels in access.fleet.classes:
        laden = [s for s in vessels.ships if any(lot.grade in grades for lot in s.on_board)]
        leaving_h = {
            i: max(access.fleet.moored_h(vessels, i), fpso.first_h) + fpso.quickest.transfer_h
            for i, fpso in sources
        }
        arrivals_h = np.minimum(arrivals_h, access.fleet.onward_h(vessels, laden, leaving_h))
    return arrivals_h


def _too_late(access: Access, tank: Tank, first_h: float, due_h: float) -> str | None:
    place = tank.site
    moment = access.show.moment
    if not place.is_port and due_h + SLACK_H >= first_h > place.last_h + SLACK_H:
        return f"no lift can start before {moment(first_h)}, and that is too late for one"
    if first_h > due_h + SLACK_H:
        if not place.is_port and first_h == place.first_h:
            return f"it may not be lifted before {moment(first_h)}"
        return f"no {'lift' if tank.is_fpso else 'discharge'} there can start before {moment(first_h)}"
    least_m3 = 0.0
    if not place.is_port:
        sizes = (*lift_sizes(place), *map(cargo_size, tank.site.cargoes))
        least_m3 = min(sizes).least_m3 if sizes else 0
        due_h = min(due_h, place.last_h)
    open_h = access.open_h(tank.site.index, first_h, least_m3)
    if open_h > due_h + SLACK_H:
        return f"{access.obstacle(tank.site.index)} allow no start before {moment(open_h)}"
    return None


def _gap_reason(access: Access, tank: Tank) -> str | None:
    """Stretches without pumping that are too long."""
    show = access.show
    place = tank.site
    gaps = [
        (from_h, to_h + place.quickest.mooring_h, "it is closed")
        for from_h, to_h in access.closures[tank.site.index]
    ]
    if not place.is_port:
        ships_m3 = (vessels.size.most_m3 for vessels in access.fleet.classes)
        cargoes_m3 = (cargo_size(cargo).most_m3 for cargo in tank.site.cargoes)
        largest_m3 = min(max((*ships_m3, *cargoes_m3), default=0.0), most_transfer_m3(tank))
        end_h = place.last_h + place.slowest.pumping_h(largest_m3)
        gaps.append((end_h, math.inf, "no lift may start"))
    for from_h, to_h, why in gaps:
        from_h = max(from_h, 0.0)
        to_h = min(to_h, tank.until_h)
        empty_m3 = tank.level_at(from_h + SLACK_H) + SLACK_M3
        if tank.loss_price is None and overflow_m3(tank, to_h - SLACK_H) > empty_m3:
            return f"{tank.name} cannot last from {show.moment(from_h)} to {show.moment(to_h)}, while {why}."
        gained_m3 = min(tank.level_at(tank.horizon_h - SLACK_H) - empty_m3, tank.limit_m3)
        if from_h < tank.horizon_h <= to_h and gained_m3 > tank.end_level_m3 + SLACK_M3:
            return f"{_misses_end_stock(access, tank)}: from {show.moment(from_h)} {why}."
    return None


def _limit_reason(access: Access, tank: Tank) -> str | None:
    """An end stock beyond the tank's limits, and pumps that are too slow."""
    show = access.show
    place = tank.site
    if tank.end_level_m3 < -2 * SLACK_M3:
        limit = "under its minimum" if tank.is_fpso else "over its capacity"
        return f"{_misses_end_stock(access, tank)}, which is {limit}."
    if place.quickest.h_per_m3 and place.berths < math.inf:
        rate = place.berths / place.quickest.h_per_m3
        most_m3 = rate * tank.until_h
        if firm_need_m3(tank) > most_m3 + rate * SLACK_H:
            needs = f"{'give up' if tank.is_fpso else 'receive'} {show.amount(firm_need_m3(tank) + SLACK_M3)}"
            pumps = f"its pumps can move {show.amount(most_m3)}"
            return f"{tank.name} must {needs} by {show.moment(tank.until_h)}, and {pumps}."
    return None


def _size_reason(access: Access, tank: Tank) -> str | None:
    """Only nominated cargoes can be lifted, and they are too few."""
    fpso = tank.site
    cargoes = tank.site.cargoes
    if not cargoes:
        return None
    most_m3 = sum(cargo_size(cargo).most_m3 for cargo in cargoes)
    lifts = list(product(lift_sizes(fpso), access.fleet.classes))
    if firm_need_m3(tank) <= most_m3 or any(size.within(v.size_at(fpso.index)).possible for size, v in lifts):
        return None
    is_limited = any(size.within(vessels.size).possible for size, vessels in lifts)
    needed = access.show.amount(firm_need_m3(tank))
    what = "parcels fit" if fpso.parcels else "minimum lift fits"
    why = f"its {what} no ship{_WITHIN_LIMITS * is_limited}"
    return f"{tank.name} must give up {needed}, more than its cargoes take, and {why}."


def _misses_end_stock(access: Access, tank: Tank) -> str:
    return f"{tank.name} cannot end at {access.show.amount(tank.end_stock_m3 or 0)}"
