"""Rolling with no news: the new scenario must mean what the old one did from that hour on."""

import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

from fgsp import (
    Disturbance,
    InputError,
    Scenario,
    audit,
    load,
    load_actuals,
    load_example,
    save,
    save_actuals,
)
from fgsp._io.plans import plan_json
from fgsp._operations.revising.search import _stock_m3
from fgsp._operations.rolling.tanks import storages, with_true_stocks
from tests.operations.cases import CALLS, PLAN, calls_of, plan_of, rolled, tiny
from tests.planted import make

CHECKER = Path(__file__).parents[3] / "shared" / "tools" / "check_plan.py"
START = {"start": "2027-03-27T00:00:00", "timezone": "Europe/Oslo"}  # the clocks change the next night


def test_tiny_rolled_to_hour_36():
    result = rolled(tiny(), PLAN, 36)
    new, [ship] = result.scenario, result.scenario.ships
    assert (new.fpsos[0].stock_m3, new.horizon_h, ship.x_nm, ship.y_nm) == (94_000, 84, 60, 0)
    assert calls_of(result.plan) == [("Alfa", 0, 10, 8, 36_000), ("Port", 14, 10, 28, 36_000)]
    assert (result.changes, result.plan.cost) == ((), pytest.approx(50_000 - 6 * 1500))


@pytest.mark.skipif(not CHECKER.exists(), reason="needs the reference checker")
@pytest.mark.parametrize("to_h", [36, 46, 55])
def test_the_reference_checker_reads_a_rolled_scenario(tmp_path, to_h):
    result = rolled(tiny(), PLAN, to_h)
    save(result.scenario, tmp_path / "s.json")
    (tmp_path / "p.json").write_text(json.dumps(plan_json(result.plan)))
    done = subprocess.run([sys.executable, CHECKER, "s.json", "p.json"], cwd=tmp_path, capture_output=True)
    assert json.loads(done.stdout)["faults"] == []


def test_a_lift_in_hand_counts_as_done_and_holds_its_berth():
    new = rolled(tiny(), PLAN, 46).scenario  # 12,000 m³ of it are pumped, and it ends at 50
    [alfa], [ship] = new.fpsos, new.ships
    assert (alfa.stock_m3, ship.cargo_m3, ship.start_at, ship.available_h) == (63_000, 36_000, "Alfa", 4)
    assert [(period.from_h, period.to_h) for period in alfa.closed] == [(0, 4)]
    assert with_true_stocks(new).fpsos[0].stock_m3 == 87_000


def test_a_second_roll_within_one_lift_still_knows_the_true_stock():
    first = rolled(tiny(), PLAN, 46)
    measured = {"kind": "stock", "target": "Alfa", "volume_m3": 77_000}
    second = rolled(first.scenario, first.plan, 2, measured, new_plan=False)
    [found] = second.differences
    assert (found.expected_m3, second.scenario.fpsos[0].stock_m3) == (76_000, 77_000 - 12_000)


def test_a_lift_in_hand_that_needs_the_oil_still_to_be_produced():
    scenario = tiny(fpso={"min_stock_m3": 65_000})  # the lift ends exactly at the minimum
    first = rolled(scenario, PLAN, 43)
    [tank] = first.outcome.tanks
    assert (_stock_m3(tank.stock, 7), _stock_m3(tank.stock, 17)) == pytest.approx((65_000, 70_000))
    second = rolled(first.scenario, first.plan, 3)
    assert (second.expected[0].volume_m3, second.outcome.valid) == (pytest.approx(87_000), True)
    assert rolled(second.scenario, second.plan, 10).scenario.fpsos[0].production_changes == ()


@pytest.mark.parametrize(("to_h", "left"), [(10, 57_000), (36, 41_000), (55, 16_500), (80, 0)])
def test_a_fixed_cost_and_a_lump_sum_are_paid_once(to_h, left):
    result = rolled(tiny(tanker={"fixed_cost": 5000, "voyage_cost": 2000}), PLAN, to_h)
    assert result.plan.cost == pytest.approx(left)


