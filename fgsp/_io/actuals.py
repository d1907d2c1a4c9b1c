"""Reading and saving the morning's news, or actuals."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError

from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.formats.documents import json_text, read_document, tidied
from fgsp._io.formats.grids import is_tabular, read_grids
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.notices import held_notices, quoted
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock
from fgsp._io.parsing.units import words_of
from fgsp._io.tabular.columns import column_for
from fgsp._io.tabular.tables import Row, best_grid, read_table
from fgsp._model import limits
from fgsp._model.actual import EVENT_KINDS, REPORT_FIELDS
from fgsp._model.actual import Actual as Actual
from fgsp._model.base import Record
from fgsp._model.errors import InputError, suggest
from fgsp._model.names import matching
from fgsp._model.plan import Plan
from fgsp._model.problems import InputProblem
from fgsp._model.scenario import OnBoard, Scenario, Transfer

SAVED_AS = (".json", ".toml", ".xlsx", ".csv")
Source = PathLike | list[dict[str, Any]]  # a file, or the rows that one in JSON would hold
# Of the rows that are sound in themselves, by index, it gives (index, message) for each that cannot be so.
RowCheck = Callable[[Mapping[int, Actual]], Iterable[tuple[int, str]]]


class _File(Record):
    format: Annotated[int, Field(ge=1, le=2)] = 1
    actuals: Annotated[tuple[Actual, ...], Field(max_length=limits.DISTURBANCES)]


def load_actuals(path: PathLike, scenario: Scenario, plan: Plan | None = None) -> tuple[Actual, ...]:
    """Read news from JSON, TOML, CSV or a workbook. With the plan, ships' names are checked too."""
    return read_actuals(path, scenario, plan, lambda _: ())


def read_actuals(
    source: Source, scenario: Scenario, plan: Plan | None, check: RowCheck
) -> tuple[Actual, ...]:
    """As `load_actuals`. What `check` finds is told with the other errors, each at its row."""
    reader = Reader("News" if isinstance(source, list) else str(source), Clock.of(scenario))
    raw: Any = source
    if not isinstance(source, list):
        path = Path(source)
        raw = _table_rows(path, reader.problems) if is_tabular(path) else read_document(path)
    raw = {"actuals": raw} if isinstance(raw, list) else raw
    return reader.build(_File, raw, partial(_problems, scenario, plan, check)).actuals


def _table_rows(path: Path, problems: list[str]) -> list[Row]:
    """In a table of reports alone, a column such as Owner or From is the user's own."""
    fields = fields_of(Actual)
    grid = best_grid(read_grids(path), fields)
    found: list[str] = []
    with held_notices() as held:
        rows = read_table(grid, fields, found).rows
        cells = [(column_for(heading, fields), cell) for row in rows for heading, cell in row.items()]
        filled = [(column.field.key, cell) for column, cell in cells if column]
        has_events = any(
            key == "kind" and "_".join(words_of(str(cell))) in EVENT_KINDS for key, cell in filled
        )
        if has_events or not (found or {key for key, _ in filled} - REPORT_FIELDS):
            problems += found
            return rows
        held.clear()
    of_reports = tuple(field for field in fields if field.key in REPORT_FIELDS)
    return read_table(grid, of_reports, problems).rows


def _problems(scenario: Scenario, plan: Plan | None, check: RowCheck, data: Data) -> Iterator[InputProblem]:
    rows = [dict(item) for item in data.get("actuals", ())]
    sound: dict[int, Actual] = {}
    nominated = nominated_in(rows)
    for i, row in enumerate(rows):
        unknown = list(name_problems(scenario, plan, row, nominated))
        yield from (InputProblem(("actuals", i, key), message) for key, message in unknown)
        if not unknown:
            with suppress(ValidationError):  # the reader has told why
                sound[i] = Actual.model_validate(row)
    yield from (InputProblem(("actuals", i), message) for i, message in check(sound))


def nominated_in(rows: Iterable[Data]) -> list[str]:
    """The cargoes that other rows may name, though the scenario may not have them yet."""
    return [row["target"] for row in rows if row.get("kind") == "nominate" and "target" in row]


