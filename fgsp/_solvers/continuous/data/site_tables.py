"""FPSOs and ports as the records of the search."""

import math
from collections.abc import Iterable
from typing import Any

from fgsp._model.scenario import Fpso, Period, Port, Scenario
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.initial_state import InitialState

Row = dict[str, Any]


def level_of(place: Fpso | Port, stock_m3: float) -> float:
    return stock_m3 - place.min_stock_m3 if isinstance(place, Fpso) else (place.capacity_m3 or 0) - stock_m3


def add_spans(spans: list[Row], periods: Iterable[Period], lenient: Iterable[Period] = ()) -> tuple[int, int]:
    """Sorted and merged. A stay that has begun may run into the `lenient` ones."""
    first = len(spans)
    given = [(p.from_h, False, p.to_h) for p in periods] + [(p.from_h, True, p.to_h) for p in lenient]
    for from_h, lets_finish, to_h in sorted(given):
        if len(spans) > first and from_h <= spans[-1]["to_h"]:
            spans[-1]["to_h"] = max(spans[-1]["to_h"], to_h)
            spans[-1]["lets_finish"] &= lets_finish
        else:
            spans.append({"from_h": from_h, "to_h": to_h, "lets_finish": lets_finish})
    return first, len(spans)


def site_row(
    scenario: Scenario,
    place: Fpso | Port,
    margin_h: float,
    initial_state: InitialState,
    steps: list[Row],
    spans: list[Row],
) -> Row:
    first_step, grown_m3, rates = len(steps), 0.0, place.rate_steps()
    for index, (hour, rate) in enumerate(rates):
        if index:
            grown_m3 += rates[index - 1][1] * (hour - rates[index - 1][0])
        steps.append({"from_h": hour, "rate": rate, "before_m3": grown_m3})
    first_closure, end_closure = add_spans(spans, place.closed)
    limit_m3 = (place.capacity_m3 or 0) - place.min_stock_m3
    h_per_m3, top_rate = 1 / (place.transfer_m3_per_h or math.inf), max(rate for _, rate in rates)
    # A lift also takes what is produced while it lasts.
    kept_share = 1 - top_rate * h_per_m3
    most_m3 = (limit_m3 + top_rate * place.transfer_h) / kept_share if kept_share > 0 else r.NEVER
    fpso = place if isinstance(place, Fpso) else None
    price = place.shut_in_cost_per_m3 if isinstance(place, Fpso) else place.unmet_cost_per_m3
    latest_h = fpso.latest_h if fpso else None
    return {
        "is_port": not fpso,
        "has_tank": place.capacity_m3 is not None,
        "priced": price is not None,
        "must_lift": latest_h is not None and place.name not in initial_state.busy_until_h,
        "uneven": len(rates) > 1 or (isinstance(place, Port) and place.berths != 1),
        "level_m3": level_of(place, place.stock_m3),
        "limit_m3": limit_m3,
        "until_h": scenario.horizon_h + (scenario.end_cover_h if fpso else 0),
        "top_rate": top_rate,
        "first_step": first_step,
        "end_step": len(steps),
        "first_closure": first_closure,
        "end_closure": end_closure,
        "mooring_h": place.mooring_h,
        "transfer_h": place.transfer_h,
        "h_per_m3": h_per_m3,
        "call_cost": place.call_cost,
        "min_lift_m3": fpso.min_lift_m3 if fpso else 0,
        "max_lift_m3": most_m3 if place.capacity_m3 is not None else r.NEVER,
        "earliest_h": fpso.earliest_h if fpso else 0,
        "latest_h": min(scenario.horizon_h, r.NEVER if latest_h is None else latest_h)
        if fpso
        else r.NEVER / 2,
        "margin_h": margin_h if fpso else 0,
        "loss_cost_per_m3": price or 0,
    }


def berth_states(scenario: Scenario, initial_state: InitialState, sites: Any) -> Any:
    free_h: list[float] = []
    for site, port in zip(sites[len(scenario.fpsos) :], scenario.ports, strict=True):
        site.first_berth = len(free_h)
        if port.berths is not None and port.berths < len(initial_state.ships):
            busy = sorted(initial_state.busy_until_h.get(port.name, ()), reverse=True)
            free_h += [*busy, *[0.0] * port.berths][: port.berths]
        site.end_berth = len(free_h)
    return r.filled(r.BerthState, [{"free_h": hour, "gap_to_h": -1} for hour in free_h])


def site_states(scenario: Scenario, initial_state: InitialState) -> Any:
    states = r.table(r.SiteState, len(scenario.places))
    states["next_start_h"] = -1
    for state, fpso in zip(states, scenario.fpsos, strict=False):
        if busy := initial_state.busy_until_h.get(fpso.name):
            state.next_start_h = max(busy) + fpso.mooring_h
    return states
