"""The rules of ships, cargoes and berths as linear rows, with each discrete choice as a timetable has it."""

import math
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

from fgsp._solvers.continuous.exact.appraisal import M3_PER_H, nearest
from fgsp._solvers.continuous.exact.lp import moves
from fgsp._solvers.continuous.exact.lp.program import Linear, Program, total
from fgsp._solvers.continuous.exact.tables import Lot, Site, Span, Tables, VesselClass
from fgsp._solvers.continuous.exact.timetable import (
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
_CARRIED_M3 = 2.0  # enough to count as on board

Move = Callable[[], Timetable]


class Stay(NamedTuple):
    """The variables of a visit."""

    key: Key
    visit: Visit
    start: Linear
    end: Linear
    moved: dict[Lot, Linear]
    volume: Linear


class SpeedChoice(NamedTuple):
    speeds: list[int]  # slowest first; none that another beats in both time and cost
    shares: list[Linear]
    given: int  # the position among them of the timetable's speed


class Calls:
    def __init__(self, program: Program, tables: Tables, timetable: Timetable) -> None:
        self.program, self.tables, self.timetable = program, tables, timetable
        self.cost = Linear({})  # up to a constant
        self.stays: dict[Key, Stay] = {}
        self.speeds: dict[Key, SpeedChoice] = {}
        self.choices: list[tuple[Any, Move]] = []  # a row, and a way round it
        self.carried: list[tuple[Linear, Move]] = []  # on to a ship's next lift, and a way not to
        self.queues: dict[int, list[tuple[Stay, float]]] = {}  # by site, with starts that the berths allow
        self._behind: dict[Key, Stay] = {}  # the next stay at the place, if it is another ship's
        for number, (_, ships, visits) in enumerate(timetable):
            if ships:
                self._add_ship(number, ships, list(legs(tables, ships, visits)))
                continue
            for position, visit in enumerate(visits):
                self._add_stay((number, position), visit, list(visit.moved))
        for site, here in by_site(timetable).items():
            self._share_berths(site, [key for key, _ in here])

    def _add_ship(self, number: int, ships: VesselClass, route: list[Leg]) -> None:
        free, hold = (
            Linear({}, ships.available_h),
            {lot: Linear({}, m3) for lot, m3 in ships.on_board.items()},
        )
        first, since = 0, free
        for position, leg in enumerate(route):
            key, site, fresh = (number, position), self.tables.sites[leg.visit.site], first == position
            fresh &= position > 0 or not ships.under_way
            if site.fpso:
                stay = self._lift(key, ships, leg, hold)
            else:
                stay = self._discharge(key, ships, route, hold)
            if least_m3 := least_transfer_m3(ships, site, leg):
                self.program.limit(least_m3 - stay.volume, ALLOWED_M3)
            depart = stay.start - site.mooring_h - self._sail(key, ships, leg, fresh)
            self.program.require(depart - free, least=0.0)
            if fresh:
                since = depart
            else:
                self.cost.add(depart - free, ships.waiting_price)
            self.cost.add(stay.volume, site.h_per_m3 * ships.alongside_price)
            free = stay.end
            if not site.fpso and not hold:
                span = route[first].depart_h, leg.end_h
                self._keep_within(ships.on_hire, (since, free), span, (number, first), key)
                first = position + 1
        if ships.time_charter:
            self.cost.add(self.program.above(free - self.tables.horizon_h), ships.hour_price)

    def _sail(self, key: Key, ships: VesselClass, leg: Leg, fresh: bool) -> Linear:
        """Returns the leg's hours."""
        nm, options = self.tables.nm(ships, leg.origin, leg.visit.site), ships.tanker.speeds
        saved = 0.0 if fresh else ships.waiting_price  # by an hour more at sea
        hours = [nm / option.knots for option in options]
        costs = [h * prices[bool(leg.before)] for h, prices in zip(hours, ships.sailing_prices, strict=True)]
        speeds, least = list[int](), math.inf
        for speed in sorted(range(len(options)), key=hours.__getitem__):
            if costs[speed] - saved * hours[speed] < least:
                speeds, least = [speed, *speeds], costs[speed] - saved * hours[speed]
        shares = [self.program.variable(0, 1) for _ in speeds] if speeds[1:] else [Linear({}, 1.0)]
        if speeds[1:]:
            self.program.require(total(shares), 1, 1)
        given = next(at for at, speed in enumerate(speeds) if hours[speed] <= hours[leg.visit.speed])
        self.speeds[key] = SpeedChoice(speeds if nm else [leg.visit.speed], shares, given)
        sailing = Linear({})
        for speed, share in zip(speeds, shares, strict=True):
            sailing.add(share, hours[speed])
            self.cost.add(share, costs[speed])
        return sailing

    def _lift(self, key: Key, ships: VesselClass, leg: Leg, hold: dict[Lot, Linear]) -> Stay:
        (lot,) = leg.visit.moved
        stay = self._add_stay(key, leg.visit, [lot])
        if len({lot.grade, *(each.grade for each in hold)}) > ships.tanker.segregations:
            self.program.limit(stay.volume, ALLOWED_M3)
        else:
            hold[lot] = stay.volume + hold.get(lot, 0.0)
            self.program.limit(total(hold.values()) - ships.tanker.capacity_m3, ALLOWED_M3)
        return stay

    def _discharge(self, key: Key, ships: VesselClass, route: list[Leg], hold: dict[Lot, Linear]) -> Stay:
        tables, leg, later = self.tables, route[key[1]], route[key[1] + 1 :]
        lots = [lot for lot in hold if tables.takes(tables.sites[leg.visit.site], lot)]
        last = {lot for lot in lots if not any(tables.takes(tables.sites[x.visit.site], lot) for x in later)}
        lots = [lot for lot in lots if not lot.cargo or lot in leg.visit.moved or lot in last]
        stay = self._add_stay(key, leg.visit, lots)
        for lot in lots:
            left = hold.pop(lot) - stay.moved[lot]
            resize = partial(moves.resize, tables, self.timetable, key, lot)
            if lot in last or lot.cargo:
                self.program.require(left, 0, 0)
            elif lot not in leg.after:
                self.choices.append((self.program.require(left, 0, 0), partial(resize, -_CARRIED_M3)))
            else:
                # To end a voyage may cost its lump sum, which this program would not see.
                hold[lot] = self.program.variable(_CARRIED_M3 if ships.tanker.voyage_cost else 0.0)
                self.program.require(left - hold[lot], 0, 0)
                if tables.sites[later[0].visit.site].fpso:
                    self.carried.append((hold[lot], partial(resize, leg.after[lot])))
        return stay

    def _add_stay(self, key: Key, visit: Visit, lots: list[Lot]) -> Stay:
        program, site = self.program, self.tables.sites[visit.site]
        start, moved = program.variable(site.mooring_h), {lot: program.variable() for lot in lots}
        volume = total(moved.values())
        end = start + volume * site.h_per_m3 + site.transfer_h
        stay = self.stays[key] = Stay(key, visit, start, end, moved, volume)
        moor, moor_h = start - site.mooring_h, visit.start_h - site.mooring_h
        end_h = visit.start_h + site.pumping_h(visit.volume_m3)
        self._keep_within(site.open, (moor, end), (moor_h, end_h), key, key)
        self._keep_within(site.windows(moor_h), (moor, moor), (moor_h, moor_h), key, key)
        self._between(start, site.first_h, site.last_h, ALLOWED_H)
        if visit.pinned:
            self._between(start, visit.start_h, visit.start_h, ALLOWED_H)
            self._between(volume, visit.volume_m3, visit.volume_m3, ALLOWED_M3)
        for lot in lots:
            if lot.cargo:
                self._keep_cargo_window(site, start, lot.cargo)
            if site.fpso:
                self._size_lift(key, site, lot)
        return stay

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
        shift = partial(moves.shift, self.tables, self.timetable)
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

    def _keep_cargo_window(self, site: Site, start: Linear, cargo: str) -> None:
        from_h, to_h, price = self.tables.window(site, cargo)
        self._between(start, from_h, to_h if price is None else math.inf, ALLOWED_H)
        if price and to_h < math.inf:
            self.cost.add(self.program.above(start - to_h), price)

    def _size_lift(self, key: Key, site: Site, lot: Lot) -> None:
        volume, now_m3 = self.stays[key].volume, self.stays[key].visit.volume_m3
        if lot.cargo:
            cargo = self.tables.cargoes[lot.cargo]
            play_m3 = cargo.volume_m3 * cargo.tolerance
            self._between(volume, cargo.volume_m3 - play_m3, cargo.volume_m3 + play_m3, ALLOWED_M3)
            return
        self._between(volume, site.fpso.min_lift_m3 if site.fpso else 0, math.inf, ALLOWED_M3)
        if parcels := site.parcels:
            _, at = min((max(low - now_m3, now_m3 - high), at) for at, (low, high) in enumerate(parcels))
            resize = partial(moves.resize, self.tables, self.timetable, key, lot)
            for row, other in zip(
                self._between(volume, *parcels[at], ALLOWED_M3), (at - 1, at + 1), strict=True
            ):
                if row and 0 <= other < len(parcels):
                    self.choices.append((row, partial(resize, sum(parcels[other]) / 2 - now_m3)))

    def offer_overtaking(self, row: Any, stay: Stay) -> None:
        """A way round a row that wants a stay earlier: the next one at its place goes first."""
        if behind := self._behind.get(stay.key):
            site = self.tables.sites[stay.visit.site]
            start_h = stay.visit.start_h - site.mooring_h - site.pumping_h(behind.visit.volume_m3) - ALLOWED_H
            self.choices.append((row, partial(moves.shift, self.tables, self.timetable, behind.key, start_h)))

    def _share_berths(self, number: int, keys: list[Key]) -> None:
        """Each stay follows the one at the berth that comes free first."""
        site, shift = self.tables.sites[number], partial(moves.shift, self.tables, self.timetable)
        in_use: list[tuple[float, Key]] = []
        queue = self.queues[number] = []
        self._behind |= {one: self.stays[other] for one, other in pairwise(keys) if one[0] != other[0]}
        for key in keys:
            stay = self.stays[key]
            start_h, pumping_h = stay.visit.start_h, site.pumping_h(stay.visit.volume_m3)
            if in_use and len(in_use) >= site.berths:
                free_h, other = heappop(in_use)
                ahead, start_h = self.stays[other], max(start_h, free_h + site.mooring_h)
                if other[0] != key[0] or other[1] > key[1] or not self.timetable[key[0]].ships:
                    row = self.program.limit(ahead.end - stay.start + site.mooring_h, ALLOWED_H)
                    if site.h_per_m3 and not site.mooring_h + site.transfer_h:
                        # An empty call takes no time here, so only its start shows that it is first.
                        self.program.limit(ahead.start + 10 * ALLOWED_H - stay.start, ALLOWED_H)
                    stay_h = pumping_h + site.mooring_h
                    self.choices.append((row, partial(shift, other, stay.visit.start_h + stay_h)))
                    self.choices.append((row, partial(shift, key, ahead.visit.start_h - stay_h)))
            heappush(in_use, (start_h + pumping_h, key))
            queue.append((stay, start_h))
