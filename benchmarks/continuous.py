"""The continuous rules: `python -m benchmarks.continuous [PART]...`, of those listed at the foot.

FGSP_SEEDS sets the number of seeds.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import SHARED, accepted, compile_all, fgsp, header, reference_cost, result_path, row

LIMITS_S = {"tiny": 3, "santos-6": 10, "norway-13": 45, "supply-10": 45, "santos-25": 45, "brazil-40": 45}
PROGRAMME_LIMITS_S = {"operator-8": 30, "cargoes-25": 45, "grades-25": 45}
CASES = (
    *("drydock", "last-lift", "three-closures", "via-port", "thirteen-stops"),
    *("export-window", "fixed-cost", "extra-port", "no-slack", "dear-type"),
)
SEEDS = tuple(range(1, 1 + int(os.environ.get("FGSP_SEEDS", 3))))


def _files(name: str) -> tuple[Path, Path]:
    """The scenario, and the plan to compare with."""
    if name in CASES:
        return SHARED / "cases" / name / "scenario.json", SHARED / "cases" / name / "plan.json"
    if name in PROGRAMME_LIMITS_S:
        return SHARED / "programme" / f"{name}.json", SHARED / "programme" / f"{name}.plan.json"
    return SHARED / "scenarios" / f"{name}.json", SHARED / "plans" / f"{name}.json"


def _table(limits_s: dict[str, int], *flags: str) -> None:
    titles = ("limit s", "took s", "first valid s", "cost", "against reference", "by seed", "gap", "peak MB")
    header("scenario", *titles, "checked")
    for name, limit_s in limits_s.items():
        (scenario, known), runs = _files(name), []
        for seed in SEEDS:
            plan = result_path(f"{name}-{limit_s}s-{seed}{''.join(flags)}.json")
            run = fgsp(
                "solve", scenario, "--time-limit", limit_s, "--seed", seed, "-o", plan, "--json", *flags
            )
            runs.append((run, plan))
        costs, reference = [run.json["cost"] for run, _ in runs], json.loads(known.read_text())["cost"]
        median, plan = sorted(runs, key=lambda item: item[0].json["cost"])[len(runs) // 2]
        if not flags:
            shutil.copy(plan, result_path(f"{name}.json"))
        row(
            name,
            limit_s,
            f"{statistics.median(run.seconds for run, _ in runs):.1f}",
            "" if name in CASES else _first_valid_s(scenario),
            f"{median.json['cost']:,.0f}",
            f"{median.json['cost'] / reference - 1:+z.2%}",
            ", ".join(f"{cost / reference - 1:+z.2%}" for cost in costs),
            f"{median.json['gap']:.1%}" if median.json["status"] == "feasible" else median.json["status"],
            f"{max(run.peak_mb for run, _ in runs):.0f}",
            "yes" if all(accepted(scenario, plan) for _, plan in runs) else "NO",
        )


def quality() -> None:
    _table(LIMITS_S)


def programme() -> None:
    _table(PROGRAMME_LIMITS_S)


def charter() -> None:
    """operator-8 as it is, and planned as if the same ships were hired by the voyage."""
    scenario, on_voyage = _files("operator-8")[0], result_path("operator-8-voyage-hire.json")
    data = json.loads(scenario.read_text(encoding="utf-8"))
    on_voyage.write_text(json.dumps(data | {"tankers": [t | {"charter": "voyage"} for t in data["tankers"]]}))
    plans = {"time charter": result_path("operator-8.json"), "voyage hire": result_path("voyage-hire.json")}
    if not plans["time charter"].exists():
        fgsp("solve", scenario, "--time-limit", 30, "-o", plans["time charter"])
    fgsp("solve", on_voyage, "--time-limit", 30, "-o", plans["voyage hire"])
    header("planned for", "mean knots", "CO2 t as planned", "CO2 t on time charter", "cost on time charter")
    for (title, plan), own in zip(plans.items(), (scenario, on_voyage), strict=True):
        planned, paid = (fgsp("audit", world, plan, "--json").json for world in (own, scenario))
        knots = sum(c["nm"] for c in paid["calls"]) / sum(c["nm"] / c["knots"] for c in paid["calls"])
        row(
            title,
            f"{knots:.1f}",
            *(f"{figure:,.0f}" for figure in (planned["co2_t"], paid["co2_t"], paid["cost"])),
        )


def cases() -> None:
    _table(dict.fromkeys(CASES, 6))


def cases_without_cpsat() -> None:
    _table(dict.fromkeys(CASES, 6), "--search-only")


def _first_valid_s(scenario: Path) -> str:
    """From the launch to the progress line that first shows a cost."""
    command, began = [sys.executable, "-m", "fgsp", "solve", scenario], time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        found = any("best cost" in line for line in process.stderr)
        seconds = time.monotonic() - began
        process.kill()
    return f"{seconds:.1f}" if found else "none"


def scale() -> None:
    header("brazil-40, days", "calls", "first valid plan s", "gap at 30 s", "took s", "peak MB", "checked")
    data = json.loads(_files("brazil-40")[0].read_text(encoding="utf-8"))
    for times in (10,):
        scenario, plan = result_path(f"brazil-40-x{times}.json"), result_path(f"brazil-40-x{times}-plan.json")
        scenario.write_text(json.dumps(data | {"horizon_h": times * data["horizon_h"]}))
        run = fgsp("solve", scenario, "--time-limit", 30, "-o", plan, "--json")
        row(
            times * data["horizon_h"] // 24,
            sum(len(ship["calls"]) for ship in run.json["ships"]),
            _first_valid_s(scenario),
            f"{run.json.get('gap') or float('nan'):.1%}",
            f"{run.seconds:.1f}",
            f"{run.peak_mb:.0f}",
            "yes" if accepted(scenario, plan) else "NO",
        )


@contextmanager
def _empty_cache() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, FGSP_CACHE_DIR=cache):
        yield
        # The background compiler must not run on into the next measurement.
        while any(Path(cache).glob("*/claimed")):
            time.sleep(0.2)


def cold() -> None:
    """With nothing compiled: first solves, then the compilers alone."""
    header("with an empty cache", "s", "against reference")
    for name, *flags in (("table1-10",), ("santos-6",)):
        with _empty_cache():
            run = fgsp("solve", _files(name)[0], "--json", *flags)
        over = run.json["cost"] / (reference_cost(name) or float("nan")) - 1
        row(" ".join(("first solve of", name, *flags)), f"{run.seconds:.1f}", f"{over:+z.2%}")
    for solver in ("single_visit", "continuous"):
        code, began = (
            f"from fgsp._solvers.{solver}.compiled import KERNELS; KERNELS.compile()",
            time.monotonic(),
        )
        with _empty_cache():
            subprocess.run([sys.executable, "-c", code], check=True)
        row(f"compiling the {solver.replace('_', '-')} kernels", f"{time.monotonic() - began:.1f}", "")
    row("fgsp --help", f"{statistics.median(fgsp('--help').seconds for _ in range(5)):.2f}", "")


if __name__ == "__main__":
    compile_all()
    parts = {
        part.__name__: part for part in (quality, programme, charter, cases, cases_without_cpsat, scale, cold)
    }
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
