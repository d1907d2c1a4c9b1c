"""A plan from before its scenario's cargoes were withdrawn or added to."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import dropwhile, takewhile

from fgsp._model.plan import Call, Plan
from fgsp._model.scenario import Cargo, Scenario
from fgsp._operations.revising.changes import OUTSIDE, Booking, Change, bookings
from fgsp._operations.revising.refitting import instance_of
from fgsp._solvers.continuous.stowage import has_room

Namings = dict[Booking, dict[str, str]]  # the field to set on each call

_MOST_RESIZED = 0.25  # the share by which a lift may differ from the new cargo that it becomes


def withdrawn_cargoes(scenario: Scenario, plan: Plan) -> list[str]:
    known = {cargo.name for cargo in scenario.cargoes}
    known |= {part.cargo for ship in scenario.ships for part in ship.on_board if part.cargo}
    calls = [call for ship in plan.ships for call in ship.calls]
    named = [call.cargo for call in calls]
    named += [part.cargo for call in calls for part in call.contents]
    named += [lift.cargo for lift in plan.outside_lifts]
    return [name for name in dict.fromkeys(named) if name and name not in known]


def withdrawal_notes(scenario: Scenario, plan: Plan) -> list[str]:
    return [
        f"The scenario has no cargo {name}, so it is taken as cancelled. Its oil is still to be lifted."
        for name in withdrawn_cargoes(scenario, plan)
    ]


def without_withdrawn(scenario: Scenario, plan: Plan) -> Plan:
    """The fleet's lifts of those cargoes stay, as unnamed oil. Outside lifts of them go."""
    withdrawn = set(withdrawn_cargoes(scenario, plan))
    if not withdrawn:
        return plan
    fpso_grades = {fpso.name: fpso.grade for fpso in scenario.fpsos}
    grades = {call.cargo: fpso_grades.get(call.place) for ship in plan.ships for call in ship.calls}

    def unnamed(call: Call) -> Call:
        contents = tuple(
            part.replace(cargo=None, grade=grades.get(part.cargo)) if part.cargo in withdrawn else part
            for part in call.contents
        )
        return call.replace(cargo=None if call.cargo in withdrawn else call.cargo, contents=contents)

    return plan.replace(
        ships=tuple(ship.replace(calls=tuple(map(unnamed, ship.calls))) for ship in plan.ships),
        outside_lifts=tuple(lift for lift in plan.outside_lifts if lift.cargo not in withdrawn),
    )


def with_renamings(
    changes: Iterable[Change], scenario: Scenario, plan: Plan, withdrawn: Collection[str], named: Namings
) -> tuple[Change, ...]:
    """Changes from a plan with those cargoes withdrawn and named, made into changes from `plan`."""
    found = list(changes)
    outside = tuple(lift for lift in plan.outside_lifts if lift.cargo in withdrawn)
    for ship, call in bookings(scenario, plan.replace(outside_lifts=outside)):
        renamed = call.replace(cargo=None) if call.cargo in withdrawn else call
        if fields := named.get(Booking(ship, renamed)):
            renamed = renamed.replace(**fields)
        if renamed is call:
            continue
        own = next((one for one in found if (one.old_ship, one.old) == (ship, renamed)), None)
        if ship == OUTSIDE:
            found.append(Change("dropped", ship, call, None, None))
        elif own is None:
            found.append(Change("changed", ship, call, ship, renamed))
        else:
            found[found.index(own)] = replace(own, kind="changed" if own.new else "dropped", old=call)
    return tuple(sorted(found, key=lambda change: change.call.start_h))


def namings(scenario: Scenario, plan: Plan) -> Namings:
    """For each cargo that the plan does not lift, an unnamed lift that suits it, if there is one."""
    lifted = {call.cargo for _, call in bookings(scenario, plan)}
    named: Namings = {}
    for cargo in (cargo for cargo in scenario.cargoes if cargo.name not in lifted):
        free = (lift for lift in _suitable_lifts(scenario, plan, cargo) if lift not in named)
        if lift := min(free, key=lambda lift: abs(lift.call.volume_m3 - cargo.volume_m3), default=None):
            named[lift] = {"cargo": cargo.name}
    return named


def _suitable_lifts(scenario: Scenario, plan: Plan, cargo: Cargo) -> Iterator[Booking]:
    """In its laycan, of about its size, discharged in one call, and with room for it at both ends."""
    ports = {port.name for port in scenario.ports}
    instance = instance_of(scenario, plan.ships)
    least = {instance.cargo_named[cargo.name].lot: cargo.volume_m3 * (1 - cargo.tolerance)}
    for ship in plan.ships:
        if not cargo.allows(ship.tanker, ship.name):
            continue
        for index, call in enumerate(ship.calls):
            if call.place != cargo.fpso or call.cargo or call.pinned:
                continue
            onward = dropwhile(lambda later: later.place not in ports, ship.calls[index:])
            discharges = list(takewhile(lambda later: later.place in ports, onward))
            is_whole = len(discharges) == 1 and not discharges[0].contents
            is_near = abs(call.volume_m3 - cargo.volume_m3) <= _MOST_RESIZED * cargo.volume_m3
            if not (is_whole and is_near and cargo.from_h <= call.start_h <= cargo.to_h):
                continue
            ends = cargo.fpso, cargo.port or discharges[0].place
            if all(has_room(instance.ship_named[ship.name], least, instance.index[end]) for end in ends):
                yield Booking(ship.name, call)
