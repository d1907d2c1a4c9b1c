"""Revising a plan each morning: `python -m benchmarks.mornings [readings|news|months|large]... [--quick]`

The first three run on north-sea/full, and the last on ten copies of cargoes-25.
"""

import argparse
import json
import random
import statistics
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import fgsp
from benchmarks import harness
from benchmarks.copies import Data, copied, scenario_copies
from benchmarks.harness import SHARED, header, result_path, row
from benchmarks.operations import DAY_H, rolled_days, unaccounted_m3
from fgsp import Actual, Audit, Plan, Roll, Scenario

NORTH_SEA = SHARED / "north-sea" / "full.json", SHARED / "north-sea" / "full.plan.json"
CARGOES_25 = SHARED / "programme" / "cargoes-25.json", SHARED / "programme" / "cargoes-25.plan.json"
LAST_MORNING = 15  # news comes in the first half of the month, so that there is time to act on it
COPIES = 10
COPIES_APART_DEGREES = 8


def _north_sea() -> tuple[Scenario, Plan]:
    scenario = fgsp.load(NORTH_SEA[0])
    return scenario, fgsp.load_plan(NORTH_SEA[1], scenario)


def _expected(scenario: Scenario, plan: Plan, to_h: float, kind: str) -> list[Actual]:
    return [row for row in fgsp.roll(scenario, plan, to_h, new_plan=False).expected if row.kind == kind]


def _roll_command(files: tuple[Path, Path], to_h: float, actuals: Iterable[Actual]) -> harness.Timed:
    sheet = result_path("mornings-actuals.json")
    sheet.write_text(json.dumps([actual.model_dump(exclude_none=True) for actual in actuals]))
    outputs = "-o", result_path("mornings-rolled.json"), "--plan-out", result_path("mornings-plan.json")
    return harness.fgsp("roll", *files, "--to", to_h, "--actuals", sheet, *outputs, "--json")


def _changes_by_over_an_hour(changes: list[dict[str, Any]]) -> int:
    """Or in ship or place, or added or dropped."""

    def counts(old: dict[str, Any] | None, new: dict[str, Any] | None) -> bool:
        if old is None or new is None:
            return True
        is_reassigned = (old["ship"], old["place"]) != (new["ship"], new["place"])
        return is_reassigned or abs(new["start_h"] - old["start_h"]) > 1

    return sum(counts(change["old"], change["new"]) for change in changes)


def readings(quick: bool) -> None:
    """Every tank reads within 1% of what was expected."""
    scenario, plan = _north_sea()
    header("readings within 1%", "valid", "firm calls changed (0)", "by over an hour (6)", "took s (3)")
    for morning in (1,) if quick else (1, 2, 3, 5, 8, 13):
        rng, to_h = random.Random(morning), morning * DAY_H
        stocks = _expected(scenario, plan, to_h, "stock")
        read = [stock.replace(volume_m3=stock.volume_m3 * rng.uniform(0.99, 1.01)) for stock in stocks]
        run = _roll_command(NORTH_SEA, to_h, read)
        firm, moved = len(run.json["firm_changes"]), _changes_by_over_an_hour(run.json["changes"])
        row(f"morning {morning}", run.json["valid"], firm, moved, f"{run.seconds:.1f}")


