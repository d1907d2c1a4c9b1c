"""Rows as a plan, and what was edited in them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fgsp._io.formats.grids import Grid, read_grids
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.notices import notice
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock
from fgsp._io.parsing.values import texts_cell
from fgsp._io.schedule.contents import contents_cell
from fgsp._io.schedule.edits import CELLS, Edit, EditedPlan, Written
from fgsp._io.schedule.exact import exact_hour, exact_volume
from fgsp._io.schedule.lines import Line, Lines, Schedule
from fgsp._io.schedule.recorded import on_their_dates, read_recorded, tag_in
from fgsp._io.schedule.stand_ins import stand_ins
from fgsp._io.schedule.writing import FOR_INFORMATION
from fgsp._io.tabular.tables import best_grid, read_table
from fgsp._model.plan import Call, Content, OutsideLift, Plan, Ship
from fgsp._model.scenario import Scenario

_UNROUNDED = {"depart_h": exact_hour, "start_h": exact_hour, "volume_m3": exact_volume}
_OF_AN_OUTSIDE_LIFT = frozenset({"cargo", "start_h", "volume_m3"})


class _Entry(NamedTuple):
    line: Line
    values: dict[str, Any]  # of its call
    edit: Edit


def load_schedule(
    path: Path, scenario: Scenario | None, lenient: bool = False, withdrawn: bool = False
) -> EditedPlan:
    """A lenient reading, which needs the scenario, fills empty cells and puts calls in order of start."""
    grids, reader = read_grids(path), Reader(str(path), Clock.of(scenario))
    fields = tuple(replace(field, required=field.key in ("ship", "start_h")) for field in fields_of(Line))
    grid, lines = best_grid(grids, fields), Lines(scenario, lenient, withdrawn)
    if scenario and _is_older(grid, lines):
        fields = tuple(field for field in fields if field.key not in ("cargo", "contents"))
    calls = replace(grid, rows=lambda: ([] if tag_in(row) else row for row in grid.rows()))
    rows = read_table(calls, fields, reader.problems, passed=FOR_INFORMATION).rows
    if not rows:
        reader.finish()
    sources = (source for source in grids if source is grid or source.name.lower() == "recorded")
    recorded, shifts_h = read_recorded(sources, reader.clock.start)
    schedule = reader.build(Schedule, {"lines": rows} | recorded, lines.problems, lines.settle)
    entries = [
        _entry(line, was, row.where, lines)
        for line, was, row in zip(schedule.lines, lines.written, rows, strict=True)
    ]
    edited = _assembled(_with_additions_marked(entries), schedule.idle, lenient)
    guess_h = _common_shift_h(entries, path) if None in shifts_h and reader.clock.start else 0.0
    shifts = (guess_h if shift_h is None else shift_h for shift_h in shifts_h)
    events = tuple(on_their_dates(schedule.disturbances, shifts, str(path)))
    rest = {key: getattr(schedule, key) for key in ("losses", "margin_h", "at_h", "causes")}
    is_unedited = all(entry.edit.was and not entry.edit.changed for entry in entries)
    for price in schedule.prices:
        if is_unedited and price.rows == len(entries):
            rest |= price.model_dump(exclude={"rows"})
    return edited._replace(plan=edited.plan.replace(**rest, disturbances=events))


def _is_older(grid: Grid, lines: Lines) -> bool:
    """Than the lifting programme, so that a column called Cargo or Contents is the user's own."""
    cells = (cell for row in grid.rows() for cell in row if isinstance(cell, str))
    return not (
        lines.names.known["cargo"] or lines.names.known["grade"] or any(" cargo=" in c for c in cells)
    )


