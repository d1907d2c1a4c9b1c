"""What a scenario asks for, roughly and without solving it."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fgsp._model.scenario import Cargo, Fpso, Place, Port, Scenario, Tanker, Vessel
from fgsp._solvers.common.costs import distance_matrix, start_distances
from fgsp._solvers.continuous.instance import Site
from fgsp._studies.access import room_m3


@dataclass(frozen=True)
class FpsoSummary:
    name: str
    tank_top_h: float | None  # if it is never lifted; none if it never fills
    to_lift_m3: float  # the least that keeps it within its capacity and end stock, and lifts its cargoes
    lifts: int | None  # its cargoes, and the rest in the largest parcel; none if no ship may call
    nearest_port_nm: float  # of those that take its grade, if any does
    first_ship_h: float | None  # the soonest that one of the fleet could start pumping


@dataclass(frozen=True)
class GradeSummary:
    name: str | None
    fpsos: tuple[str, ...]
    ports: tuple[str, ...]  # that take it
    to_lift_m3: float


@dataclass(frozen=True)
class Summary:
    fpsos: tuple[FpsoSummary, ...]
    ships_busy: float  # on average, if each parcel went straight to the nearest port
    ships: int | None  # none: no limit
    fleet_load: float | None  # the share of the fleet's hours that this takes
    grades: tuple[GradeSummary, ...] = ()  # none if no FPSO names one
    cargoes: int = 0
    nominated_m3: float = 0.0


class _Class(NamedTuple):
    """A type, with its ships."""

    tanker: Tanker
    ships: int | None
    hours_on_hand: float  # of all its ships
    arrival_h: NDArray[np.float64]  # the soonest, at each place
    ports: list[tuple[float, Port]]  # the most that it can bring to each, largest first


def summarise(scenario: Scenario) -> Summary:
    nm = distance_matrix(scenario)
    classes = _classes(scenario, nm)
    cargoes = defaultdict(list)
    for cargo in scenario.cargoes:
        cargoes[cargo.fpso].append(cargo)
    fpsos, busy_h = [], 0.0
    for i, fpso in enumerate(scenario.fpsos):
        fleet = [own for own in classes if own.ships != 0 and room_m3(scenario, own.tanker, fpso)]
        ports = zip(nm[i, len(scenario.fpsos) :].tolist(), scenario.ports, strict=True)
        port_nm, port = min(
            ports, key=lambda entry: (not entry[1].takes(fpso.grade), entry[1].cargoes_only, entry[0])
        )
        [tank] = Site(scenario, i).tanks
        full_h = tank.hour_past(tank.limit_m3)
        tank_top_h = full_h if full_h < math.inf else None
        to_lift_m3 = max(tank.due_m3, sum(cargo.volume_m3 for cargo in cargoes[fpso.name]))
        moored_h = [float(own.arrival_h[i]) + scenario.terms_at(fpso, own.tanker).mooring_h for own in fleet]
        first_ship_h = max(min(moored_h), fpso.earliest_h) if fleet else None
        rooms_m3 = [_room_to_any_port_m3(scenario, own, fpso) for own in fleet]
        lifts = _lifts(fpso, to_lift_m3, cargoes[fpso.name], rooms_m3)
        fpsos.append(FpsoSummary(fpso.name, tank_top_h, to_lift_m3, lifts, port_nm, first_ship_h))
        if fleet:
            outside_m3 = sum(cargo.volume_m3 for cargo in cargoes[fpso.name] if cargo.outside_only)
            busy_h += _ship_hours(fpso, port, port_nm, to_lift_m3 - outside_m3, fleet, rooms_m3)
    counts = [own.ships for own in classes if own.ships is not None]
    ships = sum(counts) if len(counts) == len(classes) else None
    fleet_h = sum(own.hours_on_hand for own in classes)
    return Summary(
        tuple(fpsos),
        busy_h / scenario.horizon_h,
        ships,
        busy_h / fleet_h if ships and fleet_h else None,
        _grades(scenario, fpsos),
        len(scenario.cargoes),
        sum((cargo.volume_m3 for cargo in scenario.cargoes), 0.0),
    )


def _classes(scenario: Scenario, nm: NDArray[np.float64]) -> list[_Class]:
    rows = {place.name: row for place, row in zip(scenario.places, nm, strict=True)}
    classes = []
    for tanker in scenario.tankers:
        listed = [scenario.particulars(tanker, s.name) for s in scenario.ships if s.tanker == tanker.name]
        ships, knots = listed or [scenario.particulars(tanker)], max(speed.knots for speed in tanker.speeds)
        arrivals = [
            (ship.available_h or 0)
            + (rows[ship.start_at] if ship.start_at else start_distances(scenario, ship)) / knots
            for ship in ships
        ]
        hours = sum(_hours_on_hand(ship, scenario.horizon_h) for ship in ships)
        hours *= 1 if listed else tanker.count or 0
        ports = [(room_m3(scenario, tanker, port), port) for port in scenario.ports]
        ports.sort(key=lambda entry: -entry[0])
        classes.append(_Class(tanker, len(listed) or tanker.count, hours, np.min(arrivals, axis=0), ports))
    return classes


def _grades(scenario: Scenario, summaries: list[FpsoSummary]) -> tuple[GradeSummary, ...]:
    by_grade: dict[str | None, list[FpsoSummary]] = defaultdict(list)
    for fpso, own in zip(scenario.fpsos, summaries, strict=True):
        by_grade[fpso.grade].append(own)
    return tuple(
        GradeSummary(
            grade,
            tuple(own.name for own in group),
            tuple(port.name for port in scenario.ports if port.takes(grade)),
            sum(own.to_lift_m3 for own in group),
        )
        for grade, group in by_grade.items()
        if any(by_grade)
    )


def _room_to_any_port_m3(scenario: Scenario, own: _Class, fpso: Fpso) -> float:
    """If no port will have the ship, which other checks tell, it is the FPSO's own limit."""
    ashore_m3 = next((m3 for m3, port in own.ports if port.takes(fpso.grade)), 0)
    return min(room_m3(scenario, own.tanker, fpso), ashore_m3 or math.inf)


