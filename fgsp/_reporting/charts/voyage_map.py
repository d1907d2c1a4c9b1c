"""The map of the voyages, with a close-up where FPSOs crowd."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fgsp._auditing.outcome import Audit
from fgsp._reporting import words
from fgsp._reporting.charts import labels, style
from fgsp._reporting.charts.map_window import SEA, Window, graticule, land, scale_bar
from fgsp._reporting.charts.positions import Point, Positions, Sailing, positions, sailing
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Block, Chart, Json, Key, Note, Row, Section
from fgsp._reporting.tables.plan import traffic

MARGIN_PX = (26, 2, 22, 46)
_FIGURE_PX = (900, 620)
_NARROW_HEIGHT_PX = 430
_FEW_PLACES = 16
_LEADS = {
    "degrees": "Legs are thicker the more often they are sailed. They go round the land where the scenario "
    "lists a sea distance. Coastline: GSHHG. Not for navigation.",
    "miles": "Legs are drawn straight, thicker the more often they are sailed.",
    "sketch": "A sketch from the distances, since positions are missing: directions mean nothing.",
}


@dataclass(frozen=True)
class _Map:
    timeline: Timeline
    audit: Audit
    where: Positions
    sailed: Sailing

    @classmethod
    def of(cls, timeline: Timeline, audit: Audit) -> "_Map":
        where = positions(timeline.scenario)
        return cls(timeline, audit, where, sailing(timeline.scenario, timeline.plan, audit, where))


def map_section(timeline: Timeline, audit: Audit) -> Section:
    shown = _Map.of(timeline, audit)
    places = len(shown.where.at)
    height = 260 if places <= 3 else 440 if places <= 10 else 620
    crowd = _crowd(shown.where, _window(shown, _tags(shown, style.HALF_PX).values(), style.HALF_PX, height))
    width = style.HALF_PX if crowd or places <= _FEW_PLACES else style.WIDTH_PX
    wide, unnamed = _charts(shown, crowd, width, height)
    narrow, unnamed_narrow = _charts(shown, crowd, style.NARROW_PX, min(height, _NARROW_HEIGHT_PX))
    charts = [replace(chart, narrow=small) for chart, small in zip(wide, narrow, strict=True)]
    beside = [traffic(timeline.display, audit)] if not crowd and places <= _FEW_PLACES else []
    blocks: list[Block] = [Row([*charts, *beside]) if crowd or beside else charts[0]]
    if unnamed or unnamed_narrow:
        blocks.append(Note("Where a name has no room, point at the place or tap it."))
    if shown.sailed.cut_short:
        blocks.append(Note("Some legs are drawn straight: their sea routes would take too long to find."))
    return Section("Voyages", blocks, _LEADS[shown.where.kind], _keys(shown))


def map_chart(timeline: Timeline, audit: Audit) -> Chart:
    """All the voyages in one figure."""
    shown = _Map.of(timeline, audit)
    (chart,), _ = _charts(shown, [], *_FIGURE_PX)
    return replace(chart, keys=_keys(shown))


def _keys(shown: _Map) -> list[Key]:
    return [
        Key("FPSO, sized by oil lifted", style.ORANGE, "dot"),
        Key("Port", style.GREEN, "square"),
        Key("Laden", style.NAVY, "line"),
        Key("In ballast", style.BLUE, "dashed"),
        *[Key("Ship that starts at sea", style.NAVY, "dot")] * bool(shown.sailed.starts),
        *[Key("Diverted", style.RED, "cross")] * bool(shown.sailed.turns),
    ]


def _charts(shown: _Map, crowd: list[str], width: float, height: float) -> tuple[list[Chart], int]:
    """The whole, then any close-up; and how many names found no room in either."""
    tags = _tags(shown, width)
    if not crowd:
        chart, named = _chart(shown, _window(shown, tags.values(), width, height), tags, "All voyages")
        return [chart], len(tags) - len(named)
    close = Window.around([tags[name] for name in crowd], _frame(width, height))
    rest = {name: tag for name, tag in tags.items() if name not in crowd}
    whole = _window(
        shown, [*rest.values(), *(labels.Label("", at, 1) for at in close.corners())], width, height
    )
    inside = {name: tag for name, tag in tags.items() if close.shows(tag.point)}
    overview, left = _chart(shown, whole, rest, "All voyages", close)
    detail, right = _chart(shown, close, inside, "Close-up of the box")
    return [overview, detail], len(tags) - len(left | right)


def _window(shown: _Map, tags: Iterable[labels.Label], width: float, height: float) -> Window:
    """It takes in the tracks too, which may swing far round a coast."""
    points = [point for track in set(shown.sailed.tracks) for point in track.points]
    corners = [(end(x for x, _ in points), end(y for _, y in points)) for end in (min, max) if points]
    return Window.around([*tags, *(labels.Label("", at, 1) for at in corners)], _frame(width, height))


def _tags(shown: _Map, width: float) -> dict[str, labels.Label]:
    """The name of each place, on the side away from the legs that meet there, and of each ship at sea."""
    at = shown.where.at
    eastward = dict.fromkeys(at, 0.0)
    for call in shown.audit.calls:
        if call.origin in at:
            nm = at[call.origin][0] - at[call.place][0]
            eastward[call.place] += nm
            eastward[call.origin] -= nm
    room_px = min(190, width / 2.8)
    places = {
        name: labels.Label(style.shorten(name, room_px), point, -1 if eastward[name] > 0 else 1)
        for name, point in at.items()
    }
    starts = shown.sailed.starts.items()  # a ship may share its name with a place
    return places | {
        f"{name} at sea": labels.Label(style.shorten(name, room_px), at, 1) for name, at in starts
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
    shown: _Map, window: Window, tags: dict[str, labels.Label], title: str, box: Window | None = None
) -> tuple[Chart, set[str]]:
    """The chart, drawn in pixels, and the places that it names."""
    where = shown.where
    px = {name: window.px(at) for name, at in (where.at | {n: tag.point for n, tag in tags.items()}).items()}
    ports = {port.name for port in shown.timeline.scenario.ports}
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
    data = [*land(where, window), *_legs(shown.sailed, window), _lines(leaders, color=style.INK, width=0.9)]
    data += [_places(shown, window), *_ships(shown.sailed, window)]
    fitted = {name for name, found in zip(named, boxes, strict=True) if found}
    return Chart(f"Map: {title}", data, layout, fluid=False), fitted


def _label(text: str, box: labels.Box) -> Json:
    middle = {
        "x": (box[0] + box[2]) / 2,
        "y": (box[1] + box[3]) / 2,
        "xanchor": "center",
        "yanchor": "middle",
    }
    look = {
        "font": {"size": labels.SIZE_PX},
        "bgcolor": "rgba(255,255,255,0.7)",
        "borderpad": 0,
        "borderwidth": 0,
    }
    return middle | look | {"text": style.literal(text), "showarrow": False}


def _lines(lines: Sequence[Sequence[Point]], **look: object) -> Json:
    x, y = ([v for line in lines for v in (*(round(point[n], 1) for point in line), None)] for n in (0, 1))
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": look, "hoverinfo": "skip"}


def _legs(sailed: Sailing, window: Window) -> list[Json]:
    tracks = Counter(sailed.tracks)
    groups: dict[tuple[bool, int], list[list[Point]]] = {}
    for (points, laden), times in tracks.items():
        groups.setdefault((laden, times.bit_length()), []).append(_to_starboard(list(map(window.px, points))))
    thinnest, opacity = (1.5, 0.85) if len(tracks) <= 30 else (1, 0.55 if len(tracks) <= 100 else 0.35)
    looks: dict[bool, Json] = {True: {"color": style.NAVY}, False: {"color": style.BLUE, "dash": "4px,3px"}}
    return [
        _lines(legs, width=thinnest + 0.7 * (weight - 1), **looks[laden]) | {"opacity": opacity}
        for (laden, weight), legs in sorted(groups.items())
    ]


def _to_starboard(track: list[Point]) -> list[Point]:
    """The track moved a little aside, so that the way out does not hide the way back."""
    (x0, y0), (x1, y1) = track[0], track[-1]
    length = math.hypot(x1 - x0, y1 - y0) or 1
    east, north = 1.5 * (y1 - y0) / length, 1.5 * (x0 - x1) / length
    return [(x + east, y + north) for x, y in track]


def _markers(points: Iterable[Point], hovers: list[str], **marker: object) -> Json:
    x, y = ([round(px, 1) for px in side] for side in zip(*points, strict=True))
    look = {"line": {"color": style.INK, "width": 0.7}, "opacity": 1} | marker
    told = {"hovertext": hovers, "hoverinfo": "text"}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": look} | told


def _places(shown: _Map, window: Window) -> Json:
    display = shown.timeline.display
    rows = traffic(display, shown.audit).rows
    lifted = [row.get("lifted_m3") for row in rows]  # none at a port
    most = max(m3 or 0 for m3 in lifted) or 1
    hovers = []
    for row in rows:
        moved = display.amount(row.get("lifted_m3", row.get("discharged_m3")))
        hovers.append(style.hover(row["place"], f"{words.count(row['calls'], 'call')}, {moved}"))
    return _markers(
        (window.px(shown.where.at[row["place"]]) for row in rows),
        hovers,
        symbol=["square" if m3 is None else "circle" for m3 in lifted],
        color=[style.GREEN if m3 is None else style.ORANGE for m3 in lifted],
        size=[10 if m3 is None else round(6 + 7 * math.sqrt(max(m3, 0) / most), 1) for m3 in lifted],
    )


def _ships(sailed: Sailing, window: Window) -> list[Json]:
    traces = []
    if sailed.starts:
        told = [style.hover(ship, "starts at sea") for ship in sailed.starts]
        traces.append(_markers(map(window.px, sailed.starts.values()), told, color=style.NAVY, size=9))
    if sailed.turns:
        told = [style.hover(turn.ship, f"diverted from {turn.towards} to {turn.to}") for turn in sailed.turns]
        points = (window.px(turn.point) for turn in sailed.turns)
        traces.append(_markers(points, told, color=style.RED, size=10, symbol="x"))
    return traces