def _entry(line: Line, was: Written | None, where: str, lines: Lines) -> _Entry:
    values: Data = line.model_dump(include=set(Call.model_fields), exclude_none=True)
    values["contents"] = tuple(Content(**lines.content(text)) for text in line.contents)
    changed: set[str] = set()
    if was:
        values |= _as_written(values, line, was)
        compared = CELLS[1:] if line.ship else _OF_AN_OUTSIDE_LIFT
        changed = {key for key in compared if key in values and values[key] != getattr(was.call, key)}
        changed |= {"ship"} if line.ship != was.ship else set()
        changed |= {"cargo"} if was.call.cargo and not line.cargo else set()
        if len(values["contents"]) == 1 and changed & {"volume_m3", "contents"} == {"volume_m3"}:
            values["contents"] = (values["contents"][0].replace(volume_m3=values["volume_m3"]),)
    filled = stand_ins(values, line.tanker if line.ship else None, lines.scenario)
    return _Entry(line, values | filled, Edit(where, frozenset(changed), frozenset(filled), was))


def _as_written(values: Data, line: Line, was: Written) -> Data:
    """The unrounded figures of the cells that were left alone."""
    exact: Data = {
        key: unrounded(values[key], getattr(was.call, key))
        for key, unrounded in _UNROUNDED.items()
        if key in values
    }
    if texts_cell(list(line.contents)) in (contents_cell(was.call.contents, unit) for unit in (False, True)):
        exact["contents"] = was.call.contents
    if abs(values.get("knots", -1) - was.call.knots) < 1e-9:
        exact["knots"] = was.call.knots
    return exact | ({"diversions": was.call.diversions} if line.ship == was.ship else {})


def _with_additions_marked(entries: list[_Entry]) -> list[_Entry]:
    """A copied row brings its record along. The least changed of the copies is the original."""
    originals: dict[str, _Entry] = {}
    for entry in sorted(entries, key=lambda entry: len(entry.edit.changed)):
        if entry.edit.was:
            originals.setdefault(entry.line.exact, entry)

    def marked(entry: _Entry) -> _Entry:
        line, values, edit = entry
        is_twin = edit.was and not edit.changed  # older records do not tell two ships apart
        if is_twin or originals.get(line.exact) is entry or not (originals or edit.missing):
            return entry
        given = {key for key in CELLS if values.get(key) not in (None, ())} - edit.missing | {"ship"}
        return _Entry(line, values | {"diversions": ()}, edit._replace(changed=frozenset(given), was=None))

    return [marked(entry) for entry in entries]


def _assembled(entries: list[_Entry], idle: Iterable[Ship], by_start: bool) -> EditedPlan:
    by_ship: dict[str | None, list[_Entry]] = defaultdict(list)
    for entry in entries:
        by_ship[entry.line.ship].append(entry)
    outside = by_ship.pop(None, [])
    ships: list[Ship] = []
    edits: dict[tuple[str, int], Edit] = {}
    for name, own in by_ship.items():
        numbered = {entry.line.call for entry in own} == set(range(1, len(own) + 1))
        moved = by_start and any(entry.edit.changed & {"ship", "start_h"} for entry in own)
        if numbered and not moved:
            own.sort(key=lambda entry: entry.line.call or 0)
        else:
            own.sort(key=lambda entry: (entry.values["start_h"], entry.values["depart_h"]))
        ships.append(Ship(name=name, tanker=own[0].line.tanker, calls=[entry.values for entry in own]))
        edits |= {(ships[-1].name, index): entry.edit for index, entry in enumerate(own)}
    ships += [ship for ship in idle if ship.name not in by_ship]
    lifts = [OutsideLift(**{key: entry.values[key] for key in OutsideLift.model_fields}) for entry in outside]
    outside_edits = {lift.cargo: entry.edit for lift, entry in zip(lifts, outside, strict=True)}
    return EditedPlan(Plan(ships=ships, outside_lifts=lifts), edits, outside_edits)


def _common_shift_h(entries: list[_Entry], path: Path) -> float:
    """An older schedule does not say what its hours count from. If most calls seem moved alike, that has."""
    shifts = sorted(e.values["start_h"] - e.edit.was.call.start_h for e in entries if e.edit.was)
    shift_h = round(shifts[len(shifts) // 2] * 60) / 60 if shifts else 0.0
    if not shift_h or sum(abs(other - shift_h) < 1 / 60 for other in shifts) <= max(len(shifts) * 0.75, 1):
        return 0.0
    notice(
        f"{path}: the scenario's start seems to have moved {-shift_h:+g} h. Disturbances keep their dates."
    )
    return shift_h
