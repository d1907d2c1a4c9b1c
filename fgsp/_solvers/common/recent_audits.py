"""A solve audits its best plan to rank it, to hand it over and to show it. A long one takes seconds."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from fgsp._auditing import readings, replay
from fgsp._auditing.outcome import Audit, TankOutcome
from fgsp._model.display import Display
from fgsp._model.plan import Loss, Plan
from fgsp._model.scenario import Scenario

# The old plan and a new one, each before and after its losses are declared.
_recent: deque[tuple[Scenario, Plan, Audit]] = deque(maxlen=4)


def audit(scenario: Scenario, plan: Plan) -> Audit:
    """The audit of the plan without the solver's account of it, from memory if it has just been made."""
    bare = _bare(plan)
    for same_scenario, same_plan, outcome in list(_recent):
        if same_scenario is scenario and same_plan == bare:
            return outcome
    outcome = replay.audit(scenario, bare)
    _recent.append((scenario, bare, outcome))
    return outcome


def with_losses(scenario: Scenario, plan: Plan) -> Plan:
    """With the losses that its replay shows, if any. That one replay also serves the result's `audit`."""
    bare = _bare(plan)
    for same_scenario, other, outcome in list(_recent):
        if same_scenario is scenario and other == bare.replace(losses=other.losses):
            return _declaring(scenario, plan, outcome.tanks)
    run = replay.replayed(scenario, bare)
    plan = _declaring(scenario, plan, readings.tank_outcomes(run, ()))
    run = replace(run, inputs=replace(run.inputs, plan=_bare(plan)))
    _recent.append((scenario, run.inputs.plan, replay.judge_replay(run, Display.of(scenario))))
    return plan


def _bare(plan: Plan) -> Plan:
    return Plan(
        ships=plan.ships, outside_lifts=plan.outside_lifts, losses=plan.losses, disturbances=plan.disturbances
    )


def _declaring(scenario: Scenario, plan: Plan, tanks: Iterable[TankOutcome]) -> Plan:
    graded = {port.name for port in scenario.ports if port.tanks}
    losses = tuple(
        Loss(place=tank.place, volume_m3=tank.lost_m3, grade=tank.grade if tank.place in graded else None)
        for tank in tanks
        if tank.lost_m3 > 0
    )
    return plan.replace(losses=losses) if losses else plan