def name_problems(
    scenario: Scenario, plan: Plan | None, item: Data, nominated: Collection[str] = ()
) -> Iterator[tuple[str, str]]:
    """(field, message) for each name that is not known. Those in another letter case are put right."""
    kind = item.get("kind")
    for key, (noun, names) in _known(scenario, plan, kind, nominated).items():
        if key not in item or item[key] is None:
            continue
        is_one = isinstance(item[key], str)
        given = [matching(name, names) for name in ([item[key]] if is_one else item[key])]
        item[key] = given[0] if is_one else given
        for name in (name for name in given if name not in names):
            fix = suggest(name[: limits.NAME_CHARACTERS], names)
            if kind == "cancel":  # the nearest name may well be another cargo, which must not be cancelled
                fix = f"If it was cancelled on an earlier morning, take the row out. If not: {fix}"
            yield key, f"there is no {noun} {quoted(name)}. {fix}"
    port = next((port for port in scenario.ports if port.name == item.get("target")), None)
    grades = [tank.grade for tank in port.tanks] if port and kind in ("stock", "consumption") else []
    if grades and item.get("grade") not in grades and (len(grades) > 1 or item.get("grade")):
        yield "grade", f"say which tank: {', '.join(grades)}."


def _known(
    scenario: Scenario, plan: Plan | None, kind: str | None, nominated: Collection[str]
) -> dict[str, tuple[str, list[str]]]:
    """For each field that holds a name: what it names, and the names that there are."""
    on_board: list[OnBoard | Transfer] = [part for ship in scenario.ships for part in ship.on_board]
    on_board += scenario.transfers
    cargoes = [cargo.name for cargo in scenario.cargoes] + [part.cargo for part in on_board if part.cargo]
    cargoes += [name for name in nominated if matching(name, cargoes) not in cargoes]
    grades = [fpso.grade for fpso in scenario.fpsos] + [part.grade for part in on_board]
    grades += [own.cargo_grade for group in (scenario.tankers, scenario.ships) for own in group]
    grades += [tank.grade for port in scenario.ports for tank in port.tanks]
    fpsos = "FPSO", [fpso.name for fpso in scenario.fpsos]
    ports = "port", [port.name for port in scenario.ports]
    places = "place", [place.name for place in scenario.places]
    with_tanks = [port.name for port in scenario.ports if port.tanks or port.capacity_m3 is not None]
    known = {
        "place": {"lift": fpsos, "discharge": ports}.get(kind or "", places),
        "cargo": ("cargo", cargoes),
        "grade": ("grade", [grade for grade in grades if grade]),
        "fpso": fpsos,
        "port": ports,
        "tankers": ("tanker", [tanker.name for tanker in scenario.tankers]),
        "ships": ("listed ship", [ship.name for ship in scenario.ships]),
    }
    targets = {
        "stock": ("FPSO or port with tanks", fpsos[1] + with_tanks),
        "production": fpsos,
        "consumption": ("port with tanks", with_tanks),
        "closed": places,
        "open": places,
        "nominate": ("cargo", cargoes),
        "cancel": ("cargo", cargoes),
    }
    if kind in targets:
        known["target"] = targets[kind]
    elif kind and plan:
        ships = [ship.name for group in (plan.ships, scenario.ships) for ship in group]
        named = cargoes if kind in ("lift", "discharge") else []
        known["target"] = "ship or cargo" if named else "ship", ships + named
    return known


def save_actuals(
    actuals: Iterable[Actual], path: PathLike, scenario: Scenario, *, semicolons: bool | None = None
) -> None:
    """Write .json or .toml; or .xlsx or .csv in the scenario's units and, if it has a start, in dates."""
    from fgsp._io.news_sheet import save_sheet

    path, actuals = Path(path), tuple(actuals)
    check_actuals_path(path)
    rows = [actual.model_dump(exclude_none=True) for actual in actuals]
    document = tidied({"format": 2 if any(actual.is_event for actual in actuals) else 1, "actuals": rows})
    if path.suffix.lower() == ".json":
        write_atomic(path, json_text(document))
    elif path.suffix.lower() == ".toml":
        import tomli_w

        write_atomic(path, tomli_w.dumps(document))
    else:
        save_sheet(rows, path, scenario, semicolons)


def check_actuals_path(path: Path) -> None:
    if path.suffix.lower() not in SAVED_AS:
        raise InputError(
            f"{path}: actuals are saved as .json, .toml, .xlsx or .csv; change the name's ending."
        )
