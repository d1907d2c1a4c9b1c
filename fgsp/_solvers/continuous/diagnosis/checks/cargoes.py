"""Nominated cargoes that cannot be lifted, alone or together."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.fleet import free_h
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
    SLACK_M3,
    cargo_size,
    most_transfer_m3,
)
from fgsp._solvers.continuous.diagnosis.checks.access import Access
from fgsp._solvers.continuous.diagnosis.checks.deliveries import delivery_obstacle
from fgsp._solvers.continuous.instance import Cargo, Site, Tank

_MOST_STEPS = 100_000  # of each search over cargoes and ships, or over pairs of cargoes
_NAMED = 4


class _Laycan(NamedTuple):
    """When pumping can start, by all the rules of time."""

    cargo: Cargo
    first_h: float
    last_h: float

    @property
    def least_m3(self) -> float:
        return cargo_size(self.cargo).least_m3


def cargo_reasons(access: Access) -> Iterator[str]:
    instance = access.instance
    affordable = len(instance.cargoes) * len(access.instance.ships) <= _MOST_STEPS
    for fpso in (fpso for fpso in instance.fpsos if fpso.cargoes):
        index = fpso.index
        tank = fpso.tanks[0]
        possible = []
        for cargo in fpso.cargoes:
            last_h = min(fpso.last_h, cargo.laycan.to_h if cargo.late_cost_per_h is None else math.inf)
            laycan = _Laycan(cargo, max(cargo.laycan.from_h, fpso.first_h), last_h)
            reason = _time_reason(access, index, laycan) or _oil_reason(access, tank, laycan)
            if not reason and affordable and laycan.least_m3 > SLACK_M3:
                reason = _carrier_reason(access, fpso, laycan)
            if reason:
                yield reason
            else:
                possible.append(
                    laycan._replace(first_h=access.open_h(index, laycan.first_h, laycan.least_m3))
                )
        if reason := _clash_reason(access, fpso, tank, possible):
            yield reason


def _time_reason(access: Access, index: int, laycan: _Laycan) -> str | None:
    cargo = laycan.cargo
    fpso = access.instance.fpsos[index]
    moment = access.show.moment
    horizon_h = access.instance.horizon_h
    opens = f"{cargo.name}'s laycan opens at {moment(cargo.laycan.from_h)}"
    due = f"{cargo.name} must be lifted by {moment(laycan.last_h)}"
    if cargo.laycan.from_h > horizon_h + SLACK_H:
        return f"{opens}, after the horizon, {moment(horizon_h)}."
    if laycan.last_h < -SLACK_H:
        return f"{due}, before the scenario starts."
    if fpso.first_h > laycan.last_h + SLACK_H:
        return f"{due}, but {fpso.name} may not be lifted before {moment(fpso.first_h)}."
    if cargo.laycan.from_h > laycan.last_h + SLACK_H:
        return f"{opens}, but no lift at {fpso.name} may start after {moment(laycan.last_h)}."
    open_h = access.open_h(index, laycan.first_h, laycan.least_m3)
    if open_h > laycan.last_h + SLACK_H:
        return f"{due}, but {access.obstacle(index)} allow no start before {moment(open_h)}."
    return None


def _end_h(tank: Tank, laycan: _Laycan) -> float:
    return laycan.last_h + SLACK_H + tank.site.slowest.pumping_h(cargo_size(laycan.cargo).most_m3)


def _oil_reason(access: Access, tank: Tank, laycan: _Laycan) -> str | None:
    cargo = laycan.cargo
    show = access.show
    wants = f"{cargo.name} wants {show.amount(cargo.least_m3)}"
    if laycan.least_m3 > most_transfer_m3(tank):
        return f"{wants}, and {tank.name} can give {show.amount(most_transfer_m3(tank))} at most in one lift."
    there_m3 = tank.level_at(_end_h(tank, laycan))
    if laycan.least_m3 > there_m3 + SLACK_M3:
        holds = (
            f"{tank.name} will hold {show.amount(there_m3)}{' above its minimum' * bool(tank.min_stock_m3)}"
        )
        return f"{wants} by {show.moment(laycan.last_h)}, and {holds}."
    return None


def _carrier_reason(access: Access, fpso: Site, laycan: _Laycan) -> str | None:
    """Why neither the fleet nor an outside ship can carry it."""
    cargo = laycan.cargo
    if not cargo.may_go_outside:
        return _ship_reason(access, fpso.index, laycan)
    if laycan.least_m3 <= fpso.outside_most_m3 + SLACK_M3:
        return None
    limit = f"{fpso.name}'s limit for an outside ship, {access.show.amount(fpso.outside_most_m3)}"
    if cargo.outside_only:
        return f"{cargo.name}, {access.show.amount(cargo.nominal_m3)}, is over {limit}."
    reason = _ship_reason(access, fpso.index, laycan)
    return reason and f"{reason} It is also over {limit}."


def _ship_reason(access: Access, index: int, laycan: _Laycan) -> str | None:
    cargo = laycan.cargo
    fpso = access.instance.fpsos[index]
    show = access.show
    classes = [v for v in access.fleet.classes if cargo.name in v.given.cargoes]
    if not classes:
        return f"{cargo.name} needs a ship, and the fleet has none that may carry it."
    classes = [vessels for vessels in classes if cargo_size(cargo).within(vessels.size).possible]
    if not classes:
        return f"{cargo.name}, {show.amount(cargo.nominal_m3)}, fits no ship that may carry it."
    for site in (index, cargo.port) if cargo.port is not None else (index,):
        classes = [vessels for vessels in classes if vessels.most_m3[site] >= laycan.least_m3]
        if not classes:
            limit = f"{access.sites[site].name}'s limit on cargo or draft"
            size = show.amount(cargo.nominal_m3)
            return f"{cargo.name}, {size}, is over {limit} for every ship that may carry it."
    reach_h = {vessels: access.fleet.moored_h(vessels, index) for vessels in classes}
    if min(reach_h.values()) == math.inf:
        return f"No ship that can carry {cargo.name} may sail to {fpso.name}."
    start_h = {}
    for vessels in classes:
        ready_h = min(free_h(start, max(reach_h[vessels], laycan.first_h)) for start in vessels.ships)
        start_h[vessels] = access.open_h(index, ready_h, laycan.least_m3)
    if min(start_h.values()) > laycan.last_h + SLACK_H:
        soonest = (
            f"no ship that can carry it can start at {fpso.name} before {show.moment(min(start_h.values()))}"
        )
        return f"{cargo.name} must be lifted by {show.moment(laycan.last_h)}, and {soonest}."
    arrivals_h = np.min(
        [hour + access.passage_h(v, index) for v, hour in start_h.items() if hour <= laycan.last_h + SLACK_H],
        axis=0,
    )
    arrivals_h += fpso.quickest.pumping_h(laycan.least_m3)
    most_m3 = np.max([vessels.most_m3 for vessels in classes], axis=0)
    why = delivery_obstacle(access, cargo.lot, laycan.least_m3 - SLACK_M3, arrivals_h, most_m3)
    return f"{cargo.name} cannot be delivered: {why}." if why else None


def _clash_reason(access: Access, fpso: Site, tank: Tank, laycans: list[_Laycan]) -> str | None:
    """The cargoes that lie wholly within some stretch of time need its oil and its berth hours."""
    show = access.show
    laycans = sorted(laycans, key=lambda laycan: laycan.last_h)
    tries = max(_MOST_STEPS // len(access.instance.cargoes), 1)
    for first_h in reversed(sorted({laycan.first_h for laycan in laycans})[:tries]):
        inside: list[_Laycan] = []
        wanted_m3 = berth_h = pumped_h = done_h = 0.0
        # What was produced before the stretch counts only as far as the tank holds it.
        gone_m3 = max(tank.level_at(first_h - SLACK_H) - tank.limit_m3 - SLACK_M3, 0)
        for laycan in (laycan for laycan in laycans if laycan.first_h >= first_h):
            inside.append(laycan)
            least_h = fpso.quickest.pumping_h(laycan.least_m3)
            wanted_m3 += laycan.least_m3
            berth_h += max(fpso.quickest.mooring_h + least_h - 2 * SLACK_H, 0)
            pumped_h = max(pumped_h, _end_h(tank, laycan))
            done_h = max(done_h, laycan.last_h + least_h)
            there_m3 = tank.level_at(pumped_h) - gone_m3
            span_h = done_h - first_h + fpso.quickest.mooring_h
            if wanted_m3 > there_m3 + SLACK_M3:
                wanted = show.amount(sum(one.cargo.least_m3 for one in inside))
                gives = f"{fpso.name} can give {show.amount(there_m3)}"
                return (
                    f"{_names(inside)} together want {wanted} by {show.moment(laycan.last_h)}, and {gives}."
                )
            if berth_h > fpso.berths * (span_h + 2 * SLACK_H):
                berths = "one berth" if fpso.berths == 1 else f"{fpso.berths:g} berths"
                hours = f"{berth_h:,.1f} h alongside, and their laycans leave {fpso.berths * span_h:,.1f} h"
                return f"{_names(inside)} clash at {fpso.name}'s {berths}: they need {hours}."
    return None


def _names(laycans: list[_Laycan]) -> str:
    names = [laycan.cargo.name for laycan in laycans]
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
