"""The single-visit figures: python -m benchmarks.single_visit [ROW ...]

A row is a name such as cubic-25 or R109-100, or a pattern such as 'table1-*' or '*-25'. None means all.
"""

import csv
import json
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks.harness import (
    EXAMPLES,
    ROOT,
    SHARED,
    accepted,
    fgsp,
    header,
    reference_cost,
    result_path,
    row,
)
from fgsp._solvers.single_visit.compiled import KERNELS

SOLOMON = SHARED / "public" / "solomon"
# Scenario, pricing, seconds, and the gap allowed where the optimum need not be proven.
GOALS = [
    ("table1-10", "auto", 2, None),
    ("cubic-10", "auto", 3, None),
    ("table1-10", "cpsat", 15, None),
    ("cubic-10", "cpsat", 15, None),
    ("table1-25", "auto", 5, None),
    ("table1-50", "auto", 5, None),
    ("cubic-25", "auto", 20, None),
    ("table1-100", "auto", 30, None),
    ("cubic-50", "auto", 60, 0.01),
]
MOST_MB = 2000


def solved(scenario: Path, seconds: float, pricing: str = "auto"):
    """The timed run, its plan, and whether the reference checker accepts that."""
    output = result_path(f"{scenario.stem}.{pricing}.plan.json")
    output.unlink(missing_ok=True)
    run = fgsp("solve", scenario, "--time-limit", seconds, "--pricing", pricing, "--json", "-o", output)
    return run, run.json, output.exists() and accepted(scenario, output)


def shown(value, form):
    return "none" if value is None else format(value, form)


def yes(flag):
    return "yes" if flag else "NO"


def paper_table(goals):
    header("scenario", "pricing", "cost", "reference", "gap", "seconds", "MB", "accepted", "goal", "met")
    for name, pricing, seconds, gap in goals:
        run, plan, valid = solved(EXAMPLES / f"{name}.json", 60, pricing)
        reference = reference_cost(name)
        if gap is None:
            same = valid and (reference is None or abs(plan["cost"] / reference - 1) < 1e-5)
            goal, met = (
                f"proven in {seconds} s",
                same and plan["status"] == "optimal" and run.seconds <= seconds,
            )
        else:
            goal = f"gap of {gap:.0%} in {seconds} s, under 2 GB"
            met = valid and plan["gap"] <= gap and run.seconds <= 1.1 * seconds and run.peak_mb < MOST_MB
        figures = shown(plan.get("cost"), ",.0f"), shown(reference, ",.0f"), shown(plan.get("gap"), ".2%")
        row(name, pricing, *figures, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}", yes(valid), goal, yes(met))


def solomon_table(instances):
    header(
        "instance",
        "published",
        "fgsp",
        "proven gap",
        "seconds",
        "accepted",
        "met",
        "PyVRP in that time",
        "PyVRP at the limit",
    )
    for instance in instances:
        name, customers, published = (
            instance["instance"],
            int(instance["customers"]),
            float(instance["optimum"]),
        )
        scenario = result_path(f"{name}-{customers}.json")
        convert = [
            sys.executable,
            SHARED / "tools" / "from_vrplib.py",
            SOLOMON / f"{name}.vrp",
            str(customers),
        ]
        scenario.write_bytes(subprocess.run(convert, capture_output=True, check=True).stdout)
        seconds, allowed = (60, 0.01) if customers == 100 else (10, 1e-6)
        run, plan, valid = solved(scenario, seconds)
        met = valid and plan["cost"] <= published * (1 + allowed)
        rival = [sys.executable, "-m", "benchmarks.pyvrp_rival", scenario, str(run.seconds), str(seconds)]
        answer = subprocess.run(rival, capture_output=True, check=False, cwd=ROOT)
        rivals = (
            ["not run"] * 2
            if answer.returncode
            else [shown(cost, ".1f") for cost in json.loads(answer.stdout)]
        )
        figures = shown(plan.get("cost"), ".1f"), shown(plan.get("gap"), ".2%"), f"{run.seconds:.1f}"
        row(scenario.stem, published, *figures, yes(valid), yes(met), *rivals)


def main(patterns):
    def wanted(name):
        return not patterns or any(fnmatchcase(name, pattern) for pattern in patterns)

    KERNELS.compile()
    if goals := [goal for goal in GOALS if wanted(goal[0])]:
        paper_table(goals)
    if not SOLOMON.exists():
        print(f"\nThe Solomon instances are not in {SOLOMON}; skipped.")
        return
    with (SOLOMON / "optima.csv").open(newline="") as file:
        instances = [
            line for line in csv.DictReader(file) if wanted(f"{line['instance']}-{line['customers']}")
        ]
    if instances:
        solomon_table(instances)


if __name__ == "__main__":
    main(sys.argv[1:])
