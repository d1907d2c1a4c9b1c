"""Write a plan, or a study of it, as one HTML file that works offline."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._io.formats.atomic import PathLike, check_writable
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._reporting.html.compare import compare_page
from fgsp._reporting.html.plan import plan_page
from fgsp._reporting.html.render import write_page
from fgsp._reporting.html.risk import risk_page
from fgsp._reporting.html.robust import robust_page
from fgsp._reporting.html.sweep import sweep_page
from fgsp._reporting.html.whatif import whatif_page
from fgsp._studies.risk.outcome import Risk
from fgsp._studies.whatif.outcome import WhatIf

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Comparison
    from fgsp._studies.robust import Robustness
    from fgsp._studies.sweep import Sweep


def check_page_path(path: PathLike) -> None:
    """Refuse, before any work is done, a path that cannot or should not take a page."""
    check_writable(path)
    if Path(path).suffix.lower() not in (".html", ".htm", ""):
        raise InputError(f"{path}: a report is an HTML page; name it {Path(path).with_suffix('.html')}.")


def report(scenario: Scenario, plan: Plan, path: PathLike, *, barrels: bool = False) -> Audit:
    """Audit the plan, write its page whatever the verdict, and return the audit."""
    outcome = judge_replay(replayed(scenario, plan), Display(scenario, barrels, scenario.start is not None))
    write_page(plan_page(scenario, plan, outcome, barrels), path)
    return outcome


def whatif_report(
    scenario: Scenario, plan: Plan, result: WhatIf, path: PathLike, *, barrels: bool = False
) -> None:
    """Write the page of a what-if or, where it has no disturbances, of the critical tasks."""
    write_page(whatif_page(scenario, plan, result, barrels), path)


def risk_report(
    scenario: Scenario, plan: Plan, result: Risk, path: PathLike, *, barrels: bool = False
) -> None:
    """Write the page of a risk study."""
    write_page(risk_page(scenario, plan, result, barrels), path)


def compare_report(scenario: Scenario, result: Comparison, path: PathLike, *, barrels: bool = False) -> None:
    """Write the page of a comparison."""
    write_page(compare_page(scenario, result, barrels), path)


def sweep_report(scenario: Scenario, result: Sweep, path: PathLike) -> None:
    """Write the page of a sweep."""
    write_page(sweep_page(scenario, result), path)


def robust_report(scenario: Scenario, result: Robustness, path: PathLike, *, barrels: bool = False) -> None:
    """Write the page of cost against risk."""
    write_page(robust_page(scenario, result, barrels), path)