def test_what_is_dated_keeps_its_date():
    scenario = tiny(
        fpso={
            "production_changes": [
                {"from_h": 5, "production_m3_per_h": 400},
                {"from_h": 10, "to_h": 100, "production_m3_per_h": 450},
                {"from_h": 110, "production_m3_per_h": 0},
            ],
            "earliest_h": 40,
        },
        port={"closed": [{"from_h": 0, "to_h": 10}, {"from_h": 20, "to_h": 40}]},
        tanker={"off_hire": [{"from_h": 90, "to_h": 100}]},
        cargoes=[{"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 20, "to_h": 60}],
        **START,
    )
    new = rolled(
        scenario, plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1]), 29, extend_h=24, new_plan=False
    ).scenario
    assert (new.start.isoformat(), new.horizon_h) == ("2027-03-28T06:00:00+02:00", 115)
    assert new.fpsos[0].rate_steps() == [(0, 450), (71, 400), (81, 0)]
    assert [(p.from_h, p.to_h) for p in (*new.ports[0].closed, *new.tankers[0].off_hire)] == [
        (0, 11),
        (61, 71),
    ]
    assert (new.cargoes[0].from_h, new.cargoes[0].to_h, new.fpsos[0].earliest_h) == (-9, 31, 11)


def test_with_no_start_the_mooring_hours_follow_the_clock():
    result = rolled(tiny(fpso={"mooring_from_hour": 6, "mooring_to_hour": 18}), PLAN, 36)
    alfa = result.scenario.fpsos[0]
    assert (alfa.mooring_from_hour, alfa.mooring_to_hour, result.changes) == (18, 6, ())


def test_a_cargo_on_board_takes_its_terms_along():
    terms = {"port": "Port", "deliver_to_h": 62, "late_cost_per_h": 100}
    cargo = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 20, "to_h": 60} | terms
    result = rolled(tiny(cargoes=[cargo]), plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1]), 55)
    [part] = result.scenario.ships[0].on_board
    assert (result.scenario.cargoes, result.elapsed.cargoes) == ((), ("L1",))
    assert (part.cargo, part.deliver_to_h, result.outcome.costs.lateness) == ("L1", 7, pytest.approx(200))


def test_an_overdue_cargo_on_board_can_still_be_rolled():
    terms = {"deliver_from_h": 50, "deliver_to_h": 52, "late_cost_per_h": 100}
    cargo = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 20, "to_h": 60} | terms
    result = rolled(tiny(cargoes=[cargo]), plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1]), 55)
    assert result.outcome.costs.lateness == pytest.approx(1200)


def test_a_ship_that_is_out_for_good_stays_out():
    gone = [Disturbance(kind="out", target="Aframax-1", from_h=10)]
    result = rolled(tiny(tanker={"count": 2}), PLAN.replace(disturbances=gone), 20)
    assert (result.outcome.valid, [ship.name for ship in result.plan.ships]) == (True, ["Aframax-2"])
    assert result.scenario.ships[0].off_hire[0].to_h > 1e5


def test_an_fpso_that_had_to_be_lifted_need_not_be_again():
    result = rolled(tiny(fpso={"latest_h": 60}), PLAN, 55)
    assert result.outcome.valid
    assert (result.scenario.fpsos[0].latest_h, result.scenario.fpsos[0].closed[0].from_h) == (None, 5)


def test_unused_ships_stay_in_the_fleet():
    assert [s.name for s in rolled(tiny(tanker={"count": 3}), PLAN, 36).scenario.ships][1:] == [
        "Aframax-2",
        "Aframax-3",
    ]
    passages = [{"from": "Port", "to": "Alfa", "tanker": "Aframax", "toll": 5}]
    new = rolled(tiny(tanker={"count": None}, passages=passages), PLAN, 36).scenario
    assert [(t.name, t.count) for t in new.tankers] == [("Aframax", None), ("Aframax (spare)", None)]
    assert [passage.tanker for passage in new.passages] == ["Aframax", "Aframax (spare)"]
    assert rolled(tiny(tanker={"count": None}), PLAN, 10).scenario.ships == ()


