"""A note for each missed preference, with its reason.

The reason is found by trial: that one call is changed so as to keep the preference, and the plan is
replayed. So it tells what stands in the way in this plan, not that no other plan could keep it.
"""

import re
from collections.abc import Iterator
from typing import Any

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.outcome import Audit
from fgsp._auditing.preferences import TOLERANCE_H, Miss, has_preferences, misses
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._auditing.rules.timing import on_time
from fgsp._auditing.wording import hours, in_words
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.named_cargoes import named_cargoes, window_of
from fgsp._model.plan import Plan
from fgsp._model.scenario import Fpso, Scenario

_MOST_CALLS_REPLAYED = 6_000  # over all trials: about a second's work
_FINDING = re.compile(r"; (buffer_h|max_laden_wait_h) is \d| (over|under) its nominal volume\.")
_NO_REASON = "The plan shows no obstacle at this call; a longer search may keep it."


def preference_notes(
    scenario: Scenario,
    plan: Plan,
    outcome: Audit | None = None,
    from_h: float = 0,
    display: Display | None = None,
) -> tuple[str, ...]:
    """In order of time. Calls that start before `from_h` are history, and get none."""
    if not has_preferences(scenario) or (outcome and not misses(scenario, outcome)):
        return ()
    trials = _Trials(display or Display.of(scenario), plan)
    found = [miss for miss in misses(scenario, trials.outcome) if miss.start_h >= from_h]
    most_explained = _MOST_CALLS_REPLAYED // (len(trials.outcome.calls) + 1)
    return tuple(
        f"{trials.finding(miss)} {trials.reason(miss)}" if number < most_explained else trials.finding(miss)
        for number, miss in enumerate(found)
    )


def is_preference_note(note: str) -> bool:
    """Whether a plan's note is one of `preference_notes`."""
    return bool(_FINDING.search(note))


