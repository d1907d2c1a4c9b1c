"""fgsp inside someone else's program."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import fgsp

WORK = """
tiny = fgsp.load_example("tiny")
plan = fgsp.solve(tiny, workers=1, work_limit=0.05)
assert round(fgsp.audit(tiny, plan).cost) == 50_000
assert fgsp.solve_seeds(tiny, 2, workers=2, work_limit=0.05).is_valid  # in other processes
"""
THEIRS = "import sim, cpsat_models\nassert (sim.WHOSE, cpsat_models.WHOSE) == ('theirs', 'theirs')\n"


def run(folder, script, name="script.py"):
    (folder / name).write_text(script)
    environment = os.environ | {"PYTHONPATH": str(Path(fgsp.__file__).parents[1])}
    done = subprocess.run([sys.executable, name], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_script_keeps_its_own_sim_and_cpsat_models(tmp_path):
    (tmp_path / "sim").mkdir()
    for name in ("sim/__init__.py", "sim/events.py", "cpsat_models.py"):
        (tmp_path / name).write_text("WHOSE = 'theirs'")
    run(tmp_path, f"import fgsp\n{WORK}{THEIRS}from sim.events import WHOSE")


@pytest.mark.parametrize(
    "start",
    [
        "import sys; sys.path.insert(0, 'lib')\n{}import fgsp",
        "import fgsp, sys; sys.path.insert(0, 'lib')\n{}",
    ],
)
def test_theirs_may_be_imported_before_or_after_fgsp(tmp_path, start):
    (tmp_path / "lib").mkdir()
    for name in ("sim", "cpsat_models"):
        (tmp_path / f"lib/{name}.py").write_text("WHOSE = 'theirs'")
    run(
        tmp_path,
        start.format(THEIRS)
        + "\nassert not fgsp.audit(fgsp.load_example('tiny'), fgsp.Plan(ships=[])).valid",
    )


def test_the_script_may_itself_be_called_sim(tmp_path):
    run(tmp_path, "import fgsp\nfgsp.audit(fgsp.load_example('tiny'), fgsp.Plan(ships=[]))", name="sim.py")


def test_with_no_clash_imports_are_left_alone():
    assert [finder for finder in sys.meta_path if finder.__module__.startswith("fgsp")] == []
