"""Nominated cargoes that cannot be lifted, alone or together."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fgsp._model.scenario import Cargo, Fpso
from fgsp._solvers.continuous.bounds.tanks import (
    SLACK_H,
    SLACK_M3,
    TankLevel,
    cargo_size,
    last_lift_h,
    may_go_outside,
    pumping_h,
)
from fgsp._solvers.continuous.diagnosis.checks.access import Access
from fgsp._solvers.continuous.diagnosis.checks.deliveries import delivery_obstacle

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
    scenario = access.scenario
    affordable = len(scenario.cargoes) * len(access.fleet.starts) <= _MOST_STEPS
    for index, cargoes in access.cargoes.items():
        fpso, tank, possible = scenario.fpsos[index], access.tanks[index], []
        for cargo in cargoes:
            last_h = min(
                last_lift_h(scenario, fpso), cargo.to_h if cargo.late_cost_per_h is None else math.inf
            )
            laycan = _Laycan(cargo, max(cargo.from_h, fpso.earliest_h), last_h)
            reason = _time_reason(access, index, laycan) or _oil_reason(access, tank, laycan)
            if not reason and affordable and not may_go_outside(cargo) and laycan.least_m3 > SLACK_M3:
                reason = _ship_reason(access, index, laycan)
            if reason:
                yield reason
            else:
                possible.append(
                    laycan._replace(first_h=access.open_h(index, laycan.first_h, laycan.least_m3))
                )
        if reason := _clash_reason(access, fpso, tank, possible):
            yield reason


def _time_reason(access: Access, index: int, laycan: _Laycan) -> str | None:
    cargo, fpso, moment = laycan.cargo, access.scenario.fpsos[index], access.show.moment
    horizon_h = access.scenario.horizon_h
    opens = f"{cargo.name}'s laycan opens at {moment(cargo.from_h)}"
    due = f"{cargo.name} must be lifted by {moment(laycan.last_h)}"
    if cargo.from_h > horizon_h + SLACK_H:
        return f"{opens}, after the horizon, {moment(horizon_h)}."
    if laycan.last_h < -SLACK_H:
        return f"{due}, before the scenario starts."
    if fpso.earliest_h > laycan.last_h + SLACK_H:
        return f"{due}, but {fpso.name} may not be lifted before {moment(fpso.earliest_h)}."
    if cargo.from_h > laycan.last_h + SLACK_H:
        return f"{opens}, but no lift at {fpso.name} may start after {moment(laycan.last_h)}."
    open_h = access.open_h(index, laycan.first_h, laycan.least_m3)
    if open_h > laycan.last_h + SLACK_H:
        return f"{due}, but {access.obstacle(index)} allow no start before {moment(open_h)}."
    return None


def _least_typed_m3(cargo: Cargo) -> float:
    """For messages: without the audit's half m³."""
    return cargo.volume_m3 * (1 - cargo.tolerance)


def _end_h(tank: TankLevel, laycan: _Laycan) -> float:
    return laycan.last_h + SLACK_H + pumping_h(tank.place, cargo_size(laycan.cargo).most_m3)


def _oil_reason(access: Access, tank: TankLevel, laycan: _Laycan) -> str | None:
    cargo, show = laycan.cargo, access.show
    wants = f"{cargo.name} wants {show.amount(_least_typed_m3(cargo))}"
    if laycan.least_m3 > tank.most_transfer_m3:
        return f"{wants}, and {tank.name} can give {show.amount(tank.most_transfer_m3)} at most in one lift."
    there_m3 = tank.at(_end_h(tank, laycan))
    if laycan.least_m3 > there_m3 + SLACK_M3:
        holds = (
            f"{tank.name} will hold {show.amount(there_m3)}{' above its minimum' * bool(tank.min_stock_m3)}"
        )
        return f"{wants} by {show.moment(laycan.last_h)}, and {holds}."
    return None


def _ship_reason(access: Access, index: int, laycan: _Laycan) -> str | None:
    cargo, fpso, show = laycan.cargo, access.scenario.fpsos[index], access.show
    classes = [v for v in access.fleet.classes if not cargo.tankers or v.tanker.name in cargo.tankers]
    if not classes:
        return f"{cargo.name} needs a ship, and the fleet has none that may carry it."
    classes = [vessels for vessels in classes if cargo_size(cargo).within(vessels.size).possible]
    if not classes:
        return f"{cargo.name}, {show.amount(cargo.volume_m3)}, fits no ship that may carry it."
    reach_h = {vessels: access.reach_h(vessels, index) for vessels in classes}
    if min(reach_h.values()) == math.inf:
        return f"No ship that can carry {cargo.name} may sail to {fpso.name}."
    start_h = {}
    for vessels in classes:
        ready_h = min(start.free_h(max(reach_h[vessels], laycan.first_h)) for start in vessels.starts)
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
    arrivals_h += pumping_h(fpso, laycan.least_m3)
    why = delivery_obstacle(access, cargo, fpso.grade, laycan.least_m3 - SLACK_M3, arrivals_h)
    return f"{cargo.name} cannot be delivered: {why}." if why else None


def _clash_reason(access: Access, fpso: Fpso, tank: TankLevel, laycans: list[_Laycan]) -> str | None:
    """The cargoes that lie wholly within some stretch of time need its oil and its berth hours."""
    show, laycans = access.show, sorted(laycans, key=lambda laycan: laycan.last_h)
    tries = max(_MOST_STEPS // len(access.scenario.cargoes), 1)
    for first_h in reversed(sorted({laycan.first_h for laycan in laycans})[:tries]):
        inside: list[_Laycan] = []
        wanted_m3 = berth_h = pumped_h = free_h = 0.0
        # What was produced before the stretch counts only as far as the tank holds it.
        gone_m3 = max(tank.at(first_h - SLACK_H) - tank.limit_m3 - SLACK_M3, 0)
        for laycan in (laycan for laycan in laycans if laycan.first_h >= first_h):
            inside.append(laycan)
            least_h = pumping_h(fpso, laycan.least_m3)
            wanted_m3 += laycan.least_m3
            berth_h += max(fpso.mooring_h + least_h - 2 * SLACK_H, 0)
            pumped_h, free_h = max(pumped_h, _end_h(tank, laycan)), max(free_h, laycan.last_h + least_h)
            there_m3, span_h = tank.at(pumped_h) - gone_m3, free_h - first_h + fpso.mooring_h
            if wanted_m3 > there_m3 + SLACK_M3:
                wanted = show.amount(sum(_least_typed_m3(one.cargo) for one in inside))
                gives = f"{fpso.name} can give {show.amount(there_m3)}"
                return (
                    f"{_names(inside)} together want {wanted} by {show.moment(laycan.last_h)}, and {gives}."
                )
            if berth_h > fpso.berths * (span_h + 2 * SLACK_H):
                berths = "one berth" if fpso.berths == 1 else f"{fpso.berths} berths"
                hours = f"{berth_h:,.1f} h alongside, and their laycans leave {fpso.berths * span_h:,.1f} h"
                return f"{_names(inside)} clash at {fpso.name}'s {berths}: they need {hours}."
    return None


def _names(laycans: list[_Laycan]) -> str:
    names = [laycan.cargo.name for laycan in laycans]
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
