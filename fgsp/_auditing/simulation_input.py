"""A scenario, a plan and its disturbances, put in the simulator's terms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from fgsp._auditing.distances import Chart
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError, suggest
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Fpso, Period, Port, Scenario, Speed, Tanker
from sim import world
from sim.events import Cause, CauseKind
from sim.timeline import Interval, Timeline

_LARGEST_HOUR = 1e6


class Leg(NamedTuple):
    """A planned call, with what the scenario says about it."""

    call: Call
    origin: str
    place: Fpso | Port
    nm: float
    speed: Speed  # the type's nearest to the one planned


class Itinerary(NamedTuple):
    tanker: Tanker
    legs: tuple[Leg, ...]


@dataclass(frozen=True)
class SimulationInput:
    scenario: Scenario
    plan: Plan
    disturbances: tuple[Disturbance, ...]
    ships: dict[str, Itinerary]  # those that have calls, in the plan's order
    world: world.World


def simulation_input(
    scenario: Scenario, plan: Plan, disturbances: tuple[Disturbance, ...]
) -> SimulationInput:
    """`disturbances` are all that apply, with their hours resolved."""
    chart = Chart(scenario)
    tankers = {tanker.name: tanker for tanker in scenario.tankers}
    if problems := list(_unreadable(plan, chart, tankers)):
        raise InputError(*problems)
    ships = {s.name: _itinerary(scenario, chart, tankers[s.tanker], s) for s in plan.ships if s.calls}
    calm = world.World(
        tuple(_place(scenario, place) for place in scenario.places),
        tuple(_ship(name, itinerary, plan.disturbances) for name, itinerary in ships.items()),
        scenario.horizon_h + scenario.end_cover_h,
    )
    return SimulationInput(scenario, plan, disturbances, ships, disturbed(calm, disturbances))


def disturbed(calm: world.World, disturbances: Iterable[Disturbance]) -> world.World:
    spells: defaultdict[tuple[str, str], list[Interval]] = defaultdict(list)
    for disturbance in disturbances:
        spells[disturbance.kind, disturbance.target].append(_spell(disturbance))
    targets = {target for _, target in spells}

    def ship(old: world.Ship) -> world.Ship:
        delays, others = spells["delay", old.name], spells["out", old.name] + spells["slow", old.name]
        return old._replace(
            under_way=old.under_way.plus(delays + others), alongside=old.alongside.plus(delays)
        )

    def place(old: world.Place) -> world.Place:
        storage = old.storage
        return old._replace(
            closed=old.closed.plus(spells["close", old.name]),
            pumping=old.pumping.plus(spells["pumping", old.name]),
            storage=storage and storage._replace(rate=storage.rate.plus(spells["production", old.name])),
        )

    return calm._replace(
        places=tuple(place(old) if old.name in targets else old for old in calm.places),
        ships=tuple(ship(old) if old.name in targets else old for old in calm.ships),
    )


def _spell(disturbance: Disturbance) -> Interval:
    from_h, share = disturbance.from_h or 0.0, (disturbance.percent or 0.0) / 100
    to_h = inf if disturbance.to_h is None else disturbance.to_h
    match disturbance.kind:
        case "delay":
            return Interval(from_h, from_h + (disturbance.hours or 0.0), 0.0, Cause("delay"))
        case "out":
            return Interval(from_h, to_h, 0.0, Cause("out"))
        case "close":
            return Interval(from_h, to_h, 0.0, Cause("closed"))
        case "slow":
            return Interval(from_h, to_h, 1 - share, Cause("slow"))
        case "pumping":
            return Interval(from_h, to_h, 1 + share, Cause("pumping"))
        case "production":
            return Interval(from_h, to_h, 1 + share)


def _unreadable(plan: Plan, chart: Chart, tankers: dict[str, Tanker]) -> Iterable[str]:
    for name, count in Counter(ship.name for ship in plan.ships).items():
        if count > 1:
            yield f"The plan has {count} ships named '{name}'. Give each its own name."
    for ship in plan.ships:
        if ship.tanker not in tankers:
            yield f"Plan, ship '{ship.name}': no tanker type '{ship.tanker}'. {suggest(ship.tanker, tankers)}"
        for number, call in enumerate(ship.calls, 1):
            where = f"Plan, ship '{ship.name}', call {number}"
            if call.place not in chart.places:
                yield f"{where}: no place '{call.place}'. {suggest(call.place, chart.places)}"
            if max(abs(call.depart_h), abs(call.start_h)) > _LARGEST_HOUR:
                yield f"{where}: its hours must be within {_LARGEST_HOUR:,.0f} of the scenario's start."


def _itinerary(scenario: Scenario, chart: Chart, tanker: Tanker, ship: Ship) -> Itinerary:
    legs, origin = [], scenario.home(tanker)
    for call in ship.calls:
        _, nearest = min((abs(speed.knots - call.knots), i) for i, speed in enumerate(tanker.speeds))
        nm = chart.nm(origin, call.place)
        legs.append(Leg(call, origin, chart.places[call.place], nm, tanker.speeds[nearest]))
        origin = call.place
    return Itinerary(tanker, tuple(legs))


def _stops(periods: Iterable[Period], kind: CauseKind) -> Timeline:
    return Timeline(Interval(period.from_h, period.to_h, 0.0, Cause(kind)) for period in periods)


def _place(scenario: Scenario, place: Fpso | Port) -> world.Place:
    loads, storage = isinstance(place, Fpso), None
    if place.capacity_m3 is not None:
        steps = place.rate_steps()
        ends = [hour for hour, _ in steps[1:]] + [inf]
        rate = Timeline(Interval(hour, end, rate) for (hour, rate), end in zip(steps, ends, strict=True))
        until_h = scenario.horizon_h + (scenario.end_cover_h if loads else 0)
        storage = world.Storage(place.capacity_m3, place.min_stock_m3, place.stock_m3, rate, until_h)
    berths = place.berths if isinstance(place, Port) else 1
    limited = scenario.rules == "continuous"
    closed = _stops(place.closed, "closed")
    return world.Place(place.name, loads, place.mooring_h, berths if limited else None, storage, closed)


def _ship(name: str, itinerary: Itinerary, recorded: Sequence[Disturbance]) -> world.Ship:
    tanker = itinerary.tanker
    holds = [_spell(d)[:2] for d in recorded if d.kind == "delay" and d.target == name]
    calls = tuple(
        world.Call(
            call.place,
            call.depart_h,
            _planned_mooring_h(call.start_h, place.mooring_h, holds),
            nm / speed.knots,
            max(call.volume_m3, 0.0),
            place.transfer_h,
            1 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0.0,
        )
        for call, _, place, nm, speed in itinerary.legs
    )
    off_hire = _stops(tanker.off_hire, "off_hire")
    return world.Ship(name, tanker.capacity_m3, calls, tanker.available_h, tanker.cargo_m3, off_hire=off_hire)


def _planned_mooring_h(start_h: float, mooring_h: float, holds: list[tuple[float, float]]) -> float:
    """A replanned call's start already allows for the recorded delays that broke into its mooring."""
    hour, left = start_h, mooring_h
    for from_h, to_h in sorted(holds, key=lambda hold: -hold[1]):
        if from_h < hour and to_h <= start_h + HOURS_TOLERANCE and hour - left < to_h - HOURS_TOLERANCE:
            left -= max(hour - to_h, 0.0)
            hour = from_h
    return hour - left
