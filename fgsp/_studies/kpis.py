"""The figures by which the studies set plans side by side. All come from the audit."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fgsp._auditing.outcome import Audit, CallOutcome, OutsideLiftOutcome
from fgsp._auditing.ranking import rank
from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan, Status
from fgsp._model.scenario import Scenario
from fgsp._solvers.driver import grade_plan

SHORT_H = 0.05  # a margin missed by less than this shows as kept
_SAILING = ("ballast", "laden")
_ROUNDING = 1e-9  # of a cost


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
    eu_ets_t: float = 0.0
    uk_ets_t: float = 0.0
    fueleu_balance_t: float = 0.0


def replayed(scenario: Scenario, found: Plan | Exception, lower_bound: float | None = None) -> Kpis | None:
    """A plan made for any variant of `scenario`, judged on `scenario` itself; none if there is no plan.

    What was proven of the variant is dropped. `lower_bound` must be one for `scenario`.
    """
    if isinstance(found, Exception) or not has_calls_or_needs_none(found):
        return None
    return judged(scenario, found, lower_bound)


def has_calls_or_needs_none(plan: Plan) -> bool:
    """As against a solve that found nothing."""
    return bool(plan.ships or plan.outside_lifts or plan.is_valid)


def judged(scenario: Scenario, found: Plan, lower_bound: float | None = None) -> Kpis:
    """What the plan does, on `scenario` as it stands, whatever the plan claims."""
    does = {
        name: getattr(found, name) for name in ("ships", "outside_lifts", "losses", "stopped", "margin_h")
    }
    plan = Plan(**does, status="unknown")
    outcome = audit(scenario, plan)
    plan = plan.replace(cost=outcome.cost, co2_t=outcome.co2_t, sunk_cost=outcome.costs.sunk_hire or None)
    return _figures(scenario, grade_plan(plan, outcome.cost, lower_bound) if outcome.valid else plan, outcome)


def adopt_proofs(scenario: Scenario, figures: Kpis, own: Plan | Exception, margin_h: float = 0) -> Kpis:
    """`figures` with what the solve of `scenario` itself has proven: its bound, or that no plan is valid."""
    if isinstance(own, Exception):
        return figures
    plan = figures.plan.replace(margin_h=margin_h or None)
    if figures.valid:
        plan = grade_plan(plan, figures.cost, own.lower_bound)
    elif own.status == "infeasible":
        plan = plan.replace(status="infeasible")
    return _figures(scenario, plan, figures.audit)


def ranks_above(scenario: Scenario, rival: Kpis | None, holder: Kpis | None, margin_h: float = 0) -> bool:
    """Whether `rival` is the better plan by more than rounding. Any plan is better than none."""
    if rival is None or holder is None:
        return rival is not None
    held = rank(scenario, holder.audit, margin_h)
    return rank(scenario, rival.audit, margin_h) < held._replace(cost=held.cost * (1 - _ROUNDING))


def _figures(scenario: Scenario, plan: Plan, outcome: Audit) -> Kpis:
    used = Counter(ship.tanker for ship in plan.ships if ship.calls)
    sailed = [(one.to_h - one.from_h, one.knots or 0) for one in outcome.activities if one.kind in _SAILING]
    sailing_h = sum(hours for hours, _ in sailed)
    variable, bound = outcome.costs.variable, plan.lower_bound
    margins_h = [tank.min_margin_h for tank in outcome.tanks if tank.min_margin_h is not None]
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
        mean_knots=sum(hours * knots for hours, knots in sailed) / sailing_h if sailing_h else None,
        plan=plan,
        audit=outcome,
        variable_cost=variable,
        variable_gap=(outcome.cost - bound) / variable if bound is not None and variable > 0 else plan.gap,
        outside_lifts=len(outcome.outside_lifts),
        missed_cargoes=tuple(dict.fromkeys(v.cargo for v in outcome.violations if v.cargo)),
        min_margin_h=max(min(margins_h), 0.0) if margins_h else None,
        eu_ets_t=outcome.eu_ets_t,
        uk_ets_t=outcome.uk_ets_t,
        fueleu_balance_t=outcome.fueleu_balance_t,
    )


def _end_stock_m3(scenario: Scenario, outcome: Audit) -> float:
    fpsos, horizon_h = {fpso.name for fpso in scenario.fpsos}, scenario.horizon_h
    stocks = [np.array(tank.stock).T for tank in outcome.tanks if tank.place in fpsos]
    stays: list[CallOutcome | OutsideLiftOutcome] = [*outcome.calls, *outcome.outside_lifts]
    to_pump_m3 = sum(
        call.volume_m3 * (call.end_h - horizon_h) / (call.end_h - call.start_h)
        for call in stays
        if call.place in fpsos and call.start_h <= horizon_h < call.end_h
    )
    return sum(float(np.interp(horizon_h, hours, m3)) for hours, m3 in stocks) - to_pump_m3


def voyages_of(outcome: Audit) -> list[list[CallOutcome]]:
    """The calls of each voyage, ship by ship."""
    by_ship: dict[str, dict[int, list[CallOutcome]]] = {}
    for call in outcome.calls:
        by_ship.setdefault(call.ship, {}).setdefault(call.voyage, []).append(call)
    return [calls for voyages in by_ship.values() for calls in voyages.values()]
