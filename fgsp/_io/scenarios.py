"""Scenarios to and from JSON, TOML, a workbook or a folder of CSV files."""

from pathlib import Path
from typing import Any

from fgsp._io.formats.atomic import PathLike, SaveError, check_writable, write_atomic
from fgsp._io.formats.csv_out import write_csv
from fgsp._io.formats.documents import json_text, read_document, tidied
from fgsp._io.formats.grids import (
    DELIMITED,
    WORKBOOKS,
    Grid,
    is_tabular,
    read_grids,
    refuse_other_spreadsheets,
)
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.notices import held_notices, notice
from fgsp._io.parsing.records import Reader
from fgsp._io.tabular.flatten import Rows, tables_of
from fgsp._io.tabular.layouts import LAYOUTS, table_named
from fgsp._io.tabular.mapping import is_mapping, mapped_rows
from fgsp._io.tabular.older import AddedColumns, programme_fields
from fgsp._io.tabular.sheets import could_hold, scenario_from
from fgsp._model import limits
from fgsp._model.consistency.lookalikes import lookalike_names
from fgsp._model.consistency.references import respell_names
from fgsp._model.consistency.scenario import scenario_problems
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario

_ALWAYS = ("fpsos", "tankers", "speeds")  # of a folder, even when empty
_PROBLEMS_QUOTED = 2


def load(path: PathLike) -> Scenario:
    """Read a .json, .toml or .xlsx file, or a folder of CSV files. InputError lists all that is wrong."""
    path = Path(path)
    if path.suffix.lower() in DELIMITED and path.is_file():
        raise InputError(
            f"{path}: one CSV file is one table, not a scenario. Give the folder that holds them all, or "
            "map this one's columns in a TOML scenario (see 'fgsp convert --help')."
        )
    added = AddedColumns()
    with held_notices() as notices:
        try:
            scenario = _read(path, added)
            notices += added.notices(scenario)
        except InputError as error:
            if not (added.may_be_own and (older := _read_as_older(path))):
                raise
            scenario, notices[:] = older
            notices.append(
                f"{path}: read as earlier versions did, without the columns of the lifting programme. To "
                f"have those read, fix this: {' '.join(error.problems[:_PROBLEMS_QUOTED])}"
            )
    for remark in lookalike_names(scenario):
        notice(f"{path}: {remark}")
    return scenario


def _read_as_older(path: Path) -> tuple[Scenario, list[str]] | None:
    """The scenario and its notices, if it is sound and has no lifting programme once those columns go."""
    with held_notices() as held:
        try:
            scenario, notices = _read(path, AddedColumns(ignored=True)), list(held)
        except InputError:
            return None
        finally:
            held.clear()
    return None if programme_fields(scenario) else (scenario, notices)


def _read(path: Path, added: AddedColumns) -> Scenario:
    reader = Reader(str(path))
    if path.is_dir() or is_tabular(path):
        grids = _folder_grids(path) if path.is_dir() else read_grids(path)
        raw = scenario_from(grids, str(path), reader.problems, added)
        if raw is None:
            reader.finish()
    else:
        raw = _document(path, reader.problems, added)
    return reader.build(Scenario, raw, scenario_problems, respell_names)


def _csv_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    return [f for f in files if f.suffix.lower() in DELIMITED and not f.name.startswith((".", "~$"))]


def _folder_grids(folder: Path) -> list[Grid]:
    files = _csv_files(folder)
    if not files:
        raise InputError(f"{folder}: the folder holds no CSV files. Give a scenario's file or folder.")
    return [read_grids(file)[0] if table_named(file.stem) else _unopened(file) for file in files]


def _unopened(file: Path) -> Grid:
    """A file that is no table of ours is looked into only if its name seems misspelt."""
    return Grid(str(file), file.stem, lambda: read_grids(file)[0].rows())


def _document(path: Path, problems: list[str], added: AddedColumns) -> Any:
    document = read_document(path)
    if not isinstance(document, dict):
        return document
    if "ships" in document and not document.keys() & {"fpsos", "ports", "tankers"}:
        raise InputError(f"{path}: this is a plan, not a scenario. The scenario comes first.")
    document.pop("$schema", None)
    for field in fields_of(Scenario):
        if field.model and is_mapping(spec := document.get(field.key, {})):
            fields = tuple(own for own in fields_of(field.model) if own.kind != "records")
            document[field.key] = mapped_rows(spec, fields, path, field.key, problems, added)
    return document


def scenario_data(scenario: Scenario) -> dict[str, Any]:
    """Plain data with the fields that were given, and no nulls."""
    data = scenario.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
    for port in data["ports"]:
        if "capacity_m3" in port:
            port.setdefault("stock_m3", 0)  # other readers expect it beside the capacity
    document: dict[str, Any] = tidied({"format": 1} | data)
    return document


def save(scenario: Scenario, path: PathLike, *, semicolons: bool | None = None) -> None:
    """Write .json, .toml or .xlsx, by the extension; with none, or .csv, a folder of CSV files.

    Tables follow the scenario's `barrels` and `dates`, in each column where that loses no digit.
    """
    path, data = Path(path), scenario_data(scenario)
    refuse_other_spreadsheets(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json" or (path.exists() and not (path.is_file() or path.is_dir())):
        write_atomic(path, json_text(data))
    elif suffix == ".toml":
        write_atomic(path, _toml_text(data, path))
    elif suffix == WORKBOOKS[0]:
        write_atomic(path, _workbook(tables_of(data, scenario)))
    elif suffix in ("", ".csv"):
        save_folder(tables_of(data, scenario), path, semicolons)
    else:
        raise InputError(
            f"{path}: a scenario is saved as .json, .toml, .xlsx or, with no extension, CSV files."
        )


def _toml_text(data: dict[str, Any], path: Path) -> str:
    import tomli_w

    text = tomli_w.dumps(data)
    if len(text.encode()) > limits.TOML_MB * 2**20:
        raise InputError(f"{path}: this scenario is over the limit for TOML, {limits.TOML_MB} MB. Use JSON.")
    return text


def _workbook(tables: dict[str, Rows]) -> bytes:
    from fgsp._io.formats.xlsx_out import workbook_bytes
    from fgsp._io.workbook import scenario_sheets

    wanted = {name: rows for name, rows in tables.items() if rows[1:] or not LAYOUTS[name].of_programme}
    return workbook_bytes(scenario_sheets(wanted, {}))


def save_folder(tables: dict[str, Rows], folder: Path, semicolons: bool | None) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise SaveError(folder, f"the folder cannot be made: {error.strerror}.") from None
    # A table left from an earlier scenario would become part of this one, so it is emptied.
    named = ((table_named(file.stem), file) for file in _csv_files(folder))
    present = {name: file for name, file in named if name and could_hold(_unopened(file), name)}
    blank = tables_of({})
    paths = {name: present.get(name, folder / f"{name}.csv") for name in blank}
    wanted = [name for name in blank if tables.get(name, [])[1:] or name in (*present, *_ALWAYS)]
    for name in wanted:  # so that one locked file does not leave half of each scenario
        check_writable(paths[name])
    for name in wanted:
        header, *rows = tables.get(name, blank[name])
        write_csv(paths[name], header, rows, semicolons)
