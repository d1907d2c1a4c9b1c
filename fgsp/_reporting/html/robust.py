"""The page that sets each safety margin's cost against its risk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fgsp._model.display import Display
from fgsp._model.scenario import Scenario
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.html.blocks import Key, Page, Row, Section, Table, Tile, Verdict
from fgsp._reporting.html.study_parts import assumptions, notes_section, standing
from fgsp._studies.risk.outcome import Risk

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.kpis import Kpis
    from fgsp._studies.robust import MarginOption, Robustness

    Judged = tuple[MarginOption, Kpis, Risk]


def robust_page(scenario: Scenario, result: Robustness, barrels: bool) -> Page:
    display = Display(scenario, barrels)
    judged = [
        (option, option.figures, option.risk) for option in result.options if option.figures and option.risk
    ]
    notes = [(f"Margin {option.margin_h:g} h", [option.error, *option.notes]) for option in result.options]
    notes += [("", [assumptions(risk), *risk.notes]) for _, _, risk in judged[:1]]
    sections = [
        _charts(display, judged),
        Section("Margins", [_table(display, result.options)]),
        notes_section(notes),
    ]
    if not judged:
        return Page("Cost against risk", scenario, Verdict("bad", "No margin has a valid plan"), [], sections)
    draws = f"Each plan is replayed under the same {words.count(judged[0][2].runs, 'random draw')}."
    verdict = Verdict("neutral", f"{words.count(len(judged), 'margin')} to choose from", draws)
    return Page("Cost against risk", scenario, verdict, _tiles(display, judged), sections)


def _tiles(display: Display, judged: Sequence[Judged]) -> list[Tile]:
    cheapest = min(judged, key=lambda one: (one[1].cost, one[2].lost_production_m3.mean))
    safest = min(judged, key=lambda one: (one[2].lost_production_m3.mean, one[1].cost))
    tiles = []
    for label, (option, figures, risk) in (("Cheapest", cheapest), ("Loses least", safest)):
        margin, odds = f"a margin of {option.margin_h:g} h", words.chance(risk.shut_in.probability)
        lost = display.volume(risk.lost_production_m3.mean)
        tiles += [
            Tile(label, display.money(figures.cost), display.scenario.currency, margin),
            Tile("Its mean loss", lost, display.volume_unit, f"a shut-in in {odds} of runs"),
        ]
    return tiles


def _charts(display: Display, judged: Sequence[Judged]) -> Section:
    if not judged:
        return Section("What a margin buys", [])
    # Margins that came to the same plan share a point.
    margins: dict[tuple[float, float], list[str]] = {}
    for option, figures, risk in judged:
        margins.setdefault((figures.cost, risk.lost_production_m3.mean), []).append(f"{option.margin_h:g}")
    costs = [figures.cost for _, figures, _ in judged]
    names = [f"{', '.join(margins[f.cost, risk.lost_production_m3.mean])} h" for _, f, risk in judged]
    hovers = [
        style.hover(
            f"Margin {name}",
            f"Costs {display.money(figures.cost)} {display.scenario.currency}",
            f"A shut-in in {words.chance(risk.shut_in.probability)} of runs",
            f"Mean loss {display.volume(risk.lost_production_m3.mean)} {display.volume_unit}",
        )
        for name, (_, figures, risk) in zip(names, judged, strict=True)
    ]
    labelled = {"mode": "markers+text", "text": names, "textposition": "top right"}
    odds, lost = [risk.shut_in for _, _, risk in judged], [risk.lost_production_m3 for _, _, risk in judged]
    whiskers = {
        "array": [chance.high - chance.probability for chance in odds],
        "arrayminus": [chance.probability - chance.low for chance in odds],
        "thickness": 1,
        "color": style.BLUE,
    }
    chances = plots.curve(costs, [c.probability for c in odds], hovers, style.BLUE) | {"error_y": whiskers}
    mean = plots.curve(costs, [m3.mean for m3 in lost], hovers, style.ORANGE)
    p90 = plots.curve(costs, [m3.p90 for m3 in lost], hovers, style.NAVY)
    p90 |= {"mode": "markers", "marker": {"symbol": "square", "size": 8, "color": style.NAVY}}
    xaxis = style.axis(words.titled("Planned cost", display.scenario.currency))
    share_axis, volume_axis = (
        style.axis(tickformat=".1~%", rangemode="tozero"),
        style.axis(rangemode="tozero"),
    )
    charts = [
        plots.plot("Chance of any shut-in, with 95% interval", [chances | labelled], xaxis, share_axis),
        plots.plot(f"Oil lost ({display.volume_unit})", [p90, mean | labelled], xaxis, volume_axis),
    ]
    keys = [Key("Mean loss", style.ORANGE, "dot"), Key("P90 loss", style.NAVY, "square")]
    return Section("What a margin buys", [Row(charts)], "Each point is labelled with its margin.", keys)


def _table(display: Display, options: Sequence[MarginOption]) -> Table:
    currency, unit = display.scenario.currency, display.volume_unit
    columns = [
        "Margin asked (h)",
        "Audit",
        "Margin kept (h)",
        words.titled("Cost", currency),
        "Extra",
        "CO₂ (t)",
    ]
    columns += [
        "Any shut-in",
        "95% interval",
        "Within the horizon",
        f"Mean loss ({unit})",
        f"P90 loss ({unit})",
    ]
    rows = []
    for option in options:
        cells = [words.NONE] * (len(columns) - 2)
        if (figures := option.figures) and (risk := option.risk):
            cells = [
                words.figure(option.kept_margin_h, 1),
                display.money(figures.cost),
                words.signed(display.money(round(option.extra_cost or 0, 6))),
                words.tonnes(figures.co2_t),
                words.chance(risk.shut_in.probability),
                f"{words.chance(risk.shut_in.low)} to {words.chance(risk.shut_in.high)}",
                words.chance(risk.shut_in_in_horizon.probability),
                display.volume(risk.lost_production_m3.mean),
                display.volume(risk.lost_production_m3.p90),
            ]
        rows.append([f"{option.margin_h:g}", standing(display, option.figures), *cells])
    return Table(columns, rows, text_columns=2)
