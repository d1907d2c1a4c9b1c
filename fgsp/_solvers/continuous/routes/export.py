"""From routes to a plan. Every call is as early as can be, so it pays to retime it."""

from fgsp._model.plan import Call, Plan
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.data.records import EMPTY_M3
from fgsp._solvers.continuous.initial_state import Remainder
from fgsp._solvers.continuous.plans.export import whole_plan
from fgsp._solvers.continuous.routes.annealer import STRICT, Routes


def plan_of_routes(setup: Setup, routes: Routes) -> Plan:
    """Its cost is what the routes promise."""
    problem, by_ship = setup.problem, {}
    for index in sorted(set(routes.calls["ship"].tolist())):
        start, calls = setup.start.vessels[index], []
        here, free_h, on_voyage = start.origin, start.free_h, start.on_voyage
        for own in routes.calls[routes.calls["ship"] == index]:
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
