"""A scenario from tables: the sheets of a workbook, or the CSV files of a folder."""

from collections import defaultdict
from difflib import get_close_matches
from functools import partial

from fgsp._io.formats.grids import Grid
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import notice
from fgsp._io.tabular.editions import Edition, Scope
from fgsp._io.tabular.layouts import LAYOUTS, NAMES, SETTINGS, edition_of_table, squeezed, table_named
from fgsp._io.tabular.matrix import matrix_rows
from fgsp._io.tabular.own import OwnParts
from fgsp._io.tabular.owners import Tables, by_name, nest
from fgsp._io.tabular.settings import read_edition, read_settings
from fgsp._io.tabular.tables import Row, Table, find_header, known_to, read_table
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario

_NEEDED = (SETTINGS, "fpsos", "ports", "tankers", "speeds")


def scenario_from(
    grids: list[Grid], source: str, problems: list[str], scope: Scope, own: OwnParts
) -> Row | None:
    """The tables nested as a JSON scenario is; none if there is nothing to go on."""
    tell_edition(grids, scope)
    named = _sorted_out(grids, source, problems, scope)
    if SETTINGS not in named:
        return None
    own.sheets = [grid for grid in grids if grid not in named.values()]
    pools: dict[str | None, Locale] = defaultdict(Locale)
    root = read_settings(named[SETTINGS], problems, pools[named[SETTINGS].separator], scope, own)
    tables: Tables = {}
    for name, layout in LAYOUTS.items():
        if grid := named.get(name):
            pool, rows = pools[grid.separator], None
            if name == "distances":
                rows = matrix_rows(grid, layout.fields, by_name(tables, "fpsos", "ports"), problems, pool)
            if rows is None:
                own.tables[name] = _table(grid, name, problems, pool, scope)
                rows = own.tables[name].rows
            tables[name] = rows
    nest(tables, problems)
    for name, rows in tables.items():
        if not LAYOUTS[name].owner and (rows or LAYOUTS[name].edition == Edition.FIRST):
            root[name] = rows
            root.table.labels[name] = f"and the table '{name}'"
    root.table.unread += [field for field in fields_of(Scenario) if field.key in set(_NEEDED) - set(named)]
    return root


def tell_edition(grids: list[Grid], scope: Scope) -> None:
    if settings := next((grid for grid in grids if table_named(grid.name) == SETTINGS), None):
        read_edition(settings, scope)


def _table(grid: Grid, name: str, problems: list[str], wider: Locale, scope: Scope) -> Table:
    layout = LAYOUTS[name]
    advice = partial(scope.advice_on, fields=layout.fields)
    table = read_table(grid, scope.readable(layout.fields), problems, wider=wider, advice=advice)
    is_unsound = any(field.required for field in table.unread)
    if layout.edition == Edition.FIRST:
        return scope.look_at(table)
    if is_unsound:
        problems[-1] += " If the table is your own, start its name with #."
    if table.rows or is_unsound:
        scope.doubtful_tables[grid.where] = name
    return table


def _sorted_out(grids: list[Grid], source: str, problems: list[str], scope: Scope) -> dict[str, Grid]:
    named: dict[str, Grid] = {}
    for grid in grids:
        if not (name := table_named(grid.name, scope.edition)):
            continue
        if not could_hold(grid, name):
            columns = ", ".join(field.key for field in LAYOUTS[name].fields if field.required)
            notice(f"{grid.where}: ignored, since the table '{name}' needs the columns {columns}.")
        elif named.setdefault(name, grid) is not grid:
            problems.append(
                f"{grid.where}: is the table '{name}' again, after '{named[name].name}'. Keep one."
            )
    absent = {
        key: name for key, name in NAMES.items() if name not in named and table_named(name, scope.edition)
    }
    misspelt = set()
    for grid in grids:
        if table_named(grid.name, scope.edition) or grid.name.startswith("#"):
            continue
        close = (absent[key] for key in get_close_matches(squeezed(grid.name), absent, cutoff=0.75))
        if later := table_named(grid.name):
            notice(f"{grid.where}: ignored.{scope.advice(edition_of_table(later))}")
        elif meant := next((name for name in close if could_hold(grid, name)), None):
            misspelt.add(meant)
            if edition_of_table(meant) == Edition.PROGRAMME:
                scope.doubtful_tables[grid.where] = meant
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


def could_hold(grid: Grid, name: str) -> bool:
    """Users have sheets of their own called Ships or Cargoes, with few of our columns."""
    if edition_of_table(name) == Edition.FIRST:
        return True
    fields = tuple(field for field in LAYOUTS[name].fields if not field.is_format_2)
    try:
        return 2 * find_header(grid, known_to(fields))[0] > sum(field.required for field in fields)
    except InputError:
        return table_named(grid.name) == name  # then reading it tells what is wrong
