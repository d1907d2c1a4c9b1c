"""What `fgsp check` understood, within 80 columns."""

from collections import Counter
from dataclasses import replace
from typing import Any

from rich.console import Console

from fgsp._model import rounding
from fgsp._model.display import Display, date_of, zone_of
from fgsp._model.scenario import Cargo, Port, Scenario, Tank, Vessel
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Table
from fgsp._reporting.terminal import check_terms
from fgsp._reporting.terminal.table import show_table, show_text
from fgsp._reporting.words import count, some
from fgsp._studies.summary import Summary

_MOST_REMARKS = 30
_MOST_ROWS = 200
_UNNAMED = "unnamed"
_LIMIT = units.COUNT._replace(none="no limit")


def show_check(
    console: Console, display: Display, ahead: Summary, warnings: list[str], reasons: list[str]
) -> None:
    """`reasons` are why no plan can be valid."""
    show_text(console, f"{_title(display.scenario)}\n", "bold")
    for table in (_fpsos(display, ahead), _grades(display, ahead), _ports(display), _types(display)):
        show_table(console, table)
    for table in (
        check_terms.places(display),
        _ships(display),
        _cargoes(display),
        check_terms.owners(display),
    ):
        rest = len(table.rows) - _MOST_ROWS
        show_table(console, replace(table.first(_MOST_ROWS), note=f"and {rest:,} more" if rest > 0 else ""))
    for sentence in check_terms.sentences(display):
        show_text(console, sentence)
    volume = display.amount(sum(fpso.to_lift_m3 for fpso in ahead.fpsos))
    show_text(
        console,
        f"To lift: at least {volume}, in about {count(sum(f.lifts or 0 for f in ahead.fpsos), 'lift')}.",
    )
    if ahead.cargoes:
        show_text(console, f"Nominated: {display.amount(ahead.nominated_m3)}, in {ahead.cargoes:,} of them.")
    share = (
        f", {ahead.fleet_load:.0%} of the hours of {count(ahead.ships or 0, 'ship')}"
        if ahead.fleet_load
        else ""
    )
    show_text(console, f"Rough fleet load: {ahead.ships_busy:,.1f} ships busy on average{share}.\n")
    for label, remarks, colour in (("warning", warnings, "yellow"), ("cannot work", reasons, "red")):
        for remark in remarks[:_MOST_REMARKS]:
            show_text(console, f"{label}: {remark}", colour)
        if len(remarks) > _MOST_REMARKS:
            show_text(console, f"And {len(remarks) - _MOST_REMARKS} more; --json lists them all.")
    caveat = f", with {count(len(warnings), 'warning')}" if warnings else ""
    verdict = "is well formed, but no plan can keep all of it" if reasons else f"is valid{caveat}"
    show_text(console, f"The scenario {verdict}.", "bold")


def _title(scenario: Scenario) -> str:
    start = date_of(scenario, 0)
    since = f" from {start:%d %b %Y %H:%M} ({zone_of(scenario)})" if start else ""
    margin = f", margin {scenario.margin_h:g} h" if scenario.margin_h else ""
    name = f"{scenario.name}: " if scenario.name else ""
    return f"{name}{scenario.rules} rules, {scenario.horizon_h / 24:,.4g} days{since}{margin}"


def _daily(display: Display) -> units.Unit:
    volume = units.volume(display)
    return units.Unit(f"{volume.label}/d", lambda m3_per_h: volume.show(m3_per_h * 24))


def _fpsos(display: Display, ahead: Summary) -> Table:
    days = units.Unit("", lambda hours: f"{hours / 24:,.1f}")
    title, full = ("Tank-top", units.time(display)) if display.dates else ("Days to tank-top", days)
    columns = [
        Column("name", "FPSO"),
        Column("capacity", "Capacity", units.volume(display)),
        Column("stock", "Stock", units.volume(display)),
        Column("output", "Output", _daily(display)),
        Column("tank_top_h", title, full._replace(none="never")),
        Column("lifts", "Lifts needed", units.COUNT._replace(none="no ship")),
    ]
    rows = [
        vars(own) | {"capacity": fpso.capacity_m3, "stock": fpso.stock_m3, "output": fpso.rate_steps()[0][1]}
        for fpso, own in zip(display.scenario.fpsos, ahead.fpsos, strict=True)
    ]
    return Table("", columns, rows)


def _grades(display: Display, ahead: Summary) -> Table:
    names = units.Unit("", lambda names: some(names) or "no port", figure=False)
    columns = [
        Column("name", "Grade", units.TEXT._replace(none=_UNNAMED)),
        Column("fpsos", "From", names),
        Column("ports", "Taken at", names),
        Column("to_lift_m3", "To lift", units.volume(display)),
    ]
    return Table("", columns, [vars(grade) for grade in ahead.grades])


