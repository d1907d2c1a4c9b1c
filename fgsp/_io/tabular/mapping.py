"""A user's own table as one of a scenario's: its columns mapped, its rows picked, its gaps filled."""

import math
import re
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fgsp._io.formats.grids import Grid, Numbered, column_letter, heading_text, is_tabular, read_grids
from fgsp._io.parsing.fields import Fields
from fgsp._io.parsing.notices import listed, notice, quoted
from fgsp._io.parsing.units import words_of
from fgsp._io.parsing.zones import is_like_a_zone, zone_in_heading
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.editions import Scope
from fgsp._io.tabular.tables import Table, fill, find_header, known_to, new_locale, note_ignored, rows_below
from fgsp._io.tabular.unit_rows import with_units_row
from fgsp._model.errors import InputError, suggest

_KEYS = {"file": str, "sheet": str, "columns": dict, "where": dict, "where_exactly": dict, "defaults": dict}


class _Filter(NamedTuple):
    """A column's cell must hold the words asked for, or any of a list of them."""

    column: int
    heading: str
    asked: Any
    is_exact: bool  # and no other words

    def passes(self, row: list[Any], exactly: bool = False) -> bool:
        cell = _phrase(row[self.column]) if self.column < len(row) else "  "
        options = map(_phrase, self.asked if isinstance(self.asked, list) else [self.asked])
        return any(option == cell if exactly or self.is_exact else option in cell for option in options)


def _phrase(value: Any) -> str:
    return f" {' '.join(words_of(str(value).removesuffix('.0')))} "


def is_mapping(value: Any) -> bool:
    return isinstance(value, dict) and "file" in value


def mapped_table(
    spec: dict[str, Any], every_field: Fields, owner: Path, key: str, problems: list[str], scope: Scope
) -> Table:
    """The table that `spec`, found under `key` in the scenario file `owner`, describes."""
    at = f"{owner}: {key}"
    _check_spec(spec, at)
    columns, defaults = spec.get("columns", {}), spec.get("defaults", {})
    conditions = spec.get("where", {}) | spec.get("where_exactly", {})
    # A field that the scenario's own file names is meant, whatever its format.
    named = {found.field for name in (*columns, *defaults) if (found := column_for(name, every_field))}
    fields = tuple(field for field in every_field if field in named or field in scope.readable(every_field))
    grid = _grid(owner.parent / spec["file"], spec.get("sheet"), at)
    wanted = {words_of(heading) for heading in (*columns.values(), *conditions)}
    _, header_row, theirs = find_header(grid, lambda text: words_of(text) in wanted or known_to(fields)(text))
    index = _positions([*columns.values(), *conditions], theirs, f"{at}: {grid.where}")
    table = Table(grid, new_locale(grid), advice=partial(scope.advice_on, fields=every_field))
    ours = _renamed(theirs, {index[source]: target for target, source in columns.items()}, fields, at, table)
    for heading in conditions:
        if column_for(ours[index[heading]], fields) is None:
            ours[index[heading]] = f"#{heading}"
    exact = spec.get("where_exactly", {})
    filters = [_Filter(index[text], text, asked, text in exact) for text, asked in conditions.items()]
    rows = rows_below(grid, header_row)
    if rows and (united := with_units_row(ours, rows[0][1], fields)) and united != ours:
        table.labels |= {
            new: table.labels[old] for old, new in zip(ours, united, strict=True) if old in table.labels
        }
        ours, rows = united, rows[1:]
    rows = _picked(rows, filters, grid, at)
    default_fields = {name: found.field for name in defaults if (found := column_for(name, fields))}
    # A field with a default needs no column; the errors of defaults are found with the rows'.
    table.unread += default_fields.values()
    fill(table, header_row, ours, rows, fields, problems)
    scope.look_at(table)
    table.own = {i: theirs[i] if i < len(theirs) else "" for i in table.own}
    table.unread = table.unread[len(default_fields) :]
    table.labels |= {name: f"default '{name}' in {owner}" for name in defaults if name not in table.labels}
    for row in table.rows:
        given = {found.field for heading in row if (found := column_for(heading, fields))}
        row.update({name: value for name, value in defaults.items() if default_fields.get(name) not in given})
    return table


