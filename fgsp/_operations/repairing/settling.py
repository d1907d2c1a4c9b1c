"""Retiming calls until they no longer wait for one another.

`retimed` sees one ship at a time. Here its plan is replayed, each call that had to wait is booked for the
hour that it got, and the ships are retimed again, so that they speed up to make good the delay.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.replay import replayed
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.etas import held_to_etas
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.outlook import is_never
from fgsp._operations.revising.retiming import pumping_h, retimed
from sim.events import Cause

CallKey = tuple[str, int]  # the ship, and the index into its calls
_ROUNDS = 4  # each costs a replay; what is still late after them is put back without speeding up
_MOST_GIVEN_WAY_H = 24  # at a crowded port the next free berth may be a week away


@dataclass(frozen=True)
class Settling:
    scenario: Scenario
    plan: Plan  # with discharges that fit its lifts
    kept: Kept
    ships: Collection[str]  # to retime; the others are left alone
    movable: Collection[CallKey]  # these may be put back, and give way at a berth to the others
    now_h: float

    def plans(self) -> Iterator[tuple[Plan, Replayed]]:
        """Each with its replay. First with the kept calls' voyages made tight, then with their hours left."""
        yield self.settled(prompt=True)
        if self._retimed({}, prompt=True) != self._retimed({}, prompt=False):
            yield self.settled(prompt=False)

    def settled(self, *, prompt: bool) -> tuple[Plan, Replayed]:
        booked: dict[CallKey, float] = {}
        for _ in range(_ROUNDS):
            plan = self._retimed(booked, prompt)
            run = replayed(self.scenario, plan)
            if not (hours := dict(self._own_delays(run)) | dict(self._giving_way(run))):
                return plan, run
            booked |= hours
        plan = self._retimed(booked, prompt)
        plan = self._put_back(plan, replayed(self.scenario, plan))
        return plan, replayed(self.scenario, plan)

    def _retimed(self, booked: dict[CallKey, float], prompt: bool) -> Plan:
        ships = []
        edited = {}
        for ship in (ship for ship in self.plan.ships if ship.name in self.ships):
            calls = []
            for index, call in enumerate(ship.calls):
                fields = self.kept.of(ship.name, call)
                if (ship.name, index) in booked:
                    call = call.replace(start_h=booked[ship.name, index])
                    fields = fields | {"start_h"}
                edited[ship.name, call.place, call.start_h] = fields
                calls.append(call)
            ships.append(ship.replace(calls=tuple(calls)))
        part = Plan(ships=tuple(ships))
        kept = replace(self.kept, edited=edited)
        part = retimed(self.scenario, part, kept, hurry=True, prompt=prompt, now_h=self.now_h)
        new = {ship.name: ship for ship in held_to_etas(self.scenario, part, self.now_h).ships}
        return self.plan.replace(ships=tuple(new.get(ship.name, ship) for ship in self.plan.ships))

    def _own_delays(self, run: Replayed) -> Iterator[tuple[CallKey, float]]:
        """The late calls, but for those after a wait, which a higher speed may yet bring back on time."""
        for entries in run.call_log.values():
            has_waited = False
            for entry in entries:
                if (start_h := _late_start_h(entry)) is None:
                    has_waited = False
                elif self._is_movable(entry) and not has_waited:
                    has_waited = bool(_waits(entry))
                    # Behind a ship that is late and cannot be retimed, the fault is that ship's.
                    holders = _berth_holders(run, entry)
                    if all(holder.ship in self.ships or _late_start_h(holder) is None for holder in holders):
                        yield (entry.ship, entry.call), start_h

    def _giving_way(self, run: Replayed) -> Iterator[tuple[CallKey, float]]:
        """The calls that hold a berth which a call that cannot move is waiting for.

        They give way to a kept hour at any price, and to others only if their next call need not suffer.
        """
        for entry in run.entries():
            mooring_h = entry.leg.call.start_h - entry.leg.place.mooring_h
            if self._is_movable(entry) or (entry.arrive_h or 0) > mooring_h + HOURS_TOLERANCE:
                continue
            for holder in filter(self._is_movable, _berth_holders(run, entry)):
                start_h = self._next_free_start_h(run, holder)
                if "start_h" in self.kept.of(entry.ship, entry.leg.call) or start_h <= _latest_h(run, holder):
                    yield (holder.ship, holder.call), start_h

    def _is_movable(self, entry: Entry) -> bool:
        return (entry.ship, entry.call) in self.movable

    def _next_free_start_h(self, run: Replayed, entry: Entry) -> float:
        """The first hour at which the whole stay fits between those of the calls that cannot move."""
        place = entry.leg.place
        stays = [
            (
                leg.call.start_h - leg.place.mooring_h,
                leg.call.start_h + pumping_h(leg.place, leg.call.volume_m3),
            )
            for name, ship in run.inputs.ships.items()
            for index, leg in enumerate(ship.legs)
            if leg.place.name == place.name and name != entry.ship and (name, index) not in self.movable
        ]
        length_h = place.mooring_h + pumping_h(place, entry.leg.call.volume_m3)
        tried_h = entry.moor_h or 0.0
        for moor_h in sorted(to_h for _, to_h in stays if to_h > tried_h + HOURS_TOLERANCE):
            if _most_at_once(stays, moor_h, moor_h + length_h) < (place.berths or 1):
                return moor_h + place.mooring_h
        return tried_h + place.mooring_h

    def _put_back(self, plan: Plan, run: Replayed) -> Plan:
        """With the movable calls at the hours that the replay gives."""
        ships = []
        for ship in plan.ships:
            calls = list(ship.calls)
            for entry in run.call_log.get(ship.name, ()):
                call = calls[entry.call]
                if (ship.name, entry.call) in self.movable and (start_h := _late_start_h(entry)) is not None:
                    depart_h = call.depart_h if call.diversions or entry.depart_h is None else entry.depart_h
                    calls[entry.call] = call.replace(depart_h=depart_h, start_h=start_h)
            ships.append(ship.replace(calls=tuple(calls)))
        return plan.replace(ships=tuple(ships))


