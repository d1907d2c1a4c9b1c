"""A user's own columns, settings and sheets: gathered in one reading, and put into the next tables written.

They are not part of the scenario. Any whose name would be read in the new tables gets a # before it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from difflib import get_close_matches
from typing import Any

from fgsp._io.formats.cells import UNCALCULATED, column_letter
from fgsp._io.formats.documents import tidied
from fgsp._io.formats.grids import Grid, is_blank
from fgsp._io.parsing.notices import notice
from fgsp._io.tabular.columns import column_for
from fgsp._io.tabular.editions import Edition, Scope
from fgsp._io.tabular.flatten import Data, Rows, fields_in, items_of
from fgsp._io.tabular.layouts import NAMES, SETTINGS, squeezed, table_named
from fgsp._io.tabular.moments import may_be_joined
from fgsp._io.tabular.tables import Table

ROW = "#row"  # the key under which a record of `OwnParts.data` has its row's number

_HELPER_SHEET = "# lists"  # feeds the dropdowns of the workbook that `fgsp init` writes
_LONGEST_SHEET_NAME = 31
# What tells one row from another, where that is not its name. Periods go by their dates too.
_IDENTITIES = {
    "owners": "fpso name",
    "call_terms": "place tanker",
    "speeds": "tanker knots",
    "tanks": "port grade",
    "distances": "from to",
    "passages": "from to tanker",
    "on_board": "ship cargo grade",
    "distances_to_go": "ship to",
    "transfers": "place ship cargo",
    "closed": "place",
    "off_hire": "tanker ship",
    "production_changes": "fpso",
    "consumption_changes": "port grade",
}
_PERIODS = ("closed", "off_hire", "production_changes", "consumption_changes")


@dataclass
class OwnParts:
    data: Data = field(default_factory=dict)  # the scenario that they stood beside
    tables: dict[str, Table] = field(default_factory=dict)
    setting_numbers: dict[str, int] = field(default_factory=dict)  # the row of each setting that was read
    setting_rows: list[tuple[int, str, Any]] = field(default_factory=list)  # the others: row, name and value
    sheets: list[Grid] = field(default_factory=list)

    def add_columns(
        self, tables: dict[str, Rows], data: Data, edition: Edition, shift_h: float | None
    ) -> dict[tuple[str, str], str]:
        """Extend the tables of `data`, whose hour 0 is `shift_h` later, if that is known.

        Returns the number formats of the new columns, by table and heading.
        """
        numbers = {name: self._old_rows(name, data, shift_h) for name in self.tables if name != SETTINGS}
        numbers[SETTINGS] = self._add_settings(tables[SETTINGS])
        formats = {}
        for name, table in self.tables.items():
            old, markup = dict(enumerate(table.grid.rows(), 1)) if table.own else {}, table.grid.markup()
            header, *rows = tables[name]
            for i, heading in table.own.items():
                header.append(_safe_heading(heading or f"# column {column_letter(i)}", name, edition))
                for row, number in zip(rows, numbers[name], strict=True):
                    cells = old.get(number, [])
                    row.append(copied(cells[i], table.grid) if i < len(cells) else None)
                used = Counter(markup.style(number, i).number_format for number in numbers[name] if number)
                formats[name, header[-1]] = used.most_common(1)[0][0] if used else ""
            if any(i in table.own for _, i in markup.formulas):
                notice(f"{table.grid.where}: the formulas in your own columns are saved as their values.")
        return formats

    def _add_settings(self, rows: Rows) -> list[int]:
        """Returns the old row of each setting."""
        found = (column_for(key, fields_in(SETTINGS)) for key, _ in rows[1:])
        numbers = [self.setting_numbers.get(column.field.key, 0) if column else 0 for column in found]
        for number, key, value in self.setting_rows:
            rows.append([key if key.startswith("#") else f"# {key}", copied(value, None)])
            numbers.append(number)
        return numbers

    def _old_rows(self, table: str, data: Data, shift_h: float | None) -> list[int]:
        """For each new row the number of the old one, or 0."""
        if not self.tables[table].own:
            return []
        old, new = list(items_of(self.data, table)), list(items_of(data, table))
        if shift_h is None:
            shift_h = _likely_shift_h(table, old, new)
        numbers = {key: item.get(ROW, 0) for item in reversed(old) for key in _keys(table, item, -shift_h)}
        return [next((numbers[key] for key in _keys(table, item, 0) if key in numbers), 0) for item in new]

    def named_sheets(self, edition: Edition) -> Iterator[tuple[str, Grid]]:
        """Each with a name that will not be read, and that suits both a sheet and a file."""
        used: set[str] = set()
        for grid in self.sheets:
            if grid.name == _HELPER_SHEET:
                continue
            stem = re.sub(r'[\[\]:*?/\\<>|"\x00-\x1f]', "_", grid.name).strip("'.") or "_"
            stem = aside(stem, edition)
            name, copy = stem[:_LONGEST_SHEET_NAME], 1
            while name.casefold() in used:
                copy += 1
                name = f"{stem[: _LONGEST_SHEET_NAME - len(str(copy)) - 1]} {copy}"
            used.add(name.casefold())
            yield name, grid


def aside(sheet: str, edition: Edition) -> str:
    """The name, after a # if it would be taken for a table's or for a slip of one."""
    ours = [key for key, table in NAMES.items() if table_named(table, edition)]
    is_like_ours = not sheet.startswith("#") and get_close_matches(squeezed(sheet), ours, cutoff=0.75)
    return f"# {sheet}" if is_like_ours else sheet


