"""Finishing an edit without a search: every lift stays, and the rest is made to fit."""

from fgsp._auditing.replay import replayed
from fgsp._auditing.rules.table import violations_in
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._operations.repairing.past import with_past
from fgsp._operations.repairing.settling import Settling
from fgsp._operations.revising.changes import OUTSIDE
from fgsp._operations.revising.choice import Candidate, Judge
from fgsp._operations.revising.restowing import restowed
from fgsp._operations.revising.retiming import retimed

_WAITS = ("closed", "mooring_hours")
# For the kinds of violation that depend on no other call.
_FIELD_AT_FAULT = dict.fromkeys((*_WAITS, "laycan", "window"), "start_h")
_FIELD_AT_FAULT |= dict.fromkeys(("parcel", "min_lift", "min_transfer", "cargo"), "volume_m3")


def finished(judge: Judge) -> list[Plan]:
    """With the other calls at their hours where they can be, and with the edited voyages made tight."""
    scenario, now_h = judge.scenario, judge.now_h
    kept = with_past(scenario, judge.old, judge.kept, now_h)
    stowed = restowed(scenario, judge.old, kept)
    plans = [retimed(scenario, stowed, kept, hurry=True, prompt=p, now_h=now_h) for p in (False, True)]
    return plans[:1] if plans[0] == plans[1] else plans


def made_way(judge: Judge) -> list[Plan]:
    """With every call whose hour is not kept put back as far as it must be, and ships hurrying after it.

    Nothing, if that plan is not valid.
    """
    scenario, now_h = judge.scenario, judge.now_h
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


def is_hopeless(judge: Judge, as_typed: Plan) -> bool:
    """Whether a kept hour or volume breaks a rule by itself, so that no change to other calls can help."""
    run, display = replayed(judge.scenario, as_typed), Display.of(judge.scenario)
    kept = {}
    for name, ship in run.inputs.ships.items():
        for leg in ship.legs:
            fields = judge.kept.of(OUTSIDE if ship.outside else name, leg.call)
            if fields >= {"ship", "place"}:
                kept[None if ship.outside else name, leg.place.name, leg.call.start_h] = leg, fields
    for violation in violations_in(run, display) if kept else ():
        for (ship_name, place, start_h), (leg, fields) in kept.items():
            if (violation.ship, violation.place) == (ship_name, place) and violation.hour is not None:
                # A wait is dated by its beginning, and the other violations by the call's start.
                hour = start_h - leg.place.mooring_h if violation.kind in _WAITS else start_h
                is_own = abs(violation.hour - hour) <= HOURS_TOLERANCE and (
                    leg.lifts or violation.kind in _WAITS
                )
                if is_own and _FIELD_AT_FAULT.get(violation.kind) in fields:
                    return True
    return False


def is_done(candidate: Candidate) -> bool:
    return candidate.outcome.valid and not candidate.breaches
