"""Putting the rows of inner tables, such as speeds and closures, into their owners' lists."""

from dataclasses import replace

from fgsp._io.formats.cells import CellError
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.values import read_text
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.layouts import LAYOUTS, NO_PERIODS
from fgsp._io.tabular.tables import Row
from fgsp._model import limits
from fgsp._model.errors import suggest
from fgsp._model.names import matching
from fgsp._model.scenario import Tanker

Tables = dict[str, list[Row]]
Owners = dict[str, Row]  # by name; "" stands for a name that could not be read


def nest(tables: Tables, problems: list[str]) -> None:
    for ship in tables.get("ships", ()):
        _read_no_periods(ship, problems)
    for name, layout in LAYOUTS.items():
        if layout.owner:
            before = len(problems)
            _hand_out(name, tables, problems)
            if name == "speeds":
                _check_speeds(tables, problems, explained=len(problems) > before or name not in tables)


def _heading(row: Row, table: str, key: str) -> str | None:
    found = ((heading, column_for(heading, LAYOUTS[table].fields)) for heading in row)
    return next((heading for heading, c in found if isinstance(c, Column) and c.field.key == key), None)


def _text(row: Row, heading: str | None) -> str:
    cell = row[heading] if heading else ""
    return read_text(cell if isinstance(cell, str | float) else str(cell))


def by_name(tables: Tables, *names: str) -> Owners:
    rows = [(_text(row, _heading(row, name, "name")), row) for name in names for row in tables.get(name, ())]
    return dict(reversed(rows))


def _read_no_periods(ship: Row, problems: list[str]) -> None:
    if heading := _heading(ship, "ships", "off_hire"):
        if _text(ship, heading).lower() == NO_PERIODS:
            ship["off_hire"] = []
        else:
            fix = f"put the periods in the table 'off_hire', or write '{NO_PERIODS}'."
            problems.append(f"{ship.where}, {ship.table.labels[heading]}: {fix}")
        if ship[heading] != []:
            del ship[heading]


def _hand_out(name: str, tables: Tables, problems: list[str]) -> None:
    layout = LAYOUTS[name]
    owners, ships = by_name(tables, *layout.owners_in), by_name(tables, "ships")
    for row in tables.get(name, ()):
        heading = _heading(row, name, layout.fields[0].key)
        extra = _heading(row, name, layout.extra) if layout.extra else None
        if layout.extra == "ship" and extra and (ships or not heading):
            owner = _owner(row, extra, "ship", ships, problems)
        elif heading:
            candidates = ships | owners if layout.extra == "ship" else owners
            owner = _owner(row, heading, layout.fields[0].key, candidates, problems)
            if owner is not None and layout.extra == "grade" and "tanks" in owner:
                owner = _tank(row, extra, owner["tanks"], problems)
            elif extra:
                notice(f"{row.where}: ignored {row.table.labels[extra]}.")
        else:
            owner = None
            if layout.fields[0] not in row.table.unread:
                either = f"{layout.owner} or ship" if layout.extra == "ship" else layout.owner
                problems.append(f"{row.where}, {either}: a value is required.")
        if owner is not None:
            for used in filter(None, (heading, extra)):
                del row[used]
            owner.setdefault(name, []).append(row)


def _owner(row: Row, heading: str, noun: str, owners: Owners, problems: list[str]) -> Row | None:
    name = matching(_text(row, heading), owners)
    if name in owners and not isinstance(row[heading], CellError):
        return owners[name]
    # Where an owner's name could not be read, or its table, that error is the one to fix.
    if "" not in owners and (owners or not problems) and len(problems) <= limits.PROBLEMS_SHOWN:
        hint = suggest(name[: limits.NAME_CHARACTERS], reversed(owners))
        problems.append(
            f"{row.where}, {row.table.labels[heading]}: there is no {noun} {quoted(name)}. {hint}"
        )
    return None


def _tank(row: Row, heading: str | None, tanks: list[Row], problems: list[str]) -> Row | None:
    if heading is None:
        problems.append(f"{row.where}, grade: a value is required, since the port has tanks by grade.")
        return None
    by_grade = {_text(tank, _heading(tank, "tanks", "grade")): tank for tank in reversed(tanks)}
    return _owner(row, heading, "tank at this port for", by_grade, problems)


def _check_speeds(tables: Tables, problems: list[str], explained: bool) -> None:
    speeds = next(field for field in fields_of(Tanker) if field.key == "speeds")
    for tanker in tables.get("tankers", ()):
        if "speeds" not in tanker:
            tanker.table = replace(tanker.table, unread=[*tanker.table.unread, speeds])
            if not (explained or problems):
                problems.append(f"{tanker.where}: this type has no row in the table 'speeds'. Add one.")
