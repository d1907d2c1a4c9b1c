"""Rough round trips, on which the FPSOs are shared out."""

import math
from dataclasses import dataclass

from fgsp._model.scenario import Cargo, Fpso, Port, Scenario, Tanker, Vessel
from fgsp._solvers.common.costs import distance_matrix, sailing_cost_per_h, start_distances
from fgsp._solvers.continuous.instance import CallTerms, Site
from fgsp._studies.access import fits, room_m3

FULL_LOAD = 0.85  # the most of the horizon that a ship may be busy


@dataclass(frozen=True)
class Service:
    """One FPSO served by one type of ship."""

    lifts: int
    trip_h: float
    cost: float  # that the plan can change
    refill_h: float  # from the FPSO's minimum to tank-top


@dataclass(frozen=True)
class ShipClass:
    """Ships that are alike in every way: a listed one, or all of a type that lists none."""

    tanker: Tanker
    particulars: Vessel
    count: int | None
    knots: float  # the cheapest by the mile
    cost_per_h: float  # at that speed, with hire
    start_nm: list[float]  # to each place
    services: list[Service | None]  # of each FPSO

    @property
    def has_work_in_hand(self) -> bool:
        return bool(self.particulars.on_board or self.particulars.on_voyage)


class Estimates:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.nm: list[list[float]] = distance_matrix(scenario).tolist()
        self.index = {place.name: i for i, place in enumerate(scenario.places)}
        self._cargoes: dict[str, list[Cargo]] = {fpso.name: [] for fpso in scenario.fpsos}
        for cargo in scenario.cargoes:
            self._cargoes[cargo.fpso].append(cargo)
        sites = (Site(scenario, index) for index in range(len(scenario.fpsos)))
        self._due_m3 = {site.name: site.tanks[0].due_m3 for site in sites}
        self._barred = {(one.origin, one.to, one.tanker): one.barred for one in scenario.passages}
        self.classes = [
            one for tanker in scenario.tankers if tanker.count != 0 for one in self._classes(tanker)
        ]
        self.tank_top_h = [
            (fpso.capacity_m3 - fpso.stock_m3) / (fpso.rate_steps()[0][1] or 1e-9) for fpso in scenario.fpsos
        ]
        self.shares = [self._ships_needed(i) for i in range(len(scenario.fpsos))]

    def _classes(self, tanker: Tanker) -> list[ShipClass]:
        scenario = self.scenario
        speeds = [(s.knots, sailing_cost_per_h(scenario, tanker, s, True)) for s in tanker.speeds]
        knots, cost_per_h = min(speeds, key=lambda speed: (speed[1] / speed[0], -speed[0]))
        services = [self._service(tanker, knots, cost_per_h, fpso) for fpso in scenario.fpsos]
        listed = [ship.name for ship in scenario.ships if ship.tanker == tanker.name]
        ships = [scenario.particulars(tanker, name) for name in listed or [""]]
        count = 1 if listed else tanker.count
        return [ShipClass(tanker, s, count, knots, cost_per_h, self._start_nm(s), services) for s in ships]

    def _start_nm(self, ship: Vessel) -> list[float]:
        if ship.start_at:
            return self.nm[self.index[ship.start_at]]
        return list(start_distances(self.scenario, ship))

    def _service(self, tanker: Tanker, knots: float, cost_per_h: float, fpso: Fpso) -> Service | None:
        from_here = self.nm[self.index[fpso.name]]
        ports = [port for port in self.scenario.ports if self._can_deliver(tanker, fpso, port)]
        for port in sorted(ports, key=lambda port: (port.cargoes_only, from_here[self.index[port.name]])):
            if parcel_m3 := _largest_lift_m3(room_m3(self.scenario, tanker, fpso, port), fpso):
                break
        else:
            return None
        fpso, port = self.scenario.terms_at(fpso, tanker), self.scenario.terms_at(port, tanker)
        cargoes = self._cargoes[fpso.name]
        ours = [cargo.volume_m3 for cargo in cargoes if not cargo.outside_only]
        others_m3 = max(self._due_m3[fpso.name] - sum(cargo.volume_m3 for cargo in cargoes), 0)
        lifts = max(len(ours) + math.ceil(others_m3 / parcel_m3), int(fpso.latest_h is not None))
        lift_m3 = (sum(ours) + others_m3) / (lifts or 1)
        sailing_h = 2 * from_here[self.index[port.name]] / knots
        alongside_h = sum(place.mooring_h + CallTerms.of(place).pumping_h(lift_m3) for place in (fpso, port))
        trip_h = sailing_h + alongside_h
        hire = (alongside_h - (trip_h if tanker.charter == "time" else 0)) * tanker.hire_per_h
        trip_cost = sailing_h * cost_per_h + hire + tanker.voyage_cost + fpso.call_cost + port.call_cost
        refill_h = (fpso.capacity_m3 - fpso.min_stock_m3) / (fpso.rate_steps()[0][1] or 1e-9)
        return Service(lifts, trip_h, lifts * trip_cost, refill_h)

    def _can_deliver(self, tanker: Tanker, fpso: Fpso, port: Port) -> bool:
        for_all = self._barred.get((fpso.name, port.name, None), False)
        barred = self._barred.get((fpso.name, port.name, tanker.name), for_all)
        return not barred and port.name not in tanker.barred and port.berths != 0 and port.takes(fpso.grade)

    def _ships_needed(self, i: int) -> int:
        hours = [service.lifts * service.trip_h for one in self.classes if (service := one.services[i])]
        return max(math.ceil(min(hours) / self.scenario.horizon_h / FULL_LOAD), 1) if hours else 0

    def may_carry(self, ships: ShipClass, cargo: Cargo) -> bool:
        return cargo.allows(ships.tanker.name, ships.particulars.name) and fits(
            self.scenario, ships.tanker, cargo
        )


def _largest_lift_m3(most_m3: float, fpso: Fpso) -> float:
    """0 if a ship with this much room can lift nothing there."""
    if most_m3 < fpso.min_lift_m3:
        return 0
    if not fpso.parcels_m3:
        return max(min(most_m3, fpso.capacity_m3 - fpso.min_stock_m3), 0)
    fitting = (m3 for m3 in fpso.parcels_m3 if m3 * (1 - fpso.parcel_tolerance) <= most_m3)
    return min(max(fitting, default=0) * (1 + fpso.parcel_tolerance), most_m3)
