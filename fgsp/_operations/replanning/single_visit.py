"""Replanning under the single-visit rules: FPSOs that would lose oil go to ships that have not sailed."""

from collections import Counter
from collections.abc import Iterator

from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Fpso, Scenario
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.outlook import INDEFINITE_H, disturbed
from fgsp._operations.revising.search import split_fleet
from fgsp._operations.revising.splits import Split
from fgsp._operations.tracking.navigation import Navigator
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.single_visit.solver import solve_single_visit


def single_visit_plans(
    scenario: Scenario, plan: Plan, at_h: float, settings: Settings, run: Run
) -> Iterator[Plan]:
    """The rest keep their voyages. If not all can be saved, the first to lose oil is given up, and so on."""
    outcome = audit(scenario, plan)
    splits = split_fleet(Navigator(scenario), plan, outcome, at_h, Kept())
    fixed = {call.place for split in splits for call in (*split.past, split.heading) if call}
    fixed |= {call.place for ship in plan.ships for call in ship.calls if call.pinned}
    out_for_good = [split.start for split in splits if split.start.free_h == INDEFINITE_H]
    harmed = dict.fromkeys(violation.place for violation in outcome.violations)
    harmed |= {baseline.call.place: None for ship in out_for_good for baseline in ship.calls}
    ahead = disturbed(scenario, plan, at_h, wary=True)
    fpsos = {fpso.name: _at_one_rate(fpso, at_h) for fpso in ahead.fpsos}
    to_reassign = [name for name in harmed if name is not None and name in fpsos and name not in fixed]
    while to_reassign and not run.over():
        kept = [ship for split in splits if (ship := _without(split, set(to_reassign), set(fpsos))).calls]
        spare = [
            split.start
            for split in splits
            if split.start.name not in {ship.name for ship in kept}
            and all(period.to_h <= at_h for period in (*split.start.held, *split.start.out))
        ]
        counts = Counter(ship.tanker for ship in spare)
        tankers = tuple(
            tanker.replace(count=counts[tanker.name], available_h=max(at_h, tanker.available_h))
            for tanker in scenario.tankers
        )
        rest = ahead.model_copy(
            update={"fpsos": tuple(fpsos[name] for name in to_reassign), "tankers": tankers}
        )
        rest = rest.model_copy(update={"distances": _distances_among(rest)})
        found = solve_single_visit(rest, settings, run, None)
        if found.ships is not None:
            names = {tanker: [ship.name for ship in spare if ship.tanker == tanker] for tanker in counts}
            added = (ship.replace(name=names[ship.tanker].pop(0)) for ship in found.ships)
            yield plan.replace(ships=(*kept, *added))
            return
        to_reassign.pop(0)


def _distances_among(scenario: Scenario) -> tuple[object, ...]:
    names = {place.name for place in scenario.places}
    return tuple(listed for listed in scenario.distances if names >= {listed.origin, listed.to})


def _at_one_rate(fpso: Fpso, at_h: float) -> Fpso:
    """These rules know one rate only: take the one in force, and the stock that leads to today's with it."""
    steps = [step for step in fpso.rate_steps() if step[0] <= at_h]
    ends = [hour for hour, _ in steps[1:]] + [at_h]
    grown_m3 = sum(rate * (end - start) for (start, rate), end in zip(steps, ends, strict=True))
    _, rate = steps[-1]
    stock_m3 = fpso.stock_m3 + grown_m3 - rate * at_h
    return fpso.model_copy(
        update={"stock_m3": stock_m3, "production_m3_per_h": rate, "production_changes": ()}
    )


def _without(split: Split, dropped: set[str], fpsos: set[str]) -> Ship:
    ahead = [baseline.call for baseline in split.start.calls if split.start.free_h < INDEFINITE_H]
    calls = [*split.past, *(call for call in ahead if call.place not in dropped)]
    cargo_m3 = sum(call.volume_m3 for call in calls if call.place in fpsos)
    if not any(call.place in fpsos or call.diversions for call in calls):
        calls = []
    elif len(calls) < len(split.past) + len(split.start.calls):
        calls[-1] = calls[-1].replace(volume_m3=cargo_m3)
    return Ship(name=split.start.name, tanker=split.start.tanker, calls=tuple(calls))
