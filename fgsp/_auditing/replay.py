"""`audit`: replay a plan, and read cost, emissions and verdict from the events."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import inf

from fgsp._auditing import emissions
from fgsp._auditing.call_log import Entry, entries
from fgsp._auditing.costs import CostRates, account, cost_rates_by_ship
from fgsp._auditing.disturbances import SHIP_KINDS, resolve
from fgsp._auditing.outcome import Activity, ActivityKind, Audit, CallOutcome, LossInterval, TankOutcome
from fgsp._auditing.rules import broken_rules
from fgsp._auditing.simulation_input import SimulationInput, simulation_input
from fgsp._auditing.violations import replay_violations
from fgsp._auditing.wording import in_words
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from sim.replay import replay
from sim.tank import Tank

_ACTIVITY: dict[str, ActivityKind] = {"wait": "waiting", "moor": "mooring", "pump": "pumping"}


@dataclass(frozen=True)
class Replayed:
    """A replay before it is judged."""

    inputs: SimulationInput
    call_log: dict[str, list[Entry]]
    tanks: dict[str, Tank]


def audit(scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance] = ()) -> Audit:
    """Carry out a plan in the simulator, under the disturbances that it records and these on top."""
    return judge_replay(replayed(scenario, plan, disturbances), Display(scenario))


def replayed(scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance] = ()) -> Replayed:
    inputs = simulation_input(scenario, plan, resolve(scenario, plan, disturbances))
    events, tanks = replay(inputs.world)
    return Replayed(inputs, entries(inputs, events), tanks)


def judge_replay(run: Replayed, display: Display) -> Audit:
    """`display` sets the units of the messages."""
    inputs, call_log, scenario = run.inputs, run.call_log, run.inputs.scenario
    prices = cost_rates_by_ship(inputs)
    every = [entry for calls in call_log.values() for entry in calls]
    calls = tuple(_call(e, prices[e.ship], run.tanks) for e in every if e.start_h is not None)
    tanks = tuple(_tanks(run.tanks, calls))
    lost = {tank.place: tank.lost_m3 for tank in tanks}
    split, co2_t = account(inputs, prices, call_log, lost)
    ships = [
        emissions.ship_emissions(scenario, inputs.ships[s].tanker, prices[s], call_log[s]) for s in call_log
    ]
    violations = [*broken_rules(inputs, display), *replay_violations(inputs, call_log, tanks, display)]
    violations.sort(key=lambda v: (-inf if v.hour is None else v.hour, v.place or "", v.ship or ""))
    return Audit(
        valid=not violations,
        cost=split.total,
        costs=split,
        fuel_t=sum((sum(ship.fuel_t.values()) for ship in ships), 0.0),
        co2_t=co2_t,
        eeoi_g_per_t_nm=emissions.eeoi(co2_t, emissions.tonne_miles(scenario, every)),
        lifted_m3=sum((entry.volume_m3 for entry in every if entry.lifts), 0.0),
        lost_production_m3=sum((lost[fpso.name] for fpso in scenario.fpsos), 0.0),
        unmet_demand_m3=sum((lost.get(port.name, 0.0) for port in scenario.ports), 0.0),
        violations=tuple(violations),
        tanks=tanks,
        emissions=tuple(ships),
        calls=calls,
        activities=tuple(activity for entry in every for activity in _activities(entry, prices[entry.ship])),
        taxed_co2_t=co2_t * scenario.taxed_share,
        remarks=tuple(_remarks(inputs, split.total)),
    )


def _call(entry: Entry, cost_rates: CostRates, tanks: Mapping[str, Tank]) -> CallOutcome:
    leg, bill = entry.leg, cost_rates.bill(entry)
    assert entry.depart_h is not None and entry.arrive_h is not None
    assert entry.moor_h is not None and entry.start_h is not None
    margin_h = tanks[leg.place.name].margin_h(entry.start_h) if entry.lifts else inf
    return CallOutcome(
        ship=entry.ship,
        call=entry.call,
        voyage=entry.voyage,
        origin=leg.origin,
        place=leg.place.name,
        nm=leg.nm,
        knots=leg.speed.knots,
        depart_h=entry.depart_h,
        arrive_h=entry.arrive_h,
        moor_h=entry.moor_h,
        start_h=entry.start_h,
        end_h=entry.end_h,
        volume_m3=entry.volume_m3,
        cargo_m3=entry.cargo_m3,
        margin_h=margin_h if margin_h < inf else None,
        cost=cost_rates.total(bill),
        co2_t=bill.fuel_t * cost_rates.co2_per_t,
    )


def _activities(entry: Entry, cost_rates: CostRates) -> Iterator[Activity]:
    for event in entry.events:
        duration_h, cause = event.to_h - event.from_h, event.cause
        at_rest = not event.voyage and cause is not None and cause.kind == "schedule"
        if at_rest or event.kind in ("short", "stranded") or not (duration_h or event.kind == "pump"):
            continue
        kind = _ACTIVITY.get(event.kind) or entry.sailing_kind
        rate, paid_h = cost_rates.rate(entry, kind), duration_h if event.voyage else 0.0
        yield Activity(
            ship=entry.ship,
            call=entry.call,
            kind=kind,
            place=entry.leg.place.name,
            from_h=event.from_h,
            to_h=event.to_h,
            knots=entry.leg.speed.knots if event.kind == "sail" else None,
            cause=in_words(cause, entry.leg) if cause and kind == "waiting" else None,
            fuel_t=rate.fuel_t * paid_h,
            co2_t=rate.fuel_t * paid_h * cost_rates.co2_per_t,
            cost=cost_rates.total(rate) * paid_h,
            volume_m3=event.volume_m3,
        )


def _tanks(tanks: Mapping[str, Tank], calls: Iterable[CallOutcome]) -> Iterator[TankOutcome]:
    margins = defaultdict(list)
    for call in calls:
        if call.margin_h is not None:
            margins[call.place].append(call.margin_h)
    for place, tank in tanks.items():
        spells = tuple(LossInterval(*loss) for loss in tank.losses())
        lost_m3 = sum((spell.volume_m3 for spell in spells), 0.0)
        least_h = min(margins[place], default=None)
        yield TankOutcome(place, tuple(tank.stock()), tank.peak_m3(), least_h, lost_m3, spells)


def _remarks(inputs: SimulationInput, cost: float) -> Iterator[str]:
    plan = inputs.plan
    as_planned = len(inputs.disturbances) == len(plan.disturbances)
    if as_planned and plan.cost is not None and abs(plan.cost - cost) > 1e-6 * abs(cost) + 1e-3:
        yield f"The plan states a cost of {plan.cost:,.2f}; its calls cost {cost:,.2f}."
    idle = {d.target for d in inputs.disturbances[len(plan.disturbances) :] if d.kind in SHIP_KINDS}
    for name in sorted(idle - inputs.ships.keys()):
        yield f"{name} has no calls in this plan, so disturbing it changes nothing."
