"""A scenario as the exact methods look it up: in floating point, by index."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.scenario import Cargo, Fpso, OnBoard, Period, Port, Scenario, Tank, Tanker, Vessel
from fgsp._solvers.common.clock import mooring_windows
from fgsp._solvers.common.costs import distance_matrix, fuel_cost_per_t, sailing_cost_per_h, start_distances

Span = tuple[float, float]
START = -1  # in place of a leg's origin: where the ship starts


class Lot(NamedTuple):
    """Oil that is kept apart on board: a named cargo, or else all of a grade."""

    grade: str | None
    cargo: str | None = None


def gaps_between(periods: Iterable[Period]) -> list[Span]:
    gaps, free_h = [], -math.inf
    for period in sorted(periods, key=lambda period: period.from_h):
        if period.from_h >= free_h - 2 * HOURS_TOLERANCE:
            gaps.append((free_h, period.from_h))
        free_h = max(free_h, period.to_h)
    return [*gaps, (free_h, math.inf)]


class Storage:
    """A level that rises by itself and that ships lower: an FPSO's oil, or the ullage of a port's tank."""

    def __init__(self, scenario: Scenario, tank: Fpso | Port | Tank) -> None:
        capacity, floor = tank.capacity_m3 or 0.0, tank.min_stock_m3

        def as_level(stock_m3: float) -> float:
            return stock_m3 - floor if isinstance(tank, Fpso) else capacity - stock_m3

        self.grade = tank.grade if isinstance(tank, Tank) else None  # none: it takes all that is moved
        self.limit_m3 = capacity - floor
        self.end_m3 = None if tank.end_stock_m3 is None else as_level(tank.end_stock_m3)
        self.until_h = scenario.horizon_h + (scenario.end_cover_h if isinstance(tank, Fpso) else 0)
        self.loss_price = tank.shut_in_cost_per_m3 if isinstance(tank, Fpso) else tank.unmet_cost_per_m3
        steps = tank.rate_steps()
        self.hours, self.rates = [hour for hour, _ in steps], [rate for _, rate in steps]
        growth = (rate * (to_h - from_h) for (from_h, rate), (to_h, _) in pairwise(steps))
        self.levels = list(accumulate(growth, initial=as_level(tank.stock_m3)))

    def step_at(self, hour: float) -> int:
        return max(0, bisect_right(self.hours, hour) - 1)

    def untouched_m3(self, hour: float) -> float:
        """The level if nothing were ever taken or lost."""
        step = self.step_at(hour)
        return self.levels[step] + self.rates[step] * (hour - self.hours[step])

    def hour_past(self, level_m3: float) -> float:
        """When the untouched level passes this."""
        step = max(0, bisect_right(self.levels, level_m3) - 1)
        rate = self.rates[step]
        return self.hours[step] + (level_m3 - self.levels[step]) / rate if rate else math.inf

    @property
    def most_lost_m3(self) -> float:
        return 0.0 if self.loss_price is None else max(0.0, self.untouched_m3(self.until_h) - self.limit_m3)

    def holds(self, lot: Lot) -> bool:
        return self.grade is None or self.grade == lot.grade


class Site:
    def __init__(self, scenario: Scenario, place: Fpso | Port) -> None:
        self.place, self.name = place, place.name
        self.fpso = place if isinstance(place, Fpso) else None
        self.mooring_h, self.transfer_h = place.mooring_h, place.transfer_h
        self.h_per_m3 = 1 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0.0
        self.berths = math.inf if place.berths is None else place.berths
        self.open = gaps_between(place.closed)
        self.first_h, self.last_h = 0.0, math.inf  # for the start of pumping
        tanks: list[Fpso | Port | Tank] = [] if place.capacity_m3 is None else [place]
        if isinstance(place, Fpso):
            latest_h = math.inf if place.latest_h is None else place.latest_h
            self.first_h, self.last_h = place.earliest_h, min(latest_h, scenario.horizon_h)
        else:
            tanks += place.tanks
        self.must_call = isinstance(place, Fpso) and place.latest_h is not None
        self.storages = [Storage(scenario, tank) for tank in tanks]
        self._scenario, self._windows_until_h = scenario, -math.inf

    def pumping_h(self, volume_m3: float) -> float:
        return self.transfer_h + volume_m3 * self.h_per_m3

    def windows(self, until_h: float) -> list[Span]:
        """When mooring may begin, up to this hour at least."""
        if until_h > self._windows_until_h:
            until_h = 2 * max(until_h, self._scenario.horizon_h)
            # In this order, since another thread may be reading.
            self._windows = mooring_windows(self._scenario, self.place, until_h)
            self._windows_until_h = until_h
        return self._windows

    @cached_property
    def parcels(self) -> list[Span]:
        """The least and most of each size of lift; empty if any size will do."""
        sizes, share = (self.fpso.parcels_m3, self.fpso.parcel_tolerance) if self.fpso else ((), 0)
        return [(size * (1 - share), size * (1 + share)) for size in sorted(sizes)]


@dataclass(frozen=True, eq=False)
class VesselClass:
    """Ships that are alike in all but name. Prices by the hour are what an hour adds to the cost."""

    tanker: Tanker
    vessel: Vessel
    starts_in_port: bool
    count: float
    start_nm: list[float]
    on_board: dict[Lot, float]
    available_h: float
    on_hire: list[Span]
    hour_price: float  # hire and idle fuel
    alongside_price: float
    sailing_prices: list[tuple[float, float]]  # by speed: in ballast, laden

    @property
    def time_charter(self) -> bool:
        return self.tanker.charter == "time"

    @property
    def waiting_price(self) -> float:
        return 0.0 if self.time_charter else self.hour_price

    @property
    def under_way(self) -> bool:
        """Whether its first voyage runs from `available_h`."""
        return bool(self.on_board) or self.vessel.on_voyage

    @property
    def must_sail(self) -> bool:
        return bool(self.on_board) or (self.vessel.on_voyage and not self.starts_in_port)

    @property
    def may_turn_back(self) -> bool:
        """Whether its first call may be an empty one at a port, whatever its least transfer."""
        return self.vessel.on_voyage and not self.on_board

    @property
    def cost_of_use(self) -> float:
        """Its fixed cost, less what is paid already."""
        if self.vessel.on_voyage:
            return -self.tanker.voyage_cost
        return 0.0 if self.vessel.engaged else self.tanker.fixed_cost

    def charter_cost(self, until_h: float) -> float:
        """A time charter's hire and idle fuel."""
        first_h, last_h = self.available_h, max(self.available_h, until_h)
        off_h = sum(max(0, min(p.to_h, last_h) - max(p.from_h, first_h)) for p in self.vessel.off_hire or ())
        return self.hour_price * (last_h - first_h - off_h) if self.time_charter else 0.0


