"""Write a plan, or a study of it, as one HTML file that works offline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fgsp._auditing.carbon.statement import statement_of
from fgsp._auditing.outcome import Audit
from fgsp._auditing.replay import judge_replay, replayed
from fgsp._io.formats.atomic import PathLike, check_writable
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._reporting.charts.timeline import Timeline, page_display
from fgsp._reporting.html import studies
from fgsp._reporting.html.blocks import Page
from fgsp._reporting.html.plan import plan_page
from fgsp._reporting.html.render import write_page
from fgsp._reporting.html.risk import risk_page
from fgsp._reporting.html.whatif import whatif_page
from fgsp._studies.risk.outcome import Risk
from fgsp._studies.whatif.outcome import CriticalTask, WhatIf
from fgsp._studies.whatif.study import compared

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Comparison
    from fgsp._studies.robust import Robustness
    from fgsp._studies.sweep import Sweep

    Study = WhatIf | Sequence[CriticalTask] | Risk | Comparison | Sweep | Robustness


def check_page_path(path: PathLike) -> None:
    """Refuse, before any work is done, a path that cannot or should not take a page."""
    check_writable(path)
    if Path(path).suffix.lower() not in (".html", ".htm", ""):
        raise InputError(f"{path}: a report is an HTML page; name it {Path(path).with_suffix('.html')}.")


def report(
    scenario: Scenario, plan: Plan, path: PathLike, *, barrels: bool | None = None, dates: bool | None = None
) -> Audit:
    """Audit the plan, write its page whatever the verdict, and return the audit.

    Volumes are as the scenario has them, and times are dates if it has a start, unless it or you say not.
    """
    page, outcome = audited_page(page_display(scenario, barrels, dates), plan)
    write_page(page, path)
    return outcome


def study_report(
    scenario: Scenario,
    result: Study,
    path: PathLike,
    *,
    plan: Plan | None = None,
    barrels: bool | None = None,
    dates: bool | None = None,
) -> None:
    """Write the page of what `whatif`, `critical_tasks`, `risk`, `compare`, `sweep` or `robust` returned.

    The first three need the `plan` that they were given.
    """
    check_page_path(path)
    # The notes of the last three were worded as the scenario has it, and their pages show no other time.
    shown = page_display if isinstance(result, Risk | WhatIf | Sequence) else Display.of
    write_page(study_page(shown(scenario, barrels, dates), result, plan), path)


def _timeline(display: Display, plan: Plan, *audits: Audit) -> Timeline:
    return Timeline.of(display.scenario, *audits, plan=plan, dates=display.dates)


def audited_page(display: Display, plan: Plan) -> tuple[Page, Audit]:
    run = replayed(display.scenario, plan)
    outcome = judge_replay(run, display)
    return plan_page(_timeline(display, plan, outcome), outcome, statement_of(run, outcome)), outcome


def study_page(display: Display, result: Study, plan: Plan | None = None) -> Page:
    if not isinstance(result, Risk | WhatIf | Sequence):
        return studies.page_of(display, result)
    if plan is None:
        raise InputError("this page also shows the plan that was studied; give it as plan=.")
    if isinstance(result, Risk):
        return risk_page(_timeline(display, plan, result.planned), result)
    added, tasks = (
        (result.disturbances, result.critical_tasks) if isinstance(result, WhatIf) else ((), result)
    )
    # Replayed again, so that its messages are in the page's units.
    whatif = replace(compared(display, plan, added), critical_tasks=tuple(tasks))
    return whatif_page(_timeline(display, plan, whatif.planned, whatif.outcome), whatif)
