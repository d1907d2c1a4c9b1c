"""The pickups and deliveries of named cargoes that each class of ship can make, and the arcs between them.

A valid plan is mapped onto them by counting every call that moves no named cargo as part of an arc. An arc
takes the time of the top speed and costs what the cheapest does. Waiting is free, and berths are unlimited.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fgsp._solvers.continuous.bound.fleet import Fleet, RelaxedClass, Vector
from fgsp._solvers.continuous.bound.labelling import Events
from fgsp._solvers.continuous.bound.legs import may_pass_through, shortest_ways
from fgsp._solvers.continuous.bound.lp import Work
from fgsp._solvers.continuous.bound.tanks import SLACK_H, cargo_size, lift_sizes, most_total_m3, sure_m3
from fgsp._solvers.continuous.instance import Cargo, Instance, Site

_NEVER_H = 1e15  # the end of a window that has none; an arc that is barred takes longer still
_WORK_PER_CELL = 1.5e-9  # of one step of Floyd and Warshall's method
_MOST_EVENTS, _MOST_CELLS = 600, 4e9  # of a class; in all the steps of that method


@dataclass(frozen=True)
class EventGraph:
    vessels: RelaxedClass
    cargoes: list[Cargo]  # those that it may lift, then those that its ships start with
    events: Events


class _Event(NamedTuple):
    cargo: int  # within the class
    site: int
    opens_h: float
    due_h: float
    closes_h: float
    late_per_h: float


def is_small_enough(fleet: Fleet) -> bool:
    instance = fleet.instance
    events = sum(
        2 if c.port is not None else 1 + len(instance.ports) for c in instance.cargoes if not c.outside_only
    )
    return max(events, len(instance.sites)) <= _MOST_EVENTS and len(fleet.classes) * events**3 <= _MOST_CELLS


def event_graphs(fleet: Fleet, work: Work) -> Iterator[EventGraph]:
    instance = fleet.instance
    starts_unnamed = any(lot.cargo is None for ship in instance.ships for lot in ship.on_board)
    for vessels in fleet.classes:
        lifts = [fpso.index for fpso in instance.fpsos if _may_lift_unnamed(vessels, fpso)]
        has_unnamed = starts_unnamed or bool(lifts)
        ports = [port.index for port in instance.ports if has_unnamed or may_pass_through(vessels, port)]
        yield _graph(instance, vessels, lifts + ports, has_unnamed, work)


def _may_lift_unnamed(vessels: RelaxedClass, fpso: Site) -> bool:
    spare_m3 = most_total_m3(fpso.tanks[0]) - sum(cargo_size(cargo).least_m3 for cargo in fpso.cargoes)
    return any(size.within(vessels.size).least_m3 <= spare_m3 for size in lift_sizes(fpso))


def _graph(
    instance: Instance, vessels: RelaxedClass, other_calls: list[int], has_unnamed: bool, work: Work
) -> EventGraph:
    to_lift = [cargo for cargo in instance.nominated if vessels.may_lift(cargo)]
    cargoes = to_lift + vessels.on_board
    events = [_event(number, cargo, instance.sites[cargo.site or 0]) for number, cargo in enumerate(to_lift)]
    for number, cargo in enumerate(cargoes):
        ports = instance.ports if cargo.port is None else [instance.sites[cargo.port]]
        events += [_event(number, cargo, port) for port in ports if instance.takes(port, cargo.lot)]
    table = np.array(events, float).reshape(-1, len(_Event._fields))
    cargo_of, site = table[:, :2].T.astype(np.int64)
    opens_h, due_h, closes_h, late_per_h = np.ascontiguousarray(table[:, 2:].T)
    volume_m3 = np.array([sure_m3(cargo) for cargo in cargoes], float)

    pickups = len(to_lift)
    arcs = _arcs(vessels, site, volume_m3[cargo_of], pickups, other_calls, work)
    hours = arcs[2]
    deliver_by_h = np.full((len(events), len(cargoes)), -np.inf)
    for delivery in range(pickups, len(events)):
        by_h = deliver_by_h[:, cargo_of[delivery]]
        np.maximum(by_h, closes_h[delivery] - hours[: len(events), delivery], out=by_h)
    closes_h[:pickups] = np.minimum(closes_h[:pickups], deliver_by_h.diagonal()[:pickups])
    work.spend(1e-3 + 1e-5 * len(events))
    return EventGraph(
        vessels,
        cargoes,
        Events(
            pickups=pickups,
            cargo=np.ascontiguousarray(cargo_of),
            opens_h=opens_h,
            due_h=due_h,
            closes_h=closes_h,
            late_per_h=late_per_h,
            most_m3=vessels.most_m3[site],
            volume_m3=volume_m3,
            hours=hours,
            cost=arcs[:2],
            lift_by_h=np.ascontiguousarray(closes_h[:pickups] - hours[:, :pickups]),
            deliver_by_h=deliver_by_h,
            # Unnamed oil that stays on board could make one voyage of them all.
            voyage_cost=0.0 if has_unnamed else float(vessels.given.voyage_cost),
        ),
    )


def _event(number: int, cargo: Cargo, site: Site) -> _Event:
    window = cargo.window(site.is_port)
    due_h = min(window.to_h + SLACK_H, _NEVER_H)
    last_h = min(site.last_h + SLACK_H, due_h if cargo.late_cost_per_h is None else _NEVER_H)
    opens_h = max(window.from_h, site.first_h) - SLACK_H
    return _Event(number, site.index, opens_h, due_h, last_h, cargo.late_cost_per_h or 0)


def _arcs(
    vessels: RelaxedClass, site: Any, volume_m3: Vector, pickups: int, other_calls: list[int], work: Work
) -> Vector:
    """From each event and start to each event: the cost without and with a cargo on board, and the hours."""
    sites = len(vessels.allowed)
    starts = len(vessels.ships)
    origins = np.concatenate([site, sites + np.arange(starts)])
    arcs = np.ascontiguousarray(shortest_ways(vessels, other_calls, work)[:, origins][:, :, site])
    ballast, laden, hours = arcs
    np.minimum(ballast, laden, out=ballast)  # there may be unnamed oil on board

    pumping_h = volume_m3 * vessels.h_per_m3[site]
    mooring_h = np.minimum([terms.mooring_h for terms in vessels.given.terms], vessels.least_stay_h)[site]
    hours *= vessels.h_per_nm.min()
    hours += mooring_h
    hours[: len(site)] += (vessels.least_stay_h[site] - mooring_h + pumping_h)[:, None]
    arcs[:2] += vessels.stay_cost[site]
    # Cargoes may be discharged in one call, and then they start together.
    in_one_call = (origins[:, None] == site) & (np.arange(len(site)) >= pickups)
    arcs[:, in_one_call] = 0
    arcs[:2] += pumping_h * vessels.alongside_per_h[site]

    # With the triangle inequality, leaving a cargo out never makes a route later or dearer.
    for via in range(len(site)):
        np.minimum(arcs, arcs[:, :, via, None] + arcs[:, None, via], out=arcs)
        work.spend(1e-5 + _WORK_PER_CELL * arcs.size)
    hours[laden == math.inf] = math.inf
    return arcs
