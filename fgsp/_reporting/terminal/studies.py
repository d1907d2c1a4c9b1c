"""The tables of compare, sweep and robust, within 80 columns."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._reporting.terminal.plan import arrow, new_table, show_notes
from fgsp._studies.compare import Alternative, Comparison
from fgsp._studies.kpis import Kpis
from fgsp._studies.sweep import Point, Sweep

if TYPE_CHECKING:
    from fgsp._studies.robust import MarginOption, Robustness

_MOST_COMMON_VOYAGES = 15


def cell(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, f"z{form}")


def in_currency(display: Display, title: str) -> str:
    return plain(f"{title} {display.scenario.currency[:8]}").strip()


def fleet_mix(figures: Kpis) -> str:
    return plain(", ".join(f"{count} {name}" for name, count in figures.fleet.items())) or "none"


def show_remarks(console: Console, remarks: Iterable[tuple[str, str]]) -> None:
    """Text by the row of the table that it is about."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for row, text in remarks:
        if text:
            table.add_row(row, plain(text))
    if table.row_count:
        console.print(table, "")


def show_comparison(console: Console, display: Display, result: Comparison) -> None:
    table = new_table("", *(alternative.policy.capitalize() for alternative in result.alternatives))
    unit, per_unit = display.volume_unit, 1 / display.in_unit(1)

    def add(title: str, text: Callable[[Kpis], str]) -> None:
        table.add_row(title, *(text(a.figures) if a.figures else "-" for a in result.alternatives))

    def add_derived(title: str, value: Callable[[Alternative], float | None], form: str) -> None:
        table.add_row(title, *(cell(value(alternative), form) for alternative in result.alternatives))

    verdicts = [
        "no plan" if not a.figures else "yes" if a.figures.valid else "NO" for a in result.alternatives
    ]
    table.add_row("Valid", *verdicts)
    add(in_currency(display, "Cost"), lambda f: display.money(f.cost))
    add("Gap", lambda f: cell(f.gap, ".2%"))
    add("CO2 t", lambda f: f"{f.co2_t:,.1f}")
    add("Ships", lambda f: str(sum(f.fleet.values())))
    add("Voyages", lambda f: str(f.voyages))
    add("Mean knots", lambda f: cell(f.mean_knots, ".1f"))
    add(f"Lifted {unit}", lambda f: display.volume(f.lifted_m3))
    add(f"Stock at horizon {unit}", lambda f: display.volume(f.end_stock_m3))
    plans = [alternative.figures for alternative in result.alternatives if alternative.figures]
    if any(f.lost_production_m3 >= 0.5 for f in plans):
        add(f"Shut in {unit}", lambda f: display.volume(f.lost_production_m3))
    if any(f.unmet_demand_m3 >= 0.5 for f in plans):
        add(f"Unmet demand {unit}", lambda f: display.volume(f.unmet_demand_m3))
    add_derived(f"Cost per {unit}", lambda a: a.cost_per_m3 and a.cost_per_m3 * per_unit, ",.3f")
    add_derived(f"CO2 kg per {unit}", lambda a: a.co2_kg_per_m3 and a.co2_kg_per_m3 * per_unit, ",.3f")
    table.add_section()
    table.add_row("Optimising saves", style="bold")
    add_derived("  cost", lambda a: a.cost_saved, ".1%")
    add_derived("  CO2", lambda a: a.co2_saved, ".1%")
    add_derived(f"  cost per {unit}", lambda a: a.cost_per_m3_saved, ".1%")
    add_derived(f"  CO2 per {unit}", lambda a: a.co2_per_m3_saved, ".1%")
    console.print(table, "")
    show_remarks(console, ((a.policy.capitalize(), " ".join(a.notes)) for a in result.alternatives))
    show_notes(console, result.notes)


