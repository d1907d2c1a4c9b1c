"""1,000 replays of a santos-25 plan, on one worker and on two; and the critical tasks of large plans."""

import argparse
import json
import statistics
import tempfile
from math import cos, sin
from pathlib import Path

from benchmarks import harness
from benchmarks.report import passed, solved


def replays(folder: Path, runs: int, repeats: int) -> None:
    files = solved("santos-25", folder)
    harness.header("workers", f"seconds for {runs:,} replays, median of {repeats} (goal 10 on 2)", "speed-up")
    seconds, answers = {}, []
    for workers in (1, 2):
        timed = [
            passed(harness.fgsp("risk", *files, "--runs", runs, "--workers", workers, "--json"))
            for _ in range(repeats)
        ]
        answers += [run.json for run in timed]
        seconds[workers] = statistics.median(run.seconds for run in timed)
        harness.row(workers, f"{seconds[workers]:.1f}", f"{seconds[1] / seconds[workers]:.2f}")
    if any(answer != answers[0] for answer in answers):
        raise SystemExit("One seed gave different answers.")
    risk = answers[0]
    harness.header("any shut-in", "within the horizon", "lost m³, P50", "P90", "cost, plan", "P50", "P90")
    harness.row(
        *(f"{risk[key]['probability']:.1%}" for key in ("shut_in", "shut_in_in_horizon")),
        *(f"{risk['lost_production_m3'][key]:,.0f}" for key in ("p50", "p90")),
        *(f"{cost:,.0f}" for cost in (risk["planned"]["cost"], risk["cost"]["p50"], risk["cost"]["p90"])),
    )


def critical_tasks(folder: Path, repeats: int) -> None:
    cases = {
        "brazil-40 (goal 3)": [harness.SHARED / kind / "brazil-40.json" for kind in ("scenarios", "plans")]
    }
    cases |= {f"rota of {days} days": rota(days, folder) for days in (30, 300)}
    harness.header("whatif with no flags, one worker", "voyages", f"seconds, median of {repeats}")
    for name, files in cases.items():
        timed = [passed(harness.fgsp("whatif", *files, "--workers", 1, "--json")) for _ in range(repeats)]
        seconds = statistics.median(run.seconds for run in timed)
        harness.row(name, len(timed[0].json["critical_tasks"]), f"{seconds:.1f}")


def rota(days: int, folder: Path) -> list[Path]:
    """A valid plan of any length: 10 ships take turns at 24 FPSOs, a lift every 8 h, and share two berths."""
    work = {"mooring_h": 3, "transfer_h": 11}
    tank = {"capacity_m3": 130_000, "production_m3_per_h": 500}
    fpsos = [
        {
            "name": f"F{n}",
            "x_nm": 200 * cos(n),
            "y_nm": 200 * sin(n),
            "stock_m3": 95_000 - 4000 * n,
            **work,
            **tank,
        }
        for n in range(24)
    ]
    ships = [{"name": f"S{n}", "tanker": "Shuttle", "calls": []} for n in range(10)]
    for turn in range(days * 3 - 2):
        ships[turn % 10]["calls"] += [
            {"place": place, "depart_h": hour, "knots": 10, "start_h": hour + 23, "volume_m3": 96_000}
            for place, hour in ((f"F{turn % 24}", 8 * turn), ("Port", 8 * turn + 34))
        ]
    scenario = {
        "horizon_h": 24 * days,
        "ports": [{"name": "Port", "x_nm": 0, "y_nm": 0, "berths": 2, **work}],
        "fpsos": fpsos,
        "tankers": [{"name": "Shuttle", "capacity_m3": 100_000, "speeds": [{"knots": 10}]}],
    }
    files = [folder / f"rota-{days}.json", folder / f"rota-{days}.plan.json"]
    for path, data in zip(files, (scenario, {"ships": ships}), strict=True):
        path.write_text(json.dumps(data), encoding="utf-8")
    return files


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=("replays", "critical"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.only != "critical":
            replays(Path(scratch), options.runs, options.repeats)
        if options.only != "replays":
            critical_tasks(Path(scratch), options.repeats)
