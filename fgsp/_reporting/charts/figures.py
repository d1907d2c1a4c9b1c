"""The pages' charts as Plotly figures that stand alone, with a legend of their own."""

import math
from collections.abc import Sequence
from itertools import accumulate

from plotly.graph_objects import Figure

from fgsp._reporting.charts import style
from fgsp._reporting.html.blocks import Chart, Json, Key

_LEGEND_PX = 44
_SYMBOLS = {"dot": "circle", "cross": "x"}


def figure(charts: Sequence[Chart], columns: int = 1) -> Figure:
    """The charts in rows of `columns`, each at its own size. Time charts zoom together."""
    keys = style.legend(charts)
    rows = [charts[n : n + columns] for n in range(0, len(charts), columns)]
    tops = [0, *accumulate(max(chart.layout["height"] for chart in row) for row in rows)]
    cell_px = max((chart.layout["width"] for chart in charts), default=style.HALF_PX)
    size = cell_px * max(min(columns, len(charts)), 1), max(tops[-1], 100)
    below_px = _LEGEND_PX * math.ceil(len(keys) * 100 / size[0]) if keys else 0
    layout = style.layout(size[0], size[1] + below_px, (0, 0, below_px, 0), shapes=[], annotations=[])
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 0,
        "yanchor": "top",
        "itemclick": False,
        "itemdoubleclick": False,
    }
    layout |= {"template": "none", "barmode": "overlay", "showlegend": bool(keys), "legend": legend}
    if len(charts) == 1 and "plot_bgcolor" in charts[0].layout:  # the map's sea
        layout["plot_bgcolor"] = charts[0].layout["plot_bgcolor"]
    data = []
    for index, chart in enumerate(charts):
        number = str(index + 1) if index else ""
        _place(layout, chart, number, (index % columns * cell_px, tops[index // columns]), size)
        own = {"xaxis": f"x{number}", "yaxis": f"y{number}", "showlegend": False, "meta": None}
        data += [trace | own for trace in chart.data]
    return Figure([*data, *map(_legend_entry, keys)], layout)


def _place(
    layout: Json, chart: Chart, number: str, corner: tuple[float, float], size: tuple[float, float]
) -> None:
    """Add the chart's axes, shapes and texts to the layout, with its top left at `corner`."""
    own, margin = chart.layout, chart.layout["margin"]
    across = [(corner[0] + px) / size[0] for px in (margin["l"], own["width"] - margin["r"])]
    up = [1 - (corner[1] + px) / size[1] for px in (own["height"] - margin["b"], margin["t"])]
    together = {"matches": "x"} if number and chart.timed else {}
    layout[f"xaxis{number}"] = own["xaxis"] | {"domain": across, "anchor": f"y{number}"} | together
    layout[f"yaxis{number}"] = own["yaxis"] | {"domain": up, "anchor": f"x{number}"}
    for kind in ("shapes", "annotations"):
        for item in own.get(kind, ()):
            refs = {f"{a}ref": item.get(f"{a}ref", a).replace(a, a + number, 1) for a in "xy"}
            layout[kind].append(item | refs)
    if title := own.get("title"):
        where = {"xref": "paper", "yref": "paper", "x": corner[0] / size[0], "y": 1 - corner[1] / size[1]}
        anchored = {"xanchor": "left", "yanchor": "top", "showarrow": False}
        layout["annotations"].append({"text": title["text"], "font": title["font"], **where, **anchored})


def _legend_entry(key: Key) -> Json:
    entry = {"name": style.literal(key.label), "x": [None], "y": [None], "showlegend": True}
    if key.shape in ("line", "dashed"):
        line = {"color": key.colour, "dash": "dot" if key.shape == "dashed" else "solid"}
        return entry | {"type": "scatter", "mode": "lines", "line": line}
    if key.shape in ("hatched", "barred"):
        return entry | {"type": "bar", "orientation": "h", "marker": style.fill(key)}
    marker = {"color": key.colour, "size": 11, "symbol": _SYMBOLS.get(key.shape, "square")}
    return entry | {"type": "scatter", "mode": "markers", "marker": marker}
