"""The single-visit figures: python -m benchmarks.single_visit [ROW ...]

A row is a name such as cubic-25 or R109-100, or a pattern such as 'table1-*' or '*-25'. None means all.
The row long_routes is the four Solomon instances that are too hard to prove, at 20 s each.
"""

import csv
import json
import math
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import fmean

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
LONG_ROUTES = ("R104", "C204", "R202", "RC208")
LONG_ROUTES_S, LONG_ROUTES_MEAN_EXCESS = 20, 0.01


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


def converted(instance):
    name, customers = instance["instance"], instance["customers"]
    scenario = result_path(f"{name}-{customers}.json")
    convert = [sys.executable, SHARED / "tools" / "from_vrplib.py", SOLOMON / f"{name}.vrp", customers]
    scenario.write_bytes(subprocess.run(convert, capture_output=True, check=True).stdout)
    return scenario


def pyvrp_costs(scenario, *times):
    """PyVRP's best cost after each of these times; None where it has none or could not run."""
    command = [sys.executable, "-m", "benchmarks.pyvrp_rival", scenario, *map(str, times)]
    answer = subprocess.run(command, capture_output=True, check=False, cwd=ROOT)
    return [None] * len(times) if answer.returncode else json.loads(answer.stdout)


def solomon_table(instances):
    ours = "fgsp", "proven gap", "seconds", "accepted", "met"
    header("instance", "published", *ours, "PyVRP in that time", "PyVRP at the limit")
    for instance in instances:
        scenario, published = converted(instance), float(instance["optimum"])
        seconds, allowed = (60, 0.01) if instance["customers"] == "100" else (10, 1e-6)
        run, plan, valid = solved(scenario, seconds)
        met = valid and plan["cost"] <= published * (1 + allowed)
        rivals = [shown(cost, ".1f") for cost in pyvrp_costs(scenario, run.seconds, seconds)]
        figures = shown(plan.get("cost"), ".1f"), shown(plan.get("gap"), ".2%"), f"{run.seconds:.1f}"
        row(scenario.stem, published, *figures, yes(valid), yes(met), *rivals)


def long_routes_table(instances):
    header("instance", "optimum", "fgsp", "over", "proven gap", "seconds", "MB", "accepted", "PyVRP", "over")
    excesses = []
    for instance in instances:
        scenario, optimum = converted(instance), float(instance["optimum"])
        run, plan, valid = solved(scenario, LONG_ROUTES_S)
        cost, (rival,) = plan["cost"] if valid else None, pyvrp_costs(scenario, LONG_ROUTES_S)
        ours, theirs = (math.nan if one is None else round(one, 1) / optimum - 1 for one in (cost, rival))
        excesses.append((ours, theirs))
        figures = shown(plan.get("gap"), ".1%"), f"{run.seconds:.1f}", f"{run.peak_mb:.0f}", yes(valid)
        row(
            scenario.stem,
            optimum,
            shown(cost, ".1f"),
            f"{ours:.2%}",
            *figures,
            shown(rival, ".1f"),
            f"{theirs:.2%}",
        )
    ours, theirs = map(fmean, zip(*excesses, strict=True))
    print(f"\nMean over the optimum: fgsp {ours:.2%}, PyVRP (one core) {theirs:.2%}.", end=" ")
    print(f"Within {LONG_ROUTES_MEAN_EXCESS:.0%}: {yes(ours <= LONG_ROUTES_MEAN_EXCESS)}.")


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
        lines = list(csv.DictReader(file))
    long = [line for line in lines if line["instance"] in LONG_ROUTES]
    rest = [line for line in lines if line not in long and wanted(f"{line['instance']}-{line['customers']}")]
    if rest:
        solomon_table(rest)
    if wanted("long_routes"):
        long_routes_table(long)


if __name__ == "__main__":
    main(sys.argv[1:])
