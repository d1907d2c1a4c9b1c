"""The fleet as the records of the search."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from fgsp._model.scenario import Scenario, Tanker
from fgsp._solvers.common.costs import distance_matrix, fuel_cost_per_t, sailing_cost_per_h
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.site_tables import SiteTables
from fgsp._solvers.continuous.initial_state import ShipStart

# What ships of one class need not share.
_OWN = {
    *("name", "count", "start_at", "available_h", "cargo_m3", "cargo_grade"),
    *("fixed_cost", "off_hire", "deadweight_t"),
}


class VesselTables:
    def __init__(self, scenario: Scenario, sites: SiteTables) -> None:
        self.scenario, self.sites = scenario, sites
        self.tankers = {tanker.name: tanker for tanker in scenario.tankers}
        self.classes: list[r.Row] = []
        self.speeds: list[r.Row] = []
        self.vessels: list[r.Row] = []
        self.states: list[r.Row] = []
        self.lots: list[r.Row] = []
        self.base_cost = 0.0
        self._sunk_cost: dict[str, float] = {}
        self._passages = defaultdict(list)
        for passage in scenario.passages:
            self._passages[passage.tanker].append((passage.origin, passage.to, passage.toll, passage.barred))
        self._toll_tables: dict[Any, int] = {}
        self._twins: dict[Any, int] = {}
        self._own_origins: list[ShipStart] = []
        groups = self._grouped()
        self.ships = tuple(ship for group in groups for ship in group)
        for group in groups:
            self._add_class(self.tankers[group[0].tanker], group)
        self._add_outsider()
        self._charge_ships_not_made()
        types = [self.tankers[group[0].tanker] for group in groups]
        self.allowed = np.array(
            [[p.name not in t.barred and p.berths != 0 for p in scenario.places] for t in types]
            + [[False] * len(scenario.places)]
        )
        self.may_carry = np.ones((len(self.classes), len(sites.cargoes)), bool)
        for row, tanker in zip(self.may_carry, types, strict=False):
            row[: len(sites.nominated)] = self._carries(tanker)

    def _carries(self, tanker: Tanker) -> tuple[bool, ...]:
        return tuple(
            not c.outside_only and tanker.name in (c.tankers or self.tankers) for c in self.sites.nominated
        )

    def _grouped(self) -> list[list[ShipStart]]:
        """Ships by all that the cost and the rules of a voyage depend on."""
        keys = {
            name: (tanker.model_dump_json(exclude=_OWN), self._carries(tanker), tuple(self._passages[name]))
            for name, tanker in self.tankers.items()
        }
        groups = defaultdict(list)
        for ship in self.sites.state.ships:
            groups[keys[ship.tanker], ship.slowdown].append(ship)
        return list(groups.values())

    def _add_class(self, tanker: Tanker, ships: list[ShipStart]) -> None:
        fuel_cost, first = fuel_cost_per_t(self.scenario, tanker), len(self.speeds)
        idle_cost = tanker.hire_per_h + tanker.idle_fuel_t_per_h * fuel_cost
        # On time charter an idle hour is paid whatever the plan, so any other costs the difference.
        sunk = idle_cost if tanker.charter == "time" else 0.0
        for speed in sorted(tanker.speeds, key=lambda speed: speed.knots):
            h_per_nm = ships[0].slowdown / speed.knots
            ballast, laden = (
                sailing_cost_per_h(self.scenario, tanker, speed, laden) - sunk for laden in (False, True)
            )
            self.speeds.append(
                {
                    "knots": speed.knots,
                    "h_per_nm": h_per_nm,
                    "ballast_cost_per_nm": ballast * h_per_nm,
                    "laden_cost_per_nm": laden * h_per_nm,
                }
            )
        fastest_first, first_vessel = range(len(self.speeds) - 1, first - 1, -1), len(self.vessels)
        for ship in ships:
            self._add_vessel(ship, sunk)
        self.classes.append(
            {
                "capacity_m3": tanker.capacity_m3,
                "min_transfer_m3": tanker.min_transfer_m3,
                "segregations": tanker.segregations,
                "tolls": self._toll_tables.setdefault(
                    tuple(self._passages[tanker.name]), len(self._toll_tables)
                ),
                "voyage_cost": tanker.voyage_cost,
                "waiting_cost_per_h": idle_cost - sunk,
                "alongside_cost_per_h": tanker.hire_per_h + tanker.transfer_fuel_t_per_h * fuel_cost - sunk,
                "overtime_cost_per_h": sunk,
                "first_speed": first,
                "end_speed": len(self.speeds),
                "ballast_speed": min(fastest_first, key=lambda i: self.speeds[i]["ballast_cost_per_nm"]),
                "laden_speed": min(fastest_first, key=lambda i: self.speeds[i]["laden_cost_per_nm"]),
                "first_vessel": first_vessel,
                "end_vessel": len(self.vessels),
            }
        )

    def _add_vessel(self, ship: ShipStart, sunk_per_h: float) -> None:
        sites, tanker, horizon_h = self.sites, self.tankers[ship.tanker], self.scenario.horizon_h
        row: r.Row = {
            "vessel_class": len(self.classes),
            "tanker": list(self.tankers).index(ship.tanker),
            "restricted": bool(ship.off_hire or ship.held or ship.out),
            "fixed_cost": 0 if ship.engaged else tanker.fixed_cost,
            "cargo_m3": sum(lot.volume_m3 for lot in ship.on_board),
            "first_lot": len(self.lots),
        }
        volumes: dict[tuple[int, int], float] = defaultdict(float)
        for lot in ship.on_board:
            cargo = sites.cargo_names.index(lot.cargo, len(sites.nominated)) if lot.cargo else r.NONE
            volumes[sites.grades.index(lot.grade), cargo] += lot.volume_m3
        self.lots += [
            {"grade": g, "cargo": c, "volume_m3": m3} for (g, c), m3 in volumes.items() if m3 > r.EMPTY_M3
        ]
        row["end_lot"] = len(self.lots)
        row["first_off"], row["end_off"] = sites.add_spans(ship.off_hire)
        row["first_pause"], row["end_pause"] = sites.add_spans(ship.held, ship.out)
        own = (len(self.classes), row["fixed_cost"], ship.off_hire, ship.held, ship.out)
        row["twin"] = self._twins.setdefault(own, len(self._twins))
        self.vessels.append(row)
        origin = sites.index.get(ship.place or "", r.NONE)
        if ship.place is None or ship.bound_for:
            origin = len(sites.index) + len(self._own_origins)
            self._own_origins.append(ship)
        row["origin"] = origin
        on_voyage = ship.on_voyage or row["end_lot"] > row["first_lot"]
        self.states.append({"origin": origin, "free_h": ship.free_h, "on_voyage": on_voyage, "slot": r.NONE})
        off_h = sum(max(0.0, min(p.to_h, horizon_h) - max(p.from_h, ship.free_h)) for p in ship.off_hire)
        self._sunk_cost[ship.name] = sunk_per_h * max(0.0, horizon_h - ship.free_h - off_h)
        self.base_cost += self._sunk_cost[ship.name] - tanker.voyage_cost * ship.on_voyage

    def _charge_ships_not_made(self) -> None:
        """A time charter is paid for ships that the search has no use for, too."""
        made = Counter(ship.tanker for ship in self.ships)
        for ship in {ship.tanker: ship for ship in self.ships}.values():
            spare = max(0, (self.tankers[ship.tanker].count or 0) - made[ship.tanker])
            self.base_cost += spare * self._sunk_cost[ship.name]

    def _add_outsider(self) -> None:
        """It is everywhere at once, costs nothing, and may have moored before the start."""
        speed, vessel = len(self.speeds), len(self.vessels)
        self.speeds.append({})
        self.vessels.append({"vessel_class": len(self.classes), "tanker": r.NONE, "twin": len(self._twins)})
        self.states.append({"free_h": self.sites.state.now_h or -1e3, "slot": r.NONE})
        speeds = dict.fromkeys(("first_speed", "ballast_speed", "laden_speed"), speed) | {
            "end_speed": speed + 1
        }
        self.classes.append(
            speeds | {"capacity_m3": r.ALL_M3, "first_vessel": vessel, "end_vessel": vessel + 1}
        )

    def chart(self) -> tuple[Any, Any]:
        """Miles and tolls, from every origin to every site."""
        index, nm = self.sites.index, distance_matrix(self.scenario)
        own = [
            [ship.nm_to[name] for name in index] if ship.place is None else nm[index[ship.place]]
            for ship in self._own_origins
        ]
        nm = np.vstack([nm, *own])
        tolls = np.zeros((max(1, len(self._toll_tables)), *nm.shape))
        for table, passages in zip(tolls, self._toll_tables, strict=False):
            for origin, to, toll, barred in (*self._passages[None], *passages):
                table[index[origin], index[to]] = r.INFINITY if barred else toll
            for row, ship in zip(table[len(index) :], self._own_origins, strict=True):
                row[:] = 0 if ship.place is None else table[index[ship.place]]
                if ship.bound_for:
                    row[np.arange(len(index)) != index[ship.bound_for]] = r.INFINITY
        return nm, tolls
