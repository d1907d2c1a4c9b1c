"""Auditing candidates for a new plan, and choosing among them."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import TypeVar

from fgsp._auditing.outcome import Audit, CallOutcome, OutsideLiftOutcome
from fgsp._auditing.preference_notes import preference_notes
from fgsp._auditing.ranking import Rank, harm, rank
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Call, Content, OutsideLift, Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import NOTICEABLE_H, Change, changes_between, firm_changes
from fgsp._operations.revising.kept import Breach, Kept, breaches
from fgsp._operations.revising.outlook import is_never
from fgsp._solvers import driver
from fgsp._solvers.common.recent_audits import audit
from fgsp._solvers.common.run import Settings
from fgsp._solvers.continuous.instance import changes as prices

R = TypeVar("R", Call, OutsideLift)

NO_HARM = 0.01  # in money: what rounding leaves, which must not outweigh a preference
_SMALL_SAVING = 0.25  # of a voyage's cost: a plan that holds, and costs no more extra, is left alone
_LEAST_VOYAGE_COST = 1.0  # so that a change has a price even where sailing has none


@dataclass(frozen=True)
class Candidate:
    plan: Plan
    outcome: Audit
    changes: tuple[Change, ...]
    breaches: tuple[Breach, ...]
    firm_calls: int = 0  # changed by more than the firm period allows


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
        lost = tuple(breaches(self.scenario, self.old, plan, self.kept))
        firm = firm_changes(self.scenario, self.old, plan, self.now_h) if self.kept.lift_weight else ()
        return Candidate(plan, outcome, changes, lost, len(firm))

    @cached_property
    def _undisturbed(self) -> Audit:
        return audit(self.scenario, self.old.replace(disturbances=()))

    @property
    def planned_cost(self) -> float:
        """Of the old plan, with no disturbance, loss or lateness."""
        return self._undisturbed.cost - harm(self._undisturbed)

    @cached_property
    def voyage_cost(self) -> float:
        """A typical one's, which sets the price of changes."""
        outcome = self._undisturbed
        voyages = {(call.ship, call.voyage) for call in outcome.calls}
        sailed = outcome.costs.variable - harm(outcome) - outcome.costs.outside
        return max(sailed / len(voyages), _LEAST_VOYAGE_COST) if voyages else 0.0

    @property
    def forgiven_h(self) -> float:
        return prices.FORGIVEN_H if self.scenario.firm_h and self.kept.lift_weight else NOTICEABLE_H

    def rank(self, candidate: Candidate, tolerated_harm: float = inf) -> Rank:
        ranked = rank(
            self.scenario,
            candidate.outcome,
            self.margin_h,
            tolerated_harm=tolerated_harm + NO_HARM,
            forgiven_h=self.forgiven_h,
            from_h=self.now_h,
        )
        return ranked._replace(
            lost_edits=sum(len(breach.fields) for breach in candidate.breaches),
            firm_calls=candidate.firm_calls,
            cost=ranked.cost + self.voyage_cost * self.upheaval(candidate),
        )

    def upheaval(self, candidate: Candidate) -> float:
        """The price of its changes, in voyages' cost."""
        return sum(map(self._price, candidate.changes))

    def short_of_margin_h(self, outcome: Audit) -> float:
        """Of the lift still to come that falls shortest."""
        lifts: list[CallOutcome | OutsideLiftOutcome] = [*outcome.calls, *outcome.outside_lifts]
        margins = [c.margin_h for c in lifts if c.margin_h is not None and c.moor_h >= self.now_h]
        short_h = self.margin_h - min(margins, default=self.margin_h)
        return short_h if short_h > NOTICEABLE_H else 0.0

    def holds(self, candidate: Candidate, planned_cost: float) -> bool:
        """Whether it is so good that no search is called for."""
        outcome = candidate.outcome
        ranked = self.rank(candidate)._replace(firm_calls=0)
        is_sound = outcome.valid and not candidate.breaches and ranked.keeps_preferences
        return is_sound and outcome.cost <= planned_cost + _SMALL_SAVING * self.voyage_cost

    def best(self, candidates: list[Candidate]) -> Candidate:
        """Oil is lost, or a cargo late, only as far as in the cheapest of them. The first changes least."""
        sound = [one.outcome for one in candidates if one.outcome.valid and not one.breaches]
        tolerated = harm(min(sound, key=lambda outcome: outcome.cost)) if sound else inf
        first = self.rank(candidates[0])

        def key(candidate: Candidate) -> Rank:
            ranked = self.rank(candidate, tolerated)
            for name in ("margin_short_h", "buffer_short_h"):  # winning back only a little counts for nothing
                if 0 < getattr(first, name) - getattr(ranked, name) < self.forgiven_h:
                    ranked = ranked._replace(**{name: getattr(first, name)})
            return ranked

        return min(candidates, key=key)

    def _price(self, change: Change) -> float:
        """As a share of a voyage's cost."""
        old = change.old
        new = change.new
        if old is None:
            return prices.NEW_CALL if self.kept.lift_weight else 0.0
        is_lift = any(fpso.name == old.place for fpso in self.scenario.fpsos)
        price = prices.drop_share(old.start_h - self.now_h, is_lift) * weight_of(self.kept, is_lift)
        if new is None:
            return price
        others = (old.place != new.place, change.old_ship != change.new_ship, old.knots != new.knots)
        return price * prices.change_share(
            *others, abs(old.start_h - new.start_h), old.volume_m3, new.volume_m3
        )

    def handed_over(self, candidate: Candidate, stopped: Stopped) -> Plan:
        """Its plan, with the verdict and a note of all that it does not keep."""
        display = Display.of(self.scenario)
        outcome = candidate.outcome
        notes = [
            f"The pinned call of {ship} at {call.place}, {display.moment(call.start_h)}, "
            "could not be kept as it was."
            for (ship, call), _, _ in candidate.breaches
            if call.pinned
        ]
        if outcome.valid and (short_h := self.short_of_margin_h(outcome)):
            least = f"the tightest lift has {self.margin_h - short_h:,.1f} h to tank-top"
            notes.append(f"The margin of {self.margin_h:g} h is not kept: {least}.")
        if outcome.valid and stopped != "interrupted":
            notes += preference_notes(self.scenario, candidate.plan, outcome, self.now_h)
        return candidate.plan.replace(
            status="feasible" if outcome.valid else "unknown",
            stopped=stopped,
            margin_h=self.margin_h if self.margin_h or self.scenario.margin_h else None,
            notes=(*notes, *driver.violation_notes(outcome)),
        )


