"""MIRPLib Group 2: `python -m benchmarks.mirplib DAYS SECONDS [PART OF A NAME]...`

A plan under the best published value, with no idle ship, is kept in benchmarks/records/.
"""

import csv
import gzip
import json
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import ROOT, SHARED, accepted, compile_all, fgsp, header, result_path, row

LIBRARY = SHARED / "public" / "mirplib"
RECORDS = ROOT / "benchmarks" / "records"


def _tool(*arguments: object) -> str:
    command = [sys.executable, SHARED / "tools" / "mirplib.py", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def _keep(name: str, instance: Path, days: int, plan: Path, objective: float) -> None:
    record = RECORDS / f"{name}-{days}.json.gz"
    if record.exists():
        kept = result_path("record.json")
        kept.write_bytes(gzip.decompress(record.read_bytes()))
        if json.loads(_tool("score", instance, days, kept))["objective"] <= objective:
            return
    RECORDS.mkdir(exist_ok=True)
    record.write_bytes(gzip.compress(plan.read_bytes(), mtime=0))


def main(days: int, limit_s: float, wanted: list[str]) -> None:
    with (LIBRARY / "published.csv").open(encoding="utf-8") as file:
        published = {
            line["instance"]: float(line["best"])
            for line in csv.DictReader(file)
            if int(line["days"]) == days
        }
    header(
        f"{days} days, {limit_s:g} s",
        "objective",
        "best published",
        "over",
        "idle ships",
        "s",
        "MB",
        "checked",
    )
    overs = []
    for name, best in published.items():
        if wanted and not any(part in name for part in wanted):
            continue
        instance, scenario = LIBRARY / f"{name}.json", result_path(f"{name}-{days}.json")
        scenario.write_text(_tool("scenario", instance, days), encoding="utf-8")
        plan = result_path(f"{name}-{days}-{limit_s:g}s.json")
        run = fgsp("solve", scenario, "--time-limit", limit_s, "-o", plan, "--json")
        score = json.loads(_tool("score", instance, days, plan))
        checked = score["valid"] and accepted(scenario, plan)
        overs.append(score["objective"] / best - 1)
        if checked and not score["idle"] and score["objective"] < best - 1:
            _keep(name, instance, days, plan, score["objective"])
        figures = f"{score['objective']:,.0f}", f"{best:,.0f}", f"{overs[-1]:+z.2%}", score["idle"]
        row(name, *figures, f"{run.seconds:.0f}", f"{run.peak_mb:.0f}", "yes" if checked else "NO")
    print(f"\nMean {statistics.mean(overs):+.2%}, worst {max(overs):+.2%}.")


if __name__ == "__main__":
    compile_all()
    main(int(sys.argv[1]), float(sys.argv[2]), sys.argv[3:])
