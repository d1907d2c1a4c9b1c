"""Holding ships to the ETAs that their masters reported."""

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Scenario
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
    if vessel.reported_eta_h is None or not ship.calls:
        return ship
    call, eta_h = ship.calls[0], vessel.reported_eta_h
    depart_h = max(call.depart_h, vessel.available_h or 0)
    if call.place != vessel.reported_eta_at or depart_h < now_h - HOURS_TOLERANCE:
        return ship
    nm = (
        call.diversions[-1].onward_nm
        if call.diversions
        else navigator.nm(navigator.start(vessel), call.place)
    )

    def is_too_fast(knots: float) -> bool:
        return knots > 0 and depart_h + nm / knots < eta_h - HOURS_TOLERANCE

    if not is_too_fast(call.knots):
        return ship
    # The slowest speed that still makes the ETA, leaving just in time.
    speeds = [speed.knots for speed in tanker.speeds]
    in_time = [knots for knots in speeds if depart_h + nm / knots <= eta_h + _ROUNDING_H]
    knots = min(in_time, default=call.knots)
    held = call.replace(knots=knots, depart_h=max(depart_h, eta_h - nm / knots))
    return ship.replace(calls=(held, *ship.calls[1:]))
