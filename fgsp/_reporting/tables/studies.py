"""The tables of compare, sweep and robust. Their rows' keys are the headings of --csv."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.json_output import study_rows
from fgsp._reporting.tables import units
from fgsp._reporting.tables.costs import SUNK, VARIABLE
from fgsp._reporting.tables.export import flattened
from fgsp._reporting.tables.risk import interval
from fgsp._reporting.tables.table import Column, Row, Table

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Alternative, Comparison
    from fgsp._studies.kpis import Kpis
    from fgsp._studies.robust import MarginOption, Robustness
    from fgsp._studies.sweep import Point, Sweep

_GAP = units.Unit("", lambda share: words.percent(share, 2))
_VALUE = units.Unit("", "{:,.10g}".format)
# Spreadsheets read --csv by position, so keys that the first release lacked go after all of its own.
_APPENDED = (
    "variable_",
    "outside_lifts",
    "missed_cargoes",
    "min_margin_h",
    "costs.lateness",
    "costs.outside",
    "costs.sunk_hire",
    "risk.late_cargo.",
)
_SCHEMES = {"eu_ets_t": "EU ETS", "uk_ets_t": "UK ETS", "fueleu_balance_t": "FuelEU balance"}


def policy_name(policy: str) -> str:
    return "Your plan" if policy == "baseline" else policy.capitalize()


def _rows(records: Sequence[Alternative | Point | MarginOption]) -> list[dict[str, Any]]:
    flat = flattened(study_rows(records))
    in_use = [key for key in _SCHEMES if any(row[key] for row in flat)]
    rows = []
    for row, record in zip(flat, records, strict=True):
        keys = sorted((key for key in row if key not in _SCHEMES), key=lambda key: key.startswith(_APPENDED))
        told = {
            "notes": " ".join(record.notes),
            "audit": _standing(record),
            "fleet_mix": _fleet(record.figures),
        }
        rows.append({key: row[key] for key in keys} | told | {key: row[key] for key in in_use})
    return rows


def _carbon(display: Display, rows: Sequence[Row], *, detail: bool = False) -> list[Column]:
    """The cost of carbon and each scheme's tonnes, where a scheme covers any."""
    tonnes = [
        Column(key, title, units.TONNES, detail=detail) for key, title in _SCHEMES.items() if key in rows[0]
    ]
    return [Column("costs.carbon", "Carbon", units.money(display)), *tonnes] if tonnes else []


def _standing(record: Alternative | Point | MarginOption) -> str:
    if record.figures is None:
        return "failed" if getattr(record, "error", None) else "no plan"
    return "valid" if record.figures.valid else "NOT VALID"


def _fleet(figures: Kpis | None) -> str | None:
    ships = figures.fleet.items() if figures else ()
    return ", ".join(f"{number} × {tanker}" for tanker, number in ships) or None


def _sunk(rows: Sequence[Row]) -> bool:
    return any(row.get("costs.sunk_hire") for row in rows)


def _audit(rows: Sequence[Row]) -> list[Column]:
    """The column of verdicts, unless every plan is valid."""
    return [] if all(row["valid"] for row in rows) else [Column("audit", "Audit", units.WORD)]


def comparison(display: Display, result: Comparison) -> Table:
    rows = _rows(result.alternatives)
    for row, one in zip(rows, result.alternatives, strict=True):
        row["ships"] = sum(one.figures.fleet.values()) if one.figures else None
    money, volume, unit = units.money(display), units.volume(display), display.volume_unit
    sunk, bare = _sunk(rows), money._replace(label="")
    columns = [
        Column("policy", "", units.Unit("", policy_name)),
        Column("audit", "Audit"),
        Column("cost", "Cost", money),
        *[Column("costs.sunk_hire", SUNK, bare), Column("variable_cost", VARIABLE, bare)] * sunk,
        Column("gap", "Gap", _GAP),
        *[Column("variable_gap", "Gap without sunk hire", _GAP)] * sunk,
        Column("co2_t", "CO₂", units.TONNES),
        *_carbon(display, rows),
        Column("ships", "Ships", units.COUNT),
        Column("fleet_mix", "Fleet", detail=True),
        Column("voyages", "Voyages", units.COUNT),
        Column("outside_lifts", "Outside liftings", units.COUNT, optional=True),
        Column(
            "missed_cargoes", "Cargoes missed", units.Unit("", lambda names: str(len(names))), optional=True
        ),
        Column("mean_knots", "Mean speed", units.number("kn", 1)),
        Column("min_margin_h", "Least margin", units.HOURS, optional=True),
        Column("lifted_m3", "Lifted", volume),
        Column("end_stock_m3", "End stock", volume),
        Column("lost_production_m3", "Shut in", volume, optional=True),
        Column("unmet_demand_m3", "Unmet demand", volume, optional=True),
        Column("cost_per_m3", f"Cost per {unit}", units.per_volume(display, "")),
        Column("co2_kg_per_m3", f"CO₂ per {unit}", units.per_volume(display, "kg")),
    ]
    note = "The changeable cost leaves out sunk hire, which time charters cost whatever the plan." * sunk
    return Table("", columns, rows, note=note, across=True)


