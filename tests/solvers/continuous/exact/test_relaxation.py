"""What every proof rests on: a valid plan fits the rounded model, at no more than its cost."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

import pytest

from cpsat_models.schedule.data import START, Slot
from cpsat_models.schedule.model import solve_schedule
from cpsat_models.schedule.totals import most_calls
from fgsp import audit
from fgsp._solvers.continuous.cpsat.scaling.problem import scale
from fgsp._solvers.continuous.cpsat.scaling.units import Purpose
from fgsp._solvers.continuous.instance import Tables
from fgsp._solvers.continuous.timetable import timetable_of
from tests import planted
from tests.solvers.continuous.cpsat.cases import LIMITS, audited_cost, one_field, solved


def slots_of(units, timetable):
    """One for each ship's run of calls at a place, held to the run's start."""
    lots, found = frozenset(range(len(units.lots))), {}
    for number, (_, ships, visits) in enumerate(timetable):
        runs = [next(run) for _, run in groupby(visits, lambda visit: visit.site)] if ships else visits
        fleets = frozenset({units.classes.index(ships)} if ships else ())
        for position, visit in enumerate(runs):
            slot = Slot(visit.site, (units.time(visit.start_h),) * 2, lots, fleets, kept=True)
            found[number, position] = replace(slot, final=position + 1 == len(runs))
    keys = sorted(found, key=lambda key: found[key].starts)
    return [
        replace(found[route, at], previous=keys.index((route, at - 1)) if at else START)
        if found[route, at].fleets
        else found[route, at]
        for route, at in keys
    ]


def verdict_within(scenario, plan, cost):
    tables = Tables.of(scenario)
    timetable = timetable_of(tables, plan)
    units, problem, _ = scale(
        tables, Purpose(sum(len(route.visits) for route in timetable), cost, proof=True)
    )
    return solve_schedule(problem, slots_of(units, timetable), LIMITS, lambda _: True).verdict


@pytest.mark.parametrize("seed", range(30))
def test_a_planted_plan_fits_at_its_cost(seed):
    scenario, plan = planted.make(seed)
    cost = audit(scenario, plan).cost
    assert verdict_within(scenario, plan, cost * (1 + 1e-9)) in ("optimal", "feasible")
    assert verdict_within(scenario, plan, cost * 0.01) == "infeasible"


def test_no_cap_on_calls_is_under_a_planted_plan():
    checked = 0
    for seed in range(20):
        scenario, plan = planted.make(seed, ships=1, voyages=1)
        tables = Tables.of(scenario)
        units, problem, is_relaxation = scale(tables, Purpose(24, audit(scenario, plan).cost, proof=True))
        if is_relaxation and (caps := most_calls(problem, 24, LIMITS)) is not None:
            made = Counter(slot.place for slot in slots_of(units, timetable_of(tables, plan)) if slot.fleets)
            assert caps and all(made[at] <= cap for at, cap in enumerate(caps))
            checked += 1
    assert checked >= 10


def test_free_calls_have_no_cap():
    scenario = one_field({"x_nm": 0, "transfer_h": 0}, {"transfer_h": 0}, {"fixed_cost": 1000})
    _, problem, _ = scale(Tables.of(scenario), Purpose(24, 2000, proof=True))
    assert most_calls(problem, 24, LIMITS) is None


@pytest.mark.parametrize("seed", range(6))
def test_no_false_claim_on_a_planted_programme(seed):
    scenario, plan = planted.make(seed, ships=1, voyages=1)
    found, cost = solved(scenario, work=0.05), audit(scenario, plan).cost
    assert not found.infeasible
    assert (found.lower_bound or 0) <= min(cost, audited_cost(scenario, found.plan)) * (1 + 1e-9)
