"""A solve audits its best plan to rank it, to hand it over and to show it. A long one takes seconds."""

from collections import deque

from fgsp._auditing import replay
from fgsp._auditing.outcome import Audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario

# The old plan and a new one, each before and after its losses are declared.
_recent: deque[tuple[Scenario, Plan, Audit]] = deque(maxlen=4)


def audit(scenario: Scenario, plan: Plan) -> Audit:
    """The audit of the plan without the solver's account of it, from memory if it has just been made."""
    bare = Plan(
        ships=plan.ships, outside_lifts=plan.outside_lifts, losses=plan.losses, disturbances=plan.disturbances
    )
    for same_scenario, same_plan, outcome in list(_recent):
        if same_scenario is scenario and same_plan == bare:
            return outcome
    outcome = replay.audit(scenario, bare)
    _recent.append((scenario, bare, outcome))
    return outcome
