"""Disturbances from flags and from files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError

from fgsp._io.formats.atomic import PathLike
from fgsp._io.formats.cells import Percentage
from fgsp._io.formats.documents import read_document
from fgsp._io.formats.grids import is_tabular, read_grids
from fgsp._io.formats.text import clean
from fgsp._io.parsing.fields import fields_of
from fgsp._io.parsing.locale import Locale, decimal_point
from fgsp._io.parsing.numbers import parse_number
from fgsp._io.parsing.records import Data, Reader
from fgsp._io.parsing.times import Clock, date_readings, parse_duration, parse_hour
from fgsp._io.parsing.units import words_of
from fgsp._io.tabular.tables import Row, best_grid, read_table
from fgsp._model import limits
from fgsp._model.base import Record
from fgsp._model.disturbance import Disturbance
from fgsp._model.errors import InputError, suggest
from fgsp._model.names import matching
from fgsp._model.problems import InputProblem, problems_in
from fgsp._model.scenario import Scenario

FORMS = {
    "delay": "SHIP:HOURS[@HOUR]",
    "out": "SHIP:FROM[-TO]",
    "slow": "SHIP:PERCENT%[@FROM[-TO]]",
    "close": "PLACE:FROM-TO",
    "pumping": "PLACE:-PERCENT%[@FROM[-TO]]",
    "production": "FPSO:+PERCENT%[@FROM[-TO]]",
}
_LONGEST_FLAG = 500


class _File(Record):
    format: Annotated[int, Field(ge=1, le=1)] = 1
    disturbances: Annotated[tuple[Disturbance, ...], Field(max_length=limits.DISTURBANCES)]


def parse_flag(kind: str, text: str, scenario: Scenario) -> Disturbance:
    """The disturbance that `--KIND TEXT` stands for."""
    text = clean(text)
    reasons = []
    for target, rest in _cuts(text, scenario):
        try:
            named = {"kind": kind, "target": _respelt(kind, target, scenario)}
            return Disturbance.model_validate(named | _terms(kind, rest, scenario))
        except ValidationError as error:
            reasons.append(" ".join(f"{fault.path[0]}: {fault.message}" for fault in problems_in(error)))
            break
        except ValueError as error:
            reasons.append(str(error))
            if ":" in rest and re.match(r"[^:]*\d[-/.]\w+[-/.]\d", rest):
                break  # the colons that follow are those of a date
    raise InputError(
        " ".join([f"--{kind} {text[:_LONGEST_FLAG]}:", *reasons[:1], f"The form is {FORMS[kind]}."])
    )


def _cuts(text: str, scenario: Scenario) -> list[tuple[str, str]]:
    """Names and dates both hold colons, so try each: first those after a known name, the longest first."""
    colons = [found.start() for found in re.finditer(":", text)] if len(text) <= _LONGEST_FLAG else []
    cuts = [(text[:at].strip(), text[at + 1 :].strip()) for at in colons]
    names = {
        item.name.casefold()
        for group in (scenario.places, scenario.tankers, scenario.ships)
        for item in group
    }
    known = [cut for cut in cuts if {cut[0].casefold(), re.sub(r"[- ]\d+$", "", cut[0].casefold())} & names]
    return known[::-1] or cuts


def _terms(kind: str, text: str, scenario: Scenario) -> dict[str, float]:
    if kind in ("out", "close"):
        return _period(text, scenario, needs_end=kind == "close")
    amount, at, when = (part.strip() for part in text.partition("@"))
    if kind == "delay":
        return {"hours": parse_duration(amount)} | ({"from_h": parse_hour(when, scenario)} if at else {})
    if not amount.endswith("%"):
        raise ValueError(f"'{amount}' is not a percentage.")
    if kind == "pumping" and amount[0] not in "+-−":
        raise ValueError(f"say -{amount} for slower or +{amount} for faster.")
    percent = parse_number(amount[:-1], Locale() if "," in amount else decimal_point())
    return {"percent": percent} | (_period(when, scenario, needs_end=False) if at else {})


def _period(text: str, scenario: Scenario, needs_end: bool) -> dict[str, float]:
    """Dates hold dashes too, so the period is cut where both sides are times."""
    cuts = [(text[: dash.start()], text[dash.end() :]) for dash in re.finditer(r"\.\.|[-–]", text)]
    for start, end in sorted(cuts, key=lambda cut: not text.startswith(f"{cut[0]}..")):
        is_offset = end.startswith("0") and date_readings(text)  # as in 10:00-0300
        if _is_time(start) and _is_time(end) and not is_offset:
            return {"from_h": parse_hour(start, scenario), "to_h": parse_hour(end, scenario)}
    if needs_end or (cuts and not _is_time(text)):
        raise ValueError(f"'{text}' is not a period, such as 48-72 or 2027-01-06..2027-01-07.")
    return {"from_h": parse_hour(text, scenario)}


def _is_time(text: str) -> bool:
    try:
        return bool(date_readings(text)) or (parse_duration(text) >= 0 and not text.endswith("-"))
    except ValueError:
        return False


def load_disturbances(path: PathLike, scenario: Scenario) -> tuple[Disturbance, ...]:
    """Read a list of disturbances from JSON, TOML, CSV or a workbook."""
    path = Path(path)
    reader = Reader(str(path), Clock.of(scenario))
    raw: Any
    if is_tabular(path):
        fields = fields_of(Disturbance)
        raw = read_table(best_grid(read_grids(path), fields), fields, reader.problems).rows
        reader.problems += [problem for row in raw for problem in _fraction_for_percent(row)]
    else:
        raw = read_document(path)
    raw = {"disturbances": raw} if isinstance(raw, list) else raw

    def respell(data: Data) -> None:
        for item in data.get("disturbances", ()):
            if "target" in item:
                item["target"] = _respelt(item.get("kind", ""), item["target"], scenario)

    return reader.build(_File, raw, lambda data: _unknown_places(data, scenario), respell).disturbances


def _respelt(kind: str, target: str, scenario: Scenario) -> str:
    """Ships that only the plan names are matched later, against it."""
    group = scenario.ships if kind in ("delay", "out", "slow") else scenario.places
    return matching(target, [item.name for item in group])


def _fraction_for_percent(row: Row) -> Iterator[str]:
    """A cell that has lost its percentage format holds 0.2 for 20%."""
    for heading, cell in row.items():
        is_bare = isinstance(cell, float) and not isinstance(cell, Percentage)
        if "percent" in words_of(heading) and is_bare and 0 < abs(cell) <= 1:
            where = f"{row.where}, {row.table.labels[heading]}"
            yield f"{where}: {cell:g} is ambiguous. Write {cell * 100:g} for {cell:.0%}, or else {cell:g}%."


def _unknown_places(data: Data, scenario: Scenario) -> Iterator[InputProblem]:
    """Ships are checked later, against the plan."""
    places, fpsos = ("place", scenario.places), ("FPSO", scenario.fpsos)
    groups = {"close": places, "pumping": places, "production": fpsos}
    for i, item in enumerate(data.get("disturbances", ())):
        if item.get("kind") in groups and (target := item.get("target")):
            noun, group = groups[item["kind"]]
            if target not in (names := [place.name for place in group]):
                hint = suggest(target[: limits.NAME_CHARACTERS], names)
                yield InputProblem(
                    ("disturbances", i, "target"), f"the scenario has no {noun} '{target}'. {hint}"
                )
