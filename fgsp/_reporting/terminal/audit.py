"""An audit on the terminal, within 80 columns."""

from collections.abc import Sized
from typing import get_args

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from fgsp._auditing.outcome import ActivityKind, Audit
from fgsp._auditing.wording import described
from fgsp._model.display import Display
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import plain
from fgsp._reporting.terminal import plan as plan_view


def show_audit(
    console: Console, display: Display, audit: Audit, disturbances: tuple[Disturbance, ...]
) -> None:
    show_disturbances(console, display, disturbances)
    plan_view.show_voyages(console, display, audit)
    _show_tanks(console, display, audit)
    _show_emissions(console, audit)
    plan_view.show_costs(console, display, audit)
    if (share := display.scenario.taxed_share) < 1:
        console.print(f"Carbon tax is paid on {share:.0%} of it: {audit.taxed_co2_t:,.1f} t.")
    plan_view.show_notes(console, audit.remarks)
    console.print()
    plan_view.show_verdict(console, display, audit)


def show_disturbances(console: Console, display: Display, disturbances: tuple[Disturbance, ...]) -> None:
    if disturbances:
        console.print("Disturbances", style="bold")
        for disturbance in disturbances:
            console.print(Padding(Text(plain(described(disturbance, display))), (0, 0, 0, 2), expand=False))
        console.print()


def show_rest(console: Console, rows: Sized, shown: int) -> None:
    """Ends a table that shows only its first rows."""
    if len(rows) > shown:
        console.print(f"and {len(rows) - shown:,} more, which --json lists")
    console.print()


def voyage_cell(console: Console, ship: str, number: int, places: tuple[str, ...]) -> Text:
    return Text(plain(f"{ship} #{number}: {plan_view.arrow(console).join(places)}"))


def figure(value: float | None, digits: int = 1) -> str:
    return "-" if value is None else f"{value:z,.{digits}f}"


def _show_tanks(console: Console, display: Display, audit: Audit) -> None:
    if not audit.tanks:
        return
    unit, capacity = display.volume_unit, {p.name: p.capacity_m3 or 0.0 for p in display.scenario.places}
    table = plan_view.new_table("Tank", f"Peak {unit}", f"Capacity {unit}", "Least margin h", f"Lost {unit}")
    for tank in audit.tanks:
        table.add_row(
            Text(plain(tank.place)),
            display.volume(tank.peak_stock_m3),
            display.volume(capacity[tank.place]),
            figure(tank.min_margin_h),
            display.volume(tank.lost_m3) if tank.lost_m3 else "-",
        )
    console.print(table, "")


def _show_emissions(console: Console, audit: Audit) -> None:
    if not audit.fuel_t:
        return
    kinds: tuple[ActivityKind, ...] = get_args(ActivityKind)
    titles = [kind.capitalize() for kind in kinds]
    # With no CO2 factor, the fuel is all there is to show.
    rows = {ship.ship: ship.co2_t if audit.co2_t else ship.fuel_t for ship in audit.emissions}
    table = plan_view.new_table("CO2 t" if audit.co2_t else "Fuel t", *titles)
    for name, tonnes in rows.items():
        table.add_row(Text(plain(name)), *(figure(tonnes[kind]) for kind in kinds))
    if len(rows) > 1:
        table.add_row("All", *(figure(sum(t[kind] for t in rows.values())) for kind in kinds), style="bold")
    console.print(table, "")
    rated = any(ship.cii_rating for ship in audit.emissions)
    cii = ("CII", "Required", "Rating") if rated else ()
    table = plan_view.new_table("Ship", "Miles", "Fuel t", "CO2 t", "EEOI", *cii)
    for ship in audit.emissions:
        totals = (figure(sum(tonnes.values())) for tonnes in (ship.fuel_t, ship.co2_t))
        rating = (figure(ship.cii, 2), figure(ship.cii_required, 2), ship.cii_rating or "-") if rated else ()
        table.add_row(
            Text(plain(ship.ship)), figure(ship.nm, 0), *totals, figure(ship.eeoi_g_per_t_nm), *rating
        )
    console.print(table)
    if rated:
        console.print("CII is indicative: this plan's voyages only, with the shuttle-tanker correction.")
    console.print()
