"""One scenario solved from several seeds at once."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import cores_each, run_tasks, slots
from fgsp._solvers.common.signals import interruptible
from fgsp._solvers.driver import grade_plan, solve
from fgsp._studies.kpis import is_valid, shortfall_m3

MOST_SEEDS = 1000


def solve_seeds(
    scenario: Scenario,
    seeds: int,
    *,
    time_limit_s: float = 60,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_done: Callable[[int], None] | None = None,
    **settings: Any,
) -> Plan:
    """The best plan and the best bound of `seeds` solves, from `seed` upwards, in `time_limit_s` in all.

    `settings` are those of `solve`. Ctrl-C gives the best plan so far.
    """
    if not 1 <= seeds <= MOST_SEEDS:
        raise InputError(f"the number of seeds must be from 1 to {MOST_SEEDS}")
    deadline = time.time() + time_limit_s
    at_once = slots(workers, scheduler)
    share_s = max(deadline - time.time(), 0) / math.ceil(seeds / at_once)
    settings["workers"] = cores_each(seeds, workers, scheduler, settings.get("work_limit"))
    # Another machine's clock may be set differently, so there only the share counts.
    task = partial(_solve_seed, scenario, settings, share_s, math.inf if scheduler else deadline)
    results: dict[int, Plan | Exception] = {}
    with interruptible() as interrupt:
        items = range(seed, seed + seeds)
        for index, result in run_tasks(
            task, items, workers=workers, scheduler=scheduler, interrupt=interrupt
        ):
            results[index] = result
            if isinstance(result, Plan) and result.stopped == "interrupted":
                interrupt.set()  # a solve in this process takes Ctrl-C for itself
            if on_done:
                on_done(len(results))
    plan = _merged(scenario, {seed + index: results[index] for index in sorted(results)})
    return plan.replace(stopped="interrupted") if interrupt.is_set() else plan


def _solve_seed(
    scenario: Scenario, settings: dict[str, Any], share_s: float, deadline: float, seed: int
) -> Plan:
    return solve(scenario, time_limit_s=min(share_s, max(deadline - time.time(), 0)), seed=seed, **settings)


def _merged(scenario: Scenario, results: dict[int, Plan | Exception]) -> Plan:
    plans = [result for result in results.values() if isinstance(result, Plan)]
    errors = {seed: result for seed, result in results.items() if isinstance(result, Exception)}
    for error in errors.values():
        if isinstance(error, InputError):
            raise error
    failures = tuple(f"The solve from seed {seed} failed: {error}" for seed, error in errors.items())
    if valid := [plan for plan in plans if is_valid(plan)]:
        best = _best_valid(valid, [plan.lower_bound for plan in plans if plan.lower_bound is not None])
    elif plans:
        best = min(plans, key=lambda plan: shortfall_m3(scenario, plan))
        if any(plan.status == "infeasible" for plan in plans):
            best = best.replace(status="infeasible", lower_bound=None)
    else:
        best = Plan(status="unknown", ships=())
    return best.replace(notes=best.notes + failures)


def _best_valid(plans: list[Plan], bounds: list[float]) -> Plan:
    """The cheapest of those that keep the margin asked for, priced against the cheapest of all."""
    best = min(plans, key=lambda plan: (not plan.margin_h, plan.cost))
    assert best.cost is not None
    if best.margin_cost is not None:
        cheapest = min((plan.cost or 0) - (plan.margin_cost or 0) for plan in plans)
        best = best.replace(margin_cost=best.cost - cheapest)
    return grade_plan(best, best.cost or 0, max(bounds, default=None))
