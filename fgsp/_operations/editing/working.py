"""`WorkingPlan`: a plan that is being edited, with its audit."""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypedDict, Unpack

from pydantic import ValidationError

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.outcome import Audit
from fgsp._auditing.ranking import Rank, rank
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._auditing.simulation_input import loss_price
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._operations.editing import applying, refusals
from fgsp._operations.editing.edits import Edit, Move, Pin
from fgsp._operations.editing.faults import Fault, faults_in
from fgsp._operations.editing.fitting import fitted
from fgsp._operations.editing.ledger import Ledger
from fgsp._operations.editing.lineup import Lineup
from fgsp._operations.editing.views import Alternative, Figures, PlannedCall, TrayItem
from fgsp._operations.revising.cargo_changes import without_withdrawn
from fgsp._operations.revising.changes import OUTSIDE, Change, change_of
from fgsp._operations.revising.outlook import present_h
from fgsp._solvers.common.run import Progress
from fgsp._solvers.driver import declare_losses
from fgsp._studies.whatif.outcome import WhatIf
from fgsp._studies.whatif.study import whatif


class SearchOptions(TypedDict, total=False):
    """As for `solve`."""

    time_limit_s: float | None
    seed: int
    workers: int | None
    work_limit: float | None
    on_progress: Callable[[Progress], None] | None
    cancel: threading.Event | None


