"""From an instance to the records that the search works on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fgsp._solvers.continuous.instance import Instance, Preferences, Ship
from fgsp._solvers.continuous.parameters import PENALTIES
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v
from fgsp._solvers.continuous.search.tables.scale import access_table, find_shortcuts, lead_times, round_trips
from fgsp._solvers.continuous.search.tables.site_tables import SiteTables
from fgsp._solvers.continuous.search.tables.vessel_tables import VesselTables, ships_to_use
from fgsp._solvers.continuous.timetable import Timetable, legs

_ANY_CALL = 1e-7  # of a voyage's cost: between plans of equal cost, the one with fewer calls
_MOST_STOPS = 250  # of a voyage
_MOST_STOPS_FOR_CARGOES = 40
_MANY_PART_LOADS = 1 / 3  # of the cargoes, that take half a ship or less
_SMOOTHING = 1.02  # the search's discount on losses is not quite the audit's


@dataclass(frozen=True)
class Setup:
    """A problem with what ties it to its instance."""

    instance: Instance
    preferences: Preferences
    problem: r.Problem
    start: v.State
    ships: tuple[Ship, ...]  # by vessel, but for the last, which is from outside the fleet
    lifts_needed: int  # roughly
    most_stops: int  # of a voyage

    @property
    def voyage_cost(self) -> float:
        return float(self.problem.terms[0].voyage_cost)

    def with_room_for(self, timetables: Iterable[Timetable]) -> "Setup":
        """For the longest voyage in these."""
        most = self.most_stops
        for ship, visits in (route for timetable in timetables for route in timetable):
            stops = 0
            for leg in legs(self.instance, ship, visits) if ship else ():
                stops = 1 if leg.begins_voyage else stops + 1
                most = max(most, stops + 2)
        return replace(self, most_stops=min(most, _MOST_STOPS))


def set_up(instance: Instance, preferences: Preferences | None = None) -> Setup:
    preferences = preferences or Preferences()
    counts = {ship: ships_to_use(instance, ship) for ship in instance.ships}
    ships = tuple(ship for ship, count in counts.items() for _ in range(count))
    places = SiteTables(instance, preferences, len(ships))
    fleet = VesselTables(instance, places, ships)
    chart = fleet.chart()
    problem = r.Problem(
        fpso_count=len(instance.fpsos),
        terms=r.filled(r.Terms, [_terms(instance, preferences, counts)]),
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
        baseline=r.filled(r.Baseline, _baseline(instance, ships, fleet)),
        access=fleet.access(),
        rates=fleet.rates(),
        shortcuts=np.full(chart["tolls"].shape, r.NONE, np.int16),
        tank_of=places.tank_of,
        may_carry=fleet.may_carry(),
        **chart,
    )
    start = v.State(r.filled(v.VesselState, fleet.states), *places.start())
    lifts = _set_scale(problem, start)
    access_table(problem)
    find_shortcuts(problem)
    terms = problem.terms[0]
    terms.new_call_cost = max(instance.new_call_price, _ANY_CALL * terms.voyage_cost)
    return Setup(instance, preferences, problem, start, ships, lifts, _most_stops(problem, start))


def _terms(instance: Instance, preferences: Preferences, counts: dict[Ship, int]) -> r.Row:
    base_cost = instance.sunk_cost
    for ship, count in counts.items():
        base_cost -= count * ship.vessels.voyage_cost * ship.on_voyage
        base_cost += max(0, ship.owned - count) * instance.idle_cost(
            ship
        )  # of ships that the search has no use for
    # A call that stays earns its price back.
    base_cost += sum(call.price + call.firm_price for call in instance.earlier_calls)
    return {
        "horizon_h": instance.horizon_h,
        "base_cost": base_cost,
        "discount_per_h": -math.log(max(1 - instance.loss_discount_per_day, 1e-12)) / 24,
        "keep_nominal": preferences.keep_nominal,
        "max_laden_wait_h": preferences.max_laden_wait_h,
        "forgiven_h": preferences.forgiven_h,
        "tolerated_harm": preferences.tolerated_harm * _SMOOTHING,
        "firm_calls": sum(call.firm_price > 0 for call in instance.earlier_calls),
        "firm_until_h": instance.state.firm_until_h,
        "harm_factor": 1,
    }


def _baseline(instance: Instance, ships: tuple[Ship, ...], fleet: VesselTables) -> list[r.Row]:
    vessel_named = {ship.name: vessel for vessel, ship in enumerate(ships)}
    rows = []
    for call in instance.earlier_calls:
        vessel = vessel_named.get(call.ship, len(ships))
        cargo = instance.cargo_named.get(call.cargo or "")
        ship_class = fleet.classes[fleet.vessels[vessel]["vessel_class"]]
        speeds = range(ship_class["first_speed"], ship_class["end_speed"])
        rows.append(
            {
                "site": call.site,
                "vessel": vessel,
                "speed": next((i for i in speeds if fleet.speeds[i].get("knots") == call.knots), r.NONE),
                "cargo": cargo.index if cargo else r.NONE,
                "keep_ship": call.keep_ship,
                "keep_start": call.keep_start,
                "keep_volume": call.keep_volume,
                "kept": call.keep_ship or call.keep_start or call.keep_volume,
                "start_h": call.start_h,
                "volume_m3": call.volume_m3,
                "price": call.price,
                "firm_price": call.firm_price,
            }
        )
    return rows


def _needs_m3(problem: r.Problem, start: v.State) -> Any:
    tanks = r.array(problem.tanks)
    return np.maximum(
        np.maximum(tanks["need_m3"], tanks["end_need_m3"]) - r.array(start.tanks)["taken_m3"], 0
    )


def _set_scale(problem: r.Problem, start: v.State) -> int:
    """Set a typical voyage's cost and the penalties. Returns about how many lifts are needed."""
    terms = problem.terms[0]
    sites = r.array(problem.sites)
    tanks = r.array(problem.tanks)
    fpsos = problem.fpso_count
    classes = r.array(problem.classes)[:-1]
    sites["approach_nm"] = problem.nm[fpsos : len(sites)].min(axis=0)
    fixed = classes["min_transfer_m3"] >= classes["capacity_m3"] - r.EMPTY_M3  # by class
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
    terms.rule_penalty = typical
    terms.cargo_penalty = PENALTIES.cargo * typical
    terms.preference_penalty = PENALTIES.first_hour_short * typical
    terms.takes_first_ship = (
        bool(len(classes)) and not classes["pays_to_wait"].any() and sites["fixed_volumes"].all()
    )
    tanks["base_penalty"] = tanks["end_penalty"] = (
        PENALTIES.loss * typical / (np.median(parcel_m3) if len(tanks) else 1)
    )
    tanks["loss_penalty"] = np.minimum(tanks["base_penalty"], tanks["price"])
    tanks["lead_h"] = lead_times(problem)
    tanks["margin_penalty"] = PENALTIES.first_hour_short * typical
    return int(min(max(lifts[:fpsos].sum(), lifts[fpsos:].sum()), 1e6))


