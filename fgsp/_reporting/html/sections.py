"""The sections that several pages have."""

from collections.abc import Iterable, Sequence

from fgsp._auditing.outcome import Audit
from fgsp._model.disturbance import Disturbance
from fgsp._reporting.charts import gantt, lanes, stocks, style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Chart, Items, Panels, Row, Section

_STRIPS = "A pale strip shows the plan, where the outcome differs."


def in_pairs(title: str, charts: Sequence[Chart], lead: str = "") -> Section:
    return Section(
        title, [Row(charts[n : n + 2]) for n in range(0, len(charts), 2)], lead, style.legend(charts)
    )


def in_panels(title: str, panels: Panels, lead: str) -> Section:
    return Section(title, [panels] if panels.charts else [], lead, style.legend(panels.charts))


def notes(said: Iterable[str], title: str = "Notes") -> Section:
    items = [(text, ()) for text in said]
    return Section(title, [Items(items)] if items else [])


def _gantt(title: str, timeline: Timeline, rows: Sequence[gantt.Lane], lead: str) -> Section:
    keys, grade_keys = gantt.keys(rows), gantt.keys(rows, by_grade=True)
    charts = gantt.in_pieces(f"Gantt chart: {title}", timeline, rows)
    return Section(title, charts, lead, keys, grade_keys if grade_keys != keys else ())


def ships(timeline: Timeline, audit: Audit, planned: Audit | None = None) -> Section:
    lead = _STRIPS if planned else f"Volumes in {timeline.display.volume_unit}."
    return _gantt("Ships", timeline, lanes.by_ship(timeline, audit, planned), lead)


def berths(
    timeline: Timeline, audit: Audit, disturbances: Sequence[Disturbance], planned: Audit | None = None
) -> Section:
    rows = lanes.by_berth(timeline, audit, disturbances, planned)
    return _gantt("Berths", timeline, rows, _STRIPS if planned else "")


def stock(timeline: Timeline, audit: Audit, planned: Audit | None = None) -> Section:
    lead = f"In {timeline.display.volume_unit}. The margin is the least time left to tank-top at a lift."
    if cover_h := timeline.scenario.end_cover_h:
        lead += f" FPSOs must last {cover_h:g} h past the dotted horizon."
    return in_panels("Stocks", stocks.stocks(timeline, audit, planned), lead)