class _Trials:
    def __init__(self, display: Display, plan: Plan) -> None:
        self.scenario, self.plan, self.display = display.scenario, plan, display
        self.run = replayed(self.scenario, plan)
        self.outcome = judge_replay(self.run, display)
        self.terms = named_cargoes(self.scenario)

    def finding(self, miss: Miss) -> str:
        entry, display = _entry(self.run, miss), self.display
        call = f"{miss.place}, {display.moment(miss.start_h)}"
        if miss.cargo is None:
            most_h = self.scenario.max_laden_wait_h or 0.0
            return (
                f"{miss.ship} waits {hours(most_h + miss.amount)} with oil on board before its call at "
                f"{call}; max_laden_wait_h is {most_h:g}."
            )
        terms = self.terms[miss.cargo]
        noun = "lift" if entry.leg.lifts else "discharge"
        subject = f"The {noun} of {miss.cargo} by {miss.ship or 'an outside ship'} at {call},"
        if miss.preference == "keep_nominal":
            side = "over" if entry.volume_m3 > terms.volume_m3 else "under"
            return f"{subject} is {display.amount(miss.amount)} {side} its nominal volume."
        spare_h = window_of(terms, entry.leg.lifts)[1] - miss.start_h
        window = "laycan" if entry.leg.lifts else "delivery window"
        when = "just as"
        if abs(spare_h) > TOLERANCE_H:
            when = f"{hours(abs(spare_h))} {'before' if spare_h > 0 else 'after'}"
        return f"{subject} starts {when} its {window} ends; buffer_h is {self.scenario.buffer_h:g}."

    def reason(self, miss: Miss) -> str:
        if miss.preference == "keep_nominal":
            harm = self._harm(self._at_nominal(miss))
            return f"At that volume, {harm}" if harm else _NO_REASON
        reasons = [self._why_not_sooner(miss)]
        if miss.preference == "max_laden_wait_h" and miss.call:
            reasons.append(self._why_not_later_before(miss))
        return " ".join(filter(None, reasons)) or _NO_REASON

    def _why_not_sooner(self, miss: Miss) -> str | None:
        entry, wanted_h = _entry(self.run, miss), miss.start_h - miss.amount + TOLERANCE_H
        leg, moment = entry.leg, self.display.moment
        opens_h = max([0.0, *(window.from_h for window in leg.windows)])
        if isinstance(leg.place, Fpso):
            opens_h = max(opens_h, leg.place.earliest_h)
        if opens_h > wanted_h:
            return f"Its {'laycan' if leg.lifts else 'delivery window'} opens at {moment(opens_h)}."
        changes = {"start_h": max(opens_h, leg.place.mooring_h)}
        ship = self.run.inputs.ships[entry.ship]
        free_h = self.run.call_log[entry.ship][miss.call - 1].end_h if miss.call else ship.available_h
        if miss.ship and not leg.call.diversions:
            changes["depart_h"] = free_h
            if miss.preference == "buffer_h":  # speed would only lengthen a wait
                changes["knots"] = max(speed.knots for speed in ship.tanker.speeds)
        trial = replayed(self.scenario, _changed(self.plan, miss, miss.call, **changes))
        tried = _entry(trial, miss)
        if tried.start_h is not None and tried.start_h <= wanted_h:
            harm = self._harm(trial, may_wait=tried)
            return harm and f"If it started sooner, {harm}"
        if causes := _causes_of_waiting(tried):
            return f"It cannot start in time: {', then '.join(causes)}."
        if miss.call:
            return f"The ship cannot be there in time, as it is at {leg.origin} until {moment(free_h)}."
        return "The ship cannot be there in time, even at full speed."

    def _why_not_later_before(self, miss: Miss) -> str | None:
        """A wait can also be shortened from its other end."""
        before = self.run.call_log[miss.ship or ""][miss.call - 1].leg.call
        later = {"depart_h": before.depart_h + miss.amount, "start_h": before.start_h + miss.amount}
        harm = self._harm(replayed(self.scenario, _changed(self.plan, miss, miss.call - 1, **later)))
        return harm and f"If it called at {before.place} later, {harm}"

    def _at_nominal(self, miss: Miss) -> Replayed:
        nominal_m3 = self.terms[miss.cargo or ""].volume_m3
        plan = _changed(self.plan, miss, miss.call, volume_m3=nominal_m3)
        more_m3 = nominal_m3 - _entry(self.run, miss).leg.call.volume_m3
        for index, leg in enumerate(self.run.inputs.ships[miss.ship].legs if miss.ship else ()):
            if not leg.lifts and any(lot.cargo == miss.cargo for lot in leg.lots):
                contents = tuple(
                    part.replace(volume_m3=nominal_m3) if part.cargo == miss.cargo else part
                    for part in leg.call.contents
                )
                plan = _changed(plan, miss, index, volume_m3=leg.call.volume_m3 + more_m3, contents=contents)
        return replayed(self.scenario, plan)

    def _harm(self, trial: Replayed, may_wait: Entry | None = None) -> str | None:
        """The gravest thing that the trial does and the plan does not, as the end of a sentence."""
        return next(self._harms(trial, judge_replay(trial, self.display), may_wait), None)

    def _harms(self, trial: Replayed, after: Audit, may_wait: Entry | None) -> Iterator[str]:
        before = self.outcome
        for old, new in zip(before.tanks, after.tanks, strict=True):
            if (more_m3 := new.lost_m3 - old.lost_m3) > VOLUME_TOLERANCE_M3:
                fills = any(fpso.name == new.place for fpso in self.scenario.fpsos)
                fate = "be full and shut in" if fills else "run short by"
                yield f"{new.place} would {fate} {self.display.amount(more_m3)}."
        for was, now in zip(before.cargoes, after.cargoes, strict=True):
            late_h = now.lift_late_h + now.delivery_late_h - was.lift_late_h - was.delivery_late_h
            if late_h > TOLERANCE_H:
                yield f"{now.cargo} would be {hours(late_h)} late."
        # Later calls were not retimed, so their merely slipping is no harm.
        slips = set(on_time(trial, self.display))
        known = {(fault.kind, fault.place, fault.ship) for fault in before.violations}
        for fault in after.violations:
            if fault not in slips and (fault.kind, fault.place, fault.ship) not in known:
                yield f"a rule would be broken: {fault.message}"
        for old, new in zip(before.tanks, after.tanks, strict=True):
            if old.min_margin_h is not None and new.min_margin_h is not None:
                wanted_h = self.plan.margin_h or self.scenario.margin_h
                if new.min_margin_h < min(old.min_margin_h, wanted_h) - TOLERANCE_H:
                    yield f"{new.place} would come within {hours(new.min_margin_h)} of tank-top."
        for entry in trial.entries():
            planned = self.run.made(entry.ship, entry.call)
            causes = _causes_of_waiting(entry)
            if causes and entry is not may_wait and planned and not _causes_of_waiting(planned):
                yield f"{entry.ship} would be held up at {entry.leg.place.name}: {causes[0]}."


def _entry(run: Replayed, miss: Miss) -> Entry:
    """Of the missed call or, if the ship never gets so far, of its last."""
    outside = (
        name for name, ship in run.inputs.ships.items() if ship.outside and ship.legs[0].cargo == miss.cargo
    )
    return run.call_log[miss.ship or next(outside)][: miss.call + 1][-1]


def _causes_of_waiting(entry: Entry) -> list[str]:
    waits = (event.cause for event in entry.events if event.kind in ("wait", "stranded"))
    causes = (in_words(cause, entry.leg) for cause in waits if cause and cause.kind != "schedule")
    return list(dict.fromkeys(causes))


def _changed(plan: Plan, miss: Miss, index: int, **changes: Any) -> Plan:
    """The plan with changes to a call of the miss's ship, or to its outside lift."""
    if miss.ship is None:
        lifts = (lift.replace(**changes) if lift.cargo == miss.cargo else lift for lift in plan.outside_lifts)
        return plan.model_copy(update={"outside_lifts": tuple(lifts)})
    ship = next(ship for ship in plan.ships if ship.name == miss.ship)
    calls = (*ship.calls[:index], ship.calls[index].replace(**changes), *ship.calls[index + 1 :])
    ships = (ship.replace(calls=calls) if other is ship else other for other in plan.ships)
    return plan.model_copy(update={"ships": tuple(ships)})
