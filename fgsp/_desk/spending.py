"""What the fleet has burnt and spent by the hour rolled to, estimated from its logs.

The audit is exact, but can only replay a plan. The difference between two estimates, with the news and
without, is what the news adds to its figures.
"""

from collections.abc import Iterator
from math import inf

from fgsp._auditing.costs import CostRates
from fgsp._auditing.schemes import Ends, route_ends
from fgsp._auditing.simulation_input import loss_price
from fgsp._model.scenario import Cargo, OnBoard
from fgsp._operations.rolling.history import History
from fgsp._operations.tracking.logbook import Log, whereabouts

EMISSIONS = ("fuel_t", "co2_t", "eu_ets_t", "uk_ets_t", "fueleu_balance_t")  # as an audit names them


def running_figures(history: History) -> dict[str, float]:
    """Hire, fuel, carbon, fees and outside ships."""
    figures: dict[str, float] = dict.fromkeys(EMISSIONS, 0.0)
    lifted_outside = (name for name, visit in history.outside.items() if visit.has_begun(history.to_h))
    figures["cost"] = sum(history.stowage.cargoes[name].outside_cost or 0 for name in lifted_outside)
    for log in history.logs.values():
        rates = CostRates(history.scenario, log.tanker)
        hired_h, voyages = _hire(history, log)
        figures["cost"] += _lump_sums(history, log, voyages) + log.tanker.hire_per_h * hired_h
        for ends, fuel_t, other_cost in _burns(history, log, hired_h):
            tonnes = fuel_t, fuel_t * rates.co2_per_t, *rates.schemes.tonnes(ends, fuel_t)
            for key, added_t in zip(EMISSIONS, tonnes, strict=True):
                figures[key] += added_t
            figures["cost"] += fuel_t * (rates.price_per_t + rates.tax_per_t)
            figures["cost"] += rates.schemes.cost(ends, fuel_t) + other_cost
    return figures


def _hire(history: History, log: Log) -> tuple[float, int]:
    """The hours paid for until the ship is free in the new scenario, and the voyages that it has begun."""
    to_h, vessel = history.to_h, log.vessel
    free_h, from_h = whereabouts(history.navigator, log, to_h).free_h, vessel.available_h or 0.0
    since_h = from_h if vessel.on_board or vessel.on_voyage else None
    hired_h, voyages = 0.0, 0
    for visit in log.visits:
        if since_h is None and (visit.depart_h < to_h or visit.has_begun(to_h)):
            since_h, voyages = min(visit.depart_h, visit.moor_h), voyages + 1
        if since_h is not None and visit.empties and visit.has_begun(to_h):
            hired_h, since_h = hired_h + visit.end_h - since_h, None
    if log.tanker.charter == "time":
        off_hire = (min(period.to_h, free_h) - max(period.from_h, from_h) for period in vessel.off_hire or ())
        return free_h - from_h - sum(hours for hours in off_hire if hours > 0), voyages
    return hired_h + (0 if since_h is None else free_h - since_h), voyages


def _lump_sums(history: History, log: Log, voyages: int) -> float:
    calls = log.visits[: log.begun(history.to_h)]
    fees = sum(history.place_for(visit.call.place, log.vessel.name).call_cost for visit in calls)
    is_new = voyages and not (log.vessel.engaged or log.vessel.on_voyage or log.vessel.on_board)
    return fees + voyages * log.tanker.voyage_cost + (log.tanker.fixed_cost if is_new else 0)


def _burns(history: History, log: Log, hired_h: float) -> Iterator[tuple[Ends, float, float]]:
    """For each leg and stay: its ends, its fuel, and the speed's own cost."""
    navigator, tanker, where = (
        history.navigator,
        log.tanker,
        whereabouts(history.navigator, log, history.to_h),
    )
    route = [log.vessel.start_at, *(visit.call.place for visit in log.visits)]
    ends = route_ends([navigator.places.get(name or "") for name in route], log.vessel.from_zone)
    origin, is_laden, idle_h = navigator.start(log.vessel), bool(log.vessel.on_board), hired_h
    for index, visit in enumerate(log.visits[: where.done + 1]):
        nm = navigator.nm(origin, visit.call.place)
        if index == where.done:
            nm -= navigator.nm(where.fix, visit.call.place)
        speed = min(tanker.speeds, key=lambda speed: abs(speed.knots - visit.call.knots))
        sailing_h = max(nm, 0) / speed.knots
        burn = speed.laden_fuel_t_per_h if is_laden else None
        yield (
            ends.legs[index],
            sailing_h * (speed.fuel_t_per_h if burn is None else burn),
            sailing_h * speed.cost_per_h,
        )
        alongside_h = visit.end_h - visit.moor_h if index < where.done and visit.end_h < inf else 0
        yield ends.stays[index + 1], alongside_h * tanker.transfer_fuel_t_per_h, 0
        origin, is_laden = navigator.at(visit.call.place), not visit.empties
        idle_h -= sailing_h + alongside_h
    yield ends.stays[where.done], max(idle_h, 0) * tanker.idle_fuel_t_per_h, 0


def loss_cost(history: History) -> float:
    """At their full price: a plan discounts only those that can still be planned away."""
    cost = 0.0
    for key, storage in history.storages.items():
        lost_m3 = history.level_at(key, history.to_h)[1] + history.lost_in_hand_m3(key)
        cost += lost_m3 * (loss_price(storage.record) or 0)
    return cost


def lateness_cost(history: History, only_booked: bool = False) -> float:
    """The price of the calls begun. The last morning has booked those that were in hand then."""
    cost = 0.0
    for name, visit in history.outside.items():
        if visit.has_begun(history.to_h) and (visit.was_in_hand or not only_booked):
            cargo = history.stowage.cargoes[name]
            cost += _late_cost(cargo, visit.start_h, cargo.to_h)
    for log in history.logs.values():
        for index, visit in enumerate(log.visits[: log.begun(history.to_h)]):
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
