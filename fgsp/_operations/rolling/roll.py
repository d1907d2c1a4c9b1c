"""`roll`: today's scenario from yesterday's, its plan and this morning's actuals."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from math import inf

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.outcome import Audit
from fgsp._auditing.owners import Lifted, carried_owners
from fgsp._io.forecasts import Forecast
from fgsp._model.actual import Actual
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display, date_of
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._operations.news.intake import taken_in
from fgsp._operations.nominating.terms import with_numbers_carried
from fgsp._operations.revising.cargo_changes import (
    namings,
    with_renamings,
    withdrawal_notes,
    without_withdrawn,
)
from fgsp._operations.revising.causes import FirmChange, Setbacks
from fgsp._operations.revising.changes import Change, with_calls_changed
from fgsp._operations.revising.choice import Judge, bare, margin_for, settings_for
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.refitting import restowed, retimed
from fgsp._operations.revising.revision import (
    FreeSolve,
    Reviser,
    Revision,
    is_as_planned,
    revising,
    time_limit_for,
)
from fgsp._operations.revising.search import searched_plans
from fgsp._operations.rolling.differences import Difference, expected_actuals
from fgsp._operations.rolling.fleet import plan_ahead, with_fleet
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.notes import news_in_words, roll_notes
from fgsp._operations.rolling.places import rolled_places
from fgsp._operations.rolling.shifting import shifted, tidy_h, updated
from fgsp._solvers.common.run import Progress

ROLL_LIMIT_S = 8


@dataclass(frozen=True)
class Elapsed:
    """What was done between the two starts. A call in hand counts as done.

    If a report corrects a call that the last roll counted, the difference counts here, and may be negative.
    """

    lifted_m3: float  # by the fleet
    outside_m3: float
    delivered_m3: float
    lost_production_m3: float
    unmet_demand_m3: float
    cargoes: tuple[str, ...]  # the named ones lifted
    written_off_m3: float = 0.0  # by which measured discharges fell short of what was loaded


@dataclass(frozen=True, repr=False)
class Roll(Result):
    """`expected` and `differences` are in the old scenario's hours; the plan and changes in the new one's."""

    to_h: float
    scenario: Scenario
    elapsed: Elapsed
    expected: tuple[Actual, ...]  # what the plan has at that hour: a blank sheet of actuals
    differences: tuple[Difference, ...]
    notes: tuple[str, ...]
    plan: Plan | None = None
    outcome: Audit | None = None  # of the new plan
    doing_nothing: Audit | None = None  # of what is left of the old one
    changes: tuple[Change, ...] = ()
    firm_changes: tuple[FirmChange, ...] = ()
    free_solve: FreeSolve | None = None
    left: Plan | None = None  # what is left of the old plan, in the new scenario's hours
    events: tuple[Actual, ...] = ()  # the news that is no report, in the old scenario's hours


def roll(
    scenario: Scenario,
    plan: Plan,
    to_h: float,
    actuals: Iterable[Actual] = (),
    *,
    forecasts: Iterable[Forecast] = (),
    extend_h: float = 0,
    new_plan: bool = True,
    margin_h: float | None = None,
    time_limit_s: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Roll:
    """Replay the plan to `to_h`, let the actuals override it, and start a new scenario there.

    Its horizon ends `extend_h` after the old one's. The new plan is as close to the old as will do.
    The time limit is 8 s, unless only a work limit is given.
    """
    time_limit_s = time_limit_for(scenario, time_limit_s, work_limit, ROLL_LIMIT_S)
    settings = settings_for(margin_for(scenario, plan, margin_h), time_limit_s, seed, workers, work_limit)
    check_roll(scenario, to_h, extend_h)
    with revising(settings, time_limit_s, on_progress, cancel) as reviser:
        given = plan
        notes = withdrawal_notes(scenario, plan)
        plan = without_withdrawn(scenario, bare(plan).replace(disturbances=resolve(scenario, plan, ())))
        has_news = bool(notes or extend_h or margin_h is not None)
        told = taken_in(scenario, plan, to_h, actuals, forecasts)
        planned = told.planned
        history = told.history
        differences = told.differences
        notes += [found.doubt for found in differences if found.doubt] + told.notes
        rolled = _rolled(scenario, history, told.plan, extend_h, notes)
        as_named = plan_ahead(history, rolled, told.plan)
        rolled, left = told.ahead(rolled, as_named, notes)
        rolled = with_numbers_carried(scenario, rolled)
        notes += roll_notes(history, rolled, left)
        expected = tuple(expected_actuals(planned))
        result = Roll(to_h, rolled, _elapsed(history), expected, tuple(differences), tuple(notes), left=left)
        result = replace(result, events=told.events)
        if not new_plan:
            return result
        has_news = has_news or told.is_any or not is_as_planned(given, planned.outcome)
        named = namings(rolled, left)
        judge = Judge(rolled, with_calls_changed(left, named), 0, settings.margin_h, Kept())
        news = news_in_words(history, differences) | told.in_words(rolled)
        revision, doing_nothing = _revised(reviser, judge, has_news, news, given)
    changes = with_renamings(revision.changes, planned.scenario, as_named, told.cancelled, named)
    return replace(result, doing_nothing=doing_nothing, **vars(replace(revision, changes=changes)))


def _revised(
    reviser: Reviser, judge: Judge, has_news: bool, news: dict[str, str], given: Plan
) -> tuple[Revision, Audit]:
    """Letting calls slip comes first, then making up time, then a search. With the audit of the first."""
    scenario = judge.scenario
    kept = judge.kept
    stowed = restowed(scenario, _with_outside_lifts_ahead(scenario, judge.old), kept)
    slipped = reviser.audited(judge, stowed)
    setbacks = Setbacks(scenario, stowed, slipped.outcome, news, given.causes)
    if slipped.outcome.valid and not has_news:
        return reviser.revised(judge, [slipped], None, setbacks), slipped.outcome
    hurried = reviser.audited(judge, retimed(scenario, stowed, kept))
    search = partial(searched_plans, scenario, stowed, 0, kept, reviser.settings)
    return reviser.revised(judge, [slipped, hurried], search, setbacks), slipped.outcome


def check_roll(scenario: Scenario, to_h: float, extend_h: float) -> None:
    horizon = Display.of(scenario).moment(scenario.horizon_h)
    if scenario.rules != "continuous":
        raise InputError("rolling needs the continuous rules: under single-visit no ship can start at sea.")
    if not 0 <= extend_h < inf:
        raise InputError("the horizon is extended by a number of hours, 0 or more.")
    if not 0 <= to_h <= scenario.horizon_h + HOURS_TOLERANCE:
        raise InputError(f"the time to roll to must be from the scenario's start to its horizon, {horizon}.")
    if scenario.horizon_h + extend_h - to_h <= HOURS_TOLERANCE:
        raise InputError(f"at the horizon, {horizon}, no time is left to plan. Extend it, as by --extend 24.")


def _rolled(old: Scenario, history: History, plan: Plan, extend_h: float, notes: list[str]) -> Scenario:
    to_h = history.to_h
    scenario = rolled_places(history, notes)
    cargoes = tuple(
        shifted(cargo, to_h, "from_h", "to_h", "deliver_from_h", "deliver_to_h")
        for cargo in scenario.cargoes
        if cargo.name not in history.lifted_cargoes
    )
    horizon_h = tidy_h(scenario.horizon_h + extend_h - to_h)
    scenario = updated(scenario, start=date_of(scenario, to_h), horizon_h=horizon_h, cargoes=cargoes)
    scenario = with_fleet(history, _with_owners(history, old, scenario), plan, notes)
    try:
        return scenario.replace(**scenario.model_dump(by_alias=True, exclude_unset=True))
    except InputError as error:
        raise InputError(*(f"the rolled scenario, {problem}" for problem in error.problems)) from None


def _with_owners(history: History, old: Scenario, rolled: Scenario) -> Scenario:
    lifts = (
        Lifted(pumping.place, pumping.part.owner, volume_m3)
        for pumping, volume_m3 in history.moved
        if pumping.place in history.stowage.fpsos
    )
    stocks_m3 = {fpso.name: fpso.stock_m3 for fpso in rolled.fpsos}
    return updated(rolled, owners=carried_owners(old, stocks_m3, lifts))


def _elapsed(history: History) -> Elapsed:
    shut_in_m3 = unmet_m3 = lifted_m3 = outside_m3 = delivered_m3 = 0.0
    for key, storage in history.storages.items():
        lost_m3 = history.level_at(key, history.to_h)[1] + history.lost_in_hand_m3(key)
        if storage.loads:
            shut_in_m3 += lost_m3
        else:
            unmet_m3 += lost_m3
    for pumping, volume_m3 in history.moved:
        if pumping.place in history.stowage.ports:
            delivered_m3 += volume_m3
        elif pumping.ship:
            lifted_m3 += volume_m3
        else:
            outside_m3 += volume_m3
    cargoes = tuple(sorted(history.lifted_cargoes - {pumping.part.cargo for pumping in history.booked}))
    written_off_m3 = sum((ledger.written_off_m3 for ledger in history.ledgers.values()), 0.0)
    return Elapsed(lifted_m3, outside_m3, delivered_m3, shut_in_m3, unmet_m3, cargoes, written_off_m3)


def _with_outside_lifts_ahead(scenario: Scenario, plan: Plan) -> Plan:
    """One that is overdue begins to moor at the start, at the soonest."""
    mooring_h = {fpso.name: fpso.mooring_h for fpso in scenario.fpsos}
    soonest_h = {cargo.name: mooring_h[cargo.fpso] for cargo in scenario.cargoes}
    lifts = (lift.replace(start_h=max(lift.start_h, soonest_h[lift.cargo])) for lift in plan.outside_lifts)
    return plan.replace(outside_lifts=tuple(lifts))
