"""Finishing an edit without a search: every lift stays, and the rest is made to fit."""

from fgsp._model.plan import Plan
from fgsp._operations.repairing.past import with_past
from fgsp._operations.revising.choice import Candidate, Judge
from fgsp._operations.revising.refitting import restowed, retimed


def finished(judge: Judge) -> list[Plan]:
    """With the other calls at their hours where they can be, and with the edited voyages made tight."""
    scenario = judge.scenario
    kept = with_past(scenario, judge.old, judge.kept, judge.now_h)
    stowed = restowed(scenario, judge.old, kept)
    plans = [retimed(scenario, stowed, kept, judge.now_h, prompt=prompt) for prompt in (False, True)]
    return plans[:1] if plans[0] == plans[1] else plans


def is_done(candidate: Candidate) -> bool:
    return candidate.outcome.valid and not candidate.breaches
