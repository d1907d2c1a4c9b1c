import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from fgsp._auditing.replay import audit
from fgsp._io.examples import load_example
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import save
from tests.parallel.tasks import wait_until


@pytest.fixture
def fgsp_command(tmp_path, monkeypatch):
    """Runs the command line in a process of its own, in an empty folder, 80 columns wide."""
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("PYTHONUTF8", "1")

    def run(*arguments):
        command = [sys.executable, "-m", "fgsp", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120)

    return run


def test_json_is_alone_on_standard_output_and_is_the_saved_plan(fgsp_command, tiny, tmp_path):
    save(tiny, tmp_path / "tiny.json")
    done = fgsp_command("solve", "tiny.json", "--json", "-o", "plan.json", "--seeds", 2, "--workers", 2)
    plan = json.loads(done.stdout)
    assert (done.returncode, plan["status"], plan["cost"]) == (0, "optimal", pytest.approx(50_000, rel=1e-4))
    assert plan == json.loads((tmp_path / "plan.json").read_text())
    assert "Seeds solved: 2 of 2" in done.stderr


def test_hostile_and_long_names_stay_text_within_80_columns(fgsp_command, tiny, tmp_path):
    hostile = tiny.replace(
        start="2027-01-04T00:00:00Z",
        fpsos=[tiny.fpsos[0].replace(name="[/red]")],
        ports=[tiny.ports[0].replace(name="Terminal " + "W" * 70)],
        tankers=[tiny.tankers[0].replace(name="[bold]:ship:")],
    )
    save(hostile, tmp_path / "s.json")
    done = fgsp_command("solve", "s.json", "--barrels", "--dates", "--margin", 10, "-o", "plan.csv")
    assert done.returncode == 0, done.stderr
    for text in (
        "[/red]",
        "[bold]:ship:-1",
        "bbl",
        " Jan ",
        "Hire",
        "CO2 76.9 t",
        "margin of 10 h costs",
        "Valid",
    ):
        assert text in done.stdout
    assert done.stdout.count("W") == 70
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert audit(hostile, load_plan(tmp_path / "plan.csv", hostile)).valid


def test_a_plan_that_shuts_in_exits_1_and_is_not_called_valid(fgsp_command, tiny, tmp_path):
    save(tiny.replace(fpsos=[tiny.fpsos[0].replace(stock_m3=99_000)]), tmp_path / "s.json")
    done = fgsp_command("solve", "s.json", "--time-limit", 5)
    assert done.returncode == 1
    assert "NOT VALID" in done.stdout
    assert "Alfa" in done.stdout
    assert "Valid:" not in done.stdout


def test_a_result_without_ships_leaves_the_plan_file_alone(fgsp_command, tiny, tmp_path):
    full_at_hour_2 = [tiny.fpsos[0].replace(stock_m3=99_000)]
    save(tiny.replace(rules="single-visit", fpsos=full_at_hour_2), tmp_path / "s.json")
    (tmp_path / "plan.json").write_text("last month's")
    done = fgsp_command("solve", "s.json", "-o", "plan.json", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")
    assert (tmp_path / "plan.json").read_text() == "last month's"


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        (("-o", "plan.txt"), ".json, .xlsx or .csv"),
        (("-o", "tiny.json"), "tiny.json"),
        (("--work-limit", "-1"), "above 0"),
    ],
)
def test_bad_usage_exits_2_before_the_search(fgsp_command, tiny, tmp_path, arguments, mend):
    save(tiny, tmp_path / "tiny.json")
    done = fgsp_command("solve", "tiny.json", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: ")
    assert mend in done.stderr


def test_the_scenarios_margin_and_units_hold_unless_a_flag_says_otherwise(fgsp_command, tiny, tmp_path):
    save(tiny.replace(margin_h=10, barrels=True), tmp_path / "s.json")
    solve = ("solve", "s.json", "--workers", 1, "--work-limit", 0.05, "--search-only")
    shown = fgsp_command(*solve).stdout
    assert ("margin of 10 h" in shown, "bbl" in shown) == (True, True)
    shown = fgsp_command(*solve, "--margin", 0, "--m3").stdout
    assert ("margin of" in shown, "bbl" in shown, "Valid" in shown) == (False, False, True)


def test_a_job_past_the_limit_is_refused_in_the_users_units(fgsp_command, tiny, tmp_path):
    thimble = tiny.tankers[0].replace(capacity_m3=10, count=None)
    fpsos = [tiny.fpsos[0].replace(mooring_h=0, transfer_h=0)]
    save(tiny.replace(horizon_h=8760, tankers=[thimble], fpsos=fpsos), tmp_path / "s.json")
    done = fgsp_command("solve", "s.json", "--barrels")
    assert done.returncode == 2
    assert done.stderr.startswith("error: s.json: This job is too large")
    assert "holds 63 bbl" in done.stderr


def test_a_leg_over_land_is_warned_of(fgsp_command, tiny, tmp_path):
    def moved(place, lon):
        return [place.replace(x_nm=None, y_nm=None, lat=28, lon=lon)]

    across_florida = tiny.replace(fpsos=moved(tiny.fpsos[0], -83.2), ports=moved(tiny.ports[0], -80.2))
    save(across_florida, tmp_path / "s.json")
    done = fgsp_command("solve", "s.json", "--json", "--workers", 1, "--work-limit", 0.05)
    assert json.loads(done.stdout)["ships"]
    assert done.stderr.startswith("warning: 1 leg crosses land")


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("seeds", "request_to_stop"), [(1, "SIGTERM"), (2, "SIGINT")])
def test_a_request_to_stop_prints_and_saves_the_best_plan(tmp_path, seeds, request_to_stop):
    scenario = load_example("santos-25")
    save(scenario, tmp_path / "s.json")
    command = [sys.executable, "-m", "fgsp", "solve", "s.json", "-o", "plan.json", "--time-limit", "600"]
    command += ["--seeds", str(seeds), "--workers", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        workers = []
        if seeds == 1:
            assert any(b"best cost" in line for line in process.stderr)
        else:
            wait_until(lambda: len(psutil.Process(process.pid).children()) == 2)
            workers = psutil.Process(process.pid).children()
            wait_until(lambda: any(worker.cpu_times().user > 3 for worker in workers))
        process.send_signal(getattr(signal, request_to_stop))
        printed, _ = process.communicate(timeout=60)
    assert process.returncode == 130
    assert b"interrupted" in printed
    assert b"Valid" in printed
    assert not any(worker.is_running() for worker in workers)
    plan = load_plan(tmp_path / "plan.json")
    assert plan.stopped == "interrupted"
    assert audit(scenario, plan).valid