def _ports(display: Display) -> Table:
    def tank_row(tank: Port | Tank) -> dict[str, Any]:
        if tank.capacity_m3 is None:
            return {"capacity": None}
        figures = {"capacity": tank.capacity_m3, "stock": tank.stock_m3, "demand": tank.rate_steps()[0][1]}
        return figures | ({"grade": tank.grade} if isinstance(tank, Tank) else {})

    columns = [
        Column("name", "Port"),
        Column("berths", "Berths", _LIMIT),
        Column("grade", "Tank", optional=True),
        Column("capacity", "Capacity", units.volume(display)._replace(none="no limit")),
        Column("stock", "Stock", units.volume(display), optional=True),
        Column("demand", "Demand", _daily(display), optional=True),
    ]
    rows = [
        ({} if i else {"name": port.name, "berths": port.berths}) | tank_row(tank)
        for port in display.scenario.ports
        for i, tank in enumerate[Port | Tank](port.tanks or (port,))
    ]
    return Table("", columns, rows)


def _types(display: Display) -> Table:
    scenario, listed = display.scenario, Counter(ship.tanker for ship in display.scenario.ships)
    any_time_charter = any(tanker.charter == "time" for tanker in scenario.tankers)
    knots = units.Unit(
        "", lambda each: " to ".join(dict.fromkeys(rounding.knots(end(each)) for end in (min, max)))
    )
    columns = [
        Column("name", "Tanker type"),
        Column("ships", "Ships", _LIMIT),
        Column("capacity", "Capacity", units.volume(display)),
        Column("knots", "Knots", knots),
        Column("charter", "Charter", units.WORD, optional=True),
        Column(
            "hire",
            "Hire",
            units.Unit(f"{scenario.currency[:8]}/d" if scenario.currency else "a day", display.money),
        ),
        Column("lump_sum", "Each voyage", units.money(display), optional=True),
    ]
    rows = [
        {
            "name": tanker.name,
            "ships": listed[tanker.name] or tanker.count,
            "capacity": tanker.capacity_m3,
            "knots": [speed.knots for speed in tanker.speeds],
            "charter": tanker.charter if any_time_charter else None,
            "hire": tanker.hire_per_h * 24,
            "lump_sum": tanker.voyage_cost,
        }
        for tanker in scenario.tankers
    ]
    return Table("", columns, rows)


def _ships(display: Display) -> Table:
    def row(ship: Vessel) -> dict[str, Any]:
        bound = f", for {ship.bound_for}" if ship.bound_for else ""
        oil = [f"{display.amount(p.volume_m3)} {p.cargo or p.grade or ''}".strip() for p in ship.on_board]
        away = [units.window(display).show((p.from_h, p.to_h)) for p in ship.off_hire or ()]
        return vars(ship) | {
            "start": f"{ship.start_at or 'at sea'}{bound}",
            "oil": some(oil),
            "away": some(away),
        }

    scenario, time = display.scenario, units.time(display)
    types = {tanker.name: tanker for tanker in scenario.tankers}
    columns = [
        Column("name", "Ship"),
        Column("tanker", "Type"),
        Column("start", "Starts"),
        Column("available_h", "Free", time),
        Column("oil", "On board", optional=True),
        Column("away", "Off hire", units.TEXT._replace(label=time.label), optional=True),
    ]
    return Table("", columns, [row(scenario.particulars(types[s.tanker], s.name)) for s in scenario.ships])


def _cargoes(display: Display) -> Table:
    def terms(cargo: Cargo) -> str:
        if cargo.outside_only:
            return "outside lifting"
        window = (cargo.deliver_from_h, cargo.deliver_to_h)
        when = "" if window == (None, None) else units.window(display).show(window)
        said = (
            f"{cargo.port or ''} {when}{' h' * bool(when and not display.dates)}".strip(),
            f"on {some(cargo.ships)}" * bool(cargo.ships),
            "may be late" * (cargo.late_cost_per_h is not None),
            "may go outside" * (cargo.outside_cost is not None),
        )
        return ", ".join(filter(None, said))

    columns = [
        Column("name", "Cargo"),
        Column("fpso", "FPSO"),
        Column("volume_m3", "Volume", units.volume(display)),
        Column("tolerance", "±", units.Unit("", lambda share: f"{share * 100:.3g}%"), optional=True),
        Column("from_h", "Laycan from", units.time(display)),
        Column("to_h", "to", units.time(display)),
        Column("terms", "Delivery", optional=True),
    ]
    return Table("", columns, [vars(cargo) | {"terms": terms(cargo)} for cargo in display.scenario.cargoes])
