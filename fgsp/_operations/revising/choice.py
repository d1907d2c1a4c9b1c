"""Auditing candidates for a new plan, and choosing among them."""

from dataclasses import dataclass
from math import exp
from typing import TypeVar

from fgsp._auditing.outcome import Audit, CallOutcome, OutsideLiftOutcome
from fgsp._auditing.ranking import rank
from fgsp._auditing.replay import audit
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Call, Content, OutsideLift, Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import NOTICEABLE_H, Change, changes_between
from fgsp._operations.revising.kept import Breach, Kept, breaches
from fgsp._operations.revising.outlook import is_never
from fgsp._solvers import driver
from fgsp._solvers.common.run import Settings

R = TypeVar("R", Call, OutsideLift)

# The price of changing a call, as a share of a typical voyage's cost.
_PRICES = {"added or dropped": 0.2, "ship": 0.04, "place": 0.03, "volume": 0.01, "speed": 0.002, "day": 0.02}
_SOON_H, _SOON_WEIGHT = 72, 2  # a change now costs that much again, fading over those hours
_SMALL_SAVING = 0.25  # likewise a share: a plan that holds, and costs no more than this extra, is left alone


@dataclass(frozen=True)
class Candidate:
    plan: Plan
    outcome: Audit
    changes: tuple[Change, ...]
    breaches: tuple[Breach, ...]


@dataclass(frozen=True)
class Judge:
    scenario: Scenario
    old: Plan
    now_h: float
    margin_h: float
    kept: Kept

    def audited(self, plan: Plan) -> Candidate:
        plan, outcome = settled(self.scenario, plan)
        changes = changes_between(self.scenario, self.old, plan, self.now_h - HOURS_TOLERANCE)
        return Candidate(plan, outcome, changes, tuple(breaches(self.scenario, self.old, plan, self.kept)))

    def short_of_margin_h(self, outcome: Audit) -> float:
        """Of the lift still to come that falls shortest."""
        lifts: list[CallOutcome | OutsideLiftOutcome] = [*outcome.calls, *outcome.outside_lifts]
        margins = [c.margin_h for c in lifts if c.margin_h is not None and c.moor_h >= self.now_h]
        short_h = self.margin_h - min(margins, default=self.margin_h)
        return short_h if short_h > NOTICEABLE_H else 0.0

    def holds(self, candidate: Candidate, planned_cost: float) -> bool:
        """Whether it is so good that no search is called for."""
        outcome = candidate.outcome
        is_sound = outcome.valid and not candidate.breaches and not self.short_of_margin_h(outcome)
        return is_sound and outcome.cost <= planned_cost + _SMALL_SAVING * _voyage_cost(outcome)

    def best(self, candidates: list[Candidate]) -> Candidate:
        """By the ranking of plans, with what must be kept put high and a price on every change."""
        voyage_cost = _voyage_cost(candidates[0].outcome)

        def key(candidate: Candidate) -> tuple[float, ...]:
            ranked = rank(self.scenario, candidate.outcome, self.margin_h)
            broken, *rest = ranked._replace(
                margin_short_h=ranked.margin_short_h if self.short_of_margin_h(candidate.outcome) else 0,
                cost=ranked.cost + voyage_cost * sum(map(self._price, candidate.changes)),
            )
            return broken, sum(len(breach.fields) for breach in candidate.breaches), *rest

        return min(candidates, key=key)

    def _price(self, change: Change) -> float:
        old, new = change.old, change.new
        if old is None or new is None:
            share = _PRICES["added or dropped"]
        else:
            sizes = {
                "ship": change.old_ship != change.new_ship,
                "place": old.place != new.place,
                "volume": abs(old.volume_m3 - new.volume_m3) > VOLUME_TOLERANCE_M3,
                "speed": old.knots != new.knots,
                "day": abs(old.start_h - new.start_h) / 24,
            }
            share = sum(_PRICES[name] * size for name, size in sizes.items())
        ahead_h = max(min(call.start_h for call in (old, new) if call) - self.now_h, 0)
        return share * (1 + _SOON_WEIGHT * exp(-ahead_h / _SOON_H))

    def handed_over(self, candidate: Candidate, stopped: Stopped) -> Plan:
        """Its plan, with the verdict and a note of all that it does not keep."""
        display, outcome = Display.of(self.scenario), candidate.outcome
        notes = [
            f"The pinned call of {ship} at {call.place}, {display.moment(call.start_h)}, "
            "could not be kept as it was."
            for (ship, call), _, _ in candidate.breaches
            if call.pinned
        ]
        if outcome.valid and (short_h := self.short_of_margin_h(outcome)):
            least = f"the tightest lift has {self.margin_h - short_h:,.1f} h to tank-top"
            notes.append(f"The margin of {self.margin_h:g} h is not kept: {least}.")
        return candidate.plan.replace(
            status="feasible" if outcome.valid else "unknown",
            stopped=stopped,
            margin_h=self.margin_h if self.margin_h or self.scenario.margin_h else None,
            notes=(*notes, *driver.violation_notes(outcome)),
        )


