"""Plain bar and line charts."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fgsp._reporting.charts import style
from fgsp._reporting.html.blocks import Chart, Json, Key


def bars(
    title: str,
    names: Sequence[str],
    values: Sequence[float],
    texts: Sequence[str],
    colours: str | Sequence[str] = style.BLUE,
    width: float = style.HALF_PX,
) -> Chart:
    """A bar for each name, with its figure written beside it."""
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": list(values),
        "y": list(range(len(names))),
        "width": 0.66,
        "marker": {"color": colours},
        "text": [style.literal(text) for text in texts],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hovertext": [style.hover(name, text) for name, text in zip(names, texts, strict=True)],
        "hoverinfo": "text",
    }
    right_px = max((style.text_px(text, 12) for text in texts), default=0) + 12

    def layout(narrow: bool) -> Json:
        return style.layout(
            style.NARROW_PX if narrow else width,
            34 + (28 if len(names) <= 8 or narrow else 20) * len(names),
            (28, right_px, 6, style.label_room_px(names, narrow)),
            title=style.heading(title),
            xaxis=style.axis(range=[0, max(0, *values) or 1] if values else None, visible=False),
            yaxis=style.name_axis(names, narrow),
            barmode="overlay",
        )

    return Chart(title, [trace], layout(False), narrow=Chart(title, [], layout(True)))


def stacked(
    title: str,
    names: Sequence[str],
    parts: Sequence[tuple[Key, Sequence[float]]],
    show: Callable[[float], str],
    width: float = style.HALF_PX,
) -> Chart:
    """A bar for each name, split into parts, with its total written beside it."""
    totals = [sum(column) for column in zip(*(values for _, values in parts), strict=True)]
    chart = bars(title, names, totals, [show(total) for total in totals], "rgba(0,0,0,0)", width)
    chart.data[0]["hoverinfo"] = "skip"
    base = [0.0] * len(names)
    for key, values in parts:
        told = [style.hover(name, f"{key.label}: {show(v)}") for name, v in zip(names, values, strict=True)]
        marker = style.fill(key) | {"line": {"color": "white", "width": 1}}
        part = {"x": list(values), "base": base, "marker": marker, "hovertext": told, "hoverinfo": "text"}
        chart.data.append(chart.data[0] | part | {"text": None})
        base = [start + value for start, value in zip(base, values, strict=True)]
    return replace(chart, keys=[key for key, _ in parts])


def curve(x: Sequence[float], y: Sequence[float | None], hovers: Sequence[str], colour: str) -> Json:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(x),
        "y": list(y),
        "line": {"color": colour, "width": 2},
        "marker": {"size": 8},
        "cliponaxis": False,
        "hovertext": list(hovers),
        "hoverinfo": "text",
    }


def plot(title: str, data: list[Json], xaxis: Json, yaxis: Json, **more: object) -> Chart:
    """Half a page wide."""
    layout = style.layout(
        style.HALF_PX, 270, (34, 24, 46, 56), title=style.heading(title), xaxis=xaxis, yaxis=yaxis
    )
    return Chart(title, data, layout | more)