def show_sweep(console: Console, display: Display, result: Sweep) -> None:
    console.print(plain(result.title), style="bold")
    table = new_table("Value", in_currency(display, "Cost"), "Gap", "CO2 t", "Per t\navoided", "Knots")
    table.columns[0].no_wrap = True
    table.add_column("Fleet", overflow="fold")
    for point in result.points:
        table.add_row(f"{point.value:,.10g}", *_point_cells(display, point))
    console.print(table, "")
    show_remarks(console, ((f"{point.value:,.10g}", _remark(display, point)) for point in result.points))
    if any(point.cost_per_t_avoided is not None for point in result.points):
        console.print(
            "Per t avoided: the extra cost of each tonne of CO2 less than the first valid row's, "
            "at that row's prices and before carbon tax.\n"
        )
    _show_common_voyages(console, result)
    show_notes(console, result.notes)


def _lacking(figures: Kpis | None, error: str | None) -> str:
    return "failed" if error else "NOT VALID" if figures else "no plan"


def _point_cells(display: Display, point: Point) -> list[str]:
    figures = point.figures
    if figures is None or not figures.valid:
        return [_lacking(figures, point.error)]
    per_t = point.cost_per_t_avoided
    return [
        display.money(figures.cost),
        cell(figures.gap, ".2%"),
        f"{figures.co2_t:,.1f}",
        "-" if per_t is None else display.money(per_t),
        cell(figures.mean_knots, ".1f"),
        fleet_mix(figures),
    ]


def _remark(display: Display, point: Point) -> str:
    parts = [f"Its solve failed: {point.error}"] if point.error else []
    if point.figures and (lost_m3 := point.figures.lost_production_m3 + point.figures.unmet_demand_m3) >= 0.5:
        parts.append(f"The best plan found loses {display.volume(lost_m3)} {display.volume_unit}.")
    if point.plan_from is not None:
        parts.append(f"Uses the plan found at {point.plan_from:,.10g}.")
    return " ".join([*parts, *point.notes[:2]])


def _show_common_voyages(console: Console, result: Sweep) -> None:
    if sum(1 for point in result.points if point.figures and point.figures.valid) < 2:
        return
    if not result.common_voyages:
        console.print("No voyage is common to all valid plans.")
        return
    console.print("Voyages common to all valid plans", style="bold")
    for voyage in result.common_voyages[:_MOST_COMMON_VOYAGES]:
        times = f" ({voyage.times} times)" if voyage.times > 1 else ""
        console.print(Padding(plain(arrow(console).join(voyage.places)) + times, (0, 0, 0, 2), expand=False))
    if (more := len(result.common_voyages) - _MOST_COMMON_VOYAGES) > 0:
        console.print(f"  and {more} more, which --json lists")


def show_robustness(console: Console, display: Display, result: "Robustness") -> None:
    unit = display.volume_unit
    titles = [in_currency(display, "Cost"), "Extra", "CO2 t", "Chance of\nshut-in", "95%\ninterval"]
    table = new_table("Margin", *titles, f"Lost {unit}\nmean", "\nP90")
    table.columns[0].no_wrap = True
    for option in result.options:
        table.add_row(f"{option.margin_h:g} h", *_option_cells(display, option))
    console.print(table, "")
    show_remarks(console, ((f"{option.margin_h:g} h", _option_remark(option)) for option in result.options))
    if risks := [option.risk for option in result.options if option.risk]:
        console.print(
            f"Each plan was replayed {risks[0].runs:,} times, under the same draws (seed {risks[0].seed})."
        )
        show_notes(console, risks[0].notes)


def _option_cells(display: Display, option: "MarginOption") -> list[str]:
    figures, risk, extra = option.figures, option.risk, option.extra_cost or 0
    if figures is None or risk is None:
        return [_lacking(figures, option.error)]
    return [
        display.money(figures.cost),
        f"{extra / (figures.cost - extra):.1%}" if figures.cost > extra else "-",
        f"{figures.co2_t:,.0f}",
        f"{risk.shut_in.probability:.1%}",
        f"{100 * risk.shut_in.low:.1f}-{risk.shut_in.high:.1%}",
        display.volume(risk.lost_production_m3.mean),
        display.volume(risk.lost_production_m3.p90),
    ]


def _option_remark(option: "MarginOption") -> str:
    parts = [f"Its solve failed: {option.error}"] if option.error else []
    if option.risk and (dry := option.risk.unmet_demand.probability):
        parts.append(f"A port runs dry in {dry:.1%} of the replays.")
    return " ".join([*parts, *option.notes])
