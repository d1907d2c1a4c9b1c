"""The figures by which the studies set plans side by side. All come from the audit."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fgsp._audit.outcome import Audit, CallOutcome
from fgsp._audit.replay import audit
from fgsp._model.plan import Plan, Status
from fgsp._model.scenario import Scenario


@dataclass(frozen=True)
class Figures:
    """One plan of a study, replayed."""

    valid: bool
    status: Status | None
    cost: float
    gap: float | None
    co2_t: float
    lifted_m3: float
    lost_production_m3: float
    unmet_demand_m3: float
    end_stock_m3: float  # in the FPSOs at the horizon
    fleet: dict[str, int]  # ships used, by type
    voyages: int
    mean_knots: float | None  # miles over sailing hours
    plan: Plan = field(repr=False)
    audit: Audit = field(repr=False)


def figures_of(scenario: Scenario, plan: Plan, outcome: Audit) -> Figures:
    used = Counter(ship.tanker for ship in plan.ships if ship.calls)
    sailing_h = sum(call.nm / call.knots for call in outcome.calls if call.nm)
    fpsos = {fpso.name for fpso in scenario.fpsos}
    stocks = [np.array(tank.stock).T for tank in outcome.tanks if tank.place in fpsos]
    return Figures(
        valid=outcome.valid,
        status=plan.status,
        cost=outcome.cost,
        gap=plan.gap,
        co2_t=outcome.co2_t,
        lifted_m3=outcome.lifted_m3,
        lost_production_m3=outcome.lost_production_m3,
        unmet_demand_m3=outcome.unmet_demand_m3,
        end_stock_m3=sum(float(np.interp(scenario.horizon_h, hours, m3)) for hours, m3 in stocks),
        fleet={tanker.name: used[tanker.name] for tanker in scenario.tankers if used[tanker.name]},
        voyages=len(voyages_of(outcome)),
        mean_knots=sum(call.nm for call in outcome.calls) / sailing_h if sailing_h else None,
        plan=plan,
        audit=outcome,
    )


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
