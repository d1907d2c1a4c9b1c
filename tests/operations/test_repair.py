import csv
import random

import pytest

from fgsp import audit, save_plan
from fgsp._operations.repairing.hint import repair_hint
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.refitting import restowed
from tests.operations.cases import CALLS, PLAN, calls_of, plan_of, repaired, tiny
from tests.operations.editing import cases as editing
from tests.planted import make

LIFT, DISCHARGE = CALLS


def edited(folder, scenario, edit, plan=PLAN):
    """The schedule as CSV, with `edit` applied to its list of rows."""
    path = folder / "schedule.csv"
    save_plan(plan, path, scenario)
    with path.open(encoding="utf-8-sig") as file:
        reader = csv.DictReader(file)
        rows = list(reader)
    edit(rows)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, reader.fieldnames)
        writer.writeheader()
        writer.writerows(rows)
    return path


def first_row(**cells):
    names = {"start": "Start (h)", "volume": "Volume (m3)", "ship": "Ship", "knots": "Speed (kn)"}
    return lambda rows: rows[0].update({names[key]: value for key, value in cells.items()})


@pytest.mark.parametrize(
    ("cells", "calls"),
    [
        ({"start": 47}, [("Alfa", 33, 10, 47, 36_000), ("Port", 53, 10, 67, 36_000)]),
        ({"start": 20}, [("Alfa", 6, 10, 20, 36_000), ("Port", 26, 10, 40, 36_000)]),
        ({"start": 11}, [("Alfa", 1, 15, 11, 36_000), ("Port", 17, 10, 31, 36_000)]),
        ({"volume": 48_000}, [("Alfa", 30, 10, 44, 48_000), ("Port", 52, 10, 66, 48_000)]),
        ({"knots": 15}, [("Alfa", 30, 15, 44, 36_000), ("Port", 50, 10, 64, 36_000)]),
    ],
)
def test_one_cell_is_kept_and_the_rest_made_to_fit(tmp_path, cells, calls):
    result = repaired(tiny(), edited(tmp_path, tiny(), first_row(**cells)))
    assert (result.valid, calls_of(result.plan)) == (True, calls)


def test_a_lift_given_to_another_ship_takes_its_discharge_along(tmp_path):
    scenario = tiny(tanker={"count": 2})
    result = repaired(scenario, edited(tmp_path, scenario, first_row(ship="Aframax-2")))
    assert (result.valid, [ship.name for ship in result.plan.ships]) == (True, ["Aframax-2"])
    assert result.plan.cost == pytest.approx(50_000)


def test_an_added_row_needs_only_ship_place_start_and_volume(tmp_path):
    row = {"Ship": "Aframax-1", "Place": "Alfa", "Start (h)": 100, "Volume (m3)": 18_000}
    result = repaired(tiny(), edited(tmp_path, tiny(), lambda rows: rows.append(row)))
    assert result.valid
    assert calls_of(result.plan)[2:] == [("Alfa", 86, 10, 100, 18_000), ("Port", 103, 10, 117, 18_000)]


def test_a_smaller_volume_brings_a_second_lift(tmp_path):
    result = repaired(tiny(), edited(tmp_path, tiny(), first_row(volume=24_000)))
    lifts = [call[4] for call in calls_of(result.plan) if call[0] == "Alfa"]
    assert (result.valid, len(lifts), 24_000 in lifts) == (True, 2, True)


def test_a_pinned_lift_with_no_discharge_gets_one():
    result = repaired(tiny(), plan_of(LIFT | {"pinned": True}))
    assert (result.valid, calls_of(result.plan)) == (True, calls_of(PLAN))
    assert result.plan.ships[0].calls[0].pinned


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"start": 5}, "could start at hour 10.0 at the soonest"),
        ({"volume": 120_000}, "120,000"),
        ({"start": 130}, "horizon"),
        ({"knots": 12}, "its speeds are 10, 15"),
    ],
)
def test_an_edit_that_cannot_be_kept_is_explained(tmp_path, cells, reason):
    result = repaired(tiny(), edited(tmp_path, tiny(), first_row(**cells)))
    assert (result.valid, result.plan.status) == (False, "unknown")
    assert reason in " ".join(result.reasons)


def test_a_part_of_the_solver_that_fails_is_named_beside_the_reasons(tmp_path, monkeypatch):
    monkeypatch.setattr("fgsp._solvers.continuous.retiming.retime.retime", lambda *_: 1 / 0)
    result = repaired(tiny(), edited(tmp_path, tiny(), first_row(start=5)))
    assert result.reasons
    assert result.plan.notes[-1].startswith("Retiming was given up")


def test_a_lift_moved_to_before_its_oil_is_made_is_refused_for_want_of_oil():
    early = plan_of(CALLS[0] | {"start_h": 5, "volume_m3": 90_000, "pinned": True}, CALLS[1])
    # 76,000 m³, and 500 an hour until pumping ends at hour 20.
    assert "Alfa has only 86,000 m³ to lift by then" in repaired(tiny(), early).reasons[0]


def test_an_hour_at_night_is_refused_with_its_cause(tmp_path):
    scenario = tiny(fpso={"mooring_from_hour": 6, "mooring_to_hour": 18})
    [reason, *_] = repaired(scenario, edited(tmp_path, scenario, first_row(start=26))).reasons
    assert "could start at hour 32.0 at the soonest" in reason and "mooring hours" in reason


