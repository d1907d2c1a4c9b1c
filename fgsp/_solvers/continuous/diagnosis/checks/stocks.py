"""Tanks that cannot be kept within their limits, or brought to their end stocks."""

import math
from collections.abc import Iterator

import numpy as np

from fgsp._model.scenario import Fpso
from fgsp._solvers.continuous.bounds.fleet import Vector
from fgsp._solvers.continuous.bounds.tanks import (
    SLACK_H,
    SLACK_M3,
    Size,
    TankLevel,
    cargo_size,
    h_per_m3,
    last_lift_h,
    lift_sizes,
    may_go_outside,
    pumping_h,
)
from fgsp._solvers.continuous.diagnosis.checks.access import Access, oil_name
from fgsp._solvers.continuous.diagnosis.checks.balances import balance_reasons

_MOST_STEPS = 100_000  # over classes of ship, tanks and parcel sizes


def stock_reasons(access: Access) -> Iterator[str]:
    fpsos = access.scenario.fpsos
    steps = len(access.fleet.classes) * (len(access.tanks) + sum(len(fpso.parcels_m3) for fpso in fpsos))
    supplies: dict[frozenset[str | None], Vector] = {}
    short = False
    for tank in access.tanks:
        need = _need(access, tank)
        if need is None:
            continue
        due_h, due = need
        if steps > _MOST_STEPS:
            first: float | str = 0.0
        elif isinstance(tank.place, Fpso):
            first = _first_lift_h(access, tank, tank.place)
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


def _need(access: Access, tank: TankLevel) -> tuple[float, str] | None:
    """The hour by which pumping must start, and why; none if the tank can do without."""
    show, place, needs = access.show, tank.place, []
    if tank.price is None and tank.overflow_m3(tank.until_h) > 0:
        when = f"{'is full' if tank.is_fpso else 'runs dry'} at {show.moment(tank.hour_past(tank.limit_m3))}"
        needs.append((tank.hour_past(tank.limit_m3 + SLACK_M3), f"{tank.name} {when}"))
    if tank.end_stock_m3 is not None and tank.firm_need_m3 > 0:
        stock = f"{show.amount(tank.end_stock_m3)} or {'less' if tank.is_fpso else 'more'}"
        needs.append((tank.until_h + SLACK_H, f"{tank.name} must end with {stock}"))
    if isinstance(place, Fpso) and place.latest_h is not None:
        last_h = last_lift_h(access.scenario, place)
        needs.append((last_h, f"{tank.name} must be lifted by {show.moment(last_h)}"))
    return min(needs, default=None)


def _first_lift_h(access: Access, tank: TankLevel, fpso: Fpso) -> float | str:
    """No lift starts sooner; or why there can be none."""
    first = _first_fleet_lift_h(access, tank, fpso)
    hours = [cargo.from_h for cargo in access.cargoes.get(tank.index, []) if may_go_outside(cargo)]
    if not isinstance(first, str):
        hours.append(first)
    return max(min(hours), fpso.earliest_h) if hours else first


def _first_fleet_lift_h(access: Access, tank: TankLevel, fpso: Fpso) -> float | str:
    classes = [vessels for vessels in access.fleet.classes if access.reach_h(vessels, tank.index) < math.inf]
    if not classes:
        return "no ship may sail there"
    if tank.firm_need_m3 > 0:  # else a call that lifts nothing may do
        if not (outlets := access.outlets(fpso.grade)):
            return f"no port takes {oil_name(fpso.grade)}"
        if not (classes := [vessels for vessels in classes if vessels.allowed[outlets].any()]):
            return "no ship that may call there may enter a port that takes its oil"
    sizes = lift_sizes(fpso)
    if cargoes := access.cargoes.get(tank.index):
        sizes.append(Size(min(cargo_size(cargo).least_m3 for cargo in cargoes), math.inf))
    if not sizes:
        return "all its parcels are under its minimum lift"
    fits = [(v, fit.least_m3) for v in classes for size in sizes if (fit := size.within(v.size)).possible]
    if not fits:
        what = "its parcels fit" if fpso.parcels_m3 else "its minimum lift fits"
        return f"{what} no ship that may call there"
    first_h = min(max(access.reach_h(vessels, tank.index), _oil_there_h(tank, m3)) for vessels, m3 in fits)
    if first_h == math.inf:
        least = access.show.amount(min(m3 for _, m3 in fits) + SLACK_M3 / 2)
        return f"it never holds the {least} of the smallest lift allowed"
    return first_h


def _oil_there_h(tank: TankLevel, m3: float) -> float:
    """No lift of this much or more starts sooner."""
    if m3 > tank.most_transfer_m3:
        return math.inf
    if tank.top_rate * h_per_m3(tank.place) >= 1:  # it can produce as fast as it pumps
        return 0.0
    return tank.hour_past(m3 - SLACK_M3) - pumping_h(tank.place, m3)


def _first_delivery_h(
    access: Access, tank: TankLevel, supplies: dict[frozenset[str | None], Vector]
) -> float | str:
    """No discharge into the tank starts sooner; or why there can be none."""
    grades = frozenset(grade for grade in access.supply_m3 if tank.takes(grade))
    if not grades:
        return (
            f"no FPSO produces {'what it takes' if tank.pooled else tank.grade}, and no ship has any on board"
        )
    if grades not in supplies:
        supplies[grades] = _laden_arrivals_h(access, grades)
    first_h = float(supplies[grades][tank.index]) + tank.place.mooring_h
    return first_h if first_h < math.inf else "no ship may bring it oil"


