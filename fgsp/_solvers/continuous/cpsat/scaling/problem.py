"""The whole scenario in whole units, and whether the result can prove anything."""

import math
from typing import NamedTuple

from cpsat_models.schedule import data
from cpsat_models.schedule.totals import MOST_LEGS
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._solvers.continuous.cpsat.scaling import fleets, places
from fgsp._solvers.continuous.cpsat.scaling.units import MOST_MONEY, MOST_TIME, Purpose, Units
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.instance.fields import refuses

_CALLS_PAST_THE_END = 4  # that a search leaves time for
_NIGHT_H = 50  # the longest wait for mooring hours, over a change of clocks


class Scaled(NamedTuple):
    units: Units
    problem: data.Problem
    is_relaxation: bool  # every valid plan within the cost to beat has a schedule that costs no more


def scale(instance: Instance, purpose: Purpose) -> Scaled | None:
    """None if a single stay is too long to count."""
    units = Units(instance, purpose)
    stay_h = max(
        2 * site.slowest.pumping_h(units.load_m3) + site.slowest.mooring_h for site in instance.sites
    )
    if stay_h > MOST_TIME * units.hour / 4:
        return None
    own = tuple(fleets.fleet(units, ship) for ship in units.ships)
    leg_h = units.hour * max(
        (leg.time for fleet in own for legs in fleet.legs.values() for leg in legs), default=0
    )
    useful_h = _last_useful_h(units, leg_h + stay_h + 1)
    latest_h = min(useful_h, MOST_TIME * units.hour)
    problem = data.Problem(
        places=tuple(places.place(units, site, latest_h) for site in instance.sites),
        fleets=own,
        lots=places.lots(units),
        latest=units.span(0, latest_h)[1],
        oil=units.at_most(units.oil_m3) + len(units.lots) * len(instance.sites),
        most_cost=None if purpose.to_beat is None else math.floor(units.budget / units.cost),
        time_play=math.ceil(2 * HOURS_TOLERANCE / units.hour),
        volume_play=len(units.lots) + 1,
        merge_repeats=purpose.proof,
        open_end=purpose.open_end,
    )
    return Scaled(units, problem, purpose.proof and useful_h <= latest_h and _counts_truly(units))


def _last_useful_h(units: Units, call_h: float) -> float:
    """Once nothing changes any more and every tank has room, a plan can close up its idle days."""
    instance = units.instance
    purpose = units.purpose
    hours = [max([instance.horizon_h, *(tank.until_h for tank in instance.tanks)])]
    if purpose.open_end:
        return hours[0] + 1
    hours += [cargo.delivery.from_h for cargo in instance.cargoes]
    hours += [hour for ship in units.ships for hour in (ship.available_h, ship.on_hire[-1][0])]
    for site in instance.ports:
        hours += [site.open[-1][0], *(tank.hours[-1] for tank in site.tanks)]
        # Demand that goes unmet makes no ullage.
        hours += [t.hour_past(units.oil_m3 + t.most_lost_m3) for t in site.tanks if t.rates[-1]]
    call_h += _NIGHT_H * any(site.has_mooring_hours for site in instance.sites)
    return max(hours) + call_h * (purpose.slots + 1 if purpose.proof else _CALLS_PAST_THE_END)


def _counts_truly(units: Units) -> bool:
    instance = units.instance
    if refuses("cpsat", instance, claims_a_bound=units.purpose.to_beat is not None):
        return False
    for ship in units.ships:
        voyages = units.oil_m3 / ship.vessels.capacity_m3 + (ship.usable if instance.must_sail(ship) else 0)
        if voyages > MOST_LEGS / 10 or -ship.cost_of_use / units.cost > MOST_MONEY:
            return False
    return True
