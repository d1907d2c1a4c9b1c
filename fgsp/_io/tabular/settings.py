"""The table of a scenario's single values: a row for each, or one row under a header."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

from fgsp._io.descriptions import meaning
from fgsp._io.formats.documents import refuse_newer
from fgsp._io.formats.grids import Grid, column_letter, heading_text, is_blank
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import listed, no_notices, notice, quoted
from fgsp._io.parsing.numbers import number_readings
from fgsp._io.parsing.units import words_of
from fgsp._io.parsing.values import read_flag
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.editions import PROGRAMME_SETTING, Edition, Scope, edition_of
from fgsp._io.tabular.layouts import LAYOUTS, SETTINGS
from fgsp._io.tabular.moments import date_with_time, time_of_day
from fgsp._io.tabular.own import OwnParts
from fgsp._io.tabular.shown import as_shown, note_set_aside_rows, note_zone_in_title
from fgsp._io.tabular.tables import (
    Row,
    Table,
    find_header,
    known_to,
    learn,
    new_locale,
    note_ignored,
    read_table,
    rows_below,
)
from fgsp._io.tabular.unit_rows import contradicts, says_how_dated, with_zone
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario

# Behind a #, so that releases which do not know the setting pass over it.
PROGRAMME_MARK = f"# {PROGRAMME_SETTING.key}"
MEANING = "# meaning"

_FIELDS = tuple(field for field in fields_of(Scenario) if field.kind != "records")
_KEY_HEADINGS = {"setting", "settings", "key", "field", "parameter"}
_UNIT_HEADINGS = {"unit", "units", "uom", "time zone", "timezone"}
_HEADER_FILL = "DDE7F0"  # in every workbook that fgsp has written; only the first release did not indent it


class _Header(NamedTuple):
    row: int = 0  # 0 if there is none
    key_at: int = 0
    value_at: int = 1
    unit_at: int | None = None
    others: tuple[tuple[int, str], ...] = ()


class _Setting(NamedTuple):
    number: int  # of its row
    key: str
    value: Any
    value_at: int
    unit: str
    row: list[Any]


def read_edition(grid: Grid, scope: Scope) -> None:
    """Before all else, since it decides which settings, sheets and columns are read."""
    header = _header(grid)
    if _is_across(grid, header):
        with no_notices():
            rows = read_table(grid, (*_FIELDS, PROGRAMME_SETTING), []).rows
        given = dict(rows[0]) if rows else {}
    else:
        given = {setting.key: setting.value for setting in _settings(grid, header)}
    columns = {key: column_for(key, (*_FIELDS, PROGRAMME_SETTING)) for key in given}
    by_field = {found.field: given[key] for key, found in columns.items() if isinstance(found, Column)}
    version = next((value for field, value in by_field.items() if field.key == "format"), 1)
    refuse_newer(grid.where, version)
    version = 2 if 2 in number_readings(str(version)).values() else 1
    scope.state(
        version, programme_setting(by_field.get(PROGRAMME_SETTING, given.get(PROGRAMME_MARK)), grid.where)
    )
    # The first release refused a row with a setting that it did not know.
    scope.is_programme_known = bool(header.row) and Edition.PROGRAMME in map(edition_of, by_field)
    if not scope.is_stated and not scope.is_programme_known:
        _tell_by_its_look(grid, header, scope)


def _tell_by_its_look(grid: Grid, header: _Header, scope: Scope) -> None:
    """Which release wrote a workbook. Indents go when cells are centred, but comments stay."""
    markup = grid.markup()
    style = markup.style(header.row, header.value_at)
    is_ours = style.fill == _HEADER_FILL and MEANING in dict(header.others).values()
    if (is_ours and style.indented) or grid.comments() & _comments_on_the_programme():
        scope.is_programme_known = True
    elif is_ours and not any(cell.indented for cell in markup.styles.values()):
        scope.edition = Edition.FIRST


@cache
def _comments_on_the_programme() -> set[str]:
    """Those that fgsp puts on the headings of the lifting programme, and on no older heading."""
    texts: dict[Edition, set[str]] = {edition: set() for edition in Edition}
    for layout in LAYOUTS.values():
        for field in layout.fields:
            texts[max(layout.edition, edition_of(field))].add(meaning(layout.model.__name__, field.key))
    return texts[Edition.PROGRAMME] - texts[Edition.FIRST] - {""}


def programme_setting(value: Any, where: str) -> bool | None:
    try:
        return None if value is None else read_flag(value)
    except ValueError as error:
        raise InputError(f"{where}, {PROGRAMME_SETTING.key}: {error}") from None


def read_settings(grid: Grid, problems: list[str], wider: Locale, scope: Scope, own: OwnParts) -> Row:
    header = _header(grid)
    if _is_across(grid, header):
        return _across(grid, problems, wider, scope, own)
    note_ignored(grid, {i: text for i, text in header.others if not text.startswith("#")})
    table = Table(
        grid, new_locale(grid, wider), own={i: text for i, text in header.others if text != MEANING}
    )
    own.tables[SETTINGS] = table
    root, read, later = Row({}, grid.where, table), [], []
    for setting in _settings(grid, header):
        found = column_for(setting.key, (*_FIELDS, PROGRAMME_SETTING))
        if setting.key == PROGRAMME_MARK or (isinstance(found, Column) and found.field is PROGRAMME_SETTING):
            continue
        if setting.key.startswith("#"):
            own.setting_rows.append((setting.number, setting.key, setting.value))
        elif isinstance(found, Column) and found.field.is_format_2 and scope.edition < Edition.FORMAT_2:
            own.setting_rows.append((setting.number, setting.key, setting.value))
            later.append(quoted(setting.key))
        else:
            _add(root, setting, problems)
            read.append(setting)
            if found:
                own.setting_numbers[found.field.key] = setting.number
    if later:
        notice(f"{grid.where}: ignored {listed(later)}.{scope.advice(Edition.FORMAT_2)}")
    note_set_aside_rows(grid, [(s.number, s.row) for s in read], (header.key_at, header.value_at))
    _join_start(root)
    columns = [(value, column_for(key, _FIELDS)) for key, value in root.items()]
    known = [(value, found) for value, found in columns if isinstance(found, Column)]
    note_zone_in_title(grid, header.row, [found for _, found in known if found.field.takes_dates])
    learn(table.locale, lambda: known)
    return root


def _settings(grid: Grid, header: _Header) -> Iterator[_Setting]:
    key_at, value_at = header.key_at, header.value_at
    for number, row in rows_below(grid, header.row):
        unit = heading_text(_cell(row, header.unit_at))
        if not header.row:
            key_at = next(i for i, cell in enumerate(row) if not is_blank(cell))
            value_at = key_at + 1
        key, value = heading_text(_cell(row, key_at)), _cell(row, value_at)
        if not unit and _is_start(key) and value_at + 1 not in dict(header.others):
            beside = heading_text(_cell(row, value_at + 1))
            unit = beside if says_how_dated(beside) else ""
        if not is_blank(value) and (key or value != "-"):
            yield _Setting(number, key, value, value_at, "" if unit == "-" else unit, row)


def _add(root: Row, setting: _Setting, problems: list[str]) -> None:
    grid, value = root.table.grid, setting.value
    key, is_contradicted = _with_unit(setting.key, setting.unit)
    label = f"row {setting.number}, column {column_letter(setting.value_at)} {quoted(key)}"
    if key in root or not key:
        problems.append(f"{grid.where}, {label}: {'is given twice' if key else 'has no name'}.")
    elif is_contradicted:
        problems.append(f"{grid.where}, {label}: its unit says {quoted(setting.unit)}. Make the two agree.")
    elif grid.separator == "," and _is_split_number(value, _cell(setting.row, setting.value_at + 1)):
        problems.append(f"{grid.where}, {label}: put quotes around a number that holds a comma.")
    if isinstance(column := column_for(key, _FIELDS), Column):
        value, remark = as_shown(value, grid.markup().style(setting.number, setting.value_at), column)
        if remark:
            notice(f"{grid.where}, {label}: {remark}")
    root[key], root.table.labels[key] = grid.plain(value), label


def _cell(row: list[Any], index: int | None) -> Any:
    return row[index] if index is not None and index < len(row) else ""


def _is_start(key: str) -> bool:
    found = column_for(key, _FIELDS)
    return isinstance(found, Column) and found.field.kind == "date"


def _with_unit(key: str, unit: str) -> tuple[str, bool]:
    """The key with the unit or the zone that stands beside it, and whether the key names another."""
    found = column_for(key, _FIELDS)
    if not unit or not isinstance(found, Column):
        return (f"{key} ({unit})" if unit else key), False
    if found.field.kind == "date":
        return (with_zone(key, unit) if says_how_dated(unit) else key), False
    if not found.field.unit:
        return key, False
    if words_of(key) in (found.field.stem, *found.field.aliases):
        return f"{key} ({unit})", False
    return key, contradicts(unit, found)


def _join_start(root: Row) -> None:
    """'Start date' and 'Start time', as two settings."""
    with suppress(ValueError):
        day, clock = sorted(filter(_is_start, root), key=lambda key: "time" in words_of(key))
        if time_of_day(root[clock]):
            root[day] = date_with_time(root[day], root.pop(clock), clock)


def _is_split_number(value: str, following: str) -> bool:
    return value[-1].isdigit() and following.replace(".", "").isdigit()


def _header(grid: Grid) -> _Header:
    known, number, headings = find_header(grid, lambda text: text.lower() in {*_KEY_HEADINGS, "value"})
    lower = [heading.lower() for heading in headings]
    if "value" not in lower:
        return _Header()
    value_at = lower.index("value")
    beside = max(value_at - 1, 0)
    key_at = (
        next((i for i, text in enumerate(lower) if text in _KEY_HEADINGS), beside) if known > 1 else beside
    )
    unit_at = next((i for i, text in enumerate(lower) if text in _UNIT_HEADINGS), None)
    others = tuple(
        (i, text) for i, text in enumerate(headings) if text and i not in (key_at, value_at, unit_at)
    )
    return _Header(number, key_at, value_at, unit_at, others)


def _is_across(grid: Grid, header: _Header) -> bool:
    return not header.row and find_header(grid, known_to(_FIELDS))[0] > 1


def _across(grid: Grid, problems: list[str], wider: Locale, scope: Scope, own: OwnParts) -> Row:
    fields, advice = (*scope.readable(_FIELDS), PROGRAMME_SETTING), partial(scope.advice_on, fields=_FIELDS)
    table = scope.look_at(read_table(grid, fields, problems, wider=wider, advice=advice))
    if len(table.rows) > 1:
        problems.append(f"{table.rows[1].where}: the settings take one row; this is a second.")
    root = table.rows[0] if table.rows else Row({}, grid.where, table)
    for heading, (about, _) in table.recognised.items():
        if about is PROGRAMME_SETTING:
            root.pop(heading, None)
    cells = dict(rows_below(grid, 0)).get(root.number, [])
    own.setting_rows += [(0, text, cells[i]) for i, text in table.own.items() if i < len(cells)]
    return root
