"""The bottleneck of a plan that loses oil or misses cargoes, found by relaxing each limit in turn."""

from dataclasses import replace
from typing import Any

from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.instance.variants import Limit, limits_of
from fgsp._solvers.continuous.search.annealer import Schedule
from fgsp._solvers.continuous.search.cooling import Effort, cool
from fgsp._solvers.continuous.search.plans.export import timetable_from
from fgsp._solvers.continuous.search.plans.first_plan import dispatched
from fgsp._solvers.continuous.search.plans.imports import schedule_from
from fgsp._solvers.continuous.search.recipes import Recipe
from fgsp._solvers.continuous.search.tables.problem import Setup, set_up
from fgsp._solvers.continuous.timetable import plan_of, timetable_of

_TELLING = 0.2  # of the loss
_RECIPE = Recipe(hot=0.02, cold=1e-3, compound=0.2)


def find_bottlenecks(
    setup: Setup, schedule: Schedule, run: Run, settings: Settings
) -> tuple[Schedule, list[str]]:
    """The scenario as it is gets the same effort, and may gain a better plan: luck blames no limit."""
    limits = list(limits_of(setup.instance))
    settings = replace(settings, work_limit=None)
    if not limits or not (schedule.score.lost_m3 or schedule.score.missed):
        return schedule, []
    schedule = _replanned(setup, schedule, run.part(run.left_s() / (len(limits) + 1)), settings)
    plan = plan_of(setup.instance, timetable_from(setup, schedule))
    notes = []
    tried = 0
    for limit in limits:
        if not schedule.valid and not run.over():
            part = run.part(run.left_s() / (len(limits) - tried))
            tried += 1
            places, after = _least_relaxed(limit, plan, schedule.score, part, settings)
            if _helps(schedule.score, after):
                name = f"{limit.name} ({', '.join(places)})" if places else limit.name
                gain = _gain(setup.instance.display, schedule.score, after)
                notes.append((after.missed, after.lost_m3, f"Bottleneck: {name}. {limit.relief}, {gain}."))
    if not notes and tried == len(limits):
        names = "; ".join(limit.name for limit in limits)
        return schedule, [f"Relaxing any one of these limits did not help: {names}."]
    return schedule, [note for *_, note in sorted(notes)]


def _least_relaxed(
    limit: Limit, plan: Plan, before: Any, run: Run, settings: Settings
) -> tuple[list[str], Any]:
    """The places at which the limit must go, and the score then. None is named if time ran out first."""

    def trial(places: list[str], start: Plan, share: float) -> tuple[Plan, Any]:
        instance = limit.relaxed(places)
        timetable = timetable_of(instance, start)
        setup = set_up(instance).with_room_for([timetable])
        found = _replanned(setup, schedule_from(setup, timetable), run.part(share * run.left_s()), settings)
        return plan_of(instance, timetable_from(setup, found)), found.score

    needed = limit.places
    plan, best = trial(needed, plan, 0.5 if len(needed) > 1 else 1)
    after = best
    for done, place in enumerate(limit.places if _helps(before, best) else ()):
        if fewer := [other for other in needed if other != place]:
            if run.over():
                return [], best
            found, score = trial(fewer, plan, 1 / (len(limit.places) - done))
            if _helps(before, score) and not _helps(score, best):
                needed = fewer
                plan = found
                after = score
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


def _replanned(setup: Setup, best: Schedule, run: Run, settings: Settings) -> Schedule:
    budget = Budget(run, settings, KERNELS)
    for start in (best, dispatched(setup, None, run.over)):
        if not best.valid:
            moves = (3000 if KERNELS.ready() else 30) * (start.size + 4)
            found = cool(setup, start, _RECIPE, Effort(moves, max(1e-3, budget.left_s() / 2)), 0, budget).best
            best = found if found.beats(best) else best
    return best
