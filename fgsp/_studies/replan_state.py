"""The state of a disturbed replay at one hour: what is past, and what is still open."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from math import prod

from fgsp._audit.outcome import Audit, CallOutcome
from fgsp._audit.replay import audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Call, Plan, Ship
from fgsp._model.scenario import Fpso, Period, Port, ProductionChange, Scenario
from fgsp._solve.continuous.ship_tables import starting_fleet
from fgsp._solve.continuous.situation import ShipStart, Situation

FOR_GOOD_H = 1e6
# A new call must save this share of a voyage's cost, or save oil, to be worth the trouble.
_CHANGE_COST = 0.5


@dataclass(frozen=True)
class Split:
    """One ship's calls, divided at the hour."""

    past: tuple[Call, ...]  # made or begun, at their actual times
    leg: CallOutcome | None  # the call that it has left for
    start: ShipStart


def as_made(call: Call, outcome: CallOutcome | None) -> Call:
    if outcome is None:
        return call
    return call.replace(depart_h=outcome.depart_h, start_h=outcome.start_h, volume_m3=outcome.volume_m3)


def outcomes_by_call(outcome: Audit) -> dict[tuple[str, int], CallOutcome]:
    return {(call.ship, call.call): call for call in outcome.calls}


def split_ships(scenario: Scenario, plan: Plan, outcome: Audit, at_h: float) -> list[Split]:
    """Every ship of the fleet, whether the plan uses it or not."""
    made = outcomes_by_call(outcome)
    return [
        _split(
            scenario,
            ship,
            [made.get((ship.name, i)) for i in range(len(ship.calls))],
            plan.disturbances,
            at_h,
        )
        for ship in (*plan.ships, *spare_ships(scenario, plan))
    ]


def spare_ships(scenario: Scenario, plan: Plan) -> Iterator[Ship]:
    fleet, taken = starting_fleet(scenario), {ship.name for ship in plan.ships}
    for tanker in scenario.tankers:
        spare = sum(ship.tanker == tanker.name for ship in fleet)
        if tanker.count is not None or tanker.cargo_m3:
            spare -= sum(ship.tanker == tanker.name for ship in plan.ships)
        names = (name for n in count(1) if (name := f"{tanker.name}-{n}") not in taken)
        yield from (Ship(name=name, tanker=tanker.name, calls=()) for name in islice(names, max(spare, 0)))


def _split(
    scenario: Scenario,
    ship: Ship,
    made: list[CallOutcome | None],
    disturbances: Sequence[Disturbance],
    at_h: float,
) -> Split:
    tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
    stops = sorted(_standstills(ship.name, disturbances), key=lambda period: period.from_h)
    begun = [call for call in made if call and call.moor_h < at_h]
    done, last = len(begun), begun[-1] if begun else None
    leg = next((call for call in made[done : done + 1] if call and call.depart_h < at_h), None)
    place, cargo_m3 = (last.place, last.cargo_m3) if last else (scenario.home(tanker), tanker.cargo_m3)
    cargo_m3 = cargo_m3 if cargo_m3 > VOLUME_TOLERANCE_M3 else 0.0
    free_h = max(at_h, leg.arrive_h if leg else last.end_h if last else tanker.available_h)
    for stop in stops:
        if stop.from_h <= free_h < stop.to_h:
            free_h = stop.to_h
    if leg and _too_late(scenario, leg.place, free_h):
        leg = None  # it turns back; a plan cannot show the miles already sailed
    if stops and stops[-1].to_h == FOR_GOOD_H and (leg or cargo_m3):
        end = _voyage_end(scenario, ship, done, cargo_m3)
        if made[end - 1] is None:  # it is stranded on this voyage, and nothing can mend that
            done, leg, cargo_m3, free_h = end, None, 0.0, FOR_GOOD_H
    start = ShipStart(
        name=ship.name,
        tanker=ship.tanker,
        place=leg.place if leg else place,
        free_h=free_h,
        cargo_m3=cargo_m3,
        used=bool(done or leg),
        under_way=leg is not None,
        unavailable=tuple(stops),
        calls=ship.calls[done:],
    )
    return Split(tuple(map(as_made, ship.calls[:done], made)), leg, start)


def _too_late(scenario: Scenario, place: str, arrive_h: float) -> bool:
    return any(
        arrive_h + fpso.mooring_h
        > min(scenario.horizon_h, FOR_GOOD_H if fpso.latest_h is None else fpso.latest_h)
        for fpso in scenario.fpsos
        if fpso.name == place
    )


def _voyage_end(scenario: Scenario, ship: Ship, first: int, cargo_m3: float) -> int:
    ports = {port.name for port in scenario.ports}
    for index, call in enumerate(ship.calls[first:], first):
        cargo_m3 += -call.volume_m3 if call.place in ports else call.volume_m3
        if call.place in ports and cargo_m3 <= VOLUME_TOLERANCE_M3:
            return index + 1
    return len(ship.calls)


