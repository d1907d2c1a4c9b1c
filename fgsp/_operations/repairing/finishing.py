"""Finishing an edit without a search: every lift stays, and the rest is made to fit."""

from fgsp._auditing.rules.table import violations_in
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._operations.repairing.past import with_past
from fgsp._operations.repairing.settling import Settling
from fgsp._operations.revising.choice import Candidate, Judge
from fgsp._operations.revising.restowing import restowed
from fgsp._operations.revising.retiming import retimed


def finished(judge: Judge) -> list[Plan]:
    """With the other calls at their hours where they can be, and with the edited voyages made tight."""
    scenario = judge.scenario
    now_h = judge.now_h
    kept = with_past(scenario, judge.old, judge.kept, now_h)
    stowed = restowed(scenario, judge.old, kept)
    plans = [retimed(scenario, stowed, kept, hurry=True, prompt=p, now_h=now_h) for p in (False, True)]
    return plans[:1] if plans[0] == plans[1] else plans


def made_way(judge: Judge) -> list[Plan]:
    """With every call whose hour is not kept put back as far as it must be, and ships hurrying after it.

    Nothing, if that plan is not valid.
    """
    scenario = judge.scenario
    now_h = judge.now_h
    kept = with_past(scenario, judge.old, judge.kept, now_h)
    stowed = restowed(scenario, judge.old, kept)
    movable = {
        (ship.name, index)
        for ship in stowed.ships
        for index, call in enumerate(ship.calls)
        if "start_h" not in kept.of(ship.name, call)
    }
    settling = Settling(scenario, stowed, kept, {ship.name for ship in stowed.ships}, movable, now_h)
    plan, run = settling.settled(prompt=False)
    return [] if violations_in(run, Display.of(scenario)) else [plan]


def is_done(candidate: Candidate) -> bool:
    return candidate.outcome.valid and not candidate.breaches
