"""1,000 replays of a santos-25 plan, on one worker and on two."""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks import harness
from benchmarks.report import passed, solved


def measure(folder: Path, runs: int, repeats: int) -> None:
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), **vars(parser.parse_args()))
