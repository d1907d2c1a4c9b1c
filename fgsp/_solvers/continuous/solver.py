"""The solver for the continuous rules: a first plan, a bound, the search, and reasons if it fails."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from fgsp._model.plan import OPTIMAL_GAP, Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.run import Found, Run, Settings
from fgsp._solvers.continuous.bound.relaxation import Relaxation, freight_bound
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data.problem import Setup, set_up
from fgsp._solvers.continuous.diagnosis.bottlenecks import find_bottlenecks
from fgsp._solvers.continuous.diagnosis.infeasibility import infeasibility_reasons
from fgsp._solvers.continuous.search.first_plan import dispatched
from fgsp._solvers.continuous.search.plans import from_plan, ships_of
from fgsp._solvers.continuous.search.rounds import Search
from fgsp._solvers.continuous.search.schedule import Schedule

_BOUND_SHARE = 0.25  # of the time, at most
_DIAGNOSIS_SHARE = 0.15
_BRANCH_S, _NODES_PER_S = 3, 100
_GRACE_S = 0.7  # past the limit, for a first plan


def solve_continuous(scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None) -> Found:
    run.report(phase="dispatching", compiling=not KERNELS.ready())
    setup = set_up(scenario, settings.margin_h)
    reasons = infeasibility_reasons(setup)
    start = dispatched(
        setup, None, lambda: run.interrupt.is_set() or run.elapsed_s() > run.time_limit_s + _GRACE_S
    )
    given = from_plan(setup, start_from) if start_from else None
    start = given if given and given.beats(start) else start
    if start is None:
        return Found(None, run.why_over() if run.over() else "finished", None, bool(reasons), tuple(reasons))

    # Leave time to write the plan out and audit it.
    until_s = run.time_limit_s - 0.1 - 4e-4 * len(start.voyages)
    search = Search(setup, settings, run, start, until_s)
    search.repair()
    search.raise_bound(math.inf if reasons else freight_bound(setup))
    if not search.best.valid:
        search.budget.until_s -= min(_DIAGNOSIS_SHARE * run.time_limit_s, 10)
    with ThreadPoolExecutor(1) as background:
        branching = background.submit(_bound, search, Relaxation(setup))
        if settings.workers == 1 or settings.work_limit is not None:
            branching.result()
        stopped = search.improve()
        if stopped == "time limit" and search.best.valid and search.budget.until_s < until_s:
            search.budget.until_s = until_s
            stopped = search.improve()
        branching.result()

    best, infeasible = search.best, search.bound == math.inf
    if infeasible and not reasons:
        reasons = [
            "Even if nothing ever waited, the ships, berths and oil could not cover what must be moved."
        ]
    if best.score.lost_m3 > 0:
        run.report(phase="finding what binds")
        best, binding = find_bottlenecks(setup, best, run)
        reasons += binding
    if stopped == "stalled" and not KERNELS.ready():
        reasons.append("The fast kernels are still being compiled; the next solve may find a cheaper plan.")
    notes = (*reasons, *_margin_notes(setup, best, settings.margin_h))
    stopped = "interrupted" if run.interrupt.is_set() else stopped
    return Found(ships_of(setup, best), stopped, None if infeasible else search.bound, infeasible, notes)


def dispatch_continuous(scenario: Scenario) -> Found:
    """The dispatcher's plan, with no search."""
    setup = set_up(scenario)
    schedule = dispatched(setup)
    return Found(ships_of(setup, schedule) if schedule else None, "finished")


def _bound(search: Search, relaxation: Relaxation) -> None:
    run, work_limit = search.run, search.settings.work_limit

    def stop(part: Run) -> bool:
        late = work_limit is None and part.over()
        return late or search.budget.over() or search.gap() <= OPTIMAL_GAP or search.bound == math.inf

    part = run.part(max(_BOUND_SHARE * run.left_s(), 0.5))
    for bound in () if stop(part) else relaxation.tighten(partial(stop, part)):
        search.raise_bound(bound)
    nodes = math.ceil(_NODES_PER_S * min(work_limit or _BRANCH_S, _BRANCH_S))
    search.raise_bound(relaxation.branch(partial(stop, run.part(min(part.left_s(), _BRANCH_S))), nodes))


def _margin_notes(setup: Setup, schedule: Schedule, margin_h: float) -> list[str]:
    short_h = np.zeros(len(setup.problem.sites))
    np.maximum.at(
        short_h, schedule.voyages["stops"]["site"][schedule.made], schedule.legs["short_h"][schedule.made]
    )
    return [
        f"{setup.scenario.places[site].name} is lifted with {margin_h - short_h[site]:.1f} h to tank-top, "
        f"not {margin_h:g}: no earlier lift was found."
        for site in np.flatnonzero(short_h > 0.05)
    ]
