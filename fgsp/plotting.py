"""Plans and studies as Plotly figures: the charts of the pages, one at a time.

Volumes are as the scenario has them, and times are dates if it has a start, unless `barrels` or `dates`
says otherwise. With `disturbances`, the outcome is drawn over the plan.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

from fgsp._auditing.replay import judge_replay, replayed
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._reporting.charts import gantt as _gantt
from fgsp._reporting.charts import lanes as _lanes
from fgsp._reporting.charts import risk as _risk
from fgsp._reporting.charts import stocks as _stocks
from fgsp._reporting.charts import studies as _studies
from fgsp._reporting.charts.figures import figure
from fgsp._reporting.charts.timeline import Timeline, page_display
from fgsp._reporting.charts.voyage_map import map_chart

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from fgsp import Audit, Comparison, Disturbance, Plan, Risk, Robustness, Scenario, Sweep
    from fgsp._studies.whatif.outcome import CriticalTask

__all__ = [
    "comparison",
    "critical_tasks",
    "gantt",
    "risk",
    "robustness",
    "stock_bands",
    "stocks",
    "sweep",
    "voyage_map",
]


def gantt(
    scenario: Scenario,
    plan: Plan,
    disturbances: Iterable[Disturbance] = (),
    *,
    by: Literal["ship", "berth"] = "ship",
    by_grade: bool = False,
    barrels: bool | None = None,
    dates: bool | None = None,
) -> Figure:
    """A row for each ship or each berth. `by_grade` colours the oil by its grade."""
    if by not in ("ship", "berth"):
        raise InputError(f"by: must be 'ship' or 'berth', not {by!r}.")
    added = tuple(disturbances)
    timeline, outcome, planned = _replay(page_display(scenario, barrels, dates), plan, added)
    if by == "ship":
        lanes = _lanes.by_ship(timeline, outcome, planned)
    else:
        lanes = _lanes.by_berth(timeline, outcome, (*plan.disturbances, *added), planned)
    return figure([_gantt.whole("Gantt chart", timeline, lanes, by_grade)])


def stocks(
    scenario: Scenario,
    plan: Plan,
    disturbances: Iterable[Disturbance] = (),
    *,
    barrels: bool | None = None,
    dates: bool | None = None,
) -> Figure:
    """Each tank's stock against its limits, grade by grade."""
    panels = _stocks.stocks(*_replay(page_display(scenario, barrels, dates), plan, tuple(disturbances)))
    return figure(panels.charts, panels.columns)


def voyage_map(scenario: Scenario, plan: Plan, *, barrels: bool | None = None) -> Figure:
    """The places, and the routes as sailed."""
    timeline, outcome, _ = _replay(page_display(scenario, barrels), plan, ())
    return figure([map_chart(timeline, outcome)])


def critical_tasks(tasks: Sequence[CriticalTask]) -> Figure:
    """The voyages with the least slack."""
    return figure([_risk.least_slack(tasks)])


def risk(scenario: Scenario, result: Risk, *, barrels: bool | None = None) -> Figure:
    """The spread of lost oil and cost, and the FPSOs and cargoes most at risk."""
    return figure([*_risk.distributions(Display.of(scenario, barrels), result), *_risk.chances(result)], 2)


def stock_bands(
    scenario: Scenario, result: Risk, *, barrels: bool | None = None, dates: bool | None = None
) -> Figure:
    """Each tank's stock from P10 to P90."""
    panels = _stocks.bands(Timeline.of(scenario, result.planned, barrels=barrels, dates=dates), result)
    return figure(panels.charts, panels.columns)


def comparison(scenario: Scenario, result: Comparison, *, barrels: bool | None = None) -> Figure:
    """Cost and CO2 of each valid alternative, in all and per volume lifted."""
    return figure(_studies.comparison(Display.of(scenario, barrels), result), 2)


def sweep(scenario: Scenario, result: Sweep) -> Figure:
    """Cost, CO2, speed and fleet against the swept value."""
    return figure([*_studies.sweep(Display.of(scenario), result), *_studies.fleets(result)], 2)


def robustness(scenario: Scenario, result: Robustness, *, barrels: bool | None = None) -> Figure:
    """Each margin's cost against its risk."""
    return figure(_studies.robustness(Display.of(scenario, barrels), result), 2)


def _replay(
    display: Display, plan: Plan, added: tuple[Disturbance, ...]
) -> tuple[Timeline, Audit, Audit | None]:
    """The outcome and, if anything is added, the plan without it."""
    scenario = display.scenario
    outcome = judge_replay(replayed(scenario, plan, added), display)
    planned = judge_replay(replayed(scenario, plan), display) if added else None
    return (
        Timeline.of(scenario, outcome, planned or outcome, plan=plan, dates=display.dates),
        outcome,
        planned,
    )
