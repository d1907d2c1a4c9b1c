"""The disturbances that apply to a replay: checked, with their hours explicit."""

import re
from collections.abc import Iterable, Iterator

from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError, suggest
from fgsp._model.names import matching
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

SHIP_KINDS = ("delay", "out", "slow")


def resolve(scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance]) -> tuple[Disturbance, ...]:
    """Those that the plan records, then the given ones that it does not, each with its `from_h`."""
    given = tuple(_respelt(scenario, plan, disturbance) for disturbance in disturbances)
    problems = [problem for d in (*plan.disturbances, *given) for problem in _faults(scenario, plan, d)]
    if problems:
        raise InputError(*problems)
    recorded = [_dated(plan, d) for d in plan.disturbances]
    unmatched, added = recorded.copy(), []
    for disturbance in given:
        if twin := next((old for old in unmatched if _same(old, disturbance)), None):
            unmatched.remove(twin)
        else:
            added.append(_dated(plan, disturbance))
    return (*recorded, *added)


def _ship_names(scenario: Scenario, plan: Plan) -> list[str]:
    return list(dict.fromkeys([*(ship.name for ship in plan.ships), *(ship.name for ship in scenario.ships)]))


def _respelt(scenario: Scenario, plan: Plan, disturbance: Disturbance) -> Disturbance:
    of_ship = disturbance.kind in SHIP_KINDS
    names = _ship_names(scenario, plan) if of_ship else [place.name for place in scenario.places]
    return disturbance.model_copy(update={"target": matching(disturbance.target, names)})


def _dated(plan: Plan, disturbance: Disturbance) -> Disturbance:
    if disturbance.from_h is not None:
        return disturbance
    calls = next((ship.calls for ship in plan.ships if ship.name == disturbance.target), ())
    if not calls or disturbance.kind != "delay":
        return disturbance.replace(from_h=0.0)
    first = calls[0].diversions[0] if calls[0].diversions else calls[0]
    return disturbance.replace(from_h=max(first.depart_h, 0.0))


def _same(recorded: Disturbance, given: Disturbance) -> bool:
    from_h = recorded.from_h if given.kind == "delay" and given.from_h is None else given.from_h or 0.0
    numbers = zip(
        (recorded.from_h, recorded.to_h, recorded.hours, recorded.percent),
        (from_h, given.to_h, given.hours, given.percent),
        strict=True,
    )
    return (recorded.kind, recorded.target) == (given.kind, given.target) and all(
        a == b if a is None or b is None else abs(a - b) <= HOURS_TOLERANCE for a, b in numbers
    )


def _faults(scenario: Scenario, plan: Plan, disturbance: Disturbance) -> Iterator[str]:
    kind, target = disturbance.kind, disturbance.target
    where = f"{kind} '{target}'"
    if kind in SHIP_KINDS:
        ships = _ship_names(scenario, plan)
        # A replan may have dropped the very ship that it was made for.
        dropped = [d.target for d in plan.disturbances if d.kind in SHIP_KINDS]
        if target not in ships + dropped and not _is_spare(scenario, plan, target):
            yield f"{where}: the plan has no such ship. {suggest(target, ships)}"
    else:
        noun, places = ("FPSO", scenario.fpsos) if kind == "production" else ("place", scenario.places)
        if target not in (names := [place.name for place in places]):
            yield f"{where}: the scenario has no such {noun}. {suggest(target, names)}"
    if kind == "delay" and disturbance.to_h is not None:
        yield f"{where}: a delay has a length and no end. Leave out to_h, or use 'out'."


def _is_spare(scenario: Scenario, plan: Plan, name: str) -> bool:
    """Whether this is a ship of the fleet that the plan leaves idle, and a replan might call on."""
    listed_types = {ship.tanker for ship in scenario.ships}
    for tanker in scenario.tankers:
        pattern = re.compile(re.escape(tanker.name) + r"-([1-9][0-9]{0,8})")
        if tanker.name not in listed_types and (match := pattern.fullmatch(name)):
            # Where the plan names its ships otherwise, this is more likely a slip for one of them.
            usual = all(pattern.fullmatch(ship.name) for ship in plan.ships if ship.tanker == tanker.name)
            return usual and (tanker.count is None or int(match[1]) <= tanker.count)
    return False
