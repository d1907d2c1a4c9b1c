"""What a timetable costs and where it breaks rules, in floating point."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.plan import Loss, Plan
from fgsp._solvers.continuous.exact.tables import Site, Span, Storage, Tables, VesselClass
from fgsp._solvers.continuous.exact.timetable import (
    Leg,
    Timetable,
    Visit,
    by_site,
    least_transfer_m3,
    legs,
    plan_of,
)

M3_PER_H = VOLUME_TOLERANCE_M3 / HOURS_TOLERANCE  # weighs hours against volumes
_TOLERATED_M3 = 0.9 * VOLUME_TOLERANCE_M3
_BROKEN_M3 = 1e6  # for a rule that has no degrees


class Trouble(NamedTuple):
    site: int
    hour: float
    size_m3: float


def nearest(spans: Sequence[Span], low: float, high: float) -> tuple[float, int]:
    """How far `low` to `high` sticks out of the one of these sorted spans that fits best, and its number."""
    at = bisect_left(spans, (low, low))
    near = range(max(0, at - 2), min(len(spans), at + 2))
    return min((max(0.0, spans[i][0] - low) + max(0.0, high - spans[i][1]), i) for i in near)


class Appraisal:
    def __init__(self, tables: Tables, timetable: Timetable, margin_h: float = 0) -> None:
        self.timetable, self._tables, self._margin_h = timetable, tables, margin_h
        self.cost = self.margin_short_h = 0.0
        self.violations: list[Trouble] = []
        self.losses: list[Trouble] = []  # those that have a price
        self._lost_m3: dict[tuple[str, str | None], float] = defaultdict(float)  # by place and grade
        self._lifted: Counter[str] = Counter()
        for _, ships, visits in timetable:
            if ships:
                self._follow_ship(ships, visits)
            else:
                self._follow_outside_lifts(visits)
        self._check_fleet()
        for name, cargo in tables.cargoes.items():
            missed_m3 = cargo.volume_m3 * abs(self._lifted[name] - 1)
            self._note(tables.index[cargo.fpso], cargo.from_h, missed_m3)
        at = by_site(timetable)
        for number, site in enumerate(tables.sites):
            here = [visit for _, visit in at.get(number, ())]
            self._note(number, site.last_h, _BROKEN_M3 * (site.must_call and not here))
            self._check_stays(site, here)
            for storage in site.storages:
                self._follow_level(number, storage, here)
        self.violation_m3 = sum(trouble.size_m3 for trouble in self.violations)

    @property
    def valid(self) -> bool:
        return not self.violations

    def beats(self, other: "Appraisal", cost_share: float = 1e-8) -> bool:
        """By more than rounding: in broken rules, else in the safety margin, else in cost."""
        if self.valid != other.valid:
            return self.valid
        if not self.valid:
            return self.violation_m3 < 0.999 * other.violation_m3
        if abs(self.margin_short_h - other.margin_short_h) > 1e-3:
            return self.margin_short_h < other.margin_short_h
        return self.cost < other.cost - cost_share * abs(other.cost) - 1e-6

    def plan(self) -> Plan:
        """With its cost and priced losses. The status is for the audit to give."""
        losses = tuple(
            Loss(place=place, grade=grade, volume_m3=round(volume_m3, 5))
            for (place, grade), volume_m3 in self._lost_m3.items()
            if volume_m3 > _TOLERATED_M3
        )
        return plan_of(self._tables, self.timetable).model_copy(update={"cost": self.cost, "losses": losses})

    def _note(self, site: int, hour: float, size_m3: float) -> None:
        if size_m3 > _TOLERATED_M3:
            self.violations.append(Trouble(site, hour, size_m3))

    def _require(self, visit: Visit, kept: bool) -> None:
        self._note(visit.site, visit.start_h, 0 if kept else _BROKEN_M3)

    def _late(self, visit: Visit, hours: float) -> None:
        self._note(visit.site, visit.start_h, hours * M3_PER_H)

    def _follow_ship(self, ships: VesselClass, visits: tuple[Visit, ...]) -> None:
        tables, since_h = self._tables, ships.available_h
        for leg in legs(tables, ships, visits):
            visit, site = leg.visit, tables.sites[leg.visit.site]
            toll = tables.toll(ships, leg.origin, visit.site)
            moor_h = visit.start_h - site.mooring_h
            waiting_h = moor_h - leg.sailing_h - leg.depart_h
            self._require(visit, toll is not None)
            self._late(visit, -waiting_h)
            self.cost += (toll or 0) + site.place.call_cost + waiting_h * ships.waiting_price
            self.cost += leg.sailing_h * ships.sailing_prices[visit.speed][bool(leg.before)]
            self.cost += (leg.end_h - moor_h) * ships.alongside_price
            self._check_cargo(ships, site, leg)
            since_h = leg.depart_h if leg.fresh else since_h
            if not site.fpso and not leg.after:
                self.cost += ships.tanker.voyage_cost
                self._late(visit, nearest(ships.on_hire, since_h, leg.end_h)[0])
        self._require(visit, not site.fpso and not leg.after)
        self.cost += ships.cost_of_use + ships.charter_cost(max(leg.end_h, tables.horizon_h))
        self.cost -= ships.charter_cost(tables.horizon_h)

    def _check_cargo(self, ships: VesselClass, site: Site, leg: Leg) -> None:
        visit, tanker = leg.visit, ships.tanker
        self._note(visit.site, visit.start_h, least_transfer_m3(ships, site, leg) - visit.volume_m3)
        if site.fpso:
            self._check_lift(site, visit, tanker.name)
            self._note(visit.site, visit.start_h, sum(leg.after.values()) - tanker.capacity_m3)
            self._require(visit, len({lot.grade for lot in leg.after}) <= tanker.segregations)
            return
        for lot, volume_m3 in visit.moved.items():
            self._note(visit.site, visit.start_h, max(-volume_m3, volume_m3 - leg.before.get(lot, 0)))
            self._require(visit, self._tables.takes(site, lot) and not (lot.cargo and lot in leg.after))
            if lot.cargo:
                self._check_window(site, visit, lot.cargo)

    def _follow_outside_lifts(self, visits: tuple[Visit, ...]) -> None:
        for visit in visits:
            self._check_lift(self._tables.sites[visit.site], visit, None)

    def _check_lift(self, site: Site, visit: Visit, tanker: str | None) -> None:
        ((lot, volume_m3),) = visit.moved.items()
        self._late(visit, max(site.first_h - visit.start_h, visit.start_h - site.last_h))
        if not lot.cargo:
            self._note(visit.site, visit.start_h, (site.fpso.min_lift_m3 if site.fpso else 0) - volume_m3)
            if site.parcels:
                off_m3 = min(max(least - volume_m3, volume_m3 - most) for least, most in site.parcels)
                self._note(visit.site, visit.start_h, off_m3)
            return
        cargo = self._tables.cargoes[lot.cargo]
        self._lifted[cargo.name] += 1
        off_m3 = abs(volume_m3 - cargo.volume_m3) - cargo.tolerance * cargo.volume_m3
        self._note(visit.site, visit.start_h, off_m3)
        self._check_window(site, visit, cargo.name)
        self._require(visit, cargo.fpso == site.name)
        if tanker is None:
            self.cost += cargo.outside_cost or 0
            self._require(visit, cargo.outside_only or cargo.outside_cost is not None)
        else:
            self._require(visit, not cargo.outside_only and tanker in (cargo.tankers or (tanker,)))

    def _check_window(self, site: Site, visit: Visit, cargo: str) -> None:
        from_h, to_h, price = self._tables.window(site, cargo)
        self._late(visit, max(from_h - visit.start_h, visit.start_h - to_h if price is None else 0))
        self.cost += max(0.0, visit.start_h - to_h) * (price or 0)

    def _check_fleet(self) -> None:
        used = Counter(route.ships for route in self.timetable)
        for ships in self._tables.classes:
            kept = used[ships] == ships.count if ships.must_sail else used[ships] <= ships.count
            self._note(len(self._tables.sites) - 1, ships.available_h, 0 if kept else _BROKEN_M3)
            if ships.time_charter:
                self.cost += ships.count * ships.charter_cost(self._tables.horizon_h)

    def _check_stays(self, site: Site, visits: list[Visit]) -> None:
        alongside: list[float] = []  # when each berth in use comes free
        for visit in visits:
            moor_h, end_h = visit.start_h - site.mooring_h, visit.start_h + site.pumping_h(visit.volume_m3)
            self._late(visit, nearest(site.open, moor_h, end_h)[0])
            self._late(visit, nearest(site.windows(moor_h), moor_h, moor_h)[0])
            if len(alongside) >= site.berths:
                self._late(visit, heappop(alongside) - moor_h if alongside else _BROKEN_M3)
            heappush(alongside, end_h)

    def _follow_level(self, number: int, storage: Storage, visits: list[Visit]) -> None:
        site, horizon_h = self._tables.sites[number], self._tables.horizon_h
        days = range(0, int(storage.until_h), 24) if self._tables.discount(24) < 1 else ()
        # By hour: the change in the ships' pumping rate, and what they take at once.
        changes = {hour: [0.0, 0.0] for hour in (horizon_h, storage.until_h, *storage.hours, *days)}
        for visit in visits:
            volume_m3 = sum(m3 for lot, m3 in visit.moved.items() if storage.holds(lot))
            hours, change = site.pumping_h(visit.volume_m3), changes.setdefault(visit.start_h, [0.0, 0.0])
            if hours < 1e-7:
                change[1] += volume_m3
            else:
                change[0] += volume_m3 / hours
                changes.setdefault(visit.start_h + hours, [0.0, 0.0])[0] -= volume_m3 / hours
        starts = Counter(visit.start_h for visit in visits if site.fpso and self._margin_h)
        level, pumping, over, under = storage.levels[0], 0.0, 0.0, 0.0
        for hour, later in pairwise([*sorted(changes), math.inf]):
            if hour in starts:
                full_h = storage.hour_past(storage.untouched_m3(hour) + storage.limit_m3 - level)
                self.margin_short_h += starts[hour] * max(0.0, self._margin_h - max(0.0, full_h - hour))
            pumping, level = pumping + changes[hour][0], level - changes[hour][1]
            if -level > under + _TOLERATED_M3:
                self._note(number, hour, -level - under)
                under = -level
            if hour == horizon_h and storage.end_m3 is not None:
                self._note(number, hour, level - storage.end_m3)
            if later == math.inf:
                break
            level += (storage.rates[storage.step_at(hour)] - pumping) * (later - hour)
            excess_m3 = level - storage.limit_m3 if later <= storage.until_h else 0.0
            if excess_m3 > 0 and storage.loss_price is not None:
                self.cost += excess_m3 * storage.loss_price * self._tables.discount(hour)
                self.losses.append(Trouble(number, later, excess_m3))
                self._lost_m3[site.name, storage.grade] += excess_m3
                level = storage.limit_m3
            elif excess_m3 > over + _TOLERATED_M3:
                full_h = storage.hour_past(storage.untouched_m3(later) - excess_m3 + over)
                self._note(number, min(max(hour, full_h), later), excess_m3 - over)
                over = excess_m3
