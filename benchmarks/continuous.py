"""The continuous rules: `python -m benchmarks.continuous [quality|long|cpsat|scale|replan|cold]...`"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import EXAMPLES, accepted, fgsp, header, reference_cost, result_path, row

LIMITS_S = {"tiny": 3, "santos-6": 10, "norway-13": 45, "supply-10": 45, "santos-25": 45, "brazil-40": 45}
LARGE = ("santos-25", "brazil-40")
SEEDS = (1, 2, 3)


def _table(limits_s: dict[str, int], *flags: str) -> None:
    header(
        "scenario", "limit s", "took s", "cost", "against reference", "by seed", "gap", "peak MB", "checked"
    )
    for name, limit_s in limits_s.items():
        scenario, runs = EXAMPLES / f"{name}.json", []
        for seed in SEEDS:
            plan = result_path(f"{name}-{limit_s}s-{seed}{''.join(flags)}.json")
            run = fgsp(
                "solve", scenario, "--time-limit", limit_s, "--seed", seed, "-o", plan, "--json", *flags
            )
            runs.append((run, plan))
        costs, reference = [run.json["cost"] for run, _ in runs], reference_cost(name) or float("nan")
        median, plan = sorted(runs, key=lambda item: item[0].json["cost"])[len(runs) // 2]
        if limit_s == LIMITS_S[name] and not flags:
            shutil.copy(plan, result_path(f"{name}.json"))
        row(
            name,
            limit_s,
            f"{statistics.median(run.seconds for run, _ in runs):.1f}",
            f"{median.json['cost']:,.0f}",
            f"{median.json['cost'] / reference - 1:+z.2%}",
            ", ".join(f"{cost / reference - 1:+z.2%}" for cost in costs),
            "optimal" if median.json["status"] == "optimal" else f"{median.json['gap']:.1%}",
            f"{max(run.peak_mb for run, _ in runs):.0f}",
            "yes" if all(accepted(scenario, plan) for _, plan in runs) else "NO",
        )


def quality() -> None:
    _table(LIMITS_S)


def long() -> None:
    _table(dict.fromkeys(LARGE, 300))


def cpsat() -> None:
    """The search alone, to set beside `quality`."""
    _table({name: LIMITS_S[name] for name in ("santos-6", "supply-10", "santos-25")}, "--search-only")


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
    data = json.loads((EXAMPLES / "brazil-40.json").read_text(encoding="utf-8"))
    for times in (1, 10):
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


def replan() -> None:
    scenario, plan = EXAMPLES / "santos-25.json", result_path("santos-25.json")
    if not plan.exists():
        fgsp("solve", scenario, "--time-limit", 45, "-o", plan)
    hours: Counter[str] = Counter()
    planned = fgsp("audit", scenario, plan, "--json").json
    for call in planned["calls"]:
        hours[call["ship"]] += call["end_h"] - call["depart_h"]
    ((busiest, _),) = hours.most_common(1)
    run = fgsp(
        "replan", scenario, plan, "--at", 120, "--out", f"{busiest}:120-216", "--time-limit", 30, "--json"
    )
    header(f"santos-25, {busiest} out from hour 120 to 216", "lost m³", "cost", "CO2 t", "valid")
    for title, result in (
        ("undisturbed", planned),
        ("doing nothing", run.json["doing_nothing"]),
        ("replanned", run.json),
    ):
        row(
            title,
            *(f"{result[key]:,.0f}" for key in ("lost_production_m3", "cost", "co2_t")),
            result["valid"],
        )
    print(f"\n{run.seconds:.1f} s; calls {dict(Counter(change['kind'] for change in run.json['changes']))}")


@contextmanager
def _empty_cache() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, FGSP_CACHE_DIR=cache):
        yield
        # The background compiler must not run on into the next measurement.
        while len(list(Path(cache).glob("*/claimed"))) > len(list(Path(cache).glob("*/done"))):
            time.sleep(0.2)


def cold() -> None:
    """With nothing compiled: first solves, then the compilers alone."""
    header("with an empty cache", "s", "against reference")
    for name, *flags in (("table1-10",), ("santos-6",), ("santos-6", "--search-only")):
        with _empty_cache():
            run = fgsp("solve", EXAMPLES / f"{name}.json", "--json", *flags)
        over = run.json["cost"] / (reference_cost(name) or float("nan")) - 1
        row(" ".join(("first solve of", name, *flags)), f"{run.seconds:.1f}", f"{over:+z.2%}")
    for solver in ("single_visit", "continuous"):
        code, began = (
            f"from fgsp._solve.{solver}.compiled import KERNELS; KERNELS.compile()",
            time.monotonic(),
        )
        with _empty_cache():
            subprocess.run([sys.executable, "-c", code], check=True)
        row(f"compiling the {solver.replace('_', '-')} kernels", f"{time.monotonic() - began:.1f}", "")
    row("fgsp --help", f"{statistics.median(fgsp('--help').seconds for _ in range(5)):.2f}", "")


if __name__ == "__main__":
    from fgsp._solvers.continuous.compiled import KERNELS

    KERNELS.compile()
    parts = {part.__name__: part for part in (quality, long, cpsat, scale, replan, cold)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
