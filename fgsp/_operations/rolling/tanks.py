"""A tank's stock from one start to the next.

An FPSO's oil and a port's ullage behave alike: each rises by itself, and ships lower it. That is its level.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, inf
from typing import Any

from fgsp._model.scenario import ConsumptionChange, Fpso, Port, ProductionChange, Scenario, Tank
from fgsp._operations.tracking.logbook import Span, done_by

TankKey = tuple[str, str | None]  # the place and, for one of a port's `tanks`, the grade
Reading = tuple[float, float]  # an hour, and the stock measured then


@dataclass(frozen=True)
class Storage:
    key: TankKey
    record: Fpso | Port | Tank

    @property
    def loads(self) -> bool:
        return isinstance(self.record, Fpso)

    @property
    def capacity_m3(self) -> float:
        return self.record.capacity_m3 or 0.0

    @property
    def top_m3(self) -> float:
        return self.capacity_m3 - self.record.min_stock_m3

    @property
    def flow(self) -> str:
        return "production" if self.loads else "consumption"

    @property
    def changes(self) -> tuple[Any, ...]:
        return tuple(getattr(self.record, f"{self.flow}_changes"))

    @cached_property
    def _steps(self) -> list[tuple[float, float, float]]:
        steps = [*self.record.rate_steps(), (inf, 0.0)]
        return [(from_h, to_h, rate) for (from_h, rate), (to_h, _) in pairwise(steps)]

    def level(self, stock_m3: float) -> float:
        return stock_m3 - self.record.min_stock_m3 if self.loads else self.capacity_m3 - stock_m3

    def stock(self, level_m3: float) -> float:
        return level_m3 + self.record.min_stock_m3 if self.loads else self.capacity_m3 - level_m3

    def rise_m3(self, from_h: float, to_h: float) -> float:
        return sum(rate * max(min(end, to_h) - max(start, from_h), 0) for start, end, rate in self._steps)

    def with_fields(self, **fields: Any) -> "Storage":
        return Storage(self.key, self.record.model_copy(update=fields))

    def follow(
        self, level_m3: float, flows: Sequence[Span], from_h: float, to_h: float
    ) -> tuple[float, float]:
        """The level at `to_h`, and what was lost at the top on the way."""
        edges = {hour for span in (*flows, *self._steps) for hour in span[:2] if from_h < hour < to_h}
        lost_m3 = 0.0
        for early, late in pairwise([from_h, *sorted(edges), to_h]):
            level_m3 += self.rise_m3(early, late) - done_by(flows, late) + done_by(flows, early)
            lost_m3 += max(level_m3 - self.top_m3, 0)
            level_m3 = min(level_m3, self.top_m3)
        return level_m3, lost_m3

    def level_at(
        self, level_m3: float, flows: Sequence[Span], readings: Sequence[Reading], hour: float
    ) -> tuple[float, float]:
        """As `follow` from this level at the start, taking up each reading on the way."""
        lost_m3 = from_h = 0.0
        for read_h, stock_m3 in sorted(reading for reading in readings if reading[0] <= hour):
            lost_m3 += self.follow(level_m3, flows, from_h, read_h)[1]
            level_m3 = min(self.level(stock_m3), self.top_m3)
            from_h = read_h
        level_m3, last_m3 = self.follow(level_m3, flows, from_h, hour)
        return level_m3, lost_m3 + last_m3

    def paused(self, volume_m3: float) -> tuple["Storage", float]:
        """With its rate at 0 from the start, for the whole seconds in which it would rise this much.

        Also returns just how much that is.
        """
        starts = []
        until_h = 0.0
        for from_h, to_h, rate in self._steps:
            if volume_m3 > 0 and rate:
                starts.append(from_h)
                until_h = min(to_h, ceil((from_h + volume_m3 / rate) * 3600) / 3600)
                volume_m3 -= rate * (to_h - from_h)
        if not starts:
            return self, 0.0
        # Of changes that overlap, the one that starts last holds: so there is one for each step.
        kind = ProductionChange if self.loads else ConsumptionChange
        pauses = [kind(from_h=hour, to_h=until_h, **{f"{self.flow}_m3_per_h": 0}) for hour in starts]
        paused = self.with_fields(**{f"{self.flow}_changes": (*self.changes, *pauses)})
        return paused, self.rise_m3(0, until_h)

    def unpaused(self) -> "Storage":
        changes = list(self.changes)
        until_h = changes[-1].to_h if changes else None
        while changes and until_h and changes[-1].to_h == until_h:
            if getattr(changes[-1], f"{self.flow}_m3_per_h"):
                break
            changes.pop()
        return self.with_fields(**{f"{self.flow}_changes": tuple(changes)})


def storages(scenario: Scenario) -> Iterator[Storage]:
    yield from (
        Storage((place.name, None), place) for place in scenario.places if place.capacity_m3 is not None
    )
    yield from (Storage((port.name, tank.grade), tank) for port in scenario.ports for tank in port.tanks)


def with_storages(scenario: Scenario, changed: Sequence[Storage]) -> Scenario:
    records = {storage.key: storage.record for storage in changed}

    def place(old: Fpso | Port) -> Any:
        if isinstance(old, Port) and old.tanks:
            tanks = tuple(records.get((old.name, tank.grade), tank) for tank in old.tanks)
            return old.model_copy(update={"tanks": tanks})
        return records.get((old.name, None), old)

    places = {name: tuple(map(place, getattr(scenario, name))) for name in ("fpsos", "ports")}
    return scenario.model_copy(update=places)


def is_of(key: TankKey, place: str, grade: str | None) -> bool:
    return key[0] == place and key[1] in (None, grade)


def with_true_stocks(scenario: Scenario) -> Scenario:
    """A rolled scenario's stocks count the pumping under way as done. This undoes that."""
    changed = []
    for storage in storages(scenario):
        if own := [t for t in scenario.transfers if is_of(storage.key, t.place, t.grade)]:
            advanced_m3 = sum(transfer.advanced_m3 for transfer in own)
            level_m3 = storage.level(storage.record.stock_m3) + sum(t.volume_m3 for t in own) - advanced_m3
            storage = storage.unpaused() if advanced_m3 else storage
            changed.append(storage.with_fields(stock_m3=storage.stock(min(level_m3, storage.top_m3))))
    return with_storages(scenario, changed)
