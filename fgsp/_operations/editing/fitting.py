"""Making the edited ships' other calls fit an edit. No other ship's calls are changed."""

from collections.abc import Iterator

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.replay import replayed
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.repairing.past import with_past
from fgsp._operations.revising.choice import settled
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.refitting import restowed, retimed


def fitted(lineup: Lineup) -> Iterator[tuple[Ledger, Replayed]]:
    """First with the edited voyages made tight, then with their discharges left at their hours."""
    scenario, ledger, touched = lineup.scenario, lineup.closed(), lineup.touched
    ledger = ledger.replace(plan=ledger.undisplaced(touched))
    part = Plan(ships=tuple(ship for ship in ledger.plan.ships if ship.name in touched))
    stowed = {ship.name: ship for ship in restowed(scenario, part, _kept(scenario, ledger)).ships}
    ships = (stowed.get(ship.name, ship) for ship in ledger.plan.ships)
    ledger = ledger.following(
        scenario, ledger.plan.replace(ships=tuple(ship for ship in ships if ship.calls))
    )
    # Under disturbances the audit lets a late call pass, so no fault would show that an hour is not kept.
    held = set() if ledger.plan.disturbances else lineup.held
    movable: dict[str, set[int]] = {ship.name: set() for ship in ledger.plan.ships if ship.name in touched}
    calls = ((ship.name, index, call) for ship in ledger.plan.ships for index, call in enumerate(ship.calls))
    for id_, (ship, index, call) in zip(ledger.ids, calls, strict=False):  # outside lifts have ids too
        if ship in touched and not (id_ in held or call.pinned or lineup.locked(id_)):
            movable[ship].add(index)
    kept = _kept(scenario, ledger)
    tried = None
    for prompt in (True, False):
        plan = retimed(scenario, ledger.plan, kept, ledger.now_h, prompt=prompt, movable=movable)
        if plan != tried:
            tried = plan
            plan = _put_back(scenario, plan, movable) if plan.disturbances else plan
            yield _with_displacements(ledger, plan, touched), replayed(scenario, plan)


def _put_back(scenario: Scenario, plan: Plan, movable: dict[str, set[int]]) -> Plan:
    """With the movable calls at the hours that a replay gives, since only that knows the disturbances."""
    made, _ = settled(scenario, plan)
    ships = []
    for ship, went in zip(plan.ships, made.ships, strict=True):
        own = movable.get(ship.name, ())
        calls = (
            call.replace(depart_h=late.depart_h, start_h=late.start_h) if at in own else call
            for at, (call, late) in enumerate(zip(ship.calls, went.calls, strict=True))
        )
        ships.append(ship.replace(calls=tuple(calls)))
    return plan.replace(ships=tuple(ships))


def _with_displacements(ledger: Ledger, retimed: Plan, ships: set[str]) -> Ledger:
    displaced, ids = dict(ledger.displaced), iter(ledger.ids)
    for before, after in zip(ledger.plan.ships, retimed.ships, strict=True):
        for old, new in zip(before.calls, after.calls, strict=True):
            id_ = next(ids)
            if before.name in ships:
                displaced[id_] = {"knots": old.knots} if new.knots != old.knots else {}
                displaced[id_] |= {"start_h": old.start_h} if new.start_h > old.start_h else {}
    return ledger.replace(plan=retimed, displaced={id_: was for id_, was in displaced.items() if was})


def _kept(scenario: Scenario, ledger: Ledger) -> Kept:
    return with_past(scenario, ledger.plan, ledger.kept(scenario), ledger.now_h)
