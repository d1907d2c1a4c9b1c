"""The map of the voyages, with a close-up where FPSOs crowd."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from fgsp._audit.outcome import Audit
from fgsp._report import labels, style, words
from fgsp._report.blocks import Block, Chart, Json, Key, Note, Row, Section, Table
from fgsp._report.positions import Point, Positions, positions
from fgsp._report.timeline import Timeline

MARGIN_PX = (26, 2, 22, 52)
SEA = "#f2f8fc"


@dataclass(frozen=True)
class Window:
    """The stretch of sea that a chart shows, at one scale in both directions."""

    west: float
    south: float
    px_per_nm: float
    frame: Point  # pixels

    @classmethod
    def around(cls, points: Collection[Point], frame: Point, pad_px: float) -> "Window":
        (west, east), (south, north) = ((min(v), max(v)) for v in zip(*points, strict=True))
        scale = min((frame[0] - 2 * pad_px) / max(east - west, 1), (frame[1] - 70) / max(north - south, 1))
        return cls((west + east - frame[0] / scale) / 2, (south + north - frame[1] / scale) / 2, scale, frame)

    def px(self, point: Point) -> Point:
        return (point[0] - self.west) * self.px_per_nm, (point[1] - self.south) * self.px_per_nm

    def corners(self) -> tuple[Point, Point]:
        width, height = (px / self.px_per_nm for px in self.frame)
        return (self.west, self.south), (self.west + width, self.south + height)

    def shows(self, point: Point) -> bool:
        return all(0 <= px <= side for px, side in zip(self.px(point), self.frame, strict=True))


def map_section(timeline: Timeline, audit: Audit) -> Section:
    where = positions(timeline.scenario)
    few = len(where.at) <= 16
    height = 240 if len(where.at) <= 3 else 440 if len(where.at) <= 10 else 620
    whole = Window.around(where.at.values(), _frame(style.HALF_PX if few else style.WIDTH_PX, height), 70)
    blocks: list[Block]
    if crowd := _crowd(where, whole):
        frame = _frame(style.HALF_PX, height)
        whole = Window.around(where.at.values(), frame, 60)
        close = Window.around([where.at[name] for name in crowd], frame, 85)
        rest = [name for name in where.at if name not in crowd]
        overview, left = _chart(timeline, audit, where, whole, rest, "All voyages", close)
        inside = [name for name, point in where.at.items() if close.shows(point)]
        detail, right = _chart(timeline, audit, where, close, inside, "Close-up of the box")
        blocks, unnamed = [Row([overview, detail])], (left - set(inside)) | (right - (set(rest) - left))
    else:
        overview, unnamed = _chart(timeline, audit, where, whole, list(where.at), "All voyages")
        blocks = [Row([overview, _traffic_table(timeline, audit)]) if few else overview]
    if unnamed:
        blocks.append(Note(f"{words.count(len(unnamed), 'name')} had no room; point at a place to see it."))
    lead = "Legs are drawn straight, thicker the more often they are sailed."
    if where.kind == "sketch":
        lead = "A sketch from the distances, since positions are missing: directions mean nothing."
    keys = [
        Key("FPSO, sized by oil lifted", style.ORANGE, "dot"),
        Key("Port", style.GREEN, "square"),
        Key("Laden", style.NAVY, "line"),
        Key("In ballast", style.BLUE, "dashed"),
    ]
    return Section("Voyages", blocks, lead, keys)


def _frame(width: float, height: float) -> Point:
    return width - MARGIN_PX[1] - MARGIN_PX[3], height - MARGIN_PX[0] - MARGIN_PX[2]


def _crowd(where: Positions, whole: Window) -> list[str]:
    """The places in the most crowded part of the map, if a close-up of it would help."""
    px = {name: whole.px(point) for name, point in where.at.items()}
    jammed = [a for a in px.values() if sum(math.dist(a, b) < 22 for b in px.values()) > 2]
    groups = ([name for name, b in px.items() if math.dist(a, b) < whole.frame[1] / 6] for a in jammed)
    crowd = max(groups, key=len, default=[])
    return crowd if len(crowd) >= max(5, len(px) / 4) else []


def _chart(
    timeline: Timeline,
    audit: Audit,
    where: Positions,
    window: Window,
    named: Sequence[str],
    title: str,
    box: Window | None = None,
) -> tuple[Chart, set[str]]:
    """The chart, drawn in pixels, and the names that found no room on it."""
    px = {name: window.px(point) for name, point in where.at.items()}
    ports = {port.name for port in timeline.scenario.ports}
    # Ports first, then the most hemmed in.
    named = sorted(named, key=lambda a: (a not in ports, -sum(math.dist(px[a], b) < 40 for b in px.values())))
    pull = dict.fromkeys(px, 0.0)  # to the east, by the legs that meet there; a name goes on the other side
    for call in audit.calls:
        east = px[call.origin][0] - px[call.place][0]
        pull[call.place] += east
        pull[call.origin] -= east
    texts = [labels.Label(style.shorten(name, 190), px[name], -1 if pull[name] > 0 else 1) for name in named]
    scale_bar, scale_text = _scale_bar(window)
    boxes = labels.place_labels(texts, list(px.values()), window.frame, [(0, 0, 130, 30)])
    placed = [(text, point, found) for (text, point, _), found in zip(texts, boxes, strict=True) if found]
    shapes = [scale_bar]
    if box:
        (x0, y0), (x1, y1) = map(window.px, box.corners())
        shapes.append({"type": "rect", "x0": x0, "y0": y0, "x1": x1, "y1": y1, "line": {"width": 1}})
    layout = style.layout(
        window.frame[0] + MARGIN_PX[1] + MARGIN_PX[3],
        window.frame[1] + MARGIN_PX[0] + MARGIN_PX[2],
        MARGIN_PX,
        title=style.heading(title),
        xaxis=_graticule(where, window, 0),
        yaxis=_graticule(where, window, 1),
        plot_bgcolor=SEA,
        shapes=shapes,
        annotations=[scale_text, *(_label(text, found) for text, _, found in placed)],
    )
    leaders = [(point, labels.nearest(point, found)) for _, point, found in placed]
    leaders = [ends for ends in leaders if math.dist(*ends) > 11]
    data = [*_legs(audit, px), _lines(leaders, color=style.INK, width=0.7), _places(timeline, audit, px)]
    unnamed = {name for name, found in zip(named, boxes, strict=True) if not found}
    return Chart(f"Map of the voyages. {title}".strip(), data, layout), unnamed


def _label(text: str, box: labels.Box) -> Json:
    middle = {
        "x": (box[0] + box[2]) / 2,
        "y": (box[1] + box[3]) / 2,
        "xanchor": "center",
        "yanchor": "middle",
    }
    look = {"font": {"size": labels.SIZE_PX}, "bgcolor": f"{SEA}d9", "borderpad": 0, "borderwidth": 0}
    return middle | look | {"text": style.literal(text), "showarrow": False}


def _lines(segments: Sequence[tuple[Point, Point]], **look: object) -> Json:
    x, y = ([v for a, b in segments for v in (round(a[n], 1), round(b[n], 1), None)] for n in (0, 1))
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": look, "hoverinfo": "skip"}


def _legs(audit: Audit, px: dict[str, Point]) -> list[Json]:
    laden = {(activity.ship, activity.call) for activity in audit.activities if activity.kind == "laden"}
    sailed = Counter(
        (c.origin, c.place, (c.ship, c.call) in laden) for c in audit.calls if c.origin != c.place
    )
    groups: dict[tuple[bool, int], list[tuple[Point, Point]]] = {}
    for (origin, place, with_cargo), times in sailed.items():
        groups.setdefault((with_cargo, times.bit_length()), []).append(_to_starboard(px[origin], px[place]))
    thinnest, opacity = (1.5, 0.85) if len(sailed) <= 30 else (1, 0.55 if len(sailed) <= 100 else 0.35)
    looks: dict[bool, Json] = {True: {"color": style.NAVY}, False: {"color": style.BLUE, "dash": "4px,3px"}}
    return [
        _lines(legs, width=thinnest + 0.7 * (weight - 1), **looks[with_cargo]) | {"opacity": opacity}
        for (with_cargo, weight), legs in sorted(groups.items())
    ]


def _to_starboard(start: Point, end: Point) -> tuple[Point, Point]:
    """The leg moved a little aside, so that the way out does not hide the way back."""
    length = math.dist(start, end) or 1
    east, north = 2 * (end[1] - start[1]) / length, 2 * (start[0] - end[0]) / length
    return (start[0] + east, start[1] + north), (end[0] + east, end[1] + north)


def _traffic(timeline: Timeline, audit: Audit) -> tuple[Counter[str], dict[str, float]]:
    """The calls at each place, and the m³ pumped there."""
    moved = {place.name: 0.0 for place in timeline.scenario.places}
    for call in audit.calls:
        moved[call.place] += call.volume_m3
    return Counter(call.place for call in audit.calls), moved


def _traffic_table(timeline: Timeline, audit: Audit) -> Table:
    visits, moved = _traffic(timeline, audit)
    ports, display = {port.name for port in timeline.scenario.ports}, timeline.display
    rows = [
        [name, str(visits[name]), *(["", display.volume(m3)] if name in ports else [display.volume(m3), ""])]
        for name, m3 in moved.items()
    ]
    return Table(
        ["Place", "Calls", f"Lifted ({display.volume_unit})", f"Discharged ({display.volume_unit})"], rows
    )


def _places(timeline: Timeline, audit: Audit, px: dict[str, Point]) -> Json:
    ports = {port.name for port in timeline.scenario.ports}
    visits, moved = _traffic(timeline, audit)
    most = max((m3 for name, m3 in moved.items() if name not in ports), default=0) or 1
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [x for x, _ in px.values()],
        "y": [y for _, y in px.values()],
        "marker": {
            "symbol": ["square" if name in ports else "circle" for name in px],
            "color": [style.GREEN if name in ports else style.ORANGE for name in px],
            "size": [12 if name in ports else 6 + 7 * math.sqrt(max(moved[name], 0) / most) for name in px],
            "line": {"color": style.INK, "width": 0.7},
            "opacity": 1,
        },
        "hovertext": [
            style.hover(name, f"{words.count(visits[name], 'call')}, {timeline.volume(moved[name])}")
            for name in px
        ],
        "hoverinfo": "text",
    }


def _round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20, ... (or 0.5, 0.2, ...) within `most`."""
    power: float = 10 ** math.floor(math.log10(most))
    return max((step * power for step in (2, 5) if step * power <= most), default=power)


