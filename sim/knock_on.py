"""What holding one ship does to a replay, as a rule without replaying it all.

If no ship had to queue, a hold only makes calls later. Later calls leave more oil and room for all, unless
a tank loses some meanwhile. So the calls can be timed first, and the tanks that they work rerun afterwards.
"""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from sim.events import VOLUME_M3, Cause, Loss
from sim.replay import replay
from sim.ripple import Berthing, CallName, Ripple, Timetable
from sim.tank import TankName
from sim.terminal import OVERLAP_H
from sim.timeline import Interval
from sim.world import Ship, World


class Effects(NamedTuple):
    start_h: dict[CallName, float]  # of the calls that may have moved; infinite for those never made
    overdue_h: dict[TankName, float]  # the tanks that lose more in all, and for about how long


class KnockOn:
    def __init__(self, world: World) -> None:
        self._world = world
        self._ships = {ship.name: ship for ship in world.ships}
        events, self._tanks = replay(world)
        self._lost_m3 = {name: _total_m3(tank.losses()) for name, tank in self._tanks.items()}
        self._timetable = Timetable(world, events) if Timetable.fits(events) else None

    def held(self, name: CallName, depart_h: float, hours: float) -> Effects:
        """A ship is held as it is about to leave for this call."""
        return self.confined(name, depart_h, hours) or self.in_full(name, depart_h, hours)

    def in_full(self, name: CallName, depart_h: float, hours: float) -> Effects:
        ships = (self._ships | {name[0]: _held(self._ships[name[0]], depart_h, hours)}).values()
        events, tanks = replay(self._world._replace(ships=tuple(ships)))
        start_h = {(ship.name, call): inf for ship in ships for call in range(len(ship.calls))}
        start_h |= {(event.ship, event.call): event.from_h for event in events[::-1] if event.kind == "pump"}
        overdue_h = {}
        for tank_name, tank in tanks.items():
            losses = tank.losses()
            if (extra_m3 := _total_m3(losses) - self._lost_m3[tank_name]) > VOLUME_M3:
                overdue_h[tank_name] = _hours_to_lose(extra_m3, losses)
        return Effects(start_h, overdue_h)

    def confined(self, name: CallName, depart_h: float, hours: float) -> Effects | None:
        """None where only a full replay can tell. Once more is lost, later waits for stock are left out."""
        if self._timetable is None:
            return None
        moved = Ripple(self._timetable, _held(self._ships[name[0]], depart_h, hours)).follow(name, depart_h)
        if moved is None:
            return None
        by_tank = defaultdict(list)
        for new in moved:
            for storage in new.visit.place.storages:
                by_tank[TankName(new.visit.place.name, storage.grade)].append(new)
        overdue_h, runs_out = {}, False
        for tank_name, stays in by_tank.items():
            lost_h, overdrawn = self._rerun(self._timetable, tank_name, stays)
            runs_out |= overdrawn
            if lost_h is not None:
                overdue_h[tank_name] = lost_h
        if runs_out and not overdue_h:
            return None
        return Effects({new.name: new.stay.flows[0][0] for new in moved}, overdue_h)

    def _rerun(
        self, timetable: Timetable, name: TankName, moved: list[Berthing]
    ) -> tuple[float | None, bool]:
        """How long the tank is overdue, if it loses more; and whether a ship would have to wait for it."""
        old, names = self._tanks[name], {new.name for new in moved}
        from_h = max(min(timetable.calls[call].moor_h for call in names) - OVERLAP_H, 0.0)
        to_h = max(new.stay.end_h for new in moved) + OVERLAP_H
        others = (one for one in timetable.alongside(name.place, from_h, to_h) if one.name not in names)
        tank = old.rerun(from_h, to_h, [flow for one in (*moved, *others) for flow in one.stay.flows_of(old)])
        extra_m3, overdrawn = tank.lost_m3(from_h, to_h) - old.lost_m3(from_h, to_h), tank.is_overdrawn()
        if extra_m3 > VOLUME_M3 and self._lost_m3[name]:
            # What is lost now may be saved later, where the plan itself loses oil.
            extra_m3, later = old.after_losing(extra_m3, to_h)
            overdrawn |= later
        losses = list(tank.lost())
        return _hours_to_lose(extra_m3, losses) if losses and extra_m3 > VOLUME_M3 else None, overdrawn


def _held(ship: Ship, from_h: float, hours: float) -> Ship:
    hold = [Interval(from_h, from_h + hours, 0.0, Cause("delay"))]
    return ship._replace(under_way=ship.under_way.plus(hold), alongside=ship.alongside.plus(hold))


def _total_m3(losses: list[Loss]) -> float:
    return sum(loss.volume_m3 for loss in losses)


def _hours_to_lose(m3: float, losses: list[Loss]) -> float:
    return sum(loss.to_h - loss.from_h for loss in losses) * m3 / _total_m3(losses)
