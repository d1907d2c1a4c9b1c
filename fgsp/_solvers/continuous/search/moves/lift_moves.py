"""Kernels: moves that change what is lifted, and by which voyage. `k` is a lift of the voyage in `slot`."""

from fgsp._solvers.common.kernels import kernel
from fgsp._solvers.continuous.search.decoding.calendar import next_span_h
from fgsp._solvers.continuous.search.moves.edits import (
    edit,
    fit_class,
    insert_stop,
    remove_stop,
    set_aside,
    set_class,
    ullage_m3,
)
from fgsp._solvers.continuous.search.moves.sampling import (
    FAR,
    NEAR,
    any_class,
    any_stop,
    likely_part_load,
    next_slot,
    other_voyage,
    randint,
    slot_near,
    uniform,
)
from fgsp._solvers.continuous.search.moves.volumes import (
    add_lift,
    add_volume,
    cheapest_insertion,
    leeway_m3,
    reinsert,
    remove_excess,
    surplus_m3,
)
from fgsp._solvers.continuous.search.tables.records import NONE, TINY, Problem
from fgsp._solvers.continuous.search.tables.voyages import OUTSIDE, UNLIFTED, Candidate


@kernel
def shift_volume(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    """Move oil between this lift and the FPSO's others."""
    editor = candidate.editor[0]
    stops = candidate.plan.stops[slot]
    less_m3, more_m3 = leeway_m3(problem, edit(candidate, slot), stops, k)
    share = 1.0 if uniform(editor) < 0.4 else uniform(editor) ** 3
    passed_m3 = share * (less_m3 if uniform(editor) < 0.5 else -more_m3)
    passed_m3 -= add_volume(problem, candidate, stops[k].site, slot, passed_m3)
    stops[k].volume_m3 -= passed_m3


@kernel
def resize(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    """Change how much is lifted in all: towards what the FPSO or the port needs, or at random."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    stop = stops[k]
    tank = problem.tank_of[stops[voyage.count - 1].site, problem.sites[stop.site].grade]
    cut_m3 = min(surplus_m3(problem, candidate, stop.site), surplus_m3(problem, candidate, tank))
    if uniform(editor) < 0.4:
        cut_m3 = min(problem.classes[voyage.vessel_class].capacity_m3, problem.sites[stop.site].max_lift_m3)
        cut_m3 *= (2 * uniform(editor) - 1) ** 3
    less_m3, more_m3 = leeway_m3(problem, voyage, stops, k)
    cut_m3 = max(min(cut_m3, less_m3), -more_m3)
    stop.volume_m3 -= cut_m3
    if cut_m3 < 0 <= tank and uniform(editor) < 0.5:
        # The port gets as much as before, from here instead of from another FPSO.
        other = other_voyage(editor, candidate.plan.voyages, slot, FAR)
        theirs = candidate.plan.stops[other]
        if theirs[0].site < problem.fpso_count:
            given_m3 = min(-cut_m3, leeway_m3(problem, edit(candidate, other), theirs, 0)[0])
            given_m3 = max(0.0, min(given_m3, surplus_m3(problem, candidate, theirs[0].site)))
            theirs[0].volume_m3 -= given_m3
            stop.volume_m3 += cut_m3 + given_m3


@kernel
def fit_volume(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    """Change a lift by just what would meet a limit that the current plan shows nearby."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    j = k if uniform(editor) < 0.5 else randint(editor, voyage.count)
    leg = candidate.legs[slot][j]
    site = problem.sites[stops[j].site]
    dice = uniform(editor)
    tank = problem.tank_of[stops[j].site, problem.sites[stops[k].site].grade]
    h_per_m3 = problem.access[voyage.vessel_class][stops[j].site].h_per_m3
    if dice < 0.3 and tank >= 0:
        change_m3 = candidate.ends[tank].lost_m3
    elif dice < 0.6 and tank >= 0:
        rate = problem.tanks[tank].top_rate
        change_m3 = -leg.oil_wait_h * rate / max(0.05, 1 - rate * h_per_m3)
    else:
        closes_h = next_span_h(problem.spans, site.first_closure, site.end_closure, leg.start_h)
        change_m3 = (closes_h - leg.start_h - stops[j].transfer_h) / max(h_per_m3, TINY)
    less_m3, more_m3 = leeway_m3(problem, voyage, stops, k)
    change_m3 = max(min(change_m3, more_m3), -less_m3)
    stops[k].volume_m3 += change_m3
    if uniform(editor) < 0.5:
        add_volume(problem, candidate, stops[k].site, slot, -change_m3)


@kernel
def change_parcel(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    stop = stops[k]
    site = problem.sites[stops[k].site]
    if site.end_parcel > site.first_parcel and stop.cargo == NONE:
        parcel = problem.parcels[site.first_parcel + randint(editor, site.end_parcel - site.first_parcel)]
        before_m3 = stop.volume_m3
        stop.volume_m3 = parcel.min_m3 + uniform(editor) * (parcel.max_m3 - parcel.min_m3)
        if ullage_m3(problem, voyage, stops, k + 1) < 0:
            set_class(voyage, stops, any_class(problem, editor, stop.site, NONE))
        if uniform(editor) < 0.5:
            reinsert(problem, candidate, stop.site, slot, before_m3 - stop.volume_m3)


@kernel
def drop_lift(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    """Do without this lift. Others take the oil that has to go; a cargo or kept call goes elsewhere."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    site = stops[k].site
    volume_m3 = stops[k].volume_m3
    cargo = stops[k].cargo
    baseline = stops[k].baseline
    if cargo != NONE and problem.cargoes[cargo].outside_only:
        voyage.role = OUTSIDE + UNLIFTED - voyage.role
        return
    remove_stop(voyage, stops, k, problem.fpso_count)
    if cargo != NONE and voyage.role < OUTSIDE and uniform(editor) < 0.25:
        free = next_slot(editor, candidate.plan.voyages, slot, False)
        if free != NONE:
            set_aside(problem, candidate, free, cargo, volume_m3)
    elif cargo != NONE or (baseline != NONE and (problem.baseline[baseline].kept or uniform(editor) < 0.5)):
        near = slot_near(editor, slot, NEAR) if uniform(editor) < 0.5 else slot
        left_m3 = add_lift(problem, candidate, site, near, volume_m3, cargo, baseline, uniform(editor) < 0.4)
        add_volume(problem, candidate, site, slot, left_m3)
    elif not problem.sites[site].fixed_volumes and uniform(editor) < 0.97:
        spare_m3 = max(0.0, surplus_m3(problem, candidate, site)) if uniform(editor) < 0.7 else 0.0
        reinsert(problem, candidate, site, slot, max(0.0, volume_m3 - spare_m3))


@kernel
def drop_voyage(problem: Problem, candidate: Candidate, slot: int) -> None:
    editor = candidate.editor[0]
    voyage = candidate.plan.voyages[slot]
    stops = candidate.plan.stops[slot]
    for _ in range(voyage.count - 1):
        k = any_stop(editor, stops, voyage.count, 0, problem.fpso_count)
        if k == NONE or (voyage.edited and uniform(editor) < 0.1):
            return
        drop_lift(problem, candidate, slot, k)


@kernel
def move_lift(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    """Put this lift into another voyage, on a larger ship if need be."""
    editor = candidate.editor[0]
    plan = candidate.plan
    stops = plan.stops[slot]
    other = likely_part_load(problem, candidate, slot, FAR if stops[k].cargo == NONE else NEAR)
    theirs = plan.stops[other]
    if other == slot or plan.voyages[other].count == len(theirs) or plan.voyages[other].role >= OUTSIDE:
        return
    voyage = edit(candidate, slot)
    host = edit(candidate, other)
    site = stops[k].site
    where = cheapest_insertion(problem, host, theirs, site)[0]
    if uniform(editor) < 0.1:
        where = randint(editor, host.count)
    insert_stop(host, theirs, where, site, stops[k].volume_m3)
    theirs[where].cargo = stops[k].cargo
    theirs[where].baseline = stops[k].baseline
    remove_stop(voyage, stops, k, problem.fpso_count)
    if editor.fits_classes:
        fit_class(problem, candidate, other, 0.0)
    elif ullage_m3(problem, host, theirs, 0) < 0 and uniform(editor) < 0.5:
        set_class(host, theirs, any_class(problem, editor, site, theirs[where].cargo))
    remove_excess(problem, candidate, other)
    if voyage.count > 0 and uniform(editor) < 0.3:
        set_class(voyage, stops, any_class(problem, editor, stops[0].site, NONE))
        remove_excess(problem, candidate, slot)


@kernel
def lift_alone(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    """Give this lift a new voyage, with any ship and port."""
    editor = candidate.editor[0]
    voyage = edit(candidate, slot)
    stops = candidate.plan.stops[slot]
    site = stops[k].site
    volume_m3 = stops[k].volume_m3
    cargo = stops[k].cargo
    baseline = stops[k].baseline
    if voyage.role < OUTSIDE:
        remove_stop(voyage, stops, k, problem.fpso_count)
        near = slot_near(editor, slot, NEAR) if uniform(editor) < 0.5 else slot
        left_m3 = add_lift(problem, candidate, site, near, volume_m3, cargo, baseline, True)
        add_volume(problem, candidate, site, slot, left_m3)


@kernel
def swap_lifts(problem: Problem, candidate: Candidate, slot: int, k: int) -> None:
    editor = candidate.editor[0]
    plan = candidate.plan
    other = likely_part_load(problem, candidate, slot, FAR if uniform(editor) < 0.6 else NEAR)
    ours = plan.stops[slot]
    theirs = plan.stops[other]
    spare = plan.stops[len(plan.voyages) - 1]
    j = any_stop(editor, theirs, plan.voyages[other].count, 0, problem.fpso_count)
    if other == slot or j == NONE or max(plan.voyages[slot].role, plan.voyages[other].role) >= OUTSIDE:
        return
    edit(candidate, slot)
    edit(candidate, other)
    spare[0] = ours[k]
    ours[k] = theirs[j]
    theirs[j] = spare[0]
    ours[k].speed = theirs[j].speed = NONE
    if ours[k].site == theirs[j].site and uniform(editor) < 0.5:
        ours[k].volume_m3, theirs[j].volume_m3 = theirs[j].volume_m3, ours[k].volume_m3
    if editor.fits_classes and uniform(editor) < 0.5:
        fit_class(problem, candidate, slot, 0.0)
        fit_class(problem, candidate, other, 0.0)
    remove_excess(problem, candidate, slot)
    remove_excess(problem, candidate, other)


@kernel
def new_lift(problem: Problem, candidate: Candidate, slot: int) -> None:
    """One more lift: of oil that would be lost, that a port lacks, or that other lifts give up."""
    editor = candidate.editor[0]
    site = randint(editor, problem.fpso_count)
    volume_m3 = -surplus_m3(problem, candidate, site)
    if uniform(editor) < 0.3:
        volume_m3 = max(volume_m3, candidate.ends[site].lost_m3)
    if volume_m3 <= TINY or uniform(editor) < 0.3:
        largest_m3 = problem.classes[any_class(problem, editor, site, NONE)].capacity_m3
        volume_m3 = min(largest_m3, problem.sites[site].max_lift_m3) * min(1.0, 1.3 * uniform(editor))
        volume_m3 = max(volume_m3, problem.sites[site].min_lift_m3)
        if uniform(editor) < 0.8 and not problem.sites[site].fixed_volumes:
            volume_m3 += add_volume(problem, candidate, site, slot, -volume_m3)
    add_lift(problem, candidate, site, slot, volume_m3, NONE, NONE, uniform(editor) < 0.4)
