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


def delivery_obstacle(access: Access, lot: Lot, m3: float, arrivals_h: Vector, most_m3: Vector) -> str | None:
    """Why oil cannot be discharged, given how soon it can reach each place and the most on board there."""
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
    where = port.name if port else "every port that would take it"
    too_small = [index for index in ports if most_m3[index] < m3]
    ports = [index for index in ports if index not in too_small]
    if not ports:
        return f"it is over the limit on cargo or draft at {where}"
    if arrivals_h[ports].min() == math.inf:
        return f"{'every port that would take so much' if too_small else where}, or the way there, is barred"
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
    hold = {lot: m3 for lot, m3 in start.on_board.items() if m3 > SLACK_M3}
    show = access.show
    if hold and start.bound_for is not None and _least_m3(hold) > vessels.most_m3[start.bound_for]:
        bound = (
            f"is bound for {access.sites[start.bound_for].name} with {show.amount(start.cargo_m3)} on board"
        )
        yield f"{start.label} {bound}, which is over the limit on cargo or draft there."
        return
    arrivals_h = access.fleet.onward_h(vessels, [start], {})
    reasons = [
        f"{start.label} starts with {lot.cargo or show.amount(m3)} on board, but {why}."
        for lot, m3 in hold.items()
        if (why := delivery_obstacle(access, lot, m3 - SLACK_M3, arrivals_h, vessels.most_m3))
    ]
    yield from reasons
    if not reasons and (stuck := _stuck_on_board(access, vessels, hold)):
        limit = "over the limit on cargo or draft at every port that it may call at and that takes any of it"
        yield f"{start.label} cannot get below {show.amount(sum(stuck.values()))} on board, which is {limit}."


def _least_m3(hold: dict[Lot, float]) -> float:
    return sum(m3 - SLACK_M3 for m3 in hold.values())


def _stuck_on_board(access: Access, vessels: RelaxedClass, hold: dict[Lot, float]) -> dict[Lot, float]:
    """What no order of calls puts ashore. A discharge lightens the ship, which may open more ports."""
    instance = access.instance
    while True:
        may_enter = vessels.allowed & (vessels.most_m3 >= _least_m3(hold))
        ports = [port for port in instance.ports if may_enter[port.index]]
        left = {lot: m3 for lot, m3 in hold.items() if not any(instance.takes(port, lot) for port in ports)}
        if left == hold:
            return left
        hold = left
