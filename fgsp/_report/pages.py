"""Write a plan, or a study of it, as one HTML file that works offline."""

from pathlib import Path

from fgsp._audit.outcome import Audit
from fgsp._audit.replay import judged, replayed
from fgsp._files.atomic import PathLike, check_writable
from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._report.compare_page import compare_page
from fgsp._report.plan_page import plan_page
from fgsp._report.render import write_page
from fgsp._report.sweep_page import sweep_page
from fgsp._studies.compare import Comparison
from fgsp._studies.sweep import Sweep


def check_page_path(path: PathLike) -> None:
    """Refuse, before any work is done, a path that cannot or should not take a page."""
    check_writable(path)
    if Path(path).suffix.lower() not in (".html", ".htm", ""):
        raise InputError(f"{path}: a report is an HTML page; name it {Path(path).with_suffix('.html')}.")


def report(scenario: Scenario, plan: Plan, path: PathLike, *, barrels: bool = False) -> Audit:
    """Audit the plan, write its page whatever the verdict, and return the audit."""
    outcome = judged(replayed(scenario, plan), Display(scenario, barrels))
    write_page(plan_page(scenario, plan, outcome, barrels), path)
    return outcome


def compare_report(scenario: Scenario, result: Comparison, path: PathLike) -> None:
    """Write the page of a comparison."""
    write_page(compare_page(scenario, result), path)


def sweep_report(scenario: Scenario, result: Sweep, path: PathLike) -> None:
    """Write the page of a sweep."""
    write_page(sweep_page(scenario, result), path)
