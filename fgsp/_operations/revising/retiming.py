"""Departures, speeds and hours of discharge that get each ship to its lifts on time.

Ships are taken one by one. Berths, closures and mooring hours are left to the replay that follows.
"""

from math import inf
from typing import NamedTuple

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Fpso, Place, Scenario
from fgsp._operations.revising.kept import Fields, Kept
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Stowage


class Leg(NamedTuple):
    call: Call
    place: Place
    nm: float  # from the call before, or from where its last diversion ended
    kept: Fields

    @property
    def is_booked(self) -> bool:
        """Whether its hour is to stay."""
        return isinstance(self.place, Fpso) or "start_h" in self.kept

    def needs_h(self, knots: float) -> float:
        """From leaving to pumping."""
        return self.nm / knots + self.place.mooring_h if knots > 0 else inf


def pumping_h(place: Place, volume_m3: float) -> float:
    return place.transfer_h + (volume_m3 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0)


def legs_of(navigator: Navigator, ship: Ship, kept: Kept) -> list[Leg]:
    scenario = navigator.scenario
    legs = []
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    here = navigator.start(scenario.particulars(tanker, ship.name))
    for call in ship.calls:
        nm = call.diversions[-1].onward_nm if call.diversions else navigator.nm(here, call.place)
        place = scenario.terms_at(navigator.places[call.place], tanker)
        legs.append(Leg(call, place, nm, kept.of(ship.name, call)))
        here = navigator.at(call.place)
    return legs


def retimed(
    scenario: Scenario, plan: Plan, kept: Kept, *, hurry: bool, prompt: bool = False, now_h: float = 0
) -> Plan:
    """What works stays as it is. Lifts keep their hours, even those that cannot be reached.

    With `hurry`, ships speed up where they would be late. With `prompt`, no voyage that holds a kept call
    waits for an hour that was set for something else. Only a kept departure is before `now_h`.
    """
    navigator = Navigator(scenario)
    ships = (
        _retimed(navigator, ship, legs_of(navigator, ship, kept), hurry, prompt, now_h) for ship in plan.ships
    )
    return plan.replace(ships=tuple(ships))


def _retimed(
    navigator: Navigator, ship: Ship, legs: list[Leg], hurry: bool, prompt: bool, now_h: float
) -> Ship:
    scenario = navigator.scenario
    stowage = Stowage(navigator.scenario)
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    vessel = scenario.particulars(tanker, ship.name)
    speeds = sorted(speed.knots for speed in tanker.speeds)
    legs = [leg._replace(call=leg.call.replace(knots=_own_knots(leg, speeds))) for leg in legs]
    free_h = vessel.available_h or 0.0
    hold = vessel.on_board
    under_way = vessel.on_voyage
    calls = []
    is_edited = False
    for leg, due_h in zip(legs, _due_hours(legs), strict=True):
        call = leg.call
        knots = leg.call.knots
        is_edited = bool(leg.kept) or (is_edited and bool(hold))
        is_set = "depart_h" in leg.kept or bool(call.diversions)
        ready_h = call.depart_h if is_set else max(free_h, now_h)
        if hurry and "knots" not in leg.kept and leg.nm:
            enough = (k for k in speeds if k >= knots and ready_h + leg.needs_h(k) <= due_h + HOURS_TOLERANCE)
            knots = next(enough, speeds[-1])
        soonest_h = ready_h + leg.needs_h(knots)
        start_h = call.start_h
        if not leg.is_booked:
            opens_h = max((part.deliver_from_h or 0 for part in stowage.moved(hold, call)), default=0)
            start_h = max(soonest_h, opens_h, 0 if prompt and is_edited else min(start_h, due_h))
        latest_h = max(start_h - leg.needs_h(knots), ready_h)
        if is_set or (under_way and not hold):
            depart_h = ready_h
        elif prompt and is_edited:
            depart_h = ready_h if hold else latest_h
        else:
            depart_h = min(max(call.depart_h, ready_h), latest_h)
        calls.append(_timed(call, depart_h, knots, start_h))
        free_h = max(start_h, soonest_h) + pumping_h(leg.place, call.volume_m3)
        hold = stowage.after(hold, call)
        under_way = False
    return ship.replace(calls=tuple(calls))


def _own_knots(leg: Leg, speeds: list[float]) -> float:
    """A call that came from another ship may name a speed that this one lacks."""
    knots = leg.call.knots
    return knots if "knots" in leg.kept and knots > 0 else min(speeds, key=lambda own: abs(own - knots))


def _due_hours(legs: list[Leg]) -> list[float]:
    """The latest start of each call that lets the ship, at its planned speeds, keep the hours booked."""
    hours = []
    leave_h = inf
    for leg in reversed(legs):
        hours.append(
            leg.call.start_h if leg.is_booked else leave_h - pumping_h(leg.place, leg.call.volume_m3)
        )
        leave_h = leg.call.depart_h if "depart_h" in leg.kept else hours[-1] - leg.needs_h(leg.call.knots)
    return hours[::-1]


def _timed(call: Call, depart_h: float, knots: float, start_h: float) -> Call:
    hours = {"depart_h": depart_h, "start_h": start_h}
    moved = {key: hour for key, hour in hours.items() if abs(hour - getattr(call, key)) > HOURS_TOLERANCE / 2}
    return call.replace(knots=knots, **moved)
