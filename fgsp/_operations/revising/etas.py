"""Holding ships to the ETAs that their masters reported."""

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.retiming import legs_of
from fgsp._operations.tracking.navigation import Navigator

_ROUNDING_H = 1 / 3600  # a rolled scenario keeps hours to the second


def held_to_etas(scenario: Scenario, plan: Plan, now_h: float) -> Plan:
    """A ship that would arrive sooner slows down, and if need be leaves later. A replay gives the rest."""
    if all(vessel.reported_eta_h is None for vessel in scenario.ships):
        return plan
    navigator = Navigator(scenario)
    return plan.replace(ships=tuple(_held(navigator, ship, now_h) for ship in plan.ships))


def _held(navigator: Navigator, ship: Ship, now_h: float) -> Ship:
    scenario = navigator.scenario
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    vessel = scenario.particulars(tanker, ship.name)
    legs = legs_of(navigator, ship, Kept())
    eta_h = vessel.reported_eta_h
    index = next((i for i, leg in enumerate(legs) if leg.call.place == vessel.reported_eta_at), None)
    if eta_h is None or index is None:
        return ship
    call = legs[index].call
    nm = legs[index].nm
    depart_h = max(call.depart_h, vessel.available_h or 0)
    has_left = depart_h < now_h - HOURS_TOLERANCE
    if has_left or call.knots <= 0 or depart_h + nm / call.knots >= eta_h - HOURS_TOLERANCE:
        return ship
    # The slowest speed that still makes the ETA, leaving just in time.
    in_time = (speed.knots for speed in tanker.speeds if depart_h + nm / speed.knots <= eta_h + _ROUNDING_H)
    knots = min(in_time, default=call.knots)
    held = call.replace(knots=knots, depart_h=max(depart_h, eta_h - nm / knots))
    return ship.replace(calls=(*ship.calls[:index], held, *ship.calls[index + 1 :]))
