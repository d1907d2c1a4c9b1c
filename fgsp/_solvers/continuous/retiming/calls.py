"""The rules of ships, cargoes and berths as linear rows, with each discrete choice as a timetable has it."""

import math
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

from fgsp._solvers.continuous.instance import (
    CallTerms,
    Cargo,
    Instance,
    Lot,
    Preferences,
    Ship,
    Site,
    Span,
    changes,
)
from fgsp._solvers.continuous.retiming import moves
from fgsp._solvers.continuous.retiming.appraisal import M3_PER_H, nearest
from fgsp._solvers.continuous.retiming.program import Linear, Program, total
from fgsp._solvers.continuous.timetable import (
    Key,
    Leg,
    Timetable,
    Visit,
    by_site,
    least_transfer_m3,
    legs,
)

# The part of the rules' tolerances that may be used where the exact limits leave no solution.
ALLOWED_M3 = 0.15
ALLOWED_H = ALLOWED_M3 / M3_PER_H
_UNCHANGED = 20  # times the price of a change, since a program cannot see the price of the first step
_CARRIED_M3 = 2.0  # enough to count as on board

Move = Callable[[], Timetable]


class Stay(NamedTuple):
    """The variables of a visit."""

    key: Key
    visit: Visit
    terms: CallTerms
    start: Linear
    end: Linear
    moved: dict[Lot, Linear]
    volume: Linear


class SpeedChoice(NamedTuple):
    speeds: list[int]  # slowest first; none that another beats in both time and cost
    shares: list[Linear]
    given: int  # the position among them of the timetable's speed


