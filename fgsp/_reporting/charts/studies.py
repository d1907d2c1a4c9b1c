"""The charts of the studies. Plans that fail the audit are left out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

from fgsp._auditing.outcome import Audit
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.charts.risk import oil_lost
from fgsp._reporting.html.blocks import Chart, Key
from fgsp._reporting.tables.costs import cost_parts
from fgsp._reporting.tables.studies import policy_name

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Comparison
    from fgsp._studies.kpis import Kpis
    from fgsp._studies.robust import Robustness
    from fgsp._studies.sweep import Sweep

_COLOURS = (
    style.NAVY,
    style.ORANGE,
    style.GREEN,
    style.SKY,
    style.RED,
    style.YELLOW,
    style.LILAC,
    style.SILVER,
)


def valid(figures: Kpis | None) -> Kpis | None:
    return figures if figures and figures.valid else None


def _cost_split(display: Display, names: Sequence[str], audits: Sequence[Audit]) -> Chart:
    splits = [cost_parts(audit.costs) for audit in audits]
    parts = [
        (Key(part, colour), [split[part] for split in splits])
        for part, colour in zip(splits[0], _COLOURS, strict=True)
        if any(split[part] for split in splits)
    ]
    return plots.stacked(words.titled("Cost", display.scenario.currency), names, parts, display.money)


def comparison(display: Display, result: Comparison) -> list[Chart]:
    shown = [(one, figures) for one in result.alternatives if (figures := valid(one.figures))]
    if not shown:
        return []
    names = [policy_name(one.policy) for one, _ in shown]

    def chart(title: str, values: Sequence[float | None], show: Callable[[float | None], str]) -> Chart:
        return plots.bars(title, names, [v or 0 for v in values], [show(v) for v in values], style.BLUE)

    unit, units_per_m3 = display.volume_unit, display.in_unit(1)
    costs = [one.cost_per_m3 and one.cost_per_m3 / units_per_m3 for one, _ in shown]
    charts = [
        _cost_split(display, names, [figures.audit for _, figures in shown]),
        chart(words.titled(f"Cost per {unit} lifted", display.scenario.currency), costs, words.precise),
    ]
    if any(figures.co2_t for _, figures in shown):
        co2_kg = [one.co2_kg_per_m3 and one.co2_kg_per_m3 / units_per_m3 for one, _ in shown]
        charts.append(
            chart("CO₂ (t)", [figures.co2_t for _, figures in shown], lambda t: words.tonnes(t or 0))
        )
        charts.append(chart(f"CO₂ per {unit} lifted (kg)", co2_kg, words.precise))
    return charts


def sweep(display: Display, result: Sweep) -> list[Chart]:
    values, plans = (
        [point.value for point in result.points],
        [valid(point.figures) for point in result.points],
    )
    if not any(plans):
        return []

    def chart(title: str, y: list[float | None], colour: str, from_zero: bool = False) -> Chart:
        hovers = [
            style.hover(f"{result.title}: {x:g}", f"{title}: {words.precise(v)}")
            for x, v in zip(values, y, strict=True)
        ]
        xaxis = style.axis(result.title, tickvals=values if len(values) <= 8 else None)
        yaxis = style.axis(rangemode="tozero") if from_zero else style.axis(range=_calm_range(y))
        return plots.plot(title, [plots.curve(values, y, hovers, colour)], xaxis, yaxis)

    currency = display.scenario.currency
    charts = [chart(words.titled("Cost", currency), [f.cost if f else None for f in plans], style.NAVY)]
    if any(f and f.co2_t for f in plans):
        charts.append(chart("CO₂ (t)", [f.co2_t if f else None for f in plans], style.GREEN))
    charts.append(chart("Mean speed (kn)", [f.mean_knots if f else None for f in plans], style.BLUE))
    each = [point.cost_per_t_avoided for point in result.points]
    if any(cost is not None for cost in each):
        charts.append(
            chart(words.titled("Cost of a tonne of CO₂ avoided", currency), each, style.ORANGE, True)
        )
    return charts


def _calm_range(values: Sequence[float | None]) -> list[float] | None:
    """For values that hardly differ, whose wobble would otherwise fill the chart and pass for a trend."""
    known = [value for value in values if value is not None]
    middle = sum(known) / len(known) if known else 0
    if middle and max(known) - min(known) < 0.02 * middle:
        return [0.975 * middle, 1.025 * middle]
    return None


def fleets(result: Sweep) -> list[Chart]:
    sizes = {f"{point.value:,.10g}": f.fleet for point in result.points if (f := valid(point.figures))}
    used = dict.fromkeys(name for fleet in sizes.values() for name in fleet)
    parts = [
        (
            Key(name, colour, "block" if n < len(_COLOURS) else "hatched"),
            [f.get(name, 0) for f in sizes.values()],
        )
        for n, (name, colour) in enumerate(zip(used, cycle(_COLOURS)))
    ]
    return [plots.stacked("Ships used at each value", list(sizes), parts, "{:.0f}".format)] if parts else []


def robustness(display: Display, result: Robustness) -> list[Chart]:
    judged = [(o.margin_h, o.figures.cost, o.risk) for o in result.options if o.figures and o.risk]
    if not judged:
        return []
    # Margins that came to the same plan share a point.
    margins: dict[tuple[float, float], list[str]] = {}
    for margin_h, cost, risk in judged:
        margins.setdefault((cost, risk.lost_production_m3.mean), []).append(f"{margin_h:g}")
    costs = [cost for _, cost, _ in judged]
    names = [f"{', '.join(margins[cost, risk.lost_production_m3.mean])} h" for _, cost, risk in judged]
    chances = [risk.shut_in_in_horizon for *_, risk in judged]
    lost = [risk.lost_production_m3 for *_, risk in judged]
    hovers = [
        style.hover(
            f"Margin {name}",
            f"Costs {display.money(cost)} {display.scenario.currency}",
            f"A shut-in within the horizon in {words.chance(chance.probability)} of runs",
            f"Mean loss {display.amount(m3.mean)}",
        )
        for name, cost, chance, m3 in zip(names, costs, chances, lost, strict=True)
    ]
    once = [name * (name not in names[:n]) for n, name in enumerate(names)]
    labelled = {"mode": "markers+text", "text": once, "textposition": "top right"}
    whiskers = {
        "array": [chance.high - chance.probability for chance in chances],
        "arrayminus": [chance.probability - chance.low for chance in chances],
        "thickness": 1,
        "color": style.BLUE,
    }
    shares = plots.curve(costs, [c.probability for c in chances], hovers, style.BLUE) | {"error_y": whiskers}
    mean = plots.curve(costs, [display.in_unit(m3.mean) for m3 in lost], hovers, style.ORANGE)
    p90 = plots.curve(costs, [display.in_unit(m3.p90) for m3 in lost], hovers, style.NAVY)
    p90 |= {"mode": "markers", "marker": {"symbol": "square", "size": 8, "color": style.NAVY}}
    xaxis = style.axis(words.titled("Planned cost", display.scenario.currency))
    share_axis = style.axis(tickformat=".1~%", rangemode="tozero")
    title = words.titled(oil_lost(display), display.volume_unit)
    volumes = plots.plot(title, [p90, mean | labelled], xaxis, style.axis(rangemode="tozero"))
    return [
        plots.plot("Chance of a shut-in within the horizon", [shares | labelled], xaxis, share_axis),
        replace(volumes, keys=[Key("Mean loss", style.ORANGE, "dot"), Key("P90 loss", style.NAVY, "square")]),
    ]
