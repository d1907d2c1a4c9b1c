"""A scenario in whole numbers, rounded so that every valid plan still fits and costs no more.

Times are rounded down. Each lot's volumes form a network flow, so they can all be rounded up or down and
still add up. Each limit then gives way by the rules' tolerance and by what that rounding can amount to.
"""

import math
from dataclasses import dataclass
from itertools import product
from statistics import median

from cpsat_models.schedule import data
from cpsat_models.schedule.objective import MOST_COST
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.exact.tables import START, Lot, Site, Storage, Tables, VesselClass

_MONEY_UNITS = 4e6  # in the cost to beat
_LOAD_UNITS = 4e5  # at most, in a shipload
_UNIT_H, _BOUND_UNIT_H = 1e-3, 1e-4
_MOST_TIME = 2**29
_RATIO_BITS = 23


@dataclass(frozen=True)
class Purpose:
    slots: int  # at most, in all
    to_beat: float | None = None  # only schedules that cost no more are wanted
    proof: bool = False  # every valid plan must fit
    open_end: bool = False  # only the calls that start while tanks are watched
    margin_h: float = 0
    soft: frozenset[str] = frozenset()  # places whose tanks may overflow and cargoes be missed, at a price
    legs: frozenset[tuple[int, int]] | None = None  # by origin and destination; none: all
    until_h: float = 0  # calls may start at least this late


