"""The page of a risk study: the odds, who is at risk, and each tank's likely stock."""

from collections.abc import Sequence

import numpy as np

from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Fpso, Port, Scenario
from fgsp._reporting import words
from fgsp._reporting.charts import plots, schedule, stocks, style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Block, Chart, Key, Note, Page, Row, Section, Table, Tile, Verdict
from fgsp._reporting.html.study_parts import assumptions, interval, notes_section
from fgsp._studies.risk.outcome import Chance, Risk, Spread

MOST_BARS = 12
MOST_VOYAGES = 20
BAND = "rgba(0,114,178,0.28)"


def risk_page(scenario: Scenario, plan: Plan, result: Risk, barrels: bool) -> Page:
    timeline = Timeline.of(scenario, result.planned, barrels=barrels)
    display = timeline.display
    sections = [
        Section("Outcomes", [_distributions(display, result)], "Nine runs in ten come out at or under P90."),
        Section("Places at risk", _places(display, result)),
        _voyages_section(timeline, result),
        _bands_section(timeline, result),
        schedule.by_ship(timeline, plan, result.planned),
        notes_section([("", [assumptions(result), *result.notes])]),
    ]
    return Page("Risk of a shut-in", scenario, _verdict(scenario, result), _tiles(display, result), sections)


def _verdict(scenario: Scenario, result: Risk) -> Verdict:
    runs, chance = words.count(result.runs, "run"), result.shut_in
    told = [f"{interval(chance)}."]
    if chance.probability and scenario.end_cover_h:
        told.append(
            f"That counts {scenario.end_cover_h:g} h of cover past the horizon; within the horizon it is "
            f"{words.chance(result.shut_in_in_horizon.probability)}."
        )
    if result.unmet_demand.probability:
        told.append(f"A port runs dry in {words.chance(result.unmet_demand.probability)}.")
    if not result.planned.valid:
        told.append("The plan fails the audit even with nothing random.")
    calm = not (chance.probability or result.unmet_demand.probability)
    share = words.chance(chance.probability) if chance.probability else "none"
    headline = f"Production is shut in during {share} of {runs}"
    return Verdict(
        "bad" if not result.planned.valid else "good" if calm else "warn", headline, " ".join(told)
    )


def _tiles(display: Display, result: Risk) -> list[Tile]:
    def odds(label: str, chance: Chance) -> Tile:
        return Tile(label, words.chance(chance.probability), detail=interval(chance))

    def lost(label: str, m3: Spread) -> Tile:
        rest = f"P50 {display.volume(m3.p50)}, mean {display.volume(m3.mean)}"
        return Tile(label, display.volume(m3.p90), display.volume_unit, rest)

    scenario, cost = display.scenario, result.cost
    costs = f"P50 {display.money(cost.p50)}, plan {display.money(result.planned.cost)}"
    co2 = f"P50 {words.tonnes(result.co2_t.p50)}, plan {words.tonnes(result.planned.co2_t)}"
    tiles = [odds("Any shut-in", result.shut_in), lost("Oil lost, P90", result.lost_production_m3)]
    if result.unmet_demand.probability:
        tiles.append(lost("Demand unmet, P90", result.unmet_demand_m3))
    elif scenario.end_cover_h:
        tiles.insert(1, odds("Within the horizon", result.shut_in_in_horizon))
    return [
        *tiles,
        Tile("Cost, P90", display.money(cost.p90), scenario.currency, costs),
        Tile("CO₂, P90", words.tonnes(result.co2_t.p90), "t", co2),
    ]


def _distributions(display: Display, result: Risk) -> Row:
    m3, cost = result.lost_production_m3, result.cost
    lost = [display.in_unit(volume) for volume in result.run_lost_m3]
    marks = {"P50": display.in_unit(m3.p50), "P90": display.in_unit(m3.p90)}
    cost_marks = {"Plan": result.planned.cost, "P50": cost.p50, "P90": cost.p90}
    return Row(
        [
            _histogram("Oil lost", display.volume_unit, lost, marks, style.ORANGE),
            _histogram("Cost", display.scenario.currency, result.run_costs, cost_marks, style.BLUE),
        ]
    )