def _laden_arrivals_h(access: Access, grades: frozenset[str | None]) -> Vector:
    arrivals_h = np.full(len(access.places), np.inf)
    sources = [(index, fpso) for index, fpso in enumerate(access.scenario.fpsos) if fpso.grade in grades]
    for vessels in access.fleet.classes:
        laden = [s for s in vessels.starts if any(oil.grade in grades for oil in s.vessel.on_board)]
        leaving_h = {
            i: max(access.reach_h(vessels, i), fpso.earliest_h) + fpso.transfer_h for i, fpso in sources
        }
        arrivals_h = np.minimum(arrivals_h, access.fleet.onward_h(vessels, laden, leaving_h))
    return arrivals_h


def _too_late(access: Access, tank: TankLevel, first_h: float, due_h: float) -> str | None:
    place, moment = tank.place, access.show.moment
    if isinstance(place, Fpso) and due_h + SLACK_H >= first_h > last_lift_h(access.scenario, place) + SLACK_H:
        return f"no lift can start before {moment(first_h)}, and that is too late for one"
    if first_h > due_h + SLACK_H:
        if isinstance(place, Fpso) and first_h == place.earliest_h:
            return f"it may not be lifted before {moment(first_h)}"
        return f"no {'lift' if tank.is_fpso else 'discharge'} there can start before {moment(first_h)}"
    least_m3 = 0.0
    if isinstance(place, Fpso):
        sizes = (*lift_sizes(place), *map(cargo_size, access.cargoes.get(tank.index, [])))
        least_m3, due_h = min(sizes).least_m3 if sizes else 0, min(due_h, last_lift_h(access.scenario, place))
    open_h = access.open_h(tank.index, first_h, least_m3)
    if open_h > due_h + SLACK_H:
        return f"{access.obstacle(tank.index)} allow no start before {moment(open_h)}"
    return None


def _gap_reason(access: Access, tank: TankLevel) -> str | None:
    """Stretches without pumping that are too long."""
    show, place = access.show, tank.place
    gaps = [(from_h, to_h + place.mooring_h, "it is closed") for from_h, to_h in access.closures[tank.index]]
    if isinstance(place, Fpso):
        ships_m3 = (vessels.size.most_m3 for vessels in access.fleet.classes)
        cargoes_m3 = (cargo_size(cargo).most_m3 for cargo in access.cargoes.get(tank.index, []))
        largest_m3 = min(max((*ships_m3, *cargoes_m3), default=0.0), tank.most_transfer_m3)
        end_h = last_lift_h(access.scenario, place) + pumping_h(place, largest_m3)
        gaps.append((end_h, math.inf, "no lift may start"))
    for from_h, to_h, why in gaps:
        from_h, to_h = max(from_h, 0.0), min(to_h, tank.until_h)
        empty_m3 = tank.at(from_h + SLACK_H) + SLACK_M3
        if tank.price is None and tank.overflow_m3(to_h - SLACK_H) > empty_m3:
            return f"{tank.name} cannot last from {show.moment(from_h)} to {show.moment(to_h)}, while {why}."
        gained_m3 = min(tank.at(tank.horizon_h - SLACK_H) - empty_m3, tank.limit_m3)
        if from_h < tank.horizon_h <= to_h and gained_m3 > tank.end_level_m3:
            return f"{_misses_end_stock(access, tank)}: from {show.moment(from_h)} {why}."
    return None


def _limit_reason(access: Access, tank: TankLevel) -> str | None:
    """An end stock beyond the tank's limits, and pumps that are too slow."""
    show, place = access.show, tank.place
    if tank.end_level_m3 < -SLACK_M3:
        limit = "under its minimum" if tank.is_fpso else "over its capacity"
        return f"{_misses_end_stock(access, tank)}, which is {limit}."
    if place.transfer_m3_per_h and place.berths is not None:
        most_m3 = place.berths * place.transfer_m3_per_h * tank.until_h
        if tank.firm_need_m3 > most_m3 + place.berths * place.transfer_m3_per_h * SLACK_H:
            needs = f"{'give up' if tank.is_fpso else 'receive'} {show.amount(tank.firm_need_m3 + SLACK_M3)}"
            pumps = f"its pumps can move {show.amount(most_m3)}"
            return f"{tank.name} must {needs} by {show.moment(tank.until_h)}, and {pumps}."
    return None


def _size_reason(access: Access, tank: TankLevel) -> str | None:
    """Only nominated cargoes can be lifted, and they are too few."""
    fpso, cargoes = tank.place, access.cargoes.get(tank.index)
    if not (isinstance(fpso, Fpso) and cargoes):
        return None
    most_m3 = sum(cargo_size(cargo).most_m3 for cargo in cargoes)
    sizes = (size.within(vessels.size) for size in lift_sizes(fpso) for vessels in access.fleet.classes)
    if tank.firm_need_m3 <= most_m3 or any(size.possible for size in sizes):
        return None
    needed, what = (
        access.show.amount(tank.firm_need_m3),
        "parcels fit" if fpso.parcels_m3 else "minimum lift fits",
    )
    return f"{tank.name} must give up {needed}, more than its cargoes take, and its {what} no ship."


def _misses_end_stock(access: Access, tank: TankLevel) -> str:
    return f"{tank.name} cannot end at {access.show.amount(tank.end_stock_m3 or 0)}"
