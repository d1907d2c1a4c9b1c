"""Kernels: a first plan, made as a dispatcher would. The site nearest its limit gets the next ship."""

from fgsp._solvers.common.kernels import inlined_kernel, kernel
from fgsp._solvers.continuous.data.levels import hour_past, level_at, pumping_h
from fgsp._solvers.continuous.data.records import NEVER, NONE, Leg, Problem, Score, State, Table, Voyage
from fgsp._solvers.continuous.search.decode import INFINITY, estimate
from fgsp._solvers.continuous.search.edits import insert_stop
from fgsp._solvers.continuous.search.timing import commit_voyage, time_voyage


@kernel
def _due_h(problem: Problem, state: State, index: int) -> float:
    """The last hour to start a transfer there, ahead of any closure; never, if it needs none."""
    site, at_site = problem.sites[index], state.sites[index]
    unvisited = site.must_lift and at_site.next_start_h < 0
    if not site.has_tank or (site.need_m3 <= at_site.taken_m3 + 1e-3 and not unvisited):
        return NEVER
    full_h = hour_past(site, problem.steps, at_site.taken_m3 + site.limit_m3)
    due_h = min(full_h - site.margin_h, site.latest_h)
    transfer_h = pumping_h(site, min(site.limit_m3, max(site.need_m3 - at_site.taken_m3, site.min_lift_m3)))
    for closure in range(site.end_closure - 1, site.first_closure - 1, -1):
        span = problem.spans[closure]
        if due_h - site.mooring_h < span.to_h and due_h + transfer_h > span.from_h:
            due_h = span.from_h - transfer_h
    return due_h


@inlined_kernel
def _parcel_m3(problem: Problem, state: State, index: int, kind: int, due_h: float, for_port: bool) -> float:
    """A full cargo, or what is there by the due hour, or what is left to lift."""
    site, taken_m3 = problem.sites[index], state.sites[index].taken_m3
    left_m3 = site.need_m3 - taken_m3
    volume_m3 = min(problem.kinds[kind].capacity_m3, site.max_lift_m3, NEVER if for_port else left_m3)
    there_m3 = min(level_at(site, problem.steps, max(due_h, site.earliest_h)) - taken_m3, site.limit_m3)
    if there_m3 >= max(site.min_lift_m3, 0.2 * volume_m3):
        volume_m3 = min(volume_m3, there_m3)
    if 0 < left_m3 - volume_m3 < site.min_lift_m3:
        volume_m3 = left_m3 - site.min_lift_m3
    return max(volume_m3, site.min_lift_m3, 0.0)


@kernel
def _rate(problem: Problem, state: State, voyage: Voyage, legs: Table[Leg]) -> float:
    """Value per m³, with a leaning to the port that will run dry first; infinite if it breaks a rule."""
    if estimate(problem, voyage) == INFINITY:
        return INFINITY
    value = time_voyage(problem, state, voyage, legs)
    last = voyage.count - 1
    if value == INFINITY or ((legs[0].fault > 0 or legs[last].fault > 0) and not voyage.opening):
        return INFINITY
    index = voyage.stops[last].site
    port = problem.sites[index]
    value -= legs[last].lost_m3 * port.loss_cost_per_m3  # it runs dry all the more without this cargo
    spare_h = min(_due_h(problem, state, index) - legs[last].start_h, 300.0)
    value += problem.prices[0].voyage * (spare_h - 300) / 300
    if not state.hulls[legs[0].hull].used:
        value += 0.1 * problem.hulls[legs[0].hull].fixed_cost
    return (value + problem.prices[0].voyage) / (legs[last].volume_m3 + 1)


@inlined_kernel
def _best_port_and_speed(
    problem: Problem,
    state: State,
    trial: Voyage,
    legs: Table[Leg],
    voyages: Table[Voyage],
    slot: int,
    best: float,
) -> float:
    kind = problem.kinds[trial.kind]
    for port in range(problem.fpso_count, len(problem.sites)):
        trial.stops[trial.count - 1].site = port
        for haste in range(2):
            trial.stops[0].pace = kind.end_pace - 1 if haste else NONE
            rate = _rate(problem, state, trial, legs)
            if rate < best:
                best, voyages[slot] = rate, trial
    return best


@inlined_kernel
def _most_urgent(problem: Problem, state: State, given_up: Table[bool]) -> tuple[int, int, float]:
    """The site nearest its limit, the FPSO to lift for it, and by when."""
    urgent, urgent_h = NONE, NEVER
    for index in range(len(problem.sites)):
        due_h = _due_h(problem, state, index)
        if problem.sites[index].is_port and due_h < NEVER:
            due_h -= 72  # its oil must first be lifted and carried
        if due_h < urgent_h and not given_up[index]:
            urgent, urgent_h = index, due_h
    if urgent < problem.fpso_count:
        return urgent, urgent, urgent_h
    fullest, fullest_m3 = NONE, 0.0
    for index in range(problem.fpso_count):
        site = problem.sites[index]
        level_m3 = level_at(site, problem.steps, max(urgent_h, 0.0)) - state.sites[index].taken_m3
        if level_m3 > max(fullest_m3, site.min_lift_m3) and not given_up[index]:
            fullest, fullest_m3 = index, level_m3
    return urgent, fullest, urgent_h


def dispatch(
    problem: Problem,
    state: State,
    voyages: Table[Voyage],
    legs: Table[Leg],
    given_up: Table[bool],
    scratch: Table[Score],
) -> int:
    """Give the opening voyages in the list their ports, and append others. Returns how many there are.

    The list's last slot is scratch. If the rest is filled, call again with a new list to go on.
    """
    trial, count = voyages[len(voyages) - 1], 0
    while count < len(voyages) - 1:
        best, urgent, opening = INFINITY, NONE, voyages[count].opening
        if opening:
            voyages[len(voyages) - 1] = voyages[count]
            fpso, due_h = NONE, 0.0
        else:
            urgent, fpso, due_h = _most_urgent(problem, state, given_up)
            if urgent == NONE:
                break
        for kind in range(1 if opening else 0 if fpso == NONE else len(problem.kinds)):
            if not opening:
                trial.count, trial.kind, trial.hull, trial.opening = 0, kind, NONE, False
                insert_stop(trial, 0, fpso, _parcel_m3(problem, state, fpso, kind, due_h, urgent != fpso))
                insert_stop(trial, 1, problem.fpso_count, 0.0)
            best = _best_port_and_speed(problem, state, trial, legs, voyages, count, best)
        if best == INFINITY and not opening:
            given_up[urgent] = True
            continue
        time_voyage(problem, state, voyages[count], legs)
        commit_voyage(problem.sites, state, voyages[count], legs, scratch[0])
        if not opening and legs[0].volume_m3 < 1:
            given_up[urgent] = True
        count += 1
    return count
