"""The pages of compare, sweep and robust."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from fgsp._model.display import Display
from fgsp._model.errors import InputError
from fgsp._reporting import verdicts, words
from fgsp._reporting.charts import studies as charts
from fgsp._reporting.charts.studies import valid
from fgsp._reporting.html import sections
from fgsp._reporting.html.blocks import Page, Section, Tile
from fgsp._reporting.tables import studies as tables

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Alternative, Comparison
    from fgsp._studies.robust import Robustness
    from fgsp._studies.sweep import Sweep


def page_of(display: Display, result: Comparison | Sweep | Robustness) -> Page:
    pages: dict[str, Callable[[Display, Any], Page]] = {
        "Comparison": _compare_page,
        "Sweep": _sweep_page,
        "Robustness": _robust_page,
    }
    if (kind := type(result).__name__) not in pages:
        raise InputError(
            f"study_report() takes the result of a study, not this {kind}. For a plan, use report()."
        )
    return pages[kind](display, result)


def _notes(display: Display, result: Comparison | Sweep | Robustness, general: Iterable[str]) -> Section:
    return sections.notes([*general, *(f"{row}: {text}" for row, text in tables.remarks(display, result))])


def _compare_page(display: Display, result: Comparison) -> Page:
    lead = f"Plans that lift different volumes are best compared per {display.volume_unit}."
    if not all(valid(one.figures) for one in result.alternatives):
        lead += " Only valid plans are charted."
    savings = tables.savings(display, result)
    shown = [
        sections.in_pairs("Cost and CO₂", charts.comparison(display, result), lead),
        Section("Savings", [savings] if savings.rows else [], "What optimising saves against each plan."),
        Section("Figures", [tables.comparison(display, result)]),
        _notes(display, result, result.notes),
    ]
    tiles = [_alternative(display, one) for one in result.alternatives]
    return Page("What optimising is worth", display, verdicts.of_comparison(result), tiles, shown)


def _alternative(display: Display, one: Alternative) -> Tile:
    name, figures = tables.policy_name(one.policy), valid(one.figures)
    if not figures:
        return Tile(name, "Not valid" if one.figures else "No plan")
    detail = f"{words.tonnes(figures.co2_t)} t of CO₂, {words.count(sum(figures.fleet.values()), 'ship')}"
    return Tile(name, display.money(figures.cost), display.scenario.currency, detail)


def _sweep_page(display: Display, result: Sweep) -> Page:
    shown = [
        sections.in_pairs("Cost, CO₂ and speed", charts.sweep(display, result)),
        sections.in_pairs("Fleet", charts.fleets(result)),
        Section("Points", [tables.sweep(display, result)]),
        Section.of(tables.common_voyages(result)),
        _notes(display, result, tables.sweep_notes(result)),
    ]
    return Page("Sweep", display, verdicts.of_sweep(result), _end_to_end(display, result), shown)


def _end_to_end(display: Display, result: Sweep) -> list[Tile]:
    solved = [(point, figures) for point in result.points if (figures := valid(point.figures))]
    if len(solved) < 2:
        return []
    (low, first), (high, last) = solved[0], solved[-1]
    currency = display.scenario.currency

    def change(label: str, before: float, after: float, show: Callable[[float], str], unit: str) -> Tile:
        share = words.signed(words.percent(after / before - 1)) if before else words.NONE
        return Tile(
            f"{label}, {low.value:g} to {high.value:g}", share, "", f"{show(before)} to {show(after)} {unit}"
        )

    tiles = [
        change("Cost", first.cost, last.cost, display.money, currency),
        change("CO₂", first.co2_t, last.co2_t, words.tonnes, "t"),
        change("Mean speed", first.mean_knots or 0, last.mean_knots or 0, "{:.1f}".format, "kn"),
    ]
    if (each := high.cost_per_t_avoided) is not None:
        tiles.append(Tile(f"Cost of CO₂ avoided, at {high.value:g}", display.money(each), f"{currency}/t"))
    return tiles


def _robust_page(display: Display, result: Robustness) -> Page:
    risk = next((option.risk for option in result.options if option.risk), None)
    lead = "Each point is labelled with its margin. Whiskers are 95% intervals."
    shown = [
        sections.in_pairs("What a margin buys", charts.robustness(display, result), lead),
        Section("Margins", [tables.robustness(display, result)]),
        _notes(display, result, (verdicts.assumptions(risk), *risk.notes) if risk else ()),
    ]
    return Page(
        "Cost against risk", display, verdicts.of_robustness(result), _extremes(display, result), shown
    )


def _extremes(display: Display, result: Robustness) -> list[Tile]:
    judged = [
        (o.figures.cost, o.risk.lost_production_m3.mean, o.margin_h, o.risk.shut_in_in_horizon.probability)
        for o in result.options
        if o.figures and o.risk
    ]
    if not judged:
        return []
    cheapest, safest = min(judged), min(judged, key=lambda one: (one[1], one[0]))
    picks = {"Cheapest": cheapest, "Loses least": safest}
    if cheapest == safest:
        picks = {"Cheapest, and loses least": cheapest}
    tiles = []
    for label, (cost, lost_m3, margin_h, chance) in picks.items():
        likely = f"a shut-in within the horizon in {words.chance(chance)} of runs"
        tiles += [
            Tile(label, display.money(cost), display.scenario.currency, f"a margin of {margin_h:g} h"),
            Tile("Its mean loss", display.volume(lost_m3), display.volume_unit, likely),
        ]
    return tiles
