"""What `fgsp check` understood, within 80 columns."""

from rich.console import Console
from rich.table import Table

from fgsp._model.display import Display, date_of, zone_of
from fgsp._model.errors import plain
from fgsp._reporting.terminal.plan import counted, new_table
from fgsp._studies.summary import Summary

_MOST_WARNINGS = 30


def show_check(console: Console, display: Display, ahead: Summary, warnings: list[str]) -> None:
    scenario = display.scenario
    start = date_of(scenario, 0)
    since = f" from {start:%d %b %Y %H:%M} ({zone_of(scenario)})" if start else ""
    title = f"{plain(scenario.name)}: " if scenario.name else ""
    console.print(
        f"{title}{scenario.rules} rules, {scenario.horizon_h / 24:,.4g} days{since}\n", style="bold"
    )
    for table in (_fpsos(display, ahead), _ports(display), _fleet(display)):
        console.print(table, "")
    volume = f"{display.volume(sum(fpso.to_lift_m3 for fpso in ahead.fpsos))} {display.volume_unit}"
    console.print(
        f"To lift: at least {volume}, in about {counted(sum(f.lifts or 0 for f in ahead.fpsos), 'lift')}."
    )
    share = (
        f", {ahead.fleet_load:.0%} of the hours of {counted(ahead.ships or 0, 'ship')}"
        if ahead.fleet_load
        else ""
    )
    console.print(f"Rough fleet load: {ahead.ships_busy:,.1f} ships busy on average{share}.\n")
    for warning in warnings[:_MOST_WARNINGS]:
        console.print(f"warning: {plain(warning)}", style="yellow")
    if len(warnings) > _MOST_WARNINGS:
        console.print(f"And {len(warnings) - _MOST_WARNINGS} more; --json lists them all.")
    caveat = f", with {counted(len(warnings), 'warning')}" if warnings else ""
    console.print(f"The scenario is valid{caveat}.", style="bold")


def _fpsos(display: Display, ahead: Summary) -> Table:
    unit = display.volume_unit
    full = "Tank-top" if display.dates else "Days to\ntank-top"
    table = new_table(
        "FPSO", f"Capacity\n{unit}", f"Stock\n{unit}", f"Output\n{unit}/d", full, "Lifts\nneeded"
    )
    for fpso, own in zip(display.scenario.fpsos, ahead.fpsos, strict=True):
        top = "never"
        if own.tank_top_h is not None:
            top = display.time(own.tank_top_h) if display.dates else f"{own.tank_top_h / 24:,.1f}"
        volumes = map(display.volume, (fpso.capacity_m3, fpso.stock_m3, fpso.rate_steps()[0][1] * 24))
        table.add_row(plain(fpso.name), *volumes, top, "no ship" if own.lifts is None else str(own.lifts))
    return table


def _ports(display: Display) -> Table:
    unit = display.volume_unit
    table = new_table("Port", "Berths", f"Capacity {unit}", f"Stock {unit}", f"Demand {unit}/d")
    for port in display.scenario.ports:
        tanks = ["no limit", "", ""]
        if port.capacity_m3 is not None:
            tanks = [
                display.volume(m3) for m3 in (port.capacity_m3, port.stock_m3, port.rate_steps()[0][1] * 24)
            ]
        table.add_row(plain(port.name), "no limit" if port.berths is None else str(port.berths), *tanks)
    return table


def _fleet(display: Display) -> Table:
    hire = f"Hire {display.scenario.currency[:8]}/d".replace(" /", "/")
    table = new_table("Tanker type", "Ships", f"Capacity {display.volume_unit}", "Knots", hire)
    for tanker in display.scenario.tankers:
        knots = sorted(speed.knots for speed in tanker.speeds)
        table.add_row(
            plain(tanker.name),
            "no limit" if tanker.count is None else str(tanker.count),
            display.volume(tanker.capacity_m3),
            f"{knots[0]:g} to {knots[-1]:g}" if len(knots) > 1 else f"{knots[0]:g}",
            display.money(tanker.hire_per_h * 24),
        )
    return table
