"""Actuals: what was measured or reported, as against what the plan expected."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fgsp._io.formats.atomic import PathLike, write_atomic
from fgsp._io.formats.csv_out import write_csv
from fgsp._io.formats.documents import json_text, read_document, tidied
from fgsp._io.formats.grids import is_tabular, read_grids
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock, date_cell
from fgsp._io.tabular.tables import best_grid, read_table
from fgsp._model import limits
from fgsp._model.base import Coordinate, Latitude, Longitude, Name, Record, ShipName, Signed, Size
from fgsp._model.display import Display, zone_of
from fgsp._model.errors import InputError, suggest
from fgsp._model.names import matching
from fgsp._model.plan import Plan
from fgsp._model.problems import InputProblem, refuse
from fgsp._model.scenario import OnBoard, Scenario, Transfer

_POSITIONS = (("lat", "lon"), ("x_nm", "y_nm"))
_MAY_HAVE = {
    "stock": {"volume_m3", "grade"},
    "position": {"place", *_POSITIONS[0], *_POSITIONS[1]},
    "eta": {"place", "eta_h"},
    "cargo": {"volume_m3", "grade", "cargo"},
    "lift": {"volume_m3", "place", "cargo", "grade"},
    "discharge": {"volume_m3", "place", "cargo", "grade"},
}


class Actual(Record):
    """One report, as of `at_h` (default: the hour rolled to).

    stock      place `target` holds `volume_m3`, in the tank for `grade` if it has several
    position   ship `target` is at a position, heading for `place`; with no position, it is at `place`
    eta        ship `target` arrives at `place` (default: its next call) at `eta_h`
    cargo      ship `target` has `volume_m3` on board, of this `grade` or named `cargo` if one is given
    lift       ship or named cargo `target` began to lift `volume_m3` at `place`; 0 if it has yet to
    discharge  likewise, of a discharge; with a `grade` or `cargo`, the volume is of that alone

    A lift or a discharge with no `at_h` or no volume went as planned in that.
    """

    kind: Literal["stock", "position", "eta", "cargo", "lift", "discharge"]
    target: ShipName
    at_h: Signed | None = None
    volume_m3: Size | None = None
    place: Name | None = None
    eta_h: Signed | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x_nm: Coordinate | None = None
    y_nm: Coordinate | None = None
    grade: Name | None = None
    cargo: Name | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        refuse(_gaps(self.kind, self.model_dump(exclude_none=True)))
        return self


def _gaps(kind: str, given: Data) -> Iterator[InputProblem]:
    for key in sorted(given.keys() - _MAY_HAVE[kind] - {"kind", "target", "at_h"}):
        yield InputProblem((key,), f"has no meaning for '{kind}'; leave it out.")
    needs = {"position": ("lat", "x_nm", "place", "lon", "y_nm"), "eta": ("eta_h", "at_h")}
    needed = needs.get(kind, ("volume_m3",) if kind in ("stock", "cargo") else ("volume_m3", "at_h"))
    if not given.keys() & set(needed):
        hint = " Give a position, or the place where the ship is." if kind == "position" else ""
        yield InputProblem(needed[:1], f"a value is required for '{kind}'.{hint}")
    for one, other in (*_POSITIONS, *(pair[::-1] for pair in _POSITIONS)):
        if one in given and other not in given and kind == "position":
            yield InputProblem((other,), f"a value is required, since {one} is given.")


class _File(Record):
    format: Annotated[int, Field(ge=1, le=1)] = 1
    actuals: Annotated[tuple[Actual, ...], Field(max_length=limits.DISTURBANCES)]


def load_actuals(path: PathLike, scenario: Scenario, plan: Plan | None = None) -> tuple[Actual, ...]:
    """Read actuals from JSON, TOML, CSV or a workbook. With the plan, ships' names are checked too."""
    path = Path(path)
    reader = Reader(str(path), Clock.of(scenario))
    raw: Any
    if is_tabular(path):
        fields = fields_of(Actual)
        raw = read_table(best_grid(read_grids(path), fields), fields, reader.problems).rows
    else:
        raw = read_document(path)
    raw = {"actuals": raw} if isinstance(raw, list) else raw
    return reader.build(_File, raw, partial(_problems, scenario, plan)).actuals


def _problems(scenario: Scenario, plan: Plan | None, data: Data) -> Iterator[InputProblem]:
    for i, item in enumerate(data.get("actuals", ())):
        for key, message in name_problems(scenario, plan, dict(item)):
            yield InputProblem(("actuals", i, key), message)


def name_problems(scenario: Scenario, plan: Plan | None, item: Data) -> Iterator[tuple[str, str]]:
    """(field, message) for each name that is not known. Those in another letter case are put right."""
    kind = item.get("kind")
    for key, (noun, names) in _known(scenario, plan, kind).items():
        if isinstance(name := item.get(key), str):
            item[key] = matching(name, names)
            if item[key] not in names:
                yield (
                    key,
                    f"there is no {noun} {quoted(name)}. {suggest(name[: limits.NAME_CHARACTERS], names)}",
                )
    port = next((port for port in scenario.ports if port.name == item.get("target")), None)
    grades = [tank.grade for tank in port.tanks] if port and kind == "stock" else []
    if grades and item.get("grade") not in grades and (len(grades) > 1 or item.get("grade")):
        yield "grade", f"say which tank: {', '.join(grades)}."


