"""The tables of a carbon statement."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fgsp._auditing.carbon.records import CarbonStatement
from fgsp._auditing.outcome import AT_SEA
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Row, Table

FOR_PLANNING = "These figures are for planning, not for a verified report."
_SHARE = units.Unit("", lambda share: words.percent(share, 0))
_INTENSITY = units.number("g/MJ", 2)
_FACTOR = units.number("t/t", 4)
_VOYAGE = Column("voyage", "Voyage", units.COUNT)
_CARGO_KINDS = {"unnamed": "(unnamed)", "empty voyage": "(no oil)", "idle": "(idle)"}


def gist(display: Display, statement: CarbonStatement) -> str:
    cost = f"{display.money(statement.carbon_cost)} {display.scenario.currency}".strip()
    return f"Carbon costs {cost}, for {words.tonnes(statement.co2e_t)} t of CO₂e emitted"


def _by_ship(records: Iterable[Any]) -> list[dict[str, Any]]:
    return [dict(vars(one)) for one in sorted(records, key=lambda one: words.in_order(one.ship))]


def _money(display: Display) -> units.Unit:
    """Whole sums, since a column of them reads badly with the decimals of the small ones."""
    return units.number(units.money(display).label)


def _account_columns(display: Display) -> list[Column]:
    return [
        Column("scheme", "Scheme"),
        Column("fuel_t", "Fuel covered", units.TONNES),
        Column("covered_t", "CO₂e covered", units.TONNES),
        Column("allowances_t", "Allowances", units.TONNES, optional=True),
        Column("balance_t", "Balance", units.TONNES, optional=True),
        Column("price_per_t", "Price per t", units.number(decimals=2)),
        Column("cost", "Cost", _money(display)),
    ]


def schemes(display: Display, statement: CarbonStatement) -> Table:
    rows = [vars(account) for account in statement.schemes]
    note = "FuelEU counts CO₂e from well to wake. A negative balance is a deficit, and a negative cost earns."
    total = {"scheme": "Total", "cost": statement.carbon_cost}
    return Table("Carbon by scheme", _account_columns(display), rows, total, note if statement.fueleu else "")


def ships(display: Display, statement: CarbonStatement) -> Table:
    columns = [replace(column, detail=column.key == "price_per_t") for column in _account_columns(display)]
    total = {"ship": "Fleet", "cost": statement.carbon_cost} if len(statement.ships) > 1 else None
    return Table("Carbon by ship", [Column("ship", "Ship"), *columns], _by_ship(statement.ships), total)


def fueleu(display: Display, statement: CarbonStatement) -> Table:
    columns = [
        Column("ship", "Ship"),
        Column("energy_mj", "Energy covered", units.number("MJ")),
        Column("intensity_g_per_mj", "Intensity", _INTENSITY),
        Column("target_g_per_mj", "Target", _INTENSITY),
        Column("balance_t", "Balance", units.TONNES),
        Column("penalty_eur", "Penalty", units.number("EUR")),
    ]
    pool = statement.fueleu_pool
    total = vars(pool) | {"ship": "As one pool"} if pool and len(statement.fueleu) > 1 else None
    note = "The penalty is the statutory one for a deficit left unpooled. It is no part of the cost."
    return Table("FuelEU", columns, _by_ship(statement.fueleu), total, note)


def _tonnes_columns(*, detail: bool) -> list[Column]:
    return [
        Column("eu_ets_t", "EU ETS", units.TONNES, optional=True, detail=detail),
        Column("uk_ets_t", "UK ETS", units.TONNES, optional=True, detail=detail),
        Column("fueleu_balance_t", "FuelEU balance", units.TONNES, optional=True, detail=detail),
    ]


def _total(statement: CarbonStatement, **label: Any) -> Row:
    return {key: value for key, value in vars(statement).items() if isinstance(value, float)} | label


def legs(display: Display, statement: CarbonStatement) -> Table:
    rows = _by_ship(statement.legs)
    for row in rows:
        place = row["place"]
        idle = "Idle at sea" if place == AT_SEA else f"Idle at {place}"
        where = {"leg": f"{row['origin']}{words.ARROW}{place}", "stay": place, "idle": idle}
        row |= {"where": where[row["kind"]]}
    time = units.time(display)
    columns = [
        Column("ship", "Ship"),
        Column("where", "Leg or stay"),
        replace(_VOYAGE, detail=True),
        Column("from_h", "From", time, detail=True),
        Column("to_h", "To", time, detail=True),
        Column("last_zone", "Last", units.WORD),
        Column("next_zone", "Next", units.WORD),
        Column("fuel", "Fuel type", detail=True),
        Column("fuel_t", "Fuel", units.TONNES),
        Column("co2e_t", "CO₂e", units.TONNES, detail=True),
        Column("eu_ets_share", "EU ETS share", _SHARE, optional=True),
        Column("uk_ets_share", "UK ETS share", _SHARE, optional=True),
        Column("fueleu_share", "FuelEU share", _SHARE, optional=True),
        *_tonnes_columns(detail=True),
        Column("carbon_cost", "Carbon", _money(display)),
    ]
    note = (
        "Last and Next are the zones of the ports of call on either side. A scheme's tonnes are the fuel, "
        "times its share, times the fuel's factor."
    )
    return Table("Legs and stays", columns, rows, _total(statement, where="Total"), note, grouped=True)


def _charges_columns(display: Display) -> list[Column]:
    return [
        Column("volume_m3", "Carried", units.volume(display)),
        Column("freight", "Freight", _money(display)),
        Column("fuel_t", "Fuel", units.TONNES, detail=True),
        Column("co2e_t", "CO₂e", units.TONNES),
        *_tonnes_columns(detail=True),
        Column("carbon_cost", "Carbon", _money(display)),
    ]


def voyages(display: Display, statement: CarbonStatement) -> Table:
    rows = [row | {"route": row["places"] or ("Idle",)} for row in _by_ship(statement.voyages)]
    columns = [
        Column("ship", "Ship"),
        Column("route", "Calls", units.ROUTE),
        replace(_VOYAGE, detail=True),
        Column("from_h", "From", units.time(display), detail=True),
        Column("to_h", "To", units.time(display), detail=True),
        *_charges_columns(display),
    ]
    note = (
        "Freight is hire, fuel and fees. A voyage includes its ballast leg, and an equal part of its ship's "
        "fixed cost. Idle is a time charter's hours between voyages."
    )
    return Table("Carbon by voyage", columns, rows, _total(statement, route=("Total",)), note, grouped=True)


def cargoes(display: Display, statement: CarbonStatement) -> Table:
    rows = [row | {"label": row["cargo"] or _CARGO_KINDS[row["kind"]]} for row in _by_ship(statement.cargoes)]
    columns = [
        Column("ship", "Ship"),
        Column("label", "Cargo"),
        Column("fpso", "FPSO"),
        Column("grade", "Grade", optional=True, detail=True),
        Column("owner", "Owner", optional=True, detail=True),
        replace(_VOYAGE, detail=True),
        Column("lifted_h", "Lifted", units.time(display), detail=True),
        *_charges_columns(display),
    ]
    note = "Each voyage is shared out by volume among the oil that it carries. Idle time is not shared out."
    return Table("Carbon by cargo", columns, rows, _total(statement, label="Total"), note, grouped=True)


def fuels(display: Display, statement: CarbonStatement) -> Table:
    columns = [
        Column("fuel", "Fuel"),
        Column("co2_t_per_t", "CO₂", _FACTOR),
        Column("co2e_t_per_t", "CO₂e", _FACTOR),
        Column("allowances_t_per_t", "ETS allowances", _FACTOR),
        Column("lcv_mj_per_kg", "Heating value", units.number("MJ/kg", 1), detail=True),
        Column("intensity_g_per_mj", "Intensity", _INTENSITY),
        Column("fueleu_balance_t_per_t", "FuelEU balance", _FACTOR),
    ]
    rows = [vars(fuel) for fuel in statement.fuels]
    return Table("Fuel factors", columns, rows, note="For a tonne of fuel that a scheme covers in full.")
