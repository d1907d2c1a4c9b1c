"""On undisturbed plans, the audit and the contract's own checker agree."""

import json
import runpy
from copy import deepcopy
from random import Random

import pytest

from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from tests.auditing.cases import SHARED
from tests.auditing.random_cases import random_case

CHECKER = SHARED / "tools" / "check_plan.py"
NAMES = sorted(path.stem for path in (SHARED / "plans").glob("*.json"))
pytestmark = pytest.mark.skipif(not CHECKER.exists(), reason="needs the reference checker")


@pytest.fixture(scope="module")
def check():
    return runpy.run_path(str(CHECKER))["check"]


def agree(check, scenario, plan):
    """Returns the common verdict."""
    ours = audit(Scenario.model_validate(scenario), Plan.model_validate(plan))
    theirs = check(scenario, {"ships": plan["ships"], "cost": ours.cost, "lower_bound": -1e18})
    faults = [fault for fault in theirs["faults"] if not fault.startswith("the plan says")]
    assert ours.valid == (not faults), (ours.violations, faults)
    if ours.valid:
        assert (ours.cost, ours.co2_t) == pytest.approx((theirs["cost"], theirs["co2_t"]), rel=1e-9)
    return ours.valid


def mutated(random, scenario, plan):
    plan = deepcopy(plan)
    ship = random.choice(plan["ships"])
    calls = ship["calls"]
    index = random.randrange(len(calls))
    call, sign = calls[index], random.choice((-1, 1))
    hours = sign * random.choice((4e-5, 3e-4, 0.01, 1, 30))
    match random.randrange(9):
        case 0 | 1:
            call[random.choice(("depart_h", "start_h"))] += hours
        case 2:
            for later in calls[index:]:
                later["depart_h"] += hours
                later["start_h"] += hours
        case 3 | 4:
            m3 = sign * random.choice((0.2, 0.7, 50, 90_000))
            for changed in calls[index : index + random.randint(1, 2)]:
                changed["volume_m3"] += m3
        case 5:
            call["knots"] = random.choice((0, -3, 12.5, 15, 19))
        case 6:
            call["place"] = random.choice(scenario["ports"] + scenario["fpsos"])["name"]
        case 7:
            del calls[index : index + random.choice((1, 2, 99))]
        case 8:
            ship["tanker"] = random.choice(scenario["tankers"])["name"]
    return plan


@pytest.mark.parametrize("name", NAMES)
def test_reference_plans_and_their_mutations(check, name):
    scenario, plan = (json.loads((SHARED / f / f"{name}.json").read_bytes()) for f in ("scenarios", "plans"))
    assert agree(check, scenario, plan)
    random = Random(name)
    verdicts = {agree(check, scenario, mutated(random, scenario, plan)) for _ in range(20)}
    assert False in verdicts


def test_random_plans_at_the_edge_of_the_tolerances(check):
    verdicts = []
    for seed in range(300):
        random = Random(seed)
        scenario, plan = random_case(random, slop=seed % 2)
        verdicts += agree(check, scenario, plan), agree(check, scenario, mutated(random, scenario, plan))
    assert 250 < sum(verdicts) < 550
