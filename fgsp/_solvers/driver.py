"""`solve`: pick the solver for the rules, and hand over only what the audit has seen."""

import math
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fgsp._auditing.outcome import Audit
from fgsp._auditing.ranking import Rank, rank
from fgsp._model.errors import InputError
from fgsp._model.plan import OPTIMAL_GAP, Loss, Plan, Status
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.job_size import check_job_size
from fgsp._solvers.common.libraries import check_libraries
from fgsp._solvers.common.recent_audits import audit
from fgsp._solvers.common.run import Found, Pricing, Progress, Run, Settings
from fgsp._solvers.common.signals import abandonable, interruptible

# With a safety margin, this share of the time goes to the plan without one, which prices it.
_UNMARGINED_SHARE = 0.35
_MOST_NOTES = 12
# A margin's price is shown if the two searches' noise is under this share of it, or of the cost.
_NOISE_OF_PRICE, _NOISE_OF_COST = 0.3, 0.003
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
        check_job_size(scenario)
        check_libraries()
        if not (margin_h and price_margin):
            return _solve(scenario, settings, run, start_from)[0].replace(margin_h=margin_h or None)
        first = run.part(time_limit_s * _UNMARGINED_SHARE)
        cheapest, noise = _solve(scenario, replace(settings, margin_h=0), first, start_from)
        if cheapest.status == "infeasible":
            return cheapest
        if run.is_interrupted():
            return cheapest.replace(
                notes=("The search was stopped before it applied the margin.", *cheapest.notes)
            )
        # Of the two plans to start from, the given one must not be lost.
        start = (
            min(cheapest, start_from, key=lambda plan: _judge(scenario, margin_h, plan)[1])
            if start_from
            else cheapest
        )
        plan, more_noise = _solve(scenario, settings, run, start)
        return _priced(plan, cheapest, margin_h, noise + more_noise)


def dispatch(scenario: Scenario) -> Plan:
    """The plan of a dispatcher who sends the next free ship to the FPSO nearest tank-top."""
    from fgsp._solvers.continuous.solver import dispatch_continuous

    return _audited(scenario, dispatch_continuous(scenario))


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
        lower_bound, plan = None, plan.replace(notes=(*plan.notes, _FALSE_BOUND))
    if lower_bound is not None:
        lower_bound = min(lower_bound, cost)
        gap = (cost - lower_bound) / cost if cost else 0.0
        if plan.sunk_cost:
            variable_gap = (
                min(1.0, (cost - lower_bound) / (cost - plan.sunk_cost)) if cost > plan.sunk_cost else 0.0
            )
    status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
    return plan.replace(status=status, cost=cost, lower_bound=lower_bound, gap=gap, variable_gap=variable_gap)


def _solve(scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None) -> tuple[Plan, float]:
    """The plan, and the noise of the search."""
    judge = partial(_judge, scenario, settings.margin_h)
    if scenario.rules == "single-visit":
        from fgsp._solvers.single_visit.solver import solve_single_visit

        found = solve_single_visit(scenario, settings, run, start_from, judge)
    else:
        from fgsp._solvers.continuous.solver import solve_continuous

        found = solve_continuous(scenario, settings, run, start_from, judge)
    run.report(phase="auditing", compiling=False)
    plan = _audited(scenario, found, settings.margin_h)
    return plan.replace(stopped="interrupted") if run.is_interrupted() else plan, found.noise


def _judge(scenario: Scenario, margin_h: float, plan: Plan) -> tuple[Plan, Rank]:
    try:
        plan, outcome = declare_losses(scenario, Plan(ships=plan.ships, outside_lifts=plan.outside_lifts))
    except InputError:  # a plan to start from may be for other ships or places
        return Plan(ships=()), Rank(10**9, 0, 0, 0, 0, 0)
    return plan.replace(status="feasible" if outcome.valid else "unknown"), rank(scenario, outcome, margin_h)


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
        return grade_plan(plan.replace(notes=(*plan.notes, *notes)), outcome.cost, plan.lower_bound)
    # What a plan that loses oil costs is no yardstick for the valid ones.
    return plan.replace(lower_bound=None, notes=(*found.notes, *violation_notes(outcome)))


def declare_losses(scenario: Scenario, plan: Plan) -> tuple[Plan, Audit]:
    """The plan with the cost, CO2 and losses that its replay shows, and the audit of that plan."""
    outcome, graded = audit(scenario, plan), {port.name for port in scenario.ports if port.tanks}
    losses = tuple(
        Loss(place=tank.place, volume_m3=tank.lost_m3, grade=tank.grade if tank.place in graded else None)
        for tank in outcome.tanks
        if tank.lost_m3 > 0
    )
    if losses:
        plan = plan.replace(losses=losses)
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


def _priced(plan: Plan, cheapest: Plan, margin_h: float, noise: float) -> Plan:
    """`plan` with what its margin costs; the cheapest plan if the margin left no valid one."""
    if not cheapest.is_valid or cheapest.cost is None:
        return plan.replace(margin_h=margin_h)
    if not plan.is_valid or plan.cost is None:
        note = f"No plan with a margin of {margin_h:g} h was found; this is the cheapest without one."
        return cheapest.replace(notes=(note, *cheapest.notes), stopped=plan.stopped)
    bounds = [bound for bound in (plan.lower_bound, cheapest.lower_bound) if bound is not None]
    price, variable = max(0.0, plan.cost - cheapest.cost), plan.cost - (plan.sunk_cost or 0)
    plan = grade_plan(plan.replace(margin_h=margin_h), plan.cost, max(bounds, default=None))
    if noise <= max(_NOISE_OF_PRICE * price, _NOISE_OF_COST * variable):
        return plan.replace(margin_cost=price)
    note = (
        f"The margin of {margin_h:g} h has no price shown: the search was still improving. Allow more time."
    )
    return plan.replace(notes=(*plan.notes, note))
