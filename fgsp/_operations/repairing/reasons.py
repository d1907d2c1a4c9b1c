"""Why an edit or a pin cannot be kept."""

from collections.abc import Iterator
from math import inf

import numpy as np

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.cargoes import cause_of_delay
from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import replayed
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._operations.repairing.finishing import is_done
from fgsp._operations.revising.changes import OUTSIDE, Booking
from fgsp._operations.revising.choice import Candidate, Judge
from fgsp._operations.revising.kept import Breach
from fgsp._operations.revising.refitting import instance_of

_MOST_REASONS = 12


def reasons_against(judge: Judge, best: Candidate, as_typed: Plan) -> tuple[str, ...]:
    """Why the best plan will not do. `as_typed` holds every edit, so its replay shows what is in the way."""
    return () if is_done(best) else tuple(dict.fromkeys(_reasons(judge, best, as_typed)))[:_MOST_REASONS]


def _reasons(judge: Judge, best: Candidate, as_typed: Plan) -> Iterator[str]:
    display = Display.of(judge.scenario)
    direct = judge.audited(as_typed)
    replay = replayed(judge.scenario, as_typed)
    for breach in best.breaches:
        obstacle = _obstacle(judge, breach, direct, replay)
        yield f"{call_in_words(display, breach.wanted)} cannot be kept: {obstacle}."
    yield from (violation.message for violation in best.outcome.violations)
    if best.outcome.valid:
        yield from (f"As edited: {violation.message}" for violation in direct.outcome.violations)


def call_in_words(display: Display, booking: Booking) -> str:
    ship, call = booking
    who = f"The outside lift of {call.cargo}" if ship == OUTSIDE else f"The call of {ship} at {call.place}"
    return f"{who}, {display.amount(call.volume_m3)} at {display.moment(call.start_h)},"


def _liftable_m3(judge: Judge, booking: Booking, outcome: Audit) -> float:
    """By the end of pumping, for a lift of a kept volume that the replay put back. Else there is no limit."""
    ship, call = booking
    instance = instance_of(judge.scenario, judge.old.ships)
    site = instance.sites[instance.index[call.place]]
    if site.is_port or "volume_m3" not in judge.kept.of(ship, call):
        return inf
    terms = instance.terms_of(ship, call.place)
    hours, stocks_m3 = zip(
        *next(tank.stock for tank in outcome.tanks if tank.place == call.place), strict=True
    )
    [tank] = site.tanks
    made_m3 = tank.level_at(call.start_h + terms.pumping_h(call.volume_m3)) - tank.level_at(call.start_h)
    return float(np.interp(call.start_h, hours, stocks_m3)) - tank.min_stock_m3 + made_m3


def _obstacle(judge: Judge, breach: Breach, direct: Candidate, replay: Replayed) -> str:
    display = Display.of(judge.scenario)
    own = next((other for other in direct.breaches if other.wanted == breach.wanted), None)
    if own is None or own.given is None:
        return "no valid plan was found that has it"
    (ship, wanted), call = own.wanted, own.given.call
    if "volume_m3" in own.fields:
        return f"only {display.amount(call.volume_m3)} can be moved"
    if "start_h" not in own.fields and "depart_h" in own.fields:
        return f"the ship is not free until {display.moment(call.depart_h)}"
    if (most_m3 := _liftable_m3(judge, own.wanted, direct.outcome)) < wanted.volume_m3 - VOLUME_TOLERANCE_M3:
        return f"{wanted.place} has only {display.amount(most_m3)} to lift by then"
    if breach.given and wanted.start_h < breach.given.call.start_h < call.start_h - HOURS_TOLERANCE:
        return f"the soonest start that was found is {display.moment(breach.given.call.start_h)}"
    soonest = f"it could start at {display.moment(call.start_h)} at the soonest"
    for name, itinerary in replay.inputs.ships.items():
        for index, leg in enumerate(
            itinerary.legs if ship == (OUTSIDE if itinerary.outside else name) else ()
        ):
            if leg.place.name == wanted.place and abs(leg.call.start_h - wanted.start_h) <= HOURS_TOLERANCE:
                return f"{soonest} ({cause_of_delay(replay, name, index)})"
    return soonest
