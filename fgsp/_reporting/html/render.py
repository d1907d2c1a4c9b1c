"""A page as one HTML file that needs no network."""

import json
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from fgsp import __version__
from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._model.display import Display, date_of
from fgsp._reporting import words
from fgsp._reporting.charts.style import WIDTH_PX
from fgsp._reporting.html.blocks import Chart, Json, Page
from fgsp._reporting.tables.table import Table


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fgsp._reporting.html", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_function"] = lambda value, **_: json.dumps(
        value, separators=(",", ":"), allow_nan=False
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["css"] = lambda text: "".join(f"\\{ord(letter):06x}" for letter in text)
    environment.filters["figure"] = _figure
    return environment


def _figure(chart: Chart) -> Json:
    """What the page's script draws."""
    return {
        "data": chart.data,
        "layout": chart.layout,
        "fluid": chart.fluid,
        "narrow": chart.narrow and _figure(chart.narrow),
    }


def table_html(table: Table) -> str:
    return _environment().from_string('{% from "table.html" import table %}{{ table(it) }}').render(it=table)


def write_page(page: Page, path: PathLike) -> None:
    html = (
        _environment()
        .get_template("page.html")
        .render(
            page=page,
            facts=_facts(page.display),
            scenario=page.display.scenario,
            sections=[section for section in page.sections if section.blocks],
            plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
            width=WIDTH_PX,
            version=__version__,
        )
    )
    write_atomic(path, html)


def _facts(display: Display) -> list[str]:
    """The period first."""
    scenario = display.scenario
    length = (
        f"{scenario.horizon_h:,g} h"
        if scenario.horizon_h % 24
        else words.count(int(scenario.horizon_h / 24), "day")
    )
    found = [length]
    start, end = date_of(scenario, 0), date_of(scenario, scenario.horizon_h)
    if start and end:
        zone = scenario.timezone or start.tzname()
        clock = f"times in {zone}" if display.dates else f"hour 0 is {start:%H:%M} in {zone}"
        found = [f"{start.day} {start:%b %Y} to {end.day} {end:%b %Y} ({length}), {clock}"]
    found.append(f"{words.count(len(scenario.fpsos), 'FPSO')}, {words.count(len(scenario.ports), 'port')}")
    return [*found, f"{scenario.rules} rules"]
