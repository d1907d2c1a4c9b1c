"""The studies: `python -m benchmarks.studies [distances] [compare] [sweep] [speed-up] [robust] [paper]`."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import EXAMPLES, SHARED, accepted, fgsp, header, row

SCENARIOS = SHARED / "scenarios"
SANTOS = SCENARIOS / "santos-25.json"
OPERATOR = SHARED / "programme" / "operator-8.json"


def share(value: float | None) -> str:
    return "-" if value is None else f"{value:z.1%}"


def amount(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}"


def fleet(figures: dict) -> str:
    return ", ".join(f"{count} {name}" for name, count in figures["fleet"].items())


def checked(scenario: Path, plan: Path) -> str:
    return "accepted" if plan.exists() and accepted(scenario, plan) else "REJECTED"


def distances(folder: Path, seconds: float) -> None:
    print("\n`fgsp distances SCENARIO -o NEW` (goal for brazil-40: 15 s and 1 GB)")
    header("scenario", "time, s", "memory, MB", "legs listed", "longest detour, nm")
    for name in ("norway-13", "brazil-40"):
        run = fgsp("distances", SCENARIOS / f"{name}.json", "-o", folder / "new.json", "--json")
        detours = [leg["nm"] - leg["great_circle_nm"] for leg in run.json["legs"]]
        row(name, f"{run.seconds:.1f}", amount(run.peak_mb), len(detours), f"{max(detours):.1f}")


def compare(folder: Path, seconds: float) -> None:
    for scenario in (SANTOS, SCENARIOS / "norway-13.json", OPERATOR):
        name, plans = scenario.stem, folder / scenario.stem
        own = ("--baseline", OPERATOR.with_suffix(".plan.json")) if scenario == OPERATOR else ()
        run = fgsp("compare", scenario, *own, "--time-limit", seconds, "--save-dir", plans, "--json")
        print(f"\n`fgsp compare {name}.json --time-limit {seconds:g}`: {run.seconds:.0f} s")
        saved = ("cost saved", "variable cost saved", "CO2 saved", "cost saved per m³", "CO2 saved per m³")
        header("plan", "cost, USD", "CO2, t", "lifted, m³", "shut in, m³", "ships", *saved, "checker")
        for plan in run.json["alternatives"]:
            row(
                plan["policy"],
                *(amount(plan[key]) for key in ("cost", "co2_t", "lifted_m3", "lost_production_m3")),
                sum((plan["fleet"] or {}).values()),
                *(
                    share(plan[f"{key}_saved"])
                    for key in ("cost", "variable_cost", "co2", "cost_per_m3", "co2_per_m3")
                ),
                checked(scenario, plans / f"{plan['policy'].replace(' ', '-')}.json"),
            )


def sweep(folder: Path, seconds: float) -> None:
    taxes = "0,50,100,200,300,400"
    run = fgsp(
        "sweep", SANTOS, "--carbon-tax", taxes, "--time-limit", seconds, "--save-dir", folder, "--json"
    )
    print(f"\n`fgsp sweep santos-25.json --carbon-tax {taxes} --time-limit {seconds:g}`: {run.seconds:.0f} s")
    header("tax, USD/t", "cost, USD", "gap", "CO2, t", "USD per t avoided", "mean knots", "fleet", "checker")
    for point in run.json["points"]:
        taxed = folder / "taxed.json"
        taxed.write_text(json.dumps(json.loads(SANTOS.read_bytes()) | {"carbon_tax_per_t": point["value"]}))
        row(
            amount(point["value"]),
            amount(point["cost"]),
            share(point["gap"]),
            amount(point["co2_t"]),
            amount(point["cost_per_t_avoided"]),
            f"{point['mean_knots']:.1f}",
            fleet(point),
            checked(taxed, folder / f"carbon-tax-{point['value']:g}.json"),
        )


def speed_up(folder: Path, seconds: float) -> None:
    flags = ("--carbon-tax", "0,100,200,400", "--work-limit", f"{seconds / 3:g}", "--time-limit", "600")
    print(f"\n`fgsp sweep santos-25.json {' '.join(flags)}`")
    one, two = (
        fgsp("sweep", SANTOS, *flags, "--workers", n, "--save-dir", folder / str(n), "--json") for n in (1, 2)
    )
    header("1 worker, s", "2 workers, s", "speed-up", "same results")
    same = "yes" if one.json == two.json else "NO"
    row(f"{one.seconds:.1f}", f"{two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}", same)


def robust(folder: Path, seconds: float) -> None:
    """The plans are chosen under seed 0, and judged under seed 1."""
    run = fgsp("robust", SANTOS, "--time-limit", seconds, "--runs", 500, "--save-dir", folder, "--json")
    print(f"\n`fgsp robust santos-25.json --time-limit {seconds:g} --runs 500`: {run.seconds:.0f} s")
    print("Fresh draws: `fgsp risk santos-25.json PLAN --runs 1000 --seed 1`")
    fresh_titles = ("shut-in, fresh draws (95% interval)", "mean lost, m³", "P90 lost, m³")
    header("margin, h", "cost, USD", "extra", "CO2, t", "shut-in, as shown", *fresh_titles, "checker")
    for option in run.json["options"]:
        if not option["valid"]:
            row(amount(option["margin_h"]), "no valid plan", *"-" * 7)
            continue
        plan = folder / f"margin-{option['margin_h']:g}.json"
        fresh = fgsp("risk", SANTOS, plan, "--runs", 1000, "--seed", 1, "--json").json
        chance, lost, extra = fresh["shut_in"], fresh["lost_production_m3"], option["extra_cost"]
        row(
            amount(option["margin_h"]),
            amount(option["cost"]),
            "noise" if extra is None else share(extra / (option["cost"] - extra)),
            amount(option["co2_t"]),
            share(option["risk"]["shut_in"]["probability"]),
            f"{share(chance['probability'])} ({share(chance['low'])} to {share(chance['high'])})",
            amount(lost["mean"]),
            amount(lost["p90"]),
            checked(SANTOS, plan),
        )


def paper(folder: Path, seconds: float) -> None:
    began = time.monotonic()
    subprocess.run([sys.executable, EXAMPLES / "paper_experiments.py"], check=True, stdout=subprocess.DEVNULL)
    header("command", "time, s", "goal, s")
    row("`python examples/paper_experiments.py`", f"{time.monotonic() - began:.1f}", 20)


PARTS = {
    "distances": distances,
    "compare": compare,
    "sweep": sweep,
    "speed-up": speed_up,
    "robust": robust,
    "paper": paper,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seconds", type=float, default=18, help="the time limit of each solve")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in arguments.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[name](Path(folder), arguments.seconds)


if __name__ == "__main__":
    main()
