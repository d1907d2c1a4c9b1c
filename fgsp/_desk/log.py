"""A desk's revisions and totals, on the terminal and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rich.console import Console

from fgsp._desk.revision import Revision, record_of
from fgsp._model.display import Display
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Table
from fgsp._reporting.terminal.table import show_table, show_text


def revision_json(revision: Revision) -> dict[str, Any]:
    record = {k: v for k, v in record_of(revision).items() if k not in ("format", "number", "scenario_file")}
    paths = {
        "folder": revision.folder,
        "scenario": revision.scenario_path,
        "plan": revision.plan_path,
        "notices": revision.notices_path,
    }
    return {"revision": revision.number} | {k: p and str(p.absolute()) for k, p in paths.items()} | record


def show_log(console: Console, display: Display, revisions: Sequence[Revision]) -> None:
    """`display` is of the latest revision's scenario."""
    last = revisions[-1]
    show_table(console, _revisions(display, revisions))
    show_table(console, _totals(display, last))
    show_table(console, _owners(display, last))
    show_text(console, f"In force: revision {last.number}, in {last.folder}.")


def _revisions(display: Display, revisions: Sequence[Revision]) -> Table:
    columns = [
        Column("number", "No.", units.COUNT),
        Column("what", "What"),
        Column("starts_h", "Starts", units.time(display)),
        Column("changed_calls", "Calls changed", units.COUNT),
        Column("cost", "Cost ahead", units.money(display)),
        Column("made", "Made", units.WORD),
        Column("note", "Note", optional=True),
    ]
    hour_0 = revisions[-1].hour if display.dates else 0  # hours count from the desk's start
    rows = [
        {
            "number": revision.number,
            "what": f"back to {revision.restores}" if revision.restores else revision.kind,
            "starts_h": revision.hour - hour_0,
            "changed_calls": revision.changed_calls,
            "cost": revision.cost,
            "made": f"{revision.made:%d %b %H:%M}",
            "note": " ".join(filter(None, ["" if revision.valid else "NOT VALID.", revision.note])),
        }
        for revision in revisions
    ]
    return Table("Revisions", columns, rows)


def _totals(display: Display, last: Revision) -> Table:
    volume = units.volume(display)
    columns = [
        Column("span", ""),
        Column("lifted_m3", "Lifted by the fleet", volume),
        Column("outside_m3", "Lifted by outside ships", volume, optional=True),
        Column("delivered_m3", "Delivered", volume),
        Column("lost_production_m3", "Shut in", volume),
        Column("unmet_demand_m3", "Unmet demand", volume, optional=True),
        Column("written_off_m3", "Written off", volume, optional=True),
        Column("cost", "Cost", units.money(display)),
        Column("fuel_t", "Fuel", units.TONNES),
        Column("co2_t", "CO₂", units.TONNES),
        Column("eu_ets_t", "EU ETS", units.TONNES, optional=True),
        Column("uk_ets_t", "UK ETS", units.TONNES, optional=True),
        Column("fueleu_balance_t", "FuelEU balance", units.TONNES, optional=True),
    ]
    span = f"To {display.moment(0 if display.dates else last.hour)}"
    note = "A call in hand counts as done. Fuel is worked out, not measured."
    return Table("Totals so far", columns, [asdict(last.totals) | {"span": span}], note=note, across=True)


def _owners(display: Display, last: Revision) -> Table:
    columns = [
        Column("fpso", "FPSO"),
        Column("name", "Owner"),
        Column("position_m3", "Position", units.volume(display)),
    ]
    rows = [asdict(position) for position in last.totals.owners]
    return Table("Owners' positions", columns, rows, note="Above 0 is underlifted.")
