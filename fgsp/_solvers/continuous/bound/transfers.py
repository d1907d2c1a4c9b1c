"""The columns that lower a tank's level: the fleet's calls, outside lifts and priced losses."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fgsp._solvers.continuous.bound.columns import Column
from fgsp._solvers.continuous.bound.network import DISCHARGES, NONE, Network, Node, Role
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_H,
    SLACK_M3,
    cargo_size,
    least_loss_price,
    need_m3,
)

_LOSS_PERIODS = 12


def transfer_columns(network: Network, nodes: list[Node], unit_m3: float) -> Iterator[Column]:
    """`unit_m3` is about a shipload: the volume of a column that is no call."""
    options: dict[object, int] = {}
    for cargo in network.instance.nominated:
        number = cargo.index
        place = cargo.site or 0
        size = cargo_size(cargo)
        if cargo.may_go_outside:
            lift = Column(cargo.outside_cost or 0, place=place, tank=place, cargo=number, calls=1, upper=1)
            lift = lift._replace(option=options.setdefault(number, len(options)), most_m3=size.most_m3)
            yield from (lift._replace(m3=m3) for m3 in size)
    yield from _losses(network, unit_m3)
    for number, node in enumerate(nodes):
        for option in node.options:
            key = options.setdefault((node.vessels, node.place, option), len(options))
            call = Column(option.late_cost, node.vessels.index, node=number, place=node.place)
            if option.cargo != NONE:
                manifest = network.manifest([network.instance.cargoes[option.cargo]])
                call = call._replace(manifest=manifest.number, whole_m3=manifest.m3)
            if node.role in DISCHARGES:
                yield from _deliveries(
                    network, node, call._replace(option=NONE if node.tank_limited else key)
                )
            for commodity in option.commodities:
                call = call._replace(tank=network.tank_at(node.place, commodity), commodity=commodity)
                sized = call._replace(cargo=option.cargo, option=key, calls=1, most_m3=option.size.most_m3)
                yield from (_call(node, sized._replace(m3=m3)) for m3 in sorted(set(option.size)))
                if node.tank_limited and network.tanks[call.tank].top_rate:
                    yield _top_up(network, node, call, unit_m3)


def _call(node: Node, call: Column) -> Column:
    vessels = node.vessels
    place = node.place
    hours = call.calls * vessels.least_stay_h[place] + call.m3 * vessels.h_per_m3[place]
    cost = call.calls * vessels.call_cost[place] + hours * vessels.alongside_per_h[place]
    call = call._replace(cost=call.cost + cost)
    return call._replace(tail_h=hours) if node.role is Role.LAST_DISCHARGE else call._replace(hours=hours)


def _deliveries(network: Network, node: Node, call: Column) -> Iterator[Column]:
    """Of whole cargoes. They add to a call, which another column pays for."""
    for cargo in network.whole_cargoes(node.vessels, node.holds):
        if network.instance.takes(network.sites[node.place], cargo.lot):
            manifest = network.manifest([cargo])
            tank = network.tank_at(node.place, network.commodity(cargo.lot))
            yield _call(
                node, call._replace(tank=tank, manifest=manifest.number, m3=manifest.m3, whole_m3=manifest.m3)
            )


def _top_up(network: Network, node: Node, call: Column, unit_m3: float) -> Column:
    """To move more than the tank holds, a visit must wait for it to refill, and call again."""
    vessels = node.vessels
    place = node.place
    tankful_m3 = node.options[0].size.most_m3
    refill_h = 1 / network.tanks[call.tank].top_rate
    pump_h = vessels.h_per_m3[place]
    cost = pump_h * vessels.alongside_per_h[place] + (refill_h - pump_h) * vessels.least_per_h
    cost += vessels.call_cost[place] / min(tankful_m3, node.most_m3 - tankful_m3)
    m3 = min(unit_m3, tankful_m3)
    return call._replace(cost=cost * m3, m3=m3, hours=refill_h * m3)


def _losses(network: Network, unit_m3: float) -> Iterator[Column]:
    """By period, since they are discounted: a tank loses no more in one than it gains."""
    periods = _LOSS_PERIODS if network.instance.loss_discount_per_day else 1
    for number, tank in enumerate(network.tanks):
        if tank.loss_price is None or not need_m3(tank):
            continue
        first_h = min(tank.hour_past(tank.limit_m3 - SLACK_M3), tank.until_h)
        for from_h, to_h in pairwise(np.linspace(first_h, tank.until_h, periods + 1).tolist()):
            most_m3 = tank.level_at(to_h + SLACK_H) - tank.level_at(from_h) + SLACK_M3
            yield Column(
                least_loss_price(network.instance, tank, to_h) * unit_m3,
                tank=number,
                m3=unit_m3,
                upper=most_m3 / unit_m3,
            )
