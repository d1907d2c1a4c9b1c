"""From a scenario to the records that the search works on."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fgsp._model.plan import Call
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.data.fleet import starting_fleet
from fgsp._solvers.continuous.data.scale import access_table, find_shortcuts, lead_times, round_trips
from fgsp._solvers.continuous.data.site_tables import SiteTables
from fgsp._solvers.continuous.data.vessel_tables import VesselTables
from fgsp._solvers.continuous.initial_state import InitialState, ShipStart

_ANY_CALL = 1e-7  # of a voyage's cost: between plans of equal cost, the one with fewer calls
_MOST_STOPS = 250
_LOSS_PENALTY = 4  # times what carrying the oil would cost


@dataclass(frozen=True)
class Setup:
    """A problem with what ties it to its scenario."""

    scenario: Scenario
    problem: r.Problem
    start: v.State
    ships: tuple[ShipStart, ...]  # by vessel, but for the last, which is from outside the fleet
    grades: list[str | None]
    cargo_names: list[str]
    lifts_needed: int  # roughly
    most_stops: int  # of a voyage

    @property
    def voyage_cost(self) -> float:
        return float(self.problem.terms[0].voyage_cost)

    def for_plans_of(self, routes: Iterable[Sequence[Call]]) -> "Setup":
        """With room for the longest voyage in these ships' calls."""
        fpsos, most = {fpso.name for fpso in self.scenario.fpsos}, self.most_stops
        for calls in routes:
            moved_m3 = np.array([call.volume_m3 * (1 if call.place in fpsos else -1) for call in calls])
            left_m3 = moved_m3.cumsum() - moved_m3.sum()
            ends = np.flatnonzero(np.abs(left_m3) <= 2 * r.EMPTY_M3)
            most = max(most, 2 + np.diff(ends, prepend=-1).max(initial=0))
        return replace(self, most_stops=min(int(most), _MOST_STOPS))


def set_up(scenario: Scenario, margin_h: float = 0, state: InitialState | None = None) -> Setup:
    state = state or InitialState(starting_fleet(scenario))
    places = SiteTables(scenario, state, margin_h)
    fleet = VesselTables(scenario, places)
    nm, tolls = fleet.chart()
    decay = -math.log(max(1 - scenario.loss_discount_per_day, 1e-12))
    terms = {"horizon_h": scenario.horizon_h, "base_cost": fleet.base_cost, "discount_per_h": decay / 24}
    problem = r.Problem(
        fpso_count=len(scenario.fpsos),
        terms=r.filled(r.Terms, [terms]),
        sites=r.filled(r.Site, places.sites),
        tanks=r.filled(r.Tank, places.tanks),
        steps=r.filled(r.Step, places.steps),
        spans=r.filled(r.Span, places.spans),
        parcels=r.filled(r.Parcel, places.parcels),
        cargoes=r.filled(r.Cargo, places.cargoes),
        classes=r.filled(r.VesselClass, fleet.classes),
        speeds=r.filled(r.SpeedOption, fleet.speeds),
        vessels=r.filled(r.Vessel, fleet.vessels),
        lots=r.filled(r.Lot, fleet.lots),
        baseline=r.table(r.Baseline, 0),
        access=r.table(r.Access, len(fleet.classes), len(places.sites)),
        nm=nm,
        tolls=tolls,
        shortcuts=np.full(tolls.shape, r.NONE, np.int16),
        tank_of=places.tank_of,
        may_carry=fleet.may_carry,
    )
    start = v.State(r.filled(v.VesselState, fleet.states), *places.start())
    r.array(problem.access)["allowed"] = fleet.allowed
    lifts = _set_scale(problem, start)
    access_table(problem)
    find_shortcuts(problem)
    problem.terms[0].new_call_cost = max(state.change_cost, _ANY_CALL) * problem.terms[0].voyage_cost
    return Setup(
        scenario,
        problem,
        start,
        fleet.ships,
        places.grades,
        places.cargo_names,
        lifts,
        _most_stops(problem, start),
    )