@dataclass(frozen=True, repr=False)
class WorkingPlan:
    """It never changes: every edit gives a new one. To undo, go back to the old one."""

    scenario: Scenario
    outcome: Audit = field(compare=False)
    faults: tuple[Fault, ...] = field(compare=False)
    _ledger: Ledger

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan, now_h: float | None = None) -> "WorkingPlan":
        """Calls that began before `now_h` cannot be changed. It is the plan's own present hour by default."""
        now_h = present_h(plan) if now_h is None else now_h
        if not 0 <= now_h <= scenario.horizon_h:
            horizon = Display.of(scenario).moment(scenario.horizon_h)
            raise InputError(f"The present hour must be from 0 to the horizon, {horizon}.")
        return _adopted(scenario, Ledger(plan=Plan(ships=(), at_h=now_h)), plan.replace(at_h=now_h))

    @classmethod
    def from_json(cls, scenario: Scenario, text: str | bytes) -> "WorkingPlan":
        try:
            ledger = Ledger.model_validate_json(text)
        except ValidationError:
            raise InputError("This is not a working plan that to_json wrote, or it is damaged.") from None
        calls = sum(len(ship.calls) for ship in ledger.plan.ships) + len(ledger.plan.outside_lifts)
        if len(set(ledger.ids) - ledger.unplanned.keys()) != calls or len(ledger.ids) != calls:
            raise InputError("This working plan is damaged: its ids do not match its calls.")
        ledger = ledger.within(scenario)
        return _adopted(scenario, ledger, ledger.plan)

    def to_json(self) -> str:
        """The plan, its ids, the tray and what was edited. The scenario is not in it."""
        return self._ledger.model_dump_json(exclude_defaults=True)

    def __repr__(self) -> str:
        verdict = "valid" if self.outcome.valid else f"{len(self.faults)} fault{'s' * (len(self.faults) > 1)}"
        cost = Display.of(self.scenario).money(self.outcome.cost)
        return f"<WorkingPlan: {verdict}, {len(self.calls)} calls, cost {cost}>"

    @property
    def plan(self) -> Plan:
        return self._ledger.plan

    @property
    def now_h(self) -> float:
        return self._ledger.now_h

    @property
    def ships(self) -> Mapping[str, str]:
        """The type of each ship that can be given a lift, idle ones too."""
        return dict(self._ledger.ships)

    @cached_property
    def calls(self) -> Mapping[str, PlannedCall]:
        """By id, ship by ship. Outside lifts come last."""
        lineup = self._lineup()
        return {
            id_: PlannedCall(
                id_,
                ship,
                index,
                lineup.calls[id_],
                lineup.lifts(id_),
                id_ in lineup.edited,
                lineup.locked(id_),
            )
            for ship, row in lineup.rows.items()
            for index, id_ in enumerate(row)
        }

    @property
    def tray(self) -> tuple[TrayItem, ...]:
        """In order of time."""
        outside = {id_: planned.call for id_, planned in self.calls.items() if planned.ship == OUTSIDE}
        items = (
            TrayItem(id_, lift.place, lift.cargo, lift.volume_m3, lift.start_h, id_ in outside)
            for id_, lift in (self._ledger.unplanned | outside).items()
        )
        return tuple(sorted(items, key=lambda item: item.start_h))

    @property
    def figures(self) -> Figures:
        return Figures.of(self.outcome, len(self.faults), self.now_h)

    def apply(self, *edits: Edit) -> "WorkingPlan":
        """Make each edit, retime its ships and audit the plan. Raises InputError if an edit is refused."""
        working = self
        for edit in edits:
            working = working._edited(edit)
        return working

    def ships_for(self, call: str, start_h: float | None = None) -> dict[str, str | None]:
        """For every ship and OUTSIDE: why it cannot take this call, or none if it can.

        With `start_h`, a ship that is off hire or not yet free at that hour cannot.
        """
        return refusals.ship_refusals(self._lineup(), call, start_h)

    def ports_for(self, call: str) -> dict[str, str | None]:
        """For every port: why it cannot take this discharge, or this lift's, or none if it can."""
        return refusals.port_refusals(self._lineup(), call)

    def alternatives(self, call: str, *, cancel: threading.Event | None = None) -> tuple[Alternative, ...]:
        """The other ships for a lift, best first; those that cannot take it come last.

        `cancel` leaves out the ships that have not been tried yet.
        """
        own = self.calls[call].ship if call in self.calls else None
        tried: dict[str, WorkingPlan] = {}
        refused = []
        for ship, reason in self.ships_for(call).items():
            if ship != own and reason:
                refused.append(Alternative(ship, Move(call=call, ship=ship), reason))
            elif ship != own and not (cancel and cancel.is_set()):
                tried[ship] = self.apply(Move(call=call, ship=ship))
        ranked = (
            Alternative(
                ship,
                Move(call=call, ship=ship),
                figures=new.figures,
                extra_cost=new.outcome.cost - self.outcome.cost,
                faults=new.faults,
            )
            for ship, new in sorted(
                tried.items(), key=lambda pair: (len(pair[1].faults), pair[1].outcome.cost)
            )
        )
        return (*ranked, *refused)

    def changes_from(self, other: "WorkingPlan") -> dict[str, Change]:
        """By id, in order of time. The two must come from one another, so that they share their ids."""
        old, new = other._ledger.bookings(other.scenario), self._ledger.bookings(self.scenario)
        changes = {id_: change for id_ in old | new if (change := change_of(old.get(id_), new.get(id_)))}
        return dict(sorted(changes.items(), key=lambda pair: pair[1].call.start_h))

    def adopt(self, plan: Plan, scenario: Scenario | None = None) -> "WorkingPlan":
        """Go on with another plan, or under a changed scenario. Calls keep their ids where they can."""
        scenario = scenario or self.scenario
        return _adopted(
            scenario, self._ledger.replace(displaced={}).within(scenario), without_withdrawn(scenario, plan)
        )

    def whatif(self, disturbances: Iterable[Disturbance]) -> WhatIf:
        """The plan replayed under disturbances, with the chain of causes of each loss. Nothing is changed."""
        return whatif(self.scenario, self.plan, self._from_now(disturbances))

    def fix(self, **options: Unpack[SearchOptions]) -> "Proposal":
        """Make the plan valid with as few changes as will do, keeping what was edited or pinned."""
        from fgsp._operations.editing.searching import fixed

        self._check_editable()
        return self._proposal(*fixed(self.scenario, self._ledger, options))

    def optimise(self, **options: Unpack[SearchOptions]) -> "Proposal":
        """The best plan that is found from this one. Only pinned calls and the past are kept."""
        from fgsp._operations.editing.searching import optimised

        return self._unedited()._proposal(*optimised(self.scenario, self._ledger, options))

    def replan(
        self, disturbances: Iterable[Disturbance], at_h: float | None = None, **options: Unpack[SearchOptions]
    ) -> "Proposal":
        """Recover from disturbances that are known by `at_h`, which becomes the present. Pins are kept."""
        from fgsp._operations.replanning.replan import replan

        at_h = self.now_h if at_h is None else at_h
        if at_h < self.now_h:
            now = Display.of(self.scenario).moment(self.now_h)
            raise InputError(f"The hour to replan at cannot be before the present, {now}.")
        plan = replan(self.scenario, self.plan, at_h, self._from_now(disturbances), **options).plan
        return self._unedited()._proposal(plan.replace(at_h=at_h), () if plan.is_valid else plan.notes)

    def _lineup(self) -> Lineup:
        return Lineup(self.scenario, self._ledger)

    def _rank(self) -> tuple[int, Rank]:
        return len(self.faults), rank(self.scenario, self.outcome)

    def _check_editable(self) -> None:
        if self.scenario.rules != "continuous":
            raise InputError(
                "Editing needs the continuous rules: under single-visit an hour sets the volume."
            )

    def _edited(self, edit: Edit) -> "WorkingPlan":
        self._check_editable()
        results = []
        for lineup in applying.lineups(self.scenario, _without_account(self._ledger), self.outcome, edit):
            if isinstance(edit, Pin):
                pinned = lineup.closed()
                plan = self.plan.replace(ships=pinned.plan.ships, outside_lifts=pinned.plan.outside_lifts)
                return WorkingPlan(self.scenario, self.outcome, self.faults, pinned.replace(plan=plan))
            for ledger, run in fitted(lineup):
                results.append(_judged(*_with_losses_declared(ledger, run)))
                if results[-1].outcome.valid:
                    break
        return min(results, key=WorkingPlan._rank)

    def _from_now(self, disturbances: Iterable[Disturbance]) -> list[Disturbance]:
        """One that names no hour begins now, since the past cannot be disturbed."""
        return [d.replace(from_h=self.now_h) if self.now_h and d.from_h is None else d for d in disturbances]

    def _unedited(self) -> "WorkingPlan":
        return WorkingPlan(self.scenario, self.outcome, self.faults, self._ledger.replace(edited={}))

    def _proposal(self, plan: Plan, reasons: tuple[str, ...]) -> "Proposal":
        working = self.adopt(plan)
        valid = working.outcome.valid and not reasons
        return Proposal(working, working.changes_from(self), reasons, valid, plan.stopped or "finished")


