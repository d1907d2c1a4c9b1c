"""`audit`: replay a plan, and read cost, emissions and verdict from the events."""

from collections.abc import Iterable, Iterator

from fgsp._auditing import emissions, readings
from fgsp._auditing.call_log import Replayed
from fgsp._auditing.cargoes import cargo_outcomes
from fgsp._auditing.costs import account, cost_rates_by_type
from fgsp._auditing.disturbances import SHIP_KINDS, resolve
from fgsp._auditing.outcome import TIGHT_MARGIN_H, Audit, CallOutcome, OutsideLiftOutcome
from fgsp._auditing.owners import owner_outcomes
from fgsp._auditing.rules.table import violations_in
from fgsp._auditing.rules.tanks import undeclared_losses
from fgsp._auditing.schemes import summed
from fgsp._auditing.simulation_input import SimulationInput, simulation_input
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario


def audit(scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance] = ()) -> Audit:
    """Carry out a plan in the simulator, under the disturbances that it records and these on top."""
    return judge_replay(replayed(scenario, plan, disturbances), Display.of(scenario))


def replayed(scenario: Scenario, plan: Plan, disturbances: Iterable[Disturbance] = ()) -> Replayed:
    inputs = simulation_input(scenario, plan, resolve(scenario, plan, disturbances))
    return Replayed.of(inputs, inputs.world)


def judge_replay(run: Replayed, display: Display) -> Audit:
    """`display` sets the units of the messages."""
    scenario = run.inputs.scenario
    prices = cost_rates_by_type(scenario)
    fleet = [(ship, prices[ship.tanker.name], run.calls_of(ship)) for ship in run.inputs.fleet]
    priced = [(entry, rates) for _, rates, entries in fleet for entry in entries]
    calls = tuple(readings.call_outcome(run, e, rates) for e, rates in priced if e.start_h is not None)
    outside_lifts = tuple(readings.outside_lift_outcomes(run))
    tanks = tuple(readings.tank_outcomes(run, (*calls, *outside_lifts)))
    ships = [
        emissions.ship_emissions(scenario, ship, rates, entries)
        for ship, rates, entries in fleet
        if entries or ship.tanker.charter == "time"
    ]
    costs, co2_t = account(run, prices)
    in_reach = fleet if scenario.has_zones else []
    tonnes = summed(rates.scheme_tonnes(ship, entries) for ship, rates, entries in in_reach)
    violations, fpsos = violations_in(run, display), {fpso.name for fpso in scenario.fpsos}
    warnings = () if violations else _tight_margin((*calls, *outside_lifts), display)
    return Audit(
        valid=not violations,
        cost=costs.total,
        costs=costs,
        fuel_t=sum((sum(ship.fuel_t.values()) for ship in ships), 0.0),
        co2_t=co2_t,
        eeoi_g_per_t_nm=emissions.eeoi(co2_t, emissions.tonne_miles(scenario, [e for e, _ in priced])),
        lifted_m3=sum((entry.volume_m3 for entry, _ in priced if entry.leg.lifts), 0.0),
        lost_production_m3=sum((tank.lost_m3 for tank in tanks if tank.place in fpsos), 0.0),
        unmet_demand_m3=sum((tank.lost_m3 for tank in tanks if tank.place not in fpsos), 0.0),
        violations=violations,
        tanks=tanks,
        emissions=tuple(ships),
        calls=calls,
        activities=tuple(activity for pair in priced for activity in readings.activities(run, *pair)),
        taxed_co2_t=co2_t * scenario.taxed_share,
        remarks=(*_remarks(run.inputs, costs.total), *undeclared_losses(run, display), *warnings),
        cargoes=tuple(cargo_outcomes(run)),
        outside_lifts=outside_lifts,
        owners=tuple(owner_outcomes(run)),
        eu_ets_t=tonnes.eu_ets,
        uk_ets_t=tonnes.uk_ets,
        fueleu_balance_t=tonnes.fueleu,
    )


def _remarks(inputs: SimulationInput, cost: float) -> Iterator[str]:
    stated = inputs.plan.cost
    if not inputs.added and stated is not None and abs(stated - cost) > 1e-6 * abs(cost) + 1e-3:
        yield f"The plan states a cost of {stated:,.2f}; its calls cost {cost:,.2f}."
    for name in sorted({d.target for d in inputs.added if d.kind in SHIP_KINDS} - inputs.ships.keys()):
        yield f"{name} has no calls in this plan, so disturbing it changes nothing."


def _tight_margin(lifts: Iterable[CallOutcome | OutsideLiftOutcome], display: Display) -> Iterator[str]:
    margins = sorted((lift.margin_h, lift.start_h, lift.place) for lift in lifts if lift.margin_h is not None)
    if tight := [margin for margin in margins if margin[0] < TIGHT_MARGIN_H - HOURS_TOLERANCE]:
        margin_h, start_h, place = tight[0]
        others = f" In all, {len(tight)} lifts have under {TIGHT_MARGIN_H} h." if len(tight) > 1 else ""
        yield (
            f"Warning: {place} is {margin_h:.1f} h from tank-top when its lift starts at "
            f"{display.moment(start_h)}, so a longer delay shuts it in.{others}"
        )
