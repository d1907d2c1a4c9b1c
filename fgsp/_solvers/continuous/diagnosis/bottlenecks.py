"""The bottleneck of a plan that loses oil or misses cargoes, found by relaxing each limit in turn."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data.problem import Setup, set_up
from fgsp._solvers.continuous.plans.export import plan_of
from fgsp._solvers.continuous.plans.first_plan import dispatched
from fgsp._solvers.continuous.plans.imports import from_plan
from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.cooling import Effort, cool
from fgsp._solvers.continuous.search.recipes import Recipe

_TELLING = 0.2  # of the loss
_RECIPE = Recipe(hot=0.02, cold=1e-3, compound=0.2)


class _Limit(NamedTuple):
    name: str
    relief: str
    relaxed: Callable[[list[str]], Scenario]  # at these places
    places: list[str]  # none: it is not a limit of places


def find_bottlenecks(
    setup: Setup, schedule: Schedule, run: Run, settings: Settings
) -> tuple[Schedule, list[str]]:
    """The scenario as it is gets the same effort, and may gain a better plan: luck blames no limit."""
    limits, settings = list(_limits(setup.scenario)), replace(settings, work_limit=None)
    if not limits or not (schedule.score.lost_m3 or schedule.score.missed):
        return schedule, []
    schedule = _replanned(setup, schedule, run.part(run.left_s() / (len(limits) + 1)), settings)
    plan, display, notes, tried = plan_of(setup, schedule), Display.of(setup.scenario), [], 0
    for limit in limits:
        if not schedule.valid and not run.over():
            part, tried = run.part(run.left_s() / (len(limits) - tried)), tried + 1
            places, after = _least_relaxed(limit, plan, schedule.score, part, settings)
            if _helps(schedule.score, after):
                name = f"{limit.name} ({', '.join(places)})" if places else limit.name
                gain = _gain(display, schedule.score, after)
                notes.append((after.missed, after.lost_m3, f"Bottleneck: {name}. {limit.relief}, {gain}."))
    if not notes and tried == len(limits):
        names = "; ".join(limit.name for limit in limits)
        return schedule, [f"Relaxing any one of these limits did not help: {names}."]
    return schedule, [note for *_, note in sorted(notes)]


def _least_relaxed(
    limit: _Limit, plan: Plan, before: Any, run: Run, settings: Settings
) -> tuple[list[str], Any]:
    """The places at which the limit must go, and the score then. None is named if time ran out first."""

    def trial(places: list[str], start: Plan, share: float) -> tuple[Plan, Any]:
        setup = set_up(limit.relaxed(places)).for_plans_of(ship.calls for ship in start.ships)
        found = _replanned(setup, from_plan(setup, start), run.part(share * run.left_s()), settings)
        return plan_of(setup, found), found.score

    needed = limit.places
    plan, best = trial(needed, plan, 0.5 if len(needed) > 1 else 1)
    after = best
    for done, place in enumerate(limit.places if _helps(before, best) else ()):
        if fewer := [other for other in needed if other != place]:
            if run.over():
                return [], best
            found, score = trial(fewer, plan, 1 / (len(limit.places) - done))
            if _helps(before, score) and not _helps(score, best):
                needed, plan, after = fewer, found, score
    return needed, after


def _helps(before: Any, after: Any) -> bool:
    less_lost = after.lost_m3 < before.lost_m3 * (1 - _TELLING)
    fewer_missed = round(before.missed) - round(after.missed)
    return bool(after.broken <= before.broken and (fewer_missed > 0 or (fewer_missed == 0 and less_lost)))


def _gain(display: Display, before: Any, after: Any) -> str:
    if round(after.missed) < round(before.missed):
        return (
            f"{after.missed:.0f} of the cargoes would be missed, not {before.missed:.0f}"
            if after.missed
            else "no cargo is missed"
        )
    left = f"{display.amount(after.lost_m3)} is lost or short, not {display.volume(before.lost_m3)}"
    return left if after.lost_m3 > 0.5 else "nothing is lost"


def _limits(scenario: Scenario) -> Iterator[_Limit]:
    def changed(tables: tuple[str, ...], **changes: Any) -> Callable[[list[str]], Scenario]:
        def rows(table: str, names: list[str]) -> tuple[Any, ...]:
            return tuple(
                row.model_copy(update=changes) if row.name in names or not names else row
                for row in getattr(scenario, table)
            )

        return lambda names: scenario.model_copy(update={table: rows(table, names) for table in tables})

    if scenario.ships or any(tanker.count is not None or tanker.cargo_m3 for tanker in scenario.tankers):
        yield _Limit("ships", "With more of them", lambda _: _with_more_ships(scenario), [])
    if any(ship.off_hire for ship in scenario.ships) or any(tanker.off_hire for tanker in scenario.tankers):
        yield _Limit("ships off hire", "With none off hire", changed(("tankers", "ships"), off_hire=()), [])
    if limited := [port.name for port in scenario.ports if port.berths is not None]:
        yield _Limit("berths", "With more of them", changed(("ports",), berths=None), limited)
    if closed := [place.name for place in scenario.places if place.closed]:
        yield _Limit("closures", "With none", changed(("fpsos", "ports"), closed=()), closed)
    if any(place.mooring_from_hour is not None for place in scenario.places):
        any_hour = changed(("fpsos", "ports"), mooring_from_hour=None, mooring_to_hour=None)
        yield _Limit("mooring hours", "With mooring at any hour", any_hour, [])


def _with_more_ships(scenario: Scenario) -> Scenario:
    """A twin of each type, without a limit. It may carry and sail what the type may."""
    names = {tanker.name for tanker in scenario.tankers}
    twins = {name: f"{name} +" for name in names if f"{name} +" not in names}
    more = {"count": None, "cargo_m3": 0, "charter": "voyage"}
    tankers = [
        t.model_copy(update=more | {"name": twins[t.name]}) for t in scenario.tankers if t.name in twins
    ]
    passages = [
        p.model_copy(update={"tanker": twins[p.tanker]}) for p in scenario.passages if p.tanker in twins
    ]
    cargoes = [
        cargo.model_copy(
            update={"tankers": (*cargo.tankers, *(twins.get(name, name) for name in cargo.tankers))}
        )
        for cargo in scenario.cargoes
    ]
    tables = {"tankers": (*scenario.tankers, *tankers), "passages": (*scenario.passages, *passages)}
    return scenario.model_copy(update=tables | {"cargoes": tuple(cargoes)})


def _replanned(setup: Setup, best: Schedule, run: Run, settings: Settings) -> Schedule:
    budget = Budget(run, settings, KERNELS)
    for start in (best, dispatched(setup, None, run.over)):
        if not best.valid:
            moves = (3000 if KERNELS.ready() else 30) * (start.size + 4)
            found = cool(setup, start, _RECIPE, Effort(moves, max(1e-3, budget.left_s() / 2)), 0, budget).best
            best = found if found.beats(best) else best
    return best
