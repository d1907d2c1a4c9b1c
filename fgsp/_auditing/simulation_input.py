"""A scenario, a plan and its disturbances, put in the simulator's terms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import inf

from fgsp._auditing.itineraries import Itinerary, Leg, idle_ships, itineraries
from fgsp._auditing.register import Register, unreadable
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Fpso, Period, Port, Scenario, Tank
from sim import world
from sim.clock import MooringHours
from sim.events import VOLUME_M3, Cause, CauseKind, Lots
from sim.tank import TankName
from sim.timeline import Interval, Timeline

TankRecord = Fpso | Port | Tank
_ANY_MIDNIGHT = datetime(2000, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class SimulationInput:
    scenario: Scenario
    plan: Plan
    disturbances: tuple[Disturbance, ...]  # those that the plan records come first
    register: Register
    ships: dict[str, Itinerary]  # those that have calls, outside ships among them
    idle: tuple[Itinerary, ...]
    tanks: dict[TankName, TankRecord]
    calm: world.World
    world: world.World

    @property
    def added(self) -> tuple[Disturbance, ...]:
        return self.disturbances[len(self.plan.disturbances) :]

    @property
    def fleet(self) -> list[Itinerary]:
        return [*(ship for ship in self.ships.values() if not ship.outside), *self.idle]


def simulation_input(
    scenario: Scenario, plan: Plan, disturbances: tuple[Disturbance, ...]
) -> SimulationInput:
    """`disturbances` are all that apply, with their hours resolved."""
    register = Register(scenario)
    if problems := list(unreadable(register, plan)):
        raise InputError(*problems)
    ships = {ship.name: ship for ship in itineraries(register, plan)}
    calm = world.World(
        tuple(_place(scenario, place) for place in scenario.places),
        tuple(_ship(ship, plan.disturbances) for ship in ships.values()),
        scenario.horizon_h + scenario.end_cover_h,
    )
    idle = tuple(idle_ships(register, plan))
    tanks = {name: tank for place in scenario.places for name, tank in _tanks(place)}
    return SimulationInput(
        scenario, plan, disturbances, register, ships, idle, tanks, calm, disturbed(calm, disturbances)
    )


def loss_price(tank: TankRecord) -> float | None:
    return tank.shut_in_cost_per_m3 if isinstance(tank, Fpso) else tank.unmet_cost_per_m3


def disturbed(calm: world.World, disturbances: Iterable[Disturbance]) -> world.World:
    intervals: defaultdict[tuple[str, str], list[Interval]] = defaultdict(list)
    for disturbance in disturbances:
        intervals[disturbance.kind, disturbance.target].append(_interval(disturbance))
    targets = {target for _, target in intervals}

    def ship(old: world.Ship) -> world.Ship:
        delays, others = (
            intervals["delay", old.name],
            intervals["out", old.name] + intervals["slow", old.name],
        )
        return old._replace(
            under_way=old.under_way.plus(delays + others), alongside=old.alongside.plus(delays)
        )

    def place(old: world.Place) -> world.Place:
        production = intervals["production", old.name]
        return old._replace(
            closed=old.closed.plus(intervals["close", old.name]),
            pumping=old.pumping.plus(intervals["pumping", old.name]),
            storages=tuple(s._replace(rate=s.rate.plus(production)) for s in old.storages),
        )

    return calm._replace(
        places=tuple(place(old) if old.name in targets else old for old in calm.places),
        ships=tuple(ship(old) if old.name in targets else old for old in calm.ships),
    )


def _interval(disturbance: Disturbance) -> Interval:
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


def _stops(periods: Iterable[Period], kind: CauseKind) -> Timeline:
    return Timeline(Interval(period.from_h, period.to_h, 0.0, Cause(kind)) for period in periods)


def _tanks(place: Fpso | Port) -> Iterator[tuple[TankName, TankRecord]]:
    if place.capacity_m3 is not None:
        yield TankName(place.name), place
    if isinstance(place, Port):
        yield from ((TankName(place.name, tank.grade), tank) for tank in place.tanks)


def _storage(scenario: Scenario, tank: TankRecord, grade: str | None) -> world.Storage:
    steps = tank.rate_steps()
    ends = [hour for hour, _ in steps[1:]] + [inf]
    rate = Timeline(Interval(hour, end, rate) for (hour, rate), end in zip(steps, ends, strict=True))
    until_h = scenario.horizon_h + (scenario.end_cover_h if isinstance(tank, Fpso) else 0)
    limits = tank.capacity_m3 or 0.0, tank.min_stock_m3, tank.stock_m3
    return world.Storage(*limits, rate, until_h, grade, priced=loss_price(tank) is not None)


def _mooring_hours(scenario: Scenario, place: Fpso | Port) -> MooringHours | None:
    opens, closes = place.mooring_from_hour, place.mooring_to_hour
    if opens is None or closes is None:
        return None
    if scenario.start is None:
        return MooringHours(opens, closes, _ANY_MIDNIGHT, UTC)
    return MooringHours(opens, closes, scenario.start.astimezone(UTC), scenario.timezone_at(place))


def _place(scenario: Scenario, place: Fpso | Port) -> world.Place:
    return world.Place(
        place.name,
        loads=isinstance(place, Fpso),
        berths=place.berths if scenario.rules == "continuous" else None,
        storages=tuple(_storage(scenario, tank, name.grade) for name, tank in _tanks(place)),
        closed=_stops(place.closed, "closed"),
        mooring_hours=_mooring_hours(scenario, place),
    )


def _ship(ship: Itinerary, recorded: Sequence[Disturbance]) -> world.Ship:
    holds = [_interval(d)[:2] for d in recorded if d.kind == "delay" and d.target == ship.name]
    return world.Ship(
        ship.name,
        ship.tanker.capacity_m3,
        tuple(_call(leg, holds) for leg in ship.legs),
        ship.available_h,
        ship.hold,
        ship.starts_on_voyage,
        off_hire=_stops(ship.vessel.off_hire or (), "off_hire"),
    )


def _call(leg: Leg, holds: list[tuple[float, float]]) -> world.Call:
    place = leg.place
    return world.Call(
        place.name,
        tuple(world.Stretch(stretch.depart_h, stretch.sail_h) for stretch in leg.stretches),
        _planned_mooring_h(leg.call.start_h, place.mooring_h, holds),
        *_transfer(leg),
        place.transfer_h,
        1 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0.0,
        place.mooring_h,
    )


def _transfer(leg: Leg) -> tuple[float, Lots]:
    """Where the contents do not add up to the volume, which breaks a rule, the smaller is moved."""
    volume_m3, lots = max(leg.call.volume_m3, 0.0), {lot: max(m3, 0.0) for lot, m3 in leg.lots.items()}
    total_m3 = sum(lots.values(), 0.0)
    if total_m3 > volume_m3 + VOLUME_M3:
        return volume_m3, {lot: m3 * volume_m3 / total_m3 for lot, m3 in lots.items()}
    return (total_m3 if total_m3 < volume_m3 - VOLUME_M3 else volume_m3), lots


def _planned_mooring_h(start_h: float, mooring_h: float, holds: list[tuple[float, float]]) -> float:
    """A replanned call's start already allows for the recorded delays that broke into its mooring."""
    hour, left = start_h, mooring_h
    for from_h, to_h in sorted(holds, key=lambda hold: -hold[1]):
        if from_h < hour and to_h <= start_h + HOURS_TOLERANCE and hour - left < to_h - HOURS_TOLERANCE:
            left -= max(hour - to_h, 0.0)
            hour = from_h
    return hour - left
