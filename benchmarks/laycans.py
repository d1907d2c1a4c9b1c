"""Programmes where laycans decide: `python -m benchmarks.laycans [PART]... [--only TEXT] [--limit S]`

The parts are listed at the foot. FGSP_SEEDS sets the number of seeds. `--only` keeps the rows with that text
in their name, and `--limit` replaces every time limit.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.continuous import SEEDS
from benchmarks.copies import scenario_copies
from benchmarks.harness import SHARED, Timed, accepted, compile_all, fgsp, header, result_path, row
from fgsp import load, solve

_TRAMP_LIMITS_S = {"tramp-7": 5, "tramp-18": 20, "tramp-35": 20, "tramp-80": 60}
_MONTH_LIMIT_S = 20
_COPIES = 10
_CANCELLED_LIMIT_S = 20
_CANCELLED_AT = 0.01, 0.05, 0.2, 0.6, 0.85  # as shares of the limit
_LARGEST_CARGO_M3 = 128_000
_TITLES = ("limit s", "took s", "cost", "against reference", "by seed", "gap", "peak MB", "checked")


class Case(NamedTuple):
    name: str
    scenario: Path
    reference_cost: float
    limit_s: float


class Solved(NamedTuple):
    run: Timed
    plan: Path

    @property
    def cost(self) -> float:
        """Infinite without a valid plan."""
        return self.run.json["cost"] if self.run.status == 0 else math.inf

    @property
    def gap(self) -> str:
        """On the cost that a plan can change."""
        plan = self.run.json
        gap = plan.get("variable_gap") or plan.get("gap")
        return f"{gap:.1%}" if plan["status"] == "feasible" and gap is not None else plan["status"]


class _Cancel(threading.Event):
    set_at_s = set_at_cpu_s = math.nan

    def set(self) -> None:
        self.set_at_s = time.monotonic()
        self.set_at_cpu_s = time.process_time()
        super().set()


def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _saved(name: str, scenario: dict[str, Any]) -> Path:
    path = result_path(f"{name}.scenario.json")
    path.write_text(json.dumps(scenario), encoding="utf-8")
    return path


def _tool(name: str, *arguments: object) -> str:
    command = [sys.executable, SHARED / "tools" / name, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, check=False, text=True)
    if done.stderr:
        raise RuntimeError(done.stderr)
    return done.stdout


def _tramp_cases() -> Iterator[Case]:
    for name, limit_s in _TRAMP_LIMITS_S.items():
        instance = SHARED / "public" / "tramp" / f"{name}.json"
        scenario, best = (json.loads(_tool("tramp.py", what, instance)) for what in ("scenario", "plan"))
        yield Case(name, _saved(name, scenario), best["cost"], limit_s)


def _month(name: str) -> Case:
    folder = SHARED / "north-sea"
    cost = _read(folder / f"{name}.plan.json")["cost"]
    return Case(f"north-sea-{name}", folder / f"{name}.json", cost, _MONTH_LIMIT_S)


class Benchmarks:
    def __init__(self, only: str, limit_s: float | None) -> None:
        self._only = only
        self._limit_s = limit_s

    def tramp(self) -> None:
        """With the terms of each ship's calls, against the best known routes."""
        self._table(_tramp_cases())

    def north_sea(self) -> None:
        self._table([_month("basic")])

    def sendable(self) -> None:
        """What a scheduler would still change by hand, on five seeds."""
        header("scenario", "seed", "cost", "against reference", "gap", "checked", "remarks")
        for case in self._chosen([_month("full"), _month("basic")]):
            for seed in range(1, 6):
                found = self._solve(case, seed)
                is_valid = accepted(case.scenario, found.plan)
                remarks = _tool("sendable.py", case.scenario, found.plan).splitlines() if is_valid else ["-"]
                figures = f"{found.cost:,.0f}", f"{found.cost / case.reference_cost - 1:+z.2%}", found.gap
                row(case.name, seed, *figures, "yes" if is_valid else "NO", "; ".join(remarks) or "none")

    def copies(self) -> None:
        """Ten disjoint copies of cargoes-25 as one scenario, against ten of its reference plans."""
        folder = SHARED / "programme"
        scenario, cost = _read(folder / "cargoes-25.json"), _read(folder / "cargoes-25.plan.json")["cost"]
        self._table(
            Case(name, _saved(name, scenario_copies(scenario, _COPIES, degrees)), _COPIES * cost, 60)
            for name, degrees in (("copies-far-apart", 360 / _COPIES), ("copies-barred", 0))
        )

    def cancel(self) -> None:
        """How long a solve of the ten copies goes on after `cancel` is set, at several moments."""
        source = _read(SHARED / "programme" / "cargoes-25.json")
        scenario = load(_saved("copies-far-apart", scenario_copies(source, _COPIES, 360 / _COPIES)))
        limit_s = self._limit_s or _CANCELLED_LIMIT_S
        header("cancelled at s", "ended after s", "CPU s", "status")
        for share in _CANCELLED_AT:
            cancel = _Cancel()
            timer = threading.Timer(share * limit_s, cancel.set)
            timer.start()
            plan = solve(scenario, time_limit_s=limit_s, cancel=cancel)
            after = time.monotonic() - cancel.set_at_s, time.process_time() - cancel.set_at_cpu_s
            timer.cancel()
            row(f"{share * limit_s:g}", *(f"{seconds:.2f}" for seconds in after), plan.status)

    def largest_cargo(self) -> None:
        """One limit on santos-25, stated at every place and as the ships' capacity. The two should tie."""
        scenario = _read(SHARED / "scenarios" / "santos-25.json")
        at_places = {
            table: [place | {"max_cargo_m3": _LARGEST_CARGO_M3} for place in scenario[table]]
            for table in ("fpsos", "ports")
        }
        tankers = [t | {"capacity_m3": min(t["capacity_m3"], _LARGEST_CARGO_M3)} for t in scenario["tankers"]]
        unlimited_cost = _read(SHARED / "plans" / "santos-25.json")["cost"]
        self._table(
            Case(name, _saved(name, scenario | tables), unlimited_cost, 45)
            for name, tables in (("as-capacity", {"tankers": tankers}), ("as-max-cargo", at_places))
        )

    def partitioning(self) -> None:
        """Without CP-SAT, whose only step at these sizes is set partitioning. Compare with those above."""
        self._table([*list(_tramp_cases())[1:], _month("basic")], "--search-only")

    def _chosen(self, cases: Iterable[Case]) -> Iterator[Case]:
        return (c._replace(limit_s=self._limit_s or c.limit_s) for c in cases if self._only in c.name)

    def _solve(self, case: Case, seed: int, *flags: str) -> Solved:
        plan = result_path(f"{case.name}-{case.limit_s:g}s-{seed}{''.join(flags)}.json")
        options = "--time-limit", case.limit_s, "--seed", seed, "-o", plan, "--json", *flags
        run = fgsp("solve", case.scenario, *options)
        if run.status not in (0, 1):
            raise RuntimeError(run.stderr)
        return Solved(run, plan)

    def _table(self, cases: Iterable[Case], *flags: str) -> None:
        header(" ".join(("scenario", *flags)), *_TITLES)
        for case in self._chosen(cases):
            runs = [self._solve(case, seed, *flags) for seed in SEEDS]
            median = sorted(runs, key=lambda found: found.cost)[len(runs) // 2]
            row(
                case.name,
                f"{case.limit_s:g}",
                f"{statistics.median(found.run.seconds for found in runs):.1f}",
                f"{median.cost:,.0f}",
                f"{median.cost / case.reference_cost - 1:+z.2%}",
                ", ".join(f"{found.cost / case.reference_cost - 1:+z.2%}" for found in runs),
                median.gap,
                f"{max(found.run.peak_mb for found in runs):.0f}",
                "yes" if all(accepted(case.scenario, found.plan) for found in runs) else "NO",
            )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--only", default="")
    parser.add_argument("--limit", type=float)
    given = parser.parse_args()
    compile_all()
    benchmarks = Benchmarks(given.only, given.limit)
    parts = "tramp", "north_sea", "sendable", "copies", "cancel", "largest_cargo", "partitioning"
    for part in given.parts or parts:
        getattr(benchmarks, part)()


if __name__ == "__main__":
    main()
