"""From a scenario to the records that the search works on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.costs import distance_matrix
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.initial_state import InitialState, ShipStart
from fgsp._solvers.continuous.data.levels import level_at
from fgsp._solvers.continuous.data.ship_tables import (
    alike,
    hull_states,
    hull_table,
    kind_tables,
    may_call,
    starting_fleet,
)
from fgsp._solvers.continuous.data.site_tables import Row, berth_states, level_of, site_row, site_states


@dataclass(frozen=True)
class Setup:
    """A problem with what ties it to its scenario."""

    scenario: Scenario
    problem: r.Problem
    start: r.State
    ships: tuple[ShipStart, ...]  # by hull

    @property
    def voyage_cost(self) -> float:
        return self.problem.prices[0].voyage

    @property
    def lifts_needed(self) -> int:
        """Roughly."""
        sites = r.array(self.problem.sites)
        largest_m3 = max(r.array(self.problem.kinds)["capacity_m3"], default=1.0)
        parcel_m3 = np.clip(sites["max_lift_m3"], 1, largest_m3)
        return int(np.ceil(np.maximum(sites["need_m3"], 0) / parcel_m3).sum() + sites["must_lift"].sum())


def set_up(scenario: Scenario, margin_h: float = 0, initial_state: InitialState | None = None) -> Setup:
    nm = distance_matrix(scenario)
    initial_state = initial_state or InitialState(starting_fleet(scenario))
    steps: list[Row] = []
    spans: list[Row] = []
    sites = r.filled(
        r.Site, [site_row(scenario, p, margin_h, initial_state, steps, spans) for p in scenario.places]
    )
    step_table = r.filled(r.Step, steps)
    sites["approach_nm"] = nm[len(scenario.fpsos) :].min(axis=0)
    berths = berth_states(scenario, initial_state, sites)
    for site, place in zip(sites, scenario.places, strict=True):
        if place.name in initial_state.stock:
            hour, stock_m3 = initial_state.stock[place.name]
            site.level_m3 += level_of(place, stock_m3) - level_at(site, step_table, hour)
        site.need_m3 = level_at(site, step_table, site.until_h) - site.limit_m3 if site.has_tank else 0

    groups = alike(scenario, initial_state.ships)
    ships = tuple(ship for _, group in groups for ship in group)
    kinds, paces = kind_tables(scenario, groups)
    hulls = hull_table(scenario, groups, spans)
    allowed = np.array(
        [[may_call(tanker, place) for place in scenario.places] for tanker, _ in groups], dtype=bool
    ).reshape(len(groups), len(sites))
    voyage_cost = _typical_voyage_cost(sites, kinds, paces, hulls)
    prices = r.filled(r.Prices, [{"voyage": voyage_cost, "change": initial_state.change_cost * voyage_cost}])
    fpso_count, span_table, wishes = len(scenario.fpsos), r.filled(r.Span, spans), r.table(r.Wish, 0)
    problem = r.Problem(
        sites, fpso_count, step_table, span_table, kinds, paces, hulls, wishes, prices, nm, allowed
    )
    _set_penalties(problem)
    start = r.State(hull_states(scenario, ships), site_states(scenario, initial_state), berths)
    return Setup(scenario, problem, start, ships)


def _set_penalties(problem: r.Problem) -> None:
    """Start unpriced losses and missing margin at a few times what carrying the oil would cost."""
    sites, voyage_cost = r.array(problem.sites), problem.prices[0].voyage
    largest_m3 = max(r.array(problem.kinds)["capacity_m3"], default=1.0)
    per_m3 = 4 * voyage_cost / np.clip(sites["max_lift_m3"], 1, largest_m3)
    sites["loss_cost_per_m3"] = np.where(sites["priced"], sites["loss_cost_per_m3"], per_m3)
    sites["margin_cost_per_h"] = voyage_cost / 50


def _typical_voyage_cost(sites: Any, kinds: Any, paces: Any, hulls: Any) -> float:
    """A round trip with a full cargo, on average."""
    fpsos, ports = sites[~sites["is_port"]], sites[sites["is_port"]]
    if not len(fpsos) or not len(kinds):
        return 1.0
    parcel_m3 = np.minimum(fpsos["max_lift_m3"], kinds["capacity_m3"].max()).mean()
    cost = 2 * fpsos["approach_nm"].mean() * paces["laden_cost_per_nm"][kinds["laden_pace"]].mean()
    for end in (fpsos, ports):
        stay_h = (end["mooring_h"] + end["transfer_h"] + parcel_m3 * end["h_per_m3"]).mean()
        cost += end["call_cost"].mean() + stay_h * kinds["alongside_cost_per_h"].mean()
    priced = sites["loss_cost_per_m3"].max() * max(parcel_m3, VOLUME_TOLERANCE_M3)
    return float(cost or hulls["fixed_cost"].mean() / 10 or priced or 1.0)