def test_with_listed_distances_the_miles_to_go_are_listed_too():
    result = rolled(tiny(distances=[{"from": "Port", "to": "Alfa", "nm": 100}]), PLAN, 36)
    [ship] = result.scenario.ships
    assert ({leg.to: leg.nm for leg in ship.distances_to_go}, ship.x_nm) == ({"Alfa": 40, "Port": 60}, 72)
    assert result.changes == ()


def test_recorded_disturbances_are_carried_over():
    disturbances = [
        Disturbance(kind="delay", target="Aframax-1", from_h=35, hours=3),
        Disturbance(kind="production", target="Alfa", percent=-20, from_h=26, to_h=46),
        Disturbance(kind="close", target="Port", from_h=80, to_h=90),
        Disturbance(kind="slow", target="Aframax-1", percent=10, from_h=100),
    ]
    result = rolled(tiny(), PLAN.replace(disturbances=disturbances), 36)
    new = result.scenario
    assert (new.ships[0].x_nm, new.ships[0].available_h, new.fpsos[0].stock_m3) == (50, 2, 93_000)
    assert (new.fpsos[0].rate_steps(), new.ports[0].closed[0].from_h) == ([(0, 400), (10, 500)], 44)
    assert [(d.kind, d.from_h) for d in result.plan.disturbances] == [("slow", 64)]
    assert calls_of(result.plan)[0] == ("Alfa", 2, 10, 11, 36_000)


@pytest.mark.parametrize(
    ("to_h", "options", "message"),
    [(121, {}, "to its horizon"), (120, {}, "--extend"), (10, {"extend_h": -1}, "0 or more")],
)
def test_a_time_that_cannot_be_rolled_to_is_refused(to_h, options, message):
    with pytest.raises(InputError, match=message):
        rolled(tiny(), PLAN, to_h, **options)


def test_the_single_visit_rules_are_refused():
    with pytest.raises(InputError, match="continuous rules"):
        rolled(load_example("table1-10"), PLAN, 10)


def stocks(scenario: Scenario, outcome, hour):
    ports = {port.name for port in scenario.ports}
    return {(t.place, t.grade if t.place in ports else None): _stock_m3(t.stock, hour) for t in outcome.tanks}


@pytest.mark.parametrize("seed", range(30))
def test_rolling_a_random_plan_again_and_again_changes_nothing(seed):
    rng, (scenario, plan) = random.Random(seed), make(seed)
    first, whole, gone_h = scenario, audit(scenario, plan), 0
    for _ in range(4):
        to_h = rng.uniform(0, scenario.horizon_h) * rng.choice([0.02, 0.5])
        result, gone_h = rolled(scenario, plan, to_h), gone_h + to_h
        scenario, plan = result.scenario, result.plan
        assert (result.outcome.violations, result.changes) == ((), ())
        true = {storage.key: storage.record.stock_m3 for storage in storages(with_true_stocks(scenario))}
        if not whole.lost_production_m3 + whole.unmet_demand_m3:
            assert true == pytest.approx(stocks(first, whole, gone_h), abs=1)
        ahead = {(c.ship, c.place, round(c.start_h - gone_h, 2)) for c in whole.calls if c.moor_h >= gone_h}
        assert {(c.ship, c.place, round(c.start_h, 2)) for c in result.outcome.calls} == ahead


@pytest.mark.parametrize(("seed", "suffix"), list(enumerate([".xlsx", ".csv", ".json", ".toml"] * 2)))
def test_the_new_scenario_and_an_untouched_sheet_survive_every_format(tmp_path, seed, suffix):
    scenario, plan = make(seed)
    scenario = scenario.replace(barrels=seed > 3)
    result = rolled(scenario, plan, round(plan.ships[0].calls[0].start_h) + 1)
    save(result.scenario, tmp_path / f"new{suffix}")
    assert audit(load(tmp_path / f"new{suffix}"), result.plan).cost == pytest.approx(result.plan.cost)
    sheet = tmp_path / f"actuals{suffix.replace('toml', 'json')}"
    save_actuals(result.expected, sheet, scenario)
    actuals = load_actuals(sheet, scenario, plan)
    again = rolled(scenario, plan, result.to_h, *(actual.model_dump() for actual in actuals))
    assert (len(actuals), again.differences, again.scenario) == (len(result.expected), (), result.scenario)
