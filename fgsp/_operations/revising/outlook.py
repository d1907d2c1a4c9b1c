"""What a plan's disturbances mean for the time ahead, in the scenario's own terms."""

from collections.abc import Iterable
from math import prod

from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import CallTerms, Fpso, Period, Port, ProductionChange, Scenario

INDEFINITE_H = 1e6


def is_never(hour: float) -> bool:
    """The end of an indefinite period comes nearer with every roll, and is still never."""
    return hour >= INDEFINITE_H / 2


def present_h(plan: Plan) -> float:
    """The hour up to which a plan is history. Replans saved without it show it by their last diversion."""
    diversions = [call.depart_h for ship in plan.ships for call in ship.calls if call.diversions]
    return max([plan.at_h, *diversions])


def period_of(disturbance: Disturbance) -> Period:
    from_h = disturbance.from_h or 0.0
    to_h = from_h + (disturbance.hours or 0) if disturbance.kind == "delay" else disturbance.to_h
    return Period(from_h=from_h, to_h=max(from_h, INDEFINITE_H) if to_h is None else to_h)


def periods(disturbances: Iterable[Disturbance], kind: str, target: str) -> tuple[Period, ...]:
    found = [period_of(d) for d in disturbances if (d.kind, d.target) == (kind, target)]
    return tuple(period for period in found if period.to_h > period.from_h)


def passing_slowdowns(scenario: Scenario, plan: Plan, at_h: float) -> bool:
    periods = [period_of(d) for d in plan.disturbances if d.kind in ("slow", "pumping")]
    return any(period.to_h > at_h and not _lasts(scenario, period, at_h) for period in periods)


def _lasts(scenario: Scenario, period: Period, at_h: float) -> bool:
    return period.from_h <= at_h and period.to_h >= scenario.horizon_h


def slowest(scenario: Scenario, plan: Plan, kind: str, target: str, at_h: float, wary: bool) -> float:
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
    """The scenario with the plan's closures, pumping and production written into it.

    `wary` takes a slowdown that will end as if it lasted; else only those that do last count.
    """

    def pumping(name: str, terms: Fpso | Port | CallTerms) -> dict[str, float | None]:
        share = slowest(scenario, plan, "pumping", name, at_h, wary)
        if share == 1:
            return {}
        return {
            "transfer_h": terms.transfer_h and terms.transfer_h / share,
            "transfer_m3_per_h": terms.transfer_m3_per_h and terms.transfer_m3_per_h * share,
        }

    def changed(place: Fpso | Port) -> Fpso | Port:
        update: dict[str, object] = {}
        if closures := periods(plan.disturbances, "close", place.name):
            update["closed"] = (*place.closed, *closures)
        update |= pumping(place.name, place)
        changes = [d for d in plan.disturbances if (d.kind, d.target) == ("production", place.name)]
        if changes and isinstance(place, Fpso):
            update["production_changes"] = _production(place, changes)
        return place.model_copy(update=update)

    places = {name: tuple(map(changed, getattr(scenario, name))) for name in ("fpsos", "ports")}
    rows = tuple(row.model_copy(update=pumping(row.place, row)) for row in scenario.call_terms)
    return scenario.model_copy(update=places | ({"call_terms": rows} if rows else {}))


def _production(fpso: Fpso, changes: list[Disturbance]) -> tuple[ProductionChange, ...]:
    steps = fpso.rate_steps()
    shares = [(period_of(change), 1 + (change.percent or 0) / 100) for change in changes]
    edges_h = {hour for period, _ in shares for hour in (period.from_h, period.to_h) if hour < INDEFINITE_H}

    def rate_at(hour: float) -> float:
        usual = [rate for from_h, rate in steps if from_h <= hour][-1]
        return usual * prod(share for period, share in shares if period.from_h <= hour < period.to_h)

    return tuple(
        ProductionChange.model_construct(from_h=hour, production_m3_per_h=rate_at(hour))
        for hour in sorted(edges_h | {from_h for from_h, _ in steps})
    )
