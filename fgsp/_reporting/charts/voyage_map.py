"""The map of the voyages, with a close-up where FPSOs crowd."""

import math
from collections import Counter
from collections.abc import Sequence

from fgsp._auditing.outcome import Audit
from fgsp._reporting import words
from fgsp._reporting.charts import labels, style
from fgsp._reporting.charts.map_window import Window, graticule, scale_bar
from fgsp._reporting.charts.positions import Point, Positions, positions
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Block, Chart, Json, Key, Note, Row, Section, Table

MARGIN_PX = (26, 2, 22, 52)
SEA = "#f2f8fc"


def map_section(timeline: Timeline, audit: Audit) -> Section:
    where = positions(timeline.scenario)
    few = len(where.at) <= 16
    height = 240 if len(where.at) <= 3 else 440 if len(where.at) <= 10 else 620
    tags = _tags(where, audit)
    frame = _frame(style.HALF_PX, height)
    blocks: list[Block]
    if crowd := _crowd(where, Window.around(list(tags.values()), frame)):
        rest = {name: tag for name, tag in tags.items() if name not in crowd}
        close = Window.around([tags[name] for name in crowd], frame)
        whole = Window.around([*rest.values(), *(labels.Label("", at, 1) for at in close.corners())], frame)
        inside = {name: tag for name, tag in tags.items() if close.shows(tag.point)}
        overview, left = _chart(timeline, audit, where, whole, rest, "All voyages", close)
        detail, right = _chart(timeline, audit, where, close, inside, "Close-up of the box")
        blocks, named = [Row([overview, detail])], left | right
    else:
        whole = Window.around(list(tags.values()), frame if few else _frame(style.WIDTH_PX, height))
        overview, named = _chart(timeline, audit, where, whole, tags, "All voyages")
        blocks = [Row([overview, _traffic_table(timeline, audit)]) if few else overview]
    if unnamed := len(tags) - len(named):
        blocks.append(Note(f"{words.count(unnamed, 'name')} had no room; point at a place to see it."))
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


def _tags(where: Positions, audit: Audit) -> dict[str, labels.Label]:
    """Each place's name, on the side away from the legs that meet there."""
    eastward = dict.fromkeys(where.at, 0.0)
    for call in audit.calls:
        nm = where.at[call.origin][0] - where.at[call.place][0]
        eastward[call.place] += nm
        eastward[call.origin] -= nm
    return {
        name: labels.Label(style.shorten(name, 190), point, -1 if eastward[name] > 0 else 1)
        for name, point in where.at.items()
    }


def _frame(width: float, height: float) -> Point:
    return width - MARGIN_PX[1] - MARGIN_PX[3], height - MARGIN_PX[0] - MARGIN_PX[2]


def _crowd(where: Positions, whole: Window) -> list[str]:
    """The places in the most crowded part of the map, if a close-up of it would help."""
    px = {name: whole.px(point) for name, point in where.at.items()}

    def near(name: str, reach_px: float) -> list[str]:
        return [other for other in px if math.dist(px[name], px[other]) < reach_px]

    heart = max(px, key=lambda name: len(near(name, 50)))
    crowd, within = [heart], set(near(heart, whole.frame[1] / 4))
    for name in crowd:  # grows from neighbour to neighbour, and so stops at open sea
        crowd += [other for other in near(name, 45) if other in within and other not in crowd]
    jammed = sum(len(near(name, 22)) > 1 for name in crowd)
    return crowd if jammed >= 5 else []


def _chart(
    timeline: Timeline,
    audit: Audit,
    where: Positions,
    window: Window,
    tags: dict[str, labels.Label],
    title: str,
    box: Window | None = None,
) -> tuple[Chart, set[str]]:
    """The chart, drawn in pixels, and the places that it names."""
    px = {name: window.px(point) for name, point in where.at.items()}
    ports = {port.name for port in timeline.scenario.ports}
    hemmed_in = {a: sum(math.dist(px[a], b) < 40 for b in px.values()) for a in tags}
    # Ports choose first, then the names that are hardest to fit.
    named = sorted(tags, key=lambda a: (a not in ports, -hemmed_in[a] - style.text_px(tags[a].text) / 20))
    texts = [tags[name]._replace(point=px[name]) for name in named]
    scale_line, scale_text = scale_bar(window)
    boxes = labels.place_labels(texts, list(px.values()), window.frame, [(0, 0, 125, 26)])
    placed = [(text, point, found) for (text, point, _), found in zip(texts, boxes, strict=True) if found]
    shapes = [scale_line]
    if box:
        (x0, y0), (x1, y1) = map(window.px, box.corners())
        shapes.append({"type": "rect", "x0": x0, "y0": y0, "x1": x1, "y1": y1, "line": {"width": 1}})
    layout = style.layout(
        window.frame[0] + MARGIN_PX[1] + MARGIN_PX[3],
        window.frame[1] + MARGIN_PX[0] + MARGIN_PX[2],
        MARGIN_PX,
        title=style.heading(title),
        xaxis=graticule(where, window, 0),
        yaxis=graticule(where, window, 1),
        plot_bgcolor=SEA,
        shapes=shapes,
        annotations=[scale_text, *(_label(text, found) for text, _, found in placed)],
    )
    leaders = [(point, labels.nearest(point, found)) for _, point, found in placed]
    leaders = [ends for ends in leaders if math.dist(*ends) > 11]
    data = [*_legs(audit, px), _lines(leaders, color=style.INK, width=0.9), _places(timeline, audit, px)]
    shown = {name for name, found in zip(named, boxes, strict=True) if found}
    return Chart(f"Map: {title}", data, layout), shown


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
