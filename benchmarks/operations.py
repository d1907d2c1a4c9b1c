"""Keeping a plan alive: `python -m benchmarks.operations [day|months|replan]...`"""

import json
import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from benchmarks.harness import EXAMPLES, compile_all, fgsp, header, result_path, row
from fgsp import Actual, Disturbance, Plan, Progress, Roll, Scenario, audit, load, load_plan, roll
from fgsp._operations.rolling.tanks import storages, with_true_stocks
from fgsp._operations.tracking.stowage import Stowage

OPERATOR = EXAMPLES / "operator-8.json"
MARGIN_H, DAY_H, WEEK_H = 24, 24, 168
_CARGO_HOURS = "from_h", "to_h", "deliver_from_h", "deliver_to_h"


class Day(NamedTuple):
    before: Scenario
    truth: Plan  # yesterday's plan, with what befell it
    rolled: Roll
    shut_in_m3: float  # truly: a roll can only estimate it, as a full tank's reading hides the rate


def noise(rng: random.Random, scenario: Scenario, plan: Plan) -> Iterator[Disturbance]:
    """Of one day: production is off by some 3%, ships are some 4% slow, and one in 30 is held for 6 h."""
    day = {"from_h": 0, "to_h": DAY_H}
    for fpso in scenario.fpsos:
        yield Disturbance(kind="production", target=fpso.name, percent=rng.gauss(0, 3), **day)
    for ship in plan.ships:
        yield Disturbance(kind="slow", target=ship.name, percent=abs(rng.gauss(0, 5)), **day)
        if rng.random() < 1 / 30:
            yield Disturbance(kind="delay", target=ship.name, hours=6, from_h=rng.uniform(0, DAY_H - 6))


def morning_reports(planned: Sequence[Actual], seen: Sequence[Actual]) -> list[Actual]:
    """The sheet of actuals as a scheduler would fill it in."""
    made = {(actual.kind, actual.target, actual.place) for actual in seen}
    calls = (actual for actual in planned if actual.kind in ("lift", "discharge"))
    return [*seen, *(a.replace(volume_m3=0) for a in calls if (a.kind, a.target, a.place) not in made)]


def nominations(first: Scenario, now_h: float, horizon_h: float) -> Iterator[Actual]:
    """Oil that ports take only as named cargoes would be shut in once the first programme runs out.

    So its last cargo is repeated as often as it is produced, up to this horizon. Hours count from `now_h`.
    """
    stowage = Stowage(first)
    last = {cargo.fpso: cargo for cargo in sorted(first.cargoes, key=lambda cargo: cargo.from_h)}
    for cargo in (cargo for fpso, cargo in last.items() if stowage.needs_nomination(fpso)):
        every_h = cargo.volume_m3 / stowage.fpsos[cargo.fpso].production_m3_per_h
        terms = cargo.model_dump(exclude_unset=True, exclude={"name"})
        for n in range(1, int((horizon_h - (cargo.from_h + cargo.to_h) / 2) // every_h) + 1):
            hours = {key: terms[key] + n * every_h - now_h for key in _CARGO_HOURS if key in terms}
            yield Actual(kind="nominate", target=f"{cargo.name}-{n}", **terms | hours)


def rolled_days(scenario: Scenario, plan: Plan, days: int, seed: int, **options: Any) -> Iterator[Day]:
    """Each day's noise reaches the roll only through actuals. The horizon moves on a week every week."""
    rng, first, nominated = random.Random(seed), scenario, set[str]()
    for day in range(days):
        now_h, extend_h = day * DAY_H, 0 if (day + 1) % 7 else WEEK_H
        truth = plan.replace(disturbances=tuple(noise(rng, scenario, plan)))
        planned, seen = (roll(scenario, p, DAY_H, extend_h=DAY_H, new_plan=False) for p in (plan, truth))
        due = nominations(first, now_h, now_h + scenario.horizon_h + extend_h)
        new = [row for row in due if row.target not in nominated]
        nominated |= {row.target for row in new}
        news = [*morning_reports(planned.expected, seen.expected), *new]
        rolled = roll(scenario, plan, DAY_H, news, extend_h=extend_h, **options)
        yield Day(scenario, truth, rolled, seen.elapsed.lost_production_m3)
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
    gone_m3 = done.delivered_m3 + done.written_off_m3 + done.outside_m3 + day.shut_in_m3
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
    days, free_s, free_from_s = list[Day](), 0.0, list[float]()

    def watch(progress: Progress) -> None:
        if "free re-solve" in progress.phase:  # a roll's last step
            free_from_s.append(time.process_time())

    for one in rolled_days(scenario, plan, 60, 1, workers=1, work_limit=1.5, on_progress=watch):
        days.append(one)
        free_s += time.process_time() - free_from_s[0] if free_from_s else 0
        free_from_s.clear()
    seconds, rolls = (time.process_time() - began) / len(days), [day.rolled for day in days]
    first = audit(scenario, plan)
    freight = sum(map(_spent, days)) / sum(rolled.elapsed.lifted_m3 for rolled in rolls)
    header("operator-8, 60 days", "")
    row("plans that pass the audit", f"{sum(rolled.plan.is_valid for rolled in rolls)} of {len(rolls)}")
    row("oil shut in, m³", f"{sum(day.shut_in_m3 for day in days):,.0f}")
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
    row("of them, the free re-solve", f"{free_s / len(days):.1f}")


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
    compile_all()
    parts = {part.__name__: part for part in (day, months, replan)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
