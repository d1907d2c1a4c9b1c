"""A Gantt chart of any rows: how each kind of bar looks, and the split into printable pieces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fgsp._reporting.charts import style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Chart, Json, Key

PRINTABLE_PX = 700
LABEL_PX = 10


class Look(NamedTuple):
    key: Key
    height: float  # as a share of the row's bar height
    ink: str = style.INK


# In drawing order. Height and hatching tell the kinds apart in greyscale too.
LOOKS = {
    "closed": Look(Key("Closed", style.PALE, "barred"), 1.15),
    "off hire": Look(Key("Off hire", style.PALE, "barred"), 1.15),
    "ballast": Look(Key("In ballast", style.SKY, "bar"), 0.45),
    "laden": Look(Key("Laden", style.NAVY, "bar"), 0.45),
    "waiting": Look(Key("Waiting", style.YELLOW, "hatched"), 0.7),
    "mooring": Look(Key("Mooring", style.SILVER), 1),
    "loading": Look(Key("Pumping: lift", style.ORANGE), 1),
    "discharging": Look(Key("Pumping: discharge", style.GREEN), 1, "white"),
    "queuing": Look(Key("Waiting", style.YELLOW, "hatched"), 0.4),  # over the ship that has the berth
    "lost": Look(Key("Shut in or run dry", style.RED, "bar"), 0.35),
}


class Bar(NamedTuple):
    kind: str
    from_h: float
    to_h: float
    hover: str
    inside: str = ""


class Mark(NamedTuple):
    hour: float
    text: str


@dataclass
class Lane:
    name: str
    bars: list[Bar] = field(default_factory=list)
    planned: list[Bar] = field(default_factory=list)  # drawn as a strip beneath
    labels: list[Mark] = field(default_factory=list)
    faults: list[Mark] = field(default_factory=list)


def px_per_h(timeline: Timeline) -> float:
    return (style.WIDTH_PX - timeline.left_px - 24) / timeline.end_h


def keys(lanes: Sequence[Lane]) -> list[Key]:
    kinds = {bar.kind for lane in lanes for bar in (*lane.bars, *lane.planned)}
    found = list(dict.fromkeys(look.key for kind, look in LOOKS.items() if kind in kinds))
    if any(lane.faults for lane in lanes):
        found.append(Key("Rule broken", style.RED, "cross"))
    return [*found, Key("Horizon", style.INK, "dashed")]


def gantt(
    description: str, timeline: Timeline, lanes: Sequence[Lane], row_px: float, labels_above: bool = False
) -> list[Chart]:
    """As many charts as it takes for each to fit a sheet of paper."""
    if not lanes:
        return []
    size = math.ceil(len(lanes) / math.ceil(len(lanes) * row_px / PRINTABLE_PX))
    charts = []
    for first in range(0, len(lanes), size):
        piece = lanes[first : first + size]
        layout = style.layout(
            style.WIDTH_PX,
            len(piece) * row_px + 28,
            (22, 24, 6, timeline.left_px),
            xaxis=timeline.axis(side="top", nticks=14 if timeline.end_h > 168 else 10),
            yaxis=style.name_axis([lane.name for lane in piece]),
            barmode="overlay",
            shapes=[*_stripes(len(piece)), timeline.horizon_line()],
        )
        charts.append(Chart(description, _traces(timeline, piece, labels_above), layout, timed=True))
    return charts


def _stripes(rows: int) -> list[Json]:
    stripe = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "line": {"width": 0}}
    shade = {"fillcolor": "rgba(20,60,100,0.04)"}
    return [stripe | shade | {"y0": row - 0.5, "y1": row + 0.5} for row in range(0, rows, 2)]


def _traces(timeline: Timeline, lanes: Sequence[Lane], labels_above: bool) -> list[Json]:
    top, bottom = (-0.1, 0.42) if labels_above else (-0.37, 0.37)
    strip = 0.22 if any(lane.planned for lane in lanes) else 0
    middle, height = (top + bottom - strip) / 2, bottom - strip - top
    traces = []
    for kind, look in LOOKS.items():
        if bars := [(row + middle, b) for row, lane in enumerate(lanes) for b in lane.bars if b.kind == kind]:
            traces.append(_bars(timeline, look, bars, height * look.height))
        below = [(row + bottom - 0.05, b) for row, lane in enumerate(lanes) for b in lane.planned]
        if bars := [(y, bar) for y, bar in below if bar.kind == kind]:
            traces.append(_bars(timeline, look, bars, 0.16) | {"opacity": 0.6})
    rise = -0.27 if labels_above else middle
    if labels := [(row + rise, mark) for row, lane in enumerate(lanes) for mark in lane.labels]:
        texts = {"text": [style.literal(mark.text) for _, mark in labels], "textfont": {"size": LABEL_PX}}
        look_of_text = {"mode": "text", "textposition": "middle right", "hoverinfo": "skip"}
        traces.append(_points(timeline, labels) | texts | look_of_text)
    if faults := [(row + middle, mark) for row, lane in enumerate(lanes) for mark in lane.faults]:
        marker = {"symbol": "x", "size": 11, "color": style.RED, "line": {"color": "white", "width": 1}}
        told = {"hovertext": [mark.text for _, mark in faults], "hoverinfo": "text"}
        traces.append(_points(timeline, faults) | told | {"mode": "markers", "marker": marker})
    # Plotly leaves out an axis that no trace uses.
    return traces or [{"type": "scatter", "x": [], "y": []}]


def _points(timeline: Timeline, marks: list[tuple[float, Mark]]) -> Json:
    return {"type": "scatter", "x": [timeline.x(m.hour) for _, m in marks], "y": [y for y, _ in marks]}


def _bars(timeline: Timeline, look: Look, bars: list[tuple[float, Bar]], height: float) -> Json:
    # Without an outline, a transfer that takes no time would not show.
    marker = style.fill(look.key) | {"line": {"color": look.key.colour, "width": 0.6}}
    trace = {
        "type": "bar",
        "name": look.key.label,
        "orientation": "h",
        "base": [timeline.x(bar.from_h) for _, bar in bars],
        "x": [timeline.length(bar.from_h, bar.to_h) for _, bar in bars],
        "y": [round(y, 3) for y, _ in bars],
        "width": height,
        "marker": marker,
        "hovertext": [bar.hover for _, bar in bars],
        "hoverinfo": "text",
    }
    if not any(bar.inside for _, bar in bars):
        return trace
    return trace | {
        "text": [bar.inside for _, bar in bars],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "constraintext": "none",
        "textangle": 0,
        "textfont": {"size": LABEL_PX, "color": look.ink},
    }
