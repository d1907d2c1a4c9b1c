"""A risk study on the terminal, within 80 columns."""

from collections.abc import Callable

from rich.console import Console
from rich.text import Text

from fgsp._model.display import Display
from fgsp._model.errors import plain
from fgsp._reporting.terminal import plan as plan_view
from fgsp._reporting.terminal.audit import figure, show_rest, voyage_cell
from fgsp._studies.risk.outcome import Risk, Spread

_MOST_ROWS = 10


def show_risk(console: Console, display: Display, risk: Risk) -> None:
    odds = risk.uncertainty
    console.print(
        f"{plan_view.counted(risk.runs, 'replay')}, seed {risk.seed}. Standard deviations: "
        f"sailing {odds.sailing_percent:g}%, pumping {odds.pumping_percent:g}%, "
        f"each week's production {odds.production_percent:g}%. Breakdowns: "
        f"{odds.breakdowns_per_year:g} a year for each ship, of {odds.repair_h:g} h on average."
    )
    plan_view.show_notes(console, risk.notes)
    console.print()
    supplied = any(port.capacity_m3 is not None for port in display.scenario.ports)
    _show_chances(console, display, risk, supplied)
    _show_spreads(console, display, risk, supplied)
    _show_places(console, display, risk)
    _show_voyages(console, display, risk)
    if not risk.planned.valid:
        console.print("The plan is NOT VALID even undisturbed; fgsp audit says why.", style="bold red")


def _share(probability: float) -> str:
    """Never rounded to a certainty that it is not."""
    if 0 < probability < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= probability < 1 else f"{probability:.1%}"


def _show_chances(console: Console, display: Display, risk: Risk, supplied: bool) -> None:
    rows = {"Any shut-in": risk.shut_in}
    if display.scenario.end_cover_h:
        rows["Shut-in within the horizon"] = risk.shut_in_in_horizon
    if supplied:
        rows["A port runs dry"] = risk.unmet_demand
    table = plan_view.new_table("", "Probability", "95% interval")
    for title, chance in rows.items():
        table.add_row(title, _share(chance.probability), f"{_share(chance.low)} to {_share(chance.high)}")
    console.print(table)
    if cover_h := display.scenario.end_cover_h:
        console.print(f'"Any" includes the {cover_h:g} h of cover after the horizon, when no lift may start.')
    console.print()


def _show_spreads(console: Console, display: Display, risk: Risk, supplied: bool) -> None:
    unit, plan = display.volume_unit, risk.planned
    rows: list[tuple[str, float | None, Spread, Callable[[float], str]]] = [
        (f"Lost oil {unit}", plan.lost_production_m3, risk.lost_production_m3, display.volume)
    ]
    if display.scenario.end_cover_h:
        planned_m3 = None if plan.lost_production_m3 else 0.0
        rows.append(("  within the horizon", planned_m3, risk.lost_in_horizon_m3, display.volume))
    if supplied:
        rows.append((f"Unmet demand {unit}", plan.unmet_demand_m3, risk.unmet_demand_m3, display.volume))
    rows.append((f"Cost {display.scenario.currency[:20]}", plan.cost, risk.cost, display.money))
    rows.append(("CO2 t", plan.co2_t, risk.co2_t, figure))
    table = plan_view.new_table("", "Plan", "Mean", "P50", "P90")
    for title, planned, spread, shown in rows:
        figures = map(shown, (spread.mean, spread.p50, spread.p90))
        table.add_row(Text(plain(title)), "" if planned is None else shown(planned), *figures)
    console.print(table, "")


def _show_places(console: Console, display: Display, risk: Risk) -> None:
    if not risk.places:
        return
    unit = display.volume_unit
    table = plan_view.new_table("Places most at risk", "Loses", "In horizon", f"Mean {unit}", f"P90 {unit}")
    for place in risk.places[:_MOST_ROWS]:
        table.add_row(
            Text(plain(place.place)),
            _share(place.probability),
            _share(place.probability_in_horizon),
            display.volume(place.mean_lost_m3),
            display.volume(place.p90_lost_m3),
        )
    console.print(table)
    show_rest(console, risk.places, _MOST_ROWS)


def _show_voyages(console: Console, display: Display, risk: Risk) -> None:
    if not risk.voyages:
        return
    departs = "Departs" if display.dates else "Departs h"
    table = plan_view.new_table("Voyages most at risk", departs, "Loses", f"Mean {display.volume_unit}")
    for voyage in risk.voyages[:_MOST_ROWS]:
        table.add_row(
            voyage_cell(console, voyage.ship, voyage.voyage, voyage.places),
            display.time(voyage.depart_h),
            _share(voyage.probability),
            display.volume(voyage.mean_lost_m3),
        )
    console.print(table)
    show_rest(console, risk.voyages, _MOST_ROWS)
