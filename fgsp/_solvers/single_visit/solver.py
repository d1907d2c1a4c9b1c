"""The single-visit solver: a first plan, column generation, then closing the integer gap."""

import math
from dataclasses import replace
from functools import partial

from fgsp._model.plan import OPTIMAL_GAP, Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.budget import Budget, OutOfTime
from fgsp._solvers.common.run import Found, Judge, Run, Settings
from fgsp._solvers.single_visit import infeasibility
from fgsp._solvers.single_visit.compiled import KERNELS
from fgsp._solvers.single_visit.data import margins
from fgsp._solvers.single_visit.data.columns import Pool
from fgsp._solvers.single_visit.data.problem import Problem
from fgsp._solvers.single_visit.data.timetable import ships_of, voyages_of
from fgsp._solvers.single_visit.data.windows import needs_lift
from fgsp._solvers.single_visit.heuristic.improver import Improver
from fgsp._solvers.single_visit.incumbent import Incumbent
from fgsp._solvers.single_visit.master.generation import Pricers
from fgsp._solvers.single_visit.master.tree import Tree
from fgsp._solvers.single_visit.pricing.label_pricer import LabelPricer
from fgsp._solvers.single_visit.pricing.route_enumeration import MOST_FPSOS, enumerate_routes, under_gap

# Where the fleet cannot keep the whole margin, smaller shares of it are tried. With each goes the share of
# the time by which it must have given a plan.
_MARGIN_TRIES = ((1.0, 0.6), (0.75, 0.7), (0.5, 0.8), (0.25, 0.85), (0.0, math.inf))
_ONLY_WITHIN_TOLERANCES = (
    "The starting plan is kept. It is valid only within the audit's tolerances, which the search "
    "does not use, so there is no lower bound."
)


def solve_single_visit(
    scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None, judge: Judge | None = None
) -> Found:
    """With a `judge`, the result is no worse than a `start_from` that the audit accepts."""
    budget = Budget(run, settings, KERNELS)
    found = _solve(scenario, budget, start_from, judge)
    if start_from and judge:
        found = _no_worse_than(start_from, found, judge, scenario, settings.margin_h)
    if not budget.plain and KERNELS.failure:
        found = replace(found, notes=(*found.notes, KERNELS.failure))
    return found


def _no_worse_than(start: Plan, found: Found, judge: Judge, scenario: Scenario, margin_h: float) -> Found:
    """The search cannot hold a plan that spends the audit's tolerances, or one that misses the margin."""
    start, start_rank = judge(start)
    if not start.is_valid or start.cost is None:
        return found
    if found.ships is not None:
        rank = judge(Plan(ships=found.ships))[1]
        if rank <= start_rank._replace(cost=start.cost * (1 + 1e-9)):
            return found
    bound, notes = found.lower_bound, margins.shortfalls(scenario, start.ships, margin_h) if margin_h else ()
    if found.infeasible or (bound is not None and bound > start.cost * (1 + OPTIMAL_GAP)):
        bound, notes = None, (*notes, _ONLY_WITHIN_TOLERANCES)
    return Found(start.ships, found.stopped, bound, notes=notes)


def _solve(scenario: Scenario, budget: Budget, start_from: Plan | None, judge: Judge | None) -> Found:
    settings = budget.settings
    if not any(needs_lift(scenario, fpso) for fpso in scenario.fpsos):
        return Found((), "finished", lower_bound=0.0, notes=("No FPSO needs a lift.",))
    problem = Problem(scenario)
    if notes := infeasibility.check_fpsos(problem):
        return Found(None, "finished", infeasible=True, notes=tuple(notes))
    if not settings.margin_h:
        return _search(problem, budget, start_from, judge, patience=math.inf)
    for share, patience in _MARGIN_TRIES:
        tightened = Problem(scenario, margins.last_starts_h(problem, settings.margin_h, share))
        found = _search(tightened, budget, start_from, judge, patience)
        if found.ships is not None or budget.over():
            break
    notes = [*found.notes, *margins.shortfalls(scenario, found.ships or (), settings.margin_h)]
    return replace(found, lower_bound=None, infeasible=False, notes=tuple(notes))


def _search(
    problem: Problem, budget: Budget, start_from: Plan | None, judge: Judge | None, patience: float
) -> Found:
    """It gives up if it has no plan when the share `patience` of the time is gone."""
    incumbent, pricing = Incumbent(problem, budget.run, judge), budget.settings.pricing
    if start_from:
        incumbent.offer(voyages_of(problem, start_from))
    budget.run.report(phase="first plan")
    pool = enumerate_routes(problem, budget) if pricing == "auto" else None
    labelling = pool is None and pricing != "cpsat" and not budget.over()
    budget.plain = not labelling and problem.fpsos <= MOST_FPSOS
    improver = Improver(problem, budget, incumbent, annealing=labelling and not problem.small)

    def between_rounds() -> None:
        improver.take_turn(tree.bound)
        incumbent.report()
        if incumbent.voyages is None and budget.share_used() > patience:
            raise OutOfTime

    tree = Tree(problem, budget, incumbent, _pricers(problem, budget, pool), between_rounds)
    stopped: Stopped = "finished"
    try:
        with improver.running():
            tree.search()
            if not tree.optimal and tree.bound < incumbent.cutoff:
                stopped = "stalled"
                improver.use_the_rest()
    except OutOfTime:
        stopped = budget.why_over()
    return _found(problem, incumbent, tree.bound, stopped)


def _found(problem: Problem, incumbent: Incumbent, bound: float, stopped: Stopped) -> Found:
    if incumbent.voyages is not None:
        return Found(ships_of(problem, incumbent.voyages), stopped, bound * problem.money_unit)
    if bound >= incumbent.cutoff:
        return Found(None, "finished", infeasible=True, notes=(infeasibility.fleet_note(problem),))
    note = "No valid plan was found, nor proof that there is none. Try a longer time limit or more ships."
    return Found(None, stopped, bound * problem.money_unit, notes=(note,))


def _pricers(problem: Problem, budget: Budget, pool: Pool | None) -> Pricers:
    pricing, verify = budget.settings.pricing, None
    if pricing == "cpsat" or (pricing == "auto" and problem.small):
        from fgsp._solvers.single_visit.pricing.cpsat_pricer import CpSatPricer

        cpsat = CpSatPricer(problem, budget)
        if pricing == "cpsat":
            return Pricers(cpsat.price)
        verify = cpsat.check
    if pool is not None:
        return Pricers(pool.price, partial(under_gap, pool), verify)
    labels = LabelPricer(problem, budget)
    return Pricers(labels.price, labels.every_voyage, verify)