def _known(scenario: Scenario, plan: Plan | None, kind: str | None) -> dict[str, tuple[str, list[str]]]:
    on_board: list[OnBoard | Transfer] = [part for ship in scenario.ships for part in ship.on_board]
    on_board += scenario.transfers
    cargoes = [cargo.name for cargo in scenario.cargoes] + [part.cargo for part in on_board if part.cargo]
    grades = [fpso.grade for fpso in scenario.fpsos] + [part.grade for part in on_board]
    grades += [own.cargo_grade for group in (scenario.tankers, scenario.ships) for own in group]
    grades += [tank.grade for port in scenario.ports for tank in port.tanks]
    noun, places = {"lift": ("FPSO", scenario.fpsos), "discharge": ("port", scenario.ports)}.get(
        kind or "", ("place", scenario.places)
    )
    known = {
        "place": (noun, [place.name for place in places]),
        "cargo": ("cargo", cargoes),
        "grade": ("grade", [grade for grade in grades if grade]),
    }
    if kind == "stock":
        ports = [port for port in scenario.ports if port.tanks or port.capacity_m3 is not None]
        known["target"] = "FPSO or port with tanks", [place.name for place in (*scenario.fpsos, *ports)]
    elif kind and plan:
        ships = [ship.name for group in (plan.ships, scenario.ships) for ship in group]
        named = {"lift": [cargo.name for cargo in scenario.cargoes], "discharge": cargoes}.get(kind, [])
        known["target"] = "ship or cargo" if named else "ship", ships + named
    return known


_COLUMNS = {
    "kind": ("Kind", "stock, position, eta, cargo, lift or discharge."),
    "target": ("Target", "The place of a stock, else the ship. For an outside lift, the cargo."),
    "at_h": ("At ({time})", "When it was so. For a lift or a discharge, when pumping started."),
    "volume_m3": (
        "Volume ({volume})",
        "In the tank, on board, or moved. 0 for a call that is yet to be made.",
    ),
    "place": ("Place", "Where the ship is or, beside a position or an ETA, where it is heading."),
    "eta_h": ("ETA ({time})", "When it arrives there."),
    "lat": ("Lat", "South is negative."),
    "lon": ("Lon", "West is negative."),
    "x_nm": ("x (nm)", ""),
    "y_nm": ("y (nm)", ""),
    "grade": ("Grade", "Of one of several tanks, or of part of what is on board."),
    "cargo": ("Cargo", "A nominated cargo's name."),
}


def save_actuals(
    actuals: Iterable[Actual], path: PathLike, scenario: Scenario, *, semicolons: bool | None = None
) -> None:
    """Write .json, or .xlsx or .csv in the scenario's units and, if it has a start, in dates."""
    path, given = Path(path), [actual.model_dump(exclude_none=True) for actual in actuals]
    if path.suffix.lower() == ".json":
        write_atomic(path, json_text(tidied({"format": 1, "actuals": given})))
        return
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path}: actuals are saved as .json, .xlsx or .csv.")
    unused = {key for pair in _POSITIONS for key in pair if getattr(scenario.places[0], key) is None}
    keys = [key for key in _COLUMNS if key not in unused or any(key in item for item in given)]
    units = {
        "time": zone_of(scenario) if scenario.start else "h",
        "volume": "bbl" if scenario.barrels else "m3",
    }
    header = [_COLUMNS[key][0].format(**units) for key in keys]
    rows = [[_cell(scenario, key, item.get(key)) for key in keys] for item in given]
    if path.suffix.lower() == ".csv":
        write_csv(path, header, rows, semicolons)
    else:
        write_atomic(path, _workbook(scenario, keys, [header, *rows]))


def _cell(scenario: Scenario, key: str, value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if key == "volume_m3":
        return round(Display.of(scenario).in_unit(value))
    if key.endswith("_h"):
        return date_cell(scenario, round(value * 60) / 60) if scenario.start else round(value, 2)
    return round(value, 4)


def _workbook(scenario: Scenario, keys: list[str], rows: list[list[Any]]) -> bytes:
    from fgsp._io.formats.xlsx_out import DATE, THOUSANDS, Look, Sheet, workbook_bytes

    formats = {"volume_m3": THOUSANDS} | dict.fromkeys(("at_h", "eta_h"), DATE if scenario.start else "0.00")
    choices = {"kind": tuple(_MAY_HAVE)}
    looks = [
        Look(_COLUMNS[key][1], formats.get(key, ""), choices.get(key, ()), takes_dates=key.endswith("_h"))
        for key in keys
    ]
    title = "What the plan expects. Type over what is different; a row left as it is tells nothing."
    return workbook_bytes([Sheet("Actuals", rows, title, looks)])
