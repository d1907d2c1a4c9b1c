"""A ship's freight and carbon, shared out among its voyages, and each voyage's among its cargoes."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

from fgsp._auditing.call_log import Entry
from fgsp._auditing.carbon.records import CargoAccount, Charges, LegOrStay, VoyageAccount
from fgsp._auditing.costs import CostRates
from fgsp._auditing.itineraries import Itinerary
from fgsp._auditing.register import Register
from sim.events import Lots

CHARGES = tuple(field.name for field in fields(Charges))


def carbon_of(legs: Sequence[LegOrStay]) -> dict[str, float]:
    """All the charges but freight."""
    return {name: sum((getattr(leg, name) for leg in legs), 0.0) for name in CHARGES if name != "freight"}


def voyage_accounts(
    ship: Itinerary, calls: list[Entry], rates: CostRates, legs: Sequence[LegOrStay]
) -> Iterator[VoyageAccount]:
    """Its voyages share the ship's fixed cost equally. What no voyage causes comes last, as idle time."""
    numbers = [number for number in dict.fromkeys(entry.voyage for entry in calls) if number]
    fixed_cost = rates.fixed_cost(ship, calls) if numbers else 0.0
    for number in numbers:
        own = [entry for entry in calls if entry.voyage == number]
        yield VoyageAccount(
            ship=ship.name,
            voyage=number,
            places=tuple(entry.leg.place.name for entry in own),
            from_h=own[0].hired_from_h,
            to_h=own[-1].end_h,
            volume_m3=sum((m3 for _, lots in _oil_carried(own) for m3 in lots.values()), 0.0),
            freight=sum(rates.freight(rates.bill(ship, entry)) for entry in own) + fixed_cost / len(numbers),
            **carbon_of([leg for leg in legs if leg.voyage == number]),
        )
    idle_legs = [leg for leg in legs if leg.voyage is None]
    freight = rates.freight(rates.overheads(ship, calls)) - fixed_cost
    if freight or idle_legs:
        yield VoyageAccount(
            ship=ship.name,
            voyage=None,
            places=(),
            from_h=None,
            to_h=None,
            volume_m3=0.0,
            freight=freight,
            **carbon_of(idle_legs),
        )


def _oil_carried(voyage: list[Entry]) -> list[tuple[Entry | None, Lots]]:
    """What is on board as it begins, then each lift with its oil."""
    return [(None, voyage[0].hold), *((entry, entry.moved) for entry in voyage if entry.leg.lifts)]


def cargo_accounts(register: Register, calls: list[Entry], voyage: VoyageAccount) -> Iterator[CargoAccount]:
    """A row for each lift of the voyage, and for each lot that was on board as it began."""

    def account(share: float, **about: Any) -> CargoAccount:
        charges = {name: getattr(voyage, name) * share for name in CHARGES}
        return CargoAccount(ship=voyage.ship, voyage=voyage.voyage, **about, **charges)

    if not voyage.volume_m3:
        yield account(1.0, kind="empty voyage" if voyage.voyage else "idle")
        return
    for lift, lots in _oil_carried([entry for entry in calls if entry.voyage == voyage.voyage]):
        for (grade, cargo), m3 in lots.items():
            yield account(
                m3 / voyage.volume_m3,
                kind="cargo" if cargo else "unnamed",
                cargo=cargo,
                fpso=lift.leg.place.name if lift else None,
                grade=grade,
                owner=register.cargoes[cargo].owner if cargo else None,
                lifted_h=lift.start_h if lift else None,
                volume_m3=m3,
            )
