"""Each tank's stock against its limits, a small chart for each, grade by grade."""

import math
from collections.abc import Sequence

from fgsp._auditing.outcome import Audit, LossInterval, TankOutcome
from fgsp._model.scenario import Fpso
from fgsp._reporting import words
from fgsp._reporting.charts import style
from fgsp._reporting.charts.gantt import LAYCAN
from fgsp._reporting.charts.grades import Grades
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Chart, Json, Key, Panels
from fgsp._reporting.tables.plan import tank_of
from fgsp._studies.risk.outcome import Risk

Stock = Sequence[tuple[float, float]]

_BAND = Key("P10 to P90", "rgba(0,114,178,0.28)")
_PLANNED = Key("As planned", style.INK, "dashed")
_LOST = Key("Shut in or run dry", style.RED, "dot")
_END_STOCK = Key("End stock limit", style.INK, "square")
_LIMITS = (Key("Tank-top", style.RED, "line"), Key("Minimum stock", style.GREY, "line"))
# Up to so many panels: the columns, and the height in pixels.
_GRIDS = {1: (1, 230), 2: (2, 230), 3: (3, 200), 4: (2, 200), 12: (3, 175), math.inf: (4, 142)}


class _Panel:
    """One tank's chart, while it is put together."""

    def __init__(self, timeline: Timeline, tank: TankOutcome) -> None:
        self.timeline, self.tank = timeline, tank
        self.limits = tank_of(timeline.scenario, tank.place, tank.grade)
        self.is_fpso = isinstance(self.limits, Fpso)
        self.name = words.titled(tank.place, tank.grade or "")
        self.traces: list[Json] = []
        self.keys: list[Key] = []

    def draw(self, stock: Stock, label: str, look: Json, key: Key | None = None, **more: object) -> None:
        points, display = self._watched(stock), self.timeline.display
        self.keys += [key] if key else []
        self.traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": style.literal(self.name),
                "x": [self.timeline.x(hour) for hour, _ in points],
                "y": [round(display.in_unit(m3), 1) for _, m3 in points],
                "line": look,
                "xhoverformat": "%d %b %H:%M" if display.dates else ",.1f",
                "hovertemplate": f"{style.hover(self.name)}<br>{label}: %{{y:,.0f}} "
                f"{display.volume_unit}<br>%{{x}}<extra></extra>",
                **more,
            }
        )

    def draw_planned(self, stock: Stock) -> None:
        self.draw(stock, "Planned", {"color": style.INK, "width": 1, "dash": "dot"}, _PLANNED)

    def _watched(self, stock: Stock) -> Stock:
        """The stock for as long as its limit holds; after that it runs on unchecked, which would mislead."""
        scenario = self.timeline.scenario
        end_h = scenario.horizon_h + (scenario.end_cover_h if self.is_fpso else 0)
        kept = [point for point in stock if point[0] <= end_h]
        if kept and len(kept) < len(stock):
            (from_h, from_m3), (to_h, to_m3) = kept[-1], stock[len(kept)]
            kept.append((end_h, from_m3 + (to_m3 - from_m3) * (end_h - from_h) / (to_h - from_h)))
        return kept

    def mark(self, hours: Sequence[float], m3: float, key: Key, told: str) -> None:
        self.keys.append(key)
        self.traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": [self.timeline.x(hour) for hour in hours],
                "y": [self.timeline.display.in_unit(m3)] * len(hours),
                "line": {"color": key.colour, "width": 6},
                "marker": {"size": 6, "symbol": "square" if key.shape == "square" else "circle"},
                "hovertext": told,
                "hoverinfo": "text",
            }
        )

    def chart(self, panels: int, remark: str, alarm: bool) -> Chart:
        timeline, limits = self.timeline, self.limits
        columns, height = _grid(panels)
        width = style.WIDTH_PX / columns
        top, floor = (timeline.display.in_unit(m3 or 0) for m3 in (limits.capacity_m3, limits.min_stock_m3))
        across = {"type": "line", "xref": "x domain", "yref": "y", "x0": 0, "x1": 1}
        levels = [
            across | {"y0": level, "y1": level, "line": {"color": key.colour, "width": 1.2}}
            for level, key in zip((top, floor), _LIMITS, strict=True)
        ]
        cargoes = [cargo for cargo in timeline.scenario.cargoes if cargo.fpso == self.tank.place]
        laycans = [
            timeline.band(cargo.from_h, cargo.to_h, style.faded(LAYCAN.colour, 0.7)) for cargo in cargoes
        ]
        above = {"xref": "x domain", "yref": "y domain", "y": 1, "yanchor": "bottom", "showarrow": False}
        font = {
            "size": 11,
            "color": style.RED if alarm else style.MUTED,
            "weight": "bold" if alarm else "normal",
        }

        def layout(px: float) -> Json:
            name = style.shorten(self.name, px - 66 - style.text_px(remark), 12.5)
            return style.layout(
                px,
                height,
                (26, 14, 24, 42),
                xaxis=timeline.axis(nticks=round(px / 90) + 2),
                yaxis=style.axis(range=[0, top * 1.06 or 1], nticks=5),
                shapes=[*laycans, *levels, timeline.horizon_line()],
                annotations=[
                    above | {"x": 0, "xanchor": "left", "text": style.hover(name)},
                    above | {"x": 1, "xanchor": "right", "text": style.literal(remark), "font": font},
                ],
            )

        keys, title = [*self.keys, *_LIMITS, *[LAYCAN] * bool(laycans)], f"Stock of {self.name}"
        narrow = Chart(title, [], layout(style.NARROW_PX))
        return Chart(title, self.traces, layout(width), timed=True, narrow=narrow, keys=keys)


