"""`solve`: pick the solver for the rules, and hand over only what the audit has seen."""

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from fgsp._auditing.outcome import Audit
from fgsp._auditing.preference_notes import preference_notes
from fgsp._auditing.preferences import has_preferences
from fgsp._auditing.ranking import Rank, harm, rank
from fgsp._auditing.schemes import refuse_paid_burning
from fgsp._model.errors import InputError
from fgsp._model.plan import OPTIMAL_GAP, Plan, Status
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.job_size import check_job_size
from fgsp._solvers.common.libraries import check_libraries
from fgsp._solvers.common.recent_audits import audit, with_losses
from fgsp._solvers.common.run import Found, Pricing, Progress, Run, Settings
from fgsp._solvers.common.signals import abandonable, interruptible
from fgsp._solvers.continuous.parameters import SHARES
from fgsp._solvers.regions import joined, regions_of

_MOST_NOTES = 12
# The price of preferences is shown if the two searches' noise is under either share.
_NOISE_OF_PRICE = 0.3
_NOISE_OF_COST = 0.003
_NO_PREFERENCES = {"keep_nominal": False, "buffer_h": 0, "max_laden_wait_h": None}
_ROUGH_PRICE = "The price of the preferences is rough: the search was still improving. Allow more time."
_FALSE_BOUND = (
    "The lower bound was above this valid plan's cost, and is withheld. Please report this as a bug."
)
_UNAUDITED = (
    "Stopped before the audit had finished, so this plan is not known to be valid. Run fgsp audit on it."
)


