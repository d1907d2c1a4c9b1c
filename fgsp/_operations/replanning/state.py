"""The state of a disturbed replay at one hour: stocks, berths, and the scenario as it now stands."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import prod

from fgsp._auditing.replay import audit
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Fpso, Period, Port, ProductionChange, Scenario
from fgsp._operations.replanning.ships import INDEFINITE_H, Split, period_of
from fgsp._solvers.continuous.data.initial_state import InitialState

# A new call must save this share of a voyage's cost, or save oil, to be worth the trouble.
_CHANGE_COST = 0.5


def initial_state_at(
    scenario: Scenario, plan: Plan, splits: list[Split], at_h: float, wary: bool
) -> InitialState:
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
    return InitialState(ships, stock, {place: tuple(hours) for place, hours in busy.items()}, _CHANGE_COST)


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
    hours = {hour for hour, _ in steps} | {
        h for p, _ in spells for h in (p.from_h, p.to_h) if h < INDEFINITE_H
    }
    return tuple(
        ProductionChange.model_construct(
            from_h=hour,
            production_m3_per_h=[rate for start, rate in steps if start <= hour][-1]
            * prod(share for period, share in spells if period.from_h <= hour < period.to_h),
        )
        for hour in sorted(hours)
    )
