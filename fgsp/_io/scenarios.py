"""Scenarios to and from JSON, TOML, a workbook or a folder of CSV files."""

from datetime import timedelta
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from fgsp._io.folders import folder_grids, save_folder
from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.formats.documents import json_text, read_document, tidied
from fgsp._io.formats.grids import DELIMITED, WORKBOOKS, is_tabular, read_grids, refuse_other_spreadsheets
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.notices import held_notices, no_notices, notice
from fgsp._io.parsing.records import Reader
from fgsp._io.tabular.editions import PROGRAMME_SETTING, Edition, Scope, editions_in, fields_given
from fgsp._io.tabular.flatten import tables_of
from fgsp._io.tabular.layouts import SETTINGS
from fgsp._io.tabular.mapping import is_mapping, mapped_table
from fgsp._io.tabular.own import ROW, OwnParts
from fgsp._io.tabular.settings import PROGRAMME_MARK, programme_setting
from fgsp._io.tabular.sheets import scenario_from
from fgsp._model import limits
from fgsp._model.consistency.lookalikes import lookalike_names
from fgsp._model.consistency.references import respell_names
from fgsp._model.consistency.scenario import scenario_problems
from fgsp._model.errors import InputError
from fgsp._model.formats import needs_format_2
from fgsp._model.scenario import Scenario
from fgsp._model.zones import reversed_sign

_PROBLEMS_QUOTED = 2


def load(path: PathLike) -> Scenario:
    """Read a .json, .toml or .xlsx file, or a folder of CSV files. InputError lists all that is wrong."""
    scenario, _ = _load(Path(path))
    zones = dict.fromkeys(record.timezone for record in (scenario, *scenario.places) if record.timezone)
    for remark in filter(None, (*lookalike_names(scenario), *map(reversed_sign, zones))):
        notice(f"{path}: {remark}")
    return scenario


def _load(path: Path) -> tuple[Scenario, OwnParts]:
    if path.suffix.lower() in DELIMITED and path.is_file():
        raise InputError(
            f"{path}: one CSV file is one table, not a scenario. Give the folder that holds them all, or "
            "map this one's columns in a TOML scenario (see 'fgsp convert --help')."
        )
    scope = Scope()
    with held_notices() as notices:
        try:
            return _read(path, scope)
        except InputError as error:
            if not (scope.is_in_doubt and _reads_without_programme(path)):
                raise
            # Plans made without a whole table of cargoes, for one slip in it, would do more harm than this.
            if scope.doubtful_tables or scope.has_our_spelling:
                notices += [] if scope.is_programme_known else [scope.way_back()]
                raise
            notices[:] = [
                f"{path}: read as earlier versions did, without the columns of the lifting programme. To "
                f"have those read, fix this: {' '.join(error.problems[:_PROBLEMS_QUOTED])}"
            ]
            return _read(path, Scope(Edition.FIRST, is_stated=True))


def _reads_without_programme(path: Path) -> bool:
    try:
        with no_notices():
            scenario, _ = _read(path, Scope(Edition.FIRST, is_stated=True))
    except InputError:
        return False
    return Edition.PROGRAMME not in editions_in(scenario_data(scenario))


def _read(path: Path, scope: Scope) -> tuple[Scenario, OwnParts]:
    reader, own = Reader(str(path)), OwnParts()
    has_tables = path.is_dir() or is_tabular(path)
    if has_tables:
        grids = folder_grids(path) if path.is_dir() else read_grids(path)
        raw = scenario_from(grids, str(path), reader.problems, scope, own)
        if raw is None:
            reader.finish()
    else:
        raw = _document(path, reader.problems, scope, own)
    scenario = reader.build(Scenario, raw, scenario_problems, respell_names)
    if own.tables:
        own.data = scenario_data(scenario)
        if doubts := scope.doubts(own.data, is_document=not has_tables):
            notice(doubts)
        for steps, row in reader.rows_read().items():
            reduce(getitem, steps, own.data)[ROW] = row.number  # type: ignore[arg-type]
    return scenario, own


