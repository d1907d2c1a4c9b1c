"""The files that a study writes: its table, its page and its plans."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fgsp._cli import saving
from fgsp._cli.common import JsonFlag
from fgsp._cli.csv_options import SemicolonsFlag
from fgsp._cli.study_options import CsvOption, ReportOption, SaveDirOption
from fgsp._model.errors import InputError, plain

if TYPE_CHECKING:
    from fgsp._model.display import Display
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario
    from fgsp._reporting.html.blocks import Page
    from fgsp._reporting.html.pages import Study
    from fgsp._reporting.tables.table import Table
    from fgsp._studies.kpis import Kpis


def check_page(path: Path, *inputs: Path) -> None:
    from fgsp._reporting.html.pages import check_page_path

    check_page_path(path)
    saving.check_output(path, *inputs)


def save_page(path: Path, page: Page) -> None:
    from fgsp._reporting.html.render import write_page

    if saved := saving.save(path, lambda to: write_page(page, to), "the page"):
        print(plain(f"Wrote {saved}."), file=sys.stderr)


def save_study_page(path: Path, display: Display, result: Study, plan: Plan | None = None) -> None:
    from fgsp._reporting.html.pages import study_page

    save_page(path, study_page(display, result, plan))


@dataclass(frozen=True)
class Outputs:
    """A block of options: what compare, sweep or robust was asked to write."""

    csv: CsvOption = None
    report: ReportOption = None
    save_dir: SaveDirOption = None
    semicolons: SemicolonsFlag = None
    as_json: JsonFlag = False

    def check(self, *inputs: Path) -> None:
        """Refuse before a long run what would fail after it."""
        from fgsp._io.formats.atomic import check_writable
        from fgsp._studies.jobs import made

        if self.csv and self.report and self.csv.resolve() == self.report.resolve():
            raise InputError(f"--csv and --report both name {self.csv}; give each its own file.")
        if self.save_dir:
            check_writable(made(self.save_dir) / "plan.json")
        if self.csv:
            saving.check_output(self.csv, *inputs)
        if self.report:
            check_page(self.report, *inputs)

    def save(self, display: Display, result: Study, table: Table, plans: Mapping[str, Kpis | None]) -> None:
        from fgsp._io.formats.atomic import write_atomic
        from fgsp._reporting.tables.export import to_csv

        for name, figures in plans.items():
            if self.save_dir and figures:
                stem = name.replace("_", "-").replace(" ", "-")
                self.save_plan(figures.plan, self.save_dir / f"{stem}.json", display.scenario)
        if self.csv:
            text = to_csv(table, self.semicolons)
            saving.save(
                self.csv,
                lambda to: write_atomic(to, text),
                "the table",
                text=lambda: text,
                as_json=self.as_json,
            )
        if self.report:
            save_study_page(self.report, display, result)

    def save_plan(self, plan: Plan, path: Path, scenario: Scenario) -> Path | None:
        return saving.save_plan(plan, path, scenario, semicolons=self.semicolons, as_json=self.as_json)
