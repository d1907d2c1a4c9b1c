"""What goes into a new revision."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import isclose
from pathlib import Path
from typing import Any

from rich.console import Console

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import audit
from fgsp._desk.revision import Revision, ScenarioFile
from fgsp._io.forecasts import Forecast
from fgsp._io.formats.atomic import PathLike
from fgsp._io.formats.grids import is_tabular
from fgsp._io.plans import load_plan
from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import Change, changes_between
from fgsp._operations.rolling.shifting import shifted
from fgsp._reporting.terminal.plan import amount
from fgsp._reporting.terminal.replan import show_changes, show_ending
from fgsp._reporting.terminal.table import show_text


@dataclass(frozen=True)
class Contents:
    scenario: Scenario
    plan: Plan
    source: Path | None  # the file that the scenario came from, with the user's own columns and sheets
    show: Callable[[Console], None]
    changes: Sequence[Change] | None = None
    news: tuple[Actual, ...] | None = None
    forecasts: Sequence[Forecast] = ()

    @property
    def scenario_file(self) -> ScenarioFile:
        """Tables stay tables, so that those columns and sheets are kept."""
        if self.source and self.source.is_dir():
            return "scenario"
        return "scenario.xlsx" if self.source and is_tabular(self.source) else "scenario.json"


def audited_contents(
    scenario: Scenario, plan: Plan | PathLike, source: Path | None
) -> tuple[Contents, Audit]:
    """The plan keeps its own account of itself only if the audit agrees with it."""
    plan = plan if isinstance(plan, Plan) else load_plan(plan, scenario)
    outcome = audit(scenario, plan)
    if plan.is_valid != outcome.valid or not isclose(plan.cost or 0, outcome.cost, rel_tol=1e-6):
        unproven = dict.fromkeys(("lower_bound", "gap", "variable_gap", "margin_cost", "preferences_cost"))
        status = "feasible" if outcome.valid else "unknown"
        plan = plan.replace(status=status, cost=outcome.cost, co2_t=outcome.co2_t, **unproven)

    def show(console: Console) -> None:
        display = Display.of(scenario)
        calls = f"{len(outcome.calls):,} calls to {display.moment(scenario.horizon_h)}"
        show_text(console, f"{calls}. Cost {amount(display, outcome.cost)}; CO2 {outcome.co2_t:,.1f} t.")
        show_ending(console, display, plan, outcome)

    return Contents(scenario, plan, source, show), outcome


def with_changes(contents: Contents, last: Revision, hour: float) -> Contents:
    """Against the plan that was in force, over the time that both cover."""
    scenario = contents.scenario
    later_h = hour - last.hour
    old = _from_hour(last.plan, max(later_h, 0), later_h)
    new = _from_hour(contents.plan, max(-later_h, 0), 0)
    both = scenario.model_copy(update={"cargoes": (*scenario.cargoes, *last.scenario.cargoes)})
    changes: tuple[Change, ...] = changes_between(both, old, new)

    def show(console: Console) -> None:
        show_changes(console, Display.of(scenario), changes, f" since revision {last.number}")
        contents.show(console)

    return replace(contents, changes=changes, show=show)


def _from_hour(plan: Plan, from_h: float, zero_h: float) -> Plan:
    """Its calls from that hour on, with their starts counted from `zero_h`."""

    def ahead(calls: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(shifted(call, zero_h, "start_h") for call in calls if call.start_h >= from_h)

    ships = tuple(ship.replace(calls=ahead(ship.calls)) for ship in plan.ships)
    return plan.replace(ships=ships, outside_lifts=ahead(plan.outside_lifts))
