"""The page that sets the optimised plan beside its baselines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from fgsp._model.display import Display
from fgsp._model.scenario import Scenario
from fgsp._report import plots, style, words
from fgsp._report.blocks import Block, Chart, Key, Page, Row, Section, Table, Tile, Verdict
from fgsp._report.costs import cost_parts
from fgsp._report.study_parts import fleet, notes_section, standing, valid

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Alternative, Comparison
    from fgsp._studies.figures import Figures

PART_COLOURS = (style.NAVY, style.ORANGE, style.GREEN, style.SKY, style.RED)


def compare_page(scenario: Scenario, result: Comparison) -> Page:
    display = Display(scenario)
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
    savings = [
        f"{_less(a.cost_saved)} than “{a.policy}”" for a in alternatives[1:] if a.cost_saved is not None
    ]
    if not savings:
        return Verdict("neutral", "Only the optimised plan is valid", "No baseline passes the audit.")
    return Verdict("neutral", "The optimised plan costs", f"{', '.join(savings)}.")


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

    per_m3 = [one.cost_per_m3 for one, _ in shown]
    money = [
        plots.stacked(words.titled("Cost", currency), names, parts, display.money),
        chart(words.titled("Cost per m³ lifted", currency), per_m3, words.precise),
    ]
    blocks: list[Block] = [Row(money)]
    if any(figures.co2_t for _, figures in shown):
        total = chart("CO₂ (t)", [figures.co2_t for _, figures in shown], lambda t: words.tonnes(t or 0))
        each = chart("CO₂ per m³ lifted (kg)", [one.co2_kg_per_m3 for one, _ in shown], words.precise)
        blocks.append(Row([total, each]))
    lead = "Plans that lift different volumes are best compared per m³."
    if len(shown) < len(alternatives):
        lead += " Only valid plans are charted."
    return Section("Cost and CO₂", blocks, lead, [key for key, _ in parts])


def _table(display: Display, alternatives: Sequence[Alternative]) -> Table:
    def row(title: str, show: Callable[[Figures], str]) -> list[str]:
        return [title, *(show(one.figures) if one.figures else words.NONE for one in alternatives)]

    def saved(what: str, share: Callable[[Alternative], float | None]) -> list[str]:
        return [f"Optimising saves: {what}", *(words.percent(share(one)) for one in alternatives)]

    rows = [
        ["Audit", *(standing(display, one.figures) for one in alternatives)],
        row(words.titled("Cost", display.scenario.currency), lambda f: display.money(f.cost)),
        row("CO₂ (t)", lambda f: words.tonnes(f.co2_t)),
        row("Lifted (m³)", lambda f: display.volume(f.lifted_m3)),
        row("Left in the FPSOs at the horizon (m³)", lambda f: display.volume(f.end_stock_m3)),
        row("Fleet", fleet),
        row("Voyages", lambda f: f"{f.voyages:,}"),
        row("Mean speed (kn)", lambda f: words.figure(f.mean_knots, 1)),
        saved("cost", lambda one: one.cost_saved),
        saved("cost per m³", lambda one: one.cost_per_m3_saved),
        saved("CO₂", lambda one: one.co2_saved),
        saved("CO₂ per m³", lambda one: one.co2_per_m3_saved),
    ]
    return Table(["", *map(_name, alternatives)], rows)
