"""`roll`: today's scenario from yesterday's, its plan and this morning's actuals."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import inf

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.outcome import Audit
from fgsp._io.actuals import Actual
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import Display, date_of
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import NOTICEABLE_H, Change
from fgsp._operations.revising.choice import Candidate, Judge, bare, margin_for, settings_for
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.restowing import restowed
from fgsp._operations.revising.retiming import retimed
from fgsp._operations.revising.search import searched_plans
from fgsp._operations.rolling.differences import Difference, expected_actuals
from fgsp._operations.rolling.fleet import plan_ahead, with_fleet
from fgsp._operations.rolling.history import History, replayed_history
from fgsp._operations.rolling.places import rolled_places
from fgsp._operations.rolling.reports import corrected
from fgsp._operations.rolling.shifting import shifted, tidy_h, updated
from fgsp._solvers.common.run import Progress, Run, Settings
from fgsp._solvers.common.signals import interruptible


@dataclass(frozen=True)
class Elapsed:
    """What was done between the two starts. A call in hand counts as done."""

    lifted_m3: float  # by the fleet
    outside_m3: float
    delivered_m3: float
    lost_production_m3: float
    unmet_demand_m3: float
    cargoes: tuple[str, ...]  # the named ones lifted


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


def roll(
    scenario: Scenario,
    plan: Plan,
    to_h: float,
    actuals: Iterable[Actual] = (),
    *,
    extend_h: float = 0,
    new_plan: bool = True,
    margin_h: float | None = None,
    time_limit_s: float = 8,
    seed: int = 0,
    workers: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Roll:
    """Replay the plan to `to_h`, let the actuals override it, and start a new scenario there.

    Its horizon ends `extend_h` after the old one's. The new plan is as close to the old as will do.
    """
    settings = settings_for(margin_for(scenario, plan, margin_h), time_limit_s, seed, workers, work_limit)
    _check(scenario, to_h, extend_h)
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress)
        plan = bare(plan).replace(disturbances=resolve(scenario, plan, ()))
        planned = replayed_history(scenario, plan, to_h)
        history, differences = corrected(planned, plan, actuals)
        notes = [found.doubt for found in differences if found.doubt]
        rolled = _rolled(history, plan, extend_h, notes)
        left = plan_ahead(history, rolled, plan)
        notes += _notes(history, rolled, left)
        expected = tuple(expected_actuals(planned))
        result = Roll(to_h, rolled, _elapsed(history), expected, tuple(differences), tuple(notes))
        if not new_plan:
            return result
        judge = Judge(rolled, left, 0, settings.margin_h, Kept())
        has_news = bool(differences or extend_h or margin_h is not None)
        candidates = _candidates(judge, has_news, settings, run)
    best = judge.best(candidates)
    stopped = "interrupted" if interrupt.is_set() else candidates[-1].plan.stopped or "finished"
    new, unchanged = judge.handed_over(best, stopped), candidates[0].outcome
    return replace(result, plan=new, outcome=best.outcome, doing_nothing=unchanged, changes=best.changes)


def _check(scenario: Scenario, to_h: float, extend_h: float) -> None:
    horizon = Display.of(scenario).moment(scenario.horizon_h)
    if scenario.rules != "continuous":
        raise InputError("rolling needs the continuous rules: under single-visit no ship can start at sea.")
    if not 0 <= extend_h < inf:
        raise InputError("the horizon is extended by a number of hours, 0 or more.")
    if not 0 <= to_h <= scenario.horizon_h + HOURS_TOLERANCE:
        raise InputError(f"the time to roll to must be from the scenario's start to its horizon, {horizon}.")
    if scenario.horizon_h + extend_h - to_h <= HOURS_TOLERANCE:
        raise InputError(f"at the horizon, {horizon}, no time is left to plan. Extend it, as by --extend 24.")


def _rolled(history: History, plan: Plan, extend_h: float, notes: list[str]) -> Scenario:
    to_h, scenario = history.to_h, rolled_places(history, notes)
    cargoes = tuple(
        shifted(cargo, to_h, "from_h", "to_h", "deliver_from_h", "deliver_to_h")
        for cargo in scenario.cargoes
        if cargo.name not in history.lifted_cargoes
    )
    horizon_h = tidy_h(scenario.horizon_h + extend_h - to_h)
    scenario = updated(scenario, start=date_of(scenario, to_h), horizon_h=horizon_h, cargoes=cargoes)
    scenario = with_fleet(history, scenario, plan, notes)
    try:
        return scenario.replace(**scenario.model_dump(by_alias=True, exclude_unset=True))
    except InputError as error:
        raise InputError(*(f"the rolled scenario, {problem}" for problem in error.problems)) from None


def _elapsed(history: History) -> Elapsed:
    lost_m3 = {True: 0.0, False: 0.0}
    for key, storage in history.storages.items():
        end_h = max([history.to_h, *(span.to_h for span in history.flows(key))])
        lost_m3[storage.loads] += history.level_at(key, end_h)[1]
    moved_m3 = {"lifted": 0.0, "outside": 0.0, "delivered": 0.0}
    for place, ship, part, _, is_new in history.pumpings:
        kind = "delivered" if place in history.stowage.ports else "lifted" if ship else "outside"
        moved_m3[kind] += part.volume_m3 * is_new
    (lifted, outside, delivered), cargoes = moved_m3.values(), tuple(sorted(history.lifted_cargoes))
    return Elapsed(lifted, outside, delivered, lost_m3[True], lost_m3[False], cargoes)


def _notes(history: History, rolled: Scenario, left: Plan) -> Iterator[str]:
    display = Display.of(rolled)
    for name, ledger in history.ledgers.items():
        if ledger.written_off_m3 > VOLUME_TOLERANCE_M3:
            short = display.amount(ledger.written_off_m3)
            yield f"{name} discharged {short} less than it had loaded, which is written off."
    yield from _missed_terms(history)
    for cargo in rolled.cargoes:
        if cargo.to_h < 0:
            yield f"{cargo.name} is not lifted, and its laycan is over. Move that, or take the cargo out."
    if left.disturbances:
        kinds = ", ".join(dict.fromkeys(f"{d.kind} {d.target}" for d in left.disturbances))
        yield f"These disturbances are not over, and only the new plan records them: {kinds}."
    known = {tanker.name for tanker in history.scenario.tankers}
    for tanker in rolled.tankers:
        if tanker.name not in known:
            yield f"The ships in use are now listed by name. Further ones are of the type '{tanker.name}'."


def _missed_terms(history: History) -> Iterator[str]:
    """A cargo that is lifted leaves the scenario, so no later audit can tell how it went."""
    display = Display.of(history.scenario)
    for visit in (*(v for log in history.logs.values() for v in log.visits), *history.outside.values()):
        cargo = history.stowage.cargoes.get(visit.call.cargo or "")
        if cargo is None or not visit.has_begun(history.to_h):
            continue
        if abs(visit.volume_m3 - cargo.volume_m3) > cargo.tolerance * cargo.volume_m3 + VOLUME_TOLERANCE_M3:
            terms = f"{display.volume(cargo.volume_m3)} ± {cargo.tolerance * 100:g}%"
            yield f"{cargo.name} is {display.amount(visit.volume_m3)}, where {terms} was nominated."
        for off_h, side in ((cargo.from_h - visit.start_h, "before"), (visit.start_h - cargo.to_h, "after")):
            if off_h > NOTICEABLE_H:
                yield f"The lift of {cargo.name} starts {off_h:,.1f} h {side} its laycan."


def _with_outside_lifts_ahead(scenario: Scenario, plan: Plan) -> Plan:
    """One that is overdue begins to moor at the start, at the soonest."""
    mooring_h = {fpso.name: fpso.mooring_h for fpso in scenario.fpsos}
    soonest_h = {cargo.name: mooring_h[cargo.fpso] for cargo in scenario.cargoes}
    lifts = (lift.replace(start_h=max(lift.start_h, soonest_h[lift.cargo])) for lift in plan.outside_lifts)
    return plan.replace(outside_lifts=tuple(lifts))


def _candidates(judge: Judge, has_news: bool, settings: Settings, run: Run) -> list[Candidate]:
    """Letting calls slip comes first, then making up time, then a search."""
    scenario, kept = judge.scenario, judge.kept
    stowed = restowed(scenario, _with_outside_lifts_ahead(scenario, judge.old), kept)
    candidates = [judge.audited(stowed)]
    if candidates[0].outcome.valid and not has_news:
        return candidates
    candidates.append(judge.audited(retimed(scenario, stowed, kept, hurry=True)))
    best = judge.best(candidates)
    # A priced loss breaks no rule, but after news it is worth a search.
    declared_m3 = sum(loss.volume_m3 for loss in best.plan.losses)
    if not judge.holds(best, best.outcome.cost) or declared_m3 > VOLUME_TOLERANCE_M3:
        run.time_limit_s -= run.elapsed_s()  # each new plan is replayed as these were
        candidates += map(judge.audited, searched_plans(scenario, stowed, 0, kept, settings, run))
    return candidates
