"""The rows that every valid plan satisfies. They count legs, calls and oil, and forget when things happen."""

import math
from collections.abc import Iterator

import numpy as np

from fgsp._model.scenario import Fpso
from fgsp._solvers.continuous.bounds.columns import Table
from fgsp._solvers.continuous.bounds.lp import Row
from fgsp._solvers.continuous.bounds.network import LIFTS, NONE, Network, Node, Role
from fgsp._solvers.continuous.bounds.tanks import (
    SLACK_H,
    SLACK_M3,
    TankLevel,
    h_per_m3,
    last_lift_h,
    may_go_outside,
    pumping_h,
)


def model_rows(network: Network, nodes: list[Node], table: Table) -> Iterator[Row]:
    for number, node in enumerate(nodes):
        yield from _node_rows(network, table, number, node)
    for number, tank in enumerate(network.tanks):
        yield from _tank_rows(network, table, number, tank)
    for index in range(len(network.places)):
        yield from _berth_rows(network, table, index)
    yield from _hours_rows(network, nodes, table)
    for number in range(len(network.scenario.cargoes)):
        yield Row.of(table.cargo == number, 1, 1)


def _node_rows(network: Network, table: Table, number: int, node: Node) -> Iterator[Row]:
    """Ships and each commodity balance, and each visit makes its call."""
    near = np.flatnonzero((table.to == number) | (table.origin == number) | (table.node == number))
    own = table.at(near)
    arrives, leaves, here = (1.0 * (field == number) for field in (own.to, own.origin, own.node))
    if node.start:
        yield Row.of(leaves, node.start.owned * node.start.laden, node.start.count, near)
        on_board = node.start.vessel.on_board
        for commodity in node.holds[1:]:
            m3 = sum(oil.volume_m3 for oil in on_board if network.commodity(oil.grade, oil.port) == commodity)
            yield Row.of(own.m3 * (own.commodity == commodity) - m3, 0, 0, near)
        return
    yield Row.of(arrives - leaves, 0, math.inf if node.role is Role.LAST_DISCHARGE else 0, near)
    yield Row.of(here * own.calls - arrives, 0, math.inf if node.nominated else 0, near)
    gained_m3 = own.m3 * (arrives - leaves + (here if node.role in LIFTS else -here))
    for commodity in node.holds:
        yield Row.of(gained_m3 * (own.commodity == commodity), 0, 0, near)
    if node.role is Role.FIRST_LIFT and node.tank_limited:
        # Oil on board beyond one whole tank came with the ship, or in a top-up.
        beyond_m3 = np.maximum(own.m3 - node.options[0].size.most_m3, 0) * leaves
        yield Row.of(own.m3 * (arrives + here * (own.calls == 0)) - beyond_m3, 0, math.inf, near)


def _tank_rows(network: Network, table: Table, number: int, tank: TankLevel) -> Iterator[Row]:
    near = np.flatnonzero(table.tank == number)
    own = table.at(near)
    moved_m3 = own.m3 * (own.place != NONE)
    if tank.price is not None and tank.need_m3 > 0:
        yield Row.of(own.m3, tank.need_m3, math.inf, near)
    if tank.firm_need_m3 > 0:
        yield Row.of(moved_m3, tank.firm_need_m3, math.inf, near)
    if (lost_m3 := tank.overflow_m3(_first_start_h(network, tank))) > 0:
        yield Row.of(own.m3 - moved_m3, lost_m3, math.inf, near)
    last_h = math.inf
    if isinstance(tank.place, Fpso):
        last_h = _last_end_h(network, tank.place, own)
        if tank.place.latest_h is not None:
            yield Row.of(own.calls, 1, math.inf, near)
    if tank.at(last_h) < math.inf:
        yield Row.of(moved_m3, -math.inf, max(tank.at(last_h), 0) + SLACK_M3, near)


def _first_start_h(network: Network, tank: TankLevel) -> float:
    fleet, place = network.fleet, tank.place
    hours = [fleet.arrivals_h(vessels)[tank.index] + place.mooring_h for vessels in fleet.classes]
    hours += [cargo.from_h for _, cargo in network.cargoes.get(place.name, ()) if may_go_outside(cargo)]
    return max(min(hours, default=math.inf), place.earliest_h if isinstance(place, Fpso) else 0) - SLACK_H


def _last_end_h(network: Network, fpso: Fpso, calls: Table) -> float:
    return last_lift_h(network.scenario, fpso) + pumping_h(fpso, calls.most_m3.max(initial=0)) + SLACK_H


def _berth_rows(network: Network, table: Table, index: int) -> Iterator[Row]:
    """The berths have only so many hours before the last lift is over."""
    place = network.places[index]
    if place.berths is not None:
        near = np.flatnonzero((table.place == index) & (table.hours > 0))
        own = table.at(near)
        hours = np.where(own.calls > 0, own.hours, own.m3 * h_per_m3(place))
        last_h = _last_end_h(network, place, own) if isinstance(place, Fpso) else network.scenario.horizon_h
        yield Row.of(hours, -math.inf, place.berths * (last_h + SLACK_H), near)


def _hours_rows(network: Network, nodes: list[Node], table: Table) -> Iterator[Row]:
    """The ships that are used have only so many hours before the horizon."""
    has_h = np.zeros(len(nodes) + 1)
    for number, node in enumerate(nodes):
        if node.start:
            has_h[number] = node.start.hours_until(network.scenario.horizon_h, node.start.off_hire)
    for number, vessels in enumerate(network.fleet.classes):
        near = np.flatnonzero(table.vessels == number)
        own = table.at(near)
        spare_h = has_h[own.origin] - own.hours
        yield Row.of(spare_h + SLACK_H * own.starts, 0, math.inf, near)
        if vessels.sunk_per_h:
            yield Row.of(spare_h - own.tail_h, 0, math.inf, near)
        for nm in (own.ballast_nm, own.laden_nm):
            if (nm < 0).any():  # only miles that are sailed can be sailed faster
                yield Row.of(nm, 0, math.inf, near)
