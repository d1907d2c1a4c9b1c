"""Small scenarios drawn round a known plan: `python -m benchmarks.planted [--seeds N] [--search-only]`

Each is solved, and then solved afresh in two tighter forms: with tanks and least lifts cut to our own plan's,
and with closures that end and begin at its calls too. The process has loaded the solver.

With `--programme` they have cargoes, grades, parcels and charters, and are solved only as drawn. With
`--margin H` a plan counts as dearer only if the known one keeps that margin as well as it does.
"""

import argparse
import copy
import random
import sys
from collections import Counter
from typing import Any

import numpy as np

import fgsp
from benchmarks.harness import SHARED, compile_all, header, row

sys.path.insert(0, str(SHARED / "tools"))
import check_plan
import planted
import planted_programme

_DEARER = 0.005
_FORMS = ("as drawn", "tanks and lifts tightened", "closures too")
_COUNTED = ("solved", "unknown", "dearer", "false claim", "proven optimal")


def tightened(data: dict[str, Any], plan: fgsp.Plan, rng: random.Random, closures: bool) -> dict[str, Any]:
    outcome, data = fgsp.audit(fgsp.Scenario.model_validate(data), plan), copy.deepcopy(data)
    stocks = {tank.place: np.array(tank.stock).T for tank in outcome.tanks}
    for place in data["fpsos"] + data["ports"]:
        calls = sorted((c for c in outcome.calls if c.place == place["name"]), key=lambda c: c.moor_h)
        is_fpso = place in data["fpsos"]
        until_h = data["horizon_h"] + data["end_cover_h"] * is_fpso
        if place["name"] in stocks:
            hours, m3 = stocks[place["name"]]
            counted = np.append(m3[hours <= until_h], np.interp(until_h, hours, m3))
            place["capacity_m3"] = float((counted if is_fpso else m3).max())
            place["min_stock_m3"] = max(0.0, float((m3 if is_fpso else counted).min()))
        if is_fpso and calls and rng.random() < 0.5:
            place["min_lift_m3"] = min(call.volume_m3 for call in calls)
        free_h = 0.0
        for from_h, to_h in [*((call.moor_h, call.end_h) for call in calls), (until_h, until_h)]:
            if from_h > free_h + 2 and rng.random() < 0.4 and closures:
                place.setdefault("closed", []).append({"from_h": free_h, "to_h": from_h})
            free_h = max(free_h, to_h)
    return data


def _checked(data: dict[str, Any], plan: dict[str, Any]) -> dict[str, Any]:
    return check_plan.check(data, {"cost": check_plan.check(data, plan | {"cost": 0})["cost"]} | plan)


def _margin_short_h(scenario: fgsp.Scenario, plan: fgsp.Plan, margin_h: float) -> float:
    outcome = fgsp.audit(scenario, plan)
    kept_h = (lift.margin_h for lifts in (outcome.calls, outcome.outside_lifts) for lift in lifts)
    return sum(max(0.0, margin_h - hours) for hours in kept_h if hours is not None)


def _trial(data: dict[str, Any], known: dict[str, Any], **options: Any) -> tuple[fgsp.Plan, set[str]]:
    scenario, known_cost = fgsp.Scenario.model_validate(data), _checked(data, known)["cost"]
    plan, margin_h = fgsp.solve(scenario, **options), options["margin_h"]
    is_dearer = plan.is_valid and plan.cost > known_cost * (1 + _DEARER)
    if is_dearer and margin_h:
        ours_h, known_h = (
            _margin_short_h(scenario, each, margin_h) for each in (plan, fgsp.Plan.model_validate(known))
        )
        is_dearer = known_h <= ours_h + 0.01
    false = plan.status == "infeasible" or (plan.lower_bound or 0) > known_cost * (1 + 1e-6) + 1e-3
    assert not any("internal error" in note for note in plan.notes), plan.notes
    facts = {
        "solved": True,
        "unknown": plan.status == "unknown",
        "dearer": is_dearer,
        "false claim": false or (plan.is_valid and not _checked(data, _as_data(plan))["valid"]),
        "proven optimal": plan.status == "optimal",
    }
    return plan, {fact for fact, holds in facts.items() if holds}


def _as_data(plan: fgsp.Plan) -> dict[str, Any]:
    return plan.model_dump(mode="json", exclude_none=True)


def trials(seed: int, programme: bool, tighten: bool, **options: Any) -> list[set[str]]:
    data, known = (planted_programme if programme else planted).make(seed)
    plan, first = _trial(data, known, **options)
    results = [first, set(), set()]
    for form in (1, 2) if tighten and plan.is_valid else ():
        tight = tightened(data, plan, random.Random(seed), closures=form == 2)
        assert _checked(tight, _as_data(plan))["valid"], f"seed {seed} was tightened past its plan"
        results[form] = _trial(tight, _as_data(plan), **options)[1]
    return results


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--search-only", action="store_true")
    parser.add_argument("--as-drawn-only", action="store_true")
    parser.add_argument("--programme", action="store_true")
    parser.add_argument("--margin", type=float, default=0)
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.seeds)
    compile_all()
    fgsp.solve(fgsp.load_example("santos-6"), time_limit_s=600, work_limit=2)  # loads the libraries
    options = {"time_limit_s": 2, "workers": 2, "search_only": given.search_only, "margin_h": given.margin}
    tighten = not (given.as_drawn_only or given.programme)
    results = [trials(seed, given.programme, tighten, **options) for seed in seeds]
    header("scenarios", *_COUNTED, "seeds that failed")
    for title, facts in zip(_FORMS if tighten else _FORMS[:1], zip(*results, strict=True), strict=False):
        counts = Counter(fact for own in facts for fact in own)
        failed = [
            f"{seed}{min(bad)[0]}"
            for seed, own in zip(seeds, facts, strict=True)
            if (bad := own & set(_COUNTED[1:4]))
        ]
        row(title, *(counts[fact] for fact in _COUNTED), " ".join(failed))


if __name__ == "__main__":
    main()
