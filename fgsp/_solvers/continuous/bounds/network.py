"""The stops that a ship can make, as the nodes of a network for each class of ship.

A valid plan is mapped into it by merging a ship's successive calls at one place into one visit, and
by counting a call that moves nothing as part of the leg that passes through it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Cargo, Fpso, Port
from fgsp._solvers.continuous.bounds.fleet import Fleet, Start, VesselClass
from fgsp._solvers.continuous.bounds.tanks import (
    SLACK_H,
    SLACK_M3,
    Size,
    TankLevel,
    cargo_size,
    last_lift_h,
    lift_sizes,
)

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
    cargo_ports: bool


class Commodity(NamedTuple):
    grade: str | None
    port: str | None = None  # where it must go


class Option(NamedTuple):
    """One kind of call at a node."""

    size: Size
    commodities: tuple[int, ...]
    cargo: int = NONE
    late_cost: float = 0


@dataclass(frozen=True)
class Node:
    vessels: VesselClass
    role: Role
    place: int
    holds: tuple[int, ...]  # the commodities that may be on board
    options: tuple[Option, ...] = ()
    nominated: bool = False  # its calls have set sizes, so that a visit's calls count one by one
    may_lift_nothing: bool = False  # the FPSO must be called at, perhaps for nothing
    start: Start | None = None

    @property
    def least_m3(self) -> float:
        return min((option.size.least_m3 for option in self.options), default=0.0)

    @property
    def leaves_empty(self) -> bool:
        return self.role is Role.FULL_DISCHARGE or not self.holds

    @property
    def tank_limited(self) -> bool:
        """Whether the tank, not the ship, limits what one call moves."""
        return not self.nominated and any(o.size.most_m3 < self.vessels.size.most_m3 for o in self.options)


class Network:
    def __init__(self, fleet: Fleet, tanks: list[TankLevel], detail: Detail) -> None:
        self.fleet, self.tanks, self.detail, self.scenario = fleet, tanks, detail, fleet.scenario
        self.places = self.scenario.places
        self.cargoes: dict[str, list[tuple[int, Cargo]]] = {fpso.name: [] for fpso in self.scenario.fpsos}
        for number, cargo in enumerate(self.scenario.cargoes):
            self.cargoes[cargo.fpso].append((number, cargo))
        self._tanks_at: list[list[int]] = [[] for _ in self.places]
        for number, tank in enumerate(tanks):
            self._tanks_at[tank.index].append(number)
        self.commodities: dict[Commodity, int] = {}
        for fpso in self.scenario.fpsos:
            for port in (None, *(cargo.port for _, cargo in self.cargoes[fpso.name])):
                self.commodity(fpso.grade, port)
        for start in fleet.starts:
            for oil in start.vessel.on_board:
                self.commodity(oil.grade, oil.port)

    def commodity(self, grade: str | None, port: str | None) -> int:
        key = Commodity(grade, port if self.detail.cargo_ports else None)
        return self.commodities.setdefault(key, len(self.commodities))

    def tank_at(self, place: int, commodity: int) -> int:
        if place < len(self.scenario.fpsos):
            return place
        grade = list(self.commodities)[commodity].grade
        return next((number for number in self._tanks_at[place] if self.tanks[number].takes(grade)), NONE)

    def nodes(self, vessels: VesselClass) -> list[Node]:
        holds = self._holds(vessels)
        nodes = []
        for start in vessels.starts:
            on_board = {self.commodity(oil.grade, oil.port) for oil in start.vessel.on_board}
            hold = next((hold for hold in holds if on_board and on_board <= set(hold)), ())
            nodes.append(Node(vessels, Role.START, NONE, hold, start=start))
        for index, place in enumerate(self.places):
            if vessels.allowed[index] and isinstance(place, Fpso):
                nodes += self._lifts(vessels, index, place, holds)
            elif vessels.allowed[index] and isinstance(place, Port):
                nodes += [node for hold in holds for node in self._discharges(vessels, index, place, hold)]
        return nodes

    def _may_call_for_nothing(self, vessels: VesselClass, index: int, fpso: Fpso) -> bool:
        """A call that lifts nothing is part of a leg, unless it can be a lift that the scenario asks for."""
        sizes = [cargo_size(cargo) for _, cargo in self.cargoes[fpso.name]]
        if fpso.latest_h is not None and not self.tanks[index].firm_need_m3:
            sizes += lift_sizes(fpso)
        return any(size.within(vessels.size).least_m3 <= VOLUME_TOLERANCE_M3 for size in sizes)

    def _holds(self, vessels: VesselClass) -> list[tuple[int, ...]]:
        """The sets of commodities that can be on board together: one grade's, or all."""
        mixes = vessels.tanker.segregations > 1
        mixes |= any(len({oil.grade for oil in start.vessel.on_board}) > 1 for start in vessels.starts)
        mixes |= any(self._may_call_for_nothing(vessels, *fpso) for fpso in enumerate(self.scenario.fpsos))
        holds: dict[str | None, list[int]] = {}
        for commodity, number in self.commodities.items():
            holds.setdefault(None if mixes else commodity.grade, []).append(number)
        return [tuple(hold) for hold in holds.values()]

    def _lifts(
        self, vessels: VesselClass, index: int, fpso: Fpso, holds: list[tuple[int, ...]]
    ) -> list[Node]:
        reach_h = max(self.fleet.arrivals_h(vessels)[index] + fpso.mooring_h, fpso.earliest_h) - SLACK_H
        if reach_h > last_lift_h(self.scenario, fpso):
            return []
        own = self.commodity(fpso.grade, None)
        options = [Option(size, (own,)) for size in lift_sizes(fpso)]
        for number, cargo in self.cargoes[fpso.name]:
            late_h = max(reach_h - cargo.to_h, 0)
            allowed = not cargo.outside_only and (not cargo.tankers or vessels.tanker.name in cargo.tankers)
            if allowed and (not late_h or cargo.late_cost_per_h is not None):
                commodity, late_cost = (
                    self.commodity(fpso.grade, cargo.port),
                    late_h * (cargo.late_cost_per_h or 0),
                )
                options.append(Option(cargo_size(cargo), (commodity,), number, late_cost))
        nominated = bool(fpso.parcels_m3) or any(option.cargo != NONE for option in options)
        limits = vessels.size.within(Size(0, self.tanks[index].most_transfer_m3))
        fitting = tuple(o._replace(size=size) for o in options if (size := o.size.within(limits)).possible)
        hold = next(hold for hold in holds if own in hold)
        empty = self._may_call_for_nothing(vessels, index, fpso)
        roles = LIFTS[: 1 + self.detail.later_lifts] if fitting else ()
        return [Node(vessels, role, index, hold, fitting, nominated, empty) for role in roles]

    def _discharges(
        self, vessels: VesselClass, index: int, port: Port, hold: tuple[int, ...]
    ) -> Iterator[Node]:
        known = list(self.commodities)
        taken = tuple(c for c in hold if port.takes(known[c].grade) and known[c].port in (None, port.name))
        tanks = {self.tank_at(index, commodity) for commodity in taken}
        size = vessels.size
        if not taken:
            if len(hold) == len(known) and size.least_m3 <= SLACK_M3:  # an empty ship may still end here
                nothing = Option(Size(0, 0), hold[:1])
                yield Node(vessels, Role.LAST_DISCHARGE, index, hold, (nothing,), nominated=True)
            return
        yield Node(vessels, Role.LAST_DISCHARGE, index, hold, (Option(size, taken),))
        # Only until the horizon is a tank's ullage limited.
        if len(tanks) == 1 and NONE not in tanks:
            size = size.within(Size(0, self.tanks[tanks.pop()].most_transfer_m3))
        for role in (Role.PART_DISCHARGE, Role.FULL_DISCHARGE) if size.possible else ():
            yield Node(vessels, role, index, hold, (Option(size, taken),))