class Calls:
    def __init__(
        self, program: Program, instance: Instance, timetable: Timetable, preferences: Preferences
    ) -> None:
        self.program = program
        self.instance = instance
        self.timetable = timetable
        self.preferences = preferences
        self.cost = Linear({})  # up to a constant, with the price of changes and without the harm
        self.harm = Linear({})  # the cost of losses and lateness
        self.off_nominal = Linear({})
        self.buffer_short = Linear({})
        self.laden_wait_over = Linear({})
        self.laden_waits = Linear({})  # for ports
        self.stays: dict[Key, Stay] = {}
        self.speeds: dict[Key, SpeedChoice] = {}
        self.choices: list[tuple[Any, Move]] = []  # a row, and a way round it
        self.carried: list[tuple[Linear, Move]] = []  # on to a ship's next lift, and a way not to
        self.queues: dict[int, list[tuple[Stay, float]]] = {}  # by site, with starts that the berths allow
        self._behind: dict[Key, Stay] = {}  # the next stay at the place, if it is another ship's
        for number, (ship, visits) in enumerate(timetable):
            if ship:
                self._add_ship(number, ship, list(legs(instance, ship, visits)))
                continue
            for position, visit in enumerate(visits):
                stay = self._add_stay((number, position), visit, list(visit.moved))
                self._between(stay.volume, 0, instance.sites[visit.site].outside_most_m3, ALLOWED_M3)
        for site, here in by_site(instance, timetable).items():
            self._share_berths(site, [booking.key for booking in here])

    def _add_ship(self, number: int, ship: Ship, route: list[Leg]) -> None:
        instance = self.instance
        program = self.program
        vessels = ship.vessels
        stays, passages = instance.zones.along(ship.start_zone, ship.site, [leg.visit.site for leg in route])
        hold = {lot: Linear({}, m3) for lot, m3 in ship.on_board.items()}
        free = since = Linear({}, ship.available_h)
        first = 0  # the first call of the voyage
        for position, leg in enumerate(route):
            key = (number, position)
            site = instance.sites[leg.visit.site]
            laden = bool(hold)
            begins_voyage = first == position and (position > 0 or not ship.under_way)
            stay = (
                self._discharge(key, ship, route, hold) if site.is_port else self._lift(key, ship, leg, hold)
            )
            if least_m3 := least_transfer_m3(ship, site, leg):
                program.limit(least_m3 - stay.volume, ALLOWED_M3)
            if ship.eta and ship.eta[0] == site.index:
                self._between(stay.start - leg.terms.mooring_h, ship.eta[1], math.inf, ALLOWED_H)
            wait_price = vessels.waiting_per_h[passages[position]]
            if begins_voyage:
                wait_price = vessels.lying_per_h[stays[position]]
            depart = (
                stay.start - leg.terms.mooring_h - self._sail(key, ship, leg, passages[position], wait_price)
            )
            program.require(depart - free, least=0.0)
            self.cost.add(depart - free, wait_price)
            if laden and site.is_port:
                self.laden_waits.add(depart - free)
            if laden and leg.before and self.preferences.max_laden_wait_h < math.inf:
                self.laden_wait_over.add(program.above(depart - free - self.preferences.max_laden_wait_h))
            self.cost.add(stay.volume, leg.terms.h_per_m3 * vessels.alongside_per_h[stays[position + 1]])
            since = depart if begins_voyage else since
            free = stay.end
            if site.is_port and not hold:
                span = route[first].depart_h, leg.end_h
                self._keep_within(ship.on_hire, (since, free), span, (number, first), key)
                first = position + 1
        if vessels.time_charter:
            self.cost.add(program.above(free - instance.horizon_h), vessels.sunk_per_h)
            self.cost.add(program.above(instance.horizon_h - free), vessels.lying_per_h[stays[-1]])

    def _sail(self, key: Key, ship: Ship, leg: Leg, tariff: int, wait_price: float) -> Linear:
        """Returns the leg's hours."""
        vessels = ship.vessels
        visit = leg.visit
        hours = (leg.nm * vessels.h_per_nm).tolist()
        costs = [vessels.sailing_cost(leg.nm, speed, bool(leg.before), tariff) for speed in range(len(hours))]
        if visit.earlier is not None:
            call = self.instance.earlier_calls[visit.earlier]
            for speed, knots in enumerate(vessels.knots):
                costs[speed] += changes.OTHER_SPEED * call.price * (knots != call.knots)
        # A slower speed is of use only if it is cheaper, or shortens a wait that is limited.
        limits_wait = bool(leg.before) and self.preferences.max_laden_wait_h < math.inf
        speeds = list[int]()
        least = math.inf
        for speed in reversed(range(len(hours))):
            if (net := costs[speed] - wait_price * hours[speed]) < least or limits_wait:
                speeds = [speed, *speeds]
                least = net
        if not leg.nm or visit.depart_h is not None:
            speeds = [visit.speed]
        shares = [self.program.variable(0, 1) for _ in speeds] if speeds[1:] else [Linear({}, 1.0)]
        if speeds[1:]:
            self.program.require(total(shares), 1, 1)
        given = next(at for at, speed in enumerate(speeds) if speed >= visit.speed)
        self.speeds[key] = SpeedChoice(speeds, shares, given)
        sailing = Linear({})
        for speed, share in zip(speeds, shares, strict=True):
            sailing.add(share, hours[speed])
            self.cost.add(share, costs[speed])
        return sailing

    def _lift(self, key: Key, ship: Ship, leg: Leg, hold: dict[Lot, Linear]) -> Stay:
        (lot,) = leg.visit.moved
        stay = self._add_stay(key, leg.visit, [lot])
        if len({lot.grade, *(each.grade for each in hold)}) > ship.vessels.segregations:
            self.program.limit(stay.volume, ALLOWED_M3)
        else:
            hold[lot] = stay.volume + hold.get(lot, 0.0)
            self.program.limit(total(hold.values()) - float(ship.vessels.most_m3[leg.visit.site]), ALLOWED_M3)
        return stay

    def _discharge(self, key: Key, ship: Ship, route: list[Leg], hold: dict[Lot, Linear]) -> Stay:
        instance = self.instance
        leg = route[key[1]]
        later = route[key[1] + 1 :]
        lots = [lot for lot in hold if instance.takes(instance.sites[leg.visit.site], lot)]
        last = {
            lot for lot in lots if not any(instance.takes(instance.sites[x.visit.site], lot) for x in later)
        }
        lots = [lot for lot in lots if not lot.cargo or lot in leg.visit.moved or lot in last]
        stay = self._add_stay(key, leg.visit, lots)
        if (most_m3 := float(ship.vessels.most_m3[leg.visit.site])) < ship.vessels.capacity_m3:
            self.program.limit(total(hold.values()) - most_m3, ALLOWED_M3)
        for lot in lots:
            left = hold.pop(lot) - stay.moved[lot]
            resize = partial(moves.resize, instance, self.timetable, key, lot)
            if lot in last or lot.cargo:
                self.program.require(left, 0, 0)
            elif lot not in leg.after:
                self.choices.append((self.program.require(left, 0, 0), partial(resize, -_CARRIED_M3)))
            else:
                # To end a voyage may cost its lump sum, which this program would not see.
                hold[lot] = self.program.variable(_CARRIED_M3 if ship.vessels.voyage_cost else 0.0)
                self.program.require(left - hold[lot], 0, 0)
                if not instance.sites[later[0].visit.site].is_port:
                    self.carried.append((hold[lot], partial(resize, leg.after[lot])))
        return stay

    def _add_stay(self, key: Key, visit: Visit, lots: list[Lot]) -> Stay:
        program = self.program
        instance = self.instance
        site = self.instance.sites[visit.site]
        terms = self.timetable[key[0]].terms(instance, visit.site)
        first_h = max(instance.state.now_h, site.berth_free_h) + terms.mooring_h
        start = program.variable(max(0.0, min(first_h, visit.start_h)))
        moved = {lot: program.variable() for lot in lots}
        volume = total(moved.values())
        end = start + volume * terms.h_per_m3 + terms.transfer_h
        stay = self.stays[key] = Stay(key, visit, terms, start, end, moved, volume)
        moor = start - terms.mooring_h
        moor_h = visit.start_h - terms.mooring_h
        end_h = visit.start_h + terms.pumping_h(visit.volume_m3)
        self._keep_within(site.open, (moor, end), (moor_h, end_h), key, key)
        self._keep_within(site.windows(moor_h), (moor, moor), (moor_h, moor_h), key, key)
        self._between(
            start, max([site.first_h, *(tank.start_h for tank in site.tanks)]), site.last_h, ALLOWED_H
        )
        if visit.earlier is not None:
            self._stay_close(stay, site, instance.earlier_calls[visit.earlier])
        if visit.depart_h is not None or (visit.pinned and visit.earlier is None):
            self._between(start, visit.start_h, visit.start_h, ALLOWED_H)
            self._between(volume, visit.volume_m3, visit.volume_m3, ALLOWED_M3)
        for lot in lots:
            if lot.cargo:
                self._keep_cargo_window(stay, site, instance.cargo_named[lot.cargo])
            if not site.is_port:
                self._size_lift(key, site, lot)
        return stay

    def _stay_close(self, stay: Stay, site: Site, call: changes.EarlierCall) -> None:
        """To the call of the plan under revision. What has not changed yet is dearer to change."""
        visit = stay.visit
        moved_h = abs(stay.visit.start_h - call.start_h)
        same_volume = abs(visit.volume_m3 - call.volume_m3) <= changes.SAME_M3
        if call.keep_start:
            self._between(stay.start, call.start_h, call.start_h, ALLOWED_H / 2)
        elif call.firm_price and moved_h <= changes.FIRM_MOVE_H:
            self._between(
                stay.start, call.start_h - changes.FIRM_MOVE_H, call.start_h + changes.FIRM_MOVE_H, ALLOWED_H
            )
        if call.keep_volume or (call.firm_price and same_volume and not site.is_port):
            self._between(stay.volume, call.volume_m3, call.volume_m3, ALLOWED_M3)
        if call.price:
            per_h = changes.PER_HOUR_MOVED * (_UNCHANGED if moved_h <= changes.SAME_H else 1)
            per_m3 = changes.PER_VOLUME / max(call.volume_m3, 1) * (_UNCHANGED if same_volume else 1)
            self.cost.add(self.program.distance(stay.start - call.start_h), per_h * call.price)
            self.cost.add(self.program.distance(stay.volume - call.volume_m3), per_m3 * call.price)

    def _between(self, value: Linear, least: float, most: float, allowance: float) -> tuple[Any, Any]:
        """Returns the two rows, or None for one that cannot bind."""
        return (
            self.program.limit(least - value, allowance) if least > 0 else None,
            self.program.limit(value - most, allowance) if most < math.inf else None,
        )

    def _keep_within(self, spans: list[Span], ends: tuple[Linear, Linear], now: Span, *keys: Key) -> None:
        """Keeps what begins and ends with these two visits in the span that fits it best now."""
        if spans[0][1] == math.inf:
            return
        _, at = nearest(spans, *now)
        (from_h, to_h), (first, last) = spans[at], keys
        shift = partial(moves.shift, self.instance, self.timetable)
        if from_h > 0:
            row = self.program.limit(from_h - ends[0], ALLOWED_H)
            if at > 0:
                start_h = self.stays[last].visit.start_h + spans[at - 1][1] - now[1]
                self.choices.append((row, partial(shift, last, start_h)))
        if to_h < math.inf:
            row = self.program.limit(ends[1] - to_h, ALLOWED_H)
            if at + 1 < len(spans):
                start_h = self.stays[first].visit.start_h + spans[at + 1][0] - now[0]
                self.choices.append((row, partial(shift, first, start_h)))

    def _keep_cargo_window(self, stay: Stay, site: Site, cargo: Cargo) -> None:
        window = cargo.window(site.is_port)
        price = cargo.late_cost_per_h
        preferences = self.preferences
        self._between(stay.start, window.from_h, window.to_h if price is None else math.inf, ALLOWED_H)
        if price and window.to_h < math.inf:
            self.harm.add(self.program.above(stay.start - window.to_h), price)
        if preferences.buffer_h and window.to_h < math.inf:
            by_h = window.wanted_by_h(preferences.buffer_h)
            by_h += preferences.forgiven_h if stay.visit.start_h <= by_h + preferences.forgiven_h else 0
            self.buffer_short.add(self.program.above(stay.start - by_h))

    def _size_lift(self, key: Key, site: Site, lot: Lot) -> None:
        volume = self.stays[key].volume
        now_m3 = self.stays[key].visit.volume_m3
        if lot.cargo:
            cargo = self.instance.cargo_named[lot.cargo]
            self._between(volume, cargo.least_m3, cargo.most_m3, ALLOWED_M3)
            if cargo.tolerance_m3:
                self.off_nominal.add(self.program.distance(volume - cargo.nominal_m3))
            return
        self._between(volume, site.min_lift_m3, math.inf, ALLOWED_M3)
        if parcels := site.parcels:
            _, at = min((max(low - now_m3, now_m3 - high), at) for at, (low, high) in enumerate(parcels))
            resize = partial(moves.resize, self.instance, self.timetable, key, lot)
            for row, other in zip(
                self._between(volume, *parcels[at], ALLOWED_M3), (at - 1, at + 1), strict=True
            ):
                if row and 0 <= other < len(parcels):
                    self.choices.append((row, partial(resize, sum(parcels[other]) / 2 - now_m3)))

    def offer_overtaking(self, row: Any, stay: Stay) -> None:
        """A way round a row that wants a stay earlier: the next one at its place goes first."""
        if behind := self._behind.get(stay.key):
            moor_h = stay.visit.start_h - stay.terms.mooring_h
            start_h = moor_h - behind.terms.pumping_h(behind.visit.volume_m3) - ALLOWED_H
            self.choices.append(
                (row, partial(moves.shift, self.instance, self.timetable, behind.key, start_h))
            )

    def _share_berths(self, number: int, keys: list[Key]) -> None:
        """Each stay follows the one at the berth that comes free first."""
        site = self.instance.sites[number]
        shift = partial(moves.shift, self.instance, self.timetable)
        in_use: list[tuple[float, Key]] = []
        queue = self.queues[number] = []
        self._behind |= {one: self.stays[other] for one, other in pairwise(keys) if one[0] != other[0]}
        for key in keys:
            stay = self.stays[key]
            terms = stay.terms
            start_h = stay.visit.start_h
            pumping_h = terms.pumping_h(stay.visit.volume_m3)
            if in_use and len(in_use) >= site.berths:
                free_h, other = heappop(in_use)
                ahead = self.stays[other]
                start_h = max(start_h, free_h + terms.mooring_h)
                if other[0] != key[0] or other[1] > key[1] or not self.timetable[key[0]].ship:
                    row = self.program.limit(ahead.end - stay.start + terms.mooring_h, ALLOWED_H)
                    if terms.h_per_m3 and not terms.mooring_h + terms.transfer_h:
                        # An empty call takes no time here, so only its start shows that it is first.
                        self.program.limit(ahead.start + 10 * ALLOWED_H - stay.start, ALLOWED_H)
                    stay_h = pumping_h + terms.mooring_h
                    self.choices.append((row, partial(shift, other, stay.visit.start_h + stay_h)))
                    self.choices.append((row, partial(shift, key, ahead.visit.start_h - stay_h)))
            heappush(in_use, (start_h + pumping_h, key))
            queue.append((stay, start_h))
