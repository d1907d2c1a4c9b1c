"""Vessel classes and their legs, in whole units."""

import math
from itertools import product
from typing import NamedTuple

from cpsat_models.schedule import data
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._solvers.continuous.exact.scaling.units import Units
from fgsp._solvers.continuous.exact.tables import START, Site, VesselClass

_MOST_SHIPS = 10_000


class _Way(NamedTuple):
    hours: float
    cost: float
    empty: bool  # only an empty ship sails it at this cost
    speed: int


def fleet(units: Units, ships: VesselClass) -> data.Fleet:
    tanker, sites, off_hire = ships.tanker, units.tables.sites, ships.vessel.off_hire or ()
    pairs = sorted(units.purpose.legs or product((START, *range(len(sites))), range(len(sites))))
    paid_h = max(units.tables.horizon_h, ships.available_h)
    paid_h += sum(max(0.0, period.to_h - max(period.from_h, paid_h)) for period in off_hire)
    overtime = data.Window(0, units.time(paid_h) + 1, units.price(ships.hour_price * units.hour))
    play = len(units.lots) - 1  # each lot is rounded on its own
    return data.Fleet(
        count=int(min(ships.count, _MOST_SHIPS)),
        must_sail=ships.must_sail and not units.purpose.open_end,
        capacity=units.at_most(min(tanker.capacity_m3, units.load_m3)) + max(play, 0),
        available=units.time(ships.available_h),
        legs={pair: legs for pair in pairs if (legs := _legs(units, ships, *pair))},
        prices=tuple(
            data.CallPrices(
                pumping=units.price(site.h_per_m3 * units.m3 * ships.alongside_price),
                repeat=max(1, units.money(_call_cost(ships, site))),  # so that none is made for nothing
            )
            for site in sites
        ),
        on_board={
            units.lots.index(lot): (math.floor(m3 / units.m3), math.ceil(m3 / units.m3))
            for lot, m3 in ships.on_board.items()
        },
        under_way=ships.under_way,
        off_hire=tuple(units.clear_of(period.from_h, period.to_h) for period in off_hire),
        least_transfer=0 if ships.may_turn_back else max(0, units.at_least(tanker.min_transfer_m3) - play),
        segregations=tanker.segregations,
        waiting_price=units.price(ships.waiting_price * units.hour),
        pause_price=units.price(min(ships.waiting_price, ships.alongside_price) * units.hour),
        voyage_cost=units.money(tanker.voyage_cost),
        overtime=overtime if ships.time_charter else None,
    )


def _call_cost(ships: VesselClass, site: Site) -> float:
    """Without the pumping, and less the hire that the tolerance on hours can save."""
    alongside = (site.mooring_h + site.transfer_h) * ships.alongside_price
    return site.place.call_cost + alongside - 2 * HOURS_TOLERANCE * ships.hour_price


def _legs(units: Units, ships: VesselClass, origin: int, to: int) -> tuple[data.Leg, ...]:
    """Each speed, laden or not, unless a faster one and the wait after it cost no more."""
    site, purpose, toll = units.tables.sites[to], units.purpose, units.tables.toll(ships, origin, to)
    if toll is None:
        return ()
    fixed = toll + _call_cost(ships, site) + (ships.cost_of_use if origin == START else 0)
    fixed -= units.off_m3 * site.h_per_m3 * ships.alongside_price
    kept: list[_Way] = []
    for way in sorted(_ways(units, ships, origin, to)):
        beaten = any(
            other.empty <= way.empty
            and other.cost + (way.hours - other.hours) * ships.waiting_price <= way.cost
            for other in kept
        )
        in_time = ships.available_h + way.hours + site.mooring_h <= site.last_h + 1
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
            time=units.time(way.hours + site.mooring_h - 2 * HOURS_TOLERANCE),
            cost=units.money(fixed + way.cost) - 1,  # which makes up for the least price of a repeat
            laden=not way.empty,
        )
        for way in kept
    )


def _ways(units: Units, ships: VesselClass, origin: int, to: int) -> list[_Way]:
    """A proof prices the leg both laden and in ballast. A search takes whichever is usual."""
    sites, nm = units.tables.sites, units.tables.nm(ships, origin, to)
    if origin == START:
        loads = [(bool(ships.on_board), not ships.on_board)]
    elif units.purpose.proof:
        loads = [(True, False), (False, True)]
    else:
        loads = [(bool(sites[origin].fpso) or not sites[to].fpso, False)]
    return [
        _Way(nm / option.knots, nm / option.knots * ships.sailing_prices[speed][laden], empty, speed)
        for speed, option in enumerate(ships.tanker.speeds)
        for laden, empty in loads
    ]