def _ratio(value: float) -> data.Ratio:
    """Rounded down, with terms small enough to multiply."""
    if value <= 0:
        return data.Ratio(0)
    under = 2 ** min(max(_RATIO_BITS - math.frexp(value)[1], 0), 32)
    over = min(math.floor(value * under), MOST_COST)
    common = math.gcd(over, under)
    return data.Ratio(over // common, under // common)


class Scaling:
    def __init__(self, tables: Tables, purpose: Purpose) -> None:
        self.tables, self.purpose = tables, purpose
        self.unit_h = _BOUND_UNIT_H if purpose.proof and not self._is_free else _UNIT_H
        self.classes = [ships for ships in tables.classes if ships.count]
        lots = [Lot(site.fpso.grade) for site in tables.sites if site.fpso]
        lots += [lot for ships in self.classes for lot in ships.on_board]
        self.lots = list(dict.fromkeys([*lots, *tables.lots.values()]))
        self.sunk_cost = sum(
            s.count * s.charter_cost(tables.horizon_h) for s in self.classes if s.time_charter
        )
        self._oil_m3 = self._all_oil_m3()
        self._load_m3 = min(self._oil_m3, max((s.tanker.capacity_m3 for s in self.classes), default=0))
        self.unit_m3 = max(1.0, self._load_m3 / _LOAD_UNITS)
        self._off_m3 = len(self.lots) * self.unit_m3 + VOLUME_TOLERANCE_M3  # a call's volume, once rounded
        self._budget = math.inf if purpose.to_beat is None else purpose.to_beat - self.sunk_cost
        self._typical = self._typical_cost()
        self.unit_cost = max(self._typical if purpose.to_beat is None else self._budget, 1e-3) / _MONEY_UNITS
        self._legs = [self._legs_of(ships) for ships in self.classes]
        self._latest_h = min(latest_h := self._last_useful_h(), _MOST_TIME * self.unit_h)
        # Dropping an hour or a call must never make a plan costlier.
        prices = [p for s in self.classes for pair in (*s.sailing_prices, [s.alongside_price]) for p in pair]
        self.is_relaxation = latest_h <= self._latest_h and (
            min(prices, default=0) >= 0 or purpose.to_beat is None
        )

    def time(self, hour: float) -> int:
        return math.floor(min(max(hour / self.unit_h, -_MOST_TIME), 2 * _MOST_TIME))

    def span(self, from_h: float, to_h: float) -> data.Span:
        return self.time(from_h - HOURS_TOLERANCE), self.time(to_h + HOURS_TOLERANCE)

    def _clear_of(self, from_h: float, to_h: float) -> data.Span:
        return self.time(from_h + HOURS_TOLERANCE), self.time(to_h - HOURS_TOLERANCE)

    def _volumes(self, least_m3: float, most_m3: float) -> data.Span:
        least, most = least_m3 - VOLUME_TOLERANCE_M3, min(most_m3, self._oil_m3) + VOLUME_TOLERANCE_M3
        return max(0, math.floor(min(least, 2 * self._oil_m3) / self.unit_m3)), math.ceil(most / self.unit_m3)

    def _money(self, cost: float) -> int:
        return 0 if self._is_free else math.floor(min(cost / self.unit_cost, MOST_COST / 8))

    def _price(self, cost: float) -> data.Ratio:
        return _ratio(0 if self._is_free else cost / self.unit_cost)

    @property
    def _is_free(self) -> bool:
        """A proof of infeasibility must not depend on how large a cost can be counted."""
        return self.purpose.proof and self.purpose.to_beat is None

    def _all_oil_m3(self) -> float:
        oil_m3 = sum(sum(ships.on_board.values()) * ships.count for ships in self.classes if ships.on_board)
        largest_m3 = max((ships.tanker.capacity_m3 for ships in self.classes), default=0)
        largest_m3 = max([largest_m3, *(2 * cargo.volume_m3 for cargo in self.tables.cargoes.values())])
        for site in (site for site in self.tables.sites if site.fpso):
            oil_m3 += site.storages[0].untouched_m3(site.last_h + site.pumping_h(largest_m3) + 1) + 1
        return max(oil_m3, 1.0)

    def _typical_cost(self) -> float:
        """Of a plan, from medians, so that no outlandish figure sets it."""
        tables, sites = self.tables, range(len(self.tables.sites))
        nm = (
            median(tables.nm(ships, a, b) for ships in self.classes[:1] for a in sites for b in sites)
            if self.classes
            else 0
        )
        costs = [
            (nm / ships.tanker.speeds[0].knots + 12) * ships.sailing_prices[0][1] + ships.cost_of_use / 10
            for ships in self.classes
        ]
        call_cost = median(site.place.call_cost for site in tables.sites)
        return (sorted(costs)[(len(costs) - 1) // 2] + call_cost + 1 if costs else 1) * max(
            self.purpose.slots, 1
        )

    def _last_useful_h(self) -> float:
        """Once nothing changes any more and every tank has room, a plan can close up its idle days."""
        tables, scenario = self.tables, self.tables.scenario
        hours = [scenario.horizon_h + scenario.end_cover_h]
        if self.purpose.open_end:
            return hours[0] + 1
        hours += [self.purpose.until_h, *(terms.deliver_from_h or 0 for terms in tables.deliveries.values())]
        hours += [hour for ships in self.classes for hour in (ships.available_h, ships.on_hire[-1][0])]
        for site in (site for site in tables.sites if not site.fpso):
            hours.append(site.open[-1][0])
            for storage in site.storages:
                hours.append(storage.hour_past(self._oil_m3) if storage.rates[-1] else 0)
                hours.append(storage.hours[-1])
        leg_h = self.unit_h * max(
            (leg.time for own in self._legs for legs in own.values() for leg in legs), default=0
        )
        stay_h = max(2 * site.pumping_h(self._load_m3) + site.mooring_h for site in tables.sites)
        night_h = 50 * any(place.mooring_from_hour is not None for place in scenario.places)
        return max(hours) + (self.purpose.slots + 1 if self.purpose.proof else 4) * (
            leg_h + stay_h + night_h + 1
        )

    def problem(self) -> data.Problem:
        grades = list(dict.fromkeys(lot.grade for lot in self.lots))
        return data.Problem(
            places=tuple(map(self._place, self.tables.sites)),
            fleets=tuple(map(self._fleet, self.classes, self._legs)),
            lots=tuple(self._lot(lot, grades.index(lot.grade)) for lot in self.lots),
            latest=self.time(self._latest_h),
            most_cost=None if self._budget == math.inf else math.floor(self._budget / self.unit_cost),
            time_play=math.ceil(2 * HOURS_TOLERANCE / self.unit_h),
            volume_play=len(self.lots) + 1,
            merge_repeats=self.purpose.proof,
            open_end=self.purpose.open_end,
        )

    def _movable(self, site: Site, lot: Lot) -> bool:
        if not site.fpso:
            return self.tables.takes(site, lot)
        cargo = self.tables.cargoes.get(lot.cargo or "")
        return cargo.fpso == site.name if cargo else lot == Lot(site.fpso.grade)

    def _place(self, site: Site) -> data.Place:
        last_h, transfer = min(site.last_h, self._latest_h - 0.5), self.time(site.transfer_h)
        windows = [
            self.span(from_h, to_h + self.unit_h) for from_h, to_h in site.windows(last_h) if from_h <= last_h
        ]
        off_h = (self._off_m3 + self._load_m3 * 2 ** (1 - _RATIO_BITS)) * site.h_per_m3
        return data.Place(
            lifts=bool(site.fpso),
            lots=frozenset(number for number, lot in enumerate(self.lots) if self._movable(site, lot)),
            starts=self.span(site.first_h, last_h),
            mooring=self.time(site.mooring_h),
            transfer=transfer,
            pumping=_ratio(site.h_per_m3 * self.unit_m3 / self.unit_h),
            play=math.ceil(off_h / self.unit_h) + 2 if site.pumping_h(1) else 0,
            berths=site.place.berths,
            closed=tuple(self._clear_of(p.from_h, p.to_h) for p in site.place.closed),
            windows=None if site.place.mooring_from_hour is None else tuple(windows),
            must_call=site.must_call,
            least_lift=self._volumes(site.fpso.min_lift_m3 if site.fpso else 0, 0)[0],
            parcels=tuple(self._volumes(*parcel) for parcel in site.parcels),
            tanks=tuple(self._tank(site, storage) for storage in site.storages),
        )

    def _tank(self, site: Site, storage: Storage) -> data.Tank:
        def units(level_m3: float) -> int:
            # Past this much, ullage that is never used up only makes the numbers large.
            return math.floor(min(level_m3 / self.unit_m3, 2**36))

        horizon_h, purpose, rate = self.tables.horizon_h, self.purpose, max(storage.rates)
        limits = [(storage.until_h, storage.limit_m3)]
        limits += [] if storage.end_m3 is None else [(horizon_h, storage.end_m3)]
        price = storage.loss_price
        if price is not None:
            price *= self.tables.discount(storage.until_h if purpose.proof else horizon_h / 2)
        elif site.name in purpose.soft:
            price = self._penalty(1)
        last_h = (
            min(site.last_h + site.pumping_h(self._oil_m3), self._latest_h + site.pumping_h(self._load_m3))
            + 1
        )
        drift_m3 = storage.untouched_m3(last_h) - storage.levels[0]
        # Each call may move half a m³ more or less than its ship's hold says.
        off_m3 = self._off_m3 + VOLUME_TOLERANCE_M3 * purpose.slots * purpose.proof + rate * self.unit_h
        play = math.ceil((off_m3 + drift_m3 * 2 ** (1 - _RATIO_BITS)) / self.unit_m3) + 2
        steps = zip(storage.hours, storage.levels, storage.rates, strict=True)
        return data.Tank(
            lots=frozenset(number for number, lot in enumerate(self.lots) if storage.holds(lot)),
            steps=tuple(
                data.Step(self.time(hour), units(level), _ratio(rate * self.unit_h / self.unit_m3))
                for hour, level, rate in steps
            ),
            limit=units(storage.limit_m3 - purpose.margin_h * min(storage.rates) * bool(site.fpso)),
            checkpoints=tuple(
                data.Checkpoint(self.time(h), units(storage.untouched_m3(h) - m3)) for h, m3 in limits
            ),
            supply=units(min(storage.untouched_m3(last_h), self._oil_m3)) + play,
            play=play,
            loss_price=None if price is None else self._price(price * self.unit_m3),
        )

    def _penalty(self, volume_m3: float) -> float:
        """Even a hundredth of a shipload is worth a whole plan's cost."""
        return 100 * self._typical * volume_m3 / max(self._load_m3, 1) / max(self.purpose.slots / 10, 1)

    def _window(self, site: Site, cargo: str) -> data.Window:
        from_h, to_h, price = self.tables.window(site, cargo)
        return data.Window(
            *self.span(from_h, to_h + self.unit_h * (price is not None)),
            None if price is None else self._price(price * self.unit_h),
        )

    def _lot(self, lot: Lot, grade: int) -> data.Lot:
        tables = self.tables
        if not lot.cargo:
            return data.Lot(grade)
        delivery, cargo = self._window(tables.sites[-1], lot.cargo), tables.cargoes.get(lot.cargo)
        if not cargo:
            return data.Lot(grade, delivery)
        allowed = [
            not cargo.outside_only and s.tanker.name in (cargo.tankers or [s.tanker.name])
            for s in self.classes
        ]
        outside = cargo.outside_only or cargo.outside_cost is not None
        nomination = data.Nomination(
            volume=self._volumes(
                cargo.volume_m3 * (1 - cargo.tolerance), cargo.volume_m3 * (1 + cargo.tolerance)
            ),
            laycan=self._window(tables.sites[tables.index[cargo.fpso]], cargo.name),
            fleets=frozenset(number for number, may in enumerate(allowed) if may),
            outside_cost=self._money(cargo.outside_cost or 0) if outside else None,
            missed_cost=self._money(self._penalty(cargo.volume_m3))
            if cargo.fpso in self.purpose.soft
            else None,
        )
        return data.Lot(grade, delivery, nomination)

    def _legs_of(self, ships: VesselClass) -> dict[tuple[int, int], tuple[data.Leg, ...]]:
        sites = range(len(self.tables.sites))
        pairs = sorted(self.purpose.legs or product((START, *sites), sites))
        legs = {pair: self._ways(ships, *pair) for pair in pairs}
        return {pair: ways for pair, ways in legs.items() if ways}

    def _ways(self, ships: VesselClass, origin: int, to: int) -> tuple[data.Leg, ...]:
        """Each speed, laden or not, unless a faster one and the wait after it cost no more."""
        site, toll = self.tables.sites[to], self.tables.toll(ships, origin, to)
        if toll is None:
            return ()
        fixed = toll + self._call_cost(ships, site) + ships.cost_of_use * (origin == START)
        fixed -= self._off_m3 * site.h_per_m3 * ships.alongside_price + self.unit_cost
        refunds = sum(max(0.0, -each.cost_of_use) for each in self.classes)
        nm, options = self.tables.nm(ships, origin, to), []
        for speed, (option, prices) in enumerate(zip(ships.tanker.speeds, ships.sailing_prices, strict=True)):
            hours = nm / option.knots
            options += [
                (hours, fixed + hours * prices[x], empty, speed)
                for x, empty in self._loads(ships, origin, to)
            ]
        kept: list[tuple[float, float, bool, int]] = []
        for hours, cost, empty, speed in sorted(options):
            beaten = any(c + (hours - h) * ships.waiting_price <= cost and e <= empty for h, c, e, _ in kept)
            in_time = ships.available_h + hours + site.mooring_h <= site.last_h + 1
            if not beaten and in_time and cost - refunds <= self._budget:
                kept.append((hours, cost, empty, speed))
        if self.purpose.to_beat is None and not self.purpose.proof:
            kept = kept[:1]  # the fastest will do to find a plan, and retiming slows it down
        elif len(kept) > 3 and not self.purpose.proof:
            kept = [kept[0], kept[len(kept) // 2], kept[-1]]
        return tuple(
            data.Leg(
                speed, self.time(hours + site.mooring_h - 2 * HOURS_TOLERANCE), self._money(cost), not empty
            )
            for hours, cost, empty, speed in kept
        )

    def _loads(self, ships: VesselClass, origin: int, to: int) -> list[tuple[bool, bool]]:
        """Whether a leg is priced as laden, and whether the ship must be empty. A search guesses the first."""
        sites = self.tables.sites
        if origin == START:
            return [(bool(ships.on_board), not ships.on_board)]
        if self.purpose.proof:
            return [(True, False), (False, True)]
        return [(bool(sites[origin].fpso) or not sites[to].fpso, False)]

    @staticmethod
    def _call_cost(ships: VesselClass, site: Site) -> float:
        """Without the pumping, and less the hire that the tolerance on hours can save."""
        alongside = (site.mooring_h + site.transfer_h) * ships.alongside_price
        return site.place.call_cost + alongside - 2 * HOURS_TOLERANCE * ships.hour_price

    def _fleet(self, ships: VesselClass, legs: dict[tuple[int, int], tuple[data.Leg, ...]]) -> data.Fleet:
        tanker, off_hire, spare = ships.tanker, ships.vessel.off_hire or (), len(self.lots) - 1
        paid_h = max(self.tables.horizon_h, ships.available_h)
        paid_h += sum(max(0.0, period.to_h - max(period.from_h, paid_h)) for period in off_hire)
        overtime = data.Window(0, self.time(paid_h) + 1, self._price(ships.hour_price * self.unit_h))
        prices = tuple(
            data.CallPrices(
                pumping=self._price(site.h_per_m3 * self.unit_m3 * ships.alongside_price),
                repeat=max(1, self._money(self._call_cost(ships, site))),  # so that none is made for nothing
            )
            for site in self.tables.sites
        )
        return data.Fleet(
            count=int(ships.count if ships.on_board else min(ships.count, 10_000)),
            capacity=self._volumes(0, tanker.capacity_m3)[1] + spare,
            available=self.time(ships.available_h),
            legs=legs,
            prices=prices,
            on_board={
                self.lots.index(lot): (math.floor(m3 / self.unit_m3), math.ceil(m3 / self.unit_m3))
                for lot, m3 in ships.on_board.items()
            },
            under_way=ships.under_way,
            off_hire=tuple(self._clear_of(period.from_h, period.to_h) for period in off_hire),
            least_transfer=max(0, self._volumes(tanker.min_transfer_m3, 0)[0] - spare),
            segregations=tanker.segregations,
            waiting_price=self._price(ships.waiting_price * self.unit_h),
            pause_price=self._price(min(ships.waiting_price, ships.alongside_price) * self.unit_h),
            voyage_cost=self._money(tanker.voyage_cost),
            overtime=overtime if ships.time_charter else None,
        )