def savings(display: Display, result: Comparison) -> Table:
    rows, unit = _rows(result.alternatives), display.volume_unit
    shares = {"cost": "Cost", "cost_per_m3": f"Cost per {unit}"}
    if _sunk(rows):
        shares |= {"variable_cost": VARIABLE, "variable_cost_per_m3": f"{VARIABLE} per {unit}"}
    shares |= {"co2": "CO₂", "co2_per_m3": f"CO₂ per {unit}"}
    columns = [Column("policy", "Optimising saves, against", units.Unit("", policy_name))]
    columns += [Column(f"{key}_saved", title, units.PERCENT) for key, title in shares.items()]
    return Table("", columns, [row for row in rows[1:] if row["cost_saved"] is not None], across=True)


def sweep(display: Display, result: Sweep) -> Table:
    rows, money, volume = _rows(result.points), units.money(display), units.volume(display)
    columns = [
        Column("value", "Value", _VALUE),
        *_audit(rows),
        Column("cost", "Cost", money),
        *[Column("variable_cost", VARIABLE, money, detail=True)] * _sunk(rows),
        Column("gap", "Gap", _GAP),
        Column("co2_t", "CO₂", units.TONNES),
        *_carbon(display, rows, detail=True),
        Column("co2_avoided_t", "CO₂ avoided", units.TONNES, optional=True, detail=True),
        Column("cost_per_t_avoided", "Per t avoided", money._replace(label=""), optional=True),
        Column("mean_knots", "Knots", units.number(decimals=1)),
        Column("lifted_m3", "Lifted", volume, detail=True),
        Column("fleet_mix", "Fleet"),
    ]
    note = (
        "Per t avoided: the extra cost of each tonne of CO₂ less than the first valid row's, "
        "at that row's prices and before carbon costs."
    )
    return Table(result.title, columns, rows, note=note * any(row["cost_per_t_avoided"] for row in rows))


def common_voyages(result: Sweep) -> Table:
    columns = [Column("places", "Calls", units.ROUTE), Column("times", "Times", units.COUNT)]
    rows = [vars(voyage) for voyage in result.common_voyages] if _has_rivals(result) else []
    return Table("Voyages common to all valid plans", columns, rows)


def sweep_notes(result: Sweep) -> tuple[str, ...]:
    nothing_common = _has_rivals(result) and not result.common_voyages
    return (*["No voyage is common to all valid plans."] * nothing_common, *result.notes)


def _has_rivals(result: Sweep) -> bool:
    return sum(bool(point.figures and point.figures.valid) for point in result.points) > 1


def robustness(display: Display, result: Robustness) -> Table:
    rows, volume = _rows(result.options), units.volume(display)
    for row in rows:
        extra = row["extra_cost"]
        row["extra_share"] = None if extra is None or row["cost"] <= extra else extra / (row["cost"] - extra)
    covered = any(o.risk and o.risk.shut_in != o.risk.shut_in_in_horizon for o in result.options)
    columns = [
        Column("margin_h", "Margin", _VALUE._replace(label="h")),
        *_audit(rows),
        Column("kept_margin_h", "Margin kept", units.HOURS, detail=True),
        Column("cost", "Cost", units.money(display)),
        Column("extra_cost", "Extra", units.Unit("", lambda cost: display.money(round(cost, 6) or 0))),
        Column("extra_share", "Extra (%)", units.PERCENT),
        Column("co2_t", "CO₂", units.number("t")),
        Column("risk.shut_in_in_horizon.probability", "Shut-in within horizon", units.CHANCE),
        interval("risk.shut_in_in_horizon."),
        *[Column("risk.shut_in.probability", "With end cover", units.CHANCE)] * covered,
        *[interval("risk.shut_in.", "Interval with cover")] * covered,
        Column("risk.late_cargo.probability", "Late cargo", units.CHANCE, optional=True),
        Column("risk.lost_production_m3.mean", "Mean loss", volume),
        Column("risk.lost_production_m3.p90", "P90 loss", volume),
    ]
    cover_h = display.scenario.end_cover_h
    note = f"Losses include the {cover_h:g} h of end cover." if cover_h else ""
    return Table("", columns, rows, note=note)


def remarks(display: Display, result: Comparison | Sweep | Robustness) -> list[tuple[str, str]]:
    """What there is to say of single rows, each with the name of its row."""
    said: list[tuple[str, Sequence[str]]]
    if hasattr(result, "alternatives"):
        said = [(policy_name(one.policy), one.notes) for one in result.alternatives]
    elif hasattr(result, "points"):
        said = [(f"At {point.value:,.10g}", _of_point(display, point)) for point in result.points]
    else:
        said = [(f"Margin {option.margin_h:g} h", _of_option(option)) for option in result.options]
    return [(name, " ".join(texts)) for name, texts in said if texts]


def _of_point(display: Display, point: Point) -> list[str]:
    parts = [f"Its solve failed: {point.error}"] if point.error else []
    lost_m3 = point.figures.lost_production_m3 + point.figures.unmet_demand_m3 if point.figures else 0
    if lost_m3 >= VOLUME_TOLERANCE_M3:
        parts.append(f"The best plan found loses {display.amount(lost_m3)}.")
    if point.plan_from is not None:
        parts.append(f"Uses the plan found at {point.plan_from:,.10g}.")
    return [*parts, *point.notes[:2]]


def _of_option(option: MarginOption) -> list[str]:
    parts = [f"Its solve failed: {option.error}"] if option.error else []
    if option.risk and (dry := option.risk.unmet_demand.probability):
        parts.append(f"A port runs dry in {words.chance(dry)} of the replays.")
    return [*parts, *option.notes]
