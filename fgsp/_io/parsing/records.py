"""The one path from what a file holds to a validated record, with every error and its place."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import UTC
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import ValidationError

from fgsp._io.formats.cells import CellError
from fgsp._io.parsing import values
from fgsp._io.parsing.fields import Field, Fields, fields_of
from fgsp._io.parsing.locale import Locale, decimal_point
from fgsp._io.parsing.notices import notice, quoted
from fgsp._io.parsing.times import Clock, parse_date
from fgsp._io.parsing.units import parse_unit, words_of
from fgsp._io.tabular.columns import Column, Unclear, column_for
from fgsp._io.tabular.tables import Row
from fgsp._model import limits
from fgsp._model.base import Record
from fgsp._model.errors import InputError, suggest
from fgsp._model.problems import InputProblem, Path, problems_in, spell_path
from fgsp._model.scenario import Scenario
from fgsp._model.zones import localised, zone_named

R = TypeVar("R", bound=Record)
Data = dict[str, Any]
_FIRST = {"timezone": 0, "start": 1}  # dates depend on these


class Reader:
    """Turns keys in any unit, from JSON objects or a table's rows, into a model's own."""

    def __init__(self, source: str, clock: Clock | None = None, *, tolerant: bool = False) -> None:
        self.source = source
        self.clock = clock or Clock()
        self.tolerant = tolerant  # of unknown keys
        self.problems: list[str] = []
        self._origins: dict[Path, tuple[Data, Fields]] = {}
        self._reported: set[Path] = set()
        self._currencies: dict[str, str] = {}
        self._locale = decimal_point()

    def build(
        self,
        model: type[R],
        raw: Any,
        checks: Callable[[Data], Iterable[InputProblem]] = lambda _: (),
        prepare: Callable[[Data], None] = lambda _: None,
    ) -> R:
        """`prepare` and then `checks` are run on what could be read, even if some of it could not."""
        data = self._record(raw, model, ())
        prepare(data)
        self._check_currencies(data.get("currency", ""))
        record, faults = None, []
        try:
            record = model.model_validate(data)
        except ValidationError as error:
            faults = list(problems_in(error))
        for fault in faults:
            self._report(self._in_our_unit(fault))
            _blank(data, fault.path)
        for fault in checks(data):
            self._report(fault)
        self.finish()
        assert record is not None
        return record

    def rows_read(self) -> dict[Path, Row]:
        """The table's row that each record came from."""
        return {path: raw for path, (raw, _) in self._origins.items() if isinstance(raw, Row)}

    def finish(self) -> None:
        """Raise all the problems found so far."""
        problems = _in_file_order(list(dict.fromkeys(self.problems)))
        if len(problems) > limits.PROBLEMS_SHOWN:
            more = f"{self.source}: and more; only the first {limits.PROBLEMS_SHOWN} errors are shown."
            problems[limits.PROBLEMS_SHOWN :] = [more]
        if problems:
            raise InputError(*problems)

    def _report(self, fault: InputProblem, key: str | None = None) -> None:
        if key is not None or not any(fault.path[:n] in self._reported for n in range(len(fault.path) + 1)):
            problem = f"{self._where(fault.path, key)}: {fault.message}"
            self.problems += [] if problem in self.problems else [problem]
        if len(self.problems) > limits.PROBLEMS_SHOWN:
            self.finish()

    def _in_our_unit(self, fault: InputProblem) -> InputProblem:
        """A limit is quoted in the field's own unit, so say which if the file used another."""
        raw, fields = self._origins.get(fault.path[:-1], ({}, ()))
        columns = (column_for(key, fields) for key in raw)
        is_converted = any(
            isinstance(c, Column) and (c.field.key,) == fault.path[-1:] and c.factor != 1 for c in columns
        )
        if is_converted and ", but is " in fault.message:
            return InputProblem(fault.path, f"as {fault.path[-1]}, it {fault.message}")
        return fault

    def _where(self, path: Path, key: str | None = None) -> str:
        depth = len(path) - (key is not None)
        while depth and path[:depth] not in self._origins:
            depth -= 1
        raw, fields = self._origins.get(path[:depth], ({}, ()))
        rest = path[depth:]
        if key is None and rest:
            keys = [*raw, *raw.table.labels] if isinstance(raw, Row) else raw
            key = next(
                (k for k in keys if (c := column_for(k, fields)) and c.field.key == rest[0]), str(rest[0])
            )
        if isinstance(raw, Row):
            return raw.where if key is None else f"{raw.where}, {raw.table.labels.get(key, key)}"
        names = (self._origins.get(path[:n], ({},))[0].get("name") for n in range(depth, 0, -1))
        name = next((f" ({quoted(name)})" for name in names if isinstance(name, str)), "")
        inside = spell_path((*path[:depth], *([key[:80]] if key else ()), *rest[1:]))
        return f"{self.source}: {inside}{name}" if inside else self.source

    def _record(self, raw: Any, model: type[Record], path: Path) -> Data:
        if not isinstance(raw, dict):
            self._report(InputProblem(path, 'must be an object, as in {"name": ...}.'))
            self._reported.add(path)
            return {}
        fields = fields_of(model)
        self._origins[path] = raw, fields
        data: Data = {}
        for key, column in self._columns(raw, fields, path, data):
            field = column.field
            try:
                value = self._value(raw, key, column, (*path, field.key))
            except ValueError as error:
                if isinstance(error, InputError):
                    raise
                self._report(InputProblem((*path, field.key), str(error)), key)
                self._give_up(field, path, data)
            else:
                data[field.key] = value
        for field in raw.table.unread if isinstance(raw, Row) else ():
            self._give_up(field, path, data)
        return data

    def _give_up(self, field: Field, path: Path, data: Data) -> None:
        """One error for a value is enough: nothing further is said of it."""
        self._reported.add((*path, field.key))
        if field.kind == "number":
            data.setdefault(field.key, math.nan)

    def _columns(self, raw: Data, fields: Fields, path: Path, data: Data) -> list[tuple[str, Column]]:
        taken: dict[str, tuple[str, Column]] = {}
        for key in raw:
            found = column_for(key, fields)
            if self.tolerant and found and found.field.key != key and found.field.key in raw:
                continue
            if isinstance(found, Column) and raw[key] is None:
                continue
            if isinstance(found, Column) and found.field.key not in taken:
                taken[found.field.key] = key, found
            elif isinstance(found, Column):
                again = f"gives {found.field.key} again, after '{taken[found.field.key][0]}'. Keep one."
                self._report(InputProblem((*path, key), again), key)
            elif self.tolerant and not (found and found.field.required):
                if found:
                    notice(f"{self._where((*path, key), key)}: ignored, since it {found.message}")
            elif isinstance(found, Unclear):
                self._report(InputProblem((*path, key), found.message), key)
                self._give_up(found.field, path, data)
            else:
                self._report(InputProblem((*path, key), f"is not known. {_hint(key, fields)}"), key)
        return (
            list(taken.values())
            if path
            else sorted(taken.values(), key=lambda e: _FIRST.get(e[1].field.key, 2))
        )

    def _value(self, raw: Data, key: str, column: Column, path: Path) -> Any:
        value, field = raw[key], column.field
        locale = raw.table.locale if isinstance(raw, Row) else self._locale
        if isinstance(value, CellError):
            raise ValueError(value.advice)
        match field.kind:
            case "number":
                number, currency = values.read_quantity(value, column, locale, self.clock)
                if currency and currency not in self._currencies:
                    self._currencies[currency] = self._where(path, key)
                return number
            case "numbers":
                return values.read_quantities(value, column, locale)
            case "records":
                return self._records(value, field, path)
            case "texts":
                return values.read_texts(value)
            case "choice":
                return values.read_choice(value, field)
            case "flag":
                return values.read_flag(value)
        if field.key in _FIRST and len(path) == 1:  # a place's own zone is not that of the file's dates
            return self._set_clock(value, column, locale)
        return values.read_text(value)

    def _records(self, value: Any, field: Field, path: Path) -> list[Data]:
        assert field.model is not None
        if not isinstance(value, list):
            raise ValueError("must be a list, as in [{...}, {...}].")
        if field.most_items and len(value) > field.most_items:
            raise ValueError(f"there are {len(value):,}; the limit is {field.most_items:,}.")
        return [self._record(item, field.model, (*path, i)) for i, item in enumerate(value)]

    def _set_clock(self, value: Any, column: Column, locale: Locale) -> Any:
        """Read the scenario's `timezone` or `start`."""
        if column.field.key == "timezone":
            name = values.read_text(value)
            self.clock = Clock(None, zone_named(name) if name else UTC)
            return name
        start = localised(parse_date(value, locale), column.zone or self.clock.zone)
        self.clock = Clock(start, (start.tzinfo or UTC) if self.clock.zone is UTC else self.clock.zone)
        return start

    def _check_currencies(self, stated: str) -> None:
        try:
            unit = parse_unit(words_of(stated))
        except ValueError:
            unit = None
        main = (unit and unit.currency) or next(iter(self._currencies), None)
        for currency, where in self._currencies.items():
            if currency != main:
                self.problems.append(f"{where}: is in {currency}, and the rest in {main}. Use one currency.")


