"""What has been done since a desk began: oil, cost, emissions and owners' positions.

A morning's cost is what the old plan cost, less what is left of it. So if all goes as planned, the totals and
the plan ahead add up to the first plan. The news then corrects what it tells of: hire, fees, lateness and
losses. It holds no bunker readings, so fuel and emissions stay the plan's.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._auditing.simulation_input import loss_price
from fgsp._model.actual import Actual
from fgsp._model.plan import Plan
from fgsp._model.scenario import Cargo, OnBoard, Scenario
from fgsp._operations.news.intake import taken_in
from fgsp._operations.revising.withdrawn import without_withdrawn
from fgsp._operations.rolling.history import History
from fgsp._operations.rolling.roll import Roll, roll
from fgsp._operations.tracking.logbook import Log, Visit, whereabouts

_EMISSIONS = ("fuel_t", "co2_t", "eu_ets_t", "uk_ets_t", "fueleu_balance_t")
_OIL = ("lifted_m3", "outside_m3", "delivered_m3", "lost_production_m3", "unmet_demand_m3", "written_off_m3")


@dataclass(frozen=True)
class Position:
    """An owner's, at one FPSO. Above 0 it is underlifted."""

    fpso: str
    name: str
    position_m3: float


@dataclass(frozen=True)
class Totals:
    """From the desk's start to a revision's. A call in hand counts as done."""

    lifted_m3: float = 0.0  # by the fleet
    outside_m3: float = 0.0
    delivered_m3: float = 0.0
    lost_production_m3: float = 0.0
    unmet_demand_m3: float = 0.0
    written_off_m3: float = 0.0  # by which measured discharges fell short of what was loaded
    cost: float = 0.0
    fuel_t: float = 0.0
    co2_t: float = 0.0
    eu_ets_t: float = 0.0
    uk_ets_t: float = 0.0
    fueleu_balance_t: float = 0.0
    owners: tuple[Position, ...] = ()

    def with_owners_of(self, scenario: Scenario) -> "Totals":
        return replace(self, owners=tuple(Position(o.fpso, o.name, o.opening_m3) for o in scenario.owners))


def totals_after(
    before: Totals, scenario: Scenario, plan: Plan, news: Iterable[Actual], done: Roll
) -> Totals:
    """`done` is the roll of this scenario and plan, with this news."""
    plan = without_withdrawn(scenario, plan)
    longer = scenario.replace(horizon_h=scenario.horizon_h + 1)  # so that some is left at the horizon too
    quiet = roll(longer, plan, done.to_h, new_plan=False)
    assert quiet.left
    whole, left = audit(longer, plan), audit(quiet.scenario, quiet.left)
    told = taken_in(scenario, plan, done.to_h, news)
    corrections = _reported_cost(told.history) - _reported_cost(told.planned)
    penalties = _losses(told.history) + _lateness(told.history) - _lateness(told.planned, only_booked=True)
    added = {key: getattr(done.elapsed, key) for key in _OIL}
    added |= {key: getattr(whole, key) - getattr(left, key) for key in _EMISSIONS}
    added["cost"] = _running_cost(whole) - _running_cost(left) + corrections + penalties
    sums = {f.name: getattr(before, f.name) + added[f.name] for f in fields(Totals) if f.name in added}
    return Totals(**sums).with_owners_of(done.scenario)


def _running_cost(outcome: Audit) -> float:
    return outcome.cost - outcome.costs.losses - outcome.costs.lateness


def _begun(history: History, log: Log) -> tuple[Visit, ...]:
    return log.visits[: log.begun(history.to_h)]


def _outside_begun(history: History) -> Iterator[tuple[Cargo, Visit]]:
    lifts = ((history.stowage.cargoes[name], visit) for name, visit in history.outside.items())
    return ((cargo, visit) for cargo, visit in lifts if visit.has_begun(history.to_h))


def _reported_cost(history: History) -> float:
    """The part of the running cost that news can change. Only its difference between two histories counts."""
    scenario, cost = history.scenario, 0.0
    places = {place.name: place for place in scenario.places}
    for log in history.logs.values():
        calls = (scenario.terms_at(places[visit.call.place], log.tanker) for visit in _begun(history, log))
        cost += sum(place.call_cost for place in calls) + log.tanker.hire_per_h * _hired_h(history, log)
    return cost + sum(cargo.outside_cost or 0 for cargo, _ in _outside_begun(history))


def _hired_h(history: History, log: Log) -> float:
    """Until the ship is free in the new scenario, whose own hire starts there."""
    free_h, from_h = whereabouts(history.navigator, log, history.to_h).free_h, log.vessel.available_h or 0.0
    if log.tanker.charter == "time":
        off_hire = (min(p.to_h, free_h) - max(p.from_h, from_h) for p in log.vessel.off_hire or ())
        return free_h - from_h - sum(hours for hours in off_hire if hours > 0)
    hired_h, since_h = 0.0, from_h if log.vessel.on_board or log.vessel.on_voyage else None
    for visit in log.visits:
        if since_h is None and (visit.depart_h < history.to_h or visit.has_begun(history.to_h)):
            since_h = min(visit.depart_h, visit.moor_h)
        if since_h is not None and visit.empties and visit.has_begun(history.to_h):
            hired_h, since_h = hired_h + visit.end_h - since_h, None
    return hired_h + (0 if since_h is None else free_h - since_h)


def _losses(history: History) -> float:
    """At their full price: a plan discounts only those that can still be planned away."""
    cost = 0.0
    for key, storage in history.storages.items():
        lost_m3 = history.level_at(key, history.to_h)[1] + history.lost_in_hand_m3(key)
        cost += lost_m3 * (loss_price(storage.record) or 0)
    return cost


def _lateness(history: History, only_booked: bool = False) -> float:
    """The price of the calls begun. The last morning has booked those that were in hand then."""
    cost = 0.0
    for cargo, visit in _outside_begun(history):
        if visit.was_in_hand or not only_booked:
            cost += _late_cost(cargo, visit.start_h, cargo.to_h)
    for log in history.logs.values():
        for index, visit in enumerate(_begun(history, log)):
            if only_booked and not visit.was_in_hand:
                continue
            if lifted := history.stowage.cargoes.get(visit.call.cargo or ""):
                cost += _late_cost(lifted, visit.start_h, lifted.to_h)
            elif not history.stowage.lifts(visit.call):
                parts = history.discharged(log, index)
                cost += sum(_late_cost(part, visit.start_h, part.deliver_to_h) for part in parts)
    return cost


def _late_cost(terms: Cargo | OnBoard, start_h: float, due_h: float | None) -> float:
    return 0.0 if due_h is None else (terms.late_cost_per_h or 0) * max(start_h - due_h, 0)
