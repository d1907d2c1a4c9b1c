"""Classes of ships that carry and cost the same, and how each ship starts."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fgsp._model import scenario as model
from fgsp._solvers.continuous.instance.carbon import Zones, fuel_prices
from fgsp._solvers.continuous.instance.cargoes import Lot
from fgsp._solvers.continuous.instance.sites import CallTerms, Site, Span, gaps_between

Vector = NDArray[np.float64]
_CM_PER_M = 100


class VesselClass:
    """Ships that differ only in how they start.

    Prices by the hour are arrays by tariff. They are on top of `sunk_per_h`, which a ship on time charter
    costs even when idle.
    """

    def __init__(
        self,
        index: int,
        scenario: model.Scenario,
        tanker: model.Tanker,
        sites: list[Site],
        zones: Zones,
        slowdown: float,
        cargoes: frozenset[str],
    ) -> None:
        self.index = index
        self.ships: list[Ship] = []
        self.cargoes = cargoes  # that it may lift
        self.capacity_m3 = tanker.capacity_m3
        self.min_transfer_m3 = tanker.min_transfer_m3
        self.segregations = tanker.segregations
        self.voyage_cost = tanker.voyage_cost
        self.time_charter = tanker.charter == "time"
        self._read_prices(scenario, tanker, zones, slowdown)
        self._read_terms(scenario, tanker, sites)

    def _read_prices(
        self, scenario: model.Scenario, tanker: model.Tanker, zones: Zones, slowdown: float
    ) -> None:
        speeds = sorted(tanker.speeds, key=lambda speed: speed.knots)
        self.knots = [speed.knots for speed in speeds]  # as a plan names them, slowest first
        self.h_per_nm = slowdown / np.array(self.knots)
        ballast = [speed.fuel_t_per_h for speed in speeds]
        laden = [s.fuel_t_per_h if s.laden_fuel_t_per_h is None else s.laden_fuel_t_per_h for s in speeds]
        self.fuel_t_per_nm = np.array([ballast, laden]) * self.h_per_nm  # by load and speed

        fuel_price = fuel_prices(scenario, tanker)
        least_price = fuel_price[zones.in_use].min()
        self.surcharge_per_t = np.maximum(fuel_price - least_price, 0)  # over the cheapest tariff
        idle = tanker.hire_per_h + tanker.idle_fuel_t_per_h * least_price
        self.sunk_per_h = float(idle) if self.time_charter else 0.0

        def per_h(fuel_t_per_h: float) -> Vector:
            fuel = fuel_t_per_h * (least_price + self.surcharge_per_t)
            return np.asarray(tanker.hire_per_h + fuel - self.sunk_per_h)

        self.waiting_per_h = per_h(tanker.idle_fuel_t_per_h)  # on a voyage
        self.lying_per_h = self.waiting_per_h * self.time_charter  # between voyages
        self.alongside_per_h = per_h(tanker.transfer_fuel_t_per_h)
        running = np.array([tanker.hire_per_h + speed.cost_per_h - self.sunk_per_h for speed in speeds])
        self.cost_per_nm = running * self.h_per_nm + self.fuel_t_per_nm * least_price  # with no surcharge

    def _read_terms(self, scenario: model.Scenario, tanker: model.Tanker, sites: list[Site]) -> None:
        places = scenario.places
        barred = set(tanker.barred)
        self.terms = [CallTerms.of(scenario.terms_at(place, tanker)) for place in places]
        self.most_m3 = np.array([most_on_board_m3(scenario, tanker, place) for place in places])  # by site
        self.allowed = np.array([site.name not in barred and site.berths > 0 for site in sites])
        self.allowed &= self.most_m3 >= 0
        index = {site.name: site.index for site in sites}
        ordered = [row for name in (None, tanker.name) for row in scenario.passages if row.tanker == name]
        self.passages = {(index[r.origin], index[r.to]): math.inf if r.barred else r.toll for r in ordered}

    def tolls(self) -> Vector:
        """From row to column. Infinite where the passage is barred."""
        tolls = np.zeros((len(self.terms),) * 2)
        for pair, toll in self.passages.items():
            tolls[pair] = toll
        return tolls

    def sailing_cost(self, nm: float, speed: int, laden: bool, tariff: int) -> float:
        load = int(laden)
        surcharge = self.fuel_t_per_nm[load, speed] * self.surcharge_per_t[tariff]
        return nm * float(self.cost_per_nm[load, speed] + surcharge)


def most_on_board_m3(scenario: model.Scenario, tanker: model.Tanker, place: model.Place) -> float:
    """On arrival and on leaving. Below 0 if the type is too deep even when empty."""
    most_m3 = tanker.capacity_m3
    if place.max_draft_m is not None and tanker.draft_m is not None and tanker.tpc_t is not None:
        too_deep_cm = _CM_PER_M * max(tanker.draft_m - place.max_draft_m, 0)
        most_m3 -= too_deep_cm * tanker.tpc_t / scenario.oil_density_t_per_m3
    return min(most_m3, CallTerms.of(scenario.terms_at(place, tanker)).max_cargo_m3)


@dataclass(frozen=True, eq=False)
class Ship:
    """A listed ship, or all the ships of a type that has none listed."""

    name: str  # empty for a type's ships, which a plan numbers
    tanker: str
    vessels: VesselClass
    count: float  # infinite for a type without a limit
    site: int | None  # where it starts; none: at sea
    start_nm: Vector  # to each site
    start_zone: int | None
    bound_for: int | None
    eta: tuple[int, float] | None  # it does not moor at this site before this hour
    available_h: float
    on_board: dict[Lot, float]
    on_voyage: bool  # its lump sum is paid, and it must end at a port even if it is empty
    fixed_cost: float  # still to pay if it is used
    off_hire: list[Span]
    held: list[Span]  # it stands still, wherever it is
    out: list[Span]  # likewise, but it first finishes a call at which it is alongside

    @property
    def label(self) -> str:
        return self.name or self.tanker

    @property
    def owned(self) -> int:
        """How many there are even if a plan leaves them out."""
        return 1 if self.count == math.inf else int(self.count)

    @property
    def usable(self) -> float:
        """How many a search uses at most. Each laden ship of a type without a limit would only add work."""
        return self.owned if self.on_board else self.count

    @property
    def cargo_m3(self) -> float:
        return sum(self.on_board.values())

    @property
    def under_way(self) -> bool:
        """Whether its first voyage runs from `available_h`."""
        return bool(self.on_board) or self.on_voyage

    @property
    def may_turn_back(self) -> bool:
        """Whether its first call may be an empty one at a port, whatever its least transfer."""
        return self.on_voyage and not self.on_board

    @property
    def cost_of_use(self) -> float:
        """Its fixed cost, less what is paid already."""
        return self.fixed_cost - (self.vessels.voyage_cost if self.on_voyage else 0)

    @cached_property
    def on_hire(self) -> list[Span]:
        return gaps_between(self.off_hire)

    @cached_property
    def first_tolls(self) -> Vector:
        """To each site as its first call. Infinite where it may not go first."""
        tolls = np.zeros(len(self.start_nm))
        for (origin, to), toll in self.vessels.passages.items():
            if origin == self.site:
                tolls[to] = toll
        if self.bound_for is not None:
            tolls[np.arange(len(tolls)) != self.bound_for] = np.inf
        return tolls

    def toll(self, origin: int | None, to: int) -> float:
        """From a site, or from its start. Infinite if it may not sail there."""
        if not self.vessels.allowed[to]:
            return math.inf
        return float(self.first_tolls[to]) if origin is None else self.vessels.passages.get((origin, to), 0.0)

    def hired_h(self, from_h: float, to_h: float) -> float:
        """The hours of this stretch in which it is not off hire."""
        off_h = sum(max(0.0, min(end_h, to_h) - max(begin_h, from_h)) for begin_h, end_h in self.off_hire)
        return max(0.0, to_h - from_h - off_h)


def lots_of(oil: tuple[model.OnBoard, ...]) -> dict[Lot, float]:
    lots: dict[Lot, float] = defaultdict(float)
    for part in oil:
        lots[Lot(part.grade, part.cargo)] += part.volume_m3
    return dict(lots)