def solve(
    scenario: Scenario,
    *,
    time_limit_s: float = 60,
    seed: int = 0,
    workers: int | None = None,
    pricing: Pricing = "auto",
    margin_h: float | None = None,
    price_margin: bool = True,
    work_limit: float | None = None,
    search_only: bool = False,
    start_from: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Find the cheapest plan. Only a status of `optimal` or `feasible` marks a valid one.

    `margin_h` is the scenario's unless given. Ctrl-C, or setting `cancel`, ends the search and
    returns the best plan so far, with `stopped` set to `interrupted`.
    With one worker, a seed and a work limit that is reached in time, the result repeats.
    """
    margin_h = scenario.margin_h if margin_h is None else margin_h
    settings = Settings(seed, workers or default_workers(), pricing, margin_h, work_limit, search_only)
    check_settings(settings, time_limit_s)
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress, cancel)
        check_solvable(scenario)
        if start_from is None and (regions := regions_of(scenario)):
            start_from = _by_regions(scenario, regions, settings, run)
            if run.is_interrupted():
                return start_from.replace(stopped="interrupted")
        has_any = bool(margin_h) or has_preferences(scenario)
        # Only the cheapest plan shows which losses and delays are no fault of the preferences.
        if has_any and (price_margin or _prices_harm(scenario)):
            return _solve_twice(scenario, settings, run, start_from, price_margin)
        return _solve(scenario, settings, run, start_from, math.inf)[0].replace(margin_h=margin_h or None)


def _by_regions(scenario: Scenario, regions: list[Scenario], settings: Settings, run: Run) -> Plan:
    """Each on one core: first quickly, so that there is a plan to show, and then in earnest."""
    run.report(phase="planning by regions")
    threads = min(settings.workers, len(regions))
    parts: list[Plan | None] = [None] * len(regions)

    def solved(share: float, seconds: float, region: Scenario, start: Plan | None) -> Plan | None:
        if run.is_interrupted():
            return start
        work_limit = settings.work_limit and share * SHARES.region_work
        alone = replace(settings, workers=1, is_region=True, work_limit=work_limit)
        own_run = run.part(min(seconds, run.left_s()), shows="nothing")
        return _solve(region, alone, own_run, start, math.inf)[0]

    for share in SHARES.regions:
        seconds = share * run.left_s() / math.ceil(len(regions) / threads)
        with ThreadPoolExecutor(threads) as pool:
            parts = list(pool.map(partial(solved, share, seconds), regions, parts))
        if run.is_interrupted() and run.plan:  # an audit of the whole would keep the caller waiting
            return run.plan
        whole = joined([part for part in parts if part])
        plan = _audited(scenario, Found(whole.ships, "finished", outside_lifts=whole.outside_lifts))
        if plan.is_valid:
            run.report(cost=plan.cost, plan=plan)
        if run.is_interrupted():
            break
    return plan


def _solve_twice(scenario: Scenario, settings: Settings, run: Run, start: Plan | None, priced: bool) -> Plan:
    """Without the margin and the preferences, and then with them."""
    plain = scenario.model_copy(update=_NO_PREFERENCES)
    margin_h = settings.margin_h
    judge = partial(_judge, scenario, margin_h)
    given, given_rank = judge(start) if start else (Plan(ships=()), Rank())
    if given.is_valid:  # a plan made without the preferences may rank below it
        run.report(cost=given.cost, plan=given)
    first = run.part(run.left_s() * SHARES.without_preferences, "phase" if given.is_valid else "all")
    cheapest, noise = _solve(plain, replace(settings, margin_h=0), first, start, math.inf)
    if cheapest.status == "infeasible":
        return cheapest
    if run.is_interrupted():
        if given.is_valid and given_rank <= judge(cheapest)[1]:
            found = Found(given.ships, "interrupted", cheapest.lower_bound, outside_lifts=given.outside_lifts)
            return _audited(scenario, found).replace(margin_h=margin_h or None)
        note = f"The search was stopped before it applied {_asked(scenario, margin_h)}."
        return cheapest.replace(notes=(note, *cheapest.notes))
    tolerated = harm(audit(plain, cheapest)) if cheapest.is_valid else math.inf
    # Under a work limit the second search must not depend on how far the first one got.
    starts = [plan for plan in (start, cheapest if settings.work_limit is None else None) if plan]
    start = min(starts, key=lambda plan: judge(plan, tolerated)[1], default=None)
    plan, more_noise = _solve(scenario, settings, run, start, tolerated)
    cheapest = cheapest.replace(notes=tuple(dict.fromkeys((*cheapest.notes, *run.failures))))
    return _priced(scenario, plan.replace(margin_h=margin_h or None), cheapest, noise + more_noise, priced)


def _prices_harm(scenario: Scenario) -> bool:
    from fgsp._solvers.continuous.instance import Instance

    return scenario.rules == "continuous" and Instance(scenario).prices_harm


def check_solvable(scenario: Scenario) -> None:
    check_job_size(scenario)
    refuse_paid_burning(scenario)
    check_libraries()


def dispatch(scenario: Scenario) -> Plan:
    """The plan of a dispatcher who sends the next free ship to the FPSO nearest tank-top."""
    from fgsp._solvers.continuous.instance import Instance
    from fgsp._solvers.continuous.solver import dispatch_continuous

    return _audited(scenario, dispatch_continuous(Instance(scenario)))


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def check_settings(settings: Settings, time_limit_s: float) -> None:
    rules = [
        (time_limit_s >= 0, "the time limit must be a number of seconds, 0 or more"),
        (1 <= settings.workers <= 256, "the number of workers must be from 1 to 256"),
        (0 <= settings.margin_h < math.inf, "the margin must be a number of hours, 0 or more"),
        (settings.work_limit is None or 0 < settings.work_limit < math.inf, "the work limit must be above 0"),
        (settings.pricing in ("auto", "cpsat", "labels"), "pricing must be auto, cpsat or labels"),
    ]
    if problems := [message for kept, message in rules if not kept]:
        raise InputError(*problems)


def grade_plan(plan: Plan, cost: float, lower_bound: float | None) -> Plan:
    """A valid plan with the status and gap that its cost and bound earn."""
    gap = variable_gap = None
    if lower_bound is not None and lower_bound > cost * (1 + OPTIMAL_GAP) + 1e-9:
        lower_bound = None
        plan = plan.replace(notes=(*plan.notes, _FALSE_BOUND))
    if lower_bound is not None:
        lower_bound = min(lower_bound, cost)
        gap = (cost - lower_bound) / cost if cost else 0.0
        if plan.sunk_cost:
            variable_gap = (
                min(1.0, (cost - lower_bound) / (cost - plan.sunk_cost)) if cost > plan.sunk_cost else 0.0
            )
    status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
    return plan.replace(status=status, cost=cost, lower_bound=lower_bound, gap=gap, variable_gap=variable_gap)


def _solve(
    scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None, tolerated_harm: float
) -> tuple[Plan, float]:
    """The plan, and the noise of the search."""
    judge = partial(_judge, scenario, settings.margin_h, tolerated_harm=tolerated_harm)
    if scenario.rules == "single-visit":
        from fgsp._solvers.single_visit.solver import solve_single_visit

        found = solve_single_visit(scenario, settings, run, start_from, judge)
    else:
        from fgsp._solvers.continuous.instance import Instance
        from fgsp._solvers.continuous.solver import solve_continuous

        instance = Instance(scenario)
        preferences = replace(instance.preferences(settings.margin_h), tolerated_harm=tolerated_harm)
        found = solve_continuous(instance, preferences, settings, run, judge, start_from)
    run.report(phase="auditing", compiling=False)
    plan = _audited(scenario, replace(found, notes=(*found.notes, *run.failures)), settings.margin_h)
    if run.is_interrupted():
        return plan.replace(stopped="interrupted"), found.noise
    if plan.is_valid:
        run.report(cost=plan.cost, plan=plan)
        plan = plan.replace(notes=(*plan.notes, *preference_notes(scenario, plan, audit(scenario, plan))))
    return plan, found.noise


def _judge(
    scenario: Scenario, margin_h: float, plan: Plan, tolerated_harm: float = math.inf
) -> tuple[Plan, Rank]:
    try:
        plan, outcome = declare_losses(scenario, Plan(ships=plan.ships, outside_lifts=plan.outside_lifts))
    except InputError:  # a plan to start from may be for other ships or places
        return Plan(ships=()), Rank(broken_rules=10**9)
    ranked = rank(scenario, outcome, margin_h, tolerated_harm=tolerated_harm)
    return plan.replace(status="feasible" if outcome.valid else "unknown"), ranked


def _audited(scenario: Scenario, found: Found, margin_h: float = 0) -> Plan:
    plan = Plan(
        status="infeasible" if found.infeasible else "unknown",
        lower_bound=None if found.infeasible else found.lower_bound,
        stopped=found.stopped,
        notes=found.notes,
        ships=found.ships or (),
        outside_lifts=found.outside_lifts,
    )
    if found.ships is None:
        return plan
    try:
        with abandonable():
            plan, outcome = declare_losses(scenario, plan)
    except KeyboardInterrupt:
        return plan.replace(
            status="unknown", lower_bound=None, stopped="interrupted", notes=(_UNAUDITED, *plan.notes)
        )
    if outcome.valid:
        notes = _margin_notes(outcome, margin_h) if scenario.rules == "continuous" else []
        bound = math.inf if found.infeasible else plan.lower_bound
        return grade_plan(plan.replace(notes=(*plan.notes, *notes)), outcome.cost, bound)
    # What a plan that loses oil costs is no yardstick for the valid ones.
    return plan.replace(lower_bound=None, notes=(*plan.notes, *violation_notes(outcome)))


def declare_losses(scenario: Scenario, plan: Plan) -> tuple[Plan, Audit]:
    """The plan with the cost, CO2 and losses that its replay shows, and the audit of that plan."""
    plan = with_losses(scenario, plan)
    outcome = audit(scenario, plan)
    return plan.replace(
        cost=outcome.cost, co2_t=outcome.co2_t, sunk_cost=outcome.costs.sunk_hire or None
    ), outcome


def _margin_notes(outcome: Audit, margin_h: float) -> list[str]:
    return [
        f"{tank.place} is lifted with {tank.min_margin_h:.1f} h to tank-top, not {margin_h:g}: "
        "no earlier lift was found."
        for tank in outcome.tanks
        if tank.min_margin_h is not None and tank.min_margin_h < margin_h - 0.05
    ]


def violation_notes(outcome: Audit) -> list[str]:
    messages = [violation.message for violation in outcome.violations]
    more = len(messages) - _MOST_NOTES
    return messages[:_MOST_NOTES] + [f"And {more} more, which the audit lists."] * (more > 0)


def _asked(scenario: Scenario, margin_h: float) -> str:
    names = [f"the margin of {margin_h:g} h"] * bool(margin_h) + ["the preferences"] * has_preferences(
        scenario
    )
    return " and ".join(names)


def _priced(scenario: Scenario, plan: Plan, cheapest: Plan, noise: float, shows_price: bool) -> Plan:
    """`plan` with what its margin and preferences cost; the cheapest plan if they left no valid one."""
    asked = _asked(scenario, plan.margin_h or 0)
    if not cheapest.is_valid or cheapest.cost is None:
        return plan
    if not plan.is_valid or plan.cost is None:
        note = f"No plan with {asked} was found; this is the cheapest without."
        return cheapest.replace(notes=(note, *cheapest.notes), stopped=plan.stopped)
    bounds = [bound for bound in (plan.lower_bound, cheapest.lower_bound) if bound is not None]
    price = max(0.0, plan.cost - cheapest.cost)
    variable = plan.cost - (plan.sunk_cost or 0)
    plan = grade_plan(plan, plan.cost, max(bounds, default=None))
    if not shows_price:
        return plan
    is_sure = noise <= max(_NOISE_OF_PRICE * price, _NOISE_OF_COST * variable)
    if has_preferences(scenario):
        notes = plan.notes if is_sure else (_ROUGH_PRICE, *plan.notes)
        return plan.replace(preferences_cost=price, notes=notes)
    if is_sure:
        return plan.replace(margin_cost=price)
    note = f"{asked.capitalize()} has no price shown: the search was still improving. Allow more time."
    return plan.replace(notes=(*plan.notes, note))