def _in_file_order(problems: list[str]) -> list[str]:
    """Sheet by sheet and row by row, as the user will fix them."""
    places = [re.match(r"(.*?), row (\d+)", problem) for problem in problems]
    sheets = list(dict.fromkeys(place[1] for place in places if place))
    ranks = [(sheets.index(place[1]), int(place[2])) if place else (-1, 0) for place in places]
    return [problem for _, problem in sorted(zip(ranks, problems, strict=True), key=lambda entry: entry[0])]


def _blank(data: Any, path: Path) -> None:
    """Put NaN for a number that is out of range, so that no check trips over it again."""
    for step in path[:-1]:
        data = data[step]
    if path and isinstance(data, dict) and isinstance(data.get(path[-1]), float):
        data[path[-1]] = math.nan


def _hint(key: str, fields: Fields) -> str:
    """A figure that another table of a scenario has can be a slip only for one of the same unit."""
    tables = {table.key: fields_of(table.model) for table in fields_of(Scenario) if table.model}
    units = {name: f.unit for name, own in tables.items() for f in own if f.key == key and f.unit}
    if not units or fields not in tables.values():
        return suggest(key[: limits.NAME_CHARACTERS], [field.key for field in fields])
    homes = " or ".join(units)
    alike = [field.key for field in fields if field.unit in units.values()]
    if close := get_close_matches(key, alike, n=1):
        return f"Did you mean '{close[0]}'? As it is, it belongs in {homes}."
    return f"It belongs in {homes}."
