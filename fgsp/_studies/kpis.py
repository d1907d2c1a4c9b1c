"""The figures by which the studies set plans side by side. All come from the audit."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fgsp._auditing.outcome import LOSS_KINDS, Audit, CallOutcome
from fgsp._auditing.replay import audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Plan, Status
from fgsp._model.scenario import Scenario
from fgsp._solvers.driver import grade_plan


@dataclass(frozen=True)
class Kpis:
    """One plan of a study, replayed."""

    valid: bool
    status: Status | None
    cost: float
    gap: float | None
    co2_t: float
    lifted_m3: float
    lost_production_m3: float
    unmet_demand_m3: float
    end_stock_m3: float  # in the FPSOs at the horizon, with lifts under way counted as done
    fleet: dict[str, int]  # ships used, by type
    voyages: int
    mean_knots: float | None  # miles over sailing hours
    plan: Plan = field(repr=False)
    audit: Audit = field(repr=False)
    variable_cost: float = 0.0  # what a plan can change: the cost less the hire that time charters sink
    variable_gap: float | None = None  # the gap as a share of that
    outside_lifts: int = 0  # cargoes lifted by ships outside the fleet
    missed_cargoes: tuple[str, ...] = ()  # those whose terms the plan breaks
    min_margin_h: float | None = None  # the least time to tank-top at any lift


def replayed(scenario: Scenario, found: Plan | Exception, lower_bound: float | None = None) -> Kpis | None:
    """A plan made for any variant of `scenario`, judged on `scenario` itself; none if there is no plan.

    What was proven of the variant is dropped. `lower_bound` must be one for `scenario`.
    """
    if isinstance(found, Exception) or not (found.ships or is_valid(found)):
        return None
    plan = Plan(ships=found.ships, losses=found.losses, stopped=found.stopped, status="unknown")
    outcome = audit(scenario, plan)
    plan = plan.replace(cost=outcome.cost, co2_t=outcome.co2_t)
    return _figures(scenario, grade_plan(plan, outcome.cost, lower_bound) if outcome.valid else plan, outcome)


def adopt_proofs(scenario: Scenario, figures: Kpis, own: Plan | Exception) -> Kpis:
    """`figures` with what the solve of `scenario` itself has proven: its bound, or that no plan is valid."""
    if isinstance(own, Exception):
        return figures
    plan = figures.plan
    if figures.valid:
        plan = grade_plan(plan, figures.cost, own.lower_bound)
    elif own.status == "infeasible":
        plan = plan.replace(status="infeasible")
    return _figures(scenario, plan, figures.audit)


def beats(rival: Kpis | None, holder: Kpis | None) -> bool:
    """Whether `rival` is valid and cheaper by more than rounding or, where neither is valid, loses less."""
    if rival is None or holder is None:
        return rival is not None and (rival.valid or _only_loses_oil(rival))
    if rival.valid or holder.valid:
        return rival.valid and (not holder.valid or rival.cost < holder.cost * (1 - 1e-9))
    lost_m3 = [f.lost_production_m3 + f.unmet_demand_m3 for f in (rival, holder)]
    return _only_loses_oil(rival) and lost_m3[0] < lost_m3[1] - VOLUME_TOLERANCE_M3


def _only_loses_oil(figures: Kpis) -> bool:
    """As against a plan that cannot be sailed at all, such as one with more ships than there are."""
    return all(violation.kind in LOSS_KINDS for violation in figures.audit.violations)


def _figures(scenario: Scenario, plan: Plan, outcome: Audit) -> Kpis:
    used = Counter(ship.tanker for ship in plan.ships if ship.calls)
    sailing_h = sum(call.nm / call.knots for call in outcome.calls if call.nm)
    return Kpis(
        valid=outcome.valid,
        status=plan.status,
        cost=outcome.cost,
        gap=plan.gap,
        co2_t=outcome.co2_t,
        lifted_m3=outcome.lifted_m3,
        lost_production_m3=outcome.lost_production_m3,
        unmet_demand_m3=outcome.unmet_demand_m3,
        end_stock_m3=_end_stock_m3(scenario, outcome),
        fleet={tanker.name: used[tanker.name] for tanker in scenario.tankers if used[tanker.name]},
        voyages=len(voyages_of(outcome)),
        mean_knots=sum(call.nm for call in outcome.calls) / sailing_h if sailing_h else None,
        plan=plan,
        audit=outcome,
    )


def _end_stock_m3(scenario: Scenario, outcome: Audit) -> float:
    fpsos, horizon_h = {fpso.name for fpso in scenario.fpsos}, scenario.horizon_h
    stocks = [np.array(tank.stock).T for tank in outcome.tanks if tank.place in fpsos]
    to_pump_m3 = sum(
        call.volume_m3 * (call.end_h - horizon_h) / (call.end_h - call.start_h)
        for call in outcome.calls
        if call.place in fpsos and call.start_h <= horizon_h < call.end_h
    )
    return sum(float(np.interp(horizon_h, hours, m3)) for hours, m3 in stocks) - to_pump_m3


def voyages_of(outcome: Audit) -> list[list[CallOutcome]]:
    """The calls of each voyage, ship by ship."""
    by_ship: dict[str, dict[int, list[CallOutcome]]] = {}
    for call in outcome.calls:
        by_ship.setdefault(call.ship, {}).setdefault(call.voyage, []).append(call)
    return [calls for voyages in by_ship.values() for calls in voyages.values()]


def is_valid(plan: Plan) -> bool:
    return plan.status in ("optimal", "feasible")


def shortfall_m3(scenario: Scenario, plan: Plan) -> float:
    """The oil that a plan fails to produce or supply; infinite if it is no plan at all."""
    if not plan.ships:
        return math.inf
    outcome = audit(scenario, plan)
    return outcome.lost_production_m3 + outcome.unmet_demand_m3
