"""The single-visit solver: a first plan, column generation, then closing the integer gap."""

from dataclasses import replace
from functools import partial

from fgsp._model.plan import Plan, Stopped
from fgsp._model.scenario import Scenario
from fgsp._solve.run import Found, Run, Settings
from fgsp._solve.single_visit import margins, reasons
from fgsp._solve.single_visit.catalogue import catalogue, under_gap
from fgsp._solve.single_visit.effort import Effort, OutOfTime
from fgsp._solve.single_visit.generation import Pricers
from fgsp._solve.single_visit.improver import Improver
from fgsp._solve.single_visit.incumbent import Incumbent
from fgsp._solve.single_visit.label_pricer import LabelPricer
from fgsp._solve.single_visit.problem import Problem
from fgsp._solve.single_visit.timetable import ships_of, voyages_of
from fgsp._solve.single_visit.tree import Tree
from fgsp._solve.single_visit.windows import needs_lift

# Enough for the first plan of a small scenario, which so needs no compiled code.
_PLAIN_STEPS = 30_000
# Where the fleet cannot keep the whole margin, these shares of it are tried in turn.
_MARGIN_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)


def solve_single_visit(scenario: Scenario, settings: Settings, run: Run, start_from: Plan | None) -> Found:
    if not any(needs_lift(scenario, fpso) for fpso in scenario.fpsos):
        return Found((), "finished", lower_bound=0.0, notes=("No FPSO needs a lift.",))
    problem = Problem(scenario)
    if notes := reasons.hopeless_fpsos(problem):
        return Found(None, "finished", infeasible=True, notes=tuple(notes))
    if not settings.margin_h:
        return _search(problem, settings, run, start_from)
    for share in _MARGIN_SHARES:
        tightened = Problem(scenario, margins.last_starts_h(problem, settings.margin_h, share))
        found = _search(tightened, settings, run, start_from)
        if not found.infeasible:
            break
    notes = [*found.notes, *margins.shortfalls(scenario, found.ships or (), settings.margin_h)]
    return replace(found, lower_bound=None, infeasible=False, notes=tuple(notes))


def _search(problem: Problem, settings: Settings, run: Run, start_from: Plan | None) -> Found:
    effort = Effort(run, settings, _PLAIN_STEPS if problem.small else 0)
    incumbent = Incumbent(problem, run)
    if start_from:
        incumbent.offer(voyages_of(problem, start_from))
    improver = Improver(
        problem, effort, incumbent, annealing=not problem.small and settings.pricing != "cpsat"
    )
    tree = Tree(problem, effort, incumbent, _pricers(problem, effort), improver.take_turn)
    stopped: Stopped = "finished"
    run.report(phase="first plan")
    try:
        with improver.running():
            tree.search()
            if not tree.optimal and tree.bound < incumbent.cutoff:
                stopped = "stalled"
                improver.use_the_rest()
    except OutOfTime:
        stopped = effort.why_over()
    bound = tree.bound * problem.money_unit
    if incumbent.voyages is not None:
        return Found(ships_of(problem, incumbent.voyages), stopped, bound)
    if tree.bound >= incumbent.cutoff:
        return Found(None, "finished", infeasible=True, notes=(reasons.fleet_reason(problem),))
    return Found(
        None, stopped, bound, notes=("No valid plan was found in time, nor proof that there is none.",)
    )


def _pricers(problem: Problem, effort: Effort) -> Pricers:
    pricing = effort.settings.pricing
    if pricing == "labels" or (pricing == "auto" and not problem.small):
        labels = LabelPricer(problem, effort)
        return Pricers(labels.price, labels.every_voyage)
    from fgsp._solve.single_visit.cpsat_pricer import CpSatPricer

    cpsat = CpSatPricer(problem, effort)
    if pricing == "cpsat":
        return Pricers(cpsat.price)
    if (pool := catalogue(problem, effort)) is not None:
        return Pricers(pool.price, partial(under_gap, pool), cpsat.check)
    labels = LabelPricer(problem, effort)
    return Pricers(labels.price, labels.every_voyage, cpsat.check)
