"""Owners' positions over time, a small chart for each FPSO."""

from dataclasses import replace
from itertools import cycle

from fgsp._auditing.outcome import Audit, OwnerOutcome
from fgsp._reporting.charts import style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Chart, Json, Key, Panels, Section
from fgsp._reporting.tables import owners as tables

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.RED, style.NAVY, style.GREY)
_LOOKS = [Key("", colour, "line") for colour in _COLOURS] + [Key("", colour, "dashed") for colour in _COLOURS]
_MOST_COLUMNS = 3
_HEIGHT_PX = 175


def owners_section(timeline: Timeline, audit: Audit) -> Section:
    table = tables.positions(timeline.display, audit)
    if not audit.owners:
        return Section.of(table)
    names = dict.fromkeys(owner.name for owner in audit.owners)
    keys = {name: replace(look, label=name) for name, look in zip(names, cycle(_LOOKS))}
    fpsos = dict.fromkeys(owner.fpso for owner in audit.owners)
    columns = min(len(fpsos), _MOST_COLUMNS)
    charts = [
        _chart(timeline, [owner for owner in audit.owners if owner.fpso == fpso], keys, columns)
        for fpso in fpsos
    ]
    lead = f"In {timeline.display.volume_unit}. A cargo counts from when its pumping starts."
    return Section(table.title, [Panels(charts, columns), table], lead, list(keys.values()))


def _chart(timeline: Timeline, owners: list[OwnerOutcome], keys: dict[str, Key], columns: int) -> Chart:
    fpso = owners[0].fpso

    def layout(px: float) -> Json:
        above = {"xref": "x domain", "yref": "y domain", "y": 1, "yanchor": "bottom", "showarrow": False}
        name = style.hover(style.shorten(fpso, px - 66, 12.5))
        return style.layout(
            px,
            _HEIGHT_PX,
            (26, 14, 24, 48),
            xaxis=timeline.axis(nticks=round(px / 90) + 2),
            yaxis=style.axis(nticks=5, rangemode="tozero", zeroline=True, zerolinecolor=style.MUTED),
            shapes=[timeline.horizon_line()],
            annotations=[above | {"x": 0, "xanchor": "left", "text": name}],
        )

    title, lines = f"Owners’ positions at {fpso}", [_line(timeline, one, keys[one.name]) for one in owners]
    narrow = Chart(title, [], layout(style.NARROW_PX))
    return Chart(title, lines, layout(style.WIDTH_PX / columns), timed=True, narrow=narrow)


def _line(timeline: Timeline, owner: OwnerOutcome, key: Key) -> Json:
    display = timeline.display
    return {
        "type": "scatter",
        "mode": "lines",
        "name": style.literal(owner.name),
        "x": [timeline.x(hour) for hour, _ in owner.positions],
        "y": [round(display.in_unit(m3), 1) for _, m3 in owner.positions],
        "line": {"color": key.colour, "width": 1.8, "dash": "dot" if key.shape == "dashed" else "solid"},
        "xhoverformat": "%d %b %H:%M" if display.dates else ",.1f",
        "hovertemplate": f"{style.hover(owner.name)}<br>%{{y:+,.0f}} {display.volume_unit}<br>%{{x}}"
        "<extra></extra>",
    }