def _grid(panels: int) -> tuple[int, int]:
    return next(grid for most, grid in _GRIDS.items() if panels <= most)


def _by_grade(timeline: Timeline, tanks: Sequence[TankOutcome]) -> list[TankOutcome]:
    """Those that lose oil come first."""
    order = {grade: rank for rank, grade in enumerate(Grades(timeline.scenario).keys)}
    return sorted(tanks, key=lambda t: (-t.lost_m3 if t.spells else 0, order.get(t.grade or "", len(order))))


def stocks(timeline: Timeline, audit: Audit, planned: Audit | None = None) -> Panels:
    before = {(tank.place, tank.grade): tank.stock for tank in planned.tanks} if planned else {}
    grades, charts = Grades(timeline.scenario), []
    for tank in _by_grade(timeline, audit.tanks):
        panel = _Panel(timeline, tank)
        limits = panel.limits
        plain = Key("FPSO stock", style.BLUE) if panel.is_fpso else Key("Port stock", style.GREEN)
        own = grades.keys.get(tank.grade or "", plain)
        fill = {"fill": "tozeroy", "fillcolor": style.faded(own.colour, 0.16)}
        panel.draw(tank.stock, "Stock", {"color": own.colour, "width": 1.8}, own, **fill)
        if before:
            panel.draw_planned(before[tank.place, tank.grade])
        for loss in tank.spells:
            level_m3 = (limits.capacity_m3 or 0) if panel.is_fpso else limits.min_stock_m3
            panel.mark((loss.from_h, loss.to_h), level_m3, _LOST, loss_hover(timeline, tank, loss))
        if limits.end_stock_m3 is not None:
            limit = f"At {'most' if panel.is_fpso else 'least'} {timeline.volume(limits.end_stock_m3)}"
            told = style.hover(panel.name, f"{limit} at the horizon")
            panel.mark([timeline.scenario.horizon_h], limits.end_stock_m3, _END_STOCK, told)
        charts.append(panel.chart(len(audit.tanks), _remark(panel), alarm=bool(tank.spells)))
    return Panels(charts, _grid(len(charts))[0])


def _remark(panel: _Panel) -> str:
    tank = panel.tank
    if tank.spells:
        return f"{panel.timeline.volume(tank.lost_m3)} {'lost' if panel.is_fpso else 'short'}"
    if not panel.is_fpso:
        return "port"
    return "" if tank.min_margin_h is None else f"margin {words.figure(tank.min_margin_h, 1, 'h')}"


def bands(timeline: Timeline, risk: Risk) -> Panels:
    """Where each stock lies in eight runs of ten. Those most at risk come first."""
    found = {(band.place, band.grade): band for band in risk.bands}
    chances = {place.place: place.probability_in_horizon for place in risk.places}
    charts = []
    for tank in sorted(_by_grade(timeline, risk.planned.tanks), key=lambda tank: -chances.get(tank.place, 0)):
        if band := found.get((tank.place, tank.grade)):
            panel, chance = _Panel(timeline, tank), chances.get(tank.place, 0)
            p10, p50, p90 = (list(zip(band.hours, m3, strict=True)) for m3 in (band.p10, band.p50, band.p90))
            panel.draw(p10, "P10", {"width": 0})
            panel.draw(p90, "P90", {"width": 0}, _BAND, fill="tonexty", fillcolor=_BAND.colour)
            panel.draw(p50, "P50", {"color": style.BLUE, "width": 1.3}, Key("P50", style.BLUE, "line"))
            panel.draw_planned(tank.stock)
            charts.append(
                panel.chart(len(found), f"{words.chance(chance)} risk" if chance else "", alarm=True)
            )
    return Panels(charts, _grid(len(charts))[0])


def loss_hover(timeline: Timeline, tank: TankOutcome, loss: LossInterval) -> str:
    name, lost = words.titled(tank.place, tank.grade or ""), f"{timeline.volume(loss.volume_m3)} lost"
    return style.hover(name, lost, timeline.span(loss.from_h, loss.to_h))
