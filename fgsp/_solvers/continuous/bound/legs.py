"""The columns of legs. A leg costs its cheapest way at the cheapest speed, and nothing waits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.columns import Column
from fgsp._solvers.continuous.bound.fleet import RelaxedClass, Vector
from fgsp._solvers.continuous.bound.lp import Work
from fgsp._solvers.continuous.bound.network import DISCHARGES, LIFTS, NONE, Manifest, Network, Node, Role
from fgsp._solvers.continuous.bound.tanks import (
    SLACK_M3,
    lift_sizes,
)
from fgsp._solvers.continuous.instance import Ship, Site

_FASTER_NM = 100.0  # in one column


class Ways(NamedTuple):
    """To each place, straight or by way of calls that move nothing. Each is the least by itself."""

    ballast_cost: Vector
    laden_cost: Vector
    nm: Vector


def leg_columns(network: Network, nodes: list[Node], work: Work) -> Iterator[Column]:
    for number, vessels in enumerate(network.fleet.classes):
        ways = _ways(network, vessels, work)
        of_class = [(n, node) for n, node in enumerate(nodes) if node.vessels is vessels]
        stops = [(n, node) for n, node in of_class if node.start is None]
        for n, origin in of_class:
            way = ways[origin.start or origin.place]
            roles = _next_roles(network, origin)
            if origin.start:
                manifests = [network.first_manifest(origin.start)]
            else:
                manifests = list(network.possible_manifests(vessels, origin.holds))
            for m, to in stops:
                fits = to.role in roles and (origin.leaves_empty or to.holds == origin.holds)
                if fits and to.place != origin.place and way.nm[to.place] < math.inf:
                    yield from _leg(network, Column(0, number, n, m, calls=1), origin, to, way, manifests)
        yield from _hours_bought(number, vessels)


def _ways(network: Network, vessels: RelaxedClass, work: Work) -> dict[int | Ship, Ways]:
    """From each site, and from each start."""
    through = [site.index for site in network.sites if may_pass_through(vessels, site)]
    ways = shortest_ways(vessels, through, work)
    origins: list[int | Ship] = [*range(len(network.sites)), *vessels.ships]
    return {origin: Ways(*ways[:, row]) for row, origin in enumerate(origins)}


def may_pass_through(vessels: RelaxedClass, site: Site) -> bool:
    """Whether a call there may move nothing."""
    may_be_empty = vessels.size.least_m3 <= SLACK_M3
    if site.is_port:  # where a ship on a voyage may give it up, whatever its minimum
        return may_be_empty or any(ship.on_voyage for ship in vessels.ships)
    return may_be_empty and any(size.least_m3 <= SLACK_M3 for size in lift_sizes(site))


def shortest_ways(vessels: RelaxedClass, through: list[int], work: Work) -> Vector:
    """The fields of `Ways` for each row of the class's chart, by way of calls at any of these sites."""
    nm, tolls = vessels.chart()
    ways = np.array([*vessels.leg_costs(), np.where(tolls < np.inf, nm, np.inf)])
    for via in through:
        stay = np.array([vessels.stay_cost[via], vessels.stay_cost[via], 0])[:, None, None]
        np.minimum(ways, ways[:, :, via, None] + stay + ways[:, None, via], out=ways)
        work.spend(1e-5 + 1.5e-9 * ways.size)
    return ways


def _next_roles(network: Network, node: Node) -> tuple[Role, ...]:
    if node.role is Role.LAST_DISCHARGE:
        return (Role.LAST_DISCHARGE,)
    if node.leaves_empty:
        return (Role.FIRST_LIFT,)
    later = node.role in LIFTS and network.detail.later_lifts
    return (Role.LATER_LIFT if later else Role.FIRST_LIFT, *DISCHARGES)


