"""Telling the reader of a failed audit whether `fgsp repair` would help."""

from fgsp._auditing.outcome import Audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.repairing.edits import intended
from fgsp._operations.repairing.finishing import finished, is_done
from fgsp._operations.repairing.past import present_for
from fgsp._operations.revising.choice import Judge


def repair_hint(scenario: Scenario, plan: Plan, outcome: Audit) -> str | None:
    """It promises a fix only if one is found without a search."""
    if outcome.valid or scenario.rules != "continuous":
        return None
    old, kept = intended(scenario, plan)
    judge = Judge(scenario, old, present_for(plan, kept), 0, kept)
    if any(is_done(judge.audited(new)) for new in finished(judge)):
        return "'fgsp repair' fixes this: it keeps the lifts, and fills in departures, speeds and discharges."
    if kept.edited:
        return "After a hand edit, 'fgsp repair' fits the rest of the plan to it, or says why it cannot."
    return None