def _scale_bar(window: Window) -> tuple[Json, Json]:
    nm = _round_step(110 / window.px_per_nm)
    bar = {"type": "line", "x0": 12, "x1": 12 + nm * window.px_per_nm, "y0": 10, "y1": 10}
    text = {"text": f"{nm:g} nm", "x": 10, "y": 20, "xanchor": "left", "showarrow": False}
    return bar | {"line": {"color": style.INK, "width": 2}}, text | {"font": {"size": 10}}


def _graticule(where: Positions, window: Window, direction: int) -> Json:
    """The axis to the east (0) or north (1)."""
    nm_per_unit = (where.nm_per_degree_east, 60)[direction] if where.kind == "degrees" else 1
    low, high = (corner[direction] / nm_per_unit for corner in window.corners())
    step = _round_step(170 / window.px_per_nm / nm_per_unit)
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if where.kind == "degrees":
        ticks = [tick for tick in ticks if not direction or abs(tick) <= 90]
        signed = ((tick + 180) % 360 - 180 for tick in ticks)
        texts = [f"{round(abs(d), 4):g}°{('EW', 'NS')[direction][d < 0]}" for d in signed]
    else:
        texts = [f"{tick:g} nm" for tick in ticks]
    return style.axis(
        range=[0, window.frame[direction]],
        tickvals=[(tick - low) * nm_per_unit * window.px_per_nm for tick in ticks],
        ticktext=texts,
        visible=where.kind != "sketch",
        gridcolor="#dbe7ef",
    )
