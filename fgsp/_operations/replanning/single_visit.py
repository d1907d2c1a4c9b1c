"""Replanning under the single-visit rules: FPSOs that would lose oil go to ships that have not sailed."""

from collections import Counter
from collections.abc import Iterator

from fgsp._auditing.outcome import Audit
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Fpso, Scenario
from fgsp._operations.replanning.ships import INDEFINITE_H, Split
from fgsp._operations.replanning.state import disturbed
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.single_visit.solver import solve_single_visit


def single_visit_plans(
    scenario: Scenario,
    plan: Plan,
    outcome: Audit,
    splits: list[Split],
    at_h: float,
    settings: Settings,
    run: Run,
) -> Iterator[tuple[Ship, ...]]:
    """The rest keep their voyages. If not all can be saved, the most pressed is left as it was, and so on."""
    fixed = {call.place for split in splits for call in split.past} | {s.leg.place for s in splits if s.leg}
    fixed |= {call.place for ship in plan.ships for call in ship.calls if call.pinned}
    harmed = dict.fromkeys(violation.place for violation in outcome.violations)
    harmed |= {call.place: None for s in splits if s.start.free_h == INDEFINITE_H for call in s.start.calls}
    ahead = disturbed(scenario, plan, at_h, wary=True)
    fpsos = {fpso.name: _steady(fpso, at_h) for fpso in ahead.fpsos}
    open_ = [name for name in harmed if name is not None and name in fpsos and name not in fixed]
    while open_ and not run.over():
        kept = [ship for split in splits if (ship := _without(split, set(open_), set(fpsos))).calls]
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
        rest = ahead.model_copy(update={"fpsos": tuple(fpsos[name] for name in open_), "tankers": tankers})
        rest = rest.model_copy(update={"distances": _among(rest)})
        found = solve_single_visit(rest, settings, run, None)
        if found.ships is not None:
            names = {tanker: [ship.name for ship in spare if ship.tanker == tanker] for tanker in counts}
            yield (*kept, *(ship.replace(name=names[ship.tanker].pop(0)) for ship in found.ships))
            return
        open_.pop(0)


def _among(scenario: Scenario) -> tuple[object, ...]:
    names = {place.name for place in scenario.places}
    return tuple(listed for listed in scenario.distances if names >= {listed.origin, listed.to})


def _steady(fpso: Fpso, at_h: float) -> Fpso:
    """These rules know one rate only: take the one in force, and the stock that leads to today's with it."""
    steps = [step for step in fpso.rate_steps() if step[0] <= at_h]
    ends = [hour for hour, _ in steps[1:]] + [at_h]
    grown_m3 = sum(rate * (end - start) for (start, rate), end in zip(steps, ends, strict=True))
    stock_m3, rate = fpso.stock_m3 + grown_m3 - steps[-1][1] * at_h, steps[-1][1]
    return fpso.model_copy(
        update={"stock_m3": stock_m3, "production_m3_per_h": rate, "production_changes": ()}
    )


def _without(split: Split, dropped: set[str], fpsos: set[str]) -> Ship:
    ahead = split.start.calls if split.start.free_h < INDEFINITE_H else ()
    calls = [*split.past, *(call for call in ahead if call.place not in dropped)]
    cargo_m3 = sum(call.volume_m3 for call in calls if call.place in fpsos)
    if not any(call.place in fpsos for call in calls):
        calls = []
    elif len(calls) < len(split.past) + len(split.start.calls):
        calls[-1] = calls[-1].replace(volume_m3=cargo_m3)
    return Ship(name=split.start.name, tanker=split.start.tanker, calls=tuple(calls))
