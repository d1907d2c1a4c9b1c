import json
import random
import subprocess
import sys

import pytest

from fgsp import Disturbance, InputError, Plan, Scenario, audit, load_example, replan, save, save_plan, solve
from fgsp._auditing.outcome import LOSS_KINDS
from tests.solvers.continuous.cases import quick, random_data, tiny

CALLS = [
    {"place": "Alfa", "depart_h": 30, "knots": 10, "start_h": 44, "volume_m3": 36_000},
    {"place": "Port", "depart_h": 50, "knots": 10, "start_h": 64, "volume_m3": 36_000},
]
PLAN = Plan.model_validate({"ships": [{"name": "Aframax-1", "tanker": "Aframax", "calls": CALLS}]})


def held(hours, from_h=None, ship="Aframax-1"):
    return [Disturbance(kind="delay", target=ship, hours=hours, from_h=from_h)]


def replanned(scenario, plan, at_h, disturbances, work_limit=0.1):
    return replan(scenario, plan, at_h, disturbances, workers=1, work_limit=work_limit)


def test_a_held_ship_makes_up_time_at_speed():
    # Free at hour 38, it pumps from 52 at 10 kn, four hours after tank-top, and from 48 at 15 kn.
    result = replanned(tiny(), PLAN, 30, held(8))
    assert (result.doing_nothing.lost_production_m3, result.outcome.lost_production_m3) == (2000, 0)
    assert (result.plan.status, result.plan.cost) == ("feasible", pytest.approx(52_000))
    assert [change.kind for change in result.changes] == ["changed", "moved"]


def test_a_harmless_delay_only_moves_calls():
    result = replanned(tiny(), PLAN, 30, held(4))
    assert {change.kind for change in result.changes} == {"moved"}
    assert result.outcome.cost == pytest.approx(50_000)


def test_no_disturbance_no_change():
    assert replanned(tiny(), PLAN, 45, []).changes == ()


def test_a_spare_ship_takes_over():
    result = replanned(
        tiny(tanker={"count": 2}), PLAN, 20, [Disturbance(kind="out", target="Aframax-1", from_h=20)]
    )
    assert result.outcome.valid
    assert [(ship.name, ship.calls[0].start_h) for ship in result.plan.ships] == [("Aframax-2", 44)]


def test_a_ship_under_way_keeps_its_leg_and_the_loss_that_cannot_be_helped_is_shown():
    result = replanned(tiny(), PLAN, 36, held(10, from_h=35))
    first = result.plan.ships[0].calls[0]
    assert (first.depart_h, first.knots, first.start_h) == (30, 10, 54)
    assert (result.plan.status, result.outcome.lost_production_m3) == ("unknown", pytest.approx(3000))


def test_more_production_means_a_larger_lift():
    result = replanned(
        tiny(), PLAN, 40, [Disturbance(kind="production", target="Alfa", percent=20, from_h=60)]
    )
    assert result.outcome.valid
    assert result.plan.ships[0].calls[0].volume_m3 == pytest.approx(42_000, abs=1)


def test_a_pinned_lift_stays_and_another_takes_the_extra_oil():
    pinned = PLAN.model_dump()
    pinned["ships"][0]["calls"][0]["pinned"] = True
    more = [Disturbance(kind="production", target="Alfa", percent=20, from_h=60)]
    result = replanned(tiny(), Plan.model_validate(pinned), 10, more)
    lifts = [call for call in result.plan.ships[0].calls if call.place == "Alfa"]
    assert result.outcome.valid
    assert len(lifts) == 2
    assert [(call.start_h, call.volume_m3) for call in lifts if call.pinned] == [(44, 36_000)]


def test_the_new_plan_audits_under_the_same_disturbances_and_can_be_replanned():
    scenario = tiny(tanker={"count": 2})
    first = replanned(scenario, PLAN, 30, held(8))
    assert audit(scenario, first.plan, held(8)) == audit(scenario, first.plan) == first.outcome
    second = replanned(
        scenario, first.plan, 60, [Disturbance(kind="production", target="Alfa", percent=50, from_h=70)]
    )
    assert second.outcome.valid
    assert len(second.plan.disturbances) == 2


def test_an_hour_past_the_horizon_is_refused():
    with pytest.raises(InputError, match="from 0 to the horizon"):
        replanned(tiny(), PLAN, 500, [])


def test_single_visit_hands_an_fpso_to_another_ship():
    scenario = load_example("table1-10")
    plan = solve(scenario)
    result = replanned(scenario, plan, 0, held(150, from_h=0, ship=plan.ships[0].name), work_limit=5)
    assert result.doing_nothing.lost_production_m3 > 0
    assert result.outcome.valid


def random_disturbances(rng, scenario, plan, at_h):
    ship, place, fpso = rng.choice(plan.ships).name, rng.choice(scenario.places), rng.choice(scenario.fpsos)
    from_h = max(0, at_h + rng.uniform(-20, 20))
    period = {"from_h": from_h, "to_h": rng.choice([None, from_h + 40])}
    options = [
        Disturbance(kind="delay", target=ship, hours=rng.uniform(10, 90), from_h=from_h),
        Disturbance(kind="out", target=ship, **period),
        Disturbance(kind="slow", target=ship, percent=40, **period),
        Disturbance(kind="close", target=place.name, from_h=from_h, to_h=from_h + 50),
        Disturbance(kind="pumping", target=place.name, percent=-50, **period),
        Disturbance(kind="production", target=fpso.name, percent=rng.choice([-40, 40]), **period),
    ]
    return rng.sample(options, 2)


