"""Each tank's stock against its limits, as small charts side by side."""

import math
import re
from collections.abc import Callable, Sequence

from fgsp._auditing.outcome import Audit, LossInterval, TankOutcome
from fgsp._model.scenario import Fpso, Port
from fgsp._reporting import words
from fgsp._reporting.charts import style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Chart, Json, Key, Section

Stock = Sequence[tuple[float, float]]
# What a tank's panel shows: its traces, and a few words for its top right corner.
Panel = tuple[list[Json], str]

LIMIT_KEYS = (Key("Tank-top", style.RED, "line"), Key("Minimum stock", style.GREY, "line"))
GAP_PX = 52
# Up to so many panels: the columns, and the height in pixels.
GRIDS = {1: (1, 230), 2: (2, 230), 3: (3, 210), 4: (2, 210), 12: (3, 180), math.inf: (4, 142)}


def stock_section(timeline: Timeline, audit: Audit, planned: Audit | None = None) -> Section:
    tanks = {tank.place: tank for tank in audit.tanks}
    before = {tank.place: tank for tank in planned.tanks} if planned else {}

    def panel(place: Fpso | Port) -> Panel:
        tank = tanks[place.name]
        colour = style.BLUE if isinstance(place, Fpso) else style.GREEN
        fill = {"fill": "tozeroy", "fillcolor": f"{colour}1f"}
        traces = [line(timeline, place, tank.stock, "Stock", color=colour, width=1.6) | fill]
        if place.name in before:
            plan = before[place.name].stock
            traces.insert(0, line(timeline, place, plan, "Planned", color=style.INK, width=1, dash="dot"))
        return [*traces, *_losses(timeline, place, tank)], _remark(timeline, place, tank)

    keys = [Key("FPSO stock", style.BLUE, "line")]
    keys += [Key("Port stock", style.GREEN, "line")] * any(p.name in tanks for p in timeline.scenario.ports)
    keys += [Key("As planned", style.INK, "dashed")] * bool(planned)
    keys += [*LIMIT_KEYS, *[Key("Shut in or run dry", style.RED, "dot")] * any(t.spells for t in audit.tanks)]
    places = [place for place in timeline.scenario.places if place.name in tanks]
    places.sort(key=lambda place: -tanks[place.name].lost_m3 if tanks[place.name].spells else 0)
    lead = f"In {timeline.display.volume_unit}. The margin is the least time left to tank-top at a lift."
    if cover_h := timeline.scenario.end_cover_h:
        lead += f" FPSOs must last {cover_h:g} h past the dotted horizon."
    return Section("Stocks", panels(timeline, places, panel), lead, keys)


def panels(
    timeline: Timeline, places: Sequence[Fpso | Port], panel: Callable[[Fpso | Port], Panel]
) -> list[Chart]:
    """One chart for each row of panels, so that a page can break between any two."""
    columns, height = next(grid for most, grid in GRIDS.items() if len(places) <= most)
    charts = []
    for first in range(0, len(places), columns):
        layout = style.layout(style.WIDTH_PX, height, (26, 24, 24, 0), shapes=[], annotations=[])
        data = []
        for column, place in enumerate(places[first : first + columns]):
            traces, remark = panel(place)
            number = str(column + 1) if column else ""
            _frame(timeline, layout, place, remark, number, (column / columns, (column + 1) / columns))
            data += [trace | {"xaxis": f"x{number}", "yaxis": f"y{number}"} for trace in traces]
        names = words.some([place.name for place in places[first : first + columns]])
        charts.append(Chart(f"Stock of {names}", data, layout, timed=True))
    return charts


def line(timeline: Timeline, place: Fpso | Port, stock: Stock, label: str, **look: object) -> Json:
    points = _watched(timeline, place, stock)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [timeline.x(hour) for hour, _ in points],
        "y": [round(timeline.display.in_unit(m3), 1) for _, m3 in points],
        "line": look,
        "xhoverformat": "%d %b %H:%M" if timeline.display.dates else ",.1f",
        "hovertemplate": f"{style.hover(place.name)}<br>{label}: %{{y:,.0f}} "
        f"{timeline.display.volume_unit}<br>%{{x}}<extra></extra>",
    }


