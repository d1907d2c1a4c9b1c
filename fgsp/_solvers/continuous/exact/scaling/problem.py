"""The whole scenario in whole units, and whether the result can prove anything."""

import math
from typing import NamedTuple

from cpsat_models.schedule import data
from cpsat_models.schedule.totals import MOST_LEGS
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._solvers.continuous.exact.scaling import fleets, places
from fgsp._solvers.continuous.exact.scaling.units import MOST_MONEY, MOST_TIME, Purpose, Units
from fgsp._solvers.continuous.exact.tables import Tables

_CALLS_PAST_THE_END = 4  # that a search leaves time for
_NIGHT_H = 50  # the longest wait for mooring hours, over a change of clocks


class Scaled(NamedTuple):
    units: Units
    problem: data.Problem
    is_relaxation: bool  # every valid plan within the cost to beat has a schedule that costs no more


def scale(tables: Tables, purpose: Purpose) -> Scaled | None:
    """None if a single stay is too long to count."""
    units = Units(tables, purpose)
    stay_h = max(2 * site.pumping_h(units.load_m3) + site.mooring_h for site in tables.sites)
    if stay_h > MOST_TIME * units.hour / 4:
        return None
    own = tuple(fleets.fleet(units, ships) for ships in units.classes)
    leg_h = units.hour * max(
        (leg.time for fleet in own for legs in fleet.legs.values() for leg in legs), default=0
    )
    useful_h = _last_useful_h(units, leg_h + stay_h + 1)
    latest_h = min(useful_h, MOST_TIME * units.hour)
    problem = data.Problem(
        places=tuple(places.place(units, site, latest_h) for site in tables.sites),
        fleets=own,
        lots=places.lots(units),
        latest=units.span(0, latest_h)[1],
        oil=units.at_most(units.oil_m3) + len(units.lots) * len(tables.sites),
        most_cost=None if purpose.to_beat is None else math.floor(units.budget / units.cost),
        time_play=math.ceil(2 * HOURS_TOLERANCE / units.hour),
        volume_play=len(units.lots) + 1,
        merge_repeats=purpose.proof,
        open_end=purpose.open_end,
    )
    return Scaled(units, problem, purpose.proof and useful_h <= latest_h and _counts_truly(units))


def _last_useful_h(units: Units, call_h: float) -> float:
    """Once nothing changes any more and every tank has room, a plan can close up its idle days."""
    tables, scenario, purpose = units.tables, units.tables.scenario, units.purpose
    hours = [scenario.horizon_h + scenario.end_cover_h]
    if purpose.open_end:
        return hours[0] + 1
    hours += [purpose.until_h, *(terms.deliver_from_h or 0 for terms in tables.deliveries.values())]
    hours += [hour for ships in units.classes for hour in (ships.available_h, ships.on_hire[-1][0])]
    for site in (site for site in tables.sites if not site.fpso):
        hours += [site.open[-1][0], *(tank.hours[-1] for tank in site.storages)]
        # Demand that goes unmet makes no ullage.
        hours += [t.hour_past(units.oil_m3 + t.most_lost_m3) for t in site.storages if t.rates[-1]]
    call_h += _NIGHT_H * any(place.mooring_from_hour is not None for place in scenario.places)
    return max(hours) + call_h * (purpose.slots + 1 if purpose.proof else _CALLS_PAST_THE_END)


def _counts_truly(units: Units) -> bool:
    for ships in units.classes:
        prices = [ships.alongside_price, *(price for pair in ships.sailing_prices for price in pair)]
        # On time charter, work may burn less than idling. Then a needless call could make a plan cheaper.
        rewards_work = min(prices) < 0 and units.purpose.to_beat is not None
        too_small = (
            units.oil_m3 / ships.tanker.capacity_m3 + (ships.must_sail and ships.count) > MOST_LEGS / 10
        )
        # A laden type with no count has any number of ships, and the model has one.
        uncounted = bool(ships.on_board) and ships.tanker.count is None and not ships.vessel.name
        if rewards_work or too_small or uncounted or -ships.cost_of_use / units.cost > MOST_MONEY:
            return False
    return True