def _vessel_class(scenario: Scenario, tanker: Tanker, name: str) -> VesselClass:
    vessel, fuel_price = scenario.particulars(tanker, name), fuel_cost_per_t(scenario, tanker)
    hour_price = tanker.hire_per_h + tanker.idle_fuel_t_per_h * fuel_price
    paid = hour_price if tanker.charter == "time" else 0.0
    on_board: dict[Lot, float] = {}
    for part in vessel.on_board:
        lot = Lot(part.grade, part.cargo)
        on_board[lot] = on_board.get(lot, 0.0) + part.volume_m3
    unlisted = (1 if on_board else math.inf) if tanker.count is None else tanker.count
    return VesselClass(
        tanker=tanker,
        vessel=vessel,
        starts_in_port=any(port.name == vessel.start_at for port in scenario.ports),
        count=1 if name else unlisted,
        start_nm=start_distances(scenario, vessel).tolist(),
        on_board=on_board,
        available_h=vessel.available_h or 0.0,
        on_hire=gaps_between(vessel.off_hire or ()),
        hour_price=hour_price,
        alongside_price=tanker.hire_per_h + tanker.transfer_fuel_t_per_h * fuel_price - paid,
        sailing_prices=[
            (
                sailing_cost_per_h(scenario, tanker, speed, False) - paid,
                sailing_cost_per_h(scenario, tanker, speed, True) - paid,
            )
            for speed in tanker.speeds
        ],
    )


class Tables:
    _last: "Tables | None" = None

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.horizon_h = scenario, scenario.horizon_h
        self.sites = [Site(scenario, place) for place in scenario.places]
        self.index = {site.name: number for number, site in enumerate(self.sites)}
        self._nm: list[list[float]] = distance_matrix(scenario).tolist()
        self._passages = {(p.origin, p.to, p.tanker): p for p in scenario.passages}
        self.classes = [
            _vessel_class(scenario, tanker, name)
            for tanker in scenario.tankers
            for name in [ship.name for ship in scenario.ships if ship.tanker == tanker.name] or [""]
        ]
        self.cargoes = {cargo.name: cargo for cargo in scenario.cargoes}
        carried = {part.cargo: part for ship in scenario.ships for part in ship.on_board if part.cargo}
        self.deliveries: dict[str, Cargo | OnBoard] = {**carried, **self.cargoes}
        self.lots = {name: Lot(part.grade, name) for name, part in carried.items()}
        grades = {fpso.name: fpso.grade for fpso in scenario.fpsos}
        self.lots |= {name: Lot(grades[cargo.fpso], name) for name, cargo in self.cargoes.items()}

    @classmethod
    def of(cls, scenario: Scenario) -> "Tables":
        """Kept from one call to the next, since a solve asks many times."""
        last = cls._last
        if last is None or last.scenario is not scenario:
            last = cls._last = cls(scenario)
        return last

    def nm(self, ships: VesselClass, origin: int, to: int) -> float:
        return ships.start_nm[to] if origin == START else self._nm[origin][to]

    def toll(self, ships: VesselClass, origin: int, to: int) -> float | None:
        """None if these ships may not sail the leg."""
        name, vessel = self.sites[to].name, ships.vessel
        if name in ships.tanker.barred or (origin == START and vessel.bound_for not in (None, name)):
            return None
        here = (vessel.start_at or "") if origin == START else self.sites[origin].name
        passage = self._passages.get((here, name, vessel.tanker)) or self._passages.get((here, name, None))
        return 0.0 if passage is None else None if passage.barred else passage.toll

    def takes(self, site: Site, lot: Lot) -> bool:
        """Whether the lot may be discharged there."""
        if not isinstance(site.place, Port) or not site.place.takes(lot.grade):
            return False
        return lot.cargo is None or self.deliveries[lot.cargo].port in (None, site.name)

    def window(self, site: Site, cargo: str) -> tuple[float, float, float | None]:
        """A cargo's laycan at an FPSO or delivery window at a port, and the price of an hour late."""
        terms = self.deliveries[cargo]
        if site.fpso and isinstance(terms, Cargo):
            return terms.from_h, terms.to_h, terms.late_cost_per_h
        to_h = math.inf if terms.deliver_to_h is None else terms.deliver_to_h
        return terms.deliver_from_h or 0.0, to_h, terms.late_cost_per_h

    def discount(self, hour: float) -> float:
        return float((1 - self.scenario.loss_discount_per_day) ** max(0, hour // 24))
