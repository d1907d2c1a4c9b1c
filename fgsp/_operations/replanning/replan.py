"""`replan`: freeze what has happened, and solve the rest with as few changes as will do."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from fgsp._auditing.costs import loss_price
from fgsp._auditing.disturbances import resolve
from fgsp._auditing.outcome import LOSS_KINDS, Audit
from fgsp._auditing.replay import audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import OPTIMAL_GAP, Plan, Ship
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._operations.replanning import state
from fgsp._operations.replanning.changes import Change, changes_between
from fgsp._operations.replanning.ships import (
    INDEFINITE_H,
    Split,
    as_carried_out,
    outcomes_by_call,
    split_ships,
)
from fgsp._solvers import driver
from fgsp._solvers.common.run import Progress, Run, Settings
from fgsp._solvers.common.signals import interruptible
from fgsp._solvers.continuous.resume import resume


@dataclass(frozen=True, repr=False)
class Replan(Result):
    at_h: float
    plan: Plan  # whole, with the past at its actual times and the disturbances recorded
    outcome: Audit  # of the new plan
    doing_nothing: Audit  # of the old one
    changes: tuple[Change, ...]


def replan(
    scenario: Scenario,
    plan: Plan,
    at_h: float,
    disturbances: Iterable[Disturbance] = (),
    *,
    time_limit_s: float = 60,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Replan:
    """Recover from disturbances, all of which are known by `at_h`. Calls marked `pinned` are kept.

    The new plan never fares worse in the simulator than the old one would.
    """
    settings = Settings(seed, workers or driver.default_workers(), work_limit=work_limit)
    driver.check_settings(settings, time_limit_s)
    if not 0 <= at_h <= scenario.horizon_h:
        raise InputError(f"the hour to replan at must be from 0 to the horizon, {scenario.horizon_h:g}.")
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress)
        old = Plan(ships=plan.ships, losses=plan.losses, disturbances=resolve(scenario, plan, disturbances))
        doing_nothing = audit(scenario, old)
        splits = split_ships(scenario, old, doing_nothing, at_h)
        options = [_settled(scenario, old)]
        troubled = not doing_nothing.valid or doing_nothing.cost > audit(scenario, plan).cost * (
            1 + OPTIMAL_GAP
        )
        run.time_limit_s -= 2 * run.elapsed_s()  # each new plan is replayed as the old one was
        if troubled:
            new_plans = _new_plans(scenario, old, doing_nothing, splits, at_h, settings, run)
            options += [_settled(scenario, new) for new in new_plans]
    best, outcome = min(options, key=lambda option: _harm(scenario, option[1]))
    changes = changes_between(scenario, old, best, {split.start.name: len(split.past) for split in splits})
    notes = [
        f"The pinned call of {change.old_ship} at {change.old.place}, hour {change.old.start_h:,.1f}, "
        f"could not be kept as it was."
        for change in changes
        if change.old and change.old.pinned
    ]
    if best is not options[0][0]:
        notes += [split.note for split in splits if split.note]
    best = best.replace(
        status="feasible" if outcome.valid else "unknown",
        stopped="interrupted" if interrupt.is_set() else options[-1][0].stopped or "finished",
        notes=(*notes, *driver.violation_notes(outcome)),
    )
    return Replan(at_h, best, outcome, doing_nothing, changes)


def _new_plans(
    scenario: Scenario,
    old: Plan,
    outcome: Audit,
    splits: list[Split],
    at_h: float,
    settings: Settings,
    run: Run,
) -> Iterator[Plan]:
    if scenario.rules == "single-visit":
        from fgsp._operations.replanning.single_visit import single_visit_plans

        for ships in single_visit_plans(scenario, old, outcome, splits, at_h, settings, run):
            yield old.replace(ships=ships)
        return
    # The search knows one speed for each ship and pump, so a passing slowdown is tried both ways.
    outlooks = [True, False] if state.passing_slowdowns(scenario, old, at_h) else [True]
    for index, wary in enumerate(outlooks):
        initial_state = state.initial_state_at(scenario, old, splits, at_h, wary)
        share = run.part(run.left_s() / (len(outlooks) - index))
        calls, stopped = resume(state.disturbed(scenario, old, at_h, wary), initial_state, settings, share)
        if calls is None or any(call.start_h >= INDEFINITE_H for own in calls.values() for call in own):
            continue
        new = []
        for split in splits:
            rest = calls.get(split.start.name, [])
            if split.leg:
                rest[0] = rest[0].replace(depart_h=split.leg.depart_h, knots=split.leg.knots)
            if split.past or rest:
                new.append(Ship(name=split.start.name, tanker=split.start.tanker, calls=(*split.past, *rest)))
        yield old.replace(ships=tuple(new), stopped=stopped)


def _settled(scenario: Scenario, plan: Plan) -> tuple[Plan, Audit]:
    """The plan at the times that its replay gives, so that nothing in it runs late."""
    if scenario.rules == "single-visit":  # there, another hour would mean another volume
        return driver.declare_losses(scenario, plan)
    made = outcomes_by_call(audit(scenario, plan))
    ships = tuple(
        ship.replace(
            calls=tuple(as_carried_out(call, made.get((ship.name, i))) for i, call in enumerate(ship.calls))
        )
        for ship in plan.ships
    )
    return driver.declare_losses(scenario, plan.replace(ships=ships, losses=()))


def _harm(scenario: Scenario, outcome: Audit) -> tuple[int, int, float]:
    """Broken rules, then oil lost that has no price, then cost."""
    priced = {place.name for place in scenario.places if loss_price(place) is not None}
    lost_m3 = sum(tank.lost_m3 for tank in outcome.tanks if tank.place not in priced)
    broken = sum(violation.kind not in LOSS_KINDS for violation in outcome.violations)
    return broken, int(lost_m3 / VOLUME_TOLERANCE_M3), outcome.cost
