"""The fleet as the records of the search."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from fgsp._solvers.continuous.instance import CallTerms, Instance, Ship, VesselClass
from fgsp._solvers.continuous.instance.carbon import TARIFFS, tariff
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables.site_tables import LONG_AGO_H, SiteTables

_MANY_SHIPS = 12  # of a type; beyond it, only as many as the work could use are made
_MOST_SPARE_SHIPS = 1000  # of all types together
_MOST_BUSY_SHIPS = 500
_TRIP_PER_LEG = 3  # a round trip, as a multiple of one leg and one stay


def ships_to_use(instance: Instance, ship: Ship) -> int:
    """How many of these alike ships the search gets."""
    if ship.on_board or ship.count <= _MANY_SHIPS:
        return int(ship.usable)
    vessels = ship.vessels
    fpsos = len(instance.fpsos)
    busy = 0.0
    for fpso, port_nm in zip(instance.fpsos, np.median(instance.nm[:fpsos, fpsos:], axis=1), strict=True):
        tank = fpso.tanks[0]
        terms = vessels.terms[fpso.index]
        parcel_m3 = max(1.0, min(vessels.most_m3[fpso.index], tank.limit_m3))
        leg_h = port_nm * vessels.h_per_nm[0] + terms.mooring_h + terms.pumping_h(parcel_m3)
        busy += min(_TRIP_PER_LEG * leg_h, instance.horizon_h) * tank.top_rate / parcel_m3
    types = len({each.tanker for each in instance.ships})
    enough = min(fpsos + math.ceil(min(busy, _MOST_BUSY_SHIPS)), _MOST_SPARE_SHIPS // types)
    return int(min(max(_MANY_SHIPS, enough), ship.count))


class VesselTables:
    """`ships` are by vessel. The tables get one more class and vessel, for ships from outside the fleet."""

    def __init__(self, instance: Instance, sites: SiteTables, ships: tuple[Ship, ...]) -> None:
        self._instance = instance
        self._sites = sites
        self._toll_tables: dict[Hashable, VesselClass] = {}
        self._twins: dict[Hashable, int] = {}
        self._origins: dict[Ship, int] = {}  # of the ships whose first legs are not a site's
        self.classes: list[r.Row] = []
        self.speeds: list[r.Row] = []
        self.vessels: list[r.Row] = []
        self.states: list[r.Row] = []
        self.lots: list[r.Row] = []
        for vessels in instance.classes:
            self._add_class(vessels, [ship for ship in ships if ship.vessels is vessels])
        self._add_outsider()

    def _add_class(self, vessels: VesselClass, ships: list[Ship]) -> None:
        first_speed = len(self.speeds)
        first_vessel = len(self.vessels)
        self.speeds += [
            {
                "knots": knots,
                "h_per_nm": vessels.h_per_nm[speed],
                "ballast_cost_per_nm": vessels.cost_per_nm[0, speed],
                "laden_cost_per_nm": vessels.cost_per_nm[1, speed],
                "ballast_t_per_nm": vessels.fuel_t_per_nm[0, speed],
                "laden_t_per_nm": vessels.fuel_t_per_nm[1, speed],
            }
            for speed, knots in enumerate(vessels.knots)
        ]
        for ship in ships:
            self._add_vessel(ship)
        surcharge = np.median(vessels.surcharge_per_t[[site["tariff"] for site in self._sites.sites]])
        fastest_first = (vessels.cost_per_nm + vessels.fuel_t_per_nm * surcharge)[:, ::-1]
        ballast_speed, laden_speed = len(self.speeds) - 1 - fastest_first.argmin(axis=1)
        passages = frozenset(vessels.passages.items())
        self._toll_tables.setdefault(passages, vessels)
        self.classes.append(
            {
                "capacity_m3": vessels.most_m3[vessels.allowed].max(initial=0),
                "min_transfer_m3": vessels.min_transfer_m3,
                "segregations": vessels.segregations,
                "tolls": list(self._toll_tables).index(passages),
                "voyage_cost": vessels.voyage_cost,
                "pays_to_wait": vessels.waiting_per_h[self._instance.zones.in_use].any(),
                "pays_to_lie": vessels.lying_per_h[self._instance.zones.in_use].any(),
                "overtime_cost_per_h": vessels.sunk_per_h,
                "first_speed": first_speed,
                "end_speed": len(self.speeds),
                "ballast_speed": ballast_speed,
                "laden_speed": laden_speed,
                "first_vessel": first_vessel,
                "end_vessel": len(self.vessels),
            }
        )

    def _add_vessel(self, ship: Ship) -> None:
        instance = self._instance
        first_lot = len(self.lots)
        self.lots += [
            {
                "grade": instance.grades.index(lot.grade),
                "cargo": instance.cargo_named[lot.cargo].index if lot.cargo else r.NONE,
                "volume_m3": volume_m3,
            }
            for lot, volume_m3 in ship.on_board.items()
            if volume_m3 > r.EMPTY_M3
        ]
        origin = ship.site
        if origin is None or ship.bound_for is not None:
            origin = self._origins.setdefault(ship, len(instance.sites) + len(self._origins))
        likeness = (
            ship.vessels,
            ship.fixed_cost,
            *map(tuple, (ship.off_hire, ship.held, ship.out)),
            ship.eta,
        )
        eta_site, eta_h = ship.eta or (r.NONE, 0.0)
        row: r.Row = {
            "vessel_class": ship.vessels.index,
            "twin": self._twins.setdefault(likeness, len(self._twins)),
            "restricted": bool(ship.off_hire or ship.held or ship.out or ship.eta),
            "fixed_cost": ship.fixed_cost,
            "origin": origin,
            "eta_site": eta_site,
            "eta_h": eta_h,
            "cargo_m3": ship.cargo_m3,
            "first_lot": first_lot,
            "end_lot": len(self.lots),
        }
        row["first_off"], row["end_off"] = self._sites.add_spans(ship.off_hire)
        row["first_pause"], row["end_pause"] = self._sites.add_spans(ship.held, ship.out)
        self.vessels.append(row)
        on_voyage = ship.on_voyage or len(self.lots) > first_lot
        self.states.append(
            {"origin": origin, "free_h": ship.available_h, "on_voyage": on_voyage, "slot": r.NONE}
        )

    def _add_outsider(self) -> None:
        """It is everywhere at once, costs nothing, and may have moored before the start."""
        speed = len(self.speeds)
        vessel = len(self.vessels)
        self.speeds.append({})
        self.vessels.append({"vessel_class": len(self.classes), "twin": len(self._twins)})
        self.states.append({"free_h": self._instance.state.now_h or LONG_AGO_H, "slot": r.NONE})
        self.classes.append(
            dict.fromkeys(("first_speed", "ballast_speed", "laden_speed"), speed)
            | {
                "end_speed": speed + 1,
                "capacity_m3": r.ALL_M3,
                "first_vessel": vessel,
                "end_vessel": vessel + 1,
            }
        )

    def access(self) -> Any:
        """By class and site. The stand-ins for ballast legs are left to fill in."""
        instance = self._instance
        access = r.table(r.Access, len(self.classes), len(instance.sites))
        stays = [site["tariff"] for site in self._sites.sites]
        for row, vessels in zip(access, instance.classes, strict=False):
            _fill_terms(row, vessels.terms)
            row["allowed"] = vessels.allowed
            row["most_m3"] = vessels.most_m3
            row["alongside_cost_per_h"] = vessels.alongside_per_h[stays]
        _fill_terms(access[-1], [site.terms for site in instance.sites])
        access[-1]["most_m3"] = [min(site.outside_most_m3, r.ALL_M3) for site in instance.sites]
        return access

    def rates(self) -> Any:
        """By class and tariff."""
        rates = r.table(r.Rates, len(self.classes), TARIFFS)
        for row, vessels in zip(rates, self._instance.classes, strict=False):
            row["surcharge_per_t"] = vessels.surcharge_per_t
            row["waiting_cost_per_h"] = vessels.waiting_per_h
            row["lying_cost_per_h"] = vessels.lying_per_h
        return rates

    def may_carry(self) -> Any:
        """By class and cargo."""
        cargoes = self._instance.cargoes
        rows = [
            [c.site is None or c.name in each.cargoes for c in cargoes] for each in self._instance.classes
        ]
        return np.array([*rows, [True] * len(cargoes)], bool).reshape(len(self.classes), -1)

    def chart(self) -> dict[str, Any]:
        """Miles, tolls and tariffs from every origin to every site, and the tariffs of lying idle."""
        instance = self._instance
        likely = self._instance.zones.likely
        nm = np.vstack([instance.nm, *(ship.start_nm for ship in self._origins)])
        tolls = np.zeros((max(1, len(self._toll_tables)), *nm.shape))
        for table, vessels in zip(tolls, self._toll_tables.values(), strict=False):
            table[: len(likely)] = vessels.tolls()
            for ship, origin in self._origins.items():
                table[origin] = ship.first_tolls
        legs = [tariff(likely[:, None], likely)]
        stays = list(tariff(likely, likely))
        for ship in self._origins:
            legs.append(tariff(likely if ship.start_zone is None else ship.start_zone, likely))
            stays.append(instance.zones.along(ship.start_zone, ship.site, [])[0][0])
        tariffs = np.vstack(legs).astype(np.int8)
        return {"nm": nm, "tolls": tolls, "tariffs": tariffs, "lying_tariffs": np.array(stays, np.int8)}


def _fill_terms(access: Any, terms: list[CallTerms]) -> None:
    for name in ("call_cost", "mooring_h", "transfer_h", "h_per_m3"):
        access[name] = [getattr(each, name) for each in terms]
