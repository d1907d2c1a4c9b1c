"""Handing the state of a replay to the solver, and making whole plans of its answers."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import OutsideLift, Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising import outlook
from fgsp._operations.revising.changes import OUTSIDE, outside_call
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.splits import Split, split_at
from fgsp._operations.tracking.logbook import idle_ships, logs_of
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Stowage
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.data.fleet import starting_fleet
from fgsp._solvers.continuous.initial_state import InitialState

# A new call must save this share of a voyage's cost, or save oil, to be worth the trouble.
_CHANGE_COST = 0.5


def split_fleet(navigator: Navigator, plan: Plan, outcome: Audit, at_h: float, kept: Kept) -> list[Split]:
    """Every ship that may be used, whether the plan uses it or not."""
    scenario, stowage = navigator.scenario, Stowage(navigator.scenario)
    most = Counter(ship.tanker for ship in starting_fleet(scenario))
    logs = logs_of(scenario, (*plan.ships, *idle_ships(scenario, plan, most)), outcome)
    return [split_at(navigator, stowage, log, plan, at_h, kept) for log in logs]


def searched_plans(
    scenario: Scenario, plan: Plan, at_h: float, kept: Kept, settings: Settings, run: Run
) -> Iterator[Plan]:
    """Plans that keep all that `plan` has done by `at_h`, and change little of the rest."""
    from fgsp._solvers.continuous.resume import resume

    navigator, outcome = Navigator(scenario), audit(scenario, plan)
    splits = split_fleet(navigator, plan, outcome, at_h, kept)
    begun = {lift.cargo for lift in outcome.outside_lifts if lift.moor_h < at_h - HOURS_TOLERANCE}
    past = Plan(
        ships=tuple(Ship(name=s.start.name, tanker=s.start.tanker, calls=s.past) for s in splits),
        outside_lifts=tuple(lift for lift in plan.outside_lifts if lift.cargo in begun),
        disturbances=plan.disturbances,
    )
    outside = [lift for lift in plan.outside_lifts if lift.cargo not in begun]
    state = replace(_state_after(scenario, past, at_h), outside_lifts=_held(scenario, outside, kept))
    pinned = {lift.cargo for lift in outside if lift.pinned}
    # The search knows one speed for each ship and pump, so a passing slowdown is tried both ways.
    outlooks = [True, False] if outlook.passing_slowdowns(scenario, plan, at_h) else [True]
    for index, wary in enumerate(outlooks):
        ships = tuple(
            replace(s.start, slowdown=1 / outlook.slowest(scenario, plan, "slow", s.start.name, at_h, wary))
            for s in splits
        )
        share, ahead = run.part(run.left_s() / (len(outlooks) - index)), replace(state, ships=ships)
        rest, stopped = resume(outlook.disturbed(scenario, plan, at_h, wary), ahead, settings, share)
        if rest and not any(outlook.is_never(call.start_h) for own in rest.calls.values() for call in own):
            lifts = (lift.replace(pinned=lift.cargo in pinned) for lift in rest.outside_lifts)
            yield plan.replace(
                ships=tuple(s.whole(navigator, tuple(rest.calls.get(s.start.name, ()))) for s in splits),
                outside_lifts=(*past.outside_lifts, *lifts),
                stopped=stopped,
            )


def _held(scenario: Scenario, lifts: list[OutsideLift], kept: Kept) -> tuple[OutsideLift, ...]:
    return tuple(lift.replace(pinned=bool(kept.of(OUTSIDE, outside_call(scenario, lift)))) for lift in lifts)


def _state_after(scenario: Scenario, past: Plan, at_h: float) -> InitialState:
    """Tanks and berths once the calls in hand are over."""
    outcome, busy = audit(scenario, past), defaultdict(list)
    for place, end_h in (
        (c.place, c.end_h) for group in (outcome.calls, outcome.outside_lifts) for c in group
    ):
        busy[place].append(end_h)
    ports, stock = {port.name for port in scenario.ports}, {}
    for tank in outcome.tanks:
        hour = max([at_h, *busy.get(tank.place, ())])
        stock[tank.place, tank.grade if tank.place in ports else None] = hour, _stock_m3(tank.stock, hour)
    for transfer in scenario.transfers:
        if transfer.volume_m3:
            busy[transfer.place].append(transfer.to_h)
    lifted = {call.cargo for ship in past.ships for call in ship.calls if call.cargo}
    return InitialState(
        ships=(),
        now_h=at_h,
        stock=stock,
        busy_until_h={place: tuple(hours) for place, hours in busy.items()},
        lifted=frozenset(lifted | {lift.cargo for lift in past.outside_lifts}),
        change_cost=_CHANGE_COST,
    )


def _stock_m3(points: Sequence[tuple[float, float]], hour: float) -> float:
    after = bisect_right(points, hour, key=lambda point: point[0])
    if after == len(points):
        return points[-1][1]
    (from_h, from_m3), (to_h, to_m3) = points[after - 1 : after + 1]
    return from_m3 + (to_m3 - from_m3) * (hour - from_h) / (to_h - from_h)