@pytest.mark.parametrize("seed", range(25))
def test_the_past_stays_and_the_outcome_is_never_worse(seed):
    rng, scenario = random.Random(seed), Scenario.model_validate(random_data(seed) | {"horizon_h": 500})
    plan, at_h = quick(scenario, 0.02, search_only=True), rng.uniform(0, 250)
    disturbances = random_disturbances(rng, scenario, plan, at_h) if plan.ships else []
    result = replanned(scenario, plan, at_h, disturbances, work_limit=0.05)

    def past(outcome):
        calls = [call for call in outcome.calls if call.moor_h < at_h - 1e-4]
        return sorted((c.ship, c.place, round(c.start_h, 3), round(c.volume_m3)) for c in calls)

    def broken(outcome):
        return sum(violation.kind not in LOSS_KINDS for violation in outcome.violations)

    assert past(result.outcome) == past(result.doing_nothing)
    assert broken(result.outcome) <= broken(result.doing_nothing)
    assert result.outcome.valid >= result.doing_nothing.valid
    assert audit(scenario, result.plan, disturbances).cost == pytest.approx(result.outcome.cost)


def run(folder, *arguments):
    save(tiny(), folder / "s.json")
    save_plan(PLAN, folder / "p.json")
    command = [sys.executable, "-m", "fgsp", "replan", "s.json", "p.json", "--work-limit", "0.1", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_the_command_prints_a_plan_with_the_comparison(tmp_path):
    done = run(tmp_path, "--at", "30", "--delay", "Aframax-1:8", "--json", "-o", "new.json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["lost_production_m3"]) == (0, 0)
    assert result["doing_nothing"]["lost_production_m3"] == 2000
    assert result["ships"] == json.loads((tmp_path / "new.json").read_text())["ships"]


def test_the_command_says_when_a_pin_cannot_be_kept(tmp_path):
    done = run(tmp_path, "--at", "30", "--delay", "Aframax-1:8", "--pin", "Alfa@40")
    assert "The pinned call of Aframax-1 at Alfa, hour 44.0, could not be kept" in done.stdout


def test_the_command_suggests_a_name_for_a_misspelt_pin(tmp_path):
    done = run(tmp_path, "--at", "30", "--pin", "Alpha")
    assert (done.returncode, "Did you mean 'Alfa'?" in done.stderr) == (2, True)


def test_a_voyage_may_span_an_outage_to_save_oil():
    result = replanned(tiny(), PLAN, 20, [Disturbance(kind="out", target="Aframax-1", from_h=40, to_h=64)])
    assert (result.doing_nothing.lost_production_m3, result.outcome.valid) == (10_000, True)


def test_a_valid_plan_that_would_wait_at_great_cost_is_mended():
    # It would lie laden off the closed port from hour 62 to 100.
    closed = [Disturbance(kind="close", target="Port", from_h=60, to_h=100)]
    two_ports = tiny().replace(ports=(*tiny().ports, tiny().ports[0].replace(name="Other")))
    result = replanned(two_ports, PLAN, 20, closed)
    assert (result.doing_nothing.valid, result.doing_nothing.cost) == (True, 88_000)
    assert result.outcome.cost == pytest.approx(50_000)


def test_a_ship_that_will_be_out_for_good_hurries_home():
    result = replanned(tiny(), PLAN, 45, [Disturbance(kind="out", target="Aframax-1", from_h=60)])
    assert (result.doing_nothing.valid, result.outcome.valid) == (False, True)
    assert result.plan.ships[0].calls[1].knots == 15


def test_a_stranded_cargo_is_reported_whatever_else_befalls_the_ship():
    result = replanned(
        tiny(), PLAN, 57, [Disturbance(kind="out", target="Aframax-1", from_h=57), *held(12, 77)]
    )
    assert [violation.kind for violation in result.outcome.violations] == ["stranded"]


def test_a_leg_that_is_left_out_is_noted():
    gone = [Disturbance(kind="out", target="Aframax-1", from_h=33)]
    result = replanned(tiny(tanker={"count": 2}), PLAN, 33, gone)
    assert result.outcome.valid
    assert result.plan.notes[0].startswith("Aframax-1 had left for Alfa but cannot complete that voyage.")


def test_single_visit_calls_that_only_slip_stay_valid():
    scenario = load_example("table1-10")
    plan = solve(scenario)
    result = replanned(scenario, plan, 0, held(0.5, ship=plan.ships[0].name))
    assert result.doing_nothing.valid and result.outcome.valid


def test_single_visit_hands_on_all_the_lifts_of_a_ship_that_is_out_for_good():
    scenario = load_example("table1-10")
    plan = solve(scenario)
    ship = next(ship for ship in plan.ships if len(ship.calls) > 2)
    hour = ship.calls[0].depart_h + 1
    result = replanned(scenario, plan, hour, [Disturbance(kind="out", target=ship.name, from_h=hour)], 5)
    assert (result.doing_nothing.valid, result.outcome.valid) == (False, True)
