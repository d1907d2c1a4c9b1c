"""Oil on board that cannot be put ashore."""

import math
from collections.abc import Iterator

from fgsp._model.scenario import Cargo, OnBoard
from fgsp._solvers.continuous.bounds.fleet import Start, Vector, VesselClass
from fgsp._solvers.continuous.bounds.tanks import SLACK_H, SLACK_M3, pumping_h
from fgsp._solvers.continuous.diagnosis.checks.access import Access, oil_name


def delivery_obstacle(
    access: Access, oil: Cargo | OnBoard, grade: str | None, m3: float, arrivals_h: Vector
) -> str | None:
    """Why oil that reaches each place no sooner than this cannot be discharged."""
    show, ports = access.show, access.outlets(grade)
    if not ports:
        return f"no port takes {oil_name(grade)}"
    if oil.port is not None:
        if access.fleet.index[oil.port] not in ports:
            return f"{oil.port} does not take {oil_name(grade)}"
        ports = [access.fleet.index[oil.port]]
    if arrivals_h[ports].min() == math.inf:
        if oil.port is not None:
            return f"{oil.port}, or the way there, is barred"
        return "every port that would take it, or the way there, is barred"
    if oil.deliver_to_h is None or oil.late_cost_per_h is not None:
        return None
    first_h = math.inf
    for port in ports:
        ready_h = max(arrivals_h[port] + access.places[port].mooring_h, oil.deliver_from_h or 0)
        first_h = min(first_h, access.open_h(port, ready_h, m3))
        if first_h <= oil.deliver_to_h + SLACK_H:
            return _ullage_obstacle(access, oil.port, grade, m3, oil.deliver_to_h)
    due = f"it is due{f' at {oil.port}' if oil.port else ''} by {show.moment(oil.deliver_to_h)}"
    return f"{due} and cannot be discharged before {show.moment(first_h)}"


def _ullage_obstacle(
    access: Access, port: str | None, grade: str | None, m3: float, by_h: float
) -> str | None:
    for tank in access.tanks[len(access.scenario.fpsos) :] if port else ():
        if tank.place.name == port and tank.takes(grade):
            # The call lasts longer if it discharges other oil too.
            largest_m3 = max(vessels.size.most_m3 for vessels in access.fleet.classes)
            ullage_m3 = tank.at(by_h + SLACK_H + pumping_h(tank.place, largest_m3))
            if m3 > ullage_m3 + SLACK_M3:
                room = f"will have room for {access.show.amount(ullage_m3)} at most"
                return f"it is due by {access.show.moment(by_h)}, when {tank.name} {room}"
    return None


def laden_ship_reasons(access: Access) -> Iterator[str]:
    for vessels in access.fleet.classes:
        for start in vessels.starts:
            if start.laden:
                yield from _laden_ship_reasons(access, vessels, start)


def _laden_ship_reasons(access: Access, vessels: VesselClass, start: Start) -> Iterator[str]:
    first_h = start.vessel.available_h or 0
    if start.free_h() > first_h + SLACK_H:
        yield f"{start.name} starts laden at {access.show.moment(first_h)}, when it is off hire."
        return
    arrivals_h = access.fleet.onward_h(vessels, [start], {})
    for oil in start.vessel.on_board:
        if oil.volume_m3 <= SLACK_M3:
            continue
        if why := delivery_obstacle(access, oil, oil.grade, oil.volume_m3 - SLACK_M3, arrivals_h):
            what = oil.cargo or access.show.amount(oil.volume_m3)
            yield f"{start.name} starts with {what} on board, but {why}."