class BadNews:
    """Draws one piece of news of each kind, for a morning."""

    def __init__(self, rng: random.Random, scenario: Scenario, plan: Plan, to_h: float) -> None:
        self.rng, self.scenario, self.plan, self.to_h = rng, scenario, plan, to_h
        self.calls_ahead = [call for call in fgsp.audit(scenario, plan).calls if call.moor_h > to_h]
        self.cargoes_ahead = [cargo for cargo in scenario.cargoes if cargo.from_h > to_h]

    def _period(self, least_h: float, most_h: float) -> dict[str, float]:
        from_h = self.to_h + self.rng.uniform(0, 96)
        return {"from_h": from_h, "to_h": from_h + self.rng.uniform(least_h, most_h)}

    def _ship(self) -> str:
        return self.rng.choice(self.plan.ships).name

    def stock(self) -> Actual:
        fpso = self.rng.choice(self.scenario.fpsos)
        [expected] = [
            s for s in _expected(self.scenario, self.plan, self.to_h, "stock") if s.target == fpso.name
        ]
        fuller_m3 = expected.volume_m3 + self.rng.uniform(0.05, 0.15) * fpso.capacity_m3
        return expected.replace(volume_m3=min(fuller_m3, fpso.capacity_m3))

    def eta(self) -> Actual:
        call = self.rng.choice(sorted(self.calls_ahead, key=lambda call: call.moor_h)[:3])
        call = next(first for first in self.calls_ahead if first.ship == call.ship)
        return Actual(
            kind="eta", target=call.ship, place=call.place, eta_h=call.moor_h + self.rng.uniform(8, 48)
        )

    def production(self) -> Actual:
        fpso = self.rng.choice(self.scenario.fpsos)
        rate = fpso.production_m3_per_h * self.rng.choice([0, 0.5, 1.15, 1.3])
        return Actual(kind="production", target=fpso.name, production_m3_per_h=rate, **self._period(48, 240))

    def consumption(self) -> Actual:
        port = self.rng.choice([port for port in self.scenario.ports if port.tanks])
        tank = self.rng.choice(port.tanks)
        fields = {
            "grade": tank.grade,
            "consumption_m3_per_h": tank.consumption_m3_per_h * self.rng.choice([0, 1.3]),
        }
        return Actual(kind="consumption", target=port.name, **fields, **self._period(48, 168))

    def closed(self) -> Actual:
        return Actual(
            kind="closed", target=self.rng.choice(self.scenario.places).name, **self._period(24, 96)
        )

    def off_hire(self) -> Actual:
        return Actual(kind="off_hire", target=self._ship(), **self._period(72, 240))

    def slow(self) -> Actual:
        return Actual(
            kind="slow", target=self._ship(), percent=self.rng.uniform(15, 40), **self._period(72, 240)
        )

    def nominate(self) -> Actual:
        cargo, later_h = self.rng.choice(self.cargoes_ahead), self.rng.choice([-48, -24, 24, 48])
        from_h = max(cargo.from_h + later_h, self.to_h)
        return Actual(
            kind="nominate", target=cargo.name, from_h=from_h, to_h=from_h + cargo.to_h - cargo.from_h
        )

    def cancel(self) -> Actual:
        return Actual(kind="cancel", target=self.rng.choice(self.cargoes_ahead).name)


KINDS = "stock", "eta", "production", "consumption", "closed", "off_hire", "slow", "nominate", "cancel"


def _fresh_solve(rolled: Roll, time_limit_s: float) -> Audit:
    """A slowdown is no field of a scenario, so only a replan of an empty plan can know of it."""
    scenario = rolled.scenario.replace(firm_h=0)
    if rolled.left.disturbances:
        empty = Plan(ships=(), disturbances=rolled.left.disturbances)
        return fgsp.replan(scenario, empty, 0, time_limit_s=time_limit_s).outcome
    return fgsp.audit(scenario, fgsp.solve(scenario, price_margin=False, time_limit_s=time_limit_s))


def _harm(outcome: Audit) -> tuple[float, float]:
    """Oil lost, and hours late."""
    late_h = sum(cargo.lift_late_h + cargo.delivery_late_h for cargo in outcome.cargoes)
    return outcome.lost_production_m3 + outcome.unmet_demand_m3, late_h


def _is_worse(revised: Audit, fresh: Audit) -> bool:
    if not (revised.valid and fresh.valid):
        return fresh.valid
    (lost_m3, late_h), (fresh_lost_m3, fresh_late_h) = _harm(revised), _harm(fresh)
    return (lost_m3 > fresh_lost_m3 + 1 or late_h > fresh_late_h + 0.05) and fresh.cost < revised.cost


def news(quick: bool) -> None:
    """Each piece of news that leaves any harm, against a fresh solve of the same state."""
    scenario, plan = _north_sea()
    count, limit_s, fresh_limit_s = (len(KINDS), 2, 2) if quick else (50, 8, 20)
    header(
        "bad news", "valid", "lost m³", "late h", "cost", "took s", "firm calls changed", "worse than fresh"
    )
    worse, slowest_s = 0, 0.0
    for seed in range(count):
        rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
        to_h = DAY_H * rng.randint(1, LAST_MORNING)
        actual = getattr(BadNews(rng, scenario, plan, to_h), kind)()
        began = time.monotonic()
        rolled = fgsp.roll(scenario, plan, to_h, [actual], time_limit_s=limit_s)
        seconds = time.monotonic() - began
        both = [rolled.outcome]
        if not rolled.outcome.valid or any(_harm(rolled.outcome)):  # otherwise it cannot be worse
            both.append(_fresh_solve(rolled, fresh_limit_s))
        is_worse = len(both) > 1 and _is_worse(*both)
        worse, slowest_s = worse + is_worse, max(slowest_s, seconds)
        figures = zip(*((*_harm(outcome), outcome.cost) for outcome in both), strict=True)
        row(
            f"{seed}: {kind} {actual.target}, hour {to_h}",
            " / ".join(str(outcome.valid) for outcome in both),
            *(" / ".join(f"{figure:,.0f}" for figure in pair) for pair in figures),
            f"{seconds:.1f}",
            len(rolled.firm_changes),
            "YES" if is_worse else "",
        )
    print(f"\nEach pair is revised / fresh. Worse in {worse} of {count} (0); slowest {slowest_s:.1f} s (10).")


