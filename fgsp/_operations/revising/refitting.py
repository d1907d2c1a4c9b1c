"""Handing a whole plan to the solver's stowage and forward pass, which need no search."""

from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence

from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising import outlook
from fgsp._operations.revising.changes import OUTSIDE, outside_call
from fgsp._operations.revising.kept import Kept
from fgsp._solvers.continuous import stowage
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.instance.state import InitialState, start_of
from fgsp._solvers.continuous.retiming.forward import forward_pass, held_to_eta
from fgsp._solvers.continuous.timetable import Route, Timetable, calls_of, with_visits, written_route

# An edit asks for the same few instances several times, and so does the next.
_recent: deque[tuple[Scenario, list[tuple[str, str]], Instance]] = deque(maxlen=4)


def restowed(scenario: Scenario, plan: Plan, kept: Kept) -> Plan:
    """With discharges that fit the lifts."""
    instance, timetable = _read(scenario, plan, kept)
    return _written(instance, plan, stowage.restowed(instance, timetable))


def retimed(
    scenario: Scenario,
    plan: Plan,
    kept: Kept,
    now_h: float = 0,
    *,
    prompt: bool = False,
    movable: Mapping[str, Collection[int]] | None = None,
) -> Plan:
    """With hours and speeds that work, as far as there are any. Only a kept departure is before `now_h`.

    `movable` names the ships to retime, each with the positions of the calls that may be put back.
    By default those are all ships, and all calls whose hours are not kept.
    """
    instance, timetable = _read(scenario, plan, kept, now_h)
    ships = None if movable is None else {instance.ship_named[name] for name in movable}
    for number, (ship, visits) in enumerate(timetable):
        if ship and movable and ship.name in movable:
            pinned = [visit._replace(pinned=at not in movable[ship.name]) for at, visit in enumerate(visits)]
            timetable = with_visits(timetable, number, pinned)
    return _written(instance, plan, forward_pass(instance, timetable, prompt=prompt, ships=ships))


def held_to_etas(scenario: Scenario, plan: Plan, now_h: float) -> Plan:
    """No ship arrives before the hour that its master reported. A replay gives the hours that follow."""
    if all(vessel.reported_eta_h is None for vessel in scenario.ships):
        return plan
    instance, timetable = _read(scenario, plan, Kept(), now_h)
    return _written(instance, plan, tuple(held_to_eta(instance, route) for route in timetable))


def instance_of(scenario: Scenario, ships: Iterable[Ship], now_h: float = 0) -> Instance:
    """With just these ships, under their names, even if the scenario has not so many."""
    fleet = [(ship.tanker, ship.name) for ship in ships]
    for same_scenario, same_fleet, instance in list(_recent):
        if same_scenario is scenario and same_fleet == fleet and instance.state.now_h == now_h:
            return instance
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    starts = (start_of(scenario, scenario.particulars(tankers[tanker], name)) for tanker, name in fleet)
    instance = Instance(scenario, InitialState(tuple(starts), now_h))
    _recent.append((scenario, fleet, instance))
    return instance


def _read(scenario: Scenario, plan: Plan, kept: Kept, now_h: float = 0) -> tuple[Instance, Timetable]:
    """A route for each of the plan's ships in order, and then the outside lifts."""
    as_disturbed = outlook.disturbed(scenario, plan, now_h, wary=False) if plan.disturbances else scenario
    instance = instance_of(as_disturbed, plan.ships, now_h)

    def route(ship: Ship | None, calls: Sequence[Call]) -> Route:
        fields = [kept.of(ship.name if ship else OUTSIDE, call) for call in calls]
        return written_route(instance, instance.ship_named[ship.name] if ship else None, calls, fields)

    outside = [outside_call(scenario, lift) for lift in plan.outside_lifts]
    return instance, (*(route(ship, ship.calls) for ship in plan.ships), route(None, outside))


def _written(instance: Instance, plan: Plan, timetable: Timetable) -> Plan:
    ships = (
        ship.replace(calls=calls_of(instance, instance.ship_named[ship.name], route.visits))
        for ship, route in zip(plan.ships, timetable, strict=False)
    )
    return plan.replace(ships=tuple(ships))
