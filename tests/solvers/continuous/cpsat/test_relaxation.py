"""What every proof rests on: a valid plan fits the rounded model, at no more than its cost."""

from collections import Counter
from itertools import groupby

import pytest

from cpsat_models.schedule import model
from cpsat_models.schedule.totals import most_calls
from cpsat_models.schedule.variables import Variables
from fgsp import audit
from fgsp._solvers.continuous.cpsat.scaling.problem import scale
from fgsp._solvers.continuous.cpsat.scaling.units import Purpose
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.instance.fields import refuses
from fgsp._solvers.continuous.timetable import timetable_of
from tests import planted
from tests.solvers.continuous import every_rule
from tests.solvers.continuous.cpsat.cases import LIMITS, audited_cost, one_field, solved


def runs_of(instance, plan):
    """The ship and first visit of each run of calls at one place, in order of time. Each fills a slot."""
    runs = []
    for ship, visits in timetable_of(instance, plan):
        firsts = [next(run) for _, run in groupby(visits, lambda visit: visit.site)] if ship else visits
        runs += [(ship, visit) for visit in firsts]
    return sorted(runs, key=lambda run: run[1].start_h)


def verdict_within(instance, plan, cost, monkeypatch):
    """With each slot held to the fleet and the start of its run."""
    runs = runs_of(instance, plan)
    units, problem, _ = scale(
        instance, Purpose(sum(len(s.calls) for s in plan.ships) + len(runs), cost, True)
    )

    def held(cp_model, *given):
        variables = Variables(cp_model, *given)
        for call, (ship, visit) in zip(variables.calls, runs, strict=True):
            cp_model.add(call.start == units.time(visit.start_h))
            cp_model.add_bool_or(call.fleet.get(units.ships.index(ship), False) if ship else call.outside)
        return variables

    monkeypatch.setattr(model, "Variables", held)
    return model.solve_schedule(problem, [visit.site for _, visit in runs], LIMITS, lambda _: True).verdict


@pytest.mark.parametrize(("make", "seeds"), [(planted.make, range(20)), (every_rule.make, range(20, 40))])
def test_a_planted_plan_fits_at_its_cost(make, seeds, monkeypatch):
    fitted = 0
    for seed in seeds:
        scenario, plan = make(seed)
        instance, cost = Instance(scenario), audit(scenario, plan).cost
        if not refuses("cpsat", instance):
            verdict = verdict_within(instance, plan, cost * (1 + 1e-9), monkeypatch)
            assert verdict != "infeasible", seed
            assert verdict_within(instance, plan, cost * 0.01, monkeypatch) == "infeasible", seed
            fitted += verdict != "unknown"
    assert fitted >= 12


def test_no_cap_on_calls_is_under_a_planted_plan():
    checked = 0
    for seed in range(20):
        scenario, plan = planted.make(seed, ships=1, voyages=1)
        instance = Instance(scenario)
        _, problem, is_relaxation = scale(instance, Purpose(24, audit(scenario, plan).cost, proof=True))
        if is_relaxation and (caps := most_calls(problem, 24, LIMITS)) is not None:
            made = Counter(visit.site for ship, visit in runs_of(instance, plan) if ship)
            assert caps and all(made[at] <= cap for at, cap in enumerate(caps))
            checked += 1
    assert checked >= 10


def test_free_calls_have_no_cap():
    scenario = one_field({"x_nm": 0, "transfer_h": 0}, {"transfer_h": 0}, {"fixed_cost": 1000})
    _, problem, _ = scale(Instance(scenario), Purpose(24, 2000, proof=True))
    assert most_calls(problem, 24, LIMITS) is None


@pytest.mark.parametrize("seed", range(6))
def test_no_false_claim_on_a_planted_programme(seed):
    scenario, plan = planted.make(seed, ships=1, voyages=1)
    found, cost = solved(scenario, work=0.05), audit(scenario, plan).cost
    assert not found.infeasible
    assert (found.lower_bound or 0) <= min(cost, audited_cost(scenario, found.plan)) * (1 + 1e-9)
