"""Kernels: the cheapest place for a shipment, and the edits that take one out and put one in."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.parameters import ROUTING
from fgsp._solvers.continuous.routes.records import Plan, Position, Shipment, Workspace
from fgsp._solvers.continuous.routes.timing import do_job, final_cost, time_route
from fgsp._solvers.continuous.search.moves.sampling import uniform
from fgsp._solvers.continuous.search.tables.records import EMPTY_M3, NONE, TINY, Problem

_CARRYING, _AFTERWARDS = range(2)  # rows of `trial`


@kernel
def copy_route(source: Plan, target: Plan, vessel: int) -> None:
    target.routes[vessel] = source.routes[vessel]
    for k in range(source.routes[vessel].count):
        index = source.order[vessel, k]
        target.order[vessel, k] = index
        target.placings[index] = source.placings[index]


@kernel
def _save(space: Workspace, vessel: int) -> None:
    if not space.current.routes[vessel].is_saved:
        copy_route(space.current, space.saved, vessel)
        space.current.routes[vessel].is_saved = True


@kernel
def remove(space: Workspace, number: int) -> None:
    """The route is left to be timed again."""
    plan = space.current
    shipment = space.shipments[number]
    vessel = plan.placings[shipment.lift].vessel
    kept = 0
    if vessel == NONE:
        return
    _save(space, vessel)
    space.last_vessel[number] = vessel
    for k in range(plan.routes[vessel].count):
        index = plan.order[vessel, k]
        if space.jobs[index].shipment == number:
            plan.placings[index].vessel = NONE
        else:
            plan.order[vessel, kept] = index
            kept += 1
    plan.routes[vessel].count = kept


@inlined_kernel
def _try_job(problem: Problem, space: Workspace, vessel: int, index: int, site: int, at: Position) -> None:
    placing = space.trial_placing[0]
    placing.site = site
    placing.least_speed = space.current.placings[index].least_speed
    do_job(problem, space, vessel, index, at, placing)


@inlined_kernel
def _added_cost(problem: Problem, space: Workspace, vessel: int, first: int, at: Position) -> float:
    """Once the ship has done its jobs from `first` on. It gives up on passing the best so far."""
    plan = space.current
    positions = space.positions[vessel]
    most = space.insertion[0].cost
    for k in range(first, plan.routes[vessel].count):
        index = plan.order[vessel, k]
        old = positions[k + 1]
        _try_job(problem, space, vessel, index, plan.placings[index].site, at)
        is_as_before = abs(at.free_h - old.free_h) < TINY and (not at.on_voyage or at.slack_h == old.slack_h)
        if is_as_before or at.cost - old.cost >= most:
            return at.cost - old.cost
    return final_cost(problem, vessel, at, True) - plan.routes[vessel].cost


@inlined_kernel
def _try_discharges(
    problem: Problem, space: Workspace, shipment: Shipment, vessel: int, lift_at: int
) -> None:
    plan = space.current
    best = space.insertion[0]
    positions = space.positions[vessel]
    count = plan.routes[vessel].count
    carrying = space.trial[_CARRYING]
    for k in range(lift_at, count + 1):
        if carrying.start_h > space.jobs[shipment.discharge].due_h + ROUTING.most_late_h:
            return
        for option in range(shipment.first_port, shipment.end_port):
            if uniform(space.editor[0]) < ROUTING.blink:
                continue
            space.trial[_AFTERWARDS] = space.trial[_CARRYING]
            _try_job(
                problem, space, vessel, shipment.discharge, space.ports[option], space.trial[_AFTERWARDS]
            )
            cost = _added_cost(problem, space, vessel, k, space.trial[_AFTERWARDS])
            if cost < best.cost:
                best.vessel = vessel
                best.lift_at = lift_at
                best.discharge_at = k
                best.port = space.ports[option]
                best.cost = cost
        if k < count:
            index = plan.order[vessel, k]
            _try_job(problem, space, vessel, index, plan.placings[index].site, carrying)
            if not carrying.cost - positions[k + 1].cost < best.cost:
                return


@inlined_kernel
def _may_take(problem: Problem, space: Workspace, shipment: Shipment, vessel: int) -> bool:
    routes = space.current.routes
    vessel_class = problem.vessels[vessel].vessel_class
    if shipment.cargo != NONE and not problem.may_carry[vessel_class, shipment.cargo]:
        return False
    if routes[vessel].spare and routes[vessel].count + routes[vessel - 1].count == 0:
        return False
    volume_m3 = space.jobs[shipment.lift].volume_m3
    site = space.current.placings[shipment.lift].site
    least_m3 = problem.classes[vessel_class].min_transfer_m3
    most_m3 = problem.access[vessel_class][site].most_m3
    fits = least_m3 - 0.1 * EMPTY_M3 <= volume_m3 <= most_m3 + 0.1 * EMPTY_M3
    return fits and routes[vessel].count + 2 <= space.current.order.shape[1]


@inlined_kernel
def _least_cost(problem: Problem, vessel: int, origin: int, site: int) -> float:
    ship_class = problem.classes[problem.vessels[vessel].vessel_class]
    nm: float = problem.nm[origin, site]
    return nm * problem.speeds[ship_class.ballast_speed].ballast_cost_per_nm


@kernel
def insert(problem: Problem, space: Workspace, number: int, noise: float) -> None:
    """At its cheapest place, which may be outside. Each ship's cost is taken to be off by up to `noise`."""
    plan = space.current
    shipment = space.shipments[number]
    best = space.insertion[0]
    lift = space.jobs[shipment.lift]
    site = plan.placings[shipment.lift].site
    plan.placings[shipment.lift].least_speed = plan.placings[shipment.discharge].least_speed = 0
    best.vessel = NONE
    best.cost = shipment.outside_cost
    first = space.last_vessel[number]  # likely to be good, so that the others are soon ruled out
    for turn in range(len(plan.routes)):
        vessel = (first + turn) % len(plan.routes)
        count = plan.routes[vessel].count
        bias = noise * (2 * uniform(space.editor[0]) - 1)
        best.cost -= bias
        for k in range(count + 1 if _may_take(problem, space, shipment, vessel) else 0):
            if space.positions[vessel][k].free_h > lift.due_h + ROUTING.most_late_h:
                break
            if k < count and space.jobs[plan.order[vessel, k]].due_h + ROUTING.most_late_h < lift.opens_h:
                continue
            before = space.positions[vessel][k]
            next_cost = space.positions[vessel][min(k + 1, count)].cost
            if before.cost + _least_cost(problem, vessel, before.here, site) - next_cost >= best.cost:
                continue
            space.trial[_CARRYING] = before
            _try_job(problem, space, vessel, shipment.lift, site, space.trial[_CARRYING])
            if space.trial[_CARRYING].cost - next_cost < best.cost:
                _try_discharges(problem, space, shipment, vessel, k)
        best.cost += bias
    if best.vessel != NONE:
        _save(space, best.vessel)
        plan.placings[shipment.discharge].site = best.port
        _put(plan, best.vessel, best.discharge_at, shipment.discharge)
        _put(plan, best.vessel, best.lift_at, shipment.lift)
        time_route(problem, space, best.vessel)


@kernel
def _put(plan: Plan, vessel: int, position: int, index: int) -> None:
    for k in range(plan.routes[vessel].count, position, -1):
        plan.order[vessel, k] = plan.order[vessel, k - 1]
    plan.order[vessel, position] = index
    plan.routes[vessel].count += 1
