"""A scenario from tables: the sheets of a workbook, or the CSV files of a folder."""

from collections import defaultdict
from difflib import get_close_matches

from fgsp._io.formats.grids import Grid
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import notice
from fgsp._io.tabular.layouts import LAYOUTS, NAMES, SETTINGS, Layout, squeezed, table_named
from fgsp._io.tabular.matrix import matrix_rows
from fgsp._io.tabular.older import AddedColumns
from fgsp._io.tabular.owners import Tables, by_name, nest
from fgsp._io.tabular.settings import read_settings
from fgsp._io.tabular.tables import Row, find_header, known_to, read_table
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario

_NEEDED = (SETTINGS, "fpsos", "ports", "tankers", "speeds")


def scenario_from(grids: list[Grid], source: str, problems: list[str], added: AddedColumns) -> Row | None:
    """The tables nested as a JSON scenario is; none if there is nothing to go on."""
    named = _sorted_out(grids, source, problems)
    if SETTINGS not in named:
        return None
    pools: dict[str | None, Locale] = defaultdict(Locale)
    root = read_settings(named[SETTINGS], problems, pools[named[SETTINGS].separator], added)
    tables: Tables = {}
    for name, layout in LAYOUTS.items():
        if grid := named.get(name):
            pool, rows = pools[grid.separator], None
            if name == "distances":
                rows = matrix_rows(grid, layout.fields, by_name(tables, "fpsos", "ports"), problems, pool)
            tables[name] = _rows(grid, layout, problems, pool, added) if rows is None else rows
    nest(tables, problems)
    for name, rows in tables.items():
        if not LAYOUTS[name].owner and (rows or not LAYOUTS[name].of_programme):
            root[name] = rows
            root.table.labels[name] = f"and the table '{name}'"
    root.table.unread += [field for field in fields_of(Scenario) if field.key in set(_NEEDED) - set(named)]
    return root


def _rows(grid: Grid, layout: Layout, problems: list[str], wider: Locale, added: AddedColumns) -> list[Row]:
    table = added.look_at(read_table(grid, added.readable(layout.fields), problems, wider=wider))
    if layout.of_programme and any(field.required for field in table.unread):
        problems[-1] += " If the table is your own, start its name with #."
    return table.rows


def _sorted_out(grids: list[Grid], source: str, problems: list[str]) -> dict[str, Grid]:
    named: dict[str, Grid] = {}
    for grid in grids:
        if not (name := table_named(grid.name)):
            continue
        if not could_hold(grid, name):
            columns = ", ".join(field.key for field in LAYOUTS[name].fields if field.required)
            notice(f"{grid.where}: ignored, since the table '{name}' needs the columns {columns}.")
        elif named.setdefault(name, grid) is not grid:
            problems.append(
                f"{grid.where}: is the table '{name}' again, after '{named[name].name}'. Keep one."
            )
    absent = {key: name for key, name in NAMES.items() if name not in named}
    misspelt = set()
    for grid in grids:
        if table_named(grid.name) or grid.name.startswith("#"):
            continue
        close = (absent[key] for key in get_close_matches(squeezed(grid.name), absent, cutoff=0.75))
        if meant := next((name for name in close if could_hold(grid, name)), None):
            misspelt.add(meant)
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
    """Workbooks older than the lifting programme have sheets of their own called Ships or Cargoes."""
    if name == SETTINGS or not LAYOUTS[name].of_programme:
        return True
    fields = LAYOUTS[name].fields
    try:
        return 2 * find_header(grid, known_to(fields))[0] > sum(field.required for field in fields)
    except InputError:
        return table_named(grid.name) == name  # then reading it tells what is wrong
