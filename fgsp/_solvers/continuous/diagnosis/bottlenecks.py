"""What binds when the best plan loses oil, found by lifting each limit in turn and planning again."""

from collections.abc import Iterator

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.run import Run
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data.problem import Setup, set_up
from fgsp._solvers.continuous.search.cooling import Cooling, cool
from fgsp._solvers.continuous.search.first_plan import dispatched
from fgsp._solvers.continuous.search.plans import from_plan, ships_of
from fgsp._solvers.continuous.search.schedule import Schedule

_TELLING = 0.05  # of the loss


def find_bottlenecks(setup: Setup, schedule: Schedule, run: Run) -> tuple[Schedule, list[str]]:
    """The scenario as it is gets the same effort, and may gain a better plan: luck blames no limit."""
    trials = list(_relaxed(setup.scenario))
    if not trials:
        return schedule, []
    schedule = _replanned(setup, schedule, run.part(run.left_s() / (len(trials) + 1))) or schedule
    plan, lost_m3, results = Plan(ships=ships_of(setup, schedule)), schedule.score.lost_m3, []
    for index, (limit, relief, scenario) in enumerate(trials):
        if lost_m3 and not run.over():
            relaxed = set_up(scenario)
            best = _replanned(
                relaxed, from_plan(relaxed, plan), run.part(run.left_s() / (len(trials) - index))
            )
            results.append((best.score.lost_m3 if best else lost_m3, limit, relief))
    notes = [
        f"What binds: {limit}. {relief}, "
        + (f"{left_m3:,.0f} m³ is lost, not {lost_m3:,.0f}." if left_m3 else "nothing is lost.")
        for left_m3, limit, relief in sorted(results)
        if left_m3 < lost_m3 * (1 - _TELLING)
    ]
    if not notes and len(results) == len(trials):
        notes.append(
            f"Lifting any one of these limits did not lower the loss: {'; '.join(t[0] for t in trials)}."
        )
    return schedule, notes


def _relaxed(scenario: Scenario) -> Iterator[tuple[str, str, Scenario]]:
    if any(tanker.count is not None or tanker.cargo_m3 for tanker in scenario.tankers):
        names = {tanker.name for tanker in scenario.tankers}
        more = [
            tanker.model_copy(update={"name": f"{tanker.name} +", "count": None, "cargo_m3": 0})
            for tanker in scenario.tankers
        ]
        tankers = (*scenario.tankers, *(tanker for tanker in more if tanker.name not in names))
        yield "ships", "With more of them", scenario.model_copy(update={"tankers": tankers})
    if any(tanker.off_hire for tanker in scenario.tankers):
        tankers = tuple(tanker.replace(off_hire=()) for tanker in scenario.tankers)
        yield "ships off hire", "With none off hire", scenario.replace(tankers=tankers)
    if limited := [port.name for port in scenario.ports if port.berths is not None]:
        ports = tuple(port.replace(berths=None) for port in scenario.ports)
        yield f"berths ({', '.join(limited)})", "With more of them", scenario.replace(ports=ports)
    if closed := [place.name for place in scenario.places if place.closed]:
        opened = {
            table: tuple(place.replace(closed=()) for place in getattr(scenario, table))
            for table in ("fpsos", "ports")
        }
        yield f"closures ({', '.join(closed)})", "With none", scenario.replace(**opened)


def _replanned(setup: Setup, start: Schedule | None, run: Run) -> Schedule | None:
    best = start
    for schedule, evenly in ((start, False), (dispatched(setup, None, run.over), True)):
        if schedule and not (best and best.valid):
            moves = (3000 if KERNELS.ready() else 50) * (len(schedule.voyages) + 4)
            part = run.part(run.left_s() if evenly else run.left_s() / 2)
            schedule = cool(setup, schedule, Cooling(moves, 0.01, 0, evenly), part.share_gone, lambda _: None)
            best = schedule if schedule.beats(best) else best
    return best