def margin_for(scenario: Scenario, plan: Plan, margin_h: float | None) -> float:
    return next(hours for hours in (margin_h, plan.margin_h, scenario.margin_h) if hours is not None)


def settings_for(
    margin_h: float, time_limit_s: float, seed: int, workers: int | None, work_limit: float | None
) -> Settings:
    settings = Settings(seed, workers or driver.default_workers(), margin_h=margin_h, work_limit=work_limit)
    driver.check_settings(settings, time_limit_s)
    return settings


def _voyage_cost(outcome: Audit) -> float:
    voyages = {(call.ship, call.voyage) for call in outcome.calls}
    return (outcome.costs.variable - outcome.costs.losses) / max(len(voyages), 1)


def bare(plan: Plan) -> Plan:
    """Without the solver's account of it."""
    return Plan(**{key: getattr(plan, key) for key in ("ships", "outside_lifts", "losses", "disturbances")})


def settled(scenario: Scenario, plan: Plan) -> tuple[Plan, Audit]:
    """The plan at the times that its replay gives, so that nothing in it runs late."""
    if scenario.rules == "single-visit":  # there, another hour would mean another volume
        return driver.declare_losses(scenario, plan)
    outcome = audit(scenario, plan)
    made, named = {(c.ship, c.call): c for c in outcome.calls}, {cargo.name for cargo in scenario.cargoes}
    ships = tuple(
        ship.replace(
            calls=tuple(_as_made(c, made.get((ship.name, i)), named) for i, c in enumerate(ship.calls))
        )
        for ship in plan.ships
        if ship.calls
    )
    outside = {lift.cargo: lift for lift in outcome.outside_lifts}
    lifts = tuple(
        _at_figures(lift, start_h=went.start_h, volume_m3=went.volume_m3)
        if went and not is_never(went.start_h)
        else lift
        for lift in plan.outside_lifts
        for went in [outside.get(lift.cargo)]
    )
    return driver.declare_losses(scenario, plan.replace(ships=ships, outside_lifts=lifts, losses=()))


def _at_figures(record: R, **figures: float) -> R:
    """Figures that differ only by rounding stay as they were written."""
    return record.replace(
        **{key: new for key, new in figures.items() if abs(new - getattr(record, key)) > 1e-7}
    )


def _as_made(call: Call, made: CallOutcome | None, cargoes: set[str]) -> Call:
    if made is None or is_never(made.start_h):
        return call
    if not made.on_board and any(part.cargo not in {None, *cargoes} for part in call.contents):
        call = call.replace(contents=())  # other programs know no cargo that was on board at the start
    elif call.contents and abs(made.volume_m3 - call.volume_m3) > VOLUME_TOLERANCE_M3:
        parts = (
            Content(cargo=oil.cargo, grade=None if oil.cargo else oil.grade, volume_m3=oil.volume_m3)
            for oil in made.contents
        )
        call = call.replace(contents=tuple(parts))
    depart_h = call.depart_h if call.diversions else made.depart_h
    return _at_figures(call, depart_h=depart_h, start_h=made.start_h, volume_m3=made.volume_m3)
