"""With every rule on, the search, retiming and the audit give a plan one cost, and no claim is above it."""

import pytest

from fgsp._solvers.continuous.control import Deadline
from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
from fgsp._solvers.continuous.instance import Instance
from fgsp._solvers.continuous.retiming.appraisal import Appraisal
from fgsp._solvers.continuous.retiming.retime import retime
from fgsp._solvers.continuous.search.plans.export import timetable_from
from fgsp._solvers.continuous.timetable import plan_of, timetable_of
from fgsp._solvers.driver import declare_losses
from tests import planted
from tests.solvers.continuous import every_rule
from tests.solvers.continuous.cases import annealed, bounds_within, imported, quick, setup_of
from tests.solvers.continuous.cpsat.cases import audited_cost, solved

FORMATS = pytest.mark.parametrize("make", [planted.make, every_rule.make], ids=["format 1", "format 2"])
SAME = 1e-5  # the search adds a trifle for each call, so as to prefer fewer


def appraised_cost(setup, timetable):
    """Of a timetable that must be valid, and that the appraisal and the audit must price alike."""
    instance = setup.instance
    appraisal = Appraisal(instance, timetable, setup.preferences)
    cost = audited_cost(instance.source, plan_of(instance, timetable))
    assert appraisal.valid
    assert appraisal.cost == pytest.approx(cost, rel=SAME)
    return cost


def has_unsure_zones(scenario):
    """Where a zone depends on the calls that follow, the search only estimates the carbon."""
    lies_at_sea = any(ship.at_sea and not ship.from_zone for ship in scenario.ships)
    may_lie = lies_at_sea and any(tanker.charter == "time" for tanker in scenario.tankers)
    has_schemes = bool(scenario.eu_ets_price_per_t)
    return has_schemes and (may_lie or not all(fpso.port_of_call for fpso in scenario.fpsos))


def check_costs(scenario, known):
    """Returns the least cost of a valid plan that it met."""
    setup = setup_of(scenario)
    instance, costs = setup.instance, [audited_cost(scenario, known)]
    timetables = [timetable_of(instance, known)]
    for schedule in (imported(setup, known), annealed(setup, 3000).best()):
        if schedule.valid:
            timetables.append(timetable_from(setup, schedule))
            cost = appraised_cost(setup, timetables[-1])
            assert schedule.cost == pytest.approx(cost, rel=0.15 if has_unsure_zones(scenario) else SAME)
    for timetable in timetables:
        costs.append(appraised_cost(setup, timetable))
        retimed = retime(instance, timetable, setup.preferences, Deadline(60), tidy=False)
        costs.append(appraised_cost(setup, retimed.timetable))
        assert setup.preferences.asks_anything or costs[-1] <= costs[-2] * (1 + SAME)
    return min(costs)


@FORMATS
@pytest.mark.parametrize("seed", range(25))
def test_all_parts_give_a_plan_one_cost_and_the_bound_is_under_it(make, seed):
    scenario, known = make(seed)
    scenario = scenario.replace(loss_discount_per_day=0)  # the search smooths it
    least = check_costs(scenario, known)
    assert not infeasibility_reasons(Instance(scenario))
    assert max(bounds_within(scenario, work=0.05)) <= least * (1 + 1e-9)


@FORMATS
@pytest.mark.parametrize("seed", range(6))
def test_cp_sat_claims_nothing_that_a_valid_plan_disproves(make, seed):
    scenario, known = make(seed, ships=1, voyages=1)
    found, searched = solved(scenario, known, work=0.05), quick(scenario, 0.02, search_only=True)
    valid = [known, found.plan or known, searched if searched.is_valid else known]
    assert not found.infeasible
    assert (found.lower_bound or 0) <= min(audited_cost(scenario, plan) for plan in valid) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(25, 35))
def test_a_solve_with_every_rule_on_gives_a_valid_plan_and_a_true_bound(seed):
    scenario, known = every_rule.make(seed)
    plan = quick(scenario, 0.1, search_only=True)
    assert plan.is_valid
    assert plan.cost == pytest.approx(audited_cost(scenario, plan))
    assert plan.lower_bound <= declare_losses(scenario, known)[1].cost * (1 + 1e-9)
    assert not [note for note in plan.notes if "report" in note]


def test_a_cargo_over_its_fpsos_own_limit_keeps_its_place_in_the_search():
    scenario, known = every_rule.make(173)
    assert check_costs(scenario.replace(loss_discount_per_day=0), known) > 0
