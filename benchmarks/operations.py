"""Keeping a plan alive: `python -m benchmarks.operations [day|months|replan]...`"""

import json
import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from benchmarks.harness import EXAMPLES, fgsp, header, result_path, row
from fgsp import Actual, Disturbance, Plan, Roll, Scenario, audit, load, load_plan, roll
from fgsp._operations.rolling.tanks import storages, with_true_stocks

OPERATOR = EXAMPLES / "operator-8.json"
MARGIN_H, DAY_H, WEEK_H = 24, 24, 168


class Day(NamedTuple):
    before: Scenario
    truth: Plan  # yesterday's plan, with what befell it
    rolled: Roll


def noise(rng: random.Random, scenario: Scenario, plan: Plan) -> Iterator[Disturbance]:
    """Of one day: production is off by some 3%, ships are some 4% slow, and one in 30 is held for 6 h."""
    day = {"from_h": 0, "to_h": DAY_H}
    for fpso in scenario.fpsos:
        yield Disturbance(kind="production", target=fpso.name, percent=rng.gauss(0, 3), **day)
    for ship in plan.ships:
        yield Disturbance(kind="slow", target=ship.name, percent=abs(rng.gauss(0, 5)), **day)
        if rng.random() < 1 / 30:
            yield Disturbance(kind="delay", target=ship.name, hours=6, from_h=rng.uniform(0, DAY_H - 6))


def morning_reports(scenario: Scenario, plan: Plan, truth: Plan) -> list[Actual]:
    """The sheet of actuals as a scheduler would fill it in."""
    planned, seen = (roll(scenario, p, DAY_H, extend_h=DAY_H, new_plan=False).expected for p in (plan, truth))
    made = {(actual.kind, actual.target, actual.place) for actual in seen}
    calls = (actual for actual in planned if actual.kind in ("lift", "discharge"))
    return [*seen, *(a.replace(volume_m3=0) for a in calls if (a.kind, a.target, a.place) not in made)]


def rolled_days(scenario: Scenario, plan: Plan, days: int, seed: int, **options: Any) -> Iterator[Day]:
    """Each day's noise reaches the roll only through actuals. The horizon moves on a week every week."""
    rng = random.Random(seed)
    for day in range(1, days + 1):
        truth = plan.replace(disturbances=tuple(noise(rng, scenario, plan)))
        reports = morning_reports(scenario, plan, truth)
        rolled = roll(scenario, plan, DAY_H, reports, extend_h=0 if day % 7 else WEEK_H, **options)
        yield Day(scenario, truth, rolled)
        assert rolled.plan
        scenario, plan = rolled.scenario, rolled.plan


def _oil_m3(scenario: Scenario) -> float:
    """In tanks and ships, without what a rolled stock counts before it is produced."""
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    afloat = sum(scenario.particulars(tankers[ship.tanker], ship.name).cargo_m3 for ship in scenario.ships)
    fpsos = {fpso.name for fpso in scenario.fpsos}
    early_m3 = sum(transfer.advanced_m3 for transfer in scenario.transfers if transfer.place in fpsos)
    return afloat + sum(fpso.stock_m3 for fpso in scenario.fpsos) - early_m3


def unaccounted_m3(day: Day) -> float:
    """Oil that the day's roll made or lost."""
    done = day.rolled.elapsed
    shares = {d.target: 1 + d.percent / 100 for d in day.truth.disturbances if d.kind == "production"}
    tanks = (storage for storage in storages(with_true_stocks(day.before)) if storage.loads)
    produced_m3 = sum(shares[tank.record.name] * tank.rise_m3(0, DAY_H) for tank in tanks)
    gone_m3 = done.delivered_m3 + done.written_off_m3 + done.outside_m3 + done.lost_production_m3
    return _oil_m3(day.rolled.scenario) + gone_m3 - _oil_m3(day.before) - produced_m3


