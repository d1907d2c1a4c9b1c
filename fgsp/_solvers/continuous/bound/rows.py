"""The rows that every valid plan satisfies. They count legs, calls and oil, and forget when things happen."""

import math
from collections.abc import Iterator

import numpy as np

from fgsp._solvers.continuous.bound.columns import Table
from fgsp._solvers.continuous.bound.fleet import working_h
from fgsp._solvers.continuous.bound.lp import Row
from fgsp._solvers.continuous.bound.network import LIFTS, NONE, Network, Node, Role
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
    SLACK_M3,
    firm_need_m3,
    need_m3,
    overflow_m3,
    sure_m3,
)
from fgsp._solvers.continuous.instance import Site, Tank


def model_rows(network: Network, nodes: list[Node], table: Table) -> Iterator[Row]:
    for number, node in enumerate(nodes):
        yield from _node_rows(network, table, number, node)
    for number, tank in enumerate(network.tanks):
        yield from _tank_rows(network, table, number, tank)
    for index in range(len(network.sites)):
        yield from _berth_rows(network, table, index)
    yield from _hours_rows(network, nodes, table)
    for number in range(len(network.instance.nominated)):
        yield Row.of(table.cargo == number, 1, 1)


def _node_rows(network: Network, table: Table, number: int, node: Node) -> Iterator[Row]:
    """Ships, commodities and whole cargoes balance, and each visit makes its call."""
    near = np.flatnonzero((table.to == number) | (table.origin == number) | (table.node == number))
    nearby = table.at(near)
    arrives, leaves, here = (1.0 * (field == number) for field in (nearby.to, nearby.origin, nearby.node))
    loose_m3 = nearby.m3 - nearby.whole_m3
    if node.start:
        yield Row.of(leaves, node.start.owned * bool(node.start.on_board), node.start.count, near)
        on_board = node.start.on_board
        whole = network.first_manifest(node.start).cargoes
        for commodity in node.holds[1:]:
            m3 = sum(m3 for lot, m3 in on_board.items() if network.commodity(lot) == commodity)
            m3 -= sum(sure_m3(cargo) for cargo in whole if network.commodity(cargo.lot) == commodity)
            yield Row.of(loose_m3 * (nearby.commodity == commodity) - m3, 0, 0, near)
        return
    yield Row.of(arrives - leaves, 0, math.inf if node.role is Role.LAST_DISCHARGE else 0, near)
    yield Row.of(here * nearby.calls - arrives, 0, math.inf if node.nominated else 0, near)
    gains = arrives - leaves + (here if node.role in LIFTS else -here)
    for commodity in node.holds:
        yield Row.of(gains * loose_m3 * (nearby.commodity == commodity), 0, 0, near)
    for cargo in network.whole_cargoes(node.vessels, node.holds):
        has_it = np.array([cargo in cargoes for cargoes in network.manifests])
        yield Row.of(gains * has_it[nearby.manifest], 0, 0, near)
    if node.role is Role.FIRST_LIFT and node.tank_limited:
        # Oil on board beyond one whole tank came with the ship, or in a top-up.
        beyond_m3 = np.maximum(nearby.m3 - node.options[0].size.most_m3, 0) * leaves
        yield Row.of(nearby.m3 * (arrives + here * (nearby.calls == 0)) - beyond_m3, 0, math.inf, near)


def _tank_rows(network: Network, table: Table, number: int, tank: Tank) -> Iterator[Row]:
    near = np.flatnonzero(table.tank == number)
    nearby = table.at(near)
    moved_m3 = nearby.m3 * (nearby.place != NONE)
    if tank.loss_price is not None and need_m3(tank) > 0:
        yield Row.of(nearby.m3, need_m3(tank), math.inf, near)
    if firm_need_m3(tank) > 0:
        yield Row.of(moved_m3, firm_need_m3(tank), math.inf, near)
    if (lost_m3 := overflow_m3(tank, _first_start_h(network, tank))) > 0:
        yield Row.of(nearby.m3 - moved_m3, lost_m3, math.inf, near)
    last_h = math.inf
    if not tank.site.is_port:
        last_h = _last_end_h(tank.site, nearby)
        if tank.site.must_lift:
            yield Row.of(nearby.calls, 1, math.inf, near)
    if tank.level_at(last_h) < math.inf:
        yield Row.of(moved_m3, -math.inf, max(tank.level_at(last_h), 0) + SLACK_M3, near)


def _first_start_h(network: Network, tank: Tank) -> float:
    fleet = network.fleet
    place = tank.site
    hours = [fleet.moored_h(vessels, place.index) for vessels in fleet.classes]
    hours += [cargo.laycan.from_h for cargo in place.cargoes if cargo.may_go_outside]
    return max(min(hours, default=math.inf), place.first_h) - SLACK_H


def _last_end_h(fpso: Site, calls: Table) -> float:
    return fpso.last_h + fpso.slowest.pumping_h(calls.most_m3.max(initial=0)) + SLACK_H


def _berth_rows(network: Network, table: Table, index: int) -> Iterator[Row]:
    """The berths have only so many hours before the last lift is over."""
    place = network.sites[index]
    if place.berths < math.inf:
        near = np.flatnonzero((table.place == index) & (table.hours > 0))
        nearby = table.at(near)
        hours = np.where(nearby.calls > 0, nearby.hours, nearby.m3 * place.quickest.h_per_m3)
        last_h = network.instance.horizon_h if place.is_port else _last_end_h(place, nearby)
        yield Row.of(hours, -math.inf, place.berths * (last_h + SLACK_H), near)


def _hours_rows(network: Network, nodes: list[Node], table: Table) -> Iterator[Row]:
    """The ships that are used have only so many hours before the horizon."""
    has_h = np.zeros(len(nodes) + 1)
    for number, node in enumerate(nodes):
        if node.start:
            has_h[number] = working_h(node.start, network.instance.horizon_h)
    for number, vessels in enumerate(network.fleet.classes):
        near = np.flatnonzero(table.vessels == number)
        nearby = table.at(near)
        spare_h = has_h[nearby.origin] - nearby.hours
        yield Row.of(spare_h + SLACK_H * nearby.starts, 0, math.inf, near)
        if vessels.sunk_per_h:
            yield Row.of(spare_h - nearby.tail_h, 0, math.inf, near)
        for nm in (nearby.ballast_nm, nearby.laden_nm):
            if (nm < 0).any():  # only miles that are sailed can be sailed faster
                yield Row.of(nm, 0, math.inf, near)
