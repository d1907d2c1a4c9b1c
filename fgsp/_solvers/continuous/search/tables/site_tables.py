"""Sites, their tanks and the cargoes as the records of the search."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fgsp._solvers.continuous.instance import Cargo, Instance, Preferences, Site, Span, Tank
from fgsp._solvers.continuous.instance.carbon import tariff
from fgsp._solvers.continuous.search.tables import records as r
from fgsp._solvers.continuous.search.tables import voyages as v

_WINDOWS_PAST_HORIZON_H = 24 * 200
LONG_AGO_H = -1e3


def _or_infinite(price: float | None) -> float:
    return r.INFINITY if price is None else price


def _or_none(index: int | None) -> int:
    return r.NONE if index is None else index


class SiteTables:
    def __init__(self, instance: Instance, preferences: Preferences, ships: int) -> None:
        self._instance = instance
        self._preferences = preferences
        self._ships = ships
        self._windows: dict[Any, tuple[int, int]] = {}
        self.spans: list[r.Row] = []
        self.steps: list[r.Row] = []
        self.parcels: list[r.Row] = []
        self.tanks: list[r.Row] = []
        self.tank_states: list[r.Row] = []
        self.berths: list[r.Row] = []
        self.tank_of = np.full((len(instance.sites), len(instance.grades)), r.NONE)
        self.cargoes = [self._cargo(cargo) for cargo in instance.cargoes]
        self._cargo_sites = [fpso.index for fpso in instance.fpsos for _ in fpso.cargoes]
        self.sites = [self._site(site) for site in instance.sites]

    def add_spans(
        self, periods: Iterable[Span], lenient: Iterable[Span] = (), instant: bool = False
    ) -> tuple[int, int]:
        """Sorted and merged. A stay that has begun may run into the `lenient` ones.

        Where a stay can be `instant`, it fits between two that only touch, so those stay apart.
        """
        spans = self.spans
        first = len(self.spans)
        given = [(from_h, False, to_h) for from_h, to_h in periods]
        given += [(from_h, True, to_h) for from_h, to_h in lenient]
        for from_h, lets_finish, to_h in sorted(given):
            last_h = spans[-1]["to_h"] if len(spans) > first else -r.INFINITY
            if from_h < last_h or (from_h == last_h and not instant):
                spans[-1]["to_h"] = max(last_h, to_h)
                spans[-1]["lets_finish"] &= lets_finish
            else:
                spans.append({"from_h": from_h, "to_h": to_h, "lets_finish": lets_finish})
        return first, len(spans)

    def _cargo(self, cargo: Cargo) -> r.Row:
        buffer_h = self._preferences.buffer_h
        return {
            "site": _or_none(cargo.site),
            "grade": self._instance.grades.index(cargo.lot.grade),
            "port": _or_none(cargo.port),
            "outside_only": cargo.outside_only,
            "nominal_m3": cargo.nominal_m3,
            "min_m3": cargo.least_m3,
            "max_m3": cargo.most_m3,
            "from_h": cargo.laycan.from_h,
            "to_h": cargo.laycan.to_h,
            "lift_by_h": cargo.laycan.wanted_by_h(buffer_h),
            "deliver_from_h": cargo.delivery.from_h,
            "deliver_to_h": cargo.delivery.to_h,
            "deliver_by_h": cargo.delivery.wanted_by_h(buffer_h),
            "late_cost_per_h": _or_infinite(cargo.late_cost_per_h),
            "outside_cost": _or_infinite(cargo.outside_cost),
        }

    def _site(self, site: Site) -> r.Row:
        zone = self._instance.zones.likely[site.index]
        row: r.Row = {
            "is_port": site.is_port,
            "must_lift": site.must_lift,
            "cargoes_only": site.cargoes_only,
            "has_tanks": bool(site.tanks),
            "ordered": any(tank.is_fpso or tank.pooled for tank in site.tanks),
            "grade": 0 if site.is_port else self._instance.grades.index(site.grade),
            "tariff": tariff(zone, zone),
            "min_lift_m3": site.min_lift_m3,
            "max_lift_m3": r.ALL_M3 if site.is_port else _largest_lift_m3(site),
            "earliest_h": site.first_h,
            "latest_h": min(site.last_h, r.NEVER / 2),
            "first_parcel": len(self.parcels),
            "end_parcel": len(self.parcels) + len(site.parcels),
        }
        self.parcels += [{"min_m3": least_m3, "max_m3": most_m3} for least_m3, most_m3 in site.parcels]
        grades = self._instance.grades
        tank_of = self.tank_of[site.index]
        for tank in site.tanks:
            tank_of[[tank.is_fpso or tank.holds(grade) for grade in grades]] = len(self.tanks)
            self._add_tank(tank)
        tank_of[[site.is_port and not site.takes(grade) for grade in grades]] = r.REFUSED
        instant = site.quickest.mooring_h + site.quickest.transfer_h == 0
        row["first_closure"], row["end_closure"] = self.add_spans(site.closed, instant=instant)
        row["first_window"], row["end_window"] = self._mooring_hours(site)
        row["first_berth"], row["end_berth"] = self._berths(site)
        row["first_cargo"], row["end_cargo"] = np.searchsorted(
            self._cargo_sites, [site.index, site.index + 1]
        )
        return row

    def _add_tank(self, tank: Tank) -> None:
        first = len(self.steps)
        steps = [*zip(tank.hours, tank.rates, tank.levels, strict=True), (r.INFINITY, 0, r.INFINITY)]
        self.steps += [{"from_h": hour, "rate": rate, "level_m3": m3} for hour, rate, m3 in steps]
        self.tanks.append(
            {
                "site": tank.site.index,
                "first_step": first,
                "limit_m3": tank.limit_m3,
                "until_h": tank.until_h,
                "need_m3": tank.excess_m3,
                "end_need_m3": tank.end_excess_m3 if tank.end_level_m3 < tank.limit_m3 else -r.ALL_M3,
                "top_rate": tank.top_rate,
                "margin_h": self._preferences.margin_h if tank.is_fpso else 0,
                "price": _or_infinite(tank.loss_price),
            }
        )
        step = first + tank.step_at(tank.start_h)
        self.tank_states.append({"step": step, "start_h": tank.start_h, "end_h": -r.NEVER})

    def _mooring_hours(self, site: Site) -> tuple[int, int]:
        if site.clock not in self._windows:
            windows = site.windows(self._instance.horizon_h + _WINDOWS_PAST_HORIZON_H)
            first = len(self.spans)
            # The last may be cut short, and the one before it is repeated for ever.
            self.spans += [{"from_h": from_h, "to_h": to_h} for from_h, to_h in windows[:-1]]
            self._windows[site.clock] = (first, len(self.spans))
        return self._windows[site.clock]

    def _berths(self, site: Site) -> tuple[int, int]:
        """None where there are enough for all that could come."""
        first = len(self.berths)
        users = self._ships + len(site.busy_until_h) + len(site.cargoes)
        if site.berths == 1 or site.berths < users:
            free_h = [*site.busy_until_h, *[LONG_AGO_H] * int(site.berths)][: int(site.berths)]
            self.berths += [{"site": site.index, "free_h": hour, "gap_to_h": -r.NEVER} for hour in free_h]
        return first, len(self.berths)

    def start(self) -> tuple[Any, Any]:
        return r.filled(v.TankState, self.tank_states), r.filled(v.BerthState, self.berths)


def _largest_lift_m3(fpso: Site) -> float:
    """A lift also takes what is produced while it lasts."""
    tank = fpso.tanks[0]
    terms = fpso.slowest
    kept_share = 1 - tank.top_rate * terms.h_per_m3
    return (tank.limit_m3 + tank.top_rate * terms.transfer_h) / kept_share if kept_share > 0 else r.ALL_M3
