"""One scenario solved from several seeds at once."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fgsp._auditing.ranking import Rank, rank
from fgsp._auditing.replay import audit
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._parallel.pool import cores_each, run_tasks, slots
from fgsp._solvers.common.signals import interruptible
from fgsp._solvers.driver import grade_plan, solve
from fgsp._studies.kpis import has_calls_or_needs_none
from fgsp._studies.parameters import margin_to_keep

MOST_SEEDS = 1000


class _Ranked(NamedTuple):
    plan: Plan
    rank: Rank | None  # none: the solve found nothing


def solve_seeds(
    scenario: Scenario,
    seeds: int,
    *,
    time_limit_s: float = 60,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_done: Callable[[int], None] | None = None,
    cancel: threading.Event | None = None,
    **settings: Any,
) -> Plan:
    """The best plan and the best bound of `seeds` solves, from `seed` upwards, in `time_limit_s` in all.

    `settings` are those of `solve`. Ctrl-C, or setting `cancel`, gives the best plan so far.
    """
    if not 1 <= seeds <= MOST_SEEDS:
        raise InputError(f"the number of seeds must be from 1 to {MOST_SEEDS}")
    settings["margin_h"] = margin_to_keep(scenario, settings.get("margin_h"))
    deadline = time.time() + time_limit_s
    at_once = slots(workers, scheduler)
    share_s = max(deadline - time.time(), 0) / math.ceil(seeds / at_once)
    settings["workers"] = cores_each(seeds, workers, scheduler, settings.get("work_limit"))
    # Another machine's clock may be set differently, so there only the share counts.
    task = partial(_solve_seed, scenario, settings, share_s, math.inf if scheduler else deadline)
    results: dict[int, _Ranked | Exception] = {}
    with interruptible() as interrupt:
        items = range(seed, seed + seeds)
        for index, result in run_tasks(
            task, items, workers=workers, scheduler=scheduler, interrupt=interrupt, cancel=cancel
        ):
            results[index] = result
            if isinstance(result, _Ranked) and result.plan.stopped == "interrupted":
                interrupt.set()  # a solve in this process takes Ctrl-C for itself
            if on_done:
                on_done(len(results))
    plan = _best_of({seed + index: results[index] for index in sorted(results)})
    cut_short = interrupt.is_set() or (cancel is not None and cancel.is_set())
    return plan.replace(stopped="interrupted") if cut_short else plan


def _solve_seed(
    scenario: Scenario,
    settings: dict[str, Any],
    share_s: float,
    deadline: float,
    seed: int,
    cancel: threading.Event | None = None,
) -> _Ranked:
    left_s = min(share_s, max(deadline - time.time(), 0))
    plan = solve(scenario, time_limit_s=left_s, seed=seed, cancel=cancel, **settings)
    if not has_calls_or_needs_none(plan):
        return _Ranked(plan, None)
    return _Ranked(plan, rank(scenario, audit(scenario, plan), settings["margin_h"]))


def _best_of(results: dict[int, _Ranked | Exception]) -> Plan:
    errors = {seed: result for seed, result in results.items() if isinstance(result, Exception)}
    for error in errors.values():
        if isinstance(error, InputError):
            raise error
    solved = [result for result in results.values() if isinstance(result, _Ranked)]
    # A plan whose own audit was interrupted has no valid status, whatever its rank.
    solved.sort(key=lambda result: (not result.plan.is_valid, result.rank is None, result.rank or ()))
    plans = [result.plan for result in solved]
    best = plans[0] if plans else Plan(status="unknown", ships=())
    if best.is_valid:
        bounds = [plan.lower_bound for plan in plans if plan.lower_bound is not None]
        valid = [plan for plan in plans if plan.is_valid]
        best = best.replace(margin_cost=_margin_cost(valid), preferences_cost=_preferences_cost(valid))
        best = grade_plan(best, best.cost or 0, max(bounds, default=None))
    elif any(plan.status == "infeasible" for plan in plans):
        best = best.replace(status="infeasible", lower_bound=None)
    failures = (f"The solve from seed {seed} failed: {error}" for seed, error in errors.items())
    return best.replace(notes=(*best.notes, *failures))


def _margin_cost(ranked: list[Plan]) -> float | None:
    """The best plan's cost over the cheapest of any seed; none if the seeds differ by more than that."""
    best, *others = ranked
    if best.margin_cost is None or best.cost is None:
        return None
    price = best.cost - min((plan.cost or 0) - (plan.margin_cost or 0) for plan in ranked)
    noise = min((abs((plan.cost or 0) - best.cost) for plan in others if plan.margin_h), default=0)
    return None if 0 < price < noise else price


def _preferences_cost(ranked: list[Plan]) -> float | None:
    """The best plan's cost over the cheapest that any seed found without them."""
    best = ranked[0]
    if best.preferences_cost is None or best.cost is None:
        return None
    return best.cost - min((plan.cost or 0) - (plan.preferences_cost or 0) for plan in ranked)
