"""From the search's voyages to a plan's calls."""

from collections import Counter
from typing import Any

from fgsp._model.plan import Call, Content, OutsideLift, Plan, Ship
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data import voyages as v
from fgsp._solvers.continuous.data.problem import Setup
from fgsp._solvers.continuous.initial_state import Remainder
from fgsp._solvers.continuous.search.annealer import Schedule


def remainder_of(setup: Setup, schedule: Schedule, pinned: frozenset[int] = frozenset()) -> Remainder:
    """`pinned` are calls of the baseline."""
    calls: dict[int, list[Call]] = {}
    outside = []
    for voyage, stops, parts, legs in zip(*map(r.array, schedule.plan), schedule.legs, strict=True):
        for k in range(voyage.count if voyage.role != v.UNLIFTED else 0):
            call = _call(setup, stops[k], parts, legs[k], stops[k].baseline in pinned)
            if voyage.role == v.OUTSIDE:
                outside.append(
                    OutsideLift(**call.model_dump(include={"cargo", "start_h", "volume_m3", "pinned"}))
                )
            else:
                calls.setdefault(int(legs[k].vessel), []).append(call)
    by_ship = {setup.ships[index].name: tuple(own) for index, own in sorted(calls.items())}
    return Remainder(by_ship, tuple(sorted(outside, key=lambda lift: lift.start_h)))


def plan_of(setup: Setup, schedule: Schedule) -> Plan:
    return whole_plan(setup, remainder_of(setup, schedule))


def whole_plan(setup: Setup, remainder: Remainder) -> Plan:
    """The ships in use. Those not in the fleet list are numbered within their type."""
    tankers = {ship.name: ship.tanker for ship in setup.ships}
    listed = {vessel.tanker for vessel in setup.scenario.ships}
    numbers: Counter[str] = Counter()
    ships = []
    for name, calls in remainder.calls.items():
        tanker = tankers[name]
        numbers[tanker] += 1
        ships.append(
            Ship(name=name if tanker in listed else f"{tanker}-{numbers[tanker]}", tanker=tanker, calls=calls)
        )
    return Plan(ships=tuple(ships), outside_lifts=remainder.outside_lifts)


def _call(setup: Setup, stop: v.Stop, parts: Any, leg: v.Leg, pinned: bool) -> Call:
    lifts = stop.site < setup.problem.fpso_count
    return Call(
        place=setup.scenario.places[stop.site].name,
        depart_h=round(float(leg.depart_h), 6),
        knots=float(setup.problem.speeds[leg.speed].knots),
        start_h=round(float(leg.start_h), 6),
        volume_m3=round(float(stop.moved_m3), 4),
        pinned=pinned,
        cargo=setup.cargo_names[stop.cargo] if lifts and stop.cargo != r.NONE else None,
        contents=_contents(setup, stop, parts) if stop.itemised else (),
    )


def _contents(setup: Setup, stop: v.Stop, parts: Any) -> tuple[Content, ...]:
    if stop.first_part == stop.end_part:  # without contents, it would mean all that is on board
        port = setup.scenario.ports[stop.site - setup.problem.fpso_count]
        grades = [*setup.grades, *port.grades, *(tank.grade for tank in port.tanks)]
        return (Content(grade=next(grade for grade in grades if port.takes(grade)), volume_m3=0),)
    return tuple(
        Content(
            grade=setup.grades[part.grade] if part.cargo == r.NONE else None,
            cargo=setup.cargo_names[part.cargo] if part.cargo != r.NONE else None,
            volume_m3=round(float(part.volume_m3), 4),
        )
        for part in parts[stop.first_part : stop.end_part]
    )
