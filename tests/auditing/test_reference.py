"""On undisturbed plans, the audit and the contract's own checker agree."""

import json
import runpy
from copy import deepcopy
from random import Random

import pytest

from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from tests import planted
from tests.auditing.cases import SHARED
from tests.auditing.random_cases import random_case

CHECKER = SHARED / "tools" / "check_plan.py"
PAIRS = {
    **{p.stem: (SHARED / "scenarios" / p.name, p) for p in sorted(SHARED.glob("plans/*.json"))},
    **{p.parent.name: (p.with_name("scenario.json"), p) for p in sorted(SHARED.glob("cases/*/plan.json"))},
    **{
        p.stem: (p.with_name(p.name.replace(".plan", "")), p)
        for p in sorted(SHARED.glob("programme/*.plan.json"))
    },
}
pytestmark = pytest.mark.skipif(not CHECKER.exists(), reason="needs the reference checker")


@pytest.fixture(scope="module")
def check():
    return runpy.run_path(str(CHECKER))["check"]


def agree(check, scenario, plan):
    """Returns the common verdict."""
    ours = audit(Scenario.model_validate(scenario), Plan.model_validate(plan))
    theirs = check(scenario, plan | {"cost": ours.cost, "lower_bound": -1e18})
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


@pytest.mark.parametrize("name", PAIRS)
def test_reference_plans_and_their_mutations(check, name):
    scenario, plan = (json.loads(path.read_bytes()) for path in PAIRS[name])
    assert agree(check, scenario, plan)
    random = Random(name)
    # Old scenarios keep a rule that the checker lacks: a priced loss must be declared.
    if "_cost_per_m3" not in json.dumps(scenario):
        assert False in {agree(check, scenario, mutated(random, scenario, plan)) for _ in range(10)}


def test_random_plans_at_the_edge_of_the_tolerances(check):
    verdicts = []
    for seed in range(300):
        random = Random(seed)
        scenario, plan = random_case(random, slop=seed % 2)
        verdicts += agree(check, scenario, plan), agree(check, scenario, mutated(random, scenario, plan))
    assert 250 < sum(verdicts) < 550


def relabelled(random, scenario, plan):
    """A change to what a call moves, or to who moves it."""
    plan = deepcopy(plan)
    call = random.choice(random.choice(plan["ships"])["calls"])
    name, lifts = random.choice([None, *(c["name"] for c in scenario["cargoes"])]), plan["outside_lifts"]
    match random.randrange(5):
        case 0:
            call["cargo"] = name
        case 1:
            call.pop("contents", None)
        case 2:
            part = {"cargo": name} if name else {"grade": random.choice(("Light", "Heavy"))}
            call["contents"] = [part | {"volume_m3": call["volume_m3"]}]
        case 3 if lifts:
            lifts[0][random.choice(("start_h", "volume_m3"))] += random.choice((-30, -1, 0.001, 5))
        case _ if name:
            lifts.append({"cargo": name, "start_h": call["start_h"], "volume_m3": 20_000})
    return plan


def tightened(random, scenario):
    """One of the programme's limits moved."""
    scenario = deepcopy(scenario)
    places = scenario["ports"] + scenario["fpsos"]
    tanks = [tank for port in scenario["ports"] for tank in port.get("tanks", ())]
    steps = {
        "segregations": 1,
        "berths": 1,
        "mooring_to_hour": 1,
        "mooring_from_hour": -1,
    }
    steps |= {"tolerance": 0.01, "min_transfer_m3": -1, "end_stock_m3": 700, "available_h": -1}
    rows = places + tanks + scenario["tankers"] + scenario["cargoes"] + scenario["ships"]
    row, key = random.choice([(row, key) for row in rows for key in steps if key in row])
    if row[key] - steps[key] >= (key == "segregations"):
        row[key] -= steps[key]
    return scenario


def test_random_programmes_and_their_mutations(check, seeds=range(80)):
    verdicts = []
    for seed in seeds:
        random, (scenario, plan) = Random(seed), planted.draw(seed)
        assert agree(check, scenario, plan)
        scenario.setdefault("loss_discount_per_day", 0.01)  # a programme, whatever is taken from it
        verdicts.append(agree(check, scenario, mutated(random, scenario, plan)))
        verdicts.append(agree(check, scenario, relabelled(random, scenario, plan)))
        verdicts.append(agree(check, tightened(random, scenario), plan))
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.7


