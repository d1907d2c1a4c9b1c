"""What differs between two plans, call by call."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, OutsideLift, Plan
from fgsp._model.scenario import Scenario

OUTSIDE = "outside"  # in place of a ship's name, as in a schedule
NOTICEABLE_H = 0.05
FIRM_SLIP_H = 12  # the most that a call in the firm period may move
# In pairing old calls with new, another ship or place counts as much as this many hours.
_OTHER_SHIP_H = 24
_LONGEST_SLIP_H = 168  # of a call that is known by its ship, place and volume; parcels come round again


class Booking(NamedTuple):
    ship: str
    call: Call


Pair = tuple[Booking | None, Booking | None]


@dataclass(frozen=True)
class Change:
    """A call added, dropped, `changed` in its ship, place, volume or speed, or only `moved` in time."""

    kind: Literal["added", "dropped", "changed", "moved"]
    old_ship: str | None
    old: Call | None
    new_ship: str | None
    new: Call | None

    @property
    def call(self) -> Call:
        call = self.new or self.old
        assert call is not None
        return call


def changes_between(scenario: Scenario, old: Plan, new: Plan, past_h: float = -1) -> tuple[Change, ...]:
    """Leaves out calls that start, in the new plan, before `past_h`."""
    changes = (change_of(*pair) for pair in paired(scenario, old, new))
    ahead = (c for c in changes if c and (c.new is None or c.new.start_h >= past_h))
    return tuple(sorted(ahead, key=lambda change: change.call.start_h))


def firm_changes(scenario: Scenario, old: Plan, new: Plan, now_h: float) -> tuple[Change, ...]:
    """The changes that go beyond what `firm_h` allows, of calls that start in that period in either plan."""
    if not scenario.firm_h:
        return ()
    ports = {port.name for port in scenario.ports}
    firm_until_h = now_h + scenario.firm_h

    def breaks_rule(change: Change) -> bool:
        before = change.old
        after = change.new
        if min(call.start_h for call in (before, after) if call) > firm_until_h:
            return False
        if before is None or after is None:
            return True
        # A discharge follows what was lifted, so its volume is free.
        is_resized = (
            after.place not in ports and abs(after.volume_m3 - before.volume_m3) > VOLUME_TOLERANCE_M3
        )
        is_reassigned = (change.old_ship, before.place) != (change.new_ship, after.place)
        return is_resized or is_reassigned or abs(after.start_h - before.start_h) > FIRM_SLIP_H + NOTICEABLE_H

    return tuple(filter(breaks_rule, changes_between(scenario, old, new, now_h - HOURS_TOLERANCE)))


def outside_call(scenario: Scenario, lift: OutsideLift) -> Call:
    fpso = next(cargo.fpso for cargo in scenario.cargoes if cargo.name == lift.cargo)
    return Call(place=fpso, depart_h=lift.start_h, knots=0, **dict(lift))


def bookings(scenario: Scenario, plan: Plan) -> Iterator[Booking]:
    yield from (Booking(ship.name, call) for ship in plan.ships for call in ship.calls)
    yield from (Booking(OUTSIDE, outside_call(scenario, lift)) for lift in plan.outside_lifts)


def with_calls_changed(plan: Plan, fields: Mapping[Booking, Mapping[str, object]]) -> Plan:
    ships = (
        ship.replace(calls=tuple(c.replace(**fields.get(Booking(ship.name, c), {})) for c in ship.calls))
        for ship in plan.ships
    )
    return plan.replace(ships=tuple(ships))


def paired(scenario: Scenario, old: Plan, new: Plan) -> list[Pair]:
    """Each old call with the new one that stands for it, if any; then the new ones that are left."""
    ports = {port.name for port in scenario.ports}
    unmoved = _keys(scenario, old) & _keys(scenario, new)
    groups: dict[object, tuple[list[Booking], list[Booking]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate((old, new)):
        source: dict[str, str] = {}
        for booking in bookings(scenario, plan):
            ship, call = booking
            key: object
            if call.place in ports:  # a discharge is known by where its oil is from: its port may change
                key = _key(booking) if _key(booking) in unmoved else ("from", source.get(ship, ship))
            else:
                source[ship] = call.place
                key = ("cargo", call.cargo) if call.cargo else call.place
            groups[key][side].append(booking)
    return [pair for before, after in groups.values() for pair in _paired(before, after)]


def _key(booking: Booking) -> tuple[str, str, float]:
    return booking.ship, booking.call.place, round(booking.call.start_h, 2)


def _keys(scenario: Scenario, plan: Plan) -> set[tuple[str, str, float]]:
    return set(map(_key, bookings(scenario, plan)))


def _differ_only_in_time(one: Booking, other: Booking) -> bool:
    same_volume = abs(one.call.volume_m3 - other.call.volume_m3) <= VOLUME_TOLERANCE_M3
    return same_volume and (one.ship, one.call.place) == (other.ship, other.call.place)


def _unlikeness(one: Booking, other: Booking) -> tuple[bool, bool, float]:
    """Calls at the same hour are paired first, then those that only slipped, then the nearest."""
    apart_h = abs(one.call.start_h - other.call.start_h)
    has_slipped = apart_h <= _LONGEST_SLIP_H and _differ_only_in_time(one, other)
    other_ship_h = _OTHER_SHIP_H if one.ship != other.ship else 0
    has_moved = apart_h > NOTICEABLE_H
    return has_moved, has_moved and not has_slipped, apart_h + other_ship_h


def _paired(before: list[Booking], after: list[Booking]) -> Iterator[Pair]:
    olds = dict(enumerate(before))
    news = dict(enumerate(after))
    for _, i, j in sorted((_unlikeness(olds[i], news[j]), i, j) for i in olds for j in news):
        if i in olds and j in news:
            yield olds.pop(i), news.pop(j)
    yield from ((old, None) for old in olds.values())
    yield from ((None, new) for new in news.values())


def change_of(old: Booking | None, new: Booking | None) -> Change | None:
    if old is None or new is None:
        return Change("dropped" if old else "added", *(old or (None, None)), *(new or (None, None)))
    if old.call.knots != new.call.knots or not _differ_only_in_time(old, new):
        return Change("changed", *old, *new)
    return Change("moved", *old, *new) if abs(old.call.start_h - new.call.start_h) > NOTICEABLE_H else None
