"""From a scenario to the records that the search works on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.scenario import Fpso, Period, Port, Scenario, Tanker
from fgsp._solve.continuous import records as r
from fgsp._solve.continuous.levels import level_at
from fgsp._solve.continuous.situation import ShipStart, Situation
from fgsp._solve.tariff import distance_matrix, fuel_cost_per_t, sailing_cost_per_h

Row = dict[str, Any]
# Beyond this many ships of a type, only as many as the work could use are made.
_MANY_SHIPS = 12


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


def set_up(scenario: Scenario, margin_h: float = 0, situation: Situation | None = None) -> Setup:
    nm = distance_matrix(scenario)
    situation = situation or Situation(starting_fleet(scenario))
    steps: list[Row] = []
    spans: list[Row] = []
    sites = r.filled(r.Site, [_site(scenario, p, margin_h, situation, steps, spans) for p in scenario.places])
    step_table = r.filled(r.Step, steps)
    sites["approach_nm"] = nm[len(scenario.fpsos) :].min(axis=0)
    berths = _berths(scenario, situation, sites)
    for site, place in zip(sites, scenario.places, strict=True):
        if place.name in situation.stock:
            hour, stock_m3 = situation.stock[place.name]
            site.level_m3 += _level_m3(place, stock_m3) - level_at(site, step_table, hour)
        site.need_m3 = level_at(site, step_table, site.until_h) - site.limit_m3 if site.has_tank else 0

    groups = _alike(scenario, situation.ships)
    ships = tuple(ship for _, group in groups for ship in group)
    kinds, paces = _kinds(scenario, groups)
    hulls = _hulls(scenario, groups, spans)
    allowed = np.array(
        [[may_call(tanker, place) for place in scenario.places] for tanker, _ in groups], dtype=bool
    ).reshape(len(groups), len(sites))
    voyage_cost = _typical_voyage_cost(sites, kinds, paces, hulls)
    prices = r.filled(r.Prices, [{"voyage": voyage_cost, "change": situation.change_cost * voyage_cost}])
    fpso_count, span_table, wishes = len(scenario.fpsos), r.filled(r.Span, spans), r.table(r.Wish, 0)
    problem = r.Problem(
        sites, fpso_count, step_table, span_table, kinds, paces, hulls, wishes, prices, nm, allowed
    )
    reset_penalties(problem)
    start = r.State(_hull_states(scenario, ships), _site_states(scenario, situation), berths)
    return Setup(scenario, problem, start, ships)


def starting_fleet(scenario: Scenario) -> tuple[ShipStart, ...]:
    return tuple(
        ShipStart(
            f"{tanker.name}-{n + 1}", tanker.name, scenario.home(tanker), tanker.available_h, tanker.cargo_m3
        )
        for tanker in scenario.tankers
        for n in range(_ships_to_make(scenario, tanker))
    )


def _ships_to_make(scenario: Scenario, tanker: Tanker) -> int:
    if tanker.cargo_m3:
        return 1 if tanker.count is None else tanker.count
    if tanker.count is not None and tanker.count <= _MANY_SHIPS:
        return tanker.count
    nm, hours = distance_matrix(scenario), 0.0
    knots = min(speed.knots for speed in tanker.speeds)
    for index, fpso in enumerate(scenario.fpsos):
        parcel_m3 = max(1.0, min(tanker.capacity_m3, fpso.capacity_m3 - fpso.min_stock_m3))
        stay_h = fpso.mooring_h + fpso.transfer_h + parcel_m3 / (fpso.transfer_m3_per_h or math.inf)
        trip_h = 2 * (nm[index, len(scenario.fpsos) :].max() / knots + stay_h)
        hours += trip_h * max(rate for _, rate in fpso.rate_steps()) / parcel_m3
    enough = max(_MANY_SHIPS, len(scenario.fpsos) + math.ceil(min(hours, 500)))
    return enough if tanker.count is None else min(tanker.count, enough)


def may_call(tanker: Tanker, place: Fpso | Port) -> bool:
    return place.name not in tanker.barred and not (isinstance(place, Port) and place.berths == 0)


def reset_penalties(problem: r.Problem) -> None:
    """Start unpriced losses and missing margin at a few times what carrying the oil would cost."""
    sites, voyage_cost = r.array(problem.sites), problem.prices[0].voyage
    largest_m3 = max(r.array(problem.kinds)["capacity_m3"], default=1.0)
    per_m3 = 4 * voyage_cost / np.clip(sites["max_lift_m3"], 1, largest_m3)
    sites["loss_cost_per_m3"] = np.where(sites["priced"], sites["loss_cost_per_m3"], per_m3)
    sites["margin_cost_per_h"] = voyage_cost / 50


def _level_m3(place: Fpso | Port, stock_m3: float) -> float:
    return stock_m3 - place.min_stock_m3 if isinstance(place, Fpso) else (place.capacity_m3 or 0) - stock_m3


def _add_spans(spans: list[Row], periods: Iterable[Period]) -> tuple[int, int]:
    first = len(spans)
    for period in sorted(periods, key=lambda period: period.from_h):
        if len(spans) > first and period.from_h <= spans[-1]["to_h"]:
            spans[-1]["to_h"] = max(spans[-1]["to_h"], period.to_h)
        else:
            spans.append({"from_h": period.from_h, "to_h": period.to_h})
    return first, len(spans)


def _site(
    scenario: Scenario,
    place: Fpso | Port,
    margin_h: float,
    situation: Situation,
    steps: list[Row],
    spans: list[Row],
) -> Row:
    first_step, grown_m3, rates = len(steps), 0.0, place.rate_steps()
    for index, (hour, rate) in enumerate(rates):
        if index:
            grown_m3 += rates[index - 1][1] * (hour - rates[index - 1][0])
        steps.append({"from_h": hour, "rate": rate, "before_m3": grown_m3})
    first_closure, end_closure = _add_spans(spans, place.closed)
    limit_m3 = (place.capacity_m3 or 0) - place.min_stock_m3
    h_per_m3, top_rate = 1 / (place.transfer_m3_per_h or math.inf), max(rate for _, rate in rates)
    # A lift also takes what is produced while it lasts.
    kept_share = 1 - top_rate * h_per_m3
    most_m3 = (limit_m3 + top_rate * place.transfer_h) / kept_share if kept_share > 0 else r.NEVER
    fpso = place if isinstance(place, Fpso) else None
    price = place.shut_in_cost_per_m3 if isinstance(place, Fpso) else place.unmet_cost_per_m3
    latest_h = fpso.latest_h if fpso else None
    return {
        "is_port": not fpso,
        "has_tank": place.capacity_m3 is not None,
        "priced": price is not None,
        "must_lift": latest_h is not None and place.name not in situation.busy_until_h,
        "uneven": len(rates) > 1 or (isinstance(place, Port) and place.berths != 1),
        "level_m3": _level_m3(place, place.stock_m3),
        "limit_m3": limit_m3,
        "until_h": scenario.horizon_h + (scenario.end_cover_h if fpso else 0),
        "top_rate": top_rate,
        "first_step": first_step,
        "end_step": len(steps),
        "first_closure": first_closure,
        "end_closure": end_closure,
        "mooring_h": place.mooring_h,
        "transfer_h": place.transfer_h,
        "h_per_m3": h_per_m3,
        "call_cost": place.call_cost,
        "min_lift_m3": fpso.min_lift_m3 if fpso else 0,
        "max_lift_m3": most_m3 if place.capacity_m3 is not None else r.NEVER,
        "earliest_h": fpso.earliest_h if fpso else 0,
        "latest_h": min(scenario.horizon_h, r.NEVER if latest_h is None else latest_h)
        if fpso
        else r.NEVER / 2,
        "margin_h": margin_h if fpso else 0,
        "loss_cost_per_m3": price or 0,
    }


def _berths(scenario: Scenario, situation: Situation, sites: Any) -> Any:
    free_h: list[float] = []
    for site, port in zip(sites[len(scenario.fpsos) :], scenario.ports, strict=True):
        site.first_berth = len(free_h)
        if port.berths is not None and port.berths < len(situation.ships):
            busy = sorted(situation.busy_until_h.get(port.name, ()), reverse=True)
            free_h += [*busy, *[0.0] * port.berths][: port.berths]
        site.end_berth = len(free_h)
    return r.filled(r.BerthState, [{"free_h": hour, "gap_to_h": -1} for hour in free_h])


def _site_states(scenario: Scenario, situation: Situation) -> Any:
    states = r.table(r.SiteState, len(scenario.places))
    states["next_start_h"] = -1
    for state, fpso in zip(states, scenario.fpsos, strict=False):
        if busy := situation.busy_until_h.get(fpso.name):
            state.next_start_h = max(busy) + fpso.mooring_h
    return states


def _alike(scenario: Scenario, ships: Iterable[ShipStart]) -> list[tuple[Tanker, list[ShipStart]]]:
    """Ships grouped by all that the cost of a voyage depends on."""
    own = {"name", "count", "start_at", "available_h", "cargo_m3", "fixed_cost", "off_hire", "deadweight_t"}
    groups: dict[str, tuple[Tanker, list[ShipStart]]] = {}
    for tanker in scenario.tankers:
        if members := [ship for ship in ships if ship.tanker == tanker.name]:
            groups.setdefault(tanker.model_dump_json(exclude=own), (tanker, []))[1].extend(members)
    return list(groups.values())


def _kinds(scenario: Scenario, groups: list[tuple[Tanker, list[ShipStart]]]) -> tuple[Any, Any]:
    kinds: list[Row] = []
    paces: list[Row] = []
    hull = 0
    for tanker, ships in groups:
        first, fuel_cost = len(paces), fuel_cost_per_t(scenario, tanker)
        paces += [
            {
                "knots": speed.knots,
                "ballast_cost_per_nm": sailing_cost_per_h(scenario, tanker, speed, False) / speed.knots,
                "laden_cost_per_nm": sailing_cost_per_h(scenario, tanker, speed, True) / speed.knots,
            }
            for speed in sorted(tanker.speeds, key=lambda speed: speed.knots)
        ]
        fastest_first = range(len(paces) - 1, first - 1, -1)
        kinds.append(
            {
                "capacity_m3": tanker.capacity_m3,
                "waiting_cost_per_h": tanker.hire_per_h + tanker.idle_fuel_t_per_h * fuel_cost,
                "alongside_cost_per_h": tanker.hire_per_h + tanker.transfer_fuel_t_per_h * fuel_cost,
                "first_pace": first,
                "end_pace": len(paces),
                "ballast_pace": min(fastest_first, key=lambda i: paces[i]["ballast_cost_per_nm"]),
                "laden_pace": min(fastest_first, key=lambda i: paces[i]["laden_cost_per_nm"]),
                "first_hull": hull,
                "end_hull": hull + len(ships),
            }
        )
        hull += len(ships)
    return r.filled(r.Kind, kinds), r.filled(r.Pace, paces)


def _hulls(scenario: Scenario, groups: list[tuple[Tanker, list[ShipStart]]], spans: list[Row]) -> Any:
    places = [place.name for place in scenario.places]
    types = {tanker.name: index for index, tanker in enumerate(scenario.tankers)}
    rows = []
    for kind, (_, ships) in enumerate(groups):
        for ship in ships:
            tanker = scenario.tankers[types[ship.tanker]]
            first_off, end_off = _add_spans(spans, (*tanker.off_hire, *ship.unavailable))
            rows.append(
                {
                    "kind": kind,
                    "tanker": types[ship.tanker],
                    "enabled": True,
                    "fixed_cost": 0 if ship.used else tanker.fixed_cost,
                    "slowdown": ship.slowdown,
                    "cargo_m3": ship.cargo_m3,
                    "bound_for": places.index(ship.place) if ship.under_way else r.NONE,
                    "first_off": first_off,
                    "end_off": end_off,
                }
            )
    return r.filled(r.Hull, rows)


def _hull_states(scenario: Scenario, ships: tuple[ShipStart, ...]) -> Any:
    places = [place.name for place in scenario.places]
    rows = [
        {
            "site": places.index(ship.place),
            "free_h": ship.free_h,
            "on_voyage": ship.under_way or ship.cargo_m3 > 0,
        }
        for ship in ships
    ]
    return r.filled(r.HullState, rows)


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
