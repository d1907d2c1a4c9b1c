"""What a scenario asks for, roughly and without solving it."""

import math
from dataclasses import dataclass
from statistics import fmean, median

from fgsp._model.scenario import Fpso, Place, Scenario, Tanker
from fgsp._solvers.common.costs import distance_matrix


@dataclass(frozen=True)
class FpsoSummary:
    name: str
    tank_top_h: float | None  # if it is never lifted; none if it never fills
    to_lift_m3: float  # the least that keeps it within its capacity
    lifts: int | None  # of the largest parcel; none if no ship may call
    nearest_port_nm: float
    first_ship_h: float | None  # the soonest that pumping could start


@dataclass(frozen=True)
class Summary:
    fpsos: tuple[FpsoSummary, ...]
    ships_busy: float  # on average, if each parcel went straight to the nearest port
    ships: int | None  # none: no limit
    fleet_load: float | None  # the share of the fleet's hours that this takes


def summarise(scenario: Scenario) -> Summary:
    nm = distance_matrix(scenario).tolist()
    rows = {place.name: row for place, row in zip(scenario.places, nm, strict=True)}
    fpsos, busy_h = [], 0.0
    for i, fpso in enumerate(scenario.fpsos):
        fleet = [
            tanker for tanker in scenario.tankers if tanker.count != 0 and fpso.name not in tanker.barred
        ]
        port_nm, port = min(
            zip(nm[i][len(scenario.fpsos) :], scenario.ports, strict=True), key=lambda p: p[0]
        )
        to_lift = max(
            fpso.stock_m3 + _produced_m3(fpso, scenario.horizon_h + scenario.end_cover_h) - fpso.capacity_m3,
            0,
        )
        arrivals = [t.available_h + rows[scenario.home(t)][i] / max(s.knots for s in t.speeds) for t in fleet]
        first_ship_h = max(min(arrivals) + fpso.mooring_h, fpso.earliest_h) if fleet else None
        fpsos.append(
            FpsoSummary(
                fpso.name, _tank_top_h(fpso), to_lift, _lifts(fpso, to_lift, fleet), port_nm, first_ship_h
            )
        )
        if fleet:
            busy_h += _ship_hours(fpso, port, port_nm, to_lift, fleet)
    counts = [tanker.count for tanker in scenario.tankers if tanker.count is not None]
    ships = sum(counts) if len(counts) == len(scenario.tankers) else None
    fleet_h = sum(
        (tanker.count or 0) * _hours_on_hand(tanker, scenario.horizon_h) for tanker in scenario.tankers
    )
    return Summary(
        tuple(fpsos), busy_h / scenario.horizon_h, ships, busy_h / fleet_h if ships and fleet_h else None
    )


def _spells(fpso: Fpso) -> list[tuple[float, float, float]]:
    """(from, to, rate)."""
    steps = fpso.rate_steps()
    ends = [hour for hour, _ in steps[1:]] + [math.inf]
    return [(start, end, rate) for (start, rate), end in zip(steps, ends, strict=True)]


def _produced_m3(fpso: Fpso, until_h: float) -> float:
    return sum(rate * max(min(end, until_h) - start, 0) for start, end, rate in _spells(fpso))


def _tank_top_h(fpso: Fpso) -> float | None:
    room = max(fpso.capacity_m3 - fpso.stock_m3, 0)
    for start, end, rate in _spells(fpso):
        if rate and start + room / rate < end:
            return start + room / rate
        room -= rate * (end - start) if rate else 0
    return None


def _parcel_m3(fpso: Fpso, ship_m3: float) -> float:
    return max(min(ship_m3, fpso.capacity_m3 - fpso.min_stock_m3), 1)


def _lifts(fpso: Fpso, to_lift_m3: float, fleet: list[Tanker]) -> int | None:
    least = int(fpso.latest_h is not None)
    if not fleet:
        return None if to_lift_m3 or least else 0
    return max(math.ceil(to_lift_m3 / _parcel_m3(fpso, max(tanker.capacity_m3 for tanker in fleet))), least)


def _ship_hours(fpso: Fpso, port: Place, nm: float, volume_m3: float, fleet: list[Tanker]) -> float:
    """Round trips by the average ship at its middle speed."""
    weights = [tanker.count or 1 for tanker in fleet]
    knots = fmean([median(speed.knots for speed in tanker.speeds) for tanker in fleet], weights)
    trips = volume_m3 / _parcel_m3(fpso, fmean([tanker.capacity_m3 for tanker in fleet], weights))
    fixed_h = 2 * nm / knots + sum(place.mooring_h + place.transfer_h for place in (fpso, port))
    return trips * fixed_h + sum(volume_m3 / p.transfer_m3_per_h for p in (fpso, port) if p.transfer_m3_per_h)


def _hours_on_hand(tanker: Tanker, horizon_h: float) -> float:
    away_h = sum(max(min(p.to_h, horizon_h) - max(p.from_h, tanker.available_h), 0) for p in tanker.off_hire)
    return max(horizon_h - tanker.available_h - away_h, 0)
