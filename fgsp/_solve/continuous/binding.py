"""What binds when the best plan loses oil, found by lifting each limit in turn and planning again."""

from collections.abc import Iterator
from dataclasses import replace

from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._solve.continuous.compiled import KERNELS
from fgsp._solve.continuous.cooling import Cooling, cool
from fgsp._solve.continuous.plans import from_plan, ships_of
from fgsp._solve.continuous.problem import Setup, set_up
from fgsp._solve.continuous.schedule import Schedule, dispatched
from fgsp._solve.run import Run

_TELLING = 0.05  # of the loss


def what_binds(setup: Setup, schedule: Schedule, run: Run) -> list[str]:
    plan, lost_m3 = Plan(ships=ships_of(setup, schedule)), schedule.score.lost_m3
    trials, results = list(_relaxed(setup.scenario)), []
    for index, (limit, relief, scenario) in enumerate(trials):
        if not run.over():
            results.append(
                (_loss_m3(scenario, plan, run, run.left_s() / (len(trials) - index)), limit, relief)
            )
    notes = [
        f"What binds: {limit}. {relief}, "
        + (f"{left_m3:,.0f} m³ is lost, not {lost_m3:,.0f}." if left_m3 else "nothing is lost.")
        for left_m3, limit, relief in sorted(results)
        if left_m3 < lost_m3 * (1 - _TELLING)
    ]
    if not notes and len(results) == len(trials):
        notes.append("More ships, more berths or no closures, each alone, did not lower the loss.")
    return notes


def _relaxed(scenario: Scenario) -> Iterator[tuple[str, str, Scenario]]:
    if any(place.closed for place in scenario.places):
        fpsos, ports = (tuple(p.replace(closed=()) for p in ps) for ps in (scenario.fpsos, scenario.ports))
        closed = ", ".join(place.name for place in scenario.places if place.closed)
        yield f"closures ({closed})", "With none", scenario.replace(fpsos=fpsos, ports=ports)
    if any(port.berths is not None for port in scenario.ports):
        ports = tuple(port.replace(berths=None) for port in scenario.ports)
        yield "berths", "With no limit on berths at the ports", scenario.replace(ports=ports)
    if any(tanker.off_hire for tanker in scenario.tankers):
        tankers = tuple(tanker.replace(off_hire=()) for tanker in scenario.tankers)
        yield "ships off hire", "With none off hire", scenario.replace(tankers=tankers)
    if any(tanker.count is not None for tanker in scenario.tankers):
        names = {tanker.name for tanker in scenario.tankers}
        more = [t.replace(name=f"{t.name} +", count=None, cargo_m3=0) for t in scenario.tankers]
        tankers = (*scenario.tankers, *(tanker for tanker in more if tanker.name not in names))
        yield "ships", "With more of them", scenario.model_copy(update={"tankers": tankers})


def _loss_m3(scenario: Scenario, plan: Plan, run: Run, seconds: float) -> float:
    setup, began = set_up(scenario), run.elapsed_s()
    best, fresh = from_plan(setup, plan), dispatched(setup, None, run.over)
    best = fresh if fresh and fresh.beats(best) else best
    if best is None:
        return float("inf")
    cooling = Cooling((3000 if KERNELS.ready() else 100) * (len(best.voyages) + 4), 0.01, 0, evenly=True)
    for variant in (cooling, replace(cooling, evenly=False)):
        if not best.valid:
            hurry = lambda: 1.0 if run.over() else (run.elapsed_s() - began) / seconds  # noqa: E731
            best = cool(setup, best, variant, hurry, lambda _: None)
    return float(best.score.lost_m3)