def _safe_heading(heading: str, table: str, edition: Edition) -> str:
    if heading.startswith("#"):
        return heading
    if table == SETTINGS:
        return heading if heading.lower() in ("note", "notes", "source", "comment") else f"# {heading}"
    fields = Scope(edition).readable(fields_in(table))
    return f"# {heading}" if column_for(heading, fields) or may_be_joined(heading, fields) else heading


def _identity(table: str, item: Data) -> tuple[Any, ...]:
    return tuple(item.get(key) for key in _IDENTITIES.get(table, "name").split())


def _keys(table: str, item: Data, shift_h: float) -> list[tuple[Any, ...]]:
    """A period is known by its end first, since rolling may cut its beginning off."""
    if table not in _PERIODS:
        return [_identity(table, item)]
    ends = [key for key in ("to_h", "from_h") if key in item]
    return [(*_identity(table, item), key, round((item[key] + shift_h) * 60)) for key in ends]


def _end_h(period: Data) -> float:
    return float(period["to_h" if "to_h" in period else "from_h"])


def _likely_shift_h(table: str, old: list[Data], new: list[Data]) -> float:
    """With no dates to go by: how far the last period of each place or ship has moved."""

    def last_ends(items: list[Data]) -> dict[tuple[Any, ...], float]:
        by_end = sorted(items, key=_end_h)
        return {_identity(table, item): _end_h(item) for item in by_end}

    before, after = (last_ends(old), last_ends(new)) if table in _PERIODS else ({}, {})
    shifts = Counter(
        round(before[identity] - end, 4) for identity, end in after.items() if identity in before
    )
    return shifts.most_common(1)[0][0] if shifts else 0.0


def copied(cell: Any, source: Grid | None) -> Any:
    """The cell as the writers take it. Plain numbers in CSV become numbers; 007 and 1.10 stay text."""
    if is_blank(cell) or cell is UNCALCULATED:
        return None
    if isinstance(cell, bool | timedelta):
        return str(cell).upper() if isinstance(cell, bool) else str(cell)
    if source and source.separator:
        mark = "," if source.separator == ";" else "."
        if re.fullmatch(rf"-?(0|[1-9]\d{{0,11}})([{mark}]\d{{0,5}}[1-9])?|-\d{{1,9}}[{mark}]\d{{1,6}}", cell):
            return tidied(float(cell.replace(",", ".")))
        return source.plain(cell)
    return tidied(cell)
