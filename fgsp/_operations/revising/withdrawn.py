"""A plan that names cargoes which its scenario no longer has."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from fgsp._model.plan import Call, Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import OUTSIDE, Change, bookings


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


def with_withdrawals(
    changes: Iterable[Change], scenario: Scenario, plan: Plan, withdrawn: Collection[str]
) -> tuple[Change, ...]:
    """Changes from a plan without those cargoes, made into changes from `plan`, which still has them."""
    found = list(changes)
    outside = tuple(lift for lift in plan.outside_lifts if lift.cargo in withdrawn)
    for ship, call in bookings(scenario, plan.replace(outside_lifts=outside)):
        if call.cargo not in withdrawn:
            continue
        unnamed = call.replace(cargo=None)
        own = next((one for one in found if (one.old_ship, one.old) == (ship, unnamed)), None)
        if ship == OUTSIDE:
            found.append(Change("dropped", ship, call, None, None))
        elif own is None:
            found.append(Change("changed", ship, call, ship, unnamed))
        else:
            found[found.index(own)] = replace(own, kind="changed" if own.new else "dropped", old=call)
    return tuple(sorted(found, key=lambda change: change.call.start_h))