def _needs_m3(problem: r.Problem, start: v.State) -> Any:
    tanks = r.array(problem.tanks)
    return np.maximum(
        np.maximum(tanks["need_m3"], tanks["end_need_m3"]) - r.array(start.tanks)["taken_m3"], 0
    )


def _set_scale(problem: r.Problem, start: v.State) -> int:
    """Set a typical voyage's cost and the penalties. Returns about how many lifts are needed."""
    terms, sites, tanks = problem.terms[0], r.array(problem.sites), r.array(problem.tanks)
    fpsos, classes = problem.fpso_count, r.array(problem.classes)[:-1]
    sites["approach_nm"] = problem.nm[fpsos : len(sites)].min(axis=0)
    fixed = classes["min_transfer_m3"] >= classes["capacity_m3"] - r.EMPTY_M3
    sites["fixed_volumes"] = (fixed[:, None] | ~r.array(problem.access)["allowed"][:-1]).all(axis=0)
    cost, parcel_m3 = round_trips(problem)
    lifts = np.ceil(_needs_m3(problem, start) / parcel_m3)
    lifts[:fpsos] = np.maximum(
        lifts[:fpsos], (sites["end_cargo"] - sites["first_cargo"] + sites["must_lift"])[:fpsos]
    )
    # The median leaves out both a freak figure and a place that needs nothing.
    weights = np.where(np.isfinite(cost) & (cost > 0), lifts + 1e-9, 0)
    if weights.any():
        typical = np.quantile(cost, 0.5, weights=weights, method="inverted_cdf")
    else:  # sailing is free
        others = np.append(r.array(problem.vessels)["fixed_cost"] / 10, tanks["price"] * parcel_m3)
        typical = min(others[np.isfinite(others) & (others > 0)], default=1.0)
    terms.voyage_cost = typical
    terms.rule_penalty, terms.cargo_penalty = typical, 4 * typical
    terms.eager = (
        bool(len(classes)) and not classes["waiting_cost_per_h"].any() and sites["fixed_volumes"].all()
    )
    tanks["base_penalty"] = tanks["end_penalty"] = (
        _LOSS_PENALTY * typical / (np.median(parcel_m3) if len(tanks) else 1)
    )
    tanks["loss_penalty"] = np.minimum(tanks["base_penalty"], tanks["price"])
    tanks["lead_h"] = lead_times(problem)
    tanks["margin_penalty"] = typical / 50
    return int(min(max(lifts[:fpsos].sum(), lifts[fpsos:].sum()), 1e6))


def _most_stops(problem: r.Problem, start: v.State) -> int:
    """Enough to fill the largest ship with the smallest lifts needed, and to spare where places are few."""
    sites, largest_m3 = r.array(problem.sites), r.array(problem.classes)["capacity_m3"][:-1].max(initial=0)
    needs_m3 = _needs_m3(problem, start)[: problem.fpso_count]
    own = sites[: problem.fpso_count]
    lifts_m3 = np.maximum(np.minimum(needs_m3, own["max_lift_m3"]), own["min_lift_m3"])
    fitting = int((np.sort(lifts_m3[(needs_m3 > 0) | own["must_lift"]]).cumsum() <= largest_m3).sum())
    # A load that cannot be small may have to go into small tanks, a call at a time.
    vessels, limits_m3 = r.array(problem.vessels), r.array(problem.tanks)["limit_m3"][problem.fpso_count :]
    given = (
        own["min_lift_m3"],
        vessels["cargo_m3"],
        *(r.array(t)["min_m3"] for t in (problem.parcels, problem.cargoes)),
    )
    discharges = np.concatenate(given).max(initial=0) / max(1.0, limits_m3.min(initial=np.inf))
    return min(
        max(
            fitting + 5 + min(int(discharges), 30),
            min(len(sites) + 4, 10),
            (vessels["end_lot"] - vessels["first_lot"]).max() + 2,
        ),
        _MOST_STOPS,
    )
