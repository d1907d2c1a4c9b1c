"""Timing whole fgsp processes, and checking their plans with the reference checker."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
SHARED = Path(os.environ.get("FGSP_SHARED", ROOT.parent / "shared"))
RESULTS = ROOT / "benchmarks" / "results"


@dataclass(frozen=True)
class Timed:
    seconds: float
    peak_mb: float
    status: int
    stdout: str
    stderr: str

    @property
    def json(self) -> Any:
        return json.loads(self.stdout)


def compile_all() -> None:
    """The kernels, and the bytecode that an install has, so that no timed process makes either."""
    from fgsp._solvers.continuous.compiled import KERNELS

    KERNELS.compile()
    for package in ("fgsp", "sim", "cpsat_models"):
        compileall.compile_dir(ROOT / package, quiet=1)


def fgsp(*arguments: object) -> Timed:
    """Run the command line in a process of its own."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began = time.monotonic()
        process = subprocess.Popen(
            [sys.executable, "-m", "fgsp", *map(str, arguments)], stdout=out, stderr=err
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        return Timed(seconds, usage.ru_maxrss / 1024, process.returncode, out.read(), err.read())


def accepted(scenario: Path, plan: Path) -> bool:
    """Whether the reference checker finds the plan valid and its cost true."""
    command = [sys.executable, SHARED / "tools" / "check_plan.py", scenario, plan]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def reference_cost(name: str) -> float | None:
    path = SHARED / "plans" / f"{name}.json"
    return json.loads(path.read_text())["cost"] if path.exists() else None


def result_path(name: str) -> Path:
    RESULTS.mkdir(exist_ok=True)
    return RESULTS / name


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*("---" for _ in titles))


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