def alarm(text: str) -> str:
    """A panel's remark, made to stand out."""
    return f'<span style="color:{style.RED}"><b>{style.literal(text)}</b></span>'


def loss_hover(timeline: Timeline, tank: TankOutcome, spell: LossInterval) -> str:
    lost = f"{timeline.volume(spell.volume_m3)} lost"
    return style.hover(tank.place, lost, timeline.span(spell.from_h, spell.to_h))


def _watched(timeline: Timeline, place: Fpso | Port, stock: Stock) -> Stock:
    """The stock for as long as its limit holds; after that it runs on unchecked, which would mislead."""
    scenario = timeline.scenario
    end_h = scenario.horizon_h + (scenario.end_cover_h if isinstance(place, Fpso) else 0)
    kept = [point for point in stock if point[0] <= end_h]
    if kept and len(kept) < len(stock):
        (from_h, from_m3), (to_h, to_m3) = kept[-1], stock[len(kept)]
        kept.append((end_h, from_m3 + (to_m3 - from_m3) * (end_h - from_h) / (to_h - from_h)))
    return kept


def _losses(timeline: Timeline, place: Fpso | Port, tank: TankOutcome) -> list[Json]:
    level = timeline.display.in_unit(place.capacity_m3 if isinstance(place, Fpso) else place.min_stock_m3)
    return [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "x": [timeline.x(spell.from_h), timeline.x(spell.to_h)],
            "y": [level, level],
            "line": {"color": style.RED, "width": 6},
            "marker": {"size": 7},
            "hovertext": loss_hover(timeline, tank, spell),
            "hoverinfo": "text",
        }
        for spell in tank.spells
    ]


def _remark(timeline: Timeline, place: Fpso | Port, tank: TankOutcome) -> str:
    if tank.spells:
        return alarm(f"{timeline.volume(tank.lost_m3)} {'lost' if isinstance(place, Fpso) else 'short'}")
    if isinstance(place, Port):
        return "port"
    return "" if tank.min_margin_h is None else f"margin {words.figure(tank.min_margin_h, 1, 'h')}"


def _frame(
    timeline: Timeline, layout: Json, place: Fpso | Port, remark: str, number: str, span: tuple[float, float]
) -> None:
    """Add one panel's axes, limits and title to the layout."""
    inner_px = style.WIDTH_PX - 24
    left, right = span[0] + GAP_PX / inner_px, span[1]
    width_px = (right - left) * inner_px
    top, floor = (timeline.display.in_unit(m3 or 0) for m3 in (place.capacity_m3, place.min_stock_m3))
    ticks = round(width_px / 75) + 2
    layout[f"xaxis{number}"] = timeline.axis(domain=[left, right], anchor=f"y{number}", nticks=ticks)
    layout[f"yaxis{number}"] = style.axis(range=[0, top * 1.06 or 1], anchor=f"x{number}", nticks=5)
    across = {"type": "line", "xref": f"x{number} domain", "yref": f"y{number}", "x0": 0, "x1": 1}
    layout["shapes"] += [
        across | {"y0": level, "y1": level, "line": {"color": colour, "width": 1.2}}
        for level, colour in ((top, style.RED), (floor, style.GREY))
    ]
    layout["shapes"].append(timeline.horizon_line(number))
    above = {"xref": "paper", "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    name = style.hover(
        style.shorten(place.name, width_px - (style.text_px(re.sub("<.*?>", "", remark)) + 16), 12.5)
    )
    layout["annotations"] += [
        above | {"x": left, "xanchor": "left", "text": name},
        above | {"x": right, "xanchor": "right", "text": remark, "font": {"size": 11, "color": style.MUTED}},
    ]
