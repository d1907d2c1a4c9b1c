"""Making the edited ships' other calls fit an edit. No other ship's calls are changed."""

from collections.abc import Iterator

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.replay import replayed
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Call, Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.repairing.past import with_past
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.outlook import is_never
from fgsp._operations.revising.restowing import restowed
from fgsp._operations.revising.retiming import retimed


def fitted(lineup: Lineup) -> Iterator[tuple[Ledger, Replayed]]:
    """First with the edited voyages made tight, then with their discharges left at their hours."""
    scenario, ledger, ships = lineup.scenario, lineup.closed(), lineup.touched
    stowed = restowed(scenario, _only(ledger.plan, ships), _kept(scenario, ledger))
    ledger = ledger.following(scenario, _merged(ledger.plan, stowed))
    kept, tried = _kept(scenario, ledger), []
    for prompt in (True, False):
        plan = _merged(
            ledger.plan, retimed(scenario, stowed, kept, hurry=True, prompt=prompt, now_h=ledger.now_h)
        )
        if plan not in tried:
            tried.append(plan)
            run = replayed(scenario, plan)
            pushed = _pushed(lineup, ledger.replace(plan=plan), run)
            yield ledger.replace(plan=pushed), run if pushed == plan else replayed(scenario, pushed)


def _kept(scenario: Scenario, ledger: Ledger) -> Kept:
    return with_past(scenario, ledger.plan, ledger.kept(scenario), ledger.now_h)


def _only(plan: Plan, ships: set[str]) -> Plan:
    return Plan(ships=tuple(ship for ship in plan.ships if ship.name in ships))


def _merged(plan: Plan, part: Plan) -> Plan:
    """A ship that is left with no calls is dropped."""
    new = {ship.name: ship for ship in part.ships}
    ships = (new.get(ship.name, ship) for ship in plan.ships)
    return plan.replace(ships=tuple(ship for ship in ships if ship.calls))


def _pushed(lineup: Lineup, ledger: Ledger, run: Replayed) -> Plan:
    """The edited ships' calls at the hours that the replay gives, unless they are held or pinned."""
    ids = iter(ledger.ids)
    # Under disturbances the audit lets a late call pass, so no fault would show that an hour is not kept.
    held = set() if ledger.plan.disturbances else lineup.held

    def as_made(ship: str, index: int, call: Call) -> Call:
        id_, entry = next(ids), run.made(ship, index)
        if ship not in lineup.touched or id_ in held or call.pinned or lineup.locked(id_):
            return call
        if entry is None or entry.start_h is None or is_never(entry.start_h):
            return call
        hours = {"start_h": entry.start_h}
        if entry.depart_h is not None and not lineup.history.get(id_):
            hours["depart_h"] = entry.depart_h
        return call.replace(
            **{key: h for key, h in hours.items() if h > getattr(call, key) + HOURS_TOLERANCE}
        )

    ships = (
        ship.replace(calls=tuple(as_made(ship.name, index, call) for index, call in enumerate(ship.calls)))
        for ship in ledger.plan.ships
    )
    return ledger.plan.replace(ships=tuple(ships))
