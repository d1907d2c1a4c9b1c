"""The random side of a risk study.

Each stream of numbers is keyed by the seed, the block of runs and the name of a ship or place. Two
plans of one scenario therefore meet the same luck, and so does one plan on any number of workers.
"""

from hashlib import blake2b
from math import ceil, log1p, sqrt

import numpy as np

from fgsp._studies.risk.outcome import Uncertainty
from sim.events import Cause
from sim.timeline import Interval
from sim.world import Call, Place, Ship, Stretch, World

BLOCK = 25  # runs that share their streams, and make one task
_WEEK_H, _YEAR_H = 168, 8766
_OUT = Cause("out")


def stream(seed: int, block: int, purpose: str, name: str = "") -> np.random.Generator:
    key = blake2b(f"{seed}/{block}/{purpose}/{name}".encode(errors="replace"), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(key, "little"))


class Draws:
    """The luck of one block of runs."""

    def __init__(self, world: World, uncertainty: Uncertainty, seed: int, block: int) -> None:
        self._world, self._seed, self._block = world, seed, block
        weeks = ceil(world.end_h / _WEEK_H)
        self._production = {
            place.name: self._factors("production", place.name, weeks, uncertainty.production_percent)
            for place in world.places
            if place.loads and uncertainty.production_percent
        }
        self._sailing, self._pumping, self._breakdowns = {}, {}, {}
        for name, _, calls, *_ in world.ships:
            self._sailing[name] = self._factors("sailing", name, len(calls), uncertainty.sailing_percent)
            self._pumping[name] = self._factors("pumping", name, len(calls), uncertainty.pumping_percent)
            self._breakdowns[name] = self._outages(name, uncertainty)

    def world(self, run: int) -> World:
        """The world as the block's nth run finds it."""
        return self._world._replace(
            places=tuple(self._place(place, run) for place in self._world.places),
            ships=tuple(self._ship(ship, run) for ship in self._world.ships),
        )

    def _factors(self, purpose: str, name: str, count: int, percent: float) -> list[list[float]]:
        """By run. Drawn call by call, so that a ship's nth call has the same luck in a longer plan."""
        sigma = sqrt(log1p((percent / 100) ** 2))
        normal = stream(self._seed, self._block, purpose, name).standard_normal((count, BLOCK))
        factors: list[list[float]] = np.exp(sigma * normal - sigma**2 / 2).T.tolist()
        return factors

    def _outages(self, ship: str, uncertainty: Uncertainty) -> list[list[Interval]]:
        random, end_h = stream(self._seed, self._block, "breakdowns", ship), self._world.end_h
        runs = []
        for count in random.poisson(uncertainty.breakdowns_per_year * end_h / _YEAR_H, BLOCK).tolist():
            draws = [
                (random.random() * end_h, random.exponential(uncertainty.repair_h)) for _ in range(count)
            ]
            runs.append([Interval(hour, hour + repair_h, 0.0, _OUT) for hour, repair_h in draws])
        return runs

    def _place(self, place: Place, run: int) -> Place:
        if place.name not in self._production:
            return place
        factors = self._production[place.name][run]
        weeks = [
            Interval(week * _WEEK_H, (week + 1) * _WEEK_H, factor) for week, factor in enumerate(factors)
        ]
        return place._replace(storages=tuple(s._replace(rate=s.rate.plus(weeks)) for s in place.storages))

    def _ship(self, ship: Ship, run: int) -> Ship:
        calls = tuple(map(_scaled, ship.calls, self._sailing[ship.name][run], self._pumping[ship.name][run]))
        return ship._replace(calls=calls, under_way=ship.under_way.plus(self._breakdowns[ship.name][run]))


def _scaled(call: Call, sailing: float, pumping: float) -> Call:
    place, passage, moor_h, m3, lots, transfer_h, h_per_m3, mooring_h = call
    passage = tuple(Stretch(depart_h, sail_h * sailing) for depart_h, sail_h in passage)
    return Call(place, passage, moor_h, m3, lots, transfer_h * pumping, h_per_m3 * pumping, mooring_h)
