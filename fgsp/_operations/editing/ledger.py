"""A plan with an id for each call, and all else that must last from one edit to the next."""

from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import count
from typing import Literal

from fgsp._model.base import Record
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Cargo, Scenario
from fgsp._operations.revising.cargo_changes import without_withdrawn
from fgsp._operations.revising.changes import Booking, bookings, paired
from fgsp._operations.revising.kept import Kept
from fgsp._operations.tracking.logbook import idle_ships

Timing = dict[str, float]  # `start_h`, `knots` or both


class Ledger(Record):
    """Its JSON is a saved working plan. No id is ever given to a second call."""

    format: Literal[1] = 1
    plan: Plan
    ids: tuple[str, ...] = ()  # of the ships' calls in the plan's order, then of the outside lifts
    unplanned: dict[str, Call] = {}  # noqa: RUF012 - pydantic copies a default
    edited: dict[str, tuple[str, ...]] = {}  # noqa: RUF012 - the fields that were set by hand
    # What a call had before an edit put it back or hurried it. It returns to that if it can.
    displaced: dict[str, Timing] = {}  # noqa: RUF012
    ships: dict[str, str] = {}  # noqa: RUF012 - each one's type; a ship stays when its last call goes
    ids_given: int = 0

    @property
    def now_h(self) -> float:
        return self.plan.at_h

    def bookings(self, scenario: Scenario) -> dict[str, Booking]:
        return dict(zip(self.ids, bookings(scenario, self.plan), strict=True))

    def kept(self, scenario: Scenario) -> Kept:
        """What was set by hand."""
        edited = {id_: booking for id_, booking in self.bookings(scenario).items() if id_ in self.edited}
        return Kept(
            {(ship, c.place, c.start_h): frozenset(self.edited[id_]) for id_, (ship, c) in edited.items()}
        )

    def undisplaced(self, ships: Collection[str]) -> Plan:
        """The plan with these ships' displaced calls as they were. It is in need of retiming."""
        ids, new = iter(self.ids), []
        for ship in self.plan.ships:
            were = [self.displaced.get(next(ids)) for _ in ship.calls]
            if ship.name in ships and any(were):
                calls = (call.model_copy(update=was) for call, was in zip(ship.calls, were, strict=True))
                ship = ship.replace(calls=tuple(calls))
            new.append(ship)
        return self.plan.replace(ships=tuple(new))

    def following(self, scenario: Scenario, plan: Plan) -> "Ledger":
        """The ledger of another plan. Calls that stand for old ones keep their ids."""
        numbers = count(self.ids_given + 1)
        inherited = self._inherited_ids(scenario, plan)
        ids = [inherited[b].pop(0) if inherited[b] else f"c{next(numbers)}" for b in bookings(scenario, plan)]
        unplanned = {id_: lift for id_, lift in self.unplanned.items() if id_ not in ids}
        dropped = {b.call.cargo: id_ for id_, b in self.bookings(scenario).items() if id_ not in ids}
        known = {b.call.cargo for b in bookings(scenario, plan)} | {c.cargo for c in unplanned.values()}
        for cargo in scenario.cargoes:
            if cargo.name not in known:
                unplanned[dropped.get(cargo.name) or f"c{next(numbers)}"] = nominated_lift(cargo, self.now_h)
        return self.replace(
            plan=plan.replace(at_h=self.now_h) if self.now_h > plan.at_h else plan,
            ids=tuple(ids),
            unplanned=unplanned,
            edited={id_: fields for id_, fields in self.edited.items() if id_ in ids},
            displaced={id_: fields for id_, fields in self.displaced.items() if id_ in ids},
            ships=_fleet(scenario, plan, self.ships),
            ids_given=next(numbers) - 1,
        )

    def _inherited_ids(self, scenario: Scenario, plan: Plan) -> dict[Booking, list[str]]:
        """Lists, since a faulty plan may have the very same call twice."""
        old_ids, new_ids = defaultdict(list), defaultdict(list)
        for id_, booking in self.bookings(scenario).items():
            old_ids[booking].append(id_)
        waiting = {lift.cargo: id_ for id_, lift in self.unplanned.items() if lift.cargo}
        for old, new in paired(scenario, self.plan, plan):
            if old and new:
                new_ids[new].append(old_ids[old].pop(0))
            elif new and new.call.cargo in waiting:
                new_ids[new].append(waiting.pop(new.call.cargo))
        return new_ids

    def within(self, scenario: Scenario) -> "Ledger":
        """For a scenario that may have changed: a cargo that it has lost is taken as cancelled."""
        cargoes, fpsos = {c.name: c for c in scenario.cargoes}, {fpso.name for fpso in scenario.fpsos}
        calls = sum(len(ship.calls) for ship in self.plan.ships)
        outside = zip(self.ids[calls:], self.plan.outside_lifts, strict=True)
        lifts = [id_ for id_, lift in outside if lift.cargo in cargoes]
        unplanned = {}
        for id_, lift in self.unplanned.items():
            if lift.cargo in cargoes:
                unplanned[id_] = nominated_lift(cargoes[lift.cargo], lift.start_h)
            elif lift.cargo is None and lift.place in fpsos:
                unplanned[id_] = lift
        plan = without_withdrawn(scenario, self.plan)
        return self.replace(plan=plan, ids=(*self.ids[:calls], *lifts), unplanned=unplanned)


def nominated_lift(cargo: Cargo, near_h: float) -> Call:
    """At its nominated volume, and at the hour of its laycan that is nearest to the given one."""
    start_h = min(max(cargo.from_h, near_h), cargo.to_h)
    return Call(
        place=cargo.fpso,
        depart_h=start_h,
        knots=0,
        start_h=start_h,
        volume_m3=cargo.volume_m3,
        cargo=cargo.name,
    )


def _fleet(scenario: Scenario, plan: Plan, known: dict[str, str]) -> dict[str, str]:
    """The fleet list, the plan's ships, and enough idle ones that each type has one to offer if it can."""
    types = {ship.name: ship.tanker for ship in scenario.ships} | {s.name: s.tanker for s in plan.ships}
    listed = {ship.tanker for ship in scenario.ships}
    counts = {tanker.name: tanker.count for tanker in scenario.tankers if tanker.name not in listed}
    for name, tanker in known.items():
        if tanker in counts and (
            counts[tanker] is None or Counter(types.values())[tanker] < (counts[tanker] or 0)
        ):
            types.setdefault(name, tanker)
    busy = {ship.name for ship in plan.ships if ship.calls}
    idle = Counter(tanker for name, tanker in types.items() if name not in busy)
    wanted = {}
    for own in scenario.tankers:
        is_always_there = own.charter == "time" or own.cargo_m3 > 0
        wanted[own.name] = (own.count or 1) if is_always_there else 1 - idle[own.name]
    named = Plan(ships=tuple(Ship(name=name, tanker=tanker, calls=()) for name, tanker in types.items()))
    types |= {ship.name: ship.tanker for ship in idle_ships(scenario, named, wanted)}
    return {name: types[name] for name in (*known, *types) if name in types}
