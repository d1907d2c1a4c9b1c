"""From a draft to a timetable. Calls of different ships may clash, so it must be retimed."""

from typing import Any

from fgsp._solvers.continuous.calls.annealer import Draft
from fgsp._solvers.continuous.calls.timing import pumping_h, terms_at
from fgsp._solvers.continuous.instance import Lot
from fgsp._solvers.continuous.search.tables.problem import Setup
from fgsp._solvers.continuous.search.tables.records import EMPTY_M3, Problem
from fgsp._solvers.continuous.timetable import Route, Timetable, Visit


def timetable_of_draft(setup: Setup, draft: Draft, late: bool = False) -> Timetable:
    """Calls are as early as can be, or as `late` as cuts waiting."""
    problem = setup.problem
    oil = Lot(setup.instance.grades[0])
    routes = []
    for ship in sorted(set(draft.calls["ship"].tolist())):
        calls = draft.calls[draft.calls["ship"] == ship]
        first_speed = problem.classes[problem.vessels[ship].vessel_class].first_speed
        visits = (
            Visit(
                site=int(call.site),
                speed=int(call.option - first_speed),
                start_h=max(0.0, float(call.start_h)),
                moved={oil: float(call.moved_m3)},
            )
            for call in (_put_off(problem, calls) if late else calls)
        )
        routes.append(Route(setup.ships[ship], tuple(visits)))
    return (*routes, Route(None, ()))


def _put_off(problem: Problem, calls: Any) -> Any:
    """Retiming keeps the order at each berth, so it cannot put a call off past those of other ships."""
    calls = calls.copy()
    for k in range(len(calls) - 2, -1, -1):
        call = calls[k]
        after = calls[k + 1]
        if call.load_m3 > EMPTY_M3 or call.site < problem.fpso_count:
            sailing_h = problem.nm[call.site, after.site] * problem.speeds[after.option].h_per_nm
            leave_by_h = after.start_h - terms_at(problem, call.ship, after.site).mooring_h - sailing_h
            end_h = call.start_h + pumping_h(terms_at(problem, call.ship, call.site), call.moved_m3)
            call.start_h += max(0.0, min(leave_by_h - end_h, call.slack_h))
    return calls