def weight_of(kept: Kept, is_lift: bool) -> float:
    """On the price of changing a call."""
    return kept.lift_weight if is_lift else min(kept.lift_weight, 1)


def margin_for(scenario: Scenario, plan: Plan, margin_h: float | None) -> float:
    return next(hours for hours in (margin_h, plan.margin_h, scenario.margin_h) if hours is not None)


def settings_for(
    margin_h: float, time_limit_s: float, seed: int, workers: int | None, work_limit: float | None
) -> Settings:
    settings = Settings(seed, workers or driver.default_workers(), margin_h=margin_h, work_limit=work_limit)
    driver.check_settings(settings, time_limit_s)
    return settings


def bare(plan: Plan) -> Plan:
    """Without the solver's account of it."""
    return Plan(**{key: getattr(plan, key) for key in ("ships", "outside_lifts", "losses", "disturbances")})


def settled(scenario: Scenario, plan: Plan) -> tuple[Plan, Audit]:
    """The plan at the times that its replay gives, so that nothing in it runs late."""
    if scenario.rules == "single-visit":  # there, another hour would mean another volume
        return driver.declare_losses(scenario, plan)
    outcome = audit(scenario, plan)
    made = {(c.ship, c.call): c for c in outcome.calls}
    named = {cargo.name for cargo in scenario.cargoes}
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
