"""The whole instance: sites, cargoes, fleet and preferences, by index and in floating point."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fgsp._model import scenario as model
from fgsp._model.display import Display
from fgsp._solvers.common.costs import distance_matrix
from fgsp._solvers.continuous.instance import cargoes, changes
from fgsp._solvers.continuous.instance.carbon import Zones
from fgsp._solvers.continuous.instance.cargoes import Cargo, Lot
from fgsp._solvers.continuous.instance.fleet import Ship, VesselClass, lots_of
from fgsp._solvers.continuous.instance.sites import CallTerms, Site, spans_of
from fgsp._solvers.continuous.instance.state import BaselineCall, InitialState, ShipStart, start_of

# The fields of a type in which the ships of one class may differ.
_OF_THE_START = {
    *("name", "count", "start_at", "available_h", "cargo_m3", "cargo_grade"),
    *("fixed_cost", "off_hire", "deadweight_t", "dynamic_positioning"),
}


@dataclass(frozen=True)
class Preferences:
    """What a plan keeps if it can. The defaults ask for nothing."""

    margin_h: float = 0
    keep_nominal: bool = False
    buffer_h: float = 0
    max_laden_wait_h: float = math.inf
    forgiven_h: float = 0  # a call may fall this short of its margin or buffer
    # Priced losses and lateness may cost this much. Any more ranks before the preferences.
    tolerated_harm: float = math.inf

    @property
    def asks_anything(self) -> bool:
        return bool(self.margin_h or self.keep_nominal or self.buffer_h) or self.max_laden_wait_h < math.inf


class Instance:
    """Sites are the FPSOs and then the ports. Cargoes are those to lift and then those on board."""

    def __init__(self, scenario: model.Scenario, state: InitialState | None = None) -> None:
        self.state = state = state or InitialState()
        self._scenario = scenario
        self.horizon_h = scenario.horizon_h
        self.loss_discount_per_day = scenario.loss_discount_per_day
        self.display = Display.of(scenario)
        self.barrels = scenario.barrels

        self.sites = [Site(scenario, index, state) for index in range(len(scenario.places))]
        self.index = {site.name: site.index for site in self.sites}
        self.fpsos = self.sites[: len(scenario.fpsos)]
        self.ports = self.sites[len(scenario.fpsos) :]
        self.tanks = [tank for site in self.sites for tank in site.tanks]  # an FPSO's has the FPSO's index
        self.nm = distance_matrix(scenario)
        self.zones = Zones(scenario, self.nm)

        starts = list(self._starts()) if state.ships is None else [(ship, 1.0) for ship in state.ships]
        self.cargoes = self._read_cargoes([start for start, _ in starts])
        self.nominated = [cargo for cargo in self.cargoes if cargo.site is not None]
        self.cargo_named = {cargo.name: cargo for cargo in self.cargoes}
        self.classes: list[VesselClass] = []
        self.ships: list[Ship] = []
        # The plan under revision, by ship. `earlier_calls` has the same calls in one list.
        self.baseline: dict[Ship | None, tuple[BaselineCall, ...]] = {None: state.outside_lifts}
        self._read_fleet(starts)
        self.ship_named = {ship.name: ship for ship in self.ships if ship.name}
        self._note_extreme_terms()
        self.new_call_price = changes.NEW_CALL * state.voyage_cost
        self.earlier_calls = [
            self._earlier(ship, call) for ship, own in self.baseline.items() for call in own
        ]

    def preferences(self, margin_h: float) -> Preferences:
        scenario = self._scenario
        wait_h = math.inf if scenario.max_laden_wait_h is None else scenario.max_laden_wait_h
        return Preferences(margin_h, scenario.keep_nominal, scenario.buffer_h, wait_h)

    @property
    def is_revision(self) -> bool:
        return self.state.ships is not None

    @cached_property
    def grades(self) -> list[str | None]:
        on_board = (lot.grade for ship in self.ships for lot in ship.on_board)
        return list(dict.fromkeys([*(fpso.grade for fpso in self.fpsos), *on_board])) or [None]

    @cached_property
    def sunk_cost(self) -> float:
        """What time charters cost to the horizon at the cheapest tariff, whatever the plan."""
        return sum(
            ship.owned * ship.vessels.sunk_per_h * ship.hired_h(ship.available_h, self.horizon_h)
            for ship in self.ships
        )

    def idle_cost(self, ship: Ship) -> float:
        """What one costs, on top of the sunk cost, if it is never used."""
        stay = self.zones.along(ship.start_zone, ship.site, [])[0][0]
        return float(ship.vessels.lying_per_h[stay]) * ship.hired_h(ship.available_h, self.horizon_h)

    @property
    def prices_harm(self) -> bool:
        """Whether a valid plan may lose oil or be late."""
        prices = [*(tank.loss_price for tank in self.tanks), *(c.late_cost_per_h for c in self.cargoes)]
        return any(price is not None for price in prices)

    def takes(self, site: Site, lot: Lot) -> bool:
        """Whether the lot may be discharged there."""
        if lot.cargo is None:
            return site.takes(lot.grade) and not site.cargoes_only
        return site.takes(lot.grade) and self.cargo_named[lot.cargo].port in (None, site.index)

    def delivery_opens_h(self, lots: Iterable[Lot]) -> float:
        """The first hour at which all of them may be discharged."""
        return max((self.cargo_named[lot.cargo].delivery.from_h for lot in lots if lot.cargo), default=0.0)

    def terms_of(self, ship: str, place: str) -> CallTerms:
        """By their names. A ship that is not of the fleet gets the place's own."""
        site = self.index[place]
        return (
            self.ship_named[ship].vessels.terms[site] if ship in self.ship_named else self.sites[site].terms
        )

    def must_sail(self, ship: Ship) -> bool:
        in_port = ship.site is not None and self.sites[ship.site].is_port
        return bool(ship.on_board) or (ship.on_voyage and not in_port)

    def discount(self, hour: float) -> float:
        """On the price of a loss."""
        return float((1 - self.loss_discount_per_day) ** max(0, hour // 24))

    def _starts(self) -> Iterator[tuple[ShipStart, float]]:
        """Each listed ship, and each type that has none, with how many there are."""
        scenario = self._scenario
        listed = defaultdict(list)
        for vessel in scenario.ships:
            listed[vessel.tanker].append(vessel)
        for tanker in scenario.tankers:
            for vessel in listed[tanker.name]:
                alone = scenario.model_copy(update={"ships": (vessel,)})  # spares a search of the fleet list
                yield start_of(scenario, alone.particulars(tanker, vessel.name)), 1
            if not listed[tanker.name] and tanker.count != 0:
                yield start_of(scenario, scenario.particulars(tanker)), tanker.count or math.inf

    def _read_cargoes(self, starts: list[ShipStart]) -> list[Cargo]:
        to_lift = [cargo for cargo in self._scenario.cargoes if cargo.name not in self.state.lifted]
        to_lift.sort(key=lambda cargo: (self.index[cargo.fpso], cargo.from_h + cargo.to_h))
        found: list[Cargo] = []
        for cargo in to_lift:
            site = self.sites[self.index[cargo.fpso]]
            found.append(cargoes.nominated(len(found), cargo, site.grade, self.index))
            site.cargoes.append(found[-1])
        for oil in (oil for start in starts for oil in start.on_board if oil.cargo):
            found.append(cargoes.on_board(len(found), oil, self.index))
        return found

    def _read_fleet(self, starts: list[tuple[ShipStart, float]]) -> None:
        scenario = self._scenario
        tankers = {tanker.name: tanker for tanker in scenario.tankers}
        singled_out = {row.tanker for rows in (scenario.passages, scenario.call_terms) for row in rows}
        likeness = {
            name: name if name in singled_out else tanker.model_dump_json(exclude=_OF_THE_START)
            for name, tanker in tankers.items()
        }
        classes: dict[Hashable, VesselClass] = {}
        for start, count in starts:
            tanker = tankers[start.tanker]
            may_lift = frozenset(c.name for c in scenario.cargoes if c.allows(start.tanker, start.name))
            key = (likeness[start.tanker], start.slowdown, may_lift)
            if key not in classes:
                classes[key] = VesselClass(
                    len(classes), scenario, tanker, self.sites, self.zones, start.slowdown, may_lift
                )
            ship = self._ship(start, count, classes[key], tanker)
            classes[key].ships.append(ship)
            self.baseline[ship] = start.calls
        self.classes = list(classes.values())
        self.ships = [ship for vessels in self.classes for ship in vessels.ships]

    def _ship(self, start: ShipStart, count: float, vessels: VesselClass, tanker: model.Tanker) -> Ship:
        site = self.index.get(start.place or "")
        return Ship(
            name=start.name,
            tanker=start.tanker,
            vessels=vessels,
            count=count,
            site=site,
            start_nm=np.array([start.nm_to[name] for name in self.index]) if site is None else self.nm[site],
            start_zone=self.zones.of_start(site, start.from_zone),
            bound_for=self.index.get(start.bound_for or ""),
            eta=start.eta and (self.index[start.eta[0]], start.eta[1]),
            available_h=start.free_h,
            on_board=lots_of(start.on_board),
            on_voyage=start.on_voyage,
            fixed_cost=0.0 if start.engaged else tanker.fixed_cost,
            off_hire=spans_of(start.off_hire),
            held=spans_of(start.held),
            out=spans_of(start.out),
        )

    def _earlier(self, ship: Ship | None, given: BaselineCall) -> changes.EarlierCall:
        call = given.call
        site = self.sites[self.index[given.call.place]]
        voyage_cost = self.state.voyage_cost
        share = changes.drop_share(call.start_h - self.state.now_h, not site.is_port)
        return changes.EarlierCall(
            site=site.index,
            ship=ship.name if ship else "",
            knots=call.knots,
            start_h=call.start_h,
            volume_m3=call.volume_m3,
            cargo=call.cargo,
            price=share * given.weight * voyage_cost,
            firm_price=changes.FIRM_BREACH * voyage_cost if call.start_h <= self.state.firm_until_h else 0.0,
            pinned=call.pinned,
            keep_ship=given.keep_ship,
            keep_start=given.keep_start,
            keep_volume=given.keep_volume,
        )

    def _note_extreme_terms(self) -> None:
        for site in self.sites:
            met = {vessels.terms[site.index] for vessels in self.classes if vessels.allowed[site.index]}
            if not met or any(cargo.may_go_outside for cargo in site.cargoes):
                met.add(site.terms)
            figures = list(zip(*met, strict=True))
            site.quickest = CallTerms(*map(min, figures))
            site.slowest = CallTerms(*map(max, figures))

    @property
    def source(self) -> model.Scenario:
        """For this package alone, to make other instances from."""
        return self._scenario