@dataclass(frozen=True)
class Proposal:
    """What a search came to. To accept it, go on with `working`."""

    working: WorkingPlan  # if not `valid`, the nearest that was found
    changes: dict[str, Change]
    reasons: tuple[str, ...]  # why it is not valid
    valid: bool  # it passes the audit, and keeps all that it had to
    stopped: Stopped


def _without_account(ledger: Ledger) -> Ledger:
    """The solver's cost, bound and notes do not hold for an edited plan."""
    kept = ("ships", "outside_lifts", "disturbances", "margin_h", "at_h", "causes")
    return ledger.replace(plan=Plan(**{key: getattr(ledger.plan, key) for key in kept}))


def _with_losses_declared(ledger: Ledger, run: Replayed) -> tuple[Ledger, Replayed]:
    """A loss that has a price is a cost of the edit, and no fault."""
    if not any(
        loss_price(record) is not None and run.tanks[n].losses() for n, record in run.inputs.tanks.items()
    ):
        return ledger, run
    plan = ledger.plan.replace(losses=declare_losses(run.inputs.scenario, ledger.plan)[0].losses)
    return ledger.replace(plan=plan), replayed(run.inputs.scenario, plan)


def _adopted(scenario: Scenario, ledger: Ledger, plan: Plan) -> WorkingPlan:
    run = replayed(scenario, plan)  # first, since it refuses a plan with names that the scenario lacks
    return _judged(ledger.following(scenario, plan), run)


def _judged(ledger: Ledger, run: Replayed) -> WorkingPlan:
    scenario, plan = run.inputs.scenario, ledger.plan
    outcome = judge_replay(run, Display.of(scenario))
    if (
        plan.is_valid != outcome.valid
        or plan.cost is None
        or abs(plan.cost - outcome.cost) > 1e-6 * plan.cost
    ):
        plan = plan.replace(
            status="feasible" if outcome.valid else "unknown",
            cost=outcome.cost,
            co2_t=outcome.co2_t,
            sunk_cost=outcome.costs.sunk_hire or None,
            lower_bound=None,
            gap=None,
            variable_gap=None,
            margin_cost=None,
            preferences_cost=None,
        )
    unplanned = {lift.cargo: id_ for id_, lift in ledger.unplanned.items() if lift.cargo}
    faults = faults_in(run, outcome.violations, ledger.ids, unplanned)
    return WorkingPlan(scenario, outcome, faults, ledger.replace(plan=plan))
