"""Ships and their legs, in whole units. Fuel is at its least price wherever carbon could vary it."""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from cpsat_models.schedule import data
from cpsat_models.schedule.data import START
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._solvers.continuous.cpsat.scaling.units import Units
from fgsp._solvers.continuous.instance import Instance, Ship

_MOST_SHIPS = 10_000


class _Way(NamedTuple):
    hours: float
    cost: float
    empty: bool  # only an empty ship sails it at this cost
    speed: int


class _Prices(NamedTuple):
    """The least that a ship pays."""

    waiting: float
    alongside: Any  # by site
    surcharge: Any  # by origin and site; the last origin is its start

    @classmethod
    def of(cls, instance: Instance, ship: Ship) -> "_Prices":
        zones = instance.zones
        vessels = ship.vessels
        surcharge = vessels.surcharge_per_t
        return cls(
            waiting=float(vessels.waiting_per_h[zones.in_use].min()),
            alongside=zones.least_at(vessels.alongside_per_h),
            surcharge=np.vstack([zones.least(surcharge), zones.least_from(ship.start_zone, surcharge)]),
        )


def fleet(units: Units, ship: Ship) -> data.Fleet:
    instance = units.instance
    vessels = ship.vessels
    pairs = product((START, *range(len(instance.sites))), range(len(instance.sites)))
    paid_h = max(instance.horizon_h, ship.available_h)
    paid_h += sum(max(0.0, to_h - max(from_h, paid_h)) for from_h, to_h in ship.off_hire)
    overtime = data.Window(0, units.time(paid_h) + 1, units.price(vessels.sunk_per_h * units.hour))
    play = max(len(units.lots) - 1, 0)  # each lot is rounded on its own
    prices = _Prices.of(instance, ship)
    return data.Fleet(
        count=int(min(ship.usable, _MOST_SHIPS)),
        must_sail=instance.must_sail(ship) and not units.purpose.open_end,
        capacity=units.at_most(min(vessels.most_m3.max(initial=0), units.load_m3)) + play,
        available=units.time(ship.available_h),
        legs={pair: legs for pair in pairs if (legs := _legs(units, ship, prices, *pair))},
        terms=tuple(
            data.CallTerms(
                pumping=units.price(terms.h_per_m3 * units.m3 * prices.alongside[site]),
                # At least 1, so that none is made for nothing.
                repeat=max(1, units.money(_call_cost(ship, prices, site))),
                most_load=units.at_most(min(max(vessels.most_m3[site], 0), units.load_m3)) + play,
            )
            for site, terms in enumerate(vessels.terms)
        ),
        on_board={
            units.lots.index(lot): (math.floor(m3 / units.m3), math.ceil(m3 / units.m3))
            for lot, m3 in ship.on_board.items()
        },
        under_way=ship.under_way,
        off_hire=tuple(units.clear_of(*span) for span in ship.off_hire),
        least_transfer=0 if ship.may_turn_back else max(0, units.at_least(vessels.min_transfer_m3) - play),
        segregations=vessels.segregations,
        waiting_price=units.price(prices.waiting * units.hour),
        pause_price=units.price(min(prices.waiting, prices.alongside.min()) * units.hour),
        voyage_cost=units.money(vessels.voyage_cost),
        overtime=overtime if vessels.time_charter else None,
    )


def _call_cost(ship: Ship, prices: _Prices, site: int) -> float:
    """Without the pumping, and less the hire that the tolerance on hours can save."""
    terms = ship.vessels.terms[site]
    alongside = (terms.mooring_h + terms.transfer_h) * float(prices.alongside[site])
    return terms.call_cost + alongside - 2 * HOURS_TOLERANCE * (prices.waiting + ship.vessels.sunk_per_h)


def _legs(units: Units, ship: Ship, prices: _Prices, origin: int, to: int) -> tuple[data.Leg, ...]:
    """Each speed, laden or not, unless a faster one and the wait after it cost no more."""
    site = units.instance.sites[to]
    purpose = units.purpose
    terms = units.terms(site)
    toll = ship.toll(None if origin == START else origin, to)
    if toll == math.inf:
        return ()
    fixed = toll + _call_cost(ship, prices, to) + (ship.cost_of_use if origin == START else 0)
    fixed -= units.off_m3 * terms.h_per_m3 * prices.alongside[to]
    kept: list[_Way] = []
    for way in sorted(_ways(units, ship, prices, origin, to)):
        beaten = any(
            other.empty <= way.empty and other.cost + (way.hours - other.hours) * prices.waiting <= way.cost
            for other in kept
        )
        in_time = ship.available_h + way.hours + terms.mooring_h <= site.last_h + 1
        if not beaten and in_time and fixed + way.cost <= units.budget:
            kept.append(way)
    # Retiming chooses among all speeds, so a search needs few; to find any plan, only the fastest.
    if not purpose.proof and purpose.to_beat is None:
        kept = kept[:1]
    elif not purpose.proof and len(kept) > 3:
        kept = [kept[0], kept[len(kept) // 2], kept[-1]]
    return tuple(
        data.Leg(
            speed=way.speed,
            time=units.time(way.hours + terms.mooring_h - 2 * HOURS_TOLERANCE),
            cost=units.money(fixed + way.cost) - 1,  # which makes up for the least price of a repeat
            laden=not way.empty,
        )
        for way in kept
    )


def _ways(units: Units, ship: Ship, prices: _Prices, origin: int, to: int) -> list[_Way]:
    """A proof prices the leg both laden and in ballast. A search takes whichever is usual."""
    sites = units.instance.sites
    vessels = ship.vessels
    nm = ship.start_nm[to] if origin == START else units.instance.nm[origin, to]
    costs = nm * (vessels.cost_per_nm + vessels.fuel_t_per_nm * prices.surcharge[origin, to])
    if origin == START:
        loads = [(bool(ship.on_board), not ship.on_board)]
    elif units.purpose.proof:
        loads = [(True, False), (False, True)]
    else:
        loads = [(sites[to].is_port or not sites[origin].is_port, False)]
    return [
        _Way(float(nm * h_per_nm), float(costs[int(laden), speed]), empty, speed)
        for speed, h_per_nm in enumerate(vessels.h_per_nm)
        for laden, empty in loads
    ]
