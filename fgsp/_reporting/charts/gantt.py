"""A Gantt chart of any rows: how each kind of bar looks, and the split into printable pieces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fgsp._reporting.charts import captions, style
from fgsp._reporting.charts.captions import Caption
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Chart, Json, Key

PRINTABLE_PX = 700
_RIGHT_PX, _NARROW_RIGHT_PX = 24, 14
_LINE_PX, _STRIP_PX = 13, 6  # a line of captions; the strip that shows the plan


class Look(NamedTuple):
    key: Key
    height: float  # as a share of the row's bar height


LAYCAN = Key("Laycan", style.LILAC)
# In drawing order. Height and hatching tell the kinds apart in greyscale too.
LOOKS = {
    "closed": Look(Key("Closed", style.PALE, "barred"), 1.15),
    "off hire": Look(Key("Off hire", style.PALE, "barred"), 1.15),
    "laycan": Look(LAYCAN, 1.3),
    "ballast": Look(Key("In ballast", style.SKY, "bar"), 0.4),
    "laden": Look(Key("Laden", style.NAVY, "bar"), 0.4),
    "waiting": Look(Key("Waiting", style.YELLOW, "hatched"), 0.6),
    "mooring": Look(Key("Mooring", style.SILVER), 1),
    "loading": Look(Key("Lift", style.GRADES[0]), 1),
    "discharging": Look(Key("Discharge", style.MINT), 1),
    "queuing": Look(Key("Waiting", style.YELLOW, "hatched"), 0.4),  # over the ship that has the berth
    "lost": Look(Key("Shut in or run dry", style.RED, "bar"), 0.35),
}
NO_OIL = Key("In ballast", style.SILVER, "bar")  # by grade, where blue would pass for one


class Bar(NamedTuple):
    kind: str
    from_h: float
    to_h: float
    hover: str
    by_grade: Key | None = None  # how it looks when the colours follow the grade


class Mark(NamedTuple):
    hour: float
    text: str


@dataclass
class Lane:
    name: str
    bars: list[Bar] = field(default_factory=list)
    planned: list[Bar] = field(default_factory=list)  # drawn as a strip beneath
    captions: list[Caption] = field(default_factory=list)
    faults: list[Mark] = field(default_factory=list)


class _Rows(NamedTuple):
    """The heights in a row, in pixels."""

    line: float  # of captions, above and again below
    bar: float
    strip: float

    @classmethod
    def of(cls, lanes: Sequence[Lane]) -> "_Rows":
        lined = any(caption.position in ("above", "below") for lane in lanes for caption in lane.captions)
        strip = _STRIP_PX * any(lane.planned for lane in lanes)
        return cls(_LINE_PX + 2 if lined else 3, 18 if len(lanes) <= 24 else 14, strip)

    @property
    def total(self) -> float:
        return 2 * self.line + self.bar + self.strip

    def y(self, position: str) -> float:
        """From the middle of the row, in rows."""
        foot = self.line + self.bar
        from_top = {
            "above": self.line - _LINE_PX / 2 - 1,
            "fault": self.line,  # clear of the volume, whose first digit it would hide
            "strip": foot + self.strip / 2 + 1,
            "below": foot + self.strip + _LINE_PX / 2 + 1,
        }
        return from_top.get(position, foot - self.bar / 2) / self.total - 0.5


def keys(lanes: Sequence[Lane], by_grade: bool = False) -> list[Key]:
    order = {kind: rank for rank, kind in enumerate(LOOKS)}
    bars = sorted((bar for lane in lanes for bar in (*lane.bars, *lane.planned)), key=lambda b: order[b.kind])
    found = list(dict.fromkeys((by_grade and bar.by_grade) or LOOKS[bar.kind].key for bar in bars))
    if any(lane.faults for lane in lanes):
        found.append(Key("Rule broken", style.RED, "cross"))
    return [*found, Key("Horizon", style.INK, "dashed")]


def in_pieces(description: str, timeline: Timeline, lanes: Sequence[Lane]) -> list[Chart]:
    """As many charts as it takes for each to fit a sheet of paper."""
    if not lanes:
        return []
    rows = _Rows.of(lanes)
    size = math.ceil(len(lanes) / math.ceil(len(lanes) * rows.total / PRINTABLE_PX))
    return [
        _chart(description, timeline, lanes[n : n + size], rows, False) for n in range(0, len(lanes), size)
    ]


def whole(description: str, timeline: Timeline, lanes: Sequence[Lane], by_grade: bool) -> Chart:
    return _chart(description, timeline, lanes, _Rows.of(lanes), by_grade)


def _chart(description: str, timeline: Timeline, lanes: Sequence[Lane], rows: _Rows, by_grade: bool) -> Chart:
    names = [lane.name for lane in lanes]

    def layout(narrow: bool) -> Json:
        right, left = (
            (_NARROW_RIGHT_PX, style.NARROW_NAME_PX + 8) if narrow else (_RIGHT_PX, timeline.left_px)
        )
        return style.layout(
            style.NARROW_PX if narrow else style.WIDTH_PX,
            max(len(lanes), 1) * max(rows.total, 27 * narrow) + 28,
            (22, right, 6, left),
            xaxis=timeline.axis(side="top", nticks=5 if narrow else 12),
            yaxis=style.name_axis(names, narrow),
            barmode="overlay",
            shapes=[*_stripes(len(lanes)), timeline.horizon_line()],
        )

    data = [*_bar_traces(timeline, lanes, rows, by_grade), *_text_traces(timeline, lanes, rows)]
    data = data or [{"type": "scatter", "x": [], "y": []}]  # Plotly leaves out an axis that no trace uses
    narrow = Chart(description, [], layout(True))
    return Chart(description, data, layout(False), timed=True, narrow=narrow, keys=keys(lanes, by_grade))


def _stripes(rows: int) -> list[Json]:
    stripe = {"type": "rect", "xref": "x domain", "x0": 0, "x1": 1, "layer": "below", "line": {"width": 0}}
    shade = {"fillcolor": "rgba(20,60,100,0.045)"}
    return [stripe | shade | {"y0": row - 0.5, "y1": row + 0.5} for row in range(0, rows, 2)]


def _bar_traces(timeline: Timeline, lanes: Sequence[Lane], rows: _Rows, by_grade: bool) -> list[Json]:
    traces = []
    for kind, look in LOOKS.items():
        made = [
            (n + rows.y("bar"), bar) for n, lane in enumerate(lanes) for bar in lane.bars if bar.kind == kind
        ]
        meant = [
            (n + rows.y("strip"), b) for n, lane in enumerate(lanes) for b in lane.planned if b.kind == kind
        ]
        for bars, px, opacity in ((made, rows.bar * look.height, 1), (meant, _STRIP_PX - 1, 0.6)):
            if bars:
                size = {"width": px / rows.total, "opacity": opacity}
                traces.append(_bars(timeline, look.key, bars, by_grade) | size)
    return traces


def _bars(timeline: Timeline, key: Key, bars: list[tuple[float, Bar]], by_grade: bool) -> Json:
    # Without an outline, a transfer that takes no time would not show.
    marker = style.fill(key) | {"line": {"color": key.colour, "width": 0.6}}
    if key == LAYCAN:  # they may overlap
        marker = {"color": style.faded(key.colour, 0.6), "line": {"color": "#a48fcb", "width": 0.8}}
    trace: Json = {
        "type": "bar",
        "name": key.label,
        "orientation": "h",
        "base": [timeline.x(bar.from_h) for _, bar in bars],
        "x": [timeline.length(bar.from_h, bar.to_h) for _, bar in bars],
        "y": [round(y, 3) for y, _ in bars],
        "marker": marker,
        "hovertext": [bar.hover for _, bar in bars],
        "hoverinfo": "text",
    }
    if any(bar.by_grade for _, bar in bars):
        colours = [(bar.by_grade or key).colour for _, bar in bars]
        graded = {"color": colours, "line": {"color": colours, "width": 0.6}}
        trace |= {"marker": graded} if by_grade else {"meta": {"byGrade": graded}}
    return trace


def _text_traces(timeline: Timeline, lanes: Sequence[Lane], rows: _Rows) -> list[Json]:
    plot_px, traces = style.WIDTH_PX - timeline.left_px - _RIGHT_PX, []
    placed = [(n + rows.y(c.position), c) for n, lane in enumerate(lanes) for c in lane.captions]
    for centred in (True, False):
        if some := [(y, caption) for y, caption in placed if (caption.position == "inside") == centred]:
            traces.append(captions.trace(timeline, some, centred, plot_px))
    if faults := [(n + rows.y("fault"), mark) for n, lane in enumerate(lanes) for mark in lane.faults]:
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": [timeline.x(mark.hour) for _, mark in faults],
                "y": [y for y, _ in faults],
                "marker": {
                    "symbol": "x",
                    "size": 10,
                    "color": style.RED,
                    "line": {"color": "white", "width": 1},
                },
                "hovertext": [mark.text for _, mark in faults],
                "hoverinfo": "text",
            }
        )
    return traces
