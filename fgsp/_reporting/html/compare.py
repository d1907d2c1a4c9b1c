"""The page that sets the optimised plan beside its baselines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from fgsp._model.display import Display
from fgsp._model.scenario import Scenario
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.html.blocks import Block, Chart, Key, Page, Row, Section, Table, Tile, Verdict
from fgsp._reporting.html.costs import cost_parts
from fgsp._reporting.html.study_parts import fleet, notes_section, standing, valid

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Alternative, Comparison
    from fgsp._studies.kpis import Kpis

PART_COLOURS = (style.NAVY, style.ORANGE, style.GREEN, style.SKY, style.RED)


def compare_page(scenario: Scenario, result: Comparison, barrels: bool) -> Page:
    display = Display(scenario, barrels)
    notes = [("", result.notes), *((_name(one), one.notes) for one in result.alternatives)]
    sections = [
        _charts(display, result.alternatives),
        Section("Figures", [_table(display, result.alternatives)]),
        notes_section(notes),
    ]
    tiles = [_tile(display, one) for one in result.alternatives]
    return Page("What optimising is worth", scenario, _verdict(result.alternatives), tiles, sections)


def _name(one: Alternative) -> str:
    return one.policy.capitalize()


def _less(share: float) -> str:
    return f"{words.percent(abs(share))} {'more' if share < -5e-4 else 'less'}"


def _verdict(alternatives: Sequence[Alternative]) -> Verdict:
    if not valid(alternatives[0].figures):
        return Verdict("bad", "No valid optimised plan was found", "There are no savings to state.")
    rivals = [(one.cost_saved, one) for one in alternatives[1:] if one.cost_saved is not None]
    if not rivals:
        return Verdict("neutral", "Only the optimised plan is valid", "No baseline passes the audit.")
    saved, best = min(rivals, key=lambda rival: rival[0])
    each = "" if best.cost_per_m3_saved is None else f"{_less(best.cost_per_m3_saved)} per volume lifted"
    co2 = "" if best.co2_saved is None else f"{_less(best.co2_saved)} CO₂"
    also = ", ".join(filter(None, (each, co2)))
    headline = f"The optimised plan costs {_less(saved)} than the best baseline"
    return Verdict("neutral", headline, f"Against “{best.policy}”{also and ': '}{also}.")


def _tile(display: Display, one: Alternative) -> Tile:
    figures = valid(one.figures)
    if not figures:
        return Tile(_name(one), "Not valid" if one.figures else "No plan")
    detail = f"{words.tonnes(figures.co2_t)} t of CO₂, {words.count(sum(figures.fleet.values()), 'ship')}"
    return Tile(_name(one), display.money(figures.cost), display.scenario.currency, detail)


def _charts(display: Display, alternatives: Sequence[Alternative]) -> Section:
    shown = [(one, figures) for one in alternatives if (figures := valid(one.figures))]
    if not shown:
        return Section("Cost and CO₂", [])
    names, currency = [_name(one) for one, _ in shown], display.scenario.currency
    splits = [cost_parts(figures.audit.costs) for _, figures in shown]
    parts = [
        (Key(part, colour), [split[part] for split in splits])
        for part, colour in zip(splits[0], PART_COLOURS, strict=True)
        if any(split[part] for split in splits)
    ]

    def chart(title: str, values: Sequence[float | None], show: Callable[[float | None], str]) -> Chart:
        return plots.bars(title, names, [v or 0 for v in values], [show(v) for v in values], style.BLUE)

    unit, units_per_m3 = display.volume_unit, display.in_unit(1)
    costs = [one.cost_per_m3 and one.cost_per_m3 / units_per_m3 for one, _ in shown]
    co2_kg = [one.co2_kg_per_m3 and one.co2_kg_per_m3 / units_per_m3 for one, _ in shown]
    money = [
        plots.stacked(words.titled("Cost", currency), names, parts, display.money),
        chart(words.titled(f"Cost per {unit} lifted", currency), costs, words.precise),
    ]
    blocks: list[Block] = [Row(money)]
    if any(figures.co2_t for _, figures in shown):
        total = chart("CO₂ (t)", [figures.co2_t for _, figures in shown], lambda t: words.tonnes(t or 0))
        each = chart(f"CO₂ per {unit} lifted (kg)", co2_kg, words.precise)
        blocks.append(Row([total, each]))
    lead = f"Plans that lift different volumes are best compared per {unit}."
    if len(shown) < len(alternatives):
        lead += " Only valid plans are charted."
    return Section("Cost and CO₂", blocks, lead, [key for key, _ in parts])


def _table(display: Display, alternatives: Sequence[Alternative]) -> Table:
    def row(title: str, show: Callable[[Kpis], str]) -> list[str]:
        return [title, *(show(one.figures) if one.figures else words.NONE for one in alternatives)]

    def saved(what: str, share: Callable[[Alternative], float | None]) -> list[str]:
        return [f"Optimising saves: {what}", *(words.percent(share(one)) for one in alternatives)]

    unit = display.volume_unit
    rows = [
        ["Audit", *(standing(display, one.figures) for one in alternatives)],
        row(words.titled("Cost", display.scenario.currency), lambda f: display.money(f.cost)),
        row("CO₂ (t)", lambda f: words.tonnes(f.co2_t)),
        row(f"Lifted ({unit})", lambda f: display.volume(f.lifted_m3)),
        row(f"Left in the FPSOs at the horizon ({unit})", lambda f: display.volume(f.end_stock_m3)),
        row("Fleet", fleet),
        row("Voyages", lambda f: f"{f.voyages:,}"),
        row("Mean speed (kn)", lambda f: words.figure(f.mean_knots, 1)),
        saved("cost", lambda one: one.cost_saved),
        saved(f"cost per {unit}", lambda one: one.cost_per_m3_saved),
        saved("CO₂", lambda one: one.co2_saved),
        saved(f"CO₂ per {unit}", lambda one: one.co2_per_m3_saved),
    ]
    return Table(["", *map(_name, alternatives)], rows)