def _late_start_h(entry: Entry) -> float | None:
    """None if it starts on time, or never."""
    start_h = entry.start_h
    is_late = (
        start_h is not None and start_h > entry.leg.call.start_h + HOURS_TOLERANCE and not is_never(start_h)
    )
    return start_h if is_late else None


def _latest_h(run: Replayed, entry: Entry) -> float:
    """The last start after which the ship, at full speed, is in time for its next call; within a day."""
    ship = run.inputs.ships[entry.ship]
    leg = entry.leg
    last_h = leg.call.start_h + _MOST_GIVEN_WAY_H
    if leg is ship.legs[-1]:
        return last_h
    onward = ship.legs[entry.call + 1]
    knots = max(speed.knots for speed in ship.tanker.speeds)
    needed_h = pumping_h(leg.place, leg.call.volume_m3) + onward.nm / knots + onward.place.mooring_h
    return min(onward.call.start_h - needed_h, last_h)


def _waits(entry: Entry) -> list[Cause]:
    """Other than for the planned hour."""
    return [e.cause for e in entry.events if e.kind == "wait" and e.cause and e.cause.kind != "schedule"]


def _berth_holders(run: Replayed, entry: Entry) -> list[Entry]:
    return [
        run.call_log[wait.ship][wait.call] for wait in _waits(entry) if wait.ship and wait.call is not None
    ]


def _most_at_once(stays: list[tuple[float, float]], from_h: float, to_h: float) -> int:
    from_h = from_h + HOURS_TOLERANCE
    to_h = to_h - HOURS_TOLERANCE
    hours = [from_h, *(begin_h + HOURS_TOLERANCE for begin_h, _ in stays if from_h < begin_h < to_h)]
    return max(sum(begin_h <= hour < end_h for begin_h, end_h in stays) for hour in hours)