def _histogram(title: str, unit: str, values: Sequence[float], marks: dict[str, float], colour: str) -> Chart:
    low, high = min(values), max(values)
    # Runs that all come out alike still need a bar with some width.
    counts, edges = np.histogram(values, 30, (low, max(high, low + 0.01 * abs(low) or 30)))
    trace = {
        "type": "bar",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": (counts / len(values)).tolist(),
        "width": 0.92 * float(edges[1] - edges[0]),
        "marker": {"color": colour},
        "hovertext": [
            style.hover(words.count(int(runs), "run"), f"{edges[n]:,.0f} to {edges[n + 1]:,.0f} {unit}")
            for n, runs in enumerate(counts)
        ],
        "hoverinfo": "text",
    }
    # Marks too close to label apart share a label.
    reach = max(edges[-1], *marks.values()) - min(low, *marks.values())
    labels: list[tuple[str, float]] = []
    for name, x in sorted(marks.items(), key=lambda mark: mark[1]):
        if labels and x - labels[-1][1] < reach / 12:
            labels[-1] = f"{labels[-1][0]}, {name}", labels[-1][1]
        else:
            labels.append((name, x))
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 1.2, "dash": "dash"}}
    above = {"yref": "paper", "y": 1, "yanchor": "bottom", "xanchor": "center", "showarrow": False}
    chart = plots.plot(
        title,
        [trace],
        style.axis(unit),
        style.axis("Share of runs", tickformat=".1~%"),
        shapes=[upright | {"x0": x, "x1": x} for x in marks.values()],
        annotations=[above | {"x": x, "text": text} for text, x in labels],
    )
    chart.layout["margin"]["t"] += 12
    return chart


def _places(display: Display, result: Risk) -> list[Block]:
    if not result.places:
        return []
    worst = result.places[:MOST_BARS]
    names, unit = [place.place for place in worst], display.volume_unit
    odds, lost = [place.probability for place in worst], [place.mean_lost_m3 for place in worst]
    charts = [
        plots.bars(f"Mean loss ({unit})", names, lost, [display.volume(m3) for m3 in lost], style.ORANGE),
        plots.bars("Chance of a loss", names, odds, [words.chance(share) for share in odds]),
    ]
    rows = [
        [
            place.place,
            *map(words.chance, (place.probability, place.probability_in_horizon)),
            *map(display.volume, (place.mean_lost_m3, place.p90_lost_m3)),
        ]
        for place in result.places
    ]
    columns = ["Place", "Chance of a loss", "Within the horizon", f"Mean loss ({unit})", f"P90 ({unit})"]
    return [Row(charts), Table(columns, rows)] if len(rows) > 1 else [Table(columns, rows)]


def _voyages_section(timeline: Timeline, result: Risk) -> Section:
    rows = [
        [
            voyage.ship,
            " → ".join(voyage.places),
            str(voyage.voyage),
            timeline.when(voyage.depart_h),
            words.chance(voyage.probability),
            timeline.display.volume(voyage.mean_lost_m3),
        ]
        for voyage in result.voyages[:MOST_VOYAGES]
    ]
    columns = [
        "Ship",
        "Calls",
        "Voyage",
        "Departs",
        "Chance of a loss",
        f"Mean loss ({timeline.display.volume_unit})",
    ]
    blocks: list[Block] = [Table(columns, rows, text_columns=2)] if rows else []
    if more := len(result.voyages) - len(rows):
        blocks.append(Note(f"And {more:,} more, with smaller losses."))
    return Section("Voyages at risk", blocks, "Oil lost while a place waits for the voyage's ship.")


def _bands_section(timeline: Timeline, result: Risk) -> Section:
    bands = {band.place: band for band in result.bands}
    planned = {tank.place: tank.stock for tank in result.planned.tanks}
    odds = {place.place: place.probability for place in result.places}

    def panel(place: Fpso | Port) -> stocks.Panel:
        band = bands[place.name]
        p10, p50, p90 = (list(zip(band.hours, m3, strict=True)) for m3 in (band.p10, band.p50, band.p90))
        traces = [
            stocks.line(timeline, place, p10, "P10", width=0),
            stocks.line(timeline, place, p90, "P90", width=0) | {"fill": "tonexty", "fillcolor": BAND},
            stocks.line(timeline, place, p50, "P50", color=style.BLUE, width=1.3),
            stocks.line(
                timeline, place, planned[place.name], "Planned", color=style.INK, width=1, dash="dot"
            ),
        ]
        return traces, stocks.alarm(f"{words.chance(odds[place.name])} risk") if place.name in odds else ""

    places = [place for place in timeline.scenario.places if place.name in bands]
    keys = [Key("P10 to P90", BAND), Key("P50", style.BLUE, "line"), Key("As planned", style.INK, "dashed")]
    lead = f"In {timeline.display.volume_unit}. At any hour, eight runs in ten lie within the band."
    return Section("Stock bands", stocks.panels(timeline, places, panel), lead, [*keys, *stocks.LIMIT_KEYS])
