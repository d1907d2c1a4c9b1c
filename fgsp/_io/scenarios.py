"""Scenarios to and from JSON, TOML, a workbook or a folder of CSV files."""

from functools import partial
from pathlib import Path
from typing import Any

from fgsp._io.descriptions import comments_on
from fgsp._io.formats.atomic import PathLike, SaveError, write_atomic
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
from fgsp._io.parsing.records import Reader
from fgsp._io.tabular.mapping import is_mapping, mapped_rows
from fgsp._io.tabular.sheets import LAYOUTS, SETTINGS, scenario_from, table_named, tables_of
from fgsp._model import limits
from fgsp._model.consistency.references import respell_names
from fgsp._model.consistency.scenario import scenario_problems
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario


def load(path: PathLike) -> Scenario:
    """Read a .json, .toml or .xlsx file, or a folder of CSV files. InputError lists all that is wrong."""
    path = Path(path)
    if path.suffix.lower() in DELIMITED and path.is_file():
        raise InputError(
            f"{path}: one CSV file is one table, not a scenario. Give the folder that holds them all, or "
            "map this one's columns in a TOML scenario (see 'fgsp convert --help')."
        )
    reader = Reader(str(path))
    if path.is_dir() or is_tabular(path):
        grids = _folder_grids(path) if path.is_dir() else read_grids(path)
        raw = scenario_from(grids, str(path), reader.problems)
        if raw is None:
            reader.finish()
    else:
        raw = _document(path, reader.problems)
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
    unopened = partial(iter, ())
    return [read_grids(f)[0] if table_named(f.stem) else Grid(str(f), f.stem, unopened) for f in files]


def _document(path: Path, problems: list[str]) -> Any:
    document = read_document(path)
    if not isinstance(document, dict):
        return document
    if "ships" in document and not document.keys() & {"fpsos", "ports", "tankers"}:
        raise InputError(f"{path}: this is a plan, not a scenario. The scenario comes first.")
    document.pop("$schema", None)
    for field in fields_of(Scenario):
        if field.model and is_mapping(spec := document.get(field.key, {})):
            document[field.key] = mapped_rows(spec, LAYOUTS[field.key].fields, path, field.key, problems)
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
    """Write .json, .toml or .xlsx, by the extension; with none, or .csv, a folder of CSV files."""
    path, data = Path(path), scenario_data(scenario)
    refuse_other_spreadsheets(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json" or (path.exists() and not (path.is_file() or path.is_dir())):
        write_atomic(path, json_text(data))
    elif suffix == ".toml":
        write_atomic(path, _toml_text(data, path))
    elif suffix == WORKBOOKS[0]:
        write_atomic(path, scenario_workbook(data))
    elif suffix in ("", ".csv"):
        save_folder(data, path, semicolons)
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


def scenario_workbook(data: dict[str, Any], titles: dict[str, str] | None = None) -> bytes:
    from fgsp._io.formats.xlsx_out import Sheet, workbook_bytes

    tables = tables_of(data)
    header, *settings = tables[SETTINGS]
    meanings = comments_on([key for key, _ in settings], SETTINGS)
    tables[SETTINGS] = [[*header, "# meaning"], *([*row, meanings[i]] for i, row in enumerate(settings))]
    return workbook_bytes(
        [
            Sheet(
                name,
                rows,
                (titles or {}).get(name, ""),
                {} if name == SETTINGS else comments_on(rows[0], name),
            )
            for name, rows in tables.items()
        ]
    )


def save_folder(data: dict[str, Any], folder: Path, semicolons: bool | None = None) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise SaveError(folder, f"the folder cannot be made: {error.strerror}.") from None
    # A table left from an earlier scenario would become part of this one, so it is emptied.
    present = {table_named(file.stem): file for file in _csv_files(folder)}
    for name, (header, *rows) in tables_of(data).items():
        if rows or name in present or name in ("fpsos", "tankers", "speeds"):
            write_csv(present.get(name, folder / f"{name}.csv"), header, rows, semicolons)
