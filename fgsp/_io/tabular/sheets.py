"""A scenario as tables: the sheets of a workbook, or the CSV files of a folder."""

from collections import defaultdict
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from fgsp._io.formats.grids import Grid
from fgsp._io.parsing.fields import Field, Fields, fields_of, text_field
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.units import words_of
from fgsp._io.parsing.values import CellError, read_text, texts_cell
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.settings import read_settings
from fgsp._io.tabular.tables import Row, read_table
from fgsp._model import limits
from fgsp._model import scenario as model
from fgsp._model.base import Record
from fgsp._model.errors import suggest

SETTINGS = "scenario"


@dataclass(frozen=True)
class Layout:
    """One table. A list inside a place or a tanker type is a table too, with a column for its owner."""

    model: type[Record]
    owner: str | None = None
    owners_in: tuple[str, ...] = ()

    @cached_property
    def fields(self) -> Fields:
        own = tuple(field for field in fields_of(self.model) if field.kind != "records")
        return (text_field(self.owner), *own) if self.owner else own


LAYOUTS = {
    "fpsos": Layout(model.Fpso),
    "ports": Layout(model.Port),
    "tankers": Layout(model.Tanker),
    "speeds": Layout(model.Speed, "tanker", ("tankers",)),
    "fuels": Layout(model.Fuel),
    "closed": Layout(model.Period, "place", ("fpsos", "ports")),
    "production_changes": Layout(model.ProductionChange, "fpso", ("fpsos",)),
    "consumption_changes": Layout(model.ConsumptionChange, "port", ("ports",)),
    "off_hire": Layout(model.Period, "tanker", ("tankers",)),
    "distances": Layout(model.Distance),
}
_NEEDED = (SETTINGS, "fpsos", "ports", "tankers", "speeds")
_NAMES = {name.replace("_", "").removesuffix("s"): name for name in (SETTINGS, *LAYOUTS)} | {
    "setting": SETTINGS,
    "closure": "closed",
    "fleet": "tankers",
    "terminal": "ports",
}


def _squeezed(name: str) -> str:
    return "".join(words_of(name)).removesuffix("s")


def table_named(name: str) -> str | None:
    return _NAMES.get(_squeezed(name))


def scenario_from(grids: list[Grid], source: str, problems: list[str]) -> Row | None:
    """The tables nested as a JSON scenario is; none if there is nothing to go on."""
    named = _sorted_out(grids, source, problems)
    if SETTINGS not in named:
        return None
    pools: dict[str | None, Locale] = defaultdict(Locale)
    root = read_settings(named[SETTINGS], problems, pools[named[SETTINGS].separator])
    rows = {
        name: read_table(grid, layout.fields, problems, wider=pools[grid.separator]).rows
        for name, layout in LAYOUTS.items()
        if (grid := named.get(name))
    }
    for name, layout in LAYOUTS.items():
        if layout.owner:
            _hand_out(name, rows, problems)
        elif name in rows:
            root[name] = rows[name]
            root.table.labels[name] = f"and the table '{name}'"
    root.table.unread += [
        field for field in fields_of(model.Scenario) if field.key in set(_NEEDED) - set(named)
    ]
    return root


def _sorted_out(grids: list[Grid], source: str, problems: list[str]) -> dict[str, Grid]:
    named: dict[str, Grid] = {}
    for grid in grids:
        if (name := table_named(grid.name)) and named.setdefault(name, grid) is not grid:
            problems.append(
                f"{grid.where}: is the table '{name}' again, after '{named[name].name}'. Keep one."
            )
    absent = {key: name for key, name in _NAMES.items() if name not in named}
    misspelt = set()
    for grid in grids:
        if table_named(grid.name) or grid.name.startswith("#"):
            continue
        if close := get_close_matches(_squeezed(grid.name), absent, n=1, cutoff=0.75):
            misspelt.add(meant := absent[close[0]])
            problems.append(
                f"{grid.where}: is not known. Did you mean '{meant}'? If not, start its name with #."
            )
        else:
            notice(f"{grid.where}: ignored, since a scenario has no such table.")
    for name in _NEEDED:
        if name not in named and name not in misspelt:
            problems.append(
                f"{source}: there is no table '{name}'. 'fgsp init' writes one of each to start from."
            )
    return named


def _take(row: Row, field: Field, fields: Fields) -> tuple[str | None, str | None]:
    """The heading and the text of one of a row's names."""
    for heading, cell in row.items():
        if isinstance(found := column_for(heading, fields), Column) and found.field is field:
            return heading, read_text(cell if isinstance(cell, str | float) else str(cell))
    return None, None


def _hand_out(name: str, rows: dict[str, list[Row]], problems: list[str]) -> None:
    """Put each row of an inner table into its owner's list."""
    layout = LAYOUTS[name]
    owners: dict[str | None, Row] = {}
    for table in layout.owners_in:
        fields = LAYOUTS[table].fields
        for row in rows.get(table, ()):
            owners.setdefault(_take(row, fields[0], fields)[1], row)
    before = len(problems)
    for row in rows.get(name, ()):
        heading, owner = _take(row, layout.fields[0], layout.fields)
        if heading is None or owner is None:
            if layout.fields[0] not in row.table.unread:
                problems.append(f"{row.where}, {layout.owner}: a value is required.")
        elif owner in owners and not isinstance(row[heading], CellError):
            del row[heading]
            owners[owner].setdefault(name, []).append(row)
        elif owners and None not in owners and len(problems) <= limits.PROBLEMS_SHOWN:
            hint = suggest(owner[: limits.NAME_CHARACTERS], filter(None, owners))
            where = f"{row.where}, {row.table.labels[heading]}"
            problems.append(f"{where}: there is no {layout.owner} {quoted(owner)}. {hint}")
    if name == "speeds":
        _check_speeds(rows, problems, explained=len(problems) > before or name not in rows)


def _check_speeds(rows: dict[str, list[Row]], problems: list[str], explained: bool) -> None:
    speeds = next(field for field in fields_of(model.Tanker) if field.key == "speeds")
    for tanker in rows.get("tankers", ()):
        if "speeds" not in tanker:
            tanker.table = replace(tanker.table, unread=[*tanker.table.unread, speeds])
            if not (explained or problems):
                problems.append(f"{tanker.where}: this type has no row in the table 'speeds'. Add one.")


def tables_of(document: dict[str, Any]) -> dict[str, list[list[Any]]]:
    """Every table of a scenario's plain data, header first. An empty one has only its header."""
    settings = [[key, value] for key, value in document.items() if key not in LAYOUTS]
    tables = {SETTINGS: [["setting", "value"], *settings]}
    for name, layout in LAYOUTS.items():
        owners = [owner for table in layout.owners_in for owner in document.get(table, ())]
        inner = [{layout.owner: owner["name"]} | item for owner in owners for item in owner.get(name, ())]
        items = inner if layout.owner else document.get(name, [])
        header = list(dict.fromkeys(key for item in items for key in item if key not in LAYOUTS))
        header = header or [field.key for field in layout.fields if field.required]
        cells = [[item.get(key) for key in header] for item in items]
        tables[name] = [
            header,
            *([texts_cell(c) if isinstance(c, list) else c for c in row] for row in cells),
        ]
    return tables
