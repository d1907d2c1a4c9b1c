"""Oil on board that cannot be put ashore."""

import math
from collections.abc import Iterator

from fgsp._solvers.continuous.bound.fleet import RelaxedClass, Vector, free_h
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
    SLACK_M3,
)
from fgsp._solvers.continuous.diagnosis.checks.access import Access, oil_name
from fgsp._solvers.continuous.instance import Lot, Ship, Site


def delivery_obstacle(access: Access, lot: Lot, m3: float, arrivals_h: Vector) -> str | None:
    """Why oil that reaches each place no sooner than this cannot be discharged."""
    show = access.show
    grade = lot.grade
    ports = access.outlets(lot.grade)
    cargo = access.instance.cargo_named.get(lot.cargo or "")
    port = access.sites[cargo.port] if cargo and cargo.port is not None else None
    if not ports:
        return f"no port takes {oil_name(grade)}"
    if port and port.index not in ports:
        return f"{port.name} does not take {oil_name(grade)}"
    ports = [index for index in ports if access.instance.takes(access.sites[index], lot)]
    if not ports:
        return f"the ports that take {oil_name(grade)} take named cargoes only"
    if arrivals_h[ports].min() == math.inf:
        return f"{port.name if port else 'every port that would take it'}, or the way there, is barred"
    if cargo is None or cargo.delivery.to_h == math.inf or cargo.late_cost_per_h is not None:
        return None
    first_h, (from_h, to_h) = math.inf, cargo.delivery
    for index in ports:
        ready_h = max(arrivals_h[index] + access.sites[index].quickest.mooring_h, from_h)
        first_h = min(first_h, access.open_h(index, ready_h, m3))
        if first_h <= to_h + SLACK_H:
            return _ullage_obstacle(access, port, grade, m3, to_h) if port else None
    due = f"it is due{f' at {port.name}' if port else ''} by {show.moment(to_h)}"
    return f"{due} and cannot be discharged before {show.moment(first_h)}"


def _ullage_obstacle(access: Access, port: Site, grade: str | None, m3: float, by_h: float) -> str | None:
    for tank in port.tanks:
        if tank.holds(grade):
            # The call lasts longer if it discharges other oil too.
            largest_m3 = max(vessels.size.most_m3 for vessels in access.fleet.classes)
            ullage_m3 = tank.level_at(by_h + SLACK_H + port.slowest.pumping_h(largest_m3))
            if m3 > ullage_m3 + SLACK_M3:
                room = f"will have room for {access.show.amount(ullage_m3)} at most"
                return f"it is due by {access.show.moment(by_h)}, when {tank.name} {room}"
    return None


def laden_ship_reasons(access: Access) -> Iterator[str]:
    for vessels in access.fleet.classes:
        for start in vessels.ships:
            if start.on_board:
                yield from _laden_ship_reasons(access, vessels, start)


def _laden_ship_reasons(access: Access, vessels: RelaxedClass, start: Ship) -> Iterator[str]:
    first_h = start.available_h
    if free_h(start) > first_h + SLACK_H:
        yield f"{start.label} starts laden at {access.show.moment(first_h)}, when it is off hire."
        return
    arrivals_h = access.fleet.onward_h(vessels, [start], {})
    for lot, volume_m3 in start.on_board.items():
        if volume_m3 <= SLACK_M3:
            continue
        if why := delivery_obstacle(access, lot, volume_m3 - SLACK_M3, arrivals_h):
            what = lot.cargo or access.show.amount(volume_m3)
            yield f"{start.label} starts with {what} on board, but {why}."