def _parcel_m3(fpso: Fpso, ship_m3: float) -> float:
    largest = max(fpso.parcels_m3, default=math.inf) * (1 + fpso.parcel_tolerance)
    return max(min(ship_m3, fpso.capacity_m3 - fpso.min_stock_m3, largest), 1)


def _lifts(fpso: Fpso, to_lift_m3: float, cargoes: list[Cargo], rooms_m3: list[float]) -> int | None:
    rest_m3 = max(to_lift_m3 - sum(cargo.volume_m3 * (1 + cargo.tolerance) for cargo in cargoes), 0)
    least = int(fpso.latest_h is not None and not cargoes)
    if not rooms_m3:
        return None if rest_m3 or least else len(cargoes)
    parcel_m3 = _parcel_m3(fpso, max(rooms_m3))
    return len(cargoes) + max(math.ceil(rest_m3 / parcel_m3), least)


def _ship_hours(
    fpso: Fpso, port: Place, nm: float, volume_m3: float, fleet: list[_Class], rooms_m3: list[float]
) -> float:
    """Round trips by the average ship at its middle speed."""
    weights = [own.ships or 1 for own in fleet]
    knots = fmean([median(speed.knots for speed in own.tanker.speeds) for own in fleet], weights)
    trips = volume_m3 / _parcel_m3(fpso, fmean(rooms_m3, weights))
    fixed_h = 2 * nm / knots + sum(place.mooring_h + place.transfer_h for place in (fpso, port))
    return trips * fixed_h + sum(volume_m3 / p.transfer_m3_per_h for p in (fpso, port) if p.transfer_m3_per_h)


def _hours_on_hand(ship: Vessel, horizon_h: float) -> float:
    free_h = ship.available_h or 0
    away_h = sum(max(min(p.to_h, horizon_h) - max(p.from_h, free_h), 0) for p in ship.off_hire or ())
    return max(horizon_h - free_h - away_h, 0)
