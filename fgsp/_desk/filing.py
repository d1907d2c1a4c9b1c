"""The files of a new revision."""

import io
from collections.abc import Iterator, Sequence
from datetime import timedelta
from math import isnan
from pathlib import Path

from rich.console import Console

from fgsp._desk import revision as names
from fgsp._desk.contents import Contents
from fgsp._desk.revision import Revision, record_of
from fgsp._io.actuals import save_actuals
from fgsp._io.forecasts import Forecast
from fgsp._io.formats.atomic import write_atomic
from fgsp._io.formats.csv_out import write_csv
from fgsp._io.formats.documents import json_text
from fgsp._io.news_sheet import moment_cell
from fgsp._io.scenarios import save
from fgsp._model.display import Display, zone_of
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import Change
from fgsp._reporting.notices.issue import notices
from fgsp._reporting.schedule import save_plan
from fgsp._reporting.tables import operations as tables

_SUMMARY_WIDTH = 120


def write_revision(folder: Path, revision: Revision, contents: Contents, last_sent: Revision | None) -> None:
    """The notices tell what has changed since `last_sent`."""
    scenario, plan = contents.scenario, contents.plan
    save(scenario, folder / revision.scenario_file, keeping=contents.source)
    save_plan(plan, folder / names.PLAN, scenario)
    save_plan(plan, folder / names.SCHEDULE, scenario)
    if contents.news is not None:
        save_actuals(contents.news, folder / names.NEWS, scenario)
    if contents.forecasts:
        header = ["File", "FPSO", "Point", "Time (UTC)", "Hs (m)"]
        write_csv(folder / names.FORECAST, header, _forecast_rows(scenario, contents.forecasts))
    if contents.changes is not None:
        _write_changes(folder / names.CHANGES, scenario, contents.changes)
    notices(
        scenario,
        plan,
        folder / names.NOTICES,
        since=(last_sent.scenario, last_sent.plan) if last_sent else None,
        elapsed_h=revision.hour - last_sent.hour if last_sent else 0,
        revision=revision.number,
    )
    text = io.StringIO()
    contents.show(Console(file=text, width=_SUMMARY_WIDTH, color_system=None, markup=False, emoji=False))
    write_atomic(folder / names.SUMMARY, text.getvalue())
    write_atomic(folder / names.RECORD, json_text(record_of(revision)))


def _write_changes(path: Path, scenario: Scenario, changes: Sequence[Change]) -> None:
    display = Display.of(scenario)
    starts = f"Starts ({zone_of(scenario) if scenario.start else 'h'})"
    header = ["Ship", "Place", "Cargo", starts, f"Volume ({'bbl' if display.barrels else 'm3'})", "Change"]
    rows = []
    for row in tables.changes(display, changes).rows:
        figures = [moment_cell(scenario, row["start_h"]), round(display.in_unit(row["volume_m3"]))]
        rows.append([row["ship"], row["place"], row["cargo"], *figures, row["change"]])
    write_csv(path, header, rows)


def _forecast_rows(scenario: Scenario, forecasts: Sequence[Forecast]) -> Iterator[list[object]]:
    """The heights from the scenario's start to its end of cover."""
    assert scenario.start is not None
    end = scenario.start + timedelta(hours=scenario.horizon_h + scenario.end_cover_h)
    for forecast in forecasts:
        step = timedelta(hours=forecast.waves.step_h)
        about = [Path(forecast.source).name, forecast.place, " ".join(map(str, forecast.point or ()))]
        for index, height_m in enumerate(forecast.waves.height_m.tolist()):
            time = forecast.waves.start + index * step
            if scenario.start - step < time < end and not isnan(height_m):
                yield [*about, time.replace(tzinfo=None), round(height_m, 2)]
