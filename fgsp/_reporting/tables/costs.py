"""Where the money goes, and where the CO2 comes from."""

from collections.abc import Sequence

from fgsp._auditing.outcome import ActivityKind, Audit, Costs, ShipEmissions
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Row, Table

SUNK, VARIABLE = "Sunk hire", "Changeable cost"
ACTIVITIES: dict[ActivityKind, str] = {
    "ballast": "In ballast",
    "laden": "Laden",
    "waiting": "Waiting",
    "mooring": "Mooring",
    "pumping": "Pumping",
}
_EEOI = "EEOI is grams of CO₂ per tonne of cargo and mile, ballast legs included."
_CII = (
    "CII is grams of CO₂ per deadweight tonne and mile, with the correction for DP shuttle tankers "
    "where it applies. It is "
    "indicative: it covers this plan only, whereas a ship is rated on a calendar year."
)


def cost_parts(costs: Costs) -> dict[str, float]:
    """They add up to the total."""
    return {
        "Hire": round(costs.hire - costs.sunk_hire, 6),
        "Fuel": costs.fuel,
        "Carbon": costs.carbon,
        "Fees": costs.fees,
        "Priced losses": costs.losses,
        "Late cargoes": costs.lateness,
        "Outside liftings": costs.outside,
        SUNK: costs.sunk_hire,
    }


def costs(display: Display, audit: Audit) -> Table:
    parts = {part: cost for part, cost in cost_parts(audit.costs).items() if cost and part != SUNK}
    note = ""
    if audit.costs.sunk_hire:
        parts = {f"  {part}": cost for part, cost in parts.items()}
        parts = {VARIABLE: audit.costs.variable, **parts, SUNK: audit.costs.sunk_hire}
        note = "Sunk hire is what the time charters cost to the horizon, whatever the plan."
    columns = [
        Column("part", "Part"),
        Column("cost", "Cost", units.money(display)),
        Column("share", "Share", units.Unit("", lambda share: words.percent(share, 0))),
    ]
    rows = [{"part": part, "cost": cost, "share": cost / (audit.cost or 1)} for part, cost in parts.items()]
    return Table("", columns, rows, {"part": "Total", "cost": audit.cost}, note)


def owed(audit: Audit) -> str:
    """The tonnes under the carbon schemes, as a sentence; empty if there are none."""
    tonnes = {
        "EU ETS allowances": audit.eu_ets_t,
        "UK ETS allowances": audit.uk_ets_t,
        "FuelEU balance": audit.fueleu_balance_t,
    }
    parts = [f"{name} {words.figure(t, 1, 't')}" for name, t in tonnes.items() if t]
    return f"{'; '.join(parts)}." if parts else ""


def _sums(ships: Sequence[ShipEmissions]) -> dict[str, float]:
    co2_t = {f"co2_{kind}_t": sum(ship.co2_t.get(kind, 0) for ship in ships) for kind in ACTIVITIES}
    fuel_t = {f"fuel_{kind}_t": sum(ship.fuel_t.get(kind, 0) for ship in ships) for kind in ACTIVITIES}
    totals = {"fuel_t": sum(fuel_t.values()), "co2_t": sum(co2_t.values())}
    return {"nm": sum(ship.nm for ship in ships), **totals, **co2_t, **fuel_t}


def _by_ship(audit: Audit, columns: list[Column], note: str = "") -> Table:
    ships = sorted(audit.emissions, key=lambda ship: words.in_order(ship.ship)) if audit.fuel_t else []
    rows: list[Row] = [vars(ship) | _sums([ship]) for ship in ships]
    total = {"ship": "Fleet", **_sums(ships), "eeoi_g_per_t_nm": audit.eeoi_g_per_t_nm}
    return Table("", columns, rows, total if len(ships) > 1 else None, note)


def emissions(audit: Audit) -> Table:
    index = units.number(decimals=2)
    columns = [
        Column("ship", "Ship"),
        Column("nm", "Sailed", units.number("nm")),
        Column("fuel_t", "Fuel", units.TONNES),
        Column("co2_t", "CO₂", units.TONNES),
        Column("eeoi_g_per_t_nm", "EEOI", index),
        Column("cii", "CII", index, optional=True),
        Column("cii_required", "Required", index, optional=True),
        Column("cii_rating", "Rating", units.WORD, optional=True),
    ]
    rated = any(ship.cii_rating for ship in audit.emissions)
    return _by_ship(audit, columns, f"{_EEOI} {_CII}" if rated else _EEOI)


def by_activity(audit: Audit) -> Table:
    """CO2 or, where the fuel has no CO2 factor, fuel."""
    key, title = ("co2", "CO₂ (t)") if audit.co2_t else ("fuel", "Fuel (t)")
    tonnes = units.number(decimals=1)
    parts = [Column(f"{key}_{kind}_t", label, tonnes) for kind, label in ACTIVITIES.items()]
    return _by_ship(audit, [Column("ship", title), *parts])