def months(quick: bool) -> None:
    """Under the noise of `benchmarks.operations`, with the horizon extended each week."""
    scenario, plan = _north_sea()
    count, options = (8, {"time_limit_s": 2}) if quick else (60, {})
    days = list(rolled_days(scenario, plan, count, seed=1, **options))
    rolls = [day.rolled for day in days]
    firm = [len(rolled.firm_changes) for rolled in rolls]
    header(f"north-sea/full, {count} mornings", "")
    row("plans that pass the audit", f"{sum(rolled.outcome.valid for rolled in rolls)} of {count}")
    row("oil shut in, m³", f"{sum(day.shut_in_m3 for day in days):,.0f}")
    row("demand unmet, m³", f"{sum(rolled.elapsed.unmet_demand_m3 for rolled in rolls):,.0f}")
    row("most oil unaccounted for in a day, m³", f"{max(abs(unaccounted_m3(day)) for day in days):,.1f}")
    row("firm calls changed a day (mean 1)", f"mean {statistics.mean(firm):.2f}, most {max(firm)}")
    row("calls changed a day", f"mean {statistics.mean(len(rolled.changes) for rolled in rolls):.1f}")


def _with_one_fleet(count: int) -> tuple[Scenario, Plan]:
    """Copies of cargoes-25 and its plan. The types are shared, and the ships in use are listed."""
    scenario, plan = (json.loads(path.read_text()) for path in CARGOES_25)
    homes = {t["name"]: t.get("start_at", scenario["ports"][0]["name"]) for t in scenario["tankers"]}
    fleet = [
        {"name": s["name"], "tanker": s["tanker"], "start_at": homes[s["tanker"]]} for s in plan["ships"]
    ]
    types = [
        {key: value for key, value in tanker.items() if key not in ("start_at", "count")}
        for tanker in scenario["tankers"]
        if any(ship["tanker"] == tanker["name"] for ship in fleet)
    ]

    def all_copies(items: list[Data]) -> list[Data]:
        return [copied(item, copy) for copy in range(count) for item in items]

    scenario = scenario_copies(scenario, count, COPIES_APART_DEGREES)
    scenario |= {"tankers": types, "ships": all_copies(fleet)}
    lifts = {key: all_copies(plan.get(key, [])) for key in ("ships", "outside_lifts")}
    return Scenario.model_validate(scenario), Plan.model_validate(lifts)


def _with_lift_moved(plan: Plan, rng: random.Random) -> Plan:
    """One lift, pinned six hours earlier."""
    lifts = [(i, j) for i, ship in enumerate(plan.ships) for j, call in enumerate(ship.calls) if call.cargo]
    i, j = rng.choice([(i, j) for i, j in lifts if plan.ships[i].calls[j].start_h > 4 * DAY_H])
    data = plan.model_dump()
    call = data["ships"][i]["calls"][j]
    call.update(start_h=call["start_h"] - 6, pinned=True)
    return Plan.model_validate(data)


def large(quick: bool) -> None:
    """One small change to a very large plan, at the default time limit."""
    scenario, plan = _with_one_fleet(2 if quick else COPIES)
    files = result_path("mornings-large.json"), result_path("mornings-large-plan.json")
    edited = result_path("mornings-large-edited.json")
    fgsp.save(scenario, files[0])
    fgsp.save_plan(plan, files[1])
    assert fgsp.audit(scenario, plan).valid
    header(
        f"{len(scenario.fpsos)} FPSOs, {len(scenario.cargoes)} cargoes", "valid", "calls changed", "took s"
    )
    for seed in range(1 if quick else 3):
        rng = random.Random(seed)
        stock = rng.choice(_expected(scenario, plan, DAY_H, "stock"))
        capacity_m3 = next(place.capacity_m3 for place in scenario.places if place.name == stock.target)
        fuller = stock.replace(volume_m3=min(stock.volume_m3 + 0.03 * capacity_m3, capacity_m3))
        fgsp.save_plan(_with_lift_moved(plan, rng), edited)
        for title, run in (
            (f"{stock.target} is fuller by 3% of its tank", _roll_command(files, DAY_H, [fuller])),
            ("a lift is 6 h earlier", harness.fgsp("repair", files[0], edited, "--json")),
        ):
            row(title, run.json["valid"], len(run.json["changes"]), f"{run.seconds:.1f}")


def main() -> None:
    parts: dict[str, Callable[[bool], None]] = {
        part.__name__: part for part in (readings, news, months, large)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true", help="a smoke test, whose figures mean little")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    if not options.quick:
        harness.compile_all()
    for name in options.parts or parts:
        parts[name](options.quick)


if __name__ == "__main__":
    main()
