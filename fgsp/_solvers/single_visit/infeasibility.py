"""Why a scenario has no valid plan, in a planner's words."""

import math

import numpy as np

from fgsp._model.scenario import Fpso
from fgsp._solvers.single_visit.data import windows
from fgsp._solvers.single_visit.data.legs import SLACK, Array, first_start_h, lift_m3, pumping_h
from fgsp._solvers.single_visit.data.passages import passages_h
from fgsp._solvers.single_visit.data.problem import Problem


def hopeless_fpsos(problem: Problem) -> list[str]:
    """A reason for each FPSO that needs a lift and provably cannot have one, whatever the others get."""
    arrivals = passages_h(problem.scenario, problem.sea, outward=True)
    returns = passages_h(problem.scenario, problem.sea, outward=False)
    reasons = (
        _without_window(problem, problem.scenario.fpsos[index])
        or _without_ship(problem, index, arrivals, returns)
        for index in np.flatnonzero(problem.required).tolist()
    )
    return [reason for reason in reasons if reason]


def fleet_reason(problem: Problem) -> str:
    """For a scenario that the search has proven to have no plan."""
    scenario, required = problem.scenario, np.flatnonzero(problem.required).tolist()
    fits = {index: [kind for kind in problem.usable if problem.voyage(kind, [index])] for index in required}
    if stranded := [scenario.fpsos[index].name for index in required if not fits[index]]:
        return (
            f"No ship can sail straight to {_listed(stranded)} and be home by hour "
            f"{_figure(scenario.horizon_h)}, and no plan with calls on the way works either."
        )
    # An FPSO that an unlimited type can serve alone is never the trouble.
    short = [
        index for index in required if all(scenario.tankers[kind].count is not None for kind in fits[index])
    ]
    kinds = sorted({kind for index in short for kind in fits[index]})
    fleet = _listed(
        [f"{scenario.tankers[kind].count} of type {scenario.tankers[kind].name}" for kind in kinds]
    )
    names = _listed([scenario.fpsos[index].name for index in short])
    return (
        f"There are too few ships of the types that fit: with one voyage each, {fleet} "
        f"cannot lift {names} in time."
    )


def _without_window(problem: Problem, fpso: Fpso) -> str | None:
    scenario = problem.scenario
    first_h, last_h = windows.lift_window(scenario, fpso)
    if first_h <= last_h + SLACK:
        return None
    lasting_h, lasting_until_h = windows.lasting_window(scenario, fpso)
    until = _figure(scenario.horizon_h + scenario.end_cover_h)
    if lasting_h > last_h + SLACK or last_h == lasting_until_h:
        return f"{fpso.name} needs more than one lift to last until hour {until}: use the continuous rules."
    if fpso.earliest_h > last_h:
        return f"{_deadline(problem, fpso)}, but may not be lifted before hour {_figure(fpso.earliest_h)}."
    return f"{_deadline(problem, fpso)}, before it holds its minimum lift of {_figure(fpso.min_lift_m3)} m³."


def _without_ship(problem: Problem, index: int, arrivals: Array, returns: Array) -> str | None:
    """Rule out kinds step by step, and name the step that leaves none."""
    sea, scenario = problem.sea, problem.scenario
    fpso, site = scenario.fpsos[index], sea.sites[index]
    kinds = [kind for kind in range(problem.kinds) if math.isfinite(arrivals[kind, index])]
    if not kinds:
        return f"{fpso.name} needs a lift, but no ship may call both there and at its own home port."
    moored_h = {kind: arrivals[kind, index] + sea.kinds[kind]["available_h"] for kind in kinds}
    if (soonest_h := min(moored_h.values())) > site["closes_h"] + SLACK:
        return f"{_deadline(problem, fpso)}; the nearest ship needs {_figure(soonest_h)}."
    starts_h = {kind: first_start_h(sea.closures, site, moored_h[kind], 0.0) for kind in kinds}
    kinds = [kind for kind in kinds if starts_h[kind] <= site["closes_h"] + SLACK]
    if not kinds:
        open_h = _figure(min(starts_h.values()))
        return f"{_deadline(problem, fpso)}, but closures allow no lift before hour {open_h}."
    lifts_m3 = {kind: lift_m3(site, starts_h[kind]) for kind in kinds}
    largest = max(kinds, key=lambda kind: sea.kinds[kind]["capacity_m3"])
    kinds = [kind for kind in kinds if lifts_m3[kind] <= sea.kinds[kind]["capacity_m3"] + SLACK]
    if not kinds:
        return (
            f"{fpso.name} has {_figure(lifts_m3[largest])} m³ to lift, but the largest ship that can be "
            f"there in time holds {_figure(sea.kinds[largest]['capacity_m3'])}. It takes a larger ship, "
            "or it needs more than one lift: use the continuous rules."
        )
    back_h = {kind: starts_h[kind] + pumping_h(site, lifts_m3[kind]) + returns[kind, index] for kind in kinds}
    home_h = min(
        first_start_h(sea.closures, sea.sites[sea.kinds[kind]["home"]], back_h[kind], lifts_m3[kind])
        for kind in kinds
    )
    if home_h <= scenario.horizon_h + SLACK:
        return None
    closed = ", as the port is closed" if min(back_h.values()) <= scenario.horizon_h + SLACK else ""
    return (
        f"A ship that lifts {fpso.name} cannot be moored at home before hour {_figure(home_h)}{closed}; "
        f"the horizon is hour {_figure(scenario.horizon_h)}."
    )


def _deadline(problem: Problem, fpso: Fpso) -> str:
    last_h = windows.lift_window(problem.scenario, fpso)[1]
    wording = "is full at" if last_h == windows.tank_top_h(fpso) else "must be lifted by"
    return f"{fpso.name} {wording} hour {_figure(last_h)}"


def _figure(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _listed(names: list[str]) -> str:
    if len(names) > 6:
        return f"{', '.join(names[:5])} and {len(names) - 5} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
