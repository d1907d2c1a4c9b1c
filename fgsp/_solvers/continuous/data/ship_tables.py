"""The fleet as the records of the search."""

import math
from collections.abc import Iterable
from typing import Any

from fgsp._model.scenario import Fpso, Port, Scenario, Tanker
from fgsp._solvers.common.costs import distance_matrix, fuel_cost_per_t, sailing_cost_per_h
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.initial_state import ShipStart
from fgsp._solvers.continuous.data.site_tables import Row, add_spans

# Beyond this many ships of a type, only as many as the work could use are made.
_MANY_SHIPS = 12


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


def alike(scenario: Scenario, ships: Iterable[ShipStart]) -> list[tuple[Tanker, list[ShipStart]]]:
    """Ships grouped by all that the cost of a voyage depends on."""
    own = {"name", "count", "start_at", "available_h", "cargo_m3", "fixed_cost", "off_hire", "deadweight_t"}
    groups: dict[str, tuple[Tanker, list[ShipStart]]] = {}
    for tanker in scenario.tankers:
        if members := [ship for ship in ships if ship.tanker == tanker.name]:
            groups.setdefault(tanker.model_dump_json(exclude=own), (tanker, []))[1].extend(members)
    return list(groups.values())


def kind_tables(scenario: Scenario, groups: list[tuple[Tanker, list[ShipStart]]]) -> tuple[Any, Any]:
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


def hull_table(scenario: Scenario, groups: list[tuple[Tanker, list[ShipStart]]], spans: list[Row]) -> Any:
    places = [place.name for place in scenario.places]
    types = {tanker.name: index for index, tanker in enumerate(scenario.tankers)}
    rows = []
    for kind, (_, ships) in enumerate(groups):
        for ship in ships:
            tanker = scenario.tankers[types[ship.tanker]]
            first_off, end_off = add_spans(spans, tanker.off_hire)
            first_pause, end_pause = add_spans(spans, ship.held, ship.out)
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
                    "first_pause": first_pause,
                    "end_pause": end_pause,
                }
            )
    return r.filled(r.Hull, rows)


def hull_states(scenario: Scenario, ships: tuple[ShipStart, ...]) -> Any:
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
