"""Plain reasons why no plan can be valid. Each is a proof, with the audit's tolerances allowed for."""

from collections.abc import Iterator

import numpy as np

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.bound.flows import Vector, shortest_nm
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.levels import clear_of, hour_past, level_at, pumping_h
from fgsp._solvers.continuous.data.problem import Setup

_SLACK_H = 100 * HOURS_TOLERANCE  # the tolerance can be had anew at every call on the way


def infeasibility_reasons(setup: Setup) -> list[str]:
    first_h = _first_starts_h(setup)
    reasons = [reason for index in range(len(first_h)) for reason in _at_site(setup, index, first_h[index])]
    for hull, ship in zip(r.array(setup.problem.hulls), setup.ships, strict=True):
        if ship.cargo_m3 > 0 and not setup.problem.allowed[hull.kind, setup.problem.fpso_count :].any():
            reasons.append(f"{ship.name} starts laden and may enter no port.")
    return reasons


def _first_starts_h(setup: Setup) -> Vector:
    """No ship can start pumping at each site before this."""
    problem, sites = setup.problem, r.array(setup.problem.sites)
    nm, fpsos = shortest_nm(setup), problem.fpso_count
    first_h = np.full(len(sites), np.inf)
    for hull, ship in zip(r.array(problem.hulls), r.array(setup.start.hulls), strict=True):
        knots, allowed = (
            problem.paces[problem.kinds[hull.kind].end_pace - 1].knots,
            problem.allowed[hull.kind],
        )
        free_h = clear_of(problem.spans, hull.first_off, hull.end_off, ship.free_h, 2 * r.TINY)
        start_h = np.where(allowed, free_h + nm[ship.site] / knots + sites["mooring_h"], np.inf)
        if not hull.cargo_m3:  # it has nothing for a port until it has been to an FPSO
            start_h[fpsos:] = (start_h[:fpsos, None] + nm[:fpsos, fpsos:] / knots).min(axis=0, initial=np.inf)
            start_h[fpsos:] += np.where(allowed, sites["mooring_h"], np.inf)[fpsos:]
        if allowed[fpsos:].any():
            first_h = np.minimum(first_h, start_h)
    return first_h


def _at_site(setup: Setup, index: int, reach_h: float) -> Iterator[str]:
    problem, name = setup.problem, setup.scenario.places[index].name
    site, steps = problem.sites[index], problem.steps
    needy = site.has_tank and not site.priced and site.need_m3 > VOLUME_TOLERANCE_M3
    if not (needy or site.must_lift):
        return
    full_h = hour_past(site, steps, site.limit_m3 + VOLUME_TOLERANCE_M3) if needy else np.inf
    limit_h = hour_past(site, steps, site.limit_m3)
    fills = f"{name} {'runs dry' if site.is_port else 'is full'} at hour {limit_h:,.1f}"
    due = fills if full_h <= site.latest_h else f"{name} must be lifted by hour {site.latest_h:,.1f}"
    due_h = min(full_h, site.latest_h) + _SLACK_H
    stay_h = site.mooring_h + pumping_h(site, max(site.min_lift_m3 - VOLUME_TOLERANCE_M3, 0))
    moor_h = max(reach_h, site.earliest_h) - site.mooring_h
    open_h = clear_of(problem.spans, site.first_closure, site.end_closure, moor_h, stay_h - _SLACK_H)
    largest_m3 = max(r.array(problem.kinds)["capacity_m3"], default=0.0) + VOLUME_TOLERANCE_M3
    if reach_h == np.inf:
        yield f"{due}, and no ship may serve it."
    elif site.min_lift_m3 > largest_m3 + VOLUME_TOLERANCE_M3:
        yield f"{due}, and its minimum lift is more than any ship carries."
    elif reach_h > due_h:
        yield f"{due}; the nearest ship needs {reach_h:,.1f} h."
    elif site.earliest_h > due_h:
        yield f"{due}, but may not be lifted before hour {site.earliest_h:,.1f}."
    elif open_h + site.mooring_h > due_h and stay_h > _SLACK_H:
        yield f"{due}, but a closure keeps ships away until hour {open_h:,.1f}."
    if not needy:
        return
    barren = [
        (s.from_h, s.to_h + site.mooring_h, "it is closed")
        for s in r.array(problem.spans)[site.first_closure : site.end_closure]
    ]
    if not site.is_port:
        barren.append((site.latest_h + pumping_h(site, largest_m3), site.until_h, "no lift may start"))
    for from_h, to_h, why in barren:
        from_h, to_h = max(from_h, 0.0), min(to_h, site.until_h)
        grown_m3 = level_at(site, steps, to_h - _SLACK_H) - level_at(site, steps, from_h + _SLACK_H)
        if grown_m3 > site.limit_m3 + 2 * VOLUME_TOLERANCE_M3:
            yield f"{name}'s tanks cannot last from hour {from_h:,.1f} to {to_h:,.1f}, while {why}."