def _leg(
    network: Network, leg: Column, origin: Node, to: Node, way: Ways, manifests: list[Manifest]
) -> Iterator[Column]:
    vessels = origin.vessels
    nm = way.nm[to.place]
    empty = origin.leaves_empty
    cost = way.ballast_cost[to.place] if empty else way.laden_cost[to.place]
    if origin.may_lift_nothing:
        cost = min(cost, way.ballast_cost[to.place])
    leg = leg._replace(cost=cost + _lump_sums(origin))
    if to.role is Role.LAST_DISCHARGE:
        # The last lift only has to start by the horizon.
        late_h = vessels.given.terms[origin.place].pumping_h(vessels.size.most_m3) * (origin.role in LIFTS)
        leg = leg._replace(hours=-late_h, tail_h=late_h + nm * vessels.h_per_nm.min())
    elif origin.may_lift_nothing:
        leg = leg._replace(hours=nm * vessels.h_per_nm.min())
    else:
        h_per_nm = vessels.h_per_nm[vessels.per_nm[int(not empty)].argmin()]
        leg = leg._replace(hours=nm * h_per_nm, ballast_nm=nm * empty, laden_nm=nm * (not empty))
    if empty:
        yield leg
        return
    loads = [(each, *load) for each in manifests for load in _loads(network, origin, to, each)]
    leg = leg._replace(most_m3=max((m3 for *_, m3 in loads), default=0))
    for manifest, commodity, m3 in loads:
        yield leg._replace(commodity=commodity, m3=m3, manifest=manifest.number, whole_m3=manifest.m3)


def _lump_sums(node: Node) -> float:
    """Of a voyage that begins there, and of a ship's first."""
    if node.start is None:
        return node.vessels.given.voyage_cost if node.role is Role.FULL_DISCHARGE else 0
    return node.vessels.given.voyage_cost + node.start.cost_of_use


def _loads(network: Network, origin: Node, to: Node, manifest: Manifest) -> list[tuple[int, float]]:
    """The corners of what can be on board between them, each a commodity and the total volume."""
    port = network.sites[to.place]
    if to.role is Role.FULL_DISCHARGE and not all(
        network.instance.takes(port, c.lot) for c in manifest.cargoes
    ):
        return []
    room_m3 = to.most_m3 - to.least_m3 * (to.role in LIFTS)
    if origin.start:
        m3 = origin.start.cargo_m3
        on_board = set(map(network.commodity, origin.start.on_board))
        return [(commodity, m3) for commodity in sorted(on_board) if m3 <= room_m3]
    if origin.role in LIFTS:
        lifted_m3 = _least_lifted_m3(network, origin, manifest)
        most_m3 = min(origin.most_m3, room_m3)
    else:
        lifted_m3 = 0.0
        most_m3 = min(origin.most_m3 - origin.least_m3, room_m3)
    least_m3 = manifest.m3 + lifted_m3
    if least_m3 > most_m3:
        return []
    handled = {commodity for option in origin.options for commodity in option.commodities}
    loads = [(commodity, least_m3) for commodity in sorted(handled)[: None if lifted_m3 else 1]]
    loads += [(commodity, most_m3) for commodity in origin.holds]
    tankful_m3 = origin.options[0].size.most_m3
    if origin.role is Role.FIRST_LIFT and origin.tank_limited and manifest.m3 < tankful_m3 < most_m3:
        loads += [(commodity, tankful_m3) for commodity in origin.holds]  # where a top-up begins
    return loads


def _least_lifted_m3(network: Network, node: Node, manifest: Manifest) -> float:
    """What a ship that leaves with this manifest has surely lifted there besides."""
    if not network.detail.whole_cargoes:
        return node.least_m3
    if any(cargo.site == node.place for cargo in manifest.cargoes):
        return 0.0
    return min((option.size.least_m3 for option in node.options if option.cargo == NONE), default=math.inf)


def _hours_bought(number: int, vessels: RelaxedClass) -> Iterator[Column]:
    """By sailing faster than is cheapest, and on time charter by working on after the horizon."""
    for laden, per_nm in enumerate(vessels.per_nm):
        saved_h = vessels.h_per_nm[per_nm.argmin()] - vessels.h_per_nm
        for faster in np.flatnonzero(saved_h > 0):
            cost = (per_nm[faster] - per_nm.min()) * _FASTER_NM
            hours = -saved_h[faster] * _FASTER_NM
            yield Column(
                cost, number, hours=hours, ballast_nm=-_FASTER_NM * (not laden), laden_nm=-_FASTER_NM * laden
            )
    if vessels.sunk_per_h:
        yield Column(24 * vessels.sunk_per_h, number, tail_h=-24)
