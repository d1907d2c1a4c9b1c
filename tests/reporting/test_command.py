import json
import subprocess
import sys

from fgsp._io.plans import save_plan
from fgsp._io.scenarios import save
from tests.reporting.cases import tiny


def run_report(folder, case, *options):
    save(case[0], folder / "scenario.json")
    save_plan(case[1], folder / "plan.json")
    command = [sys.executable, "-m", "fgsp", "report", "scenario.json", "plan.json", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_a_valid_plan(tmp_path):
    done = run_report(tmp_path, tiny(), "-o", "page.html", "--json", "--barrels")
    assert done.returncode == 0
    assert json.loads(done.stdout).items() >= {"report": "page.html", "valid": True, "cost": 50_000}.items()
    assert "226,433" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_plan_that_fails_exits_1_and_still_gets_its_page(tmp_path):
    done = run_report(tmp_path, tiny(start_h=54), "-o", "page.html")
    assert done.returncode == 1
    assert "FAILS the audit" in done.stdout
    assert "This plan fails the audit" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_page_is_not_written_over_the_plan(tmp_path):
    done = run_report(tmp_path, tiny(), "-o", "plan.json")
    assert done.returncode == 2
    assert "plan.html" in done.stderr
    assert json.loads((tmp_path / "plan.json").read_text())["ships"]
