"""Carry out a plan."""

from typing import NamedTuple

import simpy

from sim.events import Event
from sim.tank import Tank, TankName
from sim.terminal import Terminal
from sim.voyages import Master
from sim.world import World


class Replay(NamedTuple):
    events: list[Event]  # by ship name, then in order of time
    tanks: dict[TankName, Tank]


def replay(world: World) -> Replay:
    env = simpy.Environment()
    terminals = {place.name: Terminal(env, place) for place in world.places}
    ships = sorted(world.ships, key=lambda ship: ship.name)
    masters = [Master(env, ship, terminals, world.end_h) for ship in ships]
    for master in masters:
        env.process(master.run())
    env.run()
    tanks = {
        TankName(name, tank.grade): tank for name, terminal in terminals.items() for tank in terminal.tanks
    }
    for tank in tanks.values():
        tank.close(world.end_h)
    return Replay([event for master in masters for event in master.log], tanks)
