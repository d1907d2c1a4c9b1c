"""The stretch of sea that a map shows, with its land, grid and scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fgsp._geo.outline import outlines
from fgsp._reporting.charts import style
from fgsp._reporting.charts.labels import Label
from fgsp._reporting.charts.positions import Point, Positions
from fgsp._reporting.html.blocks import Json

SEA, LAND, COAST = "#eaf4fb", "#e9e3d3", "#b0a88f"


@dataclass(frozen=True)
class Window:
    """A view at one scale in both directions, from its south-west corner in miles."""

    west: float
    south: float
    px_per_nm: float
    frame: Point  # pixels

    @classmethod
    def around(cls, labels: Sequence[Label], frame: Point) -> "Window":
        """The closest view of these points, in miles, that leaves room for their names on the side asked."""
        (west, east), (south, north) = (
            (min(v), max(v)) for v in zip(*(one.point for one in labels), strict=True)
        )
        widest = min((frame[0] - 60) / max(east - west, 1), (frame[1] - 80) / max(north - south, 1))
        # On a phone, room for whole names would leave little map: they go above or below instead.
        most_px = 45 if frame[0] < style.NARROW_PX else math.inf
        reaches = [(point[0], side * min(style.text_px(text) + 10, most_px)) for text, point, side in labels]
        for step in range(12):
            scale = widest * 0.95**step
            ends = [x * scale + px for x, reach in reaches for px in (0, reach)]
            if max(ends) - min(ends) <= frame[0] - 30:
                break
        left_px = (min(ends) + max(ends) - frame[0]) / 2
        return cls(left_px / scale, (south + north - frame[1] / scale) / 2, scale, frame)

    def px(self, point: Point) -> Point:
        return (point[0] - self.west) * self.px_per_nm, (point[1] - self.south) * self.px_per_nm

    def corners(self) -> tuple[Point, Point]:
        width, height = (px / self.px_per_nm for px in self.frame)
        return (self.west, self.south), (self.west + width, self.south + height)

    def shows(self, point: Point) -> bool:
        return all(0 <= px <= side for px, side in zip(self.px(point), self.frame, strict=True))


def land(where: Positions, window: Window) -> list[Json]:
    if where.kind != "degrees":
        return []
    south_west, north_east = map(where.position, window.corners())
    rings = list(outlines(south_west, north_east, window.frame))
    traces = []
    for is_land, colour in ((True, LAND), (False, SEA)):
        drawn = [ring.points.astype(int) for ring in rings if ring.is_land == is_land]
        x, y = ([px for points in drawn for px in (*points[:, n].tolist(), None)] for n in (0, 1))
        look = {"fill": "toself", "fillcolor": colour, "line": {"color": COAST, "width": 0.6}}
        if drawn:
            traces.append({"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"} | look)
    return traces


def _round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20, ... (or 0.5, 0.2, ...) within `most`."""
    power: float = 10 ** math.floor(math.log10(most))
    return max((step * power for step in (2, 5) if step * power <= most), default=power)


def scale_bar(window: Window) -> tuple[Json, Json]:
    nm = _round_step(min(110, window.frame[0] / 4) / window.px_per_nm)
    bar = {"type": "line", "x0": 12, "x1": 12 + nm * window.px_per_nm, "y0": 10, "y1": 10}
    text = {"text": f"{nm:g} nm", "x": 10, "y": 20, "xanchor": "left", "showarrow": False}
    return bar | {"line": {"color": style.INK, "width": 2}}, text | {"font": {"size": 10}}


def graticule(where: Positions, window: Window, direction: int) -> Json:
    """The axis to the east (0) or north (1)."""
    nm_per_unit = (where.nm_per_degree_east, 60)[direction] if where.kind == "degrees" else 1
    low, high = (corner[direction] / nm_per_unit for corner in window.corners())
    step = _round_step(min(170, window.frame[direction] / 2.2) / window.px_per_nm / nm_per_unit)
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
        gridcolor="#d3e2ec",
    )