def period_of(disturbance: Disturbance) -> Period:
    from_h = disturbance.from_h or 0.0
    to_h = from_h + (disturbance.hours or 0) if disturbance.kind == "delay" else disturbance.to_h
    return Period.model_construct(from_h=from_h, to_h=FOR_GOOD_H if to_h is None else to_h)


def _standstills(ship: str, disturbances: Iterable[Disturbance]) -> list[Period]:
    periods = [period_of(d) for d in disturbances if d.kind in ("delay", "out") and d.target == ship]
    return [period for period in periods if period.to_h > period.from_h]


def situation_at(scenario: Scenario, plan: Plan, splits: list[Split], at_h: float, wary: bool) -> Situation:
    """`wary` takes a slowdown that will end as if it lasted; else only those that do last count."""
    frozen = tuple(Ship(name=s.start.name, tanker=s.start.tanker, calls=s.past) for s in splits)
    past = audit(scenario, Plan(ships=frozen, disturbances=plan.disturbances))
    busy = defaultdict(list)
    for call in past.calls:
        busy[call.place].append(call.end_h)
    stock = {}
    for tank in past.tanks:
        hour = max(at_h, *busy.get(tank.place, ()), 0.0)
        stock[tank.place] = (hour, _stock_m3(tank.stock, hour))
    ships = tuple(
        replace(s.start, slowdown=1 / _slowest(scenario, plan, "slow", s.start.name, at_h, wary))
        for s in splits
    )
    return Situation(ships, stock, {place: tuple(hours) for place, hours in busy.items()}, _CHANGE_COST)


def _stock_m3(points: Sequence[tuple[float, float]], hour: float) -> float:
    after = bisect_right(points, hour, key=lambda point: point[0])
    if after == len(points):
        return points[-1][1]
    (from_h, from_m3), (to_h, to_m3) = points[after - 1 : after + 1]
    return from_m3 + (to_m3 - from_m3) * (hour - from_h) / (to_h - from_h)


def passing_slowdowns(scenario: Scenario, plan: Plan, at_h: float) -> bool:
    periods = [period_of(d) for d in plan.disturbances if d.kind in ("slow", "pumping")]
    return any(period.to_h > at_h and not _lasts(scenario, period, at_h) for period in periods)


def _lasts(scenario: Scenario, period: Period, at_h: float) -> bool:
    return period.from_h <= at_h and period.to_h >= scenario.horizon_h


def _slowest(scenario: Scenario, plan: Plan, kind: str, target: str, at_h: float, wary: bool) -> float:
    """The share of its usual speed that a ship or a pump can be counted on for."""
    shares = [
        (1 + (d.percent or 0) / (-100 if kind == "slow" else 100), period_of(d))
        for d in plan.disturbances
        if (d.kind, d.target) == (kind, target)
    ]
    return prod(
        share
        for share, period in shares
        if _lasts(scenario, period, at_h) or (wary and share < 1 and period.to_h > at_h)
    )


def disturbed(scenario: Scenario, plan: Plan, at_h: float, wary: bool) -> Scenario:
    """The scenario with the plan's closures, pumping and production written into it."""

    def changed(place: Fpso | Port) -> Fpso | Port:
        own = [d for d in plan.disturbances if d.target == place.name]
        share = _slowest(scenario, plan, "pumping", place.name, at_h, wary)
        update = {
            "closed": (*place.closed, *(period_of(d) for d in own if d.kind == "close")),
            "transfer_h": place.transfer_h / share,
            "transfer_m3_per_h": place.transfer_m3_per_h and place.transfer_m3_per_h * share,
        }
        if isinstance(place, Fpso) and (changes := [d for d in own if d.kind == "production"]):
            return place.model_copy(update=update | {"production_changes": _production(place, changes)})
        return place.model_copy(update=update)

    places = {name: tuple(map(changed, getattr(scenario, name))) for name in ("fpsos", "ports")}
    return scenario.model_copy(update=places)


def _production(fpso: Fpso, changes: list[Disturbance]) -> tuple[ProductionChange, ...]:
    steps, spells = fpso.rate_steps(), [(period_of(d), 1 + (d.percent or 0) / 100) for d in changes]
    hours = {hour for hour, _ in steps} | {h for p, _ in spells for h in (p.from_h, p.to_h) if h < FOR_GOOD_H}
    return tuple(
        ProductionChange.model_construct(
            from_h=hour,
            production_m3_per_h=[rate for start, rate in steps if start <= hour][-1]
            * prod(share for period, share in spells if period.from_h <= hour < period.to_h),
        )
        for hour in sorted(hours)
    )