def test_the_first_obstacle_is_named_as_well_as_the_last(tmp_path):
    daylight, off_hire = {"mooring_from_hour": 6, "mooring_to_hour": 18}, [{"from_h": 0, "to_h": 12}]
    scenario = tiny(fpso=daylight, tanker={"off_hire": off_hire})
    [reason, *_] = repaired(scenario, edited(tmp_path, scenario, first_row(start=16))).reasons
    assert "(off hire, then outside the mooring hours of Alfa)" in reason


def test_in_a_plan_with_no_record_of_edits_a_lift_out_of_step_is_the_edit():
    assert calls_of(repaired(tiny(), plan_of(LIFT | {"start_h": 47}, DISCHARGE)).plan)[0][3] == 47
    assert not repaired(tiny(), plan_of(LIFT | {"start_h": 5}, DISCHARGE)).valid


def test_a_valid_plan_is_left_alone():
    slack = plan_of(LIFT | {"depart_h": 10}, DISCHARGE)
    result = repaired(tiny(), slack)
    assert (result.valid, result.changes, result.plan.ships) == (True, (), slack.ships)


def test_the_audit_promises_only_a_repair_that_works():
    def hint(*calls):
        return repair_hint(tiny(), plan_of(*calls), audit(tiny(), plan_of(*calls)))

    assert "fixes this" in hint(LIFT)
    assert "says why it cannot" in hint(LIFT | {"start_h": 5}, DISCHARGE)
    assert (hint(*CALLS), hint()) == (None, None)


@pytest.mark.parametrize("seed", range(8))
def test_a_pinned_edit_of_a_random_plan_is_kept_or_refused(seed):
    rng, (scenario, plan) = random.Random(seed), make(seed)
    fpsos, data = {fpso.name for fpso in scenario.fpsos}, plan.model_dump()
    ship, lift = rng.choice([(s, c) for s in data["ships"] for c in s["calls"] if c["place"] in fpsos])
    lift.update(start_h=lift["start_h"] + rng.uniform(-3, 3), pinned=True)
    result = repaired(scenario, type(plan).model_validate(data), work_limit=0.02)
    outcome = audit(scenario, result.plan)
    wanted = (
        ship["name"],
        lift["place"],
        pytest.approx(lift["start_h"], abs=0.01),
        pytest.approx(lift["volume_m3"]),
    )
    is_kept = wanted in [(c.ship, c.place, c.start_h, c.volume_m3) for c in outcome.calls]
    assert (outcome.valid and is_kept) if result.valid else result.reasons


def test_a_cargo_with_a_blank_start_is_lifted_when_its_new_ship_is_free(tmp_path):
    scenario = editing.scenario(alfa={"shut_in_cost_per_m3": 150}, cargo={"from_h": 40, "to_h": 120})
    path = tmp_path / "edited.csv"
    rows = ["A,Aframax,Alfa,30,10,44,60000,", "A,Aframax,Port,52,10,66,60000,", "A,Aframax,Bravo,,,,,C1"]
    rows += ["B,Aframax,Alfa,126,10,140,60000,", "B,Aframax,Port,148,10,162,60000,"]
    path.write_text("\n".join(["ship,tanker,place,depart_h,knots,start_h,volume_m3,cargo", *rows]))
    result = repaired(scenario, path)
    assert result.valid
    assert result.outcome.lost_production_m3 == 0
    assert [call.place for call in result.plan.ships[0].calls] == ["Alfa", "Port", "Bravo", "Port"]


@pytest.mark.parametrize(
    "present", [{"at_h": 80}, {"disturbances": [{"kind": "delay", "target": "B", "from_h": 80, "hours": 1}]}]
)
def test_the_past_stays(present):
    # The oil for so large a lift is there only if the first one, which is over, is made smaller.
    first, second = editing.voyage("Alfa", 44), editing.voyage("Alfa", 140, 110_000)
    second[0]["pinned"], second[1]["volume_m3"] = True, 60_000
    plan = editing.plan_of(A=first, B=second).replace(**present)
    result = repaired(editing.scenario(alfa={"capacity_m3": 150_000}, cargoes=[]), plan)
    assert not result.valid
    assert result.plan.ships[0].calls[:2] == plan.ships[0].calls


def test_an_added_discharge_goes_to_a_port_that_allows_the_cargo():
    scenario = editing.scenario(port={"max_cargo_m3": 50_000}, cargoes=[], horizon_h=150)
    plan = editing.plan_of(A=editing.voyage("Alfa", 44)[:1])
    [stowed] = restowed(scenario, plan, Kept()).ships
    assert [call.place for call in stowed.calls] == ["Alfa", "Far"]


def test_an_added_discharge_avoids_a_barred_passage():
    scenario = editing.scenario(passages=[{"from": "Alfa", "to": "Port", "barred": True}], cargoes=[])
    [stowed] = restowed(scenario, editing.plan_of(A=editing.voyage("Alfa", 44)[:1]), Kept()).ships
    assert [call.place for call in stowed.calls] == ["Alfa", "Far"]
