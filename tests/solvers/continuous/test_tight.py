"""Tight scenarios, each with a plan that the solver must match."""

from pathlib import Path

import pytest

from fgsp import load, load_plan
from tests.solvers.continuous.cases import quick

FOLDER = Path(__file__).parent / "tight"
WORK = {
    **dict.fromkeys(("drydock", "fixed-cost", "last-lift", "via-port"), 0.5),
    **dict.fromkeys(("thirteen-stops", "export-window", "dear-type"), 1),
    "three-closures": 2,
    "extra-port": 2,
    "closed-all-round": 3,
    "no-slack": 8,
}


def case(name):
    return load(FOLDER / name / "scenario.json"), load_plan(FOLDER / name / "plan.json")


@pytest.mark.parametrize("name", WORK)
def test_it_does_as_well_as_the_known_plan(name):
    scenario, known = case(name)
    plan = quick(scenario, WORK[name])
    assert plan.is_valid
    assert plan.lower_bound <= plan.cost <= known.cost * (1 + 1e-4)
    assert plan.notes == ()


@pytest.mark.parametrize("name", WORK)
def test_a_valid_plan_to_start_from_is_never_worsened(name):
    scenario, known = case(name)
    plan = quick(scenario, 0.001, start_from=known, search_only=True)
    assert plan.is_valid
    assert plan.cost <= known.cost * (1 + 1e-6)


def test_cp_sat_proves_what_the_bound_cannot():
    scenario, _ = case("drydock")
    assert quick(scenario, 1).status == "optimal"
    # Without it the gap stays wide, so the search goes on to its limit.
    alone = quick(scenario, 1, search_only=True)
    assert (alone.status, alone.stopped) == ("feasible", "work limit")
