"""`solve`: pick the solver for the rules, and hand over only what the audit has seen."""

import math
import os
from collections.abc import Callable
from dataclasses import replace

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._model.errors import InputError
from fgsp._model.plan import OPTIMAL_GAP, Loss, Plan, Status
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.run import Found, Pricing, Progress, Run, Settings
from fgsp._solvers.common.signals import interruptible

# With a safety margin, this share of the time goes to the plan without one, which prices it.
_UNMARGINED_SHARE = 0.35
_MOST_NOTES = 12


def solve(
    scenario: Scenario,
    *,
    time_limit_s: float = 60,
    seed: int = 0,
    workers: int | None = None,
    pricing: Pricing = "auto",
    margin_h: float = 0,
    price_margin: bool = True,
    work_limit: float | None = None,
    search_only: bool = False,
    start_from: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Find the cheapest plan. Only a status of `optimal` or `feasible` marks a valid one.

    Ctrl-C ends the search and returns the best plan so far, with `stopped` set to `interrupted`.
    With one worker, a seed and a work limit that is reached in time, the result repeats.
    """
    settings = Settings(seed, workers or default_workers(), pricing, margin_h, work_limit, search_only)
    check_settings(settings, time_limit_s)
    with interruptible() as interrupt:
        run = Run(time_limit_s, interrupt, on_progress)
        if not (margin_h and price_margin):
            return _solve(scenario, settings, run, start_from)
        first = run.part(time_limit_s * _UNMARGINED_SHARE)
        cheapest = _solve(scenario, replace(settings, margin_h=0), first, start_from)
        if cheapest.status == "infeasible":
            return cheapest
        if interrupt.is_set():
            return cheapest.replace(
                notes=("The search was stopped before it applied the margin.", *cheapest.notes)
            )
        return _priced(_solve(scenario, settings, run, cheapest), cheapest, margin_h)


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
    gap = None
    if lower_bound is not None:
        if lower_bound > cost * (1 + OPTIMAL_GAP) + 1e-9:
            raise RuntimeError(f"fgsp's bound of {lower_bound} is above a valid plan's cost of {cost}")
        lower_bound = min(lower_bound, cost)
        gap = (cost - lower_bound) / cost if cost else 0.0
    status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
    return plan.replace(status=status, cost=cost, lower_bound=lower_bound, gap=gap)


def _solve(scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None) -> Plan:
    if scenario.rules == "single-visit":
        from fgsp._solvers.single_visit.solver import solve_single_visit as solver
    else:
        from fgsp._solvers.continuous.solver import solve_continuous as solver
    found = solver(scenario, settings, run, start_from)
    run.report(phase="auditing")
    return _audited(scenario, found)


def _audited(scenario: Scenario, found: Found) -> Plan:
    plan = Plan(
        status="infeasible" if found.infeasible else "unknown",
        lower_bound=None if found.infeasible else found.lower_bound,
        stopped=found.stopped,
        notes=found.notes,
        ships=found.ships or (),
    )
    if found.ships is None:
        return plan
    plan, outcome = declare_losses(scenario, plan)
    if outcome.valid:
        return grade_plan(plan, outcome.cost, plan.lower_bound)
    # What a plan that loses oil costs is no yardstick for the valid ones.
    return plan.replace(lower_bound=None, notes=(*found.notes, *violation_notes(outcome)))


def declare_losses(scenario: Scenario, plan: Plan) -> tuple[Plan, Audit]:
    """The plan with the cost, CO2 and losses that its replay shows, and the audit of that plan."""
    outcome = audit(scenario, plan)
    if losses := tuple(Loss(place=t.place, volume_m3=t.lost_m3) for t in outcome.tanks if t.lost_m3 > 0):
        plan = plan.replace(losses=losses)
        outcome = audit(scenario, plan)
    return plan.replace(cost=outcome.cost, co2_t=outcome.co2_t), outcome


def violation_notes(outcome: Audit) -> list[str]:
    messages = [violation.message for violation in outcome.violations]
    more = len(messages) - _MOST_NOTES
    return messages[:_MOST_NOTES] + [f"And {more} more, which the audit lists."] * (more > 0)


def _priced(plan: Plan, cheapest: Plan, margin_h: float) -> Plan:
    """`plan` with what its margin costs; the cheapest plan if the margin left no valid one."""
    valid = ("optimal", "feasible")
    if cheapest.status not in valid or cheapest.cost is None:
        return plan.replace(margin_h=margin_h)
    if plan.status not in valid or plan.cost is None:
        note = f"No plan with a margin of {margin_h:g} h was found; this is the cheapest without one."
        return cheapest.replace(notes=(note, *cheapest.notes), stopped=plan.stopped)
    bounds = [bound for bound in (plan.lower_bound, cheapest.lower_bound) if bound is not None]
    plan = grade_plan(plan, plan.cost, max(bounds, default=None))
    assert plan.cost is not None
    return plan.replace(margin_h=margin_h, margin_cost=max(0.0, plan.cost - cheapest.cost))
