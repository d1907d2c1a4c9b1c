"""The lifting schedule: a plan as a table, a row for each call, to edit and hand back."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from fgsp._io.formats.atomic import write_atomic
from fgsp._io.formats.csv_out import write_csv
from fgsp._io.formats.grids import Grid, read_grids
from fgsp._io.names import Names
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock
from fgsp._io.tabular.tables import best_grid, read_table
from fgsp._model.base import Name, Record, ShipName, Size
from fgsp._model.display import M3_PER_BBL, date_of, zone_of
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError
from fgsp._model.plan import Call, Loss, Plan, Ship
from fgsp._model.problems import InputProblem
from fgsp._model.scenario import Scenario
from fgsp._model.zones import is_unclear

# What a plan records besides its calls goes in rows of its own, which sorting and deleting calls leave alone.
_RECORDED = {"# loss": "losses", "# disturbance": "disturbances"}
_ROUNDING_S = 0.51  # a time may have been cut to the second, or rounded up to it
_COMMENTS = {
    2: "The order of a ship's calls. If it is not 1, 2, 3 and so on, they go by their start.",
    5: "When the ship leaves its previous place.",
    7: "When pumping starts.",
    10: "Write yes to have replan keep this lift as it is.",
    11: "The unrounded figures. They are used only where the row's own have not been changed.",
}


class _Line(Call):
    ship: ShipName
    tanker: Name | None = None
    call: Size | None = None
    exact: str = ""


class _Schedule(Record):
    lines: tuple[_Line, ...]
    losses: tuple[Loss, ...] = ()
    disturbances: tuple[Disturbance, ...] = ()


def save_schedule(plan: Plan, path: Path, scenario: Scenario | None, barrels: bool) -> None:
    header, rows = _header(scenario, barrels), list(_rows(plan, scenario, barrels))
    recorded = [
        [tag, item.model_dump_json(exclude_none=True)]
        for tag, key in _RECORDED.items()
        for item in getattr(plan, key)
    ]
    if path.suffix.lower() == ".csv":
        texts = [
            [_to_the_second(cell) if isinstance(cell, datetime) else cell for cell in row] for row in rows
        ]
        write_csv(path, header, texts + [row + [None] * (len(header) - 2) for row in recorded])
        return
    from fgsp._io.formats.xlsx_out import Sheet, workbook_bytes

    formats = {9: "#,##0"} if scenario and scenario.start else {5: "0.00", 7: "0.00", 8: "0.00", 9: "#,##0"}
    sheets = [Sheet("Schedule", [header, *rows], "", _COMMENTS, formats, frozenset({4, 8, 11}))]
    if recorded:
        sheets.append(Sheet("Recorded", [["Part of the plan", "Do not edit"], *recorded]))
    write_atomic(path, workbook_bytes(sheets))


def _header(scenario: Scenario | None, barrels: bool) -> list[str]:
    time = str(zone_of(scenario)) if scenario and scenario.start else "h"
    return [
        *("Ship", "Tanker", "Call", "Place", "Operation (for information)", f"Depart ({time})", "Speed (kn)"),
        *(f"Start ({time})", "End (for information)", f"Volume ({'bbl' if barrels else 'm3'})"),
        *("Pinned", "Exact (do not edit)"),
    ]


def _rows(plan: Plan, scenario: Scenario | None, barrels: bool) -> Iterator[list[Any]]:
    places = {place.name: place for place in scenario.places} if scenario else {}
    fpsos = {fpso.name for fpso in scenario.fpsos} if scenario else set()
    for ship in plan.ships:
        for number, call in enumerate(ship.calls, 1):
            operation = end = None
            if place := places.get(call.place):
                operation = "lift" if place.name in fpsos else "discharge"
                pumping_h = call.volume_m3 / place.transfer_m3_per_h if place.transfer_m3_per_h else 0
                end = _time_cell(call.start_h + place.transfer_h + pumping_h, scenario)
            yield [
                *(ship.name, ship.tanker, number, call.place, operation, _time_cell(call.depart_h, scenario)),
                *(call.knots, _time_cell(call.start_h, scenario), end),
                round(call.volume_m3 / (M3_PER_BBL if barrels else 1), 2),
                "yes" if call.pinned else None,
                f"[{call.depart_h!r} {call.start_h!r} {call.volume_m3!r}]",
            ]


def _time_cell(hour: float, scenario: Scenario | None) -> datetime | str | float:
    moment = date_of(scenario, hour) if scenario else None
    if moment is None or moment.tzinfo is None:
        return round(hour, 6)
    clock = moment.replace(tzinfo=None)
    # A cell holds no offset, and in the hour that the clocks repeat one is needed.
    return moment.isoformat(" ", "seconds") if is_unclear(clock, moment.tzinfo) else clock


def _to_the_second(clock: datetime) -> str:
    return clock.isoformat(" ", "seconds")


def load_schedule(path: Path, scenario: Scenario | None) -> Plan:
    grids, fields = read_grids(path), fields_of(_Line)
    reader = Reader(str(path), Clock.of(scenario))
    grid = best_grid(grids, fields)
    calls = replace(grid, rows=lambda: ([] if _tag_at(row) is not None else row for row in grid.rows()))
    raw: Data = {"lines": read_table(calls, fields, reader.problems, passed=("operation", "end")).rows}
    if not raw["lines"]:
        reader.finish()
    for source in grids:
        if source is grid or source.name.lower() == "recorded":
            _add_recorded(source, raw)
    schedule = reader.build(_Schedule, raw, partial(_faults, Names(scenario)))
    by_ship = defaultdict(list)
    for line in schedule.lines:
        by_ship[line.ship].append(line)
    ships = tuple(_ship(name, lines) for name, lines in by_ship.items())
    return Plan(ships=ships, losses=schedule.losses, disturbances=schedule.disturbances)


def _tag_at(row: list[Any]) -> int | None:
    return next(
        (i for i, cell in enumerate(row) if isinstance(cell, str) and cell.strip() in _RECORDED), None
    )


def _add_recorded(grid: Grid, raw: Data) -> None:
    for number, row in enumerate(grid.rows(), 1):
        if (at := _tag_at(row)) is not None:
            try:
                [text] = [cell for cell in row if str(cell).lstrip().startswith("{")]
                raw.setdefault(_RECORDED[row[at].strip()], []).append(json.loads(text))
            except (ValueError, RecursionError):
                raise InputError(
                    f"{grid.where}, row {number}: this row was changed. Undo or delete it."
                ) from None


def _faults(names: Names, schedule: Data) -> Iterator[InputProblem]:
    lines = schedule.get("lines", ())
    tankers = {line.get("ship"): line["tanker"] for line in reversed(lines) if "tanker" in line}
    for i, line in enumerate(lines):
        yield from names.faults(("lines", i), line)
        if ship := line.get("ship"):
            if ship not in tankers:
                yield InputProblem(
                    ("lines", i, "tanker"), f"give the type of '{ship}' in at least one of its rows."
                )
            elif line.get("tanker", tankers[ship]) != tankers[ship]:
                yield InputProblem(
                    ("lines", i, "tanker"), f"'{ship}' is of type '{tankers[ship]}' in an earlier row."
                )
    for i, loss in enumerate(schedule.get("losses", ())):
        yield from names.faults(("losses", i), loss)


def _ship(name: str, lines: list[_Line]) -> Ship:
    if {line.call for line in lines} == set(range(1, len(lines) + 1)):
        lines = sorted(lines, key=lambda line: line.call or 0)
    else:
        lines = sorted(lines, key=lambda line: (line.start_h, line.depart_h))
    tanker = next(line.tanker for line in lines if line.tanker)
    return Ship(name=name, tanker=tanker, calls=tuple(map(_unrounded, lines)))


def _unrounded(line: _Line) -> Call:
    """Plans run to the second, and a spreadsheet that saves CSV drops the seconds."""
    call = Call(**{key: getattr(line, key) for key in Call.model_fields})
    try:
        depart_h, start_h, volume_m3 = map(float, line.exact.strip("[]").split())
        return call.replace(
            depart_h=_exact_hour(call.depart_h, depart_h),
            start_h=_exact_hour(call.start_h, start_h),
            volume_m3=volume_m3 if _is_rounded_volume(call.volume_m3, volume_m3) else call.volume_m3,
        )
    except (ValueError, OverflowError):
        return call


def _is_rounded_volume(shown_m3: float, exact_m3: float) -> bool:
    return any(
        abs(shown_m3 - round(exact_m3 / unit, digits) * unit) < 1e-6
        for unit in (1, M3_PER_BBL)
        for digits in (2, 0)
    )


def _exact_hour(shown_h: float, exact_h: float) -> float:
    lost_s = (exact_h - shown_h) * 3600 + _ROUNDING_S
    on_the_minute = abs(shown_h * 60 - round(shown_h * 60)) < 1e-6
    if on_the_minute and 0 < lost_s < 60.5:  # a whole minute earlier is an edit
        return exact_h
    if abs(round(exact_h, 2) - shown_h) < 1e-9:
        return exact_h
    # As it was, or moved by whole minutes: keep the fraction of a second, so that calls moved together fit.
    if not on_the_minute and lost_s % 60 < 1 + _ROUNDING_S:
        return exact_h - lost_s // 60 / 60
    return shown_h