def shuttling(random, scenario):
    """A plan for a MIRPLib scenario: ships go to and fro, as berths and stocks allow, and then retire."""
    places = {place["name"]: place for place in scenario["fpsos"] + scenario["ports"]}
    days_apart = {row["to"]: round(row["nm"] / 360) for row in scenario["distances"] if row["from"] == "P0"}
    sizes = {tanker["name"]: tanker["capacity_m3"] for tanker in scenario["tankers"]}
    ships = [{"name": own["name"], "tanker": own["tanker"], "calls": []} for own in scenario["ships"]]
    due = [(own["available_h"] / 24, own["available_h"], own["start_at"]) for own in scenario["ships"]]
    levels = {name: 0 for name, place in places.items() if "capacity_m3" in place}  # at most the true ones
    for day in range(int(scenario["horizon_h"] / 24)):
        berths = {name: places[name]["berths"] for name in levels}
        for n, (ready, depart_h, name) in enumerate(due):
            if ready <= day and berths[name] and levels[name] >= (m3 := sizes[ships[n]["tanker"]]):
                berths[name], levels[name] = berths[name] - 1, levels[name] - m3
                call = {
                    "place": name,
                    "depart_h": depart_h,
                    "knots": 15,
                    "start_h": 24 * day,
                    "volume_m3": m3,
                }
                ships[n]["calls"].append(call)
                to = "P0" if name != "P0" else random.choice([port for port in levels if port != "P0"])
                due[n] = (day + 1 + days_apart[max(name, to)], 24 * day + 24, to)
        for name, level in levels.items():
            flow = "production" if name == "P0" else "consumption"
            rows = [places[name], *places[name][f"{flow}_changes"]]
            rate = [row for row in rows if row.get("from_h", 0) <= 24 * day][-1][f"{flow}_m3_per_h"]
            levels[name] = min(level + 24 * rate, places[name]["capacity_m3"])
    for ship in ships:
        if ship["calls"] and (last := ship["calls"][-1])["place"] == "P0":
            hour = last["start_h"] + 24
            ship["calls"].append(last | {"place": "Retired", "depart_h": hour, "start_h": hour})
    return {"ships": ships}


def test_a_mirplib_scenario(check):
    instance = json.loads((SHARED / "public" / "mirplib" / "LR1_DR03_VC03_V10b.json").read_bytes())
    scenario = runpy.run_path(str(SHARED / "tools" / "mirplib.py"))["to_scenario"](instance, 120)
    random = Random(0)
    plan = shuttling(random, scenario)
    assert agree(check, scenario, plan)
    assert False in {agree(check, scenario, mutated(random, scenario, plan)) for _ in range(10)}


def with_random_schemes(random, scenario):
    scenario, zones = deepcopy(scenario), ("EU", "EEA", "UK", "other")
    for place in scenario["ports"] + scenario["fpsos"]:
        place["zone"] = random.choice(zones)
    for fpso in scenario["fpsos"]:
        fpso["port_of_call"] = random.random() < 0.5
    for ship in scenario.get("ships", ()):
        ship.pop("from_zone", None)
        ship |= random.choice(({}, {"from_zone": random.choice(zones)}))
    for fuel in scenario["fuels"]:
        fuel |= {"kind": random.choice(("HFO", "LNG", "methanol")), "zero_rated": random.random() < 0.3}
    prices = {f"{scheme}_price_per_t": random.uniform(0, 200) for scheme in ("eu_ets", "uk_ets", "fueleu")}
    return scenario | prices | {"fueleu_in_eea": random.random() < 0.5}


def agree_on_carbon(check, scenario, plan):
    ours = audit(Scenario.model_validate(scenario), Plan.model_validate(plan))
    theirs = check(scenario, plan | {"cost": ours.cost, "lower_bound": None})
    assert ours.valid and theirs["valid"], (ours.violations, theirs["faults"])
    for figure in ("cost", "co2_t", "eu_ets_t", "uk_ets_t", "fueleu_balance_t"):
        assert getattr(ours, figure) == pytest.approx(theirs[figure], rel=1e-6, abs=1e-6), figure


def test_the_north_sea_under_random_zones(check):
    paths = (SHARED / "north-sea" / name for name in ("full.json", "full.plan.json"))
    scenario, plan = (json.loads(path.read_bytes()) for path in paths)
    agree_on_carbon(check, scenario, plan)
    random = Random(21)
    for _ in range(25):
        agree_on_carbon(check, with_random_schemes(random, scenario), plan)
    verdicts = [agree(check, scenario, mutated(random, scenario, plan)) for _ in range(25)]
    assert set(verdicts) == {True, False}


def test_random_plans_under_random_zones(check):
    for seed in range(60):
        random = Random(seed)
        scenario, plan = random_case(random)
        for tanker in scenario["tankers"]:
            tanker["charter"] = random.choice(("time", "voyage"))
        agree_on_carbon(check, with_random_schemes(random, scenario), plan)


@pytest.mark.parametrize("path", sorted(SHARED.glob("public/tramp/*.json")), ids=lambda path: path.stem)
def test_tramp_routes_under_each_ships_own_terms(check, path, monkeypatch):
    monkeypatch.syspath_prepend(CHECKER.parent)
    tool, instance = runpy.run_path(str(CHECKER.with_name("tramp.py"))), json.loads(path.read_bytes())
    scenario = tool["to_scenario"](instance)
    assert scenario["call_terms"]
    assert agree(check, scenario, tool["best_plan"](instance, scenario))
