"""A ship's fuel, leg by leg and stay by stay."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from fgsp._auditing.call_log import Entry
from fgsp._auditing.carbon.records import LegOrStay
from fgsp._auditing.costs import CostRates
from fgsp._auditing.itineraries import Itinerary
from fgsp._auditing.outcome import AT_SEA
from fgsp._auditing.schemes import Ends


class _Spell(NamedTuple):
    kind: Literal["leg", "stay", "idle"]
    voyage: int
    origin: str | None
    place: str
    from_h: float
    to_h: float
    ends: Ends
    fuel_t: float


def legs_and_stays(
    ship: Itinerary, calls: list[Entry], rates: CostRates, horizon_h: float
) -> Iterator[LegOrStay]:
    """In order of time. Their fuel adds up to the ship's."""
    schemes = rates.schemes
    for spell in _spells(ship, calls, rates, horizon_h):
        if not spell.fuel_t and spell.to_h <= spell.from_h:
            continue
        shares, tonnes = schemes.shares(spell.ends), schemes.tonnes(spell.ends, spell.fuel_t)
        yield LegOrStay(
            ship=ship.name,
            voyage=spell.voyage or None,
            kind=spell.kind,
            origin=spell.origin,
            place=spell.place,
            from_h=spell.from_h,
            to_h=spell.to_h,
            last_zone=spell.ends.last,
            next_zone=spell.ends.next,
            fuel=schemes.fuel.name,
            fuel_t=spell.fuel_t,
            co2_t=spell.fuel_t * rates.co2_per_t,
            co2e_t=spell.fuel_t * schemes.co2e_t_per_t,
            eu_ets_share=shares.eu_ets,
            uk_ets_share=shares.uk_ets,
            fueleu_share=shares.fueleu,
            eu_ets_t=tonnes.eu_ets,
            uk_ets_t=tonnes.uk_ets,
            fueleu_balance_t=tonnes.fueleu,
            carbon_cost=spell.fuel_t * rates.tax_per_t + sum(schemes.costs(tonnes)),
        )


def _spells(ship: Itinerary, calls: list[Entry], rates: CostRates, horizon_h: float) -> Iterator[_Spell]:
    """Each turn of the loop closes the stay in hand, gives the leg to a call, and opens the stay there."""
    idle_t = [fuel_t for _, fuel_t in rates.burns_when_idle(ship, calls)]
    start, free_h = ship.vessel.start_at or AT_SEA, ship.available_h
    stay = _Spell("stay", 0, None, start, free_h, free_h, ship.ends.stays[0], 0.0)
    for entry in calls:
        fuel_t, place = rates.call_fuel(entry), entry.leg.place.name
        depart_h = entry.end_h if entry.depart_h is None else entry.depart_h
        moor_h = entry.end_h if entry.moor_h is None else entry.moor_h
        if entry.lying_h:
            stay = stay._replace(voyage=entry.voyage, to_h=depart_h, fuel_t=stay.fuel_t + fuel_t.lying)
        yield stay
        yield from _idle_after(stay, depart_h, idle_t[entry.call])
        leg_ends, stay_ends = ship.ends.legs[entry.call], ship.ends.stays[entry.call + 1]
        yield _Spell("leg", entry.voyage, entry.leg.origin, place, depart_h, moor_h, leg_ends, fuel_t.leg)
        stay = _Spell("stay", entry.voyage, None, place, moor_h, entry.end_h, stay_ends, fuel_t.alongside)
    yield stay
    yield from _idle_after(stay, max(horizon_h, stay.to_h), idle_t[-1])


def _idle_after(stay: _Spell, until_h: float, fuel_t: float) -> Iterator[_Spell]:
    if fuel_t:
        yield stay._replace(kind="idle", voyage=0, from_h=stay.to_h, to_h=until_h, fuel_t=fuel_t)
