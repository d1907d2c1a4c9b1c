"""What a timetable costs, where it breaks rules and how far it misses preferences, in floating point."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.instance import Cargo, Instance, Preferences, Ship, Site, Span, Tank, changes
from fgsp._solvers.continuous.timetable import (
    Booking,
    Leg,
    Timetable,
    Visit,
    by_site,
    least_transfer_m3,
    legs,
)

M3_PER_H = VOLUME_TOLERANCE_M3 / HOURS_TOLERANCE  # weighs hours against volumes
_TOLERATED_M3 = 0.9 * VOLUME_TOLERANCE_M3
_BROKEN_M3 = 1e6  # for a rule that has no degrees
_NOTICED_H = 1e-3


class Shortfall(NamedTuple):
    """What ranks before cost, in order."""

    harm: float  # the cost of losses and lateness, beyond what is tolerated
    firm_calls: float
    margin_h: float
    nominal_m3: float
    buffer_h: float
    laden_wait_h: float


_NOISE = Shortfall(1e-4, 0.5, _NOTICED_H, VOLUME_TOLERANCE_M3, _NOTICED_H, _NOTICED_H)


def nearest(spans: Sequence[Span], low: float, high: float) -> tuple[float, int]:
    """How far `low` to `high` sticks out of the one of these sorted spans that fits best, and its number."""
    at = bisect_left(spans, (low, low))
    near = range(max(0, at - 2), min(len(spans), at + 2))
    return min((max(0.0, spans[i][0] - low) + max(0.0, high - spans[i][1]), i) for i in near)


class _Violations:
    def __init__(self) -> None:
        self.violation_m3 = 0.0

    @property
    def valid(self) -> bool:
        return not self.violation_m3

    def _over(self, size_m3: float) -> None:
        if size_m3 > _TOLERATED_M3:
            self.violation_m3 += size_m3

    def _late(self, hours: float) -> None:
        self._over(hours * M3_PER_H)

    def _require(self, kept: bool) -> None:
        self._over(0 if kept else _BROKEN_M3)


class StayAppraisal(_Violations):
    """The berths and open hours of one site."""

    def __init__(self, site: Site, bookings: list[Booking]) -> None:
        super().__init__()
        alongside = sorted(site.busy_until_h[: int(min(site.berths, len(site.busy_until_h)))])  # until when
        for booking in sorted(bookings, key=lambda booking: (booking.moor_h, booking.end_h)):
            moor_h = booking.moor_h
            start_h = booking.start_h
            self._late(max(site.first_h - start_h, start_h - site.last_h))
            self._late(nearest(site.open, moor_h, booking.end_h)[0])
            if site.has_mooring_hours:
                self._late(nearest(site.windows(moor_h), moor_h, moor_h)[0])
            if len(alongside) >= site.berths:
                self._late(heappop(alongside) - moor_h if alongside else _BROKEN_M3)
            heappush(alongside, booking.end_h)


class StockAppraisal(_Violations):
    """The tanks of one site."""

    def __init__(
        self, instance: Instance, site: Site, bookings: list[Booking], preferences: Preferences
    ) -> None:
        super().__init__()
        self._instance = instance
        self._preferences = preferences
        self.loss_cost = 0.0
        self.loss_hours: list[float] = []  # the ends of stretches with a priced loss
        self.margin_short_h = 0.0
        self._require(bool(bookings) or not site.must_lift)
        for tank in site.tanks:
            self._follow_level(tank, bookings)

    def _follow_level(self, tank: Tank, bookings: list[Booking]) -> None:
        instance = self._instance
        horizon_h = self._instance.horizon_h
        days = range(0, int(tank.until_h), 24) if instance.loss_discount_per_day else ()
        # By hour: the change in the ships' pumping rate, and what they take at once.
        steps = {hour: [0.0, 0.0] for hour in (horizon_h, tank.until_h, *tank.hours, *days)}
        for booking in bookings:
            start_h = booking.start_h
            end_h = booking.end_h
            volume_m3 = tank.share_m3(booking.visit.moved)
            step = steps.setdefault(start_h, [0.0, 0.0])
            if end_h - start_h < 1e-7:
                step[1] += volume_m3
            else:
                step[0] += volume_m3 / (end_h - start_h)
                steps.setdefault(end_h, [0.0, 0.0])[0] -= volume_m3 / (end_h - start_h)
        margin_h = self._preferences.margin_h if tank.is_fpso else 0
        lifts = Counter(booking.start_h for booking in bookings if margin_h)
        level_m3 = tank.levels[0]
        pumping = over_m3 = under_m3 = 0.0  # the last two are the worst breaches so far
        for hour, later in pairwise([*sorted(steps), math.inf]):
            if hour in lifts:
                full_h = tank.hour_past(tank.level_at(hour) + tank.limit_m3 - level_m3)
                short_h = margin_h - max(0.0, full_h - hour)
                self.margin_short_h += lifts[hour] * _unforgiven_h(self._preferences, short_h)
            pumping += steps[hour][0]
            level_m3 -= steps[hour][1]
            if -level_m3 > under_m3 + _TOLERATED_M3:
                self._over(-level_m3 - under_m3)
                under_m3 = -level_m3
            if hour == horizon_h:
                self._over(level_m3 - tank.end_level_m3)
            if later == math.inf:
                break
            level_m3 += (tank.rates[tank.step_at(hour)] - pumping) * (later - hour)
            excess_m3 = level_m3 - tank.limit_m3 if later <= tank.until_h else 0.0
            if excess_m3 > 0 and tank.loss_price is not None:
                self.loss_cost += excess_m3 * tank.loss_price * instance.discount(hour)
                self.loss_hours.append(later)
                level_m3 = tank.limit_m3
            elif excess_m3 > over_m3 + _TOLERATED_M3:
                self._over(excess_m3 - over_m3)
                over_m3 = excess_m3


def _unforgiven_h(preferences: Preferences, short_h: float) -> float:
    return short_h if short_h > preferences.forgiven_h + HOURS_TOLERANCE else 0.0


class Appraisal(_Violations):
    def __init__(self, instance: Instance, timetable: Timetable, preferences: Preferences) -> None:
        super().__init__()
        self.timetable = timetable
        self._instance = instance
        self._preferences = preferences
        self.cost = instance.sunk_cost
        self._late_cost = self._nominal_m3 = self._buffer_h = self._laden_wait_h = 0.0
        self._lifted: Counter[Cargo] = Counter()
        for ship, visits in timetable:
            if ship:
                self._follow_ship(ship, visits)
            for visit in visits if ship is None else ():
                self._check_lift(visit, None)
                self._over(visit.volume_m3 - instance.sites[visit.site].outside_most_m3)
        self._check_fleet()
        for cargo in instance.nominated:
            self._over(cargo.nominal_m3 * abs(self._lifted[cargo] - 1))

        self.bookings = by_site(instance, timetable)
        self.stocks = list[StockAppraisal]()  # by site
        for site in instance.sites:
            bookings = self.bookings.get(site.index, [])
            stock = StockAppraisal(instance, site, bookings, preferences)
            self.stocks.append(stock)
            self.violation_m3 += StayAppraisal(site, bookings).violation_m3 + stock.violation_m3
        harm = self._late_cost + sum(stock.loss_cost for stock in self.stocks)
        self.cost += harm
        self.change_price, firm_calls = self._changes()
        self.shortfall = Shortfall(
            harm=max(0.0, harm - preferences.tolerated_harm),
            firm_calls=firm_calls,
            margin_h=sum(stock.margin_short_h for stock in self.stocks),
            nominal_m3=self._nominal_m3,
            buffer_h=self._buffer_h,
            laden_wait_h=self._laden_wait_h,
        )

    @property
    def keeps_preferences(self) -> bool:
        return all(short <= noise for short, noise in zip(self.shortfall, _NOISE, strict=True))

    def falls_shorter(self, other: "Appraisal") -> bool | None:
        """In what ranks before cost. None if they are level."""
        for ours, theirs, noise in zip(self.shortfall, other.shortfall, _NOISE, strict=True):
            if abs(ours - theirs) > noise:
                return ours > theirs
        return None

    def beats(self, other: "Appraisal", cost_share: float = 1e-8) -> bool:
        """By more than rounding: in broken rules, else in the preferences, else in cost and changes."""
        if self.valid != other.valid:
            return self.valid
        if not self.valid:
            return self.violation_m3 < 0.999 * other.violation_m3
        if (worse := self.falls_shorter(other)) is not None:
            return not worse
        saved = other.cost + other.change_price - self.cost - self.change_price
        return saved > cost_share * abs(other.cost) + 1e-6

    def _follow_ship(self, ship: Ship, visits: tuple[Visit, ...]) -> None:
        instance = self._instance
        vessels = ship.vessels
        stays, passages = instance.zones.along(ship.start_zone, ship.site, [visit.site for visit in visits])
        since_h = end_h = ship.available_h
        ends_voyage = True
        for k, leg in enumerate(legs(instance, ship, visits)):
            visit = leg.visit
            site = instance.sites[leg.visit.site]
            toll = ship.toll(leg.origin, site.index)
            self._require(toll < math.inf)
            self._late(-leg.waiting_h)
            if ship.eta and site.index == ship.eta[0]:
                self._late(ship.eta[1] - leg.moor_h)
            lying_per_h = vessels.lying_per_h if leg.begins_voyage else vessels.waiting_per_h
            self.cost += ship.hired_h(leg.free_h, leg.depart_h) * lying_per_h[stays[k]]
            self.cost += vessels.sailing_cost(leg.nm, visit.speed, bool(leg.before), passages[k])
            self.cost += leg.waiting_h * vessels.waiting_per_h[passages[k]]
            self.cost += (leg.end_h - leg.moor_h) * vessels.alongside_per_h[stays[k + 1]]
            self.cost += leg.terms.call_cost + (toll if toll < math.inf else 0)
            self._check_hold(ship, site, leg)
            since_h = leg.depart_h if leg.begins_voyage else since_h
            end_h = leg.end_h
            ends_voyage = site.is_port and not leg.after
            if ends_voyage:
                self.cost += vessels.voyage_cost
                self._late(nearest(ship.on_hire, since_h, end_h)[0])
        self._require(ends_voyage)
        self.cost += (
            ship.cost_of_use + ship.hired_h(end_h, instance.horizon_h) * vessels.lying_per_h[stays[-1]]
        )
        self.cost += ship.hired_h(max(instance.horizon_h, ship.available_h), end_h) * vessels.sunk_per_h

    def _check_hold(self, ship: Ship, site: Site, leg: Leg) -> None:
        instance = self._instance
        visit = leg.visit
        vessels = ship.vessels
        self._over(least_transfer_m3(ship, site, leg) - visit.volume_m3)
        self._over(max(sum(leg.before.values()), sum(leg.after.values())) - vessels.most_m3[site.index])
        over_h = leg.moor_h - leg.sailing_h - leg.free_h - self._preferences.max_laden_wait_h
        if leg.before and over_h > _NOTICED_H:
            self._laden_wait_h += over_h
        if not site.is_port:
            self._check_lift(visit, ship)
            self._require(len({lot.grade for lot in leg.after}) <= vessels.segregations)
            return
        for lot, volume_m3 in visit.moved.items():
            self._over(max(-volume_m3, volume_m3 - leg.before.get(lot, 0)))
            self._require(
                not volume_m3 or (instance.takes(site, lot) and not (lot.cargo and lot in leg.after))
            )
            if lot.cargo:
                self._check_window(instance.cargo_named[lot.cargo], site, visit.start_h)

    def _check_lift(self, visit: Visit, ship: Ship | None) -> None:
        ((lot, volume_m3),) = visit.moved.items()
        site = self._instance.sites[visit.site]
        if not lot.cargo:
            self._over(site.min_lift_m3 - volume_m3)
            self._over(
                min((max(least - volume_m3, volume_m3 - most) for least, most in site.parcels), default=0)
            )
            return
        cargo = self._instance.cargo_named[lot.cargo]
        self._lifted[cargo] += 1
        off_m3 = abs(volume_m3 - cargo.nominal_m3)
        self._over(off_m3 - cargo.tolerance_m3)
        if self._preferences.keep_nominal and off_m3 > _TOLERATED_M3:
            self._nominal_m3 += off_m3
        self._check_window(cargo, site, visit.start_h)
        self._require(cargo.site == site.index)
        self._require(cargo.name in ship.vessels.cargoes if ship else cargo.may_go_outside)
        self.cost += 0 if ship else cargo.outside_cost or 0

    def _check_window(self, cargo: Cargo, site: Site, start_h: float) -> None:
        window = cargo.window(site.is_port)
        preferences = self._preferences
        self._late(window.from_h - start_h)
        if cargo.late_cost_per_h is None:
            self._late(start_h - window.to_h)
        else:
            self._late_cost += max(0.0, start_h - window.to_h) * cargo.late_cost_per_h
        if preferences.buffer_h:
            self._buffer_h += _unforgiven_h(preferences, start_h - window.wanted_by_h(preferences.buffer_h))

    def _check_fleet(self) -> None:
        instance = self._instance
        used = Counter(route.ship for route in self.timetable)
        for ship in instance.ships:
            self._require(used[ship] <= ship.count)
            self._require(used[ship] >= ship.owned or not instance.must_sail(ship))
            self.cost += max(0, ship.owned - used[ship]) * instance.idle_cost(ship)

    def _changes(self) -> tuple[float, int]:
        """The price of leaving the plan under revision, and the calls that break the firm rule."""
        instance = self._instance
        price = sum(call.price for call in instance.earlier_calls)
        firm_calls = sum(call.firm_price > 0 for call in instance.earlier_calls)
        for ship, visit in ((route.ship, visit) for route in self.timetable for visit in route.visits):
            was_firm = visit.earlier is not None and instance.earlier_calls[visit.earlier].firm_price > 0
            firm_calls += visit.start_h <= instance.state.firm_until_h and not was_firm
            if visit.earlier is None:
                price += instance.new_call_price
                continue
            call = instance.earlier_calls[visit.earlier]
            volume_m3 = visit.volume_m3
            other_place = call.site != visit.site
            other_ship = call.ship != (ship.name if ship else "")
            other_speed = ship is not None and ship.vessels.knots[visit.speed] != call.knots
            moved_h = abs(visit.start_h - call.start_h)
            share = changes.change_share(
                other_place, other_ship, other_speed, moved_h, call.volume_m3, volume_m3
            )
            price += call.price * (share - 1)
            lifted_m3 = 0.0 if instance.sites[visit.site].is_port else volume_m3 - call.volume_m3
            if call.firm_price and not changes.breaks_firm_rule(other_place, other_ship, moved_h, lifted_m3):
                firm_calls -= 1
        return price, firm_calls