def _document(path: Path, problems: list[str], scope: Scope, own: OwnParts) -> Any:
    document = read_document(path)
    if not isinstance(document, dict):
        return document
    if "ships" in document and not document.keys() & {"fpsos", "ports", "tankers"}:
        raise InputError(f"{path}: this is a plan, not a scenario. The scenario comes first.")
    document.pop("$schema", None)
    has_programme = programme_setting(document.pop(PROGRAMME_SETTING.key, None), str(path))
    scope.state(document.get("format"), has_programme)
    for field in fields_of(Scenario):
        if field.model and is_mapping(spec := document.get(field.key, {})):
            fields = tuple(column for column in fields_of(field.model) if column.kind != "records")
            own.tables[field.key] = mapped_table(spec, fields, path, field.key, problems, scope)
            document[field.key] = list(own.tables[field.key].rows)
    return document


def scenario_data(scenario: Scenario) -> dict[str, Any]:
    """Plain data with the fields that were given, and no nulls, in the oldest format that holds them."""
    data = scenario.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
    for port in data["ports"]:
        if "capacity_m3" in port:
            port.setdefault("stock_m3", 0)  # other readers expect it beside the capacity
    data.pop("format", None)
    version = 2 if needs_format_2(scenario) else 1
    for record, field in list(fields_given(data)) if version == 1 else ():
        if field.is_format_2:  # and empty
            del record[field.key]
    document: dict[str, Any] = tidied({"format": version} | data)
    return document


def save(
    scenario: Scenario, path: PathLike, *, semicolons: bool | None = None, keeping: PathLike | None = None
) -> None:
    """Write .json, .toml or .xlsx, by the extension; with none, or .csv, a folder of CSV files.

    Tables follow the scenario's `barrels` and `dates`, in each column where that loses no digit. They also
    get the user's own columns and sheets from `keeping`, the file that this scenario was made from.
    """
    path, data = Path(path), scenario_data(scenario)
    refuse_other_spreadsheets(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json" or (path.exists() and not (path.is_file() or path.is_dir())):
        write_atomic(path, json_text(data))
    elif suffix == ".toml":
        write_atomic(path, _toml_text(data, path))
    elif suffix in (WORKBOOKS[0], "", ".csv"):
        _save_tables(scenario, data, path, semicolons, keeping, as_workbook=suffix == WORKBOOKS[0])
    else:
        raise InputError(
            f"{path}: a scenario is saved as .json, .toml, .xlsx or, with no extension, CSV files."
        )


def _save_tables(
    scenario: Scenario,
    data: dict[str, Any],
    path: Path,
    semicolons: bool | None,
    keeping: PathLike | None,
    as_workbook: bool,
) -> None:
    tables = tables_of(data, scenario)
    edition = Edition.FORMAT_2 if data["format"] == 2 else Edition.PROGRAMME
    if not as_workbook and data["format"] == 1 and Edition.PROGRAMME in editions_in(data):
        tables[SETTINGS].append([PROGRAMME_MARK, "yes"])  # a workbook shows it by its style
    own, shift_h = _own_parts(keeping, scenario)
    formats = own.add_columns(tables, data, edition, shift_h)
    sheets = own.named_sheets(edition)
    if as_workbook:
        from fgsp._io.workbook import scenario_workbook

        write_atomic(path, scenario_workbook(tables, formats, sheets))
    else:
        save_folder(tables, path, semicolons, sheets)


def _own_parts(source: PathLike | None, new: Scenario) -> tuple[OwnParts, float | None]:
    """With the hours from the old scenario's start to the new one's, if both have one."""
    if source is None or not (Path(source).is_file() or Path(source).is_dir()):  # a pipe is read only once
        return OwnParts(), None
    try:
        with no_notices():
            old, own = _load(Path(source))
    except InputError as error:  # it was edited during the run, whose result should not be lost for that
        notice(f"your own columns and sheets are left out, since their file cannot be read now: {error}")
        return OwnParts(), None
    return own, (new.start - old.start) / timedelta(hours=1) if new.start and old.start else None


def _toml_text(data: dict[str, Any], path: Path) -> str:
    import tomli_w

    text = tomli_w.dumps(data)
    if len(text.encode()) > limits.TOML_MB * 2**20:
        raise InputError(f"{path}: this scenario is over the limit for TOML, {limits.TOML_MB} MB. Use JSON.")
    return text
