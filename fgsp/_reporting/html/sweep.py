"""The page of a sweep: cost, CO2, speed and fleet against the swept value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from fgsp._model.display import Display
from fgsp._model.scenario import Scenario
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.html.blocks import Chart, Items, Key, Page, Row, Section, Table, Tile, Verdict
from fgsp._reporting.html.study_parts import fleet, notes_section, standing, valid

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.kpis import Kpis
    from fgsp._studies.sweep import Point, Sweep

TYPE_COLOURS = (style.NAVY, style.ORANGE, style.SKY, style.GREEN, style.YELLOW, style.GREY, style.RED)


def sweep_page(scenario: Scenario, result: Sweep) -> Page:
    display = Display(scenario)
    solved = [(point, figures) for point in result.points if (figures := valid(point.figures))]
    voyages = [(f"{voyage.times} × {' → '.join(voyage.places)}", ()) for voyage in result.common_voyages]
    avoided = "CO₂ avoided is against the first valid point; its cost leaves out the carbon tax."
    sections = [
        Section("Cost, CO₂ and speed", _curves(display, result) if solved else []),
        _fleet_section(scenario, result.title, solved),
        Section("Points", [_table(display, result)], avoided),
        Section("Voyages common to all valid plans", [Items(voyages)] if voyages else []),
        notes_section((f"At {point.value:g}", [point.error, *point.notes]) for point in result.points),
    ]
    return Page("Sweep", scenario, _verdict(result, len(solved)), _tiles(display, solved), sections)


def _verdict(result: Sweep, solved: int) -> Verdict:
    total = len(result.points)
    span = f" from {result.points[0].value:g} to {result.points[-1].value:g}" if total > 1 else ""
    detail = f"Points with a plan that passes the audit: {solved} of {total}."
    return Verdict("neutral" if solved else "bad", result.title + span, detail)


def _tiles(display: Display, solved: Sequence[tuple[Point, Kpis]]) -> list[Tile]:
    if len(solved) < 2:
        return []
    (low, first), (high, last) = solved[0], solved[-1]
    currency = display.scenario.currency

    def change(label: str, before: float, after: float, show: Callable[[float], str], unit: str) -> Tile:
        share = words.signed(words.percent(after / before - 1)) if before else words.NONE
        return Tile(
            f"{label}, from {low.value:g} to {high.value:g}",
            share,
            "",
            f"{show(before)} to {show(after)} {unit}",
        )

    each = words.NONE if high.cost_per_t_avoided is None else display.money(high.cost_per_t_avoided)
    return [
        change("Cost", first.cost, last.cost, display.money, currency),
        change("CO₂", first.co2_t, last.co2_t, words.tonnes, "t"),
        change("Mean speed", first.mean_knots or 0, last.mean_knots or 0, "{:.1f}".format, "kn"),
        Tile(f"Cost of CO₂ avoided, at {high.value:g}", each, f"{currency}/t" * (each != words.NONE)),
    ]


def _curves(display: Display, result: Sweep) -> list[Row]:
    values = [point.value for point in result.points]
    xaxis = style.axis(result.title, tickvals=values if len(values) <= 12 else None)

    def chart(title: str, y: list[float | None], colour: str, from_zero: bool = False) -> Chart:
        hovers = [
            style.hover(f"{result.title}: {x:g}", f"{title}: {words.precise(v)}")
            for x, v in zip(values, y, strict=True)
        ]
        yaxis = style.axis(rangemode="tozero" if from_zero else "normal")
        return plots.plot(title, [plots.curve(values, y, hovers, colour)], xaxis, yaxis)

    plans, currency = [valid(point.figures) for point in result.points], display.scenario.currency
    charts = [chart(words.titled("Cost", currency), [f.cost if f else None for f in plans], style.NAVY)]
    if any(f and f.co2_t for f in plans):
        charts.append(chart("CO₂ (t)", [f.co2_t if f else None for f in plans], style.GREEN))
    charts.append(chart("Mean speed (kn)", [f.mean_knots if f else None for f in plans], style.BLUE))
    each = [point.cost_per_t_avoided for point in result.points]
    if any(cost is not None for cost in each):
        charts.append(
            chart(words.titled("Cost of a tonne of CO₂ avoided", currency), each, style.ORANGE, True)
        )
    return [Row(charts[first : first + 2]) for first in range(0, len(charts), 2)]


def _fleet_section(scenario: Scenario, title: str, solved: Sequence[tuple[Point, Kpis]]) -> Section:
    used = [tanker.name for tanker in scenario.tankers if any(tanker.name in f.fleet for _, f in solved)]
    parts = [
        (
            Key(name, colour, "block" if n < len(TYPE_COLOURS) else "hatched"),
            [f.fleet.get(name, 0) for _, f in solved],
        )
        for n, (name, colour) in enumerate(zip(used, cycle(TYPE_COLOURS)))
    ]
    if not parts:
        return Section("Fleet", [])
    names = [f"{point.value:g}" for point, _ in solved]
    chart = plots.stacked(
        f"Ships used, by {title[:1].lower()}{title[1:]}", names, parts, "{:.0f}".format, style.WIDTH_PX
    )
    return Section("Fleet", [chart], keys=[key for key, _ in parts])


def _table(display: Display, result: Sweep) -> Table:
    currency = display.scenario.currency
    columns = [result.title, "Audit", "Fleet", words.titled("Cost", currency), "Gap", "CO₂ (t)", "Speed (kn)"]
    columns += ["CO₂ avoided (t)", words.titled("Cost per tonne avoided", currency)]
    rows = []
    for point in result.points:
        cells = [words.NONE] * 6
        if figures := valid(point.figures):
            cells = [
                display.money(figures.cost),
                words.percent(figures.gap),
                words.tonnes(figures.co2_t),
                words.figure(figures.mean_knots, 1),
                words.figure(point.co2_avoided_t, 1),
                words.precise(point.cost_per_t_avoided),
            ]
        verdict = "failed" if point.error and not point.figures else standing(display, point.figures)
        rows.append([f"{point.value:g}", verdict, fleet(point.figures), *cells])
    return Table(columns, rows, text_columns=3)
