"""The tables of a replan, a roll and a repair."""

from collections.abc import Iterable
from dataclasses import asdict

from fgsp._auditing.outcome import Audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.causes import FirmChange
from fgsp._operations.revising.changes import NOTICEABLE_H, Booking, Change
from fgsp._operations.rolling.differences import Difference
from fgsp._operations.rolling.tanks import storages, with_true_stocks
from fgsp._operations.tracking.navigation import Navigator
from fgsp._reporting.json_output import TOTALS, picked
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Row, Table


def _call_columns(display: Display) -> list[Column]:
    return [
        Column("ship", "Ship"),
        Column("place", "Place"),
        Column("cargo", "Cargo", optional=True),
        Column("start_h", "Starts", units.time(display)),
        Column("volume_m3", "Volume", units.volume(display)),
    ]


def _call_row(booking: Booking) -> dict[str, object]:
    ship, call = booking
    figures = {"start_h": call.start_h, "volume_m3": call.volume_m3}
    return {"ship": ship, "place": call.place, "cargo": call.cargo or "", **figures}


def kept(display: Display, bookings: Iterable[Booking]) -> Table:
    return Table("Edited or pinned", _call_columns(display), [_call_row(booking) for booking in bookings])


def changes(display: Display, found: Iterable[Change]) -> Table:
    rows = [_change_row(display, change) for change in found]
    return Table("Changes", [*_call_columns(display), Column("change", "Change")], rows)


def firm_changes(display: Display, found: Iterable[FirmChange]) -> Table:
    """Without the volume, which the table of changes gives: the reasons need the room."""
    columns = [column for column in _call_columns(display) if column.key != "volume_m3"]
    rows = [_change_row(display, one.change) | {"reason": one.reason} for one in found]
    title = "Changed in the firm period, beyond its rule"
    return Table(title, [*columns, Column("change", "Change"), Column("reason", "Why")], rows)


def _change_row(display: Display, change: Change) -> dict[str, object]:
    booking = Booking(change.new_ship or change.old_ship or "", change.call)
    return _call_row(booking) | {"kind": change.kind, "change": _in_words(display, change)}


def _in_words(display: Display, change: Change) -> str:
    old, new = change.old, change.new
    if old is None or new is None:
        return change.kind
    later_h, more_m3 = new.start_h - old.start_h, new.volume_m3 - old.volume_m3
    parts = [
        (change.old_ship != change.new_ship, f"was {change.old_ship}"),
        (old.place != new.place, f"was at {old.place}"),
        (old.cargo != new.cargo, f"was for {old.cargo}" if old.cargo else "was unnamed"),
        (abs(later_h) >= NOTICEABLE_H, f"{abs(later_h):,.1f} h {'later' if later_h > 0 else 'earlier'}"),
        (
            abs(more_m3) > VOLUME_TOLERANCE_M3,
            f"{display.amount(abs(more_m3))} {'more' if more_m3 > 0 else 'less'}",
        ),
        (old.knots != new.knots and old.knots and new.knots, f"{new.knots:g} kn, was {old.knots:g}"),
    ]
    return "; ".join(text for differs, text in parts if differs)


def comparison(display: Display, doing_nothing: Audit, outcome: Audit) -> Table:
    columns = [
        Column("plan", ""),
        Column("lost_production_m3", "Shut in", units.volume(display)),
        Column("unmet_demand_m3", "Unmet demand", units.volume(display), optional=True),
        Column("cost", "Cost", units.money(display)),
        Column("co2_t", "CO₂", units.TONNES),
        Column("violations", "Violations", units.COUNT),
    ]
    rows = [
        picked(audit, TOTALS) | {"plan": title, "violations": len(audit.violations)}
        for title, audit in (("Doing nothing", doing_nothing), ("New plan", outcome))
    ]
    return Table("", columns, rows, across=True)


def differences(display: Display, found: Iterable[Difference]) -> Table:
    columns = [
        Column("what", "Actual"),
        Column("expected", "Expected", units.WORD),
        Column("actual", "Reported", units.WORD),
    ]
    rows = [row for difference in found for row in _difference_rows(display, difference)]
    return Table("Where actuals differ from the plan", [*columns, Column("by", "Difference")], rows)


def _difference_rows(display: Display, found: Difference) -> list[Row]:
    what = f"{found.target}: {'ETA' if found.kind == 'eta' else found.kind}" + (
        f" ({found.detail})" if found.detail else ""
    )
    cells = []
    if found.actual_m3 is not None and found.expected_m3 is not None:
        more_m3 = found.actual_m3 - found.expected_m3
        by = f"{display.amount(abs(more_m3))} {'more' if more_m3 > 0 else 'less'}"
        by = "yet to be made" if found.kind in ("lift", "discharge") and not found.actual_m3 else by
        cells.append((display.volume(found.expected_m3), display.volume(found.actual_m3), by))
    if found.actual_h is not None and found.expected_h is not None:
        later_h = found.actual_h - found.expected_h
        by = f"{abs(later_h):,.1f} h {'later' if later_h > 0 else 'earlier'}"
        cells.append((display.time(found.expected_h), display.time(found.actual_h), by))
    elif found.actual_h is not None:
        cells.append(("", display.time(found.actual_h), "not planned"))
    cells = cells or [("", "", "" if found.off_nm is None else f"{found.off_nm:,.0f} nm off")]
    return [asdict(found) | {"what": what, "expected": a, "actual": b, "by": by} for a, b, by in cells]


def stocks(display: Display, rolled: Scenario) -> Table:
    volume, booked = units.volume(display), {s.key: s.record.stock_m3 for s in storages(rolled)}
    columns = [
        Column("place", "Tank"),
        Column("grade", "Grade", optional=True),
        Column("stock_m3", "Stock", volume),
        Column("booked_m3", "In the new scenario", volume, optional=True),
    ]
    rows: list[dict[str, object]] = []
    for storage in storages(with_true_stocks(rolled)):
        (place, grade), stock_m3 = storage.key, storage.record.stock_m3
        rows.append({"place": place, "grade": grade or "", "stock_m3": stock_m3})
        if abs(booked[storage.key] - stock_m3) > VOLUME_TOLERANCE_M3:
            rows[-1]["booked_m3"] = booked[storage.key]
    note = "The new scenario counts the pumping in hand as done, in tanks and ships alike."
    return Table("", columns, rows, note=note if any("booked_m3" in row for row in rows) else "")


def fleet(display: Display, rolled: Scenario) -> Table:
    columns = [
        Column("ship", "Ship"),
        Column("where", "Where"),
        Column("available_h", "Free", units.time(display)),
        Column("cargo_m3", "On board then", units.volume(display)),
        Column("oil", "Of", units.NAMES, optional=True),
    ]
    tankers, navigator, rows = {tanker.name: tanker for tanker in rolled.tankers}, Navigator(rolled), []
    for vessel in (rolled.particulars(tankers[ship.tanker], ship.name) for ship in rolled.ships):
        nm, nearest = min((nm, place) for place, nm in navigator.nm_by_place(navigator.start(vessel)).items())
        oil = [name for part in vessel.on_board if (name := part.cargo or part.grade)]
        where = vessel.start_at or f"at sea, {nm:,.0f} nm from {nearest}"
        figures = {"available_h": vessel.available_h, "cargo_m3": vessel.cargo_m3}
        rows.append({"ship": vessel.name, "where": where, "oil": oil} | figures)
    return Table("", columns, rows)
