"""The bottleneck of a plan that loses oil or misses cargoes, found by relaxing each limit in turn."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fgsp._model.display import Display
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


def find_bottlenecks(
    setup: Setup, schedule: Schedule, run: Run, settings: Settings
) -> tuple[Schedule, list[str]]:
    """The scenario as it is gets the same effort, and may gain a better plan: luck blames no limit."""
    trials, settings = list(_relaxed(setup.scenario)), replace(settings, work_limit=None)
    if not trials or not (schedule.score.lost_m3 or schedule.score.missed):
        return schedule, []
    schedule = _replanned(setup, schedule, run.part(run.left_s() / (len(trials) + 1)), settings)
    plan, before, notes, tried = plan_of(setup, schedule), schedule.score, [], 0
    for limit, relief, scenario in trials:
        if not schedule.valid and not run.over():
            relaxed = set_up(scenario).for_plans_of(ship.calls for ship in plan.ships)
            part, tried = run.part(run.left_s() / (len(trials) - tried)), tried + 1
            after = _replanned(relaxed, from_plan(relaxed, plan), part, settings).score
            if after.broken <= before.broken and (gain := _gain(Display.of(scenario), before, after)):
                notes.append((after.missed, after.lost_m3, f"Bottleneck: {limit}. {relief}, {gain}."))
    if not notes and tried == len(trials):
        return schedule, [
            f"Relaxing any one of these limits did not help: {'; '.join(t[0] for t in trials)}."
        ]
    return schedule, [note for *_, note in sorted(notes)]


def _gain(display: Display, before: Any, after: Any) -> str | None:
    if round(after.missed) < round(before.missed):
        return (
            f"{after.missed:.0f} of the cargoes would be missed, not {before.missed:.0f}"
            if after.missed
            else "no cargo is missed"
        )
    if round(after.missed) == round(before.missed) and after.lost_m3 < before.lost_m3 * (1 - _TELLING):
        left = f"{display.amount(after.lost_m3)} is lost or short, not {display.volume(before.lost_m3)}"
        return left if after.lost_m3 > 0.5 else "nothing is lost"
    return None


def _relaxed(scenario: Scenario) -> Iterator[tuple[str, str, Scenario]]:
    def changed(tables: tuple[str, ...], **changes: Any) -> Scenario:
        rows = {
            name: tuple(row.model_copy(update=changes) for row in getattr(scenario, name)) for name in tables
        }
        return scenario.model_copy(update=rows)

    if scenario.ships or any(tanker.count is not None or tanker.cargo_m3 for tanker in scenario.tankers):
        yield "ships", "With more of them", _with_more_ships(scenario)
    if any(ship.off_hire for ship in scenario.ships) or any(tanker.off_hire for tanker in scenario.tankers):
        yield "ships off hire", "With none off hire", changed(("tankers", "ships"), off_hire=())
    if limited := [port.name for port in scenario.ports if port.berths is not None]:
        yield f"berths ({', '.join(limited)})", "With more of them", changed(("ports",), berths=None)
    if closed := [place.name for place in scenario.places if place.closed]:
        yield f"closures ({', '.join(closed)})", "With none", changed(("fpsos", "ports"), closed=())
    if any(place.mooring_from_hour is not None for place in scenario.places):
        any_hour = changed(("fpsos", "ports"), mooring_from_hour=None, mooring_to_hour=None)
        yield "mooring hours", "With mooring at any hour", any_hour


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
