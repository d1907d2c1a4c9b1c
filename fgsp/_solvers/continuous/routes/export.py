"""From routes to a plan. Calls of different ships may clash, so it must be retimed."""

from typing import Any

from fgsp._model.plan import Call, Plan
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.data.records import EMPTY_M3, Problem
from fgsp._solvers.continuous.initial_state import Remainder
from fgsp._solvers.continuous.plans.export import whole_plan
from fgsp._solvers.continuous.routes.annealer import STRICT, Routes


def plan_of_routes(setup: Setup, routes: Routes, late: bool = False) -> Plan:
    """Its cost is what the routes promise. Calls are as early as can be, or as `late` as cuts waiting."""
    problem, by_ship = setup.problem, {}
    for index in sorted(set(routes.calls["ship"].tolist())):
        start, calls = setup.start.vessels[index], []
        here, free_h, on_voyage = start.origin, start.free_h, start.on_voyage
        route = routes.calls[routes.calls["ship"] == index]
        for own in _put_off(problem, route) if late else route:
            site, speed = problem.sites[own.site], problem.speeds[own.option]
            latest_h = own.start_h - site.mooring_h - problem.nm[here, own.site] * speed.h_per_nm
            call = Call(
                place=setup.scenario.places[own.site].name,
                depart_h=free_h if on_voyage else max(free_h, latest_h),
                knots=speed.knots,
                start_h=max(0.0, own.start_h),
                volume_m3=own.moved_m3,
            )
            calls.append(call)
            here, free_h = own.site, call.start_h + site.transfer_h + own.moved_m3 * site.h_per_m3
            on_voyage = own.load_m3 > EMPTY_M3 or not site.is_port
        by_ship[setup.ships[index].name] = tuple(calls)
    return whole_plan(setup, Remainder(by_ship, ())).model_copy(update={"cost": routes.value(STRICT)})


def _put_off(problem: Problem, route: Any) -> Any:
    """Retiming keeps the order at each berth, so it cannot put a call off past those of other ships."""
    route = route.copy()
    for k in range(len(route) - 2, -1, -1):
        call, after, site = route[k], route[k + 1], problem.sites[route[k].site]
        if call.load_m3 > EMPTY_M3 or not site.is_port:
            sailing_h = problem.nm[call.site, after.site] * problem.speeds[after.option].h_per_nm
            leave_by_h = after.start_h - problem.sites[after.site].mooring_h - sailing_h
            wait_h = leave_by_h - call.start_h - site.transfer_h - call.moved_m3 * site.h_per_m3
            call.start_h += max(0.0, min(wait_h, call.slack_h))
    return route
