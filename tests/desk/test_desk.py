import errno
import json
import os
import pickle
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from typer.testing import CliRunner

from fgsp import Actual, InputError, audit, load, load_plan, save, save_plan
from fgsp._cli.app import app
from fgsp._desk import Desk, DeskMovedOn, NoValidPlan, filing, is_desk
from tests.operations.cases import CALLS, PLAN, QUICK, plan_of, tiny

SAMPLE = Path(__file__).parent / "format1"
OWNERS = [{"fpso": "Alfa", "name": "A", "share": 0.6}, {"fpso": "Alfa", "name": "B", "share": 0.4}]
CARGO = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 30, "to_h": 40, "late_cost_per_h": 100}
NAMED = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])
HIGH = [Actual(kind="stock", target="Alfa", volume_m3=97_000)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def desk():
    return Desk.start("desk", tiny(start="2027-01-04T00:00:00Z"), PLAN)


def files_in(path):
    return {file: file.read_bytes() for file in Path(path).rglob("*") if file.is_file()}


def run(line):
    return CliRunner().invoke(app, ["desk", *line.split()], catch_exceptions=False)


def test_a_morning_is_a_revision_of_ordinary_files(desk):
    before, new = files_in("desk"), desk.morning(36, HIGH, **QUICK)
    scenario = load(new.scenario_path)
    assert (new.number, new.kind, new.hour, scenario.fpsos[0].stock_m3) == (2, "morning", 36, 97_000)
    assert audit(scenario, load_plan(new.plan_path)).valid and new.valid
    assert audit(scenario, load_plan(new.schedule_path, scenario)).cost == pytest.approx(new.cost)
    assert "15 kn, was 10" in new.changes_path.read_text() and "97000" in new.news_path.read_text()
    assert (new.notices_path / "summary.html").is_file()
    assert before.items() <= files_in("desk").items() and desk.latest() == new


@pytest.mark.parametrize("charter", ["voyage", "time"])
def test_the_totals_and_the_plan_ahead_add_up_to_the_first_plan(charter):
    """The mornings fall at sea, mooring, pumping, and after the voyage. The lift is 4 h late."""
    scenario = tiny(
        fpso={"zone": "UK", "call_cost": 700},
        port={"zone": "EU"},
        tanker={"charter": charter, "count": 1, "fixed_cost": 5000, "idle_fuel_t_per_h": 0.1},
        cargoes=[CARGO | {"owner": "B"}],
        owners=OWNERS,
        eu_ets_price_per_t=90,
    )
    whole, desk = audit(scenario, NAMED), Desk.start("desk", scenario, NAMED)
    for hours in (36, 7, 4, 33):
        last = desk.morning(hours, **QUICK)
        ahead = audit(last.scenario, last.plan)
        for key in ("cost", "co2_t", "eu_ets_t", "fueleu_balance_t", "lifted_m3"):
            assert getattr(last.totals, key) + getattr(ahead, key) == pytest.approx(getattr(whole, key)), key
    assert (last.totals.delivered_m3, whole.costs.lateness) == (36_000, 400) and last.totals.eu_ets_t > 0
    assert [owner.position_m3 for owner in last.totals.owners] == [24_000, -20_000]


def test_a_lift_that_is_reported_late_is_paid_for_once():
    """It starts at 47, not 44: 7 h past its laycan. The ship arrived at 42, and is free at 53."""
    scenario = tiny(fpso={"call_cost": 700}, cargoes=[CARGO])
    desk = Desk.start("desk", scenario, NAMED)
    desk.morning(43, **QUICK)
    last = desk.morning(10, [Actual(kind="lift", target="L1", at_h=4)], **QUICK)
    assert last.totals.lifted_m3 == 36_000
    assert last.totals.cost == pytest.approx(12 * 1500 + 11 * 1000 + 700 + 7 * 100)


def test_oil_shut_in_is_counted_at_its_price():
    desk = Desk.start("desk", tiny(fpso={"shut_in_cost_per_m3": 2}, loss_discount_per_day=0.5), PLAN)
    news = [Actual(kind="off_hire", target="Aframax-1", from_h=0, to_h=50)]
    totals = desk.trial(50, news, **QUICK).totals
    assert (totals.lost_production_m3, totals.lifted_m3) == (1000, 0)
    assert (totals.cost, totals.co2_t) == (pytest.approx(2000), pytest.approx(0))


def test_back_restores_the_files_and_the_totals(desk):
    second = desk.morning(36, **QUICK)
    third = desk.morning(24, **QUICK)
    fourth = desk.back(2)
    assert (fourth.number, fourth.restores, fourth.hour, fourth.totals) == (4, 2, 36, second.totals)
    assert (fourth.scenario, fourth.plan, fourth.changed_calls) == (second.scenario, second.plan, 0)
    assert desk.morning(24, **QUICK).totals == third.totals
    with pytest.raises(InputError, match=r"no revision 9\. They run from 1 to 5"):
        desk.back(9)


def test_going_back_pairs_a_discharge_whose_lift_is_between_the_two_hours():
    calls = [call | {"volume_m3": 18_000} for call in CALLS]
    later = [call | {key: call[key] + 40 for key in ("depart_h", "start_h")} for call in calls]
    desk = Desk.start("desk", tiny(), plan_of(*calls, *later))
    desk.morning(52, [Actual(kind="eta", target="Aframax-1", eta_h=62.5)], **QUICK)
    assert desk.back(1).changed_calls == desk.revisions()[1].changed_calls > 0


def test_a_trial_saves_nothing_and_is_refused_once_the_desk_has_moved_on(desk):
    before, trial = files_in("desk"), pickle.loads(pickle.dumps(desk.trial(36, HIGH, **QUICK)))
    assert files_in("desk") == before
    assert desk.accept(trial, "High stock").note == "High stock"
    with pytest.raises(DeskMovedOn) as caught:
        desk.accept(trial)
    assert pickle.loads(pickle.dumps(caught.value)).latest == 2


def test_of_two_mornings_that_are_written_at_once_one_is_refused(desk, monkeypatch):
    trial, both_writing, results = desk.trial(36, **QUICK), threading.Barrier(2), []
    monkeypatch.setattr(filing, "notices", lambda *_, **__: both_writing.wait(60))

    def accept():
        try:
            results.append(desk.accept(trial).number)
        except DeskMovedOn:
            results.append("refused")

    threads = [threading.Thread(target=accept) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert set(results) == {2, "refused"} and sorted(os.listdir("desk")) == ["0001", "0002"]


@pytest.mark.parametrize("files_that_fit", [0, 2, 7])
def test_a_full_disk_leaves_the_desk_as_it_was(desk, monkeypatch, files_that_fit):
    trial, before, room = desk.trial(36, **QUICK), files_in("desk"), iter(range(files_that_fit))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match=r"No space left on device\. Nothing was changed"):
        desk.accept(trial)
    with pytest.raises(InputError, match="No space left"):
        Desk.start("other", tiny(), PLAN)
    assert files_in("desk") == before and os.listdir() == ["desk"] and os.listdir("desk") == ["0001"]


def test_a_kill_leaves_no_revision_and_the_next_one_clears_up(desk):
    script = (
        "import os, fgsp._desk as d; d.filing.notices = lambda *a, **k: os._exit(9); d.Desk('desk').back(1)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert len(os.listdir("desk")) == 2 and desk.latest().number == 1
    desk.back(1)
    assert sorted(os.listdir("desk")) == ["0001", "0002"]


def test_an_edit_must_pass_the_audit_and_keep_the_start(desk):
    early = plan_of(
        *(call | {"depart_h": call["depart_h"] - 2, "start_h": call["start_h"] - 2} for call in CALLS)
    )
    with pytest.raises(NoValidPlan):
        desk.save_plan(plan_of())
    with pytest.raises(InputError, match="does not start when revision 1 does"):
        desk.save_plan(early, scenario=tiny(start="2027-01-05T00:00:00Z"))
    edit = desk.save_plan(early, based_on=1)
    assert (edit.number, edit.kind, edit.changed_calls, edit.plan.status) == (2, "edit", 2, "feasible")
    with pytest.raises(DeskMovedOn):
        desk.save_plan(PLAN, based_on=1)


def test_news_is_kept_even_if_no_plan_can_be_valid(desk):
    lost = desk.morning(36, [Actual(kind="closed", target="Alfa", to_h=100)], **QUICK)
    assert not lost.valid and lost.scenario.fpsos[0].closed
    assert "NOT VALID" in run("log desk").stdout


def test_own_columns_survive_a_morning_and_going_back():
    save(tiny(), "fleet")
    table = Path("fleet/fpsos.csv")
    header, row = table.read_text(encoding="utf-8-sig").splitlines()
    table.write_text(f"{header},Radio\n{row},channel 9\n", encoding="utf-8")
    desk = Desk.start("desk", "fleet", PLAN)
    for revision in (desk.morning(6, **QUICK), desk.back(1)):
        assert "channel 9" in (revision.scenario_path / "fpsos.csv").read_text(encoding="utf-8")


def test_the_saved_sample_opens_elsewhere_and_goes_on():
    desk = Desk(shutil.copytree(SAMPLE, "moved"))
    assert [(r.kind, r.hour) for r in desk.revisions()] == [("start", 0), ("morning", 36)]
    assert desk.latest().totals.cost == pytest.approx(9000)
    assert desk.morning(40, **QUICK).totals.delivered_m3 == pytest.approx(39_000, abs=1)


def test_a_start_needs_an_unused_folder_and_rules_that_can_be_rolled(desk):
    Path("papers").mkdir()
    Path("papers/a.txt").touch()
    for name, message in (("desk", "a desk already"), ("papers", "in use"), ("papers/a.txt", "in use")):
        with pytest.raises(InputError, match=message):
            Desk.start(name, tiny(), PLAN)
    with pytest.raises(InputError, match="continuous rules"):
        Desk.start("other", tiny(rules="single-visit"))
    assert not is_desk("papers") and not is_desk("other")


@pytest.mark.parametrize("text", ["{", "[]", '{"format": 1}', '{"format": 1, "scenario_file": "../x.json"}'])
def test_a_damaged_record_is_named(desk, text):
    Path("desk/0001/revision.json").write_text(text)
    with pytest.raises(InputError, match=r"revision\.json.*Restore it"):
        desk.revisions()


def test_the_commands_give_the_latest_revision_as_json():
    save(tiny(), "s.json")
    save_plan(PLAN, "p.json")
    Path("bad.csv").write_text("kind,target,volume_m3\nstock,Alpha,1\n")
    lines = ["start d s.json p.json", "morning d --to 6 --trial", "morning d --to 6", "back d 1", "log d"]
    results = [json.loads(run(f"{line} --json").stdout) for line in lines]
    assert [result["revision"] for result in results] == [1, 1, 2, 3, 3]
    assert all(audit(load(result["scenario"]), load_plan(result["plan"])).valid for result in results)
    assert run("morning d --to 6 --blank-news news.xlsx").exit_code == 0
    with pytest.raises(InputError, match="row 2"):
        run("morning d --to 6 --news bad.csv")
    assert Desk("d").latest().number == 3
    assert json.loads(run("morning d --to 6 --news news.xlsx --json").stdout)["differences"] == []
