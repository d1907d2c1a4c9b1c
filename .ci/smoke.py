"""A short use of every dependency, by the fgsp that is installed beside this Python, in an empty folder."""

import contextlib
import json
import re
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

import fgsp

FGSP = Path(sys.executable).with_name("fgsp")


def run(words: str, status: int = 0) -> str:
    command = [FGSP, *words.split()]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode != status or "Traceback" in done.stderr:
        sys.exit(f"fgsp {words}: exit status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def check_usage() -> None:
    assert "--time-limit" in run("solve --help")
    for mistake in ("solve", "report a.json b.json", "solve a.json --pricing none", "solv"):
        run(mistake, status=2)


def check_files() -> None:
    run("init fleet.xlsx")
    run("check fleet.xlsx")
    json.loads(run("schema"))
    scenario = fgsp.load_example("operator-8").replace(carbon_tax_per_t=0.1 + 0.2)  # all 17 digits
    for name in ("s.xlsx", "s.toml", "s.json"):
        fgsp.save(scenario, name)
        assert fgsp.load(name) == scenario, name


def check_solving() -> None:
    run("example tiny")
    plan = json.loads(run("solve tiny.json --time-limit 20 -o plan.xlsx --json"))
    assert abs(plan["cost"] - 50_000) < 5, plan
    assert "Valid" in run("audit tiny.json plan.xlsx")
    run("report tiny.json plan.xlsx -o report.html")
    run("example table1-10")
    assert json.loads(run("solve table1-10.json --json"))["status"] == "optimal"
    run("example santos-6")
    run("distances santos-6.json -o sea.json")


def check_desk_and_board() -> None:
    run("desk start desk tiny.json plan.xlsx")
    assert json.loads(run("desk morning desk --to 12 --json"))["revision"] == 2
    fetch = build_opener(ProxyHandler({})).open
    with subprocess.Popen([FGSP, "board", "desk", "--no-browser", "--json"], stdout=subprocess.PIPE) as board:
        try:
            url = json.loads(board.stdout.readline())["url"]
            files = re.findall(r'(?:src|href)="([^"#:]+)"', fetch(url).read().decode())
            assert files and all(fetch(urljoin(url, name)).read() for name in files)
        finally:
            board.terminate()


def check_beside_another_sim() -> None:
    Path("guest").mkdir()
    Path("guest/sim.py").write_text(
        "import fgsp\ntiny = fgsp.load('tiny.json')\n"
        "assert fgsp.audit(tiny, fgsp.load_plan('plan.xlsx', tiny)).valid"
    )
    subprocess.run([sys.executable, "guest/sim.py"], check=True)


def check_compiling() -> None:
    """Both solvers, which also leaves no compiler running in an environment that is about to be removed."""
    for solver, example in (("single_visit", "table1-10"), ("continuous", "santos-6")):
        import_module(f"fgsp._solvers.{solver}.compiled").KERNELS.compile()
        assert fgsp.solve(fgsp.load_example(example), time_limit_s=10).is_valid


if __name__ == "__main__":
    checks = [
        check_usage,
        check_files,
        check_solving,
        check_desk_and_board,
        check_beside_another_sim,
        check_compiling,
    ]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for check in checks:
            check()
    print(f"Python {sys.version.split()[0]}: the installed fgsp works")
