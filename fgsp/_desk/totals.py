"""What has been done since a desk began: oil, cost, emissions and owners' positions.

A morning's cost is what the old plan cost, less what is left of it. So if all goes as planned, the totals and
the plan ahead add up to the first plan. The news then corrects that, by the miles, hours and calls that it
adds or takes away.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._desk.spending import EMISSIONS, lateness_cost, loss_cost, running_figures
from fgsp._model.actual import Actual
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.news.intake import taken_in
from fgsp._operations.revising.cargo_changes import without_withdrawn
from fgsp._operations.rolling.roll import Roll, roll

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
    as_told, as_planned = running_figures(told.history), running_figures(told.planned)
    added = {key: getattr(whole, key) - getattr(left, key) for key in EMISSIONS}
    added["cost"] = _running_cost(whole) - _running_cost(left)
    added = {key: figure + as_told[key] - as_planned[key] for key, figure in added.items()}
    added["cost"] += loss_cost(told.history) + lateness_cost(told.history)
    added["cost"] -= lateness_cost(told.planned, only_booked=True)
    added |= {key: getattr(done.elapsed, key) for key in _OIL}
    sums = {key: getattr(before, key) + figure for key, figure in added.items()}
    return Totals(**sums).with_owners_of(done.scenario)


def _running_cost(outcome: Audit) -> float:
    return outcome.cost - outcome.costs.losses - outcome.costs.lateness
