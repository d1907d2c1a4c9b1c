"""Why a scenario has no valid plan, in a planner's words."""

import numpy as np

from fgsp._model.display import Display
from fgsp._model.scenario import Fpso
from fgsp._solvers.single_visit.data import windows
from fgsp._solvers.single_visit.data.legs import SLACK, Array, first_start_h, lift_m3, pumping_h
from fgsp._solvers.single_visit.data.passages import passages_h
from fgsp._solvers.single_visit.data.problem import Problem


def check_fpsos(problem: Problem) -> list[str]:
    """A reason for each FPSO that needs a lift and provably cannot have one, whatever the others get."""
    returns = passages_h(problem.scenario, problem.network, outward=False)
    # Most are cleared at once, since the largest ship can sail straight there and back.
    reasons = (
        _without_window(problem, problem.scenario.fpsos[index]) or _without_ship(problem, index, returns)
        for index in np.flatnonzero(problem.required).tolist()
        if not any(problem.timed(vessel_class, [index], [0, 0]) for vessel_class in problem.largest_first[:1])
    )
    return [reason for reason in reasons if reason]


def fleet_note(problem: Problem) -> str:
    """For a scenario that the search has proven to have no plan."""
    scenario, required = problem.scenario, np.flatnonzero(problem.required).tolist()
    fits = {
        index: [vessel_class for vessel_class in problem.usable if problem.voyage(vessel_class, [index])]
        for index in required
    }
    if stranded := [scenario.fpsos[index].name for index in required if not fits[index]]:
        horizon = Display.of(scenario).moment(scenario.horizon_h)
        return (
            f"No ship can sail straight to {_join_names(stranded)} and be home by "
            f"{horizon}, and no plan with calls on the way works either."
        )
    # An FPSO that an unlimited type can serve alone is never the trouble.
    short = [
        index
        for index in required
        if all(scenario.tankers[vessel_class].count is not None for vessel_class in fits[index])
    ]
    classes = sorted({vessel_class for index in short for vessel_class in fits[index]})
    fleet = _join_names(
        [
            f"{scenario.tankers[vessel_class].count} of type {scenario.tankers[vessel_class].name}"
            for vessel_class in classes
        ]
    )
    names = _join_names([scenario.fpsos[index].name for index in short])
    return (
        f"There are too few ships of the types that fit: with one voyage each, {fleet} "
        f"cannot lift {names} in time."
    )


def _without_window(problem: Problem, fpso: Fpso) -> str | None:
    scenario, display = problem.scenario, Display.of(problem.scenario)
    first_h, last_h = windows.lift_window(scenario, fpso)
    if first_h <= last_h + SLACK:
        return None
    lasting_h, lasting_until_h = windows.lasting_window(scenario, fpso)
    until = display.moment(scenario.horizon_h + scenario.end_cover_h)
    if lasting_h > last_h + SLACK or last_h == lasting_until_h:
        return f"{fpso.name} needs more than one lift to last until {until}: use the continuous rules."
    if fpso.earliest_h > last_h:
        return f"{_deadline(problem, fpso)}, but may not be lifted before {display.moment(fpso.earliest_h)}."
    return (
        f"{_deadline(problem, fpso)}, before it holds its minimum lift of {display.amount(fpso.min_lift_m3)}."
    )


def _without_ship(problem: Problem, index: int, returns_h: Array) -> str | None:
    """Rule out classes step by step, and name the step that leaves none."""
    network, scenario, display = problem.network, problem.scenario, Display.of(problem.scenario)
    fpso, site, classes = scenario.fpsos[index], network.sites[index], network.classes
    moored_h = problem.outward_h[:, index] + classes["available_h"]
    if not np.isfinite(moored_h).any():
        return f"{fpso.name} needs a lift, but no ship may call both there and at its own home port."
    if moored_h.min() > site["closes_h"] + SLACK:
        return f"{_deadline(problem, fpso)}; the nearest ship needs {moored_h.min():,.1f} h."
    left = np.flatnonzero(moored_h <= site["closes_h"] + SLACK)
    starts_h = np.array([first_start_h(network.closures, site, hour, 0.0) for hour in moored_h[left]])
    if not (in_time := starts_h <= site["closes_h"] + SLACK).any():
        opens = display.moment(starts_h.min())
        return f"{_deadline(problem, fpso)}, but closures allow no lift before {opens}."
    left, starts_h = left[in_time], starts_h[in_time]
    lifts_m3, holds_m3 = lift_m3(site, starts_h), classes["capacity_m3"][left]
    if not (fits := lifts_m3 <= holds_m3 + SLACK).any():
        return (
            f"{fpso.name} has {display.amount(lifts_m3[holds_m3.argmax()])} to lift, but the largest ship "
            f"that can be there in time holds {display.amount(holds_m3.max())}. It takes a larger ship, "
            "or it needs more than one lift: use the continuous rules."
        )
    back_h = (starts_h + pumping_h(site, lifts_m3) + returns_h[left, index])[fits]
    arrivals = zip(network.sites[classes["home"][left[fits]]], back_h, lifts_m3[fits], strict=True)
    home_h = min(first_start_h(network.closures, *arrival) for arrival in arrivals)
    if home_h <= scenario.horizon_h + SLACK:
        return None
    closed = ", as the port is closed" if back_h.min() <= scenario.horizon_h + SLACK else ""
    return (
        f"A ship that lifts {fpso.name} cannot be moored at home before {display.moment(home_h)}{closed}; "
        f"the horizon is {display.moment(scenario.horizon_h)}."
    )


def _deadline(problem: Problem, fpso: Fpso) -> str:
    last_h = windows.lift_window(problem.scenario, fpso)[1]
    wording = "is full at" if last_h == windows.tank_top_h(fpso) else "must be lifted by"
    return f"{fpso.name} {wording} {Display.of(problem.scenario).moment(last_h)}"


def _join_names(names: list[str]) -> str:
    if len(names) > 6:
        return f"{', '.join(names[:5])} and {len(names) - 5} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