def _check_spec(spec: dict[str, Any], at: str) -> None:
    problems = []
    for key, value in spec.items():
        if key not in _KEYS:
            problems.append(f"{at}.{key}: is not known. {suggest(key, _KEYS)}")
        elif not isinstance(value, _KEYS[key]):
            problems.append(f"{at}.{key}: must be {'text' if _KEYS[key] is str else 'keys with values'}.")
        elif key == "columns" and not all(isinstance(heading, str) for heading in value.values()):
            problems.append(f'{at}.columns: each must be a heading in quotes, as in name = "Platform".')
        elif key == "columns" and len(set(value.values())) < len(value):
            problems.append(f"{at}.columns: a heading is mapped twice; copy the column, or use a default.")
    if problems:
        raise InputError(*problems)


def _grid(path: Path, sheet: str | None, at: str) -> Grid:
    if "\0" in str(path) or not is_tabular(path):
        raise InputError(f"{at}.file: must be a .csv or .xlsx file, but is {quoted(path.name)}.")
    grids = {grid.name: grid for grid in read_grids(path)}
    if sheet is None and len(grids) == 1:
        return next(iter(grids.values()))
    if sheet not in grids:
        raise InputError(f"{at}.sheet: name one of the sheets of {path}. {suggest(sheet or '', grids)}")
    return grids[sheet]


def _positions(wanted: list[str], headings: list[str], at: str) -> dict[str, int]:
    spelt = [words_of(heading) for heading in headings]
    problems = [
        f"{at} has two columns {quoted(name)}."
        if words_of(name) in spelt
        else f"{at} has no column {quoted(name)}. {suggest(name, filter(None, headings))}"
        for name in wanted
        if spelt.count(words_of(name)) != 1
    ]
    if problems:
        raise InputError(*problems)
    return {name: spelt.index(words_of(name)) for name in wanted}


def _renamed(theirs: list[str], targets: dict[int, str], fields: Fields, at: str, table: Table) -> list[str]:
    """Our heading for each of theirs. A column that is not mapped still counts if we know its name."""
    ours, mapped = list(theirs), set()
    for i, target in targets.items():
        column = column_for(target, fields)
        if not isinstance(column, Column):
            why = column.message if column else f"is not known. {suggest(target, [f.key for f in fields])}"
            raise InputError(f"{at}.columns.{target}: {why}")
        ours[i] = _with_their_unit(target, column, theirs[i], fields, at)
        table.labels[ours[i]] = f"column {column_letter(i)} {quoted(theirs[i])}"
        mapped.add(column.field)
    displaced = {
        i: heading
        for i, heading in enumerate(theirs)
        if i not in targets and (found := column_for(heading, fields)) and found.field in mapped
    }
    note_ignored(table.grid, displaced)
    return ["#" if i in displaced else heading for i, heading in enumerate(ours)]


def _with_their_unit(target: str, column: Column, heading: str, fields: Fields, at: str) -> str:
    bracket = re.search(r"[(\[]([^()\[\]]+)[)\]]+$", heading.lstrip("(["))
    if column.field.takes_dates and not column.zone:
        bare, zone = zone_in_heading(heading)
        if zone or (bare == heading and bracket and is_like_a_zone(bracket[1])):
            return column.field.heading_in(str(zone or (bracket and bracket[1])))
    if not bracket or column.field.unit is None:
        return target
    united = column.field.heading_in(bracket[1])
    stated = column_for(united, fields)
    names_no_unit = words_of(target) in (column.field.stem, *column.field.aliases)
    if column.factor is None or (names_no_unit and isinstance(stated, Column)):
        return united
    if isinstance(stated, Column) and stated.factor and not math.isclose(stated.factor, column.factor):
        raise InputError(f"{at}.columns.{target}: the column {quoted(heading)} is in another unit.")
    return target


def _picked(rows: Numbered, filters: list[_Filter], grid: Grid, at: str) -> Numbered:
    picked = [(number, row) for number, row in rows if all(each.passes(row) for each in filters)]
    if rows and not picked:
        raise InputError(f"{at}.where: no row of {grid.where} meets it.")
    if filters:
        matches = "".join(_matches(each, picked) for each in filters)
        notice(f"{grid.where}: took {len(picked)} of {len(rows)} rows.{matches}")
    return picked


def _matches(wanted: _Filter, picked: Numbered) -> str:
    """'in operation' is found in 'Not in operation' too, so the values are named if any has more words."""
    if all(wanted.passes(row, exactly=True) for _, row in picked):
        return ""
    counts = Counter(heading_text(row[wanted.column]) for _, row in picked)
    values = listed([f"{quoted(value)} ({count})" for value, count in counts.most_common()], most=20)
    return f" Under {quoted(wanted.heading)} they have {values}. To match whole cells, use where_exactly."
