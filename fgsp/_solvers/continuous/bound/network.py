"""The stops that a ship can make, as the nodes of a network for each class of ship.

A valid plan is mapped into it by merging a ship's successive calls at one place into one visit, and
by counting a call that moves nothing as part of the leg that passes through it.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.bound.fleet import Fleet, RelaxedClass
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
    SLACK_M3,
    Size,
    cargo_size,
    firm_need_m3,
    lift_sizes,
    most_transfer_m3,
    sure_m3,
)
from fgsp._solvers.continuous.instance import Cargo, Lot, Ship, Site

NONE = -1


class Role(Enum):
    START = auto()
    FIRST_LIFT = auto()  # the ship comes from a port, or from its start
    LATER_LIFT = auto()  # it comes from another FPSO
    PART_DISCHARGE = auto()  # it leaves laden, and will lift again
    FULL_DISCHARGE = auto()  # it leaves empty, and will lift again
    LAST_DISCHARGE = auto()  # it will not lift again, so this may be after the horizon


LIFTS = (Role.FIRST_LIFT, Role.LATER_LIFT)
DISCHARGES = (Role.PART_DISCHARGE, Role.FULL_DISCHARGE, Role.LAST_DISCHARGE)


class Detail(NamedTuple):
    """What the network tells apart. Each makes it stronger, and larger."""

    later_lifts: bool
    cargo_ports: bool  # oil that must go to a port is a commodity of its own
    whole_cargoes: bool = False  # a leg knows which named cargoes are on board


class Commodity(NamedTuple):
    """Lots that flow as one. A port takes it if it takes any of them."""

    grade: str | None
    port: int | None = None  # where it must go
    named: bool = True  # false for other oil, where that is kept apart from named cargoes


class Manifest(NamedTuple):
    """Named cargoes that are on board together. What is lifted over their sure volume flows as other oil."""

    number: int
    cargoes: frozenset[Cargo]
    m3: float


class Option(NamedTuple):
    """One kind of call at a node."""

    size: Size
    commodities: tuple[int, ...]
    cargo: int = NONE
    late_cost: float = 0


@dataclass(frozen=True)
class Node:
    vessels: RelaxedClass
    role: Role
    place: int
    holds: tuple[int, ...]  # the commodities that may be on board
    options: tuple[Option, ...] = ()
    nominated: bool = False  # its calls have set sizes, so that a visit's calls count one by one
    may_lift_nothing: bool = False  # the FPSO must be called at, perhaps for nothing
    start: Ship | None = None

    @property
    def least_m3(self) -> float:
        return min((option.size.least_m3 for option in self.options), default=0.0)

    @property
    def most_m3(self) -> float:
        """On board."""
        return (self.vessels.size if self.start else self.vessels.size_at(self.place)).most_m3

    @property
    def leaves_empty(self) -> bool:
        return self.role is Role.FULL_DISCHARGE or not self.holds

    @property
    def tank_limited(self) -> bool:
        """Whether the tank, not the ship, limits what one call moves."""
        return not self.nominated and any(option.size.most_m3 < self.most_m3 for option in self.options)


class Network:
    def __init__(self, fleet: Fleet, detail: Detail) -> None:
        self.fleet = fleet
        self.detail = detail
        self.instance = instance = fleet.instance
        self.sites = instance.sites
        self.tanks = instance.tanks
        self._tank_numbers = {tank: number for number, tank in enumerate(instance.tanks)}
        has_cargo_port = any(port.cargoes_only for port in instance.ports)
        self._tells_named = has_cargo_port and (detail.cargo_ports or detail.whole_cargoes)
        self.manifests: dict[frozenset[Cargo], Manifest] = {}
        self.manifest([])
        self.commodities: dict[Commodity, int] = {}
        self._lots: dict[int, list[Lot]] = {}  # by commodity
        for fpso in instance.fpsos:
            self._add_lots([Lot(fpso.grade), *(cargo.lot for cargo in fpso.cargoes)])
        for ship in instance.ships:
            self._add_lots(ship.on_board)

    def _add_lots(self, lots: Iterable[Lot]) -> None:
        for lot in lots:
            self._lots.setdefault(self.commodity(lot), []).append(lot)

    def commodity(self, lot: Lot) -> int:
        port = self.instance.cargo_named[lot.cargo].port if lot.cargo and self.detail.cargo_ports else None
        key = Commodity(lot.grade, port, bool(lot.cargo) or not self._tells_named)
        return self.commodities.setdefault(key, len(self.commodities))

    def manifest(self, cargoes: Iterable[Cargo]) -> Manifest:
        """Number 0 is the empty one, which is the only one unless cargoes are kept whole."""
        key = frozenset(cargoes if self.detail.whole_cargoes else ())
        if key not in self.manifests:
            self.manifests[key] = Manifest(len(self.manifests), key, math.fsum(map(sure_m3, key)))
        return self.manifests[key]

    def first_manifest(self, ship: Ship) -> Manifest:
        return self.manifest(self.instance.cargo_named[lot.cargo] for lot in ship.on_board if lot.cargo)

    def whole_cargoes(self, vessels: RelaxedClass, hold: tuple[int, ...]) -> list[Cargo]:
        """Those that the class may carry among these commodities."""
        if not self.detail.whole_cargoes:
            return []
        cargoes = [*filter(vessels.may_lift, self.instance.nominated), *vessels.on_board]
        return [cargo for cargo in cargoes if self.commodity(cargo.lot) in hold]

    def possible_manifests(self, vessels: RelaxedClass, hold: tuple[int, ...]) -> Iterator[Manifest]:
        found = [self.manifest([])]
        yield found[0]
        for cargo in self.whole_cargoes(vessels, hold):
            for others in [each for each in found if each.m3 + sure_m3(cargo) <= vessels.size.most_m3]:
                found.append(self.manifest([*others.cargoes, cargo]))
                yield found[-1]

    def tank_at(self, place: int, commodity: int) -> int:
        site = self.sites[place]
        grade = list(self.commodities)[commodity].grade
        tanks = (tank for tank in site.tanks if tank.is_fpso or (site.takes(grade) and tank.holds(grade)))
        return next((self._tank_numbers[tank] for tank in tanks), NONE)

    def nodes(self, vessels: RelaxedClass) -> list[Node]:
        holds = self._holds(vessels)
        nodes = []
        for ship in vessels.ships:
            on_board = set(map(self.commodity, ship.on_board))
            hold = next((hold for hold in holds if on_board and on_board <= set(hold)), ())
            nodes.append(Node(vessels, Role.START, NONE, hold, start=ship))
        for site in (site for site in self.sites if vessels.allowed[site.index]):
            if site.is_port:
                nodes += [
                    node for hold in holds for node in self._discharges(vessels, site.index, site, hold)
                ]
            else:
                nodes += self._lifts(vessels, site.index, site, holds)
        return nodes

    def _may_call_for_nothing(self, vessels: RelaxedClass, index: int, fpso: Site) -> bool:
        """A call that lifts nothing is part of a leg, unless it can be a lift that the scenario asks for."""
        sizes = [cargo_size(cargo) for cargo in fpso.cargoes]
        if fpso.must_lift and not firm_need_m3(self.tanks[index]):
            sizes += lift_sizes(fpso)
        return any(size.within(vessels.size).least_m3 <= VOLUME_TOLERANCE_M3 for size in sizes)

    def _holds(self, vessels: RelaxedClass) -> list[tuple[int, ...]]:
        """The sets of commodities that can be on board together: one grade's, or all."""
        mixes = vessels.given.segregations > 1
        mixes |= any(len({lot.grade for lot in ship.on_board}) > 1 for ship in vessels.ships)
        mixes |= any(self._may_call_for_nothing(vessels, *fpso) for fpso in enumerate(self.instance.fpsos))
        holds: dict[str | None, list[int]] = {}
        for commodity, number in self.commodities.items():
            holds.setdefault(None if mixes else commodity.grade, []).append(number)
        return [tuple(hold) for hold in holds.values()]

    def _lifts(
        self, vessels: RelaxedClass, index: int, fpso: Site, holds: list[tuple[int, ...]]
    ) -> list[Node]:
        reach_h = max(self.fleet.moored_h(vessels, index), fpso.first_h) - SLACK_H
        if reach_h > fpso.last_h:
            return []
        unnamed = self.commodity(Lot(fpso.grade))
        options = [Option(size, (unnamed,)) for size in lift_sizes(fpso)]
        for cargo in fpso.cargoes:
            late_h = max(reach_h - cargo.laycan.to_h, 0)
            if cargo.name in vessels.given.cargoes and (not late_h or cargo.late_cost_per_h is not None):
                late_cost = late_h * (cargo.late_cost_per_h or 0)
                options.append(
                    Option(cargo_size(cargo), (self.commodity(cargo.lot),), cargo.index, late_cost)
                )
        nominated = bool(fpso.parcels) or any(option.cargo != NONE for option in options)
        limits = vessels.size_at(index).within(Size(0, most_transfer_m3(self.tanks[index])))
        fitting = tuple(o._replace(size=size) for o in options if (size := o.size.within(limits)).possible)
        hold = next(hold for hold in holds if unnamed in hold)
        empty = self._may_call_for_nothing(vessels, index, fpso)
        roles = LIFTS[: 1 + self.detail.later_lifts] if fitting else ()
        return [Node(vessels, role, index, hold, fitting, nominated, empty) for role in roles]

    def _discharges(
        self, vessels: RelaxedClass, index: int, port: Site, hold: tuple[int, ...]
    ) -> Iterator[Node]:
        taken = tuple(c for c in hold if any(self.instance.takes(port, lot) for lot in self._lots[c]))
        tanks = {self.tank_at(index, commodity) for commodity in taken}
        size = vessels.size_at(index)
        if not taken:
            # An empty ship may still end here.
            if len(hold) == len(self.commodities) and size.least_m3 <= SLACK_M3:
                nothing = Option(Size(0, 0), hold[:1])
                yield Node(vessels, Role.LAST_DISCHARGE, index, hold, (nothing,), nominated=True)
            return
        if any(self.instance.takes(port, cargo.lot) for cargo in self.whole_cargoes(vessels, hold)):
            size = size._replace(least_m3=0.0)  # a cargo's delivery is a column of its own
        yield Node(vessels, Role.LAST_DISCHARGE, index, hold, (Option(size, taken),))
        # Only until the horizon is a tank's ullage limited.
        if len(tanks) == 1 and NONE not in tanks:
            size = size.within(Size(0, most_transfer_m3(self.tanks[tanks.pop()])))
        for role in (Role.PART_DISCHARGE, Role.FULL_DISCHARGE) if size.possible else ():
            yield Node(vessels, role, index, hold, (Option(size, taken),))