def _first_plan() -> Any:
    path = result_path("operator-8-margin.json")
    if not path.exists():
        fgsp("solve", OPERATOR, "--margin", MARGIN_H, "--time-limit", 30, "-o", path)
    return path


def day() -> None:
    """Three actuals that break the plan: two fuller tanks, and a ship half a day late."""
    scenario, path = load(OPERATOR), _first_plan()
    plan = load_plan(path, scenario)
    stocks = [a for a in roll(scenario, plan, DAY_H, new_plan=False).expected if a.kind == "stock"]
    call = min((c for c in audit(scenario, plan).calls if c.moor_h > DAY_H), key=lambda c: c.moor_h)
    actuals = [
        *(stock.replace(volume_m3=stock.volume_m3 + 8000) for stock in stocks[:2]),
        Actual(kind="eta", target=call.ship, place=call.place, eta_h=call.moor_h + 12),
    ]
    sheet = result_path("operator-8-actuals.json")
    sheet.write_text(json.dumps([actual.model_dump(exclude_none=True) for actual in actuals]))
    outputs = (
        "-o",
        result_path("operator-8-day-1.json"),
        "--plan-out",
        result_path("operator-8-day-1-plan.json"),
    )
    run = fgsp("roll", OPERATOR, path, "--to", DAY_H, "--actuals", sheet, *outputs, "--json")
    header("operator-8, one day on", "took s", "valid", "calls changed", "of", "peak MB")
    calls = sum(len(ship["calls"]) for ship in run.json["plan"]["ships"])
    row(
        "three actuals",
        f"{run.seconds:.1f}",
        run.json["valid"],
        len(run.json["changes"]),
        calls,
        f"{run.peak_mb:.0f}",
    )


def _spent(day: Day) -> float:
    """What the day's voyages cost: all of the disturbed plan, less what is left of it."""
    left = roll(day.before, day.truth, DAY_H, time_limit_s=0, workers=1).doing_nothing
    assert left
    return audit(day.before, day.truth).cost - left.cost


def months() -> None:
    scenario = load(OPERATOR)
    plan, began = load_plan(_first_plan(), scenario), time.process_time()
    first, days = audit(scenario, plan), list(rolled_days(scenario, plan, 60, 1, workers=1, work_limit=1.5))
    seconds, rolls = (time.process_time() - began) / len(days), [day.rolled for day in days]
    freight = sum(map(_spent, days)) / sum(rolled.elapsed.lifted_m3 for rolled in rolls)
    header("operator-8, 60 days", "")
    row("plans that pass the audit", f"{sum(rolled.plan.is_valid for rolled in rolls)} of {len(rolls)}")
    row("oil shut in, m³", f"{sum(rolled.elapsed.lost_production_m3 for rolled in rolls):,.0f}")
    row("most oil unaccounted for in a day, m³", f"{max(abs(unaccounted_m3(day)) for day in days):,.1f}")
    row("cargoes lifted", f"{sum(len(r.elapsed.cargoes) for r in rolls)} of {len(scenario.cargoes)}")
    for title, counts in (
        ("calls changed a day", [len(rolled.changes) for rolled in rolls]),
        ("of them, within a week", [sum(c.call.start_h < WEEK_H for c in r.changes) for r in rolls]),
        ("of them, more than moved", [sum(c.kind != "moved" for c in r.changes) for r in rolls]),
    ):
        row(title, f"mean {statistics.mean(counts):.1f}, median {statistics.median(counts):g}")
    planned = first.cost / first.lifted_m3
    row(
        "freight per m³",
        f"{freight:.3f}, against the first plan's {planned:.3f} ({freight / planned - 1:+.1%})",
    )
    row("CPU seconds a day", f"{seconds:.1f}")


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


if __name__ == "__main__":
    from fgsp._solvers.continuous.compiled import KERNELS

    KERNELS.compile()
    parts = {part.__name__: part for part in (day, months, replan)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