def _most_stops(problem: r.Problem, start: v.State) -> int:
    """Enough to fill the largest ship with the smallest lifts needed, and to spare where places are few."""
    sites = r.array(problem.sites)
    largest_m3 = r.array(problem.classes)["capacity_m3"][:-1].max(initial=0)
    needs_m3 = _needs_m3(problem, start)[: problem.fpso_count]
    fpsos = sites[: problem.fpso_count]
    lifts_m3 = np.maximum(np.minimum(needs_m3, fpsos["max_lift_m3"]), fpsos["min_lift_m3"])
    fitting = int((np.sort(lifts_m3[(needs_m3 > 0) | fpsos["must_lift"]]).cumsum() <= largest_m3).sum())
    cargoes_m3 = np.sort(r.array(problem.cargoes)["min_m3"])
    sharing = int((cargoes_m3.cumsum() <= largest_m3).sum())
    if sharing > 2 and (cargoes_m3 <= largest_m3 / 2).mean() >= _MANY_PART_LOADS:
        sharing = len(cargoes_m3)  # a ship may seldom be empty
    # A load that cannot be small may have to go into small tanks, a call at a time.
    vessels = r.array(problem.vessels)
    limits_m3 = r.array(problem.tanks)["limit_m3"][problem.fpso_count :]
    given = (
        fpsos["min_lift_m3"],
        vessels["cargo_m3"],
        *(r.array(t)["min_m3"] for t in (problem.parcels, problem.cargoes)),
    )
    discharges = np.concatenate(given).max(initial=0) / max(1.0, limits_m3.min(initial=np.inf))
    return min(
        max(
            fitting + 5 + min(int(discharges), 30),
            min(len(sites) + 4, 10),
            min(2 * sharing + 2, _MOST_STOPS_FOR_CARGOES),
            (vessels["end_lot"] - vessels["first_lot"]).max() + 2,
        ),
        _MOST_STOPS,
    )
