"""News of places: changes of rate, and closures."""

from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import Any

from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._model.scenario import ConsumptionChange, Fpso, Port, ProductionChange, Scenario
from fgsp._operations.news.periods import hours_of, joined, shortened
from fgsp._operations.rolling.differences import tank_meant
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.shifting import updated
from fgsp._operations.rolling.tanks import Storage, storages, with_storages


def with_rates(scenario: Scenario, planned: History, events: Iterable[Actual]) -> Scenario:
    tanks = {storage.key: storage for storage in storages(scenario)}
    changes = [event for event in events if event.kind in ("production", "consumption")]
    for event in sorted(changes, key=lambda event: (event.to_h is not None, hours_of(event, planned.to_h))):
        key = tank_meant(planned, event)
        tanks[key] = _with_rate(tanks[key], event, *hours_of(event, planned.to_h))
    return with_storages(scenario, list(tanks.values())) if changes else scenario


def _with_rate(storage: Storage, event: Actual, from_h: float, to_h: float) -> Storage:
    rate = f"{storage.flow}_m3_per_h"
    record = ProductionChange if storage.loads else ConsumptionChange
    new = record(from_h=from_h, **({} if to_h == inf else {"to_h": to_h}), **{rate: getattr(event, rate)})
    kept = (part for old in storage.changes for part in _not_overruled(old, from_h, to_h))
    return storage.with_fields(**{f"{storage.flow}_changes": (*kept, new)})


def _not_overruled(old: Any, from_h: float, to_h: float) -> Iterator[Any]:
    """A rate with no end stops a trip that is under way, but not a shutdown that is planned for later."""
    if old.to_h is None:
        if to_h < inf or old.from_h != from_h:
            yield old
    elif to_h == inf:
        if old.from_h > from_h:
            yield old
        elif old.from_h < from_h:
            yield updated(old, to_h=min(old.to_h, from_h))
    elif not from_h <= old.from_h < to_h:
        yield old  # of two that overlap, the one that starts later holds
    elif old.to_h > to_h:
        yield updated(old, from_h=to_h)


def with_places_changed(scenario: Scenario, change: Callable[[Fpso | Port], Fpso | Port]) -> Scenario:
    return updated(
        scenario, fpsos=tuple(map(change, scenario.fpsos)), ports=tuple(map(change, scenario.ports))
    )


def with_closures(scenario: Scenario, closures: Iterable[tuple[str, float, float]]) -> Scenario:
    """Each is a place, with the hours from and to."""
    closed = {place.name: place.closed for place in scenario.places}
    for name, from_h, to_h in closures:
        if from_h < to_h:
            closed[name] = joined(closed[name], from_h, to_h)
    return with_places_changed(scenario, lambda place: updated(place, closed=closed[place.name]))


def with_openings(scenario: Scenario, events: Iterable[Actual], now_h: float) -> Scenario:
    closed = {place.name: place.closed for place in scenario.places}
    for event in events:
        if event.kind == "open":
            closed[event.target] = shortened(closed[event.target], event, now_h)
    return with_places_changed(scenario, lambda place: updated(place, closed=closed[place.name]))


def closed_after_calls(planned: History, place: str, from_h: float, to_h: float, notes: list[str]) -> float:
    """When a closure takes hold: a ship that had begun to moor by then, and by now, finishes its call."""
    ends_h = [from_h]
    for name, visit in planned.visits:
        if visit.call.place == place and visit.has_begun(min(from_h, planned.to_h)) and visit.end_h > from_h:
            ends_h.append(min(visit.end_h, to_h))
            when = Display.of(planned.scenario).moment(visit.end_h)
            notes.append(
                f"{name} is alongside when {place} closes, and is taken to finish its call at {when}. "
                "If it left sooner, report the volume that was moved."
            )
    return max(ends_h)
